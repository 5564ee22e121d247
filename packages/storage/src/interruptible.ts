import type { Folder, ReadableFile, WritableFile } from '@mt/bytes';
import { startPolling } from '@mt/bytes/internal';
import { forwardingTree, treeFolder } from './tree-folder.js';

/** A step that is already done, as a local one is, costs nothing. */
function watched(step: void | Promise<void>, checkCancelled: () => void, giveUp: () => void): void | Promise<void> {
  if (!step) return;
  const stopPolling = startPolling(checkCancelled, () => {
    stopPolling();
    giveUp();
  });
  return step
    .catch((error) => {
      checkCancelled();
      throw error;
    })
    .finally(stopPolling);
}

/** The same folder, whose remote files give up their requests once `checkCancelled` throws. */
export function interruptible(folder: Folder, checkCancelled: () => void): Folder {
  async function open(path: string): Promise<ReadableFile> {
    const file = await folder.open(path);
    const { location, sizeBytes, identity } = file;
    const close = (): void => file.close();
    const read: ReadableFile['read'] = (target, offsetBytes) =>
      watched(file.read(target, offsetBytes), checkCancelled, close);
    return { location, sizeBytes, identity, read, close };
  }
  async function create(path: string): Promise<WritableFile> {
    const file = await folder.create(path);
    const abandon = (): void => file.abandon();
    // Only a remote file can be given up as it finishes: a local one is being synced.
    if (!('isRemote' in file)) return file;
    return {
      write: (bytes) => watched(file.write(bytes), checkCancelled, abandon),
      finish: async (options) => watched(file.finish(options), checkCancelled, abandon),
      abandon,
    };
  }
  return treeFolder({ ...forwardingTree(folder), open, create });
}
