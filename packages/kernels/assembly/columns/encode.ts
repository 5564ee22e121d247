// Writes columns row by row, as RowBinary. A piece is one column's share of each row:
//   with `nulls`    a flag byte, and nothing more for a NULL
//   with `counts`   a varint of `counts[row + 1] - counts[row]`
//   then the bytes  from `offsets[row]` to `offsets[row + 1]`, or `width` of them if there are no offsets
// An address of 0 means that the array is absent.
import { copyExactly, get, set } from '../memory';

@inline
function lengthAt(offsets: usize, row: usize): u32 {
  return get<u32>(offsets, row + 1) - get<u32>(offsets, row);
}

/** Adds the size of a piece to each row's u32 in `sizes`. @kernel */
export function measurePiece(nulls: usize, counts: usize, offsets: usize, width: u32, count: usize, sizes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let size = offsets ? lengthAt(offsets, row) : width;
    if (counts) size += (38 - clz(lengthAt(counts, row) | 1)) / 7;
    if (nulls) size = load<u8>(nulls + row) ? 1 : size + 1;
    set<u32>(sizes, row, get<u32>(sizes, row) + size);
  }
}

/** Replaces each size with the sum of those before it, and gives the total, which may pass 32 bits. @kernel */
export function sizesToStarts(sizes: usize, count: usize): f64 {
  let total: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    const size = get<u32>(sizes, row);
    set<u32>(sizes, row, <u32>total);
    total += size;
  }
  return <f64>total;
}

/** Writes a piece at each row's cursor into `target`, and moves the cursor on. @kernel */
export function writePiece(
  nulls: usize,
  counts: usize,
  offsets: usize,
  width: u32,
  bytes: usize,
  count: usize,
  cursors: usize,
  target: usize,
): void {
  for (let row: usize = 0; row < count; row++) {
    let next = target + get<u32>(cursors, row);
    const isNull = nulls != 0 && load<u8>(nulls + row) != 0;
    if (nulls) store<u8>(next++, <u8>isNull);
    if (counts) {
      let rest = lengthAt(counts, row);
      for (; rest >= 0x80; rest >>= 7) store<u8>(next++, <u8>(rest | 0x80));
      store<u8>(next++, <u8>rest);
    }
    if (!isNull) {
      const size = offsets ? lengthAt(offsets, row) : width;
      copyExactly(next, bytes + (offsets ? get<u32>(offsets, row) : <u32>row * width), size);
      next += size;
    }
    set<u32>(cursors, row, <u32>(next - target));
  }
}
