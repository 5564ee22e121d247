// ClickHouse's result types for arithmetic. They follow from the arguments' types alone, never from values.
import { type DataType, type FixedType, integerType, isInteger, isNumber, isSigned, types } from '@mt/columns';
import type { Call } from '../define/call.js';

export function isFloat(type: DataType): boolean {
  return type.kind === 'Float';
}

export function isIntegerOrFloat(type: DataType): type is FixedType {
  return isInteger(type) || isFloat(type);
}

/** A result has room for more than its arguments, but never grows past 64 bits. */
export function widened(width: number): number {
  return width < 8 ? width * 2 : width;
}

/** The types of a call on two numbers. IPv4 counts as a UInt32. */
export function numberTypes(call: Call): [FixedType, FixedType] {
  const [left, right] = call.types.map((type) => (type.kind === 'IPv4' ? types.UInt32 : type));
  if (!isNumber(left) || !isNumber(right)) throw call.illegalTypes();
  return [left, right];
}

export function sumType(left: FixedType, right: FixedType, isDifference: boolean): FixedType {
  if (isFloat(left) || isFloat(right)) return types.Float64;
  return integerType(isDifference || isSigned(left) || isSigned(right), widened(Math.max(left.width, right.width)));
}

export function widerInteger(left: FixedType, right: FixedType): FixedType {
  return integerType(isSigned(left) || isSigned(right), Math.max(left.width, right.width));
}
