// How much memory granules take once they are read.
import type { Granules } from '@mt/marks';
import { DEFAULT_PART_SETTINGS, describeColumns, type Part } from '@mt/part';
import { granuleRowsOf, type TableSchema } from '../schema.js';
import { decodedBytes } from '../write/part-options.js';

/** A merge holds a granule of each source, what is left of the one before, and a copy of both. */
export const MERGE_COPIES = 3;

const totals = new WeakMap<Part, number>();
const columnSizes = new WeakMap<Part, ReadonlyMap<string, number>>();

export function dataBytesOf(part: Part): number {
  if (!totals.has(part)) totals.set(part, decodedBytes([part], '.bin'));
  return totals.get(part) as number;
}

/** The share of a part's data that some columns have. A subcolumn counts as its column. */
function shareOf(part: Part, names: readonly string[] | undefined): number {
  if (!names || part.format === 'Compact') return 1;
  if (!columnSizes.has(part))
    columnSizes.set(
      part,
      new Map(describeColumns(part).map(({ name, uncompressedBytes }) => [name, uncompressedBytes])),
    );
  const sizes = columnSizes.get(part) as ReadonlyMap<string, number>;
  const sizeOf = (name: string): number =>
    sizes.get(name) ?? (name.includes('.') ? sizeOf(name.slice(0, name.lastIndexOf('.'))) : 0);
  return Math.min(names.reduce((total, name) => total + sizeOf(name), 0) / (dataBytesOf(part) || 1), 1);
}

export function columnBytesOf(part: Part, names: readonly string[]): number {
  return dataBytesOf(part) * shareOf(part, names);
}

/** The size of a part's average granule, in some columns or in all. */
export function granuleBytesOf(schema: TableSchema, part: Part, names?: readonly string[]): number {
  const totalBytes = dataBytesOf(part);
  const ofFullGranule = (totalBytes * granuleRowsOf(schema)) / (part.rowCount || 1);
  return Math.min(totalBytes, ofFullGranule, maxGranuleBytes(schema)) * shareOf(part, names);
}

function maxGranuleBytes({ settings }: TableSchema): number {
  return Number(settings?.index_granularity_bytes ?? DEFAULT_PART_SETTINGS.indexGranularityBytes) || Infinity;
}

/** Estimates each granule of a part. One that is short of rows was ended by its size, whatever the average is. */
export function granuleSizer(
  schema: TableSchema,
  part: Part,
  { starts, count }: Granules,
  names?: readonly string[],
): (granule: number) => number {
  const totalBytes = dataBytesOf(part);
  const share = shareOf(part, names);
  const fullRows = granuleRowsOf(schema);
  const cappedBytes = Math.min(maxGranuleBytes(schema), totalBytes);
  return (granule) => {
    const rowCount = starts[granule + 1] - starts[granule];
    const isCapped = rowCount * 2 < fullRows && granule < count - 1 && cappedBytes < totalBytes;
    return Math.max((totalBytes * rowCount) / part.rowCount, isCapped ? cappedBytes : 0) * share;
  };
}
