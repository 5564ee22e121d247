import { allEnded } from '@mt/bytes';
import { comparePartNames, covers, formatPartName, type Part, type PartName } from '@mt/part';
import type { Change, CommitLog } from '../commit/commit-log.js';
import type { Home } from '../home.js';
import { DOOMED_PREFIX, type ListedPart, type Listing } from './listing.js';
import { TablePart } from './table-part.js';

interface PartSetOptions {
  readonly home: Home;
  readonly log: CommitLog;
  readonly path: string;
  /** The start of each part's `id`. */
  readonly id: string;
  now(): number;
  report(error: unknown): void;
}

/** Parts that have left the table, and what removes them once no one reads them. */
interface Retirement {
  readonly parts: readonly TablePart[];
  remove(): Promise<void>;
}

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
      const [old, fresh] = [known.get(listed.folderName), this.#make(listed)];
      if (!this.#options.log.isReadonly) return fresh;
      const isPlain = [old, fresh].every((part) => !part?.refusal && part?.pendingMutations.length === 0);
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
    const { path } = this.#options;
    return path === '' ? folderName : `${path}/${folderName}`;
  }

  /** Shows committed parts, in place of those that they were merged from. */
  publish(added: readonly { name: PartName; part: Part }[], replaced: readonly TablePart[] = []): void {
    const made = added.map(({ name, part }) => this.#make({ name, folderName: formatPartName(name) }, part));
    const kept = this.active.filter((part) => !replaced.includes(part));
    this.active = [...kept, ...made].sort((left, right) => comparePartNames(left.name, right.name));
    for (const part of replaced) this.#retire([part], () => this.#removeCovered(part));
  }

  /** The change that removes every part, broken ones too. */
  truncation(): Change {
    let doomed: TablePart[] = [];
    return {
      steps: () => {
        doomed = [...this.active, ...this.inactive];
        const folders = [...doomed.map(({ address }) => address), ...this.#patches];
        return { renames: [], removals: folders.map(({ folderName }) => this.pathOf(folderName)) };
      },
      apply: (remove) => {
        this.active = [];
        this.#patches = [];
        this.#retire(doomed, remove);
      },
      discard: async () => {},
    };
  }

  /** Retires the covered parts found on disk. Those under a broken part stay, as they are the way to get its rows back. */
  async retireCovered(): Promise<void> {
    const covered = [...this.inactive];
    for (const cover of this.active) {
      const under = covered.filter(({ name }) => covers(cover.name, name));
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
    const { home, id, now } = this.#options;
    return new TablePart(home, listed, `${id}/${++this.#partsMade}`, written && { part: written, at: now() });
  }

  #retire(parts: readonly TablePart[], remove: () => Promise<void>): void {
    for (const part of parts) this.inactive.add(part);
    this.#retirements.add({ parts, remove });
    this.#sweep(false);
  }

  #sweep(force: boolean): void {
    for (const retirement of this.#retirements) {
      if (!force && retirement.parts.some(({ users }) => users > 0)) continue;
      this.#retirements.delete(retirement);
      const forget = (): void => {
        for (const part of retirement.parts) this.inactive.delete(part);
      };
      const removing: Promise<void> = retirement
        .remove()
        .then(forget, this.#options.report)
        .then(() => void this.#removing.delete(removing));
      this.#removing.add(removing);
    }
  }

  /** The rename comes first, so that no half-removed part is ever listed. */
  async #removeCovered({ address: { folderName } }: TablePart): Promise<void> {
    const { folder } = this.#options.home;
    if (!(await folder.status(folderName))) return;
    await folder.rename(folderName, DOOMED_PREFIX + folderName);
    await folder.remove(DOOMED_PREFIX + folderName);
  }
}
