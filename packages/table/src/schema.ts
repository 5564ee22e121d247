import type { Codec } from '@mt/codec';
import type { Column, Field } from '@mt/columns';
import type { Term } from '@mt/index';
import type { Arena } from '@mt/kernels';
import type { SkipIndex } from '@mt/skip';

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
  readonly index: SkipIndex;
  /** How many granules one entry covers. */
  readonly granularity: number;
}

export interface TableSchema {
  readonly columns: readonly TableColumn[];
  /** Its inputs are the columns whose bounds each part records. */
  readonly partitionKey?: Expression;
  readonly sortingKey?: SortingKey;
  readonly skipIndexes?: readonly TableSkipIndex[];
  readonly settings?: Settings;
  /** `MergeTree` by default. A table of any other engine of the family can only be read. */
  readonly engine?: string;
  /** For casting times whose type names no zone: UTC by default. */
  readonly timeZone?: string;
  /** Codecs to use in place of the built-in ones. */
  readonly codecs?: readonly Codec[];
}

/** The expression that is just these columns, as in `ORDER BY (site, day)`. */
export function columnsExpression(fields: readonly Field[]): Expression {
  return { inputs: fields.map(({ name }) => name), fields, evaluate: (columns) => [...columns] };
}

export function primaryKeyOf({ sortingKey }: TableSchema): readonly Term[] {
  return sortingKey?.fields.slice(0, sortingKey.primaryKeyLength) ?? [];
}

export function numberSetting({ settings }: TableSchema, name: string): number | undefined {
  return settings?.[name] === undefined ? undefined : Number(settings[name]);
}

export function granuleRowsOf(schema: TableSchema): number {
  return numberSetting(schema, 'index_granularity') ?? 8192;
}
