// A table's columns, with their DEFAULT, MATERIALIZED, ALIAS and EPHEMERAL expressions analysed.

import { encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  canBeNullable,
  type DataType,
  defaultValue,
  type Field,
  isNullable,
  lowCardinalityType,
  nullableType,
  parseType,
  types,
} from '@mt/columns';
import { findColumn, nestedGroupOf } from '@mt/part';
import {
  analyzeRowExpression,
  constant,
  convert,
  type Expression,
  findNode,
  inputsOf,
  type KnownColumn,
  type QueryContext,
  type QueryPlan,
  type RelationColumn,
  resultFields,
  type TableSource,
} from '@mt/query';
import { withExtendedDates } from '@mt/query/internal';
import type { ColumnDefinition } from '@mt/sql';
import type { TableColumn } from '../interfaces/column.js';
import type { TableContext } from '../interfaces/context.js';
import type { QualifiedName } from '../syntax/names.js';
import { namesIn } from '../syntax/walk.js';

/** The Nullable form of a type, if it has one. */
export const orNull = (type: DataType): DataType =>
  canBeNullable(type) && type.kind !== 'Tuple' ? nullableType(type) : type;

export function isStored({ kind }: TableColumn): boolean {
  return kind !== 'alias' && kind !== 'ephemeral';
}

/** A context in which expressions are analysed to be kept: under the table's own zone, and with `now()` left open. */
export function definitionContext(context: TableContext): QueryContext {
  const { library, context: functionContext } = context.environment;
  const environment = {
    library,
    context: {
      ...withExtendedDates(
        { ...functionContext, settings: { ...functionContext.settings, use_legacy_to_time: false } },
        false,
      ),
      timeZone: context.services.timeZone,
      // Only a definition that is read from its file belongs to no statement.
      takesAnyZoneName: context.monitor === undefined,
    },
    keepsTimeOpen: true,
  };
  return Object.create(context, { environment: { value: environment } });
}

export function knownColumns(columns: readonly TableColumn[]): KnownColumn[] {
  return columns.map(({ name, type, kind, expression }) => ({
    name,
    type,
    alias: kind === 'alias' ? expression : undefined,
  }));
}

/** The columns as a query sees them. */
export function relationColumns(columns: readonly TableColumn[]): RelationColumn[] {
  return columns
    .filter(({ kind, failure }) => kind !== 'ephemeral' && !(kind === 'alias' && failure))
    .map(({ name, type, kind, expression }) => ({
      name,
      type,
      isHidden: kind === 'alias' || kind === 'materialized',
      alias: kind === 'alias' ? expression : undefined,
    }));
}

/** Adds the virtual columns `_table` and `_database`. */
export function withNameColumns(
  columns: readonly RelationColumn[],
  { database, name }: QualifiedName,
): RelationColumn[] {
  const type = lowCardinalityType(types.String);
  const virtual = Object.entries({ _table: name, _database: database }).filter(
    ([key]) => !columns.some((column) => column.name === key),
  );
  return [
    ...columns,
    ...virtual.map(([key, text]) => ({ name: key, type, isHidden: true, alias: constant(encodeUtf8(text), type) })),
  ];
}

/** The default of a column, which for one that declares none is its type's. */
export function defaultOf({ expression, failure, type }: TableColumn): Expression {
  if (failure) throw failure;
  return expression ?? constant(defaultValue(type), type);
}

export function declaredType({ name, type, nullable }: ColumnDefinition): DataType | undefined {
  if (type === undefined) return undefined;
  const written = parseType(type);
  if (nullable === false && isNullable(written))
    throw new MergeTreeError('ILLEGAL_SYNTAX_FOR_DATA_TYPE', `The column ${name} is both Nullable and NOT NULL`);
  return nullable ? nullableType(written) : written;
}

async function analyzeColumn(
  definition: ColumnDefinition,
  others: readonly TableColumn[],
  context: QueryContext,
): Promise<TableColumn> {
  const { name, default: { kind = 'ordinary', expression: syntax } = {} } = definition;
  const declared = declaredType(definition);
  if (!syntax) {
    if (!declared) throw new MergeTreeError('INCORRECT_QUERY', `The column ${name} needs a type or a default`);
    return { name, type: declared, kind, definition };
  }
  try {
    const failed = others.find((other) => other.kind === 'alias' && other.failure);
    if (failed) throw failed.failure;
    const expression = await analyzeRowExpression(syntax, knownColumns(others), `the default of ${name}`, context);
    const type = declared ?? expression.type;
    return { name, type, kind, definition, expression: convert(expression, type, context.environment) };
  } catch (failure) {
    if (!declared || !(failure instanceof MergeTreeError)) throw failure;
    return { name, type: declared, kind, definition, failure };
  }
}

export async function analyzeColumns(
  definitions: readonly ColumnDefinition[],
  context: TableContext,
): Promise<TableColumn[]> {
  const byName = new Map(definitions.map((definition) => [definition.name, definition]));
  const done = new Map<ColumnDefinition, TableColumn>();
  async function visit(definition: ColumnDefinition, waiting: readonly ColumnDefinition[]): Promise<TableColumn> {
    const known = done.get(definition);
    if (known) return known;
    if (waiting.includes(definition))
      throw new MergeTreeError('CYCLIC_ALIASES', `The default of the column ${definition.name} depends on itself`);
    const used: TableColumn[] = [];
    for (const other of namesIn(definition.default?.expression).flatMap((name) => byName.get(name) ?? []))
      used.push(await visit(other, [...waiting, definition]));
    done.set(definition, await analyzeColumn(definition, used, definitionContext(context)));
    return visit(definition, []);
  }
  const columns: TableColumn[] = [];
  for (const definition of definitions) columns.push(await visit(definition, []));
  return columns;
}

/** The hidden column in which a lightweight DELETE marks rows. */
export const ROW_EXISTS = '_row_exists';

/** A column's name and type, without the rest of its definition. */
export const plainField = ({ name, type }: Field): Field => ({ name, type });

/** The columns that the expressions use, whole or by a subcolumn. */
export function columnsUsed(expressions: readonly Expression[], columns: readonly TableColumn[]): TableColumn[] {
  const owners = inputsOf(expressions).map(
    ({ name }) => columns.find((column) => column.name === name) ?? findColumn(columns, name)?.field,
  );
  return columns.filter((column) => owners.includes(column));
}

/** The rest of the Nested that a column belongs to. */
export function otherMembers(column: TableColumn, columns: readonly TableColumn[]): TableColumn[] {
  const group = nestedGroupOf(column);
  return columns.filter(
    (other) => group !== undefined && other !== column && isStored(other) && nestedGroupOf(other) === group,
  );
}

/** Whether its default may give another value each time, as `now()`, `rand()` and `dictGet` do. */
export function hasVolatileDefault({ expression }: TableColumn): boolean {
  return Boolean(expression && findNode(expression, (node) => node.kind === 'call' && node.dependsOn !== 'arguments'));
}

export const storedFields = (columns: readonly TableColumn[]): Field[] => columns.filter(isStored).map(plainField);

/** Rows that have a table's stored columns, with its aliases added and its MATERIALIZED columns hidden. */
export function withOwnColumns(source: TableSource, columns: readonly TableColumn[]): TableSource {
  if (source.kind !== 'relation') return source;
  const virtual = source.relation.columns.filter(({ name }) => !columns.some((column) => column.name === name));
  return { kind: 'relation', relation: { ...source.relation, columns: [...relationColumns(columns), ...virtual] } };
}

export function columnsOfFields(fields: readonly Field[]): ColumnDefinition[] {
  return fields.map(({ name, type }) => ({ name, type: type.name }));
}

export function columnsOfQuery(query: QueryPlan): ColumnDefinition[] {
  return columnsOfFields(resultFields(query));
}
