// For counts of distinct values: the hashes by which `uniq` and `uniqExact` know a value, and the removal of repeats.
import { absorb, finish } from '../columns/hash-table';
import { cityHash64, hash128to64 } from '../hash/city';
import { sipHash128 } from '../hash/sip';
import { get, set } from '../memory';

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

/**
 * Lists the rows whose hash survives its group's thinning, and gives their count. A hash survives if its low
 * `degrees[group]` bits are zero. @kernel
 */
export function rowsAfterThinning(hashes: usize, groups: usize, count: usize, degrees: usize, rows: usize): i32 {
  let kept = 0;
  for (let row: usize = 0; row < count; row++) {
    set<u32>(rows, kept, <u32>row);
    kept += <i32>(ctz(get<u32>(hashes, row)) >= <u32>load<u8>(degrees + get<u32>(groups, row)));
  }
  return kept;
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
