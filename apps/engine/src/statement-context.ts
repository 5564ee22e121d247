import { MergeTreeError } from '@mt/bytes';
import type { DataType, Value } from '@mt/columns';
import { checkTimeZoneName } from '@mt/columns/internal';
import type { ByteSource } from '@mt/formats';
import type { Constant, Environment, QueryContext, Relation, Scan, TableSource } from '@mt/query';
import type { Call, Lambda, Setting, TableName } from '@mt/sql';
import type { TableEntry } from './catalog/entry.js';
import type { FilesTable } from './files/files-relation.js';
import type { FileAccess } from './files/paths.js';
import type { Instance } from './instance.js';
import { lookupFunction } from './lookups/functions.js';
import { type Monitor, timeExceeded } from './monitor.js';
import { parameterValue } from './parameters.js';
import { ReadCounts } from './read-counts.js';
import { QUERY_SETTINGS, type QuerySettingValues } from './settings/query-settings.js';
import { changeSettings, settingValues } from './settings/settings.js';
import { StatementSnapshot } from './statement-snapshot.js';
import { surroundingsOf } from './surroundings.js';
import { callTableFunction } from './table-functions/table-functions.js';
import { tableSource } from './tables/source.js';
import { displayName, type OpenTable, type QualifiedName } from './tables/table-engine.js';

/** The settings, beside the time zone, under which the same expression gives other values. */
const MEANING_SETTINGS = [
  'transform_null_in',
  'cast_keep_nullable',
  'date_time_overflow_behavior',
  'cast_string_to_date_time_mode',
  'aggregate_functions_null_for_empty',
  'count_distinct_implementation',
  'prefer_column_name_to_alias',
  'join_use_nulls',
  'enable_extended_results_for_datetime_functions',
] as const satisfies readonly (keyof QuerySettingValues)[];

/** What SET, USE and CREATE TEMPORARY TABLE change. */
export interface SessionState {
  database: string;
  settings: QuerySettingValues;
  /** From `SET param_name = value`. */
  parameters: Readonly<Record<string, unknown>>;
  readonly temporaryTables: Map<string, TableEntry>;
  readonly files: FileAccess;
}

/** Work that belongs to no session reaches no file, or a table's definition could read what its author cannot. */
export function newSessionState(database: string, files: FileAccess = 'nowhere'): SessionState {
  return { database, settings: QUERY_SETTINGS.honoured, parameters: {}, temporaryTables: new Map(), files };
}

/** One run of one statement. */
export interface StatementRun {
  readonly instance: Instance;
  readonly session: SessionState;
  readonly text?: string;
  readonly parameters?: Readonly<Record<string, unknown>>;
  /** For an INSERT whose rows are not in its text. */
  readonly input?: ByteSource;
  /** Data that came with the statement, by the names under which it reads them. */
  readonly tables?: ReadonlyMap<string, FilesTable>;
  readonly monitor?: Monitor;
  /** Without one, each scan reads its table as it is then. */
  readonly snapshot?: StatementSnapshot;
  /**
   * Set while a definition is analysed, which must not decide when a dictionary is first loaded. With `types`, one that
   * is not loaded seems empty, so the analysis serves only as a check. With `unkept`, it is loaded for this use alone.
   */
  readonly lookups?: 'types' | 'unkept';
  /** The setting `readonly` as the statement was given it, which its own SETTINGS cannot lower. */
  readonly readonlyLevel?: number;
  readonly startTimeMs: number;
  readonly counts: ReadCounts;
  /** In the query of a materialized view that is being fed: what stands in for its source table. */
  readonly inserted?: { readonly table: QualifiedName; readonly relation: Relation };
  /** The tables that stand for others, such as Merge and Buffer, through which the statement has come to this place. */
  readonly passed?: readonly QualifiedName[];
  /** In the query of a view that is called with parameters: their values. */
  readonly viewParameter?: (name: string, type: DataType) => Value | undefined;
}

/** A statement's view of the database, under the settings in force at one place in it. */
export class StatementContext implements QueryContext {
  readonly run: StatementRun;
  readonly settings: QuerySettingValues;
  /** The database of a table whose name has none. */
  readonly database: string;
  readonly environment: Environment;

  constructor(
    run: StatementRun,
    settings: QuerySettingValues = run.session.settings,
    database: string = run.session.database,
  ) {
    const { instance, startTimeMs } = run;
    // What a materialized view or background work stores must not depend on how the directory was opened.
    const usualZone = run.inserted || !run.monitor ? instance.timeZone : instance.sessionTimeZone;
    const timeZone = settings.session_timezone ? checkTimeZoneName(settings.session_timezone) : usualZone;
    this.run = run;
    this.settings = settings;
    this.database = database;
    this.environment = {
      library: instance.library,
      context: {
        timeZone,
        serverTimeZone: instance.timeZone,
        startTimeMs,
        database,
        settings,
        ...surroundingsOf(instance),
      },
    };
  }

  get instance(): Instance {
    return this.run.instance;
  }

  get executor(): Instance['executor'] {
    return this.instance.executor;
  }

  get memoryLimitBytes(): number {
    return this.settings.max_memory_usage || this.instance.memoryLimitBytes;
  }

  get spillFolder(): Instance['spillFolder'] {
    return this.instance.spillFolder;
  }

  get text(): string | undefined {
    return this.run.text;
  }

  /** Aborts when the statement is cancelled, or its time is up. */
  get signal(): AbortSignal | undefined {
    return this.run.monitor?.signal;
  }

  get timeZone(): string {
    return this.environment.context.timeZone;
  }

  qualify({ database = this.database, name }: TableName): QualifiedName {
    return { database, name };
  }

  checkCancelled(): void {
    const { monitor } = this.run;
    if (monitor?.cancellation) throw monitor.cancellation;
    const seconds = this.settings.max_execution_time;
    if (seconds > 0 && monitor && monitor.elapsedMs > seconds * 1000) throw timeExceeded(seconds);
  }

  withSettings(clause: readonly Setting[] = []): StatementContext {
    if (clause.length === 0) return this;
    return new StatementContext(
      this.run,
      changeSettings(QUERY_SETTINGS, this.settings, settingValues(clause)),
      this.database,
    );
  }

  /** The same statement, with some of its circumstances changed. */
  with(changes: Partial<StatementRun>): StatementContext {
    return new StatementContext({ ...this.run, ...changes }, this.settings, this.database);
  }

  /** For what a statement does after its first commit. Something has changed by then, so it can no longer be stopped. */
  pastCancelling(): StatementContext {
    return new StatementContext(
      { ...this.run, monitor: undefined },
      { ...this.settings, max_execution_time: 0 },
      this.database,
    );
  }

  /** Whether an expression means here what it does in a session that has set nothing. */
  get hasDefaultMeaning(): boolean {
    const isDefault = (name: keyof QuerySettingValues): boolean =>
      this.settings[name] === QUERY_SETTINGS.honoured[name];
    return this.timeZone === this.instance.timeZone && MEANING_SETTINGS.every(isDefault);
  }

  /** For the first rows of a materialized view, which must be computed as the later ones will be. */
  inStoredZone(): StatementContext {
    const zone = this.settings.session_timezone || this.instance.timeZone;
    return new StatementContext(this.run, { ...this.settings, session_timezone: zone }, this.database);
  }

  /** For what is stored as text, and so must mean the same when the table is next opened. */
  withDefaultMeaning(): StatementContext {
    if (this.hasDefaultMeaning) return this;
    const defaults = Object.fromEntries(MEANING_SETTINGS.map((name) => [name, QUERY_SETTINGS.honoured[name]]));
    return new StatementContext(
      this.run,
      { ...this.settings, ...defaults, session_timezone: this.instance.timeZone },
      this.database,
    );
  }

  /** Runs some work that reads the tables as they are when it starts, whatever the statement has read before. */
  async withOwnSnapshot<Result>(work: (context: StatementContext) => Promise<Result>): Promise<Result> {
    const snapshot = new StatementSnapshot(this.instance);
    try {
      return await work(this.with({ snapshot }));
    } finally {
      snapshot.release();
    }
  }

  /** The context of a view's query, whose text is not the statement's. */
  forStoredQuery(
    database: string,
    { inserted, viewParameter }: Pick<StatementRun, 'inserted' | 'viewParameter'> = {},
  ): StatementContext {
    return new StatementContext({ ...this.run, text: undefined, inserted, viewParameter }, this.settings, database);
  }

  /** The context in which a table reaches those that it stands for. */
  through(table: QualifiedName): StatementContext {
    const { passed = [] } = this.run;
    if (passed.includes(table)) throw new MergeTreeError('INFINITE_LOOP', `${displayName(table)} leads back to itself`);
    return this.with({ passed: [...passed, table] });
  }

  table(name: TableName): Promise<TableSource> {
    return tableSource(name, this);
  }

  temporaryTable({ database, name }: TableName): TableEntry | undefined {
    return database === undefined ? this.run.session.temporaryTables.get(name) : undefined;
  }

  async entry(name: TableName): Promise<TableEntry> {
    return this.temporaryTable(name) ?? this.instance.catalog.table(this.qualify(name));
  }

  /** Gives nothing if the database is missing, too. */
  async findEntry(tableName: TableName): Promise<TableEntry | undefined> {
    const { catalog } = this.instance;
    const name = this.qualify(tableName);
    return this.temporaryTable(tableName) ?? ((await catalog.findDatabase(name.database)) && catalog.findTable(name));
  }

  /** For a materialized view, the table that holds its rows. */
  async openTable(name: TableName): Promise<OpenTable> {
    const path = await this.instance.catalog.pathToRows(await this.entry(name));
    return path[path.length - 1].open();
  }

  tableFunction(call: Call, constant: (index: number) => Promise<Constant>): Promise<TableSource> {
    return callTableFunction({ call, constant, context: this });
  }

  lookupFunction(name: string): ReturnType<typeof lookupFunction> {
    return lookupFunction(name, this);
  }

  userFunction(name: string): Lambda | undefined {
    return this.instance.userFunctions.find(name);
  }

  parameter(name: string, type: DataType): Value {
    const { parameters = {}, viewParameter } = this.run;
    const passed = viewParameter?.(name, type);
    if (passed !== undefined) return passed;
    if (!Object.hasOwn(parameters, name))
      throw new MergeTreeError('UNKNOWN_QUERY_PARAMETER', `No value was given for the parameter ${name}`);
    try {
      return parameterValue(parameters[name], type, this.timeZone);
    } catch (cause) {
      if (!(cause instanceof MergeTreeError)) throw cause;
      throw new MergeTreeError('BAD_QUERY_PARAMETER', `The parameter ${name}: ${cause.message}`, { cause });
    }
  }

  onScan(scan: Scan, rowsToRead: number): void {
    this.run.monitor?.addScan(scan);
    this.run.counts.addScan(scan, rowsToRead, this.settings.max_rows_to_read);
  }

  onSplit(scan: Scan, split: unknown, rowBytes: number): void {
    this.run.counts.addSplit(scan, split, this.settings.max_rows_to_read);
    this.run.monitor?.addSplit(scan, split, rowBytes);
  }
}

/** A context for work that belongs to no statement, such as reading a table's definition. */
export function backgroundContext(instance: Instance, database: string): StatementContext {
  const session = newSessionState(database);
  return new StatementContext({
    instance,
    session,
    startTimeMs: instance.now(),
    counts: new ReadCounts(),
  });
}
