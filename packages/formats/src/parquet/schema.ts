// What the nodes of a Parquet schema stand for.
import {
  arrayType,
  canBeNullable,
  type DataType,
  type Field,
  jsonType,
  mapType,
  nullableType,
  tupleType,
  unwrapType,
} from '@mt/columns';
import { type Reading, statedNullability } from '../input/reading.js';
import type { Footer, SchemaNode } from './footer.js';
import { holdsJson, leafType } from './logical-types.js';

export const annotationOf = ({ element }: SchemaNode): string =>
  element.logical_type?.type ?? element.converted_type ?? '';

/** For a list or a map: its repeated node, and the item inside that, unless the repeated node is itself the item. */
export function listParts(node: SchemaNode): { repeated: SchemaNode; item?: SchemaNode } | undefined {
  const [repeated] = node.children;
  const wrapsList = node.children.length === 1 && repeated.element.repetition_type === 'REPEATED';
  if (!wrapsList || !['LIST', 'MAP', 'MAP_KEY_VALUE'].includes(annotationOf(node))) return undefined;
  // As in ClickHouse, a map without values is a plain group.
  if (annotationOf(node) !== 'LIST' && repeated.children.length === 1) return undefined;
  // Old files show that by the node's name or its number of fields.
  const isItem =
    repeated.children.length !== 1 || ['array', `${node.element.name}_tuple`].includes(repeated.element.name);
  return { repeated, item: isItem ? undefined : repeated.children[0] };
}

export function inferredFields({ columns, rowGroups }: Footer, reading: Reading): Field[] {
  const isNullable = statedNullability(reading);
  /** `outer` is the definition level of the nearest list around the node. */
  function contentType(node: SchemaNode, outer: number): DataType {
    if (node.children.length === 0)
      return holdsJson(node.element) && reading.settings.input_format_parquet_enable_json_parsing
        ? jsonType()
        : leafType(node.element);
    const list = listParts(node);
    if (!list)
      return tupleType(
        node.children.map((child) => fieldType(child, outer)),
        node.children.map(({ element }) => element.name),
      );
    const { definition } = list.repeated;
    const item = list.item ? fieldType(list.item, definition) : contentType(list.repeated, definition);
    const isMap = annotationOf(node) !== 'LIST' && item.kind === 'Tuple' && item.elements.length === 2;
    return isMap ? mapType(unwrapType(item.elements[0]), item.elements[1]) : arrayType(item);
  }
  function fieldType(node: SchemaNode, outer: number): DataType {
    const { repetition_type: repetition } = node.element;
    if (repetition === 'REPEATED') return arrayType(contentType(node, node.definition));
    const type = contentType(node, outer);
    if (node.children.length > 0 || !canBeNullable(type)) return type;
    const isFull = rowGroups.every(({ chunks }) => chunks[node.firstLeaf].isFull);
    // A Tuple cannot be NULL, so its members are where it is. Not every writer counts those among their NULLs.
    const isInOptional = node.definition - Number(repetition !== 'REQUIRED') > outer;
    return isNullable(node.definition > outer, !isFull || isInOptional) ? nullableType(type) : type;
  }
  return columns.map((node) => ({ name: node.element.name, type: fieldType(node, 0) }));
}
