import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Column, type FlatColumn, nullableColumn } from '../column.js';
import type { DataType } from '../types/data-type.js';
import { isNullable } from '../types/predicates.js';
import { columnFromValues } from '../values/to-column.js';
import { defaultValue } from '../values/value.js';
import { concatColumns } from './concat.js';
import { flatten } from './flatten.js';
import { sequence } from './row-numbers.js';
import { takeRows } from './take.js';

/** The values of some rows, which ascend. */
export interface SomeRows<Values extends Column = Column> {
  readonly rows: Uint32Array;
  readonly column: Values;
}

/**
 * One column of the values of several sets of rows, no two of which share a row. The other rows get the type's default.
 * The values of a Nullable type need not have null flags.
 */
export function spreadRows(sets: readonly SomeRows[], rowCount: number, type: DataType, arena: Arena): FlatColumn {
  const filled = sets.filter(({ rows }) => rows.length > 0);
  const columns = filled.map(({ column }) => {
    const flat = flatten(column, arena);
    return isNullable(type) && flat.kind !== 'nullable'
      ? nullableColumn(arena.zeros(Uint8Array, flat.length), flat)
      : flat;
  });
  if (columns.length === 1 && columns[0].length === rowCount) return columns[0];
  const filler = columnFromValues(type, [defaultValue(type)]);
  const sources = arena.zeros(Uint32Array, rowCount);
  let first = 1;
  for (const { rows } of filled) {
    kernels.scatter.u32(
      sequence(rows.length, arena, first).byteOffset,
      arena.address(rows),
      rows.length,
      sources.byteOffset,
    );
    first += rows.length;
  }
  return takeRows(concatColumns([filler, ...columns], arena), sources, arena) as FlatColumn;
}
