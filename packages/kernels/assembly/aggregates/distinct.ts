// For counts of distinct values: the hashes by which `uniq` and `uniqExact` know a value, and the removal of repeats.
import { absorb, finish, FINISHER } from '../columns/hash-table';
import { cityHash64, hash128to64 } from '../hash/city';
import { sipHash128 } from '../hash/sip';
import { get, set } from '../memory';
import { defer, DEFERRED, DEFERRED_ROWS } from './deferred';

/** Writes the CityHash64 of each string. With `chains`, each is folded into the hash already there. @kernel */
export function cityHashRows(offsets: usize, bytes: usize, count: usize, chains: bool, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const hash = cityHash64(bytes + get<u32>(offsets, row), get<u32>(offsets, row + 1) - get<u32>(offsets, row));
    set<u64>(hashes, row, chains ? hash128to64(hash, get<u64>(hashes, row)) : hash);
  }
}

/** Writes the 16-byte SipHash128 of each string. @kernel */
export function sipHashRows(offsets: usize, bytes: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) {
    sipHash128(bytes + get<u32>(offsets, row), get<u32>(offsets, row + 1) - get<u32>(offsets, row), hashes + row * 16);
  }
}

/** The finishing step of MurmurHash3. */
@inline
function mix(word: u64): u64 {
  word = (word ^ (word >> 33)) * 0xff51afd7ed558ccd;
  word = (word ^ (word >> 33)) * 0xc4ceb9fe1a85ec53;
  return word ^ (word >> 33);
}

/** Writes the `mix` of each value, whose u64 limbs are first folded into one. @kernel */
export function mixLimbs(words: usize, width: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++, words += width) {
    let word = load<u64>(words);
    for (let limb: usize = 8; limb < width; limb += 8) word ^= load<u64>(words + limb);
    set<u64>(hashes, row, mix(word));
  }
}

/** Writes the u32 hash that `uniq` keeps for each u64. @kernel */
export function uniqHashes(words: usize, count: usize, hashes: usize): void {
  for (let row: usize = 0; row < count; row++) set<u32>(hashes, row, <u32>mix(get<u64>(words, row)));
}

/** The low bits that must be zero in a hash of a row's group. */
@inline
function thinningMask(degrees: usize, groups: usize, row: usize): u32 {
  return <u32>((<u64>1 << load<u8>(degrees + (groups ? get<u32>(groups, row) : 0))) - 1);
}

/**
 * Writes 1 for each hash that survives its group's thinning, and 0 for the rest. A hash survives if its low
 * `degrees[group]` bits are zero. `groups` may be 0. @kernel
 */
export function maskAfterThinning(hashes: usize, groups: usize, count: usize, degrees: usize, mask: usize): void {
  if (groups) {
    for (let row: usize = 0; row < count; row++) store<u8>(mask + row, <u8>!(get<u32>(hashes, row) & thinningMask(degrees, groups, row)));
    return;
  }
  const low = i32x4.splat(thinningMask(degrees, 0, 0));
  const zero = i32x4.splat(0);
  for (let row: usize = 0; row < count; row += 8) {
    const first = i32x4.eq(v128.and(v128.load(hashes + row * 4), low), zero);
    const halves = i16x8.narrow_i32x4_s(first, i32x4.eq(v128.and(v128.load(hashes + row * 4, 16), low), zero));
    v128.store(mask + row, i8x16.abs(i8x16.narrow_i16x8_s(halves, halves)));
  }
}

/** @kernel */
export function longestArray(offsets: usize, count: usize): i32 {
  let longest: u32 = 0;
  for (let row: usize = 0; row < count; row++) longest = max(longest, get<u32>(offsets, row + 1) - get<u32>(offsets, row));
  return <i32>min<u32>(longest, i32.MAX_VALUE);
}

/** A slot holds a value with these bits flipped, so that an empty one stands for a rare value and not for zero. */
const FLIPPED: u64 = 0xd6e8feb86659fd93;

/** Moves the first of each value from `start` up to `end` to `next` and on, and gives the address after the last. */
@inline
function keepFirsts<T>(start: usize, end: usize, next: usize, slots: usize): usize {
  const size = <u32>((end - start) / sizeof<T>());
  const bits = 32 - clz(size) + (size < 16384 ? 2 : 1);
  const slotMask = (<usize>1 << bits) - 1;
  memory.fill(slots, 0, (slotMask + 1) * 8);
  let hasRareValue = false;
  for (; start < end; start += sizeof<T>()) {
    const value = load<T>(start);
    const key = <u64>value ^ FLIPPED;
    store<T>(next, value);
    if (key == 0) {
      next += hasRareValue ? 0 : sizeof<T>();
      hasRareValue = true;
      continue;
    }
    // Whether a value is new is hard to predict, so only a collision takes a branch.
    let index = <usize>(finish(absorb(0, key)) & slotMask);
    let held = get<u64>(slots, index);
    while (<i32>(held != 0) & <i32>(held != key)) held = get<u64>(slots, (index = (index + 1) & slotMask));
    set<u64>(slots, index, key);
    next += <usize>(held == 0) * sizeof<T>();
  }
  return next;
}

/**
 * Removes the repeats of each array, moving the items up and rewriting the offsets. An array of more than `longest`
 * items is only cut to the next u32 of `counts`. `slots` has 64 bytes for each item of any other. @kernel T=unsigned
 */
export function removeRepeats<T>(offsets: usize, items: usize, count: usize, longest: usize, counts: usize, slots: usize): void {
  let start = items;
  let next = items;
  for (let row: usize = 1; row <= count; row++) {
    const end = items + get<u32>(offsets, row) * sizeof<T>();
    if (end - start > longest * sizeof<T>()) {
      const keptBytes = <usize>load<u32>(counts) * sizeof<T>();
      memory.copy(next, start, keptBytes);
      next += keptBytes;
      counts += 4;
    } else if (end - start > sizeof<T>()) {
      next = keepFirsts<T>(start, end, next, slots);
    } else if (end > start) {
      store<T>(next, load<T>(start));
      next += sizeof<T>();
    }
    set<u32>(offsets, row, <u32>((next - items) / sizeof<T>()));
    start = end;
  }
}

/**
 * Lists the rows whose value is not the last that their slot had, and gives their count. A slot's place is a hash of the
 * value plus the group, so with fewer groups than slots it needs to hold only the value. `groups` may be 0. @kernel T=unsigned
 */
export function rowsNotRecent<T>(values: usize, groups: usize, count: usize, slots: usize, slotBits: u32, rows: usize): i32 {
  const mask: u32 = (1 << slotBits) - 1;
  let kept = 0;
  for (let row: usize = 0; row < count; ) {
    let notes = DEFERRED;
    for (const end = min(row + DEFERRED_ROWS, count); row < end; row++) {
      const hash = <u32>((<u64>get<T>(values, row) * FINISHER) >> (64 - <u64>slotBits));
      notes = defer(notes, slots + ((hash + (groups ? get<u32>(groups, row) : 0)) & mask) * sizeof<T>(), <u32>row);
    }
    for (let note = DEFERRED; note < notes; note += 8) {
      const slot = load<u32>(note);
      const key = <T>(get<T>(values, load<u32>(note, 4)) ^ <T>FLIPPED);
      const isNew = <i32>(load<T>(slot) != key) | <i32>(key == 0);
      store<T>(slot, key);
      store<u32>(note, isNew);
    }
    for (let note = DEFERRED; note < notes; note += 8) {
      const isNew = load<u32>(note);
      set<u32>(rows, kept, load<u32>(note, 4));
      kept += isNew;
    }
  }
  return kept;
}
