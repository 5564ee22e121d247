import { decodeUtf8, readWholeFile } from '@mt/bytes';
import type { Field, Value } from '@mt/columns';
import { type ColumnStatistics, type Part, type PartName, readStatistics } from '@mt/part';
import { lazily } from '../lazily.js';
import { isMissing } from '../missing.js';
import { ROW_EXISTS } from '../scan/virtual-columns.js';
import type { TableSchema } from '../schema.js';
import type { SchemaVersion } from '../schema-version.js';
import type { TtlInfos } from '../ttl/infos.js';
import { dataVersionOf } from './listing.js';
import type { Bounds, TablePart } from './table-part.js';

/** What the files of a part say of it. */
export interface PartContents {
  readonly format: 'Wide' | 'Compact';
  /** Deleted rows count too. */
  readonly rowCount: number;
  readonly hasDeletedRows: boolean;
  /** With the final mark, as in `system.parts`. */
  readonly markCount: number;
  readonly fields: readonly Field[];
  readonly sizeBytes: number;
  /** The sizes of the columns' data, without marks or indexes. */
  readonly compressedBytes: number;
  readonly uncompressedBytes: number;
  readonly metadata: Part;
  readonly ttlInfos: TtlInfos;
  readonly projections: ReadonlyMap<string, PartContents>;
  /** Such as `ZSTD(1)`. */
  defaultCodec(): Promise<string | undefined>;
  statistics(): Promise<readonly ColumnStatistics[]>;
  readonly partition?: readonly Value[];
  /** For each input of the partition key. */
  readonly bounds?: readonly Bounds[];
}

/** A row of `system.parts`. A part that cannot be loaded has an `error` in place of its `contents`. */
export interface PartFacts extends PartName {
  readonly name: string;
  readonly location: string;
  readonly disk: string;
  /** False for a part that another has replaced, but that is still on disk. */
  readonly active: boolean;
  readonly dataVersion: number;
  /** Milliseconds since 1970. */
  readonly modifiedAt: number;
  readonly contents?: PartContents;
  readonly error?: unknown;
}

export async function readDefaultCodec({ folder }: TablePart): Promise<string | undefined> {
  const bytes = await readWholeFile(folder, 'default_compression_codec.txt').catch((error) =>
    isMissing(error) ? undefined : Promise.reject(error),
  );
  return bytes && /^CODEC\((.*)\)/.exec(decodeUtf8(bytes))?.[1];
}

async function contentsOf(schema: TableSchema, part: TablePart): Promise<PartContents> {
  const metadata = await part.metadata();
  const { format, rowCount, fields, sizeBytes, checksums } = metadata;
  const projections = new Map<string, PartContents>();
  for (const projection of schema.projections ?? []) {
    const inner = await part.projection(projection);
    if (inner) projections.set(projection.name, await contentsOf(projection.schema, inner));
  }
  const { count, hasFinalMark } = await part.granules();
  const data = [...checksums].filter(([name]) => name.endsWith('.bin')).map(([, checksum]) => checksum);
  return {
    format,
    rowCount,
    hasDeletedRows: fields.some(({ name }) => name === ROW_EXISTS.name),
    markCount: count + Number(hasFinalMark),
    fields,
    sizeBytes,
    compressedBytes: data.reduce((total, file) => total + file.sizeBytes, 0),
    uncompressedBytes: data.reduce((total, file) => total + (file.decoded ?? file).sizeBytes, 0),
    metadata,
    ttlInfos: await part.ttlInfos(),
    projections,
    defaultCodec: () => readDefaultCodec(part),
    statistics: lazily(() => readStatistics(part.folder, metadata, { codecs: schema.codecs })),
    partition: await part.partition(),
    bounds: await part.bounds(),
  };
}

export async function factsOf(
  { store: { schema }, placement }: SchemaVersion,
  part: TablePart,
  active: boolean,
): Promise<PartFacts> {
  const { name, address, folder } = part;
  const facts = {
    ...name,
    name: address.name,
    location: folder.location,
    disk: placement.diskOf(address.folderName),
    active,
    dataVersion: dataVersionOf(name),
    modifiedAt: part.publishedAt ?? (await part.modifiedAt()),
  };
  return contentsOf(schema, part).then(
    (contents) => ({ ...facts, contents }),
    (error) => {
      // Running out of descriptors says nothing about the part, and listing it as empty would be a wrong answer.
      if (['EMFILE', 'ENFILE'].includes(error.cause?.code)) throw error;
      return { ...facts, error };
    },
  );
}
