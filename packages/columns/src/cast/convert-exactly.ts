import type { DataType } from '../types/data-type.js';
import { isNullable, isNumber, isStringLike, unwrapType } from '../types/predicates.js';
import { compareValues, type Value } from '../values/value.js';
import { cannotCast, scalarConversion } from './convert-scalar.js';

export type ExactConverter = (value: Value) => Value | undefined;

function listConverter(convertItem: (item: Value, index: number) => Value | undefined): ExactConverter {
  return (value) => {
    const items = (value as Value[]).map(convertItem);
    return items.includes(undefined) ? undefined : (items as Value[]);
  };
}

/** Whether two numbers of different types are the same number. Converting back cannot tell -1 from 255. */
function sameSign(left: Value, right: Value): boolean {
  return (left as number) < 0 === (right as number) < 0;
}

function scalarConverter(from: DataType, to: DataType, timeZone: string): ExactConverter {
  const { convert } = scalarConversion(from, to, { timeZone, exact: true });
  if (isStringLike(from) || isStringLike(to)) return convert;
  const back = scalarConversion(to, from, { timeZone }).convert;
  const checksSign = isNumber(from) || isNumber(to);
  return (value) => {
    const converted = convert(value);
    if (converted === undefined || (checksSign && !sameSign(value, converted))) return undefined;
    const restored = back(converted);
    return restored !== undefined && compareValues(restored, value) === 0 ? converted : undefined;
  };
}

function plainConverter(from: DataType, to: DataType, timeZone: string): ExactConverter {
  if (from.name === to.name || from.kind === 'Nothing') return (value) => value;
  if ('item' in from && 'item' in to) return listConverter(exactConverter(from.item, to.item, timeZone));
  if (from.kind !== 'Tuple' || to.kind !== 'Tuple') return scalarConverter(from, to, timeZone);
  if (from.elements.length !== to.elements.length) throw cannotCast(from, to);
  const converters = from.elements.map((element, index) => exactConverter(element, to.elements[index], timeZone));
  return listConverter((item, index) => converters[index](item));
}

/**
 * A function that gives the equal value of another type, or `undefined` if there is none: 300 has no equal in UInt8,
 * nor 1.5 in Int32, nor noon in Date. This is how a constant meets a key or a set.
 */
export function exactConverter(from: DataType, to: DataType, timeZone: string): ExactConverter {
  const convert = plainConverter(unwrapType(from), unwrapType(to), timeZone);
  const nullValue = isNullable(to) ? null : undefined;
  return (value) => (value === null ? nullValue : convert(value));
}
