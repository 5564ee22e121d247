/** `target[i] = source[rows[i]]`, for u32 `rows`. @kernel T=unsigned */
export function gather<T>(source: usize, rows: usize, count: i32, target: usize): void {
  for (let index: usize = 0; index < <usize>count; index++) {
    store<T>(target + index * sizeof<T>(), load<T>(source + <usize>load<u32>(rows + index * 4) * sizeof<T>()));
  }
}
