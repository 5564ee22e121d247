import { breathe, type Folder } from '@mt/bytes';

const CHUNK_BYTES = 1024 * 1024;

async function copyFile(root: Folder, from: string, to: string, sync: boolean): Promise<void> {
  const source = await root.open(from);
  try {
    const target = await root.create(to);
    try {
      const chunk = new Uint8Array(Math.min(CHUNK_BYTES, source.sizeBytes));
      for (let offset = 0; offset < source.sizeBytes; offset += chunk.length) {
        const piece = chunk.subarray(0, source.sizeBytes - offset);
        await source.read(piece, offset);
        await target.write(piece);
        await breathe();
      }
      await target.finish({ sync });
    } finally {
      target.abandon();
    }
  } finally {
    source.close();
  }
}

/** A hard link, or a copy where the storage has none. */
export function linkFile(root: Folder, from: string, to: string, sync: boolean): Promise<void> {
  return root.hardLink ? root.hardLink(from, to) : copyFile(root, from, to, sync);
}

/** Makes a twin of a part's folder that shares its files. Both paths are inside `root`. The part need not be sound. */
export async function linkPart(
  root: Folder,
  from: string,
  to: string,
  { sync }: { readonly sync: boolean },
): Promise<void> {
  await root.makeFolder(to);
  for (const { name, kind } of await root.list(from)) {
    if (kind === 'folder') await linkPart(root, `${from}/${name}`, `${to}/${name}`, { sync });
    else await linkFile(root, `${from}/${name}`, `${to}/${name}`, sync);
  }
  if (sync) await root.sync(to);
}
