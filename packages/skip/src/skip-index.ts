import type { ByteReader } from '@mt/bytes';
import type { Column, DataType } from '@mt/columns';
import type { Condition, Term } from '@mt/index';

/** Gathers rows into one entry after another. It keeps no view of the columns, and needs no closing. */
export interface SkipIndexBuilder {
  /** Adds rows, given as one column for each indexed expression, to the current entry. */
  add(columns: readonly Column[], rowCount: number): void;
  /** Ends the current entry, which has at least one row, and gives its bytes. */
  finishEntry(): Uint8Array;
}

/** What a condition says of one index. */
export interface SkipCondition<Entry = unknown> {
  /** False only if no row under the entry matches. */
  mayMatch(entry: Entry): boolean;
}

/**
 * A summary of each run of granules, by which a query can pass over the run. Its file is the entries end to end, in
 * frames. `Entry` is an entry once it is read.
 */
export interface SkipIndex<Entry = unknown> {
  /** As in `INDEX … TYPE name`. */
  readonly typeName: string;
  /** The ending of the data file's name. */
  readonly extension: '.idx' | '.idx2';
  createBuilder(): SkipIndexBuilder;
  /** Reads one entry, which may keep views of the reader's bytes. */
  readEntry(reader: ByteReader): Entry;
  /** Gives `undefined` if the index is of no use to the condition. `terms` are the indexed expressions. */
  bind(condition: Condition, terms: readonly Term[]): SkipCondition<Entry> | undefined;
}

/** A kind of index, such as `minmax`. `Index` is a `SkipIndex` or a `RowIndex`. */
export interface SkipIndexType<Index = SkipIndex> {
  readonly name: string;
  /** `args` are those of `TYPE name(args)`. It refuses arguments or column types that do not suit it. */
  create(args: readonly (number | bigint | string)[], columnTypes: readonly DataType[]): Index;
}
