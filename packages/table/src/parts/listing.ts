// There is no manifest: a table is the listing of its folder, as the commit log's records amend it.
import {
  CorruptDataError,
  decodeUtf8,
  type FolderEntry,
  MergeTreeError,
  type ReadableFolder,
  readWholeFile,
} from '@mt/bytes';
import { comparePartNames, covers, formatPartName, overlaps, type PartName, parsePartName } from '@mt/part';
import type { CommitLog } from '../commit/commit-log.js';
import { prefixOf, tablePath } from '../disks/placement.js';
import { listIfPresent } from '../missing.js';
import type { SchemaVersion } from '../schema-version.js';
import { mutationVersionOf, readMutation, type StoredMutation } from './mutations.js';

/** ClickHouse deletes `tmp_` folders on opening, but leaves alone what a commit record may still need. */
export const STAGED_PREFIX = 'staged-';
export const DOOMED_PREFIX = 'delete_tmp_';
const LITTER = /^(tmp_|tmp-fetch_|delete_tmp_|staged-[0-9a-f]+n\d+-[\d-]+$)/;
const PATCH = /^patch-[0-9a-f]{32}-(.+)$/;
export const FORMAT_VERSION_FILE = 'format_version.txt';
const MAX_LISTINGS = 100;

export interface ListedPart {
  readonly name: PartName;
  /** The part's name, unless its commit is recorded and the rename not yet done. */
  readonly folderName: string;
  readonly disk?: string;
  /** The mutations that were found on disk, and are not yet applied to it. */
  readonly pendingMutations?: readonly StoredMutation[];
  /** The patch parts that may hold newer values for its rows. */
  readonly patches?: readonly ListedPart[];
  /** Why its rows cannot be read, if the listing alone shows that. */
  readonly refusal?: () => Error;
}

export interface Listing {
  /** Absent until the folder has a file that says. */
  readonly formatVersion?: 0 | 1;
  /** In table order. */
  readonly active: readonly ListedPart[];
  readonly covered: readonly ListedPart[];
  readonly patches: readonly ListedPart[];
  /** The numbers of the mutation files in ascending order, and those mutations that some part awaits. */
  readonly mutationVersions: readonly number[];
  readonly pendingMutations: readonly StoredMutation[];
  /** Folders left by work that never finished. */
  readonly litter: readonly string[];
  /** Above every block and mutation number in the folder. */
  readonly nextBlock: number;
}

export function dataVersionOf({ mutation, minBlock }: PartName): number {
  return mutation || minBlock;
}

async function readFormatVersion(folder: ReadableFolder, entries: readonly FolderEntry[]): Promise<0 | 1 | undefined> {
  if (!entries.some(({ name }) => name === FORMAT_VERSION_FILE)) return undefined;
  const text = decodeUtf8(await readWholeFile(folder, FORMAT_VERSION_FILE)).trim();
  if (text === '0' || text === '1') return text === '0' ? 0 : 1;
  const damage = { file: `${folder.location}/${FORMAT_VERSION_FILE}`, what: 'content', expected: '0 or 1' };
  throw new CorruptDataError({ ...damage, found: JSON.stringify(text.slice(0, 20)) }, 'UNKNOWN_FORMAT_VERSION');
}

/** A move that ClickHouse did not finish leaves a part on two disks. Either copy will do for the other. */
export function supersedes(outer: PartName, inner: PartName): boolean {
  return covers(outer, inner) || formatPartName(outer) === formatPartName(inner);
}

/** The entries of every disk, and for each folder's name the name that it has on disk, once the records are applied. */
async function listAmended(
  log: CommitLog,
  path: string,
  { store, placement }: SchemaVersion,
): Promise<{ entries: FolderEntry[]; folders: Map<string, string> }> {
  const listOne = async (prefix: string): Promise<FolderEntry[]> =>
    (await listIfPresent(store.folder.at(prefix))).map(({ name, kind }) => ({ name: prefix + name, kind }));
  const listAll = async (): Promise<FolderEntry[]> => (await Promise.all(placement.prefixes.map(listOne))).flat();
  const fingerprint = (entries: readonly FolderEntry[]): string =>
    entries
      .map(({ name }) => name)
      .sort()
      .join('\n');
  const starts = placement.prefixes.map((prefix) => ({ prefix, start: tablePath(path, placement.firstDisk, prefix) }));
  /** The name of one of the table's own entries. A staged folder may also be bound for `detached`, or for a backup. */
  const inTable = (full: string): string => {
    const found = starts.find(({ start }) => full.startsWith(start) && !full.includes('/', start.length));
    return found ? found.prefix + full.slice(found.start.length) : '';
  };
  let entries = await listAll();
  for (let attempt = 0; attempt < MAX_LISTINGS; attempt++) {
    // If two listings agree, any change that they show half done had its record in place between them.
    const before = fingerprint(entries);
    const recorded = await log.recordedSteps();
    entries = await listAll();
    if (fingerprint(entries) !== before) continue;
    const folders = new Map(entries.filter(({ kind }) => kind !== 'file').map(({ name }) => [name, name]));
    for (const { from, to } of recorded.flatMap(({ renames }) => renames))
      if (folders.delete(inTable(from)) && inTable(to) !== '') folders.set(inTable(to), inTable(from));
    for (const removed of recorded.flatMap(({ removals }) => removals)) folders.delete(inTable(removed));
    return { entries, folders };
  }
  throw new MergeTreeError('ABORTED', `${store.folder.location} changes too fast to be listed`);
}

const withoutDisk = (folderName: string): string => folderName.slice(prefixOf(folderName).length);

/** Parts come in table order, so only those of one partition whose blocks reach the next one need comparing. */
function findRivals(sorted: readonly ListedPart[], visit: (earlier: ListedPart, later: ListedPart) => void): void {
  let reaching: ListedPart[] = [];
  for (const part of sorted) {
    reaching = reaching.filter((earlier) => overlaps(earlier.name, part.name));
    for (const earlier of reaching) visit(earlier, part);
    reaching.push(part);
  }
}

function coveredAmong(sorted: readonly ListedPart[]): Set<ListedPart> {
  const covered = new Set<ListedPart>();
  findRivals(sorted, (earlier, later) => {
    if (supersedes(earlier.name, later.name)) covered.add(later);
    if (covers(later.name, earlier.name)) covered.add(earlier);
  });
  return covered;
}

function refusalsOf(active: readonly ListedPart[], location: string): Map<ListedPart, () => Error> {
  const refusals = new Map<ListedPart, () => Error>();
  findRivals(active, (earlier, later) => {
    const message = `The parts ${earlier.folderName} and ${later.folderName} of ${location} overlap: move one into detached/`;
    for (const part of [earlier, later]) refusals.set(part, () => new MergeTreeError('CORRUPTED_DATA', message));
  });
  return refusals;
}

/** The data version that a part has once the patch is applied to it. */
export function patchVersionOf({ mutation, maxBlock }: PartName): number {
  return mutation || maxBlock;
}

function patchesFor(part: PartName, patches: readonly ListedPart[]): ListedPart[] {
  return patches.filter(
    ({ name }) => PATCH.exec(name.partitionId)?.[1] === part.partitionId && dataVersionOf(part) < patchVersionOf(name),
  );
}

export async function listTable(log: CommitLog, path: string, schemaVersion: SchemaVersion): Promise<Listing> {
  const { folder, schema } = schemaVersion.store;
  const { entries, folders } = await listAmended(log, path, schemaVersion);
  const formatVersion = await readFormatVersion(folder, entries);
  const syntax = formatVersion ?? (schema.hasDatedPartNames ? 0 : 1);
  const parsed = [...folders].flatMap(([text, folderName]): ListedPart[] => {
    const name = LITTER.test(withoutDisk(text)) ? undefined : parsePartName(withoutDisk(text), syntax);
    return name ? [{ name, folderName }] : [];
  });
  parsed.sort((left, right) => comparePartNames(left.name, right.name));
  const covered = coveredAmong(parsed);
  const isPatch = ({ name }: ListedPart): boolean => PATCH.test(name.partitionId);
  const active = parsed.filter((part) => !covered.has(part) && !isPatch(part));
  const activePatches = parsed.filter((part) => !covered.has(part) && isPatch(part));
  const refusals = refusalsOf(active, folder.location);

  const oldestVersion = active.reduce((least, { name }) => Math.min(least, dataVersionOf(name)), Infinity);
  const mutationVersions = entries
    .flatMap(({ name }) => mutationVersionOf(name) ?? [])
    .sort((left, right) => left - right);
  const pendingMutations = await Promise.all(
    mutationVersions
      .filter((version) => version > oldestVersion)
      .map((version) => readMutation(folder, version, schema.timeZone)),
  );

  // Parts that a record is still removing count too, so that no name of theirs is given out again.
  const numbers = [...entries.map(({ name }) => name), ...folders.keys()].flatMap((text) => {
    const name = parsePartName(withoutDisk(text), syntax);
    return [name?.maxBlock ?? 0, name?.mutation ?? 0, mutationVersionOf(text) ?? 0];
  });
  return {
    formatVersion,
    active: active.map((part) => ({
      ...part,
      refusal: refusals.get(part),
      pendingMutations: pendingMutations.filter(({ version }) => version > dataVersionOf(part.name)),
      patches: patchesFor(part.name, activePatches),
    })),
    covered: [...covered].filter((part) => !isPatch(part)),
    patches: parsed.filter(isPatch),
    mutationVersions,
    pendingMutations,
    litter: [...folders.keys()].filter((name) => LITTER.test(withoutDisk(name))),
    nextBlock: numbers.reduce((most, number) => Math.max(most, number), 0) + 1,
  };
}
