// There is no manifest: a table is the listing of its folder, as the commit log's records amend it.
import {
  CorruptDataError,
  decodeUtf8,
  type FolderEntry,
  MergeTreeError,
  type ReadableFolder,
  readWholeFile,
} from '@mt/bytes';
import { comparePartNames, covers, overlaps, type PartName, parsePartName } from '@mt/part';
import type { CommitLog } from '../commit/commit-log.js';
import { listIfPresent } from '../missing.js';
import { type Mutation, mutationVersionOf, readMutation } from './mutations.js';

/** ClickHouse deletes `tmp_` folders on opening, but leaves alone what a commit record may still need. */
export const STAGED_PREFIX = 'staged-';
export const DOOMED_PREFIX = 'delete_tmp_';
const LITTER = /^(tmp_|tmp-fetch_|delete_tmp_|staged-[0-9a-f]+n\d+-\d+-\d+$)/;
const PATCH = /^patch-[0-9a-f]{32}-(.+)$/;
const FORMAT_VERSION_FILE = 'format_version.txt';
const MOST_LISTINGS = 100;

export interface ListedPart {
  readonly name: PartName;
  /** The part's name, unless its commit is recorded and the rename not yet done. */
  readonly folderName: string;
  /** The mutations that ClickHouse has not yet applied to it. */
  readonly pendingMutations?: readonly Mutation[];
  /** Why its rows cannot be read, if the listing alone shows that. */
  readonly refusal?: () => Error;
}

export interface Listing {
  readonly formatVersion: 0 | 1;
  /** In table order. */
  readonly active: readonly ListedPart[];
  readonly covered: readonly ListedPart[];
  readonly patches: readonly ListedPart[];
  /** Folders left by work that never finished. */
  readonly litter: readonly string[];
  /** Above every block and mutation number in the folder. */
  readonly nextBlock: number;
}

export function dataVersionOf({ mutation, minBlock }: PartName): number {
  return mutation || minBlock;
}

async function readFormatVersion(folder: ReadableFolder, entries: readonly FolderEntry[]): Promise<0 | 1> {
  if (!entries.some(({ name }) => name === FORMAT_VERSION_FILE)) return 1;
  const text = decodeUtf8(await readWholeFile(folder, FORMAT_VERSION_FILE)).trim();
  if (text === '0' || text === '1') return text === '0' ? 0 : 1;
  const damage = { file: `${folder.location}/${FORMAT_VERSION_FILE}`, what: 'content', expected: '0 or 1' };
  throw new CorruptDataError({ ...damage, found: JSON.stringify(text.slice(0, 20)) }, 'UNKNOWN_FORMAT_VERSION');
}

/** The entries, and for each folder's name the name that it has on disk, once the records are applied. */
async function listAmended(
  log: CommitLog,
  path: string,
): Promise<{ entries: FolderEntry[]; folders: Map<string, string> }> {
  const folder = log.root.at(path);
  const fingerprint = (entries: readonly FolderEntry[]): string =>
    entries
      .map(({ name }) => name)
      .sort()
      .join('/');
  const inTable = (full: string): string =>
    path === '' ? full : full.startsWith(`${path}/`) ? full.slice(path.length + 1) : '';
  let entries = await listIfPresent(folder);
  for (let attempt = 0; attempt < MOST_LISTINGS; attempt++) {
    // If two listings agree, any change that they show half done had its record in place between them.
    const [before, recorded] = [fingerprint(entries), await log.recordedSteps()];
    entries = await listIfPresent(folder);
    if (fingerprint(entries) !== before) continue;
    const folders = new Map(entries.filter(({ kind }) => kind !== 'file').map(({ name }) => [name, name]));
    for (const { from, to } of recorded.flatMap(({ renames }) => renames)) {
      if (folders.delete(inTable(from))) folders.set(inTable(to), inTable(from));
    }
    for (const removed of recorded.flatMap(({ removals }) => removals)) folders.delete(inTable(removed));
    return { entries, folders };
  }
  throw new MergeTreeError('ABORTED', `${folder.location} changes too fast to be listed`);
}

/** Parts come in table order, so only those of one partition whose blocks reach the next one need comparing. */
function findRivals(sorted: readonly ListedPart[], visit: (earlier: ListedPart, later: ListedPart) => void): void {
  let reaching: ListedPart[] = [];
  for (const part of sorted) {
    reaching = reaching.filter((earlier) => overlaps(earlier.name, part.name));
    for (const earlier of reaching) visit(earlier, part);
    reaching.push(part);
  }
}

function refusalsOf(
  active: readonly ListedPart[],
  patches: readonly ListedPart[],
  location: string,
): Map<ListedPart, () => Error> {
  const refusals = new Map<ListedPart, () => Error>();
  for (const { name, folderName } of patches) {
    const message = `The patch part ${location}/${folderName} is not supported: apply it in ClickHouse, with ALTER TABLE … APPLY PATCHES`;
    for (const part of active) {
      const applies =
        part.name.partitionId === PATCH.exec(name.partitionId)?.[1] &&
        dataVersionOf(part.name) < (name.mutation || name.maxBlock);
      if (applies) refusals.set(part, () => new MergeTreeError('NOT_IMPLEMENTED', message));
    }
  }
  findRivals(active, (earlier, later) => {
    const message = `The parts ${earlier.folderName} and ${later.folderName} of ${location} overlap: move one into detached/`;
    for (const part of [earlier, later]) refusals.set(part, () => new MergeTreeError('CORRUPTED_DATA', message));
  });
  return refusals;
}

export async function listTable(log: CommitLog, path: string): Promise<Listing> {
  const folder = log.root.at(path);
  const { entries, folders } = await listAmended(log, path);
  const formatVersion = await readFormatVersion(folder, entries);
  const parsed = [...folders].flatMap(([text, folderName]): ListedPart[] => {
    const name = LITTER.test(text) ? undefined : parsePartName(text, formatVersion);
    return name ? [{ name, folderName }] : [];
  });
  parsed.sort((left, right) => comparePartNames(left.name, right.name));
  const patches = parsed.filter(({ name }) => PATCH.test(name.partitionId));
  const parts = parsed.filter(({ name }) => !PATCH.test(name.partitionId));

  const covered = new Set<ListedPart>();
  findRivals(parts, (earlier, later) => {
    if (covers(earlier.name, later.name)) covered.add(later);
    if (covers(later.name, earlier.name)) covered.add(earlier);
  });
  const active = parts.filter((part) => !covered.has(part));
  const refusals = refusalsOf(active, patches, folder.location);

  const oldestVersion = active.reduce((least, { name }) => Math.min(least, dataVersionOf(name)), Infinity);
  const pendingFiles = entries.filter(({ name }) => (mutationVersionOf(name) ?? 0) > oldestVersion);
  const mutations = await Promise.all(pendingFiles.map(({ name }) => readMutation(folder, name)));

  // Parts that a record is still removing count too, so that no name of theirs is given out again.
  const numbers = [...entries.map(({ name }) => name), ...folders.keys()].flatMap((text) => {
    const name = parsePartName(text, formatVersion);
    return [name?.maxBlock ?? 0, name?.mutation ?? 0, mutationVersionOf(text) ?? 0];
  });
  return {
    formatVersion,
    active: active.map((part) => ({
      ...part,
      refusal: refusals.get(part),
      pendingMutations: mutations.filter(({ version }) => version > dataVersionOf(part.name)),
    })),
    covered: [...covered],
    patches,
    litter: [...folders.keys()].filter((name) => LITTER.test(name)),
    nextBlock: numbers.reduce((most, number) => Math.max(most, number), 0) + 1,
  };
}
