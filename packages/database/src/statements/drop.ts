// DROP, DETACH and TRUNCATE.

import { MergeTreeError, notSupported } from '@mt/bytes';
import { planQuery, runQuery } from '@mt/query';
import { type Drop, literal, type TableName } from '@mt/sql';
import { dropDatabase, dropTable } from '../catalog/changes.js';
import { refuseIfNeeded } from '../catalog/dependencies.js';
import type { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import { requireWritable } from '../directory/files.js';
import { engineNameOf } from '../syntax/definition.js';
import { displayName } from '../syntax/names.js';
import { selectAllFrom } from '../syntax/stored-query.js';
import { changeCatalog } from './catalog-change.js';
import { dropFunction } from './user-functions.js';

export async function hasRows(table: TableName, context: StatementContext): Promise<boolean> {
  const query = { ...selectAllFrom({ kind: 'table', table }), columns: [literal(1n)], limit: literal(1n) };
  for await (const { rowCount } of runQuery(await planQuery(query, context), context)) if (rowCount > 0) return true;
  return false;
}

async function findTarget(
  name: TableName,
  statement: Drop,
  context: StatementContext,
): Promise<TableEntry | undefined> {
  const { ifExists, ifEmpty, temporary, object } = statement;
  const entry = temporary
    ? context.temporaryTable(name)
    : await (ifExists ? context.findEntry(name) : context.entry(name));
  if (!entry && !ifExists) throw new MergeTreeError('UNKNOWN_TABLE', `The temporary table ${name.name} does not exist`);
  if (entry && object === 'view' && entry.definition.kind !== 'createView')
    throw new MergeTreeError('INCORRECT_QUERY', `${displayName(entry.name)} is not a view`);
  if (entry && object === 'dictionary' && engineNameOf(entry.definition) !== 'Dictionary')
    throw new MergeTreeError('INCORRECT_QUERY', `${displayName(entry.name)} is not a dictionary`);
  if (entry?.isDictionary && object !== 'dictionary' && statement.kind !== 'truncate')
    throw new MergeTreeError(
      'CANNOT_DETACH_DICTIONARY_AS_TABLE',
      `${displayName(entry.name)} is a dictionary. Use ${statement.kind.toUpperCase()} DICTIONARY`,
    );
  if (entry && ifEmpty && (await hasRows(name, context)))
    throw new MergeTreeError('TABLE_NOT_EMPTY', `The table ${displayName(entry.name)} is not empty`);
  if (entry && !entry.isTemporary && statement.kind !== 'detach') await askEngine(entry, context);
  return entry;
}

/** A table that cannot be opened can still be dropped. */
async function askEngine(entry: TableEntry, context: StatementContext): Promise<void> {
  for (const each of await context.instance.catalog.withInnerTable(entry)) {
    const table = await each.open().catch(() => undefined);
    await table?.beforeDrop?.(context);
  }
}

function refuseOthers({ kind, object }: Drop, objects: readonly Drop['object'][]): void {
  if (!objects.includes(object)) throw notSupported(`${kind} ${object}`.toUpperCase());
}

async function dropNamedDatabase(
  name: string,
  { ifExists, ifEmpty }: Drop,
  { instance }: StatementContext,
): Promise<void> {
  if (ifEmpty) throw notSupported('DROP DATABASE IF EMPTY');
  if (ifExists && !(await instance.catalog.findDatabase(name))) return;
  await dropDatabase(instance, await instance.catalog.database(name));
}

export async function drop(statement: Drop, outer: StatementContext): Promise<undefined> {
  if (statement.object === 'function') return dropFunction(statement, outer);
  refuseOthers(statement, ['table', 'view', 'dictionary', 'database']);
  const { instance, run } = outer;
  for (const [index, name] of statement.names.entries()) {
    const context = index === 0 ? outer : outer.pastCancelling();
    if (statement.object === 'database') {
      await changeCatalog([{ database: name.name }], context, () => dropNamedDatabase(name.name, statement, context));
    } else if (statement.temporary || context.temporaryTable(name)) {
      await (await findTarget(name, statement, context))?.close();
      run.session.temporaryTables.delete(name.name);
    } else {
      await changeCatalog([context.qualify(name)], context, async () => {
        const entry = await findTarget(name, statement, context);
        if (entry && context.settings.check_table_dependencies) await refuseIfNeeded(entry, instance);
        if (entry) await dropTable(instance, entry);
      });
    }
  }
  return undefined;
}

async function detachDatabase(
  { names: [{ name }], ifExists, permanently }: Drop,
  context: StatementContext,
): Promise<undefined> {
  const { catalog } = context.instance;
  if (permanently) throw notSupported('DETACH DATABASE PERMANENTLY');
  await changeCatalog([{ database: name }], context, async () => {
    if (!ifExists || (await catalog.findDatabase(name))) await catalog.detachDatabase(name);
  });
}

export async function detach(statement: Drop, context: StatementContext): Promise<undefined> {
  if (statement.object === 'database') return detachDatabase(statement, context);
  refuseOthers(statement, ['table', 'view', 'dictionary']);
  const { catalog } = context.instance;
  await changeCatalog(
    statement.names.map((name) => context.qualify(name)),
    context,
    async () => {
      for (const name of statement.names) {
        const entry = await findTarget(name, statement, context);
        if (entry?.isTemporary) throw new MergeTreeError('SYNTAX_ERROR', 'A temporary table cannot be detached');
        if (entry) await catalog.detach(entry, statement.permanently);
      }
    },
  );
  return undefined;
}

/** TRUNCATE DATABASE drops its tables, and TRUNCATE TABLES FROM empties them. */
async function truncateDatabase(statement: Drop, context: StatementContext): Promise<undefined> {
  const [{ name }] = statement.names;
  const { catalog } = context.instance;
  if (statement.ifExists && !(await catalog.findDatabase(name))) return;
  const entries = await catalog.tables((await catalog.database(name)).name);
  const dropsThem = statement.object === 'database';
  const names = entries.flatMap((entry) => (dropsThem || entry.definition.kind === 'createTable' ? entry.name : []));
  await (dropsThem ? drop : truncate)({ ...statement, object: 'table', names, ifExists: true }, context);
}

async function truncateTable(entry: TableEntry, context: StatementContext): Promise<void> {
  const table = await entry.open();
  if (!table.truncate) throw entry.lacks('TRUNCATE');
  requireWritable(entry.log);
  await table.truncate(context);
}

export async function truncate(statement: Drop, outer: StatementContext): Promise<undefined> {
  if (statement.object !== 'table') return truncateDatabase(statement, outer);
  for (const [index, name] of statement.names.entries()) {
    const context = index === 0 ? outer : outer.pastCancelling();
    const entry = await findTarget(name, statement, context);
    // A view's TO table is not its own to empty.
    const isBorrowed = entry?.definition.kind === 'createView' && entry.definition.to;
    if (entry && !isBorrowed) await truncateTable(await context.rowHolder(name), context);
  }
  return undefined;
}
