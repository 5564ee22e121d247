// Another process removes the parts that it has merged, and cannot know that they are being read. So a reader that is
// not the writer holds the files that its plan needs.
import type { PinnedFolder } from '@mt/bytes';
import { describeColumns, type Part } from '@mt/part';
import { openTablePart, type PartAddress } from '../parts/table-part.js';
import type { TableStore } from '../store.js';
import type { PlanOptions } from './plan.js';
import type { Split } from './split-reader.js';
import { isStoredAsIs } from './table-columns.js';
import { fieldsFor, findVirtual } from './virtual-columns.js';

/** Only planning reads these. */
const INDEX_FILE = /^(skp_idx_|primary\.c?idx$|minmax_.*\.idx$)/;

/** The stems of the files that belong only to columns that will not be read. */
function unreadStems({ schema }: TableStore, part: Part, names: readonly string[]): Set<string> {
  const wanted = fieldsFor(schema, names).filter(({ name }) => !findVirtual(schema, name));
  // A column that is computed or converted may need any other.
  if (!wanted.every((field) => isStoredAsIs(part.fields, field))) return new Set();
  const columns = describeColumns(part);
  const isRead = (name: string): boolean =>
    Boolean(findVirtual(schema, name)) || wanted.some((field) => field.name === name);
  const read = new Set(columns.flatMap(({ name, fileNames }) => (isRead(name) ? fileNames : [])));
  return new Set(columns.flatMap(({ fileNames }) => fileNames.filter((stem) => !read.has(stem))));
}

async function filesOf(
  store: TableStore,
  folderName: string,
  part: Part | undefined,
  names?: readonly string[],
): Promise<string[]> {
  const unread = names ? unreadStems(store, part ?? (await openTablePart(store, folderName)), names) : undefined;
  const isNeeded = (name: string): boolean => !INDEX_FILE.test(name) && !unread?.has(name.replace(/\.[^.]*$/, ''));
  const entries = await store.folder.list(folderName);
  return entries.flatMap(({ name, kind }) => (kind === 'file' && isNeeded(name) ? `${folderName}/${name}` : []));
}

export async function pinFiles(
  store: TableStore,
  splits: readonly Split[],
  options: PlanOptions,
  metadataOf: (address: PartAddress) => Promise<Part> | undefined,
): Promise<PinnedFolder | undefined> {
  if (!store.folder.pin) return undefined;
  const paths = new Map<string, string[]>();
  for (const { part, merge, projection } of splits.flatMap((split) => split.pieces ?? split)) {
    const readsOnlyColumns = !merge && !projection && !options.appliesMutations;
    for (const address of merge?.sources.map((source) => source.address) ?? [part]) {
      if (paths.has(address.folderName)) continue;
      const names = readsOnlyColumns && !address.displacements?.length ? options.columns : undefined;
      paths.set(address.folderName, await filesOf(store, address.folderName, await metadataOf(address), names));
    }
  }
  return store.folder.pin([...paths.values()].flat());
}
