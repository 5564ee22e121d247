// The commonest keys, by Filtered Space-Saving (Homem and Carvalho, 2010), merged as Cafaro and others (2014) do. Each
// key has a count, of which `error` may belong to others. When the counters are too many the lesser are dropped, and
// their counts go to a filter, from which a new key with the same hash starts. Hashes, sizes and the order of ties
// are those of ClickHouse, since the answer depends on them. src/functions/top.ts of @mt/aggregates has the bytes of a state.
import { cityHash64 } from '../hash/city';
import { get, sameBytes, set } from '../memory';
import { allocate, bitsFor, copyBytes, enlarge, extend, freeBlock, Sketches, takeBlock, takeZeros, Vector } from './pool';
import { readVarint, varint, writeVarint } from './varint';

/** @shared */
@unmanaged
export class Topping {
  /** Or 0 for strings. */
  keyBytes: u32;
  /** Whether keys are numbers, which ClickHouse hashes as whole words. */
  isNumeric: u32;
  capacity: u32;
  filterSize: u32;
  /** Eight tables of 256 u32, for CRC-32C by slicing. */
  checksumTables: usize;
}

/** What is written of a summary. @shared */
export const enum TopOutput { everything, stored, result }

const COUNTER_BYTES: u32 = 32;
const MIN_COUNTERS_TO_THIN: u32 = 64;
const MAX_UNINDEXED_BYTES: u32 = 2 * COUNTER_BYTES;
const MAX_FILTERED: u64 = 0xffffffff;
const MAX_INSERTION_SORTED: isize = 23;
const MAX_UNSAMPLED: isize = 600;

@unmanaged
class Counter {
  /** The count less its error. */
  certain: u64;
  count: u64;
  hash: u32;
  keyStart: u32;
  keyBytes: u32;
}

// It begins with its counters.
@unmanaged
class Summary extends Vector {
  /** Four u32 for each counter that there is room for: the high bits of a hash, and under them a counter's number from 1. */
  slots: usize;
  /** A u32 for each part of the hashes, or 0 while all are zero. */
  filter: usize;
  // These three are a Vector.
  keyData: usize;
  keySize: u32;
  keyRoom: u32;
}

let sketches: Sketches = changetype<Sketches>(0);
let settings: Topping = changetype<Topping>(0);

@inline function summaryOf(group: usize): Summary {
  return changetype<Summary>(sketches.states + group * 32);
}

@inline function keysOf(summary: Summary): Vector {
  return changetype<Vector>(changetype<usize>(summary) + offsetof<Summary>('keyData'));
}

@inline function counterAt(counters: usize, index: isize): Counter {
  return changetype<Counter>(counters + <usize>index * COUNTER_BYTES);
}

@inline function sizeOf(summary: Summary): u32 {
  return summary.size / COUNTER_BYTES;
}

@inline function entryOf(tables: usize, byte: u32): usize {
  return tables + ((byte & 255) << 2);
}

/** What the low half of a word adds. */
@inline function checksumOfLow(tables: usize, low: u32): u32 {
  const first = load<u32>(entryOf(tables, low), 7168) ^ load<u32>(entryOf(tables, low >> 8), 6144);
  return first ^ (load<u32>(entryOf(tables, low >> 16), 5120) ^ load<u32>(entryOf(tables, low >> 24), 4096));
}

@inline function checksum(tables: usize, sum: u32, word: u64): u32 {
  const high = <u32>(word >> 32);
  const first = load<u32>(entryOf(tables, high), 3072) ^ load<u32>(entryOf(tables, high >> 8), 2048);
  return first ^ load<u32>(entryOf(tables, high >> 16), 1024) ^ load<u32>(entryOf(tables, high >> 24)) ^ checksumOfLow(tables, <u32>word ^ sum);
}

@inline function hashOf(key: usize, size: u32): u32 {
  const tables = settings.checksumTables;
  let sum = u32.MAX_VALUE;
  if (size < 8) {
    if (settings.isNumeric) return checksum(tables, sum, load<u64>(key) & ((<u64>1 << (<u64>size * 8)) - 1));
    return size ? <u32>cityHash64(key, size) : 0;
  }
  const last = key + size - 8;
  for (; key < last; key += 8) sum = checksum(tables, sum, load<u64>(key));
  return checksum(tables, sum, load<u64>(last));
}

@inline function outranks(certain: u64, count: u64, otherCertain: u64, otherCount: u64): bool {
  return <bool>(<i32>(certain > otherCertain) | (<i32>(certain == otherCertain) & <i32>(count > otherCount)));
}

@inline function precedes(counters: usize, index: isize, other: isize): bool {
  const left = counterAt(counters, index);
  const right = counterAt(counters, other);
  return outranks(left.certain, left.count, right.certain, right.count);
}

@inline function swap(counters: usize, index: isize, other: isize): void {
  const left = changetype<usize>(counterAt(counters, index));
  const right = changetype<usize>(counterAt(counters, other));
  const counts = v128.load(left);
  const key = v128.load(left, 16);
  v128.store(left, v128.load(right));
  v128.store(left, v128.load(right, 16), 16);
  v128.store(right, counts);
  v128.store(right, key, 16);
}

/** Floyd and Rivest's SELECT (Algorithm 489), from `first` to `last` inclusive. */
function selectCounter(counters: usize, first: isize, last: isize, rank: isize): void {
  while (first < last) {
    if (last - first > MAX_UNSAMPLED) {
      const size = <f64>(last - first + 1);
      const place = rank - first + 1;
      const sample = 0.5 * Math.exp((2 * Math.log(size)) / 3);
      const deviation = 0.5 * Math.sqrt((Math.log(size) * sample * (size - sample)) / size);
      const shift = place < (last - first + 1) / 2 ? -deviation : deviation;
      const from = <isize>(<f64>rank - (<f64>place * sample) / size + shift);
      selectCounter(counters, max(first, from), min(last, <isize>(<f64>rank + ((size - <f64>place) * sample) / size + shift)), rank);
    }
    const certain = counterAt(counters, rank).certain;
    const count = counterAt(counters, rank).count;
    swap(counters, first, rank);
    const pivotEndsFirst = precedes(counters, first, last);
    if (pivotEndsFirst) swap(counters, first, last);
    let high = last;
    for (let low = first; low < high; ) {
      swap(counters, low++, high--);
      while (outranks(counterAt(counters, low).certain, counterAt(counters, low).count, certain, count)) low++;
      while (outranks(certain, count, counterAt(counters, high).certain, counterAt(counters, high).count)) high--;
    }
    if (pivotEndsFirst) swap(counters, first, high);
    else swap(counters, last, ++high);
    if (high <= rank) first = high + 1;
    if (rank <= high) last = high - 1;
  }
}

function sortCounters(counters: usize, count: isize): void {
  if (count > MAX_INSERTION_SORTED) {
    selectCounter(counters, 0, count - 1, count / 2);
    sortCounters(counters, count / 2);
    return sortCounters(changetype<usize>(counterAt(counters, count / 2)), count - count / 2);
  }
  for (let next: isize = 1; next < count; next++) {
    for (let place = next; place > 0 && precedes(counters, place, place - 1); place--) swap(counters, place, place - 1);
  }
}

@inline function slotMaskOf(summary: Summary): u32 {
  return summary.room / (COUNTER_BYTES / 4) - 1;
}

@inline function enterSlot(summary: Summary, hash: u32, index: u32): void {
  const mask = slotMaskOf(summary);
  let slot = hash & mask;
  while (get<u32>(summary.slots, slot)) slot = (slot + 1) & mask;
  set<u32>(summary.slots, slot, (hash & ~mask) | (index + 1));
}

function fillSlots(summary: Summary): void {
  if (summary.room <= MAX_UNINDEXED_BYTES) return;
  if (!summary.slots) summary.slots = takeBlock(sketches, ctz(summary.room) - 1);
  memory.fill(summary.slots, 0, summary.room / 2);
  for (let index: u32 = 0; index < sizeOf(summary); index++) enterSlot(summary, counterAt(summary.data, index).hash, index);
}

@inline function holds(summary: Summary, counter: Counter, key: usize, size: u32, hash: u32): bool {
  // A CRC of 32 bits tells all numbers of up to 32 bits apart.
  if (size <= 4 && settings.isNumeric) return counter.hash == hash;
  return counter.keyBytes == size && sameBytes(summary.keyData + counter.keyStart, key, size);
}

/** Gives the address of the key's counter, or 0. */
@inline function find(summary: Summary, key: usize, size: u32, hash: u32): usize {
  if (!summary.slots) {
    for (let at = summary.data, end = at + summary.size; at < end; at += COUNTER_BYTES) {
      if (changetype<Counter>(at).hash == hash && holds(summary, changetype<Counter>(at), key, size, hash)) return at;
    }
    return 0;
  }
  const mask = slotMaskOf(summary);
  for (let slot = hash & mask, entry: u32; (entry = get<u32>(summary.slots, slot)); slot = (slot + 1) & mask) {
    if ((entry ^ hash) & ~mask) continue;
    const counter = counterAt(summary.data, (entry & mask) - 1);
    if (holds(summary, counter, key, size, hash)) return changetype<usize>(counter);
  }
  return 0;
}

function push(summary: Summary, key: usize, size: u32, hash: u32, certain: u64, error: u64): void {
  if (summary.size == summary.room) {
    freeBlock(sketches, summary.slots, ctz(summary.room) - 1);
    summary.slots = 0;
    enlarge(sketches, summary, max<u64>(<u64>summary.room * 2, COUNTER_BYTES * 2));
    fillSlots(summary);
  }
  if (summary.slots) enterSlot(summary, hash, sizeOf(summary));
  const counter = changetype<Counter>(summary.data + summary.size);
  summary.size += COUNTER_BYTES;
  counter.certain = certain;
  counter.count = certain + error;
  counter.hash = hash;
  counter.keyStart = summary.keySize;
  counter.keyBytes = size;
  copyBytes(extend(sketches, keysOf(summary), size), key, size);
}

@inline function addToFilter(summary: Summary, index: u32, amount: u64): void {
  if (!summary.filter) summary.filter = takeZeros(sketches, bitsFor(<u64>settings.filterSize * 4));
  set<u32>(summary.filter, index, <u32>min(get<u32>(summary.filter, index) + min(amount, MAX_FILTERED), MAX_FILTERED));
}

function dropUnusedKeys(summary: Summary): void {
  const keys = takeBlock(sketches, bitsFor(summary.keyRoom));
  let size: u32 = 0;
  for (let index: u32 = 0; index < sizeOf(summary); index++) {
    const counter = counterAt(summary.data, index);
    copyBytes(keys + size, summary.keyData + counter.keyStart, counter.keyBytes);
    counter.keyStart = size;
    size += counter.keyBytes;
  }
  freeBlock(sketches, summary.keyData, ctz(summary.keyRoom));
  summary.keyData = keys;
  summary.keySize = size;
}

@inline function isCrowded(summary: Summary): bool {
  return sizeOf(summary) >= max(settings.capacity * 2, MIN_COUNTERS_TO_THIN);
}

function thin(summary: Summary): void {
  selectCounter(summary.data, 0, sizeOf(summary) - 1, settings.capacity);
  for (let index = settings.capacity; index < sizeOf(summary); index++) {
    const counter = counterAt(summary.data, index);
    addToFilter(summary, counter.hash & (settings.filterSize - 1), counter.certain);
  }
  summary.size = settings.capacity * COUNTER_BYTES;
  dropUnusedKeys(summary);
  fillSlots(summary);
}

/** @kernel */
export function hashTopKeys(topping: usize, offsets: usize, bytes: usize, count: usize, hashes: usize): void {
  settings = changetype<Topping>(topping);
  const tables = settings.checksumTables;
  const width = settings.keyBytes;
  if (settings.isNumeric && width <= 4) {
    const mask = u32.MAX_VALUE >> (32 - width * 8);
    for (let row: usize = 0; row < count; row++) set<u32>(hashes, row, checksumOfLow(tables, ~(load<u32>(bytes + row * width) & mask)));
    return;
  }
  for (let row: usize = 0; row < count; row++) {
    set<u32>(hashes, row, hashOf(bytes + get<u32>(offsets, row), get<u32>(offsets, row + 1) - get<u32>(offsets, row)));
  }
}

/** A row's key is the string that `indexes` names, or without them its own. `weights` are u64, or absent. @kernel */
export function countTopKeys(pool: usize, topping: usize, offsets: usize, bytes: usize, hashes: usize, indexes: usize, weights: usize, groups: usize, count: usize): void {
  sketches = changetype<Sketches>(pool);
  settings = changetype<Topping>(topping);
  for (let row: usize = 0; row < count; row++) {
    const summary = summaryOf(get<u32>(groups, row));
    const index = indexes ? <usize>get<u32>(indexes, row) : row;
    const key = bytes + get<u32>(offsets, index);
    const size = get<u32>(offsets, index + 1) - get<u32>(offsets, index);
    const hash = get<u32>(hashes, index);
    const weight = weights ? get<u64>(weights, row) : 1;
    const found = find(summary, key, size, hash);
    if (found) {
      v128.store(found, i64x2.add(v128.load(found), i64x2.splat(weight)));
      continue;
    }
    const isFiltered = summary.filter != 0 && sizeOf(summary) >= settings.capacity;
    push(summary, key, size, hash, weight, isFiltered ? get<u32>(summary.filter, hash & (settings.filterSize - 1)) : 0);
    if (isCrowded(summary)) thin(summary);
  }
}

/** Leaves the key's size in `varint`, and gives its address. */
@inline function readKey(at: usize): usize {
  return settings.keyBytes ? at : readVarint(at);
}

@inline function keySize(): u32 {
  return settings.keyBytes ? settings.keyBytes : <u32>varint;
}

function mostInOwnFilter(summary: Summary): u64 {
  let most: u32 = 0;
  if (!summary.filter || sizeOf(summary) < settings.capacity) return 0;
  for (let index: usize = 0; index < settings.filterSize; index++) most = max(most, get<u32>(summary.filter, index));
  return most;
}

/** Gives the filter's greatest entry. One of another size is indexed by other bits, so its entries are of no other use. */
function mergeFilter(summary: Summary, at: usize): u64 {
  at = readVarint(at);
  const size = <u32>varint;
  let most: u64 = 0;
  for (let index: u32 = 0; index < size; index++) {
    if (size - index >= 16 && !v128.any_true(v128.load(at))) {
      at += 16;
      index += 15;
      continue;
    }
    at = readVarint(at);
    most = max(most, varint);
    if (varint && size == settings.filterSize) addToFilter(summary, index, varint);
  }
  return most;
}

/** A key that one side lacks may have occurred there as often as the greatest entry of that side's filter says. */
function mergeSummary(summary: Summary, state: usize): void {
  const entries = readVarint(state);
  const count = <u32>varint;
  if (count == 0) return;
  let at = entries;
  for (let left = count; left > 0; left--) {
    at = readKey(at);
    at = readVarint(readVarint(at + keySize()));
  }
  const unseenHere = mostInOwnFilter(summary);
  const mostThere = mergeFilter(summary, at);
  const unseenThere = count >= settings.capacity ? mostThere : 0;
  for (let index: u32 = 0; unseenThere && index < sizeOf(summary); index++) counterAt(summary.data, index).count += unseenThere;
  at = entries;
  for (let left = count; left > 0; left--) {
    const key = readKey(at);
    const size = keySize();
    at = readVarint(key + size);
    const total = varint;
    at = readVarint(at);
    const hash = hashOf(key, size);
    const found = find(summary, key, size, hash);
    if (found) {
      changetype<Counter>(found).certain += total - varint;
      changetype<Counter>(found).count += total - unseenThere;
    } else push(summary, key, size, hash, total - varint, varint + unseenHere);
  }
  if (isCrowded(summary)) thin(summary);
}

/** @kernel */
export function mergeTopKeys(pool: usize, topping: usize, offsets: usize, bytes: usize, groups: usize, count: usize): void {
  sketches = changetype<Sketches>(pool);
  settings = changetype<Topping>(topping);
  for (let row: usize = 0; row < count; row++) mergeSummary(summaryOf(get<u32>(groups, row)), bytes + get<u32>(offsets, row));
}

function writeCounters(summary: Summary, at: usize, count: u32): usize {
  at = writeVarint(at, count);
  for (let index: u32 = 0; index < count; index++) {
    const counter = counterAt(summary.data, index);
    if (!settings.keyBytes) at = writeVarint(at, counter.keyBytes);
    copyBytes(at, summary.keyData + counter.keyStart, counter.keyBytes);
    at = writeVarint(writeVarint(at + counter.keyBytes, counter.count), counter.count - counter.certain);
  }
  return at;
}

function writeFilter(summary: Summary, at: usize, size: u32): usize {
  at = writeVarint(at, size);
  if (!summary.filter) {
    memory.fill(at, 0, size);
    return at + size;
  }
  for (let index: u32 = 0; index < size; index++) at = writeVarint(at, get<u32>(summary.filter, index));
  return at;
}

/** ClickHouse wants a whole filter wherever there is a counter. Between threads, one of zeros is left out. */
@inline function writtenFilterSize(summary: Summary, output: TopOutput): u32 {
  return (output == TopOutput.stored ? summary.size : summary.filter) ? settings.filterSize : 0;
}

/** Writes each summary to new bytes, and gives their address. Unless `everything`, only the first `limit` keys are, in order. @kernel */
export function writeTopKeys(pool: usize, topping: usize, count: usize, offsets: usize, output: TopOutput, limit: u32): usize {
  sketches = changetype<Sketches>(pool);
  settings = changetype<Topping>(topping);
  let bound: u64 = 0;
  for (let group: usize = 0; group < count; group++) {
    const summary = summaryOf(group);
    bound += <u64>summary.size + summary.keySize + <u64>writtenFilterSize(summary, output) * (summary.filter ? 5 : 1) + 10;
  }
  const bytes = allocate(<f64>bound);
  for (let group: usize = 0, at = bytes; group < count; group++) {
    const summary = summaryOf(group);
    const kept = output == TopOutput.everything ? sizeOf(summary) : min(sizeOf(summary), limit);
    if (output != TopOutput.everything && kept > 0) {
      selectCounter(summary.data, 0, sizeOf(summary) - 1, kept - 1);
      sortCounters(summary.data, kept);
    }
    at = writeCounters(summary, at, kept);
    if (output != TopOutput.result) at = writeFilter(summary, at, writtenFilterSize(summary, output));
    set<u32>(offsets, group + 1, <u32>(at - bytes));
  }
  return bytes;
}
