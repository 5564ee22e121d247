// Array functions that only choose items, and so work on their numbers and never read them.

import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  concatColumns,
  type DataType,
  dictionaryColumn,
  type FixedColumn,
  fixedColumn,
  flatten,
  isNullable,
  type NullableColumn,
  numberBounds,
  sequence,
  takeNumbers,
  takeRows,
  types,
} from '@mt/columns';
import { invertMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { ArrayWindow, kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import type { Input } from '../define/definition.js';
import { constantOperand, numberOperand, numbersAs, type Operand } from '../vectors/numbers.js';
import { arraysOf, checkItemCount, keepMarked, MAX_ITEMS_IN_ONE_ARRAY, tooLongArray } from './shape.js';

export interface WindowOptions {
  /** Int64 numbers, as many as the window takes. */
  readonly operands?: readonly Operand[];
  /** What each row has where the window shows no item. */
  readonly filler?: Column;
}

/** The items, and after them the filler's value, or its rows. Items that are a dictionary stay one. */
function withFiller(items: Column, filler: Column, arena: Arena): Column {
  const values = filler.kind === 'constant' ? filler.value : filler;
  const isPicked = items.kind === 'dictionary' && values.kind !== 'dictionary';
  return concatColumns([items, isPicked ? dictionaryColumn(values, sequence(values.length, arena)) : values], arena);
}

/** `window` is an `ArrayWindow`. */
export function windowsOn(
  call: Call,
  { offsets, items, length }: ArrayColumn,
  window: number,
  { operands = [], filler }: WindowOptions,
  arena: Arena,
): ArrayColumn {
  const source = arena.address(offsets);
  const [first = constantOperand(0, 'i64', arena), second = first] = operands;
  const ends = arena.array(Uint32Array, length + 1);
  const shifts = arena.allocate(length * 4);
  const total = kernels.placeWindows(
    window,
    source,
    length,
    ...first,
    ...second,
    MAX_ITEMS_IN_ONE_ARRAY,
    ends.byteOffset,
    shifts,
  );
  if (total < 0) throw tooLongArray(call, -total);
  checkItemCount(call, total);
  const rows = arena.array(Uint32Array, total);
  const wraps = Number(window === ArrayWindow.rotate);
  kernels.listWindowItems(
    source,
    length,
    ends.byteOffset,
    shifts,
    wraps,
    Number(filler?.kind !== 'constant'),
    rows.byteOffset,
  );
  return arrayColumn(ends, takeRows(filler ? withFiller(items, filler, arena) : items, rows, arena));
}

/** For each item, its position in its array from 1, or if it `mirrors` the item as far from the other end. */
export function numberItems({ offsets, items, length }: ArrayColumn, mirrors: boolean, arena: Arena): Uint32Array {
  const numbers = arena.array(Uint32Array, items.length);
  kernels.numberItems(arena.address(offsets), length, Number(mirrors), numbers.byteOffset);
  return numbers;
}

export function reverseArrays(arrays: ArrayColumn, arena: Arena): ArrayColumn {
  return arrayColumn(arrays.offsets, takeRows(arrays.items, numberItems(arrays, true, arena), arena));
}

/** The arrays are of one type. */
export function concatArrays(columns: readonly Column[], rowCount: number, arena: Arena): ArrayColumn {
  const all = concatColumns(
    columns.map((column) => arraysOf(column, arena)),
    arena,
  );
  const order = arena.array(Uint32Array, all.length);
  for (let row = 0, place = 0; row < rowCount; row++)
    for (let index = 0; index < columns.length; index++) order[place++] = index * rowCount + row;
  const { offsets, items } = takeRows(all, order, arena) as ArrayColumn;
  return arrayColumn(takeNumbers(offsets, sequence(rowCount + 1, arena, 0, columns.length), arena), items);
}

/** The items that are not NULL, as ones of the type inside Nullable. */
export function withoutNulls(arrays: ArrayColumn, item: DataType, arena: Arena): ArrayColumn {
  if (!isNullable(item)) return arrays;
  const { nulls, values } = flatten(arrays.items, arena) as NullableColumn;
  return keepMarked(arrayColumn(arrays.offsets, values), invertMask(nulls, arena), arena);
}

/** Also marks the first item of each array, in a mask that is the caller's to change. */
export function markStarts({ offsets, length }: ArrayColumn, mask: Uint8Array): Uint8Array {
  for (let row = 0; row < length; row++) if (offsets[row] < offsets[row + 1]) mask[offsets[row]] = 1;
  return mask;
}

/** The offsets of the runs that start at each marked item. */
export function runOffsets(starts: Uint8Array, arena: Arena): Uint32Array {
  const offsets = arena.array(Uint32Array, starts.length + 1);
  const count = kernels.maskToRows(arena.address(starts), starts.length, 0, offsets.byteOffset);
  offsets[count] = starts.length;
  return offsets.subarray(0, count + 1);
}

/** The first items of each array, as many as `counts` says. */
export function firstItems(arrays: ArrayColumn, counts: Input, type: DataType, call: Call, arena: Arena): ArrayColumn {
  const sizes = numbersAs(flatten(counts, arena), type, types.Float64, arena) as FixedColumn<Float64Array>;
  const [least, most] = numberBounds(sizes.data, 'f64', arena);
  if (least < 0) throw call.error('BAD_ARGUMENTS', 'the count cannot be negative');
  const { length } = arrays.items;
  const bounded = most > length ? fixedColumn(sizes.data.map((size) => Math.min(size, length))) : sizes;
  const operands = [constantOperand(1, 'i64', arena), numberOperand(bounded, types.Float64, types.Int64, arena)];
  return windowsOn(call, arrays, ArrayWindow.slice, { operands }, arena);
}
