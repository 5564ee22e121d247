import type { SettingTable, SettingValues } from './settings.js';

export const TABLE_SETTINGS: SettingTable<SettingValues> = {
  noun: 'table setting',
  honoured: {
    index_granularity: 8192,
    index_granularity_bytes: 10485760,
    min_bytes_for_wide_part: 10485760,
    min_rows_for_wide_part: 0,
    min_compress_block_size: 0,
    max_compress_block_size: 0,
    compress_marks: true,
    compress_primary_key: true,
    marks_compression_codec: 'ZSTD(3)',
    primary_key_compression_codec: 'ZSTD(3)',
    write_marks_for_substreams_in_compact_parts: true,
    serialization_info_version: 'with_types',
    string_serialization_version: 'with_size_stream',
    propagate_types_serialization_versions_to_nested_types: true,
    ratio_of_defaults_for_sparse_serialization: 0.9375,
    allow_nullable_key: false,
  },
  // Every write is synced, whatever these say.
  ignored: new Set([
    'fsync_after_insert',
    'fsync_part_directory',
    'min_rows_to_fsync_after_merge',
    'allow_experimental_reverse_key',
  ]),
};
