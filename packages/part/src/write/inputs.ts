// Inside the writer, a block is one list of columns: those that are stored, then each key or index expression that is
// not just a column. ClickHouse sizes granules by that same list.

import { MergeTreeError, withContext } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  byteSize,
  type Column,
  type DataType,
  type Field,
  flatten,
  isFixed,
  type NullableColumn,
  nullableColumn,
  type TupleColumn,
  toDictionary,
  tupleColumn,
} from '@mt/columns';
import { indexWidthCode } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { nestedGroupOf } from '../streams/layout.js';
import type { PartBlock, PartWriterOptions } from './options.js';

/** Dictionaries exactly where the type is LowCardinality, and flat columns elsewhere. */
function canonical(column: Column, type: DataType, arena: Arena): Column {
  if (type.kind === 'LowCardinality') return toDictionary(column, type, arena);
  const flat = flatten(column, arena);
  const isExpected =
    flat.kind === COLUMN_KINDS[type.kind] || (flat.kind === 'fixed' && isFixed(type) && flat.width === type.width);
  if (!isExpected) throw new MergeTreeError('TYPE_MISMATCH', `A ${flat.kind} column cannot be written as ${type.name}`);
  if (isFixed(type)) return flat;
  switch (type.kind) {
    case 'Nullable':
      return nullableColumn(
        (flat as NullableColumn).nulls,
        canonical((flat as NullableColumn).values, type.inner, arena),
      );
    case 'Array':
    case 'Map':
      return arrayColumn((flat as ArrayColumn).offsets, canonical((flat as ArrayColumn).items, type.item, arena));
    case 'Tuple':
      return tupleColumn(
        type.elements.map((element, index) => canonical((flat as TupleColumn).elements[index], element, arena)),
        flat.length,
      );
    case 'String':
    case 'AggregateFunction':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'Unsupported':
      return flat;
  }
}

const COLUMN_KINDS: Partial<Record<DataType['kind'], Column['kind']>> = {
  String: 'string',
  AggregateFunction: 'string',
  Variant: 'string',
  Dynamic: 'string',
  JSON: 'string',
  Nullable: 'nullable',
  Array: 'array',
  Map: 'array',
  Tuple: 'tuple',
};

/** The bytes that a canonical column would take in ClickHouse's memory, where an offset has 8. */
export function clickHouseBytes(column: Column): number {
  switch (column.kind) {
    case 'string':
      return column.bytes.length + 8 * column.length;
    case 'nullable':
      return column.length + clickHouseBytes(column.values);
    case 'array':
      return 8 * column.length + clickHouseBytes(column.items);
    case 'tuple':
      return column.elements.reduce((total, element) => total + clickHouseBytes(element), 0);
    case 'dictionary': {
      const keys = column.keys.kind === 'nullable' ? column.keys.values : column.keys;
      return clickHouseBytes(keys) + column.length * 2 ** indexWidthCode(keys.length + 1);
    }
    default:
      return byteSize(column);
  }
}

export class Inputs {
  readonly fields: Field[];
  /** Where each expression of the primary key, and of each skip index, is in `fields`. */
  readonly primaryKey: readonly number[];
  readonly skipIndexes: readonly (readonly number[])[];
  readonly #storedCount: number;
  readonly #nestedGroups: readonly (string | undefined)[];

  constructor({ columns, primaryKey = [], skipIndexes = [] }: PartWriterOptions, sharesLengths: boolean) {
    if (columns.length === 0)
      throw new MergeTreeError('EMPTY_LIST_OF_COLUMNS_PASSED', 'A part needs at least one column');
    const repeated = columns.find(({ name }, index) => columns.findIndex((other) => other.name === name) < index);
    if (repeated) throw new MergeTreeError('DUPLICATE_COLUMN', `The column ${repeated.name} is listed twice`);
    this.fields = columns.map(({ name, type }) => ({ name, type }));
    this.#storedCount = columns.length;
    this.#nestedGroups = sharesLengths ? columns.map(nestedGroupOf) : [];
    this.primaryKey = primaryKey.map((field) => this.#place(field));
    this.skipIndexes = skipIndexes.map(({ fields }) => fields.map((field) => this.#place(field)));
  }

  /** Checks a block, and gives a canonical column for each of `fields`. */
  columnsOf(block: PartBlock, arena: Arena): Column[] {
    if (block.columns.length !== this.#storedCount) {
      const message = `Expected a block of ${this.#storedCount} columns, found ${block.columns.length}`;
      throw new MergeTreeError('NUMBER_OF_COLUMNS_DOESNT_MATCH', message);
    }
    const given: (Column | undefined)[] = [...block.columns];
    for (const [index, place] of this.primaryKey.entries()) given[place] ??= block.primaryKey?.[index];
    for (const [skipIndex, places] of this.skipIndexes.entries()) {
      for (const [index, place] of places.entries()) given[place] ??= block.skipIndexes?.[skipIndex]?.[index];
    }
    const columns = this.fields.map(({ name, type }, place) => {
      const column = given[place];
      if (!column) throw new MergeTreeError('NOT_FOUND_COLUMN_IN_BLOCK', `The block lacks the values of ${name}`);
      if (column.length !== block.rowCount) {
        const message = `${name} has ${column.length} rows in a block of ${block.rowCount}`;
        throw new MergeTreeError('SIZES_OF_COLUMNS_DOESNT_MATCH', message);
      }
      try {
        return canonical(column, type, arena);
      } catch (error) {
        throw withContext(error, name);
      }
    });
    this.#checkNested(columns, arena);
    return columns;
  }

  #place(field: Field): number {
    const found = this.fields.findIndex(({ name, type }) => name === field.name && type.name === field.type.name);
    return found >= 0 ? found : this.fields.push(field) - 1;
  }

  #checkNested(columns: readonly Column[], arena: Arena): void {
    const offsetsAt = (index: number): number => arena.address((columns[index] as ArrayColumn).offsets);
    for (const [index, group] of this.#nestedGroups.entries()) {
      const first = this.#nestedGroups.indexOf(group);
      if (group === undefined || first === index) continue;
      if (kernels.haveSameNumbers(offsetsAt(first), offsetsAt(index), columns[index].length + 1)) continue;
      const names = `${this.fields[first].name} and ${this.fields[index].name}`;
      const message = `${names} belong to one Nested column, but have arrays of different lengths`;
      throw new MergeTreeError('SIZES_OF_ARRAYS_DONT_MATCH', message);
    }
  }
}
