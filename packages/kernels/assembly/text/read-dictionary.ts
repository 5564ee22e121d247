// Decodes a dictionary block, after its format and count, into two columns of strings: tokens, and infos on their lists.
import { copyLoosely, get, orderOfBytes, set } from '../memory';
import { beginInput, cursor, demand, isSound, nextBytes, nextVarint } from './checked-input';
import { ListFlag } from './collect';

const KNOWN_FLAGS: u64 = 63;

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

/** Writes the offsets of both columns. Gives the address of the infos, or 0 if the block is malformed. @kernel */
export function measureDictionaryBlock(
  start: usize, end: usize, count: u32, isFrontCoded: bool, tokenOffsets: usize, infoOffsets: usize
): usize {
  beginInput(start, end);
  let total: u64 = 0;
  let size: u64 = 0;
  set<u32>(tokenOffsets, 0, 0);
  for (let token: u32 = 0; token < count && isSound; token++) {
    const shared = isFrontCoded && token > 0 ? nextVarint() : 0;
    demand(shared <= size);
    size = shared + nextVarint();
    nextBytes(size - shared);
    total += size;
    demand(total <= <u64>i32.MAX_VALUE);
    set<u32>(tokenOffsets, token + 1, <u32>total);
  }
  const infos = cursor;
  set<u32>(infoOffsets, 0, 0);
  for (let token: u32 = 0; token < count && isSound; token++) {
    skipInfo();
    set<u32>(infoOffsets, token + 1, <u32>(cursor - infos));
  }
  return demand(cursor == end) ? infos : 0;
}

/** Writes the tokens of a block that has been measured, and gives whether they ascend. @kernel */
export function expandTokens(start: usize, end: usize, count: u32, isFrontCoded: bool, offsets: usize, tokens: usize): bool {
  beginInput(start, end);
  let previous = tokens;
  for (let token: u32 = 0; token < count; token++) {
    const target = tokens + get<u32>(offsets, token);
    const shared = isFrontCoded && token > 0 ? <usize>nextVarint() : 0;
    const size = <usize>nextVarint();
    const rest = nextBytes(size);
    if (token > 0 && orderOfBytes(previous + shared, target - previous - shared, rest, size) >= 0) return false;
    copyLoosely(target, previous, shared);
    copyLoosely(target + shared, rest, size);
    previous = target;
  }
  return true;
}
