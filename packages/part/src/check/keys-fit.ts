import { CorruptDataError, type ReadableFolder, yieldIfDue } from '@mt/bytes';
import { Arena } from '@mt/kernels';
import { rowsInRange } from '@mt/marks';
import type { Part } from '../part.js';
import { PartReader } from '../read/part-reader.js';
import { columnFinder } from './expressions.js';
import {
  type Granule,
  type Proof,
  partitionProof,
  primaryIndexProof,
  type Subject,
  skipIndexProof,
  sortOrderProof,
} from './keys.js';
import type { CheckOptions } from './options.js';

async function startProofs(subject: Subject, proofs: Proof[]): Promise<void> {
  const { sortingKey, partition, skipIndexes = [] } = subject.options;
  if (sortingKey?.length) proofs.push(sortOrderProof(subject), await primaryIndexProof(subject));
  if (partition) proofs.push(await partitionProof(subject));
  for (const skip of skipIndexes) proofs.push(await skipIndexProof(subject, skip));
}

async function allHold(proofs: readonly Proof[], granule: Granule): Promise<boolean> {
  try {
    for (const proof of proofs) await proof.check(granule);
    return true;
  } catch (error) {
    if (error instanceof CorruptDataError) return false;
    throw error;
  }
}

/**
 * Whether a part's rows bear out the keys and indexes in `options`. Unlike `checkPart`, it reads only the columns
 * that are named, stops at the first disagreement, and raises an error if those columns are damaged.
 */
export async function keysFitRows(
  folder: ReadableFolder,
  part: Part,
  columnNames: readonly string[],
  options: CheckOptions,
): Promise<boolean> {
  const fields = part.fields.filter(({ name }) => columnNames.includes(name));
  const names = fields.map(({ name }) => name);
  const reader = await PartReader.open(folder, part, options);
  const proofs: Proof[] = [];
  const arena = new Arena();
  try {
    await startProofs({ folder, part, granules: reader.granules, options }, proofs);
    for (let index = 0; proofs.length > 0 && index < reader.granules.count; index++) {
      options.signal?.throwIfAborted();
      const range = { begin: index, end: index + 1 };
      const rowCount = rowsInRange(reader.granules, range);
      const block = { rowCount, fields, columns: await reader.read(names, range, arena) };
      const granule = { index, rowCount, arena, column: columnFinder(block, options, arena) };
      if (rowCount > 0 && !(await allHold(proofs, granule))) return false;
      arena.release();
      await yieldIfDue();
    }
    return true;
  } finally {
    for (const proof of proofs) proof.close?.();
    await reader.close();
    arena.release();
  }
}
