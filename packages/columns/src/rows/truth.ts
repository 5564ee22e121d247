import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { nonZeroMask } from '../cast/convert-numbers.js';
import { type Column, type FixedColumn, fixedColumn } from '../column.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';
import { takeRows } from './take.js';

/** A byte for each row of a column of numbers up to 64 bits: non-zero where the value is neither zero nor NULL. */
export function truthMask(column: Column, type: DataType, arena: Arena): Uint8Array {
  if (column.kind === 'constant')
    return arena.array(Uint8Array, column.length).fill(truthMask(column.value, type, arena)[0]);
  if (column.kind === 'dictionary') {
    return (
      takeRows(fixedColumn(truthMask(column.keys, type, arena)), column.indexes, arena) as FixedColumn<Uint8Array>
    ).data;
  }
  if (column.kind === 'nullable') {
    const mask = arena.array(Uint8Array, column.length);
    kernels.maskWithoutNulls(
      arena.address(truthMask(column.values, type, arena)),
      arena.address(column.nulls),
      column.length,
      mask.byteOffset,
    );
    return mask;
  }
  const numbers = column as FixedColumn;
  return numbers.data instanceof Uint8Array ? numbers.data : nonZeroMask(numbers, unwrapType(type) as FixedType, arena);
}
