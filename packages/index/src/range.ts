// Ranges lie in the order of a sorting key: ordinary values, then NaN, then NULL.
import { firstIndexWhere } from '@mt/bytes';
import { compareValues, type Value } from '@mt/columns';

/** An end that is `undefined` is unbounded, so a range with no high end holds NaN and NULL if its type does. */
export interface Range {
  low: Value | undefined;
  high: Value | undefined;
  lowOpen: boolean;
  highOpen: boolean;
}

export function range(low: Value | undefined, high: Value | undefined, lowOpen = false, highOpen = false): Range {
  return { low, high, lowOpen, highOpen };
}

export function point(value: Value): Range {
  return range(value, value);
}

/** `compareValues`, with a short way for the numbers that most keys hold. */
export function compare(left: Value, right: Value): number {
  if (typeof left === 'number' && typeof right === 'number') {
    if (left < right) return -1;
    if (left > right) return 1;
    if (left === right) return 0;
  }
  return compareValues(left, right);
}

export function isPoint({ low, high, lowOpen, highOpen }: Range): boolean {
  return low !== undefined && high !== undefined && !lowOpen && !highOpen && compare(low, high) === 0;
}

/** Whether all of `left` lies before all of `right`. */
export function precedes(left: Range, right: Range): boolean {
  if (left.high === undefined || right.low === undefined) return false;
  const order = compare(left.high, right.low);
  return order < 0 || (order === 0 && (left.highOpen || right.lowOpen));
}

export function isEmpty(candidate: Range): boolean {
  return precedes(candidate, candidate);
}

function compareLows(left: Range, right: Range): number {
  if (left.low === undefined) return right.low === undefined ? 0 : -1;
  if (right.low === undefined) return 1;
  return compare(left.low, right.low) || Number(left.lowOpen) - Number(right.lowOpen);
}

function compareHighs(left: Range, right: Range): number {
  if (left.high === undefined) return right.high === undefined ? 0 : 1;
  if (right.high === undefined) return -1;
  return compare(left.high, right.high) || Number(right.highOpen) - Number(left.highOpen);
}

export function contains(outer: Range, inner: Range): boolean {
  return compareLows(outer, inner) <= 0 && compareHighs(outer, inner) >= 0;
}

/** The result may be empty. */
export function intersect(left: Range, right: Range): Range {
  const { low, lowOpen } = compareLows(left, right) > 0 ? left : right;
  const { high, highOpen } = compareHighs(left, right) < 0 ? left : right;
  return range(low, high, lowOpen, highOpen);
}

/** The same values, as ranges that are in order and do not overlap. */
export function unite(ranges: readonly Range[]): Range[] {
  const united: Range[] = [];
  for (const next of ranges.filter((each) => !isEmpty(each)).sort(compareLows)) {
    const last = united.at(-1);
    if (!last || precedes(last, next)) united.push(next);
    else if (compareHighs(next, last) > 0)
      united[united.length - 1] = range(last.low, next.high, last.lowOpen, next.highOpen);
  }
  return united;
}

/** The gaps around united ranges. */
export function complement(united: readonly Range[]): Range[] {
  const gaps: Range[] = [];
  let gap = range(undefined, undefined);
  for (const { low, high, lowOpen, highOpen } of united) {
    if (low !== undefined) gaps.push(range(gap.low, low, gap.lowOpen, !lowOpen));
    if (high === undefined) return gaps;
    gap = range(high, undefined, !highOpen);
  }
  return [...gaps, gap];
}

/** The first of some united ranges that shares a value with `probe`. */
export function findOverlap(united: readonly Range[], probe: Range): Range | undefined {
  const first = firstIndexWhere(0, united.length, (index) => !precedes(united[index], probe));
  return first < united.length && !precedes(probe, united[first]) ? united[first] : undefined;
}
