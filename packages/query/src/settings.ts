import { SIZE_LIMIT_SETTINGS, type SizeLimitSettings } from './size-limits.js';

/** The settings that analysis and execution honour, under ClickHouse's names. */
export interface QuerySettings extends SizeLimitSettings {
  /** 0 for all of the executor's. */
  readonly max_threads: number;
  /** 0 for the context's own limit. */
  readonly max_memory_usage: number;
  /** 0 for a share of the memory limit. */
  readonly max_bytes_before_external_group_by: number;
  readonly max_bytes_before_external_sort: number;
  /** The most that a join's build side may take before it is partitioned. 0 for a share of the memory limit. */
  readonly max_bytes_before_external_join: number;
  /** Whether an outer, semi or anti join builds its left side: `auto`, `true` wherever it can, or `false`. */
  readonly query_plan_join_swap_table: string;
  readonly enable_join_runtime_filters: boolean;
  readonly join_use_nulls: boolean;
  readonly any_join_distinct_right_table_keys: boolean;
  readonly group_by_use_nulls: boolean;
  readonly force_grouping_standard_compatibility: boolean;
  /** `after_having_exclusive` or `before_having`; with no limit on groups, the other modes equal the first. */
  readonly totals_mode: string;
  readonly extremes: boolean;
  /** The text of a map, from a table's name or alias to a condition on its rows. */
  readonly additional_table_filters: string;
  /** These two count only where a SELECT's own clause names them. 0 for no limit. */
  readonly limit: number;
  readonly offset: number;
  readonly max_recursive_cte_evaluation_depth: number;
  readonly join_default_strictness: string;
  readonly intersect_default_mode: string;
  readonly except_default_mode: string;
  readonly enable_order_by_all: boolean;
  readonly aggregate_functions_null_for_empty: boolean;
  readonly count_distinct_implementation: string;
  readonly transform_null_in: boolean;
  /** Whether values with no common type, as in the branches of a UNION or of `if`, make a Variant. */
  readonly use_variant_as_common_type: boolean;
  /** Whether a Variant or a Dynamic may be a key. */
  readonly allow_suspicious_types_in_group_by: boolean;
  readonly allow_suspicious_types_in_order_by: boolean;
  readonly allow_dynamic_type_in_join_keys: boolean;
  /** Whether `sum(price / 3)` of a Decimal is `sum(price) / 3`, which has more exact digits. */
  readonly optimize_arithmetic_operations_in_aggregate_functions: boolean;
  readonly enable_positional_arguments: boolean;
  readonly prefer_column_name_to_alias: boolean;
  readonly empty_result_for_aggregation_by_empty_set: boolean;
  /** `ALL`, `DISTINCT`, or empty if a bare UNION is an error. */
  readonly union_default_mode: string;
  /** Ours alone: the names of the planner's rules to leave out, separated by commas. */
  readonly disabled_plan_rules: string;
}

/** ClickHouse's defaults. Spread them under your own, as a later release may add settings. */
export const DEFAULT_QUERY_SETTINGS: QuerySettings = {
  ...SIZE_LIMIT_SETTINGS,
  max_threads: 0,
  max_memory_usage: 0,
  max_bytes_before_external_group_by: 0,
  max_bytes_before_external_sort: 0,
  max_bytes_before_external_join: 0,
  query_plan_join_swap_table: 'auto',
  enable_join_runtime_filters: true,
  join_use_nulls: false,
  any_join_distinct_right_table_keys: false,
  group_by_use_nulls: false,
  force_grouping_standard_compatibility: true,
  totals_mode: 'after_having_exclusive',
  extremes: false,
  additional_table_filters: '{}',
  limit: 0,
  offset: 0,
  max_recursive_cte_evaluation_depth: 1000,
  join_default_strictness: 'ALL',
  intersect_default_mode: 'ALL',
  except_default_mode: 'ALL',
  enable_order_by_all: true,
  aggregate_functions_null_for_empty: false,
  count_distinct_implementation: 'uniqExact',
  transform_null_in: false,
  use_variant_as_common_type: true,
  allow_dynamic_type_in_join_keys: false,
  allow_suspicious_types_in_group_by: false,
  allow_suspicious_types_in_order_by: false,
  optimize_arithmetic_operations_in_aggregate_functions: true,
  enable_positional_arguments: true,
  prefer_column_name_to_alias: false,
  empty_result_for_aggregation_by_empty_set: false,
  union_default_mode: '',
  disabled_plan_rules: '',
};
