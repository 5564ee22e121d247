// The folder `detached` holds parts that are not in the table. A prefix such as `broken_` says why, and a suffix such
// as `_try1` tells apart parts with the same name.

import { pushAll, type ReadableFolder } from '@mt/bytes';
import { type PartName, parsePartName } from '@mt/part';
import { listIfPresent } from '../missing.js';
import type { TableSchema } from '../schema.js';
import type { SchemaVersion } from '../schema-version.js';

export const DETACHED = 'detached';

export interface DetachedPart {
  readonly folderName: string;
  /** Says on which disk its `detached` is. */
  readonly prefix: string;
  /** Absent if the folder's name is not a part's. */
  readonly name?: PartName;
  /** Empty for a part that a user detached. */
  readonly reason?: string;
}

/** A row of `system.detached_parts`. */
export interface DetachedFacts extends DetachedPart {
  readonly location: string;
  readonly disk: string;
  readonly sizeBytes: number;
  readonly modifiedAt: number;
}

function describe(folderName: string, { hasDatedPartNames }: TableSchema): Pick<DetachedPart, 'name' | 'reason'> {
  const text = folderName.replace(/_try\d+$/, '');
  const word = /^((?!all_)[a-z][a-z-]*)_/.exec(text)?.[1];
  for (const reason of word ? [word, ''] : ['']) {
    const name = parsePartName(text.slice(reason ? reason.length + 1 : 0), hasDatedPartNames ? 0 : 1);
    if (name) return { name, reason };
  }
  return {};
}

/** Its path from the table's folder. */
export const detachedPath = ({ prefix, folderName }: DetachedPart): string => `${prefix}${DETACHED}/${folderName}`;

export async function listDetached({ store: { folder, schema }, placement }: SchemaVersion): Promise<DetachedPart[]> {
  const found: DetachedPart[] = [];
  for (const prefix of placement.prefixes) {
    const folders = (await listIfPresent(folder.at(prefix + DETACHED))).filter(({ kind }) => kind !== 'file');
    pushAll(
      found,
      folders.map(({ name: folderName }) => ({ prefix, folderName, ...describe(folderName, schema) })),
    );
  }
  return found.sort((left, right) => (left.folderName < right.folderName ? -1 : 1));
}

async function sizeOf(folder: ReadableFolder): Promise<number> {
  let total = 0;
  for (const { name, kind } of await listIfPresent(folder))
    total += kind === 'folder' ? await sizeOf(folder.at(name)) : ((await folder.status(name))?.sizeBytes ?? 0);
  return total;
}

export async function detachedFacts(schemaVersion: SchemaVersion): Promise<DetachedFacts[]> {
  const facts: DetachedFacts[] = [];
  for (const part of await listDetached(schemaVersion)) {
    const folder = schemaVersion.store.folder.at(detachedPath(part));
    const modifiedAt = (await folder.status(''))?.modifiedAt ?? 0;
    facts.push({
      ...part,
      location: folder.location,
      disk: schemaVersion.placement.diskOf(part.prefix),
      sizeBytes: await sizeOf(folder),
      modifiedAt,
    });
  }
  return facts;
}
