// CSV spreads a tuple over a field for each element, and names those like `point.x` or `pair.1`.
import { columnFromValues, defaultValue, type Field, tupleColumn } from '@mt/columns';
import type { InputColumn } from '../input/blocks.js';

/** The elements of a tuple as fields, or none for any other type. */
export function elementsOf({ name, type }: Field): Field[] {
  if (type.kind !== 'Tuple') return [];
  return type.elements.map((element, index) => ({
    name: `${name}.${type.names?.[index] ?? index + 1}`,
    type: element,
  }));
}

export function leavesOf(field: Field): Field[] {
  const elements = elementsOf(field);
  return elements.length > 0 ? elements.flatMap(leavesOf) : [field];
}

function defaultColumn(field: Field, length: number): InputColumn {
  const column = columnFromValues(field.type, new Array(length).fill(defaultValue(field.type)));
  return { field, column, omitted: new Uint8Array(length).fill(1) };
}

/** The columns of those fields of which some leaf was read. A tuple counts as omitted where all its elements are. */
export function joinLeaves(leaves: readonly InputColumn[], fields: readonly Field[]): InputColumn[] {
  const byName = new Map(leaves.map((leaf) => [leaf.field.name, leaf]));
  function join(field: Field): InputColumn | undefined {
    const elements = elementsOf(field);
    if (elements.length === 0) return byName.get(field.name);
    const given = elements.map(join);
    const length = given.find((element) => element)?.column.length;
    if (length === undefined) return undefined;
    const all = given.map((element, index) => element ?? defaultColumn(elements[index], length));
    const omitted = all[0].omitted?.map((_, row) => Number(all.every((element) => element.omitted?.[row])));
    const column = tupleColumn(all.map((element) => element.column));
    return { field, column, omitted: omitted?.includes(1) ? omitted : undefined };
  }
  return fields.flatMap((field) => join(field) ?? []);
}
