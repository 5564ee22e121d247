// Splits JSON rows into their values, and arrays into their items. An array is either JSON, whose strings have
// double quotes, or a SQL literal, whose strings have single ones.
// Each function that reads something gives the address after it, or 0 for a problem.
import { sameBytes, set } from '../memory';
import { Cell, cellAt, CellKind, MAX_UNKNOWN_KEYS, Split, SplitFlag, SplitProblem } from './cells';
import {
  BACKSLASH, byteAt, CLOSE_BRACE, CLOSE_BRACKET, COLON, COMMA, DOUBLE_QUOTE, findAny, isAt, LINE_FEED, matches, MINUS,
  OPEN_BRACE, OPEN_BRACKET, PLUS, POINT, SINGLE_QUOTE, skipWhiteSpace, SPACE, unescapeJson, unescapeSql, ZERO,
} from './characters';

/** Receives keys, and the values of unknown ones. */
const SPARE_CELL = memory.data(12, 4);
const SPARE_SPLIT = memory.data(offsetof<Split>(), 4);
const SEMICOLON: u32 = 0x3b;

// Short words in lower case, as little-endian numbers.
const WORD_NULL: u32 = 0x6c6c756e;
const WORD_TRUE: u32 = 0x65757274;
const WORD_FALS: u32 = 0x736c6166;
const WORD_NAN: u32 = 0x6e616e;
const WORD_INF: u32 = 0x666e69;

/** The closing quote, or else the end of the line or the text. A line break inside a string must be escaped. */
@inline
function findStringEnd(position: usize, end: usize, quote: u32): usize {
  position = findAny(position, end, quote, BACKSLASH, LINE_FEED);
  while (isAt(position, end, BACKSLASH)) position = findAny(position + 2, end, quote, BACKSLASH, LINE_FEED);
  return position;
}

function readEscapedString(split: Split, opening: usize, end: usize, quote: u32, cell: Cell): usize {
  const closing = findStringEnd(opening + 1, end, quote);
  if (!isAt(closing, end, quote)) return split.fail(SplitProblem.openQuote, opening);
  const target = split.scratch;
  const last = quote == DOUBLE_QUOTE ? unescapeJson(opening + 1, closing, target) : unescapeSql(opening + 1, closing, target);
  if (last == 0) return split.fail(SplitProblem.badEscape, opening);
  cell.put(target, last, CellKind.quoted);
  split.scratch = last;
  return closing + 1;
}

@inline
function readString(split: Split, opening: usize, end: usize, quote: u32, cell: Cell): usize {
  const closing = findAny(opening + 1, end, quote, BACKSLASH, LINE_FEED);
  if (!isAt(closing, end, quote)) return readEscapedString(split, opening, end, quote, cell);
  cell.put(opening + 1, closing, CellKind.quoted);
  return closing + 1;
}

/** Matches brackets and braces by depth alone. What lies between is checked when it is parsed. */
function skipNested(position: usize, end: usize, quote: u32): usize {
  let depth = 0;
  let isInString = false;
  // The byte after a backslash means nothing, and may lie in the next sixteen.
  let escaped: usize = 0;
  for (; position < end; position += 16) {
    const bytes = v128.load(position);
    // With this bit set, a bracket is a brace.
    const folded = v128.or(bytes, i8x16.splat(0x20));
    const brackets = v128.or(matches(folded, OPEN_BRACE), matches(folded, CLOSE_BRACE));
    const ofStrings = v128.or(matches(bytes, quote), v128.or(matches(bytes, BACKSLASH), matches(bytes, LINE_FEED)));
    for (let found = i8x16.bitmask(v128.or(brackets, ofStrings)); found; found &= found - 1) {
      const at = position + <usize>ctz(found);
      if (at >= end) return 0;
      const character = byteAt(at);
      if (at == escaped) continue;
      if (character == quote) isInString = !isInString;
      else if (isInString) {
        if (character == LINE_FEED) return 0;
        if (character == BACKSLASH) escaped = at + 1;
      } else if ((character | 0x20) == OPEN_BRACE) depth++;
      else if ((character | 0x20) == CLOSE_BRACE && --depth == 0) return at + 1;
    }
  }
  return 0;
}

@inline
function findBareEnd(position: usize, end: usize): usize {
  for (; position < end; position += 16) {
    const bytes = v128.load(position);
    const closers = v128.or(matches(bytes, CLOSE_BRACE), matches(bytes, CLOSE_BRACKET));
    const found = i8x16.bitmask(v128.or(v128.or(closers, matches(bytes, COMMA)), i8x16.le_u(bytes, i8x16.splat(<i8>SPACE))));
    if (found) return min(position + <usize>ctz(found), end);
  }
  return end;
}

function readWord(split: Split, start: usize, last: usize, cell: Cell): usize {
  const size = last - start;
  const word = load<u32>(start) | 0x20202020;
  const isNull = size == 4 && word == WORD_NULL;
  const isTruth = (size == 4 && word == WORD_TRUE) || (size == 5 && word == WORD_FALS && (byteAt(start + 4) | 0x20) == 0x65);
  const isFloat = (size == 3 && (word & 0xffffff) == WORD_NAN) || ((size == 3 || size == 8) && (word & 0xffffff) == WORD_INF);
  cell.put(start, isNull ? start : last, isNull ? CellKind.null : CellKind.bare);
  return isNull || isTruth || isFloat ? last : split.fail(SplitProblem.expectedValue, start);
}

@inline
function readValue(split: Split, start: usize, end: usize, quote: u32, cell: Cell): usize {
  if (start >= end) return split.fail(SplitProblem.expectedValue, end);
  const first = byteAt(start);
  if (first == quote) return readString(split, start, end, quote, cell);
  const isNested = first == OPEN_BRACKET || first == OPEN_BRACE;
  const last = isNested ? skipNested(start, end, quote) : findBareEnd(start, end);
  if (last == 0) return split.fail(SplitProblem.expectedValue, start);
  cell.put(start, last, isNested ? CellKind.nested : CellKind.bare);
  const isNumber = first - ZERO <= 9 || first == MINUS || first == PLUS || first == POINT;
  return isNested || isNumber ? last : readWord(split, start, last, cell);
}

/** The slot of a key, or the slot count. Keys mostly come in the same order, so the search starts at `guess`. */
@inline
function findSlot(split: Split, key: Cell, guess: usize): usize {
  for (let tried: usize = 0, slot = guess; tried < split.slotCount; tried++, slot++) {
    if (slot >= split.slotCount) slot = 0;
    const name = cellAt(split.slots, slot);
    if (name.size == key.size && sameBytes(name.start, key.start, key.size)) return slot;
  }
  return split.slotCount;
}

@inline
function lowerCase(character: u32): u32 {
  return character - 0x41 < 26 ? character | 0x20 : character;
}

/** The slot, not yet filled in this row, whose name differs from the key only in case. Or the slot count. */
function findSlotInAnyCase(split: Split, key: Cell, row: usize): usize {
  for (let slot: usize = 0; slot < split.slotCount; slot++) {
    const name = cellAt(split.slots, slot);
    if (name.size != key.size || split.cell(slot, row).kind != CellKind.missing) continue;
    let same: usize = 0;
    while (same < key.size && lowerCase(byteAt(name.start + same)) == lowerCase(byteAt(key.start + same))) same++;
    if (same == key.size) return slot;
  }
  return split.slotCount;
}

function noteUnknownKey(split: Split, key: Cell): void {
  if (split.unknownKeyCount == MAX_UNKNOWN_KEYS) return;
  for (let index: usize = 0; index < split.unknownKeyCount; index++) {
    const known = cellAt(split.unknownKeys, index);
    if (known.size == key.size && sameBytes(known.start, key.start, key.size)) return;
  }
  cellAt(split.unknownKeys, split.unknownKeyCount++).put(key.start, key.start + key.size, CellKind.quoted);
}

@inline
function readField(split: Split, start: usize, end: usize, cell: Cell): usize {
  const next = readValue(split, start, end, DOUBLE_QUOTE, cell);
  if (split.flags & SplitFlag.quotesNull && cell.size == split.nullTextSize && sameBytes(cell.start, split.nullText, cell.size))
    cell.put(start, start, CellKind.null);
  return next;
}

function readObject(split: Split, start: usize, row: usize): usize {
  const end = split.end;
  const slotCount = split.slotCount;
  const spare = changetype<Cell>(SPARE_CELL);
  split.problemSlot = slotCount;
  if (byteAt(start) != OPEN_BRACE) return split.fail(SplitProblem.expectedObject, start);
  if (split.flags & SplitFlag.takesWholeObjects) return readValue(split, start, end, DOUBLE_QUOTE, split.cell(0, row));
  for (let slot: usize = 0; slot < slotCount; slot++) split.cell(slot, row).put(start, start, CellKind.missing);
  let position = skipWhiteSpace(start + 1, end);
  if (isAt(position, end, CLOSE_BRACE)) return position + 1;
  let nextSlot: usize = 0;
  // A bit for each slot that a key in another case has filled. The key with its very name may still come, and wins.
  let looselyFilled: u64 = 0;
  while (true) {
    const keyStart = position;
    if (!isAt(position, end, DOUBLE_QUOTE)) return split.fail(SplitProblem.expectedKey, position);
    position = readString(split, position, end, DOUBLE_QUOTE, spare);
    if (position == 0) return 0;
    let slot = findSlot(split, spare, nextSlot);
    if (slot == slotCount && split.flags & SplitFlag.ignoresKeyCase) {
      slot = findSlotInAnyCase(split, spare, row);
      if (slot < slotCount) looselyFilled |= <u64>1 << <u64>slot;
    }
    split.problemSlot = slot;
    let cell = spare;
    if (slot < slotCount) {
      cell = split.cell(slot, row);
      nextSlot = slot + 1;
      if (cell.kind != CellKind.missing && !((looselyFilled >> <u64>slot) & 1)) return split.fail(SplitProblem.repeatedKey, keyStart);
    } else if (split.flags & SplitFlag.skipsUnknownKeys) noteUnknownKey(split, spare);
    else return split.fail(SplitProblem.unknownKey, keyStart);
    position = skipWhiteSpace(position, end);
    if (!isAt(position, end, COLON)) return split.fail(SplitProblem.expectedColon, position);
    position = readField(split, skipWhiteSpace(position + 1, end), end, cell);
    if (position == 0) return 0;
    position = skipWhiteSpace(position, end);
    if (isAt(position, end, CLOSE_BRACE))
      return nextSlot > 0 || split.flags & SplitFlag.anyFieldCount ? position + 1 : split.fail(SplitProblem.noKeyMatches, start);
    if (!isAt(position, end, COMMA)) return split.fail(SplitProblem.expectedComma, position);
    position = skipWhiteSpace(position + 1, end);
    split.problemSlot = slotCount;
  }
}

function readArray(split: Split, start: usize, row: usize): usize {
  const end = split.end;
  const slotCount = split.slotCount;
  split.problemSlot = slotCount;
  if (byteAt(start) != OPEN_BRACKET) return split.fail(SplitProblem.expectedArray, start);
  let slot: usize = 0;
  let position = skipWhiteSpace(start + 1, end);
  for (; !isAt(position, end, CLOSE_BRACKET); slot++) {
    split.problemSlot = slot;
    position = readField(split, position, end, slot < slotCount ? split.cell(slot, row) : changetype<Cell>(SPARE_CELL));
    if (position == 0) return 0;
    position = skipWhiteSpace(position, end);
    if (isAt(position, end, COMMA)) position = skipWhiteSpace(position + 1, end);
    else if (!isAt(position, end, CLOSE_BRACKET)) return split.fail(SplitProblem.expectedItemEnd, position);
  }
  split.problemSlot = slot;
  if (slot != slotCount && !(split.flags & SplitFlag.anyFieldCount)) return split.fail(SplitProblem.fieldCount, start);
  for (; slot < slotCount; slot++) split.cell(slot, row).put(start, start, CellKind.missing);
  return position + 1;
}

@inline
function skipSeparators(position: usize, end: usize): usize {
  while (position < end && (byteAt(position) <= SPACE || byteAt(position) == COMMA || byteAt(position) == SEMICOLON)) position++;
  return position;
}

/** Splits rows until the cells are full, the text ends or there is a problem, and gives their count. @kernel */
export function splitJsonRows(request: usize): i32 {
  const split = changetype<Split>(request);
  let row: usize = 0;
  for (; row < split.rowCapacity; row++) {
    split.position = skipSeparators(split.position, split.end);
    if (split.position == split.end) break;
    set<usize>(split.rowStarts, row, split.position);
    const next = split.flags & SplitFlag.rowsAreArrays ? readArray(split, split.position, row) : readObject(split, split.position, row);
    if (next == 0) break;
    split.position = next;
  }
  return <i32>row;
}

/** How many bytes make whole rows. What cannot start a row counts too, so that the splitter reports it. @kernel */
export function measureWholeJsonRows(text: usize, size: usize, opening: u32): i32 {
  const end = text + size;
  let rowsEnd = text;
  for (let start = skipSeparators(text, end); start < end; start = skipSeparators(rowsEnd, end)) {
    if (byteAt(start) != opening && byteAt(start) != CLOSE_BRACKET) return <i32>size;
    const next = byteAt(start) == opening ? skipNested(start, end, DOUBLE_QUOTE) : 0;
    if (next == 0) break;
    rowsEnd = next;
  }
  return <i32>(rowsEnd - text);
}

/**
 * Splits cells that hold arrays into cells for their items, and writes `count + 1` offsets. Gives the number of items,
 * or -1 if a cell is not plainly an array, or if an item's kind has no bit in `itemKinds`. @kernel
 */
export function splitArrayCells(
  cells: usize,
  count: usize,
  isJson: bool,
  itemKinds: u32,
  offsets: usize,
  items: usize,
  scratch: usize,
): i32 {
  const split = changetype<Split>(SPARE_SPLIT);
  const quote = isJson ? DOUBLE_QUOTE : SINGLE_QUOTE;
  split.scratch = scratch;
  let itemCount: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    set<usize>(offsets, row, itemCount);
    const cell = cellAt(cells, row);
    if (cell.kind <= CellKind.null) continue;
    if (cell.size < 2 || (isJson && cell.kind != CellKind.nested)) return -1;
    const end = cell.start + cell.size - 1;
    if (byteAt(cell.start) != OPEN_BRACKET || byteAt(end) != CLOSE_BRACKET) return -1;
    for (let position = skipWhiteSpace(cell.start + 1, end); position < end; position = skipWhiteSpace(position + 1, end)) {
      const item = cellAt(items, itemCount++);
      position = readValue(split, position, end, quote, item);
      if (position == 0 || !((itemKinds >> item.kind) & 1)) return -1;
      position = skipWhiteSpace(position, end);
      if (position < end && byteAt(position) != COMMA) return -1;
    }
  }
  set<usize>(offsets, count, itemCount);
  return <i32>itemCount;
}
