// The casts that run on whole columns. The rest go value by value.
import type { Arena } from '@mt/kernels';
import { heapView, kernels } from '@mt/kernels/internal';
import { type FixedColumn, type FlatColumn, fixedColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { types } from '../types/constructors.js';
import type { DataType, Element, FixedType } from '../types/data-type.js';
import { arrayClassFor, type UnsignedElement, unsignedOfWidth } from '../types/elements.js';
import { isFixed, isInteger, isSigned } from '../types/predicates.js';
import { scaleOf } from './convert-scalar.js';
import { MAX_INT64_DIGITS, narrowed, narrowType, widened } from './wide-decimals.js';

/** Gives `undefined` if some value needs the general path, which also words the error. */
export type KernelCast = (column: FixedColumn, arena: Arena) => FlatColumn | undefined;

type Numbers = FixedType & { readonly element: Element };

function hasElement(type: DataType): type is Numbers {
  return isFixed(type) && type.element !== undefined;
}

/** The variant of a kernel that needs to tell only floats from integers. */
function unsignedOrFloat({ element, width }: Numbers): UnsignedElement | 'f32' | 'f64' {
  return element === 'f32' || element === 'f64' ? element : (unsignedOfWidth(width) as UnsignedElement);
}

/** Converts the stored numbers as C++ does, whatever they stand for. Both types have an `element`. */
export function convertNumbers(column: FixedColumn, from: FixedType, to: FixedType, arena: Arena): FixedColumn {
  if (from.element === to.element) return column;
  const source = arena.address(column.data);
  const target = unsignedOrFloat(to as Numbers);
  if (unsignedOrFloat(from as Numbers) === target)
    return fixedColumn(heapView(arrayClassFor(to), source, column.length));
  const converted = allocateFixed(to, column.length, arena);
  kernels.convertNumbers[from.element as Element][target](source, column.length, converted.data.byteOffset);
  return converted;
}

/** 1 for each value that is not zero. The type has an `element`. */
export function nonZeroMask(column: FixedColumn, type: FixedType, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, column.length);
  kernels.maskOfNonZero[unsignedOrFloat(type as Numbers)](arena.address(column.data), column.length, mask.byteOffset);
  return mask;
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

function floatsToDecimals(to: Numbers): KernelCast {
  const factor = 10 ** scaleOf(to);
  const limit = 2 ** (to.width * 8 - 1);
  return (column, arena) => {
    const floats = column.data as Float64Array;
    const scaled = arena.array(Float64Array, column.length);
    for (let row = 0; row < scaled.length; row++) {
      scaled[row] = floats[row] * factor;
      if (!(Math.abs(scaled[row]) < limit)) return undefined;
    }
    return convertNumbers(fixedColumn(scaled), types.Float64, to, arena);
  };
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

function nativeCast(from: DataType, to: DataType): KernelCast | undefined {
  if (!hasElement(from) || !hasElement(to)) return undefined;
  if (to.kind === 'Bool') return (column, arena) => fixedColumn(nonZeroMask(column, from, arena));
  if (from.kind === 'Float' && to.kind === 'Integer') return floatsToIntegers(from, to);
  if (from.name === 'Float64' && to.kind === 'Decimal') return floatsToDecimals(to);
  if (from.kind !== 'Float' || to.kind === 'Float') {
    if (keepsNumber(from, to)) return (column, arena) => convertNumbers(column, from, to, arena);
  }
  if ('scale' in from && to.kind === 'Float') return decimalsToFloats(from, to);
  const isScaled =
    'scale' in from ||
    (isInteger(from) && to.kind === 'Decimal') ||
    (from.kind === 'DateTime' && to.kind === 'DateTime64');
  return isScaled && 'scale' in to && Math.abs(to.scale - scaleOf(from)) <= MAX_INT64_DIGITS
    ? rescaleIntegers(from, to)
    : undefined;
}

export function kernelCast(from: DataType, to: DataType): KernelCast | undefined {
  const cast = nativeCast(narrowType(from), narrowType(to));
  if (!cast) return undefined;
  return (column, arena) => {
    const source = narrowed(column, from, arena);
    const result = source && cast(source, arena);
    return result?.kind === 'fixed' ? widened(result, to, arena) : result;
  };
}
