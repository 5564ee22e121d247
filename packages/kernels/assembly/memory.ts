// Small helpers for kernels that work on arrays and byte strings.

@inline
export function get<T>(array: usize, index: usize): T {
  return load<T>(array + index * sizeof<T>());
}

@inline
export function set<T>(array: usize, index: usize, value: T): void {
  store<T>(array + index * sizeof<T>(), value);
}

/** A bit for each of 64 bytes that are all ones or all zeros. */
@inline
export function bitsOfMarks(first: v128, second: v128, third: v128, fourth: v128): u64 {
  const low = <u32>(i8x16.bitmask(first) | (i8x16.bitmask(second) << 16));
  const high = <u32>(i8x16.bitmask(third) | (i8x16.bitmask(fourth) << 16));
  return <u64>low | (<u64>high << 32);
}

/** Copies in steps of 16 bytes, so it may write up to 16 bytes too many. `memory.copy` is slow for short runs. */
@inline
export function copyLoosely(target: usize, source: usize, size: usize): void {
  let offset: usize = 0;
  do {
    v128.store(target + offset, v128.load(source + offset));
    offset += 16;
  } while (offset < size);
}

/** Copies exactly `size` bytes, by moves that overlap at the end. */
@inline
export function copyExactly(target: usize, source: usize, size: usize): void {
  if (size >= 16) {
    for (let offset: usize = 0; offset < size - 16; offset += 16) v128.store(target + offset, v128.load(source + offset));
    v128.store(target + size - 16, v128.load(source + size - 16));
  } else if (size >= 8) {
    store<u64>(target, load<u64>(source));
    store<u64>(target + size - 8, load<u64>(source + size - 8));
  } else if (size >= 4) {
    store<u32>(target, load<u32>(source));
    store<u32>(target + size - 4, load<u32>(source + size - 4));
  } else if (size > 0) {
    store<u8>(target, load<u8>(source));
    store<u8>(target + (size >> 1), load<u8>(source + (size >> 1)));
    store<u8>(target + size - 1, load<u8>(source + size - 1));
  }
}

/** Whether two runs of `size` bytes are the same. */
@inline
export function sameBytes(left: usize, right: usize, size: usize): bool {
  let offset: usize = 0;
  for (; offset + 16 < size; offset += 16) {
    if (v128.any_true(v128.xor(v128.load(left + offset), v128.load(right + offset)))) return false;
  }
  const differing = i8x16.bitmask(i8x16.ne(v128.load(left + offset), v128.load(right + offset)));
  return (differing & ((1 << <i32>(size - offset)) - 1)) == 0;
}

/** Negative, zero or positive, as the left byte string sorts before, with or after the right one. */
@inline
export function orderOfBytes(left: usize, leftSize: usize, right: usize, rightSize: usize): i32 {
  const shared = min(leftSize, rightSize);
  for (let offset: usize = 0; offset < shared; offset += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(left + offset), v128.load(right + offset)));
    if (differing == 0) continue;
    const first = offset + <usize>ctz(differing);
    if (first >= shared) break;
    return <i32>load<u8>(left + first) - <i32>load<u8>(right + first);
  }
  return <i32>(leftSize > rightSize) - <i32>(leftSize < rightSize);
}
