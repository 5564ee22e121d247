import { yieldIfDue } from '@mt/bytes';
import { maskToRows, type RowBatch, takeNumbers, truthMask } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { MarkRange } from '@mt/marks';
import { RowSet } from '@mt/skip';
import { BATCH_BYTES, readRows, runEnder } from './batches.js';
import type { OpenPart } from './open-part.js';
import { ROW_EXISTS } from './virtual-columns.js';

const BATCH_ROWS = 65536;

export interface RowFilter {
  /** Those that `test` may read. */
  readonly columns: readonly string[];
  /** Gives the rows of the batch that pass, in order. */
  test(batch: RowBatch, arena: Arena): Promise<Uint32Array>;
}

/** Tells which rows of a part exist and pass the filter. */
export class RowTest {
  readonly #part: OpenPart;
  readonly #ranges: readonly MarkRange[];
  readonly #filter: RowFilter | undefined;
  readonly #checkCancelled: () => void;

  constructor(part: OpenPart, ranges: readonly MarkRange[], filter: RowFilter | undefined, checkCancelled: () => void) {
    this.#part = part;
    this.#ranges = ranges;
    this.#filter = filter;
    this.#checkCancelled = checkCancelled;
  }

  /** Those of some rows, which are counted from the part's `firstRow`. */
  async passing(rows: RowSet, firstRow: number): Promise<RowSet> {
    const { starts } = this.#part.reader.granules;
    const columns = this.#filter?.columns ?? [];
    const endOf = runEnder(this.#part, { rowCount: BATCH_ROWS, sizeBytes: BATCH_BYTES, columns });
    const passed = new RowSet(rows.rowCount);
    const arena = new Arena();
    try {
      for (const range of this.#ranges) {
        for (let begin = range.begin, end = begin; begin < range.end; begin = end) {
          end = endOf(begin, range.end);
          const offset = starts[begin] - firstRow;
          const [from, to] = [Math.max(offset, 0), Math.min(starts[end] - firstRow, rows.rowCount)];
          if (rows.count(from, to) === 0) continue;
          this.#checkCancelled();
          const listed = arena.copy(rows.rows(from, to).map((row) => row + from - offset));
          for (const row of await this.#passingIn({ begin, end }, listed, arena)) passed.add(row + offset);
          arena.release();
          await yieldIfDue();
        }
      }
      return passed;
    } finally {
      arena.release();
    }
  }

  async #passingIn(range: MarkRange, listed: Uint32Array, arena: Arena): Promise<Uint32Array> {
    const part = this.#part;
    let live = listed;
    if (part.hasDeletedRows) {
      const [exists] = await readRows(part, range, [ROW_EXISTS.name], listed, arena);
      live = takeNumbers(listed, maskToRows(truthMask(exists, ROW_EXISTS.type, arena), arena), arena);
    }
    if (!this.#filter || live.length === 0) return live;
    const batch: RowBatch = {
      rowCount: live.length,
      read: (names, target, rows) =>
        readRows(part, range, names, rows ? takeNumbers(live, rows, target) : live, target),
    };
    return takeNumbers(live, await this.#filter.test(batch, arena), arena);
  }
}
