// CSV spreads a tuple over a field for each element, and names those like `point.x` or `pair.1`.
import type { Field } from '@mt/columns';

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
