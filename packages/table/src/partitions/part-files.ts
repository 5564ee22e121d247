// The files of a snapshot's parts, for a backup.

import { MergeTreeError, pushAll, type ReadableFile, type ReadableFolder } from '@mt/bytes';
import type { Checksums, Digest } from '@mt/part';
import type { TablePart } from '../parts/table-part.js';
import { isSelected, type PartSelection, refuseAmended } from './draft.js';

export interface TableFile {
  /** From the table's folder. */
  readonly path: string;
  /** Where that is known without reading the file. */
  readonly digest?: Digest;
  open(): Promise<ReadableFile>;
}

async function filesIn(folder: ReadableFolder, path: string, checksums?: Checksums): Promise<TableFile[]> {
  const files: TableFile[] = [];
  for (const { name, kind } of await folder.list()) {
    if (kind === 'folder') pushAll(files, await filesIn(folder.at(name), `${path}/${name}`));
    else files.push({ path: `${path}/${name}`, digest: checksums?.get(name), open: () => folder.open(name) });
  }
  return files;
}

export async function partFiles(
  parts: readonly TablePart[],
  hasPendingMutations: boolean,
  selections: readonly PartSelection[],
): Promise<TableFile[]> {
  if (hasPendingMutations)
    throw new MergeTreeError('SUPPORT_IS_DISABLED', 'A table cannot be backed up until its mutations are done');
  const files: TableFile[] = [];
  for (const part of parts.filter(({ name }) => selections.some((selection) => isSelected(selection, name)))) {
    if (part.refusal) throw part.refusal();
    refuseAmended(part, 'backed up');
    pushAll(files, await filesIn(part.folder, part.address.name, (await part.metadata()).checksums));
  }
  return files;
}
