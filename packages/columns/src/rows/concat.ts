import { type Arena, isInHeap, type TypedArray } from '@mt/kernels';
import { heap, kernels } from '@mt/kernels/internal';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  type DictionaryColumn,
  dictionaryColumn,
  type FixedColumn,
  type NullableColumn,
  nullableColumn,
  type StringColumn,
  stringColumn,
  type TupleColumn,
  tupleColumn,
} from '../column.js';
import { allocateLike } from './allocate.js';
import { flatten } from './flatten.js';
import { sliceColumn } from './slice.js';

/** Some consecutive rows of a column. */
export interface RowRange<Source extends Column = Column> {
  readonly column: Source;
  readonly start: number;
  readonly end: number;
}

function countRows(ranges: readonly RowRange[]): number {
  return ranges.reduce((total, { start, end }) => total + end - start, 0);
}

/** Copies bytes of `source` to a heap address, and gives the address after them. */
function copyTo(target: number, source: TypedArray, startByte: number, endByte: number): number {
  const start = source.byteOffset + startByte;
  const size = endByte - startByte;
  if (isInHeap(source)) heap().bytes.copyWithin(target, start, start + size);
  else heap().bytes.set(new Uint8Array(source.buffer, start, size), target);
  return target + size;
}

function concatFixed(ranges: readonly RowRange<FixedColumn>[], arena: Arena): FixedColumn {
  const joined = allocateLike(ranges[0].column, countRows(ranges), arena);
  let next = joined.data.byteOffset;
  for (const { column, start, end } of ranges)
    next = copyTo(next, column.data, start * joined.width, end * joined.width);
  return joined;
}

/** Writes `source[start..end] + shift` at `target`. The kernel may run past the end, so ranges go in order. */
function writeShifted(source: Uint32Array, start: number, end: number, shift: number, target: number): void {
  if (!isInHeap(source)) copyTo(target, source, start * 4, end * 4);
  kernels.shiftOffsets(isInHeap(source) ? source.byteOffset + start * 4 : target, end - start, shift, target);
}

function concatOffsets(
  ranges: readonly RowRange<StringColumn | ArrayColumn>[],
  arena: Arena,
): { offsets: Uint32Array; total: number } {
  const offsets = arena.array(Uint32Array, countRows(ranges) + 1);
  let next = offsets.byteOffset;
  let total = 0;
  for (const { column, start, end } of ranges) {
    writeShifted(column.offsets, start, end + 1, total - column.offsets[start], next);
    next += (end - start) * 4;
    total += column.offsets[end] - column.offsets[start];
  }
  return { offsets, total };
}

function concatStrings(ranges: readonly RowRange<StringColumn>[], arena: Arena): StringColumn {
  const { offsets, total } = concatOffsets(ranges, arena);
  const bytes = arena.array(Uint8Array, total);
  let next = bytes.byteOffset;
  for (const { column, start, end } of ranges)
    next = copyTo(next, column.bytes, column.offsets[start], column.offsets[end]);
  return stringColumn(offsets, bytes);
}

function concatNullable(ranges: readonly RowRange<NullableColumn>[], arena: Arena): NullableColumn {
  const nulls = arena.array(Uint8Array, countRows(ranges));
  let next = nulls.byteOffset;
  for (const { column, start, end } of ranges) next = copyTo(next, column.nulls, start, end);
  return nullableColumn(
    nulls,
    concatRanges(
      ranges.map((range) => ({ ...range, column: range.column.values })),
      arena,
    ),
  );
}

function concatArrays(ranges: readonly RowRange<ArrayColumn>[], arena: Arena): ArrayColumn {
  const items = ranges.map(({ column, start, end }) => ({
    column: column.items,
    start: column.offsets[start],
    end: column.offsets[end],
  }));
  return arrayColumn(concatOffsets(ranges, arena).offsets, concatRanges(items, arena));
}

function concatTuples(ranges: readonly RowRange<TupleColumn>[], arena: Arena): TupleColumn {
  const elementAt = (index: number): Column =>
    concatRanges(
      ranges.map((range) => ({ ...range, column: range.column.elements[index] })),
      arena,
    );
  return tupleColumn(
    ranges[0].column.elements.map((_, index) => elementAt(index)),
    countRows(ranges),
  );
}

/** Puts the dictionaries end to end, unless they have more keys than there are rows. */
function concatDictionaries(ranges: readonly RowRange<DictionaryColumn>[], arena: Arena): DictionaryColumn | undefined {
  const firstIndexes = new Map<Column, number>();
  let keyCount = 0;
  for (const { column } of ranges) {
    if (firstIndexes.has(column.keys)) continue;
    firstIndexes.set(column.keys, keyCount);
    keyCount += column.keys.length;
  }
  if (keyCount > countRows(ranges)) return undefined;
  const indexes = arena.array(Uint32Array, countRows(ranges));
  let next = indexes.byteOffset;
  for (const { column, start, end } of ranges) {
    writeShifted(column.indexes, start, end, firstIndexes.get(column.keys) ?? 0, next);
    next += (end - start) * 4;
  }
  return dictionaryColumn(concatColumns([...firstIndexes.keys()], arena), indexes);
}

function flattenRange(range: RowRange, arena: Arena): RowRange {
  if (range.column.kind !== 'dictionary' && range.column.kind !== 'constant') return range;
  const column = flatten(sliceColumn(range.column, range.start, range.end, arena), arena);
  return { column, start: 0, end: column.length };
}

const CONCATENATORS = {
  fixed: concatFixed,
  string: concatStrings,
  nullable: concatNullable,
  array: concatArrays,
  tuple: concatTuples,
};

/** One or more ranges of columns of one type, end to end. The result lies wholly in `arena`. */
export function concatRanges(ranges: readonly RowRange[], arena: Arena): Column {
  if (ranges.every(({ column }) => column.kind === 'dictionary')) {
    const joined = concatDictionaries(ranges as RowRange<DictionaryColumn>[], arena);
    if (joined) return joined;
  }
  const flat = ranges.map((range) => flattenRange(range, arena));
  return CONCATENATORS[flat[0].column.kind as keyof typeof CONCATENATORS](flat as RowRange<never>[], arena);
}

/** One or more columns of one type, end to end. The result lies wholly in `arena`. */
export function concatColumns(columns: readonly Column[], arena: Arena): Column {
  return concatRanges(
    columns.map((column) => ({ column, start: 0, end: column.length })),
    arena,
  );
}
