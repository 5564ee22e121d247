import { borrowMemory, decodeLatin1, encodeLatin1 } from '@mt/bytes';
import { type StringColumn, stringColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { heap, kernels } from '@mt/kernels/internal';
import type { ConvertOptions } from '../input/convert.js';

/** Three numbers for each value: the address and size of its text, free of quotes and escapes, and its kind. */
export type Cells = Uint32Array;

export interface CellOptions extends ConvertOptions {
  readonly isJson: boolean;
  /** Whether every value is written as a string, so that quotes say nothing of its type. */
  readonly quotesAll?: boolean;
  /** Whether the splitter leaves escapes in the cells of a type that `keepsEscapes`. */
  readonly hasEscapes?: boolean;
  readonly fillsEmptyValues?: boolean;
  /** Whether an array may lack its brackets, as in ClickHouse's CSV. */
  readonly hasBareLists?: boolean;
}

export const LINE_FEED = 0x0a;
export const CELL_WORDS = 3;

export function cellCount(cells: Cells): number {
  return cells.length / CELL_WORDS;
}

export function cellKind(cells: Cells, row: number): number {
  return cells[row * CELL_WORDS + 2];
}

export function cellBytes(cells: Cells, row: number): Uint8Array {
  const start = cells[row * CELL_WORDS];
  return heap().bytes.subarray(start, start + cells[row * CELL_WORDS + 1]);
}

const MAX_UNCOUNTED_BYTES = 2 ** 16;
const LIST_OPENERS = new Set(encodeLatin1('[{('));
// What is made of a cell's text, for each byte. An item of a list may be written in two.
const LIST_MULTIPLE = 48;
const TEXT_MULTIPLE = 4;

/** A character for each byte. */
export function cellText(cells: Cells, row: number): string {
  const bytes = cellBytes(cells, row);
  if (bytes.length > MAX_UNCOUNTED_BYTES)
    borrowMemory(bytes.length * (LIST_OPENERS.has(bytes[0]) ? LIST_MULTIPLE : TEXT_MULTIPLE));
  return decodeLatin1(bytes);
}

export function cellsToStrings(cells: Cells, arena: Arena): StringColumn {
  const count = cellCount(cells);
  const offsets = arena.array(Uint32Array, count + 1);
  const bytes = arena.array(Uint8Array, kernels.measureCells(cells.byteOffset, count, offsets.byteOffset));
  kernels.joinCells(cells.byteOffset, count, bytes.byteOffset);
  return stringColumn(offsets, bytes);
}

/** `text` lies in the heap. */
export function countLines(text: Uint8Array): number {
  return kernels.countEqualBytes(text.byteOffset, text.length, LINE_FEED);
}
