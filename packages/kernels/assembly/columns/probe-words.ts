// Finds keys of whole words in a hash table, a few hundred rows at a time. Whether a key is new is hard to predict, so a
// first pass with no branches settles the keys that lie in their first slot. Its loads also overlap, which matters in a
// table too large for the cache. A second pass takes the other rows, in order.
import { copyLoosely, get, set } from '../memory';
import { hashOfWords, NOT_FOUND, Table } from './hash-table';
import { fillSequence32 } from './rows';

const CHUNK_ROWS: usize = 256;
const MAX_CACHED_SLOTS: usize = 1 << 19;
/** Only finding gains from passes sooner, as they also settle the keys that are missing. */
const MAX_CACHED_FINDING_SLOTS: usize = 1 << 16;
/** After a first pass that settled less than a quarter of its rows, this many chunks go without. */
const SKIPPED_CHUNKS = 7;
const UNSETTLED = memory.data(256 * 4 + 16);
const HASHES = memory.data(256 * 4);
const FOUND_SLOTS = memory.data(256 * 4);

@inline
function sameWords(left: usize, right: usize, width: usize): bool {
  if (width == 8) return load<u64>(left) == load<u64>(right);
  let differing = v128.xor(v128.load(left + width - 16), v128.load(right + width - 16));
  if (width > 16) {
    for (let offset: usize = 0; offset < width - 16; offset += 16) {
      differing = v128.or(differing, v128.xor(v128.load(left + offset), v128.load(right + offset)));
    }
  }
  return !v128.any_true(differing);
}

/** Gives the address at which the list of unsettled rows ends. */
@inline
function settle(table: Table, keys: usize, width: usize, row: usize, end: usize, groups: usize): usize {
  const slots = table.slots;
  const slotMask = <u32>table.slotMask;
  const beforeStored = table.keys - width;
  let next = UNSETTLED;
  for (; row < end; row++) {
    const key = keys + row * width;
    const groupPlusOne = get<u32>(slots, hashOfWords(key, width) & slotMask) & slotMask;
    // An empty slot is compared with the first key. That cannot match, or its slot would not be empty.
    const candidate = max<u32>(groupPlusOne, 1);
    set<u32>(groups, row, candidate - 1);
    store<u32>(next, <u32>row);
    next += <usize>!sameWords(beforeStored + candidate * width, key, width) * 4;
  }
  return next;
}

/**
 * `settle` for a large table. There each load waits for memory, and a loop that does little else has many more of them
 * under way at once. So the slots are fetched in a pass of their own, and then the keys. It looks at two slots for each
 * key, and unless it `inserts`, an empty one settles the key as missing.
 */
@inline
function settleInPasses(table: Table, keys: usize, width: usize, first: usize, end: usize, inserts: bool, groups: usize): usize {
  const slots = table.slots;
  const slotMask = <u32>table.slotMask;
  const stored = table.keys;
  const count = end - first;
  keys += first * width;
  groups += first * 4;
  for (let row: usize = 0; row < count; row++) set<u32>(HASHES, row, hashOfWords(keys + row * width, width));
  for (let row: usize = 0; row < count; row++) set<u32>(FOUND_SLOTS, row, get<u32>(slots, get<u32>(HASHES, row) & slotMask));
  for (let row: usize = 0; row < count; row++) {
    const hash = get<u32>(HASHES, row);
    const own = get<u32>(FOUND_SLOTS, row);
    const slot = select<u32>(get<u32>(slots, (hash + 1) & slotMask), own, <u32>((own ^ hash) > slotMask) & <u32>(own != 0));
    set<u32>(FOUND_SLOTS, row, slot);
    // A key with another hash is not worth fetching, so the first key stands in for it.
    set<u32>(groups, row, max<u32>(select<u32>(0, slot & slotMask, (slot ^ hash) > slotMask), 1) - 1);
  }
  // The sum is stored only so that the loads are not optimised away.
  let sum: u32 = 0;
  for (let row: usize = 0; row < count; row++) sum += load<u32>(stored + get<u32>(groups, row) * width);
  store<u32>(HASHES, sum);
  let next = UNSETTLED;
  for (let row: usize = 0; row < count; row++) {
    const group = get<u32>(groups, row);
    const isMissing = <u32>(get<u32>(FOUND_SLOTS, row) == 0) & <u32>!inserts;
    set<u32>(groups, row, group | -isMissing);
    store<u32>(next, <u32>(first + row));
    next += <usize>((<u32>sameWords(stored + group * width, keys + row * width, width) | isMissing) ^ 1) * 4;
  }
  return next;
}

/** Gives the row at which it stopped for lack of room, or `NOT_FOUND`. */
@inline
function probe(table: Table, keys: usize, width: usize, listEnd: usize, inserts: bool, groups: usize): usize {
  const slots = table.slots;
  const slotMask = <u32>table.slotMask;
  for (let next = UNSETTLED; next < listEnd; next += 4) {
    const row = <usize>load<u32>(next);
    const key = keys + row * width;
    const hash = hashOfWords(key, width);
    let group = NOT_FOUND;
    for (let index = hash & slotMask; ; index = (index + 1) & slotMask) {
      const slot = get<u32>(slots, index);
      if (slot != 0) {
        if ((slot ^ hash) > slotMask) continue;
        const candidate = (slot & slotMask) - 1;
        if (!sameWords(table.keys + candidate * width, key, width)) continue;
        group = candidate;
      } else if (inserts) {
        group = table.groupCount;
        if (group == table.groupLimit) return row;
        table.groupCount = group + 1;
        set<u32>(slots, index, (hash & ~slotMask) | (group + 1));
        if (width == 8) set<u64>(table.keys, group, load<u64>(key));
        else copyLoosely(table.keys + group * width, key, width);
      }
      break;
    }
    set<u32>(groups, row, group);
  }
  return NOT_FOUND;
}

// A constant width gets a loop of its own.
function settleRows(table: Table, keys: usize, width: usize, row: usize, end: usize, groups: usize): usize {
  if (width == 8) return settle(table, keys, 8, row, end, groups);
  return width == 16 ? settle(table, keys, 16, row, end, groups) : settle(table, keys, width, row, end, groups);
}

function settleLargeRows(table: Table, keys: usize, width: usize, row: usize, end: usize, inserts: bool, groups: usize): usize {
  if (width == 8) return settleInPasses(table, keys, 8, row, end, inserts, groups);
  return width == 16 ? settleInPasses(table, keys, 16, row, end, inserts, groups) : settleInPasses(table, keys, width, row, end, inserts, groups);
}

function probeRows(table: Table, keys: usize, width: usize, listEnd: usize, inserts: bool, groups: usize): usize {
  if (width == 8) return probe(table, keys, 8, listEnd, inserts, groups);
  return width == 16 ? probe(table, keys, 16, listEnd, inserts, groups) : probe(table, keys, width, listEnd, inserts, groups);
}

/**
 * Writes the group of each key from `row` on. A new key is added if `inserts`, and otherwise gets 2^32 - 1.
 * Gives the row at which it stopped for lack of room, or `count`. @kernel
 */
export function probeWordKeys(header: usize, keys: usize, width: usize, row: usize, count: usize, inserts: bool, groups: usize): usize {
  const table = changetype<Table>(header);
  for (let toSkip = 0; row < count; row += CHUNK_ROWS) {
    const size = min(CHUNK_ROWS, count - row);
    let listEnd = UNSETTLED + size * 4;
    if (toSkip-- > 0 || table.groupCount == 0) {
      fillSequence32(<u32>row, 1, size, UNSETTLED);
    } else if (table.slotMask >= (inserts ? MAX_CACHED_SLOTS : MAX_CACHED_FINDING_SLOTS)) {
      listEnd = settleLargeRows(table, keys, width, row, row + size, inserts, groups);
    } else {
      listEnd = settleRows(table, keys, width, row, row + size, groups);
      toSkip = listEnd - UNSETTLED > size * 3 ? SKIPPED_CHUNKS : 0;
    }
    const stop = probeRows(table, keys, width, listEnd, inserts, groups);
    if (stop != NOT_FOUND) return stop;
  }
  return count;
}

/** 2^32 over the golden ratio: evenly spaced keys, such as hours, then seldom share an entry. */
const SPREADER: u32 = 0x9e3779b1;
const WIDENED = memory.data(16, 8);

/** Adds one key of a word, or finds it. Gives `NOT_FOUND` for lack of room. */
function insertWord(table: Table, key: u64): u32 {
  store<u64>(WIDENED, key);
  store<u32>(UNSETTLED, 0);
  return probeRows(table, WIDENED, 8, UNSETTLED + 4, true, WIDENED + 8) == NOT_FOUND ? load<u32>(WIDENED, 8) : NOT_FOUND;
}

/** Gives the first row whose key is not in `recent`, or `count`. It makes no call, so that its variables stay in registers. */
function takeRecent<T>(recent: usize, shift: u32, keys: usize, row: usize, count: usize, groups: usize): usize {
  for (; row < count; row++) {
    const key = <u32>get<T>(keys, row);
    const entry = get<u64>(recent, (key * SPREADER) >> shift);
    if (<u32>entry != key) break;
    set<u32>(groups, row, <u32>(entry >> 32));
  }
  return row;
}

/**
 * As `probeWordKeys` with `inserts`, for keys that have not been widened to a word. Most take one load from `recent`,
 * a direct-mapped cache of `2 ** (32 - shift)` entries: the u32 key, then its group. @kernel T=u16,u32
 */
export function insertNarrowKeys<T>(header: usize, recent: usize, shift: u32, keys: usize, row: usize, count: usize, groups: usize): usize {
  while ((row = takeRecent<T>(recent, shift, keys, row, count, groups)) < count) {
    const key = <u32>get<T>(keys, row);
    const group = insertWord(changetype<Table>(header), key);
    if (group == NOT_FOUND) break;
    set<u64>(recent, (key * SPREADER) >> shift, ((<u64>group) << 32) | key);
  }
  return row;
}
