// Makes and removes databases and tables. Call these inside `catalog.change`.
import { randomUUID } from 'node:crypto';
import { encodeUtf8, writeWholeFile } from '@mt/bytes';
import { type CreateDatabase, call, formatStatement } from '@mt/sql';
import type { Instance } from '../instance.js';
import type { Definition, QualifiedName } from '../tables/table-engine.js';
import { TableEntry } from './entry.js';
import { makeDurableFolder, renameDurably, writeStatement } from './files.js';
import { type DatabaseLayout, databaseFile, databaseLink, layoutOf, storePath, tableFile } from './layout.js';
import { LIMBO, limboPath, purge } from './limbo.js';

function databaseDefinition(uuid: string, comment?: string): CreateDatabase {
  return { kind: 'createDatabase', name: '_', attach: true, ifNotExists: false, uuid, engine: call('Atomic'), comment };
}

export async function createDatabase({ log }: Instance, name: string, comment?: string): Promise<DatabaseLayout> {
  const uuid = randomUUID();
  const definition = databaseDefinition(uuid, comment);
  const draft = limboPath(log, name);
  await writeStatement(log, draft, definition);
  await Promise.all([makeDurableFolder(log, storePath(uuid)), makeDurableFolder(log, 'metadata')]);
  await renameDurably(log, draft, databaseFile(name));
  await linkDatabase(log, layoutOf(name, definition));
  return layoutOf(name, definition);
}

/** Embedded ClickHouse finds the `default` database only by this link. */
async function linkDatabase({ root, syncs }: Instance['log'], { name, uuid }: DatabaseLayout): Promise<void> {
  if (!uuid || !root.symlink || (await root.readSymlink?.(databaseLink(name)))?.endsWith(uuid)) return;
  await root.remove(databaseLink(name));
  await root.symlink(`../${storePath(uuid)}`, databaseLink(name));
  if (syncs) await root.sync('metadata');
}

/** The database, ready for a new table. `default` exists from the start, but is written only now. */
async function writableDatabase(instance: Instance, name: string): Promise<DatabaseLayout> {
  const database = await instance.catalog.database(name);
  if (database.folders.length === 0) return createDatabase(instance, name);
  await makeDurableFolder(instance.log, database.folders[0]);
  if (name === 'default' && !(await instance.log.root.status(databaseLink(name))))
    await linkDatabase(instance.log, database);
  return database;
}

/** Closes tables that are gone from the catalog. Their data goes at once, or else when the last query on it ends. */
async function retire(
  { log, catalog }: Instance,
  entries: readonly TableEntry[],
  limbo: string,
  isNamedByUuid: boolean,
): Promise<void> {
  for (const entry of entries) catalog.forget(entry);
  const opened = await Promise.all(entries.map((entry) => entry.opened()));
  const unread = Promise.all(opened.map((table) => table?.unread())).then(() => true);
  const finish = async (): Promise<void> => {
    await Promise.all(entries.map((entry) => entry.close()));
    await purge(log, limbo);
  };
  const isUnread = await Promise.race([unread, new Promise<boolean>((resolve) => setImmediate(resolve, false))]);
  // A folder named after its table must be gone before another table takes the name.
  if (isUnread || !isNamedByUuid) await finish();
  else catalog.later(unread.then(finish));
}

export interface NewTable {
  readonly name: QualifiedName;
  readonly definition: Definition;
  /** The table of the same name whose place it takes. */
  readonly replaced?: TableEntry;
  /** Gives the table its first rows, before anything else can see it. */
  fill?(entry: TableEntry): Promise<void>;
}

export async function createTable(instance: Instance, { name, definition, replaced, fill }: NewTable): Promise<void> {
  const { log, catalog } = instance;
  const database = await writableDatabase(instance, name.database);
  if (replaced && !database.uuid) await dropTable(instance, replaced);
  const identity = database.uuid
    ? { table: { name: '_' }, uuid: randomUUID() }
    : { table: { name: name.name }, uuid: undefined };
  const stored = {
    ...definition,
    ...identity,
    attach: true,
    ifNotExists: false,
    replace: undefined,
    settings: undefined,
    format: undefined,
  };
  const entry = new TableEntry(
    instance,
    name,
    replaced?.file ?? tableFile(database.folders[0], name.name),
    `${formatStatement(stored)}\n`,
  );
  const [draft, old] = [limboPath(log, name.database, name.name), limboPath(log, name.database, name.name)];
  try {
    await writeStatement(log, draft, stored);
    await fill?.(entry);
    if (replaced && database.uuid)
      await writeWholeFile(log.root, old, encodeUtf8(`${replaced.text.trimEnd()}\n`), { sync: log.syncs });
    await renameDurably(log, draft, entry.file);
  } catch (error) {
    await entry.close();
    for (const path of [draft, old]) await purge(log, path).catch(instance.onBackgroundError);
    throw error;
  }
  catalog.remember(entry);
  if (replaced && database.uuid) await retire(instance, [replaced], old, true);
}

export async function dropTable(instance: Instance, entry: TableEntry): Promise<void> {
  const { log } = instance;
  const limbo = limboPath(log, entry.name.database, entry.name.name);
  const isNamedByUuid = entry.dataPath.startsWith('store/');
  await makeDurableFolder(log, LIMBO);
  await renameDurably(log, entry.file, limbo);
  await retire(instance, [entry], limbo, isNamedByUuid);
}

export async function dropDatabase(instance: Instance, { name, uuid }: DatabaseLayout): Promise<void> {
  const { log, catalog } = instance;
  const entries = await catalog.tables(name);
  // `default` always exists, so dropping it only empties it.
  if (name === 'default') {
    for (const entry of entries) await dropTable(instance, entry);
    return;
  }
  const limbo = limboPath(log, name);
  await makeDurableFolder(log, LIMBO);
  await renameDurably(log, databaseFile(name), limbo);
  await retire(instance, entries, limbo, uuid !== undefined);
}
