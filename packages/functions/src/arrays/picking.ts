// Array functions that only choose items, and so work on their numbers and never read them.

import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  concatColumns,
  type DataType,
  KeyTable,
  rowsOfItems,
  type StringColumn,
  sequence,
  takeNumbers,
  takeRows,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { Pieces } from '../regex/matches.js';
import { stringsOf } from '../vectors/strings.js';
import { arraysOf } from './shape.js';

/** For each array, `bounds` gives the first item and the end, counted from the array's start. */
export function sliceArrays(
  { offsets, items, length }: ArrayColumn,
  arena: Arena,
  bounds: (row: number, size: number) => readonly [start: number, end: number],
): ArrayColumn {
  const rows = arena.array(Uint32Array, items.length);
  const ends = arena.zeros(Uint32Array, length + 1);
  for (let row = 0, kept = 0; row < length; row++) {
    const range = bounds(row, offsets[row + 1] - offsets[row]);
    for (let item = range[0]; item < range[1]; item++) rows[kept++] = offsets[row] + item;
    ends[row + 1] = kept;
  }
  return arrayColumn(ends, takeRows(items, rows.subarray(0, ends[length]), arena));
}

export function reverseArrays({ offsets, items }: ArrayColumn, arena: Arena): ArrayColumn {
  const rows = rowsOfItems(offsets, arena);
  for (let item = 0; item < rows.length; item++) rows[item] = offsets[rows[item]] + offsets[rows[item] + 1] - 1 - item;
  return arrayColumn(offsets, takeRows(items, rows, arena));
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

/** Marks each item that has no equal before it in its array. */
export function markFirstItems({ offsets, items }: ArrayColumn, type: DataType, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, items.length);
  if (items.length === 0) return mask;
  const table = new KeyTable([type], arena);
  const keys = table.insert([items], items.length, arena);
  const lastEnds = arena.zeros(Uint32Array, table.size);
  for (let row = 1, item = 0; row < offsets.length; row++) {
    for (; item < offsets[row]; item++) {
      mask[item] = Number(lastEnds[keys[item]] !== offsets[row]);
      lastEnds[keys[item]] = offsets[row];
    }
  }
  return mask;
}

/** The strings of each array, joined. */
export function joinStrings(
  { offsets, items, length }: ArrayColumn,
  separator: Uint8Array,
  arena: Arena,
): StringColumn {
  const strings = stringsOf(items, arena);
  const pieces = new Pieces(strings.length * 2, arena);
  const ends = arena.zeros(Uint32Array, length + 1);
  const source = strings.bytes.byteOffset;
  const between = arena.address(separator);
  for (let row = 0; row < length; row++) {
    for (let item = offsets[row]; item < offsets[row + 1]; item++) {
      if (item > offsets[row]) pieces.add(between, 0, separator.length);
      pieces.add(source, strings.offsets[item], strings.offsets[item + 1]);
    }
    ends[row + 1] = pieces.count;
  }
  return pieces.joined(ends);
}
