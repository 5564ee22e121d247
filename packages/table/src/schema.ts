import type { AggregateCatalog, AggregateFunction } from '@mt/aggregates';
import type { Codec } from '@mt/codec';
import type { Column, Field } from '@mt/columns';
import type { Term } from '@mt/index';
import type { Arena } from '@mt/kernels';
import type { MergeEngine } from '@mt/merge';
import type { StatisticsRequest } from '@mt/part';
import type { RowIndex, SkipIndex } from '@mt/skip';
import type { Destination } from '@mt/storage';

/** One or more compiled expressions over a table's columns. */
export interface Expression {
  /** The stored columns, or subcolumns, that `evaluate` is given. */
  readonly inputs: readonly string[];
  /** The results. Conditions find them by name, so a result that is just a column has that column's name. */
  readonly fields: readonly Term[];
  /** Gives a column for each field, which may be an input or a view of the arena. */
  evaluate(columns: readonly Column[], rowCount: number, arena: Arena): Column[];
}

/** Settings under ClickHouse's names, such as `index_granularity`. */
export type Settings = Readonly<Record<string, number | bigint | string | boolean>>;

/** A stored column. An ALIAS or EPHEMERAL one is not. */
export interface TableColumn extends Field {
  /** Such as `Delta(4), ZSTD(1)`. */
  readonly codec?: string;
  /** `min_compress_block_size` and `max_compress_block_size`. */
  readonly settings?: Settings;
  /** Computes the column for a block or a part that lacks it. Its one result is cast to the column's type. */
  readonly default?: Expression;
}

export interface SortingKey extends Expression {
  readonly descending?: readonly boolean[];
  /** How many of the fields make up the primary key: all of them by default. */
  readonly primaryKeyLength?: number;
}

export interface TableSkipIndex {
  readonly name: string;
  readonly expression: Expression;
  readonly index: SkipIndex | RowIndex;
  /** How many granules one entry covers. */
  readonly granularity: number;
}

/** Makes one row of the expired rows that are equal in the first expressions of the sorting key. */
export interface TtlGrouping {
  readonly kind: 'groupBy';
  readonly keyLength: number;
  readonly aggregates: readonly {
    readonly name: string;
    readonly function: AggregateFunction;
    readonly args: Expression;
  }[];
  /** New values, each named after its column, from the aggregates and the group's first row. Other columns keep that row's. */
  readonly set: Expression;
}

export interface TtlRule {
  /** What `ttl.txt` calls it: the column that it clears, or else the text of its expression. */
  readonly name: string;
  /** When each row expires, as Float64 seconds since 1970. 0 is never. */
  readonly time: Expression;
  readonly where?: Expression;
  readonly action:
    | { readonly kind: 'delete' | 'clearColumn' }
    | { readonly kind: 'move'; readonly to: Destination }
    | { readonly kind: 'recompress'; readonly codec: string }
    | TtlGrouping;
}

/** A second copy of each part's rows, in another order or aggregated. */
export interface TableProjection {
  readonly name: string;
  /** Its own columns and order. One that aggregates has an engine that combines its states. */
  readonly schema: TableSchema;
  /** The table's columns that `project` is given. `_part_offset` may be among them. */
  readonly inputs: readonly string[];
  /** Gives the projection's columns for some of the table's rows, in any order. */
  project(columns: readonly Column[], rowCount: number, arena: Arena): Column[];
}

export interface TableSchema {
  readonly columns: readonly TableColumn[];
  /** Its inputs are the columns whose bounds each part records. */
  readonly partitionKey?: Expression;
  readonly sortingKey?: SortingKey;
  readonly skipIndexes?: readonly TableSkipIndex[];
  /** The columns that can have statistics. A part gets them from a mutation, an insert or a merge that is told to. */
  readonly statistics?: readonly StatisticsRequest[];
  /** Whether merges are, and mutations that drop rows. */
  readonly mergesStatistics?: boolean;
  readonly settings?: Settings;
  /** What becomes of rows with equal keys. Without one they all stay. */
  readonly engine?: MergeEngine;
  readonly ttl?: readonly TtlRule[];
  readonly projections?: readonly TableProjection[];
  /** For the old engine syntax, whose parts are named by their dates. The partition key is the month of one Date column. */
  readonly hasDatedPartNames?: boolean;
  /** Whether it leaves out something that the parts follow, such as a key. Nothing is then rewritten in the background. */
  readonly isIncomplete?: boolean;
  /** For casting times whose type names no zone: UTC by default. */
  readonly timeZone?: string;
  /** Codecs to use in place of the built-in ones. */
  readonly codecs?: readonly Codec[];
  /** The functions whose states the columns hold: the built-in ones by default. */
  readonly aggregates?: AggregateCatalog;
}

/** The expression that is just these columns, as in `ORDER BY (site, day)`. */
export function columnsExpression(fields: readonly Field[]): Expression {
  return { inputs: fields.map(({ name }) => name), fields, evaluate: (columns) => [...columns] };
}

export function primaryKeyOf({ sortingKey }: TableSchema): readonly Term[] {
  return sortingKey?.fields.slice(0, sortingKey.primaryKeyLength) ?? [];
}

/** ClickHouse's defaults for the settings that govern the life of parts. */
export const TABLE_DEFAULTS = {
  index_granularity: 8192,
  parts_to_delay_insert: 1000,
  parts_to_throw_insert: 3000,
  max_parts_in_total: 100_000,
  max_delay_to_insert: 1,
  non_replicated_deduplication_window: 0,
  max_bytes_to_merge_at_max_space_in_pool: 150 * 2 ** 30,
  max_parts_to_merge_at_once: 100,
  min_age_to_force_merge_seconds: 0,
  min_age_to_force_merge_on_partition_only: false,
  enable_vertical_merge_algorithm: true,
  vertical_merge_algorithm_min_rows_to_activate: 131_072,
  vertical_merge_algorithm_min_columns_to_activate: 11,
  min_level_for_wide_part: 0,
  merge_with_ttl_timeout: 14_400,
  merge_with_recompression_ttl_timeout: 14_400,
  ttl_only_drop_parts: false,
  materialize_ttl_recalculate_only: false,
  remove_empty_parts: true,
  finished_mutations_to_keep: 100,
  enable_block_number_column: false,
  enable_block_offset_column: false,
};

/** A switch is 0 or 1. */
export function numberSetting({ settings }: TableSchema, name: keyof typeof TABLE_DEFAULTS): number {
  return Number(settings?.[name] ?? TABLE_DEFAULTS[name]);
}

export function granuleRowsOf(schema: TableSchema): number {
  return numberSetting(schema, 'index_granularity');
}
