// Compares numbers of any width, 16 rows at a time.
import { lanesLess } from './lanes';

/** A comparison is the set of outcomes that make it true, one bit for each. @shared */
export const LESS = 1;
/** @shared */
export const EQUAL = 2;
/** @shared */
export const GREATER = 4;
/** One side is NaN. @shared */
export const UNORDERED = 8;

// Which operand is a constant. That one is given as `value`, and so stays in a register.
export const NEITHER = 0;
export const LEFT = 1;
export const RIGHT = 2;

@inline
function test<T>(outcomes: i32, constant: i32, value: v128, leftAddress: usize, rightAddress: usize, offset: usize): v128 {
  const left = constant == LEFT ? value : v128.load(leftAddress + offset);
  const right = constant == RIGHT ? value : v128.load(rightAddress + offset);
  if (outcomes == EQUAL) return v128.eq<T>(left, right);
  if (isFloat<T>()) {
    if (outcomes != LESS) return v128.le<T>(left, right);
  }
  return lanesLess<T>(left, right);
}

/** Four rows, in lanes of 32 bits. A lane is all ones or all zeros, so narrowing its halves keeps it. */
@inline
function test4<T>(outcomes: i32, constant: i32, value: v128, left: usize, right: usize, row: usize): v128 {
  const first = test<T>(outcomes, constant, value, left, right, row * sizeof<T>());
  if (sizeof<T>() == 4) return first;
  return i16x8.narrow_i32x4_s(first, test<T>(outcomes, constant, value, left, right, row * sizeof<T>() + 16));
}

/** Eight rows, in lanes of 16 bits. */
@inline
function test8<T>(outcomes: i32, constant: i32, value: v128, left: usize, right: usize, row: usize): v128 {
  if (sizeof<T>() == 2) return test<T>(outcomes, constant, value, left, right, row * 2);
  else return i16x8.narrow_i32x4_s(test4<T>(outcomes, constant, value, left, right, row), test4<T>(outcomes, constant, value, left, right, row + 4));
}

/** A byte of all ones for each of 16 rows that has one of the outcomes: equal, less, or for floats either. */
@inline
export function test16<T>(outcomes: i32, constant: i32, value: v128, left: usize, right: usize): v128 {
  if (sizeof<T>() == 1) return test<T>(outcomes, constant, value, left, right, 0);
  else return i8x16.narrow_i16x8_s(test8<T>(outcomes, constant, value, left, right, 0), test8<T>(outcomes, constant, value, left, right, 8));
}
