import { type Block, compareValues, type Field, sliceBlock, type Value, valueReader } from '@mt/columns';
import type { LimitPlan } from '../plan/plan.js';

/** The first row to keep, and the one after the last. */
export function keptRange({ offset, limit }: Pick<LimitPlan, 'offset' | 'limit'>, rowCount: number): [number, number] {
  const inRows = (count: number): number => (count % 1 > 0 ? Math.ceil(count * rowCount) : count);
  const [start, end] = offset < 0 ? [0, rowCount + offset] : [inRows(offset), rowCount];
  return limit < 0 ? [Math.max(start, end + limit), end] : [start, Math.min(end, start + inRows(limit))];
}

function keyReader({ fields, columns }: Block, keys: readonly Field[]): (row: number) => Value {
  const readers = keys.map(({ name, type }) =>
    valueReader(columns[fields.findIndex((field) => field.name === name)], type),
  );
  return (row) => readers.map((read) => read(row));
}

/** The rows from `start` up to `end`, and any after them that have the same `tieKeys` as the last. */
export async function* rowsBetween(
  blocks: AsyncIterable<Block> | Iterable<Block>,
  [start, end]: readonly [number, number],
  tieKeys?: readonly Field[],
): AsyncGenerator<Block> {
  if (start >= end) return;
  let position = 0;
  let lastKey: Value | undefined;
  for await (const block of blocks) {
    const from = Math.max(start - position, 0);
    let to = Math.max(Math.min(end - position, block.rowCount), 0);
    position += block.rowCount;
    if (tieKeys && position >= end) {
      const keyAt = keyReader(block, tieKeys);
      lastKey ??= keyAt(to - 1);
      while (to < block.rowCount && compareValues(keyAt(to), lastKey) === 0) to++;
    }
    if (from < to) yield to - from === block.rowCount ? block : sliceBlock(block, from, to);
    if (position >= end && (!tieKeys || to < block.rowCount)) return;
  }
}
