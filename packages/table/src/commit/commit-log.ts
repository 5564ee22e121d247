import { allEnded, encodeUtf8, type Folder, MergeTreeError, withContext, writeWholeFile } from '@mt/bytes';
import { type Disk, diskOfPath, diskPrefix, spreadFolder } from '@mt/storage';
import { listIfPresent } from '../missing.js';
import { ReadView, type Versioned } from './read-view.js';
import {
  draftName,
  isDraft,
  type RecordedSteps,
  type Rename,
  readRecords,
  recordName,
  type Steps,
  type Write,
  writeRecord,
} from './record.js';

/** A change whose new files are written and synced under names that no reader looks at. */
export interface Change {
  /** Runs in the change's turn, before any `steps`. It may write what no reader looks at, such as past a file's recorded end. */
  prepare?(): Promise<void>;
  /** Runs when the change's turn has come, with no other commit under way: the moment to give out block numbers. */
  steps(): Steps;
  /**
   * Shows the durable change to readers. If it has removals, it must call `remove` once nothing reads those paths.
   * They are gone after a restart in any case.
   */
  apply(remove: () => Promise<void>): void;
  /** Removes the new files of a change that will not be committed. */
  discard(): Promise<void>;
}

export interface CommitLogOptions {
  /** Never writes, not even to finish a change that a crash interrupted. */
  readonly readonly?: boolean;
  /** With `false` nothing is synced. Changes stay atomic if the process dies, but not if the power fails. */
  readonly sync?: boolean;
  /** Like `Math.random`. It names temporary files. */
  readonly random?: () => number;
  /** Throws if this process is no longer the one writer. A commit calls it before it shows anything, and before it succeeds. */
  readonly verifyLock?: () => void;
  /** Gives another disk by its name, when an interrupted change is found to have parts there. */
  readonly findDisk?: (name: string) => Promise<Disk>;
}

const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')));
const pathsOf = (renames: readonly Rename[]): string[] => renames.flatMap(({ from, to }) => [from, to]);

/** Makes changes to one data root atomic and durable. All its tables share one, and one process writes at a time. */
export class CommitLog {
  /** The data root. A path in it may name a mounted disk, as in `store/…/@cold/all_1_1_0`. */
  readonly root: Folder;
  readonly #disks = new Map<string, Folder>();
  /** A reader of these may be on another machine, and so never see the data root. */
  readonly #remoteDisks = new Map<string, Folder>();
  readonly isReadonly: boolean;
  readonly syncs: boolean;
  /** Throws if this process is no longer the one writer. */
  readonly verifyLock: () => void;
  readonly #random: () => number;
  readonly #failedCleanUps = new Set<() => Promise<unknown>>();
  readonly #openViews = new Set<ReadView>();
  readonly #listeners = new Set<(source: Versioned<unknown>) => void>();
  #namesMade = 0;
  #queue: Promise<unknown> = Promise.resolve();
  /** Takes back a failed commit, or makes the writes of one that succeeded. While it fails too, nothing else may commit. */
  #unfinished: (() => Promise<void>) | undefined;

  private constructor(
    root: Folder,
    { readonly = false, sync = true, random = Math.random, verifyLock }: CommitLogOptions,
  ) {
    this.root = spreadFolder(root, this.#disks.set('default', root));
    this.isReadonly = readonly;
    this.syncs = sync;
    this.verifyLock = verifyLock ?? (() => {});
    this.#random = random;
  }

  /** Unless it is read-only, this finishes the changes that a crash interrupted. Take the directory's lock first. */
  static async open(root: Folder, options: CommitLogOptions = {}): Promise<CommitLog> {
    const log = new CommitLog(root, options);
    if (!log.isReadonly) await log.#recover(options.findDisk);
    return log;
  }

  /** Lets paths name a disk. The data root is always the disk `default`. */
  mount({ name, root, capabilities }: Disk): void {
    if (this.#disks.has(name)) return;
    this.#disks.set(name, root);
    if (capabilities.remote) this.#remoteDisks.set(name, root);
  }

  /** Letters and digits that no other file has been named with. */
  uniqueName(): string {
    return `${Math.floor(this.#random() * 2 ** 52).toString(16)}n${++this.#namesMade}`;
  }

  /** Commits all of the changes, which may be to different tables, or discards them all and fails. */
  commit(changes: readonly Change[]): Promise<void> {
    return this.#inTurn(() => this.#commit(changes));
  }

  /** A view of this moment, for reading several tables as one. Release it when done. `onRead` hears what is read through it. */
  openView(onRead?: (source: Versioned<unknown>) => void): ReadView {
    return new ReadView(this.#openViews, onRead);
  }

  /** Call it just before a change is shown to readers, so that the open views keep what they saw. */
  preserve(source: Versioned<unknown>): void {
    for (const view of this.#openViews) view.preserve(source);
    for (const listener of this.#listeners) listener(source);
  }

  /** The listener is called just before each change is shown. Gives the function that stops that. */
  onChange(listener: (source: Versioned<unknown>) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Removes something that is no longer needed. If that fails, it throws, and `retryCleanUps` runs it again. */
  async cleanUp(work: () => Promise<unknown>): Promise<void> {
    await work().catch((error) => {
      this.#failedCleanUps.add(work);
      throw error;
    });
  }

  /** Call it before a write. It never fails. */
  async retryCleanUps(): Promise<void> {
    for (const work of [...this.#failedCleanUps])
      if (this.#failedCleanUps.delete(work)) await this.cleanUp(work).catch(() => {});
  }

  /** The steps that are committed but perhaps not all taken. A reader applies them to what it lists. */
  async recordedSteps(): Promise<RecordedSteps[]> {
    const roots = [this.root, ...(this.isReadonly ? this.#remoteDisks.values() : [])];
    return [...new Map((await Promise.all(roots.map(readRecords))).flatMap((records) => [...records])).values()];
  }

  /** Resolves when no earlier commit is half done, so that staged files without an owner are litter. */
  settle(): Promise<void> {
    return this.#inTurn(async () => {
      this.verifyLock();
      await this.#unfinished?.();
    });
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  async #commit(changes: readonly Change[]): Promise<void> {
    const discard = (): Promise<unknown> => Promise.allSettled(changes.map((change) => change.discard()));
    let lists: Steps[];
    try {
      if (this.isReadonly) throw new MergeTreeError('READONLY', `${this.root.location} is open for reading only`);
      this.verifyLock();
      await this.#unfinished?.();
      for (const change of changes) await change.prepare?.();
      lists = changes.map((change) => change.steps());
    } catch (error) {
      await discard();
      throw error;
    }

    const writes = lists.flatMap((list) => list.writes ?? []);
    const steps = {
      renames: lists.flatMap((list) => list.renames),
      removals: lists.flatMap((list) => list.removals),
      replacements: writes.map(({ path }) => ({ from: draftName(recordName(this.uniqueName())), to: path })),
    };
    const needsRecord = steps.renames.length > 1 || steps.removals.length > 0 || writes.length > 0;
    const record = needsRecord ? recordName(this.uniqueName()) : undefined;
    try {
      await this.#perform(steps, writes, record);
      // A writer that took over before now may not have seen the change.
      this.verifyLock();
    } catch (error) {
      await this.#tryUntilDone(() => this.#takeBack(steps, record).then(discard));
      throw error;
    }

    // A file that is replaced cannot be had back, so from here the change only goes forward.
    const removing = new Set(lists.filter(({ removals }) => removals.length > 0));
    await this.#tryUntilDone(async () => {
      await this.#replaceWherePresent(steps.replacements);
      // A record without removals does no harm if it stays, or comes back after a power cut.
      if (record && steps.removals.length === 0)
        await this.cleanUp(() => this.#removeCopies(record, steps).then(() => this.root.remove(record))).catch(
          () => {},
        );
    });
    for (const [index, change] of changes.entries()) {
      change.apply(async () => {
        if (writes.length > 0) await this.settle();
        await this.#remove(lists[index].removals);
        removing.delete(lists[index]);
        if (removing.size === 0 && record && steps.removals.length > 0)
          await this.#remove([...this.#copiesOf(record, steps), record]);
      });
    }
  }

  /** Tries now, and after a failure again before each later commit. */
  async #tryUntilDone(work: () => Promise<unknown>): Promise<void> {
    this.#unfinished = async () => {
      await work();
      this.#unfinished = undefined;
    };
    await this.#unfinished().catch(() => {});
  }

  async #perform(steps: Required<RecordedSteps>, writes: readonly Write[], record: string | undefined): Promise<void> {
    if (record) {
      const { renames, replacements, removals } = steps;
      for (const [index, { text }] of writes.entries())
        await writeWholeFile(this.root, replacements[index].from, encodeUtf8(text), { sync: this.syncs });
      // The record must never outlive a power cut that the folders it speaks of, as they are now, do not.
      await this.#syncParents([...[...renames, ...replacements].map(({ from }) => from), ...removals]);
      await writeRecord(this.root, record, steps, this.syncs);
      await this.#syncParents([record]);
      for (const copy of this.#copiesOf(record, steps))
        await writeWholeFile(this.root, copy, encodeUtf8(JSON.stringify({ renames, removals })), { sync: true });
    }
    for (const { from, to } of steps.renames) await this.root.rename(from, to);
    await this.#syncParents(pathsOf(steps.renames));
  }

  /** The record goes only once the renames are undone: until it does, a crash completes the change instead. */
  async #takeBack(steps: Required<RecordedSteps>, record: string | undefined): Promise<void> {
    const { renames, replacements } = steps;
    await this.#renameWherePresent(renames.map(({ from, to }) => ({ from: to, to: from })));
    if (record) await this.#remove([...this.#copiesOf(record, steps), draftName(record), record]);
    await this.#remove(replacements.map(({ from }) => from));
  }

  async #recover(findDisk: CommitLogOptions['findDisk']): Promise<void> {
    const records = await readRecords(this.root);
    for (const [record, { renames, replacements = [], removals }] of records) {
      for (const name of [...pathsOf([...renames, ...replacements]), ...removals].flatMap(
        (path) => diskOfPath(path) ?? [],
      )) {
        const disk = await findDisk?.(name).catch((error) => {
          throw withContext(error, `Cannot finish the change in ${this.root.location}/${record}`);
        });
        if (disk) this.mount(disk);
      }
    }
    // A process that died may have left its record unsynced.
    await this.#syncParents([...records.keys()]);
    for (const { renames } of records.values()) await this.#renameWherePresent(renames);
    for (const { replacements = [] } of records.values()) await this.#replaceWherePresent(replacements);
    for (const { removals } of records.values()) await this.#remove(removals);
    const drafts = (await listIfPresent(this.root)).map(({ name }) => name).filter(isDraft);
    for (const [record, steps] of records) await this.#removeCopies(record, steps);
    await this.#remove([...records.keys(), ...drafts]);
  }

  /** Where a record is repeated for readers: on each remote disk that it speaks of. A file there appears whole. */
  #copiesOf(record: string, { renames, removals }: RecordedSteps): string[] {
    if (this.#remoteDisks.size === 0) return [];
    const touched = [...pathsOf(renames), ...removals].map(diskOfPath);
    return [...this.#remoteDisks.keys()]
      .filter((name) => touched.includes(name))
      .map((name) => diskPrefix(name) + record);
  }

  async #removeCopies(record: string, steps: RecordedSteps): Promise<void> {
    for (const copy of this.#copiesOf(record, steps)) await this.root.remove(copy);
  }

  async #replaceWherePresent(replacements: readonly Rename[]): Promise<void> {
    for (const { from, to } of replacements) if (await this.root.status(from)) await this.root.rename(from, to);
    await this.#syncParents(pathsOf(replacements));
  }

  async #renameWherePresent(renames: readonly Rename[]): Promise<void> {
    for (const { from, to } of renames) {
      if ((await this.root.status(from)) && !(await this.root.status(to))) await this.root.rename(from, to);
    }
    await this.#syncParents(pathsOf(renames));
  }

  async #remove(paths: readonly string[]): Promise<void> {
    for (const path of paths) await this.root.remove(path);
    await this.#syncParents(paths);
  }

  /** A folder may be gone, with the table that was in it. */
  async #syncParents(paths: readonly string[]): Promise<void> {
    if (!this.syncs) return;
    const syncIfPresent = async (folder: string): Promise<void> => {
      if (await this.root.status(folder)) await this.root.sync(folder);
    };
    await allEnded([...new Set(paths.map(parentOf))].map(syncIfPresent));
  }
}
