import type { Folder } from '@mt/bytes';
import type { InputBlock } from '@mt/formats';
import type { TableSource } from '@mt/query';
import type { TableName } from '@mt/sql';
import type { Change } from '@mt/table';
import type { TableEntry } from '../catalog/entry.js';
import type { CatalogOwner } from '../catalog/owner.js';
import type { UserFunctions } from '../directory/user-functions.js';
import type { TableFunctionCall } from '../interfaces/table-function.js';
import type { Processes } from '../monitor/monitor.js';
import type { QueryLog } from '../monitor/query-log.js';
import type { StatementContext } from './statement-context.js';

/** The steps of a statement that lead on to further statements' work. They are handed in, as they lie above the context. */
export interface Resolver {
  table(name: TableName, context: StatementContext): Promise<TableSource>;
  tableFunction(call: TableFunctionCall, context: StatementContext): Promise<TableSource>;
  stageInsert(entry: TableEntry, blocks: AsyncIterable<InputBlock>, context: StatementContext): Promise<Change[]>;
}

/** What all the sessions of one open directory share. */
export interface Instance extends CatalogOwner {
  readonly userFunctions: UserFunctions;
  readonly processes: Processes;
  readonly queryLog: QueryLog;
  readonly resolver: Resolver;
  /** It is made, and its code loaded, when the first refreshable view is met. */
  refreshers?: { close(): Promise<void> };
  /** Where the configuration was read from, if that was a file. */
  readonly configPath: string | undefined;
  readonly spillFolder: Folder | undefined;
  /** That of sessions that set no other. It differs from `timeZone` only where the caller of `open` asked for that. */
  readonly sessionTimeZone: string;
}
