import { allEnded, MergeTreeError, Mutex, notSupported, writeWholeFile } from '@mt/bytes';
import type { CreateView } from '@mt/sql';
import { type Edit, finishEdits, recordEdits, recordedEdits } from '../directory/edits.js';
import { parentOf, readText, requireWritable } from '../directory/files.js';
import { type DatabaseLayout, databaseNames, namesInFolder, readDatabase, tableFile } from '../directory/layout.js';
import { BUILT_IN_DATABASES, displayName, type QualifiedName } from '../syntax/names.js';
import { TableEntry } from './entry.js';
import { FollowedRenames } from './followed-renames.js';
import { NameLocks } from './name-locks.js';
import type { CatalogOwner } from './owner.js';

const keyOf = ({ database, name }: QualifiedName): string => JSON.stringify([database, name]);

/** The databases and tables of a directory. The files are the truth: this only remembers the tables that it has met. */
export class Catalog {
  readonly #owner: () => CatalogOwner;
  readonly #entries = new Map<string, TableEntry>();
  /** Removals that wait for queries to end. */
  readonly #chores = new Set<Promise<void>>();
  readonly #materializedViews = new Set<TableEntry>();
  /** The files of the tables that are detached until the directory is next opened. */
  readonly #detached = new Set<string>();
  readonly #detachedDatabases = new Set<string>();
  /** `default` is only emptied by DROP DATABASE, but may then be created as if it had gone. */
  isDefaultDropped = false;
  /** Once every table has been met, the materialized views are known without a look at the files. */
  #hasMetAll = false;
  #hasUnfinishedEdits = false;
  /** Goes up when a table leaves its name, so that a look at the files that began before can be taken again. */
  #departures = 0;
  readonly locks = new NameLocks();
  readonly renames = new FollowedRenames(() => this.#owner());
  /** Goes up when a statement gives a table a name. */
  version = 0;
  readonly #listeners = new Set<() => void>();
  readonly #mutex = new Mutex();
  #releaseMutex = (): void => {};

  constructor(owner: () => CatalogOwner) {
    this.#owner = owner;
  }

  async databaseNames(): Promise<string[]> {
    return (await databaseNames(this.#owner().log.root)).filter((name) => !this.#detachedDatabases.has(name));
  }

  async findDatabase(name: string): Promise<DatabaseLayout | undefined> {
    return this.#detachedDatabases.has(name) ? undefined : readDatabase(this.#owner().log.root, name);
  }

  /** It stays out of sight until it is attached, or the directory is next opened. */
  async detachDatabase(name: string): Promise<void> {
    const entries = await this.tables((await this.database(name)).name);
    this.#detachedDatabases.add(name);
    for (const entry of entries) this.forget(entry);
    await this.yielding(() => allEnded(entries.map((entry) => entry.close())));
  }

  /** Gives whether it was detached. */
  async attachDatabase(name: string): Promise<boolean> {
    if (!this.#detachedDatabases.delete(name)) return false;
    await this.tables(name);
    return true;
  }

  /** Whether the name is taken, by a database or by one that ClickHouse makes for itself. */
  async hasDatabase(name: string): Promise<boolean> {
    return (
      BUILT_IN_DATABASES.includes(name) ||
      this.#detachedDatabases.has(name) ||
      (await this.findDatabase(name)) !== undefined
    );
  }

  async database(name: string): Promise<DatabaseLayout> {
    const database = await this.findDatabase(name);
    if (!database) throw new MergeTreeError('UNKNOWN_DATABASE', `The database ${name} does not exist`);
    if (database.engine !== 'Atomic' && database.engine !== 'Ordinary')
      throw notSupported(`The database engine ${database.engine}`);
    return database;
  }

  async findTable(name: QualifiedName): Promise<TableEntry | undefined> {
    const owner = this.#owner();
    const { isReadonly } = owner.log;
    // Beside a live writer, any file may have changed since the last look.
    if (!isReadonly && this.#entries.has(keyOf(name))) return this.#entries.get(keyOf(name));
    const departures = this.#departures;
    const stored = await this.#findFile(name);
    if (departures !== this.#departures) return this.findTable(name);
    if (!stored || stored.isDetached) return undefined;
    const known = this.#entries.get(keyOf(name));
    return known && (!isReadonly || known.text === stored.text)
      ? known
      : this.#keep(new TableEntry(owner, name, stored.file, stored.text));
  }

  async #findFile(name: QualifiedName): Promise<{ file: string; text: string; isDetached: boolean } | undefined> {
    const { log } = this.#owner();
    const edits = log.isReadonly || this.#hasUnfinishedEdits ? await recordedEdits(log) : undefined;
    for (const folder of (await this.database(name.database)).folders) {
      const file = tableFile(folder, name.name);
      const { text } = edits?.find(({ path }) => path === file) ?? { text: await this.#readDefinition(file) };
      if (text === undefined) continue;
      return { file, text, isDetached: this.#detached.has(file) || Boolean(await log.root.status(`${file}.detached`)) };
    }
    return undefined;
  }

  /** An ALTER has happened once it is recorded, even if its file is not yet replaced. */
  async #readDefinition(file: string): Promise<string | undefined> {
    const { log } = this.#owner();
    const replacements = log.isReadonly ? (await log.recordedSteps()).flatMap((steps) => steps.replacements ?? []) : [];
    for (const { from, to } of replacements) {
      const text = to === file ? await readText(log.root, from) : undefined;
      if (text !== undefined) return text;
    }
    return readText(log.root, file);
  }

  /** The tables of all databases that DETACH has set aside. */
  async detachedTables(): Promise<{ entry: TableEntry; isPermanent: boolean }[]> {
    const owner = this.#owner();
    const found: { entry: TableEntry; isPermanent: boolean }[] = [];
    for (const database of await this.databaseNames()) {
      for (const name of await this.#namesIn(database)) {
        const stored = await this.#findFile({ database, name });
        if (!stored?.isDetached) continue;
        const isPermanent = Boolean(await owner.log.root.status(`${stored.file}.detached`));
        found.push({ entry: new TableEntry(owner, { database, name }, stored.file, stored.text), isPermanent });
      }
    }
    return found;
  }

  async #namesIn(database: string): Promise<string[]> {
    const layout = await this.findDatabase(database);
    const folders = layout?.engine === 'Atomic' || layout?.engine === 'Ordinary' ? layout.folders : [];
    const { log } = this.#owner();
    const edits = (log.isReadonly || this.#hasUnfinishedEdits ? await recordedEdits(log) : undefined) ?? [];
    const names = await Promise.all(
      folders.map((folder) =>
        namesInFolder(
          log.root,
          folder,
          edits.map(({ path }) => path),
        ),
      ),
    );
    return [...new Set(names.flat())].sort();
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
      for (const name of await this.#namesIn(database)) {
        const entry = await this.findTable({ database, name });
        if (entry) entries.push(entry);
      }
    }
    return entries;
  }

  /** The entry, and then the table that it owns if it is a materialized view without TO. */
  async withInnerTable(entry: TableEntry): Promise<TableEntry[]> {
    const target = entry.isMaterializedView && !(entry.definition as CreateView).to && entry.target;
    const inner = target && (await this.findTable(target));
    return inner ? [entry, inner] : [entry];
  }

  /** The entry, and then the target of each materialized view in turn. The last holds the rows. */
  async pathToRows(entry: TableEntry): Promise<TableEntry[]> {
    const path = [entry];
    for (let { target } = entry; target; { target } = path[path.length - 1]) {
      const next = await this.table(target);
      if (path.includes(next))
        throw new MergeTreeError(
          'TOO_DEEP_RECURSION',
          `The materialized view ${displayName(target)} is its own target`,
        );
      path.push(next);
    }
    return path;
  }

  async viewsFedBy(table: QualifiedName): Promise<TableEntry[]> {
    if (!this.#hasMetAll) await this.#meetAll();
    // A view whose text cannot be parsed then fails only the inserts that might concern it.
    const mentionsTable = ({ text }: TableEntry): boolean => /\W/.test(table.name) || text.includes(table.name);
    const named = [...this.#materializedViews].filter(
      (view) => mentionsTable(view) && view.source && keyOf(view.source) === keyOf(table),
    );
    return (await this.renames.isEmpty()) ? named : [...named, ...(await this.#viewsFollowing(table))];
  }

  /** The views whose source was renamed to this, and whose source's name no other table has taken. */
  async #viewsFollowing(table: QualifiedName): Promise<TableEntry[]> {
    const uuid = (await this.findTable(table))?.definition.uuid;
    const views: TableEntry[] = [];
    for (const view of await this.renames.withSource(uuid, [...this.#materializedViews])) {
      const source = view.source as QualifiedName;
      if (!(await this.findDatabase(source.database)) || !(await this.#findFile(source))) views.push(view);
    }
    return views;
  }

  async #meetAll(): Promise<void> {
    const entries = new Set(await this.tables());
    this.#hasMetAll = !this.#owner().log.isReadonly;
    if (this.#hasMetAll) return;
    // Another process may have dropped or replaced some.
    for (const view of this.#materializedViews) if (!entries.has(view)) this.forget(view);
  }

  /** Whether a table that was met has been neither dropped, replaced nor detached. */
  holds(entry: TableEntry): boolean {
    return this.#entries.get(keyOf(entry.name)) === entry;
  }

  /** For a table that a statement has just given its name. */
  remember(entry: TableEntry): void {
    entry.namedAt = ++this.version;
    this.#keep(entry);
  }

  #keep(entry: TableEntry): TableEntry {
    this.#entries.set(keyOf(entry.name), entry);
    if (entry.isMaterializedView) this.#materializedViews.add(entry);
    return entry;
  }

  forget(entry: TableEntry): void {
    this.#departures++;
    this.#materializedViews.delete(entry);
    if (this.#entries.get(keyOf(entry.name)) === entry) this.#entries.delete(keyOf(entry.name));
  }

  async detach(entry: TableEntry, isPermanent: boolean): Promise<void> {
    const { root, syncs } = this.#owner().log;
    await (await entry.opened())?.flush?.();
    if (isPermanent) {
      await writeWholeFile(root, `${entry.file}.detached`, new Uint8Array(), { sync: syncs });
      if (syncs) await root.sync(parentOf(entry.file));
    }
    this.#detached.add(entry.file);
    this.forget(entry);
    await this.yielding(() => entry.close());
  }

  async attach(name: QualifiedName): Promise<void> {
    const { root, syncs } = this.#owner().log;
    const stored = await this.#findFile(name);
    if (!stored)
      throw new MergeTreeError('CANNOT_GET_CREATE_TABLE_QUERY', `There is no detached table ${displayName(name)}`);
    await root.remove(`${stored.file}.detached`);
    if (syncs) await root.sync(parentOf(stored.file));
    this.#detached.delete(stored.file);
    await this.table(name);
  }

  /** A detached table keeps its name. */
  async refuseDetached(name: QualifiedName): Promise<void> {
    if ((await this.#findFile(name))?.isDetached)
      throw new MergeTreeError('TABLE_ALREADY_EXISTS', `The table ${displayName(name)} already exists, detached`);
  }

  /** Makes all of the edits or none, inside `change`. `show` brings the entries into line, once they are sure to be made. */
  async edit(edits: readonly Edit[], show: () => void): Promise<void> {
    const { log, onBackgroundError } = this.#owner();
    await recordEdits(log, edits);
    this.#hasUnfinishedEdits = true;
    show();
    await this.#finishEdits().catch(onBackgroundError);
  }

  async #finishEdits(): Promise<void> {
    if (this.#hasUnfinishedEdits) await finishEdits(this.#owner().log);
    this.#hasUnfinishedEdits = false;
  }

  /** Runs a change to the files of databases or tables, one at a time. Lock the names that it concerns first. */
  async change<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const { log } = this.#owner();
    requireWritable(log);
    this.#releaseMutex = await this.#mutex.acquire(signal);
    try {
      await this.#catchUp();
      const outcome = await work();
      log.verifyLock();
      return outcome;
    } finally {
      this.#releaseMutex();
      for (const listener of this.#listeners) listener();
    }
  }

  /** The listener is called after each `change`. Gives the function that stops that. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Inside `change`: lets other changes run during a long wait, such as for a table's first rows. The names stay locked. */
  async yielding<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#releaseMutex();
    try {
      return await work();
    } finally {
      this.#releaseMutex = await this.#mutex.acquire();
      await this.#finishEdits();
    }
  }

  async #catchUp(): Promise<void> {
    const { log } = this.#owner();
    await log.settle();
    await this.#finishEdits();
    await log.retryCleanUps();
  }

  /** Work that no statement waits for, but `close` does. */
  later(chore: Promise<void>): void {
    const tracked = chore.catch(this.#owner().onBackgroundError).finally(() => this.#chores.delete(tracked));
    this.#chores.add(tracked);
  }

  async close(): Promise<void> {
    // Rows that a table holds in memory need their destination to be open still.
    const flushes = [...this.#entries.values()].map(async (entry) => (await entry.opened())?.flush?.());
    await allEnded(flushes).finally(() =>
      allEnded([...[...this.#entries.values()].map((entry) => entry.close()), ...this.#chores]),
    );
  }
}
