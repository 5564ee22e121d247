import { allEnded, withProperties } from '@mt/bytes';
import { comparePartNames, formatPartName, type Part, type PartName } from '@mt/part';
import type { Change, CommitLog } from '../commit/commit-log.js';
import type { Rename, Write } from '../commit/record.js';
import { prefixOf } from '../disks/placement.js';
import type { TableStore } from '../store.js';
import { DOOMED_PREFIX, type ListedPart, type Listing, supersedes } from './listing.js';
import type { PartEvent, PartLog } from './part-log.js';
import { TablePart } from './table-part.js';

interface PartSetOptions {
  store(): TableStore;
  readonly log: CommitLog;
  readonly events: PartLog;
  pathOf(folderName: string): string;
  diskOf(folderName: string): string;
  /** The start of each part's `id`. */
  readonly id: string;
  now(): number;
  /** Runs just before any change is shown to readers. */
  beforeChange(): void;
  report(error: unknown): void;
}

/** A part that is written, and about to join the table. */
export interface NewPart {
  readonly folderName: string;
  readonly name: PartName;
  readonly part: Part;
  /** The parts that it was merged or mutated from. Its name covers theirs. */
  readonly replaces?: readonly TablePart[];
}

/** What one commit does to a table. */
export interface PartEdit {
  readonly added?: readonly NewPart[];
  /** Parts that leave with nothing to cover them. */
  readonly dropped?: readonly TablePart[];
  /** The added parts are the dropped ones, on other disks. */
  readonly isMove?: boolean;
  /** Other steps of the same commit. */
  readonly renames?: readonly Rename[];
  readonly writes?: readonly Write[];
  readonly removals?: readonly string[];
  /** Runs as the edit is shown to readers. */
  applied?(): void;
}

/** Parts that have left the table, and what removes them once no one reads them. */
interface Retirement {
  readonly parts: readonly TablePart[];
  /** Others whose readers need what is removed. */
  readonly dependents: readonly TablePart[];
  remove(): Promise<void>;
}

const finalFolderName = ({ folderName, name }: NewPart): string => prefixOf(folderName) + formatPartName(name);

/** Cheap evidence that a part was written to its end. */
async function hasAllFiles(part: TablePart): Promise<boolean> {
  for (const [name, { sizeBytes }] of (await part.metadata()).checksums) {
    const status = await part.folder.status(name);
    if (status?.kind !== 'folder' && status?.sizeBytes !== sizeBytes) return false;
  }
  return true;
}

/** Which parts make up a table now, and when those that no longer do may be removed. */
export class PartSet {
  /** In table order. The list is replaced, never changed, so a snapshot just keeps it. */
  active: readonly TablePart[] = [];
  /** Parts that are on disk but hold no rows of the table. */
  readonly inactive = new Set<TablePart>();
  readonly #options: PartSetOptions;
  readonly #retirements = new Set<Retirement>();
  readonly #removing = new Set<Promise<void>>();
  #patches: readonly ListedPart[] = [];
  #partsMade = 0;
  #nextBlock = 1;

  constructor(options: PartSetOptions) {
    this.#options = options;
  }

  /** Takes the parts of a listing. Those it already has keep their caches, unless another process has remade them. */
  async load(listing: Listing): Promise<readonly TablePart[]> {
    const known = new Map(this.active.map((part) => [part.address.folderName, part]));
    const partFor = async (listed: ListedPart): Promise<TablePart> => {
      const old = known.get(listed.folderName);
      const fresh = this.#make(listed);
      if (!this.#options.log.isReadonly) return fresh;
      const isPlain = [old, fresh].every((part) => !part?.refusal && !part?.isAmended);
      return (await fresh.modifiedAt()) === (await old?.modifiedAt()) && old && isPlain ? old : fresh;
    };
    const active = await Promise.all(listing.active.map(partFor));
    this.active = active;
    this.inactive.clear();
    for (const listed of listing.covered) this.inactive.add(this.#make(listed));
    this.#patches = listing.patches;
    this.#nextBlock = listing.nextBlock;
    return active;
  }

  get hasPatches(): boolean {
    return this.#patches.length > 0;
  }

  /** Keeps the parts on disk until the result is called. */
  hold(parts: readonly TablePart[]): () => void {
    let held = parts;
    for (const part of held) part.users++;
    return () => {
      for (const part of held) part.users--;
      held = [];
      this.#sweep(false);
    };
  }

  /** Only for `Change.steps`: numbers are then in the order of commits, and no merge can span an unseen insert. */
  takeBlockNumber(): number {
    return this.#nextBlock++;
  }

  /** The path of one of the table's folders, from the data root. */
  pathOf(folderName: string): string {
    return this.#options.pathOf(folderName);
  }

  /** `decide` runs when the commit's turn has come, and may take block numbers. */
  change(decide: () => PartEdit, discard: () => Promise<void> = async () => {}): Change {
    let show: Change['apply'] = () => {};
    return {
      steps: () => {
        const edit = decide();
        const { added = [], dropped = [], renames = [], writes, removals: others = [] } = edit;
        const leaving = new Set([...dropped, ...added.flatMap(({ replaces = [] }) => replaces)]);
        // What a dropped part covers would come back without it.
        const covered =
          dropped.length > 0 && !edit.isMove
            ? [...this.inactive].filter(({ name }) => dropped.some((part) => supersedes(part.name, name)))
            : [];
        const doomed = [...dropped, ...covered];
        const spent = leaving.size > 0 ? this.#patchesSpentWithout(leaving) : [];
        const folders = [...doomed.map(({ address }) => address), ...spent];
        const removals = [...folders.map(({ folderName }) => this.pathOf(folderName)), ...others];
        show = (remove) => {
          this.#options.beforeChange();
          edit.applied?.();
          this.#publish(added, leaving);
          this.#note(edit);
          this.#patches = this.#patches.filter((patch) => !spent.includes(patch));
          if (removals.length > 0) this.#retire(doomed, remove, spent.length > 0 ? [...this.inactive] : []);
        };
        const arrivals = added.map((each) => ({
          from: this.pathOf(each.folderName),
          to: this.pathOf(finalFolderName(each)),
        }));
        return { renames: [...arrivals, ...renames], removals, writes };
      },
      apply: (remove) => show(remove),
      discard,
    };
  }

  /** Patches go all together, once no part that stays has one. */
  #patchesSpentWithout(leaving: ReadonlySet<TablePart>): readonly ListedPart[] {
    return this.active.some((part) => part.patchVersion > 0 && !leaving.has(part)) ? [] : this.#patches;
  }

  #publish(added: readonly NewPart[], leaving: ReadonlySet<TablePart>): void {
    const made = added.map((each) => this.#make({ name: each.name, folderName: finalFolderName(each) }, each.part));
    const kept = this.active.filter((part) => !leaving.has(part));
    this.active = [...kept, ...made].sort((left, right) => comparePartNames(left.name, right.name));
    for (const old of added.flatMap(({ replaces = [] }) => replaces))
      this.#retire([old], () => this.#removeCovered(old));
  }

  #note({ added = [], dropped = [], isMove }: PartEdit): void {
    const { events, now } = this.#options;
    const note = (kind: PartEvent['kind'], name: PartName, sources: readonly TablePart[], part?: Part): void => {
      const contents = part && { format: part.format, rowCount: part.rowCount, sizeBytes: part.sizeBytes };
      const sourceNames = sources.map(({ address }) => address.name);
      events.add({ kind, at: now(), name: formatPartName(name), partitionId: name.partitionId, sourceNames, contents });
    };
    for (const { name, part, replaces = [] } of added) {
      const kind =
        replaces.length === 0 ? 'NewPart' : name.level > replaces[0].name.level ? 'MergeParts' : 'MutatePart';
      note(isMove ? 'MovePart' : kind, name, replaces, part);
    }
    for (const { name } of isMove ? [] : dropped) note('RemovePart', name, []);
  }

  /** Work that no caller waits for, but `finishRemovals` does. */
  removeLater(removal: Promise<unknown>): void {
    const removing: Promise<void> = removal
      .catch(this.#options.report)
      .then(() => void this.#removing.delete(removing));
    this.#removing.add(removing);
  }

  /** Retires the covered parts found on disk. Those under a broken part stay, as they are the way to get its rows back. */
  async retireCovered(): Promise<void> {
    const covered = [...this.inactive];
    for (const cover of this.active) {
      const under = covered.filter(({ name }) => supersedes(cover.name, name));
      if (under.length === 0 || cover.refusal || !(await hasAllFiles(cover).catch(() => false))) continue;
      for (const part of under) this.#retire([part], () => this.#removeCovered(part));
    }
  }

  /** Waits for the removals under way. With `force`, parts that are still being read go too. */
  async finishRemovals(force = false): Promise<void> {
    this.#sweep(force);
    await allEnded([...this.#removing]);
  }

  #make(listed: ListedPart, written?: Part): TablePart {
    const { store, diskOf, id, now } = this.#options;
    return new TablePart(
      store(),
      withProperties(listed, { disk: diskOf(listed.folderName) }),
      `${id}/${++this.#partsMade}`,
      written && { part: written, at: now() },
    );
  }

  #retire(parts: readonly TablePart[], remove: () => Promise<void>, dependents: readonly TablePart[] = []): void {
    for (const part of parts) this.inactive.add(part);
    this.#retirements.add({ parts, dependents, remove });
    this.#sweep(false);
  }

  #sweep(force: boolean): void {
    for (const retirement of this.#retirements) {
      if (!force && [...retirement.parts, ...retirement.dependents].some(({ users }) => users > 0)) continue;
      this.#retirements.delete(retirement);
      const forget = (): void => {
        for (const part of retirement.parts) this.inactive.delete(part);
      };
      this.removeLater(this.#options.log.cleanUp(() => retirement.remove().then(forget)));
    }
  }

  /** The rename comes first, so that no half-removed part is ever listed. */
  async #removeCovered({ address: { folderName } }: TablePart): Promise<void> {
    const { folder } = this.#options.store();
    const doomed = folderName.replace(/[^/]+$/, `${DOOMED_PREFIX}$&`);
    if (await folder.status(folderName)) await folder.rename(folderName, doomed);
    await folder.remove(doomed);
  }
}
