import type { Field, Serialization } from '@mt/columns';
import type { MarkExtension } from '@mt/marks';
import type { RowIndex, SkipIndex } from '@mt/skip';
import type { Checksums } from './metadata/checksums.js';

/** A part's small metadata. It is plain data: send it to a worker with the `portable` of the part's folder. */
export interface Part {
  /** A Wide part has a file for each stream of each column; a Compact one has them all in `data.bin`. */
  readonly format: 'Wide' | 'Compact';
  readonly rowCount: number;
  /** The columns as they were when the part was written. The table's may have changed since. */
  readonly fields: readonly Field[];
  /** The total size of the files in `checksums`. */
  readonly sizeBytes: number;
  readonly checksums: Checksums;
  readonly serialization: Serialization;
  readonly markExtension: MarkExtension;
  /** For `.mrk` and `.cmrk` marks, which do not say: the rows in each granule but the last. */
  readonly fixedGranuleRows?: number;
  /** For `.mrk4` and `.cmrk4` marks: the names of each column's streams, in the order of their positions.
   * Also for a Wide part with a Variant, a Dynamic or a JSON, whose streams its types do not tell. */
  readonly substreams?: readonly (readonly string[])[];
}

/** A skip index of a table, compiled. */
export interface PartSkipIndex<Entry = unknown> {
  readonly name: string;
  readonly index: SkipIndex<Entry>;
  /** How many granules one entry covers. */
  readonly granularity: number;
}

/** The same for an index that answers with rows. */
export interface PartRowIndex extends Omit<PartSkipIndex, 'index'> {
  readonly index: RowIndex;
}

/** An index of either kind, with its expressions. */
export interface IndexOverFields extends Omit<PartSkipIndex, 'index'> {
  readonly index: SkipIndex | RowIndex;
  readonly fields: readonly Field[];
}
