import { MergeTreeError, withProperties, yieldIfDue } from '@mt/bytes';
import { lazyModule } from '@mt/bytes/internal';
import { parseExpression, type Statement, type TableName } from '@mt/sql';
import type { Versioned } from '@mt/table';
import type { Instance } from './context/instance.js';
import { newSessionState, type SessionState } from './context/session-state.js';
import { StatementContext } from './context/statement-context.js';
import type { StatementRun } from './context/statement-run.js';
import { type Bytes, inputSource, type OutsideTable, outsideTables } from './files/given-bytes.js';
import type { Rows } from './input/from-javascript.js';
import type { BlockClient } from './interfaces/client.js';
import type { FileAccess } from './interfaces/files.js';
import type { Host } from './interfaces/host.js';
import type { Output } from './interfaces/output.js';
import type { Account } from './interfaces/rights.js';
import type { Activity } from './monitor/activity.js';
import { Monitor, type MonitorOptions } from './monitor/monitor.js';
import { ReadCounts } from './monitor/read-counts.js';
import { StatementSnapshot } from './monitor/statement-snapshot.js';
import { hideSecretsInError } from './plugins/secrets.js';
import { guardPath } from './resolve/guard.js';
import { BlockStream } from './result/block-stream.js';
import { type Result, StatementResult } from './result/result.js';
import { QUERY_SETTINGS, type QuerySettingValues } from './settings/query-settings.js';
import { changeSettings, type SettingValues } from './settings/settings.js';
import { dispatch, refuseIfReadonly } from './statements/dispatch.js';
import { contextOfQuery } from './statements/select.js';
import { withProfileExpanded } from './statements/session.js';
import { isBuiltInDatabase } from './syntax/names.js';
import { parseWithParameters } from './syntax/parsed.js';
import { stoppable } from './watch/stoppable.js';
import type { Watcher } from './watch/watcher.js';

const writeFile = lazyModule(() => import('./files/write-file.js'))('writeFile');
const insertGiven = lazyModule(() => import('./statements/insert-given.js'))('insertGiven');
const watchView = lazyModule(() => import('./watch/watch-view.js'))('watchView');

type OnRead = (source: Versioned<unknown>) => void;

interface StatementOptions extends MonitorOptions {
  /** For this statement only, under ClickHouse's names. */
  readonly settings?: SettingValues;
  /** In a user's session: the roles in force, for this statement only. */
  readonly roles?: readonly string[];
}

export interface SessionOptions {
  /** Confines every path in SQL to this folder, from which relative ones then start. With `null`, no file is reached. */
  readonly userFiles?: string | null;
  /** As if they had been SET. A user's profiles come on top of them, and do not bound them. */
  readonly settings?: SettingValues;
}

export interface InsertOutcome {
  readonly rowsWritten: number;
  /** Which fields and rows were skipped. */
  readonly notices: readonly string[];
}

export interface QueryOptions extends StatementOptions {
  /** The values of `{name:Type}`. */
  readonly params?: Readonly<Record<string, unknown>>;
  /** For `bytes`, `text` and `stream`, unless the statement has a FORMAT clause. */
  readonly format?: string;
  /** The rows of an `INSERT … FORMAT name` that has none in its text. */
  readonly input?: Bytes;
  /** For a server: the peer that gives such rows as blocks. */
  readonly client?: BlockClient;
  /** By the names under which the statement reads them. */
  readonly tables?: Readonly<Record<string, OutsideTable>>;
  /** The current database, for this statement only. */
  readonly database?: string;
}

export interface WatchOptions extends Omit<QueryOptions, 'input' | 'client' | 'tables'> {
  /** Also runs the query after so long without a commit: for files, `now()`, or what another process writes. */
  readonly pollMs?: number;
}

export interface InsertOptions extends StatementOptions {
  /** Says that the rows are text or bytes in this format. */
  readonly format?: string;
}

/** `table` or `database.table`, with backquotes where SQL would need them. Any other text is one table's name. */
function parseTableName(text: string): TableName {
  const node = /^(\w+|`[^`]+`)(\.(\w+|`[^`]+`))?$/.test(text) && !/^\d/.test(text) ? parseExpression(text) : undefined;
  if (node?.kind !== 'identifier') return { name: text };
  return node.parts.length > 1 ? { database: node.parts[0], name: node.parts[1] } : { name: node.parts[0] };
}

export function fileAccessFor(userFiles: SessionOptions['userFiles'], { files }: Host): FileAccess {
  if (userFiles === undefined) return 'anywhere';
  return userFiles === null || !files ? 'nowhere' : { within: files.resolve(userFiles || '.', 'anywhere') };
}

function changedSettings(before: SettingValues, after: SettingValues): SettingValues {
  return Object.fromEntries(Object.entries(after).filter(([name, value]) => value !== before[name]));
}

function reserveMemory(monitor: Monitor, { instance, memoryLimitBytes }: StatementContext): void {
  const release = instance.host.reserveMemory?.(memoryLimitBytes);
  if (release) void monitor.ended().then(() => release(monitor.elapsedMs));
}

/** A handle with its own SET, USE and temporary tables. */
export class Session {
  readonly #instance: Instance;
  readonly #activity: Activity;
  readonly #state: SessionState;

  /** The settings with which it began, and those with the user's profiles as they were last seen. */
  readonly #firstSettings: QuerySettingValues;
  #givenSettings: QuerySettingValues;

  /** @internal */
  constructor(
    instance: Instance,
    activity: Activity,
    { userFiles, settings = {} }: SessionOptions = {},
    user: { account?: Account; database?: string } = {},
  ) {
    const { account, database = 'default' } = user;
    this.#state = { ...newSessionState(database, fileAccessFor(userFiles, instance.host)), account };
    this.#state.settings = changeSettings(QUERY_SETTINGS, this.#state.settings, settings);
    this.#firstSettings = this.#state.settings;
    this.#givenSettings = this.#state.settings;
    this.#instance = instance;
    this.#activity = activity;
  }

  /** That of the times whose type names none. */
  get timeZone(): string {
    return this.#state.settings.session_timezone || this.#instance.sessionTimeZone;
  }

  /** Makes a database the current one, as a client does when it connects. Unlike USE, it needs no grant. */
  async use(database: string): Promise<void> {
    if (!isBuiltInDatabase(database)) await this.#activity.track(() => this.#instance.catalog.database(database));
    this.#state.database = database;
  }

  /** Runs one statement. It resolves once a write is durable; a query that fails may also reject while it is read. */
  query(sql: string, options: QueryOptions = {}): Promise<Result> {
    return this.#monitored(sql, options, (monitor) => this.#query(sql, options, monitor));
  }

  /** A query's result now, and again after each commit that changes it. It ends when the database is closed. */
  watch(sql: string, options: WatchOptions = {}): AsyncIterableIterator<Result> {
    const instance = this.#instance;
    const activity = this.#activity;
    const run = (onRead: OnRead): Promise<StatementResult> =>
      this.#monitored(sql, options, (monitor) => this.#query(sql, options, monitor, onRead));
    let watcher: Watcher | undefined;
    let isStopped = false;
    const stop = (): void => {
      isStopped = true;
      watcher?.stop();
    };
    async function* results(): AsyncGenerator<Result, void> {
      const { Watcher } = await activity.track(() => import('./watch/watcher.js'));
      watcher = new Watcher({ ...options, instance, run });
      const letGo = activity.onClosing(stop);
      try {
        if (!isStopped) yield* watcher.results();
      } finally {
        letGo();
      }
    }
    return stoppable(results(), stop);
  }

  /** Adds all the rows, durably, or none. They are objects or blocks, or with a `format` text or bytes. */
  insert(table: string, rows: Rows | Bytes, options: InsertOptions = {}): Promise<InsertOutcome> {
    return this.#monitored(`INSERT INTO ${table}`, options, async (monitor) => {
      const context = await this.#context(undefined, options, monitor);
      Object.assign(monitor, { kind: 'insert', settings: context.settings });
      reserveMemory(monitor, context);
      await insertGiven(parseTableName(table), rows, options.format, monitor, context);
      monitor.end();
      return { rowsWritten: monitor.progress.rowsWritten, notices: monitor.notices };
    });
  }

  /** If the work succeeds, it ends the monitor itself, as a result may outlive it. */
  #monitored<Outcome>(
    text: string,
    options: QueryOptions,
    work: (monitor: Monitor) => Promise<Outcome>,
  ): Promise<Outcome> {
    return this.#activity.track(async () => {
      const monitor = new Monitor(this.#instance.processes, text, options.database ?? this.#state.database, options);
      monitor.onEnd(() => this.#instance.queryLog.add(monitor, this.#instance.clock.now()));
      try {
        const outcome = await work(monitor);
        // A statement may need no I/O at all. A caller's loop of those must not starve the writes that it waits for.
        await yieldIfDue();
        return outcome;
      } catch (error) {
        this.#end(monitor, error);
        throw error;
      }
    });
  }

  #end(monitor: Monitor, error: unknown): void {
    hideSecretsInError(error, monitor.text, this.#instance.plugins);
    monitor.failure ??= error as Error | undefined;
    monitor.end();
  }

  /** A change to the user's grants or profiles holds from the next statement on. */
  async #login(account: Account, names: readonly string[] | undefined): Promise<StatementRun['login']> {
    const state = this.#state;
    const rights = await (names?.length ? account.rights({ isAll: false, names }, true) : account.rights(state.roles));
    const settings = changeSettings(QUERY_SETTINGS, this.#firstSettings, rights.settings);
    const changed = changedSettings(this.#givenSettings, settings);
    if (Object.keys(changed).length > 0) state.settings = { ...state.settings, ...changed };
    this.#givenSettings = settings;
    return { rights, settings };
  }

  async #context(
    text: string | undefined,
    options: QueryOptions,
    monitor: Monitor,
    onRead?: OnRead,
  ): Promise<StatementContext> {
    const { settings = {}, params, input, tables, database } = options;
    const instance = this.#instance;
    const { account } = this.#state;
    if (!account && options.roles?.length)
      throw new MergeTreeError('SET_NON_GRANTED_ROLE', 'The owner of the database has no roles');
    const login = account && (await this.#login(account, options.roles));
    monitor.user = login?.rights.user ?? monitor.user;
    const values = changeSettings(QUERY_SETTINGS, this.#state.settings, await withProfileExpanded(settings, instance));
    login?.rights.checkSettings(login.settings, values, false);
    const snapshot = new StatementSnapshot(instance, onRead);
    monitor.onEnd(() => snapshot.release());
    const run = {
      snapshot,
      instance,
      session: this.#state,
      text,
      monitor,
      login,
      rights: login?.rights,
      readonlyLevel: values.readonly,
      parameters: { ...this.#state.parameters, ...params },
      input: input === undefined ? undefined : inputSource(input, monitor),
      client: options.client,
      tables: tables && outsideTables(tables),
      startTimeMs: instance.clock.now(),
      counts: new ReadCounts(),
    };
    const context = new StatementContext(run, values, database);
    context.checkCancelled();
    monitor.limitTime(values.max_execution_time);
    return context;
  }

  /** With `onRead`, it is being watched. */
  async #query(sql: string, options: QueryOptions, monitor: Monitor, onRead?: OnRead): Promise<StatementResult> {
    const parameters = { ...this.#state.parameters, ...options.params };
    const statement = parseWithParameters(sql, parameters);
    if (onRead && (statement.kind !== 'query' || statement.outfile))
      throw new MergeTreeError('BAD_ARGUMENTS', 'Only a SELECT that gives its rows can be watched');
    const first = await this.#context(sql, options, monitor, onRead);
    if (this.#instance.log.isReadonly) await this.#instance.userFunctions.load();
    const { database } = options;
    if (database !== undefined && !isBuiltInDatabase(database)) await this.#instance.catalog.database(database);
    const outer = first.withSettings(statement.settings);
    const context = statement.kind === 'query' ? contextOfQuery(statement.query, outer) : outer;
    Object.assign(monitor, { kind: statement.kind, settings: context.settings });
    // A result that may end early must not be cancelled as a whole.
    const endsEarly = statement.kind === 'query' && context.settings.timeout_overflow_mode === 'break';
    monitor.limitTime(endsEarly ? 0 : context.settings.max_execution_time);
    reserveMemory(monitor, context);
    const formatName = options.client ? 'Native' : (statement.format ?? options.format ?? 'TabSeparated');
    const format = this.#instance.formats.forWriting(formatName);
    const watch = (query: string): AsyncIterableIterator<Result> =>
      this.watch(query, {
        database: context.database,
        roles: options.roles,
        settings: changedSettings(this.#state.settings, context.settings),
        signal: monitor.signal,
      });
    const output =
      statement.kind === 'watch'
        ? await watchView(statement, watch)
        : await runStatement(statement, format.name, context);
    const blocks: BlockStream = new BlockStream(output?.blocks ?? [], (rowCount, error) => {
      letGo();
      monitor.resultRows = rowCount;
      this.#end(monitor, error);
    });
    const letGo = this.#activity.hold(blocks);
    if (!output?.isLive) await blocks.readAhead();
    // A result that waits for its reader checks nothing, so it must be told.
    monitor.onCancel((reason) => void blocks.close(reason).catch(() => {}));
    return new StatementResult({ output, blocks, format, context, monitor });
  }
}

/** With INTO OUTFILE, the rows go there and the statement gives none. */
async function runStatement(
  statement: Statement,
  defaultFormat: string,
  context: StatementContext,
): Promise<Output | undefined> {
  const { format } = statement;
  const outfile = context.run.client ? undefined : statement.outfile;
  if (outfile) refuseIfReadonly('insert', context);
  if (outfile) guardPath(outfile.path, 'WRITE', context);
  const output = await dispatch(
    statement.kind === 'query' ? withProperties(statement, { format: format ?? defaultFormat }) : statement,
    context,
  );
  if (!outfile || !output) return output;
  // A table is for a terminal, and a file that nobody said more of is for programs.
  await writeFile(
    { ...outfile, format, defaultFormat: defaultFormat.startsWith('Pretty') ? 'TabSeparated' : defaultFormat },
    output,
    context,
  );
  return undefined;
}
