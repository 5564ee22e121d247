// primary.idx has an entry for each mark: the primary key of the granule's first row, column after column, each value
// as in RowBinary. The entry of the final mark is the part's last row. primary.cidx is the same bytes in frames.
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeDataPartWriterOnDisk.cpp.
import { ByteReader, ByteWriter, CorruptDataError, MergeTreeError } from '@mt/bytes';
import {
  type Column,
  columnFromValues,
  columnValues,
  copyValue,
  type DataType,
  readValue,
  type Value,
  writeValue,
} from '@mt/columns';

/** The key at each mark of a part. */
export class PrimaryIndex {
  readonly types: readonly DataType[];
  readonly entryCount: number;
  readonly #values: readonly (readonly Value[])[];

  /** `values` has a list for each column of the key, with a value for each mark. */
  constructor(types: readonly DataType[], values: readonly (readonly Value[])[]) {
    this.types = types;
    this.entryCount = values[0]?.length ?? 0;
    this.#values = values;
  }

  /** From key columns that have a row for each mark. */
  static fromColumns(types: readonly DataType[], columns: readonly Column[]): PrimaryIndex {
    return new PrimaryIndex(
      types,
      columns.map((column, index) => columnValues(column, types[index]).map(copyValue)),
    );
  }

  /** From the bytes of `primary.idx`, of which it may keep views. `file` names them in errors. */
  static decode(types: readonly DataType[], bytes: Uint8Array, file = 'primary.idx'): PrimaryIndex {
    const reader = new ByteReader(bytes);
    const values = types.map((): Value[] => []);
    const damage = { file, what: 'index entry', expected: `(${types.map(({ name }) => name).join(', ')})` };
    while (reader.remaining > 0) {
      const offsetBytes = reader.offset;
      try {
        for (let column = 0; column < types.length; column++) values[column].push(readValue(reader, types[column]));
      } catch (cause) {
        if (!(cause instanceof MergeTreeError) || cause.name === 'NOT_IMPLEMENTED') throw cause;
        const found = `other bytes (${cause.message})`;
        throw new CorruptDataError({ ...damage, offsetBytes, found }, 'CORRUPTED_DATA', { cause });
      }
      if (reader.offset === offsetBytes) throw new CorruptDataError({ ...damage, offsetBytes, found: 'more bytes' });
    }
    return new PrimaryIndex(types, values);
  }

  /** The bytes of `primary.idx`. Those of several runs of marks can be joined end to end. */
  encode(): Uint8Array {
    const writer = new ByteWriter();
    for (let entry = 0; entry < this.entryCount; entry++) {
      for (const [column, type] of this.types.entries()) writeValue(writer, type, this.#values[column][entry]);
    }
    return writer.written();
  }

  /** One column of the key, with a value for each mark. */
  values(column: number): readonly Value[] {
    return this.#values[column];
  }

  toColumns(): Column[] {
    return this.types.map((type, column) => columnFromValues(type, this.#values[column]));
  }
}
