import { type Arena, type TypedArray, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { widenBFloat16 } from '../cast/convert-numbers.js';
import type { Column } from '../column.js';
import type { DataType, Element } from '../types/data-type.js';
import { ARRAY_CLASSES } from '../types/elements.js';
import { isFixed, unwrapType } from '../types/predicates.js';
import { copyValue, valueReader } from '../values/from-column.js';
import { compareValues, holdsBigInt, type Value } from '../values/value.js';
import { flatten } from './flatten.js';
import { maskToRows } from './row-numbers.js';
import { takeRows } from './take.js';

/** The least and the greatest of one or more numbers. NaN counts only if there is nothing else. */
export function numberBounds(data: TypedArray, element: Element, arena: Arena): [number | bigint, number | bigint] {
  const bounds = arena.array(ARRAY_CLASSES[element], 32 / data.BYTES_PER_ELEMENT);
  const isFloat = element[0] === 'f';
  bounds[0] = isFloat ? Infinity : data[0];
  bounds[1] = isFloat ? -Infinity : data[0];
  kernels.widenBounds[element](arena.address(data), data.length, bounds.byteOffset);
  return bounds[0] > bounds[1] ? [Number.NaN, Number.NaN] : [bounds[0], bounds[1]];
}

function boundsByValue(column: Column, type: DataType): [Value, Value] {
  const read = valueReader(column, type);
  let least = read(0);
  let most = least;
  for (let row = 1; row < column.length; row++) {
    const value = read(row);
    if (compareValues(value, least) < 0) least = value;
    else if (compareValues(value, most) > 0) most = value;
  }
  return [copyValue(least), copyValue(most)];
}

function boundsOf(encoded: Column, type: DataType, arena: Arena): [Value, Value] {
  const column = flatten(encoded.kind === 'constant' ? encoded.value : encoded, arena);
  if (column.kind === 'nullable') {
    const rows = maskToRows(column.nulls, arena, true);
    if (rows.length === column.length) return boundsOf(column.values, type, arena);
    return [rows.length === 0 ? null : boundsOf(takeRows(column.values, rows, arena), type, arena)[0], null];
  }
  if (column.kind === 'fixed' && type.kind === 'BFloat16')
    return numberBounds(widenBFloat16(column, arena).data, 'f32', arena);
  if (column.kind !== 'fixed' || !isFixed(type) || !type.element) return boundsByValue(column, type);
  const [least, most] = numberBounds(column.data, type.element, arena);
  return holdsBigInt(type) ? [BigInt(least), BigInt(most)] : [least, most];
}

/**
 * The least and the greatest value of a column with at least one row, as minmax indexes hold them:
 * NULL is greater than any value, and NaN counts only if there is no other number.
 */
export function minMax(column: Column, type: DataType): [min: Value, max: Value] {
  return withArena((arena) => boundsOf(column, unwrapType(type), arena));
}
