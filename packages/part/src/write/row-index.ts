import { assert } from '@mt/bytes';
import type { Encoder } from '@mt/codec';
import type { Column } from '@mt/columns';
import type { Mark, MarkExtension } from '@mt/marks';
import type { EntrySink, IndexOutput, IndexStreamWriter, RowIndex } from '@mt/skip';
import { skipIndexStem, skipMarksFormat, stemToWrite } from '../metadata/file-names.js';
import type { PartRowIndex } from '../part.js';
import type { MarksFile } from './data-writer.js';
import type { RewriteOptions } from './options.js';
import { FramedFile, type Output, type PlainFile } from './output.js';
import { type PartSettings, requirePositive } from './settings.js';

interface StreamFile {
  readonly stem: string;
  readonly file: FramedFile | PlainFile;
  readonly marks: Mark[];
}

function streamWriterOf(file: FramedFile | PlainFile): IndexStreamWriter {
  if (!(file instanceof FramedFile)) return file;
  const { frames } = file;
  return {
    get sizeBytes() {
      return frames.position.frameOffset;
    },
    write: (bytes) => frames.write(bytes),
    endFrame: () => frames.endFrame(),
  };
}

/** Writes the files of an index that answers with rows. */
export class RowIndexWriter {
  readonly #index: RowIndex;
  readonly #granularity: number;
  readonly #files: readonly StreamFile[];
  readonly #output: Output;
  readonly #indexOutput: IndexOutput;
  #builder: EntrySink | undefined;
  #granuleCount = 0;

  constructor(
    { name, index, granularity }: PartRowIndex,
    output: Output,
    encoder: Encoder,
    settings: PartSettings,
    pause?: RewriteOptions['pause'],
  ) {
    requirePositive(`The granularity of the index ${name}`, granularity);
    const sizes = { minFrameBytes: settings.minCompressBlockSize, maxFrameBytes: settings.maxCompressBlockSize };
    this.#index = index;
    this.#granularity = granularity;
    this.#output = output;
    this.#files = index.streams.map(({ suffix, isCompressed }) => {
      const stem = stemToWrite(skipIndexStem(name) + suffix);
      const file = isCompressed ? output.framedFile(`${stem}.idx`, encoder, sizes) : output.plainFile(`${stem}.idx`);
      return { stem, file, marks: [] };
    });
    this.#indexOutput = {
      streams: this.#files.map(({ file }) => streamWriterOf(file)),
      drain: () => output.drainAndYield().then(pause),
      temporaryFolder: output.folder.at(`${this.#files[0].stem}.tmp`),
    };
  }

  async writeGranule(columns: readonly Column[], rowCount: number): Promise<void> {
    this.#builder ??= await this.#startEntry();
    await this.#builder.add(columns, rowCount);
    if (++this.#granuleCount === this.#granularity) await this.#endEntry();
  }

  async finish(extension: MarkExtension): Promise<MarksFile[]> {
    if (this.#builder) await this.#endEntry();
    return this.#files.map(({ stem, file, marks }) => {
      this.#output.checksums.set(file.name, file.finish());
      return { stem, marks, format: skipMarksFormat(extension) };
    });
  }

  release(): void {
    this.#builder?.release();
    this.#builder = undefined;
  }

  #startEntry(): Promise<EntrySink> {
    for (const { file, marks } of this.#files) {
      const position =
        file instanceof FramedFile ? file.frames.mark() : { frameOffset: file.sizeBytes, innerOffset: 0 };
      marks.push({ positions: [position], rowCount: 1 });
    }
    return this.#index.createBuilder(this.#indexOutput);
  }

  async #endEntry(): Promise<void> {
    assert(this.#builder !== undefined, 'an entry has rows');
    await this.#builder.finish();
    this.release();
    this.#granuleCount = 0;
  }
}
