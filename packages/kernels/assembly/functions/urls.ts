// Finds the parts of URLs by ClickHouse's rules, which are quick rather than strict. Places are addresses.
import { get } from '../memory';

/** @shared */
export const enum UrlPart { domain, domainWithoutWWW, topLevelDomain, protocol, path, pathFull, queryString, fragment, queryStringAndFragment }

const DOT = 0x2e;
const SLASH = 0x2f;
const COLON = 0x3a;
const QUESTION_MARK = 0x3f;
const HASH = 0x23;
const AT_SIGN = 0x40;
const TWO_SLASHES = 0x2f2f;
const HTTP_PREFIX: u64 = 0x2f2f3a70747468;
const HTTPS_PREFIX: u64 = 0x2f2f3a7370747468;
const WWW_DOT = 0x2e777777;
const MAX_SCHEME_LENGTH: usize = 16;

/** A range of addresses in one word, as a function can give only one. */
@inline
function range(start: usize, end: usize): u64 {
  return <u64>start | (<u64>end << 32);
}

@inline
function isDigit(byte: u32): bool {
  return byte - 48 < 10;
}

@inline
function isLetter(byte: u32): bool {
  return (byte | 32) - 97 < 26;
}

/** A bit for each of 16 bytes that is no letter, digit, `-` or byte of a longer character. */
@inline
function punctuation(at: usize): i32 {
  const bytes = v128.load(at);
  const letters = i8x16.lt_u(i8x16.sub(v128.or(bytes, i8x16.splat(32)), i8x16.splat(97)), i8x16.splat(26));
  const digits = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(48)), i8x16.splat(10));
  return ~i8x16.bitmask(v128.or(v128.or(letters, digits), v128.or(i8x16.eq(bytes, i8x16.splat(0x2d)), bytes))) & 0xffff;
}

/** One of ` <>{}|\^~[];=&` or a tab, none of which a host may have. */
@inline
function isForbidden(byte: u32): bool {
  const bits: u64 = byte < 64 ? 0x7800004100000200 : 0x7800000078000000;
  return ((bits >> <u64>byte) & 1) != 0;
}

function find(start: usize, end: usize, first: i32, second: i32): usize {
  for (let at = start; at < end; at += 16) {
    const bytes = v128.load(at);
    const hits = i8x16.bitmask(v128.or(i8x16.eq(bytes, i8x16.splat(<i8>first)), i8x16.eq(bytes, i8x16.splat(<i8>second))));
    if (hits != 0) return min(at + <usize>ctz(hits), end);
  }
  return end;
}

@inline
function schemeEnd(start: usize, end: usize): usize {
  let at = start + 1;
  for (; at < end; at++) {
    const byte = <u32>load<u8>(at);
    if (!isLetter(byte) && !isDigit(byte) && byte != DOT && byte != 0x2b && byte != 0x2d) break;
  }
  return at;
}

@inline
function hostStart(start: usize, end: usize): usize {
  if (end - start >= 8) {
    const head = load<u64>(start);
    if ((head == HTTPS_PREFIX) | (head << 8 == HTTP_PREFIX << 8)) return start + 7 + <usize>(head == HTTPS_PREFIX);
  }
  if (end - start > 2 && load<u16>(start) == TWO_SLASHES) return start + 2;
  const limit = min(end, start + MAX_SCHEME_LENGTH);
  const colon = schemeEnd(start, limit);
  return colon + 2 < limit && load<u8>(colon) == COLON && load<u16>(colon, 1) == TWO_SLASHES ? colon + 3 : start;
}

/** A host needs a dot, with something after its last one. */
@inline
function checkedHost(start: usize, end: usize, lastDot: usize): u64 {
  return lastDot == 0 || lastDot + 1 == end || start >= end ? 0 : range(start, end);
}

/** The place of the highest bit in a block's mask, or `otherwise` if there is none. */
@inline
function lastOf(mask: i32, block: usize, otherwise: usize): usize {
  return select<usize>(block + 31 - <usize>clz(mask), otherwise, mask != 0);
}

function host(urlStart: usize, end: usize): u64 {
  let start = hostStart(urlStart, end);
  let lastDot: usize = 0;
  for (let block = start; block < end; block += 16) {
    const inside = end - block < 16 ? (1 << <i32>(end - block)) - 1 : 0xffff;
    const dots = i8x16.bitmask(i8x16.eq(v128.load(block), i8x16.splat(<i8>DOT))) & inside;
    for (let marks = punctuation(block) & inside & ~dots; marks != 0; marks &= marks - 1) {
      const at = block + <usize>ctz(marks);
      const byte = <u32>load<u8>(at);
      if (byte == SLASH || byte == COLON || byte == QUESTION_MARK || byte == HASH) {
        return checkedHost(start, at, lastOf(dots & ((1 << ctz(marks)) - 1), block, lastDot));
      }
      if (byte == AT_SIGN) start = at + 1;
      else if (isForbidden(byte)) return 0;
    }
    lastDot = lastOf(dots, block, lastDot);
  }
  return checkedHost(start, end, lastDot);
}

function partOfHost(part: i32, found: u64): u64 {
  const start = <usize>found;
  const end = <usize>(found >> 32);
  if (found == 0) return 0;
  if (part == UrlPart.domainWithoutWWW) return end - start > 4 && load<u32>(start) == WWW_DOT ? found + 4 : found;
  let label = end;
  while (label > start && load<u8>(label - 1) != DOT) label--;
  // The last number of an IPv4 address is no domain.
  return label == start || load<u8>(label) <= 57 ? 0 : range(label, end);
}

function locate(part: i32, start: usize, end: usize): u64 {
  if (part == UrlPart.domain) return host(start, end);
  if (part <= UrlPart.topLevelDomain) return partOfHost(part, host(start, end));
  if (part == UrlPart.protocol) {
    const colon = schemeEnd(start, end);
    return isLetter(load<u8>(start)) && colon + 4 <= end && load<u8>(colon) == COLON ? range(start, colon) : 0;
  }
  if (part <= UrlPart.pathFull) {
    let slash = find(start, end, SLASH, SLASH);
    if (slash + 1 < end && load<u16>(slash) == TWO_SLASHES) slash = find(slash + 2, end, SLASH, SLASH);
    return range(slash, part == UrlPart.path ? find(slash, end, QUESTION_MARK, HASH) : end);
  }
  const mark = part == UrlPart.fragment ? find(start, end, HASH, HASH) : find(start, end, QUESTION_MARK, QUESTION_MARK);
  if (mark == end) return part <= UrlPart.fragment ? 0 : range(find(start, end, HASH, HASH), end);
  return range(mark + 1, part == UrlPart.queryString ? find(mark + 1, end, HASH, HASH) : end);
}

/** Writes ranges for `copyRanges`. @kernel */
export function locateUrlParts(part: i32, offsets: usize, bytes: usize, count: usize, ranges: usize): void {
  for (let row: usize = 0; row < count; row++, ranges += 8) {
    const start = bytes + get<u32>(offsets, row);
    const end = bytes + get<u32>(offsets, row + 1);
    const found = start == end ? 0 : locate(part, start, end);
    store<u64>(ranges, found == 0 ? 0 : found - range(bytes, bytes));
  }
}
