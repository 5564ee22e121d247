import { asBytes } from '@mt/bytes';
import { type Column, flatten, type StringColumn, sequence, stringColumn } from '@mt/columns';
import { JsonValues } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';

function stringsOf(column: Column, arena: Arena): StringColumn {
  const flat = flatten(column, arena);
  if (flat.kind !== 'fixed') return flat as StringColumn;
  return stringColumn(sequence(flat.length + 1, arena, 0, flat.width), asBytes(flat.data));
}

/** The functions that are given one column for the same rows share its scan. */
export function documentsOf(column: Column, arena: Arena): JsonValues {
  if (column.kind === 'constant') return documentsOf(column.value, arena).take(arena.zeros(Uint32Array, column.length));
  return arena.remember(column, () => JsonValues.scan(stringsOf(column, arena), arena));
}
