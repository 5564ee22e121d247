// Each kernel sets `starts[row]` to 1 where a row differs from the one before, and leaves the other flags alone.
import { EQUAL, NEITHER, test16 } from '../functions/lane-tests';
import { sameBytes } from '../memory';

@inline
function areEqual<T>(left: usize, right: usize): v128 {
  return test16<T>(EQUAL, NEITHER, i8x16.splat(0), left, right);
}

/** @kernel T=unsigned,float */
export function markChanges<T>(values: usize, count: usize, starts: usize): void {
  const ones = i8x16.splat(1);
  for (let row: usize = 1; row < count; row += 16) {
    const current = values + row * sizeof<T>();
    const previous = current - sizeof<T>();
    let same = areEqual<T>(previous, current);
    // To a key, one NaN equals another.
    if (isFloat<T>()) same = v128.or(same, v128.not(v128.or(areEqual<T>(previous, previous), areEqual<T>(current, current))));
    v128.store(starts + row, v128.or(v128.load(starts + row), v128.andnot(ones, same)));
  }
}

/** @kernel */
export function markStringChanges(offsets: usize, bytes: usize, count: usize, starts: usize): void {
  for (let row: usize = 1; row < count; row++) {
    const previous = <usize>load<u32>(offsets + row * 4 - 4);
    const current = <usize>load<u32>(offsets + row * 4);
    const length = <usize>load<u32>(offsets + row * 4, 4) - current;
    if (length != current - previous || !sameBytes(bytes + previous, bytes + current, length)) {
      store<u8>(starts + row, 1);
    }
  }
}

/** Numbers the runs that those flags start, going on from `last`, and writes each row's. @kernel */
export function numberRuns(starts: usize, count: usize, last: u32, numbers: usize): void {
  for (let row: usize = 0; row < count; row++) {
    last += load<u8>(starts + row);
    store<u32>(numbers + row * 4, last);
  }
}
