import { MergeTreeError } from '@mt/bytes';
import type { Scan } from '@mt/query';

/** What a statement reads, after its indexes had their say. `mostRows` is `max_rows_to_read`, with 0 for no limit. */
export class ReadCounts {
  granulesRead = 0;
  granulesTotal = 0;
  #chargedRows = 0;

  /** A scan in key order may stop early, so its rows are charged a split at a time. Any other is refused before it starts. */
  addScan({ report, runOf }: Scan, rowsToRead: number, mostRows: number): void {
    this.granulesRead += report?.granuleCount ?? 0;
    this.granulesTotal += report?.totalGranuleCount ?? 0;
    if (!runOf && Number.isFinite(rowsToRead)) this.#charge(rowsToRead, mostRows);
  }

  addSplit({ runOf }: Scan, split: unknown, mostRows: number): void {
    if (runOf) this.#charge((split as { readonly rowCount: number }).rowCount, mostRows);
  }

  #charge(rowCount: number, mostRows: number): void {
    this.#chargedRows += rowCount;
    if (mostRows > 0 && this.#chargedRows > mostRows)
      throw new MergeTreeError(
        'TOO_MANY_ROWS',
        `The query would read ${this.#chargedRows} rows, and max_rows_to_read is ${mostRows}`,
      );
  }
}
