import type { Field, Value } from '@mt/columns';
import type { PartName } from '@mt/part';
import { ROW_EXISTS } from '../scan/batches.js';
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
  readonly partition?: readonly Value[];
  /** For each input of the partition key. */
  readonly bounds?: readonly Bounds[];
}

/** A row of `system.parts`. A part that cannot be loaded has an `error` in place of its `contents`. */
export interface PartFacts extends PartName {
  readonly name: string;
  readonly location: string;
  /** False for a part that another has replaced, but that is still on disk. */
  readonly active: boolean;
  readonly dataVersion: number;
  /** Milliseconds since 1970. */
  readonly modifiedAt: number;
  readonly contents?: PartContents;
  readonly error?: unknown;
}

async function contentsOf(part: TablePart): Promise<PartContents> {
  const { format, rowCount, fields, sizeBytes, checksums } = await part.metadata();
  const { count, hasFinalMark } = await part.granules();
  const data = [...checksums].filter(([name]) => name.endsWith('.bin')).map(([, checksum]) => checksum);
  return {
    format,
    rowCount,
    hasDeletedRows: fields.some(({ name }) => name === ROW_EXISTS),
    markCount: count + Number(hasFinalMark),
    fields,
    sizeBytes,
    compressedBytes: data.reduce((total, file) => total + file.sizeBytes, 0),
    uncompressedBytes: data.reduce((total, file) => total + (file.decoded ?? file).sizeBytes, 0),
    partition: await part.partition(),
    bounds: await part.bounds(),
  };
}

export async function factsOf(part: TablePart, active: boolean): Promise<PartFacts> {
  const { name, address, folder } = part;
  const facts = {
    ...name,
    name: address.name,
    location: folder.location,
    active,
    dataVersion: dataVersionOf(name),
    modifiedAt: await part.modifiedAt(),
  };
  return contentsOf(part).then(
    (contents) => ({ ...facts, contents }),
    (error) => ({ ...facts, error }),
  );
}
