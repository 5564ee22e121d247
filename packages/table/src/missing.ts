import { type FolderEntry, MergeTreeError, type ReadableFolder } from '@mt/bytes';

export function isMissing(error: unknown): boolean {
  return error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST';
}

/** A folder that does not exist lists as empty. */
export function listIfPresent(folder: ReadableFolder): Promise<FolderEntry[]> {
  return folder.list().catch((error) => (isMissing(error) ? [] : Promise.reject(error)));
}
