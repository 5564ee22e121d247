import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Column } from '../column.js';
import { encodeRows } from '../rows/encode-rows.js';
import { flatten } from '../rows/flatten.js';
import type { DataType } from '../types/data-type.js';
import { isFixed, unwrapType } from '../types/predicates.js';

function markChanges(encoded: Column, type: DataType, starts: Uint8Array, arena: Arena): void {
  const column = flatten(encoded, arena);
  const plain = unwrapType(type);
  if (column.kind === 'fixed' && isFixed(plain) && plain.element) {
    const variant = plain.element.replace('i', 'u') as keyof typeof kernels.markChanges;
    kernels.markChanges[variant](arena.address(column.data), column.length, starts.byteOffset);
    return;
  }
  const { offsets, bytes } = column.kind === 'string' ? column : encodeRows([column], [type], column.length, arena);
  kernels.markStringChanges(arena.address(offsets), arena.address(bytes), column.length, starts.byteOffset);
}

/** 1 for the first row, and for each that differs from the one before in any of the keys. */
export function changedRows(
  keys: readonly { column: Column; type: DataType }[],
  rowCount: number,
  arena: Arena,
): Uint8Array {
  const starts = arena.zeros(Uint8Array, rowCount).fill(1, 0, 1);
  for (const { column, type } of keys) markChanges(column, type, starts, arena);
  return starts;
}
