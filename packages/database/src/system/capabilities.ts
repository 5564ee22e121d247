// The system tables that tell a tool what the engine can do.
import { combinators } from '@mt/aggregates/internal';
import { timeZoneNames } from '@mt/columns';
import { type TypeFamily, typeFamilies } from '@mt/columns/internal';
import type { Format } from '@mt/formats';
import { builtInMergeEngines } from '@mt/merge';
import type { StatementContext } from '../context/statement-context.js';
import type { TableEngine } from '../interfaces/table-engine.js';
import { type OwnTable, ownTable } from './own-table.js';

const distinct = <Item extends { readonly name: string }>(items: readonly Item[]): Item[] => [
  ...new Map(items.map((item) => [item.name, item])).values(),
];

function namesTable(column: string, list: (context: StatementContext) => Iterable<string>): OwnTable {
  return ownTable<string>({ [column]: ['String', (name) => name] }, (context) => [...new Set(list(context))]);
}

function engines({ instance: { plugins, library, singleNode } }: StatementContext): TableEngine[] {
  const more = [...[...builtInMergeEngines, ...library.mergeEngines].map(({ name }) => name), 'MaterializedView'];
  const all = [...plugins.all('tableEngines').map(({ name }) => name), ...more].filter(
    (name) => singleNode || name !== 'Distributed',
  );
  return distinct(
    all.flatMap((name) => [plugins.findEngine(name) ?? []].flat().map((engine) => ({ ...engine, name }))),
  );
}

const hasParts = ['UInt8', (engine: TableEngine) => engine.hasParts ?? false] as const;

export const CAPABILITY_TABLES: Readonly<Record<string, OwnTable>> = {
  table_engines: ownTable<TableEngine>(
    {
      name: ['String', ({ name }) => name],
      supports_settings: ['UInt8', ({ settings, takesSetting }) => Boolean(settings ?? takesSetting)],
      supports_skipping_indices: hasParts,
      supports_projections: hasParts,
      supports_sort_order: hasParts,
      supports_ttl: hasParts,
      supports_replication: ['UInt8', () => false],
      supports_deduplication: hasParts,
      supports_parallel_insert: hasParts,
    },
    engines,
  ),
  database_engines: namesTable('name', () => ['Atomic', 'Ordinary']),
  table_functions: namesTable('name', ({ instance }) => instance.plugins.all('tableFunctions').map(({ name }) => name)),
  data_type_families: ownTable<TypeFamily>(
    {
      name: ['String', ({ name }) => name],
      case_insensitive: ['UInt8', ({ ignoresCase }) => ignoresCase],
      alias_to: ['String', ({ aliasTo }) => aliasTo],
    },
    typeFamilies,
  ),
  formats: ownTable<Format>(
    {
      name: ['String', ({ name }) => name],
      is_input: ['UInt8', ({ read }) => read !== undefined],
      is_output: ['UInt8', ({ writer }) => writer !== undefined],
      content_type: ['String', ({ contentType = 'text/plain; charset=UTF-8' }) => contentType],
      has_schema_inference: ['UInt8', ({ infer }) => infer !== undefined],
      supports_append: ['UInt8', ({ isAppendable = false }) => isAppendable],
    },
    ({ instance }) =>
      distinct(
        instance.formats.formats.flatMap((format) =>
          [format.name, ...(format.aliases ?? [])].map((name) => ({ ...format, name })),
        ),
      ),
  ),
  time_zones: namesTable('time_zone', () => timeZoneNames()),
  aggregate_function_combinators: ownTable<{ readonly suffix: string }>(
    { name: ['String', ({ suffix }) => suffix], is_internal: ['UInt8', () => false] },
    () => combinators,
  ),
};
