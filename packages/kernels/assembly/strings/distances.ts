// How alike two strings are. `scratch` has `DISTANCE_SCRATCH_BYTES`: the units of both as u32, and three rows of work.
import { Bytes, EMPTY, endOf, lengthOf, startOf } from '../bytes';
import { get, set } from '../memory';
import { commit, reject, reserve, spend } from '../scalar';
import { afterCharacter, byteAt, isLetter } from './characters';

/** @shared */
export const MAX_DISTANCE_UNITS: u32 = 65536;
/** @shared */
export const DISTANCE_SCRATCH_BYTES: usize = 1310800;
const ROW_BYTES: usize = DISTANCE_SCRATCH_BYTES / 5;
const WINKLER_THRESHOLD = 0.7;
const WINKLER_SCALE = 0.1;
const MAX_WINKLER_PREFIX: u32 = 4;
const SEEN = memory.data(1024, 16);

/** Gives their number, or more than `MAX_DISTANCE_UNITS`. A code point stands as its bytes. */
function readUnits(text: Bytes, isUtf8: bool, target: usize): u32 {
  let count: u32 = 0;
  for (let at = startOf(text); at < endOf(text) && count <= MAX_DISTANCE_UNITS; ) {
    const next = isUtf8 ? afterCharacter(at, endOf(text)) : at + 1;
    let unit: u32 = 0;
    while (at < next) unit = (unit << 8) | byteAt(at++);
    set<u32>(target, count++, unit);
  }
  return count;
}

/** With `swaps`, exchanging two neighbours is one edit. @scalar */
export function editDistance(leftText: Bytes, rightText: Bytes, isUtf8: bool, swaps: bool, scratch: usize): u64 {
  const left = scratch;
  const right = scratch + ROW_BYTES;
  const height = readUnits(leftText, isUtf8, left);
  const width = readUnits(rightText, isUtf8, right);
  if (max(height, width) > MAX_DISTANCE_UNITS) return reject();
  let older = right + ROW_BYTES;
  let previous = older + ROW_BYTES;
  let current = previous + ROW_BYTES;
  for (let place: u32 = 0; place <= width; place++) set<u32>(current, place, place);
  for (let row: u32 = 0; row < height; row++) {
    const spare = older;
    older = previous;
    previous = current;
    current = spare;
    spend(width);
    const unit = get<u32>(left, row);
    let cost = row + 1;
    set<u32>(current, 0, cost);
    for (let place: u32 = 0; place < width; place++) {
      cost = min(cost + 1, min(get<u32>(previous, place) + <u32>(unit != get<u32>(right, place)), get<u32>(previous, place + 1) + 1));
      if (swaps && row > 0 && place > 0 && unit == get<u32>(right, place - 1) && get<u32>(left, row - 1) == get<u32>(right, place)) {
        cost = min(cost, get<u32>(older, place - 1) + 1);
      }
      set<u32>(current, place + 1, cost);
    }
  }
  return get<u32>(current, width);
}

/** With `favoursPrefix`, Winkler's bonus for a shared start. @scalar */
export function jaroSimilarity(left: Bytes, right: Bytes, favoursPrefix: bool, scratch: usize): f64 {
  const leftSize = <i32>lengthOf(left);
  const rightSize = <i32>lengthOf(right);
  if (<u32>max(leftSize, rightSize) > MAX_DISTANCE_UNITS) return reject();
  const isTaken = scratch;
  const matched = scratch + ROW_BYTES;
  const reach = max((max(leftSize, rightSize) >> 1) - 1, 0);
  for (let place = 0; place < rightSize; place += 16) v128.store(isTaken + place, i8x16.splat(0));
  let count = 0;
  for (let index = 0; index < leftSize; index++) {
    spend(reach);
    for (let place = max(index - reach, 0); place <= min(index + reach, rightSize - 1); place++) {
      if (byteAt(startOf(right) + place) != byteAt(startOf(left) + index) || byteAt(isTaken + place) != 0) continue;
      store<u8>(isTaken + place, 1);
      store<u8>(matched + count++, byteAt(startOf(left) + index));
      break;
    }
  }
  let swapped = 0;
  for (let place = 0, index = 0; place < rightSize; place++) {
    if (byteAt(isTaken + place) != 0) swapped += <i32>(byteAt(startOf(right) + place) != byteAt(matched + index++));
  }
  if (leftSize == 0 || rightSize == 0) return leftSize + rightSize;
  if (count == 0) return 0;
  const matches = <f64>count;
  const similarity = (1.0 / 3.0) * (matches / leftSize + matches / rightSize + (matches - <f64>swapped / 2) / matches);
  if (!favoursPrefix || similarity <= WINKLER_THRESHOLD) return similarity;
  let prefix: u32 = 0;
  while (prefix < min<u32>(MAX_WINKLER_PREFIX, min(leftSize, rightSize)) && byteAt(startOf(left) + prefix) == byteAt(startOf(right) + prefix)) prefix++;
  return similarity + <f64>prefix * WINKLER_SCALE * (1 - similarity);
}

/** The places at which two strings differ. @scalar */
export function hammingDistance(left: Bytes, right: Bytes): u64 {
  const shared = min(lengthOf(left), lengthOf(right));
  let distance = max(lengthOf(left), lengthOf(right)) - shared;
  for (let at: usize = 0; at < shared; at++) distance += <usize>(byteAt(startOf(left) + at) != byteAt(startOf(right) + at));
  return distance;
}

/** Writes a set of 256 bits. */
function markBytes(text: Bytes, bits: usize): void {
  v128.store(bits, i8x16.splat(0));
  v128.store(bits, i8x16.splat(0), 16);
  for (let at = startOf(text); at < endOf(text); at++) set<u32>(bits, byteAt(at) >> 5, get<u32>(bits, byteAt(at) >> 5) | (1 << byteAt(at)));
}

/** The share of bytes that are in both. @scalar */
export function jaccardIndex(left: Bytes, right: Bytes): f64 {
  markBytes(left, SEEN);
  markBytes(right, SEEN + 32);
  let both: u64 = 0;
  let either: u64 = 0;
  for (let word: usize = 0; word < 4; word++) {
    both += popcnt(get<u64>(SEEN, word) & get<u64>(SEEN, word + 4));
    either += popcnt(get<u64>(SEEN, word) | get<u64>(SEEN, word + 4));
  }
  return both == 0 ? 0 : <f64>both / <f64>either;
}

/** @scalar */
export function countDistinctBytes(text: Bytes): u16 {
  markBytes(text, SEEN);
  let count: u64 = 0;
  for (let word: usize = 0; word < 4; word++) count += popcnt(get<u64>(SEEN, word));
  return <u16>count;
}

/** `sounds` has the digit of each letter, or 0 for one that only parts two equal digits. @scalar */
export function soundex(text: Bytes, sounds: usize): Bytes {
  const target = reserve(4);
  store<u32>(target, 0x30303030);
  let size: usize = 0;
  let last: u32 = 0;
  for (let at = startOf(text); at < endOf(text) && size < 4; at++) {
    if (!isLetter(byteAt(at))) continue;
    const sound = byteAt(sounds + (byteAt(at) | 32) - 97);
    if (size == 0) store<u8>(target + size++, byteAt(at) & ~32);
    else if (sound != 48 && sound != last) store<u8>(target + size++, sound);
    last = sound;
  }
  commit(target + 4);
  return EMPTY;
}
