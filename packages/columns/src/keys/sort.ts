import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { widenBFloat16 } from '../cast/convert-numbers.js';
import { narrowed, narrowType } from '../cast/wide-decimals.js';
import {
  type ArrayColumn,
  type Column,
  type DictionaryColumn,
  type FixedColumn,
  fixedColumn,
  type NullableColumn,
  type StringColumn,
} from '../column.js';
import { numberBounds } from '../rows/extremes.js';
import { rowsOfItems, sequence, sortByBucket } from '../rows/row-numbers.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { ArrayType, DataType, Element, FixedType, TupleType } from '../types/data-type.js';
import { containsType, isFloatingPoint, isSemiStructured, isSigned, unwrapType } from '../types/predicates.js';
import { columnValues } from '../values/from-column.js';
import { orderKeys, orderKeyType } from '../values/order-key.js';
import { compareValues, holdsBigInt, type Value } from '../values/value.js';
import { toDictionary } from './to-dictionary.js';

export interface SortKey {
  readonly column: Column;
  readonly type: DataType;
  readonly descending?: boolean;
  /** NULLs, and NaNs next to them, come last in either direction unless this is set. */
  readonly nullsFirst?: boolean;
}

const WORD_BITS = 64;
const COUNTER_BYTES = 65536;
// A merge passes over the rows again each time that the runs double, and a radix sort does not.
const MAX_MERGED_RUNS = 16;
const MAX_SPREAD_ITEMS = 4;
const MAX_SHORT_ARRAY_ITEMS = 64;

/** Builds the levels that `assembly/columns/sort.ts` sorts by, packing narrow keys into shared words. */
class Levels {
  /** Four numbers for each level. */
  readonly fields: number[] = [];
  readonly #rowCount: number;
  readonly #arena: Arena;
  #words = 0;
  #freeBits = 0;

  constructor(rowCount: number, arena: Arena) {
    this.#rowCount = rowCount;
    this.#arena = arena;
  }

  add(key: SortKey): void {
    const { column } = key;
    const type = unwrapType(key.type);
    if (column.kind !== 'constant' && containsType(type, isSemiStructured)) {
      const keys = orderKeys(column, key.type, Boolean(key.descending) === Boolean(key.nullsFirst));
      this.add({ ...key, column: keys, type: orderKeyType(key.type) });
    } else if (column.kind === 'fixed') this.#addFixed(column, type as FixedType, key);
    else if (column.kind === 'string') this.#addStrings(column, key);
    else if (column.kind === 'nullable') this.#addNullable(column, key);
    else if (column.kind === 'dictionary') this.#addRanks(dictionaryRanks(column, key, this.#arena));
    else if (column.kind === 'array') this.#addArrays(column, key);
    else if (column.kind === 'tuple') {
      for (const [index, element] of column.elements.entries())
        this.add({ ...key, column: element, type: (type as TupleType).elements[index] });
    }
  }

  #addRanks(ranks: Uint32Array): void {
    this.add({ column: fixedColumn(ranks), type: types.UInt32 });
  }

  /** Short arrays of whole numbers or the like are a key for each place: whether the array reaches it, and then its item. */
  #addArrays({ offsets, items }: ArrayColumn, key: SortKey): void {
    const { item } = unwrapType(key.type) as ArrayType;
    let longest = 0;
    for (let row = 0; row < this.#rowCount; row++) longest = Math.max(longest, offsets[row + 1] - offsets[row]);
    if (longest > MAX_SPREAD_ITEMS || isFloatingPoint(unwrapType(item)) || items.kind !== 'fixed') {
      this.#addRanks(valueRanks(key));
      return;
    }
    for (let place = 0; place < longest; place++) {
      const reaches = this.#arena.array(Uint8Array, this.#rowCount);
      const sources = this.#arena.array(Uint32Array, this.#rowCount);
      for (let row = 0; row < this.#rowCount; row++) {
        reaches[row] = Number(offsets[row] + place < offsets[row + 1]);
        sources[row] = reaches[row] ? offsets[row] + place : 0;
      }
      this.add({ ...key, column: fixedColumn(reaches), type: types.UInt8 });
      const column = takeRows(items, sources, this.#arena);
      this.add({ ...key, column, type: item });
    }
  }

  #addNullable({ nulls, values }: NullableColumn, key: SortKey): void {
    const arena = this.#arena;
    const firstNull = nulls.indexOf(1);
    if (firstNull < 0) {
      this.add({ ...key, column: values });
      return;
    }
    this.add({ column: fixedColumn(nulls), type: types.UInt8, descending: key.nullsFirst });
    // What lies under the NULLs must not order them, so they all get the same.
    const rows = arena.array(Uint32Array, nulls.length);
    kernels.rowsWithSubstitute(arena.address(nulls), nulls.length, firstNull, rows.byteOffset);
    this.add({ ...key, column: takeRows(values, rows, arena) });
  }

  #addStrings({ bytes, offsets }: Pick<StringColumn, 'bytes' | 'offsets'>, key: SortKey): void {
    this.fields.push(this.#arena.address(bytes), this.#arena.address(offsets), Number(key.descending ?? false), 0);
    this.#freeBits = 0;
  }

  #addFixed(column: FixedColumn, type: FixedType, key: SortKey): void {
    if (type.kind === 'BFloat16') {
      this.#addFixed(widenBFloat16(column, this.#arena), types.Float32, key);
      return;
    }
    const narrow = narrowType(type) !== type && narrowed(column, type, this.#arena);
    if (narrow) {
      this.#addFixed(narrow, types.Int64, key);
      return;
    }
    const { element, width } = type;
    const data = this.#arena.inHeap(column.data);
    const descending = Number(key.descending ?? false);
    if (element === 'f32' || element === 'f64') {
      kernels.fillFloatKey[element](
        data.byteOffset,
        this.#rowCount,
        descending,
        Number(key.nullsFirst ?? false),
        this.#claim(WORD_BITS),
      );
    } else if (element) {
      const [least, most] = numberBounds(data, element, this.#arena).map(BigInt);
      if (least === most) return;
      const bits = (most - least).toString(2).length;
      const append = kernels.appendIntegerKey[element as Exclude<Element, 'f32' | 'f64'>];
      const shift = bits > this.#freeBits ? 0 : bits;
      append(data.byteOffset, this.#rowCount, descending ? most : least, descending, shift, this.#claim(bits));
    } else if (holdsBigInt(type)) {
      for (let limb = width - 8; limb >= 0; limb -= 8) {
        const signBit = limb === width - 8 && isSigned(type) ? 1n << 63n : 0n;
        kernels.fillLimbKey(
          data.byteOffset + limb,
          width,
          this.#rowCount,
          descending ? ~signBit : signBit,
          this.#claim(WORD_BITS),
        );
      }
    } else
      this.#addStrings(
        { bytes: data as Uint8Array, offsets: sequence(this.#rowCount + 1, this.#arena, 0, width) },
        key,
      );
  }

  /** The address of words with room for `bits` more. New ones hold arbitrary bytes. */
  #claim(bits: number): number {
    if (bits > this.#freeBits) {
      this.#words = this.#arena.allocate(this.#rowCount * 8);
      this.#freeBits = WORD_BITS;
      this.fields.push(this.#words, 0, 0, 0);
    }
    this.#freeBits -= bits;
    return this.#words;
  }
}

/** For each row, a number that orders as its key does. Only the distinct keys are sorted. */
function dictionaryRanks(column: DictionaryColumn, key: SortKey, arena: Arena): Uint32Array {
  const { keys, indexes } = toDictionary(column, key.type, arena);
  const order = sortRows([{ ...key, column: keys }], keys.length, arena);
  const ranks = arena.array(Uint32Array, keys.length);
  kernels.scatter.u32(sequence(keys.length, arena).byteOffset, order.byteOffset, keys.length, ranks.byteOffset);
  return takeNumbers(ranks, indexes, arena);
}

/** Like `compareValues`, but NULL and NaN inside the values are the least or the greatest, as asked. */
function compareNested(left: Value, right: Value, nullsGreatest: boolean): number {
  if (Array.isArray(left) && Array.isArray(right)) {
    for (let index = 0; index < Math.min(left.length, right.length); index++) {
      const order = compareNested(left[index], right[index], nullsGreatest);
      if (order !== 0) return order;
    }
    return left.length - right.length;
  }
  const isOdd = left === null || right === null || Number.isNaN(left) || Number.isNaN(right);
  return isOdd && !nullsGreatest ? compareValues(right, left) : compareValues(left, right);
}

/** Ranks other arrays value by value, since they are rare as keys. */
function valueRanks({ column, type, descending = false, nullsFirst = false }: SortKey): Uint32Array {
  const values = columnValues(column, type);
  const compare = (left: number, right: number): number =>
    compareNested(values[left], values[right], descending === nullsFirst) * (descending ? -1 : 1);
  const order = [...values.keys()].sort(compare);
  const ranks = new Uint32Array(values.length);
  for (let place = 1; place < order.length; place++) {
    ranks[order[place]] = ranks[order[place - 1]] + Number(compare(order[place - 1], order[place]) !== 0);
  }
  return ranks;
}

/** The row numbers, once `arrange` has ordered them. It is given the address of the keys' levels, and their number. */
function arrangedRows(
  keys: readonly SortKey[],
  rowCount: number,
  arena: Arena,
  arrange: (levels: number, levelCount: number, rows: number, scratch: Arena) => void,
): Uint32Array {
  const rows = sequence(rowCount, arena);
  if (rowCount < 2) return rows;
  withArena((scratch) => {
    const levels = new Levels(rowCount, scratch);
    for (const key of keys) levels.add(key);
    const { fields } = levels;
    if (fields.length > 0)
      arrange(scratch.address(Uint32Array.from(fields)), fields.length / 4, rows.byteOffset, scratch);
  });
  return rows;
}

/** The row numbers in key order. Rows with equal keys keep their order. */
export function sortRows(keys: readonly SortKey[], rowCount: number, arena: Arena): Uint32Array {
  return arrangedRows(keys, rowCount, arena, (levels, levelCount, rows, scratch) => {
    const [words, spare, runs] = [8, 12, 8].map((bytesPerRow) => scratch.allocate(rowCount * bytesPerRow));
    kernels.sortRowsByLevels(levels, levelCount, rows, rowCount, words, spare, runs, scratch.allocate(COUNTER_BYTES));
  });
}

/** The numbers of the items of arrays, with each array's in key order. */
export function sortWithinArrays(key: SortKey, offsets: Uint32Array, arena: Arena): Uint32Array {
  const arrayCount = offsets.length - 1;
  const itemCount = offsets[arrayCount];
  const source = arena.address(offsets);
  if (kernels.longestArray(source, arrayCount) > MAX_SHORT_ARRAY_ITEMS)
    return sortRows([{ column: fixedColumn(rowsOfItems(offsets, arena)), type: types.UInt32 }, key], itemCount, arena);
  return arrangedRows([key], itemCount, arena, (levels, levelCount, items) =>
    kernels.sortShortArrays(levels, levelCount, source, arrayCount, items),
  );
}

/** `sortRows` for rows that lie in sorted runs. `starts` has where each run begins, and last where the final one ends. */
export function mergeRows(keys: readonly SortKey[], starts: Uint32Array, arena: Arena): Uint32Array {
  const runCount = starts.length - 1;
  const rowCount = starts[runCount];
  if (runCount > MAX_MERGED_RUNS) return sortRows(keys, rowCount, arena);
  return arrangedRows(keys, rowCount, arena, (levels, levelCount, rows, scratch) =>
    kernels.mergeRunsByLevels(
      levels,
      levelCount,
      rows,
      scratch.address(starts),
      runCount,
      scratch.allocate(rowCount * 4),
    ),
  );
}

/** The first row from `start` on that sorts before the one ahead of it, or `rowCount` if none does. */
export function firstDescent(keys: readonly SortKey[], start: number, rowCount: number): number {
  if (start >= rowCount) return rowCount;
  return withArena((scratch) => {
    const levels = new Levels(rowCount, scratch);
    for (const key of keys) levels.add(key);
    const { fields } = levels;
    if (fields.length === 0) return rowCount;
    return kernels.firstDescent(scratch.address(Uint32Array.from(fields)), fields.length / 4, start, rowCount);
  });
}

/**
 * The keys have `rowCount` rows and then one or more ascending bounds. Gives the range in which each row lies: `2n` is
 * between bounds `n - 1` and `n`, and `2n + 1` is level with bound `n`.
 */
export function rangesOfRows(
  keys: readonly SortKey[],
  rowCount: number,
  boundCount: number,
  arena: Arena,
): Uint32Array {
  const ranges = arena.array(Uint32Array, rowCount);
  withArena((scratch) => {
    const levels = new Levels(rowCount + boundCount, scratch);
    for (const key of keys) levels.add(key);
    const { fields } = levels;
    if (fields.length === 0) return void ranges.fill(1);
    const address = scratch.address(Uint32Array.from(fields));
    const spare = scratch.allocate((rowCount + boundCount) * 8);
    kernels.rangesOfRows(address, fields.length / 4, rowCount, boundCount, spare, ranges.byteOffset);
  });
  return ranges;
}

/** Which of a group's rows are wanted: the first `limit`, at least one, and perhaps those level with the last. */
export interface GroupLimit {
  readonly limit: number;
  readonly keepsTies: boolean;
}

/** A mask of the rows that a stable sort would put first in their groups, which are numbered as they first appear. */
export function bestOfGroups(
  keys: readonly SortKey[],
  groups: Uint32Array,
  groupCount: number,
  { limit, keepsTies }: GroupLimit,
  arena: Arena,
): Uint8Array {
  const mask = arena.zeros(Uint8Array, groups.length);
  if (groups.length === 0) return mask;
  withArena((scratch) => {
    const levels = new Levels(groups.length, scratch);
    for (const key of keys) levels.add(key);
    const address = scratch.address(Uint32Array.from(levels.fields));
    const levelCount = levels.fields.length / 4;
    if (limit === 1 && !keepsTies) {
      const best = scratch.allocate(groupCount * 4);
      return kernels.markFirstOfGroups(
        address,
        levelCount,
        scratch.address(groups),
        groups.length,
        best,
        mask.byteOffset,
      );
    }
    const { rows, starts } = sortByBucket(groups, groupCount, scratch);
    kernels.markBestOfGroups(
      address,
      levelCount,
      rows.byteOffset,
      starts.byteOffset,
      groupCount,
      Math.min(limit, groups.length),
      Number(keepsTies),
      mask.byteOffset,
    );
  });
  return mask;
}

/** Narrows each span of rows that is not empty to its first row in the key's order. The spans lie in the heap, and never move back. */
export function narrowSpansToBest(key: SortKey, starts: Uint32Array, ends: Uint32Array): void {
  withArena((scratch) => {
    const levels = new Levels(key.column.length, scratch);
    levels.add(key);
    const address = scratch.address(Uint32Array.from(levels.fields));
    const queue = scratch.allocate(key.column.length * 4);
    kernels.narrowSpansToBest(
      address,
      levels.fields.length / 4,
      starts.byteOffset,
      ends.byteOffset,
      starts.length,
      queue,
    );
  });
}
