import { CorruptDataError, type ReadableFile, type ReadableFolder } from '@mt/bytes';
import type { Column } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Granules, MarkRange } from '@mt/marks';
import { locate } from '../damage.js';
import type { Part } from '../part.js';
import type { ColumnOptions } from '../streams/layout.js';
import { openListedFile } from './files.js';
import { loadMarks } from './marks.js';
import { StreamReader } from './stream-reader.js';

/** Reads one column or subcolumn, one call at a time. */
export type ColumnReader = (range: MarkRange, arena: Arena) => Promise<Column>;

/** What the column readers of a part share, and all that they must close. */
export class OpenFiles {
  readonly folder: ReadableFolder;
  readonly part: Part;
  readonly options: ColumnOptions;
  readonly #files = new Map<string, Promise<ReadableFile>>();
  readonly #resources: { close(): void }[] = [];

  constructor(folder: ReadableFolder, part: Part, options: ColumnOptions) {
    this.folder = folder;
    this.part = part;
    this.options = options;
  }

  /** Closes `resource` along with the files. */
  own<Resource extends { close(): void }>(resource: Resource): Resource {
    this.#resources.push(resource);
    return resource;
  }

  /** A new reader of `<stem>.bin`. Each keeps its own last frame, but all share the open file. */
  async openStream(stem: string, granules?: Granules): Promise<StreamReader> {
    const { folder, part } = this;
    const marks = await loadMarks(folder, part, stem, this.options);
    if (granules && marks.markCount < granules.count) {
      const file = locate(folder, `${stem}.${part.markExtension}`);
      throw new CorruptDataError({ file, what: 'marks', expected: `${granules.count}`, found: `${marks.markCount}` });
    }
    const opening =
      this.#files.get(stem) ?? openListedFile(folder, part.checksums, `${stem}.bin`).then((file) => this.own(file));
    this.#files.set(stem, opening);
    return this.own(new StreamReader(await opening, marks, this.options));
  }

  close(): void {
    for (const resource of this.#resources.splice(0)) resource.close();
  }
}
