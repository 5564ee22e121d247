// A sparse column stores only the values that are not the default, and an index of their rows (see the kernels in
// assembly/part/sparse.ts). The default is all zero bytes, the empty string, or NULL.
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Column, type FixedColumn, nullableColumn, type StringColumn, stringColumn } from '../column.js';
import { sparseColumn } from '../rows/sparse.js';
import { unsignedOfWidth } from '../types/elements.js';
import type { StreamCursor } from './cursor.js';
import type { SparseLayout } from './layout.js';
import { lengthsOf } from './lengths.js';

const MAX_ROWS = 0xffffffff;
const MAX_GAP_BYTES = 5;
const END_OF_GRANULE_BYTES = 9;

/** 1 for each row that is not the default, and 0 for the rest. */
export function nonDefaultMask(column: FixedColumn | StringColumn, arena: Arena): Uint8Array {
  const mask = arena.array(Uint8Array, column.length);
  const [data, width] = column.kind === 'fixed' ? [column.data, column.width] : [lengthsOf(column.offsets, arena), 8];
  const element = unsignedOfWidth(width);
  if (element) kernels.maskOfNonZero[element](arena.address(data), column.length, mask.byteOffset);
  else kernels.maskOfNonZeroWide(arena.address(data), width, column.length, mask.byteOffset);
  return mask;
}

/** The index of a granule of `rowCount` rows, with values at `rows`. */
export function encodeSparseIndex(rows: Uint32Array, rowCount: number, arena: Arena): Uint8Array {
  const index = arena.array(Uint8Array, rows.length * MAX_GAP_BYTES + END_OF_GRANULE_BYTES);
  return index.subarray(0, kernels.writeSparseIndex(rows.byteOffset, rows.length, rowCount, index.byteOffset));
}

/** The rows that have a value. */
export function decodeSparseIndex(cursor: StreamCursor, rowCount: number, arena: Arena): Uint32Array {
  const rows = arena.array(Uint32Array, Math.min(rowCount, cursor.remaining));
  const outcome = arena.array(Uint32Array, 2);
  const isValid =
    rowCount <= MAX_ROWS &&
    kernels.readSparseIndex(cursor.address, cursor.remaining, rowCount, rows.byteOffset, outcome.byteOffset);
  if (!isValid) throw cursor.damage('sparse index', `${rowCount} rows`, 'another number');
  const [valueCount, takenBytes] = outcome;
  cursor.skip(takenBytes);
  return rows.subarray(0, valueCount);
}

function spread(values: FixedColumn | StringColumn, rows: Uint32Array, rowCount: number, arena: Arena): Column {
  if (values.kind === 'string') {
    const offsets = arena.array(Uint32Array, rowCount + 1);
    kernels.spreadOffsets(values.offsets.byteOffset, rows.byteOffset, rows.length, rowCount, offsets.byteOffset);
    return stringColumn(offsets, values.bytes);
  }
  return sparseColumn({ rows, values }, rowCount, arena);
}

export function spreadSparse(
  layout: SparseLayout,
  rowCount: number,
  rows: Uint32Array,
  values: Column,
  arena: Arena,
): Column {
  const dense = spread(values as FixedColumn | StringColumn, rows, rowCount, arena);
  if (layout.type.kind !== 'Nullable') return dense;
  const nulls = arena.array(Uint8Array, rowCount).fill(1);
  kernels.scatter.u8(arena.zeros(Uint8Array, rows.length).byteOffset, rows.byteOffset, rows.length, nulls.byteOffset);
  return nullableColumn(nulls, dense);
}
