// `system.parts`, and the tables that list what is inside each part.

import { decodeUtf8, encodeLatin1 } from '@mt/bytes';
import { type DataType, defaultValue, textFormatter, tupleType, types, type Value } from '@mt/columns';
import { describeColumns, projectionFolder, type StoredColumn } from '@mt/part';
import type { PartContents, PartFacts, TtlInfo } from '@mt/table';
import type { StatementContext } from '../context/statement-context.js';
import { secondsOf } from '../output/cells.js';
import type { SystemColumns } from '../plugins/listing-table.js';
import { defaultText, engineNameOf } from '../syntax/definition.js';
import { fromEachTable, type OfTable, TABLE_COLUMNS } from './each-table.js';
import { type OwnTable, ownTable } from './own-table.js';
import { storedStatisticsColumns } from './statistics.js';

type ListedPart = OfTable<PartFacts>;

const listParts = fromEachTable(({ storage }) => storage.parts());
const LAST_DATE_TIME = 2 ** 32 - 1;

function partitionText({ table, contents, partitionId }: ListedPart): string {
  const { partitionKey, timeZone = 'UTC' } = table.storage.schema;
  const keyTypes = partitionKey?.fields.map(({ type }) => type) ?? [];
  const values = contents?.partition;
  if (keyTypes.length === 0 || !values) return keyTypes.length === 0 ? 'tuple()' : partitionId;
  const [type, value] = keyTypes.length === 1 ? [keyTypes[0], values[0]] : [tupleType(keyTypes), values];
  return value === null ? 'ᴺᵁᴸᴸ' : decodeUtf8(encodeLatin1(textFormatter(type, timeZone)(value)));
}

/** A bound of the partition key's column of dates, or of times, if it has just one. */
function timeBound({ table, contents }: ListedPart, kind: 'Date' | 'DateTime', side: 0 | 1): Value {
  const { partitionKey, columns } = table.storage.schema;
  const inputTypes = partitionKey?.inputs.map((input) => columns.find(({ name }) => name === input)?.type) ?? [];
  const fits = (type: DataType | undefined): boolean => type?.kind === kind || type?.kind === `${kind}64`;
  const place = inputTypes.findIndex(fits);
  const type = inputTypes[place];
  const bound = contents?.bounds?.[place]?.[side];
  if (place !== inputTypes.findLastIndex(fits) || bound === undefined) return 0;
  return type?.kind === 'DateTime64' ? Number((bound as bigint) / 10n ** BigInt(type.scale)) : bound;
}

function fileBytes(pattern: RegExp, size: 'stored' | 'decoded' = 'stored'): (part: ListedPart) => number {
  return ({ contents }) =>
    [...(contents?.metadata.checksums ?? [])].reduce(
      (total, [name, file]) =>
        total + (pattern.test(name) ? ((size === 'decoded' && file.decoded) || file).sizeBytes : 0),
      0,
    );
}

const ttlInfosIn = ({ contents }: ListedPart, section: TtlInfo['section']): TtlInfo[] =>
  contents?.ttlInfos.filter((info) => info.section === section) ?? [];
const asDateTime = (seconds = 0): number => Math.max(0, Math.min(seconds, LAST_DATE_TIME));

function ttlColumns(prefix: string, section: TtlInfo['section']): SystemColumns<ListedPart> {
  return {
    [`${prefix}_ttl_info.expression`]: ['Array(String)', (part) => ttlInfosIn(part, section).map(({ name }) => name)],
    [`${prefix}_ttl_info.min`]: [
      'Array(DateTime)',
      (part) => ttlInfosIn(part, section).map(({ min }) => asDateTime(min)),
    ],
    [`${prefix}_ttl_info.max`]: [
      'Array(DateTime)',
      (part) => ttlInfosIn(part, section).map(({ max }) => asDateTime(max)),
    ],
  };
}

const marksBytes = fileBytes(/^(?!skp_idx_).*\.c?mrk\d?$/);

const PART_COLUMNS: SystemColumns<ListedPart> = {
  partition: ['String', partitionText],
  name: ['String', (part) => part.name],
  uuid: ['UUID', () => defaultValue(types.UUID)],
  part_type: ['String', (part) => part.contents?.format ?? 'Unknown'],
  active: ['UInt8', (part) => part.active],
  marks: ['UInt64', (part) => part.contents?.markCount ?? 0],
  rows: ['UInt64', (part) => part.contents?.rowCount ?? 0],
  bytes_on_disk: ['UInt64', (part) => part.contents?.sizeBytes ?? 0],
  data_compressed_bytes: ['UInt64', (part) => part.contents?.compressedBytes ?? 0],
  data_uncompressed_bytes: ['UInt64', (part) => part.contents?.uncompressedBytes ?? 0],
  marks_bytes: ['UInt64', marksBytes],
  modification_time: ['DateTime', (part) => secondsOf(part.modifiedAt)],
  min_date: ['Date', (part) => timeBound(part, 'Date', 0)],
  max_date: ['Date', (part) => timeBound(part, 'Date', 1)],
  min_time: ['DateTime', (part) => timeBound(part, 'DateTime', 0)],
  max_time: ['DateTime', (part) => timeBound(part, 'DateTime', 1)],
  partition_id: ['String', (part) => part.partitionId],
  min_block_number: ['Int64', (part) => part.minBlock],
  max_block_number: ['Int64', (part) => part.maxBlock],
  level: ['UInt32', (part) => part.level],
  data_version: ['UInt64', (part) => part.dataVersion],
  ...TABLE_COLUMNS,
  engine: ['String', (part) => engineNameOf(part.table.definition)],
  disk_name: ['String', ({ disk }) => disk],
  path: ['String', (part) => `${part.location}/`],
  bytes: ['UInt64', (part) => part.contents?.sizeBytes ?? 0, 'hidden'],
  marks_size: ['UInt64', marksBytes, 'hidden'],
  _state: ['String', (part) => (part.active ? 'Active' : 'Outdated'), 'hidden'],
  part_name: ['String', (part) => part.name, 'hidden'],
};

export const parts: OwnTable = ownTable<ListedPart>(
  {
    ...PART_COLUMNS,
    files: ['UInt64', (part) => part.contents?.metadata.checksums.size ?? 0],
    primary_key_size: ['UInt64', fileBytes(/^primary\.c?idx$/)],
    secondary_indices_compressed_bytes: ['UInt64', fileBytes(/^skp_idx_.*\.idx2?$/)],
    secondary_indices_uncompressed_bytes: ['UInt64', fileBytes(/^skp_idx_.*\.idx2?$/, 'decoded')],
    secondary_indices_marks_bytes: ['UInt64', fileBytes(/^skp_idx_.*\.c?mrk\d?$/)],
    delete_ttl_info_min: ['DateTime', (part) => asDateTime(ttlInfosIn(part, 'table')[0]?.min)],
    delete_ttl_info_max: ['DateTime', (part) => asDateTime(ttlInfosIn(part, 'table')[0]?.max)],
    ...ttlColumns('move', 'moves'),
    default_compression_codec: ['String', async (part) => (await part.contents?.defaultCodec()) ?? 'LZ4'],
    ...ttlColumns('recompression', 'recompression'),
    ...ttlColumns('group_by', 'group_by'),
    ...ttlColumns('rows_where', 'rows_where'),
    projections: ['Array(String)', (part) => [...(part.contents?.projections.keys() ?? [])]],
    has_lightweight_delete: ['UInt8', (part) => part.contents?.hasDeletedRows ?? false],
  },
  listParts,
);

type ListedProjection = ListedPart & { readonly parent: ListedPart; readonly parentContents: PartContents };

async function listProjections(context: StatementContext): Promise<ListedProjection[]> {
  return (await listParts(context)).flatMap((parent) =>
    [...(parent.contents?.projections ?? [])].map(([name, contents]) => ({
      ...parent,
      name,
      location: `${parent.location}/${projectionFolder(name)}`,
      contents: { ...contents, partition: parent.contents?.partition },
      parent,
      parentContents: parent.contents as PartContents,
    })),
  );
}

const PROJECTION_COLUMNS: SystemColumns<ListedProjection> = {
  ...PART_COLUMNS,
  parent_name: ['String', ({ parent }) => parent.name],
  parent_part_type: ['String', ({ parentContents }) => parentContents.format],
  parent_marks: ['UInt64', ({ parentContents }) => parentContents.markCount],
  parent_rows: ['UInt64', ({ parentContents }) => parentContents.rowCount],
  parent_bytes_on_disk: ['UInt64', ({ parentContents }) => parentContents.sizeBytes],
};

export const projectionParts: OwnTable = ownTable(PROJECTION_COLUMNS, listProjections);

type ListedColumn = ListedPart & { readonly column: StoredColumn; readonly position: number };

function withColumns<Listed extends ListedPart>(listed: readonly Listed[]): (Listed & ListedColumn)[] {
  return listed.flatMap((part) =>
    (part.contents ? describeColumns(part.contents.metadata) : []).map((column, place) => ({
      ...part,
      column,
      position: place + 1,
    })),
  );
}

const declared = ({ table, column }: ListedColumn) => table.definition.columns.find(({ name }) => name === column.name);
const columnTtl = (listed: ListedColumn, side: 'min' | 'max'): number | null => {
  const info = ttlInfosIn(listed, 'columns').find(({ name }) => name === listed.column.name);
  return info ? asDateTime(info[side]) : null;
};

const COLUMN_COLUMNS: SystemColumns<ListedColumn> = {
  column: ['String', ({ column }) => column.name],
  type: ['String', ({ column }) => column.type.name],
  column_position: ['UInt64', ({ position }) => position],
  default_kind: ['String', (listed) => declared(listed)?.default?.kind.toUpperCase() ?? ''],
  default_expression: ['String', (listed) => defaultText(declared(listed) ?? { name: '' })],
  column_bytes_on_disk: ['UInt64', ({ column }) => column.compressedBytes + column.marksBytes],
  column_data_compressed_bytes: ['UInt64', ({ column }) => column.compressedBytes],
  column_data_uncompressed_bytes: ['UInt64', ({ column }) => column.uncompressedBytes],
  column_marks_bytes: ['UInt64', ({ column }) => column.marksBytes],
  column_ttl_min: ['Nullable(DateTime)', (listed) => columnTtl(listed, 'min')],
  column_ttl_max: ['Nullable(DateTime)', (listed) => columnTtl(listed, 'max')],
  serialization_kind: ['String', ({ column }) => column.sparsity?.kind ?? 'Default'],
  'subcolumns.names': ['Array(String)', ({ column }) => column.subcolumns.map(({ name }) => name)],
  'subcolumns.types': ['Array(String)', ({ column }) => column.subcolumns.map(({ type }) => type.name)],
  'subcolumns.serializations': [
    'Array(String)',
    ({ column }) => column.subcolumns.map(({ isSparse }) => (isSparse ? 'Sparse' : 'Default')),
  ],
  substreams: ['Array(String)', ({ column }) => column.streams],
  filenames: ['Array(String)', ({ column }) => column.fileNames],
};

const STATISTICS_COLUMNS = storedStatisticsColumns<ListedColumn>(async ({ contents, column }) =>
  (await contents?.statistics())?.find(({ name }) => name === column.name),
);

export const partsColumns: OwnTable = ownTable<ListedColumn>(
  { ...PART_COLUMNS, ...COLUMN_COLUMNS, ...STATISTICS_COLUMNS },
  async (context) => withColumns(await listParts(context)),
);

export const projectionPartsColumns: OwnTable = ownTable<ListedProjection & ListedColumn>(
  { ...PROJECTION_COLUMNS, ...COLUMN_COLUMNS },
  async (context) => withColumns(await listProjections(context)),
);
