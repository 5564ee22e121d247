import { MergeTreeError, spellingHint } from '@mt/bytes';

/** The settings that shape a part's files, each named after ClickHouse's table setting. */
export interface PartSettings {
  readonly indexGranularity: number;
  /** With 0, every granule has `indexGranularity` rows, and the part is Wide. */
  readonly indexGranularityBytes: number;
  readonly minBytesForWidePart: number;
  readonly minRowsForWidePart: number;
  readonly minCompressBlockSize: number;
  readonly maxCompressBlockSize: number;
  /** For columns that declare no codec, and for skip indexes. */
  readonly defaultCompressionCodec: string;
  readonly compressMarks: boolean;
  readonly marksCompressionCodec: string;
  readonly compressPrimaryKey: boolean;
  readonly primaryKeyCompressionCodec: string;
  readonly writeMarksForSubstreamsInCompactParts: boolean;
  readonly serializationInfoVersion: 'with_types' | 'basic';
  readonly stringSerializationVersion: 'with_size_stream' | 'single_stream';
  readonly propagateTypesSerializationVersionsToNestedTypes: boolean;
  /** A column is sparse if its share of defaults is above this. With 1, none is. */
  readonly ratioOfDefaultsForSparseSerialization: number;
  /** Whether array columns named `n.x` and `n.y` must have equal lengths, and store them once. */
  readonly shareNestedOffsets: boolean;
  /** Whether the names of a Variant's types are escaped in those of its files. */
  readonly escapeVariantSubcolumnFilenames: boolean;
  /** In a merge, the most paths of a JSON that get streams of their own, if that is less than the type allows. */
  readonly mergeMaxDynamicSubcolumnsInWidePart: string;
  readonly mergeMaxDynamicSubcolumnsInCompactPart: string;
}

/** Those of ClickHouse 26.7. */
export const DEFAULT_PART_SETTINGS: PartSettings = {
  indexGranularity: 8192,
  indexGranularityBytes: 10485760,
  minBytesForWidePart: 10485760,
  minRowsForWidePart: 0,
  minCompressBlockSize: 65536,
  maxCompressBlockSize: 1048576,
  defaultCompressionCodec: 'LZ4',
  compressMarks: true,
  marksCompressionCodec: 'ZSTD(3)',
  compressPrimaryKey: true,
  primaryKeyCompressionCodec: 'ZSTD(3)',
  writeMarksForSubstreamsInCompactParts: true,
  serializationInfoVersion: 'with_types',
  stringSerializationVersion: 'with_size_stream',
  propagateTypesSerializationVersionsToNestedTypes: true,
  ratioOfDefaultsForSparseSerialization: 0.9375,
  shareNestedOffsets: true,
  escapeVariantSubcolumnFilenames: true,
  mergeMaxDynamicSubcolumnsInWidePart: 'auto',
  mergeMaxDynamicSubcolumnsInCompactPart: 'auto',
};

export function requirePositive(what: string, value: number): void {
  if (Number.isInteger(value) && value > 0) return;
  throw new MergeTreeError('BAD_ARGUMENTS', `${what} must be a positive integer, found ${value}`);
}

export function resolveSettings(given: Partial<PartSettings> = {}): PartSettings {
  const names = Object.keys(DEFAULT_PART_SETTINGS);
  const unknown = Object.keys(given).find((name) => !names.includes(name));
  if (unknown)
    throw new MergeTreeError('UNKNOWN_SETTING', `Unknown part setting ${unknown}${spellingHint(unknown, names)}`);
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const settings = { ...DEFAULT_PART_SETTINGS, ...Object.fromEntries(entries) };
  requirePositive('index_granularity', settings.indexGranularity);
  requirePositive('max_compress_block_size', settings.maxCompressBlockSize);
  return settings;
}
