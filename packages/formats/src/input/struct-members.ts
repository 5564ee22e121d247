// A table keeps a Nested column as an array for each member, such as `items.sku`. A file keeps one list of structs.
import { assert } from '@mt/bytes';
import { arrayColumn, arrayType, type DataType, type Field, flatten, nullableColumn } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { matchNames } from './match-names.js';
import type { Reading } from './reading.js';
import { type TypedColumn, withNulls } from './typed-column.js';

/** A column of the table, and the places of the members that lead to it from a column of the file. */
export interface Target {
  readonly field: Field;
  readonly path: readonly number[];
}

/** The members under a column, at any depth, that have the name of some field. */
function namedMembers(name: string, type: DataType, fields: readonly Field[]): { name: string; path: number[] }[] {
  if (type.kind === 'Nullable') return namedMembers(name, type.inner, fields);
  if (type.kind === 'Array') return namedMembers(name, type.item, fields);
  if (type.kind !== 'Tuple' || !type.names) return [];
  return type.names.flatMap((member, place) => {
    const full = `${name}.${member}`;
    if (fields.some((field) => field.name.toLowerCase() === full.toLowerCase())) return { name: full, path: [place] };
    return namedMembers(full, type.elements[place], fields).map((each) => ({ ...each, path: [place, ...each.path] }));
  });
}

/** For each column of a file, those that it fills. `typeAt` is asked only where a field's name suggests a member. */
export function matchColumns(
  names: readonly string[],
  typeAt: (index: number) => DataType,
  fields: readonly Field[],
  reading: Reading,
): Target[][] {
  const free = fields.filter(({ name }) => name.includes('.') && !names.includes(name));
  const sources = names.flatMap((name, index) => {
    const hasMembers = free.some((field) => field.name.toLowerCase().startsWith(`${name.toLowerCase()}.`));
    const members = hasMembers ? namedMembers(name, typeAt(index), free) : [];
    const isWanted = members.length === 0 || fields.some((field) => field.name === name);
    return [...(isWanted ? [{ name, path: [] }] : []), ...members].map((source) => ({ ...source, index }));
  });
  const matches = matchNames(
    sources.map(({ name }) => name),
    fields,
    reading,
  );
  const targets = names.map((): Target[] => []);
  for (const [place, { index, path }] of sources.entries()) {
    const field = matches[place];
    if (field) targets[index].push({ field, path });
  }
  return targets;
}

/** The member at the end of a path, inside the same lists and under the same NULLs as its struct. */
export function memberAt(whole: TypedColumn, path: readonly number[], arena: Arena): TypedColumn {
  if (path.length === 0) return whole;
  const { type } = whole;
  const column = flatten(whole.column, arena);
  if (type.kind === 'Tuple' && column.kind === 'tuple')
    return memberAt({ type: type.elements[path[0]], column: column.elements[path[0]] }, path.slice(1), arena);
  if (type.kind === 'Array' && column.kind === 'array') {
    const items = memberAt({ type: type.item, column: column.items }, path, arena);
    return { type: arrayType(items.type), column: arrayColumn(column.offsets, flatten(items.column, arena)) };
  }
  assert(type.kind === 'Nullable' && column.kind === 'nullable', 'A path leads through structs, lists and NULLs');
  const member = memberAt({ type: type.inner, column: column.values }, path, arena);
  const flat = flatten(member.column, arena);
  if (flat.kind !== 'nullable') return withNulls({ type: member.type, column: flat }, column.nulls);
  const nulls = flat.nulls.map((isNull, row) => isNull | column.nulls[row]);
  return { type: member.type, column: nullableColumn(nulls, flat.values) };
}
