import { encodeUtf8, MergeTreeError, notSupported } from '@mt/bytes';
import type { ByteSource } from '@mt/formats';
import { parseExpression, parseStatement, type TableName } from '@mt/sql';
import type { Activity } from './activity.js';
import { blocksFromFormat } from './insert/from-format.js';
import { blocksFromJavaScript, type Rows } from './insert/from-javascript.js';
import { insertBlocks } from './insert/insert.js';
import { insertedFields, openTarget } from './insert/target.js';
import type { Instance } from './instance.js';
import { BlockStream } from './result/block-stream.js';
import { type Result, StatementResult } from './result/result.js';
import { QUERY_SETTINGS } from './settings/query-settings.js';
import { changeSettings, type SettingValues } from './settings/settings.js';
import { newSessionState, type SessionState, StatementContext } from './statement-context.js';
import { dispatch, refuseIfReadonly } from './statements/dispatch.js';
import { contextOfQuery } from './statements/select.js';

/** Text or bytes, whole or as a stream. */
export type Bytes = string | Uint8Array | Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

interface StatementOptions {
  /** For this statement only, under ClickHouse's names. */
  readonly settings?: SettingValues;
  readonly signal?: AbortSignal;
}

export interface QueryOptions extends StatementOptions {
  /** The values of `{name:Type}`. */
  readonly params?: Readonly<Record<string, unknown>>;
  /** For `bytes`, `text` and `stream`, unless the statement has a FORMAT clause. */
  readonly format?: string;
  /** The rows of an `INSERT … FORMAT name` that has none in its text. */
  readonly input?: Bytes;
}

export interface InsertOptions extends StatementOptions {
  /** Says that the rows are text or bytes in this format. */
  readonly format?: string;
}

function byteSource(bytes: Bytes): ByteSource {
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for await (const chunk of typeof bytes === 'string' || bytes instanceof Uint8Array ? [bytes] : bytes) {
      if (typeof chunk !== 'string' && !(chunk instanceof Uint8Array))
        throw new MergeTreeError('INCORRECT_DATA', 'With a format, the rows must be text or bytes');
      yield typeof chunk === 'string' ? encodeUtf8(chunk) : chunk;
    }
  }
  return { kind: 'stream', name: 'the input', chunks: chunks() };
}

/** `table` or `database.table`, with backquotes where SQL would need them. Any other text is one table's name. */
function parseTableName(text: string): TableName {
  const node = /^(\w+|`[^`]+`)(\.(\w+|`[^`]+`))?$/.test(text) && !/^\d/.test(text) ? parseExpression(text) : undefined;
  if (node?.kind !== 'identifier') return { name: text };
  return node.parts.length > 1 ? { database: node.parts[0], name: node.parts[1] } : { name: node.parts[0] };
}

/** A handle with its own SET, USE and temporary tables. */
export class Session {
  readonly #instance: Instance;
  readonly #activity: Activity;
  readonly #state: SessionState = newSessionState('default');

  constructor(instance: Instance, activity: Activity) {
    this.#instance = instance;
    this.#activity = activity;
  }

  /** Runs one statement. It resolves once a write is durable; a query that fails may also reject while it is read. */
  query(sql: string, options: QueryOptions = {}): Promise<Result> {
    return this.#activity.track(() => this.#query(sql, options));
  }

  /** Adds all the rows, durably, or none. They are objects or blocks, or with a `format` text or bytes. */
  insert(table: string, rows: Rows | Bytes, options: InsertOptions = {}): Promise<void> {
    return this.#activity.track(async () => {
      const context = this.#context(undefined, options);
      const target = await openTarget(await context.entry(parseTableName(table)), context);
      refuseIfReadonly('insert', context);
      const fields = insertedFields(target.columns);
      const { format } = options;
      const blocks = format
        ? blocksFromFormat(byteSource(rows as Bytes), format, fields, context)
        : blocksFromJavaScript((typeof rows === 'object' && rows ? rows : [rows]) as Rows, fields, context.timeZone);
      await insertBlocks(target, blocks, context);
    });
  }

  #context(text: string | undefined, { settings = {}, signal, params, input }: QueryOptions): StatementContext {
    const instance = this.#instance;
    const counts = { rowsRead: 0, granulesRead: 0, granulesTotal: 0 };
    const source = input === undefined ? undefined : byteSource(input);
    const run = {
      instance,
      session: this.#state,
      text,
      signal,
      parameters: { ...this.#state.parameters, ...params },
      input: source,
      startTimeMs: instance.now(),
      counts,
    };
    const context = new StatementContext(run, changeSettings(QUERY_SETTINGS, this.#state.settings, settings));
    context.checkCancelled();
    return context;
  }

  async #query(sql: string, options: QueryOptions): Promise<Result> {
    const parameters = { ...this.#state.parameters, ...options.params };
    const identifierParameter = (name: string): string | undefined =>
      Object.hasOwn(parameters, name) ? String(parameters[name]) : undefined;
    const statement = parseStatement(sql, { identifierParameter });
    if (statement.outfile) throw notSupported('INTO OUTFILE');
    const outer = this.#context(sql, options).withSettings(statement.settings);
    const context = statement.kind === 'query' ? contextOfQuery(statement.query, outer) : outer;
    const { settings, timeZone } = context;
    const format = this.#instance.formats.forWriting(statement.format ?? options.format ?? 'TabSeparated');
    const output = await dispatch(statement, context);
    const blocks: BlockStream = new BlockStream(output?.blocks ?? [], () => letGo());
    const letGo = this.#activity.hold(blocks);
    await blocks.readAhead();
    const makeWriter = output && (() => format.writer(output.fields, { settings, timeZone }));
    return new StatementResult({
      fields: output?.fields ?? [],
      statistics: context.run.counts,
      blocks,
      timeZone,
      makeWriter,
      trailer: output?.trailer,
    });
  }
}
