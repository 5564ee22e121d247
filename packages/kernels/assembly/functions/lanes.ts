// Kernels here take each operand as an address and a step. A column has step 1. A constant has step 0, and its value
// is there 16 times, so that one loop serves both.

@inline
export function addressOf<T>(operand: usize, step: usize, row: usize): usize {
  return operand + row * step * sizeof<T>();
}

@inline
export function valueOf<T>(operand: usize, step: usize, row: usize): T {
  return load<T>(addressOf<T>(operand, step, row));
}

/** WebAssembly cannot order unsigned 64-bit lanes, but flipping the top bits makes their order a signed one. */
@inline
export function lanesLess<T>(left: v128, right: v128): v128 {
  if (sizeof<T>() == 8 && isInteger<T>() && !isSigned<T>()) {
    const top = i64x2.splat(i64.MIN_VALUE);
    return i64x2.lt_s(v128.xor(left, top), v128.xor(right, top));
  } else {
    return v128.lt<T>(left, right);
  }
}
