// What lies on disk of a backup is not its parts: files that are alike are kept once, and others are in its base.

import { MergeTreeError, type ReadableFolder } from '@mt/bytes';
import { backupFolder, expandBraces, hasGlobs, type LocalFiles, pathMatcher, type TableContext } from '@mt/database';
import { findParts } from './find-parts.js';

/** A folder above the one that a session is confined to may well hold a `data`. */
function resolveIfAllowed(path: string, files: LocalFiles, { fileAccess }: TableContext): string | undefined {
  try {
    return files.resolve(path, fileAccess);
  } catch (error) {
    if (error instanceof MergeTreeError) return undefined;
    throw error;
  }
}

/** Gives nothing unless the pattern is a backup's folder, or leads into its `data`. */
export async function partsInBackup(
  pattern: string,
  files: LocalFiles,
  context: TableContext,
): Promise<{ paths: string[]; folderOf(path: string): ReadableFolder } | undefined> {
  const names = pattern.replace(/(.)\/+$/, '$1').split('/');
  for (let end = names.length; end > 0; end--) {
    const given = names.slice(0, end).join('/');
    if ((names[end] ?? 'data') !== 'data' || given === '' || hasGlobs(given)) continue;
    const root = resolveIfAllowed(given, files, context);
    if (root === undefined) continue;
    if (files.sizeOf(`${root}/.backup`) === undefined) continue;
    const backup = await backupFolder(root, context);
    const matchers = expandBraces(names.slice(end).join('/') || 'data').map(pathMatcher);
    const isMeant = (path: string): boolean =>
      path.split('/').some((_, last, all) => matchers.some((matches) => matches(all.slice(0, last + 1).join('/'))));
    const paths = (await findParts(backup, 'data')).filter(isMeant).map((path) => `${root}/${path}`);
    if (paths.length === 0) throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no part at ${pattern}`);
    return { paths, folderOf: (path) => backup.at(path.slice(root.length + 1)) };
  }
  return undefined;
}
