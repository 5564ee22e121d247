import type { Executor, Folder } from '@mt/bytes';
import type { FormatCatalog } from '@mt/formats';
import type { Library } from '@mt/query';
import type { Storage } from '@mt/storage/node';
import type { Clock, CommitLog } from '@mt/table';
import type { Catalog } from './catalog/catalog.js';
import type { UserFunctions } from './catalog/user-functions.js';
import type { ConfigElement } from './config/config.js';
import type { ZoneRecord } from './directory/zone-record.js';
import type { Processes } from './monitor.js';
import type { TableEngine } from './tables/table-engine.js';

/** What all the sessions of one open directory share. */
export interface Instance {
  readonly log: CommitLog;
  readonly storage: Storage;
  readonly catalog: Catalog;
  readonly userFunctions: UserFunctions;
  readonly executor: Executor;
  readonly processes: Processes;
  /** The most that a query may hold, unless a setting says otherwise. */
  readonly memoryLimitBytes: number;
  readonly spillFolder: Folder;
  readonly library: Library;
  readonly formats: FormatCatalog;
  readonly engines: readonly TableEngine[];
  /** The directory's zone: that of tables' keys, defaults and materialized views. */
  readonly timeZone: string;
  /** That of sessions that set no other. It differs only where the caller of `open` asked for that. */
  readonly sessionTimeZone: string;
  readonly zoneRecord: ZoneRecord;
  readonly config: ConfigElement;
  readonly clock: Clock;
  now(): number;
  onBackgroundError(error: unknown): void;
}
