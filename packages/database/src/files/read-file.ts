// Reads the rows of files, wherever they are.

import { MergeTreeError, type ReadableFile } from '@mt/bytes';
import type { Field } from '@mt/columns';
import {
  type ByteSource,
  derivedSource,
  type Inference,
  type InputBlock,
  type InputOptions,
  peekSource,
} from '@mt/formats';
import { blocksFromFormat, countingReads, inputOptions } from '../input/from-format.js';
import type { TableContext } from '../interfaces/context.js';
import type { DataFile } from '../interfaces/files.js';
import { compressionsOf } from './compression.js';
import { type Partition, partitionColumn, partitionOf } from './hive.js';

/** What the statement says of its files. Whatever it leaves out follows from each file's name or content. */
export interface Packing {
  readonly format?: string;
  readonly compression?: string;
}

export interface FileRequest {
  readonly fields: readonly Field[];
  /** Columns that only its folders can give. */
  readonly extra?: readonly Field[];
  /** The names of those that will be looked at. */
  readonly only?: readonly string[];
  /** Hears what share of the file has been read. */
  readonly onProgress?: (share: number) => void;
}

const MAGIC_BYTES = 4;
/** Enough to learn the names of a file's columns. */
const GLANCE = { input_format_max_bytes_to_read_for_schema_inference: 1 };

export const hasName = (fields: readonly Field[], wanted: string): boolean =>
  fields.some(({ name }) => name === wanted);

/** Whether inference found no names, and so called the columns by their places. */
export const isPositional = (fields: readonly Field[]): boolean =>
  fields.every(({ name }, place) => name === `c${place + 1}`);

/** Reads one file, perhaps more than once. It holds the file open only while it does. */
export class FileReader {
  readonly file: DataFile;
  /** What its folders say of its rows. */
  readonly partition: Partition;
  readonly #packing: Packing;
  readonly #context: TableContext;
  /** What is open now, and for how many readers. */
  #opened: ReadableFile | undefined;
  #userCount = 0;
  #prepared: Promise<{ source: ByteSource; format: string }> | undefined;
  #inference: Promise<Inference> | undefined;
  #onProgress: ((share: number) => void) | undefined;

  constructor(file: DataFile, packing: Packing, context: TableContext) {
    this.file = file;
    this.partition = partitionOf(file, context);
    this.#packing = packing;
    this.#context = context;
  }

  /** The file's rows as the given columns. Its folders give those that it lacks. */
  async *read(request: FileRequest): AsyncGenerator<InputBlock> {
    const fields = await this.#ownFields(request.fields);
    const blocks = this.#reading(request, (source, format) =>
      blocksFromFormat(source, format, fields, this.#context, { ...request, guesses: this.#guesses }),
    );
    for await (const block of blocks) yield this.#withPartition(block, request);
  }

  /** The same, for columns that were inferred from this file, and perhaps from others too. */
  async *readInferred(request: FileRequest): AsyncGenerator<InputBlock> {
    const inference = await this.infer();
    const fields = request.fields.filter(({ name }) => !this.partition.has(name) || hasName(inference.fields, name));
    const options = { ...inputOptions(this.#context), guesses: this.#guesses, ...request, fields };
    try {
      for await (const block of this.#reading(request, () => countingReads(inference.read(options), this.#context)))
        yield this.#withPartition(block, request);
    } finally {
      if (inference.holdsInput) this.forget();
    }
  }

  infer(likelyNames?: readonly string[]): Promise<Inference> {
    this.#inference ??= this.#infer({ likelyNames });
    return this.#inference;
  }

  /** The columns by the first rows alone, or none if those do not tell. Reading reports whatever is wrong with the file. */
  async glance(): Promise<readonly Field[]> {
    const settings = { ...this.#context.settings, ...GLANCE };
    return (await this.#infer({ settings, onNotice() {} }).catch(() => undefined))?.fields ?? [];
  }

  /** Drops the inference, so that the next one starts anew. */
  forget(): void {
    this.#inference = undefined;
  }

  /** A file need not hold the columns that its folders name, and in a format that goes by position it matters whether it does. */
  async #ownFields(fields: readonly Field[]): Promise<readonly Field[]> {
    const others = fields.filter(({ name }) => !this.partition.has(name));
    if (others.length === fields.length) return fields;
    const found = await this.glance();
    if (others.length === 0 || (found.length === fields.length && isPositional(found))) return fields;
    return fields.filter(({ name }) => !this.partition.has(name) || hasName(found, name));
  }

  #withPartition(block: InputBlock, { fields, extra = [], only }: FileRequest): InputBlock {
    const { file, partition } = this;
    const added = [...fields, ...extra].filter(
      ({ name }) => partition.has(name) && !hasName(block.fields, name) && (only?.includes(name) ?? true),
    );
    if (added.length === 0) return block;
    const columns = added.map((field) =>
      partitionColumn(field, partition.get(field.name) ?? null, block.rowCount, file, this.#context.timeZone),
    );
    return { ...block, fields: [...block.fields, ...added], columns: [...block.columns, ...columns] };
  }

  get #guesses(): boolean {
    return (this.#packing.format ?? 'auto').toLowerCase() === 'auto';
  }

  async #infer(options: Partial<InputOptions>): Promise<Inference> {
    try {
      const { source, format: name } = await this.#acquire();
      const format = this.#context.services.formats.forReading(name);
      if (format.infer)
        return await format.infer(source, { ...inputOptions(this.#context), guesses: this.#guesses, ...options });
      const message = `${this.file.name}: ${format.name} does not say what its columns are, so list them`;
      throw new MergeTreeError('CANNOT_EXTRACT_TABLE_STRUCTURE', message);
    } finally {
      this.#release();
    }
  }

  async *#reading(
    { onProgress }: FileRequest,
    start: (source: ByteSource, format: string) => AsyncIterable<InputBlock> | Promise<AsyncIterable<InputBlock>>,
  ): AsyncGenerator<InputBlock> {
    try {
      const { source, format } = await this.#acquire();
      this.#onProgress = onProgress;
      yield* await start(source, format);
    } finally {
      this.#release();
    }
  }

  async #acquire(): Promise<{ source: ByteSource; format: string }> {
    this.#userCount++;
    const stored = await this.file.open(this.#context.monitor);
    if (stored.kind === 'file' && this.#opened) stored.file.close();
    else if (stored.kind === 'file') this.#opened = stored.file;
    this.#prepared ??= this.#prepare(stored.kind === 'file' ? { ...stored, file: this.#watched(stored.file) } : stored);
    return this.#prepared;
  }

  #release(): void {
    if (--this.#userCount > 0) return;
    this.#opened?.close();
    this.#opened = undefined;
  }

  /** Reads through whichever handle is open at the time, so that an inference outlives the one that it was made with. */
  #watched({ location, sizeBytes }: ReadableFile): ReadableFile {
    let position = 0;
    const read: ReadableFile['read'] = (target, offsetBytes) => {
      this.#context.checkCancelled();
      if (offsetBytes === 0 || offsetBytes === position) {
        position = offsetBytes + target.length;
        this.#onProgress?.(position / sizeBytes);
      }
      return this.#opened
        ? this.#opened.read(target, offsetBytes)
        : Promise.reject(new MergeTreeError('ABORTED', `${location} is closed`));
    };
    return { location, sizeBytes, read, close() {} };
  }

  async #prepare(given: ByteSource): Promise<{ source: ByteSource; format: string }> {
    const stored = { ...given, memoryLimitBytes: this.#context.memoryLimitBytes };
    const { name } = this.file;
    const { format = 'auto', compression: named = 'auto' } = this.#packing;
    const { compression: stated, innerPath } = compressionsOf(this.#context).ofFile(name, named);
    const isOpen = !stated && named === 'auto' && this.#guesses;
    const compression = isOpen ? compressionsOf(this.#context).byMagic(await peekSource(stored, MAGIC_BYTES)) : stated;
    const source = compression ? derivedSource(stored, (chunks) => compression.decompress(chunks, name)) : stored;
    const { formats } = this.#context.services;
    return {
      source,
      format: this.#guesses ? (formats.nameForFile(innerPath) ?? (await formats.nameForContent(source))) : format,
    };
  }
}

/** Each reader in turn, with what tells the statement's monitor how far it has come. */
export function* withProgress(
  readers: readonly FileReader[],
  { monitor }: TableContext,
): Generator<[FileReader, onProgress: (share: number) => void]> {
  const totalBytes = readers.reduce((total, { file }) => total + (file.sizeBytes ?? 0), 0);
  let doneBytes = 0;
  for (const reader of readers) {
    const { sizeBytes = 0 } = reader.file;
    yield [reader, (share) => totalBytes > 0 && monitor?.setShareOfFiles((doneBytes + share * sizeBytes) / totalBytes)];
    doneBytes += sizeBytes;
  }
}
