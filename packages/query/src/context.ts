import type { Executor, Folder } from '@mt/bytes';
import type { DataType, Field, Value } from '@mt/columns';
import type { Call, Lambda, Query, Setting, TableName } from '@mt/sql';
import type { Environment } from './environment.js';
import type { Constant, Expression } from './expression/expression.js';
import type { Relation, RelationColumn, Scan } from './relation.js';

/** The settings that analysis and execution honour, under ClickHouse's names. */
export interface QuerySettings {
  /** 0 for all of the executor's. */
  readonly max_threads: number;
  /** 0 for the context's own limit. */
  readonly max_memory_usage: number;
  /** 0 for a share of the memory limit. */
  readonly max_bytes_before_external_group_by: number;
  readonly max_bytes_before_external_sort: number;
  readonly join_use_nulls: boolean;
  readonly any_join_distinct_right_table_keys: boolean;
  readonly group_by_use_nulls: boolean;
  readonly force_grouping_standard_compatibility: boolean;
  /** `after_having_exclusive` or `before_having`; with no limit on groups, the other modes equal the first. */
  readonly totals_mode: string;
  readonly extremes: boolean;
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
  readonly enable_positional_arguments: boolean;
  readonly prefer_column_name_to_alias: boolean;
  readonly empty_result_for_aggregation_by_empty_set: boolean;
  /** `ALL`, `DISTINCT`, or empty if a bare UNION is an error. */
  readonly union_default_mode: string;
}

/** A table, or a query that stands for one. */
export type TableSource =
  | { readonly kind: 'relation'; readonly relation: Relation; readonly database?: string }
  | {
      readonly kind: 'view';
      readonly query: Query;
      readonly context: QueryContext;
      /** The view's declared columns, to which those of the query are converted by name. */
      readonly fields?: readonly Field[];
      readonly database?: string;
    }
  | {
      /** The rows of several tables, one after another, whose columns go by name. One that a table lacks is its default. */
      readonly kind: 'union';
      readonly columns: readonly RelationColumn[];
      readonly members: readonly UnionMember[];
      readonly database?: string;
    };

export interface UnionMember {
  readonly source: TableSource;
  /** Values for columns that the table lacks. */
  readonly constants?: Readonly<Record<string, Constant>>;
  /** SAMPLE does not apply to it. */
  readonly isWhole?: boolean;
}

/** Makes a call from the arguments that follow the name of its table. */
export type LookupBuilder = (args: readonly Expression[], environment: Environment) => Expression;

/** What a query needs of the database around it. */
export interface QueryContext {
  readonly environment: Environment;
  readonly settings: QuerySettings;
  readonly executor: Executor;
  /** The most that a query may hold, where no setting says. */
  readonly memoryLimitBytes?: number;
  /** Where GROUP BY and ORDER BY put what outgrows memory. */
  readonly spillFolder?: Folder;
  /** The statement's text, by which an error can say where it lies. */
  readonly text?: string;
  /** Throws once the query should stop. */
  checkCancelled(): void;
  /** The context under a SETTINGS clause. */
  withSettings(changes: readonly Setting[]): QueryContext;
  table(name: TableName): Promise<TableSource>;
  /** `constant` gives the value of one of the call's arguments. */
  tableFunction(call: Call, constant: (index: number) => Promise<Constant>): Promise<TableSource>;
  /** The body of a function made by CREATE FUNCTION. */
  userFunction?(name: string): Lambda | undefined;
  /** For a function such as dictGet, whose first argument names a table: what loads that table. */
  lookupFunction?(name: string): ((table: string) => Promise<LookupBuilder>) | undefined;
  /** The value of `{name:Type}`. */
  parameter(name: string, type: DataType): Value;
  /** Hears of each scan before it is read, and of how many of its rows will be: none if they are only counted. */
  onScan?(scan: Scan, rowsToRead: number): void;
  /** Hears of each split as it is handed out, and of about how many bytes are read of each of its rows. */
  onSplit?(scan: Scan, split: unknown, rowBytes: number): void;
}
