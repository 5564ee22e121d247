import { MergeTreeError, notSupported } from '@mt/bytes';
import { type CreateTable, formatStatement, type Query } from '@mt/sql';
import { memoryDisk } from '@mt/storage';
import { CommitLog } from '@mt/table';
import { attachTable, createTables, type NewTable } from '../catalog/changes.js';
import { refuseCycle, tableLookupsIn } from '../catalog/dependencies.js';
import { TableEntry } from '../catalog/entry.js';
import { planInSnapshot } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import { blocksFromQuery } from '../input/from-query.js';
import { insertBlocks } from '../insert/insert.js';
import { insertedFields, openTarget } from '../insert/target.js';
import { isEngineSetting } from '../plugins/engine-clause.js';
import { startIfRefreshable } from '../refresh/lazy.js';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import { hasSetting } from '../settings/settings.js';
import type { Definition } from '../syntax/definition.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { selectAllFrom } from '../syntax/stored-query.js';
import { changePartitions } from './alter.js';
import { changeCatalog } from './catalog-change.js';
import { prepareTable } from './prepare-table.js';
import { withLimitSettings } from './select.js';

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
      return changePartitions(entry, [attach], context);
    }
    if (!query || as?.kind !== 'subquery' || empty) {
      // Opening is a check of the definition. But it would look rows up, which is left to the table's first use.
      if (tableLookupsIn(entry.definition.columns, context.instance.plugins).length === 0) await entry.open();
      return;
    }
    // Its first rows feed no view, as they come before it has its name.
    const target = { ...(await openTarget(entry, context)), feedsViews: false };
    await insertBlocks(target, blocksFromQuery(query, insertedFields(target.columns), context), context);
  }
  const name = context.qualify(statement.table);
  const definition = await prepareTable(statement, query, context.withLookups('types'));
  if (definition.dictionary || tableLookupsIn(definition.columns, context.instance.plugins).length > 0)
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
    await catalog.attach(name);
    const entry = await catalog.table(name);
    return startIfRefreshable(context.instance, entry, context.fileAccess);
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
  const engine = context.instance.plugins.findEngine(storage.engine?.name ?? 'MergeTree');
  // An engine that takes some of the settings of formats or joins as its own would be expected to take them all.
  if (!engine || (engine.takesSetting && !engine.hasParts)) return [statement, context];
  const ofStatement = storage.settings.filter(
    ({ name }) => hasSetting(QUERY_SETTINGS, name) && !isEngineSetting(engine, name),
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
