import { decodeUtf8, encodeLatin1 } from '@mt/bytes';
import { textFormatter, tupleType, type Value } from '@mt/columns';
import type { PartFacts, TableSchema } from '@mt/table';
import type { StatementContext } from '../statement-context.js';
import { MergeTreeTable } from '../tables/merge-tree/table.js';
import type { QualifiedName } from '../tables/table-engine.js';
import { listingTable, type SystemTable } from './system-table.js';

interface ListedPart extends PartFacts {
  readonly table: QualifiedName;
  readonly schema: TableSchema;
}

/** A table that cannot be opened has no parts to list, and must not hide those of the others. */
async function listParts({ instance }: StatementContext): Promise<ListedPart[]> {
  const parts: ListedPart[] = [];
  for (const entry of await instance.catalog.tables()) {
    const table = await entry.open().catch(() => undefined);
    if (!(table instanceof MergeTreeTable)) continue;
    for (const facts of await table.storage.parts())
      parts.push({ ...facts, table: entry.name, schema: table.storage.schema });
  }
  return parts;
}

function partitionText({ schema, contents, partitionId }: ListedPart): string {
  const types = schema.partitionKey?.fields.map(({ type }) => type) ?? [];
  const values = contents?.partition;
  if (types.length === 0 || !values) return types.length === 0 ? 'tuple()' : partitionId;
  const [type, value] = types.length === 1 ? [types[0], values[0]] : [tupleType(types), values];
  return value === null ? 'ᴺᵁᴸᴸ' : decodeUtf8(encodeLatin1(textFormatter(type, schema.timeZone ?? 'UTC')(value)));
}

/** A bound of the partition key's column of that type, if it has just one. */
function timeBound({ schema, contents }: ListedPart, kind: 'Date' | 'DateTime', side: 0 | 1): Value {
  const kinds =
    schema.partitionKey?.inputs.map((input) => schema.columns.find(({ name }) => name === input)?.type.kind) ?? [];
  const place = kinds.indexOf(kind);
  return (place === kinds.lastIndexOf(kind) ? contents?.bounds?.[place]?.[side] : undefined) ?? 0;
}

export const parts: SystemTable = listingTable<ListedPart>(
  {
    partition: ['String', partitionText],
    name: ['String', (part) => part.name],
    part_type: ['String', (part) => part.contents?.format ?? 'Unknown'],
    active: ['UInt8', (part) => part.active],
    marks: ['UInt64', (part) => part.contents?.markCount ?? 0],
    rows: ['UInt64', (part) => part.contents?.rowCount ?? 0],
    bytes_on_disk: ['UInt64', (part) => part.contents?.sizeBytes ?? 0],
    data_compressed_bytes: ['UInt64', (part) => part.contents?.compressedBytes ?? 0],
    data_uncompressed_bytes: ['UInt64', (part) => part.contents?.uncompressedBytes ?? 0],
    modification_time: ['DateTime', (part) => Math.floor(part.modifiedAt / 1000)],
    min_date: ['Date', (part) => timeBound(part, 'Date', 0)],
    max_date: ['Date', (part) => timeBound(part, 'Date', 1)],
    min_time: ['DateTime', (part) => timeBound(part, 'DateTime', 0)],
    max_time: ['DateTime', (part) => timeBound(part, 'DateTime', 1)],
    partition_id: ['String', (part) => part.partitionId],
    min_block_number: ['Int64', (part) => part.minBlock],
    max_block_number: ['Int64', (part) => part.maxBlock],
    level: ['UInt32', (part) => part.level],
    data_version: ['UInt64', (part) => part.dataVersion],
    database: ['String', (part) => part.table.database],
    table: ['String', (part) => part.table.name],
    engine: ['String', (part) => part.schema.engine ?? 'MergeTree'],
    disk_name: ['String', () => 'default'],
    path: ['String', (part) => `${part.location}/`],
    has_lightweight_delete: ['UInt8', (part) => part.contents?.hasDeletedRows ?? false],
    bytes: ['UInt64', (part) => part.contents?.sizeBytes ?? 0, 'hidden'],
    part_name: ['String', (part) => part.name, 'hidden'],
  },
  listParts,
);
