import { encodeUtf8 } from '@mt/bytes';
import { type Column, type Field, fixedColumn, lowCardinalityType, repeatValue, types, type Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Granules, type MarkRange, rowsInRange } from '@mt/marks';
import type { PartAddress } from '../parts/table-part.js';
import { numberSetting, type TableSchema } from '../schema.js';
import { ownerOf } from './table-columns.js';

const NAME_TYPE = lowCardinalityType(types.String);

/** A lightweight delete adds this column to a part, with 0 for the rows that are gone. */
export const ROW_EXISTS: Field = { name: '_row_exists', type: types.UInt8 };
export const PART_OFFSET: Field = { name: '_part_offset', type: types.UInt64 };
export const PART_INDEX: Field = { name: '_part_index', type: types.UInt64 };
/** Where a row was inserted. With the settings of their names, merges store these two. */
export const BLOCK_NUMBER: Field = { name: '_block_number', type: types.UInt64 };
export const BLOCK_OFFSET: Field = { name: '_block_offset', type: types.UInt64 };
const GRANULE_OFFSET: Field = { name: '_part_granule_offset', type: types.UInt64 };

type PartConstant = Field & { of(address: PartAddress): Value };

/** Those that a part's name alone gives. */
export const NAME_COLUMNS: readonly PartConstant[] = [
  { name: '_part', type: NAME_TYPE, of: ({ name }) => encodeUtf8(name) },
  { name: '_partition_id', type: NAME_TYPE, of: ({ partitionId }) => encodeUtf8(partitionId) },
  { name: '_part_data_version', type: types.UInt64, of: ({ dataVersion }) => BigInt(dataVersion) },
];

const CONSTANTS: readonly PartConstant[] = [
  ...NAME_COLUMNS,
  { name: '_disk_name', type: NAME_TYPE, of: ({ disk = 'default' }) => encodeUtf8(disk) },
  { ...PART_INDEX, of: ({ index = 0 }) => BigInt(index) },
  { name: '_part_starting_offset', type: types.UInt64, of: ({ startingOffset = 0 }) => BigInt(startingOffset) },
  { ...BLOCK_NUMBER, of: ({ minBlock }) => BigInt(minBlock) },
  { ...ROW_EXISTS, of: () => 1 },
];

/** What a batch can read besides the table's columns. A column of the same name hides one. */
export const VIRTUAL_COLUMNS: readonly Field[] = [...CONSTANTS, PART_OFFSET, GRANULE_OFFSET, BLOCK_OFFSET].map(
  ({ name, type }) => ({ name, type }),
);

export function findVirtual({ columns }: TableSchema, name: string): Field | undefined {
  return name[0] === '_' && !columns.some((column) => column.name === name)
    ? VIRTUAL_COLUMNS.find((field) => field.name === name)
    : undefined;
}

/** The whole columns, real or virtual, that the names are or are parts of, each once. */
export function fieldsFor(schema: TableSchema, names: Iterable<string>): Field[] {
  return [...new Set([...names].map((name) => findVirtual(schema, name) ?? ownerOf(schema.columns, name)))];
}

/** The virtual columns that a part made from others stores. */
export function persistedVirtuals(schema: TableSchema): Field[] {
  return [
    ...(numberSetting(schema, 'enable_block_number_column') ? [BLOCK_NUMBER] : []),
    ...(numberSetting(schema, 'enable_block_offset_column') ? [BLOCK_OFFSET] : []),
  ].filter(({ name }) => findVirtual(schema, name));
}

export function rowOffsets(first: number, rowCount: number, arena: Arena): Column {
  const offsets = arena.array(BigUint64Array, rowCount);
  kernels.fillRowOffsets(first, rowCount, offsets.byteOffset);
  return fixedColumn(offsets);
}

/** For a part that does not store it. */
export function virtualColumn(
  name: string,
  address: PartAddress,
  granules: Granules,
  range: MarkRange,
  arena: Arena,
): Column {
  const rowCount = rowsInRange(granules, range);
  const constant = CONSTANTS.find((field) => field.name === name);
  if (constant) return repeatValue(constant.type, rowCount, constant.of(address));
  const { starts } = granules;
  if (name !== GRANULE_OFFSET.name) return rowOffsets(starts[range.begin], rowCount, arena);
  const numbers = arena.array(BigUint64Array, rowCount);
  for (let granule = range.begin; granule < range.end; granule++)
    numbers.fill(BigInt(granule), starts[granule] - starts[range.begin]);
  return fixedColumn(numbers);
}
