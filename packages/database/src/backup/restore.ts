// RESTORE makes the tables that are missing, and then adds the rows of them all in one commit.

import {
  decodeUtf8,
  escapeFileName,
  MergeTreeError,
  type ReadableFolder,
  readWholeFile,
  unescapeFileName,
  withContext,
} from '@mt/bytes';
import { type Backup, formatStatement, type Statement } from '@mt/sql';
import type { Change } from '@mt/table';
import { dropDatabase, dropTable } from '../catalog/changes.js';
import type { StatementContext } from '../context/statement-context.js';
import { parseStored, requireWritable } from '../directory/files.js';
import type { Output } from '../interfaces/output.js';
import { changeCatalog, withNamesLocked } from '../statements/catalog-change.js';
import { createDatabase } from '../statements/create-database.js';
import { createTable } from '../statements/create-table.js';
import { createView } from '../statements/create-view.js';
import { hasRows } from '../statements/drop.js';
import { onThisMachine } from '../statements/single-node.js';
import type { Definition } from '../syntax/definition.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import { rowOwner } from './back-up.js';
import { BackupReader } from './backup-reader.js';
import { type BackupOptions, optionsOf, outcome } from './options.js';
import { ROWS_FOLDER, stageRows } from './rows.js';
import { type ChosenTable, type Contents, pathOf, renamed, type Selection, select } from './selection.js';

interface Wanted extends ChosenTable {
  readonly definition: Definition;
}

const missing = (what: string): MergeTreeError =>
  new MergeTreeError('BACKUP_ENTRY_NOT_FOUND', `${what} is not in the backup`);
const refusal = (table: QualifiedName, why: string): MergeTreeError =>
  new MergeTreeError('CANNOT_RESTORE_TABLE', `The table ${displayName(table)} ${why}`);

function contentsOf(root: ReadableFolder): Contents {
  const namesIn = async (path: string): Promise<string[]> => [
    ...new Set((await root.list(path)).map(({ name }) => unescapeFileName(name.replace(/\.sql$/, '')))),
  ];
  return {
    databases: () => namesIn('metadata'),
    async tables(database) {
      if (!(await namesIn('metadata')).includes(database)) throw missing(`The database ${database}`);
      return namesIn(`metadata/${escapeFileName(database)}`);
    },
  };
}

/** What two definitions of the same table may differ in is left out. */
function essence(definition: Definition, table: QualifiedName): string {
  const plain = { ...definition, table, attach: false, uuid: undefined, comment: undefined };
  return formatStatement(
    plain.kind === 'createView' ? { ...plain, innerUuid: undefined, definer: undefined, security: undefined } : plain,
  );
}

class Restoration {
  readonly #root: ReadableFolder;
  readonly #options: BackupOptions;
  readonly #context: StatementContext;
  readonly #madeDatabases: string[] = [];
  readonly #madeTables: QualifiedName[] = [];

  constructor(root: ReadableFolder, options: BackupOptions, context: StatementContext) {
    this.#root = root;
    this.#options = options;
    this.#context = context;
  }

  async run(selection: Selection): Promise<void> {
    const wanted: Wanted[] = [];
    for (const chosen of selection.tables)
      wanted.push({ ...chosen, definition: await this.#definitionOf(chosen, selection) });
    try {
      for (const [from, name] of selection.databases) await this.#makeDatabase(from, name);
      await this.#makeTables(wanted);
      const names = wanted.map(({ to }) => to);
      if (!this.#options.structure_only) await withNamesLocked(names, this.#context, () => this.#addRows(wanted));
    } catch (error) {
      await this.#takeBack().catch(this.#context.instance.onBackgroundError);
      throw error;
    }
  }

  async #statementAt(path: string): Promise<Statement | undefined> {
    if (!(await this.#root.status(path))) return undefined;
    return onThisMachine(parseStored(decodeUtf8(await readWholeFile(this.#root, path)), path), this.#context.instance);
  }

  async #definitionOf({ from, to }: ChosenTable, selection: Selection): Promise<Definition> {
    const stored = await this.#statementAt(`${pathOf('metadata', from)}.sql`);
    if (stored?.kind !== 'createTable' && stored?.kind !== 'createView')
      throw missing(`The table ${displayName(from)}`);
    return { ...renamed(stored, to, selection), replace: undefined };
  }

  async #makeDatabase(from: string, name: string): Promise<void> {
    if (await this.#context.instance.catalog.findDatabase(name)) return;
    const stored = await this.#statementAt(`metadata/${escapeFileName(from)}.sql`);
    const comment = stored?.kind === 'createDatabase' ? stored.comment : undefined;
    await createDatabase({ kind: 'createDatabase', name, comment, attach: false, ifNotExists: false }, this.#context);
    this.#madeDatabases.push(name);
  }

  /** One that needs another is tried again, for as long as some can be made. */
  async #makeTables(wanted: readonly Wanted[]): Promise<void> {
    const failed: { table: Wanted; error: unknown }[] = [];
    for (const table of wanted) await this.#makeTable(table).catch((error) => failed.push({ table, error }));
    if (failed.length === 0) return;
    if (failed.length < wanted.length) return this.#makeTables(failed.map(({ table }) => table));
    const { table, error } = failed.find((each) => (each.error as Error).name !== 'UNKNOWN_TABLE') ?? failed[0];
    throw withContext(error, `Restoring ${displayName(table.to)}`);
  }

  async #makeTable({ to, definition }: Wanted): Promise<void> {
    const existing = await this.#context.instance.catalog.findTable(to);
    if (existing) {
      if (this.#options.allow_different_table_def || essence(existing.definition, to) === essence(definition, to))
        return;
      throw refusal(to, 'has another definition in the backup. To restore it even so, set allow_different_table_def');
    }
    await this.#context.withOwnSnapshot((context) =>
      definition.kind === 'createView'
        ? createView({ ...definition, empty: definition.refresh && true }, context.forStoredQuery(to.database))
        : createTable(definition, context.forStoredQuery(to.database)),
    );
    this.#madeTables.push(to);
  }

  async #addRows(wanted: readonly Wanted[]): Promise<void> {
    const changes: Change[] = [];
    try {
      for (const table of wanted)
        changes.push(
          ...(await this.#stage(table).catch((error) =>
            Promise.reject(withContext(error, `Restoring ${displayName(table.to)}`)),
          )),
        );
    } catch (error) {
      await Promise.allSettled(changes.map((change) => change.discard()));
      throw error;
    }
    await this.#context.instance.log.commit(changes);
  }

  async #stage({ from, to, partitions }: Wanted): Promise<Change[]> {
    const context = this.#context;
    const [files, rows] = ['data', ROWS_FOLDER].map((top) => this.#root.at(pathOf(top, from)));
    const [hasFiles, hasOwnRows] = await Promise.all([files.status(''), rows.status('')]);
    if (!hasFiles && !hasOwnRows) return [];
    const entry = await context.instance.catalog.table(to);
    const table = await (await rowOwner(entry, context))?.open();
    if (!(hasFiles ? table?.stageRestore : table?.stageInsert) || !table) throw entry.lacks('RESTORE of rows');
    if (partitions && !table.parts) throw entry.lacks('PARTITIONS');
    if (!this.#options.allow_non_empty_tables && (await context.withOwnSnapshot((own) => hasRows(to, own))))
      throw refusal(to, 'already contains some data. To add to that, set allow_non_empty_tables');
    if (await files.status('mutations'))
      context.monitor?.notify(`${displayName(from)} was backed up during a mutation, which some of its rows lack`);
    return hasFiles && table.stageRestore
      ? [await table.stageRestore(files, partitions, context)]
      : stageRows(rows, table, context);
  }

  /** What has got rows or tables from another statement meanwhile is left. */
  async #takeBack(): Promise<void> {
    const context = this.#context.pastCancelling();
    const { instance } = context;
    for (const name of this.#madeTables.toReversed())
      await changeCatalog([name], context, async () => {
        const entry = await instance.catalog.findTable(name);
        const table = entry && (await (await rowOwner(entry, context))?.open());
        const mayHaveRows = table?.stageInsert && !table.isFacade;
        if (entry && !(mayHaveRows && (await context.withOwnSnapshot((own) => hasRows(name, own)))))
          await dropTable(instance, entry);
      });
    for (const database of this.#madeDatabases)
      await changeCatalog([{ database }], context, async () => {
        if ((await instance.catalog.tables(database)).length === 0)
          await dropDatabase(instance, await instance.catalog.database(database));
      });
  }
}

export async function restore(statement: Backup, outer: StatementContext): Promise<Output> {
  const [options, context] = optionsOf(statement, outer);
  requireWritable(context.instance.log);
  const root = (await BackupReader.open(statement.place, context, options.base)).folder();
  await new Restoration(root, options, context).run(await select(statement.elements, contentsOf(root), context));
  return outcome(options.id || crypto.randomUUID(), 'RESTORED');
}
