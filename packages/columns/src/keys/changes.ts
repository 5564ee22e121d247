import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { widenBFloat16 } from '../cast/convert-numbers.js';
import { type Column, fixedColumn } from '../column.js';
import { encodeRows } from '../rows/encode-rows.js';
import { flatten } from '../rows/flatten.js';
import type { ArrayType, DataType, TupleType } from '../types/data-type.js';
import { containsType, isFixed, isFloatingPoint, unwrapType } from '../types/predicates.js';

/** Gives 0 and -0 the same bytes, and all NaNs too: a sort mixes them, so bytes would cut a run of one key in pieces. */
function withCanonicalFloats(encoded: Column, type: DataType, arena: Arena): Column {
  if (!containsType(type, isFloatingPoint)) return encoded;
  const column = flatten(encoded, arena);
  const plain = unwrapType(type);
  const within = (inner: Column, innerType: DataType) => flatten(withCanonicalFloats(inner, innerType, arena), arena);
  if (column.kind === 'nullable') return { ...column, values: within(column.values, plain) } as Column;
  if (column.kind === 'array') return { ...column, items: within(column.items, (plain as ArrayType).item) };
  if (column.kind === 'tuple') {
    const { elements } = plain as TupleType;
    return { ...column, elements: column.elements.map((element, place) => within(element, elements[place])) };
  }
  if (column.kind !== 'fixed') return column;
  const { width } = column;
  const floats = (plain.kind === 'BFloat16' ? widenBFloat16(column, arena) : column).data;
  const data = arena.copy(column.data);
  const bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  for (let row = 0; row < floats.length; row++) {
    // The sign is in the last byte.
    if (floats[row] === 0) bytes[(row + 1) * width - 1] = 0;
    else if (Number.isNaN(floats[row])) bytes.fill(0xff, row * width, (row + 1) * width);
  }
  return fixedColumn(data, width);
}

function markChanges(encoded: Column, type: DataType, starts: Uint8Array, arena: Arena): void {
  const column = flatten(encoded, arena);
  const plain = unwrapType(type);
  if (column.kind === 'fixed' && isFixed(plain) && plain.element && plain.kind !== 'BFloat16') {
    const variant = plain.element.replace('i', 'u') as keyof typeof kernels.markChanges;
    kernels.markChanges[variant](arena.address(column.data), column.length, starts.byteOffset);
    return;
  }
  const { offsets, bytes } =
    column.kind === 'string'
      ? column
      : encodeRows([withCanonicalFloats(column, type, arena)], [type], column.length, arena);
  kernels.markStringChanges(arena.address(offsets), arena.address(bytes), column.length, starts.byteOffset);
}

/** 1 for the first row, and for each that differs from the one before in any of the keys, as a sort sees them. */
export function changedRows(
  keys: readonly { column: Column; type: DataType }[],
  rowCount: number,
  arena: Arena,
): Uint8Array {
  const starts = arena.zeros(Uint8Array, rowCount).fill(1, 0, 1);
  for (const { column, type } of keys) markChanges(column, type, starts, arena);
  return starts;
}
