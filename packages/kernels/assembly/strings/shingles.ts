// Similarity by shingles: the runs of some bytes, code points or words in a text, each known by its CRC-32C.
import { between, Bytes, EMPTY, endOf, lengthOf, startOf } from '../bytes';
import { hash128to64 } from '../hash/city';
import { get, set } from '../memory';
import { appendItem, Strings } from '../scalar';
import { isDigit, isLetter } from './characters';

/** @shared */
export const enum ShingleUnit { byte, codePoint, word }

/** The most units in a shingle, and the most hashes that MinHash keeps. @shared */
export const MAX_SHINGLE_SIZE: u32 = 25;
const MIN_WORD_BYTES: usize = 4;
const MAX_COMPARED_BYTES: usize = 1 << 15;

const CRC_TABLE = memory.data(1024, 16);
const WORDS = memory.data(25 * 8, 8);
const BIT_COUNTS = memory.data(32 * 4, 16);
// MinHash's keys in rising order, with room for one that falls off, and the shingle of each.
const KEYS = memory.data(26 * 8, 8);
const SHINGLES = memory.data(26 * 8, 8);

let shingleCount: usize = 0;
let keptCount: usize = 0;
/** 0 for SimHash. */
let maxKept: usize = 0;
/** All ones to keep the greatest hashes. */
let keyFlip: u64 = 0;

function fillTable(): void {
  for (let byte: u32 = 0; byte < 256; byte++) {
    let sum = byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >> 1) ^ ((sum & 1) * 0x82f63b78);
    set<u32>(CRC_TABLE, byte, sum);
  }
}

@inline function addByte(sum: u32, byte: u32): u32 {
  return get<u32>(CRC_TABLE, (sum ^ byte) & 255) ^ (sum >> 8);
}

@inline function addWord(sum: u32, word: u32): u32 {
  return addByte(addByte(addByte(addByte(sum, word), word >> 8), word >> 16), word >> 24);
}

function addBytes(sum: u32, bytes: Bytes, caseBit: u32): u32 {
  for (let at = startOf(bytes); at < endOf(bytes); at++) sum = addByte(sum, <u32>load<u8>(at) | caseBit);
  return sum;
}

/** By the first byte alone, whatever follows it. */
@inline function afterCodePoint(at: usize, end: usize): usize {
  const size = <usize>clz<u32>(~(<u32>load<u8>(at) << 24));
  return min(at + (size == 0 || size > 4 ? 1 : size), end);
}

function take(hash: u64, shingle: Bytes): void {
  shingleCount++;
  if (maxKept == 0) {
    for (let bit: usize = 0; bit < 32; bit += 4) {
      const bits = v128.and(i32x4.splat(<i32>(hash >> <u64>bit)), i32x4(1, 2, 4, 8));
      v128.store(BIT_COUNTS + bit * 4, i32x4.sub(v128.load(BIT_COUNTS + bit * 4), i32x4.ne(bits, i32x4.splat(0))));
    }
    return;
  }
  const key = hash ^ keyFlip;
  let place = keptCount;
  while (place > 0 && get<u64>(KEYS, place - 1) > key) place--;
  if (place == maxKept || (place > 0 && get<u64>(KEYS, place - 1) == key)) return;
  for (let later = keptCount; later > place; later--) {
    set<u64>(KEYS, later, get<u64>(KEYS, later - 1));
    set<u64>(SHINGLES, later, get<u64>(SHINGLES, later - 1));
  }
  set<u64>(KEYS, place, key);
  set<u64>(SHINGLES, place, shingle);
  keptCount = min(keptCount + 1, maxKept);
}

@inline function isInWord(at: usize): bool {
  const byte = <u32>load<u8>(at);
  return byte >= 128 || isLetter(byte) || isDigit(byte);
}

/** `WORDS` is a ring of the latest `size`. */
function takeWords(wordCount: usize, size: usize, caseBit: u32): void {
  const first = wordCount - min(wordCount, size);
  let sum = u32.MAX_VALUE;
  for (let word = first; word < wordCount; word++) sum = addBytes(sum, get<u64>(WORDS, word % size), caseBit);
  take(<u64>sum, between(startOf(get<u64>(WORDS, first % size)), endOf(get<u64>(WORDS, (wordCount - 1) % size))));
}

function takeWordShingles(text: Bytes, size: usize, caseBit: u32): void {
  let wordCount: usize = 0;
  for (let at = startOf(text); at < endOf(text); at++) {
    const start = at;
    while (at < endOf(text) && isInWord(at)) at++;
    if (at - start < MIN_WORD_BYTES) continue;
    set<u64>(WORDS, wordCount++ % size, between(start, at));
    if (wordCount >= size) takeWords(wordCount, size, caseBit);
  }
  if (wordCount > 0 && wordCount < size) takeWords(wordCount, size, caseBit);
}

/** Text that is too short is one shingle. As in ClickHouse, the first shingle of code points is left out. */
function takeShingles(text: Bytes, unit: ShingleUnit, size: usize, ignoresCase: bool): void {
  if (get<u32>(CRC_TABLE, 1) == 0) fillTable();
  shingleCount = keptCount = 0;
  const caseBit: u32 = ignoresCase ? 0x20 : 0;
  if (unit == ShingleUnit.word) return takeWordShingles(text, size, caseBit);
  const isWide = unit == ShingleUnit.codePoint;
  const end = endOf(text);
  let start = startOf(text);
  let last = start;
  for (let count: usize = 0; count < size; count++) {
    if (last == end) return take(start == end ? u64.MAX_VALUE : <u64>addBytes(u32.MAX_VALUE, text, caseBit), text);
    last = isWide ? afterCodePoint(last, end) : last + 1;
  }
  if (!isWide) take(<u64>addBytes(u32.MAX_VALUE, between(start, last), caseBit), between(start, last));
  while (last < end) {
    start = isWide ? afterCodePoint(start, last) : start + 1;
    last = isWide ? afterCodePoint(last, end) : last + 1;
    take(<u64>addBytes(u32.MAX_VALUE, between(start, last), caseBit), between(start, last));
  }
}

/** Each bit is that of most shingles' hashes. @scalar */
export function simHash(text: Bytes, unit: ShingleUnit, size: usize, ignoresCase: bool): u64 {
  if (lengthOf(text) == 0 && unit != ShingleUnit.word) return u64.MAX_VALUE;
  maxKept = 0;
  memory.fill(BIT_COUNTS, 0, 32 * 4);
  takeShingles(text, unit, size, ignoresCase);
  let hash: u64 = 0;
  for (let bit: usize = 0; bit < 32; bit++) hash |= <u64>(get<u32>(BIT_COUNTS, bit) * 2 > <u32>shingleCount) << <u64>bit;
  return hash;
}

/** A hash of the `count` least, or greatest, hashes of shingles. @scalar */
export function minHash(text: Bytes, unit: ShingleUnit, size: usize, ignoresCase: bool, count: usize, wantsGreatest: bool): u64 {
  maxKept = count;
  keyFlip = wantsGreatest ? u64.MAX_VALUE : 0;
  takeShingles(text, unit, size, ignoresCase);
  let hash: u64 = 0;
  for (let place = keptCount; place > 0; place--) hash = hash128to64(hash, get<u64>(KEYS, place - 1) ^ keyFlip);
  return hash;
}

/** The shingles that `minHash` chooses, padded to `count`. @scalar */
export function minHashShingles(text: Bytes, unit: ShingleUnit, size: usize, ignoresCase: bool, count: usize, wantsGreatest: bool): Strings {
  minHash(text, unit, size, ignoresCase, count, wantsGreatest);
  for (let place: usize = 0; place < count; place++) appendItem(place < keptCount ? get<u64>(SHINGLES, keptCount - 1 - place) : EMPTY);
}

const enum Tally { add, match, clear }

let matchCount: u32 = 0;

/** Its bytes as a word. Without case, it loses the bits in which most letters differ from their capitals. */
@inline function packedCodePoint(at: usize, next: usize, ignoresCase: bool): u32 {
  const packed = load<u32>(at) & (u32.MAX_VALUE >> (32 - <u32>(next - at) * 8));
  return ignoresCase ? packed & ~(0x20202020 | <u32>(next - at > 1)) : packed;
}

/** Goes over the runs of four bytes or three code points, each with a counter by 16 bits of its hash. Gives their number. */
function tally(text: Bytes, isUtf8: bool, ignoresCase: bool, counters: usize, what: Tally): u32 {
  let unitCount: u32 = 0;
  let first: u32 = 0, second: u32 = 0, third: u32 = 0;
  const skipped: u32 = isUtf8 ? 2 : 3;
  for (let at = startOf(text); at < endOf(text); ) {
    const next = isUtf8 ? afterCodePoint(at, endOf(text)) : at + 1;
    const byte = <u32>load<u8>(at);
    first = second;
    second = third;
    third = isUtf8 ? packedCodePoint(at, next, ignoresCase) : (third >> 8) | ((ignoresCase && isLetter(byte) ? byte | 0x20 : byte) << 24);
    at = next;
    if (++unitCount <= skipped) continue;
    const hash = isUtf8 ? addWord(addWord(third, second), first) : addWord(addWord(u32.MAX_VALUE, third), 0);
    const counter = counters + <usize>(hash & 0xffff) * 4;
    const count = load<u32>(counter);
    if (what == Tally.match && count > 0) matchCount++;
    store<u32>(counter, what == Tally.add ? count + 1 : what == Tally.match && count > 0 ? count - 1 : 0);
  }
  return max(unitCount, skipped) - skipped;
}

/** The share of n-grams that only one text has; or if `isSearch`, of the needle's that the text has. `counters` is 65,536 zeros of u32. @scalar */
export function nGramLikeness(text: Bytes, needle: Bytes, isUtf8: bool, ignoresCase: bool, isSearch: bool, counters: usize): f32 {
  if (max(lengthOf(text), lengthOf(needle)) > MAX_COMPARED_BYTES) return isSearch ? 0 : 1;
  if (get<u32>(CRC_TABLE, 1) == 0) fillTable();
  matchCount = 0;
  const needleCount = tally(needle, isUtf8, ignoresCase, counters, Tally.add);
  const total = needleCount + tally(text, isUtf8, ignoresCase, counters, Tally.match);
  tally(needle, isUtf8, ignoresCase, counters, Tally.clear);
  if (isSearch) return <f32>1 - <f32>(needleCount - matchCount) / <f32>max<u32>(needleCount, 1);
  return <f32>(total - matchCount * 2) / <f32>max<u32>(total, 1);
}
