import { MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  exactConverter,
  isClockTime,
  isDateOrTime,
  isFloatingPoint,
  isInteger,
  isStringLike,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Environment } from '../environment.js';
import { convert, makeCall } from '../expression/build.js';
import { type Constant, constant } from '../expression/expression.js';

// Up to this many digits, different Decimals are different floats.
const FLOAT_DIGITS = 15;

const isPlainNumber = (type: DataType): boolean => isInteger(type) || isFloatingPoint(type);

function holdsNullOrNaN(value: Value): boolean {
  return value === null || Number.isNaN(value) || (Array.isArray(value) && value.some(holdsNullOrNaN));
}

/** The constant as a value that compares with the type's own as SQL would compare them, if there is such a value. */
export function comparableValue(
  { value, type: constantType }: Pick<Constant, 'value' | 'type'>,
  termType: DataType,
  timeZone: string,
): Value | undefined {
  const from = unwrapType(constantType);
  const to = unwrapType(termType);
  if (holdsNullOrNaN(value)) return undefined;
  if (isPlainNumber(from) && isPlainNumber(to)) return value;
  // A String equals a FixedString whatever zeros either ends in.
  if (isStringLike(to))
    return from.kind === 'String' || (from.kind === 'FixedString' && to.kind === 'FixedString') ? value : undefined;
  if (isFloatingPoint(from) && 'scale' in to && (to.kind !== 'Decimal' || to.precision > FLOAT_DIGITS))
    return undefined;
  if (isFloatingPoint(to) && from.kind !== 'String') return undefined;
  // A cast takes a moment's time of day, but a comparison takes its seconds since 1970.
  if (isClockTime(to) && isDateOrTime(from)) return undefined;
  try {
    return exactConverter(from, to, timeZone)(value);
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/** For a time that lies between two of the type's, as noon lies between two dates: the earlier. */
export function valueJustBelow(time: Constant, termType: DataType, environment: Environment): Value | undefined {
  const type = unwrapType(termType);
  if (!isDateOrTime(type) || !isDateOrTime(unwrapType(time.type)) || time.value === null) return undefined;
  const below = convert(time, type, environment);
  if (below.kind !== 'constant') return undefined;
  const next = typeof below.value === 'bigint' ? below.value + 1n : Number(below.value) + 1;
  // The comparison itself has the last word, since a conversion may wrap or go by another zone.
  const isLess = (...args: Constant[]): boolean => (makeCall('less', args, environment) as Constant).value === 1;
  return isLess(below, time) && isLess(time, constant(next, type)) ? below.value : undefined;
}
