// Renames tables and databases. No data moves, and open tables stay open. Call these inside `catalog.change`.

import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Edit } from '../directory/edits.js';
import { readText } from '../directory/files.js';
import { databaseFile, databaseLink, dataPathOf, tableFile } from '../directory/layout.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import type { Catalog } from './catalog.js';
import { linkDatabase, writableDatabase } from './changes.js';
import type { TableEntry } from './entry.js';
import type { Links } from './followed-renames.js';
import type { CatalogOwner } from './owner.js';

/** What lets views find these tables, once they have left their names. */
async function sourceLinks(tables: Iterable<TableEntry>, catalog: Catalog): Promise<Map<TableEntry, Links>> {
  const links = new Map<TableEntry, Links>();
  for (const table of tables) {
    for (const view of await catalog.viewsFedBy(table.name)) {
      const { uuid } = table.definition;
      if (uuid && view.source) links.set(view, { source: { name: displayName(view.source), uuid } });
    }
  }
  return links;
}

/** Renames, each of which sees those before it, and that all happen together. */
export class TableRenames {
  readonly #owner: CatalogOwner;
  readonly #newNames = new Map<TableEntry, QualifiedName>();

  constructor(owner: CatalogOwner) {
    this.#owner = owner;
  }

  async find(name: QualifiedName): Promise<TableEntry | undefined> {
    for (const [entry, { database, name: table }] of this.#newNames)
      if (database === name.database && table === name.name) return entry;
    const entry = await this.#owner.catalog.findTable(name);
    return entry && !this.#newNames.has(entry) ? entry : undefined;
  }

  async get(name: QualifiedName): Promise<TableEntry> {
    const entry = await this.find(name);
    if (!entry) throw new MergeTreeError('UNKNOWN_TABLE', `The table ${displayName(name)} does not exist`);
    return entry;
  }

  /** A materialized view takes its inner table along. */
  async move(entry: TableEntry, name: QualifiedName): Promise<void> {
    const [, inner] = await this.#owner.catalog.withInnerTable(entry);
    this.#newNames.set(entry, name);
    if (inner) this.#newNames.set(inner, { ...name, name: inner.name.name });
  }

  async commit(): Promise<void> {
    const { catalog, log } = this.#owner;
    const moves: { entry: TableEntry; name: QualifiedName; file: string }[] = [];
    for (const [entry, name] of this.#newNames) {
      await catalog.refuseDetached(name);
      const { uuid, folders } = await writableDatabase(this.#owner, name.database);
      if (!uuid || !entry.definition.uuid) throw notSupported('Renaming a table of an Ordinary database');
      moves.push({ entry, name, file: (await catalog.findTable(name))?.file ?? tableFile(folders[0], name.name) });
    }
    // ClickHouse's link to a table's data bears its name. Nothing needs it.
    for (const { entry } of moves) {
      const link = dataPathOf(entry.name.database, entry.name.name, {});
      if (await log.root.readSymlink?.(link)) await log.root.remove(link);
    }
    const vacated: Edit[] = moves.flatMap(({ entry }) =>
      moves.some(({ file }) => file === entry.file) ? [] : { path: entry.file },
    );
    const edits = [...vacated, ...moves.map(({ entry, file }) => ({ path: file, text: entry.text }))];
    await catalog.renames.edit(await sourceLinks(this.#newNames.keys(), catalog), edits, () => {
      for (const { entry } of moves) catalog.forget(entry);
      for (const { entry, name, file } of moves) catalog.remember(entry.rename(name, file));
    });
  }
}

export async function renameDatabase(owner: CatalogOwner, from: string, to: string): Promise<void> {
  const { catalog, log } = owner;
  const database = await catalog.database(from);
  if (from === 'default' || !database.uuid) throw notSupported('Renaming `default`, or an Ordinary database');
  const entries = await catalog.tables(from);
  const text = await readText(log.root, databaseFile(from));
  const link = (await log.root.readSymlink?.(databaseLink(from))) ? [{ path: databaseLink(from) }] : [];
  const edits = [{ path: databaseFile(to), text }, { path: databaseFile(from) }, ...link];
  await catalog.renames.edit(await sourceLinks(entries, catalog), edits, () => {
    for (const entry of entries) {
      catalog.forget(entry);
      catalog.remember(entry.rename({ database: to, name: entry.name.name }, entry.file));
    }
  });
  await linkDatabase(log, { ...database, name: to }).catch(owner.onBackgroundError);
}
