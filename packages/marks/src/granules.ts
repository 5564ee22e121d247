/** The granules from `begin` up to, but not including, `end`. */
export interface MarkRange {
  readonly begin: number;
  readonly end: number;
}

/** How a part's rows are divided, as plain data. */
export interface Granules {
  /** The number of granules. A final mark is not one. */
  readonly count: number;
  /** The first row of each granule, and then the number of rows in the part. */
  readonly starts: Float64Array;
  /** Whether an extra mark follows. If so, the primary index has an extra entry too: the part's last row. */
  readonly hasFinalMark: boolean;
}

/** The granules of marks with these row counts. */
export function granulesOf(rowCounts: ArrayLike<number>): Granules {
  const hasFinalMark = rowCounts[rowCounts.length - 1] === 0;
  const count = rowCounts.length - Number(hasFinalMark);
  const starts = new Float64Array(count + 1);
  for (let index = 0; index < count; index++) starts[index + 1] = starts[index] + rowCounts[index];
  return { count, starts, hasFinalMark };
}

/** The granules of `.mrk` marks: each but the last has `granuleRows` rows. */
export function fixedGranules(rowCount: number, granuleRows: number): Granules {
  const count = Math.ceil(rowCount / granuleRows);
  const starts = Float64Array.from({ length: count + 1 }, (_, index) => Math.min(index * granuleRows, rowCount));
  return { count, starts, hasFinalMark: false };
}

export function rowsInRange({ starts }: Granules, { begin, end }: MarkRange): number {
  return starts[end] - starts[begin];
}

/** ClickHouse's `index_granularity` and `index_granularity_bytes`. */
export interface Granularity {
  readonly maxRows: number;
  /** With 0, every granule has `maxRows` rows. */
  readonly maxBytes: number;
}

/** The rows that ClickHouse puts in each granule of a block, given the block's size in its memory. */
export function granuleRowsFor(rowCount: number, blockBytes: number, { maxRows, maxBytes }: Granularity): number {
  if (maxBytes === 0 || rowCount === 0) return maxRows;
  const rows =
    blockBytes >= maxBytes
      ? Math.floor(rowCount / Math.floor(blockBytes / maxBytes))
      : Math.floor(maxBytes / Math.max(1, Math.floor(blockBytes / rowCount)));
  return Math.max(1, Math.min(rows, maxRows));
}
