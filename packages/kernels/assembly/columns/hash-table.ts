// An open-addressing table from keys to dense group numbers. Keys are runs of u64 words, or byte strings.
// A slot is a u32, zero when empty. The bits under the table's mask hold the group number plus one, and those above it
// the same bits of the key's hash. The keys themselves lie apart, in group order.
import { get, set } from '../memory';

export const NOT_FOUND: u32 = 0xffffffff;
const MULTIPLIER: u64 = 0x9e3779b97f4a7c15;
export const FINISHER: u64 = 0xd6e8feb86659fd93;

// The table's header, which key-table.ts fills in as six u32 values.
@unmanaged
export class Table {
  slots: usize;
  slotMask: usize;
  groupCount: u32;
  /** Inserting stops on reaching this many groups, so that the caller can make room. */
  groupLimit: u32;
  keys: usize;
  keyOffsets: usize;
}

@inline
export function absorb(state: u64, word: u64): u64 {
  const product = (state ^ word) * MULTIPLIER;
  return product ^ (product >> 32);
}

@inline
export function finish(state: u64): u32 {
  return <u32>((state * FINISHER) >> 32);
}

@inline
export function hashOfWords(key: usize, width: usize): u32 {
  let state = absorb(0, load<u64>(key));
  if (width > 8) state = absorb(state, load<u64>(key, 8));
  if (width > 16) for (let offset: usize = 16; offset < width; offset += 8) state = absorb(state, load<u64>(key + offset));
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
