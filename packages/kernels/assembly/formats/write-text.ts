// Kernels that write a whole column as text.
import { get, set } from '../memory';
import { byteAt } from './characters';

/** What stands for one byte: a size, and up to seven bytes. */
const ESCAPE_BYTES: usize = 8;

/**
 * The size of some bytes once each is replaced by its entry in `escapes`. It is -1 if they hold U+2028 or U+2029,
 * which JSON escapes as a whole. @kernel
 */
export function measureEscaped(bytes: usize, size: usize, escapes: usize): f64 {
  let total: u64 = 0;
  for (let at = bytes; at < bytes + size; at++) {
    const byte = byteAt(at);
    if (byte == 0xe2 && (load<u16>(at + 1) & 0xfeff) == 0xa880) return -1;
    total += byteAt(escapes + byte * ESCAPE_BYTES);
  }
  return <f64>total;
}

/** It writes up to seven bytes past the end of its output. @kernel */
export function escapeStrings(offsets: usize, bytes: usize, count: usize, escapes: usize, targetOffsets: usize, target: usize): void {
  let output = target;
  set<u32>(targetOffsets, 0, 0);
  for (let row: usize = 0; row < count; row++) {
    const end = bytes + get<u32>(offsets, row + 1);
    for (let at = bytes + get<u32>(offsets, row); at < end; at++) {
      const entry = load<u64>(escapes + byteAt(at) * ESCAPE_BYTES);
      store<u64>(output, entry >> 8);
      output += <usize>(entry & 0xff);
    }
    set<u32>(targetOffsets, row + 1, <u32>(output - target));
  }
}
