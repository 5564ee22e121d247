import type { Arena } from '@mt/kernels';
import type { Column, FlatColumn } from '../column.js';
import { concatColumns } from './concat.js';
import { flatten } from './flatten.js';
import { sequence } from './row-numbers.js';
import { takeRows } from './take.js';

/** The column with `replacements`, in order, in the places that `rows` lists. */
export function replaceRows(column: Column, rows: Uint32Array, replacements: Column, arena: Arena): FlatColumn {
  const sources = sequence(column.length, arena);
  for (let index = 0; index < rows.length; index++) sources[rows[index]] = column.length + index;
  const both = concatColumns([flatten(column, arena), flatten(replacements, arena)], arena);
  return flatten(takeRows(both, sources, arena), arena);
}
