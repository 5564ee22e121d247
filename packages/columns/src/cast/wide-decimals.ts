// Most values of a Decimal128 or Decimal256 fit 64 bits, where kernels can work on them.
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { FixedColumn } from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { decimalType, types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';

export const MAX_INT64_DIGITS = 18;

/** The Decimal64 of the same scale for a wider Decimal, if there is one. Any other type stays as it is. */
export function narrowType(type: DataType): DataType {
  const isWide = type.kind === 'Decimal' && type.width > 8 && type.scale <= MAX_INT64_DIGITS;
  return isWide ? decimalType(MAX_INT64_DIGITS, type.scale) : type;
}

/** The column as one of its `narrowType`, unless a value is too large for that. */
export function narrowed(column: FixedColumn, type: DataType, arena: Arena): FixedColumn | undefined {
  if (narrowType(type) === type) return column;
  const narrow = allocateFixed(types.Int64, column.length, arena);
  const allFit = kernels.narrowIntegers(
    arena.address(column.data),
    column.width,
    column.length,
    narrow.data.byteOffset,
  );
  return allFit ? narrow : undefined;
}

/** The reverse of `narrowed`. */
export function widened(column: FixedColumn, type: DataType, arena: Arena): FixedColumn {
  if (narrowType(type) === type) return column;
  const wide = allocateFixed(type as FixedType, column.length, arena);
  kernels.widenIntegers(arena.address(column.data), column.length, 1, wide.width, wide.data.byteOffset);
  return wide;
}
