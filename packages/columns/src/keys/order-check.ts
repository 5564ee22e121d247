import type { Column } from '../column.js';
import { quotedFormatter } from '../text/format.js';
import type { DataType } from '../types/data-type.js';
import { copyValue, valueAt } from '../values/from-column.js';
import { compareValues, type Value } from '../values/value.js';
import { firstDescent } from './sort.js';

/** One expression of a table's sorting key. Descending is the exact reverse of ascending. */
export interface KeyPart {
  readonly type: DataType;
  readonly descending?: boolean;
}

/** A row that should have come sooner. The keys are given as text. */
export interface Descent {
  /** Counted from the start of the stream. */
  readonly row: number;
  readonly key: string;
  readonly previousKey: string;
}

export function describeKey(parts: readonly KeyPart[], values: readonly Value[]): string {
  return `(${parts.map(({ type }, index) => quotedFormatter(type, 'UTC')(values[index])).join(', ')})`;
}

/** Checks that a stream of blocks is in key order, in one pass over each. */
export class OrderCheck {
  /** How many rows it has found in order. */
  rowCount = 0;
  readonly #parts: readonly KeyPart[];
  #lastKey: Value[] | undefined;

  constructor(parts: readonly KeyPart[]) {
    this.#parts = parts;
  }

  /** Takes the next block's key columns, and gives its first row that is out of order, if it has one. */
  add(columns: readonly Column[], rowCount: number): Descent | undefined {
    const parts = this.#parts;
    if (parts.length === 0 || rowCount === 0) return undefined;
    const keyAt = (row: number): Value[] => parts.map(({ type }, index) => valueAt(columns[index], type, row));
    const sortKeys = parts.map(({ type, descending }, index) => ({
      column: columns[index],
      type,
      descending,
      nullsFirst: descending,
    }));
    // The kernel only finds suspects: it may tell apart values that compare as equal.
    for (let row = 0; row < rowCount; row = firstDescent(sortKeys, row + 1, rowCount)) {
      const previous = row > 0 ? keyAt(row - 1) : this.#lastKey;
      if (!previous || !this.#sortsAfter(previous, keyAt(row))) continue;
      return {
        row: this.rowCount + row,
        key: describeKey(parts, keyAt(row)),
        previousKey: describeKey(parts, previous),
      };
    }
    this.#lastKey = keyAt(rowCount - 1).map(copyValue);
    this.rowCount += rowCount;
    return undefined;
  }

  #sortsAfter(left: readonly Value[], right: readonly Value[]): boolean {
    for (const [index, { descending }] of this.#parts.entries()) {
      const order = compareValues(left[index], right[index]);
      if (order !== 0) return descending ? order < 0 : order > 0;
    }
    return false;
  }
}
