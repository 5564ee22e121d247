import { get, set } from '../memory';

/**
 * Adds to each u32 moment the shift of the span in which it lies. `starts` ascend from 0, and `spanCount` is a power of
 * two, so the search takes the same steps for every row and has no branch to mispredict. @kernel
 */
export function shiftBySpan(moments: usize, count: usize, starts: usize, shifts: usize, spanCount: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const moment = get<u32>(moments, row);
    let span: usize = 0;
    for (let stride = spanCount >> 1; stride > 0; stride >>= 1) {
      span += stride & (0 - <usize>(get<u32>(starts, span + stride) <= moment));
    }
    set<u32>(target, row, moment + get<u32>(shifts, span));
  }
}
