// Some binary formats hold an object as its text. The column then keeps its type, and goes nowhere but to the encoder.
import {
  arrayColumn,
  type Column,
  containsType,
  type DataType,
  flatten,
  isTagged,
  nullableColumn,
  tupleColumn,
  unwrapType,
} from '@mt/columns';
import { type JsonOptions, joinPieces, joinTagged, jsonWriter, splitTagged } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';

export interface TextRules {
  readonly options: JsonOptions;
  /** Is given each column of texts. */
  finish?(texts: Column, arena: Arena): Column;
}

export function withObjectTexts(given: Column, outerType: DataType, rules: TextRules, arena: Arena): Column {
  if (!containsType(outerType, ({ kind }) => kind === 'JSON' || kind === 'Dynamic')) return given;
  const type = unwrapType(outerType);
  const column = flatten(given, arena);
  const within = (inner: Column, innerType: DataType): Column => withObjectTexts(inner, innerType, rules, arena);
  if (column.kind === 'nullable') return nullableColumn(column.nulls, within(column.values, type));
  if (column.kind === 'array' && 'item' in type) return arrayColumn(column.offsets, within(column.items, type.item));
  if (column.kind === 'tuple' && type.kind === 'Tuple')
    return tupleColumn(
      column.elements.map((element, index) => within(element, type.elements[index])),
      column.length,
    );
  if (isTagged(type)) {
    const all = splitTagged(column, type, arena).map((each) => ({ ...each, column: within(each.column, each.type) }));
    return joinTagged(all, column.length, type, arena);
  }
  const texts = joinPieces(jsonWriter(type, rules.options)(column, arena), column.length, arena);
  return rules.finish?.(texts, arena) ?? texts;
}
