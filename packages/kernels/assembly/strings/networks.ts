// Reads and writes UUIDs, and IP and MAC addresses. An IPv6 address lies in memory as it is written.
import { Bytes, EMPTY, endOf, findByte, lengthOf, startOf } from '../bytes';
import { writeIPv4, writeIPv6, writeUuid } from '../formats/write-addresses';
import { commit, reject, reserve, Result, Wide } from '../scalar';
import { writeHex } from './alphabets';
import { byteAt, hexValue, isDigit } from './characters';

const DOT: u32 = 0x2e;
const COLON: u32 = 0x3a;
const DASH: u32 = 0x2d;
const NO_ADDRESS: i64 = -1;
/** The bytes 8 to 11 of `::ffff:a.b.c.d`. */
const MAPPED_MARK: u32 = 0xffff0000;
const SCRATCH = memory.data(64, 16);

/** How the bytes of a UUID lie: as in a UUID column, as they are written, or with the first fields little-endian. @shared */
export const enum UuidLayout { stored, written, microsoft }

/** Turns a layout into the written order, or back. */
@inline
function rearranged(bytes: v128, layout: UuidLayout): v128 {
  if (layout == UuidLayout.stored) return i8x16.shuffle(bytes, bytes, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8);
  return layout == UuidLayout.written ? bytes : i8x16.shuffle(bytes, bytes, 3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15);
}

/** @scalar */
export function rearrangeUuid(uuid: Wide, from: UuidLayout, to: UuidLayout, result: Result): void {
  v128.store(result, rearranged(rearranged(v128.load(uuid), from), to));
}

/** @scalar */
export function uuidToText(uuid: Wide, layout: UuidLayout): Bytes {
  const target = reserve(36);
  const bytes = rearranged(v128.load(uuid), layout);
  writeUuid(i64x2.extract_lane(bytes, 0), i64x2.extract_lane(bytes, 1), target);
  commit(target + 36);
  return EMPTY;
}

/** Each digit's value, or a byte with its top bit set. */
@inline
function hexValues(text: v128): v128 {
  const digits = i8x16.sub(text, i8x16.splat(48));
  const letters = i8x16.sub(v128.or(text, i8x16.splat(32)), i8x16.splat(97));
  const ofLetters = v128.or(i8x16.add(letters, i8x16.splat(10)), i8x16.gt_u(letters, i8x16.splat(5)));
  return v128.bitselect(digits, ofLetters, i8x16.lt_u(digits, i8x16.splat(10)));
}

/** Takes 32 digits, with the four dashes or, unless it `needsDashes`, without. @scalar */
export function textToUuid(text: Bytes, layout: UuidLayout, needsDashes: bool, result: Result): void {
  const at = startOf(text);
  let front = v128.load(at);
  let back = v128.load(at, 16);
  if (lengthOf(text) == 36 && byteAt(at + 8) == DASH && byteAt(at + 13) == DASH && byteAt(at + 18) == DASH && byteAt(at + 23) == DASH) {
    front = i8x16.shuffle(front, back, 0, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17);
    back = i8x16.shuffle(back, v128.load(at, 20), 3, 4, 5, 6, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31);
  } else if (needsDashes || lengthOf(text) != 32) return reject();
  front = hexValues(front);
  back = hexValues(back);
  if (i8x16.bitmask(v128.or(front, back)) != 0) return reject();
  const high = i8x16.shuffle(front, back, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
  const low = i8x16.shuffle(front, back, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
  v128.store(result, rearranged(v128.or(i16x8.shl(high, 4), low), layout));
}

/** @scalar */
export function ipv4ToText(address: u32, hidesLast: bool): Bytes {
  const end = writeIPv4(hidesLast ? address & ~255 : address, reserve(16));
  if (hidesLast) store<u32>(end - 1, 0x787878); // xxx
  commit(hidesLast ? end + 2 : end);
  return EMPTY;
}

/** The lengths of octets vary too much to predict, so nothing here branches on them. */
function readIPv4(at: usize, end: usize): i64 {
  if (end - at > 15) return NO_ADDRESS;
  const text = v128.load(at);
  const endBit = 1 << <i32>(end - at);
  const dots = i8x16.bitmask(i8x16.eq(text, i8x16.splat(<i8>DOT))) & (endBit - 1);
  const digits = i8x16.bitmask(i8x16.lt_u(i8x16.sub(text, i8x16.splat(48)), i8x16.splat(10))) & (endBit - 1);
  if ((dots | digits) != endBit - 1 || popcnt(dots) != 3) return NO_ADDRESS;
  let address: u32 = 0;
  let faults: u32 = 0;
  for (let ends = dots | endBit, first: u32 = 0; ends != 0; ends &= ends - 1) {
    const size = <u32>ctz(ends) - first;
    const three = (load<u32>(at + first) << (24 - size * 8)) & 0x0f0f0f;
    const octet = (three & 15) * 100 + ((three >> 8) & 15) * 10 + (three >> 16);
    faults |= <u32>(size - 1 > 2) | (octet >> 8);
    address = (address << 8) | octet;
    first += size + 1;
  }
  return faults == 0 ? <i64>address : NO_ADDRESS;
}

/** @scalar */
export function textToIPv4(text: Bytes): u32 {
  const address = readIPv4(startOf(text), endOf(text));
  return address == NO_ADDRESS ? reject() : <u32>address;
}

/** `::ffff:a.b.c.d`. @scalar */
export function mapIPv4(address: u32, result: Result): void {
  store<u64>(result, 0);
  store<u32>(result, MAPPED_MARK, 8);
  store<u32>(result, bswap<u32>(address), 12);
}

@inline
function isMapped(address: usize): bool {
  return load<u64>(address) == 0 && load<u32>(address, 8) == MAPPED_MARK;
}

function readIPv6(start: usize, end: usize, result: usize): bool {
  let size: usize = 0;
  let gap: usize = usize.MAX_VALUE;
  let at = start;
  if (end - at >= 2 && load<u16>(at) == 0x3a3a) {
    gap = 0;
    at += 2;
  }
  while (at < end) {
    const first = at;
    let group: u32 = 0;
    for (; at < end && hexValue(byteAt(at)) < 16; at++) group = group * 16 + hexValue(byteAt(at));
    if (at < end && byteAt(at) == DOT) {
      const embedded = readIPv4(first, end);
      if (embedded == NO_ADDRESS || size > 12) return false;
      if (first == start) mapIPv4(<u32>embedded, result);
      else store<u32>(result + size, bswap<u32>(<u32>embedded));
      size = first == start ? 16 : size + 4;
      break;
    }
    if (at == first || at - first > 4 || size == 16) return false;
    store<u16>(result + size, bswap<u16>(<u16>group));
    size += 2;
    if (at == end) break;
    if (byteAt(at++) != COLON || at == end) return false;
    if (byteAt(at) != COLON) continue;
    if (gap <= 16) return false;
    gap = size;
    at++;
  }
  if (gap > 16) return size == 16;
  for (let place: usize = 16; place > gap; place--) store<u8>(result + place - 1, place + size > gap + 16 ? byteAt(result + place + size - 17) : 0);
  return size < 16;
}

/** An IPv4 address gives its IPv6 form. @scalar */
export function textToIPv6(text: Bytes, result: Result): void {
  if (!readIPv6(startOf(text), endOf(text), result)) reject();
}

@inline
function hasColon(text: Bytes): bool {
  return findByte(startOf(text), endOf(text), COLON) < endOf(text);
}

/** @scalar */
export function isAddressText(text: Bytes, wantsIPv6: bool): bool {
  return wantsIPv6 ? hasColon(text) && readIPv6(startOf(text), endOf(text), SCRATCH) : readIPv4(startOf(text), endOf(text)) != NO_ADDRESS;
}

/** @scalar */
export function ipv6ToText(address: Wide): Bytes {
  commit(writeIPv6(address, reserve(39)));
  return EMPTY;
}

/** The address with all but its first bits set, or else clear. @scalar */
export function ipv6WithPrefix(address: Wide, bits: u8, setsRest: bool, result: Result): void {
  for (let half = 0; half < 2; half++) {
    const kept = <i32>bits - half * 64;
    const rest = kept >= 64 ? 0 : bswap<u64>(<u64>-1 >> <u64>max(kept, 0));
    store<u64>(result + half * 8, setsRest ? load<u64>(address + half * 8) | rest : load<u64>(address + half * 8) & ~rest);
  }
}

/** @scalar */
export function ipv4WithPrefix(address: u32, bits: u8, setsRest: bool): u32 {
  const rest = bits >= 32 ? 0 : <u32>-1 >> <u32>bits;
  return setsRest ? address | rest : address & ~rest;
}

/** The text of an address whose last bytes are cleared: so many for IPv6, and so many for IPv4. @scalar */
export function cutIPv6(address: Wide, ofIPv6: u8, ofIPv4: u8): Bytes {
  if (max(ofIPv6, ofIPv4) > 16) return reject();
  ipv6WithPrefix(address, 128 - 8 * (isMapped(address) ? ofIPv4 : ofIPv6), false, SCRATCH + 32);
  return ipv6ToText(SCRATCH + 32);
}

/** Whether an address is in a network such as `10.0.0.0/8`. @scalar */
export function isInNetwork(address: Bytes, network: Bytes): bool {
  const slash = findByte(startOf(network), endOf(network), 0x2f);
  const isIPv6 = hasColon(network);
  let bits: u32 = 0;
  let at = slash + 1;
  for (; at < endOf(network) && isDigit(byteAt(at)) && bits <= 128; at++) bits = bits * 10 + byteAt(at) - 48;
  if (!isIPv6) bits += 96;
  if (at != endOf(network) || at == slash + 1 || bits > 128) return reject();
  if (!readIPv6(startOf(address), endOf(address), SCRATCH) || !readIPv6(startOf(network), slash, SCRATCH + 16)) return reject();
  v128.store(SCRATCH, v128.xor(v128.load(SCRATCH), v128.load(SCRATCH, 16)));
  ipv6WithPrefix(SCRATCH, <u8>bits, false, SCRATCH);
  return hasColon(address) == isIPv6 && !v128.any_true(v128.load(SCRATCH));
}

/** @scalar */
export function macToText(address: u64): Bytes {
  const target = reserve(17);
  writeHex(i64x2.splat(bswap<u64>(address << 16)), SCRATCH);
  for (let index: usize = 0; index < 6; index++) store<u32>(target + index * 3, <u32>load<u16>(SCRATCH + index * 2) | (COLON << 16));
  commit(target + 17);
  return EMPTY;
}

/** The first three bytes, or all six, of a MAC address. Any sign may part them. @scalar */
export function textToMac(text: Bytes, byteCount: usize): u64 {
  if (byteCount == 6 ? lengthOf(text) != 17 : lengthOf(text) < 8) return 0;
  let address: u64 = 0;
  for (let at = startOf(text); at < startOf(text) + byteCount * 3; at += 3) {
    const high = hexValue(byteAt(at));
    const low = hexValue(byteAt(at + 1));
    if ((high | low) > 15) return 0;
    address = (address << 8) | <u64>(high * 16 + low);
  }
  return address;
}

/** A UUID of version 7, from a time and random bits. @scalar */
export function uuidOfTime(time: u64, millisecondsPerUnit: u64, bits: Wide, result: Result): void {
  store<u64>(result, ((time * millisecondsPerUnit) << 16) | 0x7000 | (load<u64>(bits) & 0xfff));
  store<u64>(result, (load<u64>(bits, 8) >> 2) | (<u64>1 << 63), 8);
}

/** The milliseconds in a UUID of version 7, or else 0. @scalar */
export function timeOfUuid(uuid: Wide): u64 {
  return ((load<u64>(uuid) >> 12) & 15) == 7 ? load<u64>(uuid) >> 16 : 0;
}

/** @scalar */
export function timeOfSnowflake(id: u64, epoch: u64, millisecondsPerUnit: u64): u64 {
  return ((id >> 22) + epoch) / millisecondsPerUnit;
}

/** `time` is in units of which a second has `unitsPerSecond`. @scalar */
export function snowflakeOfTime(time: i64, epoch: i64, unitsPerSecond: i64): u64 {
  return ((unitsPerSecond >= 1000 ? time / (unitsPerSecond / 1000) : time * (1000 / unitsPerSecond)) - epoch) << 22;
}
