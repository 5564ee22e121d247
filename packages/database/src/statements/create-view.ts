import { MergeTreeError, notSupported } from '@mt/bytes';
import type { QueryPlan } from '@mt/query';
import type { ColumnDefinition, CreateTable, CreateView, Query } from '@mt/sql';
import { createTables, type NewTable } from '../catalog/changes.js';
import type { TableEntry } from '../catalog/entry.js';
import { columnsOfQuery } from '../columns/columns.js';
import { normalizeColumns } from '../columns/normalize-columns.js';
import { planInSnapshot } from '../context/plan-in-snapshot.js';
import type { StatementContext } from '../context/statement-context.js';
import { innerTableName } from '../directory/layout.js';
import { insertBlocks } from '../insert/insert.js';
import { openTarget } from '../insert/target.js';
import { blocksByName } from '../insert/views.js';
import { refuseSecretNames } from '../plugins/secrets.js';
import { checkReplaceable, demandOnTarget } from '../refresh/refresh-once.js';
import { refreshersOf } from '../refresh/refreshers.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { hasParameters, leftmostTable, qualifyTables } from '../syntax/stored-query.js';
import { checkQuery, checkTarget, storedRefresh } from '../views/checks.js';
import { changeCatalog } from './catalog-change.js';
import { findReplaced } from './create-table.js';
import { prepareTable } from './prepare-table.js';

async function viewColumns(
  { columns }: CreateView,
  plan: QueryPlan | undefined,
  context: StatementContext,
): Promise<readonly ColumnDefinition[]> {
  const found = plan ? columnsOfQuery(plan) : [];
  if (columns.length === 0) {
    const repeated = found.find(({ name }, place) => found.findIndex((other) => other.name === name) !== place);
    if (repeated) throw new MergeTreeError('ILLEGAL_COLUMN', `The query gives two columns named ${repeated.name}`);
    refuseSecretNames(found, context.instance.plugins);
    return found;
  }
  return normalizeColumns(columns, context);
}

function withOutputNames(query: Query, names: readonly string[]): Query {
  if (query.kind === 'setOperation')
    return { ...query, queries: query.queries.map((each) => withOutputNames(each, names)) };
  if (query.columns.length !== names.length || query.columns.some(({ kind }) => kind === 'matcher'))
    throw new MergeTreeError('BAD_ARGUMENTS', `The query must list ${names.length} columns, one for each name`);
  return { ...query, columns: query.columns.map((column, place) => ({ ...column, alias: names[place] })) };
}

/** `CREATE VIEW v (a, b)` gives its names to the query's columns. */
function withoutNameList(view: CreateView): CreateView {
  const names = view.columns.flatMap(({ name, type, default: given }) => (type || given ? [] : name));
  if (names.length === 0) return view;
  if (names.length < view.columns.length)
    throw new MergeTreeError('SYNTAX_ERROR', `The column ${names[0]} needs a type, as the others have`);
  return { ...view, columns: [], query: withOutputNames(view.query, names) };
}

/** A materialized view without TO keeps its rows in a table that is made with it. */
async function withInnerTable(
  view: CreateView,
  name: QualifiedName,
  plan: QueryPlan,
  context: StatementContext,
): Promise<NewTable[]> {
  const { columns, indexes, projections, constraints, storage } = view;
  const blank = {
    kind: 'createTable',
    table: name,
    attach: false,
    ifNotExists: false,
    temporary: false,
    empty: false,
  } as const;
  const hasParts = context.instance.plugins.hasParts(storage.engine?.name ?? 'MergeTree');
  const inner: CreateTable = await prepareTable(
    {
      ...blank,
      columns,
      indexes: hasParts ? indexes : [],
      projections: hasParts ? projections : [],
      constraints,
      storage,
    },
    undefined,
    context,
  );
  const { uuid: databaseUuid, engine } = await context.instance.catalog.database(name.database);
  const [uuid, innerUuid] = databaseUuid || engine === 'Atomic' ? [crypto.randomUUID(), crypto.randomUUID()] : [];
  const isReplaced = view.refresh?.append === false;
  async function fill(entry: TableEntry): Promise<void> {
    if (isReplaced) await checkReplaceable(entry);
    const target = { ...(await openTarget(entry, context)), feedsViews: false };
    if (view.populate) await insertBlocks(target, blocksByName(plan, target.columns, context), context);
  }
  return [
    {
      name,
      uuid,
      definition: {
        ...view,
        columns: inner.columns,
        storage: inner.storage,
        innerUuid: isReplaced ? undefined : innerUuid,
        populate: false,
      },
    },
    { name: innerTableName(name, uuid), uuid: innerUuid, definition: inner, fill },
  ];
}

async function tablesFor(statement: CreateView, context: StatementContext): Promise<NewTable[]> {
  const name = context.qualify(statement.table);
  const tableNames = (await context.instance.catalog.tables(context.database)).map((entry) => entry.name.name);
  const query = qualifyTables(statement.query, context.database, tableNames);
  if (statement.materialized) checkQuery({ ...statement, query });
  const planning = statement.populate ? context : context.withLookups('types');
  const plan = hasParameters(query) ? undefined : await planInSnapshot(query, planning);
  const to = statement.to && context.qualify(statement.to);
  const refresh = statement.refresh && storedRefresh(statement.refresh, context);
  const view = {
    ...statement,
    query,
    to,
    refresh,
    empty: undefined,
    columns: await viewColumns(statement, plan, context),
  };
  if (plan && statement.materialized && !to) return withInnerTable(view, name, plan, context);
  if (plan && to) {
    if (displayName(to) === displayName(name))
      throw new MergeTreeError('BAD_ARGUMENTS', `The materialized view ${displayName(name)} cannot be its own target`);
    await checkTarget(to, plan, context);
    if (refresh) demandOnTarget(to, refresh.append, context);
    if (refresh && !refresh.append) await checkReplaceable(await context.entry(to));
  }
  return [{ name, definition: view }];
}

/** A materialized view runs as its author, whoever inserts. One of the owner's needs no definer to say so. */
function withDefiner(view: CreateView, { user, run }: StatementContext): CreateView {
  const { materialized, definer, security = definer || (materialized && run.rights) ? 'definer' : undefined } = view;
  if (materialized && security === 'invoker')
    throw new MergeTreeError('QUERY_IS_PROHIBITED', 'A materialized view cannot have SQL SECURITY INVOKER');
  return { ...view, security, definer: security === 'definer' ? (definer ?? user) : undefined };
}

export async function createView(given: CreateView, context: StatementContext): Promise<undefined> {
  const statement = withDefiner(given, context);
  if (statement.attach) throw notSupported('ATTACH with a definition');
  if (statement.to && (statement.populate || statement.storage.engine))
    throw new MergeTreeError('SYNTAX_ERROR', 'A materialized view with TO takes neither ENGINE nor POPULATE');
  if (statement.definer)
    await (await import('../access/accounts.js')).requireDefiner(context.instance, statement.definer);
  const { instance } = context;
  // An ALTER of the source checks the views that it feeds, and so must not miss this one.
  const source = statement.materialized && !statement.refresh ? leftmostTable(statement.query) : undefined;
  const names = [statement.table, ...(source ? [source] : [])].map((name) => context.qualify(name));
  await changeCatalog(names, context, async () => {
    const replaced = await findReplaced(statement, context);
    if (replaced === 'exists') return;
    const tables = await instance.catalog.yielding(() =>
      tablesFor(withoutNameList(statement), statement.populate ? context.inStoredZone() : context),
    );
    await createTables(instance, tables, replaced);
    if (!statement.refresh) return;
    const view = await instance.catalog.table(tables[0].name);
    await refreshersOf(instance).startNew(view, Boolean(statement.empty), context.fileAccess);
  });
  return undefined;
}
