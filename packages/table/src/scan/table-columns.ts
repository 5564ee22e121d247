// The table's columns, from rows that may have been stored under an older schema.
import { aggregates, partialToStates } from '@mt/aggregates';
import { MergeTreeError, notSupported } from '@mt/bytes';
import { withContext } from '@mt/bytes/internal';
import {
  type ArrayColumn,
  arrayColumn,
  type Block,
  type Column,
  castColumn,
  constantColumn,
  type DataType,
  type Field,
  flatten,
  isNullable,
  maskToRows,
  type NullableColumn,
  repeatValue,
  takeRows,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { findColumn } from '@mt/part';
import { nestedGroupOf } from '@mt/part/internal';
import { replaceRows } from '../replace-rows.js';
import type { Expression, TableColumn, TableSchema } from '../schema.js';
import { subcolumnOf } from './subcolumn.js';

/** Some rows, with whatever columns they have. */
export interface StoredRows {
  readonly rowCount: number;
  readonly fields: readonly Field[];
  /** Where the rows are, for error messages. */
  readonly location: string;
  /** Takes subcolumns too. */
  read(names: readonly string[], arena: Arena): Promise<Column[]>;
}

export function rowsOfBlock({ rowCount, fields, columns }: Block, location: string): StoredRows {
  const read = (name: string, arena: Arena): Column => {
    const field = ownerOf(fields, name);
    return partOf(columns[fields.indexOf(field)], field, name, arena);
  };
  return { rowCount, fields, location, read: async (names, arena) => names.map((name) => read(name, arena)) };
}

/** The column that a name is, or is a subcolumn of. */
export function ownerOf<Owner extends Field>(columns: readonly Owner[], name: string): Owner {
  const owner = columns.find((column) => column.name === name) ?? findColumn(columns, name)?.field;
  if (!owner) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The table has no column ${name}`);
  return owner as Owner;
}

export function partOf(whole: Column, owner: Field, name: string, arena: Arena): Column {
  const column = name === owner.name ? whole : subcolumnOf(whole, owner.type, name.slice(owner.name.length + 1), arena);
  if (!column) throw notSupported(`The subcolumn ${name} of a computed column`);
  return column;
}

export function isStoredAsIs(fields: readonly Field[], { name, type }: Field): boolean {
  return fields.some((field) => field.name === name && field.type.name === type.name);
}

/** Another array of the same Nested, whose lengths a missing one must share. */
function findSibling(fields: readonly Field[], missing: Field): Field | undefined {
  const group = nestedGroupOf(missing);
  return group === undefined ? undefined : fields.find((field) => nestedGroupOf(field) === group);
}

class ColumnFinder {
  readonly #schema: TableSchema;
  readonly #rows: StoredRows;
  readonly #arena: Arena;
  /** `undefined` while the column is being computed. */
  readonly #computed = new Map<string, Column | undefined>();

  constructor(schema: TableSchema, rows: StoredRows, arena: Arena) {
    this.#schema = schema;
    this.#rows = rows;
    this.#arena = arena;
  }

  async find(names: readonly string[]): Promise<Column[]> {
    const owners = names.map((name) => ownerOf(this.#schema.columns, name));
    const isStored = owners.map((owner) => isStoredAsIs(this.#rows.fields, owner));
    const stored = await this.#rows.read(
      names.filter((_, index) => isStored[index]),
      this.#arena,
    );
    const columns: Column[] = [];
    let next = 0;
    for (const [index, owner] of owners.entries()) {
      columns.push(
        isStored[index] ? stored[next++] : partOf(await this.#computeOnce(owner), owner, names[index], this.#arena),
      );
    }
    return columns;
  }

  async #computeOnce(wanted: TableColumn): Promise<Column> {
    const known = this.#computed.get(wanted.name);
    if (known) return known;
    if (this.#computed.has(wanted.name))
      throw new MergeTreeError('CYCLIC_ALIASES', `The default of ${wanted.name} needs itself`);
    this.#computed.set(wanted.name, undefined);
    const column = await this.#compute(wanted).catch((error) => {
      throw withContext(error, `Column ${wanted.name} of ${this.#rows.location}`);
    });
    this.#computed.set(wanted.name, column);
    return column;
  }

  async #compute(wanted: TableColumn): Promise<Column> {
    const [rows, arena, { name }] = [this.#rows, this.#arena, wanted];
    const old = rows.fields.find((field) => field.name === name);
    if (old) return this.#convert((await rows.read([name], arena))[0], old.type, wanted);
    return this.#defaultOf(wanted);
  }

  /** A NULL becomes the column's declared default, where its type has no room for one. */
  async #convert(stored: Column, from: DataType, wanted: TableColumn): Promise<Column> {
    const arena = this.#arena;
    if (!wanted.default || !isNullable(from) || isNullable(wanted.type)) return this.#cast(stored, from, wanted.type);
    const { nulls, values } = flatten(stored, arena) as NullableColumn;
    const present = maskToRows(nulls, arena, true);
    const converted = this.#cast(takeRows(values, present, arena), unwrapType(from), wanted.type);
    return replaceRows(await this.#defaultOf(wanted), present, converted, arena);
  }

  async #defaultOf(wanted: TableColumn): Promise<Column> {
    const [rows, arena, { type }] = [this.#rows, this.#arena, wanted];
    if (wanted.default) {
      const [result] = wanted.default.evaluate(await this.find(wanted.default.inputs), rows.rowCount, arena);
      return this.#cast(result, wanted.default.fields[0].type, type);
    }
    if (type.kind === 'AggregateFunction') {
      const aggregate = aggregates.forState(type);
      return constantColumn(partialToStates(aggregate, aggregate.create(arena).partial(1, arena)), rows.rowCount);
    }
    const sibling = findSibling(rows.fields, wanted);
    if (!sibling || (type.kind !== 'Array' && type.kind !== 'Map')) return repeatValue(type, rows.rowCount);
    const { offsets, items } = flatten((await rows.read([sibling.name], arena))[0], arena) as ArrayColumn;
    return arrayColumn(offsets, flatten(repeatValue(type.item, items.length), arena));
  }

  #cast(column: Column, from: DataType, to: DataType): Column {
    return from.name === to.name
      ? column
      : castColumn(column, from, to, this.#arena, { timeZone: this.#schema.timeZone ?? 'UTC' });
  }
}

/** Columns or subcolumns with the table's types: one stored with another type is cast, and a missing one is its default. */
export function readTableColumns(
  schema: TableSchema,
  rows: StoredRows,
  names: readonly string[],
  arena: Arena,
): Promise<Column[]> {
  return new ColumnFinder(schema, rows, arena).find(names);
}

/** Evaluates an expression over a block that has every column of the table. */
export function evaluateOn({ fields, columns, rowCount }: Block, expression: Expression, arena: Arena): Column[] {
  const inputs = expression.inputs.map((name) => {
    const owner = ownerOf(fields, name);
    return partOf(columns[fields.indexOf(owner)], owner, name, arena);
  });
  return expression.evaluate(inputs, rowCount, arena);
}
