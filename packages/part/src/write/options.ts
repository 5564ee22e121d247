import type { Column, DataType, Field, Value } from '@mt/columns';
import type { Census } from '@mt/columns/internal';
import type { Granules } from '@mt/marks';
import type { IndexOverFields, Part } from '../part.js';
import type { ColumnOptions } from '../streams/layout.js';
import type { PartSettings } from './settings.js';

/** A column to write. The block sizes override the table's, in a Wide part. */
export interface PartColumn extends Field {
  /** Such as `CODEC(Delta, ZSTD)`. */
  readonly codec?: string;
  readonly minCompressBlockSize?: number;
  readonly maxCompressBlockSize?: number;
}

export interface PartWriterOptions extends ColumnOptions {
  readonly columns: readonly PartColumn[];
  /** The expressions of the primary key. One that is just a column has that column's name. */
  readonly primaryKey?: readonly (Field & { readonly descending?: boolean })[];
  /** Each with its expressions, named as for the primary key. */
  readonly skipIndexes?: readonly IndexOverFields[];
  readonly partition?: {
    /** The expressions of the partition key, and their values in every row of this part. */
    readonly types: readonly DataType[];
    readonly values: readonly Value[];
    /** The columns that those expressions use. Their bounds are stored. */
    readonly columns: readonly string[];
  };
  readonly settings?: Partial<PartSettings>;
  /**
   * For a merge, the parts being merged. Their sizes decide between Wide and Compact, and their counts of defaults
   * which columns are sparse. Otherwise the first block decides.
   */
  readonly sources?: readonly Part[];
}

/** More that a `PartWriter` heeds, for the merges and mutations of `@mt/table`. */
export interface RewriteOptions {
  /**
   * Writes columns that `assemblePart` will join to those of a Wide part. They get its granules, its kind of marks and
   * its versions of streams, and must have as many rows.
   */
  readonly beside?: { readonly part: Part; readonly granules: Granules };
  /** What the sources say of their paths and types: see `readCensus`. Otherwise the first block decides which get streams. */
  readonly census?: Census;
  /** In a Compact part, a block that fills a granule also ends its last one, as in ClickHouse. */
  readonly endsGranulesWithBlocks?: boolean;
  /** It is awaited often while an index does slow work, and may throw to stop that. */
  pause?(): Promise<void> | undefined;
}

/** Rows in key order. Each list runs in parallel with its namesake in the options. */
export interface PartBlock {
  readonly rowCount: number;
  readonly columns: readonly Column[];
  /** It may be left out if every expression is just a column. */
  readonly primaryKey?: readonly Column[];
  /** The expressions of each index. They may be left out if every one is just a column. */
  readonly skipIndexes?: readonly (readonly Column[])[];
}
