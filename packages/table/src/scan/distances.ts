// The distances that an index has measured, on their way from the plan to the batches.
import { fixedColumn, type RowBatch, takeRows } from '@mt/columns';
import type { MarkRange } from '@mt/marks';
import type { Candidate } from './candidates.js';

/** One for each row that a split's batches have, in order. */
export interface SplitDistances {
  readonly name: string;
  readonly values: Float64Array;
}

export function distancesIn(
  { rows, distances, granules: { starts } }: Candidate,
  ranges: readonly MarkRange[],
): Float64Array {
  const listed = ranges.flatMap(({ begin, end }) =>
    [...(rows?.rows(starts[begin], starts[end]) ?? [])].map((row) => starts[begin] + row),
  );
  return Float64Array.from(listed, (row) => distances?.get(row) as number);
}

export async function* withDistances(
  batches: AsyncIterable<RowBatch>,
  { name, values }: SplitDistances,
): AsyncGenerator<RowBatch> {
  let firstRow = 0;
  for await (const batch of batches) {
    const { rowCount } = batch;
    const own = values.subarray(firstRow, firstRow + rowCount);
    firstRow += rowCount;
    yield {
      rowCount,
      async read(names, arena, rows) {
        const others = names.filter((each) => each !== name);
        const stored = others.length > 0 ? await batch.read(others, arena, rows) : [];
        const all = fixedColumn(arena.copy(own));
        const distances = rows ? takeRows(all, rows, arena) : all;
        return names.map((each) => (each === name ? distances : stored[others.indexOf(each)]));
      },
    };
  }
}
