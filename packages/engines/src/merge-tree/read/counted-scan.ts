import { assert } from '@mt/bytes';
import type { RowBatch } from '@mt/columns';
import type { Scan, SplitReader } from '@mt/query';

interface CountedSplit {
  readonly rowCount: number;
}

function batchWithoutColumns(rowCount: number): RowBatch {
  return {
    rowCount,
    async read(names) {
      assert(names.length === 0, 'a scan reads only the columns that it named');
      return [];
    },
  };
}

const reader: SplitReader<CountedSplit> = { batches: ({ rowCount }) => [batchWithoutColumns(rowCount)], close() {} };

/** Stands in for a scan of no columns, such as that of `count()`. Its plan has counted the rows, so no part is opened. */
export function countedScan(scan: Scan, batchRows: number): Scan<CountedSplit> {
  const { rowCount, report, release } = scan;
  // The first batch keeps to one part, since ClickHouse's `rows_before_limit_at_least` tells where that ends.
  const [first] = scan.splits as Iterable<CountedSplit>;
  const splits: CountedSplit[] = [];
  for (let left = rowCount; left > 0; left -= splits[splits.length - 1].rowCount)
    splits.push({ rowCount: Math.min(batchRows, left, splits.length === 0 ? first.rowCount : left) });
  return { splits, rowCount, report, openReader: () => reader, release };
}
