// What a part's metadata says of each of its columns and skip indexes.
import type { Field } from '@mt/columns';
import type { Part } from '../part.js';
import { storedLayout } from '../read/stored-layout.js';
import { streamsOf } from '../streams/layout.js';
import { findStem, skipIndexStem } from './file-names.js';
import type { Sparsity } from './serialization.js';

export interface StoredSizes {
  readonly compressedBytes: number;
  readonly uncompressedBytes: number;
  readonly marksBytes: number;
}

/** The columns of a Compact part share one file, so they have no sizes or files of their own. */
export interface StoredColumn extends Field, StoredSizes {
  readonly sparsity: Sparsity | undefined;
  readonly streams: readonly string[];
  /** Without extensions. */
  readonly fileNames: readonly string[];
}

function sizesOf({ checksums, markExtension }: Part, stems: readonly string[], extension: string): StoredSizes {
  const sizes = { compressedBytes: 0, uncompressedBytes: 0, marksBytes: 0 };
  for (const stem of stems) {
    const data = checksums.get(stem + extension);
    sizes.compressedBytes += data?.sizeBytes ?? 0;
    sizes.uncompressedBytes += (data?.decoded ?? data)?.sizeBytes ?? 0;
    sizes.marksBytes += checksums.get(`${stem}.${markExtension}`)?.sizeBytes ?? 0;
  }
  return sizes;
}

export function describeColumns(part: Part): StoredColumn[] {
  return part.fields.map(({ name, type }, index) => {
    const streams = streamsOf(storedLayout(part, index)).map((stream) => stream.name);
    const fileNames =
      part.format === 'Wide' ? streams.flatMap((stream) => findStem(part.checksums, stream, '.bin') ?? []) : [];
    return {
      name,
      type,
      sparsity: part.serialization.columns.get(name),
      streams,
      fileNames,
      ...sizesOf(part, fileNames, '.bin'),
    };
  });
}

export function skipIndexSizes(part: Part, name: string): StoredSizes {
  const extension = findStem(part.checksums, skipIndexStem(name), '.idx2') ? '.idx2' : '.idx';
  return sizesOf(part, [findStem(part.checksums, skipIndexStem(name), extension) ?? []].flat(), extension);
}
