import { type Column, type FixedColumn, flatten, type StringColumn, sequence, stringColumn, types } from '@mt/columns';
import { checkColumnBytes } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Input } from '../define/definition.js';
import { fill } from './numbers.js';

export type StringOperand = readonly [offsets: number, bytes: number, step: number];

/** A String or FixedString column as flat strings in the heap. A FixedString keeps its padding. */
export function stringsOf(column: Column, arena: Arena): StringColumn {
  const flat = flatten(column, arena) as StringColumn | FixedColumn<Uint8Array>;
  if (flat.kind === 'string') return stringColumn(arena.inHeap(flat.offsets), arena.inHeap(flat.bytes));
  return stringColumn(sequence(flat.length + 1, arena, 0, flat.width), arena.inHeap(flat.data));
}

/** For a column that `stringsOf` gave. */
export function addressesOf({ offsets, bytes }: StringColumn): [offsets: number, bytes: number] {
  return [offsets.byteOffset, bytes.byteOffset];
}

export function stringOperand(column: Input, arena: Arena): StringOperand {
  const isConstant = column.kind === 'constant';
  return [...addressesOf(stringsOf(isConstant ? column.value : column, arena)), Number(!isConstant)];
}

/** The bytes in all the rows, a constant's counted for each. */
export function totalBytes(column: Input): number {
  if (column.kind === 'constant') return totalBytes(column.value as Input) * column.length;
  return column.kind === 'string' ? column.bytes.length : (column as FixedColumn).data.length;
}

/** A new column of at most `maxBytes`, whose offsets and bytes `write` fills. */
export function fillStrings(
  rowCount: number,
  maxBytes: number,
  arena: Arena,
  write: (offsets: number, bytes: number) => void,
): StringColumn {
  checkColumnBytes(maxBytes);
  const offsets = arena.array(Uint32Array, rowCount + 1);
  const bytes = arena.array(Uint8Array, maxBytes);
  write(offsets.byteOffset, bytes.byteOffset);
  return stringColumn(offsets, bytes.subarray(0, offsets[rowCount]));
}

/** A piece of each string. `locate` writes where each starts and ends. */
export function piecesOf(
  column: Column,
  arena: Arena,
  locate: (offsets: number, bytes: number, ranges: number) => void,
): StringColumn {
  const strings = stringsOf(column, arena);
  const ranges = arena.allocate(strings.length * 8);
  locate(...addressesOf(strings), ranges);
  return fillStrings(strings.length, strings.bytes.length, arena, (offsets, bytes) =>
    kernels.copyRanges(strings.bytes.byteOffset, ranges, strings.length, offsets, bytes),
  );
}

export function trimBytes(
  column: Column,
  unwanted: Iterable<number>,
  side: 'start' | 'end' | 'both',
  arena: Arena,
): StringColumn {
  const marked = arena.zeros(Uint8Array, 256);
  for (const byte of unwanted) marked[byte] = 1;
  return piecesOf(column, arena, (offsets, bytes, ranges) =>
    kernels.locateTrimmed(
      offsets,
      bytes,
      marked.byteOffset,
      Number(side !== 'end'),
      Number(side !== 'start'),
      column.length,
      ranges,
    ),
  );
}

/** The UInt64 length of each string or array. */
export function lengthsOf(offsets: Uint32Array, arena: Arena): FixedColumn {
  const rowCount = offsets.length - 1;
  return fill(types.UInt64, rowCount, arena, (target) =>
    kernels.lengthsOfOffsets(arena.address(offsets), rowCount, target),
  );
}
