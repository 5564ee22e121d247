import type { AggregateCatalog } from '@mt/aggregates';
import {
  type Column,
  type DataType,
  type FixedColumn,
  flatten,
  isNullable,
  isNumber,
  nullableType,
  types,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Combiner, functionCombiner } from './combine.js';

export function isSummable(type: DataType): boolean {
  return isNumber(unwrapType(type)) || unwrapType(type).kind === 'BFloat16';
}

/** Sums in the column's own type, wrapping round. */
export function sumCombiner(type: DataType, catalog: AggregateCatalog): Combiner {
  const plain = unwrapType(type).kind === 'Bool' ? types.UInt8 : unwrapType(type);
  const argumentType = isNullable(type) ? nullableType(plain) : plain;
  return functionCombiner({ functionName: 'sumWithOverflow', parameters: [], argumentType }, catalog);
}

/** 1 for each row where some sum is not its type's default. For a Nullable that is NULL, so a zero counts. */
export function nonZeroRows(sums: readonly Column[], arena: Arena): Uint8Array {
  const flags = arena.zeros(Uint8Array, sums[0].length);
  for (const sum of sums.map((column) => flatten(column, arena))) {
    if (sum.kind === 'nullable') {
      for (let row = 0; row < flags.length; row++) flags[row] |= sum.nulls[row] ^ 1;
    } else {
      const { data, width } = sum as FixedColumn;
      kernels.markNonZeroValues(arena.address(data), width, flags.length, flags.byteOffset);
    }
  }
  return flags;
}
