// GCD stores the greatest common divisor of the values, read as unsigned, and then each value divided by it.

/** Writes `count + 1` values. @kernel T=unsigned */
export function gcdEncode<T>(source: usize, count: usize, target: usize): void {
  let divisor: u64 = 0;
  for (let index: usize = 0; index < count && divisor !== 1; index++) {
    let rest = divisor;
    divisor = <u64>load<T>(source + index * sizeof<T>());
    while (rest !== 0) {
      const remainder = divisor % rest;
      divisor = rest;
      rest = remainder;
    }
  }
  store<T>(target, <T>divisor);
  if (divisor <= 1) {
    memory.copy(target + sizeof<T>(), source, count * sizeof<T>());
    return;
  }
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += sizeof<T>()) {
    store<T>(target + offset, <T>(<u64>load<T>(source + offset) / divisor), sizeof<T>());
  }
}

/** Reads `count + 1` values. @kernel T=unsigned */
export function gcdDecode<T>(source: usize, count: usize, target: usize): void {
  const divisor = max<u64>(<u64>load<T>(source), 1);
  for (let offset: usize = 0; offset < count * sizeof<T>(); offset += sizeof<T>()) {
    store<T>(target + offset, <T>(<u64>load<T>(source + offset, sizeof<T>()) * divisor));
  }
}
