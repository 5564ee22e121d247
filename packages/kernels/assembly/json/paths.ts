// Turns nested objects into members with dotted paths, and back.
import { writeVarint } from '../aggregates/varint';
import { Bytes, between, EMPTY, endOf, findByte, lengthOf, startOf } from '../bytes';
import { byteAt, COLON, COMMA, DOUBLE_QUOTE, OPEN_BRACE, POINT, SPACE, unescapeJson } from '../formats/characters';
import { copyLoosely, get, orderOfBytes, set } from '../memory';
import { append, appendByte, appendItem, commit, reserve, Strings } from '../scalar';
import { indexOfNode, NODE_BYTES, nodeAfter, nodeAt, textOf, Token, tokenOf } from './tape';

const CLOSE_BRACE: u32 = OPEN_BRACE + 2;
const LINE_FEED: u32 = 10;

/** What a walk over objects works with. @shared */
@unmanaged
export class PathWalk {
  tape: usize;
  /** Room for the longest path. */
  path: usize;
  /** Sorted strings: the paths at which even an object is a value. */
  stopOffsets: usize;
  stopBytes: usize;
  stopCount: u32;
  /** Receives the node of each path's value. */
  nodes: usize;
  nodeCount: u32;
}

function isStop(walk: PathWalk, end: usize): bool {
  for (let low: u32 = 0, high = walk.stopCount; low < high; ) {
    const middle = (low + high) >> 1;
    const start = get<u32>(walk.stopOffsets, middle);
    const order = orderOfBytes(walk.stopBytes + start, get<u32>(walk.stopOffsets, middle + 1) - start, walk.path, end - walk.path);
    if (order == 0) return true;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return false;
}

function appendPaths(walk: PathWalk, object: usize, keyStart: usize): void {
  for (let key = object + NODE_BYTES, last = nodeAfter(object); key < last; key = nodeAfter(key + NODE_BYTES)) {
    const text = textOf(key);
    let end = keyStart + lengthOf(text);
    if (tokenOf(key) == Token.string) copyLoosely(keyStart, startOf(text), lengthOf(text));
    else end = unescapeJson(startOf(text), endOf(text), keyStart);
    const value = key + NODE_BYTES;
    if (tokenOf(value) == Token.object && !isStop(walk, end)) {
      store<u8>(end, POINT);
      appendPaths(walk, value, end + 1);
    } else {
      appendItem(between(walk.path, end));
      set<u32>(walk.nodes, walk.nodeCount++, indexOfNode(walk.tape, value));
    }
  }
}

/** Each leaf of an object takes a key's node and at least one of its own. @kernel */
export function maxLeafCount(tape: usize, indexes: usize, count: usize): f64 {
  let total: u64 = 0;
  for (let row: usize = 0; row < count; row++) {
    const node = nodeAt(tape, get<u32>(indexes, row));
    total += (nodeAfter(node) - node) / (NODE_BYTES * 2);
  }
  return <f64>total;
}

/** The paths of all in an object that is no object itself, in the order of the text. @scalar */
export function jsonLeafPaths(walk: usize, index: u32): Strings {
  const state = changetype<PathWalk>(walk);
  const object = nodeAt(state.tape, index);
  if (tokenOf(object) == Token.object) appendPaths(state, object, state.path);
}

@inline
function stringAt(offsets: usize, bytes: usize, index: u32): Bytes {
  return between(bytes + get<u32>(offsets, index), bytes + get<u32>(offsets, index + 1));
}

/** The first item of some arrays of strings that is not above the one before it, or -1. @kernel */
export function firstUnsortedString(lists: usize, count: usize, offsets: usize, bytes: usize): f64 {
  for (let row: usize = 0; row < count; row++) {
    for (let item = get<u32>(lists, row) + 1; item < get<u32>(lists, row + 1); item++) {
      const previous = stringAt(offsets, bytes, item - 1);
      const next = stringAt(offsets, bytes, item);
      if (orderOfBytes(startOf(previous), lengthOf(previous), startOf(next), lengthOf(next)) >= 0) return item;
    }
  }
  return -1;
}

/** A JSON value: the count of its members, those that are `typed` as they are, and the others from `first` up to `last`. @scalar */
export function joinMembers(
  first: u32,
  last: u32,
  typed: Bytes,
  typedCount: usize,
  pathOffsets: usize,
  paths: usize,
  valueOffsets: usize,
  values: usize,
): Bytes {
  commit(writeVarint(reserve(5), last - first + typedCount));
  append(typed);
  for (let member = first; member < last; member++) {
    const path = stringAt(pathOffsets, paths, member);
    commit(writeVarint(reserve(5), lengthOf(path)));
    append(path);
    append(stringAt(valueOffsets, values, member));
  }
  return EMPTY;
}

/** With no `step`, all is on one line. */
function breakLine(indent: Bytes, step: Bytes, depth: u32): void {
  if (lengthOf(step) == 0) return;
  appendByte(LINE_FEED);
  append(indent);
  for (; depth > 0; depth--) append(step);
}

function appendIndented(text: Bytes, indent: Bytes, step: Bytes, depth: u32): void {
  for (let at = startOf(text); ; at++) {
    const lineEnd = lengthOf(step) == 0 ? endOf(text) : findByte(at, endOf(text), LINE_FEED);
    append(between(at, lineEnd));
    if (lineEnd == endOf(text)) return;
    breakLine(indent, step, depth);
    at = lineEnd;
  }
}

/** The text of an object, from members in the order of their paths, which are escaped. Their values are JSON. @scalar */
export function nestMembers(
  first: u32,
  last: u32,
  pathOffsets: usize,
  paths: usize,
  valueOffsets: usize,
  values: usize,
  indent: Bytes,
  step: Bytes,
): Bytes {
  appendByte(OPEN_BRACE);
  let depth: u32 = 1;
  let previous = EMPTY;
  for (let member = first; member < last; member++) {
    const path = stringAt(pathOffsets, paths, member);
    let at = startOf(path);
    let sharedDepth: u32 = 1;
    for (let place: usize = 0; place < min(lengthOf(path), lengthOf(previous)); place++) {
      const byte = byteAt(startOf(path) + place);
      if (byte != byteAt(startOf(previous) + place)) break;
      if (byte != POINT) continue;
      sharedDepth++;
      at = startOf(path) + place + 1;
    }
    for (; depth > sharedDepth; appendByte(CLOSE_BRACE)) breakLine(indent, step, --depth);
    if (member > first) appendByte(COMMA);
    for (; ; depth++) {
      const keyEnd = findByte(at, endOf(path), POINT);
      breakLine(indent, step, depth);
      appendByte(DOUBLE_QUOTE);
      append(between(at, keyEnd));
      appendByte(DOUBLE_QUOTE);
      appendByte(COLON);
      if (lengthOf(step) > 0) appendByte(SPACE);
      if (keyEnd == endOf(path)) break;
      appendByte(OPEN_BRACE);
      at = keyEnd + 1;
    }
    appendIndented(stringAt(valueOffsets, values, member), indent, step, depth);
    previous = path;
  }
  for (; depth > 1; appendByte(CLOSE_BRACE)) breakLine(indent, step, --depth);
  if (last == first && lengthOf(step) > 0) appendByte(LINE_FEED);
  breakLine(indent, step, 0);
  appendByte(CLOSE_BRACE);
  return EMPTY;
}

/** A path without its first bytes. @scalar */
export function afterPrefix(path: Bytes, prefixBytes: usize): Bytes {
  return between(min(startOf(path) + prefixBytes, endOf(path)), endOf(path));
}

/** Whether a path begins with some bytes, and if it `isWhole` has no more. @scalar */
export function hasPrefix(path: Bytes, prefix: Bytes, isWhole: bool): u8 {
  const size = lengthOf(prefix);
  const isSized = isWhole ? lengthOf(path) == size : lengthOf(path) >= size;
  return <u8>(isSized && orderOfBytes(startOf(path), size, startOf(prefix), size) == 0);
}
