import { type Column, concatColumns, sequence, takeRows } from '@mt/columns';
import type { Arena } from '@mt/kernels';

/** The column with one of `values` in each of the ascending `rows`. */
export function replaceRows(column: Column, rows: Uint32Array, values: Column, arena: Arena): Column {
  if (rows.length === column.length) return values;
  const sources = sequence(column.length, arena);
  for (let index = 0; index < rows.length; index++) sources[rows[index]] = column.length + index;
  return takeRows(concatColumns([column, values], arena), sources, arena);
}
