// The system tables that list what tables are made of: columns, skip indexes and projections.

import { type DataType, isDateOrTime, isFixed, isInteger, parseType, unwrapType } from '@mt/columns';
import { describeColumns, type Part, type StoredSizes } from '@mt/part';
import { skipIndexSizes } from '@mt/part/internal';
import {
  type ColumnDefinition,
  columnName,
  type Expression,
  formatExpression,
  formatStatement,
  type IndexDefinition,
  keyExpressions,
  type Storage,
} from '@mt/sql';
import type { SystemColumns } from '../plugins/listing-table.js';
import { codecText, defaultText } from '../syntax/definition.js';
import { isBuiltInDatabase } from '../syntax/names.js';
import { namesIn } from '../syntax/walk.js';
import { fromEachTable, partsOf, TABLE_COLUMNS } from './each-table.js';
import { type OwnTable, ownTable } from './own-table.js';
import { declaredStatisticsText } from './statistics.js';
import { type ListedTable, listTables, type TableLister } from './tables.js';

interface ListedColumn extends ListedTable {
  readonly column: ColumnDefinition;
  readonly position: number;
}

function isInKey(key: (storage: Storage) => Expression | undefined): (listed: ListedColumn) => boolean {
  return ({ definition, column }) => namesIn(definition && key(definition.storage)).includes(column.name);
}

async function activeParts({ entry }: ListedTable): Promise<Part[]> {
  const parts = (await (await partsOf(entry))?.parts()) ?? [];
  return parts.flatMap(({ active, contents }) => (active && contents ? contents.metadata : []));
}

/** How most of the column's rows are stored, if it is of a type that can be sparse. */
async function serializationHint(listed: ListedColumn): Promise<string | null> {
  const counts = (await activeParts(listed)).flatMap(
    ({ serialization }) => serialization.columns.get(listed.column.name) ?? [],
  );
  const sparseLead = counts.reduce((lead, { kind, rowCount }) => lead + (kind === 'Sparse' ? rowCount : -rowCount), 0);
  return counts.length === 0 ? null : sparseLead > 0 ? 'Sparse' : 'Default';
}

/** Totals over a table's active parts. */
function sizeColumns<Listed extends ListedTable>(
  sizesIn: (part: Part, listed: Listed) => StoredSizes | undefined,
): SystemColumns<Listed> {
  const total = (size: keyof StoredSizes) => async (listed: Listed) =>
    (await activeParts(listed)).reduce((sum, part) => sum + (sizesIn(part, listed)?.[size] ?? 0), 0);
  return {
    data_compressed_bytes: ['UInt64', total('compressedBytes')],
    data_uncompressed_bytes: ['UInt64', total('uncompressedBytes')],
    marks_bytes: ['UInt64', total('marksBytes')],
  };
}

/** What the SQL standard's information schema says of a type, where it says anything. */
function typeFact(of: (type: DataType) => number | undefined): SystemColumns<ListedColumn>[string] {
  return ['Nullable(UInt64)', ({ column }) => of(unwrapType(parseType(column.type ?? 'Nothing'))) ?? null];
}

const byKind = (type: DataType, integer: number, decimal: number): number | undefined =>
  isInteger(type) ? integer : type.kind === 'Decimal' ? decimal : undefined;

const TYPE_FACTS: SystemColumns<ListedColumn> = {
  character_octet_length: typeFact((type) => (type.kind === 'FixedString' ? type.width : undefined)),
  numeric_precision: typeFact((type) =>
    byKind(type, isFixed(type) ? type.width * 8 : 0, 'precision' in type ? type.precision : 0),
  ),
  numeric_precision_radix: typeFact((type) => byKind(type, 2, 10)),
  numeric_scale: typeFact((type) => byKind(type, 0, 'scale' in type ? type.scale : 0)),
  datetime_precision: typeFact((type) =>
    type.kind === 'DateTime64' ? type.scale : isDateOrTime(type) ? 0 : undefined,
  ),
};

function isVisible({ entry: { name, isTemporary }, column, context }: ListedColumn): boolean {
  return (
    isTemporary ||
    isBuiltInDatabase(name.database) ||
    (context.run.rights?.sees([name.database, name.name, column.name]) ?? true)
  );
}

export const columnsOf = (list: TableLister): OwnTable =>
  ownTable<ListedColumn>(
    {
      database: ['String', ({ entry }) => entry.name.database],
      table: ['String', ({ entry }) => entry.name.name],
      name: ['String', ({ column }) => column.name],
      type: ['String', ({ column }) => column.type ?? ''],
      position: ['UInt64', ({ position }) => position],
      default_kind: ['String', ({ column }) => column.default?.kind.toUpperCase() ?? ''],
      default_expression: ['String', ({ column }) => defaultText(column)],
      ...sizeColumns<ListedColumn>((part, { column }) =>
        describeColumns(part).find(({ name }) => name === column.name),
      ),
      comment: ['String', ({ column }) => column.comment ?? ''],
      is_in_partition_key: ['UInt8', isInKey(({ partitionBy }) => partitionBy)],
      is_in_sorting_key: ['UInt8', isInKey(({ orderBy, primaryKey }) => orderBy?.expression ?? primaryKey)],
      is_in_primary_key: ['UInt8', isInKey(({ orderBy, primaryKey }) => primaryKey ?? orderBy?.expression)],
      is_in_sampling_key: ['UInt8', isInKey(({ sampleBy }) => sampleBy)],
      compression_codec: ['String', ({ column }) => (column.codecs ? `CODEC(${codecText(column.codecs)})` : '')],
      ...TYPE_FACTS,
      serialization_hint: ['Nullable(String)', serializationHint],
      statistics: [
        'String',
        ({ column, definition }) => (definition ? declaredStatisticsText(column, definition) : ''),
      ],
      column: ['String', ({ column }) => column.name, 'hidden'],
    },
    async (context) =>
      (await list(context))
        .flatMap(
          (table) =>
            table.definition?.columns.map((column, place) => ({ ...table, column, position: place + 1 })) ?? [],
        )
        .filter(isVisible),
  );

type ListedIndex = ListedTable & { readonly index: IndexDefinition };

export const skippingIndexes: OwnTable = ownTable<ListedIndex>(
  {
    database: ['String', ({ entry }) => entry.name.database],
    table: ['String', ({ entry }) => entry.name.name],
    name: ['String', ({ index }) => index.name],
    type: ['String', ({ index }) => index.type.name],
    type_full: ['String', ({ index }) => (index.type.args.length > 0 ? formatExpression(index.type) : index.type.name)],
    expr: ['String', ({ index }) => keyExpressions(index.expression).map(formatExpression).join(', ')],
    creation: ["Enum8('Explicit' = 0, 'Implicit' = 1)", () => 0],
    granularity: ['UInt64', ({ index }) => index.granularity],
    ...sizeColumns<ListedIndex>((part, { index }) => skipIndexSizes(part, index.name)),
  },
  async (context) =>
    (await listTables(context)).flatMap((table) =>
      table.definition?.kind === 'createTable' ? table.definition.indexes.map((index) => ({ ...table, index })) : [],
    ),
);

const listProjections = fromEachTable(({ definition, storage }) =>
  definition.projections.map((projection) => ({
    ...projection,
    schema: storage.schema.projections?.find(({ name }) => name === projection.name)?.schema,
  })),
);

export const projections: OwnTable = ownTable<Awaited<ReturnType<typeof listProjections>>[number]>(
  {
    ...TABLE_COLUMNS,
    name: ['String', ({ name }) => name],
    type: ["Enum8('Normal' = 0, 'Aggregate' = 1)", ({ query }) => Number(query.orderBy.length === 0)],
    sorting_key: [
      'Array(String)',
      ({ query, schema }) =>
        schema?.engine
          ? (schema.sortingKey?.fields ?? []).map(({ name }) => name)
          : query.orderBy.flatMap(({ expression }) => keyExpressions(expression)).map(columnName),
    ],
    query: [
      'String',
      ({ query }) => {
        const order = query.orderBy.flatMap(({ expression }) => keyExpressions(expression)).map(formatExpression);
        const text = formatStatement({ kind: 'query', query: { ...query, orderBy: [] } }, { oneLine: true });
        return order.length > 0 ? `${text} ORDER BY ${order.join(', ')}` : text;
      },
    ],
    settings: ['Map(String, String)', () => []],
  },
  listProjections,
);
