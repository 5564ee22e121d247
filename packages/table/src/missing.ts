import { CorruptDataError, type FolderEntry, MergeTreeError, type ReadableFolder } from '@mt/bytes';

export function isMissing(error: unknown): boolean {
  return error instanceof MergeTreeError && error.name === 'FILE_DOESNT_EXIST';
}

/** A folder that does not exist lists as empty. */
export function listIfPresent(folder: ReadableFolder): Promise<FolderEntry[]> {
  return folder.list().catch((error) => (isMissing(error) ? [] : Promise.reject(error)));
}

/** For work that passes over a broken part. Any other failure, such as the disk's, must still stop it. */
export function ignoreDamage(error: unknown): undefined {
  const isUnknown = error instanceof MergeTreeError && error.name === 'NOT_IMPLEMENTED';
  if (error instanceof CorruptDataError || isMissing(error) || isUnknown) return undefined;
  throw error;
}
