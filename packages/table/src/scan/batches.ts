import { breathe, encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type Column,
  type Field,
  type FixedColumn,
  fixedColumn,
  flatten,
  lowCardinalityType,
  maskToRows,
  type RowBatch,
  repeatValue,
  takeNumbers,
  takeRows,
  types,
} from '@mt/columns';
import { Arena, kernels } from '@mt/kernels';
import { type Granules, type MarkRange, rowsInRange } from '@mt/marks';
import type { PartReader } from '@mt/part';
import type { PartAddress } from '../parts/table-part.js';
import { granuleRowsOf, type TableSchema } from '../schema.js';
import { readTableColumns, type StoredRows } from './table-columns.js';

/** A lightweight delete adds this column to a part, with 0 for the rows that are gone. */
export const ROW_EXISTS = '_row_exists';

const [PART, PARTITION_ID, PART_OFFSET]: Field[] = [
  { name: '_part', type: lowCardinalityType(types.String) },
  { name: '_partition_id', type: lowCardinalityType(types.String) },
  { name: '_part_offset', type: types.UInt64 },
];

/** What a batch can read besides the table's columns. A column of the same name hides one. */
export const VIRTUAL_COLUMNS: readonly Field[] = [PART, PARTITION_ID, PART_OFFSET];

/** A part being read. */
export interface OpenPart {
  readonly schema: TableSchema;
  readonly address: PartAddress;
  readonly reader: PartReader;
}

/** The granule of `range` that holds a row of the part. */
function granuleOf({ starts }: Granules, range: MarkRange, row: number): number {
  let [low, high] = [range.begin, range.end - 1];
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (starts[middle] <= row) low = middle;
    else high = middle - 1;
  }
  return low;
}

function refuseDisplaced({ address }: OpenPart, names: readonly string[]): void {
  for (const name of address.displaced ? names : []) {
    // A subcolumn goes with its column, and a member with its Nested.
    for (const [displaced, command] of address.displaced ?? []) {
      if (name !== displaced && !name.startsWith(`${displaced}.`)) continue;
      const message = `Column ${name} of part ${address.name} cannot be read until ClickHouse finishes the mutation ${command}`;
      throw new MergeTreeError('NOT_IMPLEMENTED', message);
    }
  }
}

function virtualColumn({ address, reader }: OpenPart, field: Field, range: MarkRange, arena: Arena): Column {
  const rowCount = rowsInRange(reader.granules, range);
  if (field !== PART_OFFSET)
    return repeatValue(field.type, rowCount, encodeUtf8(field === PART ? address.name : address.partitionId));
  const offsets = arena.array(BigUint64Array, rowCount);
  kernels.fillRowOffsets(reader.granules.starts[range.begin], rowCount, offsets.byteOffset);
  return fixedColumn(offsets);
}

async function readGranuleRun(
  part: OpenPart,
  range: MarkRange,
  names: readonly string[],
  arena: Arena,
): Promise<Column[]> {
  const { schema, reader, address } = part;
  const virtuals = names.map((name) =>
    VIRTUAL_COLUMNS.find((field) => field.name === name && !schema.columns.some((column) => column.name === name)),
  );
  const real = names.filter((_, index) => !virtuals[index]);
  const stored: StoredRows = {
    rowCount: rowsInRange(reader.granules, range),
    fields: reader.part.fields,
    location: `part ${address.name}`,
    read(storedNames, target) {
      refuseDisplaced(part, storedNames);
      return reader.read(storedNames, range, target);
    },
  };
  refuseDisplaced(part, real);
  const columns = (await readTableColumns(schema, stored, real, arena)).values();
  return virtuals.map((field) => (field ? virtualColumn(part, field, range, arena) : (columns.next().value as Column)));
}

/** Reads only as many of the run's granules as span `rows`. */
async function readRows(
  part: OpenPart,
  range: MarkRange,
  names: readonly string[],
  rows: Uint32Array,
  arena: Arena,
): Promise<Column[]> {
  const { granules } = part.reader;
  const firstRow = granules.starts[range.begin];
  const begin = granuleOf(granules, range, firstRow + (rows[0] ?? 0));
  const end = rows.length > 0 ? granuleOf(granules, range, firstRow + rows[rows.length - 1]) + 1 : begin;
  const columns = await readGranuleRun(part, { begin, end }, names, arena);
  if (rows.length === rowsInRange(granules, { begin, end })) return columns;
  const shifted = arena.array(Uint32Array, rows.length);
  kernels.shiftOffsets(arena.address(rows), rows.length, firstRow - granules.starts[begin], shifted.byteOffset);
  return columns.map((column) => takeRows(column, shifted, arena));
}

async function batchOf(part: OpenPart, range: MarkRange, batchArena: Arena): Promise<RowBatch> {
  const { reader } = part;
  if (!reader.part.fields.some(({ name }) => name === ROW_EXISTS)) {
    return {
      rowCount: rowsInRange(reader.granules, range),
      read: (names, arena, rows) =>
        rows ? readRows(part, range, names, rows, arena) : readGranuleRun(part, range, names, arena),
    };
  }
  const [exists] = await reader.read([ROW_EXISTS], range, batchArena);
  const live = maskToRows((flatten(exists, batchArena) as FixedColumn<Uint8Array>).data, batchArena);
  return {
    rowCount: live.length,
    read: (names, arena, rows) => readRows(part, range, names, rows ? takeNumbers(live, rows, arena) : live, arena),
  };
}

/** The rows that exist in some ranges, in runs of granules. Granules that are short because their rows are large make short runs. */
export async function* batchesOf(
  part: OpenPart,
  ranges: readonly MarkRange[],
  targetRows: number,
): AsyncGenerator<RowBatch> {
  const granulesPerBatch = Math.ceil(targetRows / granuleRowsOf(part.schema));
  const arena = new Arena();
  try {
    for (const range of ranges) {
      for (let begin = range.begin; begin < range.end; begin += granulesPerBatch) {
        const batch = await batchOf(part, { begin, end: Math.min(begin + granulesPerBatch, range.end) }, arena);
        if (batch.rowCount > 0) yield batch;
        arena.release();
        await breathe();
      }
    }
  } finally {
    arena.release();
  }
}
