// Completes and checks the definition of a new table.

import { MergeTreeError } from '@mt/bytes';
import { canBeNullable, type Field, isNullable, lowCardinalityType, nullableType, parseType } from '@mt/columns';
import { planQuery, type QueryPlan, resultFields } from '@mt/query';
import { type ColumnDefinition, type CreateTable, call } from '@mt/sql';
import { columnsOfFields, columnsOfQuery } from '../columns/columns.js';
import { normalizeColumns } from '../columns/normalize-columns.js';
import type { StatementContext } from '../context/statement-context.js';
import { checkClauses, engineClause } from '../plugins/engine-clause.js';
import { refuseSecretNames } from '../plugins/secrets.js';
import { engineNameOf, hasDefaultNull, hasWrittenType } from '../syntax/definition.js';
import { isBuiltInDatabase } from '../syntax/names.js';
import { selectAllFrom } from '../syntax/stored-query.js';

/** `CREATE TABLE … AS other` takes the other's columns, and its engine and keys unless it gives its own. */
async function copiedFrom(statement: CreateTable, context: StatementContext): Promise<CreateTable> {
  if (statement.as?.kind !== 'table') return statement;
  const { table } = statement.as;
  if (isBuiltInDatabase(context.qualify(table).database))
    return { ...statement, columns: columnsOfQuery(await planQuery(selectAllFrom(statement.as), context)) };
  const entry = await context.entry(table);
  if (entry.isDictionary) return { ...statement, columns: columnsOfFields((await entry.open()).columns) };
  const { definition } = entry;
  const { columns, indexes, projections, constraints, storage } = definition;
  if (definition.kind === 'createTable' && definition.as && !statement.storage.engine)
    return { ...statement, columns, as: definition.as };
  if (definition.kind === 'createView' && !statement.storage.engine && !storage.engine)
    throw new MergeTreeError('INCORRECT_QUERY', `${table.name} is a view, so a table made after it needs an ENGINE`);
  const { engine } = statement.storage;
  const { comment = definition.comment } = statement;
  if (engine && !context.instance.plugins.hasParts(engine.name))
    return { ...statement, columns: columns.map((column) => ({ ...column, ttl: undefined })), constraints, comment };
  const given = Object.entries(statement.storage).filter(([, clause]) =>
    Array.isArray(clause) ? clause.length > 0 : clause !== undefined,
  );
  return {
    ...statement,
    columns,
    indexes,
    projections,
    constraints,
    comment,
    storage: { ...storage, ...Object.fromEntries(given) },
  };
}

/** As in MySQL, `T DEFAULT NULL` declares a column that can be NULL. */
function withImpliedNullability(column: ColumnDefinition): ColumnDefinition {
  if (column.nullable !== undefined || !hasDefaultNull(column)) return column;
  if (!hasWrittenType(column, (type) => canBeNullable(type) && !isNullable(type))) return column;
  const type = parseType(column.type as string);
  const nullable = type.kind === 'LowCardinality' ? lowCardinalityType(nullableType(type.inner)) : nullableType(type);
  return { ...column, type: nullable.name };
}

function withDefaultNullability(
  columns: readonly ColumnDefinition[],
  { settings }: StatementContext,
): readonly ColumnDefinition[] {
  if (!settings.data_type_default_nullable) return columns;
  return columns.map((column) =>
    column.nullable === undefined && !hasWrittenType(column, isNullable) ? { ...column, nullable: true } : column,
  );
}

/** Fills in the engine, and an empty key, where the settings say to. */
function withDefaultStorage(
  { storage, temporary, as }: CreateTable,
  { settings, instance }: StatementContext,
): CreateTable['storage'] {
  if (as?.kind === 'function' && !storage.engine) return storage;
  const standard = temporary ? settings.default_temporary_table_engine : settings.default_table_engine;
  if (!storage.engine && standard === 'None') throw new MergeTreeError('ENGINE_REQUIRED', 'The table needs an ENGINE');
  const engine = storage.engine ?? call(standard);
  // In the old syntax, the key is among three or more arguments.
  const lacksKey =
    instance.plugins.hasParts(engine.name) && engine.args.length < 3 && !storage.orderBy && !storage.primaryKey;
  return lacksKey && settings.create_table_empty_primary_key_by_default
    ? { ...storage, engine, orderBy: { expression: call('tuple') } }
    : { ...storage, engine };
}

function checkColumnKinds(columns: readonly ColumnDefinition[]): void {
  const areAll = (...kinds: string[]): boolean => columns.every((column) => kinds.includes(column.default?.kind ?? ''));
  if (columns.length > 0 && (areAll('alias', 'ephemeral') || areAll('alias', 'materialized')))
    throw new MergeTreeError('EMPTY_LIST_OF_COLUMNS_PASSED', 'A table needs a column to store, and one to insert into');
}

async function storedForm(
  statement: CreateTable,
  query: QueryPlan | undefined,
  context: StatementContext,
): Promise<CreateTable> {
  const { plugins } = context.instance;
  if (statement.dictionary) {
    const engine = plugins.engine('Dictionary');
    return (await engine.prepare?.(statement, context, engineClause(engine, statement))) ?? statement;
  }
  const copied = await copiedFrom(
    { ...statement, columns: withDefaultNullability(statement.columns.map(withImpliedNullability), context) },
    context,
  );
  const storage = withDefaultStorage(copied, context);
  const definition = { ...copied, storage, as: storage.engine ? undefined : copied.as, empty: false, clone: undefined };
  const engine = plugins.engine(engineNameOf(definition));
  checkClauses(engine, definition);
  const clause = engineClause(engine, definition);
  // Inferring its columns may read what its engine names.
  await authorizeTable(definition, context);
  const inferred = async (): Promise<readonly Field[]> =>
    query ? resultFields(query) : ((await engine.inferColumns?.(definition, context, clause)) ?? []);
  const given = copied.columns.length > 0 ? copied.columns : columnsOfFields(await inferred());
  checkColumnKinds(given);
  refuseSecretNames(given, plugins);
  const normalized = { ...definition, columns: await normalizeColumns(given, context) };
  return (await engine.prepare?.(normalized, context, clause)) ?? normalized;
}

async function authorizeTable(definition: CreateTable, context: StatementContext): Promise<void> {
  if (context.run.rights)
    await (await import('../access/stored-sql.js')).authorizeDefinition(definition, context.run.rights, context);
}

/** Checks a new table, and gives its definition as ClickHouse would store it. */
export async function prepareTable(
  statement: CreateTable,
  query: QueryPlan | undefined,
  context: StatementContext,
): Promise<CreateTable> {
  if (statement.dictionary) await authorizeTable(statement, context);
  const definition = await storedForm(statement, query, context);
  await authorizeTable(definition, context);
  return definition;
}
