// A folder of the user's, read through the browser's File objects.
import { type FolderEntry, fileEndsEarly, MergeTreeError, type ReadableFile, type ReadableFolder } from '@mt/bytes';

/** Files by their path within the folder. */
export type Files = ReadonlyMap<string, Blob>;

/** Each read of a Blob is a trip to another process, so a walk over small frames reads ahead. */
const READ_AHEAD_BYTES = 2 ** 20;

function blobFile(blob: Blob, location: string): ReadableFile {
  let held = { offsetBytes: 0, bytes: new Uint8Array() };
  async function read(target: Uint8Array, offsetBytes: number): Promise<void> {
    let chunk = held;
    if (offsetBytes < chunk.offsetBytes || offsetBytes + target.length > chunk.offsetBytes + chunk.bytes.length) {
      const slice = blob.slice(offsetBytes, offsetBytes + Math.max(target.length, READ_AHEAD_BYTES));
      chunk = { offsetBytes, bytes: new Uint8Array(await slice.arrayBuffer()) };
      held = chunk;
    }
    const found = chunk.bytes.subarray(offsetBytes - chunk.offsetBytes).subarray(0, target.length);
    if (found.length < target.length) throw fileEndsEarly(location, offsetBytes, target.length, found.length);
    target.set(found);
  }
  return { location, sizeBytes: blob.size, read, close() {} };
}

function filesUnder(files: Files, folder: string): Files {
  if (folder === '') return files;
  const inside = [...files].filter(([path]) => path.startsWith(`${folder}/`));
  return new Map(inside.map(([path, blob]) => [path.slice(folder.length + 1), blob]));
}

function entriesOf(files: Files): FolderEntry[] {
  const names = new Set([...files.keys()].map((path) => path.split('/')[0]));
  return [...names].map((name) => ({ name, kind: files.has(name) ? 'file' : 'folder' }));
}

export function blobFolder(location: string, files: Files): ReadableFolder {
  return {
    location,
    at: (path) => blobFolder(`${location}/${path}`, filesUnder(files, path)),
    list: async (path = '') => entriesOf(filesUnder(files, path)),
    async status(path) {
      const blob = files.get(path);
      if (!blob && filesUnder(files, path).size === 0) return undefined;
      return { kind: blob ? 'file' : 'folder', sizeBytes: blob?.size ?? 0, modifiedAt: 0 };
    },
    async open(path) {
      const blob = files.get(path);
      if (!blob) throw new MergeTreeError('FILE_DOESNT_EXIST', `${location}/${path} does not exist`);
      return blobFile(blob, `${location}/${path}`);
    },
  };
}
