// Functions of a URL's site, parameters and steps.
import { afterLastOfEither, between, Bytes, EMPTY, endOf, findByte, findEither, lengthOf, startOf } from '../bytes';
import { cityHash64 } from '../hash/city';
import { sameBytes } from '../memory';
import { append, appendItem, Strings } from '../scalar';
import { byteAt, isDigit } from './characters';
import { AT_SIGN, COLON, DOT, HASH, hostOf, QUESTION_MARK, SLASH, TWO_SLASHES, withoutWww, WWW_DOT } from './url-parts';

const AMPERSAND: u32 = 0x26;
const EQUALS_SIGN: u32 = 0x3d;

/** @shared */
export const enum SitePart { firstSignificantSubdomain, cutToFirstSignificantSubdomain, cutToFirstSignificantSubdomainWithWWW }

/** @shared */
export const enum UrlCut { cutWWW, cutQueryString, cutFragment, cutQueryStringAndFragment }

/** com, net, org, co, edu, gov, mil and biz are as good as a top-level domain when they come just before one. */
function isGenericLabel(start: usize, end: usize): bool {
  if (end - start == 2) return load<u16>(start) == 0x6f63;
  const label = load<u32>(start) & 0xffffff;
  return end - start == 3 && (label == 0x6d6f63 || label == 0x74656e || label == 0x67726f || label == 0x756465 || label == 0x766f67 || label == 0x6c696d || label == 0x7a6962);
}

/** The label that names the site, or the host from that label on. @scalar */
export function sitePart(url: Bytes, part: SitePart, followsRfc: bool): Bytes {
  const whole = hostOf(url, followsRfc);
  if (whole == EMPTY) return EMPTY;
  const host = part == SitePart.cutToFirstSignificantSubdomainWithWWW ? whole : withoutWww(whole);
  const start = startOf(host);
  let labelEnd = afterLastOfEither(start, endOf(host), DOT, DOT);
  if (labelEnd-- == start) return host;
  let label = afterLastOfEither(start, labelEnd, DOT, DOT);
  if (label > start && isGenericLabel(label, labelEnd)) label = afterLastOfEither(start, (labelEnd = label - 1), DOT, DOT);
  return between(label, part == SitePart.firstSignificantSubdomain ? labelEnd : endOf(host));
}

@inline
function isDelimiter(byte: u32): bool {
  return byte == SLASH || byte == QUESTION_MARK || byte == HASH;
}

/** @scalar */
export function urlPort(url: Bytes, fallback: u16, followsRfc: bool): u16 {
  const host = hostOf(url, followsRfc);
  if (host == EMPTY) return fallback;
  const end = endOf(url);
  let at = endOf(host);
  if (at < end && byteAt(at) == 0x5d) at++; // ]
  if (at == end || byteAt(at++) != COLON) return fallback;
  let port: u32 = 0;
  for (; at < end && !isDelimiter(byteAt(at)); at++) {
    port = port * 10 + byteAt(at) - 48;
    if (!isDigit(byteAt(at)) || port > 65535) return fallback;
  }
  return <u16>port;
}

/** Where a parameter of that name starts, or else the URL's end. */
@inline
function findParameter(url: Bytes, name: Bytes): usize {
  const end = endOf(url);
  const size = lengthOf(name);
  for (let at = findEither(startOf(url), end, QUESTION_MARK, HASH) + 1; at < end && end - at > size; at++) {
    at = findByte(at + size, end, EQUALS_SIGN) - size;
    const before = byteAt(at - 1);
    const isStart = before == AMPERSAND || before == QUESTION_MARK || before == HASH;
    if (at + size < end && isStart && sameBytes(at, startOf(name), size)) return at;
  }
  return end;
}

/** @scalar */
export function urlParameter(url: Bytes, name: Bytes): Bytes {
  const found = findParameter(url, name);
  const value = found + lengthOf(name) + 1;
  return found == endOf(url) ? EMPTY : between(value, findEither(value, endOf(url), AMPERSAND, HASH));
}

/** @scalar */
export function withoutUrlParameter(url: Bytes, name: Bytes): Bytes {
  const hasSign = lengthOf(name) > 0 && byteAt(endOf(name) - 1) == EQUALS_SIGN;
  const found = findParameter(url, between(startOf(name), endOf(name) - <usize>hasSign));
  const end = endOf(url);
  if (found == end) return url;
  const after = findEither(found + lengthOf(name), end, AMPERSAND, HASH);
  const hasNext = after < end && byteAt(after) == AMPERSAND;
  append(between(startOf(url), found - <usize>(!hasNext && byteAt(found - 1) == AMPERSAND)));
  return between(after + <usize>hasNext, end);
}

/** The name=value pairs, or only their names. A last one counts only if it has a value. @scalar */
export function urlParameters(url: Bytes, wantsNames: bool): Strings {
  const end = endOf(url);
  for (let at = findEither(startOf(url), end, QUESTION_MARK, HASH) + 1; at < end; ) {
    const next = findEither(at, end, AMPERSAND, HASH);
    const sign = findByte(at, next, EQUALS_SIGN);
    if (sign == end) return;
    appendItem(between(afterLastOfEither(at, sign, QUESTION_MARK, QUESTION_MARK), wantsNames ? sign : next));
    at = next + 1;
  }
}

/** Where a scheme of small letters and digits ends. */
@inline
function afterPlainScheme(at: usize, end: usize): usize {
  while (at < end && (byteAt(at) - 97 < 26 || isDigit(byteAt(at)))) at++;
  return at;
}

/** The www. that starts the host after `//`, or else nothing. */
function findWww(url: Bytes): Bytes {
  const end = endOf(url);
  const slash = findByte(startOf(url), end, SLASH);
  if (end - slash < 2 || load<u16>(slash) != TWO_SLASHES || (slash > startOf(url) && byteAt(slash - 1) != COLON)) return EMPTY;
  const at = afterLastOfEither(slash + 2, findByte(slash + 2, end, SLASH), AT_SIGN, AT_SIGN);
  return end - at > 4 && load<u32>(at) == WWW_DOT ? between(at, at + 4) : EMPTY;
}

/** The URL without one of its parts. @scalar */
export function cutUrl(url: Bytes, cut: UrlCut): Bytes {
  const start = startOf(url);
  const end = endOf(url);
  if (cut == UrlCut.cutFragment) return between(start, findByte(start, end, HASH));
  if (cut == UrlCut.cutWWW) {
    const www = findWww(url);
    if (www == EMPTY) return url;
    append(between(start, startOf(www)));
    return between(endOf(www), end);
  }
  const mark = findByte(start, end, QUESTION_MARK);
  if (cut == UrlCut.cutQueryStringAndFragment) return between(start, mark < end ? mark : findByte(start, end, HASH));
  append(between(start, mark));
  return between(findByte(mark, end, HASH), end);
}

@inline
function findDelimiter(at: usize, end: usize): usize {
  return findByte(at, findEither(at, end, SLASH, QUESTION_MARK), HASH);
}

/** Where the host ends, or 0 for a URL with no scheme. */
function afterSite(url: Bytes): usize {
  const end = endOf(url);
  const colon = afterPlainScheme(startOf(url), end);
  if (colon == startOf(url) || end - colon < 4 || byteAt(colon) != COLON || load<u16>(colon, 1) != TWO_SLASHES) return 0;
  return findDelimiter(colon + 3, end);
}

/** Where the next step ends, with the delimiter after it, or 0 if there is none. */
function afterStep(at: usize, end: usize): usize {
  while (at < end && isDelimiter(byteAt(at))) at++;
  return at == end ? 0 : min(findDelimiter(at, end) + 1, end);
}

/** The URL cut after each of its steps, with or without its scheme and host. @scalar */
export function urlHierarchy(url: Bytes, keepsSite: bool): Strings {
  const end = endOf(url);
  const site = afterSite(url);
  if (keepsSite && lengthOf(url) > 0) appendItem(between(startOf(url), site == 0 ? end : min(site + 1, end)));
  if (site == 0) return;
  for (let at = afterStep(site, end); at != 0; at = afterStep(at, end)) appendItem(between(keepsSite ? startOf(url) : site, at));
}

/** Of the whole URL, or with `byLevel` of one item of its hierarchy, less a last delimiter. @scalar */
export function urlHash(url: Bytes, level: u64, byLevel: bool): u64 {
  const start = startOf(url);
  let end = endOf(url);
  if (byLevel) {
    const site = afterSite(url);
    let at = site == 0 ? end : min(site + 1, end);
    for (; level > 0 && at != 0; level--) at = afterStep(at, end);
    end = at == 0 ? start : at;
  }
  return cityHash64(start, end - start - <usize>(end > start && isDelimiter(byteAt(end - 1))));
}
