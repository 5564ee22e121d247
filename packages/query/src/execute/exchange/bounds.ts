// Chooses the bounds of range partitions from a sample of the rows.
import { type Column, concatColumns, copyColumn, type Field, flatBlockBytes, takeRows } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { SortKey } from '../../plan/plan.js';
import { orderOf } from '../sort.js';
import { type PackedRows, unpackRows } from './packed-rows.js';
import type { RangeRouting } from './routing.js';

const SAMPLE_ROWS = 2048;
// The sample is sorted on the caller's thread, and the bounds go to a lane with each unit.
const MAX_SAMPLE_BYTES = 2 ** 20;
const MAX_BOUNDS_BYTES = 2 ** 17;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** The keys of a few rows from each of some pieces, so that the pieces need not be in memory together. */
export class KeySample {
  readonly #keys: readonly SortKey[];
  readonly #places: readonly number[];
  readonly #allRowCount: number;
  readonly #batches: Column[][] = [];

  /** `allRowCount` is that of all the pieces that will be added. */
  constructor(fields: readonly Field[], keys: readonly SortKey[], allRowCount: number) {
    this.#keys = keys;
    this.#places = keys.map(({ name }) => fields.findIndex((field) => field.name === name));
    this.#allRowCount = allRowCount;
  }

  add(piece: PackedRows): void {
    const { rowCount } = piece;
    const all = unpackRows(piece);
    const columns = this.#places.map((place) => all[place]);
    const wantedRows = Math.min(SAMPLE_ROWS, (MAX_SAMPLE_BYTES * rowCount) / flatBlockBytes({ columns, rowCount }));
    const length = Math.ceil(rowCount * Math.min(wantedRows / this.#allRowCount, 1));
    // Even steps could fall in with a period of the rows.
    const rows = Uint32Array.from({ length }, (_, index) => Math.floor((((index + 1) * GOLDEN_RATIO) % 1) * rowCount));
    this.#batches.push(withArena((scratch) => columns.map((column) => copyColumn(takeRows(column, rows, scratch)))));
  }

  /** Bounds that cut rows like these into up to `rangeCount` ranges of about one size. Each is one of the rows. */
  routing(rangeCount: number): RangeRouting {
    const keys = this.#keys;
    return withArena((arena) => {
      const sample = keys.map((_, index) =>
        concatColumns(
          this.#batches.map((columns) => columns[index]),
          arena,
        ),
      );
      const rowCount = sample[0].length;
      const order = orderOf(keys, keys, sample, rowCount, arena);
      const fittingCount = Math.floor((MAX_BOUNDS_BYTES * rowCount) / flatBlockBytes({ columns: sample, rowCount }));
      const count = Math.max(Math.min(rangeCount - 1, rowCount, fittingCount), 1);
      const chosen = Uint32Array.from(
        { length: count },
        (_, index) => order[Math.floor(((index + 1) * rowCount) / (count + 1))],
      );
      const columns = sample.map((column) => copyColumn(takeRows(column, chosen, arena)));
      return { kind: 'range', keys, bounds: { rowCount: count, fields: keys, columns } };
    });
  }
}
