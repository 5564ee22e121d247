import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  constantColumn,
  dictionaryColumn,
  type FixedColumn,
  fixedColumn,
  nullableColumn,
  type StringColumn,
  stringColumn,
  tupleColumn,
} from '../column.js';
import { unsignedOfWidth } from '../types/elements.js';
import { allocateLike } from './allocate.js';
import { sequence } from './row-numbers.js';

/** The most that `gatherFewBytes` takes: typically a condition's outcome for each key of a dictionary. */
const FEW_BYTES = 32;

function takeFixed<Taken extends FixedColumn>(column: Taken, rows: Uint32Array, arena: Arena): Taken {
  const taken = allocateLike(column, rows.length, arena);
  const element = unsignedOfWidth(column.width);
  const source = arena.address(column.data);
  if (element === 'u8' && column.length <= FEW_BYTES)
    kernels.gatherFewBytes(source, rows.byteOffset, rows.length, taken.data.byteOffset);
  else if (element) kernels.gather[element](source, rows.byteOffset, rows.length, taken.data.byteOffset);
  else kernels.gatherWide(source, column.width, rows.byteOffset, rows.length, taken.data.byteOffset);
  return taken as Taken;
}

/** The bytes of strings that have one each, as flags often do. */
export function singleBytesOf({ bytes, offsets, length }: StringColumn, arena: Arena): Uint8Array | undefined {
  return bytes.length === length && kernels.areAllSingle(arena.address(offsets), length) ? bytes : undefined;
}

function takeStrings(column: StringColumn, rows: Uint32Array, arena: Arena): StringColumn {
  // Looking at every length is worth it only if many rows are taken.
  const letters = rows.length * 4 > column.length && singleBytesOf(column, arena);
  if (letters) return stringColumn(sequence(rows.length + 1, arena), takeFixed(fixedColumn(letters), rows, arena).data);
  const source = arena.address(column.offsets);
  const offsets = arena.array(Uint32Array, rows.length + 1);
  const bytes = arena.array(
    Uint8Array,
    kernels.gatherOffsets(source, rows.byteOffset, rows.length, offsets.byteOffset),
  );
  kernels.gatherRuns(source, arena.address(column.bytes), 1, rows.byteOffset, rows.length, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}

function takeArrays(column: ArrayColumn, rows: Uint32Array, arena: Arena): ArrayColumn {
  const source = arena.address(column.offsets);
  const offsets = arena.array(Uint32Array, rows.length + 1);
  const itemCount = kernels.gatherOffsets(source, rows.byteOffset, rows.length, offsets.byteOffset);
  const takeRuns = <Items extends FixedColumn>(items: Items): Items => {
    const taken = allocateLike(items, itemCount, arena);
    kernels.gatherRuns(
      source,
      arena.address(items.data),
      items.width,
      rows.byteOffset,
      rows.length,
      taken.data.byteOffset,
    );
    return taken as Items;
  };
  const { items } = column;
  if (items.kind === 'fixed') return arrayColumn(offsets, takeRuns(items));
  if (items.kind === 'dictionary')
    return arrayColumn(offsets, dictionaryColumn(items.keys, takeRuns(fixedColumn(items.indexes)).data));
  const itemRows = arena.array(Uint32Array, itemCount);
  kernels.gatherItemRows(source, rows.byteOffset, rows.length, itemRows.byteOffset);
  return arrayColumn(offsets, take(items, itemRows, arena));
}

function take(column: Column, rows: Uint32Array, arena: Arena): Column {
  switch (column.kind) {
    case 'fixed':
      return takeFixed(column, rows, arena);
    case 'string':
      return takeStrings(column, rows, arena);
    case 'nullable':
      return nullableColumn(takeFixed(fixedColumn(column.nulls), rows, arena).data, take(column.values, rows, arena));
    case 'array':
      return takeArrays(column, rows, arena);
    case 'tuple':
      return tupleColumn(
        column.elements.map((element) => take(element, rows, arena)),
        rows.length,
      );
    case 'dictionary':
      return dictionaryColumn(column.keys, takeFixed(fixedColumn(column.indexes), rows, arena).data);
    case 'constant':
      return constantColumn(column.value, rows.length);
  }
}

/** The given rows, in the given order; they may repeat. A dictionary's keys and a constant's value are shared. */
export function takeRows(column: Column, rows: Uint32Array, arena: Arena): Column {
  return take(column, arena.inHeap(rows), arena);
}

/** `takeRows` for a bare array of group or row numbers. */
export function takeNumbers(numbers: Uint32Array, rows: Uint32Array, arena: Arena): Uint32Array {
  return takeFixed(fixedColumn(numbers), arena.inHeap(rows), arena).data;
}
