// One query, from its packet to the end of its answer.
//   client: Query, its tables, an empty block     server: a block of no rows with the columns; rows; Totals; Extremes;
//                                                         ProfileInfo; an empty block. Progress may come at any time
//   or, for an INSERT with no rows in its text:   server: TableColumns, a block of no rows with the columns
//   client: rows, an empty block
import { yieldIfDue } from '@mt/bytes';
import type { Encoder } from '@mt/codec';
import { type Block, blocksWithin, type Field, flatBlockBytes, parseType } from '@mt/columns';
import type { Progress, Result, RowsRequest, Session } from '@mt/database';
import { MAX_TABLES_BYTES } from '../limits.js';
import { QUERY_KINDS, type Query } from '../protocol/client-packets.js';
import { checkedCount } from '../protocol/fields.js';
import { frameEncoder } from '../protocol/frames.js';
import { SINCE } from '../protocol/revisions.js';
import type { Services } from '../services.js';
import { statementIn } from '../statements.js';
import { type Channel, unexpected } from './channel.js';
import { type Attachments, settingsIn, statementOf } from './request.js';
import { checkMergeable } from './shard-query.js';
import { describeColumns } from './table-columns.js';

const MAX_BLOCK_BYTES = 2 ** 24;

const PROFILE_EVENT_TYPES = {
  host_name: 'String',
  current_time: 'DateTime',
  thread_id: 'UInt64',
  type: "Enum8('increment' = 1, 'gauge' = 2)",
  name: 'String',
  value: 'Int64',
};

const signatureOf = (fields: readonly Field[]): string =>
  JSON.stringify(fields.map(({ name, type }) => [name, type.name]));

export class Exchange {
  readonly #channel: Channel;
  readonly #services: Services;
  readonly #query: Query;
  readonly #controller: AbortController;
  #encoder: Encoder | undefined;
  #reported: Progress | undefined;
  #takesRows = false;
  #isOver = false;
  /** Why the client's side ended the query, if it did: by a Cancel, or by what could not be read. */
  #interruption: { readonly error?: unknown } | undefined;

  constructor(channel: Channel, services: Services, query: Query, controller: AbortController) {
    this.#channel = channel;
    this.#services = services;
    this.#query = query;
    this.#controller = controller;
  }

  async run(session: Session): Promise<void> {
    const settings = settingsIn(this.#query);
    const attachments = await this.#prepare(session, settings).catch((error) => this.#channel.fail(error));
    if (!attachments) return;
    try {
      this.#watch();
      await this.#services.admission.run(this.#controller, () => this.#answer(session, attachments));
    } catch (error) {
      if (this.#interruption?.error) throw this.#interruption.error;
      // To a client, a query that it has cancelled just ends. A write that ended so would pass for done.
      if (!this.#interruption || statementIn(this.#query.sql)?.kind !== 'query') throw error;
    } finally {
      this.#isOver = true;
    }
  }

  /** Takes what follows the query. It gives nothing if the client has cancelled meanwhile. */
  async #prepare(session: Session, settings: Record<string, string>): Promise<Attachments | undefined> {
    const { codec } = this.#channel;
    const { requestBytes } = this.#services.limits;
    if (this.#query.isCompressed)
      this.#encoder = await frameEncoder(settings.network_compression_method, settings.network_zstd_compression_level);
    codec.useForBlocks({ timeZone: session.timeZone, encoder: this.#encoder });
    const forRows = codec.allowance;
    codec.allowance = {
      what: 'The data of the external tables',
      maxBytes: Math.min(MAX_TABLES_BYTES, requestBytes),
      usedBytes: 0,
    };
    const tables = new Map<string, { fields: readonly Field[]; pieces: Block[] }>();
    const scalars: typeof tables = new Map();
    for (;;) {
      const packet = await this.#channel.take();
      if (packet.kind === 'cancel') return undefined;
      if (packet.kind !== 'data' && packet.kind !== 'scalar') throw unexpected(packet, 'data');
      if (packet.fields.length === 0) break;
      const all = packet.kind === 'data' ? tables : scalars;
      const name = packet.table || '_data';
      const table = all.get(name) ?? { fields: packet.fields, pieces: [] };
      if (signatureOf(table.fields) !== signatureOf(packet.fields))
        throw unexpected(packet, `the same columns in each block of ${name}`);
      table.pieces.push(...packet.pieces);
      checkedCount(all.set(name, table).size, 'tables');
    }
    codec.allowance = forRows;
    return { tables, scalars };
  }

  /** Looks at the client's next packet, and leaves it for whoever takes it. */
  #watch(): void {
    const interrupt = (error?: unknown): void => {
      if (this.#isOver) return;
      this.#interruption = { error };
      this.#controller.abort();
    };
    this.#channel.peek().then(({ kind }) => kind === 'cancel' && interrupt(), interrupt);
  }

  async #answer(session: Session, attachments: Attachments): Promise<void> {
    const { sql, names, options } = statementOf(this.#query, attachments, this.#services.limits, session.timeZone);
    await using result = await session.query(sql, {
      ...options,
      signal: this.#controller.signal,
      client: { rows: (request) => this.#rows(request) },
      // Old clients take no Progress while they send rows.
      onProgress: (progress) => this.#takesRows || this.#report(progress),
    });
    const fields = result.fields.map((field, index) => ({ ...field, name: names?.[index] ?? field.name }));
    if (names) checkMergeable(fields);
    if (fields.length > 0) await this.#sendResult(result, fields);
    if (!this.#takesRows || this.#channel.codec.revision >= SINCE.progressAfterInsert) this.#report(result.statistics);
    if (fields.length > 0) this.#sendBlock('data', []);
    if (this.#takesRows) this.#acknowledgeRows();
  }

  async #sendResult(result: Result, fields: readonly Field[]): Promise<void> {
    const channel = this.#channel;
    channel.codec.useForBlocks({ timeZone: result.timeZone, settings: result.settings, encoder: this.#encoder });
    this.#sendBlock('data', fields);
    let blockCount = 0;
    let sizeBytes = 0;
    for await (const block of result.blocks())
      for (const piece of block.rowCount > 0 ? blocksWithin(block, MAX_BLOCK_BYTES) : []) {
        this.#sendBlock('data', fields, piece);
        blockCount++;
        sizeBytes += flatBlockBytes(piece);
        await channel.drain();
        await yieldIfDue();
      }
    const { totals, extremes, rowsBeforeLimit } = result.trailer();
    if (totals) this.#sendBlock('totals', fields, totals);
    if (extremes) this.#sendBlock('extremes', fields, extremes);
    const limit = {
      hasLimit: rowsBeforeLimit !== undefined,
      rowsBeforeLimit: rowsBeforeLimit ?? 0,
      isCalculated: true,
    };
    channel.send({ kind: 'profileInfo', rowCount: result.rowCount, blockCount, sizeBytes, ...limit });
  }

  async *#rows({ fields, definitions, timeZone, settings }: RowsRequest): AsyncGenerator<Block> {
    const channel = this.#channel;
    this.#takesRows = true;
    channel.codec.useForBlocks({ timeZone, settings, encoder: this.#encoder });
    if (definitions.length > 0 && channel.codec.revision >= SINCE.tableColumns)
      channel.send({ kind: 'tableColumns', table: '', description: describeColumns(definitions) });
    this.#sendBlock('data', fields);
    for (;;) {
      const packet = await channel.expect();
      // The statement may have failed during the wait, and the packet is then not its own.
      if (this.#isOver || packet.kind === 'cancel') throw this.#controller.signal.reason ?? unexpected(packet, 'none');
      if (packet.kind !== 'data') return channel.fail(unexpected(packet, 'the rows of the INSERT'));
      channel.advance();
      if (packet.fields.length === 0) return this.#watch();
      this.#acknowledgeRows();
      yield* packet.pieces;
      this.#watch();
    }
  }

  /** Some clients wait for ProfileEvents after each block that they send. There are no events to tell of. */
  #acknowledgeRows(): void {
    if (this.#query.queryKind !== QUERY_KINDS.initial || this.#channel.codec.revision < SINCE.profileEventsInInsert)
      return;
    const fields = Object.entries(PROFILE_EVENT_TYPES).map(([name, type]) => ({ name, type: parseType(type) }));
    this.#channel.sendIfRoom({ kind: 'profileEvents', table: '', fields, pieces: [] });
  }

  #sendBlock(kind: 'data' | 'totals' | 'extremes', fields: readonly Field[], block?: Block): void {
    this.#channel.send({ kind, table: '', fields, pieces: block ? [block] : [] });
  }

  #report(progress: Progress): void {
    const added = (count: Exclude<keyof Progress, 'share'>): number => progress[count] - (this.#reported?.[count] ?? 0);
    const isSent =
      !this.#isOver &&
      this.#channel.sendIfRoom({
        kind: 'progress',
        rowsRead: added('rowsRead'),
        bytesRead: added('bytesRead'),
        rowsToRead: added('rowsToRead'),
        rowsWritten: added('rowsWritten'),
        bytesWritten: added('bytesWritten'),
        elapsedNanoseconds: Math.round(added('elapsedMs') * 1e6),
      });
    if (isSent) this.#reported = progress;
  }
}
