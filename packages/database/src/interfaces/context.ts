import type { Executor } from '@mt/bytes';
import type { DataType, Value } from '@mt/columns';
import type { FormatCatalog, InputBlock } from '@mt/formats';
import type { QueryContext } from '@mt/query';
import type { Setting, TableName } from '@mt/sql';
import type { DiskCatalog } from '@mt/storage';
import type { Change, Clock, CommitLog } from '@mt/table';
import type { ConfigElement } from '../config/config.js';
import type { StatementMonitor } from '../monitor/monitor.js';
import type { ReadSnapshot } from '../monitor/statement-snapshot.js';
import type { QuerySettingValues } from '../settings/query-settings.js';
import type { Definition } from '../syntax/definition.js';
import type { QualifiedName } from '../syntax/names.js';
import type { FileAccess, FileScheme } from './files.js';
import type { Host } from './host.js';
import type { PluginLibrary } from './library.js';
import type { OpenTable } from './table.js';

/** What all the tables of one open directory share. */
export interface Services {
  /** Every durable change goes through it. Its `root` is the data directory. */
  readonly log: CommitLog;
  readonly storage: DiskCatalog;
  readonly executor: Executor;
  readonly library: PluginLibrary;
  readonly formats: FormatCatalog;
  readonly fileSchemes: readonly FileScheme[];
  readonly config: ConfigElement;
  readonly host: Host;
  readonly clock: Clock;
  /** The directory's zone: that of tables' keys, defaults and materialized views. */
  readonly timeZone: string;
  /** Whether this machine stands in for every cluster. */
  readonly singleNode: boolean;
  /** Takes the failures that have no caller to go to. */
  onBackgroundError(error: unknown): void;
}

/** A table that the catalog knows of. Its files are opened only when something asks. */
export interface KnownTable {
  readonly name: QualifiedName;
  readonly definition: Definition;
  readonly isDictionary: boolean;
  open(): Promise<OpenTable>;
  /** The table, if anything has opened it. */
  opened(): Promise<OpenTable | undefined>;
}

/** How a table or a function reaches other tables. To read one, use `table` of the context. */
export interface OtherTables {
  /** Fails unless the user may read all of it, or for a dictionary look it up. */
  find(name: TableName): Promise<KnownTable | undefined>;
  /** Those that the user may see, of one database, which must exist, or of all. */
  list(database?: string): Promise<readonly KnownTable[]>;
  /** For a materialized view, the table that holds its rows. Fails unless the user may read all of that. */
  open(name: TableName): Promise<OpenTable>;
  /** Stages rows for a table and for the views that it feeds. Columns that the rows lack get their defaults. No right is checked: the `destination` of an engine is, when its table is made. */
  stageInsert(name: TableName, blocks: AsyncIterable<InputBlock>): Promise<Change[]>;
  /** For a table that passes rows on: its own name for each of the destination's columns that RENAME COLUMN has parted from it. */
  renamedColumns(
    own: Pick<KnownTable, 'name' | 'definition'>,
    destination: TableName,
  ): Promise<ReadonlyMap<string, string>>;
  /** Fails if loading this table would need the table itself. */
  refuseCycle(own: Pick<KnownTable, 'name' | 'definition'>): Promise<void>;
}

/**
 * How dictionaries are to be loaded while a definition is analysed, which must not decide when one is first loaded.
 * With `types`, one that is not loaded seems empty, so the analysis is only a check. With `unkept`, it is loaded for this use alone.
 */
export type LookupMode = 'types' | 'unkept';

export interface BackgroundOptions {
  /** Is asked whenever a file or a host is to be reached. By default none may be. */
  readonly files?: () => FileAccess;
  readonly lookups?: LookupMode;
}

/** A statement as a plug-in sees it. Being a `QueryContext`, it also serves to plan and run queries with @mt/query. */
export interface TableContext extends QueryContext {
  readonly services: Services;
  readonly tables: OtherTables;
  readonly settings: QuerySettingValues;
  /** The database of a table whose name has none. */
  readonly database: string;
  readonly timeZone: string;
  readonly memoryLimitBytes: number;
  /** Which files the session may name. */
  readonly fileAccess: FileAccess;
  /** Aborts when the statement is cancelled, or its time is up. */
  readonly signal: AbortSignal | undefined;
  /** These two are absent in background work. */
  readonly monitor: StatementMonitor | undefined;
  readonly snapshot: ReadSnapshot | undefined;
  /** One object for all that a statement stages. */
  readonly commitGroup: object;
  readonly lookups: LookupMode | undefined;
  /** Whether an expression means here what it does in a session that has set nothing. */
  readonly hasDefaultMeaning: boolean;
  /** The value of `{name:Type}`. */
  parameter(name: string, type: DataType): Value;

  withSettings(clause?: readonly Setting[]): TableContext;
  /** For what is stored as text, and so must mean the same when the table is next opened. */
  withDefaultMeaning(): TableContext;
  /** For what a table's definition says, which was checked against its author's rights when it was stored. */
  withAllRights(): TableContext;
  withLookups(mode: LookupMode): TableContext;
  /** For SQL that is not the statement's own text. Errors point into `text`, if that is given. */
  forStoredQuery(database: string, text?: string): TableContext;
  /** The context in which a table reaches those that it stands for. It fails if that leads back to the table. */
  through(table: QualifiedName): TableContext;
  /** For what a statement does after its first commit. Something has changed by then, so it can no longer be stopped. */
  pastCancelling(): TableContext;
  /** For work that serves many statements, and so has none of this one's settings, limits or rights. */
  inBackground(database: string, options?: BackgroundOptions): TableContext;
  /** Runs some work that reads the tables as they are when it starts, whatever the statement has read before. */
  withOwnSnapshot<Result>(work: (context: TableContext) => Promise<Result>): Promise<Result>;
}
