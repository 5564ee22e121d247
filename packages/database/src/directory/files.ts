import {
  decodeUtf8,
  encodeUtf8,
  type FolderEntry,
  MergeTreeError,
  type ReadableFolder,
  readWholeFile,
  withContext,
  writeWholeFile,
} from '@mt/bytes';
import { formatStatement, parseStatement, type Statement } from '@mt/sql';
import type { CommitLog } from '@mt/table';

function orAbsent(error: unknown): undefined {
  if (error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST') return undefined;
  throw error;
}

export async function listOrEmpty(root: ReadableFolder, path: string): Promise<FolderEntry[]> {
  return (await root.list(path).catch(orAbsent)) ?? [];
}

export function readText(root: ReadableFolder, path: string): Promise<string | undefined> {
  return readWholeFile(root, path).then(decodeUtf8, orAbsent);
}

export function parseStored(text: string, path: string): Statement {
  try {
    return parseStatement(text);
  } catch (error) {
    throw withContext(error, path);
  }
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf('/')));
}

/** Makes a folder, and syncs each folder above it, as any of them may be new. */
export async function makeDurableFolder({ root, syncs }: CommitLog, path: string): Promise<void> {
  await root.makeFolder(path);
  const names = path.split('/');
  if (syncs) await Promise.all(names.map((_, depth) => root.sync(names.slice(0, depth).join('/'))));
}

export async function writeStatement(log: CommitLog, path: string, statement: Statement): Promise<void> {
  await makeDurableFolder(log, parentOf(path));
  await writeWholeFile(log.root, path, encodeUtf8(`${formatStatement(statement)}\n`), { sync: log.syncs });
  if (log.syncs) await log.root.sync(parentOf(path));
}

export async function renameDurably({ root, syncs, verifyLock }: CommitLog, from: string, to: string): Promise<void> {
  verifyLock();
  await root.rename(from, to);
  if (syncs) await Promise.all([root.sync(parentOf(to)), root.sync(parentOf(from))]);
}

export async function removeDurably({ root, syncs }: CommitLog, path: string): Promise<void> {
  await root.remove(path);
  if (syncs && (await root.status(parentOf(path)))) await root.sync(parentOf(path));
}

/** Fails unless this process may change the directory. */
export function requireWritable(log: CommitLog): void {
  if (log.isReadonly) throw new MergeTreeError('READONLY', `${log.root.location} is open for reading only`);
  log.verifyLock();
}
