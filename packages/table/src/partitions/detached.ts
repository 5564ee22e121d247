// The folder `detached` holds parts that are not in the table. A prefix such as `broken_` says why, and a suffix such
// as `_try1` tells apart parts with the same name.
import type { ReadableFolder } from '@mt/bytes';
import { type PartName, parsePartName } from '@mt/part';
import type { Home } from '../home.js';
import { listIfPresent } from '../missing.js';

export const DETACHED = 'detached';

export interface DetachedPart {
  readonly folderName: string;
  /** Absent if the folder's name is not a part's. */
  readonly name?: PartName;
  /** Empty for a part that a user detached. */
  readonly reason?: string;
}

/** A row of `system.detached_parts`. */
export interface DetachedFacts extends DetachedPart {
  readonly location: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
}

export async function listDetached({ folder, schema }: Home): Promise<DetachedPart[]> {
  const folders = (await listIfPresent(folder.at(DETACHED))).filter(({ kind }) => kind !== 'file');
  return folders
    .map(({ name }) => name)
    .sort()
    .map((folderName) => {
      const text = folderName.replace(/_try\d+$/, '');
      const prefix = /^((?!all_)[a-z][a-z-]*)_/.exec(text)?.[1];
      for (const reason of prefix ? [prefix, ''] : ['']) {
        const name = parsePartName(text.slice(reason ? reason.length + 1 : 0), schema.hasDatedPartNames ? 0 : 1);
        if (name) return { folderName, name, reason };
      }
      return { folderName };
    });
}

async function sizeOf(folder: ReadableFolder): Promise<number> {
  let total = 0;
  for (const { name, kind } of await listIfPresent(folder))
    total += kind === 'folder' ? await sizeOf(folder.at(name)) : ((await folder.status(name))?.sizeBytes ?? 0);
  return total;
}

export async function detachedFacts(home: Home): Promise<DetachedFacts[]> {
  const facts: DetachedFacts[] = [];
  for (const part of await listDetached(home)) {
    const folder = home.folder.at(`${DETACHED}/${part.folderName}`);
    const modifiedAt = (await folder.status(''))?.modifiedAt ?? 0;
    facts.push({ ...part, location: folder.location, sizeBytes: await sizeOf(folder), modifiedAt });
  }
  return facts;
}
