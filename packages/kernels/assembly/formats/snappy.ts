// Snappy: a varint of the decoded size, then elements. The low two bits of an element's first byte give its kind.
//   0  a literal: the upper six bits are its size less one, or from 60 up tell how many more bytes hold that
//   1  a copy of 4 to 11 bytes, from a distance of 11 bits
//   2  a copy of 1 to 64 bytes, from a distance in the next two bytes
//   3  the same, with the distance in the next four
import { copyLoosely } from '../memory';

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
