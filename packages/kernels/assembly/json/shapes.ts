// Tells the type that a JSON value takes in a Dynamic. Its shape is the kinds of its leaves, a bit for each, and above
// them how many arrays lie around those.
import { Bytes, endOf, findEither, lengthOf, startOf } from '../bytes';
import { byteAt, COLON, MINUS, PLUS, POINT, SPACE, ZERO } from '../formats/characters';
import { daysInMonth } from '../time/calendar';
import { floatOf, JsonKind, jsonKind } from './numbers';
import { indexOfNode, NODE_BYTES, nodeAfter, nodeAt, textOf, Token, tokenOf } from './tape';

/** `long` is an integer that a float may not hold, and `huge` a number beyond 64 bits. `mixed` items are Dynamic. @shared */
export const enum JsonLeaf {
  null = 1, bool = 2, integer = 4, negative = 8, long = 16, unsigned = 32, float = 64, string = 128, date = 256,
  time = 512, fineTime = 1024, object = 2048, mixed = 4096, huge = 8192,
}

/** @shared */
export const SHAPE_DEPTH_SHIFT: u32 = 16;

const LEAVES: u32 = 0xffff;
const ONE_LEVEL: u32 = 1 << SHAPE_DEPTH_SHIFT;
const NUMBERS: u32 = JsonLeaf.integer | JsonLeaf.unsigned | JsonLeaf.float | JsonLeaf.huge;
const TEXTS: u32 = JsonLeaf.string | JsonLeaf.date | JsonLeaf.time | JsonLeaf.fineTime;
const MAX_EXACT_DIGITS: usize = 15;
const MAX_FLOAT_DIGITS: usize = 308;
const NOT_DIGITS: u32 = 9999;

function twoDigits(at: usize): u32 {
  const high = byteAt(at) - ZERO;
  const low = byteAt(at + 1) - ZERO;
  return high <= 9 && low <= 9 ? high * 10 + low : NOT_DIGITS;
}

/** Nothing, `Z`, `+03:00` or `+0300`. */
function isZone(at: usize, end: usize): bool {
  if (end - at <= 1) return at == end || byteAt(at) == 0x5a; // Z
  const isSized = end - at == 5 || (end - at == 6 && byteAt(at + 3) == COLON);
  return isSized && (byteAt(at) == PLUS || byteAt(at) == MINUS) && twoDigits(at + 1) < 24 && twoDigits(end - 2) < 60;
}

/** Only dates and times as ISO 8601 writes them count, since no other spelling has just one meaning. */
function leafOfText(text: Bytes): u32 {
  const at = startOf(text);
  const end = endOf(text);
  if (lengthOf(text) < 10 || byteAt(at + 4) != MINUS || byteAt(at + 7) != MINUS) return JsonLeaf.string;
  const year = twoDigits(at) * 100 + twoDigits(at + 2);
  const month = twoDigits(at + 5);
  if (year < 1900 || year > 2261 || month - 1 >= 12 || twoDigits(at + 8) - 1 >= daysInMonth(year, month)) return JsonLeaf.string;
  if (lengthOf(text) == 10) return year >= 1970 && year <= 2148 ? JsonLeaf.date : JsonLeaf.fineTime;
  if (lengthOf(text) < 19 || (byteAt(at + 10) != SPACE && byteAt(at + 10) != 0x54)) return JsonLeaf.string; // T
  if (byteAt(at + 13) != COLON || byteAt(at + 16) != COLON) return JsonLeaf.string;
  if (twoDigits(at + 11) >= 24 || twoDigits(at + 14) >= 60 || twoDigits(at + 17) >= 60) return JsonLeaf.string;
  let zone = at + 19;
  if (zone + 1 < end && byteAt(zone) == POINT && byteAt(zone + 1) - ZERO <= 9) {
    for (zone++; zone < min(end, at + 29) && byteAt(zone) - ZERO <= 9; ) zone++;
  }
  if (!isZone(zone, end)) return JsonLeaf.string;
  return zone == at + 19 && year >= 1970 && year <= 2105 ? JsonLeaf.time : JsonLeaf.fineTime;
}

function leafOfInteger(tape: usize, node: usize): u32 {
  const sign: u32 = byteAt(startOf(textOf(node))) == MINUS ? JsonLeaf.negative : 0;
  if (lengthOf(textOf(node)) <= MAX_EXACT_DIGITS) return JsonLeaf.integer | sign;
  const kind = jsonKind(tape, indexOfNode(tape, node));
  if (kind == JsonKind.float) return JsonLeaf.huge;
  return JsonLeaf.long | (kind == JsonKind.uint64 ? JsonLeaf.unsigned : JsonLeaf.integer | sign);
}

function leafOfFloat(text: Bytes): u32 {
  const mayOverflow = lengthOf(text) > MAX_FLOAT_DIGITS || findEither(startOf(text), endOf(text), 0x65, 0x45) < endOf(text); // e, E
  return mayOverflow && !isFinite(floatOf(text)) ? JsonLeaf.huge : JsonLeaf.float;
}

/** Whether no one type holds all these leaves as they are. */
function areMixed(leaves: u32): bool {
  const families = <u32>((leaves & NUMBERS) != 0) + <u32>((leaves & TEXTS) != 0) + popcnt(leaves & (JsonLeaf.bool | JsonLeaf.object));
  const losesSign = (leaves & JsonLeaf.negative) != 0 && (leaves & JsonLeaf.unsigned) != 0;
  return families > 1 || losesSign || ((leaves & JsonLeaf.long) != 0 && (leaves & JsonLeaf.float) != 0);
}

function shapeOfArray(tape: usize, array: usize, findsTimes: bool): u32 {
  let leaves: u32 = 0;
  let depth: u32 = 0;
  // An empty array fits among deeper ones, and anything else only among its like.
  let filledDepth: i32 = -1;
  for (let node = array + NODE_BYTES, end = nodeAfter(array); node < end; node = nodeAfter(node)) {
    const shape = shapeOf(tape, node, findsTimes);
    const own = shape >> SHAPE_DEPTH_SHIFT;
    if (shape & LEAVES) {
      if (filledDepth >= 0 && filledDepth != <i32>own) return ONE_LEVEL | JsonLeaf.mixed;
      filledDepth = own;
    }
    leaves |= shape & LEAVES;
    depth = max(depth, own);
  }
  const isUneven = filledDepth >= 0 && <u32>filledDepth != depth;
  if (isUneven || (!(leaves & JsonLeaf.mixed) && areMixed(leaves))) return ONE_LEVEL | JsonLeaf.mixed;
  return (depth + 1) * ONE_LEVEL + leaves;
}

function shapeOf(tape: usize, node: usize, findsTimes: bool): u32 {
  switch (tokenOf(node)) {
    case Token.null:
      return JsonLeaf.null;
    case Token.bool:
      return JsonLeaf.bool;
    case Token.integer:
      return leafOfInteger(tape, node);
    case Token.float:
      return leafOfFloat(textOf(node));
    case Token.string:
      return findsTimes ? leafOfText(textOf(node)) : JsonLeaf.string;
    case Token.escapedString:
      return JsonLeaf.string;
    case Token.array:
      return shapeOfArray(tape, node, findsTimes);
  }
  return JsonLeaf.object;
}

/** @scalar */
export function jsonShape(tape: usize, index: u32, findsTimes: bool): u32 {
  return shapeOf(tape, nodeAt(tape, index), findsTimes);
}
