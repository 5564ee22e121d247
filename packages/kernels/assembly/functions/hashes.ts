// SQL's hash functions over columns. Hashes are u64 values.
import { cityHash64, hash128to64, hashFrom4To16 } from '../hash/city';
import { mix, murmurHash2Of32, murmurHash2Of64, murmurHash3Of32, murmurHash3Of64 } from '../hash/murmur';
import { xxHash32, xxHash64 } from '../hash/xx';
import { farmFingerprint64, farmHash64, foldFingerprints } from '../hash/farm';
import { metroHash64 } from '../hash/metro';
import { wyHash64 } from '../hash/wy';
import { xxh3 } from '../hash/xxh3';
import { sipHash64 } from '../hash/sip';
import { get, set } from '../memory';

/** Those that fold their hashes alike are together. @shared */
export const enum HashAlgorithm { cityHash64, farmHash64, metroHash64, farmFingerprint64, xxh3, xxHash64, sipHash64, wyHash64, murmurHash2_64, murmurHash3_64, gccMurmurHash, xxHash32, murmurHash2_32, murmurHash3_32, kafkaMurmurHash }

const PAIR = memory.data(32, 16);

@inline
function intHash64(value: u64): u64 {
  return mix(value ^ 0x4cf2d2baae6da887);
}

/** Thomas Wang's hash, with rotations for its right shifts. @kernel */
export function wangHash(key: u64): u32 {
  key = ~key + (key << 18);
  key = (key ^ rotr<u64>(key, 31)) * 21;
  key = (key ^ rotr<u64>(key, 11)) * 65;
  return <u32>(key ^ rotr<u64>(key, 22));
}

@inline
function intHash32(value: u64): u32 {
  return inline.always(wangHash(value ^ 0x75d9543de018bf45));
}

/** SQL's `intHash64` of u64 values. @kernel */
export function intHashes64(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(target, row, intHash64(get<u64>(source, row)));
}

/** SQL's `intHash32` of u64 values, as u32. @kernel */
export function intHashes32(source: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u32>(target, row, intHash32(get<u64>(source, row)));
}

@inline
function hashBytes(algorithm: HashAlgorithm, data: usize, size: usize): u64 {
  if (algorithm == HashAlgorithm.sipHash64) return sipHash64(data, size);
  if (algorithm == HashAlgorithm.xxHash64) return xxHash64(data, size);
  if (algorithm == HashAlgorithm.xxh3) return xxh3(data, size);
  if (algorithm == HashAlgorithm.farmHash64) return farmHash64(data, size);
  if (algorithm == HashAlgorithm.farmFingerprint64) return farmFingerprint64(data, size);
  if (algorithm == HashAlgorithm.metroHash64) return metroHash64(data, size);
  if (algorithm == HashAlgorithm.wyHash64) return wyHash64(data, size);
  if (algorithm == HashAlgorithm.murmurHash2_64) return murmurHash2Of64(data, size, 0);
  if (algorithm == HashAlgorithm.murmurHash3_64) return murmurHash3Of64(data, size);
  if (algorithm == HashAlgorithm.gccMurmurHash) return murmurHash2Of64(data, size, 0xc70f6907);
  if (algorithm == HashAlgorithm.xxHash32) return xxHash32(data, size);
  if (algorithm == HashAlgorithm.murmurHash2_32) return murmurHash2Of32(data, size, 0);
  if (algorithm == HashAlgorithm.murmurHash3_32) return murmurHash3Of32(data, size);
  return murmurHash2Of32(data, size, 0x9747b28c) & 0x7fffffff;
}

function cityHashStrings(offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (const end = target + count * 8; target < end; target += 8, offsets += 4) {
    const data = bytes + load<u32>(offsets);
    const size = load<u32>(offsets, 4) - load<u32>(offsets);
    store<u64>(target, size - 4 <= 12 ? hashFrom4To16(data, size) : inline.always(cityHash64(data, size)));
  }
}

/** @kernel */
export function hashStrings(algorithm: i32, offsets: usize, bytes: usize, count: usize, target: usize): void {
  if (algorithm == HashAlgorithm.cityHash64) return cityHashStrings(offsets, bytes, count, target);
  for (let row: usize = 0; row < count; row++) {
    const start = get<u32>(offsets, row);
    const size = get<u32>(offsets, row + 1) - start;
    set<u64>(target, row, hashBytes(algorithm, bytes + start, size));
  }
}

@inline
function fold(algorithm: i32, first: u64, second: u64): u64 {
  if (algorithm >= HashAlgorithm.xxHash32) return <u64>intHash32(first) ^ second;
  if (algorithm >= HashAlgorithm.murmurHash2_64) return intHash64(first) ^ second;
  if (algorithm == HashAlgorithm.farmFingerprint64) return foldFingerprints(first, second);
  if (algorithm < HashAlgorithm.sipHash64) return inline.always(hash128to64(first, second));
  store<u64>(PAIR, first);
  store<u64>(PAIR, second, 8);
  return algorithm == HashAlgorithm.sipHash64 ? sipHash64(PAIR, 16) : wyHash64(PAIR, 16);
}

/** Folds the next argument's hashes into `hashes`. @kernel */
export function foldHashes(algorithm: i32, hashes: usize, next: usize, count: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(hashes, row, fold(algorithm, get<u64>(hashes, row), get<u64>(next, row)));
}

/** Folds the hashes of each array's items into `hashes`. @kernel */
export function foldItemHashes(algorithm: i32, hashes: usize, offsets: usize, items: usize, count: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let hash = get<u64>(hashes, row);
    for (let item = get<u32>(offsets, row); item < get<u32>(offsets, row + 1); item++) hash = fold(algorithm, hash, get<u64>(items, item));
    set<u64>(hashes, row, hash);
  }
}

/** Writes `count` u64 values that look random. @kernel */
export function fillRandomly(seed: u64, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) set<u64>(target, row, mix(seed + <u64>row * 0x9e3779b97f4a7c15));
}

/** The CRC of each string, lowest bit first, as u64. It starts from `mask` and ends with it. `table` has room for 256 u64. @kernel */
export function cyclicChecksums(polynomial: u64, mask: u64, table: usize, offsets: usize, bytes: usize, count: usize, target: usize): void {
  for (let byte: usize = 0; byte < 256; byte++) {
    let entry = <u64>byte;
    for (let bit = 0; bit < 8; bit++) entry = (entry >> 1) ^ ((entry & 1) * polynomial);
    set<u64>(table, byte, entry);
  }
  for (let row: usize = 0; row < count; row++) {
    let sum = mask;
    for (let at = get<u32>(offsets, row); at < get<u32>(offsets, row + 1); at++) sum = get<u64>(table, <usize>((sum ^ load<u8>(bytes + at)) & 255)) ^ (sum >> 8);
    set<u64>(target, row, sum ^ mask);
  }
}
