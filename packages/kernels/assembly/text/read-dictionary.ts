// Decodes a dictionary block, after its format and count, into two columns of strings: tokens, and infos on their lists.
import { copyLoosely, get, orderOfBytes, set } from '../memory';
import { beginInput, cursor, demand, isSound, nextVarint } from './checked-input';
import { ListFlag } from './collect';

const KNOWN_FLAGS: u64 = 63;

/** Writes the offsets of the tokens. Gives the address after them, or 0 if they are malformed. @kernel */
export function measureTokens(at: usize, end: usize, count: u32, isFrontCoded: bool, offsets: usize): usize {
  let total: u64 = 0;
  let size: u64 = 0;
  set<u32>(offsets, 0, 0);
  for (let token: u32 = 0; token < count; token++) {
    let shared: u64 = load<u8>(at);
    let rest: u64 = load<u8>(at, 1);
    // Nearly always both lengths are there, and take a byte each.
    if (isFrontCoded && token > 0 && (shared | rest) < 0x80) at += 2;
    else {
      beginInput(at, end);
      shared = isFrontCoded && token > 0 ? nextVarint() : 0;
      rest = nextVarint();
      if (!isSound) return 0;
      at = cursor;
    }
    if (shared > size || <u64>at + rest > <u64>end) return 0;
    at += <usize>rest;
    size = shared + rest;
    total += size;
    set<u32>(offsets, token + 1, <u32>total);
  }
  return total <= <u64>i32.MAX_VALUE ? at : 0;
}

/** Writes the tokens that have been measured, and gives whether they ascend. @kernel */
export function expandTokens(at: usize, end: usize, count: u32, isFrontCoded: bool, offsets: usize, tokens: usize): bool {
  let previous = tokens;
  for (let token: u32 = 0; token < count; token++) {
    const target = tokens + get<u32>(offsets, token);
    let shared = <usize>load<u8>(at);
    let size = <usize>load<u8>(at, 1);
    if (isFrontCoded && token > 0 && (shared | size) < 0x80) at += 2;
    else {
      beginInput(at, end);
      shared = isFrontCoded && token > 0 ? <usize>nextVarint() : 0;
      size = <usize>nextVarint();
      at = cursor;
    }
    const left = target - previous - shared;
    const risesAtOnce = size > 0 && (left == 0 || load<u8>(previous + shared) < load<u8>(at));
    if (token > 0 && !risesAtOnce && orderOfBytes(previous + shared, left, at, size) >= 0) return false;
    copyLoosely(target, previous, shared);
    copyLoosely(target + shared, at, size);
    at += size;
    previous = target;
  }
  return true;
}

function skipInfo(): void {
  const flags = nextVarint();
  let count = nextVarint();
  demand(flags <= KNOWN_FLAGS && count > 0 && count <= u32.MAX_VALUE);
  if (flags & ListFlag.hasPositions) {
    nextVarint();
    nextVarint();
  }
  if (flags & ListFlag.embedded) demand((flags & ListFlag.raw) != 0);
  else count = 3 * (flags & ListFlag.singleBlock ? 1 : nextVarint());
  for (; count > 0 && isSound; count--) nextVarint();
}

/** Writes the offsets of the infos, and gives whether they fill the bytes. @kernel */
export function measureInfos(start: usize, end: usize, count: u32, offsets: usize): bool {
  beginInput(start, end);
  set<u32>(offsets, 0, 0);
  for (let token: u32 = 0; token < count && isSound; token++) {
    skipInfo();
    set<u32>(offsets, token + 1, <u32>(cursor - start));
  }
  return demand(cursor == end);
}
