import { highProduct } from './integers';
import { get, set } from '../memory';
import { valueOf } from './lanes';

/** Gives false at a divisor of zero, or at `lowest` divided by -1. @kernel T=u32,i32,u64,i64 */
export function divideIntegers<T>(wantsRemainder: bool, left: usize, leftStep: usize, right: usize, rightStep: usize, lowest: i64, count: usize, target: usize): bool {
  for (let row: usize = 0; row < count; row++) {
    const dividend = valueOf<T>(left, leftStep, row);
    const divisor = valueOf<T>(right, rightStep, row);
    if (divisor == 0) return false;
    if (isSigned<T>()) {
      if (divisor == <T>-1 && (<i64>dividend == lowest || dividend == <T>1 << <T>(sizeof<T>() * 8 - 1))) return false;
    }
    set<T>(target, row, wantsRemainder ? dividend % divisor : dividend / divisor);
  }
  return true;
}

// Division by a constant of 2 or more is a multiplication by its reciprocal, after Granlund and Montgomery:
// with `high` the upper half of `n * magic`, the quotient is `(high + (n - high) / 2) >> shift`.

/** `multiple` is the dividend less the remainder. @shared */
export const enum DivisionResult { quotient, remainder, multiple }

/** Gives the quotient, the remainder, or else the dividend less the remainder. @kernel */
export function divideByConstant32(wanted: i32, source: usize, divisor: u32, magic: u32, shift: i32, count: usize, target: usize): void {
  const magics = i32x4.splat(magic);
  const divisors = i32x4.splat(divisor);
  for (let offset: usize = 0; offset < count * 4; offset += 16) {
    const values = v128.load(source + offset);
    const high = v128.shuffle<u32>(i64x2.extmul_low_i32x4_u(values, magics), i64x2.extmul_high_i32x4_u(values, magics), 1, 3, 5, 7);
    const quotients = i32x4.shr_u(i32x4.add(high, i32x4.shr_u(i32x4.sub(values, high), 1)), shift);
    const multiples = i32x4.mul(quotients, divisors);
    v128.store(target + offset, wanted == DivisionResult.quotient ? quotients : wanted == DivisionResult.remainder ? i32x4.sub(values, multiples) : multiples);
  }
}

/** @kernel */
export function divideByConstant64(wanted: i32, source: usize, divisor: u64, magic: u64, shift: i32, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = get<u64>(source, row);
    const high = highProduct(value, magic);
    const quotient = (high + ((value - high) >> 1)) >> <u64>shift;
    set<u64>(target, row, wanted == DivisionResult.quotient ? quotient : wanted == DivisionResult.remainder ? value - quotient * divisor : quotient * divisor);
  }
}

/** Divides i64 values by a positive constant, rounding down. @kernel */
export function divideRoundingDown(source: usize, divisor: i64, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const value = get<i64>(source, row);
    const sign = value >> 63;
    set<i64>(target, row, <i64>(<u64>(value ^ sign) / <u64>divisor) ^ sign);
  }
}
