// A part reads its own subcolumns. This takes one from a column that was computed or cast instead.
import { arrayColumn, type Column, type DataType, fixedColumn, flatten, nullableColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';

function lengthsOf(offsets: Uint32Array): Column {
  return fixedColumn(BigUint64Array.from(offsets.subarray(1), (end, row) => BigInt(end - offsets[row])));
}

/** `depth` counts the arrays around the column, which number their `sizeN`. */
export function subcolumnOf(
  encoded: Column,
  type: DataType,
  path: string,
  arena: Arena,
  depth = 0,
): Column | undefined {
  const column = flatten(encoded, arena);
  if (column.kind === 'string') return path === 'size' ? lengthsOf(column.offsets) : undefined;
  if (column.kind === 'nullable' && type.kind === 'Nullable') {
    if (path === 'null') return fixedColumn(column.nulls);
    const values = subcolumnOf(column.values, type.inner, path, arena, depth);
    return values && nullableColumn(column.nulls, flatten(values, arena));
  }
  if (column.kind === 'array' && (type.kind === 'Array' || type.kind === 'Map')) {
    if (path === `size${depth}`) return lengthsOf(column.offsets);
    const items = subcolumnOf(column.items, type.item, path, arena, depth + 1);
    return items && arrayColumn(column.offsets, items);
  }
  if (column.kind !== 'tuple' || type.kind !== 'Tuple') return undefined;
  const names = type.names ?? type.elements.map((_, index) => `${index + 1}`);
  if (names.includes(path)) return column.elements[names.indexOf(path)];
  return names
    .map((name, index) =>
      path.startsWith(`${name}.`)
        ? subcolumnOf(column.elements[index], type.elements[index], path.slice(name.length + 1), arena, depth)
        : undefined,
    )
    .find(Boolean);
}
