// What an expression in VALUES gives, as a value of its column. It is CAST, except where that would change the value.

import { decodeLatin1, MergeTreeError } from '@mt/bytes';
import {
  childTypes,
  containsType,
  type DataType,
  isDateOrTime,
  isNumber,
  parseFailure,
  textFormatter,
  textParser,
  unwrapType,
  type Value,
  type VariantType,
} from '@mt/columns';
import { inParsingOrder, tagValue } from '@mt/columns/internal';
import { constant, convertInRange, evaluateConstant } from '@mt/query';
import type { TableContext } from '../interfaces/context.js';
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

/** CAST would make 0.28 of the float 0.29, and 0.79 of 0.1 + 0.7, as both lie just below what was meant. */
function decimalOfFloat(value: number, from: DataType, to: DataType, timeZone: string): Value {
  const rounded = Number(value.toPrecision(FLOAT_DIGITS));
  const isNoise = !Number.isInteger(value) && Math.abs(rounded - value) <= Math.abs(value) * Number.EPSILON * 2;
  const text = isNoise && from.name === 'Float64' ? String(rounded) : textFormatter(from, timeZone)(value);
  const decimal = textParser(to, { timeZone, exact: true, cutsDigits: true })(text);
  if (decimal === undefined) throw parseFailure(to, text);
  return decimal;
}

/** Whether two types differ only in their ranges, and in having a NULL or a fraction. */
function isAlike(outerFrom: DataType, outerTo: DataType): boolean {
  const from = unwrapType(outerFrom);
  const to = unwrapType(outerTo);
  if (from.kind === 'Nothing' || (from.kind === 'Integer' && isNumber(to) && to.kind !== 'Bool')) return true;
  const [own, other] = [from, to].map(childTypes);
  return (
    from.kind === to.kind && own.length === other.length && own.every((each, place) => isAlike(each, other[place]))
  );
}

/** The type of an expression is the narrowest that holds it, which a Variant seldom lists. */
function inAlikeVariant(value: Value, from: DataType, to: VariantType, context: TableContext): Value | undefined {
  if (value === null || to.variants.some(({ name }) => name === unwrapType(from).name)) return undefined;
  for (const type of inParsingOrder(to.variants).filter((each) => isAlike(from, each))) {
    try {
      return tagValue(to, { type, value: computedValue(value, from, type, context) });
    } catch (error) {
      if (!(error instanceof MergeTreeError)) throw error;
    }
  }
  return undefined;
}

export function computedValue(value: Value, outerFrom: DataType, outerTo: DataType, context: TableContext): Value {
  const { environment, timeZone } = context;
  const from = unwrapType(outerFrom);
  const to = unwrapType(outerTo);
  const tagged = to.kind === 'Variant' ? inAlikeVariant(value, outerFrom, to, context) : undefined;
  if (tagged) return tagged;
  if (value !== null && from.kind === 'String' && (isNumber(to) || isDateOrTime(to)))
    return stringReader(outerTo, timeZone)(decodeLatin1(value as Uint8Array));
  if (value !== null && has(from, 'Float') && has(to, 'Decimal')) {
    if (from.kind === 'Float' && to.kind === 'Decimal') return decimalOfFloat(value as number, from, to, timeZone);
    const items = itemTypes(from, to);
    if (items)
      return (value as Value[]).map((item, place) => computedValue(item, ...items[place % items.length], context));
  }
  return evaluateConstant(convertInRange(constant(value, outerFrom), outerTo, environment), environment).value;
}
