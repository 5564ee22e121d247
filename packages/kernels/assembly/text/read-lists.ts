// Reads posting lists into a bitmap of rows or, to verify them, into a sum of hashes. docs/format.md has the bytes.
import { readVarint, varint } from '../aggregates/varint';
import { hash128to64 } from '../hash/city';
import { get, set } from '../memory';
import { beginInput, cursor, demand, isSound, limit, nextBytes, nextVarint } from './checked-input';
import { hashOfToken, ListFlag } from './collect';
import {
  BITSET_BYTES, COOKIE_WITH_RUNS, COOKIE_WITHOUT_RUNS, MAX_ARRAY_ROWS, MIN_CONTAINERS_WITH_OFFSETS, PACKED_CODEC,
  PACKED_ROWS, packedBytes,
} from './write-lists';

/** Where reading has got to. It starts as zeros, but for the first four. @shared */
@unmanaged
export class ListReader {
  rowCount: u32;
  /** It has room for a whole last container. Without it, a hash of each token and row is added to the u64 at `sum`. */
  bitmap: usize;
  sum: usize;
  /** Two f64s, for the offset and size of what is wanted of the file. */
  wanted: usize;
  token: u32;
  block: u32;
  takenRows: u32;
  /** One more than the last row that was taken of this token. */
  rowEnd: u32;
}

/** @shared */
export const enum ListOutcome { done, needsBytes, damaged }

/** More than the varints before the bulk of a list. */
const MAX_HEADER_BYTES: u64 = 40;

const ROWS = memory.data(512, 16);
let reader = changetype<ListReader>(0);
let tokenHash: u64 = 0;
/** Of the block at hand. */
let firstRow: u64 = 0;

/** Takes account of some rows, which must come after all before them. */
function admit(first: u64, last: u64, count: u32): bool {
  if (!demand(first >= reader.rowEnd && first <= last && last < reader.rowCount)) return false;
  firstRow = min(firstRow, first);
  reader.rowEnd = <u32>last + 1;
  reader.takenRows += count;
  return true;
}

/** Takes the first so many of `ROWS`. */
function takeRows(count: u32): void {
  if (count == 0) return;
  for (let place: u32 = 1; place < count; place++) if (get<u32>(ROWS, place) <= get<u32>(ROWS, place - 1)) demand(false);
  if (!admit(get<u32>(ROWS, 0), get<u32>(ROWS, count - 1), count)) return;
  const bitmap = reader.bitmap;
  for (let place: u32 = 0; place < count; place++) {
    const row = get<u32>(ROWS, place);
    if (bitmap) set<u32>(bitmap, row >> 5, get<u32>(bitmap, row >> 5) | (1 << row));
    else store<u64>(reader.sum, load<u64>(reader.sum) + hash128to64(tokenHash, row));
  }
}

function readRaw(count: u32): void {
  for (; count > 0 && isSound; count -= min(count, PACKED_ROWS)) {
    for (let place: u32 = 0; place < min(count, PACKED_ROWS); place++) {
      const row = nextVarint();
      demand(row <= u32.MAX_VALUE);
      set<u32>(ROWS, place, <u32>row);
    }
    takeRows(min(count, PACKED_ROWS));
  }
}

function readArray(base: u32, count: u32): void {
  const lows = nextBytes(count * 2);
  for (let first: u32 = 0; first < count && isSound; first += PACKED_ROWS) {
    const size = min(count - first, PACKED_ROWS);
    for (let place: u32 = 0; place < size; place++) set<u32>(ROWS, place, base | get<u16>(lows, first + place));
    takeRows(size);
  }
}

/** Takes the rows whose bits are set in a word. `base` is a multiple of 64. */
@inline
function takeWord(base: u32, word: u64): void {
  if (reader.bitmap) return set<u64>(reader.bitmap, base >> 6, get<u64>(reader.bitmap, base >> 6) | word);
  let sum = load<u64>(reader.sum);
  for (let rest = word; rest != 0; rest &= rest - 1) sum += hash128to64(tokenHash, <u64>base + ctz(rest));
  store<u64>(reader.sum, sum);
}

function readBitset(base: u32): void {
  const words = nextBytes(BITSET_BYTES);
  if (!demand(base < reader.rowCount)) return;
  let first: u32 = 0;
  let last = BITSET_BYTES / 8 - 1;
  while (first < last && get<u64>(words, first) == 0) first++;
  while (first < last && get<u64>(words, last) == 0) last--;
  let count: u64 = 0;
  const bitmap = reader.bitmap;
  for (let index = first, target = bitmap + (base >> 3); index <= last; index++) {
    const word = get<u64>(words, index);
    count += popcnt(word);
    if (bitmap) set<u64>(target, index, get<u64>(target, index) | word);
    else takeWord(base + index * 64, word);
  }
  const firstSet = <u64>base + first * 64 + ctz(get<u64>(words, first));
  admit(firstSet, <u64>base + last * 64 + 63 - clz(get<u64>(words, last)), <u32>count);
}

function readRuns(base: u32): void {
  const header = nextBytes(2);
  const count: u32 = isSound ? load<u16>(header) : 0;
  const runs = nextBytes(count * 4);
  for (let index: u32 = 0; index < count && isSound; index++) {
    const first = <u64>base + get<u16>(runs, index * 2);
    const last = first + get<u16>(runs, index * 2 + 1);
    if (!admit(first, last, <u32>(last - first + 1))) return;
    for (let row = first & ~63; row <= last; row += 64) {
      const head = row < first ? u64.MAX_VALUE << (first - row) : u64.MAX_VALUE;
      takeWord(<u32>row, last - row < 63 ? head & (u64.MAX_VALUE >> (63 - (last - row))) : head);
    }
  }
}

@inline
function nextWord(): u32 {
  const at = nextBytes(4);
  return isSound ? load<u32>(at) : 0;
}

function readRoaring(): void {
  const cookie = nextWord();
  const hasRuns = (cookie & 0xffff) == COOKIE_WITH_RUNS;
  demand(hasRuns || cookie == COOKIE_WITHOUT_RUNS);
  const count = hasRuns ? (cookie >> 16) + 1 : nextWord();
  const runMarks = nextBytes(hasRuns ? (count + 7) >> 3 : 0);
  const keys = nextBytes(<u64>count * 4);
  if (!hasRuns || count >= MIN_CONTAINERS_WITH_OFFSETS) nextBytes(<u64>count * 4);
  for (let index: u32 = 0; index < count && isSound; index++) {
    const base = get<u32>(keys, index) << 16;
    const rowCount = (get<u32>(keys, index) >> 16) + 1;
    const before = reader.takenRows;
    if (hasRuns && (load<u8>(runMarks + (index >> 3)) >> <u8>(index & 7)) & 1) readRuns(base);
    else if (rowCount > MAX_ARRAY_ROWS) readBitset(base);
    else readArray(base, rowCount);
    demand(reader.takenRows - before == rowCount);
  }
}

function readPacked(count: u64, row: u32): void {
  while (count > 0 && isSound) {
    const size = <u32>min<u64>(count, PACKED_ROWS);
    const header = nextBytes(1);
    const bits: u32 = isSound ? load<u8>(header) : 0;
    const words = nextBytes(packedBytes(size, bits));
    if (!demand(bits <= 32)) return;
    const mask = <u32>((<u64>1 << bits) - 1);
    for (let index: u32 = 0; index < size; index++) {
      const bit = (index >> 2) * bits;
      const word = words + (bit >> 5) * 16 + (index & 3) * 4;
      row += <u32>((<u64>load<u32>(word) | (<u64>load<u32>(word, 16) << 32)) >> (bit & 31)) & mask;
      set<u32>(ROWS, index, row);
    }
    takeRows(size);
    count -= size;
  }
}

/** Reads the block at which the input begins. If the input is too short for that, it gives how many bytes are needed. */
function readBlock(flags: u32, rowCount: u32): u64 {
  const start = cursor;
  if (flags & ListFlag.raw) {
    readRaw(rowCount);
    return 0;
  }
  const isPacked = (flags & ListFlag.packed) != 0;
  if (isPacked) demand(nextVarint() == PACKED_CODEC);
  const sizeBytes = nextVarint();
  const count = isPacked ? nextVarint() : 0;
  const row = isPacked ? nextVarint() : 0;
  if (!demand(row <= u32.MAX_VALUE)) return 0;
  if (sizeBytes > <u64>(limit - cursor)) return <u64>(cursor - start) + sizeBytes;
  beginInput(cursor, cursor + <usize>sizeBytes);
  if (isPacked) readPacked(count, <u32>row);
  else readRoaring();
  demand(cursor == limit);
  return 0;
}

// The part of the file of lists that is at hand.
let windowStart: usize = 0;
let windowOffset: u64 = 0;
let windowEnd: u64 = 0;
let fileEnd: u64 = 0;

function want(offset: u64, sizeBytes: u64): ListOutcome {
  if (offset + sizeBytes > fileEnd) return ListOutcome.damaged;
  set<f64>(reader.wanted, 0, <f64>offset);
  set<f64>(reader.wanted, 1, <f64>sizeBytes);
  return ListOutcome.needsBytes;
}

/** `at` is the address of the list's blocks in its info. */
function readBlocks(at: usize, flags: u32, rowCount: u32): ListOutcome {
  let count: u64 = 1;
  if (!(flags & ListFlag.singleBlock)) {
    at = readVarint(at);
    count = varint;
  }
  for (let block: u32 = 0; block < count; block++) {
    at = readVarint(at);
    const offset = varint;
    at = readVarint(at);
    const first = varint;
    at = readVarint(at);
    const last = varint;
    if (block < reader.block) continue;
    if (offset >= fileEnd) return ListOutcome.damaged;
    const leastBytes = min(flags & ListFlag.raw ? <u64>rowCount * 5 : MAX_HEADER_BYTES, fileEnd - offset);
    if (offset < windowOffset || offset + leastBytes > windowEnd) return want(offset, leastBytes);
    beginInput(windowStart + <usize>(offset - windowOffset), windowStart + <usize>(windowEnd - windowOffset));
    firstRow = u64.MAX_VALUE;
    const neededBytes = readBlock(flags, rowCount);
    if (neededBytes > 0) return want(offset, neededBytes);
    if (!demand(firstRow == first && reader.rowEnd == last + 1)) return ListOutcome.damaged;
    reader.block++;
  }
  return ListOutcome.done;
}

function readList(at: usize, end: usize): ListOutcome {
  at = readVarint(at);
  const flags = <u32>varint;
  at = readVarint(at);
  const rowCount = <u32>varint;
  if (flags & ListFlag.hasPositions) at = readVarint(readVarint(at));
  beginInput(at, end);
  if (flags & ListFlag.embedded) readRaw(rowCount);
  else {
    const outcome = readBlocks(at, flags, rowCount);
    if (outcome != ListOutcome.done) return outcome;
  }
  return demand(reader.takenRows == rowCount) ? ListOutcome.done : ListOutcome.damaged;
}

/**
 * Reads the lists of some infos that `measureDictionaryBlock` has passed. If it needs other bytes than the window has,
 * call it again with those. The tokens are needed only for a sum. @kernel
 */
export function readLists(
  address: usize, infoOffsets: usize, infos: usize, count: u32, tokenOffsets: usize, tokens: usize,
  window: usize, offsetBytes: f64, sizeBytes: f64, fileBytes: f64
): i32 {
  reader = changetype<ListReader>(address);
  windowStart = window;
  windowOffset = <u64>offsetBytes;
  windowEnd = windowOffset + <u64>sizeBytes;
  fileEnd = <u64>fileBytes;
  for (; reader.token < count; reader.token++) {
    if (!reader.bitmap) tokenHash = hashOfToken(tokenOffsets, tokens, reader.token);
    const outcome = readList(infos + get<u32>(infoOffsets, reader.token), infos + get<u32>(infoOffsets, reader.token + 1));
    if (outcome != ListOutcome.done) return outcome;
    reader.block = 0;
    reader.takenRows = 0;
    reader.rowEnd = 0;
  }
  return ListOutcome.done;
}
