// What rows take in other forms than the one that they have.
import type { Block, Column } from '../column.js';
import { sliceBlock } from './blocks.js';
import { byteSize } from './ownership.js';

const OFFSET_BYTES = 4;
// With keys this short, a guess at a dictionary's size cannot be far out, and saves a pass over its rows.
const MAX_GUESSED_KEY_BYTES = 256;

/** About the bytes of some rows, once constants and dictionaries are expanded. */
export function flatBytes(column: Column, start = 0, end: number = column.length): number {
  const rowCount = end - start;
  if (rowCount === 0) return 0;
  switch (column.kind) {
    case 'fixed':
      return rowCount * column.width;
    case 'string':
      return rowCount * OFFSET_BYTES + column.offsets[end] - column.offsets[start];
    case 'nullable':
      return rowCount + flatBytes(column.values, start, end);
    case 'array':
      return rowCount * OFFSET_BYTES + flatBytes(column.items, column.offsets[start], column.offsets[end]);
    case 'tuple':
      return column.elements.reduce((total, element) => total + flatBytes(element, start, end), 0);
    case 'constant':
      return rowCount * flatBytes(column.value);
    case 'dictionary': {
      const { keys, indexes } = column;
      if (hasShortKeys(keys, rowCount)) return Math.ceil((rowCount * flatBytes(keys)) / keys.length);
      let total = 0;
      for (let row = start; row < end; row++) total += flatBytes(keys, indexes[row], indexes[row] + 1);
      return total;
    }
  }
}

/** It looks at no more keys than there are rows. */
function hasShortKeys(keys: Column, rowCount: number): boolean {
  if (keys.kind === 'nullable') return hasShortKeys(keys.values, rowCount);
  if (keys.kind !== 'string' || keys.length > rowCount) return keys.kind === 'fixed';
  const { offsets, length } = keys;
  for (let key = 0; key < length; key++) if (offsets[key + 1] - offsets[key] > MAX_GUESSED_KEY_BYTES) return false;
  return true;
}

export function flatBlockBytes({ columns, rowCount }: Pick<Block, 'columns' | 'rowCount'>): number {
  return columns.reduce((total, column) => total + flatBytes(column, 0, rowCount), 0);
}

/** What a block takes once it is joined with others: a constant is then expanded, and a dictionary is not. */
export function heldBytes({ columns }: Block): number {
  const bytesOf = (column: Column): number => (column.kind === 'constant' ? flatBytes(column) : byteSize(column));
  return columns.reduce((total, column) => total + Math.max(bytesOf(column), column.length), 0);
}

/** Cuts rows into ranges of at most `maxBytes` when flat, or of one row. */
export function* rangesWithin(
  columns: readonly Column[],
  maxBytes: number,
  start: number,
  end: number,
): Generator<[start: number, end: number]> {
  const sizeBytes = columns.reduce((total, column) => total + flatBytes(column, start, end), 0);
  if (sizeBytes <= maxBytes || end - start <= 1) return yield [start, end];
  // The margin lets rows of about one size pass at the first cut.
  const step = Math.max(1, Math.floor(((end - start) * maxBytes * 0.9) / sizeBytes));
  for (let from = start; from < end; from += step)
    yield* rangesWithin(columns, maxBytes, from, Math.min(from + step, end));
}

/** The block itself if it is small enough, and otherwise pieces of it in ordinary memory. */
export function* blocksWithin(block: Block, maxBytes: number): Generator<Block> {
  for (const [start, end] of rangesWithin(block.columns, maxBytes, 0, block.rowCount))
    yield end - start === block.rowCount ? block : sliceBlock(block, start, end);
}
