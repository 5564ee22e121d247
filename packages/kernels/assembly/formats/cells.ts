// Text is read in two steps: a splitter finds the cells of some rows, and a parser then turns each column's cells
// into values. The layouts and constants here are repeated in packages/formats/src/text/cells.ts.
import { copyLoosely, set } from '../memory';

export const MISSING: u32 = 0;
export const NULL: u32 = 1;
export const BARE: u32 = 2;
export const QUOTED: u32 = 3;
/** An array or an object, with its brackets. */
export const NESTED: u32 = 4;

/** The text of one value, free of its quotes and escapes. A missing or NULL one is empty. */
@unmanaged
export class Cell {
  start: usize;
  size: usize;
  kind: u32;

  @inline put(start: usize, end: usize, kind: u32): void {
    this.start = start;
    this.size = end - start;
    this.kind = kind;
  }
}

@inline
export function cellAt(cells: usize, index: usize): Cell {
  return changetype<Cell>(cells + index * 12);
}

export const NO_PROBLEM: u32 = 0;
export const FIELD_COUNT: u32 = 1;
export const OPEN_QUOTE: u32 = 2;
export const EXPECTED_DELIMITER: u32 = 3;
export const BAD_ESCAPE: u32 = 4;
export const EXPECTED_OBJECT: u32 = 5;
export const EXPECTED_KEY: u32 = 6;
export const EXPECTED_COLON: u32 = 7;
export const EXPECTED_VALUE: u32 = 8;
export const EXPECTED_COMMA: u32 = 9;
export const UNKNOWN_KEY: u32 = 10;
export const REPEATED_KEY: u32 = 11;
export const NO_KEY_MATCHES: u32 = 12;
export const EXPECTED_ARRAY: u32 = 13;
export const EXPECTED_ITEM_END: u32 = 14;

export const HAS_QUOTES: u32 = 1;
export const HAS_ESCAPES: u32 = 2;
export const TRIMS_BLANKS: u32 = 4;
export const EMPTY_IS_MISSING: u32 = 8;
export const SKIPS_BLANK_LINES: u32 = 16;
export const ANY_FIELD_COUNT: u32 = 32;
export const SKIPS_UNKNOWN_KEYS: u32 = 64;
/** A row of nothing but delimiters counts as a blank line. */
export const SKIPS_EMPTY_ROWS: u32 = 128;
export const IGNORES_KEY_CASE: u32 = 256;
export const ROWS_ARE_ARRAYS: u32 = 512;
/** The text of NULL stands for it even in quotes. */
export const QUOTES_NULL: u32 = 1024;

export const MAX_UNKNOWN_KEYS: usize = 32;

/** What a splitter is asked to do, and how far it came. */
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
    if (emptyIsMissing && cell.size == 0 && cell.kind != NULL) cell.kind = MISSING;
    store<u8>(absent + row, <u8>(cell.kind <= NULL));
    store<u8>(missing + row, <u8>(cell.kind == MISSING));
  }
}
