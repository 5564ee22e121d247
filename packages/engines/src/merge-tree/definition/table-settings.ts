import { MergeTreeError } from '@mt/bytes';
import { type CodecOptions, parseCodec } from '@mt/codec';
import {
  AUTOMATIC_STATISTICS,
  changeSettings,
  hasSetting,
  listedStatistics,
  namePatterns,
  type SettingTable,
  type SettingValues,
  settingNumber,
  settingValues,
} from '@mt/database';
import type { AlterCommand, Setting } from '@mt/sql';
import { TABLE_DEFAULTS } from '@mt/table/internal';
import { KNOWN_TABLE_SETTINGS } from './known-settings.js';

/** These would change results, or the names by which ClickHouse looks for a part's files. */
const REFUSED = namePatterns(`
  share_nested_offsets escape_index_filenames table_disk table_readonly allow_tuple_element_aggregation
  add_implicit_sign_column_constraint_for_collapsing_engine enable_replacing_merge_with_cleanup_*
`);

const MAP_VERSIONS = ['basic', 'with_buckets'];
const NUMBERED_VERSIONS = ['v1', 'v2', 'v3'];
const SHARED_DATA_VERSIONS = ['map', 'map_with_buckets', 'advanced'];

const CHOICES: Readonly<Record<string, readonly string[]>> = {
  serialization_info_version: ['basic', 'with_types'],
  string_serialization_version: ['single_stream', 'with_size_stream'],
  nullable_serialization_version: ['basic', 'allow_sparse'],
  map_buckets_strategy: ['constant', 'sqrt', 'linear'],
  map_serialization_version: MAP_VERSIONS,
  map_serialization_version_for_zero_level_parts: MAP_VERSIONS,
  deduplicate_merge_projection_mode: ['ignore', 'throw', 'drop', 'rebuild'],
  alter_column_secondary_index_mode: ['throw', 'drop', 'rebuild', 'compatibility'],
  lightweight_mutation_projection_mode: ['throw', 'drop', 'rebuild'],
  merge_selector_algorithm: ['Simple', 'StochasticSimple', 'Trivial'],
  object_serialization_version: NUMBERED_VERSIONS,
  dynamic_serialization_version: NUMBERED_VERSIONS,
  object_shared_data_serialization_version: SHARED_DATA_VERSIONS,
  object_shared_data_serialization_version_for_zero_level_parts: SHARED_DATA_VERSIONS,
  search_orphaned_parts_disks: ['any', 'local', 'none'],
  text_index_posting_list_codec: ['none', 'bitpacking'],
  clean_deleted_rows: ['Never', 'Always'],
};

/** ClickHouse opens a table whatever text these have. */
const FREE_TEXT = namePatterns('*_workload columns_to_prewarm_mark_cache remote_fs_zero_copy_zookeeper_path');

export const TABLE_SETTINGS: SettingTable<SettingValues> = {
  noun: 'table setting',
  honoured: {
    ...TABLE_DEFAULTS,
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
    auto_statistics_types: AUTOMATIC_STATISTICS,
    materialize_statistics_on_merge: true,
    max_partitions_to_read: -1,
    allow_nullable_key: false,
    allow_dimensions_outside_sorting_key: false,
    check_sample_column_is_correct: true,
    allow_floating_point_partition_key: false,
    allow_suspicious_indices: false,
    alter_column_secondary_index_mode: 'rebuild',
    materialize_skip_indexes_on_merge: true,
    exclude_materialize_skip_indexes_on_merge: '',
    text_index_dictionary_block_size: 512,
    text_index_dictionary_block_frontcoding_compression: 1,
    text_index_posting_list_block_size: 1048576,
    text_index_posting_list_codec: 'none',
    default_compression_codec: '',
    storage_policy: 'default',
    disk: '',
    allow_experimental_replacing_merge_with_cleanup: false,
    deduplicate_merge_projection_mode: 'throw',
    lightweight_mutation_projection_mode: 'throw',
  },
  known: KNOWN_TABLE_SETTINGS,
  choices: CHOICES,
  // Text that is not checked here could keep ClickHouse from opening the table.
  isRefused: (name, standard) =>
    REFUSED.test(name) || (Number.isNaN(settingNumber(standard)) && !(name in CHOICES) && !FREE_TEXT.test(name)),
};

/** ClickHouse will not open a table that has one of these below its least value. */
const MIN_VALUES = { index_granularity: 1, merge_max_block_size: 1, max_buckets_in_map: 1 };
/** Nor one that asks for more of its pool of threads than the pool has by default. */
const POOL_SETTINGS = /^number_of_free_entries_in_pool_to_/;
const POOL_ENTRIES = 32;
const MAX_MAP_BUCKETS = 256;

function checkRanges(settings: SettingValues): void {
  const numberOf = (name: string, standard: number): number => settingNumber(settings[name] ?? standard);
  const refusal = (name: string, range: string): MergeTreeError =>
    new MergeTreeError('BAD_ARGUMENTS', `The setting ${name} must be ${range}`);
  for (const [name, least] of Object.entries(MIN_VALUES))
    if (numberOf(name, least) < least) throw refusal(name, `at least ${least}`);
  for (const name of Object.keys(settings))
    if (POOL_SETTINGS.test(name) && numberOf(name, 0) > POOL_ENTRIES) throw refusal(name, `at most ${POOL_ENTRIES}`);
  if (numberOf('max_buckets_in_map', 1) > MAX_MAP_BUCKETS)
    throw refusal('max_buckets_in_map', `at most ${MAX_MAP_BUCKETS}`);
  const granuleBytes = numberOf('index_granularity_bytes', 0);
  const leastBytes = numberOf('min_index_granularity_bytes', 1024);
  if (granuleBytes > 0 && granuleBytes < leastBytes)
    throw refusal('index_granularity_bytes', `0, or at least min_index_granularity_bytes (${leastBytes})`);
}

/** Gives the values in force. What a table had before is let be, even if it would now be refused. */
export function checkTableSettings(
  clause: readonly Setting[],
  previous: readonly Setting[] = [],
  codecs: CodecOptions = {},
): SettingValues {
  const given = settingValues(clause);
  const old = settingValues(previous);
  const checked = Object.entries(given).filter(
    ([name, value]) => old[name] !== value || Object.hasOwn(TABLE_SETTINGS.honoured, name),
  );
  const settings = changeSettings(TABLE_SETTINGS, TABLE_SETTINGS.honoured, Object.fromEntries(checked));
  if (given.auto_statistics_types !== old.auto_statistics_types)
    listedStatistics(String(settings.auto_statistics_types));
  checkRanges({ ...(given as SettingValues), ...settings });
  for (const [name, value] of Object.entries(settings))
    if (name.endsWith('_compression_codec') && value) parseCodec(String(value), codecs);
  return settings;
}

/** The parts that are written depend on these. */
const FIXED_SETTINGS = ['index_granularity', 'index_granularity_bytes', 'enable_mixed_granularity_parts'];

/** Refuses an ALTER of a setting that cannot change, and a RESET of one that does not exist. */
export function checkSettingChanges(commands: readonly AlterCommand[], previous: readonly Setting[]): void {
  for (const command of commands) {
    const reset = command.kind === 'resetSettings' ? command.names : [];
    const changed =
      command.kind === 'modifySettings' ? command.settings : reset.map((name) => ({ name, value: undefined }));
    for (const { name, value } of changed) {
      if (FIXED_SETTINGS.includes(name))
        throw new MergeTreeError('READONLY_SETTING', `The setting ${name} is fixed when a table is made`);
      if (!value && !hasSetting(TABLE_SETTINGS, name) && !(name in settingValues(previous)))
        throw new MergeTreeError('BAD_ARGUMENTS', `There is no table setting ${name} to reset`);
    }
  }
}
