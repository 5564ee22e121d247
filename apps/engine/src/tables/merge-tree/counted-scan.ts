import { assert } from '@mt/bytes/internal';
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
export function countedScan({ rowCount, report, release }: Scan, batchRows: number): Scan<CountedSplit> {
  const splits = Array.from({ length: Math.ceil(rowCount / batchRows) }, (_, index) => ({
    rowCount: Math.min(batchRows, rowCount - index * batchRows),
  }));
  return { splits, rowCount, report, openReader: () => reader, release };
}
