import type { Executor } from '@mt/bytes';
import type { CommitLog } from './commit/commit-log.js';
import type { Home, HomeRecipe } from './home.js';
import type { PartSet } from './parts/part-set.js';

/** What inserts and merges share, on the table's own thread. */
export interface TableContext {
  readonly home: Home;
  /** Absent if work on the table cannot leave this thread. */
  readonly recipe: HomeRecipe | undefined;
  readonly executor: Executor;
  readonly log: CommitLog;
  readonly parts: PartSet;
  /** Milliseconds since 1970. */
  now(): number;
  /** Takes the failures that have no caller to go to. */
  report(error: unknown): void;
}

/** Work on fewer bytes than this is done sooner than another thread could be asked. */
export const SMALL_WORK_BYTES = 2 ** 20;
