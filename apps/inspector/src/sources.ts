// The ways that a part comes to the page.
import type { ReadableFolder } from '@mt/bytes';
import { blobFolder } from './model/folder.js';

const SAMPLE = import.meta.glob<string>('../../../examples/data/all_1_1_0/*', {
  query: '?inline',
  import: 'default',
  eager: true,
});

/** With `isDamaged`, one bit in the middle of a column is flipped. */
export async function sampleFolder(isDamaged: boolean): Promise<ReadableFolder> {
  const files = new Map<string, Blob>();
  for (const [path, dataUrl] of Object.entries(SAMPLE)) {
    const name = path.slice(path.lastIndexOf('/') + 1);
    const bytes = new Uint8Array(await (await fetch(dataUrl)).arrayBuffer());
    if (isDamaged && name === 'url.bin') bytes[bytes.length >> 1] ^= 1;
    files.set(name, new Blob([bytes]));
  }
  return blobFolder('all_1_1_0', files);
}

export function chosenFolder(files: readonly File[]): ReadableFolder {
  const name = files[0]?.webkitRelativePath.split('/')[0] ?? 'The folder';
  return blobFolder(name, new Map(files.map((file) => [file.webkitRelativePath.slice(name.length + 1), file])));
}

type Found = AsyncGenerator<[path: string, file: File]>;

/** So far only Chromium has this. It refuses the older entries to a page that was opened from a file. */
type HandleItem = DataTransferItem & { getAsFileSystemHandle?(): Promise<FileSystemDirectoryHandle> };

async function* filesOfHandle(folder: FileSystemDirectoryHandle, prefix = ''): Found {
  for await (const handle of folder.values()) {
    if (handle.kind === 'directory') yield* filesOfHandle(handle, `${prefix}${handle.name}/`);
    else yield [prefix + handle.name, await handle.getFile()];
  }
}

async function* filesOfEntry(folder: FileSystemDirectoryEntry, prefix = ''): Found {
  const reader = folder.createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length > 0; batch = await nextBatch()) {
    for (const entry of batch) {
      if (entry.isDirectory) yield* filesOfEntry(entry as FileSystemDirectoryEntry, `${prefix}${entry.name}/`);
      else
        yield [
          prefix + entry.name,
          await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
        ];
    }
  }
}

/** It must be called while the drop event is being handled. */
export async function droppedFolder({ items }: DataTransfer): Promise<ReadableFolder> {
  const entries = [...items].map((item) => item.webkitGetAsEntry());
  if (entries.length !== 1 || !entries[0]?.isDirectory) throw new Error("Drop one part's folder, such as all_1_1_0.");
  const files = new Map<string, Blob>();
  const handle = await (items[0] as HandleItem).getAsFileSystemHandle?.();
  const found = handle ? filesOfHandle(handle) : filesOfEntry(entries[0] as FileSystemDirectoryEntry);
  for await (const [path, file] of found) files.set(path, file);
  return blobFolder(entries[0].name, files);
}
