// The casts that run on whole columns. The rest go value by value.

import type { Arena } from '@mt/kernels';
import { kernels, type ScalarCall, scalars } from '@mt/kernels/internal';
import { type FixedColumn, type FlatColumn, fixedColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { runScalar } from '../scalars/run-scalar.js';
import { TIME_LIMITS } from '../time/calendar.js';
import { integerType, types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { isClockTime, isFixed, isInteger, isSigned, isTime, scaleOf } from '../types/predicates.js';
import { convertNumbers, type Numbers, nonZeroMask } from './convert-numbers.js';
import { MAX_INT64_DIGITS, narrowed, narrowType, widened } from './wide-decimals.js';
import { ifAllDone, rescaleWide, resizeIntegers } from './wide-integers.js';

/** Gives `undefined` if some value needs the general path, which also words the error. */
export type KernelCast = (column: FixedColumn, arena: Arena) => FlatColumn | undefined;

function hasElement(type: DataType): type is Numbers {
  return isFixed(type) && type.element !== undefined;
}

function floatsToIntegers(from: Numbers, to: Numbers): KernelCast {
  return (column, arena) => {
    const allFit = kernels.floatsFitIntegers[from.element as 'f32' | 'f64'](arena.address(column.data), column.length);
    return allFit ? convertNumbers(column, from, to, arena) : undefined;
  };
}

function rescaleIntegers(from: Numbers, to: Numbers): KernelCast {
  const digits = scaleOf(to) - scaleOf(from);
  const factor = 10n ** BigInt(Math.abs(digits));
  const limit = ((1n << BigInt(to.width * 8 - 1)) - 1n) / (digits > 0 ? factor : 1n);
  return (column, arena) => {
    const source = arena.address(convertNumbers(column, from, types.Int64, arena).data);
    const scaled = allocateFixed(types.Int64, column.length, arena);
    const allFit = kernels.rescaleIntegers(
      source,
      column.length,
      factor,
      Number(digits < 0),
      limit,
      Number(isSigned(from)),
      scaled.data.byteOffset,
    );
    return allFit ? convertNumbers(scaled, types.Int64, to, arena) : undefined;
  };
}

/** For a Decimal, a DateTime64, or a wide integer whose values fit 64 bits. */
function scaleFloats(from: Numbers, to: FixedType): KernelCast {
  const limit = 2 ** (Math.min(to.width, 8) * 8 - 1);
  return (column, arena) => {
    const call = scalars.scaleFloat[from.element as 'f32' | 'f64'](column, 10 ** scaleOf(to), limit);
    const scaled = ifAllDone(call, to.element ? to : types.Int64, column.length, arena);
    return scaled && !to.element ? (resizeIntegers(scaled, types.Int64, to, false, arena) as FixedColumn) : scaled;
  };
}

/** The bounds of the i64 values that stand for values of both integer types. */
export function sharedRange(from: FixedType, to: FixedType): [least: bigint, most: bigint] {
  const bits = Math.min(...[from, to].map((type) => type.width * 8 - Number(isSigned(type))), 63);
  const most = (1n << BigInt(bits)) - 1n;
  return [isSigned(from) && isSigned(to) ? -most - 1n : 0n, most];
}

function decimalsToIntegers(from: Numbers, to: Numbers): KernelCast {
  const wholeParts = rescaleIntegers(from, types.Int64 as Numbers);
  return (column, arena) => {
    const whole = wholeParts(column, arena);
    return whole && ifAllDone(scalars.integerWithin(whole, ...sharedRange(types.Int64, to)), to, column.length, arena);
  };
}

/** A number outside the type's range becomes its edge. */
function secondsToTimes(from: Numbers, to: Numbers): KernelCast {
  const { min, max } = TIME_LIMITS[to.kind as 'DateTime' | 'DateTime64'];
  return (column, arena) =>
    ifAllDone(scalars.clampInteger(column, isSigned(from), min, max, 10 ** scaleOf(to)), to, column.length, arena);
}

/** Below this, a float tells every Decimal of the same scale from its neighbours. */
const MAX_EXACT_SCALED = 1e15;

/** Cuts the digits of each float's shortest text, for floats with few enough of them. */
export function writtenFloatsToDecimals(from: DataType, to: DataType): KernelCast | undefined {
  const target = narrowType(to);
  if (from.name !== 'Float64' || to.kind !== 'Decimal' || !hasElement(target) || to.scale > MAX_INT64_DIGITS)
    return undefined;
  const factor = 10 ** to.scale;
  const limit = Math.min(10 ** to.precision, MAX_EXACT_SCALED);
  return (column, arena) => {
    const floats = column.data as Float64Array;
    const scaled = arena.array(Float64Array, column.length);
    for (let row = 0; row < scaled.length; row++) {
      const nearest = Math.round(floats[row] * factor);
      if (!(Math.abs(nearest) < limit)) return undefined;
      scaled[row] = Math.abs(nearest / factor) > Math.abs(floats[row]) ? nearest - Math.sign(nearest) : nearest;
    }
    return widened(convertNumbers(fixedColumn(scaled), types.Float64, target, arena), to, arena);
  };
}

function decimalsToFloats(from: Numbers, to: Numbers): KernelCast {
  return (column, arena) => {
    const floats = convertNumbers(column, from, types.Float64, arena);
    kernels.divideFloatsInPlace(floats.data.byteOffset, column.length, 10 ** scaleOf(from));
    return convertNumbers(floats, types.Float64, to, arena);
  };
}

function keepsNumber(from: Numbers, to: Numbers): boolean {
  if (to.kind === 'Integer' || to.kind === 'Interval' || to.kind === 'Float') return !('scale' in from);
  if (to.kind === 'Date' || to.kind === 'Date32')
    return from.kind === 'Date' || (isInteger(from) && !isSigned(from) && from.width <= 2);
  if (to.kind === 'DateTime')
    return from.kind === 'DateTime' || (isInteger(from) && !isSigned(from) && from.width <= 4);
  return to.kind === 'IPv4' && isInteger(from);
}

function clockTimeCast(from: Numbers, to: Numbers): KernelCast | undefined {
  if (isInteger(from)) return secondsToTimes(from, to);
  return isClockTime(from) ? rescaleIntegers(from, to) : undefined;
}

function nativeCast(from: DataType, to: DataType): KernelCast | undefined {
  if (!hasElement(from) || !hasElement(to)) return undefined;
  if (isClockTime(to)) return clockTimeCast(from, to);
  if (to.kind === 'Bool') return (column, arena) => fixedColumn(nonZeroMask(column, from, arena));
  if (from.kind === 'Float' && to.kind === 'Integer') return floatsToIntegers(from, to);
  if (from.kind === 'Float' && 'scale' in to) return scaleFloats(from, to);
  if (from.kind !== 'Float' || to.kind === 'Float') {
    if (keepsNumber(from, to)) return (column, arena) => convertNumbers(column, from, to, arena);
  }
  if ('scale' in from && to.kind === 'Integer') return decimalsToIntegers(from, to);
  if (isInteger(from) && isTime(to)) return secondsToTimes(from, to);
  if ('scale' in from && to.kind === 'Float') return decimalsToFloats(from, to);
  const isScaled =
    'scale' in from ||
    (isInteger(from) && to.kind === 'Decimal') ||
    (from.kind === 'DateTime' && to.kind === 'DateTime64');
  return isScaled && 'scale' in to && Math.abs(to.scale - scaleOf(from)) <= MAX_INT64_DIGITS
    ? rescaleIntegers(from, to)
    : undefined;
}

const isIntegral = (type: DataType): type is FixedType => type.kind === 'Decimal' || isInteger(type);

/** One of the types is of over 64 bits. A number that does not fit wraps, unless either is a Decimal. */
function wideCast(from: DataType, to: DataType): KernelCast | undefined {
  if (from.kind === 'Float' && isIntegral(to) && !to.element) return scaleFloats(from as Numbers, to);
  if (!isIntegral(from)) return undefined;
  const isWide = !from.element;
  if (isWide && to.kind === 'Float')
    return (column, arena) =>
      ifAllDone(scalars.wideToFloat(column, from.width, isSigned(from), 10 ** scaleOf(from)), to, column.length, arena);
  if (!isIntegral(to) || to.kind === 'Bool' || (!isWide && to.element)) return undefined;
  if (isInteger(from) && isInteger(to))
    return (column, arena) => resizeIntegers(column, from, to, false, arena) as FixedColumn;
  const work = integerType(true, Math.max(from.width, to.width));
  return (column, arena) => {
    const scaled = rescaleWide(column, from, work, scaleOf(to) - scaleOf(from), arena);
    return scaled && (resizeIntegers(scaled, work, to, true, arena) as FixedColumn | undefined);
  };
}

function changeOfLayout(from: DataType, to: DataType): ((column: FixedColumn) => ScalarCall) | undefined {
  if (from.kind === 'IPv4' && to.kind === 'IPv6') return scalars.mapIPv4;
  return from.kind === 'FixedString' && to.kind === 'String' ? scalars.withoutPadding : undefined;
}

export function kernelCast(from: DataType, to: DataType): KernelCast | undefined {
  const change = changeOfLayout(from, to);
  if (change) return (column, arena) => runScalar(change(column), to, column.length, arena).column;
  const narrow = nativeCast(narrowType(from), narrowType(to));
  const wide = wideCast(from, to);
  if (!narrow) return wide;
  return (column, arena) => {
    const source = narrowed(column, from, arena);
    const result = source && narrow(source, arena);
    return result?.kind === 'fixed' ? widened(result, to, arena) : (result ?? wide?.(column, arena));
  };
}
