import { MergeTreeError, notSupported } from '@mt/bytes';
import { planQuery, type QueryPlan, resultFields } from '@mt/query';
import type { CreateTable } from '@mt/sql';
import { createTable as addToCatalog } from '../catalog/changes.js';
import type { TableEntry } from '../catalog/entry.js';
import { blocksFromQuery } from '../insert/from-query.js';
import { insertBlocks, insertedFields } from '../insert/insert.js';
import type { StatementContext } from '../statement-context.js';
import { normalizeColumns } from '../tables/normalize-columns.js';
import { displayName, engineOf } from '../tables/table-engine.js';

/** `CREATE TABLE … AS other` takes the other's columns, and its engine and keys unless it gives its own. */
async function copiedFrom(statement: CreateTable, context: StatementContext): Promise<CreateTable> {
  if (statement.as?.kind === 'function') throw notSupported('CREATE TABLE … AS a table function');
  if (statement.as?.kind !== 'table') return statement;
  const { columns, indexes, projections, constraints, storage } = (
    await context.instance.catalog.table(context.qualify(statement.as.table))
  ).definition;
  const { engine } = statement.storage;
  if (engine && !engine.name.endsWith('MergeTree')) return { ...statement, columns };
  const given = Object.entries(statement.storage).filter(([, clause]) =>
    Array.isArray(clause) ? clause.length > 0 : clause !== undefined,
  );
  return {
    ...statement,
    columns,
    indexes,
    projections,
    constraints,
    storage: { ...storage, ...Object.fromEntries(given) },
  };
}

async function prepare(
  statement: CreateTable,
  query: QueryPlan | undefined,
  context: StatementContext,
): Promise<CreateTable> {
  const copied = await copiedFrom(statement, context);
  const given =
    query && copied.columns.length === 0
      ? resultFields(query).map(({ name, type }) => ({ name, type: type.name }))
      : copied.columns;
  const definition = { ...copied, columns: await normalizeColumns(given, context), as: undefined, empty: false };
  return engineOf(definition, context.instance.engines).prepare(definition, context);
}

/** The table that a CREATE would replace, or `'exists'` if IF NOT EXISTS leaves nothing to do. */
async function findReplaced(
  { table, replace, ifNotExists }: CreateTable,
  context: StatementContext,
): Promise<TableEntry | 'exists' | undefined> {
  const name = context.qualify(table);
  const { catalog } = context.instance;
  const existing = await (replace === 'existing' ? catalog.table(name) : catalog.findTable(name));
  if (!existing || replace) return existing;
  if (ifNotExists) return 'exists';
  throw new MergeTreeError('TABLE_ALREADY_EXISTS', `The table ${displayName(name)} already exists`);
}

export async function createTable(statement: CreateTable, context: StatementContext): Promise<undefined> {
  if (statement.temporary || statement.attach)
    throw notSupported(statement.attach ? 'ATTACH TABLE' : 'CREATE TEMPORARY TABLE');
  const { instance } = context;
  await instance.catalog.change(async () => {
    const replaced = await findReplaced(statement, context);
    if (replaced === 'exists') return;
    const query = statement.as?.kind === 'subquery' ? await planQuery(statement.as.query, context) : undefined;
    async function fill(entry: TableEntry): Promise<void> {
      const table = await entry.open();
      if (query && !statement.empty)
        await insertBlocks(table, blocksFromQuery(query, insertedFields(table.columns), context), context);
    }
    await addToCatalog(instance, {
      name: context.qualify(statement.table),
      definition: await prepare(statement, query, context),
      replaced,
      fill,
    });
  });
  return undefined;
}
