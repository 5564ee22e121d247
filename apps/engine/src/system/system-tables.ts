import { MergeTreeError } from '@mt/bytes';
import { spellingHint } from '@mt/bytes/internal';
import { numbersRelation, type Relation } from '@mt/query';
import { oneRow } from '@mt/query/internal';
import { TableEntry } from '../catalog/entry.js';
import type { StatementContext } from '../statement-context.js';
import { detachedParts, merges, mutations, partLog } from './activity.js';
import { columnsOf, projections, skippingIndexes } from './columns.js';
import { dictionaries } from './dictionaries.js';
import { disks, storagePolicies } from './disks.js';
import { functions } from './functions.js';
import { parts, partsColumns, projectionParts, projectionPartsColumns } from './parts.js';
import { processes } from './processes.js';
import { mergeTreeSettings, settings } from './settings.js';
import type { SystemTable } from './system-table.js';
import { databases, detachedTables, type ListedTable, listTables, tablesOf } from './tables.js';
import { zerosRelation } from './zeros.js';

const numbers: SystemTable = () => numbersRelation(0n, Infinity);
const zeros: SystemTable = ({ environment }) => zerosRelation(Infinity, environment);

/** By name. Making and parsing them would be most of the time that listing the tables takes. */
const descriptions = new Map<string, { readonly text: string; readonly definition: ListedTable['definition'] }>();

function textOf(name: string, context: StatementContext): string {
  const shown = systemTable(name, context).columns.filter(({ isHidden }) => !isHidden);
  const columns = shown.map((column) => `\`${column.name}\` ${column.type.name}`).join(', ');
  const engine = `System_${name}`.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  return `ATTACH TABLE ${name} (${columns}) ENGINE = ${engine}`;
}

function listedAs(name: string, context: StatementContext): ListedTable {
  const known = descriptions.get(name);
  const text = known?.text ?? textOf(name, context);
  const entry = new TableEntry(context.instance, { database: 'system', name }, `metadata/system/${name}.sql`, text);
  const definition = known?.definition ?? entry.definition;
  descriptions.set(name, { text, definition });
  return { entry, context, definition };
}

async function listAllTables(context: StatementContext): Promise<ListedTable[]> {
  return [...(await listTables(context)), ...[...SYSTEM_TABLES.keys()].sort().map((name) => listedAs(name, context))];
}

const SYSTEM_TABLES: ReadonlyMap<string, SystemTable> = new Map<string, SystemTable>(
  Object.entries({
    one: () => oneRow,
    numbers,
    numbers_mt: numbers,
    zeros,
    zeros_mt: zeros,
    databases,
    tables: tablesOf(listAllTables),
    columns: columnsOf(listAllTables),
    data_skipping_indices: skippingIndexes,
    settings,
    merge_tree_settings: mergeTreeSettings,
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
    dictionaries,
    disks,
    storage_policies: storagePolicies,
  }),
);

export const isSystemTable = (name: string): boolean => SYSTEM_TABLES.has(name);

export function systemTable(name: string, context: StatementContext): Relation {
  const table = SYSTEM_TABLES.get(name);
  if (!table)
    throw new MergeTreeError(
      'UNKNOWN_TABLE',
      `The table system.${name} does not exist${spellingHint(name, SYSTEM_TABLES.keys())}`,
    );
  return table(context);
}
