import type { Executor, Portable, ReadableFile } from '@mt/bytes';
import type { Block, DataType, Field } from '@mt/columns';

/** Settings under ClickHouse's names, such as `format_csv_delimiter`. */
export type FormatSettings = Readonly<Record<string, string | number | boolean>>;

export interface FormatOptions {
  /** For times whose type names no zone. */
  readonly timeZone: string;
  readonly settings?: FormatSettings;
  /** About the most memory that the work may take. */
  readonly memoryLimitBytes?: number;
  /** Large inputs are parsed, and large outputs encoded, on its threads. */
  readonly executor?: Executor;
}

/** Bytes to read rows from. */
export type ByteSource = {
  /** Reading fails rather than hold a row, or the whole of a stream, that this would not leave room to work on. */
  readonly memoryLimitBytes?: number;
} & (
  | {
      readonly kind: 'file';
      /** The caller closes it. */
      readonly file: ReadableFile;
      /** How another thread opens the same file. */
      readonly portable?: Portable<ReadableFile>;
    }
  | {
      readonly kind: 'stream';
      /** For error messages, such as `standard input`. */
      readonly name: string;
      readonly chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
    }
);

export interface InputOptions extends FormatOptions {
  /**
   * For a file whose format nobody named: find out its encoding, delimiter and header, and how it writes numbers and
   * dates. The source is then read twice, so a stream's `chunks` must start over each time that it is iterated.
   */
  readonly guesses?: boolean;
  /** The columns of other files like this one. In inference, a first row of these names is a header. */
  readonly likelyNames?: readonly string[];
  /** Hears of each thing that was guessed, and of fields and rows that were skipped. */
  readonly onNotice?: (notice: string) => void;
}

export interface ReadOptions extends InputOptions {
  /** The columns to read. Where the input names its columns, they match by name and extra ones are skipped. */
  readonly fields: readonly Field[];
  /** The names of those among them that will be looked at. A reader may leave out the others. */
  readonly only?: readonly string[];
  /** A reader that does not go through its file from start to end says what share of it is done. */
  readonly onProgress?: (share: number) => void;
}

/** The columns that an input seems to have. */
export interface Inference {
  readonly fields: readonly Field[];
  /** By name, for text: the types with Nothing wherever no value was seen, and `fields` has String for want of better. */
  readonly seenTypes?: ReadonlyMap<string, DataType>;
  /** Whether it keeps the whole input in memory. */
  readonly holdsInput?: boolean;
  /** Reads the same source, laid out as it was found to be. The fields may be of wider types than those above. */
  read(options: ReadOptions): AsyncIterable<InputBlock>;
}

/** Rows in ordinary memory. A column that the input never mentions is left out of `fields`. */
export interface InputBlock extends Block {
  /** By column name: 1 for each row that gave no value, and so holds the type's default. Absent where all did. */
  readonly omitted?: ReadonlyMap<string, Uint8Array>;
}

/** What is known of a result once it has ended. The JSON documents print it. */
export interface ResultSummary {
  readonly rowsBeforeLimit?: number;
  readonly statistics?: { readonly elapsedSeconds: number; readonly rowsRead: number; readonly bytesRead: number };
}

export interface WriteRows {
  (block: Block): Uint8Array;
  /**
   * May be used in place of all the calls, and then encodes on the threads of the option `executor`.
   * Nothing else uses the buffers that it gives. It belongs to the function, so a writer that wraps another's `write` is never passed by.
   */
  inParallel?(blocks: AsyncIterable<Block>): AsyncIterable<Uint8Array>;
  /** Gives the rows that it has held back to be written with later ones. */
  flush?(): Uint8Array;
}

/** The methods are called in the order listed. Each gives bytes that are the caller's to keep. */
export interface FormatWriter {
  start(): Uint8Array;
  write: WriteRows;
  /** The one row of WITH TOTALS. Absent if the format has no place for it. */
  totals?(block: Block): Uint8Array;
  /** Two rows: the least values, and the greatest. */
  extremes?(block: Block): Uint8Array;
  finish(summary?: ResultSummary): Uint8Array;
  /** Ends the output in place of `finish`, with an error written in the format's own syntax. */
  fail?(message: string): Uint8Array;
}

export interface Format {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** The endings of file names that imply this format, such as `.csv`. */
  readonly extensions?: readonly string[];
  /** For HTTP. It is plain text by default. */
  readonly contentType?: string;
  /** The rows, in order. A bad one fails with its source, line, column and value. */
  read?(source: ByteSource, options: ReadOptions): AsyncIterable<InputBlock>;
  /** The stream of a source must start over each time that it is iterated. */
  infer?(source: ByteSource, options: InputOptions): Promise<Inference>;
  /** Whether another output, less its `start`, can follow the end of one, and the whole still be read. */
  readonly isAppendable?: boolean;
  /** It is a promise where a library must be loaded first. */
  writer?(fields: readonly Field[], options: FormatOptions): FormatWriter | Promise<FormatWriter>;
}
