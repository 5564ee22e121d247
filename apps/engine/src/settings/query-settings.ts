import type { SettingTable } from './settings.js';

const HONOURED = {
  max_threads: 0,
  max_execution_time: 0,
  max_rows_to_read: 0,
  session_timezone: '',
  join_use_nulls: false,
  transform_null_in: false,
  enable_positional_arguments: true,
  prefer_column_name_to_alias: false,
  empty_result_for_aggregation_by_empty_set: false,
  union_default_mode: '',
  force_primary_key: false,
  force_index_by_date: false,
  force_data_skipping_indices: '',
  ignore_data_skipping_indices: '',
  use_skip_indexes: true,
  insert_null_as_default: true,
  input_format_null_as_default: true,
  min_insert_block_size_rows: 1_048_449,
  min_insert_block_size_bytes: 2 ** 28,
  max_partitions_per_insert_block: 100,
  optimize_skip_merged_partitions: false,
  optimize_throw_if_noop: false,
  check_query_single_value_result: false,
  allow_suspicious_codecs: false,
  allow_suspicious_low_cardinality_types: false,
  flatten_nested: true,
};

export type QuerySettingValues = Readonly<typeof HONOURED>;

export const QUERY_SETTINGS: SettingTable<QuerySettingValues> = {
  noun: 'setting',
  honoured: HONOURED,
  ignored: new Set([
    'use_query_condition_cache',
    'use_query_cache',
    'use_uncompressed_cache',
    'use_statistics_for_part_pruning',
    'max_block_size',
  ]),
};
