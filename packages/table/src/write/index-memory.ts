// Some indexes are built whole in memory, which bounds the parts that can be written.
import { isRowIndex } from '@mt/skip';
import { granuleRowsOf, type TableSchema } from '../schema.js';

/** About the most that a schema's indexes hold while a part of so many rows is written. */
export function indexBuildBytes(schema: TableSchema, rowCount: number): number {
  let sizeBytes = 0;
  for (const { index, granularity } of schema.skipIndexes ?? []) {
    const entryRows = Math.min(rowCount, granularity * granuleRowsOf(schema));
    if (isRowIndex(index)) sizeBytes += entryRows * (index.buildBytesPerRow ?? 0);
  }
  return sizeBytes;
}

/** The most rows that a part may have, if its indexes are to be built within `limitBytes`. */
export function maxIndexedRows(schema: TableSchema, limitBytes: number): number {
  return indexBuildBytes(schema, Infinity) <= limitBytes ? Infinity : limitBytes / indexBuildBytes(schema, 1);
}
