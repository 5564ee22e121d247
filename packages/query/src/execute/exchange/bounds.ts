// Chooses the bounds of range partitions from a sample of the rows.
import { concatColumns, copyColumn, type Field, flatBlockBytes, takeRows } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { SortKey } from '../../plan/plan.js';
import { orderOf } from '../sort.js';
import { type PackedRows, totalRows, unpackRows } from './packed-rows.js';
import type { RangeRouting } from './routing.js';

const SAMPLE_ROWS = 2048;
// The bounds go to a lane with each unit, and the sample is sorted on the caller's thread.
const MAX_SAMPLE_BYTES = 2 ** 20;
const MAX_BOUNDS_BYTES = 2 ** 17;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Bounds that cut rows like these into up to `rangeCount` ranges of about one size. Each is one of the rows. */
export function rangeRouting(
  fields: readonly Field[],
  pieces: readonly PackedRows[],
  keys: readonly SortKey[],
  rangeCount: number,
): RangeRouting {
  const places = keys.map(({ name }) => fields.findIndex((field) => field.name === name));
  const keyColumns = pieces.map(unpackRows).map((columns) => places.map((place) => columns[place]));
  const rowCount = totalRows(pieces);
  const keyBytes = keyColumns.reduce(
    (total, columns) => total + flatBlockBytes({ columns, rowCount: columns[0].length }),
    1,
  );
  const share = Math.min(SAMPLE_ROWS / rowCount, MAX_SAMPLE_BYTES / keyBytes, 1);
  return withArena((arena) => {
    const samples = keyColumns.map((columns) => {
      const [{ length }] = columns;
      // Even steps could fall in with a period of the rows.
      const rows = Uint32Array.from({ length: Math.ceil(length * share) }, (_, index) =>
        Math.floor((((index + 1) * GOLDEN_RATIO) % 1) * length),
      );
      return withArena((scratch) => columns.map((column) => copyColumn(takeRows(column, rows, scratch), arena)));
    });
    const sample = keys.map((_, index) =>
      concatColumns(
        samples.map((columns) => columns[index]),
        arena,
      ),
    );
    const order = orderOf(keys, keys, sample, sample[0].length, arena);
    const maxCount = Math.min(rangeCount - 1, order.length, Math.floor((MAX_BOUNDS_BYTES * rowCount) / keyBytes));
    const count = Math.max(maxCount, 1);
    const chosen = Uint32Array.from(
      { length: count },
      (_, index) => order[Math.floor(((index + 1) * order.length) / (count + 1))],
    );
    const columns = sample.map((column) => copyColumn(takeRows(column, chosen, arena)));
    return { kind: 'range', keys, bounds: { rowCount: count, fields: keys, columns } };
  });
}
