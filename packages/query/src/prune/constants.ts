import { MergeTreeError } from '@mt/bytes';
import { type DataType, exactConverter, isInteger, isStringLike, unwrapType, type Value } from '@mt/columns';
import type { Constant } from '../expression/expression.js';

// Up to this many digits, different Decimals are different floats.
const FLOAT_DIGITS = 15;

const isPlainNumber = (type: DataType): boolean => isInteger(type) || type.kind === 'Float';

function holdsNullOrNaN(value: Value): boolean {
  return value === null || Number.isNaN(value) || (Array.isArray(value) && value.some(holdsNullOrNaN));
}

/** The constant as a value that compares with the type's own as SQL would compare them, if there is such a value. */
export function comparableValue(
  { value, type: constantType }: Pick<Constant, 'value' | 'type'>,
  termType: DataType,
  timeZone: string,
): Value | undefined {
  const [from, to] = [unwrapType(constantType), unwrapType(termType)];
  if (holdsNullOrNaN(value)) return undefined;
  if (isPlainNumber(from) && isPlainNumber(to)) return value;
  // A String equals a FixedString whatever zeros either ends in.
  if (isStringLike(to))
    return from.kind === 'String' || (from.kind === 'FixedString' && to.kind === 'FixedString') ? value : undefined;
  if (from.kind === 'Float' && 'scale' in to && (to.kind !== 'Decimal' || to.precision > FLOAT_DIGITS))
    return undefined;
  if (to.kind === 'Float' && from.kind !== 'String') return undefined;
  try {
    return exactConverter(from, to, timeZone)(value);
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}
