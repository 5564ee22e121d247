import { encodeUtf8, withProperties } from '@mt/bytes';
import { type Encoder, parseCodec } from '@mt/codec';
import type { Column, Sparsity } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { hasRowCounts } from '@mt/marks';
import { markRecords } from '@mt/marks/internal';
import { isRowIndex } from '@mt/skip';
import { CHECKSUMS_FILE, encodeChecksums, totalSize } from '../metadata/checksums.js';
import { COLUMNS_FILE, formatColumns, formatSubstreams, SUBSTREAMS_FILE } from '../metadata/columns.js';
import { COUNT_FILE, DEFAULT_CODEC_FILE, METADATA_VERSION_FILE } from '../metadata/file-names.js';
import { formatSerialization, SERIALIZATION_FILE } from '../metadata/serialization.js';
import type { Part } from '../part.js';
import { hasPrefixedStreams } from '../read/stored-layout.js';
import { CompactWriter } from './compact.js';
import type { DataWriter } from './data-writer.js';
import type { Inputs } from './inputs.js';
import { PartitionWriter, PrimaryIndexWriter, SkipIndexWriter } from './keys.js';
import type { PartWriterOptions, RewriteOptions } from './options.js';
import type { Output } from './output.js';
import type { Rows } from './pending-rows.js';
import type { PartPlan } from './plan.js';
import { RowIndexWriter } from './row-index.js';
import type { PartSettings } from './settings.js';
import { addCounts } from './sparsity.js';
import { WideWriter } from './wide.js';

/** What a writer knows before its first block. */
export interface WriterContext {
  readonly options: PartWriterOptions & RewriteOptions;
  readonly settings: PartSettings;
  readonly inputs: Inputs;
  readonly output: Output;
  readonly defaultEncoder: Encoder;
}

/** Turns granules into all the files of a part, once its plan is made. */
export class Contents {
  readonly plan: PartPlan;
  readonly #context: WriterContext;
  readonly #data: DataWriter;
  readonly #primaryIndex: PrimaryIndexWriter;
  readonly #partition: PartitionWriter;
  readonly #skipIndexes: readonly (SkipIndexWriter | RowIndexWriter)[];
  readonly #sparsities: Map<string, Sparsity>;
  #rowCount = 0;

  constructor(context: WriterContext, plan: PartPlan) {
    const { options, settings, output, defaultEncoder } = context;
    this.plan = plan;
    this.#context = context;
    this.#primaryIndex = new PrimaryIndexWriter(options.primaryKey?.map(({ type }) => type) ?? []);
    this.#partition = new PartitionWriter(options);
    this.#skipIndexes = (options.skipIndexes ?? []).map(({ index, ...skip }) =>
      isRowIndex(index)
        ? new RowIndexWriter({ ...skip, index }, output, defaultEncoder, settings, options.pause)
        : new SkipIndexWriter({ ...skip, index }, output, defaultEncoder, settings),
    );
    this.#sparsities = new Map(plan.serialization.columns);
    this.#data =
      plan.format === 'Wide'
        ? new WideWriter(plan.columns, output)
        : new CompactWriter(plan.columns, output, settings.writeMarksForSubstreamsInCompactParts);
  }

  /** Takes in what does not depend on granules. `counts` has the block's defaults. */
  noteBlock(columns: readonly Column[], counts: ReadonlyMap<string, Sparsity>): void {
    this.#partition.writeBlock(columns);
    for (const { name, type } of this.#context.options.columns) {
      const sparsity = this.#sparsities.get(name);
      if (sparsity) this.#sparsities.set(name, addCounts(type, [sparsity, counts.get(name)]));
    }
  }

  async writeGranule(rows: Rows, scratch: Arena): Promise<void> {
    const { primaryKey, skipIndexes } = this.#context.inputs;
    const pick = (places: readonly number[]): Column[] => places.map((place) => rows.columns[place]);
    this.#data.writeGranule(rows, scratch);
    this.#primaryIndex.writeGranule(pick(primaryKey), rows.rowCount, scratch);
    for (const [index, writer] of this.#skipIndexes.entries())
      await writer.writeGranule(pick(skipIndexes[index]), rows.rowCount);
    this.#rowCount += rows.rowCount;
  }

  async finish(): Promise<Part> {
    const { options, settings, output } = this.#context;
    const { format, markExtension } = this.plan;
    await this.#finishIndexedFiles();
    await this.#partition.finish(output);
    const hasPrefixes = options.columns.some(({ type }) => hasPrefixedStreams(type, this.plan.serialization));
    const listsStreams = format === 'Wide' ? hasPrefixes : markExtension.endsWith('4');
    const part: Omit<Part, 'sizeBytes'> = {
      format,
      rowCount: this.#rowCount,
      fields: options.columns.map(({ name, type }) => ({ name, type })),
      checksums: output.checksums,
      serialization: { ...this.plan.serialization, columns: this.#sparsities },
      markExtension,
      substreams: listsStreams ? this.#data.substreams : undefined,
      ...(!hasRowCounts(markExtension) && { fixedGranuleRows: settings.indexGranularity }),
    };
    await this.#writeMetadata(part);
    return withProperties(part, { sizeBytes: totalSize(output.checksums) });
  }

  release(): void {
    this.#data.release();
    for (const writer of this.#skipIndexes) if (writer instanceof RowIndexWriter) writer.release();
  }

  /** Ends the data, the skip indexes, their marks and the primary index. */
  async #finishIndexedFiles(): Promise<void> {
    const { options, settings, output } = this.#context;
    const { markExtension } = this.plan;
    const encoderIf = (compresses: boolean, codec: string): Encoder | undefined =>
      compresses ? parseCodec(codec, { codecs: options.codecs }) : undefined;
    const addsFinalMark = options.beside?.granules.hasFinalMark ?? (hasRowCounts(markExtension) && this.#rowCount > 0);
    const marksFiles = [...this.#data.finish(addsFinalMark)];
    for (const writer of this.#skipIndexes) {
      if (writer instanceof RowIndexWriter) marksFiles.push(...(await writer.finish(markExtension)));
      else marksFiles.push(writer.finish(output, markExtension));
    }
    await output.drain(0);
    const marksEncoder = encoderIf(markExtension.startsWith('c'), settings.marksCompressionCodec);
    for (const { stem, marks, format = markExtension } of marksFiles) {
      await output.add(`${stem}.${markExtension}`, markRecords(marks, format), marksEncoder);
    }
    await this.#primaryIndex.finish(
      output,
      addsFinalMark,
      encoderIf(settings.compressPrimaryKey, settings.primaryKeyCompressionCodec),
    );
  }

  async #writeMetadata({
    format,
    rowCount,
    fields,
    serialization,
    substreams,
  }: Omit<Part, 'sizeBytes'>): Promise<void> {
    const { output, defaultEncoder } = this.#context;
    const serializationText = formatSerialization(serialization);
    await output.add(COUNT_FILE, encodeUtf8(`${rowCount}`));
    if (serializationText) await output.add(SERIALIZATION_FILE, encodeUtf8(serializationText));
    await output.append(COLUMNS_FILE, encodeUtf8(formatColumns(fields)));
    if (format === 'Wide' || substreams)
      await output.append(SUBSTREAMS_FILE, encodeUtf8(formatSubstreams(fields, this.#data.substreams)));
    await output.append(DEFAULT_CODEC_FILE, encodeUtf8(`CODEC(${defaultEncoder.description})`));
    await output.append(METADATA_VERSION_FILE, encodeUtf8('0'));
    await output.append(CHECKSUMS_FILE, await encodeChecksums(output.checksums));
  }
}
