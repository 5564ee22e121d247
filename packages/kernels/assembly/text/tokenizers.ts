// The tokenizers of the text index. They must cut malformed UTF-8 as ClickHouse does too, since tokens are stored.
import { between, Bytes, endOf, lengthOf, startOf } from '../bytes';
import { get, sameBytes, set } from '../memory';
import { appendItem, spend, Strings } from '../scalar';

/** The length that a UTF-8 sequence claims by its first byte. A byte that starts none stands alone. */
@inline
export function claimedBytes(byte: u32): usize {
  return byte < 0xc0 || byte >= 0xf8 ? 1 : <usize>clz<u32>(~(byte << 24));
}

@inline
function afterSequence(at: usize, end: usize): usize {
  return min(at + claimedBytes(load<u8>(at)), end);
}

/** A bit for each of 16 bytes that is a letter, a digit or beyond ASCII. */
@inline
function wordBits(at: usize): u32 {
  const bytes = v128.load(at);
  const digits = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(0x30)), i8x16.splat(10));
  const letters = i8x16.lt_u(i8x16.sub(v128.or(bytes, i8x16.splat(0x20)), i8x16.splat(0x61)), i8x16.splat(26));
  return i8x16.bitmask(v128.or(v128.or(digits, letters), bytes));
}

/** `splitByNonAlpha`. @scalar */
export function wordTokens(text: Bytes): Strings {
  const end = endOf(text);
  let start: usize = 0;
  let isInside: u32 = 0;
  for (let at = startOf(text); at < end; at += 32) {
    let bits = wordBits(at) | (wordBits(at + 16) << 16);
    if (end - at < 32) bits &= (1 << <u32>(end - at)) - 1;
    for (let edges = bits ^ ((bits << 1) | isInside); edges != 0; edges &= edges - 1) {
      const edge = at + <usize>ctz(edges);
      if (isInside) appendItem(between(start, edge));
      start = edge;
      isInside ^= 1;
    }
  }
  if (isInside) appendItem(between(start, end));
}

/** `array`. @scalar */
export function wholeToken(text: Bytes): Strings {
  if (lengthOf(text) > 0) appendItem(text);
}

/** `ngrams`. @scalar */
export function gramTokens(text: Bytes, size: u64): Strings {
  const end = endOf(text);
  let start = startOf(text);
  let held: u64 = 0;
  for (let next = start; next < end; ) {
    next = afterSequence(next, end);
    if (++held < size) continue;
    appendItem(between(start, next));
    start = afterSequence(start, end);
  }
}

@inline
function separatorBytesAt(at: usize, end: usize, separators: usize): usize {
  if (load<u8>(separators + load<u8>(at)) == 0) return 0;
  let next = separators + 256;
  let size = <usize>load<u32>(next);
  while (size > 0 && !(size <= end - at && sameBytes(at, next + 4, size))) {
    spend(1);
    next += 4 + size;
    size = <usize>load<u32>(next);
  }
  return size;
}

/**
 * `splitByString`. `separators` has a mark for each of the 256 bytes that begins one, and then each as a u32 size and
 * its bytes, up to a size of 0. The first that fits counts. @scalar
 */
export function separatedTokens(text: Bytes, separators: usize): Strings {
  const end = endOf(text);
  let start = startOf(text);
  for (let at = start; at < end; ) {
    const size = separatorBytesAt(at, end, separators);
    if (size > 0 && at > start) appendItem(between(start, at));
    at += max<usize>(size, 1);
    if (size > 0) start = at;
  }
  if (end > start) appendItem(between(start, end));
}

@inline
function isLetter(byte: u32): bool {
  return (byte | 0x20) - 0x61 < 26;
}

@inline
function isDigit(byte: u32): bool {
  return byte - 0x30 < 10;
}

/** Whether the byte joins its neighbours: a colon between letters, or a dot or an apostrophe between two of a kind. */
@inline
function isConnector(at: usize): bool {
  const byte = load<u8>(at);
  const before = load<u8>(at - 1);
  const after = load<u8>(at + 1);
  if (byte != 0x3a && byte != 0x2e && byte != 0x27) return false;
  return (isLetter(before) && isLetter(after)) || (byte != 0x3a && isDigit(before) && isDigit(after));
}

/** `asciiCJK`: words of ASCII, and each other character alone. @scalar */
export function asciiAndCharacterTokens(text: Bytes): Strings {
  const end = endOf(text);
  for (let at = startOf(text); at < end; ) {
    const start = at;
    let isWord = false;
    for (; at < end; at++) {
      const byte = load<u8>(at);
      if (isLetter(byte) || isDigit(byte)) isWord = true;
      else if (byte != 0x5f && !(at > start && at + 1 < end && isConnector(at))) break;
    }
    if (at == start) {
      at += claimedBytes(load<u8>(start));
      isWord = load<u8>(start) >= 0x80 && at <= end;
    }
    if (isWord) appendItem(between(start, at));
  }
}

const CASTAGNOLI = memory.data(1024, 16);

function fillCastagnoli(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let sum = byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ ((sum & 1) * 0x82f63b78);
    set<u32>(CASTAGNOLI, byte, sum);
  }
}

@inline
function crcOfWord(before: u32, word: u64): u32 {
  let sum = before;
  for (let shift: u64 = 0; shift < 64; shift += 8) sum = get<u32>(CASTAGNOLI, (sum ^ <u32>(word >> shift)) & 255) ^ (sum >> 8);
  return sum;
}

/** CRC-32C from 0, over words. A last one that is not whole has its size in place of one of the missing bytes. */
function weightOf(start: usize, end: usize): u32 {
  const size = <u64>(end - start);
  if (size < 8) return crcOfWord(0, (load<u64>(start) & ((1 << (size * 8)) - 1)) | (size << 56));
  let sum: u32 = 0;
  for (let at = start; at + 8 <= end; at += 8) sum = crcOfWord(sum, load<u64>(at));
  const rest = size & 7;
  return rest == 0 ? sum : crcOfWord(sum, (load<u64>(end - 8) & (<u64>-1 << (64 - rest * 8))) | rest);
}

// A monotonic stack of windows, as a ring: one that has been overwritten was too far back to begin a gram.
const RING_SIZE: u32 = 128;
const STARTS = memory.data(512, 16);
const NUMBERS = memory.data(512, 16);
const WEIGHTS = memory.data(512, 16);

/**
 * `sparseGrams`. Each window of `minLength - 1` characters has a weight. A gram runs from one window to a later one,
 * where both outweigh all between them. `maxLength` is at most 100. @scalar
 */
export function sparseGramTokens(text: Bytes, minLength: u32, maxLength: u32, cutoffLength: u32): Strings {
  if (get<u32>(CASTAGNOLI, 1) == 0) fillCastagnoli();
  const end = endOf(text);
  let start = startOf(text);
  let top: u32 = 0;
  let depth: u32 = 0;
  for (let next = start, number: u32 = 1; next < end; number++) {
    next = afterSequence(next, end);
    if (number < minLength - 1) continue;
    const weight = weightOf(start, next);
    while (depth > 0) {
      const length = number - get<u32>(NUMBERS, top) + minLength - 1;
      if (length > maxLength) {
        depth = 0;
        break;
      }
      if (length >= cutoffLength) appendItem(between(get<u32>(STARTS, top), next));
      const older = get<u32>(WEIGHTS, top);
      if (older > weight) break;
      top = (top - 1) & (RING_SIZE - 1);
      depth--;
      if (older == weight) break;
    }
    top = (top + 1) & (RING_SIZE - 1);
    depth = min(depth + 1, RING_SIZE);
    set<u32>(STARTS, top, <u32>start);
    set<u32>(NUMBERS, top, number);
    set<u32>(WEIGHTS, top, weight);
    start = afterSequence(start, end);
  }
}
