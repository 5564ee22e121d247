// Two columns that any scan can give, which say where each row lies, so that a later pass can come back to it.
import { firstIndexWhere } from '@mt/bytes';
import {
  type Block,
  type Column,
  columnFromValues,
  columnValues,
  constantColumn,
  type Field,
  fixedColumn,
  type RowBatch,
  sequence,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';

// No column of a table has a zero byte in its name.
const SPLIT: Field = { name: '\0split', type: types.UInt32 };
const ROW: Field = { name: '\0row', type: types.UInt32 };
export const PLACE_FIELDS: readonly Field[] = [SPLIT, ROW];

type Batches = AsyncIterable<RowBatch> | Iterable<RowBatch>;

function withPlaceColumns(batch: RowBatch, splitNumber: number, firstRow: number): RowBatch {
  const placeColumn = (name: string, arena: Arena, rows?: Uint32Array): Column | undefined => {
    if (name === SPLIT.name)
      return constantColumn(columnFromValues(SPLIT.type, [splitNumber]), rows?.length ?? batch.rowCount);
    if (name !== ROW.name) return undefined;
    return fixedColumn(rows ? rows.map((row) => row + firstRow) : sequence(batch.rowCount, arena, firstRow));
  };
  return {
    rowCount: batch.rowCount,
    async read(names, arena, rows) {
      const made = names.map((name) => placeColumn(name, arena, rows));
      const storedNames = names.filter((_, index) => !made[index]);
      const stored = storedNames.length > 0 ? await batch.read(storedNames, arena, rows) : [];
      return made.map((column) => column ?? (stored.shift() as Column));
    },
  };
}

/** A split's batches, which also give `PLACE_FIELDS`. */
export async function* withPlaces(batches: Batches, splitNumber: number): AsyncGenerator<RowBatch> {
  let firstRow = 0;
  for await (const batch of batches) {
    yield withPlaceColumns(batch, splitNumber, firstRow);
    firstRow += batch.rowCount;
  }
}

/** The places in some blocks: the number of each split, with its rows. Both ascend. */
export function rowsBySplit(blocks: readonly Block[]): [splitNumber: number, rows: Uint32Array][] {
  const found = new Map<number, number[]>();
  for (const { fields, columns } of blocks) {
    const [splits, rows] = PLACE_FIELDS.map(
      ({ name, type }) => columnValues(columns[fields.findIndex((field) => field.name === name)], type) as number[],
    );
    for (const [index, split] of splits.entries()) {
      if (!found.has(split)) found.set(split, []);
      found.get(split)?.push(rows[index]);
    }
  }
  return [...found]
    .sort(([left], [right]) => left - right)
    .map(([split, rows]) => [split, Uint32Array.from(rows).sort()]);
}

/** The batches of a split that hold any of its ascending `rows`, each with its own share of them. */
export async function* batchesAt(batches: Batches, rows: Uint32Array): AsyncGenerator<[RowBatch, Uint32Array]> {
  let left = rows;
  let firstRow = 0;
  for await (const batch of batches) {
    const count = firstIndexWhere(0, left.length, (place) => left[place] >= firstRow + batch.rowCount);
    if (count > 0) yield [batch, left.subarray(0, count).map((row) => row - firstRow)];
    left = left.subarray(count);
    if (left.length === 0) return;
    firstRow += batch.rowCount;
  }
}
