// Ways to leave as little as possible to a cast that goes value by value.
import type { Arena } from '@mt/kernels';
import type { ScalarCall } from '@mt/kernels/internal';
import { type Column, type FixedColumn, type FlatColumn, fixedColumn, nullableColumn } from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows } from '../rows/row-numbers.js';
import { takeRows } from '../rows/take.js';
import { runScalar } from '../scalars/run-scalar.js';
import { nullableType } from '../types/constructors.js';
import type { DataType } from '../types/data-type.js';
import type { PlainCast } from './cast.js';

const MIN_DICTIONARY_ROWS = 32;

function maskAt(mask: Uint8Array, rows: Uint32Array, arena: Arena): Uint8Array {
  return (takeRows(fixedColumn(mask), rows, arena) as FixedColumn<Uint8Array>).data;
}

/** Casts each different value once. */
export function onceEach(from: DataType, cast: PlainCast): PlainCast {
  return (column, nulls, arena) => {
    if (column.length < MIN_DICTIONARY_ROWS) return cast(column, nulls, arena);
    const { keys, indexes } = nulls
      ? toDictionary(nullableColumn(nulls, column), nullableType(from), arena)
      : toDictionary(column, from, arena);
    const keyNulls = keys.kind === 'nullable' ? arena.copy(keys.nulls) : undefined;
    const results = cast((keys.kind === 'nullable' ? keys.values : keys) as FlatColumn, keyNulls, arena);
    if (keyNulls) nulls?.set(maskAt(keyNulls, indexes, arena));
    return takeRows(results, indexes, arena);
  };
}

/** Casts only some rows, and gives a result for each of those. */
export function castRows(
  cast: PlainCast,
  column: Column,
  nulls: Uint8Array | undefined,
  rows: Uint32Array,
  arena: Arena,
): Column {
  const ownNulls = nulls && maskAt(nulls, rows, arena);
  const results = cast(takeRows(column, rows, arena) as FlatColumn, ownNulls, arena);
  if (nulls && ownNulls) for (let index = 0; index < rows.length; index++) nulls[rows[index]] = ownNulls[index];
  return results;
}

/** For a kernel that rejects just the values that fail. Without `general`, which words the error, they give NULL or zero. */
export function castByScalar(
  kernel: (column: Column) => ScalarCall,
  to: DataType,
  general: PlainCast | undefined,
): PlainCast {
  return (column, nulls, arena) => {
    const { column: results, statuses } = runScalar(kernel(column), to, column.length, arena);
    if (!statuses) return results;
    const rows = maskToRows(statuses, arena);
    if (general) return replaceRows(results, rows, castRows(general, column, nulls, rows, arena), arena);
    if (nulls) for (let index = 0; index < rows.length; index++) nulls[rows[index]] = 1;
    return results;
  };
}
