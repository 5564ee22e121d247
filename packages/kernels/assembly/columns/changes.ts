// Each kernel sets `starts[row]` to 1 where a row differs from the one before, and leaves the other flags alone.

/** @kernel T=unsigned,float */
export function markChanges<T>(values: usize, count: usize, starts: usize): void {
  for (let row: usize = 1; row < count; row++) {
    const previous = load<T>(values + (row - 1) * sizeof<T>());
    const current = load<T>(values + row * sizeof<T>());
    // To a key, one NaN equals another.
    const differs = previous != current && (previous == previous || current == current);
    store<u8>(starts + row, load<u8>(starts + row) | <u8>differs);
  }
}

/** @kernel */
export function markStringChanges(offsets: usize, bytes: usize, count: usize, starts: usize): void {
  for (let row: usize = 1; row < count; row++) {
    const previous = <usize>load<u32>(offsets + row * 4 - 4);
    const current = <usize>load<u32>(offsets + row * 4);
    const length = <usize>load<u32>(offsets + row * 4, 4) - current;
    if (length != current - previous || memory.compare(bytes + previous, bytes + current, length) != 0) {
      store<u8>(starts + row, 1);
    }
  }
}
