// Each kernel chooses rows from runs of equal keys. Run `n` has the rows from `bounds[n]` up to `bounds[n + 1]`.

/** For each run, the last of the rows that have its greatest version. @kernel T=integer */
export function pickNewestRows<T>(versions: usize, bounds: usize, runCount: usize, target: usize): void {
  for (let run: usize = 0; run < runCount; run++) {
    const end = <usize>load<u32>(bounds + run * 4, 4);
    let newest = <usize>load<u32>(bounds + run * 4);
    for (let row = newest + 1; row < end; row++) {
      newest = select<usize>(row, newest, load<T>(versions + row * sizeof<T>()) >= load<T>(versions + newest * sizeof<T>()));
    }
    store<u32>(target + run * 4, <u32>newest);
  }
}

/**
 * Keeps a run's first cancel row unless it has more states, and its last state row unless it has more cancels. A
 * balanced run that ends in a cancel leaves nothing. `surplus` is added to the first run's balance. Gives the count.
 * @kernel
 */
export function pickUncollapsedRows(
  signs: usize,
  bounds: usize,
  runCount: usize,
  surplus: f64,
  keepsCancels: u32,
  target: usize,
): u32 {
  let count: usize = 0;
  for (let run: usize = 0; run < runCount; run++) {
    const end = load<u32>(bounds + run * 4, 4);
    let balance: i64 = run == 0 ? <i64>surplus : 0;
    let firstCancel = end;
    let lastState = end;
    for (let row = load<u32>(bounds + run * 4); row < end; row++) {
      const sign = load<i8>(signs + <usize>row);
      balance += sign;
      if (sign > 0) lastState = row;
      else if (firstCancel == end) firstCancel = row;
    }
    if (balance == 0 && lastState != end - 1) continue;
    if (balance <= 0 && keepsCancels != 0) store<u32>(target + 4 * count++, firstCancel);
    if (balance >= 0) store<u32>(target + 4 * count++, lastState);
  }
  return <u32>count;
}

/** Within a run, a row and the latest kept row of another sign remove each other. Gives the count. @kernel */
export function pickUnpairedRows(signs: usize, bounds: usize, runCount: usize, target: usize): u32 {
  let count: usize = 0;
  for (let run: usize = 0; run < runCount; run++) {
    const end = load<u32>(bounds + run * 4, 4);
    const floor = count;
    let keptSign: i8 = 0;
    for (let row = load<u32>(bounds + run * 4); row < end; row++) {
      const sign = load<i8>(signs + <usize>row);
      if (count > floor && sign != keptSign) {
        count--;
      } else {
        keptSign = sign;
        store<u32>(target + 4 * count++, row);
      }
    }
  }
  return <u32>count;
}

/** Sets `flags[row]` to 1 where a value of `width` bytes has a bit set, and leaves the other flags alone. @kernel */
export function markNonZeroValues(values: usize, width: usize, count: usize, flags: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let bits: u8 = 0;
    for (let byte: usize = 0; byte < width; byte++) bits |= load<u8>(values + row * width + byte);
    store<u8>(flags + row, load<u8>(flags + row) | <u8>(bits != 0));
  }
}
