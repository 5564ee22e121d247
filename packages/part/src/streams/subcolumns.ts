// Finds a column, or a subcolumn such as `tags.size0` or `point.x`, among some fields.
import type { DataType, Field } from '@mt/columns';
import { CLASSIC_SERIALIZATION, type Layout, pruneLayout } from '@mt/columns/internal';
import { layoutOf } from './layout.js';

/** A column or subcolumn, found among some fields. */
export interface Resolved {
  readonly fieldIndex: number;
  /** The layout of the whole column. */
  readonly whole: Layout;
  /** The layout of what was asked for. */
  readonly layout: Layout;
  /** For a subcolumn, its name within the column. */
  readonly path?: string;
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
  // A JSON has every subcolumn, so of the columns `a` and `a.b`, the second is asked first.
  const owners = [...fields.entries()].filter(([, field]) => name.startsWith(`${field.name}.`));
  for (const [fieldIndex, field] of owners.sort((left, right) => right[1].name.length - left[1].name.length)) {
    const whole = layoutFor(fieldIndex);
    const path = name.slice(field.name.length + 1);
    const layout = pruneLayout(whole, path);
    if (layout) return { fieldIndex, whole, layout, path };
  }
  return undefined;
}

/** Finds a column or a subcolumn by name, giving its type and the field that holds it. */
export function findColumn(fields: readonly Field[], name: string): { field: Field; type: DataType } | undefined {
  const found = resolveColumn(fields, name, (index) => layoutOf(fields[index], CLASSIC_SERIALIZATION));
  return found && { field: fields[found.fieldIndex], type: found.layout.type };
}
