import { arrayColumn, type Column, type DataType, flatten, toDictionary } from '@mt/columns';
import type { Arena } from '@mt/kernels';

/** The column, or an array's items, as a dictionary if the type is LowCardinality, and otherwise flat. */
export function withDictionaries(column: Column, type: DataType, arena: Arena): Column {
  if (type.kind === 'LowCardinality')
    return column.kind === 'dictionary' || column.length === 0 ? column : toDictionary(column, type, arena);
  const flat = flatten(column, arena);
  if (flat.kind !== 'array' || type.kind !== 'Array') return flat;
  return arrayColumn(flat.offsets, withDictionaries(flat.items, type.item, arena));
}
