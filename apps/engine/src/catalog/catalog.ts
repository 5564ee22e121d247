import { allEnded, MergeTreeError, notSupported } from '@mt/bytes';
import type { Instance } from '../instance.js';
import { displayName, type QualifiedName } from '../tables/table-engine.js';
import { TableEntry } from './entry.js';
import { readText } from './files.js';
import { type DatabaseLayout, databaseNames, namesInFolder, readDatabase, tableFile } from './layout.js';

const keyOf = ({ database, name }: QualifiedName): string => JSON.stringify([database, name]);

/** The databases and tables of a directory. The files are the truth: this only remembers the tables that it has met. */
export class Catalog {
  readonly #instance: () => Instance;
  readonly #entries = new Map<string, TableEntry>();
  /** Removals that wait for queries to end. */
  readonly #chores = new Set<Promise<void>>();
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(instance: () => Instance) {
    this.#instance = instance;
  }

  databaseNames(): Promise<string[]> {
    return databaseNames(this.#instance().log.root);
  }

  findDatabase(name: string): Promise<DatabaseLayout | undefined> {
    return readDatabase(this.#instance().log.root, name);
  }

  async database(name: string): Promise<DatabaseLayout> {
    const database = await this.findDatabase(name);
    if (!database) throw new MergeTreeError('UNKNOWN_DATABASE', `The database ${name} does not exist`);
    if (database.engine !== 'Atomic' && database.engine !== 'Ordinary')
      throw notSupported(`The database engine ${database.engine}`);
    return database;
  }

  async findTable(name: QualifiedName): Promise<TableEntry | undefined> {
    const instance = this.#instance();
    const { root, isReadonly } = instance.log;
    // Beside a live writer, any file may have changed since the last look.
    if (!isReadonly && this.#entries.has(keyOf(name))) return this.#entries.get(keyOf(name));
    for (const folder of (await this.database(name.database)).folders) {
      const file = tableFile(folder, name.name);
      const text = await readText(root, file);
      if (text === undefined || (await root.status(`${file}.detached`))) continue;
      const known = this.#entries.get(keyOf(name));
      return known && (!isReadonly || known.text === text)
        ? known
        : this.remember(new TableEntry(instance, name, file, text));
    }
    return undefined;
  }

  async table(name: QualifiedName): Promise<TableEntry> {
    const entry = await this.findTable(name);
    if (!entry) throw new MergeTreeError('UNKNOWN_TABLE', `The table ${displayName(name)} does not exist`);
    return entry;
  }

  /** The tables of one database, or of all that we can read, by name. */
  async tables(only?: string): Promise<TableEntry[]> {
    const entries: TableEntry[] = [];
    for (const database of only === undefined ? await this.databaseNames() : [only]) {
      const layout = await this.findDatabase(database);
      const folders = layout?.engine === 'Atomic' || layout?.engine === 'Ordinary' ? layout.folders : [];
      const names = await Promise.all(folders.map((folder) => namesInFolder(this.#instance().log.root, folder)));
      for (const name of [...new Set(names.flat())].sort()) {
        const entry = await this.findTable({ database, name });
        if (entry) entries.push(entry);
      }
    }
    return entries;
  }

  remember(entry: TableEntry): TableEntry {
    this.#entries.set(keyOf(entry.name), entry);
    return entry;
  }

  forget(entry: TableEntry): void {
    if (this.#entries.get(keyOf(entry.name)) === entry) this.#entries.delete(keyOf(entry.name));
  }

  /** Runs a change to databases or tables, when those asked for before it have ended. */
  change<Result>(work: () => Promise<Result>): Promise<Result> {
    const { log } = this.#instance();
    if (log.isReadonly) throw new MergeTreeError('READONLY', `${log.root.location} is open for reading only`);
    const result = this.#lastChange.then(work);
    this.#lastChange = result.catch(() => {});
    return result;
  }

  /** Work that no statement waits for, but `close` does. */
  later(chore: Promise<void>): void {
    const tracked = chore.catch(this.#instance().onBackgroundError).finally(() => this.#chores.delete(tracked));
    this.#chores.add(tracked);
  }

  async close(): Promise<void> {
    await this.#lastChange;
    await allEnded([...[...this.#entries.values()].map((entry) => entry.close()), ...this.#chores]);
  }
}
