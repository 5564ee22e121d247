// Writes UUIDs and IP addresses as the offsets and bytes of a string column.
import { get, set } from '../memory';
import { COLON, MINUS } from './characters';

const HEX_DIGITS = memory.data<u8>([48, 49, 50, 51, 52, 53, 54, 55, 56, 57, 97, 98, 99, 100, 101, 102], 16);

/** The 16 hexadecimal digits of eight bytes, the lowest byte first. */
@inline
function hexDigitsOf(bytes: u64): v128 {
  const wide = i16x8.extend_low_i8x16_u(i64x2.splat(bytes));
  const nibbles = v128.and(v128.or(i16x8.shr_u(wide, 4), i16x8.shl(wide, 8)), i8x16.splat(15));
  return i8x16.swizzle(v128.load(HEX_DIGITS), nibbles);
}

/** Takes its 16 bytes in the order in which they are written. */
@inline
export function writeUuid(front: u64, back: u64, target: usize): void {
  const first = hexDigitsOf(front);
  const second = hexDigitsOf(back);
  v128.store(target, first);
  store<u32>(target, i32x4.extract_lane(first, 2), 9);
  store<u32>(target, i32x4.extract_lane(first, 3), 14);
  v128.store(target, second, 20);
  store<u32>(target, i32x4.extract_lane(second, 0), 19);
  for (let dash: usize = 8; dash < 24; dash += 5) store<u8>(target + dash, MINUS);
}

/** Each takes 36 bytes. @kernel */
export function uuidsToText(source: usize, count: usize, offsets: usize, bytes: usize): void {
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++, bytes += 36) {
    writeUuid(bswap(get<u64>(source, row * 2)), bswap(get<u64>(source, row * 2 + 1)), bytes);
    set<u32>(offsets, row + 1, <u32>(row + 1) * 36);
  }
}

/** Writes the number and a dot. */
@inline
function writeOctet(octet: u32, target: usize): usize {
  const tens = (octet * 205) >> 11;
  const hundreds = (octet * 41) >> 12;
  const zeros = <u32>(octet < 10) + <u32>(octet < 100);
  store<u32>(target, (hundreds | ((tens - hundreds * 10) << 8) | ((octet - tens * 10) << 16) | 0x2e303030) >> (zeros * 8));
  return target + 4 - zeros;
}

/** Gives the end of the text, and may write three bytes past it. */
export function writeIPv4(address: u32, target: usize): usize {
  return writeOctet(address & 255, writeOctet((address >> 8) & 255, writeOctet((address >> 16) & 255, writeOctet(address >> 24, target)))) - 1;
}

/** The first of the longest runs of two or more zero groups becomes `::`. */
export function writeIPv6(address: usize, target: usize): usize {
  const groups = v128.load(address);
  const zeros = i16x8.bitmask(i16x8.eq(groups, i16x8.splat(0)));
  const isMapped = (zeros & 31) == 31 && load<u16>(address, 10) == 0xffff;
  if (isMapped || (zeros & 127) == 63) {
    store<u64>(target, 0x3a666666663a3a); // ::ffff:
    return writeIPv4(bswap(load<u32>(address, 12)), target + (isMapped ? 7 : 2));
  }
  let runStart = 8;
  let runLength = 1;
  for (let starts = zeros & (zeros >> 1); starts != 0; starts &= starts >> 1, runLength++) runStart = ctz(starts);
  for (let group = 0; group < 8; group++) {
    if (group > 0) store<u8>(target++, COLON);
    if (group == runStart) {
      if (group == 0) store<u8>(target++, COLON);
      group += runLength - 1;
      if (group == 7) store<u8>(target++, COLON);
      continue;
    }
    const digits = <u32>i32x4.extract_lane(hexDigitsOf(<u64>get<u16>(address, group)), 0);
    const zeroBits = ctz((digits ^ 0x30303030) | (1 << 24)) & 24;
    store<u32>(target, digits >> zeroBits);
    target += 4 - <usize>(zeroBits >> 3);
  }
  return target;
}

/** They are IPv4 addresses if `width` is 4. Each takes at most 15 bytes, or else 39. @kernel */
export function addressesToText(source: usize, width: usize, count: usize, offsets: usize, bytes: usize): void {
  let end = bytes;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++, source += width) {
    end = width == 4 ? writeIPv4(load<u32>(source), end) : writeIPv6(source, end);
    set<u32>(offsets, row + 1, <u32>(end - bytes));
  }
}
