import type { Executor } from '@mt/bytes';
import type { Clock } from './clock.js';
import type { CommitLog } from './commit/commit-log.js';
import type { PartLog } from './parts/part-log.js';
import type { PartSet } from './parts/part-set.js';
import type { SchemaVersion } from './schema-version.js';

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
