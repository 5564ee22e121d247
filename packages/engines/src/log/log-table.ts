import { MergeTreeError, notSupported, type ReadableFile, type ReadableFolder } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import {
  type CheckOutcome,
  countingReads,
  type Listing,
  type OpenTable,
  type QualifiedName,
  relationColumns,
  StaleSnapshotError,
  storedFields,
  type TableColumn,
  type TableContext,
  withNameColumns,
} from '@mt/database';
import { blocksRelation, type Relation, type TableSource } from '@mt/query';
import type { PartitionSelector } from '@mt/sql';
import type { Change, TableFile } from '@mt/table';
import { AppendedFiles, type Committed, type Finisher } from '../shared/appended-files.js';
import { columnsFile, textFile } from '../shared/backup-files.js';
import type { TableFolder } from '../shared/folder.js';
import { decodedChunks } from '../shared/frames.js';
import type { Spool } from '../shared/spool.js';
import { formatSizes, sizesLedger } from './sizes.js';

export const MARKS_FILE = '__marks.mrk';

export type OpenFiles = ReadonlyMap<string, ReadableFile>;

/** What sets one engine of the family apart: how rows lie in files. */
export interface LogFormat {
  readonly fileNames: readonly string[];
  filesFor(fields: readonly Field[]): string[];
  /** The blocks have at least these columns. */
  read(files: OpenFiles, fields: readonly Field[]): AsyncIterable<Block>;
  write(blocks: AsyncIterable<Block>, spool: Spool, files: AppendedFiles): Promise<Finisher | undefined>;
  /** Where the files say so without being read through. */
  rowCount?(files: AppendedFiles): Promise<number | undefined>;
}

export class LogTable implements OpenTable {
  readonly columns: readonly TableColumn[];
  readonly groupsInserts = true;
  readonly name: QualifiedName;
  readonly #format: LogFormat;
  readonly #files: AppendedFiles;

  constructor(name: QualifiedName, columns: readonly TableColumn[], folder: TableFolder, format: LogFormat) {
    this.columns = columns;
    this.name = name;
    this.#format = format;
    this.#files = new AppendedFiles(folder, sizesLedger(folder, format.fileNames));
  }

  async source(context: TableContext): Promise<TableSource> {
    await this.#files.load();
    const { snapshot } = context;
    const committed = this.#files.folder.log.isReadonly ? await snapshot?.of(this) : snapshot?.stateOf(this.#files);
    const columns = withNameColumns(relationColumns(this.columns), this.name);
    const stored = storedFields(this.columns);
    const scan: Relation['scan'] = async (request) => {
      const wanted = stored.filter(({ name }) => request.columns?.includes(name) ?? true);
      // To count the rows, some column must be read.
      const fields = wanted.length > 0 ? wanted : stored.slice(0, 1);
      const read = () => countingReads(this.#format.read(files, fields), context);
      const started = await blocksRelation(columns, () => ({ [Symbol.asyncIterator]: read })).scan(request);
      const files = await this.#open(this.#format.filesFor(fields), committed);
      const release = (): void => {
        for (const file of files.values()) file.close();
      };
      return { ...started, release };
    };
    return { kind: 'relation', relation: { columns, scan } };
  }

  /** For a reader beside another process's writes. */
  async snapshot(): Promise<Committed & Listing> {
    const sizes = await this.#files.sizes();
    return { sizes, generation: 0, partNames: () => [...sizes].map(String) };
  }

  stageInsert(blocks: AsyncIterable<Block>): Promise<Change> {
    async function* filled(): AsyncGenerator<Block> {
      for await (const block of blocks) if (block.rowCount > 0) yield block;
    }
    return this.#files.stage((spool) => this.#format.write(filled(), spool, this.#files));
  }

  async backUp(_: unknown, { snapshot, monitor }: TableContext): Promise<TableFile[]> {
    await this.#files.load();
    const committed = this.#files.folder.log.isReadonly ? await snapshot?.of(this) : snapshot?.stateOf(this.#files);
    // They are opened now, as a TRUNCATE leaves an open file as it is.
    const files = [...(await this.#open(this.#format.fileNames, committed))];
    for (const [, file] of files) monitor?.onEnd(() => file.close());
    if (files.every(([, { sizeBytes }]) => sizeBytes === 0)) return [];
    const borrowed = (file: ReadableFile): ReadableFile => ({
      location: file.location,
      sizeBytes: file.sizeBytes,
      read: (target, offsetBytes) => file.read(target, offsetBytes),
      close() {},
    });
    return [
      ...files.map(([path, file]) => ({ path, open: async () => borrowed(file) })),
      textFile('sizes.json', formatSizes(new Map(files.map(([name, { sizeBytes }]) => [name, sizeBytes])))),
      columnsFile(storedFields(this.columns)),
    ];
  }

  async stageRestore(origin: ReadableFolder): Promise<Change> {
    const fields = storedFields(this.columns);
    const files = new Map<string, ReadableFile>();
    try {
      for (const name of this.#format.filesFor(fields)) files.set(name, await origin.open(name));
      return await this.stageInsert(this.#format.read(files, fields));
    } finally {
      for (const file of files.values()) file.close();
    }
  }

  truncate(): Promise<void> {
    return this.#files.truncate(this.#format.fileNames);
  }

  async totals(): Promise<{ rowCount?: number; sizeBytes: number }> {
    const sizeBytes = [...(await this.#files.sizes()).values()].reduce((total, size) => total + size, 0);
    return { rowCount: await this.#format.rowCount?.(this.#files), sizeBytes };
  }

  async check(partition: PartitionSelector | undefined): Promise<CheckOutcome[]> {
    if (partition) throw notSupported('CHECK TABLE of a partition or a part, on a table outside the MergeTree family,');
    const outcomes: CheckOutcome[] = [];
    for (const name of this.#format.fileNames.toSorted()) {
      const message = await this.#problemOf(name);
      outcomes.push({ name, problems: message ? [{ message }] : [] });
    }
    return outcomes;
  }

  async #open(names: readonly string[], committed: Committed | undefined): Promise<OpenFiles> {
    const opening = this.#files.open(names, committed);
    const files = await opening.catch(() => undefined);
    if (!committed || !(await this.#files.hasBeenTruncated(committed))) return opening;
    for (const file of files?.values() ?? []) file.close();
    throw new StaleSnapshotError(this.name, 'was truncated');
  }

  async #problemOf(name: string): Promise<string> {
    let file: ReadableFile | undefined;
    try {
      [file] = (await this.#files.open([name])).values();
      // The marks of a Log are the one file without frames.
      if (name !== MARKS_FILE) for await (const _ of decodedChunks(file));
      return '';
    } catch (error) {
      if (error instanceof MergeTreeError) return error.message;
      throw error;
    } finally {
      file?.close();
    }
  }
}
