// A subcolumn, such as `tags.size0` or `point.x`, is read by pruning its column's layout to the streams that it needs.
import { arrayType, canBeNullable, type DataType, type Field, nullableType, types } from '@mt/columns';
import { CLASSIC_SERIALIZATION, type Layout, type Stream } from '@mt/columns/internal';
import { layoutOf } from './layout.js';

function lengthsIn(data: Stream): Layout {
  return { kind: 'fixed', type: types.UInt64, data };
}

/** Only a plain value can go back under the null flags of its parent. */
function nullableOf({ type }: Layout): DataType | undefined {
  const isPlain = canBeNullable(type) && type.kind !== 'Nullable' && type.kind !== 'LowCardinality';
  return isPlain ? nullableType(type) : undefined;
}

function pruneTuple({ type, elements }: Extract<Layout, { kind: 'tuple' }>, path: string): Layout | undefined {
  const names = type.names ?? elements.map((_, index) => `${index + 1}`);
  if (names.includes(path)) return elements[names.indexOf(path)];
  for (const [index, name] of names.entries()) {
    const pruned = path.startsWith(`${name}.`) && pruneLayout(elements[index], path.slice(name.length + 1));
    if (pruned) return pruned;
  }
  return undefined;
}

function pruneLayout(layout: Layout, path: string): Layout | undefined {
  switch (layout.kind) {
    case 'string':
      if (path !== 'size') return undefined;
      return layout.lengths ? lengthsIn(layout.lengths) : { kind: 'lengthsOf', type: types.UInt64, source: layout };
    case 'array': {
      if (path === `size${layout.depth}`) return lengthsIn(layout.lengths);
      const items = pruneLayout(layout.items, path);
      return items && { ...layout, type: arrayType(items.type), items };
    }
    case 'tuple':
      return pruneTuple(layout, path);
    case 'nullable':
    case 'sparse': {
      const isNullable = layout.type.kind === 'Nullable';
      if (isNullable && path === 'null') {
        if (layout.kind === 'nullable') return { kind: 'fixed', type: types.UInt8, data: layout.nulls };
        return { kind: 'nullsOf', type: types.UInt8, source: layout };
      }
      const values = pruneLayout(layout.values, path);
      const type = values && (isNullable ? nullableOf(values) : values.type);
      return values && type && { ...layout, type, values };
    }
    case 'unsupported':
      // Its subcolumns are unknown, so any name is refused as the column itself is.
      return layout;
    case 'fixed':
    case 'states':
    case 'empty':
    case 'dictionary':
    case 'lengthsOf':
    case 'nullsOf':
      return undefined;
  }
}

/** A column or subcolumn, found among some fields. */
export interface Resolved {
  readonly fieldIndex: number;
  /** The layout of the whole column. */
  readonly whole: Layout;
  /** The layout of what was asked for. */
  readonly layout: Layout;
}

export function resolveColumn(
  fields: readonly Field[],
  name: string,
  layoutFor: (fieldIndex: number) => Layout,
): Resolved | undefined {
  const exact = fields.findIndex((field) => field.name === name);
  if (exact >= 0) {
    const whole = layoutFor(exact);
    return { fieldIndex: exact, whole, layout: whole };
  }
  for (const [fieldIndex, field] of fields.entries()) {
    if (!name.startsWith(`${field.name}.`)) continue;
    const whole = layoutFor(fieldIndex);
    const layout = pruneLayout(whole, name.slice(field.name.length + 1));
    if (layout) return { fieldIndex, whole, layout };
  }
  return undefined;
}

/** Finds a column or a subcolumn by name, giving its type and the field that holds it. */
export function findColumn(fields: readonly Field[], name: string): { field: Field; type: DataType } | undefined {
  const found = resolveColumn(fields, name, (index) => layoutOf(fields[index], CLASSIC_SERIALIZATION));
  return found && { field: fields[found.fieldIndex], type: found.layout.type };
}
