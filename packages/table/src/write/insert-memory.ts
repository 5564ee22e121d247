// Under `non_replicated_deduplication_window`, a table remembers its latest inserted parts, so that an insert can be
// tried again safely. They are listed, oldest first, in a file of its folder that is committed with the parts:
//   [{"id":"all_5f0c…","partitionId":"all","block":7}]
import { encodeUtf8, toHex } from '@mt/bytes';
import { sipHash128 } from '@mt/kernels';
import type { PartName } from '@mt/part';
import type { Write } from '../commit/record.js';
import type { TableContext } from '../context.js';
import { readListFile } from '../list-file.js';
import { numberSetting } from '../schema.js';
import type { StagedPart } from './batch-writer.js';

const FILE = 'mergetree-inserts.json';

interface Entry {
  readonly id: string;
  readonly partitionId: string;
  readonly block: number;
}

/** A change to the memory, which goes in the same commit as the parts that it speaks of. */
interface Revision {
  readonly writes: readonly Write[];
  applied(): void;
}

const UNCHANGED: Revision = { writes: [], applied() {} };

const hashOf = (text: string): string => toHex(sipHash128(encodeUtf8(text)));

/**
 * What each batch of an insert is known by: its place, and the token or else the rows of the whole insert. An insert
 * is committed whole, so rows that repeat among others that do not are no repeat.
 */
export function identitiesOf(batches: readonly (readonly StagedPart[])[], token: string | undefined): string[] {
  if (token) return batches.map((_, number) => hashOf(`${number} ${token}`));
  const files = batches.flat().flatMap(({ part }) => [...part.checksums].map(([name, { hash }]) => `${name} ${hash}`));
  const whole = hashOf(files.sort().join());
  return batches.map((_, number) => (number === 0 ? whole : `${whole}_${number}`));
}

export class InsertMemory {
  readonly #context: TableContext;
  #entries: readonly Entry[] = [];
  /** With what the commit under way adds. It may have several inserts into this table. */
  #proposed: readonly Entry[] | undefined;

  constructor(context: TableContext) {
    this.#context = context;
  }

  async load(): Promise<void> {
    const { folder } = this.#context.schemaVersion.store;
    this.#entries = await readListFile(folder, FILE, ({ id, partitionId, block }: Entry) => ({
      id,
      partitionId,
      block,
    }));
  }

  /** Picks the parts that are not repeats. One without an `id` never is. */
  admit<New extends { readonly id?: string; readonly name: PartName }>(
    parts: readonly New[],
  ): Revision & { fresh: readonly New[] } {
    const window = numberSetting(this.#context.schemaVersion.store.schema, 'non_replicated_deduplication_window');
    if (window === 0) return { ...UNCHANGED, fresh: parts };
    const known = new Set(this.#entries.slice(-window).map(({ id }) => id));
    const fresh = parts.filter(({ id }) => id === undefined || (!known.has(id) && known.add(id)));
    const added = fresh.flatMap(({ id, name }) =>
      id ? { id, partitionId: name.partitionId, block: name.minBlock } : [],
    );
    return {
      ...(added.length > 0 ? this.#revise((entries) => [...entries, ...added].slice(-window)) : UNCHANGED),
      fresh,
    };
  }

  /** Rows that were dropped may be inserted again. */
  forget(isGone: (partitionId: string, block: number) => boolean): Revision {
    const isKept = ({ partitionId, block }: Entry): boolean => !isGone(partitionId, block);
    return this.#entries.every(isKept) ? UNCHANGED : this.#revise((entries) => entries.filter(isKept));
  }

  /** The commit under way has failed. */
  withdraw(): void {
    this.#proposed = undefined;
  }

  #revise(change: (entries: readonly Entry[]) => readonly Entry[]): Revision {
    const entries = change(this.#proposed ?? this.#entries);
    this.#proposed = entries;
    return {
      writes: [{ path: this.#context.parts.pathOf(FILE), text: JSON.stringify(entries) }],
      applied: () => {
        [this.#entries, this.#proposed] = [entries, undefined];
      },
    };
  }
}
