import { type Folder, MergeTreeError } from '@mt/bytes';
import { type Value, valueAt } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { describeKey, isSorted, sortsAfter } from '../key-order.js';
import type { Part } from '../part.js';
import { Inputs } from './inputs.js';
import type { PartBlock, PartWriterOptions } from './options.js';
import { type FinishOptions, PartWriter } from './part-writer.js';

/** Whoever reads a part trusts its primary index, so rows out of order would go missing from answers. */
function requireKeyOrder(options: PartWriterOptions, block: PartBlock, arena: Arena): void {
  const { primaryKey = [] } = options;
  if (primaryKey.length === 0 || block.rowCount < 2) return;
  const inputs = new Inputs(options, false);
  const all = inputs.columnsOf(block, arena);
  const columns = inputs.primaryKey.map((place) => all[place]);
  if (isSorted(primaryKey, columns, block.rowCount, arena)) return;
  const keyAt = (row: number): Value[] => primaryKey.map(({ type }, index) => valueAt(columns[index], type, row));
  for (let row = 1; row < block.rowCount; row++) {
    const [before, key] = [keyAt(row - 1), keyAt(row)];
    if (!sortsAfter(primaryKey, before, key)) continue;
    const found = `row ${row} has ${describeKey(primaryKey, key)} after ${describeKey(primaryKey, before)}`;
    throw new MergeTreeError('BAD_ARGUMENTS', `The rows of a part must be sorted by its primary key, but ${found}`);
  }
}

/** `writePart` for a caller that has just sorted the block. */
export async function writeSortedPart(
  folder: Folder,
  options: PartWriterOptions & FinishOptions,
  block: PartBlock,
): Promise<Part> {
  const writer = new PartWriter(folder, options);
  await writer.write(block);
  return writer.finish(options);
}

/** Writes one block as a part. If its rows are not in key order, it fails and writes nothing. */
export async function writePart(
  folder: Folder,
  options: PartWriterOptions & FinishOptions,
  block: PartBlock,
): Promise<Part> {
  withArena((arena) => requireKeyOrder(options, block, arena));
  return writeSortedPart(folder, options, block);
}
