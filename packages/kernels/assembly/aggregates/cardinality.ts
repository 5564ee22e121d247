// Counts of distinct keys: a short list, then a hash set, and then the registers of HyperLogLog (Flajolet and others,
// 2007). src/functions/cardinality.ts of @mt/aggregates has the bytes of a state.
import { wangHash } from '../functions/hashes';
import { copyExactly, get, sameBytes, set } from '../memory';
import { defer, DEFERRED, DEFERRED_ROWS } from './deferred';
import { allocate, bitsFor, enlarge, extend, freeBlock, Sketches, takeZeros, Vector } from './pool';
import { readVarint, varint, writeVarint } from './varint';

/** @shared */
@unmanaged
export class Counting {
  /** Of a key in a state. Past 8, the rest are zeros. */
  keyBytes: u32;
  /** Whether a key is its own hash. */
  isHashed: u32;
  hashBits: u32;
  precision: u32;
  maxKeys: u32;
  /** The first byte of a state that is a list. Those of a set, if there may be one, and of registers follow it. */
  firstTag: u32;
}

const MAX_LISTED: u32 = 16;
const SPREAD: u64 = 0x9e3779b97f4a7c15;
const HISTOGRAM_RANKS: usize = 64;

const enum Stage { list, set, registers }

// `data` holds the u64 keys of a list or the slots of a set, whose `room` it fills, or else a byte for each register.
@unmanaged
class Counter extends Vector {
  stage: u16;
  /** Zero reads as an empty slot, so a set keeps that key apart. */
  hasZero: u16;
}

@inline
function counterOf(sketches: Sketches, group: usize): Counter {
  return changetype<Counter>(sketches.states + group * 16);
}

@inline
function registerOf(registers: usize, hash: u64, precision: u64): usize {
  return registers + <usize>(hash & ((<u64>1 << precision) - 1));
}

/** `lastBit` stands for the hash's end, after the bits that choose the register. */
@inline
function rankOf(hash: u64, precision: u64, lastBit: u64): u32 {
  return <u32>ctz((hash >> precision) | lastBit) + 1;
}

/** Whether it rises is hard to predict while the registers fill, so it takes no branch. */
@inline
function raiseRank(register: usize, rank: u32): void {
  const gain = <i32>rank - <i32>load<u8>(register);
  store<u8>(register, rank - (gain & (gain >> 31)));
}

@inline
function lastBitOf(settings: Counting): u64 {
  return <u64>1 << <u64>(settings.hashBits - settings.precision);
}

function addToRegisters(settings: Counting, registers: usize, key: u64): void {
  const hash = settings.isHashed ? key : <u64>wangHash(key);
  raiseRank(registerOf(registers, hash, settings.precision), rankOf(hash, settings.precision, lastBitOf(settings)));
}

/** Says whether the key, which is not zero, was new. */
@inline
function addToSlots(slots: usize, room: u32, key: u64): bool {
  let offset = <usize>((key * SPREAD) >> 32) & (room - 8);
  let held = load<u64>(slots + offset);
  while (<i32>(held != 0) & <i32>(held != key)) held = load<u64>(slots + (offset = (offset + 8) & (room - 8)));
  store<u64>(slots + offset, key);
  return held == 0;
}

/** Moves the keys to a set with room for `keyCount`, or with 0 to registers. */
function moveKeys(sketches: Sketches, settings: Counting, counter: Counter, keyCount: u32): void {
  const bits = keyCount ? bitsFor(<u64>keyCount * 16) : settings.precision;
  const target = takeZeros(sketches, bits);
  const isList = counter.stage == Stage.list;
  for (let at = counter.data, end = at + (isList ? counter.size : counter.room); at < end; at += 8) {
    const key = load<u64>(at);
    if (key == 0) counter.hasZero |= <u16>isList;
    else if (keyCount) addToSlots(target, 1 << bits, key);
    else addToRegisters(settings, target, key);
  }
  if (!keyCount && counter.hasZero) addToRegisters(settings, target, 0);
  freeBlock(sketches, counter.data, ctz(counter.room));
  counter.data = target;
  counter.room = 1 << bits;
  counter.stage = <u16>(keyCount ? Stage.set : Stage.registers);
}

function addKey(sketches: Sketches, settings: Counting, counter: Counter, key: u64): void {
  if (counter.stage == Stage.list) {
    for (let at = counter.data, end = at + counter.size; at < end; at += 8) if (load<u64>(at) == key) return;
    if (counter.size < MAX_LISTED * 8) {
      if (counter.room == 0) enlarge(sketches, counter, 32);
      return store<u64>(extend(sketches, counter, 8), key);
    }
    moveKeys(sketches, settings, counter, settings.maxKeys > MAX_LISTED ? MAX_LISTED * 4 : 0);
  } else if (counter.stage == Stage.set) {
    // As in ClickHouse, a full set gives way at the next key, even if that is not new.
    if (counter.size >= settings.maxKeys * 8) moveKeys(sketches, settings, counter, 0);
    else if (counter.size * 2 >= counter.room) moveKeys(sketches, settings, counter, min(counter.size / 2, settings.maxKeys));
  }
  if (counter.stage == Stage.registers) return addToRegisters(settings, counter.data, key);
  counter.size += <u32>(key ? addToSlots(counter.data, counter.room, key) : !counter.hasZero) * 8;
  counter.hasZero |= <u16>(key == 0);
}

@inline
function keyMask(settings: Counting): u64 {
  return u64.MAX_VALUE >> (64 - <u64>min<u32>(settings.keyBytes, 8) * 8);
}

/** Takes in u64 keys, of which only the bytes that a state holds count. @kernel */
export function countKeys(pool: usize, counting: usize, keys: usize, groups: usize, count: usize): void {
  const sketches = changetype<Sketches>(pool);
  const settings = changetype<Counting>(counting);
  const mask = keyMask(settings);
  const states = sketches.states;
  const isHashed = settings.isHashed;
  const precision = <u64>settings.precision;
  const lastBit = lastBitOf(settings);
  for (let row: usize = 0; row < count; ) {
    let notes = DEFERRED;
    for (const end = min(row + DEFERRED_ROWS, count); row < end; row++) {
      const counter = changetype<Counter>(states + get<u32>(groups, row) * 16);
      const key = get<u64>(keys, row) & mask;
      if (counter.stage == Stage.registers) {
        const hash = isHashed ? key : <u64>inline.always(wangHash(key));
        notes = defer(notes, registerOf(counter.data, hash, precision), rankOf(hash, precision, lastBit));
      } else addKey(sketches, settings, counter, key);
    }
    for (let note = DEFERRED; note < notes; note += 8) raiseRank(load<u32>(note), load<u32>(note, 4));
  }
}

@inline
function rankBitsOf(settings: Counting): u64 {
  return settings.hashBits == 32 ? 5 : 6;
}

/** Keeps the low bits of each of the two, four and eight lanes of a word. */
@inline function halvesMask(bits: u64): u64 { return ((<u64>1 << bits) - 1) * 0x0000000100000001; }
@inline function quartersMask(bits: u64): u64 { return ((<u64>1 << bits) - 1) * 0x0001000100010001; }

/** Eight ranks of `bits` each, packed from the lowest bit, as eight bytes. */
@inline
function unpackRanks(packed: u64, bits: u64): u64 {
  const half = (<u64>1 << (bits * 4)) - 1;
  packed = (packed & half) | (((packed >> (bits * 4)) & half) << 32);
  packed = (packed & halvesMask(bits * 2)) | (((packed >> (bits * 2)) & halvesMask(bits * 2)) << 16);
  return (packed & quartersMask(bits)) | (((packed >> bits) & quartersMask(bits)) << 8);
}

@inline
function packRanks(ranks: u64, bits: u64): u64 {
  ranks = (ranks & quartersMask(8)) | (((ranks >> 8) & quartersMask(8)) << bits);
  ranks = (ranks & halvesMask(16)) | (((ranks >> 16) & halvesMask(16)) << (bits * 2));
  return (ranks & 0xffffffff) | ((ranks >> 32) << (bits * 4));
}

function mergeRegisters(settings: Counting, registers: usize, packed: usize): void {
  const bits = rankBitsOf(settings);
  for (const end = registers + (1 << settings.precision); registers < end; registers += 16, packed += <usize>bits * 2) {
    const low = i64x2.splat(unpackRanks(load<u64>(packed), bits));
    const ranks = i64x2.replace_lane(low, 1, unpackRanks(load<u64>(packed + <usize>bits), bits));
    v128.store(registers, i8x16.max_u(v128.load(registers), ranks));
  }
}

@inline
function registersTag(settings: Counting): u32 {
  return settings.firstTag + (settings.maxKeys > MAX_LISTED ? 2 : 1);
}

/** @kernel */
export function mergeCounters(pool: usize, counting: usize, offsets: usize, bytes: usize, groups: usize, count: usize): void {
  const sketches = changetype<Sketches>(pool);
  const settings = changetype<Counting>(counting);
  const mask = keyMask(settings);
  for (let row: usize = 0; row < count; row++) {
    const counter = counterOf(sketches, get<u32>(groups, row));
    const state = bytes + get<u32>(offsets, row);
    if (load<u8>(state) == registersTag(settings)) {
      if (counter.stage != Stage.registers) moveKeys(sketches, settings, counter, 0);
      mergeRegisters(settings, counter.data, state + 1);
      continue;
    }
    let at = readVarint(state + 1);
    // Keys come in the order of their slots, and would pile up in a set that grew only as they came.
    const most = min(counter.size / 8 + <u32>varint, settings.maxKeys);
    if (counter.stage != Stage.registers && varint > MAX_LISTED && most > MAX_LISTED && most * 16 > counter.room) {
      moveKeys(sketches, settings, counter, most);
    }
    for (const end = bytes + get<u32>(offsets, row + 1); at < end; at += settings.keyBytes) {
      addKey(sketches, settings, counter, load<u64>(at) & mask);
    }
  }
}

function writeKeys(settings: Counting, counter: Counter, at: usize): usize {
  const isList = counter.stage == Stage.list;
  const width = settings.keyBytes;
  store<u8>(at, settings.firstTag + <u32>(counter.size > MAX_LISTED * 8));
  at = writeVarint(at + 1, counter.size / 8);
  if (width > 8) memory.fill(at, 0, (counter.size / 8) * width);
  store<u64>(at, 0);
  if (counter.hasZero) at += width;
  for (let slot = counter.data, end = slot + (isList ? counter.size : counter.room); slot < end; slot += 8) {
    store<u64>(at, load<u64>(slot));
    at += select<u32>(width, 0, isList || load<u64>(slot) != 0);
  }
  return at;
}

/** Neighbouring registers mostly have the same rank, so each of eight has counts of its own, lest it wait for the others. */
function writeRegisters(settings: Counting, registers: usize, at: usize, counts: usize): usize {
  const bits = rankBitsOf(settings);
  memory.fill(counts, 0, HISTOGRAM_RANKS * 32);
  store<u8>(at++, registersTag(settings));
  for (const end = registers + (1 << settings.precision); registers < end; registers += 8, at += <usize>bits) {
    store<u64>(at, packRanks(load<u64>(registers), bits));
    for (let lane: usize = 0; lane < 8; lane++) {
      const entry = counts + <usize>load<u8>(registers + lane) * 32 + lane * 4;
      store<u32>(entry, load<u32>(entry) + 1);
    }
  }
  const histogram = at;
  for (let rank: usize = 0; rank < settings.hashBits - settings.precision + 2; rank++, at += 4) {
    let total: u32 = 0;
    for (let lane: usize = 0; lane < 8; lane++) total += get<u32>(counts, rank * 8 + lane);
    store<u32>(at, total);
  }
  store<u32>(at, load<u32>(histogram));
  return at + (settings.precision < 16 ? 2 : 4);
}

/** Writes each group's state to new bytes, and gives their address. @kernel */
export function writeCounters(pool: usize, counting: usize, count: usize, offsets: usize): usize {
  const sketches = changetype<Sketches>(pool);
  const settings = changetype<Counting>(counting);
  let bound: u64 = 0;
  for (let group: usize = 0; group < count; group++) {
    const counter = counterOf(sketches, group);
    bound += counter.stage == Stage.registers ? counter.room : 4 + (counter.size / 8) * settings.keyBytes;
  }
  const counts = allocate(HISTOGRAM_RANKS * 32);
  const bytes = allocate(<f64>bound);
  for (let group: usize = 0, at = bytes; group < count; group++) {
    const counter = counterOf(sketches, group);
    at = counter.stage == Stage.registers ? writeRegisters(settings, counter.data, at, counts) : writeKeys(settings, counter, at);
    set<u32>(offsets, group + 1, <u32>(at - bytes));
  }
  return bytes;
}

// The keys of `uniqUpTo`. Once there are too many, none are kept.
@unmanaged
class FewKeys extends Vector {
  count: u32;
}

/** Looks at 16 bytes at a time, since where a search by keys would stop is hard to predict. */
@inline
function holdsKey(few: FewKeys, key: usize, width: u32): bool {
  if (width > 8) {
    for (let at = few.data, end = at + few.size; at < end; at += width) if (sameBytes(at, key, width)) return true;
    return false;
  }
  const positions = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const repeated = i8x16.swizzle(v128.load(key), v128.and(positions, i8x16.splat(<i8>(width - 1))));
  for (let offset: u32 = 0; offset < few.size; offset += 16) {
    const differing = v128.xor(v128.load(few.data + offset), repeated);
    const zero = i64x2.splat(0);
    const equal = width == 8 ? i64x2.eq(differing, zero) : width == 4 ? i32x4.eq(differing, zero) : width == 2 ? i16x8.eq(differing, zero) : i8x16.eq(differing, zero);
    if (<u32>ctz(i8x16.bitmask(equal)) < min<u32>(few.size - offset, 16)) return true;
  }
  return false;
}

/** Takes keys of `width` bytes. Without `keys`, it is the groups of the rows that have too many. @kernel */
export function countFewKeys(pool: usize, keys: usize, width: u32, groups: usize, count: usize, limit: u32): void {
  const sketches = changetype<Sketches>(pool);
  for (let row: usize = 0; row < count; row++) {
    const few = changetype<FewKeys>(sketches.states + get<u32>(groups, row) * 16);
    if (few.count > limit) continue;
    const key = keys + row * width;
    if (keys && holdsKey(few, key, width)) continue;
    few.count = keys ? few.count + 1 : limit + 1;
    if (few.count > limit) few.size = 0;
    else copyExactly(extend(sketches, few, width), key, width);
  }
}
