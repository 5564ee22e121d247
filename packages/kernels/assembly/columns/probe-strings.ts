// Finds keys that are byte strings in a hash table.
import { copyLoosely, get, sameBytes, set } from '../memory';
import { NOT_FOUND, Table } from './hash-table';

// Beyond this many groups a table is not in the cache, and its rows are probed a few at a time, after `touch`.
const MAX_CACHED_GROUPS: u32 = 1 << 14;
const TOUCHED_ROWS: usize = 64;
const TOUCHED_SUM = memory.data(4);

/**
 * WebAssembly has no prefetch. But loads that no branch waits for do overlap, so these fetch the slots and keys that the
 * next probes will want. The sum is stored only so that they are not optimised away.
 */
function touch(table: Table, hashes: usize, count: usize): void {
  const slots = table.slots;
  const slotMask = table.slotMask;
  let sum: u32 = 0;
  for (let row: usize = 0; row < count; row++) sum += get<u32>(slots, get<u32>(hashes, row) & slotMask);
  for (let row: usize = 0; row < count; row++) {
    const hash = get<u32>(hashes, row);
    const slot = get<u32>(slots, hash & slotMask);
    // A key with another hash will not be looked at, so the first group stands in for it.
    const group = max<usize>(select<usize>(0, slot & slotMask, (slot ^ hash) > slotMask), 1) - 1;
    sum += load<u8>(table.keys + get<u32>(table.keyOffsets, group));
  }
  store<u32>(TOUCHED_SUM, sum);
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
        if (get<u32>(storedOffsets, candidate + 1) - start != size) continue;
        if (!sameBytes(table.keys + start, key, size)) continue;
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
  const isCached = table.groupCount < MAX_CACHED_GROUPS;
  for (let end = row; row == end && row < count; ) {
    end = isCached ? count : min(row + TOUCHED_ROWS, count);
    if (!isCached) touch(table, hashes + row * 4, end - row);
    row = probeStrings(table, bytes, offsets, hashes, row, end, inserts, groups);
  }
  return row;
}
