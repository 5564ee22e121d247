import { MergeTreeError, spellingHint } from '@mt/bytes';
import type { Relation } from '@mt/query';
import { oneRow } from '@mt/query/internal';
import { quoteName } from '@mt/sql';
import { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../context/statement-context.js';
import type { SystemTable } from '../interfaces/plugin.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import { settingsTable } from '../plugins/settings-table.js';
import { QUERY_SETTINGS } from '../settings/query-settings.js';
import type { Definition } from '../syntax/definition.js';
import { detachedParts, merges, mutations, partLog } from './activity.js';
import { columnsOf, projections, skippingIndexes } from './columns.js';
import { disks, storagePolicies } from './disks.js';
import { functions } from './functions.js';
import type { OwnTable } from './own-table.js';
import { parts, partsColumns, projectionParts, projectionPartsColumns } from './parts.js';
import { processes } from './processes.js';
import { databases, detachedTables, type ListedTable, listTables, tablesOf } from './tables.js';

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

async function listAllTables(context: StatementContext): Promise<ListedTable[]> {
  const tables = [...systemTablesOf(context)].sort(([left], [right]) => (left < right ? -1 : 1));
  return [
    ...(await listTables(context)),
    ...(await Promise.all(tables.map(([name, table]) => listedAs(name, table, context)))),
  ];
}

const OWN_TABLES: ReadonlyMap<string, OwnTable> = new Map<string, OwnTable>(
  Object.entries({
    one: () => oneRow,

    databases,
    tables: tablesOf(listAllTables),
    columns: columnsOf(listAllTables),
    data_skipping_indices: skippingIndexes,
    settings: settingsTable(QUERY_SETTINGS, (context) => context.settings),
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

    disks,
    storage_policies: storagePolicies,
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

export const isSystemTable = (name: string, context: StatementContext): boolean => systemTablesOf(context).has(name);

export function systemTable(name: string, context: StatementContext): Relation | Promise<Relation> {
  const tables = systemTablesOf(context);
  const table = tables.get(name);
  if (table) return relationOf(table, context);
  throw new MergeTreeError(
    'UNKNOWN_TABLE',
    `The table system.${name} does not exist${spellingHint(name, tables.keys())}`,
  );
}
