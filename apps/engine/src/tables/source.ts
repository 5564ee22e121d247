// What a name after FROM stands for.
import { yieldIfDue } from '@mt/bytes/internal';
import type { RelationColumn, TableSource } from '@mt/query';
import type { TableName } from '@mt/sql';
import { refreshDefaults } from '../lookups/functions.js';
import type { StatementContext } from '../statement-context.js';
import { systemTable } from '../system/system-tables.js';
import { outsideTable } from '../table-functions/files.js';
import { relationColumns, type TableColumn } from './columns.js';
import { throughView } from './view.js';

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
  if (database === 'system' && !context.temporaryTable(tableName))
    return { kind: 'relation', relation: systemTable(name, context), database };
  const outside = await outsideTable(tableName, context);
  if (outside) return outside;
  const { snapshot } = context.run;
  snapshot?.begin();
  const entry = await context.entry(tableName);
  const path = await context.instance.catalog.pathToRows(entry);
  for (const each of path) snapshot?.requireNamedBefore(each);
  const table = await path[path.length - 1].open();
  const { columns } = await entry.open();
  // A process's first query runs cold code and reads the catalog, with no wait that would let other work in.
  await yieldIfDue();
  await refreshDefaults(table.columns, database, context, 'alias');
  const stored = await table.source(context);
  const source = entry.target ? throughView(relationColumns(columns), entry.target, stored, context) : stored;
  return { ...withAsteriskSettings(source, columns, context), database };
}
