import { FORMAT_SETTINGS } from '@mt/formats';
import { DEFAULT_QUERY_SETTINGS } from '@mt/query';
import { KNOWN_QUERY_SETTINGS } from './known-settings.js';
import { namePatterns, type SettingTable } from './settings.js';

const HONOURED = {
  ...FORMAT_SETTINGS,
  ...DEFAULT_QUERY_SETTINGS,
  max_execution_time: 0,
  timeout_overflow_mode: 'throw',
  max_rows_to_read: 0,
  max_bytes_to_read: 0,
  read_overflow_mode: 'throw',
  max_rows_to_read_leaf: 0,
  max_bytes_to_read_leaf: 0,
  read_overflow_mode_leaf: 'throw',
  max_columns_to_read: 0,
  max_partitions_to_read: -1,
  max_result_rows: 0,
  max_result_bytes: 0,
  result_overflow_mode: 'throw',
  additional_result_filter: '',
  allow_ddl: true,
  splitby_max_substrings_includes_remaining_string: false,
  function_json_value_return_type_allow_nullable: false,
  function_json_value_return_type_allow_complex: false,
  geo_distance_returns_float64_on_float64_arguments: true,
  session_timezone: '',
  enable_extended_results_for_datetime_functions: false,
  use_legacy_to_time: false,
  date_time_overflow_behavior: 'throw',
  cast_keep_nullable: false,
  cast_string_to_date_time_mode: 'best_effort',
  force_primary_key: false,
  force_index_by_date: false,
  force_data_skipping_indices: '',
  ignore_data_skipping_indices: '',
  use_skip_indexes: true,
  enable_full_text_index: true,
  use_uncompressed_cache: true,
  allow_statistics: true,
  use_statistics: true,
  allow_statistics_optimize: true,
  materialize_statistics_on_insert: false,
  query_plan_try_use_vector_search: true,
  max_limit_for_vector_search_queries: 1000,
  hnsw_candidate_list_size_for_search: 256,
  vector_search_with_rescoring: false,
  vector_search_index_fetch_multiplier: 1,
  vector_search_filter_strategy: 'auto',
  insert_null_as_default: true,
  input_format_null_as_default: true,
  max_block_size: 65_409,
  min_insert_block_size_rows: 1_048_449,
  min_insert_block_size_bytes: 2 ** 28,
  max_partitions_per_insert_block: 100,
  optimize_skip_merged_partitions: false,
  optimize_throw_if_noop: false,
  check_query_single_value_result: false,
  allow_suspicious_codecs: false,
  allow_suspicious_low_cardinality_types: false,
  allow_suspicious_fixed_string_types: false,
  allow_suspicious_primary_key: false,
  allow_suspicious_variant_types: false,
  cast_string_to_variant_use_inference: true,
  cast_string_to_dynamic_use_inference: false,
  variant_throw_on_type_mismatch: true,
  dynamic_throw_on_type_mismatch: true,
  allow_experimental_nullable_tuple_type: false,
  flatten_nested: true,
  mutations_sync: 1,
  alter_sync: 1,
  lightweight_deletes_sync: 2,
  optimize_on_insert: true,
  insert_deduplicate: true,
  deduplicate_insert: 'enable',
  deduplicate_insert_select: 'enable_when_possible',
  insert_deduplication_token: '',
  final: false,
  do_not_merge_across_partitions_select_final: false,
  materialize_ttl_after_modify: true,
  allow_suspicious_ttl_expressions: false,
  allow_drop_detached: false,
  allow_deprecated_database_ordinary: false,
  allow_non_metadata_alters: true,
  allow_suspicious_indices: false,
  apply_mutations_on_fly: false,
  max_parts_to_move: 1000,
  max_table_size_to_drop: 50_000_000_000,
  throw_on_max_partitions_per_insert_block: true,
  max_partition_size_to_drop: 50_000_000_000,
  optimize_use_projections: true,
  force_optimize_projection: false,
  force_optimize_projection_name: '',
  allow_deprecated_syntax_for_merge_tree: false,
  asterisk_include_materialized_columns: false,
  asterisk_include_alias_columns: false,
  readonly: 0,
  log_queries: true,
  log_comment: '',
  engine_file_truncate_on_insert: false,
  engine_file_empty_if_not_exists: false,
  use_hive_partitioning: true,
  s3_truncate_on_insert: false,
  s3_ignore_file_doesnt_exist: false,
  http_receive_timeout: 30,
  max_http_get_redirects: 10,
  check_table_dependencies: true,
  create_if_not_exists: false,
  create_table_empty_primary_key_by_default: true,
  default_table_engine: 'MergeTree',
  default_temporary_table_engine: 'Memory',
  data_type_default_nullable: false,
  insert_allow_materialized_columns: false,
  allow_materialized_view_with_bad_select: false,
  ignore_materialized_views_with_dropped_target_table: false,
  print_pretty_type_names: true,
  describe_compact_output: false,
  show_table_uuid_in_table_create_query_if_not_nil: false,
};

/** These would change results. */
const REFUSED = namePatterns(`
  dialect compatibility
  aggregate_function_input_format empty_result_for_aggregation_by_constant_keys_on_empty_set
  join_any_take_last_row
  single_join_prefer_left_table analyzer_compatibility_*
  enable_global_with_statement enable_scopes_for_with_statement enable_unaligned_array_join implicit_table_at_top_level
  asterisk_include_virtual_columns describe_include_* show_create_query_* apply_deleted_mask apply_patch_parts
  materialized_views_ignore_errors implicit_transaction
  use_with_fill_by_sorting_prefix alter_partition_verbose_result discard_query_data rename_files_after_processing
  parallel_replicas_count parallel_replica_offset check_referential_table_dependencies
  exact_rows_before_limit rows_before_aggregation

  cast_ipv4_ipv6_* check_conversion_from_numbers_to_enum
  decimal_check_overflow date_time_* enable_named_columns_in_function_tuple
  formatdatetime_* parsedatetime_* function_locate_* function_date_trunc_* function_visible_width_behavior
  least_greatest_legacy_null_behavior legacy_column_name_of_tuple_literal
  count_matches_stop_at_empty_match
  validate_enum_literals_in_operators json_type_escape_dots_in_keys use_variant_default_implementation_for_comparisons
  type_json_allow_duplicated_key_with_literal_and_nested_object allow_special_bool_values_inside_variant

  input_format_* output_format_* format_* bool_*_representation interval_output_format schema_inference_hints
  schema_inference_mode engine_file_allow_create_multiple_files s3_create_new_file_on_insert column_names_for_schema_inference
`);

/** Limits that are not enforced, and so must not be taken as set. Those on other servers' work limit nothing here. */
const UNENFORCED_LIMITS = namePatterns(`
  max_temporary_* m(in|ax)_execution_speed* max_estimated_execution_time max_memory_usage_for_user
  max_concurrent_queries_* max_sessions_for_user max_hyperscan_* max_network_bytes min_free_disk_*
  max_network_bandwidth* max_(local|remote)_*_bandwidth max_backup_bandwidth
`);

/** The engine has limits of its own on these. A client may raise them, as many do, but not lower them. */
const CEILINGS = namePatterns(`
  max_query_size max_ast_depth max_ast_elements max_expanded_ast_elements max_parser_depth max_parser_backtracks
  max_subquery_depth max_analyze_depth format_binary_max_* input_format_json_max_depth
`);

/** Among the refused, the ones that only tune how a format is read or written, or that ClickHouse has made obsolete. */
const HARMLESS = namePatterns(`
  *_parallel_* *_push_down *_block_size* *_block_bytes *_block_wait_ms *_watermark *_seek *_seeks *_prefetch
  *_use_native_* *_preserve_order *_use_offset_index *_squash_*
  output_format_compression_* input_format_values_deduce_templates_of_expressions
  input_format_values_interpret_expressions input_format_json_ignore_unnecessary_fields input_format_connection_handling
  input_format_(arrow|orc|parquet)_(import_nested|case_insensitive_column_matching) output_format_enable_streaming
  output_format_parquet_(batch_size|data_page_size|max_dictionary_size|row_group_size_bytes|bloom_filter_*|write_*)
  output_format_parquet_(use_custom_encoder|version|compliant_nested_types|unsupported_types_as_binary)
  output_format_arrow_compression_method output_format_avro_sync_interval
`);

export type QuerySettingValues = Readonly<typeof HONOURED>;

export const QUERY_SETTINGS: SettingTable<QuerySettingValues> = {
  noun: 'setting',
  honoured: HONOURED,
  known: KNOWN_QUERY_SETTINGS,
  choices: {
    ...Object.fromEntries(
      Object.keys(HONOURED).flatMap((name) => (name.includes('_overflow_mode') ? [[name, ['throw', 'break']]] : [])),
    ),
    group_by_overflow_mode: ['throw', 'break', 'any'],
    date_time_overflow_behavior: ['throw', 'ignore'],
    query_plan_join_swap_table: ['auto', 'true', 'false', '1', '0'],
    vector_search_filter_strategy: ['auto', 'prefilter', 'postfilter'],
    deduplicate_insert: ['enable', 'disable', 'backward_compatible_choice'],
    deduplicate_insert_select: ['enable_when_possible', 'enable_even_for_bad_queries', 'force_enable', 'disable'],
  },
  isCeiling: (name) => CEILINGS.test(name),
  isRefused: (name) =>
    UNENFORCED_LIMITS.test(name) || CEILINGS.test(name) || (REFUSED.test(name) && !HARMLESS.test(name)),
};
