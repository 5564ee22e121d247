// What an expression in VALUES gives, as a value of its column. It is CAST, but for two ways in which that changes a value.
import { decodeLatin1, MergeTreeError } from '@mt/bytes';
import {
  type DataType,
  isDateOrTime,
  isNumber,
  parseFailure,
  textFormatter,
  textParser,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { containsType } from '@mt/columns/internal';
import { constant, convert, evaluateConstant } from '@mt/query/internal';
import type { StatementContext } from '../statement-context.js';
import { stringReader } from './literals.js';

/** A float holds this many digits for certain. */
const FLOAT_DIGITS = 15;

const has = (type: DataType, wanted: DataType['kind']): boolean => containsType(type, ({ kind }) => kind === wanted);

/** The types of the items of two arrays, maps or tuples that go by position, pair by pair. They repeat for an array. */
function itemTypes(from: DataType, to: DataType): (readonly [DataType, DataType])[] | undefined {
  if ('item' in from && 'item' in to) return [[from.item, to.item]];
  if (from.kind !== 'Tuple' || to.kind !== 'Tuple' || (from.names && to.names)) return undefined;
  if (from.elements.length !== to.elements.length) return undefined;
  return from.elements.map((element, place) => [element, to.elements[place]]);
}

/** The text of a value, less the digits that are cut, and the type whose parser knows whether that is in range. */
function rangeTest(from: DataType, to: DataType): [(value: Value) => string, DataType] | undefined {
  const format = textFormatter(from, 'UTC');
  const isDay = to.kind === 'Date' || to.kind === 'Date32';
  if (isDateOrTime(from) && isDateOrTime(to)) return [(value) => format(value).slice(0, isDay ? 10 : undefined), to];
  if (!isNumber(from) || from.kind === 'Bool' || !['Integer', 'Decimal', 'DateTime'].includes(to.kind))
    return undefined;
  const whole = (value: Value): string =>
    from.kind === 'Float' && Number.isFinite(value)
      ? String(BigInt(Math.trunc(value as number)))
      : format(value).replace(/\..*/, '').replace(/^-0$/, '0');
  return [whole, to.kind === 'DateTime' ? types.UInt32 : to];
}

/** CAST would wrap a value that is out of range, or move it to the range's end. */
function rangeCheck(outerFrom: DataType, outerTo: DataType, timeZone: string): (value: Value) => void {
  const from = unwrapType(outerFrom);
  const to = unwrapType(outerTo);
  const items = itemTypes(from, to)?.map((pair) => rangeCheck(...pair, timeZone));
  if (items)
    return (value) => {
      for (const [place, item] of ((value ?? []) as Value[]).entries()) items[place % items.length](item);
    };
  const [textOf, judge] = (from.name !== to.name && rangeTest(from, to)) || [];
  if (!textOf || !judge) return () => {};
  const parse = textParser(judge, { timeZone: 'UTC', exact: true, cutsDigits: true });
  return (value) => {
    if (value === null || parse(textOf(value)) !== undefined) return;
    throw new MergeTreeError('CANNOT_CONVERT_TYPE', `${textFormatter(from, timeZone)(value)} does not fit ${to.name}`);
  };
}

/** CAST would make 0.28 of the float 0.29, and 0.79 of 0.1 + 0.7, as both lie just below what was meant. */
function decimalOfFloat(value: number, from: DataType, to: DataType, timeZone: string): Value {
  const rounded = Number(value.toPrecision(FLOAT_DIGITS));
  const isNoise = !Number.isInteger(value) && Math.abs(rounded - value) <= Math.abs(value) * Number.EPSILON * 2;
  const text = isNoise && from.name === 'Float64' ? String(rounded) : textFormatter(from, timeZone)(value);
  const decimal = textParser(to, { timeZone, exact: true, cutsDigits: true })(text);
  if (decimal === undefined) throw parseFailure(to, text);
  return decimal;
}

function converted(value: Value, outerFrom: DataType, outerTo: DataType, context: StatementContext): Value {
  const { environment, timeZone } = context;
  const from = unwrapType(outerFrom);
  const to = unwrapType(outerTo);
  if (value !== null && from.kind === 'String' && (isNumber(to) || isDateOrTime(to)))
    return stringReader(to, timeZone)(decodeLatin1(value as Uint8Array));
  if (value !== null && has(from, 'Float') && has(to, 'Decimal')) {
    if (from.kind === 'Float' && to.kind === 'Decimal') return decimalOfFloat(value as number, from, to, timeZone);
    const items = itemTypes(from, to);
    if (items) return (value as Value[]).map((item, place) => converted(item, ...items[place % items.length], context));
  }
  return evaluateConstant(convert(constant(value, outerFrom), outerTo, environment), environment).value;
}

export function computedValue(value: Value, from: DataType, to: DataType, context: StatementContext): Value {
  rangeCheck(from, to, context.timeZone)(value);
  return converted(value, from, to, context);
}
