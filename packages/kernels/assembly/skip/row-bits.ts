// Rows as the bits of a bitmap.
import { appendRows } from '../columns/rows';

/** Lists the rows whose bits are set in `count` u32 words, where the first bit is `firstRow`. Gives their number. @kernel */
export function listRowBits(words: usize, count: u32, firstRow: i32, target: usize): i32 {
  let next = target;
  for (let index: u32 = 0; index < count; index++) {
    const word = load<u32>(words + index * 4);
    if (word == 0) continue;
    for (let bit: u32 = 0; bit < 32; bit += 8) next = appendRows(next, <usize>(firstRow + index * 32 + bit), (word >> bit) & 255);
  }
  return <i32>((next - target) >> 2);
}
