// Finds the parts of URLs by ClickHouse's rules, which are quick rather than strict. Places are addresses.
import { afterLastOfEither, between, Bytes, EMPTY, endOf, findByte, findEither, lengthOf, startOf } from '../bytes';
import { byteAt, hexValue, isDigit, isLetter } from './characters';

/** @shared */
export const enum UrlPart { domain, domainWithoutWWW, topLevelDomain, protocol, path, pathFull, queryString, fragment, queryStringAndFragment }

export const DOT: u32 = 0x2e;
export const SLASH: u32 = 0x2f;
export const COLON: u32 = 0x3a;
export const QUESTION_MARK: u32 = 0x3f;
export const HASH: u32 = 0x23;
export const AT_SIGN: u32 = 0x40;
const PERCENT: u32 = 0x25;
export const TWO_SLASHES: u32 = 0x2f2f;
const HTTP_PREFIX: u64 = 0x2f2f3a70747468;
const HTTPS_PREFIX: u64 = 0x2f2f3a7370747468;
export const WWW_DOT: u32 = 0x2e777777;
const MAX_SCHEME_LENGTH: usize = 16;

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
function checkedHost(start: usize, end: usize, lastDot: usize): Bytes {
  return lastDot == 0 || lastDot + 1 == end || start >= end ? 0 : between(start, end);
}

/** The place of the highest bit in a block's mask, or `otherwise` if there is none. */
@inline
function lastOf(mask: i32, block: usize, otherwise: usize): usize {
  return select<usize>(block + 31 - <usize>clz(mask), otherwise, mask != 0);
}

function hostFrom(start: usize, end: usize): Bytes {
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
      else if (isForbidden(byte) || byte == PERCENT) return 0;
    }
    lastDot = lastOf(dots, block, lastDot);
  }
  return checkedHost(start, end, lastDot);
}

/** Where what may hold a user and a password ends. */
@inline
function afterUser(start: usize, end: usize): usize {
  return afterLastOfEither(start, findByte(start, findEither(start, end, SLASH, QUESTION_MARK), HASH), AT_SIGN, AT_SIGN);
}

/** RFC 3986 allows a password, and an IPv6 address in brackets. */
export function hostOf(url: Bytes, followsRfc: bool): Bytes {
  const end = endOf(url);
  let start = hostStart(startOf(url), end);
  if (followsRfc) start = afterUser(start, end);
  if (!followsRfc || start == end || byteAt(start) != 0x5b) return hostFrom(start, end);
  let at = ++start;
  while (at < end && (hexValue(byteAt(at)) < 16 || byteAt(at) == COLON || byteAt(at) == DOT)) at++;
  return at > start && at < end && byteAt(at) == 0x5d ? between(start, at) : EMPTY;
}

@inline
export function withoutWww(host: Bytes): Bytes {
  return lengthOf(host) > 4 && load<u32>(startOf(host)) == WWW_DOT ? host + 4 : host;
}

function topLevelDomain(host: Bytes): Bytes {
  const label = afterLastOfEither(startOf(host), endOf(host), DOT, DOT);
  // The last number of an IPv4 address is no domain.
  return label == startOf(host) || byteAt(label) <= 57 ? EMPTY : between(label, endOf(host));
}

/** The user, password, host and port. @scalar */
export function networkLocation(url: Bytes): Bytes {
  const end = endOf(url);
  const start = hostStart(startOf(url), end);
  let at = afterUser(start, end);
  for (; at < end; at++) {
    const byte = byteAt(at);
    if (byte == SLASH || byte == QUESTION_MARK || byte == HASH || (byte < 128 && isForbidden(byte))) break;
  }
  return between(start, at);
}

/** @scalar */
export function urlPart(url: Bytes, part: UrlPart, followsRfc: bool): Bytes {
  const start = startOf(url);
  const end = endOf(url);
  if (start == end) return EMPTY;
  if (part <= UrlPart.topLevelDomain) {
    const host = hostOf(url, followsRfc);
    return part == UrlPart.domain ? host : part == UrlPart.domainWithoutWWW ? withoutWww(host) : topLevelDomain(host);
  }
  if (part == UrlPart.protocol) {
    const colon = schemeEnd(start, end);
    return isLetter(load<u8>(start)) && colon + 4 <= end && load<u8>(colon) == COLON ? between(start, colon) : 0;
  }
  if (part <= UrlPart.pathFull) {
    let slash = findByte(start, end, SLASH);
    if (slash + 1 < end && load<u16>(slash) == TWO_SLASHES) slash = findByte(slash + 2, end, SLASH);
    return between(slash, part == UrlPart.path ? findEither(slash, end, QUESTION_MARK, HASH) : end);
  }
  const mark = part == UrlPart.fragment ? findByte(start, end, HASH) : findByte(start, end, QUESTION_MARK);
  if (mark == end) return part <= UrlPart.fragment ? 0 : between(findByte(start, end, HASH), end);
  return between(mark + 1, part == UrlPart.queryString ? findByte(mark + 1, end, HASH) : end);
}
