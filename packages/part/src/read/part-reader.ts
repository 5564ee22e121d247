/// <reference lib="esnext.disposable" preserve="true" />

import { allEnded, MergeTreeError, Mutex, notSupported, type ReadableFolder, withContext } from '@mt/bytes';
import { type Column, columnFromValues, copyColumn, type DataType } from '@mt/columns';
import { type Layout, unsupportedFeatureOf } from '@mt/columns/internal';
import { Arena } from '@mt/kernels';
import type { Granules, MarkRange } from '@mt/marks';
import type { Part } from '../part.js';
import type { ColumnOptions } from '../streams/layout.js';
import { type Resolved, resolveColumn } from '../streams/subcolumns.js';
import { type ColumnReader, OpenFiles } from './column-reader.js';
import { openCompactColumn } from './compact.js';
import { readGranules } from './marks.js';
import { resolveLayout } from './prefixes.js';
import { storedLayout } from './stored-layout.js';
import { openWideColumn } from './wide.js';

/** Each query opens a part's columns anew, and their layouts never change. */
const resolvedByPart = new WeakMap<
  Part,
  Pick<ColumnOptions, 'aggregates'> & { readonly columns: Map<string, Resolved> }
>();

/**
 * Reads columns of a part, a run of granules at a time. A column's files are opened when it is first read, and stay
 * open until `close`. Runs may come in any order, but consecutive ones are cheapest. Calls are served in turn.
 */
export class PartReader {
  readonly part: Part;
  readonly granules: Granules;
  readonly #files: OpenFiles;
  readonly #columns = new Map<string, ColumnReader>();
  readonly #mutex = new Mutex();
  readonly #layouts: ReadonlyMap<string, Layout> | undefined;
  #isClosed = false;

  private constructor(files: OpenFiles, granules: Granules, layouts?: ReadonlyMap<string, Layout>) {
    this.#layouts = layouts;
    this.part = files.part;
    this.granules = granules;
    this.#files = files;
  }

  static async open(folder: ReadableFolder, part: Part, options: ColumnOptions = {}): Promise<PartReader> {
    return new PartReader(new OpenFiles(folder, part, options), await readGranules(folder, part, options));
  }

  /** @internal For a damaged part, whose granules come from whichever marks are left, and whose prefixes were read apart. */
  static withGranules(
    folder: ReadableFolder,
    part: Part,
    granules: Granules,
    layouts: ReadonlyMap<string, Layout>,
    options: ColumnOptions,
  ): PartReader {
    return new PartReader(new OpenFiles(folder, part, options), granules, layouts);
  }

  /** Opens these columns' files now, so that they can still be read if the part is removed. */
  openColumns(names: readonly string[]): Promise<void> {
    return this.#inTurn(() => this.#openMissing(names));
  }

  /**
   * Reads columns, or subcolumns such as `tags.size0`, with the types that they have in the part. Without a range it
   * reads every granule.
   *
   * With an arena the result is a view, valid until the arena is released or the reader is closed; a LowCardinality
   * column's `keys` is then the same object in every read that falls within one shared dictionary.
   */
  read(
    names: readonly string[],
    range: MarkRange = { begin: 0, end: this.granules.count },
    arena?: Arena,
  ): Promise<Column[]> {
    return this.#inTurn(() => (arena ? this.#read(names, range, arena) : this.#readCopies(names, range)));
  }

  /** Waits for the calls already made, then closes the files. */
  close(): Promise<void> {
    this.#isClosed = true;
    return this.#mutex.run(() => this.#files.close());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.#isClosed) {
      return Promise.reject(
        new MergeTreeError('BAD_ARGUMENTS', `The reader of ${this.#files.folder.location} is closed`),
      );
    }
    return this.#mutex.run(work);
  }

  async #read(names: readonly string[], range: MarkRange, arena: Arena): Promise<Column[]> {
    const { begin, end } = range;
    if (
      !(Number.isInteger(begin) && Number.isInteger(end) && begin >= 0 && begin <= end && end <= this.granules.count)
    ) {
      const message = `${this.#files.folder.location} has ${this.granules.count} granules, so [${begin}, ${end}) cannot be read`;
      throw new MergeTreeError('ARGUMENT_OUT_OF_BOUND', message);
    }
    if (begin === end) return names.map((name) => columnFromValues(this.#typeOf(name), []));
    if (!names.every((name) => this.#columns.has(name))) await this.#openMissing(names);
    const distinct = [...new Set(names)];
    const columns = await allEnded(distinct.map((name) => (this.#columns.get(name) as ColumnReader)(range, arena)));
    return distinct.length === names.length ? columns : names.map((name) => columns[distinct.indexOf(name)]);
  }

  async #readCopies(names: readonly string[], range: MarkRange): Promise<Column[]> {
    const arena = new Arena();
    try {
      return (await this.#read(names, range, arena)).map((column) => copyColumn(column));
    } finally {
      arena.release();
    }
  }

  async #openMissing(names: readonly string[]): Promise<void> {
    const missing = [...new Set(names)].filter((name) => !this.#columns.has(name));
    await allEnded(missing.map((name) => this.#open(name)));
  }

  async #open(name: string): Promise<void> {
    const resolved = this.#resolve(name);
    if (this.granules.count === 0) return;
    const opening =
      this.part.format === 'Wide'
        ? openWideColumn(
            this.#files,
            this.granules,
            this.#layouts?.get(name) ?? (await resolveLayout(this.#files, resolved.fieldIndex, resolved.layout)),
          )
        : openCompactColumn(this.#files, this.granules, resolved);
    this.#columns.set(name, await opening);
  }

  #typeOf(name: string): DataType {
    return this.#resolve(name).layout.type;
  }

  #resolve(name: string): Resolved {
    const { aggregates } = this.#files.options;
    const kept = resolvedByPart.get(this.part);
    const known = kept && kept.aggregates === aggregates ? kept : { aggregates, columns: new Map<string, Resolved>() };
    const resolved = known.columns.get(name) ?? this.#findColumn(name);
    known.columns.set(name, resolved);
    resolvedByPart.set(this.part, known);
    return resolved;
  }

  #findColumn(name: string): Resolved {
    const { location } = this.#files.folder;
    const resolved = resolveColumn(this.part.fields, name, (fieldIndex) =>
      storedLayout(this.part, fieldIndex, this.#files.options.aggregates),
    );
    if (!resolved) throw new MergeTreeError('NO_SUCH_COLUMN_IN_TABLE', `The part ${location} has no column ${name}`);
    const feature = unsupportedFeatureOf(resolved.layout);
    if (feature) throw withContext(notSupported(feature), `Column ${name} of ${location}`);
    return resolved;
  }
}
