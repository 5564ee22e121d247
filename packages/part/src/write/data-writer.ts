import type { Encoder, FrameSizes } from '@mt/codec';
import type { Layout, Stream } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Mark, MarkExtension } from '@mt/marks';
import type { Rows } from './pending-rows.js';

/** How one column is to be stored. */
export interface ColumnPlan {
  readonly layout: Layout;
  readonly frameSizes: FrameSizes;
  /** Streams that are encoded alike get the same object. */
  encoderFor(stream: Stream): Encoder;
}

/** The marks of one data file. */
export interface MarksFile {
  readonly stem: string;
  readonly marks: readonly Mark[];
  /** The format of its records, where the part's extension does not tell. */
  readonly format?: MarkExtension;
}

/** Writes the columns of a part, in one of the two formats. */
export interface DataWriter {
  /** The names of each column's streams, for columns_substreams.txt. */
  readonly substreams: readonly (readonly string[])[];
  writeGranule(rows: Rows, scratch: Arena): void;
  /** Ends the data files and lists them in the output's checksums. */
  finish(addsFinalMark: boolean): MarksFile[];
  release(): void;
}
