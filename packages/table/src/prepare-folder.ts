import { allEnded, MergeTreeError, notSupported } from '@mt/bytes';
import { containsType } from '@mt/columns';
import { diskPrefix } from '@mt/storage';
import type { TableContext } from './context.js';
import { FORMAT_VERSION_FILE, type Listing } from './parts/listing.js';

export function requireWritable({ schemaVersion: { store }, log }: TableContext, { formatVersion }: Listing): void {
  const { columns, hasDatedPartNames = false } = store.schema;
  if (log.isReadonly) throw new MergeTreeError('READONLY', `${log.root.location} is open for reading only`);
  if (formatVersion !== undefined && (formatVersion === 0) !== hasDatedPartNames) {
    const message = `${store.folder.location} ${hasDatedPartNames ? 'is not' : 'is'} a table of the old engine syntax, unlike its schema`;
    throw new MergeTreeError('BAD_ARGUMENTS', message);
  }
  const foreign = columns.find(({ type }) => containsType(type, ({ kind }) => kind === 'Unsupported'));
  if (foreign) throw notSupported(`Writing to a table with the column ${foreign.name} ${foreign.type.name}`);
}

/** What is found may be the unsynced work of a process that died, and new parts will depend on it. So all is synced. */
export async function makeFolders({ schemaVersion: { store, placement }, log, parts }: TableContext): Promise<void> {
  const names = parts
    .pathOf('')
    .split('/')
    .filter((name) => name !== '' && !name.startsWith('@'));
  for (const disk of placement.diskNames) {
    await store.folder.makeFolder(placement.prefixFor(disk));
    const syncAt = (depth: number): Promise<void> => log.root.sync(diskPrefix(disk) + names.slice(0, depth).join('/'));
    if (log.syncs) await allEnded(['', ...names].map((_, depth) => syncAt(depth)));
  }
}

/** Makes the table's folders, and clears away the litter and the covered parts that were found in them. */
export async function prepareFolder(context: TableContext, listing: Listing): Promise<void> {
  const {
    schemaVersion: { store },
    log,
    parts,
  } = context;
  await log.settle();
  await makeFolders(context);
  if (store.schema.hasDatedPartNames && listing.formatVersion === undefined)
    await log.commit([parts.change(() => ({ writes: [{ path: parts.pathOf(FORMAT_VERSION_FILE), text: '0' }] }))]);
  for (const name of listing.litter) await store.folder.remove(name);
  await parts.retireCovered();
}
