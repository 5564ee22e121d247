// What a name after FROM stands for.

import { withProperties, yieldIfDue } from '@mt/bytes';
import type { RelationColumn, TableSource } from '@mt/query';
import type { TableName } from '@mt/sql';
import { relationColumns } from '../columns/columns.js';
import { refreshDefaults } from '../columns/lookups.js';
import type { StatementContext } from '../context/statement-context.js';
import type { TableColumn } from '../interfaces/column.js';
import { StaleSnapshotError } from '../monitor/statement-snapshot.js';
import { checkedSource } from '../plugins/checked.js';
import { startIfRefreshable } from '../refresh/lazy.js';
import { displayName, isBuiltInDatabase } from '../syntax/names.js';
import { contextOfView } from '../views/definer.js';
import { throughView } from '../views/view.js';
import { guarded, guardedTarget, guardName } from './guard.js';
import { outsideTable } from './outside-table.js';

/** Two settings widen what `*` stands for. */
function withAsteriskSettings(
  source: TableSource,
  declared: readonly TableColumn[],
  { settings }: StatementContext,
): TableSource {
  const shown = declared.filter(
    ({ kind }) =>
      (kind === 'materialized' && settings.asterisk_include_materialized_columns) ||
      (kind === 'alias' && settings.asterisk_include_alias_columns),
  );
  if (shown.length === 0 || source.kind !== 'relation') return source;
  const ofKind = (kind: TableColumn['kind'] | undefined): RelationColumn[] =>
    source.relation.columns
      .filter((column) => shown.find(({ name }) => name === column.name)?.kind === kind)
      .map((column) => (kind ? { ...column, isHidden: false } : column));
  const columns = [...ofKind(undefined), ...ofKind('materialized'), ...ofKind('alias')];
  return { ...source, relation: { ...source.relation, columns } };
}

async function storedSource(tableName: TableName, context: StatementContext): Promise<TableSource> {
  const { snapshot } = context.run;
  snapshot?.begin();
  const entry = await context.entry(tableName);
  const path = await context.instance.catalog.pathToRows(entry);
  for (const each of path) snapshot?.requireNamedBefore(each);
  if (path.length > 1) await startIfRefreshable(context.instance, entry, context.fileAccess);
  const holder = path[path.length - 1];
  const table = await holder.open();
  const { columns } = await entry.open();
  // A process's first query runs cold code and reads the catalog, with no wait that would let other work in.
  await yieldIfDue();
  await refreshDefaults(table.columns, context.qualify(tableName).database, context, 'alias');
  const readers: StatementContext[] = [];
  for (const each of path) readers.push(await contextOfView(each, readers.at(-1) ?? context));
  const stored = checkedSource(await table.source(readers.pop() as StatementContext), displayName(holder.name));
  // Another process may have altered it since its definition was read.
  if (holder.log.isReadonly && (await context.instance.catalog.findTable(holder.name)) !== holder)
    throw new StaleSnapshotError(holder.name, 'was altered');
  const shown = entry.target
    ? throughView(relationColumns(columns), guardedTarget(stored, path, readers, context))
    : stored;
  return withAsteriskSettings(shown, columns, context);
}

async function unguardedSource(tableName: TableName, context: StatementContext): Promise<TableSource> {
  const { database, name } = context.qualify(tableName);
  const { inserted } = context.run;
  if (inserted?.table.database === database && inserted.table.name === name)
    return { kind: 'relation', relation: inserted.relation };
  if (!isBuiltInDatabase(database) || context.temporaryTable(tableName)) return storedSource(tableName, context);
  return (await import('../system/system-tables.js')).builtInSource({ database, name }, context);
}

export async function tableSource(tableName: TableName, context: StatementContext): Promise<TableSource> {
  const table = context.qualify(tableName);
  const outside = isBuiltInDatabase(table.database) ? undefined : await outsideTable(tableName, context);
  if (outside) return outside;
  const isOwn = context.temporaryTable(tableName) !== undefined;
  if (!isOwn) guardName(table, context);
  context.monitor?.noteTable(table);
  const source = withProperties(await unguardedSource(tableName, context), { database: table.database });
  return isOwn ? source : guarded(source, table, context);
}
