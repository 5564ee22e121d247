// The common type follows ClickHouse, where it may lose values: DateTime ends before Date does, Bool has no 2, and a
// Decimal that gains digits after the point loses some before it. Values that are to be compared must lose nothing.

import { commonType, findCommonType } from './common-type.js';
import {
  arrayType,
  dateTime64Type,
  decimalType,
  MAX_DECIMAL_PRECISION,
  nullableType,
  tupleType,
  types,
} from './constructors.js';
import type { DataType, DecimalType } from './data-type.js';
import { isNullable, isTagged, unwrapType } from './predicates.js';

function withAllDigits(common: DecimalType, sides: readonly DataType[]): DataType {
  const wholeDigits = sides.map((type) => (type.kind === 'Decimal' ? type.precision - type.scale : 0));
  const precision = Math.min(Math.max(...wholeDigits) + common.scale, MAX_DECIMAL_PRECISION);
  return precision > common.precision ? decimalType(precision, common.scale) : common;
}

const comparesByParts = (type: DataType): boolean =>
  isTagged(type) || (type.kind === 'Tuple' && type.elements.some(comparesByParts));

function widened(common: DataType, left: DataType, right: DataType): DataType {
  if (left.name === right.name) return common;
  const inner = (first: DataType, second: DataType): DataType =>
    findComparedType(first, second) ?? commonType([first, second]);
  if (left.kind === 'Array' && right.kind === 'Array') return arrayType(inner(left.item, right.item));
  if (left.kind === 'Tuple' && right.kind === 'Tuple' && common.kind === 'Tuple') {
    const elements = left.elements.map((element, place) => inner(element, right.elements[place]));
    return tupleType(elements, common.names);
  }
  if (common.kind === 'Bool') return types.UInt8;
  if (common.kind === 'Decimal') return withAllDigits(common, [left, right]);
  const [day, time] = left.kind === 'Date' || left.kind === 'Date32' ? [left, right] : [right, left];
  // A day is its midnight in the zone of the time.
  if (time.kind === 'DateTime' && (day.kind === 'Date' || day.kind === 'Date32'))
    return dateTime64Type(0, time.timeZone);
  return common;
}

/** The type in which values of the two are equal, or in order, just when they are as they stand. Never LowCardinality.
 * There is none for a Variant or a Dynamic, in which 1 and 1.0 differ, and NULL is a value like any other. */
export function findComparedType(left: DataType, right: DataType): DataType | undefined {
  const sides = [unwrapType(left), unwrapType(right)] as const;
  if (sides.some(comparesByParts)) return undefined;
  const common = findCommonType(sides);
  if (!common) return undefined;
  const type = widened(common, ...sides);
  if (!isNullable(left) && !isNullable(right)) return type;
  return findCommonType([left, right]) && nullableType(type);
}
