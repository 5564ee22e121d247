import { MergeTreeError } from '@mt/bytes';
import type { Scan } from '@mt/query';

/** What a statement reads, after its indexes had their say. `maxRows` is `max_rows_to_read`, with 0 for no limit. */
export class ReadCounts {
  granulesRead = 0;
  granulesTotal = 0;
  #chargedRows = 0;

  /** A scan in key order may stop early, so its rows are charged a split at a time. Any other is refused before it starts. */
  addScan({ report, runOf }: Scan, rowsToRead: number, maxRows: number): void {
    this.granulesRead += report?.granuleCount ?? 0;
    this.granulesTotal += report?.totalGranuleCount ?? 0;
    if (!runOf && Number.isFinite(rowsToRead)) this.#charge(rowsToRead, maxRows);
  }

  addSplit({ runOf }: Scan, split: unknown, maxRows: number): void {
    if (runOf) this.#charge((split as { readonly rowCount: number }).rowCount, maxRows);
  }

  #charge(rowCount: number, maxRows: number): void {
    this.#chargedRows += rowCount;
    if (maxRows > 0 && this.#chargedRows > maxRows)
      throw new MergeTreeError(
        'TOO_MANY_ROWS',
        `The query would read ${this.#chargedRows} rows, and max_rows_to_read is ${maxRows}`,
      );
  }
}
