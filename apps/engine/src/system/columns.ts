// `system.columns` and `system.data_skipping_indices`.
import {
  type ColumnDefinition,
  call,
  type Expression,
  formatExpression,
  type IndexDefinition,
  literal,
  type Storage,
} from '@mt/sql';
import { namesIn } from '../tables/columns.js';
import { codecText } from '../tables/normalize-columns.js';
import { listingTable, type SystemTable } from './system-table.js';
import { keyText, type ListedTable, listTables } from './tables.js';

interface ListedColumn extends ListedTable {
  readonly column: ColumnDefinition;
  readonly position: number;
}

export function defaultText({ default: given, type = '' }: ColumnDefinition): string {
  if (!given) return '';
  return formatExpression(given.expression ?? call('defaultValueOfTypeName', literal(type)));
}

function isInKey(key: (storage: Storage) => Expression | undefined): (listed: ListedColumn) => boolean {
  return ({ definition, column }) => namesIn(definition && key(definition.storage)).includes(column.name);
}

export const columns: SystemTable = listingTable<ListedColumn>(
  {
    database: ['String', ({ entry }) => entry.name.database],
    table: ['String', ({ entry }) => entry.name.name],
    name: ['String', ({ column }) => column.name],
    type: ['String', ({ column }) => column.type ?? ''],
    position: ['UInt64', ({ position }) => position],
    default_kind: ['String', ({ column }) => column.default?.kind.toUpperCase() ?? ''],
    default_expression: ['String', ({ column }) => defaultText(column)],
    comment: ['String', ({ column }) => column.comment ?? ''],
    is_in_partition_key: ['UInt8', isInKey(({ partitionBy }) => partitionBy)],
    is_in_sorting_key: ['UInt8', isInKey(({ orderBy, primaryKey }) => orderBy?.expression ?? primaryKey)],
    is_in_primary_key: ['UInt8', isInKey(({ orderBy, primaryKey }) => primaryKey ?? orderBy?.expression)],
    is_in_sampling_key: ['UInt8', isInKey(({ sampleBy }) => sampleBy)],
    compression_codec: ['String', ({ column }) => (column.codecs ? `CODEC(${codecText(column.codecs)})` : '')],
    column: ['String', ({ column }) => column.name, 'hidden'],
  },
  async (context) =>
    (await listTables(context)).flatMap(
      (table) => table.definition?.columns.map((column, place) => ({ ...table, column, position: place + 1 })) ?? [],
    ),
);

export const skippingIndexes: SystemTable = listingTable<ListedTable & { readonly index: IndexDefinition }>(
  {
    database: ['String', ({ entry }) => entry.name.database],
    table: ['String', ({ entry }) => entry.name.name],
    name: ['String', ({ index }) => index.name],
    type: ['String', ({ index }) => index.type.name],
    type_full: ['String', ({ index }) => (index.type.args.length > 0 ? formatExpression(index.type) : index.type.name)],
    expr: ['String', ({ index }) => keyText(index.expression)],
    granularity: ['UInt64', ({ index }) => index.granularity],
  },
  async (context) =>
    (await listTables(context)).flatMap((table) =>
      table.definition?.kind === 'createTable' ? table.definition.indexes.map((index) => ({ ...table, index })) : [],
    ),
);
