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

/** By their text: parsing them would be most of the time that listing the tables takes. */
const definitions = new Map<string, ListedTable['definition']>();

/** A system table is listed under a definition that is made up from its columns. */
function listedAs(name: string, context: StatementContext): ListedTable {
  const shown = systemTable(name, context).columns.filter(({ isHidden }) => !isHidden);
  const columns = shown.map((column) => `\`${column.name}\` ${column.type.name}`).join(', ');
  const engine = `System_${name}`.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  const text = `ATTACH TABLE ${name} (${columns}) ENGINE = ${engine}`;
  const entry = new TableEntry(context.instance, { database: 'system', name }, `metadata/system/${name}.sql`, text);
  const definition = definitions.get(text) ?? entry.definition;
  definitions.set(text, definition);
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
