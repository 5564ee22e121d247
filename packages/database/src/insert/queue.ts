// Small inserts that wait for the same table are written together, as one part under one sync.

import { nextTurn } from '@mt/bytes/internal';
import { byteSize } from '@mt/columns';
import type { InputBlock } from '@mt/formats';
import type { Change, CommitLog } from '@mt/table';
import type { StatementContext } from '../context/statement-context.js';

const MAX_SMALL_BYTES = 2 ** 18;
const MAX_GROUP_INSERTS = 1000;

export interface SmallInsert {
  /** Inserts are written in the order of these. */
  readonly ticket: number;
  readonly blocks: readonly InputBlock[];
  readonly context: StatementContext;
  /** Stages the rows of some inserts that have the same user and settings, this one first. Gives nothing if they must be kept apart. */
  stage(inserts: readonly SmallInsert[]): Promise<Change[] | undefined>;
}

interface Waiting extends SmallInsert {
  resolve(): void;
  reject(error: unknown): void;
  /** Once it is being committed, a cancel comes too late. */
  isCommitting?: boolean;
}

/** Reads blocks until they end, or prove to be too many for a small insert. */
export async function readIfSmall(source: AsyncIterator<InputBlock>): Promise<{ read: InputBlock[]; isAll: boolean }> {
  const read: InputBlock[] = [];
  for (let sizeBytes = 0; sizeBytes <= MAX_SMALL_BYTES; ) {
    const { done, value } = await source.next();
    if (done) return { read, isAll: true };
    read.push(value);
    for (const column of value.columns) sizeBytes += Math.max(byteSize(column), column.length);
  }
  return { read, isAll: false };
}

/** The blocks that were read ahead, and then the rest. */
export async function* resumed(read: InputBlock[], source: AsyncIterator<InputBlock>): AsyncGenerator<InputBlock> {
  yield* read.splice(0);
  for (let next = await source.next(); !next.done; next = await source.next()) yield next.value;
}

/** A default such as `currentUser()` is computed once for a whole group. */
function canShareGroup({ context: { settings, user } }: SmallInsert, other: SmallInsert): boolean {
  if (user !== other.context.user) return false;
  const theirs: Readonly<Record<string, unknown>> = other.context.settings;
  return settings === theirs || Object.entries(settings).every(([name, value]) => theirs[name] === value);
}

export class InsertQueue {
  readonly #log: CommitLog;
  #waiting: Waiting[] = [];
  #isDraining = false;

  constructor(log: CommitLog) {
    this.#log = log;
  }

  add(insert: SmallInsert): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiting: Waiting = { ...insert, resolve, reject };
      insert.context.run.monitor?.onCancel((reason) => waiting.isCommitting || reject(reason));
      this.#waiting.push(waiting);
      if (!this.#isDraining) void this.#drain();
    });
  }

  async #drain(): Promise<void> {
    this.#isDraining = true;
    // The pause lets the callers that were just answered bring their next rows.
    for (await nextTurn(); this.#waiting.length > 0; await nextTurn()) {
      const [first] = this.#waiting.sort((left, right) => left.ticket - right.ticket);
      const end = this.#waiting.findIndex(
        (other, place) => place === MAX_GROUP_INSERTS || !canShareGroup(first, other),
      );
      await this.#write(this.#waiting.splice(0, end < 0 ? Infinity : end));
    }
    this.#isDraining = false;
  }

  /** If the rows cannot be staged together, each insert is tried alone, so that only a bad one fails. */
  async #write(inserts: readonly Waiting[]): Promise<void> {
    const group = inserts.filter(isStillWanted);
    if (group.length === 0) return;
    let changes: Change[] | undefined;
    try {
      changes = await group[0].stage(group);
    } catch (error) {
      if (group.length === 1) return group[0].reject(error);
    }
    if (!changes) {
      for (const insert of group) await this.#write([insert]);
      return;
    }
    if (!group.every(isStillWanted)) {
      await Promise.allSettled(changes.map((change) => change.discard()));
      return this.#write(group);
    }
    for (const insert of group) insert.isCommitting = true;
    const committing = this.#log.commit(changes);
    await Promise.all(group.map(({ resolve, reject }) => committing.then(resolve, reject)));
  }
}

function isStillWanted({ context, reject }: Waiting): boolean {
  try {
    context.checkCancelled();
    return true;
  } catch (error) {
    reject(error);
    return false;
  }
}
