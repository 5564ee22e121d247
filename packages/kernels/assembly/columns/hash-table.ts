// An open-addressing table from keys to dense group numbers. Keys are runs of u64 words, or byte strings.
// A slot is a u32 hash, then a u32 holding the group number plus one, or zero when empty.
// The keys themselves lie apart, in group order.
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

/** Writes a u32 hash for each key of `width` bytes, a multiple of 8. @kernel */
export function hashWordKeys(keys: usize, width: usize, count: usize, hashes: usize): void {
  if (width == 8) {
    for (let row: usize = 0; row < count; row++) set<u32>(hashes, row, finish(absorb(0, get<u64>(keys, row))));
    return;
  }
  for (let row: usize = 0; row < count; row++) {
    let state: u64 = 0;
    for (const end = keys + width; keys < end; keys += 8) state = absorb(state, load<u64>(keys));
    set<u32>(hashes, row, finish(state));
  }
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
  let differences = load<u64>(left) ^ load<u64>(right);
  for (let offset: usize = 8; offset < width; offset += 8) differences |= load<u64>(left + offset) ^ load<u64>(right + offset);
  return differences == 0;
}

// Beyond this many slots a table is not in the cache, and its rows are probed a few at a time, after `touch`.
const MOST_CACHED_SLOTS: usize = 65536;
const TOUCHED_ROWS: usize = 64;
const TOUCHED_SUM = memory.data(4);

/**
 * WebAssembly has no prefetch. But loads that no branch waits for do overlap, so these fetch the slots and keys that the
 * next probes will want. The sum is stored only so that they are not optimised away.
 */
function touch(table: Table, hashes: usize, row: usize, end: usize, width: usize): void {
  const slots = table.slots;
  const slotMask = table.slotMask;
  let sum: u32 = 0;
  for (let next = row; next < end; next++) sum += load<u32>(slots + (get<u32>(hashes, next) & slotMask) * 8);
  for (let next = row; next < end; next++) {
    const group = max<u32>(load<u32>(slots + (get<u32>(hashes, next) & slotMask) * 8, 4), 1) - 1;
    sum += load<u8>(table.keys + (width ? group * width : <usize>get<u32>(table.keyOffsets, group)));
  }
  store<u32>(TOUCHED_SUM, sum);
}

/** `offsets` is 0 for word keys. Each caller passes constants, so that it gets a loop of its own. */
@inline
function probe(
  table: Table,
  keys: usize,
  offsets: usize,
  isBytes: bool,
  width: usize,
  hashes: usize,
  row: usize,
  count: usize,
  inserts: bool,
  groups: usize,
): usize {
  const slots = table.slots;
  const slotMask = table.slotMask;
  const stored = table.keys;
  const storedOffsets = table.keyOffsets;
  let touchedEnd = slotMask < MOST_CACHED_SLOTS ? count : row;
  for (; row < count; row++) {
    if (row == touchedEnd) {
      touchedEnd = min(row + TOUCHED_ROWS, count);
      touch(table, hashes, row, touchedEnd, width);
    }
    const hash = get<u32>(hashes, row);
    const key = keys + (isBytes ? <usize>get<u32>(offsets, row) : row * width);
    const size = isBytes ? keys + get<u32>(offsets, row + 1) - key : width;
    let group = NOT_FOUND;
    let index = hash & slotMask;
    for (; ; index = (index + 1) & slotMask) {
      group = load<u32>(slots + index * 8, 4) - 1;
      if (group == NOT_FOUND) break;
      if (load<u32>(slots + index * 8) != hash) continue;
      if (isBytes) {
        const start = get<u32>(storedOffsets, group);
        if (get<u32>(storedOffsets, group + 1) - start == size && sameBytes(stored + start, key, size)) break;
      } else if (sameWords(stored + group * width, key, width)) break;
    }
    if (group == NOT_FOUND && inserts) {
      group = table.groupCount;
      if (group == table.groupLimit) break;
      table.groupCount = group + 1;
      store<u64>(slots + index * 8, (<u64>(group + 1) << 32) | hash);
      const start = isBytes ? <usize>get<u32>(storedOffsets, group) : group * width;
      copyLoosely(stored + start, key, size);
      if (isBytes) set<u32>(storedOffsets, group + 1, <u32>(start + size));
    }
    set<u32>(groups, row, group);
  }
  return row;
}

/**
 * Writes the group of each key from `firstRow` on. A new key is added if `inserts`, and otherwise gets 2^32 - 1.
 * Gives the row at which it stopped for lack of room, or `count`. @kernel
 */
export function probeWordKeys(
  table: usize,
  keys: usize,
  width: usize,
  hashes: usize,
  firstRow: usize,
  count: usize,
  inserts: bool,
  groups: usize,
): usize {
  const header = changetype<Table>(table);
  if (width == 8) return probe(header, keys, 0, false, 8, hashes, firstRow, count, inserts, groups);
  return probe(header, keys, 0, false, width, hashes, firstRow, count, inserts, groups);
}

/** `probeWordKeys` for strings. The table's key bytes must have room for all of them. @kernel */
export function probeByteKeys(
  table: usize,
  bytes: usize,
  offsets: usize,
  hashes: usize,
  firstRow: usize,
  count: usize,
  inserts: bool,
  groups: usize,
): usize {
  return probe(changetype<Table>(table), bytes, offsets, true, 0, hashes, firstRow, count, inserts, groups);
}

/** Moves the slots of a table into a larger, zeroed one. @kernel */
export function rehashSlots(source: usize, sourceCount: usize, target: usize, targetMask: usize): void {
  for (let from: usize = 0; from < sourceCount; from++) {
    const slot = get<u64>(source, from);
    if (slot == 0) continue;
    let index = <usize>slot & targetMask;
    while (get<u64>(target, index) != 0) index = (index + 1) & targetMask;
    set<u64>(target, index, slot);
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
  for (let row: usize = 0; row < count; row++) store<u8>(mask + row, <u8>((get<u32>(groups, row) != NOT_FOUND) != invert));
}
