// The folder `mergetree-limbo` holds the `.sql` file of each table or database that is being made or has been dropped.
// One rename into or out of it is the whole of the change, and what a crash leaves there says which data to remove.

import { escapeFileName, unescapeFileName } from '@mt/bytes';
import type { CreateDatabase } from '@mt/sql';
import type { CommitLog } from '@mt/table';
import type { Definition } from '../tables/table-engine.js';
import { finishEdits, recordedEdits } from './edits.js';
import { listOrEmpty, parseStored, readText } from './files.js';
import { databaseLink, dataPathOf, layoutOf, namesInFolder, readDatabase, tableFile } from './layout.js';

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

async function removeTableData(log: CommitLog, database: string, table: string, definition: Definition): Promise<void> {
  const dataPath = dataPathOf(database, table, definition);
  // A table that is being replaced is in limbo, and still alive, until the new one takes its place.
  if (dataPath === (await liveDataPath(log, database, table))) return;
  await log.root.remove(dataPath);
  const link = dataPathOf(database, table, {});
  if ((await log.root.readSymlink?.(link))?.endsWith(dataPath)) await log.root.remove(link);
}

async function removeDatabaseData(log: CommitLog, name: string, definition: CreateDatabase): Promise<void> {
  const [folder] = layoutOf(name, definition).folders;
  if ((await readDatabase(log.root, name))?.folders.includes(folder)) return;
  for (const table of await namesInFolder(log.root, folder)) {
    const file = tableFile(folder, table);
    await log.root.remove(
      dataPathOf(name, table, parseStored((await readText(log.root, file)) ?? '', file) as Definition),
    );
  }
  if ((await log.root.readSymlink?.(databaseLink(name)))?.endsWith(folder)) await log.root.remove(databaseLink(name));
  await log.root.remove(folder);
}

/** Removes the data that a file in limbo speaks of, and then the file. */
export async function purge(log: CommitLog, path: string): Promise<void> {
  const [, database, table] = path
    .slice(LIMBO.length + 1)
    .split('.')
    .map(unescapeFileName);
  // Until recorded edits are made, the files do not say which tables are alive.
  if (await recordedEdits(log)) return;
  const text = await readText(log.root, path);
  // A file that a crash cut short was written before any data was.
  if (text?.endsWith('\n')) {
    const statement = parseStored(text, path);
    if (table === undefined) await removeDatabaseData(log, database, statement as CreateDatabase);
    else await removeTableData(log, database, table, statement as Definition);
  }
  await log.root.remove(path);
}

/** Finishes the changes to databases and tables that a crash interrupted. */
export async function purgeAll(log: CommitLog): Promise<void> {
  await finishEdits(log);
  for (const { name } of await listOrEmpty(log.root, LIMBO)) await purge(log, `${LIMBO}/${name}`);
}
