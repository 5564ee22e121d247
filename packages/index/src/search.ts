// Finds the granules of a part that can hold a matching row. Granule `n` has keys from entry `n` of the primary index
// to entry `n + 1`, both included, as equal keys may run on across a mark.
import { firstIndexWhere } from '@mt/bytes';
import type { Value } from '@mt/columns';
import type { MarkRange } from '@mt/marks';
import { CAN_BE_EITHER, CAN_BE_TRUE, type Outcomes } from './box-test.js';
import { isFloat } from './domain.js';
import type { KeyCondition } from './key-condition.js';
import type { PrimaryIndex } from './primary-index.js';
import { compare, type Range, range } from './range.js';

/** Into how many pieces the recursive search cuts a range, as ClickHouse's `merge_tree_coarse_index_granularity`. */
const PIECES = 8;

export interface SearchOptions {
  /** The part's granules. An index has one more entry than this if the part has a final mark. */
  readonly granuleCount: number;
  /** For each column of the key, whether it is sorted in reverse, with NULL and NaN first. */
  readonly descending?: readonly boolean[];
}

/**
 * Tests the keys between two entries. Those are not a box, but a few boxes cover them exactly. From (1, 5) to (4, 2):
 * the first column strictly between 1 and 4; or 1, with the second from 5 on; or 4, with the second up to 2.
 */
class StretchTester {
  readonly #condition: KeyCondition;
  readonly #descending: readonly boolean[];
  readonly #entryCount: number;
  readonly #columns: (readonly Value[])[];
  /** Changed in place, as a search tries thousands of boxes. */
  readonly #box: Range[];

  constructor(condition: KeyCondition, index: PrimaryIndex, descending: readonly boolean[]) {
    const columnCount = (condition.usedColumns.at(-1) ?? 0) + 1;
    this.#condition = condition;
    this.#descending = descending;
    this.#entryCount = index.entryCount;
    this.#columns = condition.key.slice(0, columnCount).map((_, column) => index.values(column));
    this.#box = this.#columns.map(() => range(undefined, undefined));
  }

  /** What the condition can be in granules `begin` to `end`. It may stop as soon as it has found all of `enough`. */
  test(begin: number, end: number, enough: Outcomes): Outcomes {
    const columns = this.#columns;
    if (end >= this.#entryCount) return this.#testFrom(0, begin, -1, enough);
    let column = 0;
    for (; column < columns.length && compare(columns[column][begin], columns[column][end]) === 0; column++) {
      this.#set(column, begin, begin, false);
    }
    return this.#testFrom(column, begin, end, enough);
  }

  /** With the columns before `column` fixed, tests the keys from entry `first` to entry `last`; -1 is unbounded. */
  #testFrom(column: number, first: number, last: number, enough: Outcomes): Outcomes {
    const count = this.#columns.length;
    const isLast = column >= count - 1;
    if (column < count) this.#set(column, first, last, !isLast);
    for (let later = column + 1; later < count; later++) this.#set(later, -1, -1, false);
    let outcomes = !isLast && this.#hasNothingBetween(column) ? 0 : this.#condition.test(this.#box);
    if (isLast) return outcomes;
    if (first >= 0 && (outcomes & enough) !== enough) {
      this.#set(column, first, first, false);
      outcomes |= this.#testFrom(column + 1, first, -1, enough);
    }
    if (last >= 0 && (outcomes & enough) !== enough) {
      this.#set(column, last, last, false);
      outcomes |= this.#testFrom(column + 1, -1, last, enough);
    }
    return outcomes;
  }

  /** No whole number lies strictly between 3 and 4. */
  #hasNothingBetween(column: number): boolean {
    const { low, high } = this.#box[column];
    return typeof low === 'number' && high === low + 1 && !isFloat(this.#condition.key[column].type);
  }

  #set(column: number, first: number, last: number, open: boolean): void {
    const values = this.#columns[column];
    const target = this.#box[column];
    const low = this.#descending[column] ? last : first;
    const high = this.#descending[column] ? first : last;
    target.low = low < 0 ? undefined : values[low];
    target.high = high < 0 ? undefined : values[high];
    target.lowOpen = open && low >= 0;
    target.highOpen = open && high >= 0;
  }
}

function binarySearch(tester: StretchTester, granuleCount: number): MarkRange[] {
  const mayMatch = (begin: number, end: number): boolean => (tester.test(begin, end, CAN_BE_TRUE) & CAN_BE_TRUE) !== 0;
  if (!mayMatch(0, granuleCount)) return [];
  const begin = firstIndexWhere(1, granuleCount, (mark) => mayMatch(0, mark)) - 1;
  const end = firstIndexWhere(begin + 1, granuleCount, (mark) => !mayMatch(mark, granuleCount));
  return mayMatch(begin, end) ? [{ begin, end }] : [];
}

function exclusionSearch(tester: StretchTester, granuleCount: number): MarkRange[] {
  const found: { begin: number; end: number }[] = [];
  const visit = (begin: number, end: number): void => {
    const single = end - begin === 1;
    const outcomes = tester.test(begin, end, single ? CAN_BE_TRUE : CAN_BE_EITHER);
    if (!(outcomes & CAN_BE_TRUE)) return;
    if (single || outcomes === CAN_BE_TRUE) {
      const last = found[found.length - 1];
      if (last?.end === begin) last.end = end;
      else found.push({ begin, end });
      return;
    }
    const step = Math.ceil((end - begin) / PIECES);
    for (let start = begin; start < end; start += step) visit(start, Math.min(start + step, end));
  };
  visit(0, granuleCount);
  return found;
}

/** The ranges of granules that can hold a matching row, in order and apart. */
export function searchMarks(condition: KeyCondition, index: PrimaryIndex, options: SearchOptions): MarkRange[] {
  const { granuleCount, descending = [] } = options;
  if (granuleCount === 0) return [];
  if (!condition.usesKey) return [{ begin: 0, end: granuleCount }];
  const tester = new StretchTester(condition, index, descending);
  return (condition.isContinuous ? binarySearch : exclusionSearch)(tester, granuleCount);
}
