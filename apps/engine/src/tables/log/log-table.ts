import { MergeTreeError, type ReadableFile } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import { blocksRelation, type Relation, type TableSource } from '@mt/query';
import type { Change } from '@mt/table';
import { countingReads } from '../../insert/from-format.js';
import type { StatementContext } from '../../statement-context.js';
import { type Listing, StaleSnapshotError } from '../../statement-snapshot.js';
import { relationColumns, type TableColumn, withNameColumns } from '../columns.js';
import type { TableFolder } from '../folder.js';
import type { OpenTable, QualifiedName } from '../table-engine.js';
import { AppendedFiles, type Committed, type Finisher } from './appended-files.js';
import { decodedChunks, storedFields } from './frames.js';
import { sizesLedger } from './sizes.js';
import type { Spool } from './spool.js';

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

  async source(context: StatementContext): Promise<TableSource> {
    await this.#files.load();
    const { snapshot } = context.run;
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

  truncate(): Promise<void> {
    return this.#files.truncate(this.#format.fileNames);
  }

  async totals(): Promise<{ rowCount?: number; sizeBytes: number }> {
    const sizeBytes = [...(await this.#files.sizes()).values()].reduce((total, size) => total + size, 0);
    return { rowCount: await this.#format.rowCount?.(this.#files), sizeBytes };
  }

  async check(): Promise<Map<string, string>> {
    const problems = new Map<string, string>();
    for (const name of this.#format.fileNames.toSorted()) problems.set(name, await this.#problemOf(name));
    return problems;
  }

  async unread(): Promise<void> {}

  async close(): Promise<void> {}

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
