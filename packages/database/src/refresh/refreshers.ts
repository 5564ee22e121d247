// The refreshable views of one open directory that are keeping to their schedules.

import type { TableEntry } from '../catalog/entry.js';
import type { Instance } from '../context/instance.js';
import type { FileAccess } from '../interfaces/files.js';
import { isSameName, type QualifiedName } from '../syntax/names.js';
import { type Company, Refresher } from './refresher.js';

function dependencyNames({ refresh, name: view }: TableEntry): QualifiedName[] {
  return (refresh?.dependencies ?? []).map(({ database = view.database, name }) => ({ database, name }));
}

export class Refreshers implements Company {
  readonly instance: Instance;
  readonly #all = new Map<TableEntry, Refresher>();
  #isClosed = false;

  constructor(instance: Instance) {
    this.instance = instance;
    instance.catalog.onChange(() => this.review());
  }

  /** Takes on a view that has just been made. */
  async startNew(view: TableEntry, startsEmpty: boolean, files: FileAccess): Promise<void> {
    this.#add(view, startsEmpty ? this.instance.clock.now() : undefined);
    await this.start(view, files);
  }

  /** Takes on a view, if that is not done yet, and those that it depends on. */
  async start(view: TableEntry, files: FileAccess): Promise<Refresher> {
    const refresher = await this.enlist(view, files);
    this.review();
    return refresher;
  }

  /** The same, but nothing runs before the next `review`. */
  async enlist(view: TableEntry, files: FileAccess, met: Set<TableEntry> = new Set()): Promise<Refresher> {
    const { catalog } = this.instance;
    const refresher = this.#all.get(view) ?? this.#add(view, await this.#lastEnd(view));
    if (refresher.files === 'nowhere') refresher.files = files;
    met.add(view);
    for (const name of dependencyNames(view)) {
      const other = (await catalog.findDatabase(name.database)) && (await catalog.findTable(name));
      if (other?.refresh && !met.has(other)) await this.enlist(other, files, met);
    }
    return refresher;
  }

  dependenciesOf(view: TableEntry): (Refresher | undefined)[] {
    const all = [...this.#all.values()];
    return dependencyNames(view).map((name) => all.find((other) => isSameName(other.view.name, name)));
  }

  review(): void {
    if (this.#isClosed) return;
    const { catalog } = this.instance;
    for (const [view, refresher] of this.#all) {
      if (catalog.holds(view)) continue;
      this.#all.delete(view);
      refresher.cancel();
      catalog.later(Promise.resolve(refresher.retire()));
    }
    for (const refresher of this.#all.values()) refresher.review();
  }

  /** Lets the refreshes under way finish. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#all.values()].map((refresher) => refresher.retire()));
  }

  #add(view: TableEntry, endedAt: number | undefined): Refresher {
    const refresher = this.#all.get(view) ?? new Refresher(view, this, endedAt);
    this.#all.set(view, refresher);
    return refresher;
  }

  /**
   * A refresh that replaces its target writes the target's definition, so that file's time tells of the last. One that
   * appends leaves no such trace, and must not add rows each time that the directory is opened.
   */
  async #lastEnd(view: TableEntry): Promise<number | undefined> {
    const { catalog, clock, log } = this.instance;
    if (view.refresh?.append) return clock.now();
    const target = await catalog.table(view.target as QualifiedName).catch(() => undefined);
    const table = await target?.open().catch(() => undefined);
    const hasRows = table?.parts ? (await table.parts.parts()).length > 0 : (await table?.totals?.())?.rowCount;
    // Its first refresh may never have ended.
    if (!target || !hasRows) return undefined;
    return Math.min((await log.root.status(target.file))?.modifiedAt ?? 0, clock.now());
  }
}

export function refreshersOf(instance: Instance): Refreshers {
  instance.refreshers ??= new Refreshers(instance);
  return instance.refreshers as Refreshers;
}

/** Beside another process, the refreshing is that one's. */
export async function keepRefreshed(instance: Instance, view: TableEntry, files: FileAccess): Promise<void> {
  if (!instance.log.isReadonly) await refreshersOf(instance).start(view, files);
}
