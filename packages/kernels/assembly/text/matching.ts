// Tests of tokens: those of a row against a query's, and those of a dictionary against a pattern.
import { between, Bytes, lengthOf } from '../bytes';
import { get, sameBytes } from '../memory';
import { findBytes } from '../strings/search';
import { claimedBytes } from './tokenizers';

/**
 * Marks the rows that have at least `leastCount` different needles. `ids` has the number of each token among the
 * `needleCount` needles, or a greater one. `lastRows` has a zero for each needle. @kernel
 */
export function markRowsWithNeedles(
  ids: usize, offsets: usize, rowCount: u32, needleCount: u32, leastCount: u32, lastRows: usize, mask: usize
): void {
  for (let row: u32 = 0; row < rowCount; row++) {
    let count: u32 = 0;
    for (let item = get<u32>(offsets, row), end = get<u32>(offsets, row + 1); item < end; item++) {
      const id = get<u32>(ids, item);
      if (id >= needleCount || get<u32>(lastRows, id) == row + 1) continue;
      store<u32>(lastRows + id * 4, row + 1);
      count++;
    }
    store<u8>(mask + row, count >= leastCount);
  }
}

/** Marks the rows whose `ids` have the phrase in a row. `fallbacks` is its table for Knuth, Morris and Pratt. @kernel */
export function markRowsWithPhrase(
  ids: usize, offsets: usize, rowCount: u32, phrase: usize, fallbacks: usize, length: u32, mask: usize
): void {
  for (let row: u32 = 0; row < rowCount; row++) {
    let matched: u32 = 0;
    for (let item = get<u32>(offsets, row), end = get<u32>(offsets, row + 1); item < end && matched < length; item++) {
      const id = get<u32>(ids, item);
      while (matched > 0 && get<u32>(phrase, matched) != id) matched = get<u32>(fallbacks, matched - 1);
      if (get<u32>(phrase, matched) == id) matched++;
    }
    store<u8>(mask + row, matched == length);
  }
}

/** One search goes through all the tokens, and a hit that straddles two is passed over. */
function markTokensHoldingAnywhere(offsets: usize, bytes: usize, count: u32, needle: Bytes, mask: usize): void {
  memory.fill(mask, 0, count);
  const end = bytes + get<u32>(offsets, count);
  let token: u32 = 0;
  for (let at = findBytes(bytes, end, needle); at < end; ) {
    while (bytes + get<u32>(offsets, token + 1) <= at) token++;
    const tokenEnd = bytes + get<u32>(offsets, token + 1);
    if (at + lengthOf(needle) <= tokenEnd) store<u8>(mask + token, 1);
    at = findBytes(tokenEnd, end, needle);
  }
}

/** Marks the tokens that hold a needle, which is not empty, anywhere or at the ends that are asked for. @kernel */
export function markTokensHolding(
  offsets: usize, bytes: usize, count: u32, needle: usize, size: u32, atStart: bool, atEnd: bool, mask: usize
): void {
  if (!atStart && !atEnd) return markTokensHoldingAnywhere(offsets, bytes, count, between(needle, needle + size), mask);
  for (let token: u32 = 0; token < count; token++) {
    const start = bytes + get<u32>(offsets, token);
    const end = bytes + get<u32>(offsets, token + 1);
    const fits = atStart && atEnd ? end - start == size : end - start >= size;
    store<u8>(mask + token, fits && sameBytes(atStart ? start : end - size, needle, size));
  }
}

/**
 * The same anywhere, for a needle of lower-case ASCII and tokens in any case. It also marks each token that may have
 * a letter beyond ASCII whose other case is within it, such as the Kelvin sign. @kernel
 */
export function markTokensHoldingAnyCase(offsets: usize, bytes: usize, count: u32, needle: usize, size: u32, mask: usize): void {
  for (let token: u32 = 0; token < count; token++) {
    const end = bytes + get<u32>(offsets, token + 1);
    let isFound = false;
    for (let at = bytes + get<u32>(offsets, token); at < end && !isFound; at++) {
      let matched: u32 = 0;
      for (; matched < size && at + matched < end; matched++) {
        const byte: u32 = load<u8>(at + matched);
        if ((byte - 0x41 < 26 ? byte | 0x20 : byte) != load<u8>(needle + matched)) break;
      }
      const lead = load<u8>(at);
      isFound = matched == size || lead == 0xc4 || lead == 0xc5 || lead == 0xe2;
    }
    store<u8>(mask + token, isFound);
  }
}

/** Marks the tokens in which a UTF-8 sequence has claimed a byte that is no continuation. @kernel */
export function markMalformedTokens(offsets: usize, bytes: usize, count: u32, mask: usize): void {
  for (let token: u32 = 0; token < count; token++) {
    const end = bytes + get<u32>(offsets, token + 1);
    let isMalformed = false;
    for (let at = bytes + get<u32>(offsets, token); at < end; ) {
      const next = min(at + claimedBytes(load<u8>(at)), end);
      while (++at < next) if ((load<u8>(at) & 0xc0) != 0x80) isMalformed = true;
    }
    store<u8>(mask + token, isMalformed);
  }
}
