import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Field } from '@mt/columns';
import { planQuery, type QueryPlan, resultFields } from '@mt/query';
import { type ColumnDefinition, type CreateTable, formatStatement, type Query } from '@mt/sql';
import { call } from '@mt/sql/internal';
import { memoryDisk } from '@mt/storage';
import { CommitLog } from '@mt/table';
import { alterPartitions } from '../alter/partitions.js';
import { attachTable, createTables, type NewTable } from '../catalog/changes.js';
import { TableEntry } from '../catalog/entry.js';
import { blocksFromQuery } from '../insert/from-query.js';
import { insertBlocks } from '../insert/insert.js';
import { insertedFields, openTarget } from '../insert/target.js';
import { lookupCallsIn, refuseCycle } from '../lookups/dependencies.js';
import { prepareDictionary } from '../lookups/dictionary.js';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import { hasSetting } from '../settings/settings.js';
import { TABLE_SETTINGS } from '../settings/table-settings.js';
import type { StatementContext } from '../statement-context.js';
import { requireMergeTree } from '../tables/merge-tree/table.js';
import { normalizeColumns } from '../tables/normalize-columns.js';
import { selectAllFrom } from '../tables/stored-query.js';
import { type Definition, displayName, engineOf, type QualifiedName } from '../tables/table-engine.js';
import { changeCatalog } from './catalog-change.js';
import { planInSnapshot, withLimitSettings } from './select.js';

/** `CREATE TABLE … AS other` takes the other's columns, and its engine and keys unless it gives its own. */
async function copiedFrom(statement: CreateTable, context: StatementContext): Promise<CreateTable> {
  if (statement.as?.kind !== 'table') return statement;
  const { table } = statement.as;
  if (context.qualify(table).database === 'system')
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
  if (engine && !engine.name.endsWith('MergeTree'))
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

function columnsOfFields(fields: readonly Field[]): ColumnDefinition[] {
  return fields.map(({ name, type }) => ({ name, type: type.name }));
}

export function columnsOfQuery(query: QueryPlan): ColumnDefinition[] {
  return columnsOfFields(resultFields(query));
}

function withDefaultNullability(
  columns: readonly ColumnDefinition[],
  { settings }: StatementContext,
): readonly ColumnDefinition[] {
  if (!settings.data_type_default_nullable) return columns;
  return columns.map((column) =>
    column.nullable === undefined && !column.type?.startsWith('Nullable(') ? { ...column, nullable: true } : column,
  );
}

/** Fills in the engine, and an empty key, where the settings say to. */
function withDefaultStorage(
  { storage, temporary, as }: CreateTable,
  { settings }: StatementContext,
): CreateTable['storage'] {
  if (as?.kind === 'function' && !storage.engine) return storage;
  const standard = temporary ? settings.default_temporary_table_engine : settings.default_table_engine;
  if (!storage.engine && standard === 'None') throw new MergeTreeError('ENGINE_REQUIRED', 'The table needs an ENGINE');
  const engine = storage.engine ?? call(standard);
  // In the old syntax, the key is among three or more arguments.
  const lacksKey =
    engine.name.endsWith('MergeTree') && engine.args.length < 3 && !storage.orderBy && !storage.primaryKey;
  return lacksKey && settings.create_table_empty_primary_key_by_default
    ? { ...storage, engine, orderBy: { expression: call('tuple') } }
    : { ...storage, engine };
}

function checkColumnKinds(columns: readonly ColumnDefinition[]): void {
  const areAll = (...kinds: string[]): boolean => columns.every((column) => kinds.includes(column.default?.kind ?? ''));
  if (columns.length > 0 && (areAll('alias', 'ephemeral') || areAll('alias', 'materialized')))
    throw new MergeTreeError('EMPTY_LIST_OF_COLUMNS_PASSED', 'A table needs a column to store, and one to insert into');
}

/** Checks a new table, and gives its definition as ClickHouse would store it. */
export async function prepareTable(
  statement: CreateTable,
  query: QueryPlan | undefined,
  context: StatementContext,
): Promise<CreateTable> {
  if (statement.dictionary) return prepareDictionary(statement, context);
  const copied = await copiedFrom(
    { ...statement, columns: withDefaultNullability(statement.columns, context) },
    context,
  );
  const storage = withDefaultStorage(copied, context);
  const definition = { ...copied, storage, as: storage.engine ? undefined : copied.as, empty: false, clone: undefined };
  const engine = engineOf(definition, context.instance.engines);
  const inferred = async (): Promise<readonly Field[]> =>
    query ? resultFields(query) : ((await engine.inferColumns?.(definition, context)) ?? []);
  const given = copied.columns.length > 0 ? copied.columns : columnsOfFields(await inferred());
  checkColumnKinds(given);
  return engine.prepare({ ...definition, columns: await normalizeColumns(given, context) }, context);
}

/** The table that a CREATE would replace, or `'exists'` if IF NOT EXISTS leaves nothing to do. */
export async function findReplaced(
  { table, replace, ifNotExists }: Definition,
  context: StatementContext,
): Promise<TableEntry | 'exists' | undefined> {
  const name = context.qualify(table);
  const { catalog } = context.instance;
  const existing = await (replace === 'existing' ? catalog.table(name) : catalog.findTable(name));
  if (!existing || replace) return existing;
  if (ifNotExists || context.settings.create_if_not_exists) return 'exists';
  throw new MergeTreeError('TABLE_ALREADY_EXISTS', `The table ${displayName(name)} already exists`);
}

function fillingQuery({ as }: CreateTable, context: StatementContext): Query | undefined {
  if (as?.kind === 'function') return selectAllFrom(as);
  return as?.kind === 'subquery' ? withLimitSettings(as.query, context) : undefined;
}

async function newTable(statement: CreateTable, context: StatementContext): Promise<Required<Omit<NewTable, 'uuid'>>> {
  const { as, empty } = statement;
  const select = fillingQuery(statement, context);
  const query = select && (await planInSnapshot(select, context));
  async function fill(entry: TableEntry): Promise<void> {
    if (statement.clone && as?.kind === 'table') {
      const attach = { kind: 'attachPartition', partition: { kind: 'all' }, from: as.table } as const;
      return alterPartitions(requireMergeTree(await entry.open(), 'CLONE AS'), [attach], context);
    }
    if (!query || as?.kind !== 'subquery' || empty) {
      // Opening is a check of the definition. But it would look rows up, which is left to the table's first use.
      if (lookupCallsIn(entry.definition.columns).length === 0) await entry.open();
      return;
    }
    // Its first rows feed no view, as they come before it has its name.
    const target = { ...(await openTarget(entry, context)), feedsViews: false };
    await insertBlocks(target, blocksFromQuery(query, insertedFields(target.columns), context), context);
  }
  const name = context.qualify(statement.table);
  const definition = await prepareTable(statement, query, context.with({ lookups: 'types' }));
  if (definition.dictionary || lookupCallsIn(definition.columns).length > 0)
    await refuseCycle(name, definition, context.instance);
  return { name, definition, fill };
}

async function createTemporary(statement: CreateTable, context: StatementContext): Promise<void> {
  const { table, replace, ifNotExists } = statement;
  if (table.database !== undefined)
    throw new MergeTreeError('BAD_DATABASE_FOR_TEMPORARY_TABLE', 'A temporary table belongs to no database');
  if (context.temporaryTable(table) && !replace) {
    if (ifNotExists) return;
    throw new MergeTreeError('TABLE_ALREADY_EXISTS', `The temporary table ${table.name} already exists`);
  }
  if (statement.clone) throw notSupported('A temporary table with CLONE AS');
  const { definition, fill } = await newTable(statement, context);
  const text = formatStatement({ ...definition, ifNotExists: false, replace: undefined, settings: undefined });
  // Its files are in memory, so it takes rows even where the directory is open for reading only.
  const instance = { ...context.instance, log: await CommitLog.open(memoryDisk().root, { sync: false }) };
  const entry = new TableEntry(instance, { database: '', name: table.name }, '', text);
  await fill(entry);
  context.run.session.temporaryTables.set(table.name, entry);
}

async function attach(statement: CreateTable, context: StatementContext): Promise<void> {
  if (await findReplaced(statement, context)) return;
  const name = context.qualify(statement.table);
  if (statement.columns.length === 0 && !statement.storage.engine && !statement.as) {
    const { catalog } = context.instance;
    const detached = (await catalog.detachedTables()).find(
      ({ entry }) => displayName(entry.name) === displayName(name),
    );
    if (detached && detached.entry.isDictionary !== Boolean(statement.dictionary))
      throw new MergeTreeError(
        'INCORRECT_QUERY',
        `Use ATTACH ${statement.dictionary ? 'TABLE' : 'DICTIONARY'} for ${displayName(name)}`,
      );
    return catalog.attach(name);
  }
  if (statement.as) throw notSupported('ATTACH … AS');
  await attachTable(context.instance, {
    name,
    uuid: statement.uuid,
    definition: await prepareTable(statement, undefined, context),
  });
}

async function create(statement: CreateTable, context: StatementContext): Promise<void> {
  const replaced = await findReplaced(statement, context);
  if (replaced === 'exists') return;
  // Planning runs subqueries, and inferring columns reads files.
  const table = await context.instance.catalog.yielding(() => newTable(statement, context));
  await createTables(context.instance, [table], replaced);
}

/** The SETTINGS of a CREATE may mix the table's own with those of the statement. */
function withSettingsApart(statement: CreateTable, context: StatementContext): [CreateTable, StatementContext] {
  const { storage } = statement;
  // The other engines take the settings of formats and joins as their own.
  if (!/^(\w*MergeTree|Memory|Null)?$/.test(storage.engine?.name ?? '')) return [statement, context];
  const ofStatement = storage.settings.filter(
    ({ name }) => hasSetting(QUERY_SETTINGS, name) && !hasSetting(TABLE_SETTINGS, name),
  );
  const settings = storage.settings.filter((setting) => !ofStatement.includes(setting));
  return [{ ...statement, storage: { ...storage, settings } }, context.withSettings(ofStatement)];
}

/** A clone's source must stay as it is while its parts are copied. */
function namesLockedBy({ table, clone, as }: CreateTable, context: StatementContext): QualifiedName[] {
  return [table, ...(clone && as?.kind === 'table' ? [as.table] : [])].map((name) => context.qualify(name));
}

export async function createTable(given: CreateTable, outer: StatementContext): Promise<undefined> {
  const [statement, context] = withSettingsApart(given, outer);
  if (statement.temporary) await createTemporary(statement, context);
  else
    await changeCatalog(namesLockedBy(statement, context), context, () =>
      (statement.attach ? attach : create)(statement, context),
    );
  return undefined;
}
