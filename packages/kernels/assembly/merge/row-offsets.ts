/** Writes `count` u64, counting up from `first`. @kernel */
export function fillRowOffsets(first: f64, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) store<u64>(target + row * 8, <u64>first + <u64>row);
}
