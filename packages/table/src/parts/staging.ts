import type { TableContext } from '../context.js';
import { listIfPresent } from '../missing.js';
import { STAGED_PREFIX } from './listing.js';

/**
 * Where the new parts of one change are written, until it commits. Every part gets its folder from here. Whatever
 * adds a dash and digits to one of these names has a scratch folder that is cleared away with them.
 */
export class Staging {
  readonly #context: TableContext;
  readonly #prefix: string;
  readonly #diskPrefixes = new Set<string>();
  #foldersMade = 0;

  /** ClickHouse clears a merge's litter away too. That is safe, as no commit record speaks of a merge's folder. */
  constructor(context: TableContext, purpose: 'merge' | 'change' = 'change') {
    this.#context = context;
    this.#prefix = `${purpose === 'merge' ? 'tmp_merge_' : STAGED_PREFIX}${context.log.uniqueName()}-`;
  }

  /** `diskPrefix` places it on another disk than the table's first. */
  newFolder(diskPrefix = ''): string {
    this.#diskPrefixes.add(diskPrefix);
    return `${diskPrefix}${this.#prefix}${this.#foldersMade++}`;
  }

  /** Removes what was not committed. */
  readonly discard = (): Promise<void> => this.#context.log.cleanUp(() => this.#removeAll());

  async #removeAll(): Promise<void> {
    for (const diskPrefix of this.#diskPrefixes) {
      const folder = this.#context.schemaVersion.store.folder.at(diskPrefix);
      for (const { name } of await listIfPresent(folder)) if (name.startsWith(this.#prefix)) await folder.remove(name);
    }
  }

  /** Discards everything if the work fails. */
  async guard<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      await this.discard().catch(this.#context.report);
      throw error;
    }
  }
}
