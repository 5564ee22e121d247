import { encodeUtf8, escapeFileName, toHex } from '@mt/bytes';
import { sipHash128 } from '@mt/kernels';
import type { MarkExtension } from '@mt/marks';

export const COUNT_FILE = 'count.txt';
export const PARTITION_FILE = 'partition.dat';
export const PRIMARY_FILE = 'primary.idx';
export const COMPRESSED_PRIMARY_FILE = 'primary.cidx';
export const DEFAULT_CODEC_FILE = 'default_compression_codec.txt';
export const METADATA_VERSION_FILE = 'metadata_version.txt';
/** The name, without its extension, of the data and the marks of a Compact part. */
export const COMPACT_STEM = 'data';

/** ClickHouse's `max_file_name_length`. */
const MAX_STEM_LENGTH = 127;

function hashedStem(stem: string): string {
  return toHex(sipHash128(encodeUtf8(stem)).reverse());
}

/** The name, without its extension, to write a file under: a long one is replaced by its hash. */
export function stemToWrite(stem: string): string {
  return stem.length > MAX_STEM_LENGTH ? hashedStem(stem) : stem;
}

/** The name that a file was written under. The limit on its length is a setting, so both are tried. */
export function findStem(files: { has(name: string): boolean }, stem: string, extension: string): string | undefined {
  if (files.has(stem + extension)) return stem;
  const hashed = hashedStem(stem);
  return files.has(hashed + extension) ? hashed : undefined;
}

export function minMaxStem(column: string): string {
  return `minmax_${escapeFileName(column)}`;
}

export function skipIndexStem(name: string): string {
  return `skp_idx_${escapeFileName(name)}`;
}

/** The name that a file of an index was written under. Before `escape_index_filenames`, the index's was used as it is. */
export function findIndexStem(
  files: { has(name: string): boolean },
  name: string,
  suffix: string,
  extension: string,
): string | undefined {
  return (
    findStem(files, skipIndexStem(name) + suffix, extension) ?? findStem(files, `skp_idx_${name}${suffix}`, extension)
  );
}

/** The stems of all that an index has in a part, by the suffixes that ClickHouse's indexes use and any others given. */
export function indexFilesOf(
  files: { has(name: string): boolean },
  name: string,
  streams: readonly { readonly suffix: string }[] = [],
): { stem: string; extension: string }[] {
  const suffixes = new Set(['', '.dct', '.pst', '.pos', ...streams.map(({ suffix }) => suffix)]);
  return [...suffixes].flatMap((suffix) =>
    ['.idx', '.idx2'].flatMap((extension) => {
      const stem = findStem(files, skipIndexStem(name) + suffix, extension);
      return stem === undefined ? [] : [{ stem, extension }];
    }),
  );
}

/** A skip index's marks take the part's extension, but always hold one position each. */
export function skipMarksFormat(extension: MarkExtension): MarkExtension {
  return extension.replace(/[34]$/, '2') as MarkExtension;
}
