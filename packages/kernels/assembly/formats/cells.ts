// Text is read in two steps: a splitter finds the cells of some rows, and a parser then turns each column's cells
// into values.
import { copyLoosely, set } from '../memory';

/** @shared */
export const enum CellKind {
  missing,
  null,
  bare,
  quoted,
  /** An array or an object, with its brackets. */
  nested,
}

/** The text of one value, free of its quotes and escapes. A missing or NULL one is empty. */
@unmanaged
export class Cell {
  start: usize;
  size: usize;
  kind: CellKind;

  @inline put(start: usize, end: usize, kind: CellKind): void {
    this.start = start;
    this.size = end - start;
    this.kind = kind;
  }
}

@inline
export function cellAt(cells: usize, index: usize): Cell {
  return changetype<Cell>(cells + index * 12);
}

/** @shared */
export const enum SplitProblem {
  noProblem,
  fieldCount,
  openQuote,
  expectedDelimiter,
  badEscape,
  expectedObject,
  expectedKey,
  expectedColon,
  expectedValue,
  expectedComma,
  unknownKey,
  repeatedKey,
  noKeyMatches,
  expectedArray,
  expectedItemEnd,
}

/** @shared */
export const enum SplitFlag {
  hasQuotes = 1,
  hasEscapes = 2,
  trimsBlanks = 4,
  emptyIsMissing = 8,
  skipsBlankLines = 16,
  anyFieldCount = 32,
  skipsUnknownKeys = 64,
  /** A row of nothing but delimiters counts as a blank line. */
  skipsEmptyRows = 128,
  ignoresKeyCase = 256,
  rowsAreArrays = 512,
  /** The text of NULL stands for it even in quotes. */
  quotesNull = 1024,
  /** Each object is the one cell of its row. */
  takesWholeObjects = 2048,
}

/** @shared */
export const MAX_UNKNOWN_KEYS: usize = 32;

/** What a splitter is asked to do, and how far it came. @shared */
@unmanaged
export class Split {
  position: usize;
  end: usize;
  /** `rowCapacity` cells for each slot in turn. A slot is a field of a delimited row, or a key that is sought. */
  cells: usize;
  rowCapacity: usize;
  slotCount: usize;
  /** A cell for each slot: its name, and the kind NESTED if its text is to keep its escapes. */
  slots: usize;
  /** Receives the address at which each row starts. */
  rowStarts: usize;
  /** Where text goes once its escapes are undone. */
  scratch: usize;
  flags: u32;
  delimiter: u32;
  nullText: usize;
  nullTextSize: usize;
  problem: u32;
  problemPosition: usize;
  /** The slot that was being read, or the number of fields that were found. */
  problemSlot: usize;
  /** Receives a cell for each distinct key that has no slot. */
  unknownKeys: usize;
  unknownKeyCount: usize;
  emptyRowCount: usize;

  @inline cell(slot: usize, row: usize): Cell {
    return cellAt(this.cells, slot * this.rowCapacity + row);
  }

  /** Gives 0, which stands for failure where an address is expected. */
  fail(problem: u32, position: usize): usize {
    this.problem = problem;
    this.problemPosition = position;
    return 0;
  }
}

/** Writes the `count + 1` offsets of the cells' texts laid end to end, and gives their total size. @kernel */
export function measureCells(cells: usize, count: usize, offsets: usize): i32 {
  let total: u32 = 0;
  set<u32>(offsets, 0, 0);
  for (let row: usize = 0; row < count; row++) {
    total += <u32>cellAt(cells, row).size;
    set<u32>(offsets, row + 1, total);
  }
  return total;
}

/** @kernel */
export function joinCells(cells: usize, count: usize, target: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    copyLoosely(target, cell.start, cell.size);
    target += cell.size;
  }
}

/** Writes 1 for each cell that is missing or NULL into `absent`, and for each missing one into `missing`. @kernel */
export function maskAbsentCells(cells: usize, count: usize, emptyIsMissing: bool, absent: usize, missing: usize): void {
  for (let row: usize = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    if (emptyIsMissing && cell.size == 0 && cell.kind != CellKind.null) cell.kind = CellKind.missing;
    store<u8>(absent + row, <u8>(cell.kind <= CellKind.null));
    store<u8>(missing + row, <u8>(cell.kind == CellKind.missing));
  }
}
