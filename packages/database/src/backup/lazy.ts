import type { ReadableFolder } from '@mt/bytes';
import type { TableContext } from '../interfaces/context.js';

/** The files of the backup in a folder, each whole, though the backup may share their bytes or leave them to its base. */
export async function backupFolder(path: string, context: TableContext): Promise<ReadableFolder> {
  return (await import('./backup-reader.js')).backupFolder(path, context);
}
