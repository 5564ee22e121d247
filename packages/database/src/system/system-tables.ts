import { MergeTreeError, spellingHint } from '@mt/bytes';
import { parseType } from '@mt/columns';
import type { Relation, TableSource } from '@mt/query';
import { oneRow } from '@mt/query/internal';
import { quoteName } from '@mt/sql';
import { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import type { SystemTable } from '../interfaces/plugin.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import { settingsTable } from '../plugins/settings-table.js';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import type { Definition } from '../syntax/definition.js';
import { isInformationSchema, type QualifiedName } from '../syntax/names.js';
import { ACCESS_TABLES } from './access.js';
import { detachedParts, merges, mutations, partLog } from './activity.js';
import { CAPABILITY_TABLES } from './capabilities.js';
import { columnsOf, projections, skippingIndexes } from './columns.js';
import { disks, storagePolicies } from './disks.js';
import { functions } from './functions.js';
import { INFORMATION_VIEWS, informationView } from './information-schema.js';
import { MACHINE_TABLES } from './machine.js';
import type { OwnTable } from './own-table.js';
import { parts, partsColumns, projectionParts, projectionPartsColumns } from './parts.js';
import { processes } from './processes.js';
import { queryLog } from './query-log.js';
import { databases, detachedTables, type ListedTable, listTables, tablesOf } from './tables.js';
import { viewRefreshes } from './view-refreshes.js';

type AnyTable = OwnTable | SystemTable;

const relationOf = (table: AnyTable, context: StatementContext): Relation | Promise<Relation> =>
  typeof table === 'function' ? table(context) : table.relation(context);

/** Making and parsing them would be most of the time that listing the tables takes. */
const descriptions = new WeakMap<AnyTable, Map<string, { readonly text: string; readonly definition: Definition }>>();

async function textOf(name: string, table: AnyTable, context: StatementContext): Promise<string> {
  const shown = (await relationOf(table, context)).columns.filter(({ isHidden }) => !isHidden);
  const columns = shown.map((column) => `${quoteName(column.name)} ${column.type.name}`).join(', ');
  const engine = `System_${name}`.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return `ATTACH TABLE ${quoteName(name)} (${columns}) ENGINE = ${quoteName(engine)}`;
}

async function listedAs(name: string, table: AnyTable, context: StatementContext): Promise<ListedTable> {
  const known = descriptions.get(table)?.get(name);
  const text = known?.text ?? (await textOf(name, table, context));
  const entry = new TableEntry(context.instance, { database: 'system', name }, `metadata/system/${name}.sql`, text);
  const definition = known?.definition ?? entry.definition;
  descriptions.set(table, (descriptions.get(table) ?? new Map()).set(name, { text, definition }));
  return { entry, context, definition };
}

function listedView(name: QualifiedName, context: StatementContext): ListedTable {
  const definition = informationView(name.name);
  return {
    entry: new TableEntry(context.instance, name, `metadata/${name.database}/${name.name}.sql`, '', definition),
    context,
    definition,
  };
}

async function listAllTables(context: StatementContext): Promise<ListedTable[]> {
  const tables = [...systemTablesOf(context)].sort(([left], [right]) => (left < right ? -1 : 1));
  return [
    ...(await listTables(context)),
    ...(await Promise.all(tables.map(([name, table]) => listedAs(name, table, context)))),
    ...['INFORMATION_SCHEMA', 'information_schema'].flatMap((database) =>
      INFORMATION_VIEWS.map((name) => listedView({ database, name }, context)),
    ),
  ];
}

const OWN_TABLES: ReadonlyMap<string, OwnTable> = new Map<string, OwnTable>(
  Object.entries({
    one: () => oneRow,

    databases,
    tables: tablesOf(listAllTables),
    columns: columnsOf(listAllTables),
    data_skipping_indices: skippingIndexes,
    settings: settingsTable<StatementContext>(
      QUERY_SETTINGS,
      (context) => context.settings,
      ({ run }, name) => run.login?.rights.boundsOf(name) ?? {},
    ),
    functions,
    parts,
    parts_columns: partsColumns,
    detached_parts: detachedParts,
    detached_tables: detachedTables,
    projections,
    projection_parts: projectionParts,
    projection_parts_columns: projectionPartsColumns,
    mutations,
    merges,
    part_log: partLog,
    processes,
    view_refreshes: viewRefreshes,

    disks,
    storage_policies: storagePolicies,
    query_log: queryLog,
    ...CAPABILITY_TABLES,
    ...MACHINE_TABLES,
    ...ACCESS_TABLES,
  }),
);

const tablesByPlugins = new WeakMap<PluginSet, ReadonlyMap<string, AnyTable>>();

function systemTablesOf({ instance: { plugins } }: StatementContext): ReadonlyMap<string, AnyTable> {
  const tables =
    tablesByPlugins.get(plugins) ??
    new Map<string, AnyTable>([
      ...OWN_TABLES,
      ...plugins.all('systemTables').map((table) => [table.name, table] as const),
    ]);
  tablesByPlugins.set(plugins, tables);
  return tables;
}

export function isBuiltInTable({ database, name }: QualifiedName, context: StatementContext): boolean {
  return database === 'system'
    ? systemTablesOf(context).has(name)
    : isInformationSchema(database) && INFORMATION_VIEWS.includes(name);
}

export async function builtInSource(
  { database, name }: QualifiedName,
  context: StatementContext,
): Promise<TableSource> {
  if (database === 'system') return { kind: 'relation', relation: await systemTable(name, context) };
  const { query, columns } = informationView(name);
  const fields = columns.map((column) => ({ name: column.name, type: parseType(column.type as string) }));
  return { kind: 'view', query, fields, context: context.forStoredQuery(database) };
}

function systemTable(name: string, context: StatementContext): Relation | Promise<Relation> {
  const tables = systemTablesOf(context);
  const table = tables.get(name);
  if (table) return relationOf(table, context);
  throw new MergeTreeError(
    'UNKNOWN_TABLE',
    `The table system.${name} does not exist${spellingHint(name, tables.keys())}`,
  );
}
