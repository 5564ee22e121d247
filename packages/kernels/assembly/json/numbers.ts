// Reads the values of a tape as numbers, and tells their kinds.
import { Bytes, endOf, lengthOf, startOf } from '../bytes';
import { Cell, CellKind } from '../formats/cells';
import { byteAt, MINUS, PLUS, ZERO } from '../formats/characters';
import { readFloat } from '../formats/parse-numbers';
import { reject } from '../scalar';
import { nodeAt, textOf, Token, tokenOf } from './tape';

/** An integer that neither Int64 nor UInt64 holds is a float. @shared */
export const enum JsonKind { absent, null, bool, int64, uint64, float, string, array, object }

/** JavaScript's reading of a number, or NaN. */
@external('env', 'readNumber')
declare function readNumber(start: usize, end: usize): f64;

const SPARE_CELL = memory.data(12, 4);
const MAX_TENTH: u64 = 1844674407370955161;

/** The nearest float to digits with a sign, a point and an exponent if they like. For other text, NaN. */
export function floatOf(text: Bytes): f64 {
  const cell = changetype<Cell>(SPARE_CELL);
  cell.put(startOf(text), endOf(text), CellKind.bare);
  const value = readFloat(cell);
  return isNaN(value) ? readNumber(startOf(text), endOf(text)) : value;
}

/** `inf`, `infinity` or `nan` in any case, after a sign or none. Gives its length, or 0. */
export function floatWordLength(text: Bytes): usize {
  const signBytes = <usize>(byteAt(startOf(text)) == MINUS || byteAt(startOf(text)) == PLUS);
  const word = load<u64>(startOf(text) + signBytes) | 0x2020202020202020;
  if (word == 0x7974696e69666e69 && lengthOf(text) >= signBytes + 8) return signBytes + 8;
  const isShort = (word & 0xffffff) == 0x666e69 || (word & 0xffffff) == 0x6e616e;
  return isShort && lengthOf(text) >= signBytes + 3 ? signBytes + 3 : 0;
}

export function floatOfWord(word: Bytes): f64 {
  if ((byteAt(endOf(word) - 1) | 0x20) == 0x6e) return NaN; // n
  return byteAt(startOf(word)) == MINUS ? -Infinity : Infinity;
}

/** What the digits that `readMagnitude` took spell. */
export let magnitude: u64 = 0;

/** Gives the address after the digits at `at`, or 0 if they pass 64 bits. */
@inline
export function readMagnitude(at: usize, end: usize): usize {
  // The first eight digits are taken at once, since a loop's end would be mispredicted.
  const digits = load<u64>(at) ^ 0x3030303030303030;
  const count = min(<usize>(ctz((digits | (digits + 0x7676767676767676)) & 0x8080808080808080) >> 3), end - at);
  let value = select<u64>(0, digits << <u64>(64 - count * 8), count == 0);
  value = (value * 10 + (value >> 8)) & 0x00ff00ff00ff00ff;
  value = (value * 100 + (value >> 16)) & 0x0000ffff0000ffff;
  value = (value * 10000 + (value >> 32)) & 0xffffffff;
  for (at += count; at < end && byteAt(at) - ZERO <= 9; at++) {
    const digit = <u64>(byteAt(at) - ZERO);
    if (value >= MAX_TENTH && (value > MAX_TENTH || digit > 5)) return 0;
    value = value * 10 + digit;
  }
  magnitude = value;
  return at;
}

/** Whether the text is a sign or none, and digits within 64 bits. */
@inline
function readWhole(text: Bytes): bool {
  const first = startOf(text) + <usize>(byteAt(startOf(text)) == MINUS || byteAt(startOf(text)) == PLUS);
  return first < endOf(text) && readMagnitude(first, endOf(text)) == endOf(text);
}

function kindOfInteger(text: Bytes): JsonKind {
  if (!readWhole(text)) return JsonKind.float;
  if (byteAt(startOf(text)) == MINUS) return magnitude <= (<u64>1) << 63 ? JsonKind.int64 : JsonKind.float;
  return <i64>magnitude < 0 ? JsonKind.uint64 : JsonKind.int64;
}

/** @scalar */
export function jsonKind(tape: usize, index: u32): u8 {
  const node = nodeAt(tape, index);
  const token = tokenOf(node);
  if (token == Token.integer) return <u8>(lengthOf(textOf(node)) < 19 ? JsonKind.int64 : kindOfInteger(textOf(node)));
  if (token >= Token.escapedString) return <u8>(token + 1);
  if (token >= Token.float) return <u8>(token + 2);
  return <u8>(index == 0 ? JsonKind.absent : token + 1);
}

/** Of a number, a string that holds one, and if it `takesBools` a truth value. @scalar */
export function jsonFloat(tape: usize, index: u32, takesBools: bool): f64 {
  const node = nodeAt(tape, index);
  const token = tokenOf(node);
  const text = textOf(node);
  if (token == Token.bool && takesBools) return <f64>(lengthOf(text) == 4);
  // Adding zero turns the integer -0 into 0.
  if (token == Token.integer) return floatOf(text) + 0.0;
  if (token == Token.float) return floatOf(text);
  if (token != Token.string || lengthOf(text) == 0) return reject();
  if (floatWordLength(text) == lengthOf(text)) return floatOfWord(text);
  const value = floatOf(text);
  return isNaN(value) ? reject() : value;
}

/** The same, from `-mostBelow` to `most`. A fraction is cut once the number is known to lie in that range. @scalar */
export function jsonInteger(tape: usize, index: u32, mostBelow: u64, most: u64, takesBools: bool): u64 {
  const node = nodeAt(tape, index);
  const token = tokenOf(node);
  const text = textOf(node);
  if ((token == Token.integer || token == Token.string) && readWhole(text)) {
    const isNegative = byteAt(startOf(text)) == MINUS;
    if (magnitude > (isNegative ? mostBelow : most)) return reject();
    return isNegative ? 0 - magnitude : magnitude;
  }
  const value = jsonFloat(tape, index, takesBools);
  if (!(abs(value) < 18446744073709551616.0) || <u64>ceil(abs(value)) > (value < 0 ? mostBelow : most)) return reject();
  return value < 0 ? 0 - <u64>-value : <u64>value;
}
