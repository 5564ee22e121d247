// Finds values on a tape. Each function takes and gives numbers of nodes, with 0 for none.
import { Bytes, between, endOf, equalBytes, lengthOf, startOf } from '../bytes';
import { BACKSLASH, byteAt, unescapeJson } from '../formats/characters';
import { get, set } from '../memory';
import { indexOfNode, keyBytesIn, NODE_BYTES, nodeAfter, nodeAt, textOf, Token, tokenOf } from './tape';

/** Receives what one escape stands for. */
const UNESCAPED = memory.data(16, 8);

@inline
function foldCase(byte: u32, ignoresCase: bool): u32 {
  return ignoresCase && byte - 0x41 < 26 ? byte | 0x20 : byte;
}

/** `written` may have escapes. */
export function spells(written: Bytes, key: Bytes, ignoresCase: bool): bool {
  let expected = startOf(key);
  for (let at = startOf(written); at < endOf(written); ) {
    let piece = between(at, at + 1);
    let size: usize = 1;
    if (byteAt(at) == BACKSLASH) {
      // A pair of surrogates is one escape.
      size = byteAt(at + 1) != 0x75 ? 2 : (byteAt(at + 2) | 0x20) == 0x64 && byteAt(at + 3) >= 0x38 ? 12 : 6;
      piece = between(UNESCAPED, unescapeJson(at, at + size, UNESCAPED));
    }
    for (let byte = startOf(piece); byte < endOf(piece); byte++, expected++) {
      if (expected == endOf(key) || foldCase(byteAt(byte), ignoresCase) != foldCase(byteAt(expected), ignoresCase)) return false;
    }
    at += size;
  }
  return expected == endOf(key);
}

/** The value of the first member with a key. @scalar */
export function jsonMember(tape: usize, index: u32, key: Bytes, ignoresCase: bool): u32 {
  const object = nodeAt(tape, index);
  if (tokenOf(object) != Token.object) return 0;
  for (let node = object + NODE_BYTES, end = nodeAfter(object); node < end; node = nodeAfter(node + NODE_BYTES)) {
    const written = textOf(node);
    if (tokenOf(node) == Token.string && !ignoresCase) {
      if (equalBytes(written, key)) return indexOfNode(tape, node) + 1;
    } else if (lengthOf(written) >= lengthOf(key) && spells(written, key, ignoresCase)) return indexOfNode(tape, node) + 1;
  }
  return 0;
}

/** The number of items or members. Other values have none. @scalar */
export function jsonLength(tape: usize, index: u32): u32 {
  const container = nodeAt(tape, index);
  const keyBytes = keyBytesIn(container);
  let length: u32 = 0;
  for (let node = container + NODE_BYTES, end = nodeAfter(container); node < end; node = nodeAfter(node + keyBytes)) length++;
  return length;
}

/** The item, or the member's value, at a position from 1, which if negative counts from the end. @scalar */
export function jsonEntry(tape: usize, index: u32, position: i64): u32 {
  const container = nodeAt(tape, index);
  const keyBytes = keyBytesIn(container);
  let left = position < 0 ? <i64>jsonLength(tape, index) + position : position - 1;
  for (let node = container + NODE_BYTES, end = nodeAfter(container); node < end; node = nodeAfter(node + keyBytes)) {
    if (left-- == 0) return indexOfNode(tape, node + keyBytes);
  }
  return 0;
}

/** A tuple's element: by its name in an object, and by its position in an array. @scalar */
export function jsonElement(tape: usize, index: u32, name: Bytes, position: i64): u32 {
  return tokenOf(nodeAt(tape, index)) == Token.object ? jsonMember(tape, index, name, false) : jsonEntry(tape, index, position);
}

/** The key of a value that lies directly in `container`, if that is an object. @scalar */
export function jsonKey(tape: usize, container: u32, index: u32): u32 {
  return index != 0 && tokenOf(nodeAt(tape, container)) == Token.object ? index - 1 : 0;
}

/**
 * Lists the items of arrays, or else the values of objects. For each pair of u32 in `ranges`, it takes those from the
 * first place up to the second. Writes `count + 1` offsets, and the nodes as far as `capacity`. Gives their count. @kernel
 */
export function listJsonEntries(
  tape: usize,
  indexes: usize,
  count: usize,
  ofObjects: bool,
  ranges: usize,
  rangeCount: usize,
  offsets: usize,
  capacity: u32,
  target: usize,
): f64 {
  const keyBytes = ofObjects ? NODE_BYTES : 0;
  let total: u64 = 0;
  store<u32>(offsets, 0);
  for (let row: usize = 0; row < count; row++) {
    const container = nodeAt(tape, get<u32>(indexes, row));
    const end = tokenOf(container) == (ofObjects ? Token.object : Token.array) ? nodeAfter(container) : container;
    for (let range = ranges; range < ranges + rangeCount * 8; range += 8) {
      let node = container + NODE_BYTES;
      for (let place: u32 = 0; node < end && place < load<u32>(range, 4); place++, node = nodeAfter(node + keyBytes)) {
        if (place < load<u32>(range)) continue;
        if (total < <u64>capacity) set<u32>(target, <usize>total, indexOfNode(tape, node + keyBytes));
        total++;
      }
    }
    set<u32>(offsets, row + 1, <u32>total);
  }
  return <f64>total;
}
