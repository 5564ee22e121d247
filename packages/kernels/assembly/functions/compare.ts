// A comparison is given as the set of outcomes that make it true, one bit for each.
import { orderOfBytes, sameBytes } from '../memory';
import { EQUAL, GREATER, LEFT, LESS, NEITHER, RIGHT, test16, UNORDERED } from './lane-tests';
import { valueOf } from './lanes';

@inline
function testRows<T>(outcomes: i32, invert: bool, constant: i32, left: usize, leftStep: usize, right: usize, count: usize, target: usize): void {
  const value = v128.load(constant == LEFT ? left : right);
  const ones = i8x16.splat(1);
  const flips = i8x16.splat(<i8>invert);
  for (const end = target + count; target < end; target += 16) {
    v128.store(target, v128.xor(v128.and(test16<T>(outcomes, constant, value, left, right), ones), flips));
    left += leftStep * 16 * sizeof<T>();
    right += 16 * sizeof<T>();
  }
}

@inline
function testAll<T>(outcomes: i32, invert: bool, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  if (rightStep == 0) testRows<T>(outcomes, invert, RIGHT, left, leftStep, right, count, target);
  else if (leftStep == 0) testRows<T>(outcomes, invert, LEFT, left, 0, right, count, target);
  else testRows<T>(outcomes, invert, NEITHER, left, 1, right, count, target);
}

/** Takes the outcomes of `=`, `!=`, `<` or `<=`; for the others, swap the operands. @kernel T=number */
export function compareNumbers<T>(outcomes: i32, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  if (outcomes == EQUAL || (outcomes & GREATER) != 0) {
    testAll<T>(EQUAL, outcomes != EQUAL, left, leftStep, right, rightStep, count, target);
  } else if (isFloat<T>()) {
    if (outcomes == LESS) testAll<T>(LESS, false, left, leftStep, right, rightStep, count, target);
    else testAll<T>(LESS | EQUAL, false, left, leftStep, right, rightStep, count, target);
  } else {
    const swap = outcomes != LESS;
    testAll<T>(LESS, swap, swap ? right : left, swap ? rightStep : leftStep, swap ? left : right, swap ? leftStep : rightStep, count, target);
  }
}

@inline
function outcomeOf<T>(left: T, right: T): i32 {
  return 1 << (<i32>(left >= right) + <i32>(left > right));
}

@inline
function mixedOutcome<Left, Right>(left: Left, right: Right): i32 {
  if (isFloat<Right>()) {
    if (isNaN<f64>(<f64>right)) return UNORDERED;
    // Rounding keeps order, so only a tie needs the integers. The float may then be one past the type's range.
    if (<f64>left != <f64>right) return outcomeOf<f64>(<f64>left, <f64>right);
    if (<f64>right >= (isSigned<Left>() ? 9223372036854775808.0 : 18446744073709551616.0)) return LESS;
    return outcomeOf<Left>(left, <Left>right);
  } else {
    return left < 0 ? LESS : outcomeOf<u64>(<u64>left, <u64>right);
  }
}

/** Compares exactly where no type holds both sides. @kernel Left=i64,u64 Right=u64,f64 */
export function compareMixedNumbers<Left, Right>(outcomes: i32, left: usize, leftStep: usize, right: usize, rightStep: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const outcome = mixedOutcome<Left, Right>(valueOf<Left>(left, leftStep, row), valueOf<Right>(right, rightStep, row));
    store<u8>(target + row, <u8>((outcome & outcomes) != 0));
  }
}

/** The left operand is a column. @kernel */
export function compareStrings(outcomes: i32, leftOffsets: usize, leftBytes: usize, rightOffsets: usize, rightBytes: usize, rightStep: usize, count: usize, target: usize): void {
  const isEquality = ((outcomes & LESS) != 0) == ((outcomes & GREATER) != 0);
  for (let row: usize = 0; row < count; row++, leftOffsets += 4, rightOffsets += rightStep * 4) {
    const left = leftBytes + load<u32>(leftOffsets);
    const right = rightBytes + load<u32>(rightOffsets);
    const leftSize = load<u32>(leftOffsets, 4) - load<u32>(leftOffsets);
    const rightSize = load<u32>(rightOffsets, 4) - load<u32>(rightOffsets);
    let outcome = LESS;
    if (!isEquality) outcome = outcomeOf<i32>(orderOfBytes(left, leftSize, right, rightSize), 0);
    else if (leftSize == rightSize) outcome = 1 << <i32>sameBytes(left, right, leftSize);
    store<u8>(target + row, <u8>((outcome & outcomes) != 0));
  }
}
