// Which items of arrays are equal. A key table numbers their values, and kernels then work on those numbers.

import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  type DataType,
  type FixedColumn,
  fixedColumn,
  flatten,
  isFloatingPoint,
  KeyTable,
  nullableColumn,
  rowsOfItems,
  unwrapType,
} from '@mt/columns';
import { widenBFloat16 } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { arraysOf } from './shape.js';

interface NumberedItems {
  readonly owners: Uint32Array;
  readonly values: Uint32Array;
  readonly valueCount: number;
  /** 1 for each item that has no equal before it in its array. */
  readonly firsts: Uint8Array;
}

function numbered({ offsets, items }: ArrayColumn, type: DataType, arena: Arena): NumberedItems {
  const table = new KeyTable([type], arena);
  const values = arena.inHeap(table.insert([items], items.length, arena));
  const owners = rowsOfItems(offsets, arena);
  const firsts = arena.array(Uint8Array, items.length);
  const stamps = arena.zeros(Uint32Array, table.size);
  kernels.markFirstItems(owners.byteOffset, values.byteOffset, items.length, stamps.byteOffset, firsts.byteOffset);
  return { owners, values, valueCount: table.size, firsts };
}

/** Marks each item that has no equal before it in its array. */
export function markFirstItems(arrays: ArrayColumn, type: DataType, arena: Arena): Uint8Array {
  return numbered(arrays, type, arena).firsts;
}

/** For each item, how often it has occurred so far, or with `isDense` its place among the different items. */
export function numberEqualItems(arrays: ArrayColumn, type: DataType, isDense: boolean, arena: Arena): Uint32Array {
  const { owners, values, valueCount, firsts } = numbered(arrays, type, arena);
  const numbers = arena.array(Uint32Array, values.length);
  kernels.numberEqualItems(
    owners.byteOffset,
    values.byteOffset,
    firsts.byteOffset,
    values.length,
    Number(isDense),
    arena.allocate(valueCount * 4),
    numbers.byteOffset,
  );
  return numbers;
}

/** Numbers that are equal where the items are. An item of `left` that no array of `right` has is `NOT_FOUND`. */
export function pairedValues(left: Column, right: Column, type: DataType, arena: Arena) {
  const table = new KeyTable([type], arena);
  const rightValues = arena.inHeap(table.insert([right], right.length, arena));
  return { leftValues: arena.inHeap(table.find([left], left.length, arena)), rightValues, valueCount: table.size };
}

/** Marks the items that their row's array in `others` has too. */
export function markSharedItems(
  { offsets, items, length }: ArrayColumn,
  others: Column,
  type: DataType,
  arena: Arena,
): Uint8Array {
  if (others.kind === 'constant') {
    const { items: members } = others.value as ArrayColumn;
    const table = new KeyTable([type], arena);
    table.insert([members], members.length, arena);
    return table.contains([items], items.length, arena);
  }
  const other = arraysOf(others, arena);
  const { leftValues, rightValues, valueCount } = pairedValues(items, other.items, type, arena);
  const mask = arena.array(Uint8Array, items.length);
  kernels.markSharedItems(
    arena.address(offsets),
    leftValues.byteOffset,
    arena.address(other.offsets),
    rightValues.byteOffset,
    length,
    valueCount,
    arena.zeros(Uint32Array, valueCount + 1).byteOffset,
    mask.byteOffset,
  );
  return mask;
}

/**
 * A key table tells floats apart by their bits. This makes it agree with `=`: -0 becomes 0, and NaN gets bits that only
 * this `side` has.
 */
export function comparedByValue(column: Column, type: DataType, side: 0 | 1, arena: Arena): Column {
  if (!isFloatingPoint(unwrapType(type))) return column;
  if (column.kind === 'constant') return { ...column, value: comparedByValue(column.value, type, side, arena) };
  const { offsets, items } = arraysOf(column, arena);
  const flat = flatten(items, arena);
  const given = (flat.kind === 'nullable' ? flat.values : flat) as FixedColumn;
  const { width } = given;
  const floats = (width === 2 ? widenBFloat16(given, arena) : given).data;
  const data = arena.copy(given.data);
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  for (let item = 0; item < floats.length; item++) {
    // The sign is in the last byte.
    if (floats[item] === 0) bytes[(item + 1) * width - 1] = 0;
    else if (Number.isNaN(floats[item])) bytes.fill(0xff, item * width, (item + 1) * width)[item * width] = side;
  }
  return arrayColumn(
    offsets,
    flat.kind === 'nullable' ? nullableColumn(flat.nulls, fixedColumn(data, width)) : fixedColumn(data, width),
  );
}
