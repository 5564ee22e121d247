// What CREATE DICTIONARY says, checked.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { type Field, parseType, types, unwrapType } from '@mt/columns';
import { writtenText } from '@mt/database';
import type { CreateTable, DictionaryClauses, DictionaryOptions, Expression } from '@mt/sql';

const LAYOUTS = /^(FLAT|(COMPLEX_KEY_)?((SPARSE_|RANGE_)?HASHED|HASHED_ARRAY|CACHE|SSD_CACHE|DIRECT))$/;
const POINT_KINDS = ['Integer', 'Float', 'Decimal', 'Date', 'Date32', 'DateTime', 'DateTime64', 'Enum'];

export interface DictionarySpec {
  readonly clauses: DictionaryClauses;
  readonly layout: string;
  /** One UInt64, whatever its declared type, unless the layout is for complex keys. */
  readonly keys: readonly Field[];
  readonly isComplex: boolean;
  /** The two bounds of a range, or none. */
  readonly bounds: readonly Field[];
  readonly attributes: readonly Field[];
  /** The keys, the bounds and the attributes. */
  readonly fields: readonly Field[];
  /** The attribute that holds each row's parent. */
  readonly parent?: Field;
}

export const incorrect = (problem: string): MergeTreeError =>
  new MergeTreeError('INCORRECT_DICTIONARY_DEFINITION', problem);

export function optionOf(options: DictionaryOptions | undefined, name: string): Expression | undefined {
  const value = options?.pairs?.find(({ key }) => key === name)?.value;
  return value && 'kind' in value ? value : undefined;
}

export const optionText = (options: DictionaryOptions | undefined, name: string): string | undefined =>
  writtenText(optionOf(options, name));

/** Keys that are not one integer need a layout for complex keys, which is taken in place of the one named. */
function layoutFor(named: string, keys: readonly Field[]): string {
  if (!LAYOUTS.test(named)) {
    if (/^(IP_TRIE|POLYGON|REGEXP_TREE)/.test(named)) throw notSupported(`The dictionary layout ${named}`);
    throw new MergeTreeError('UNKNOWN_ELEMENT_IN_CONFIG', `There is no dictionary layout ${named}`);
  }
  const isSimple = keys.length === 1 && keys[0].type.kind === 'Integer' && keys[0].type.width <= 8;
  if (isSimple || named.startsWith('COMPLEX_KEY_')) return named;
  if (named === 'FLAT') throw incorrect('The layout FLAT needs a key of one integer. Use HASHED');
  return `COMPLEX_KEY_${named}`;
}

export function dictionarySpec({ columns, dictionary }: CreateTable): DictionarySpec {
  const clauses = dictionary as DictionaryClauses;
  const declared = columns.map(({ name, type }) => ({ name, type: parseType(type as string) }));
  const fieldNamed = (name: string): Field => {
    const field = declared.find((each) => each.name === name);
    if (!field) throw incorrect(`The dictionary has no column ${name}`);
    return field;
  };
  const repeated = declared.find((field) => fieldNamed(field.name) !== field);
  if (repeated) throw new MergeTreeError('BAD_ARGUMENTS', `The column ${repeated.name} is listed twice`);
  if (!clauses.layout || !clauses.source) throw incorrect('A dictionary needs a SOURCE and a LAYOUT');
  if (clauses.keys.length === 0) throw new MergeTreeError('BAD_ARGUMENTS', 'A dictionary needs a PRIMARY KEY');
  const layout = layoutFor(clauses.layout.name, clauses.keys.map(fieldNamed));
  if (layout.endsWith('DIRECT') && clauses.lifetime)
    throw new MergeTreeError('BAD_ARGUMENTS', `The layout ${layout} keeps no rows, so it takes no LIFETIME`);
  if (!layout.endsWith('DIRECT') && !clauses.lifetime)
    throw incorrect('A dictionary needs a LIFETIME. With 0 it is loaded once');
  const bounds = clauses.range ? [clauses.range.min, clauses.range.max].map(fieldNamed) : [];
  if (layout.includes('RANGE') !== bounds.length > 0)
    throw new MergeTreeError('BAD_ARGUMENTS', 'RANGE goes with the layout RANGE_HASHED, and only with that');
  const [low, high] = bounds.map(({ type }) => unwrapType(type));
  if (low && (low.name !== high.name || !POINT_KINDS.includes(low.kind)))
    throw new MergeTreeError('BAD_ARGUMENTS', 'The bounds of a RANGE must be numbers or times, of one type');
  const isComplex = layout.startsWith('COMPLEX_KEY_');
  const keys = clauses.keys.map((name) => (isComplex ? fieldNamed(name) : { name, type: types.UInt64 }));
  const attributes = declared.filter((field) => !clauses.keys.includes(field.name) && !bounds.includes(field));
  const parent = declared.find((_, place) => columns[place].flags?.includes('HIERARCHICAL'));
  if (parent && (isComplex || unwrapType(parent.type).kind !== 'Integer'))
    throw new MergeTreeError('TYPE_MISMATCH', 'HIERARCHICAL needs an integer column, and a key of one integer');
  return { clauses, layout, keys, isComplex, bounds, attributes, fields: [...keys, ...bounds, ...attributes], parent };
}
