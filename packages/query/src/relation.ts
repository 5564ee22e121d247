// How a query sees a table: as a source of rows that takes a condition.
import type { Portable } from '@mt/bytes';
import type { Block, DataType, Field, RowBatch } from '@mt/columns';
import type { Condition } from '@mt/index';
import type { Arena } from '@mt/kernels';
import type { AggregateCall, Expression, Named } from './expression/expression.js';
import type { TextSearch } from './expression/text-search.js';

export interface RelationColumn extends Field {
  /** Left out of `*`, as MATERIALIZED, ALIAS and virtual columns are. */
  readonly isHidden?: boolean;
  /** For a column that is not stored: how to compute it from those that are. */
  readonly alias?: Expression;
}

/** `ORDER BY distance(term, reference) LIMIT count`, which for `dotProduct` descends. */
export interface NearestRowsRequest {
  /** One of the relation's `nearestTerms`. */
  readonly term: Expression;
  /** `L2Distance`, `cosineDistance` or `dotProduct`. */
  readonly distance: string;
  readonly reference: ArrayLike<number>;
  readonly count: number;
  /** Only the rows that pass it count. */
  readonly filter?: {
    readonly columns: readonly string[];
    /** Gives the rows of the batch that pass, in order. */
    test(batch: RowBatch, arena: Arena): Promise<Uint32Array>;
  };
  /** The scan may give each row's distance, as its index has it, in a Float64 column of this name. */
  readonly distanceColumn?: string;
}

export interface ScanRequest {
  /** Rows that fail it may be left out, or not. */
  readonly condition: Condition;
  readonly final: boolean;
  /** All the columns that will be read, if they are known. */
  readonly columns?: readonly string[];
  /** How many rows a batch should have, so that the columns to be read fit the cache. */
  readonly batchRows?: number;
  /** Rows that are not among these may be left out, and an index that approximates may miss some that are. */
  readonly nearest?: NearestRowsRequest;
  /** Only the least and the greatest value of each column matter, so any rows that have those will do. */
  readonly onlyExtremes?: boolean;
  /** A gap of so few granules between two that are wanted is read too, as that costs less than another batch. */
  readonly maxGapGranules?: number;
  /** How many splits would keep the threads evenly busy. */
  readonly splitCount?: number;
  /** Fewer splits are better than ones smaller than this. */
  readonly minSplitRows?: number;
  /** Asks for the splits of each sorted run from this end on, small ones first. */
  readonly from?: 'start' | 'end';
  /** Asks for splits that are ranges of the first term of `sortedBy`, in its order, each of up to this many rows. */
  readonly maxKeyRangeRows?: number;
  /** Ranges are wanted only if the key has many values, as an id that counts up has. */
  readonly needsDenseKeys?: boolean;
}

/** What a table can tell of itself without being read. It guides the planner, and need not be exact. */
export interface RelationStatistics {
  readonly rowCount: number;
  /** How many different values a column has, where that is stored. Otherwise the planner goes by a sample. */
  distinctCount?(column: string): number | undefined;
  /** The share of the rows that meet a condition. One that `isRough` counts for less than a sample does. */
  shareMeeting?(condition: Condition): { readonly share: number; readonly isRough: boolean } | undefined;
}

export interface Relation {
  readonly columns: readonly RelationColumn[];
  /** The type of a part of a column, such as `tags.size0`, if batches can read that by name. */
  subcolumnType?(name: string): DataType | undefined;
  /** The order within each of its runs, such as the parts of a table. */
  readonly sortedBy?: readonly { readonly expression: Expression; readonly descending: boolean }[];
  /** Whether a split gives the same rows each time, and a few of them cost much less to read than all. */
  readonly seeksRows?: boolean;
  /** The arrays for which its scans may serve `nearest`. */
  readonly nearestTerms?: readonly Expression[];
  /** Whether its rows are made up, as those of `numbers` are, and so nobody's data. */
  readonly isGenerated?: boolean;
  /** For a table whose scan does not tell its size, or that has stored statistics. It will be asked only of `columns`. */
  statistics?(columns: readonly string[]): RelationStatistics | undefined | Promise<RelationStatistics | undefined>;
  /** The same object for the same table in every statement, under which the planner keeps its sample. */
  readonly identity?: object;
  /** Whether its rows never end, unless a filter or a LIMIT ends them. */
  readonly isEndless?: boolean;
  /** Whether FINAL means anything to it. */
  readonly mergesRows?: boolean;
  /** For a table that holds the right side of one kind of join, and serves no other. The words are in lower case. */
  readonly preparedJoin?: {
    readonly strictness: string;
    readonly type: string;
    readonly keys: readonly string[];
    readonly usesNulls: boolean;
  };
  /** The unsigned integer that SAMPLE goes by. */
  readonly samplingKey?: Expression;
  /** The expressions that have a text index, which says what a token of each is. */
  readonly textSearches?: readonly TextSearch[];
  /** Aggregations of the table that are cheaper to read than it is. */
  preaggregations?(): Promise<readonly Preaggregation[]>;
  scan(request: ScanRequest): Promise<Scan>;
}

/** A table's rows, grouped in advance. It has a column for each key, and one of states for each aggregate. A group may have several rows. */
export interface Preaggregation {
  readonly keys: readonly Named[];
  readonly aggregates: readonly { readonly field: Field; readonly call: AggregateCall }[];
  /** The groups of rows that fail the condition, which is on the table's own columns, may be left out. */
  relation(condition: Condition): Relation;
}

/** Reads the splits of one scan, on one thread. */
export interface SplitReader<Split = unknown> {
  batches(split: Split): AsyncIterable<RowBatch> | Iterable<RowBatch>;
  /** Whether this thread has read the split before. One that caches its rows should get it again. */
  hasSeen?(split: Split): boolean;
  close(): void;
}

/** What one index left of a table. */
export interface PruningStep {
  /** Such as `PrimaryKey` or `Skip`. */
  readonly kind: string;
  readonly name?: string;
  readonly keys: readonly string[];
  readonly partCount: number;
  readonly granuleCount: number;
}

export interface ScanReport {
  readonly database: string;
  readonly table: string;
  readonly totalPartCount: number;
  readonly totalGranuleCount: number;
  readonly steps: readonly PruningStep[];
  readonly partCount: number;
  readonly granuleCount: number;
}

/** A snapshot of the rows to read, cut into pieces that threads can read apart. */
export interface Scan<Split = unknown> {
  /** Plain data, in the table's order. One that has `heldBytes` takes that much memory while it is read. */
  readonly splits: Iterable<Split>;
  /** `Infinity` for a source without end. */
  readonly rowCount: number;
  /** The operands of the request's condition that are true of every row in the batches, and so need no test. */
  readonly proven?: readonly Condition[];
  /** The same rows at less cost, for a reader that will ask for only these columns after all. */
  narrowedTo?(columns: readonly string[], batchRows: number): Scan;
  /** Whether the order of the rows is a promise, as for `numbers()`. */
  readonly isOrdered?: boolean;
  /** Where the request had `from`: the sorted run that a split is of, if any. */
  runOf?(split: Split): string | undefined;
  /** Whether the splits are the ranges that the request asked for. */
  readonly isInKeyRanges?: boolean;
  /** Whether its batches have the `distanceColumn` that the request offered. */
  readonly hasDistances?: boolean;
  /** @internal In place of a `portableReader`: the same rows, with the columns of the request, as blocks that can be sent to other threads. */
  sentBlocks?(): AsyncGenerator<Block>;
  /** For a table with parts. */
  readonly report?: ScanReport;
  openReader(): SplitReader<Split> | Promise<SplitReader<Split>>;
  /** How another thread opens a reader. Without it, the scan runs on the caller's thread. */
  readonly portableReader?: Portable<SplitReader<Split>>;
  release(): void;
}
