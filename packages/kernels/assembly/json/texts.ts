// Reads the values of a tape as text: what a string stands for, or a value written afresh with no white space.
import { Bytes, between, EMPTY, endOf, findByte, lengthOf, startOf } from '../bytes';
import { cellAt, CellKind } from '../formats/cells';
import {
  BACKSLASH, byteAt, COLON, COMMA, DOUBLE_QUOTE, findAny, MINUS, OPEN_BRACE, OPEN_BRACKET, PLUS, POINT, SPACE, unescapeJson, ZERO,
} from '../formats/characters';
import { writeFloat } from '../formats/write-floats';
import { get } from '../memory';
import { append, appendByte, commit, reject, reserve } from '../scalar';
import { floatOf } from './numbers';
import { NODE_BYTES, nodeAfter, nodeAt, textOf, Token, tokenOf } from './tape';
import { writeFloatTersely } from './terse-floats';

/** ClickHouse writes JSON by three libraries, which differ in floats and escapes. @shared */
export const enum JsonStyle {
  /** `100000`, `\u001F` and `\u2028`, as JSONExtractRaw writes. */
  extracted,
  /** `1e+05` and `\u001f`, as JSON_QUERY does. */
  queried,
  /** `100000.0` and `\u001F`, as JSONMergePatch does. */
  patched,
}

const MAX_FLOAT_BYTES = 32;
/** Of an escape such as `\u001F`. */
const MAX_ESCAPE_BYTES = 6;
/** For each byte from 8 to 13, the letter of its escape. 11 has none. */
const ESCAPE_LETTERS: u64 = 0x7266006e7462;

function appendUnescaped(text: Bytes): void {
  commit(unescapeJson(startOf(text), endOf(text), reserve(lengthOf(text))));
}

function writeControl(byte: u32, style: JsonStyle, target: usize): usize {
  const letter = byte - 8 < 6 ? <u32>(ESCAPE_LETTERS >> <u64>((byte - 8) * 8)) & 0xff : 0;
  store<u32>(target, letter ? BACKSLASH | (letter << 8) : 0x3030755c); // \u00
  if (letter) return target + 2;
  const low = byte & 15;
  store<u8>(target, ZERO + (byte >> 4), 4);
  store<u8>(target, low + (low < 10 ? ZERO : style == JsonStyle.queried ? 0x57 : 0x37), 5);
  return target + MAX_ESCAPE_BYTES;
}

/** Writing a string afresh at most doubles it, so its plain form is put past that much room. */
function appendEscapedAnew(written: Bytes, style: JsonStyle): void {
  const size = lengthOf(written);
  let target = reserve(<u64>size * 3);
  const end = unescapeJson(startOf(written), endOf(written), target + size * 2);
  for (let at = target + size * 2; at < end; at++) {
    const byte = byteAt(at);
    if (byte < SPACE) target = writeControl(byte, style, target);
    else if (style == JsonStyle.extracted && (load<u32>(at) & 0xfeffff) == 0xa880e2) {
      const last = 0x38 + (byteAt((at += 2)) & 1);
      store<u32>(target, 0x3032755c); // \u20
      store<u16>(target, 0x32 | (last << 8), 4);
      target += MAX_ESCAPE_BYTES;
    } else {
      if (byte == DOUBLE_QUOTE || byte == BACKSLASH) store<u8>(target++, BACKSLASH);
      store<u8>(target++, byte);
    }
  }
  commit(target);
}

@inline
function appendString(node: usize, style: JsonStyle): void {
  const text = textOf(node);
  if (tokenOf(node) == Token.string && findByte(startOf(text), endOf(text), 0xe2) == endOf(text)) {
    append(between(startOf(text) - 1, endOf(text) + 1));
    return;
  }
  appendByte(DOUBLE_QUOTE);
  appendEscapedAnew(text, style);
  appendByte(DOUBLE_QUOTE);
}

function appendFloat(text: Bytes, style: JsonStyle): void {
  const value = floatOf(text);
  if (!isFinite(value)) {
    append(text);
    return;
  }
  const start = reserve(MAX_FLOAT_BYTES);
  const end = style == JsonStyle.queried ? writeFloatTersely(value, start) : writeFloat<f64>(value, start);
  const needsPoint = style == JsonStyle.patched && findAny(start, end, POINT, 0x65, PLUS) == end; // e
  store<u16>(end, POINT | (ZERO << 8));
  commit(end + (needsPoint ? 2 : 0));
}

export function appendValue(node: usize, style: JsonStyle): void {
  const token = tokenOf(node);
  if (token == Token.string || token == Token.escapedString) appendString(node, style);
  else if (token == Token.float) appendFloat(textOf(node), style);
  else if (token < Token.array) {
    const text = textOf(node);
    const isMinusZero = load<u16>(startOf(text)) == (MINUS | (ZERO << 8));
    append(between(startOf(text) + <usize>isMinusZero, endOf(text)));
  } else {
    const opening = token == Token.object ? OPEN_BRACE : OPEN_BRACKET;
    appendByte(opening);
    for (let entry = node + NODE_BYTES, end = nodeAfter(node); entry < end; entry = nodeAfter(entry)) {
      if (entry > node + NODE_BYTES) appendByte(COMMA);
      if (token == Token.object) {
        appendValue(entry, style);
        appendByte(COLON);
        entry += NODE_BYTES;
      }
      appendValue(entry, style);
    }
    appendByte(opening + 2);
  }
}

/** Each value as JSON. @scalar */
export function jsonRaw(tape: usize, index: u32, style: JsonStyle): Bytes {
  if (index == 0) return reject();
  appendValue(nodeAt(tape, index), style);
  return EMPTY;
}

/** What a string stands for, and any other value as JSON. NULL has no text, unless it `writesNull`. @scalar */
export function jsonText(tape: usize, index: u32, style: JsonStyle, writesNull: bool): Bytes {
  const node = nodeAt(tape, index);
  if (tokenOf(node) == Token.string) return textOf(node);
  if (tokenOf(node) == Token.null && !writesNull) return reject();
  if (tokenOf(node) != Token.escapedString) return jsonRaw(tape, index, style);
  appendUnescaped(textOf(node));
  return EMPTY;
}

/** The text is known to be valid, and to end by `end`. */
function containerEnd(at: usize, end: usize): usize {
  for (let depth = 0; at < end; at++) {
    const byte = byteAt(at);
    if (byte == DOUBLE_QUOTE) {
      at = findAny(at + 1, end, DOUBLE_QUOTE, BACKSLASH, BACKSLASH);
      while (byteAt(at) == BACKSLASH) at = findAny(at + 2, end, DOUBLE_QUOTE, BACKSLASH, BACKSLASH);
    } else if ((byte | 0x20) == OPEN_BRACE) depth++;
    else if ((byte | 0x20) == OPEN_BRACE + 2 && --depth == 0) return at + 1;
  }
  return end;
}

/** Each value as it is written, for the parsers of cells. Strings with escapes go to `scratch`, undone. @kernel */
export function jsonToCells(tape: usize, indexes: usize, count: usize, textEnd: usize, cells: usize, scratch: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const index = get<u32>(indexes, row);
    const node = nodeAt(tape, index);
    const token = tokenOf(node);
    const start = startOf(textOf(node));
    const end = endOf(textOf(node));
    const cell = cellAt(cells, row);
    if (token == Token.null) cell.put(textEnd, textEnd, index == 0 ? CellKind.missing : CellKind.null);
    else if (token >= Token.array) cell.put(start, containerEnd(start, textEnd), CellKind.nested);
    else if (token != Token.escapedString) cell.put(start, end, token == Token.string ? CellKind.quoted : CellKind.bare);
    else {
      cell.put(scratch, unescapeJson(start, end, scratch), CellKind.quoted);
      scratch += cell.size;
    }
  }
}
