// Finds the key:value pairs in text.
import { between, Bytes, endOf, findByte, lengthOf, startOf } from '../bytes';
import { appendItem, Strings } from '../scalar';

/** What a byte means. @shared */
export const enum PairRole { plain, sign, separator, quote }

@inline
function roleAt(roles: usize, at: usize): u32 {
  return load<u8>(roles + load<u8>(at));
}

/** The end of the bytes whose role is at most `greatest`. */
@inline
function endOfWord(roles: usize, greatest: u32, at: usize, end: usize): usize {
  while (at < end && roleAt(roles, at) <= greatest) at++;
  return at;
}

@inline
function quotedAt(quote: usize, end: usize): Bytes {
  return between(quote + 1, findByte(quote + 1, end, load<u8>(quote)));
}

/**
 * The keys, or the values. `roles` has a `PairRole` for each byte. A quote inside a word starts that word afresh, and
 * one that is not closed ends the search. @scalar
 */
export function halvesOfPairs(text: Bytes, roles: usize, wantsValues: bool): Strings {
  const end = endOf(text);
  for (let at = startOf(text); at < end; at++) {
    let key = between(at, endOfWord(roles, PairRole.plain, at, end));
    at = endOf(key);
    if (at < end && roleAt(roles, at) == PairRole.quote) {
      key = quotedAt(at, end);
      at = endOf(key);
      if (lengthOf(key) > 0 && at + 1 < end && roleAt(roles, at + 1) == PairRole.sign) at++;
    }
    if (at >= end || lengthOf(key) == 0 || roleAt(roles, at) != PairRole.sign) continue;
    let value = between(at + 1, endOfWord(roles, PairRole.sign, at + 1, end));
    at = endOf(value);
    if (at < end && roleAt(roles, at) == PairRole.quote) {
      value = quotedAt(at, end);
      if (endOf(value) == end) return;
      for (at = endOf(value); at < end && roleAt(roles, at) != PairRole.separator; ) at++;
    }
    appendItem(wantsValues ? value : key);
  }
}
