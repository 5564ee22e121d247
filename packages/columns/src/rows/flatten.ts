import type { Arena } from '@mt/kernels';
import { arrayColumn, type Column, type FlatColumn, nullableColumn, tupleColumn } from '../column.js';
import { takeRows } from './take.js';

/** Expands a constant or a dictionary. Those inside an array or a tuple stay. */
export function flatten(column: Column, arena: Arena): FlatColumn {
  if (column.kind === 'dictionary') return takeRows(column.keys, column.indexes, arena) as FlatColumn;
  if (column.kind === 'constant')
    return takeRows(column.value, arena.zeros(Uint32Array, column.length), arena) as FlatColumn;
  return column;
}

/** Expands constants and dictionaries at every depth. */
export function flattenDeep(column: Column, arena: Arena): FlatColumn {
  const flat = flatten(column, arena);
  if (flat.kind === 'nullable') return nullableColumn(flat.nulls, flattenDeep(flat.values, arena));
  if (flat.kind === 'array') return arrayColumn(flat.offsets, flattenDeep(flat.items, arena));
  return flat.kind === 'tuple'
    ? tupleColumn(
        flat.elements.map((element) => flattenDeep(element, arena)),
        flat.length,
      )
    : flat;
}
