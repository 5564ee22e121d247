// The one moment at which a statement reads all its tables.
import { MergeTreeError } from '@mt/bytes';
import type { CommitLog, ReadView, Versioned } from '@mt/table';
import { displayName, type QualifiedName } from '../syntax/names.js';

const MAX_LISTINGS = 100;

/** The snapshot cannot show a table as of its moment. A query that has given no rows yet starts again with another. */
export class StaleSnapshotError extends MergeTreeError {
  constructor(table: QualifiedName, what: string) {
    super('ABORTED', `The table ${displayName(table)} ${what} as the statement ran. Run it again`);
  }
}

/** What a table held at one moment. */
export interface Listing {
  /** Its parts, or whatever else tells one state of its files from another. */
  partNames(): readonly string[];
  release?(): void;
}

/** A table that has parts. Beside another process's writes, any table that has files. */
export interface SnapshotSource<Held extends Listing = Listing> {
  readonly name: QualifiedName;
  snapshot(view: ReadView): Promise<Held>;
}

interface Owner {
  readonly log: CommitLog;
  readonly catalog: { readonly version: number };
}

const haveSameParts = (left: Listing, right: Listing): boolean => `${left.partNames()}` === `${right.partNames()}`;

/** The moment at which a statement reads all its tables. */
export interface ReadSnapshot {
  /** For rows in memory: what `source` held then. Before each change, it must call `preserve` of the commit log. */
  stateOf<State>(source: Versioned<State>): State;
  /** For rows in files: the table's listing as of then, which is released when the statement ends. */
  of<Held extends Listing>(table: SnapshotSource<Held>): Promise<Held>;
}

/** It begins when the statement first names a table. */
export class StatementSnapshot implements ReadSnapshot {
  readonly #owner: Owner;
  readonly #tables = new Map<SnapshotSource, Promise<Listing>>();
  readonly #onRead: ((source: Versioned<unknown>) => void) | undefined;
  #view: ReadView | undefined;
  #catalogVersion = Infinity;

  constructor(owner: Owner, onRead?: (source: Versioned<unknown>) => void) {
    this.#onRead = onRead;
    this.#owner = owner;
  }

  begin(): ReadView {
    if (this.#view) return this.#view;
    this.#catalogVersion = this.#owner.catalog.version;
    this.#view = this.#owner.log.openView(this.#onRead);
    return this.#view;
  }

  /** Names are not kept by the view, so a table that took its name since then cannot be read with the others. */
  requireNamedBefore(entry: { readonly name: QualifiedName; readonly namedAt: number }): void {
    if (entry.namedAt > this.#catalogVersion) throw new StaleSnapshotError(entry.name, 'was made or renamed');
  }

  stateOf<State>(source: Versioned<State>): State {
    return this.begin().stateOf(source);
  }

  async of<Held extends Listing>(table: SnapshotSource<Held>): Promise<Held> {
    const known = this.#tables.get(table);
    if (known) return known as Promise<Held>;
    const earlier = [...this.#tables.keys()];
    const snapshot = await this.#take(table);
    const changed = this.#owner.log.isReadonly ? await this.#findChanged(earlier) : undefined;
    if (changed) throw new StaleSnapshotError(changed.name, 'was written to by another process');
    return snapshot;
  }

  /** A file that is missing is no damage if another process has replaced its part. Gives the error to report. */
  async explainMissingFile(error: unknown): Promise<unknown> {
    const changed = await this.#findChanged([...this.#tables.keys()]).catch(() => undefined);
    return changed ? new StaleSnapshotError(changed.name, 'had its parts replaced by another process') : error;
  }

  /** Call it once the statement has named all its tables. */
  seal(): void {
    this.#view?.seal();
    this.#catalogVersion = Infinity;
  }

  /** Moves on to the present. Beside another process's writes, the tables met so far are listed until they agree. */
  async renew(): Promise<void> {
    const tables = this.#owner.log.isReadonly ? [...this.#tables.keys()] : [];
    for (let attempt = 1; attempt <= MAX_LISTINGS; attempt++) {
      this.release();
      await Promise.allSettled(tables.map((table) => this.#take(table)));
      if (tables.length < 2 || !(await this.#findChanged(tables))) return;
    }
    throw new StaleSnapshotError(tables[0].name, 'was written to too often to be listed');
  }

  release(): void {
    for (const taking of this.#tables.values())
      taking.then(
        (snapshot) => snapshot.release?.(),
        () => {},
      );
    this.#tables.clear();
    this.#view?.release();
    this.#view = undefined;
  }

  #take<Held extends Listing>(table: SnapshotSource<Held>): Promise<Held> {
    const taking = table.snapshot(this.begin());
    this.#tables.set(table, taking);
    return taking;
  }

  /** Another process tells of no commit. But if these tables are listed again unchanged, they were so in between. */
  async #findChanged(tables: readonly SnapshotSource[]): Promise<SnapshotSource | undefined> {
    const areSame = await Promise.all(
      tables.map(async (table) => {
        const held = await this.#tables.get(table);
        const now = await table.snapshot(this.begin());
        const isSame = held !== undefined && haveSameParts(held, now);
        now.release?.();
        return isSame;
      }),
    );
    return tables[areSame.indexOf(false)];
  }
}
