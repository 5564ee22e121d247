// The file `mergetree-zone.json`, in the data root, holds the time zone in which the directory's keys are computed:
//
//   { "timeZone": "Asia/Tokyo", "unproved": ["store/abc/…"] }
//
// `unproved` has the folders of the tables that came from elsewhere and may have been written in another.
import { MergeTreeError, type ReadableFolder } from '@mt/bytes';
import { isTimeZoneName } from '@mt/columns/internal';
import type { TableEntry } from '../catalog/entry.js';
import { readText } from '../catalog/files.js';
import type { Instance } from '../instance.js';
import type { MergeTreeTable } from '../tables/merge-tree/table.js';

export const ZONE_FILE = 'mergetree-zone.json';

export interface StoredZone {
  readonly timeZone: string;
  readonly unproved: readonly string[];
}

export async function readZone(root: ReadableFolder): Promise<StoredZone | undefined> {
  const text = await readText(root, ZONE_FILE);
  if (text === undefined) return undefined;
  try {
    const { timeZone, unproved } = JSON.parse(text);
    if (!isTimeZoneName(timeZone) || !Array.isArray(unproved)) throw new Error('it names no time zone');
    return { timeZone, unproved };
  } catch (cause) {
    const advice = 'Remove it, and open the directory with the timeZone or TZ that it was written in';
    const message = `${root.location}/${ZONE_FILE} is damaged (${(cause as Error).message}). ${advice}`;
    throw new MergeTreeError('CORRUPTED_DATA', message, { cause });
  }
}

/** Told without opening it. A key that depends on the zone has a time or makes a date. */
const mayDependOnZone = ({ text }: TableEntry): boolean => /MergeTree/.test(text) && /date|time/i.test(text);

export class ZoneRecord {
  readonly #instance: () => Instance;
  #stored: StoredZone | undefined;
  #isContradicted = false;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(instance: () => Instance, stored: StoredZone | undefined) {
    this.#instance = instance;
    this.#stored = stored;
  }

  vouchesFor(dataPath: string): boolean {
    return this.#stored !== undefined && !this.#stored.unproved.includes(dataPath);
  }

  /** Call it before a write. It records the zone, unless some table was written in another, which would then be shut out. */
  async keep(): Promise<void> {
    if (this.#stored || this.#isContradicted || this.#instance().log.isReadonly) return;
    await this.#inTurn(async () => {
      if (this.#stored || this.#isContradicted) return;
      const unproved = await this.#findUnproved();
      this.#isContradicted = !unproved;
      if (unproved) await this.#write(unproved);
    });
  }

  vouchFor(dataPath: string): Promise<void> {
    return this.#inTurn(async () => {
      const unproved = this.#stored?.unproved;
      if (unproved?.includes(dataPath)) await this.#write(unproved.filter((path) => path !== dataPath));
    });
  }

  /** Call it before a table is given data that was made elsewhere. */
  doubt(dataPath: string): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#stored && this.vouchesFor(dataPath)) await this.#write([...this.#stored.unproved, dataPath]);
    });
  }

  /** Gives `undefined` if a table contradicts the zone. */
  async #findUnproved(): Promise<string[] | undefined> {
    const { catalog } = this.#instance();
    const detached = (await catalog.detachedTables()).map(({ entry }) => entry);
    const unproved: string[] = [];
    for (const entry of [...(await catalog.tables()), ...detached].filter(mayDependOnZone)) {
      const table = detached.includes(entry) ? undefined : await entry.open().catch(() => undefined);
      const verdict = table ? await (table as Partial<MergeTreeTable>).keyZone?.verdict() : 'unsure';
      if (verdict === 'differs') return undefined;
      if (verdict === 'unsure') unproved.push(...dataPathIfAny(entry));
    }
    return unproved;
  }

  async #write(unproved: readonly string[]): Promise<void> {
    const { log, timeZone } = this.#instance();
    const stored = { timeZone, unproved };
    const writes = [{ path: ZONE_FILE, text: `${JSON.stringify(stored)}\n` }];
    await log.commit([{ steps: () => ({ renames: [], removals: [], writes }), apply() {}, async discard() {} }]);
    this.#stored = stored;
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }
}

/** A definition that cannot be parsed must not keep every other table from being written. */
function dataPathIfAny(entry: TableEntry): string[] {
  try {
    return [entry.dataPath];
  } catch (error) {
    if (error instanceof MergeTreeError) return [];
    throw error;
  }
}
