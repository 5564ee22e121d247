// Splits CSV and TabSeparated. Each function that reads a field gives the address after it, or 0 for a problem.
import { sameBytes, set } from '../memory';
import { Cell, cellAt, CellKind, Split, SplitFlag, SplitProblem } from './cells';
import {
  BACKSLASH, byteAt, CARRIAGE_RETURN, DOUBLE_QUOTE, findAny, isAt, LINE_FEED, matches, SPACE, TAB, unescapeSql,
} from './characters';

/** Receives the fields that have no slot. */
const SPARE_CELL = memory.data(12, 4);

@inline
function isBlank(character: u32, delimiter: u32): bool {
  return (character == SPACE || character == TAB) && character != delimiter;
}

@inline
function skipBlanks(position: usize, end: usize, delimiter: u32): usize {
  while (position < end && isBlank(byteAt(position), delimiter)) position++;
  return position;
}

/** The quote that closes a field whose text starts at `position`, or `end`. */
@inline
function findClosingQuote(position: usize, end: usize): usize {
  position = findAny(position, end, DOUBLE_QUOTE, DOUBLE_QUOTE, DOUBLE_QUOTE);
  while (isAt(position + 1, end, DOUBLE_QUOTE)) position = findAny(position + 2, end, DOUBLE_QUOTE, DOUBLE_QUOTE, DOUBLE_QUOTE);
  return position;
}

function undoubleQuotes(split: Split, position: usize, end: usize, cell: Cell): void {
  const start = split.scratch;
  let target = start;
  for (; position < end; position += byteAt(position) == DOUBLE_QUOTE ? 2 : 1) store<u8>(target++, byteAt(position));
  cell.put(start, target, CellKind.quoted);
  split.scratch = target;
}

@inline
function readQuoted(split: Split, opening: usize, cell: Cell): usize {
  const end = split.end;
  let closing = findAny(opening + 1, end, DOUBLE_QUOTE, DOUBLE_QUOTE, DOUBLE_QUOTE);
  cell.put(opening + 1, closing, CellKind.quoted);
  if (isAt(closing + 1, end, DOUBLE_QUOTE)) {
    closing = findClosingQuote(closing, end);
    undoubleQuotes(split, opening + 1, closing, cell);
  }
  if (closing == end) return split.fail(SplitProblem.openQuote, opening);
  let next = skipBlanks(closing + 1, end, split.delimiter);
  if (isAt(next, end, CARRIAGE_RETURN) && (next + 1 == end || byteAt(next + 1) == LINE_FEED)) next++;
  if (next == end || byteAt(next) == split.delimiter || byteAt(next) == LINE_FEED) return next;
  return split.fail(SplitProblem.expectedDelimiter, next);
}

@inline
function readBare(split: Split, start: usize, slot: usize, cell: Cell): usize {
  const end = split.end;
  const flags = split.flags;
  const delimiter = split.delimiter;
  let next = findAny(start, end, delimiter, LINE_FEED, flags & SplitFlag.hasEscapes ? BACKSLASH : LINE_FEED);
  const isEscaped = (flags & SplitFlag.hasEscapes) != 0 && isAt(next, end, BACKSLASH);
  while (isEscaped && isAt(next, end, BACKSLASH)) next = findAny(next + 2, end, delimiter, LINE_FEED, BACKSLASH);
  let last = next;
  if (last > start && byteAt(last - 1) == CARRIAGE_RETURN && !isAt(next, end, delimiter)) last--;
  if (flags & SplitFlag.trimsBlanks) while (last > start && isBlank(byteAt(last - 1), delimiter)) last--;
  if (last - start == split.nullTextSize && sameBytes(start, split.nullText, last - start)) {
    cell.put(start, start, CellKind.null);
  } else if (isEscaped && slot < split.slotCount && cellAt(split.slots, slot).kind != CellKind.nested) {
    const target = split.scratch;
    split.scratch = unescapeSql(start, last, target);
    cell.put(target, split.scratch, CellKind.bare);
  } else {
    cell.put(start, last, last == start && (flags & SplitFlag.emptyIsMissing) != 0 ? CellKind.missing : CellKind.bare);
  }
  return next;
}

@inline
function readRow(split: Split, position: usize, row: usize): usize {
  const end = split.end;
  const flags = split.flags;
  const slotCount = split.slotCount;
  const spare = changetype<Cell>(SPARE_CELL);
  let slot: usize = 0;
  do {
    const cell = slot < slotCount ? split.cell(slot, row) : spare;
    if (flags & SplitFlag.trimsBlanks) position = skipBlanks(position, end, split.delimiter);
    const isQuoted = (flags & SplitFlag.hasQuotes) != 0 && isAt(position, end, DOUBLE_QUOTE);
    position = isQuoted ? readQuoted(split, position, cell) : readBare(split, position, slot, cell);
    if (position == 0) {
      split.problemSlot = slot;
      return 0;
    }
    slot++;
  } while (isAt(position++, end, split.delimiter));
  // CSV allows a delimiter at the end of a row.
  const isTrailing = slot == slotCount + 1 && slotCount > 0 && (flags & SplitFlag.hasQuotes) != 0 && spare.kind == CellKind.missing;
  if (slot != slotCount && !isTrailing && !(flags & SplitFlag.anyFieldCount)) {
    split.problemSlot = slot;
    return split.fail(SplitProblem.fieldCount, split.position);
  }
  for (; slot < slotCount; slot++) split.cell(slot, row).put(end, end, CellKind.missing);
  return min(position, end);
}

@inline
function skipBlankLines(position: usize, end: usize, delimiter: u32): usize {
  for (let next = position; next < end; next++) {
    const character = byteAt(next);
    if (character == LINE_FEED) position = next + 1;
    else if (character != CARRIAGE_RETURN && (character != SPACE || character == delimiter)) return position;
  }
  return end;
}

@inline
function skipEmptyRows(split: Split): void {
  const end = split.end;
  const delimiter = split.delimiter;
  for (let next = split.position; next < end; next++) {
    const character = byteAt(next);
    if (character == LINE_FEED) {
      split.position = next + 1;
      split.emptyRowCount++;
    } else if (character == DOUBLE_QUOTE && isAt(next + 1, end, DOUBLE_QUOTE) && !isAt(next + 2, end, DOUBLE_QUOTE)) next++;
    else if (character != delimiter && character != CARRIAGE_RETURN && !isBlank(character, delimiter)) return;
  }
  split.position = end;
}

/** Splits rows until the cells are full, the text ends or there is a problem, and gives their count. @kernel */
export function splitDelimitedRows(request: usize): i32 {
  const split = changetype<Split>(request);
  let row: usize = 0;
  for (; row < split.rowCapacity; row++) {
    if (split.flags & SplitFlag.skipsEmptyRows) skipEmptyRows(split);
    else if (split.flags & SplitFlag.skipsBlankLines) split.position = skipBlankLines(split.position, split.end, split.delimiter);
    if (split.position == split.end) break;
    set<usize>(split.rowStarts, row, split.position);
    const next = readRow(split, split.position, row);
    if (next == 0) break;
    split.position = next;
  }
  return <i32>row;
}

/** A quote opens a field only at its start: in `5" pipe` it is text. */
function walkWholeCsvRows(text: usize, end: usize, delimiter: u32, trims: bool): usize {
  let rowsEnd = text;
  for (let position = text; ; position++) {
    position = findAny(position, end, DOUBLE_QUOTE, LINE_FEED, LINE_FEED);
    if (position == end) break;
    if (byteAt(position) == LINE_FEED) {
      rowsEnd = position + 1;
      continue;
    }
    let before = position;
    while (trims && before > rowsEnd && isBlank(byteAt(before - 1), delimiter)) before--;
    if (before == rowsEnd || byteAt(before - 1) == delimiter) position = findClosingQuote(position + 1, end);
  }
  return rowsEnd - text;
}

@inline
function bitsOf(position: usize, character: u32): u64 {
  const low = i8x16.bitmask(matches(v128.load(position), character)) | (i8x16.bitmask(matches(v128.load(position, 16), character)) << 16);
  const high = i8x16.bitmask(matches(v128.load(position, 32), character)) | (i8x16.bitmask(matches(v128.load(position, 48), character)) << 16);
  return <u64>(<u32>low) | (<u64>high << 32);
}

/**
 * How many bytes of CSV make whole rows. Counting quotes tells what is inside them, 64 bytes at a time, as long as
 * each opening one starts a field or doubles a quote. @kernel
 */
export function measureWholeCsvRows(text: usize, size: usize, delimiter: u32, trims: bool): i32 {
  let rowsSize: usize = 0;
  let wasInside: u64 = 0;
  let couldOpen: u64 = 1;
  for (let offset: usize = 0; offset < size; offset += 64) {
    const valid: u64 = size - offset >= 64 ? u64.MAX_VALUE : (<u64>1 << <u64>(size - offset)) - 1;
    const quotes = bitsOf(text + offset, DOUBLE_QUOTE) & valid;
    const lineFeeds = bitsOf(text + offset, LINE_FEED) & valid;
    const precedeOpening = quotes | lineFeeds | bitsOf(text + offset, delimiter);
    let inside = quotes ^ wasInside;
    for (let shift: u64 = 1; shift < 64; shift <<= 1) inside ^= inside << shift;
    if (quotes & inside & ~((precedeOpening << 1) | couldOpen)) return <i32>walkWholeCsvRows(text, text + size, delimiter, trims);
    if (lineFeeds & ~inside) rowsSize = offset + 64 - <usize>clz(lineFeeds & ~inside);
    wasInside = inside >> 63;
    couldOpen = precedeOpening >> 63;
  }
  return <i32>rowsSize;
}
