// The table's columns, from rows that may have been stored under an older schema.
import { aggregates, partialToStates } from '@mt/aggregates';
import { MergeTreeError, withContext } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  castColumn,
  childTypes,
  concatColumns,
  constantColumn,
  type DataType,
  flatten,
  isNullable,
  maskToRows,
  type NullableColumn,
  repeatValue,
  takeRows,
  unwrapType,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { nestedGroupOf } from '@mt/part';
import { replaceRows } from '../replace-rows.js';
import type { TableColumn, TableSchema } from '../schema.js';
import { isStoredAsIs, ownerOf, partOf, type StoredRows } from './table-columns.js';

/** The columns that a column's default uses. */
export function defaultInputs({ columns }: TableSchema, column: TableColumn): TableColumn[] {
  return (column.default?.inputs ?? []).map((name) => ownerOf(columns, name));
}

/** Whether the types differ only in that an Enum has other names for its numbers, or more of them. */
export function differsByEnumNames(from: DataType, to: DataType): boolean {
  if (from.name === to.name) return true;
  if (from.kind === 'Enum' && to.kind === 'Enum') {
    const numbers = new Set(to.members.map(([, number]) => number));
    return from.width === to.width && from.members.every(([, number]) => numbers.has(number));
  }
  if (from.kind !== to.kind || (from.kind !== 'Array' && from.kind !== 'Nullable')) return false;
  return differsByEnumNames(childTypes(from)[0], childTypes(to)[0]);
}

/** Each array is cut, or filled up with `filler`, to the length that it has in `offsets`. */
function resized(column: ArrayColumn, offsets: Uint32Array, filler: Column, arena: Arena): Column {
  const sources = arena.array(Uint32Array, offsets[column.length]).fill(column.items.length);
  for (let row = 0; row < column.length; row++) {
    const kept = Math.min(column.offsets[row + 1] - column.offsets[row], offsets[row + 1] - offsets[row]);
    for (let item = 0; item < kept; item++) sources[offsets[row] + item] = column.offsets[row] + item;
  }
  return arrayColumn(offsets, flatten(takeRows(concatColumns([column.items, filler], arena), sources, arena), arena));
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
    const old = this.#rows.fields.find(({ name }) => name === wanted.name);
    if (!old) return this.#withNestedLengths(await this.#defaultOf(wanted), wanted);
    const [stored] = await this.#rows.read([old.name], this.#arena);
    if (this.#rows.keepsEnumNumbers && differsByEnumNames(old.type, wanted.type)) return stored;
    const fillsNulls = wanted.default && isNullable(old.type) && !isNullable(wanted.type);
    const inputs = fillsNulls ? [stored, await this.#defaultOf(wanted)] : [stored];
    const converted = await this.#overLiveRows(inputs, wanted.type, ([values, defaults]) =>
      defaults
        ? this.#castOrDefault(values, old.type, wanted.type, defaults)
        : this.#cast(values, old.type, wanted.type),
    );
    return this.#rows.liveRows && stored.kind === 'array' ? this.#resized(converted, stored, wanted.type) : converted;
  }

  /** A deleted row is shown to no expression or conversion, which it might make fail until a merge removes it. */
  async #overLiveRows(
    inputs: readonly Column[],
    type: DataType,
    compute: (columns: readonly Column[], rowCount: number) => Column,
  ): Promise<Column> {
    const arena = this.#arena;
    const { rowCount } = this.#rows;
    const live = await this.#rows.liveRows?.(arena);
    if (!live || live.length === rowCount) return compute(inputs, rowCount);
    if (live.length === 0) return this.#blank(type);
    const shown = inputs.map((column) => takeRows(column, live, arena));
    return replaceRows(this.#blank(type), live, compute(shown, live.length), arena);
  }

  /** A NULL becomes the column's declared default, where its type has no room for one. */
  #castOrDefault(stored: Column, from: DataType, to: DataType, defaults: Column): Column {
    const arena = this.#arena;
    const { nulls, values } = flatten(stored, arena) as NullableColumn;
    const present = maskToRows(nulls, arena, true);
    return replaceRows(defaults, present, this.#cast(takeRows(values, present, arena), unwrapType(from), to), arena);
  }

  async #defaultOf({ default: expression, type }: TableColumn): Promise<Column> {
    if (!expression) return this.#blank(type);
    return this.#overLiveRows(await this.find(expression.inputs), type, (columns, rowCount) =>
      this.#cast(expression.evaluate(columns, rowCount, this.#arena)[0], expression.fields[0].type, type),
    );
  }

  /** The type's own default in every row. */
  #blank(type: DataType): Column {
    const arena = this.#arena;
    const { rowCount } = this.#rows;
    if (type.kind !== 'AggregateFunction') return repeatValue(type, rowCount);
    const aggregate = (this.#schema.aggregates ?? aggregates).forState(type);
    return constantColumn(partialToStates(aggregate, aggregate.create(arena).partial(1, arena)), rowCount);
  }

  /** The members of a Nested are stored with one list of lengths, so one that is missing must read with those too. */
  async #withNestedLengths(column: Column, wanted: TableColumn): Promise<Column> {
    const group = nestedGroupOf(wanted);
    if (group === undefined) return column;
    const stored = this.#rows.fields.find((field) => nestedGroupOf(field) === group);
    if (stored) return this.#resized(column, (await this.#rows.read([stored.name], this.#arena))[0], wanted.type);
    const leader = this.#leaderOf(group);
    return leader && leader !== wanted ? this.#resized(column, await this.#computeOnce(leader), wanted.type) : column;
  }

  /** Where no member is stored, the lengths are those of the first default that needs no other member. */
  #leaderOf(group: string): TableColumn | undefined {
    const needsMember = (column: TableColumn): boolean =>
      !this.#rows.fields.some(({ name }) => name === column.name) &&
      defaultInputs(this.#schema, column).some((input) => nestedGroupOf(input) === group || needsMember(input));
    const free = this.#schema.columns.filter((column) => nestedGroupOf(column) === group && !needsMember(column));
    return free.find((column) => column.default) ?? free[0];
  }

  #resized(column: Column, model: Column, type: DataType): Column {
    if (!('item' in type)) return column;
    const arena = this.#arena;
    const { offsets } = flatten(model, arena) as ArrayColumn;
    return resized(flatten(column, arena) as ArrayColumn, offsets, repeatValue(type.item, 1), arena);
  }

  #cast(column: Column, from: DataType, to: DataType): Column {
    return castColumn(column, from, to, this.#arena, { timeZone: this.#schema.timeZone ?? 'UTC', checksRange: true });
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
