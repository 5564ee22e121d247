import { CorruptDataError, MergeTreeError, type ReadableFolder, yieldIfDue } from '@mt/bytes';
import type { Block, Column, Field } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { rowsInRange } from '@mt/marks';
import type { Part } from '../part.js';
import { openPart } from '../read/open-part.js';
import { PartReader } from '../read/part-reader.js';
import { columnFinder } from './expressions.js';
import { checkFile, checkMarks, checkNoStrayFiles } from './files.js';
import {
  boundsProof,
  type Granule,
  type Proof,
  partitionProof,
  primaryIndexProof,
  type Subject,
  skipIndexProof,
  sortOrderProof,
} from './keys.js';
import type { CheckOptions } from './options.js';
import { statisticsProof } from './statistics.js';

/** These say that a column cannot be read here, not that it is damaged. Its files are still hashed. */
const UNREADABLE = ['NOT_IMPLEMENTED', 'UNKNOWN_AGGREGATE_FUNCTION'];

class Findings {
  readonly damage: CorruptDataError[] = [];

  /** Runs a step. If it finds damage, that is noted and it gives `undefined`; any other failure ends the check. */
  async attempt<Result>(step: () => Result | Promise<Result>): Promise<Result | undefined> {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof CorruptDataError)) throw error;
      this.damage.push(error);
      return undefined;
    }
  }
}

async function checkFiles(
  folder: ReadableFolder,
  part: Part,
  options: CheckOptions,
  findings: Findings,
): Promise<void> {
  await findings.attempt(() => checkNoStrayFiles(folder, part));
  for (const name of part.checksums.keys()) {
    options.signal?.throwIfAborted();
    // A projection is a part of its own, with its own checksums.
    if (name.endsWith('.proj'))
      findings.damage.push(
        ...(await checkPart(folder.at(name), {
          codecs: options.codecs,
          aggregates: options.aggregates,
          signal: options.signal,
        })),
      );
    else await findings.attempt(() => checkFile(folder, part, name));
  }
  if (findings.damage.length > 0) return;
  for (const name of part.checksums.keys()) {
    if (name.endsWith('.bin'))
      await findings.attempt(() => checkMarks(folder, part, name.slice(0, -'.bin'.length), options));
  }
}

async function startProofs(subject: Subject, proofs: Set<Proof>, findings: Findings): Promise<void> {
  const { sortingKey = [], skipIndexes = [], partition } = subject.options;
  const partitionColumns = subject.part.fields.filter(({ name }) => partition?.columns.includes(name));
  const starts = [
    ...(sortingKey.length > 0 ? [sortOrderProof, primaryIndexProof] : []),
    ...(partition ? [partitionProof] : []),
    ...partitionColumns.map((field) => () => boundsProof(subject, field)),
    ...skipIndexes.map((skip) => () => skipIndexProof(subject, skip)),
    statisticsProof,
  ];
  for (const start of starts) {
    const proof = await findings.attempt<Proof>(() => start(subject));
    if (proof) proofs.add(proof);
  }
}

/** Reads a granule of each of `fields`, and drops from them any that cannot be read here. */
async function readBlock(reader: PartReader, fields: Set<Field>, index: number, arena: Arena): Promise<Block> {
  const range = { begin: index, end: index + 1 };
  const columns: Column[] = [];
  for (const field of fields) {
    try {
      columns.push(...(await reader.read([field.name], range, arena)));
    } catch (error) {
      if (!(error instanceof MergeTreeError && UNREADABLE.includes(error.name))) throw error;
      fields.delete(field);
    }
  }
  return { rowCount: rowsInRange(reader.granules, range), fields: [...fields], columns };
}

async function checkRows(folder: ReadableFolder, part: Part, options: CheckOptions, findings: Findings): Promise<void> {
  const reader = await PartReader.open(folder, part, options);
  const fields = new Set(part.fields);
  const proofs = new Set<Proof>();
  const disproved = new Set<Proof>();
  const arena = new Arena();
  try {
    await startProofs({ folder, part, granules: reader.granules, options }, proofs, findings);
    for (let index = 0; index < reader.granules.count; index++) {
      options.signal?.throwIfAborted();
      const block = await readBlock(reader, fields, index, arena);
      const granule: Granule = { index, rowCount: block.rowCount, arena, column: columnFinder(block, options, arena) };
      for (const proof of granule.rowCount > 0 ? proofs : []) {
        const countBefore = findings.damage.length;
        if (!disproved.has(proof)) await findings.attempt(() => proof.check(granule));
        if (findings.damage.length > countBefore) disproved.add(proof);
      }
      arena.release();
      await yieldIfDue();
    }
  } finally {
    for (const proof of proofs) proof.close?.();
    await reader.close();
    arena.release();
  }
}

/**
 * Reads a whole part, and lists the damage that it finds: nothing for a sound part. It checks every file against
 * checksums.txt, and that each granule of each stream decodes to the rows that its mark states. Given the table's keys
 * and indexes, it also proves the sort order, the partition and every index entry.
 */
export async function checkPart(folder: ReadableFolder, options: CheckOptions = {}): Promise<CorruptDataError[]> {
  const findings = new Findings();
  const part = await findings.attempt(() => openPart(folder, options));
  if (part) await checkFiles(folder, part, options, findings);
  // Damaged files would only be reported a second time, by whatever reads them.
  if (part && findings.damage.length === 0) await findings.attempt(() => checkRows(folder, part, options, findings));
  return findings.damage;
}
