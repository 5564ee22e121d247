import { KNOWN_TABLE_SETTINGS } from './known-settings.js';
import { namePatterns, type SettingTable, type SettingValues, settingNumber } from './settings.js';

/** These would change results, or the names by which ClickHouse looks for a part's files. */
const REFUSED = namePatterns(`
  share_nested_offsets escape_index_filenames table_disk table_readonly allow_tuple_element_aggregation
  add_implicit_sign_column_constraint_for_collapsing_engine enable_replacing_merge_with_cleanup_*
`);

const MAP_VERSIONS = ['basic', 'with_buckets'];

const CHOICES: Readonly<Record<string, readonly string[]>> = {
  serialization_info_version: ['basic', 'with_types'],
  string_serialization_version: ['single_stream', 'with_size_stream'],
  nullable_serialization_version: ['basic', 'allow_sparse'],
  map_serialization_version: MAP_VERSIONS,
  map_serialization_version_for_zero_level_parts: MAP_VERSIONS,
  deduplicate_merge_projection_mode: ['ignore', 'throw', 'drop', 'rebuild'],
  lightweight_mutation_projection_mode: ['throw', 'drop', 'rebuild'],
};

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
    parts_to_delay_insert: 1000,
    parts_to_throw_insert: 3000,
    max_bytes_to_merge_at_max_space_in_pool: 161061273600,
    max_parts_to_merge_at_once: 100,
    min_age_to_force_merge_seconds: 0,
    min_age_to_force_merge_on_partition_only: false,
    merge_with_ttl_timeout: 14400,
    merge_with_recompression_ttl_timeout: 14400,
    ttl_only_drop_parts: false,
    materialize_ttl_recalculate_only: false,
    non_replicated_deduplication_window: 0,
    allow_experimental_replacing_merge_with_cleanup: false,
    deduplicate_merge_projection_mode: 'throw',
    lightweight_mutation_projection_mode: 'throw',
  },
  known: KNOWN_TABLE_SETTINGS,
  choices: CHOICES,
  // Text that is not checked here could keep ClickHouse from opening the table.
  isRefused: (name, standard) => REFUSED.test(name) || (Number.isNaN(settingNumber(standard)) && !(name in CHOICES)),
};
