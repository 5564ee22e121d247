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
import { displayName } from '../syntax/names.js';
import { throughView } from '../views/view.js';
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

export async function tableSource(tableName: TableName, context: StatementContext): Promise<TableSource> {
  const { database, name } = context.qualify(tableName);
  const { inserted } = context.run;
  if (inserted?.table.database === database && inserted.table.name === name)
    return { kind: 'relation', relation: inserted.relation, database };
  if (database === 'system' && !context.temporaryTable(tableName)) {
    const { systemTable } = await import('../system/system-tables.js');
    return { kind: 'relation', relation: await systemTable(name, context), database };
  }
  const outside = await outsideTable(tableName, context);
  if (outside) return outside;
  const { snapshot } = context.run;
  snapshot?.begin();
  const entry = await context.entry(tableName);
  const path = await context.instance.catalog.pathToRows(entry);
  for (const each of path) snapshot?.requireNamedBefore(each);
  const holder = path[path.length - 1];
  const table = await holder.open();
  const { columns } = await entry.open();
  // A process's first query runs cold code and reads the catalog, with no wait that would let other work in.
  await yieldIfDue();
  await refreshDefaults(table.columns, database, context, 'alias');
  const stored = checkedSource(await table.source(context), displayName(holder.name));
  // Another process may have altered it since its definition was read.
  if (holder.log.isReadonly && (await context.instance.catalog.findTable(holder.name)) !== holder)
    throw new StaleSnapshotError(holder.name, 'was altered');
  const source = entry.target ? throughView(relationColumns(columns), entry.target, stored, context) : stored;
  return withProperties(withAsteriskSettings(source, columns, context), { database });
}
