// Merges objects, as JSONMergePatch does. The time is quadratic in the number of an object's members.
import { Bytes, between, EMPTY, endOf, equalBytes, lengthOf, startOf } from '../bytes';
import { COLON, COMMA, CLOSE_BRACE, OPEN_BRACE, unescapeJson } from '../formats/characters';
import { appendByte, reserve, spend } from '../scalar';
import { spells } from './navigate';
import { NODE_BYTES, nodeAfter, nodeAt, sizeOf, textOf, Token, tokenOf } from './tape';
import { appendValue, JsonStyle } from './texts';

/** The value of the last member before `end` that has the same key as the node `key`, or 0. */
function findLast(object: usize, end: usize, key: usize): usize {
  let plain = textOf(key);
  if (tokenOf(key) == Token.escapedString) {
    // The result's room serves as scratch.
    const scratch = reserve(lengthOf(plain));
    plain = between(scratch, unescapeJson(startOf(plain), endOf(plain), scratch));
  }
  spend(sizeOf(object));
  let found: usize = 0;
  for (let node = object + NODE_BYTES; node < end; node = nodeAfter(node + NODE_BYTES)) {
    const isSame = tokenOf(node) == Token.string ? equalBytes(textOf(node), plain) : spells(textOf(node), plain, false);
    if (isSame) found = node + NODE_BYTES;
  }
  return found;
}

/** A key stays where it first came, and has the value that it last had. */
function appendMerged(base: usize, patch: usize): void {
  let separator = OPEN_BRACE;
  for (let side = 0; side < 2; side++) {
    const object = side == 0 ? base : patch;
    for (let key = object + NODE_BYTES; key < nodeAfter(object); key = nodeAfter(key + NODE_BYTES)) {
      const old = findLast(base, nodeAfter(base), key);
      if ((side == 1 && old != 0) || findLast(object, key, key) != 0) continue;
      const change = findLast(patch, nodeAfter(patch), key);
      appendByte(separator);
      separator = COMMA;
      appendValue(key, JsonStyle.patched);
      appendByte(COLON);
      if (old != 0 && change != 0 && tokenOf(old) == Token.object && tokenOf(change) == Token.object) appendMerged(old, change);
      else appendValue(change != 0 ? change : old, JsonStyle.patched);
    }
  }
  if (separator == OPEN_BRACE) appendByte(OPEN_BRACE);
  appendByte(CLOSE_BRACE);
}

/** Both are objects. @scalar */
export function jsonMerged(tape: usize, index: u32, patchTape: usize, patchIndex: u32): Bytes {
  appendMerged(nodeAt(tape, index), nodeAt(patchTape, patchIndex));
  return EMPTY;
}
