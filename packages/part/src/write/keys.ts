// What a part stores about its keys: the primary index, the bounds of the partition's columns, and skip indexes.
import { ByteWriter, MergeTreeError } from '@mt/bytes';
import type { Encoder } from '@mt/codec';
import {
  type Column,
  compareValues,
  type DataType,
  type Field,
  minMax,
  sliceColumn,
  type Value,
  writeValue,
} from '@mt/columns';
import { PrimaryIndex } from '@mt/index';
import type { Arena } from '@mt/kernels';
import type { Mark, MarkExtension } from '@mt/marks';
import type { SkipIndexBuilder } from '@mt/skip';
import {
  COMPRESSED_PRIMARY_FILE,
  minMaxStem,
  PARTITION_FILE,
  PRIMARY_FILE,
  skipIndexStem,
  skipMarksFormat,
  stemToWrite,
} from '../metadata/file-names.js';
import type { PartSkipIndex } from '../part.js';
import type { MarksFile } from './data-writer.js';
import type { PartWriterOptions } from './options.js';
import type { FramedFile, Output } from './output.js';
import { type PartSettings, requirePositive } from './settings.js';

export class PrimaryIndexWriter {
  readonly #types: readonly DataType[];
  readonly #entries = new ByteWriter();
  #lastRow: Uint8Array = new Uint8Array();

  constructor(types: readonly DataType[]) {
    this.#types = types;
  }

  writeGranule(key: readonly Column[], rowCount: number, scratch: Arena): void {
    const entryAt = (row: number): Uint8Array =>
      PrimaryIndex.fromColumns(
        this.#types,
        key.map((column) => sliceColumn(column, row, row + 1, scratch)),
      ).encode();
    this.#entries.bytes(entryAt(0));
    this.#lastRow = entryAt(rowCount - 1);
  }

  async finish(output: Output, addsFinalMark: boolean, encoder: Encoder | undefined): Promise<void> {
    if (this.#types.length === 0) return;
    if (addsFinalMark) this.#entries.bytes(this.#lastRow);
    await output.add(encoder ? COMPRESSED_PRIMARY_FILE : PRIMARY_FILE, this.#entries.written(), encoder);
  }
}

function valueBytes(types: readonly DataType[], values: readonly Value[]): Uint8Array {
  const writer = new ByteWriter();
  for (const [index, type] of types.entries()) writeValue(writer, type, values[index]);
  return writer.written();
}

/** As in `minMax`, NaN is the greatest only if there is no other number. */
function greater(left: Value, right: Value): Value {
  if (Number.isNaN(left) || Number.isNaN(right)) return Number.isNaN(left) ? right : left;
  return compareValues(left, right) < 0 ? right : left;
}

export class PartitionWriter {
  readonly #partition: PartWriterOptions['partition'];
  readonly #sources: { readonly field: Field; readonly place: number; bounds?: [Value, Value] }[];

  constructor({ partition, columns }: PartWriterOptions) {
    this.#partition = partition;
    this.#sources = [...new Set(partition?.columns)].map((name) => {
      const place = columns.findIndex((column) => column.name === name);
      if (place < 0)
        throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The partition key uses ${name}, which is not a column`);
      return { field: columns[place], place };
    });
  }

  writeBlock(columns: readonly Column[]): void {
    for (const source of this.#sources) {
      const [min, max] = minMax(columns[source.place], source.field.type);
      const [oldMin, oldMax] = source.bounds ?? [min, max];
      source.bounds = [compareValues(min, oldMin) < 0 ? min : oldMin, greater(oldMax, max)];
    }
  }

  async finish(output: Output): Promise<void> {
    if (!this.#partition?.types.length) return;
    await output.add(PARTITION_FILE, valueBytes(this.#partition.types, this.#partition.values));
    for (const { field, bounds } of this.#sources) {
      if (bounds)
        await output.add(`${stemToWrite(minMaxStem(field.name))}.idx`, valueBytes([field.type, field.type], bounds));
    }
  }
}

export class SkipIndexWriter {
  readonly #stem: string;
  readonly #granularity: number;
  readonly #builder: SkipIndexBuilder;
  readonly #file: FramedFile;
  readonly #marks: Mark[] = [];
  #granuleCount = 0;

  constructor({ name, index, granularity }: PartSkipIndex, output: Output, encoder: Encoder, settings: PartSettings) {
    requirePositive(`The granularity of the index ${name}`, granularity);
    this.#stem = stemToWrite(skipIndexStem(name));
    this.#granularity = granularity;
    this.#builder = index.createBuilder();
    const sizes = { minFrameBytes: settings.minCompressBlockSize, maxFrameBytes: settings.maxCompressBlockSize };
    this.#file = output.framedFile(this.#stem + index.extension, encoder, sizes);
  }

  writeGranule(columns: readonly Column[], rowCount: number): void {
    this.#builder.add(columns, rowCount);
    if (++this.#granuleCount === this.#granularity) this.#endEntry();
  }

  finish(output: Output, extension: MarkExtension): MarksFile {
    if (this.#granuleCount > 0) this.#endEntry();
    output.checksums.set(this.#file.name, this.#file.finish());
    return { stem: this.#stem, marks: this.#marks, format: skipMarksFormat(extension) };
  }

  #endEntry(): void {
    const { frames } = this.#file;
    this.#marks.push({ positions: [frames.mark()], rowCount: 1 });
    frames.write(this.#builder.finishEntry());
    this.#granuleCount = 0;
  }
}
