// Checks JSON documents and writes their tape, in two passes. The first marks, 16 bytes at a time, each byte at which
// a string may stop being plain. The second follows the grammar, and crosses strings by those marks.
// Each function that reads something gives the address after it, or 0 if it is not valid.
import {
  BACKSLASH, byteAt, COLON, COMMA, commonEscape, DOUBLE_QUOTE, isAt, matches, MINUS, OPEN_BRACE, OPEN_BRACKET, PLUS, POINT,
  readHex, SPACE, ZERO,
} from '../formats/characters';
import { bitsOfMarks, get, set } from '../memory';
import { indexOfNode, MAX_JSON_BYTES, MAX_JSON_DEPTH, NODE_BYTES, nodeAt, Token, TOKEN_BITS } from './tape';

/** A limit that a document has passed. @shared */
export const enum JsonLimit { none, depth, size }

/** What the scanner is asked to do, and how far it came. @shared */
@unmanaged
export class JsonScan {
  offsets: usize;
  bytes: usize;
  rowCount: usize;
  /** What `markJsonStops` wrote for `bytes`. */
  stops: usize;
  /** Receives the node of each document, or 0 for one that is not valid. */
  roots: usize;
  /** As in files: any bytes in strings, a comma before a closing bracket, and any word or number, such as `+1` or `NaN`. */
  isLenient: u32;
  tape: usize;
  nodeCapacity: u32;
  nodeCount: u32;
  row: usize;
  passedLimit: u32;
}

/** A closing bracket's code is this much above that of its opening one. */
const TO_CLOSING: u32 = 2;
/** The marks that one load holds, wherever in a byte they start. */
const PLAIN_STEP: usize = 56;
const BYTE_ORDER_MARK: u32 = 0xbfbbef;
// Words as little-endian numbers.
const WORD_NULL: u32 = 0x6c6c756e;
const WORD_TRUE: u32 = 0x65757274;
const WORD_ALSE: u32 = 0x65736c61;
/** For each low nibble, the white space that has it. */
const BLANKS = memory.data<u8>([32, 0, 0, 0, 0, 0, 0, 0, 0, 9, 10, 0, 0, 13, 0, 0], 16);

/** The kind of the string, number or word that was read last. */
let token: Token = Token.null;

function skipBlanks(at: usize, end: usize): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const others = ~i8x16.bitmask(i8x16.eq(i8x16.swizzle(v128.load(BLANKS), v128.and(bytes, i8x16.splat(15))), bytes));
    if (others & 0xffff) return min(at + <usize>ctz(others), end);
  }
  return end;
}

@inline
function afterBlanks(at: usize, end: usize): usize {
  if (byteAt(at) > SPACE) return at;
  return byteAt(at) == SPACE && byteAt(at + 1) > SPACE && at < end ? at + 1 : skipBlanks(at, end);
}

/** Refuses overlong forms, surrogates and what lies past U+10FFFF. */
@inline
function afterWideCharacter(at: usize): usize {
  const word = load<u32>(at);
  if ((word & 0xc0e0) == 0x80c0) return word & 0x1e ? at + 2 : 0;
  if ((word & 0xc0c0f0) == 0x8080e0) return (word & 0x200f) != 0 && (word & 0x200f) != 0x200d ? at + 3 : 0;
  const plane = ((word & 7) << 2) | ((word >> 12) & 3);
  return (word & 0xc0c0c0f8) == 0x808080f0 && plane - 1 < 16 ? at + 4 : 0;
}

@inline
function afterEscape(at: usize, end: usize): usize {
  if (byteAt(at + 1) != 0x75) return commonEscape(byteAt(at + 1)) < 0 ? 0 : at + 2; // u
  const code = readHex(at + 2, end, 4);
  if (code >> 11 != 0x1b) return code < 0 ? 0 : at + 6;
  return code >> 10 == 0x36 && load<u16>(at, 6) == 0x755c && readHex(at + 8, end, 4) >> 10 == 0x37 ? at + 12 : 0;
}

/** Writes a bit for each quote, backslash, control character and byte that is not ASCII. @kernel */
export function markJsonStops(bytes: usize, size: usize, stops: usize): void {
  for (let at = bytes; at < bytes + size; at += 64, stops += 8) {
    store<u64>(stops, bitsOfMarks(stopsIn(v128.load(at)), stopsIn(v128.load(at, 16)), stopsIn(v128.load(at, 32)), stopsIn(v128.load(at, 48))));
  }
}

@inline
function stopsIn(bytes: v128): v128 {
  return v128.or(v128.or(matches(bytes, DOUBLE_QUOTE), matches(bytes, BACKSLASH)), i8x16.lt_s(bytes, i8x16.splat(<i8>SPACE)));
}

/** How many plain bytes start at `at`, up to `PLAIN_STEP`. */
@inline
function plainLength(scan: JsonScan, at: usize): usize {
  const offset = at - scan.bytes;
  return <usize>ctz((load<u64>(scan.stops + (offset >> 3)) >> <u64>(offset & 7)) | ((<u64>1) << <u64>PLAIN_STEP));
}

/** Gives the closing quote. */
function findStringEnd(scan: JsonScan, at: usize, end: usize): usize {
  token = Token.string;
  while (at < end) {
    const length = plainLength(scan, at);
    at += length;
    if (length == PLAIN_STEP) continue;
    if (at >= end) break;
    const byte = byteAt(at);
    if (byte == DOUBLE_QUOTE) return at;
    if (byte == BACKSLASH) {
      token = Token.escapedString;
      at = afterEscape(at, end);
    } else if (scan.isLenient) {
      do at++;
      while (at < end && byteAt(at) >= 0x80);
    } else {
      do at = afterWideCharacter(at);
      while (at != 0 && at < end && byteAt(at) >= 0x80);
    }
    if (at == 0) break;
  }
  return 0;
}

@inline
function putNode(node: usize, start: usize, size: usize, kind: Token): void {
  store<u64>(node, <u64>start | (<u64>((<u32>size << TOKEN_BITS) | kind) << 32));
}

/** A short plain string may be taken to end past `end`, which the caller finds out next. */
@inline
function readString(scan: JsonScan, opening: usize, end: usize, node: usize): usize {
  const start = opening + 1;
  const length = plainLength(scan, start);
  if (byteAt(start + length) == DOUBLE_QUOTE) {
    putNode(node, start, length, Token.string);
    return start + length + 1;
  }
  const closing = findStringEnd(scan, start + length, end);
  putNode(node, start, closing - start, token);
  return closing == 0 ? 0 : closing + 1;
}

/** There must be one at least. */
@inline
function afterDigits(start: usize, end: usize): usize {
  let at = start;
  let length: usize;
  do {
    const digits = i8x16.lt_u(i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO)), i8x16.splat(10));
    length = <usize>ctz(~i8x16.bitmask(digits));
    at += length;
  } while (length == 16 && at < end);
  at = min(at, end);
  return at > start ? at : 0;
}

@inline
function afterNumber(start: usize, end: usize): usize {
  const first = start + <usize>(byteAt(start) == MINUS);
  let at = afterDigits(first, end);
  token = Token.integer;
  if (at == 0 || (byteAt(first) == ZERO && at > first + 1)) return 0;
  if (isAt(at, end, POINT)) {
    token = Token.float;
    at = afterDigits(at + 1, end);
  }
  if (at == 0 || at == end || (byteAt(at) | 0x20) != 0x65) return at; // e
  token = Token.float;
  return afterDigits(at + 1 + <usize>(byteAt(at + 1) == MINUS || byteAt(at + 1) == PLUS), end);
}

@inline
function afterWord(start: usize): usize {
  const word = load<u32>(start);
  token = word == WORD_NULL ? Token.null : Token.bool;
  if (word == WORD_NULL || word == WORD_TRUE) return start + 4;
  return byteAt(start) == 0x66 && load<u32>(start, 1) == WORD_ALSE ? start + 5 : 0; // f
}

/** Whatever is not NULL counts as a float, and is for the parser of its column to check. */
function afterAnyWord(start: usize, end: usize): usize {
  let at = start;
  for (; at < end; at++) {
    const byte = byteAt(at);
    const isMark = byte == POINT || byte == PLUS || byte == MINUS || byte == 0x5f; // _
    if (byte - ZERO > 9 && (byte | 0x20) - 0x61 > 25 && !isMark) break;
  }
  token = at - start == 4 && (load<u32>(start) | 0x20202020) == WORD_NULL ? Token.null : Token.float;
  return at > start ? at : 0;
}

/**
 * Writes nodes from `first` on, and gives the address after them. While a container is open, the size in its tag is
 * the distance back to the one that holds it, so no stack is needed.
 */
@inline
function scanDocument(scan: JsonScan, start: usize, end: usize, first: usize): usize {
  const isLenient = scan.isLenient != 0;
  let at = start + (end - start > 3 && (load<u32>(start) & 0xffffff) == BYTE_ORDER_MARK ? 3 : 0);
  let node = first;
  let container = first;
  let closer: u32 = 0;
  let depth: u32 = 0;
  while (true) {
    at = afterBlanks(at, end);
    if (at >= end) return 0;
    if (closer == OPEN_BRACE + TO_CLOSING) {
      if (byteAt(at) != DOUBLE_QUOTE) return 0;
      at = readString(scan, at, end, node);
      if (at == 0) return 0;
      node += NODE_BYTES;
      at = afterBlanks(at, end);
      if (byteAt(at) != COLON) return 0;
      at = afterBlanks(at + 1, end);
      if (at >= end) return 0;
    }
    const byte = byteAt(at);
    if (byte == DOUBLE_QUOTE) at = readString(scan, at, end, node);
    else if ((byte | 0x20) == OPEN_BRACE) {
      putNode(node, at, (node - container) >> 3, byte == OPEN_BRACE ? Token.object : Token.array);
      container = node;
      closer = byte + TO_CLOSING;
      depth++;
      at = afterBlanks(at + 1, end);
      if (byteAt(at) != closer) {
        if (depth == MAX_JSON_DEPTH) {
          scan.passedLimit = JsonLimit.depth;
          return 0;
        }
        node += NODE_BYTES;
        continue;
      }
    } else {
      const next = isLenient ? afterAnyWord(at, end) : byte > 0x60 ? afterWord(at) : afterNumber(at, end);
      putNode(node, at, next - at, token);
      at = next;
    }
    if (at == 0) return 0;
    node += NODE_BYTES;
    // A value has ended, and so may the containers around it.
    while (true) {
      if (at > end) return 0;
      at = afterBlanks(at, end);
      if (depth == 0) return at == end ? node : 0;
      if (byteAt(at) == COMMA) {
        at++;
        if (!isLenient || byteAt((at = afterBlanks(at, end))) != closer) break;
      }
      if (byteAt(at++) != closer) return 0;
      const tag = load<u32>(container, 4);
      store<u32>(container, <u32>(node - container) | (tag & 7), 4);
      container -= <usize>(tag & ~7);
      closer = ((load<u32>(container, 4) & 7) == Token.object ? OPEN_BRACE : OPEN_BRACKET) + TO_CLOSING;
      depth--;
    }
  }
}

/** Goes on until the rows end, or the tape may lack room for the next. @kernel */
export function scanJson(request: usize): void {
  const scan = changetype<JsonScan>(request);
  const tape = scan.tape;
  let row = scan.row;
  let nodeCount = scan.nodeCount;
  for (; row < scan.rowCount; row++) {
    const start = scan.bytes + get<u32>(scan.offsets, row);
    const end = scan.bytes + get<u32>(scan.offsets, row + 1);
    const size = <u32>(end - start);
    if (size > MAX_JSON_BYTES) scan.passedLimit = JsonLimit.size;
    else if (maxJsonNodes(size) > scan.nodeCapacity - nodeCount) break;
    const last = size > MAX_JSON_BYTES ? 0 : scanDocument(scan, start, end, nodeAt(tape, nodeCount));
    set<u32>(scan.roots, row, last == 0 ? 0 : nodeCount);
    if (last != 0) nodeCount = indexOfNode(tape, last);
  }
  scan.row = row;
  scan.nodeCount = nodeCount;
}

/** Each node takes two bytes of text, but for the last and for containers that are never closed. @kernel */
export function maxJsonNodes(sizeBytes: u32): u32 {
  return (sizeBytes >> 1) + min(sizeBytes, MAX_JSON_DEPTH) + 2;
}
