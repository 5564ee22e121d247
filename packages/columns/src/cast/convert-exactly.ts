import { textFormatter } from '../text/format.js';
import { textParser } from '../text/parse.js';
import type { ParseOptions } from '../text/parse-scalar.js';
import type { DataType } from '../types/data-type.js';
import { isClockTime, isNullable, isNumber, isStringLike, scaleOf, unwrapType } from '../types/predicates.js';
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

/** The float 19.99 is not exactly that number, but it is what was meant, and what its text says. */
function byText(from: DataType, to: DataType, options: ParseOptions): ExactConverter {
  const format = textFormatter(from, options.timeZone);
  const parse = textParser(to, options);
  return (value) => parse(format(value));
}

function scalarConverter(from: DataType, to: DataType, timeZone: string): ExactConverter {
  if (from.kind === 'Float' && to.kind === 'Decimal') return byText(from, to, { timeZone, exact: true });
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

const isMoment = ({ kind }: DataType): boolean => kind === 'DateTime' || kind === 'DateTime64';

function cuttingConverter(from: DataType, to: DataType, timeZone: string): ExactConverter {
  const options = { timeZone, exact: true, cutsDigits: true };
  if (isStringLike(from)) return scalarConversion(from, to, options).convert;
  if (to.kind === 'Decimal' && (from.kind === 'Float' || from.kind === 'Decimal')) return byText(from, to, options);
  if (to.kind === 'BFloat16' && isNumber(from)) return byText(from, to, options);
  const convert = scalarConverter(from, to, timeZone);
  if (isClockTime(from) && isClockTime(to) && scaleOf(from) > scaleOf(to)) {
    const step = 10n ** BigInt(scaleOf(from) - scaleOf(to));
    return (value) => convert((value as bigint) - ((value as bigint) % step));
  }
  if (!isMoment(from) || !isMoment(to) || scaleOf(from) <= scaleOf(to)) return convert;
  const step = 10n ** BigInt(scaleOf(from) - scaleOf(to));
  return (value) => convert((value as bigint) - ((((value as bigint) % step) + step) % step));
}

function plainConverter(from: DataType, to: DataType, timeZone: string, cutsDigits: boolean): ExactConverter {
  if (from.name === to.name || from.kind === 'Nothing') return (value) => value;
  if ('item' in from && 'item' in to) return listConverter(exactConverter(from.item, to.item, timeZone, cutsDigits));
  if (from.kind !== 'Tuple' || to.kind !== 'Tuple')
    return (cutsDigits ? cuttingConverter : scalarConverter)(from, to, timeZone);
  if (from.elements.length !== to.elements.length) throw cannotCast(from, to);
  const converters = from.elements.map((element, index) =>
    exactConverter(element, to.elements[index], timeZone, cutsDigits),
  );
  return listConverter((item, index) => converters[index](item));
}

/**
 * A function that gives the equal value of another type, or `undefined` if there is none: 300 has no equal in UInt8,
 * nor 1.5 in Int32, nor noon in Date. This is how a constant meets a key or a set. Data that comes in
 * `cutsDigits`: it loses those that are finer than a Decimal or a time keeps.
 */
export function exactConverter(from: DataType, to: DataType, timeZone: string, cutsDigits = false): ExactConverter {
  const convert = plainConverter(unwrapType(from), unwrapType(to), timeZone, cutsDigits);
  const nullValue = isNullable(to) ? null : undefined;
  return (value) => (value === null ? nullValue : convert(value));
}
