// SQL's hash functions over columns. Hashes are u64 values.
import { cityHash64, hash128to64 } from '../hash/city';
import { sipHash64 } from '../hash/sip';
import { get, set } from '../memory';

const PAIR = memory.data(32, 16);

/** The finaliser of MurmurHash3. */
@inline
function mix(value: u64): u64 {
  value = (value ^ (value >> 33)) * 0xff51afd7ed558ccd;
  value = (value ^ (value >> 33)) * 0xc4ceb9fe1a85ec53;
  return value ^ (value >> 33);
}

/** SQL's `intHash64` of u64 values. @kernel */
export function intHashes64(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(target, row, mix(get<u64>(source, row) ^ 0x4cf2d2baae6da887));
}

/** SQL's `intHash32` of u64 values, as u32: Thomas Wang's hash, with rotations for its right shifts. @kernel */
export function intHashes32(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let key = get<u64>(source, row) ^ 0x75d9543de018bf45;
    key = ~key + (key << 18);
    key = (key ^ rotr<u64>(key, 31)) * 21;
    key = (key ^ rotr<u64>(key, 11)) * 65;
    set<u32>(target, row, <u32>(key ^ rotr<u64>(key, 22)));
  }
}

/** @kernel */
export function hashStrings(isSip: bool, offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const size = get<u32>(offsets, row + 1) - start;
    set<u64>(target, row, isSip ? sipHash64(bytes + start, size) : cityHash64(bytes + start, size));
  }
}

@inline
function fold(isSip: bool, first: u64, second: u64): u64 {
  if (!isSip) return hash128to64(first, second);
  store<u64>(PAIR, first);
  store<u64>(PAIR, second, 8);
  return sipHash64(PAIR, 16);
}

/** Folds the next argument's hashes into `hashes`. @kernel */
export function foldHashes(isSip: bool, hashes: usize, next: usize, count: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(hashes, row, fold(isSip, get<u64>(hashes, row), get<u64>(next, row)));
}

/** Folds the hashes of each array's items into `hashes`. @kernel */
export function foldItemHashes(isSip: bool, hashes: usize, offsets: usize, items: usize, count: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let hash = get<u64>(hashes, row);
    for (let item = get<u32>(offsets, row); item < get<u32>(offsets, row + 1); item++) hash = fold(isSip, hash, get<u64>(items, item));
    set<u64>(hashes, row, hash);
  }
}

/** Writes `count` u64 values that look random. @kernel */
export function fillRandomly(seed: u64, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(target, row, mix(seed + <u64>row * 0x9e3779b97f4a7c15));
}
