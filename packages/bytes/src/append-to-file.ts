import type { Folder, WritableFile } from './files.js';

const COPY_BYTES = 2 ** 20;

/** `Folder.append` for any folder. One without that call gets a copy of the file, which takes its place at the end. */
export async function appendToFile(folder: Folder, path: string, keptBytes: number): Promise<WritableFile> {
  if (folder.append) return folder.append(path, keptBytes);
  const draft = `${path}.appending`;
  await folder.remove(draft);
  const source = await folder.open(path);
  let copy: WritableFile | undefined;
  try {
    copy = await folder.create(draft);
    for (let offset = 0; offset < keptBytes; offset += COPY_BYTES) {
      const piece = new Uint8Array(Math.min(COPY_BYTES, keptBytes - offset));
      await source.read(piece, offset);
      await copy.write(piece);
    }
  } catch (error) {
    copy?.abandon();
    throw error;
  } finally {
    source.close();
  }
  return {
    write: (bytes) => copy.write(bytes),
    async finish(options) {
      await copy.finish(options);
      await folder.rename(draft, path);
      if (options.sync) await folder.sync(path.slice(0, Math.max(0, path.lastIndexOf('/'))));
    },
    abandon: () => copy.abandon(),
  };
}
