// Makes and removes databases and tables. Call these inside `catalog.change`.

import { allEnded, MergeTreeError, notSupported } from '@mt/bytes';
import { nextTurn } from '@mt/bytes/internal';
import { type CreateDatabase, call, formatStatement } from '@mt/sql';
import type { Edit } from '../directory/edits.js';
import { makeDurableFolder, writeStatement } from '../directory/files.js';
import {
  type DatabaseLayout,
  databaseFile,
  databaseLink,
  layoutOf,
  storePath,
  tableFile,
} from '../directory/layout.js';
import { LIMBO, limboPath, purge, renameOrUndo } from '../directory/limbo.js';
import type { Definition } from '../syntax/definition.js';
import type { QualifiedName } from '../syntax/names.js';
import { TableEntry } from './entry.js';
import type { CatalogOwner } from './owner.js';

function databaseDefinition(name: string, { engine = 'Atomic', comment }: NewDatabase): CreateDatabase {
  const identity = engine === 'Atomic' ? { name: '_', uuid: crypto.randomUUID() } : { name };
  return { kind: 'createDatabase', ...identity, attach: true, ifNotExists: false, engine: call(engine), comment };
}

export interface NewDatabase {
  readonly engine?: 'Atomic' | 'Ordinary';
  readonly comment?: string;
}

export async function createDatabase(
  owner: CatalogOwner,
  name: string,
  options: NewDatabase = {},
): Promise<DatabaseLayout> {
  const { log } = owner;
  const definition = databaseDefinition(name, options);
  const draft = limboPath(log, name);
  const layout = layoutOf(name, definition);
  try {
    await writeStatement(log, draft, definition);
    for (const folder of [layout.folders[0], 'metadata']) await makeDurableFolder(log, folder);
    await renameOrUndo(log, draft, databaseFile(name));
  } catch (error) {
    await purge(owner, draft).catch(owner.onBackgroundError);
    throw error;
  }
  await linkDatabase(log, layout);
  return layout;
}

/** Embedded ClickHouse finds the `default` database only by this link. */
export async function linkDatabase(
  { root, syncs }: CatalogOwner['log'],
  { name, uuid }: DatabaseLayout,
): Promise<void> {
  if (!uuid || !root.symlink || (await root.readSymlink?.(databaseLink(name)))?.endsWith(uuid)) return;
  await root.remove(databaseLink(name));
  await root.symlink(`../${storePath(uuid)}`, databaseLink(name));
  if (syncs) await root.sync('metadata');
}

/** The database, ready for a new table. `default` exists from the start, but is written only now. */
export async function writableDatabase(owner: CatalogOwner, name: string): Promise<DatabaseLayout> {
  const database = await owner.catalog.database(name);
  if (database.folders.length === 0) return createDatabase(owner, name);
  await makeDurableFolder(owner.log, database.folders[0]);
  if (name === 'default' && !(await owner.log.root.status(databaseLink(name)))) await linkDatabase(owner.log, database);
  return database;
}

/** Closes tables that are gone from the catalog. Their data goes at once, or else when the last statement that uses it ends. */
async function retire(
  owner: CatalogOwner,
  entries: readonly TableEntry[],
  limbo: readonly string[],
  isNamedByUuid: boolean,
): Promise<void> {
  const { catalog } = owner;
  for (const entry of entries) catalog.forget(entry);
  const opened = await Promise.all(entries.map((entry) => entry.opened()));
  const idle = Promise.all(opened.map((table) => table?.idle?.())).then(() => true);
  const close = (): Promise<unknown> => Promise.all(entries.map((entry) => entry.close()));
  const finish = async (): Promise<void> => {
    await close();
    await allEnded(limbo.map((path) => purge(owner, path)));
  };
  const isIdle = await Promise.race([idle, nextTurn().then(() => false)]);
  // A folder named after its table must be gone before another table takes the name.
  if (!isNamedByUuid) await catalog.yielding(close).then(finish);
  else if (isIdle) await finish().catch(owner.onBackgroundError);
  else catalog.later(idle.then(finish));
}

export interface NewTable {
  readonly name: QualifiedName;
  readonly definition: Definition;
  /** A new one by default. */
  readonly uuid?: string;
  /** Gives the table its first rows, before anything else can see it. */
  fill?(entry: TableEntry): Promise<void>;
}

function storedDefinition(
  { name, definition, uuid = crypto.randomUUID() }: NewTable,
  database: DatabaseLayout,
): Definition {
  const identity = database.uuid ? { table: { name: '_' }, uuid } : { table: { name: name.name }, uuid: undefined };
  return {
    ...definition,
    ...identity,
    attach: !('dictionary' in definition && definition.dictionary),
    ifNotExists: false,
    replace: undefined,
    settings: undefined,
    format: undefined,
  };
}

/** The edits that move tables to limbo, and their paths there. */
function toLimbo({ log }: CatalogOwner, entries: readonly TableEntry[]): { edits: Edit[]; paths: string[] } {
  const paths = entries.map(({ name }) => limboPath(log, name.database, name.name));
  return { paths, edits: entries.map(({ text }, index) => ({ path: paths[index], text: `${text.trimEnd()}\n` })) };
}

/** Makes tables of one database, all or none. The first may take the place of one that has its name. */
export async function createTables(
  owner: CatalogOwner,
  tables: readonly NewTable[],
  replaced?: TableEntry,
): Promise<void> {
  const { log, catalog } = owner;
  await owner.zoneRecord.keep();
  const database = await writableDatabase(owner, tables[0].name.database);
  if (replaced && !database.uuid) throw notSupported('Replacing a table of an Ordinary database');
  const old = replaced ? await catalog.withInnerTable(replaced) : [];
  const leaving = toLimbo(owner, old);
  const drafts = tables.map(({ name }) => limboPath(log, name.database, name.name));
  const entries: TableEntry[] = [];
  const show = (): void => {
    for (const entry of old) catalog.forget(entry);
    for (const entry of entries) catalog.remember(entry);
  };
  try {
    for (const [index, table] of tables.entries()) {
      await catalog.refuseDetached(table.name);
      const stored = storedDefinition(table, database);
      const file = (index === 0 && replaced?.file) || tableFile(database.folders[0], table.name.name);
      entries.push(new TableEntry(owner, table.name, file, `${formatStatement(stored)}\n`));
      await writeStatement(log, drafts[index], stored);
      const { fill } = table;
      if (fill) await catalog.yielding(() => fill(entries[index]));
    }
    if (entries.length + old.length === 1) await renameOrUndo(log, drafts[0], entries[0].file).then(show);
    else {
      const removed = [...drafts, ...old.slice(1).map(({ file }) => file)].map((path) => ({ path }));
      await catalog.edit(
        [...leaving.edits, ...removed, ...entries.map(({ file, text }) => ({ path: file, text }))],
        show,
      );
    }
  } catch (error) {
    for (const entry of entries) await entry.close();
    for (const path of drafts) await purge(owner, path).catch(owner.onBackgroundError);
    throw error;
  }
  if (replaced) await retire(owner, old, leaving.paths, true);
}

/** Gives a definition to whatever data is in the table's folder already. That data is never removed by a failure here. */
export async function attachTable(owner: CatalogOwner, table: NewTable): Promise<void> {
  const { catalog } = owner;
  const { name, uuid } = table;
  const database = await writableDatabase(owner, name.database);
  if (database.uuid && !uuid)
    throw new MergeTreeError(
      'INCORRECT_QUERY',
      'ATTACH with a definition needs the UUID that names the folder of its data',
    );
  await catalog.refuseDetached(name);
  const entry = new TableEntry(
    owner,
    name,
    tableFile(database.folders[0], name.name),
    `${formatStatement(storedDefinition(table, database))}\n`,
  );
  const others = [...(await catalog.tables()), ...(await catalog.detachedTables()).map((detached) => detached.entry)];
  if (uuid && others.some(({ text }) => text.toLowerCase().includes(`_ uuid '${uuid.toLowerCase()}'`)))
    throw new MergeTreeError('TABLE_ALREADY_EXISTS', `Another table has the UUID ${uuid}`);
  await owner.zoneRecord.doubt(entry.dataPath);
  await catalog.edit([{ path: entry.file, text: entry.text }], () => catalog.remember(entry));
}

export async function dropTable(owner: CatalogOwner, entry: TableEntry): Promise<void> {
  const { log, catalog } = owner;
  const entries = await catalog.withInnerTable(entry);
  const isNamedByUuid = entry.dataPath.startsWith('store/');
  const { edits, paths } = toLimbo(owner, entries);
  await makeDurableFolder(log, LIMBO);
  if (entries.length === 1) await renameOrUndo(log, entry.file, paths[0]);
  else {
    await catalog.edit([...edits, ...entries.map(({ file }) => ({ path: file }))], () => {
      for (const each of entries) catalog.forget(each);
    });
  }
  await retire(owner, entries, paths, isNamedByUuid);
}

export async function dropDatabase(owner: CatalogOwner, { name, uuid }: DatabaseLayout): Promise<void> {
  const { log, catalog } = owner;
  const entries = await catalog.tables(name);
  // `default` always exists, so dropping it only empties it.
  if (name === 'default') {
    for (const entry of entries) if (await catalog.findTable(entry.name)) await dropTable(owner, entry);
    catalog.isDefaultDropped = true;
    return;
  }
  const limbo = limboPath(log, name);
  await makeDurableFolder(log, LIMBO);
  await renameOrUndo(log, databaseFile(name), limbo);
  await retire(owner, entries, [limbo], uuid !== undefined);
}
