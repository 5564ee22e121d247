// `system.databases` and `system.tables`.

import { type Expression, formatExpression, formatStatement, keyExpressions } from '@mt/sql';
import type { PartContents } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import { visibleTables } from '../context/other-tables.js';
import type { StatementContext } from '../context/statement-context.js';
import type { DatabaseLayout } from '../directory/layout.js';
import type { OpenTable, TableTotals } from '../interfaces/table.js';
import { secondsOf, uuidValue } from '../output/cells.js';
import { hideSecrets } from '../plugins/secrets.js';
import { settingValues } from '../settings/settings.js';
import { type Definition, engineNameOf } from '../syntax/definition.js';
import { BUILT_IN_DATABASES } from '../syntax/names.js';
import { findSyntax } from '../syntax/walk.js';
import { partsOf } from './each-table.js';
import { type OwnTable, ownTable } from './own-table.js';

export const databases: OwnTable = ownTable<DatabaseLayout>(
  {
    name: ['String', ({ name }) => name],
    engine: ['String', ({ engine }) => engine],
    metadata_path: ['String', ({ folders: [folder] }) => (folder ? `${folder}/` : '')],
    uuid: ['UUID', ({ uuid }) => uuidValue(uuid)],
    engine_full: ['String', ({ engine }) => engine],
    comment: ['String', ({ comment = '' }) => comment],
    database: ['String', ({ name }) => name, 'hidden'],
  },
  async ({ instance: { catalog }, run: { rights } }) => {
    const stored = await Promise.all((await catalog.databaseNames()).map((name) => catalog.findDatabase(name)));
    const all = [
      ...stored.filter((database) => database !== undefined).filter(({ name }) => rights?.sees([name]) ?? true),
      ...BUILT_IN_DATABASES.map((name) => ({ name, engine: 'Memory', folders: [] })),
    ];
    return all.sort((left, right) => (left.name < right.name ? -1 : 1));
  },
);

export interface ListedTable {
  readonly entry: TableEntry;
  /** Absent if its text cannot be parsed. The table is still listed. */
  readonly definition?: Definition;
  readonly context: StatementContext;
}

export async function listTables(context: StatementContext): Promise<ListedTable[]> {
  const entries = [...(await visibleTables(context)), ...context.run.session.temporaryTables.values()];
  return entries.map((entry) => {
    try {
      return { entry, context, definition: entry.definition };
    } catch {
      return { entry, context };
    }
  });
}

/** The statement that would make the table again. */
export function creationOf({ definition, name, isTemporary }: TableEntry, { settings }: StatementContext): Definition {
  const identity = settings.show_table_uuid_in_table_create_query_if_not_nil
    ? {}
    : { uuid: undefined, innerUuid: undefined };
  return { ...definition, ...identity, attach: false, table: isTemporary ? { name: name.name } : name };
}

export const keyText = (key: Expression | undefined): string =>
  key
    ? keyExpressions(key)
        .map((node) => formatExpression({ ...node, parenthesized: false }))
        .join(', ')
    : '';

function engineText({ definition, context }: ListedTable): string {
  if (definition?.kind !== 'createTable' || !definition.storage.engine) return '';
  const bare = {
    ...definition,
    table: { name: '_' },
    columns: [],
    indexes: [],
    projections: [],
    constraints: [],
    comment: undefined,
  };
  const text = hideSecrets(formatStatement(bare, { oneLine: true }), context.instance.plugins);
  return text.slice(text.indexOf('ENGINE = ') + 'ENGINE = '.length);
}

function parametersOf(definition: Definition | undefined): string[][] {
  const found = findSyntax(definition, ({ kind }) => kind === 'parameter');
  return [...new Map(found.flatMap((node) => (node.kind === 'parameter' ? [[node.name, node.type]] : [])))];
}

const sum = (numbers: readonly number[]): number => numbers.reduce((total, number) => total + number, 0);

/** One table's failure must not hide the others. */
async function totalsOf(table: OpenTable): Promise<TableTotals> {
  try {
    return (await table.totals?.()) ?? {};
  } catch {
    return {};
  }
}

/** NULL for a table that cannot tell. */
async function total(
  { entry }: ListedTable,
  ofPart: (part: PartContents) => number,
  ofWhole?: 'rowCount' | 'sizeBytes',
): Promise<number | null> {
  const table = await entry.open().catch(() => undefined);
  if (ofWhole && table?.totals) return (await totalsOf(table))[ofWhole] ?? null;
  if (!table?.parts) return null;
  const active = (await table.parts.parts()).filter((part) => part.active).map(({ contents }) => contents);
  return active.every((part) => part !== undefined) ? sum(active.map(ofPart)) : null;
}

async function partCount({ entry }: ListedTable): Promise<number | null> {
  return (await (await partsOf(entry))?.parts())?.length ?? null;
}

async function dependents({ entry, context }: ListedTable, part: 'database' | 'name'): Promise<string[]> {
  const views = await context.instance.catalog.viewsFedBy(entry.name);
  return views
    .filter(({ name }) => context.run.rights?.sees([name.database, name.name]) ?? true)
    .map(({ name }) => name[part]);
}

const OWN_DATA = /^((Tiny|Stripe)?Log|Set|Join)$/;

const hasParts = ({ definition, context }: ListedTable): boolean =>
  definition !== undefined && context.instance.plugins.hasParts(engineNameOf(definition));

export type TableLister = (context: StatementContext) => Promise<ListedTable[]>;

export const tablesOf = (list: TableLister): OwnTable =>
  ownTable<ListedTable>(
    {
      database: ['String', ({ entry }) => entry.name.database],
      name: ['String', ({ entry }) => entry.name.name],
      uuid: ['UUID', ({ definition }) => uuidValue(definition?.uuid)],
      engine: ['String', ({ definition }) => (definition ? engineNameOf(definition) : '')],
      is_temporary: ['UInt8', ({ entry }) => entry.isTemporary],
      data_paths: [
        'Array(String)',
        (table) => (hasParts(table) ? [`${table.context.instance.log.root.location}/${table.entry.dataPath}/`] : []),
      ],
      metadata_path: ['String', ({ entry }) => entry.file],
      dependencies_database: ['Array(String)', (table) => dependents(table, 'database')],
      dependencies_table: ['Array(String)', (table) => dependents(table, 'name')],
      create_table_query: [
        'String',
        ({ entry, definition, context }) =>
          hideSecrets(
            definition ? formatStatement(creationOf(entry, context), { oneLine: true }) : entry.text,
            context.instance.plugins,
          ),
      ],
      engine_full: ['String', engineText],
      as_select: [
        'String',
        ({ definition, context }) =>
          definition?.kind === 'createView'
            ? hideSecrets(
                formatStatement({ kind: 'query', query: definition.query }, { oneLine: true }),
                context.instance.plugins,
              )
            : '',
      ],
      parameterized_view_parameters: [
        'Array(Tuple(name String, type String))',
        ({ definition }) => parametersOf(definition),
      ],
      partition_key: ['String', ({ definition }) => keyText(definition?.storage.partitionBy)],
      sorting_key: [
        'String',
        ({ definition }) => keyText(definition?.storage.orderBy?.expression ?? definition?.storage.primaryKey),
      ],
      primary_key: [
        'String',
        ({ definition }) => keyText(definition?.storage.primaryKey ?? definition?.storage.orderBy?.expression),
      ],
      sampling_key: ['String', ({ definition }) => keyText(definition?.storage.sampleBy)],
      storage_policy: [
        'String',
        (table) =>
          hasParts(table) ? String(settingValues(table.definition?.storage.settings).storage_policy ?? 'default') : '',
      ],
      total_rows: ['Nullable(UInt64)', (table) => total(table, ({ rowCount }) => rowCount, 'rowCount')],
      total_bytes: ['Nullable(UInt64)', (table) => total(table, (part) => part.sizeBytes, 'sizeBytes')],
      total_bytes_uncompressed: ['Nullable(UInt64)', (table) => total(table, (part) => part.uncompressedBytes)],
      parts: ['Nullable(UInt64)', partCount],
      active_parts: ['Nullable(UInt64)', (table) => total(table, () => 1)],
      total_marks: ['Nullable(UInt64)', (table) => total(table, (part) => part.markCount)],
      comment: ['String', ({ definition }) => definition?.comment ?? ''],
      has_own_data: [
        'UInt8',
        (table) => hasParts(table) || OWN_DATA.test(table.definition?.storage.engine?.name ?? ''),
      ],
      metadata_modification_time: [
        'DateTime',
        async ({ entry }) => secondsOf((await entry.log.root.status(entry.file))?.modifiedAt ?? 0),
      ],
      definer: ['String', ({ definition }) => (definition?.kind === 'createView' && definition.definer) || ''],
      target_database: ['String', ({ entry, definition }) => (definition && entry.target?.database) ?? ''],
      target_table: ['String', ({ entry, definition }) => (definition && entry.target?.name) ?? ''],
      table: ['String', ({ entry }) => entry.name.name, 'hidden'],
    },
    list,
  );

export const detachedTables: OwnTable = ownTable<{ entry: TableEntry; isPermanent: boolean }>(
  {
    database: ['String', ({ entry }) => entry.name.database],
    table: ['String', ({ entry }) => entry.name.name],
    uuid: ['UUID', ({ entry }) => uuidValue(entry.definition.uuid)],
    metadata_path: ['String', ({ entry }) => entry.file],
    is_permanently: ['UInt8', ({ isPermanent }) => isPermanent],
  },
  async ({ instance, run: { rights } }) =>
    (await instance.catalog.detachedTables()).filter(
      ({ entry: { name } }) => rights?.sees([name.database, name.name]) ?? true,
    ),
);
