import type { NameSet } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import type { FileAccess } from '../interfaces/files.js';
import type { Account } from '../interfaces/rights.js';
import { QUERY_SETTINGS, type QuerySettingValues } from '../settings/query-settings.js';

/** What SET, USE and CREATE TEMPORARY TABLE change. */
export interface SessionState {
  database: string;
  settings: QuerySettingValues;
  /** From `SET param_name = value`. */
  parameters: Readonly<Record<string, unknown>>;
  readonly temporaryTables: Map<string, TableEntry>;
  readonly files: FileAccess;
  /** Absent in a session of the owner's. */
  readonly account?: Account;
  /** From SET ROLE. */
  roles?: NameSet;
}

/** Work that belongs to no session reaches no file, or a table's definition could read what its author cannot. */
export function newSessionState(database: string, files: FileAccess = 'nowhere'): SessionState {
  return { database, settings: QUERY_SETTINGS.honoured, parameters: {}, temporaryTables: new Map(), files };
}
