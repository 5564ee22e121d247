// An open-addressing table from keys to dense group numbers. Keys are runs of u64 words, or byte strings.
// A slot is a u32, zero when empty. The bits under the table's mask hold the group number plus one, and those above it
// the same bits of the key's hash. The keys themselves lie apart, in group order.
import { copyLoosely, get, sameBytes, set } from '../memory';

const NOT_FOUND: u32 = 0xffffffff;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
const FINISHER: u64 = 0xd6e8feb86659fd93;

// The table's header, which key-table.ts fills in as six u32 values.
@unmanaged
class Table {
  slots: usize;
  slotMask: usize;
  groupCount: u32;
  /** Inserting stops on reaching this many groups, so that the caller can make room. */
  groupLimit: u32;
  keys: usize;
  keyOffsets: usize;
}

@inline
function absorb(state: u64, word: u64): u64 {
  const product = (state ^ word) * MULTIPLIER;
  return product ^ (product >> 32);
}

@inline
function finish(state: u64): u32 {
  return <u32>((state * FINISHER) >> 32);
}

@inline
function hashOfWords(key: usize, width: usize): u32 {
  let state = absorb(0, load<u64>(key));
  if (width > 8) for (let offset: usize = 8; offset < width; offset += 8) state = absorb(state, load<u64>(key + offset));
  return finish(state);
}

/** Writes a u32 hash for each key of `width` bytes, a multiple of 8. @kernel */
export function hashWordKeys(keys: usize, width: usize, count: usize, hashes: usize): void {
  if (width == 8) for (let row: usize = 0; row < count; row++) set<u32>(hashes, row, hashOfWords(keys + row * 8, 8));
  else for (let row: usize = 0; row < count; row++) set<u32>(hashes, row, hashOfWords(keys + row * width, width));
}

/** Writes a u32 hash for each string. @kernel */
export function hashByteKeys(offsets: usize, bytes: usize, count: usize, hashes: usize): void {
  const positions = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let row: usize = 0; row < count; row++) {
    let next = bytes + get<u32>(offsets, row);
    const end = bytes + get<u32>(offsets, row + 1);
    let even = <u64>(end - next) * FINISHER;
    let odd = FINISHER;
    for (; end - next > 16; next += 16) {
      even = absorb(even, load<u64>(next));
      odd = absorb(odd, load<u64>(next, 8));
    }
    const tail = v128.and(v128.load(next), i8x16.lt_u(positions, i8x16.splat(<i8>(end - next))));
    even = absorb(even, i64x2.extract_lane(tail, 0));
    odd = absorb(odd, i64x2.extract_lane(tail, 1));
    set<u32>(hashes, row, finish(even + rotl(odd, 23)));
  }
}

@inline
function sameWords(left: usize, right: usize, width: usize): bool {
  if (width == 8) return load<u64>(left) == load<u64>(right);
  if (width == 16) return !v128.any_true(v128.xor(v128.load(left), v128.load(right)));
  return sameBytes(left, right, width);
}

// Beyond this many slots a table is not in the cache, and its rows are probed a few at a time, after `touch`.
const MOST_CACHED_SLOTS: usize = 1 << 19;
const TOUCHED_ROWS: usize = 64;
const TOUCHED_SUM = memory.data(4);
const WORD_HASHES = memory.data(64 * 4);

/**
 * WebAssembly has no prefetch. But loads that no branch waits for do overlap, so these fetch the slots and keys that the
 * next probes will want. The sum is stored only so that they are not optimised away.
 */
function touch(table: Table, hashes: usize, count: usize, width: usize): void {
  const slots = table.slots;
  const slotMask = table.slotMask;
  let sum: u32 = 0;
  for (let row: usize = 0; row < count; row++) sum += get<u32>(slots, get<u32>(hashes, row) & slotMask);
  for (let row: usize = 0; row < count; row++) {
    const group = max<usize>(get<u32>(slots, get<u32>(hashes, row) & slotMask) & slotMask, 1) - 1;
    sum += load<u8>(table.keys + (width ? group * width : <usize>get<u32>(table.keyOffsets, group)));
  }
  store<u32>(TOUCHED_SUM, sum);
}

/** Each caller passes a constant width, so that it gets a loop of its own. */
@inline
function probeWords(table: Table, keys: usize, width: usize, row: usize, end: usize, inserts: bool, groups: usize): usize {
  const slots = table.slots;
  const slotMask = <u32>table.slotMask;
  const stored = table.keys;
  for (; row < end; row++) {
    const key = keys + row * width;
    const hash = hashOfWords(key, width);
    let group = NOT_FOUND;
    for (let index = hash & slotMask; ; index = (index + 1) & slotMask) {
      const slot = get<u32>(slots, index);
      if (slot != 0) {
        const candidate = (slot & slotMask) - 1;
        if ((slot ^ hash) > slotMask || !sameWords(stored + candidate * width, key, width)) continue;
        group = candidate;
      } else if (inserts) {
        group = table.groupCount;
        if (group == table.groupLimit) return row;
        table.groupCount = group + 1;
        set<u32>(slots, index, (hash & ~slotMask) | (group + 1));
        if (width == 8) set<u64>(stored, group, load<u64>(key));
        else copyLoosely(stored + group * width, key, width);
      }
      break;
    }
    set<u32>(groups, row, group);
  }
  return row;
}

function probeOneWord(table: Table, keys: usize, row: usize, end: usize, inserts: bool, groups: usize): usize {
  return inserts ? probeWords(table, keys, 8, row, end, true, groups) : probeWords(table, keys, 8, row, end, false, groups);
}

function probeMoreWords(table: Table, keys: usize, width: usize, row: usize, end: usize, inserts: bool, groups: usize): usize {
  return width == 16 ? probeWords(table, keys, 16, row, end, inserts, groups) : probeWords(table, keys, width, row, end, inserts, groups);
}

/**
 * Writes the group of each key from `row` on. A new key is added if `inserts`, and otherwise gets 2^32 - 1.
 * Gives the row at which it stopped for lack of room, or `count`. @kernel
 */
export function probeWordKeys(header: usize, keys: usize, width: usize, row: usize, count: usize, inserts: bool, groups: usize): usize {
  const table = changetype<Table>(header);
  for (let end = row; row == end && row < count; ) {
    end = table.slotMask < MOST_CACHED_SLOTS ? count : min(row + TOUCHED_ROWS, count);
    if (table.slotMask >= MOST_CACHED_SLOTS) {
      hashWordKeys(keys + row * width, width, end - row, WORD_HASHES);
      touch(table, WORD_HASHES, end - row, width);
    }
    row = width == 8 ? probeOneWord(table, keys, row, end, inserts, groups) : probeMoreWords(table, keys, width, row, end, inserts, groups);
  }
  return row;
}

function probeStrings(table: Table, bytes: usize, offsets: usize, hashes: usize, row: usize, end: usize, inserts: bool, groups: usize): usize {
  const slots = table.slots;
  const slotMask = <u32>table.slotMask;
  const storedOffsets = table.keyOffsets;
  for (; row < end; row++) {
    const hash = get<u32>(hashes, row);
    const key = bytes + get<u32>(offsets, row);
    const size = bytes + get<u32>(offsets, row + 1) - key;
    let group = NOT_FOUND;
    for (let index = hash & slotMask; ; index = (index + 1) & slotMask) {
      const slot = get<u32>(slots, index);
      if (slot != 0) {
        if ((slot ^ hash) > slotMask) continue;
        const candidate = (slot & slotMask) - 1;
        const start = get<u32>(storedOffsets, candidate);
        if (get<u32>(storedOffsets, candidate + 1) - start != size || !sameBytes(table.keys + start, key, size)) continue;
        group = candidate;
      } else if (inserts) {
        group = table.groupCount;
        if (group == table.groupLimit) return row;
        table.groupCount = group + 1;
        set<u32>(slots, index, (hash & ~slotMask) | (group + 1));
        const start = <usize>get<u32>(storedOffsets, group);
        copyLoosely(table.keys + start, key, size);
        set<u32>(storedOffsets, group + 1, <u32>(start + size));
      }
      break;
    }
    set<u32>(groups, row, group);
  }
  return row;
}

/** `probeWordKeys` for strings. The table's key bytes must have room for all of them. @kernel */
export function probeByteKeys(header: usize, bytes: usize, offsets: usize, hashes: usize, row: usize, count: usize, inserts: bool, groups: usize): usize {
  const table = changetype<Table>(header);
  // Strings take more of the cache than words do.
  const isCached = table.groupCount < <u32>(MOST_CACHED_SLOTS / 32);
  for (let end = row; row == end && row < count; ) {
    end = isCached ? count : min(row + TOUCHED_ROWS, count);
    if (!isCached) touch(table, hashes + row * 4, end - row, 0);
    row = probeStrings(table, bytes, offsets, hashes, row, end, inserts, groups);
  }
  return row;
}

/** Enters groups 0 to `count`, by their hashes, into zeroed slots. @kernel */
export function fillSlots(hashes: usize, count: u32, slots: usize, slotMask: u32): void {
  for (let group: u32 = 0; group < count; group++) {
    const hash = get<u32>(hashes, group);
    let index = hash & slotMask;
    while (get<u32>(slots, index) != 0) index = (index + 1) & slotMask;
    set<u32>(slots, index, (hash & ~slotMask) | (group + 1));
  }
}

/** Lists the first row of each group from `firstGroup` on. Groups are numbered as they first appear. @kernel */
export function firstRowsOfGroups(groups: usize, count: usize, firstGroup: u32, rows: usize): void {
  let next = firstGroup;
  for (let row: usize = 0; row < count; row++) {
    set<u32>(rows, next - firstGroup, <u32>row);
    next += <u32>(get<u32>(groups, row) == next);
  }
}

/** Writes 1 for each row whose key was found (or, with `invert`, was not), and 0 for the rest. @kernel */
export function maskOfFound(groups: usize, count: usize, invert: bool, mask: usize): void {
  const missing = i32x4.splat(NOT_FOUND);
  const ifFound = i8x16.splat(<i8>!invert);
  for (let row: usize = 0; row < count; row += 8) {
    const halves = i16x8.narrow_i32x4_s(i32x4.eq(v128.load(groups + row * 4), missing), i32x4.eq(v128.load(groups + row * 4, 16), missing));
    v128.store(mask + row, v128.xor(i8x16.abs(i8x16.narrow_i16x8_s(halves, halves)), ifFound));
  }
}
