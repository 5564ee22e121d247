import { set } from '../memory';
import { valueOf } from './lanes';

/** @shared */
export const enum Operation { add, subtract, multiply, divide, and, or, xor }

@inline
function apply<T>(operation: i32, left: v128, right: v128): v128 {
  if (operation == Operation.add) return v128.add<T>(left, right);
  if (operation == Operation.subtract) return v128.sub<T>(left, right);
  if (sizeof<T>() > 1) {
    if (operation == Operation.multiply) return v128.mul<T>(left, right);
  }
  if (isFloat<T>()) return v128.div<T>(left, right);
  else return operation == Operation.and ? v128.and(left, right) : operation == Operation.or ? v128.or(left, right) : v128.xor(left, right);
}

@inline
function applyToAll<T>(operation: i32, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  for (const end = target + count * sizeof<T>(); target < end; target += 32, left += leftStep * 32, right += rightStep * 32) {
    v128.store(target, apply<T>(operation, v128.load(left), v128.load(right)));
    v128.store(target, apply<T>(operation, v128.load(left, 16), v128.load(right, 16)), 16);
  }
}

/** Most processors have no vector instruction for this, and its stand-in is slower than a plain one. */
function multiplyWords(left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  for (const end = target + count * 8; target < end; target += 16, left += leftStep * 16, right += rightStep * 16) {
    store<u64>(target, load<u64>(left) * load<u64>(right));
    store<u64>(target, load<u64>(left, 8) * load<u64>(right, 8), 8);
  }
}

/** Integers wrap. Only floats divide, only integers combine their bits, and bytes do not multiply. @kernel T=unsigned,float */
export function combineNumbers<T>(operation: i32, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  if (operation == Operation.add) applyToAll<T>(Operation.add, left, leftStep, right, rightStep, count, target);
  else if (operation == Operation.subtract) applyToAll<T>(Operation.subtract, left, leftStep, right, rightStep, count, target);
  else if (operation == Operation.multiply && sizeof<T>() == 8 && isInteger<T>()) multiplyWords(left, leftStep, right, rightStep, count, target);
  else if (operation == Operation.multiply) applyToAll<T>(Operation.multiply, left, leftStep, right, rightStep, count, target);
  else applyToAll<T>(operation, left, leftStep, right, rightStep, count, target);
}

/** The least value of a signed type stays as it is, which read as unsigned is right. @kernel T=signed,float */
export function absoluteNumbers<T>(source: usize, count: usize, target: usize): void {
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += 16) {
    v128.store(target + offset, v128.abs<T>(v128.load(source + offset)));
  }
}

/** Shifts by u64 distances. One that is the width or more gives 0. @kernel T=integer */
export function shiftBits<T>(isLeft: bool, source: usize, sourceStep: usize, distances: usize, distanceStep: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = valueOf<T>(source, sourceStep, row);
    const distance = valueOf<u64>(distances, distanceStep, row);
    const shifted: T = isLeft ? value << <T>distance : value >> <T>distance;
    set<T>(target, row, select<T>(shifted, 0, distance < <u64>(sizeof<T>() * 8)));
  }
}

/** No i64 value is further from zero than this, which is at most twice the furthest. */
function boundOf(values: usize, step: usize, count: usize): f64 {
  let bits = i64x2.splat(0);
  let row: usize = 0;
  if (step == 0) count = min<usize>(count, 1);
  for (; row + 2 <= count; row += 2) bits = v128.or(bits, i64x2.abs(v128.load(values + row * 8)));
  const last = row < count ? abs(load<i64>(values + row * 8)) : 0;
  return <f64>(<u64>(i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1) | last));
}

function addScaled(left: usize, leftStep: usize, leftFactor: i64, right: usize, rightStep: usize, rightFactor: i64, count: usize, target: usize): void {
  for (const end = target + count * 8; target < end; target += 8, left += leftStep * 8, right += rightStep * 8) {
    store<i64>(target, load<i64>(left) * leftFactor + load<i64>(right) * rightFactor);
  }
}

/**
 * Adds, subtracts, multiplies or divides i64 values, each scaled by its side's factor first. Gives false if a divisor is
 * zero or a number may have passed `limit`, in which case the caller must work it out exactly. @kernel
 */
export function combineDecimals(operation: i32, left: usize, leftStep: usize, leftFactor: i64, right: usize, rightStep: usize, rightFactor: i64, limit: f64, count: usize, target: usize): bool {
  // Mostly all the numbers are far from the limit, and no row needs a check of its own.
  const leftBound = boundOf(left, leftStep, count) * <f64>leftFactor;
  const rightBound = boundOf(right, rightStep, count) * <f64>rightFactor;
  if (operation != Operation.divide && leftBound + rightBound < limit && (operation != Operation.multiply || leftBound * rightBound < limit)) {
    if (operation == Operation.multiply) multiplyWords(left, leftStep, right, rightStep, count, target);
    else addScaled(left, leftStep, leftFactor, right, rightStep, operation == Operation.add ? rightFactor : -rightFactor, count, target);
    return true;
  }
  let isSafe = true;
  for (let row: usize = 0; row < count; row++) {
    const first = valueOf<i64>(left, leftStep, row);
    const second = valueOf<i64>(right, rightStep, row);
    const firstSize = abs(<f64>first) * <f64>leftFactor;
    const secondSize = abs(<f64>second) * <f64>rightFactor;
    isSafe &= firstSize + secondSize < limit;
    if (operation == Operation.multiply) {
      isSafe &= firstSize * secondSize < limit;
      set<i64>(target, row, first * second);
    } else if (operation == Operation.divide) {
      if (!isSafe || second == 0) return false;
      set<i64>(target, row, (first * leftFactor) / (second * rightFactor));
    } else {
      set<i64>(target, row, first * leftFactor + second * (operation == Operation.add ? rightFactor : -rightFactor));
    }
  }
  return isSafe;
}
