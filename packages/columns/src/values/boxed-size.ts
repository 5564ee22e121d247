// What values take as JavaScript objects. The figures are V8's, with the slot that points to each.
import type { Column } from '../column.js';

const NUMBER_BYTES = 24;
const VIEW_BYTES = 112;
const LIST_BYTES = 64;
const TEXT_BYTES = 32;
const MAX_SAMPLES = 8;

/** About the bytes of some rows of a column, once they are read as values. */
export function boxedBytes(column: Column, start: number, end: number): number {
  const rowCount = end - start;
  if (rowCount === 0) return 0;
  switch (column.kind) {
    case 'fixed':
      return rowCount * (column.width > column.data.BYTES_PER_ELEMENT ? VIEW_BYTES : NUMBER_BYTES);
    case 'string':
      return rowCount * VIEW_BYTES;
    case 'nullable':
      return boxedBytes(column.values, start, end);
    case 'array':
      return rowCount * LIST_BYTES + boxedBytes(column.items, column.offsets[start], column.offsets[end]);
    case 'tuple':
      return column.elements.reduce((total, each) => total + boxedBytes(each, start, end), rowCount * LIST_BYTES);
    case 'dictionary': {
      const { keys, indexes } = column;
      if (keys.kind !== 'array' && keys.kind !== 'tuple') return rowCount * boxedBytes(keys, 0, 1);
      let total = 0;
      for (let row = start; row < end; row++) total += boxedBytes(keys, indexes[row], indexes[row] + 1);
      return total;
    }
    case 'constant':
      return rowCount * NUMBER_BYTES;
  }
}

/** About the bytes of any value without a cycle, with all that it holds. A long list is judged by a few of its items. */
export function estimateBytes(value: unknown): number {
  if (typeof value === 'string') return TEXT_BYTES + value.length;
  if (typeof value !== 'object' || value === null) return NUMBER_BYTES;
  if (ArrayBuffer.isView(value)) return VIEW_BYTES + value.byteLength;
  if (Array.isArray(value)) return LIST_BYTES + estimateItems(value);
  if (value instanceof Map || value instanceof Set)
    return VIEW_BYTES + value.size * estimateBytes(value.entries().next().value);
  return Object.values(value).reduce<number>((total, member) => total + estimateBytes(member), LIST_BYTES);
}

function estimateItems(items: readonly unknown[]): number {
  const step = Math.ceil(items.length / MAX_SAMPLES);
  let total = 0;
  for (let index = 0; index < items.length; index += step)
    total += estimateBytes(items[index]) * Math.min(step, items.length - index);
  return total;
}
