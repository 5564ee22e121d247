import { decodeUtf8 } from '@mt/bytes';
import {
  arrayType,
  type Column,
  type DataType,
  dictionaryColumn,
  fixedColumn,
  flatten,
  nullableType,
  toDictionary,
  tupleColumn,
  tupleType,
  types,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';

function ranksOf(column: Column, locale: string, arena: Arena): Column {
  const { keys, indexes } = toDictionary(column, types.String, arena);
  const read = valueReader(keys, types.String);
  const texts = Array.from({ length: keys.length }, (_, row) => decodeUtf8(read(row) as Uint8Array));
  const { compare } = new Intl.Collator(locale);
  const order = [...texts.keys()].sort((left, right) => compare(texts[left], texts[right]));
  const ranks = arena.array(Uint32Array, texts.length);
  for (const [place, key] of order.entries())
    ranks[key] = place > 0 && compare(texts[order[place - 1]], texts[key]) === 0 ? ranks[order[place - 1]] : place;
  return flatten(dictionaryColumn(fixedColumn(ranks), indexes), arena);
}

/** A column that sorts as this one does in a locale: each string in it becomes its rank. */
export function collated(
  given: Column,
  type: DataType,
  locale: string,
  arena: Arena,
): { column: Column; type: DataType } {
  if (type.kind === 'String') return { column: ranksOf(given, locale, arena), type: types.UInt32 };
  if (type.kind === 'LowCardinality') return collated(given, type.inner, locale, arena);
  const column = flatten(given, arena);
  if (type.kind === 'Nullable' && column.kind === 'nullable') {
    const inner = collated(column.values, type.inner, locale, arena);
    return { column: { ...column, values: inner.column }, type: nullableType(inner.type) };
  }
  if (type.kind === 'Array' && column.kind === 'array') {
    const items = collated(column.items, type.item, locale, arena);
    return { column: { ...column, items: items.column }, type: arrayType(items.type) };
  }
  if (type.kind !== 'Tuple' || column.kind !== 'tuple') return { column, type };
  const elements = column.elements.map((element, index) => collated(element, type.elements[index], locale, arena));
  return {
    column: tupleColumn(
      elements.map((each) => each.column),
      column.length,
    ),
    type: tupleType(elements.map((each) => each.type)),
  };
}
