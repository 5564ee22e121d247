import { type Column, compareValues, flatten, maskToRows, takeRows, type Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';

export type Bounds = readonly [min: Value, max: Value];

/** A flat column. */
export function withoutNulls(given: Column, arena: Arena): Column {
  const column = flatten(given, arena);
  if (column.kind !== 'nullable') return column;
  return flatten(takeRows(column.values, maskToRows(column.nulls, arena, true), arena), arena);
}

/** NULL stands for no values at all, and NaN for no others. */
export const hasNumbers = ([min]: Bounds): boolean => min !== null && !Number.isNaN(min);

export function widened(left: Bounds, right: Bounds): Bounds {
  if (!hasNumbers(left) || !hasNumbers(right)) return hasNumbers(left) || right[0] === null ? left : right;
  return [
    compareValues(right[0], left[0]) < 0 ? right[0] : left[0],
    compareValues(right[1], left[1]) > 0 ? right[1] : left[1],
  ];
}
