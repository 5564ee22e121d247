import { MergeTreeError } from '@mt/bytes';
import { checkTimeZoneName, type DataType, type Value } from '@mt/columns';
import type { Constant, Environment, Scan, TableSource } from '@mt/query';
import type { LookupBuilder } from '@mt/query/internal';
import type { Call, Lambda, Setting, TableName } from '@mt/sql';
import type { TableEntry } from '../catalog/entry.js';
import { parameterValue } from '../input/parameters.js';
import type { BackgroundOptions, LookupMode, OtherTables, Services, TableContext } from '../interfaces/context.js';
import type { FileAccess } from '../interfaces/files.js';
import type { OpenTable } from '../interfaces/table.js';
import { type Monitor, timeExceeded } from '../monitor/monitor.js';
import { ReadCounts, rowsOfSplit } from '../monitor/read-counts.js';
import { StatementSnapshot } from '../monitor/statement-snapshot.js';
import { surroundingsOf } from '../plugins/surroundings.js';
import { QUERY_SETTINGS, type QuerySettingValues } from '../settings/query-settings.js';
import { changeSettings, type SettingValues, settingValues } from '../settings/settings.js';
import { displayName, type QualifiedName } from '../syntax/names.js';
import type { Instance } from './instance.js';
import { otherTables } from './other-tables.js';
import { newSessionState } from './session-state.js';
import type { StatementRun } from './statement-run.js';

/** The settings, beside the time zone, under which the same expression gives other values. */
const MEANING_SETTINGS = [
  'transform_null_in',
  'cast_keep_nullable',
  'splitby_max_substrings_includes_remaining_string',
  'function_json_value_return_type_allow_nullable',
  'function_json_value_return_type_allow_complex',
  'geo_distance_returns_float64_on_float64_arguments',
  'date_time_overflow_behavior',
  'cast_string_to_date_time_mode',
  'aggregate_functions_null_for_empty',
  'count_distinct_implementation',
  'prefer_column_name_to_alias',
  'join_use_nulls',
  'date_time_output_format',
  'output_format_json_escape_forward_slashes',
  'output_format_json_named_tuples_as_objects',
  'output_format_json_quote_64bit_floats',
  'output_format_json_quote_64bit_integers',
  'output_format_json_quote_decimals',
  'output_format_json_quote_denormals',
  'enable_extended_results_for_datetime_functions',
  'use_legacy_to_time',
] as const satisfies readonly (keyof QuerySettingValues)[];

/** A statement's view of the database, under the settings in force at one place in it. */
export class StatementContext implements TableContext {
  readonly run: StatementRun;
  readonly settings: QuerySettingValues;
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
        user: run.login?.rights.user,
        roles: run.login?.rights.roles,
        settings,
        ...surroundingsOf(instance),
      },
    };
  }

  get instance(): Instance {
    return this.run.instance;
  }

  get services(): Services {
    return this.run.instance;
  }

  get tables(): OtherTables {
    return otherTables(this);
  }

  get user(): string {
    return this.run.login?.rights.user ?? 'default';
  }

  get monitor(): Monitor | undefined {
    return this.run.monitor;
  }

  get snapshot(): StatementSnapshot | undefined {
    return this.run.snapshot;
  }

  /** Unlike the run, its counts are one object in all of a statement's contexts. */
  get commitGroup(): object {
    return this.run.counts;
  }

  get lookups(): LookupMode | undefined {
    return this.run.lookups;
  }

  get fileAccess(): FileAccess {
    return this.run.session.files;
  }

  get executor(): Instance['executor'] {
    return this.instance.executor;
  }

  get memoryLimitBytes(): number {
    return this.settings.max_memory_usage || this.instance.host.memoryLimitBytes;
  }

  get spillFolder(): Instance['spillFolder'] {
    return this.instance.spillFolder;
  }

  get text(): string | undefined {
    return this.run.text;
  }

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
    if (monitor) this.run.counts.checkProgress(monitor, this.settings);
    const seconds = this.settings.max_execution_time;
    if (seconds > 0 && monitor && monitor.elapsedMs > seconds * 1000) throw timeExceeded(seconds);
  }

  withSettings(clause: readonly Setting[] = []): StatementContext {
    if (clause.length === 0) return this;
    const settings = changeSettings(QUERY_SETTINGS, this.settings, settingValues(clause));
    const { login, text } = this.run;
    // What the engine has changed for its own ends, such as the time zone of a view, is not the user's doing.
    const changed = Object.entries(settings).filter(
      ([name, value]) => value !== (this.settings as SettingValues)[name],
    );
    login?.rights.checkSettings(
      login.settings,
      { ...login.settings, ...Object.fromEntries(changed) },
      text === undefined,
    );
    return new StatementContext(this.run, settings, this.database);
  }

  withAllRights(): StatementContext {
    return this.run.rights ? this.with({ rights: undefined }) : this;
  }

  /** The same statement, with some of its circumstances changed. */
  with(changes: Partial<StatementRun>): StatementContext {
    return new StatementContext({ ...this.run, ...changes }, this.settings, this.database);
  }

  pastCancelling(): StatementContext {
    return new StatementContext(
      { ...this.run, monitor: undefined },
      { ...this.settings, max_execution_time: 0 },
      this.database,
    );
  }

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

  withDefaultMeaning(): StatementContext {
    if (this.hasDefaultMeaning) return this;
    const defaults = Object.fromEntries(MEANING_SETTINGS.map((name) => [name, QUERY_SETTINGS.honoured[name]]));
    return new StatementContext(
      this.run,
      { ...this.settings, ...defaults, session_timezone: this.instance.timeZone },
      this.database,
    );
  }

  async withOwnSnapshot<Result>(work: (context: StatementContext) => Promise<Result>): Promise<Result> {
    const snapshot = new StatementSnapshot(this.instance);
    try {
      return await work(this.with({ snapshot }));
    } finally {
      snapshot.release();
    }
  }

  withLookups(lookups: LookupMode): StatementContext {
    return this.with({ lookups });
  }

  forStoredQuery(database: string, text?: string): StatementContext {
    return new StatementContext(
      { ...this.run, text, inserted: undefined, viewParameter: undefined },
      this.settings,
      database,
    );
  }

  inBackground(database: string, { files = () => 'nowhere', lookups }: BackgroundOptions = {}): StatementContext {
    const { run } = backgroundContext(this.instance, database);
    const session = {
      ...run.session,
      get files() {
        return files();
      },
    };
    return new StatementContext({ ...run, session, lookups, passed: this.run.passed });
  }

  through(table: QualifiedName): StatementContext {
    const { passed = [] } = this.run;
    if (passed.includes(table)) throw new MergeTreeError('INFINITE_LOOP', `${displayName(table)} leads back to itself`);
    return this.with({ passed: [...passed, table] });
  }

  table(name: TableName): Promise<TableSource> {
    return this.instance.resolver.table(name, this);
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
  async rowHolder(name: TableName): Promise<TableEntry> {
    const path = await this.instance.catalog.pathToRows(await this.entry(name));
    return path[path.length - 1];
  }

  async openTable(name: TableName): Promise<OpenTable> {
    return (await this.rowHolder(name)).open();
  }

  tableFunction(call: Call, constant: (index: number) => Promise<Constant>): Promise<TableSource> {
    return this.instance.resolver.tableFunction({ call, constant, context: this }, this);
  }

  lookupFunction(name: string): ((firstArgument: string) => Promise<LookupBuilder>) | undefined {
    const family = this.instance.plugins.findLookup(name);
    return family && ((firstArgument) => family.load(name, firstArgument, this));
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

  onScan(scan: Scan, rowsToRead: number, { columnCount, rowBytes }: { columnCount: number; rowBytes: number }): void {
    const maxColumns = this.settings.max_columns_to_read;
    if (maxColumns > 0 && columnCount > maxColumns)
      throw new MergeTreeError(
        'TOO_MANY_COLUMNS',
        `The query would read ${columnCount} columns of a table, and max_columns_to_read is ${maxColumns}`,
      );
    this.run.monitor?.addScan(scan);
    this.run.counts.addScan(scan, rowsToRead, rowBytes, this.settings);
  }

  onSplit(scan: Scan, split: unknown, rowBytes: number): boolean {
    const rowCount = rowsOfSplit(scan, split);
    if (!this.run.counts.addSplit(scan, rowCount, rowBytes, this.settings)) return false;
    this.run.monitor?.addRead(rowCount, rowCount * rowBytes);
    return true;
  }
}

/** A context for work that belongs to no statement, such as reading a table's definition. */
export function backgroundContext(instance: Instance, database: string): StatementContext {
  const session = newSessionState(database);
  return new StatementContext({
    instance,
    session,
    startTimeMs: instance.clock.now(),
    counts: new ReadCounts(),
  });
}
