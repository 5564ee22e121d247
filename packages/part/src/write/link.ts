import { copyFile, type Folder } from '@mt/bytes';

/** A hard link, or a copy where the storage has none. */
export function linkFile(root: Folder, from: string, to: string, sync: boolean): Promise<void> {
  return root.hardLink ? root.hardLink(from, to) : copyFile(root, from, root, to, { sync });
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
