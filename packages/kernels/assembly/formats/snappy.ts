// Snappy: a varint of the decoded size, then elements. The low two bits of an element's first byte give its kind.
//   0  a literal: the upper six bits are its size less one, or from 60 up tell how many more bytes hold that
//   1  a copy of 4 to 11 bytes, from a distance of 11 bits
//   2  a copy of 1 to 64 bytes, from a distance in the next two bytes
//   3  the same, with the distance in the next four
import { writeVarint } from '../aggregates/varint';
import { copyLoosely, get, set } from '../memory';

/** Fills exactly the target, and says whether the source was valid for that. @kernel */
export function decodeSnappy(source: usize, sourceBytes: usize, target: usize, targetBytes: usize): bool {
  const end = source + sourceBytes;
  while (source < end && load<u8>(source++) >= 0x80) {}
  let written: usize = 0;
  while (source < end) {
    const tag = <usize>load<u8>(source++);
    const kind = tag & 3;
    let size = (tag >> 2) + 1;
    const extraBytes: usize = kind == 0 ? (size > 60 ? size - 60 : 0) : kind == 3 ? 4 : kind;
    if (extraBytes > end - source) return false;
    const extra = <usize>(<u64>load<u32>(source) & ((<u64>1 << (<u64>extraBytes * 8)) - 1));
    source += extraBytes;
    if (kind == 0) {
      if (extraBytes > 0) size = extra + 1;
      if (size > end - source || size > targetBytes - written) return false;
      copyLoosely(target + written, source, size);
      source += size;
    } else {
      const distance = kind == 1 ? ((tag >> 5) << 8) | extra : extra;
      if (kind == 1) size = ((tag >> 2) & 7) + 4;
      if (distance == 0 || distance > written || size > targetBytes - written) return false;
      const next = target + written;
      if (distance >= 16) copyLoosely(next, next - distance, size);
      else for (let offset: usize = 0; offset < size; offset++) store<u8>(next + offset, load<u8>(next + offset - distance));
    }
    written += size;
  }
  return written == targetBytes;
}

/** The encoder's table has a u32 for each hash of this many bits. @shared */
export const SNAPPY_HASH_BITS: u32 = 14;
const MAX_DISTANCE: usize = 65535;

@inline
function writeLiteral(start: usize, end: usize, target: usize): usize {
  if (start == end) return target;
  const rest = <u32>(end - start) - 1;
  const extraBytes = rest < 60 ? 0 : (39 - clz(rest)) >> 3;
  store<u8>(target, (extraBytes == 0 ? rest : 59 + extraBytes) << 2);
  store<u32>(target, rest, 1);
  target += 1 + <usize>extraBytes;
  copyLoosely(target, start, end - start);
  return target + end - start;
}

@inline
function writeCopy(distance: usize, size: usize, target: usize): usize {
  for (; size > 64; size -= 64, target += 3) store<u32>(target, 0xfe | (distance << 8));
  const isShort = size - 4 < 8 && distance < 2048;
  const shortForm = 1 | ((size - 4) << 2) | ((distance >> 8) << 5) | (distance << 8);
  store<u32>(target, select<usize>(shortForm, 2 | ((size - 1) << 2) | (distance << 8), isShort));
  return target + 3 - <usize>isShort;
}

/** Gives the size, which is at most 32 bytes and a sixth more than the source's. The table starts as zeros. @kernel */
export function encodeSnappy(source: usize, sourceBytes: usize, target: usize, table: usize): i32 {
  const end = source + sourceBytes;
  let output = writeVarint(target, sourceBytes);
  let written = source;
  // The step grows while nothing matches, so that bytes which do not compress pass quickly.
  for (let at = source + 1; at + 8 <= end; ) {
    const word = load<u32>(at);
    const hash = (word * 0x9e3779b1) >> (32 - SNAPPY_HASH_BITS);
    const earlier = source + <usize>get<u32>(table, hash);
    set<u32>(table, hash, <u32>(at - source));
    if (load<u32>(earlier) != word || at - earlier > MAX_DISTANCE) {
      at += 1 + ((at - written) >> 5);
      continue;
    }
    let size: usize = 4;
    let same: usize;
    do {
      same = <usize>(ctz(load<u64>(at + size) ^ load<u64>(earlier + size)) >> 3);
      size += same;
    } while (same == 8 && at + size < end);
    size = min(size, end - at);
    output = writeCopy(at - earlier, size, writeLiteral(written, at, output));
    written = at += size;
  }
  return <i32>(writeLiteral(written, end, output) - target);
}
