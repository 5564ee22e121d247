// Integers and Decimals of 128 and 256 bits, by kernels. Each function gives `undefined` if some value is too near the
// end of its type for them, or otherwise needs the general path.

import type { Arena } from '@mt/kernels';
import { kernels, Operation, type ScalarCall, scalars, type WideArgument } from '@mt/kernels/internal';
import { type Column, constantColumn, type FixedColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { runScalar } from '../scalars/run-scalar.js';
import { integerType } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { isSigned } from '../types/predicates.js';
import { writeWide } from '../values/wide.js';
import { convertNumbers } from './convert-numbers.js';
import { MAX_INT64_DIGITS } from './wide-decimals.js';

/** Leaves room for the rounding of the floats with which the kernels watch for overflow. */
const SAFE_SHARE = 0.999;

function limitOf(type: FixedType): number {
  return 2 ** (type.width * 8 - Number(isSigned(type))) * SAFE_SHARE;
}

/** The result, unless the kernel turned some row down. */
export function ifAllDone(call: ScalarCall, type: DataType, rowCount: number, arena: Arena): FixedColumn | undefined {
  const { column, statuses } = runScalar(call, type, rowCount, arena);
  return statuses ? undefined : (column as FixedColumn);
}

/** Works on the one value of a constant, which stays one. */
function onStored(column: Column, work: (stored: FixedColumn) => FixedColumn | undefined): Column | undefined {
  if (column.kind !== 'constant') return work(column as FixedColumn);
  const value = work(column.value as FixedColumn);
  return value && constantColumn(value, column.length);
}

/** The stored numbers in another width. Unless it `checks`, they wrap. */
export function resizeIntegers(
  column: Column,
  from: FixedType,
  to: FixedType,
  checks: boolean,
  arena: Arena,
): Column | undefined {
  const holdsAll = isSigned(from) === isSigned(to) ? to.width >= from.width : isSigned(to) && to.width > from.width;
  const limit = checks && !holdsAll ? limitOf(to) : 0;
  if (limit === 0 && from.width === to.width && from.width > 8) return column;
  const [source, target] = [from, to].map((type) => integerType(isSigned(type), Math.max(type.width, 8)));
  return onStored(column, (stored) => {
    const words = from.element ? convertNumbers(stored, from, source, arena) : stored;
    if (from.element && !to.element && limit === 0) {
      const wide = allocateFixed(to, stored.length, arena);
      kernels.widenIntegers(
        arena.address(words.data),
        stored.length,
        Number(isSigned(from)),
        to.width,
        wide.data.byteOffset,
      );
      return wide;
    }
    const call = scalars.resizeInteger(words, source.width, isSigned(from), limit, isSigned(to), target.width);
    const resized = ifAllDone(call, target, stored.length, arena);
    return resized && to.element ? convertNumbers(resized, target, to, arena) : resized;
  });
}

/** Both sides have the width of `type`. If it `checks`, they are signed. */
export function combineWide(
  operation: keyof typeof Operation,
  [left, right]: readonly WideArgument[],
  type: FixedType,
  checks: boolean,
  rowCount: number,
  arena: Arena,
): FixedColumn | undefined {
  const call =
    operation === 'divide'
      ? scalars.divideWide(left, right, type.width, isSigned(type), false)
      : scalars.combineWide(left, right, Operation[operation], type.width, checks ? limitOf(type) : 0);
  return ifAllDone(call, type, rowCount, arena);
}

/** The numbers as the signed wide type `to` holds them, times a power of ten. A negative power rounds toward zero. */
export function rescaleWide(
  column: Column,
  from: FixedType,
  to: FixedType,
  digits: number,
  arena: Arena,
): Column | undefined {
  let scaled = resizeIntegers(column, from, to, true, arena);
  for (let left = Math.abs(digits); scaled && left > 0; left -= MAX_INT64_DIGITS) {
    const factor = new Uint8Array(to.width);
    writeWide(factor, 0, to.width, 10n ** BigInt(Math.min(left, MAX_INT64_DIGITS)));
    scaled = onStored(scaled, (stored) =>
      combineWide(digits > 0 ? 'multiply' : 'divide', [stored, factor], to, true, stored.length, arena),
    );
  }
  return scaled;
}
