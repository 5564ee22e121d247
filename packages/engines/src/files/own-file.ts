// A File table without a path keeps its rows in `data.<format>` in its folder, where anyone may put a file by hand.
// So the file's own size counts, except during an insert: `appending.txt` then has the size that it had before.

import { escapeFileName, MergeTreeError } from '@mt/bytes';
import type { Block } from '@mt/columns';
import {
  continuing,
  type DataFile,
  type Definition,
  encodeOutput,
  filesRelation,
  type OpenTable,
  storedFields,
  type TableColumn,
  type TableContext,
  withOwnColumns,
} from '@mt/database';
import type { TableSource } from '@mt/query';
import type { Change } from '@mt/table';
import { AppendedFiles } from '../shared/appended-files.js';
import type { TableFolder } from '../shared/folder.js';

const LINE_FEED = 0x0a;

/** The table's SETTINGS say how its rows are written. */
export const formatContext = ({ storage }: Definition, context: TableContext): TableContext =>
  context.withSettings(storage.settings);

export class OwnFileTable implements OpenTable {
  readonly columns: readonly TableColumn[];
  readonly #definition: Definition;
  readonly #format: string;
  readonly #name: string;
  readonly #files: AppendedFiles;

  constructor(definition: Definition, columns: readonly TableColumn[], format: string, folder: TableFolder) {
    const name = `data.${escapeFileName(format)}`;
    this.columns = columns;
    this.#definition = definition;
    this.#format = format;
    this.#name = name;
    this.#files = new AppendedFiles(folder, {
      name: 'appending.txt',
      parse: async (text) =>
        new Map([
          [name, text && /^\d+$/.test(text) ? Number(text) : ((await folder.files.status(name))?.sizeBytes ?? 0)],
        ]),
      duringAppend: (sizes) => `${sizes.get(name)}`,
      afterCommit: () => '',
    });
  }

  async source(context: TableContext): Promise<TableSource> {
    // A query that is watched then hears of the inserts.
    context.snapshot?.stateOf(this.#files);
    const path = `${this.#files.folder.files.location}/${this.#name}`;
    const file: DataFile = {
      name: path,
      path,
      sizeBytes: (await this.#files.sizes()).get(this.#name),
      open: async () => ({ kind: 'file', file: [...(await this.#files.open([this.#name])).values()][0] }),
    };
    const table = {
      files: [file],
      pattern: path,
      format: this.#format,
      compression: 'none',
      structure: storedFields(this.columns),
    };
    return withOwnColumns(
      { kind: 'relation', relation: await filesRelation(table, formatContext(this.#definition, context)) },
      this.columns,
    );
  }

  stageInsert(blocks: AsyncIterable<Block>, outer: TableContext): Promise<Change> {
    const context = formatContext(this.#definition, outer);
    const format = context.services.formats.forWriting(this.#format);
    const fields = storedFields(this.columns);
    return this.#files.stage(async (spool) => {
      const last = await this.#lastByte();
      if (last !== undefined && !format.isAppendable)
        throw new MergeTreeError(
          'CANNOT_APPEND_TO_FILE',
          `Rows cannot be added to a file of ${format.name}. TRUNCATE the table first`,
        );
      const writer = await format.writer(fields, context);
      const hasHeader = !format.isAppendable || (await format.writer(fields, context)).start().length > 0;
      for await (const chunk of encodeOutput(
        last === undefined ? writer : continuing(writer, format, last !== LINE_FEED),
        { fields, blocks },
      )) {
        spool.write(this.#name, chunk);
        await spool.relieve();
      }
      return (sizes) => {
        if (hasHeader && (sizes.get(this.#name) === 0) !== (last === undefined))
          throw new MergeTreeError('ABORTED', 'The table was filled or emptied during the statement. Run it again');
      };
    });
  }

  async truncate(): Promise<void> {
    await this.#files.truncate([this.#name]);
    // An insert of nothing lets the file's own size count again.
    await this.#files.folder.log.commit([await this.#files.stage(async () => undefined)]);
  }

  async #lastByte(): Promise<number | undefined> {
    const [file] = (await this.#files.open([this.#name])).values();
    const last = new Uint8Array(Math.min(1, file.sizeBytes));
    try {
      await file.read(last, file.sizeBytes - last.length);
      return last[0];
    } finally {
      file.close();
    }
  }
}
