// The folder `mergetree-limbo` holds the `.sql` file of each table or database that is being made or has been dropped.
// One rename into or out of it is the whole of the change, and what a crash leaves there says which data to remove.

import { escapeFileName, MergeTreeError, unescapeFileName } from '@mt/bytes';
import type { CreateDatabase, Statement } from '@mt/sql';
import { type DiskCatalog, diskPrefix } from '@mt/storage';
import type { CommitLog } from '@mt/table';
import type { Definition } from '../syntax/definition.js';
import { policyOf } from './disks.js';
import { finishEdits, recordedEdits } from './edits.js';
import { listOrEmpty, parseStored, readText, removeDurably, renameDurably } from './files.js';
import { databaseLink, dataPathOf, layoutOf, namesInFolder, readDatabase, tableFile } from './layout.js';

interface Owner {
  readonly log: CommitLog;
  readonly storage: DiskCatalog;
  onBackgroundError(error: unknown): void;
}

export const LIMBO = 'mergetree-limbo';

/** A new path in limbo, for a database, or for one of its tables. */
export function limboPath(log: CommitLog, ...names: [database: string, table?: string]): string {
  return `${LIMBO}/${[log.uniqueName(), ...(names as string[]).map(escapeFileName)].join('.')}`;
}

async function liveDataPath(log: CommitLog, database: string, table: string): Promise<string | undefined> {
  for (const folder of (await readDatabase(log.root, database))?.folders ?? []) {
    const text = await readText(log.root, tableFile(folder, table));
    if (text !== undefined)
      return dataPathOf(database, table, parseStored(text, tableFile(folder, table)) as Definition);
  }
  return undefined;
}

/** The data must be gone for good before the file that leads to it is. */
async function removeData({ log, storage }: Owner, path: string, definition: Definition): Promise<void> {
  for (const disk of (await policyOf(definition, storage))?.disks ?? []) {
    log.mount(disk);
    await removeDurably(log, diskPrefix(disk.name) + path);
  }
  await removeDurably(log, path);
}

async function removeTableData(owner: Owner, database: string, table: string, definition: Definition): Promise<void> {
  const { log } = owner;
  const dataPath = dataPathOf(database, table, definition);
  // A table that is being replaced is in limbo, and still alive, until the new one takes its place.
  if (dataPath === (await liveDataPath(log, database, table))) return;
  await removeData(owner, dataPath, definition);
  const link = dataPathOf(database, table, {});
  if ((await log.root.readSymlink?.(link))?.endsWith(dataPath)) await log.root.remove(link);
}

async function removeDatabaseData(owner: Owner, name: string, definition: CreateDatabase): Promise<void> {
  const { log } = owner;
  const [folder] = layoutOf(name, definition).folders;
  if ((await readDatabase(log.root, name))?.folders.includes(folder)) return;
  for (const table of await namesInFolder(log.root, folder)) {
    const file = tableFile(folder, table);
    const stored = parseStored((await readText(log.root, file)) ?? '', file) as Definition;
    await removeData(owner, dataPathOf(name, table, stored), stored);
  }
  if ((await log.root.readSymlink?.(databaseLink(name)))?.endsWith(folder)) await log.root.remove(databaseLink(name));
  await removeDurably(log, folder);
}

/** A file that a crash cut short was written before any data was. */
function wholeStatement(text: string | undefined, path: string): Statement | undefined {
  try {
    return text?.endsWith('\n') ? parseStored(text, path) : undefined;
  } catch {
    return undefined;
  }
}

/** Removes the data that a file in limbo speaks of, and then the file. */
async function purgeNow(owner: Owner, path: string): Promise<void> {
  const { log } = owner;
  const [, database, table] = path
    .slice(LIMBO.length + 1)
    .split('.')
    .map(unescapeFileName);
  // Until recorded edits are made, the files do not say which tables are alive.
  if (await recordedEdits(log))
    throw new MergeTreeError('ABORTED', `${path} cannot be removed until an earlier change is finished`);
  const text = await readText(log.root, path);
  const statement = wholeStatement(text, path);
  if (statement) {
    // The rename that brought the file here must not be lost once the data is.
    if (log.syncs) await log.root.sync(LIMBO);
    if (table === undefined) await removeDatabaseData(owner, database, statement as CreateDatabase);
    else await removeTableData(owner, database, table, statement as Definition);
  }
  await log.root.remove(path);
}

export function purge(owner: Owner, path: string): Promise<void> {
  return owner.log.cleanUp(() => purgeNow(owner, path));
}

/** A rename into limbo or out of it. If it cannot be made durable it is undone, so that the failure is the truth. */
export async function renameOrUndo(log: CommitLog, from: string, to: string): Promise<void> {
  await renameDurably(log, from, to).catch(async (error) => {
    if (!(await log.root.status(from))) await log.root.rename(to, from);
    throw error;
  });
}

/** Finishes the changes to databases and tables that a crash interrupted. */
export async function purgeAll(owner: Owner): Promise<void> {
  const { log } = owner;
  await finishEdits(log);
  // Data that cannot be removed now, as on a disk that is not configured, is tried again at the next opening.
  for (const { name } of await listOrEmpty(log.root, LIMBO))
    await purge(owner, `${LIMBO}/${name}`).catch(owner.onBackgroundError);
}
