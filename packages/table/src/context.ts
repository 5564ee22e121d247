import type { Executor } from '@mt/bytes';
import type { CommitLog } from './commit/commit-log.js';
import type { Placement } from './disks/placement.js';
import type { PartLog } from './parts/part-log.js';
import type { PartSet } from './parts/part-set.js';
import type { StoreRecipe, TableStore } from './store.js';

export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  sleep(milliseconds: number): Promise<void>;
  /** Calls back after a while, without keeping the process alive until then. Gives the function that calls it off. */
  setAlarm(milliseconds: number, ring: () => void): () => void;
}

const MAX_TIMEOUT_MILLISECONDS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  sleep: (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds)),
  setAlarm(milliseconds, ring) {
    const timer = setTimeout(ring, Math.min(milliseconds, MAX_TIMEOUT_MILLISECONDS));
    timer.unref?.();
    return () => clearTimeout(timer);
  },
};

/** The table under one schema. Work keeps the one that it began with, though the table may be altered meanwhile. */
export interface SchemaVersion {
  readonly store: TableStore;
  readonly placement: Placement;
  /** Absent if work on the table cannot leave this thread. */
  readonly recipe: StoreRecipe | undefined;
}

/** What inserts, merges and mutations share, on the table's own thread. */
export interface TableContext {
  schemaVersion: SchemaVersion;
  readonly executor: Executor;
  readonly log: CommitLog;
  readonly parts: PartSet;
  readonly events: PartLog;
  readonly clock: Clock;
  /** Takes the failures that have no caller to go to. */
  report(error: unknown): void;
}

/** Work on fewer bytes than this is done sooner than another thread could be asked. */
export const SMALL_WORK_BYTES = 2 ** 20;
