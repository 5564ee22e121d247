import { MergeTreeError, Mutex } from '@mt/bytes';
import { type StoredZone, ZONE_FILE } from '../directory/stored-zone.js';
import type { TableZone } from '../interfaces/table-engine.js';
import type { PluginSet } from '../plugins/plugin-set.js';
import { engineNameOf } from '../syntax/definition.js';
import type { TableEntry } from './entry.js';
import type { CatalogOwner } from './owner.js';

/** Told without opening it. A key that depends on the zone has a time or makes a date. */
function mayDependOnZone(entry: TableEntry, plugins: PluginSet): boolean {
  try {
    return /date|time/i.test(entry.text) && plugins.hasParts(engineNameOf(entry.definition));
  } catch (error) {
    // A definition that cannot be parsed must not keep every other table from being written.
    if (error instanceof MergeTreeError) return false;
    throw error;
  }
}

export class ZoneRecord {
  readonly #owner: () => CatalogOwner;
  #stored: StoredZone | undefined;
  #isContradicted = false;
  readonly #mutex = new Mutex();

  constructor(owner: () => CatalogOwner, stored: StoredZone | undefined) {
    this.#owner = owner;
    this.#stored = stored;
  }

  /** What one table sees of the record. */
  of(dataPath: string): TableZone {
    return {
      isRecorded: () => this.#vouchesFor(dataPath),
      record: async (fits) => {
        await this.keep();
        if (fits) await this.#vouchFor(dataPath);
      },
    };
  }

  #vouchesFor(dataPath: string): boolean {
    return this.#stored !== undefined && !this.#stored.unproved.includes(dataPath);
  }

  /** Call it before a write. It records the zone, unless some table was written in another, which would then be shut out. */
  async keep(): Promise<void> {
    if (this.#stored || this.#isContradicted || this.#owner().log.isReadonly) return;
    await this.#mutex.run(async () => {
      if (this.#stored || this.#isContradicted) return;
      const unproved = await this.#findUnproved();
      this.#isContradicted = !unproved;
      if (unproved) await this.#write(unproved);
    });
  }

  #vouchFor(dataPath: string): Promise<void> {
    return this.#mutex.run(async () => {
      const unproved = this.#stored?.unproved;
      if (unproved?.includes(dataPath)) await this.#write(unproved.filter((path) => path !== dataPath));
    });
  }

  /** Call it before a table is given data that was made elsewhere. */
  doubt(dataPath: string): Promise<void> {
    return this.#mutex.run(async () => {
      if (this.#stored && this.#vouchesFor(dataPath)) await this.#write([...this.#stored.unproved, dataPath]);
    });
  }

  /** Gives `undefined` if a table contradicts the zone. */
  async #findUnproved(): Promise<string[] | undefined> {
    const { catalog, plugins } = this.#owner();
    const detached = (await catalog.detachedTables()).map(({ entry }) => entry);
    const unproved: string[] = [];
    for (const entry of [...(await catalog.tables()), ...detached].filter((each) => mayDependOnZone(each, plugins))) {
      const table = detached.includes(entry) ? undefined : await entry.open().catch(() => undefined);
      const verdict = table ? await table.checkTimeZone?.() : 'unsure';
      if (verdict === 'differs') return undefined;
      if (verdict === 'unsure') unproved.push(entry.dataPath);
    }
    return unproved;
  }

  async #write(unproved: readonly string[]): Promise<void> {
    const { log, timeZone } = this.#owner();
    const stored = { timeZone, unproved };
    const writes = [{ path: ZONE_FILE, text: `${JSON.stringify(stored)}\n` }];
    await log.commit([{ steps: () => ({ renames: [], removals: [], writes }), apply() {}, async discard() {} }]);
    this.#stored = stored;
  }
}
