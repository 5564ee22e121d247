// An index that has one or more files, and answers with rows where a `SkipIndex` answers with granules. It too has an
// entry for each `GRANULARITY` granules, which is usually the whole part. Rows are counted from their entry's first.
import type { Folder, ReadableFile } from '@mt/bytes';
import type { CodecOptions, FrameRange } from '@mt/codec';
import type { Column } from '@mt/columns';
import type { Condition, Term } from '@mt/index';
import type { RowSet } from './row-set.js';

/** One of an index's files, `skp_idx_<name><suffix>.idx`. Each has a file of marks beside it. */
export interface IndexStream {
  /** Empty for the first. */
  readonly suffix: string;
  /** Whether it is made of frames. */
  readonly isCompressed: boolean;
}

export interface IndexStreamWriter {
  /** The size of the file so far. It leaves out a frame that has not ended. */
  readonly sizeBytes: number;
  /** `bytes` may be reused once this returns. */
  write(bytes: Uint8Array): void;
  endFrame(): void;
}

/** Where a builder writes. */
export interface IndexOutput {
  /** One for each of the index's `streams`. */
  readonly streams: readonly IndexStreamWriter[];
  /** Writes are held in memory. Await this after each megabyte or so: it stores them, and lets other work run. */
  drain(): Promise<void>;
  /** For what does not fit in memory. The builder makes it, and removes it by the end of the entry. */
  readonly temporaryFolder?: Folder;
}

/** Takes the rows of one entry, to build it or to verify it. Await each call before the next. */
export interface EntrySink {
  /** Adds rows, given as one column for each indexed expression. It keeps no view of them. */
  add(columns: readonly Column[], rowCount: number): void | Promise<void>;
  /** Ends the entry, which has at least one row. */
  finish(): Promise<void>;
  /** Frees its memory. It is called once, after `finish` or in its place. */
  release(): void;
}

/** The bytes of one entry in one file. In a file without frames, the `frameOffset`s are plain offsets. */
export interface EntryStream {
  /** Whoever opens a file without frames sees to it that its bytes are checked as they are read. */
  readonly file: ReadableFile;
  readonly range: FrameRange;
}

export interface StoredEntry extends CodecOptions {
  readonly rowCount: number;
  /** One for each of the index's `streams`. */
  readonly streams: readonly EntryStream[];
  /** The same only for entries with the same bytes, so that a cache may go by it. */
  readonly identity?: string;
}

/** What a condition says of one index. */
export interface RowCondition {
  /** A new set with every row of the entry that matches, and perhaps others. */
  search(entry: StoredEntry): Promise<RowSet>;
  /** Whether the condition, or an operand of the `and` that it is, is true of every row that `search` gives. */
  proves(operand: Condition): boolean;
  /** If the search reads much of the index: what to do instead where few of a part's rows are still in question. */
  readonly forFewRows?: RowCondition | 'none';
}

/** `ORDER BY distance(term, reference)`, or for `dotProduct` the reverse. */
export interface NearestRequest {
  /** ClickHouse's name for the function, such as `cosineDistance`. */
  readonly distance: string;
  readonly reference: ArrayLike<number>;
  /** How many rows to look at, where the index trades time for recall. */
  readonly candidateCount?: number;
  /** How much this thread may keep of entries that have an `identity`. One search loads no more than this in all. */
  readonly cacheBytes?: number;
}

/** Rows of an entry, with the nearest first. */
export interface NearestRows {
  readonly rows: Uint32Array;
  /** What the function gives for each row's vector as the index holds it. Absent if that is too rough to be shown. */
  readonly distances?: Float64Array;
}

export interface NearestSearch {
  /**
   * The `count` nearest rows of the entry, or of those `within` it, as far as the index can tell. It gives fewer only
   * if there are no more, and `undefined` if it cannot tell, so that every row must be measured.
   */
  search(entry: StoredEntry, count: number, within?: RowSet): Promise<NearestRows | undefined>;
}

export interface RowIndex {
  /** As in `INDEX … TYPE name`. */
  readonly typeName: string;
  readonly streams: readonly IndexStream[];
  /** For a builder that holds a whole entry in memory: about how much it takes for each row. */
  readonly buildBytesPerRow?: number;
  /** Starts an entry. It may wait, so that an index's code can load on first use. */
  createBuilder(output: IndexOutput): Promise<EntrySink>;
  /** Its `add` or `finish` raises a CorruptDataError unless the stored entry is a true one for the rows. */
  createVerifier(entry: StoredEntry): Promise<EntrySink>;
  /** Gives `undefined` if the index is of no use to the condition. `terms` are the indexed expressions. */
  bind(condition: Condition, terms: readonly Term[]): RowCondition | undefined;
  /** For an index of distances. Gives `undefined` if it cannot serve the request. */
  bindNearest?(request: NearestRequest): NearestSearch | undefined;
}

export function isRowIndex(index: object): index is RowIndex {
  return 'streams' in index;
}
