import { concatBytes, decodeUtf8 } from '@mt/bytes';
import { type Block, type Field, javaScriptExporter, valueReader } from '@mt/columns';
import type { FormatWriter } from '@mt/formats';
import type { ReadCounts } from '../statement-context.js';
import type { Trailer } from '../statements/output.js';
import type { BlockStream } from './block-stream.js';

export interface RowOptions {
  /** Give every String as a Uint8Array. Otherwise only those that are not UTF-8 are. */
  readonly stringsAsBytes?: boolean;
}

/** What a statement gave. Read it in one of these ways; a large result streams, and can be read only once. */
export interface Result extends AsyncDisposable {
  /** Empty for a statement with no output. */
  readonly fields: readonly Field[];
  /** What the statement has read so far, after its indexes had their say. */
  readonly statistics: Readonly<ReadCounts>;
  /** An object for each row. */
  rows<Row = Record<string, unknown>>(options?: RowOptions): Promise<Row[]>;
  /** Typed columns, a block at a time. They are yours to keep. */
  blocks(): AsyncIterable<Block>;
  /** The rows in the statement's format, which is TabSeparated unless one was named. */
  bytes(): Promise<Uint8Array>;
  text(): Promise<string>;
  stream(): ReadableStream<Uint8Array>;
  /** Stops the query. Reading to the end does so too. */
  close(): Promise<void>;
}

export interface ResultParts {
  readonly fields: readonly Field[];
  readonly statistics: ReadCounts;
  readonly blocks: BlockStream;
  readonly timeZone: string;
  /** Absent for a statement with no output. */
  readonly makeWriter?: () => FormatWriter | Promise<FormatWriter>;
  readonly trailer?: () => Trailer;
}

function appendRows(
  rows: Record<string, unknown>[],
  { fields, columns, rowCount }: Block,
  options: RowOptions & { timeZone: string },
): void {
  const first = rows.length;
  // Copies of one object share its shape, and have even a column named __proto__ as their own.
  const template = Object.fromEntries(fields.map(({ name }) => [name, null]));
  for (let row = 0; row < rowCount; row++) rows.push({ ...template });
  for (const [index, { name, type }] of fields.entries()) {
    const [read, convert] = [valueReader(columns[index], type), javaScriptExporter(type, options)];
    for (let row = 0; row < rowCount; row++) rows[first + row][name] = convert(read(row));
  }
}

// A result that is dropped unread must not hold its query's threads and parts for ever.
const abandoned = new FinalizationRegistry<BlockStream>((blocks) => void blocks.close().catch(() => {}));

export class StatementResult implements Result {
  readonly fields: readonly Field[];
  readonly statistics: Readonly<ReadCounts>;
  readonly #parts: ResultParts;

  constructor(parts: ResultParts) {
    this.fields = parts.fields;
    this.statistics = parts.statistics;
    this.#parts = parts;
    if (parts.blocks.isRunning) abandoned.register(this, parts.blocks);
  }

  async rows<Row>(options: RowOptions = {}): Promise<Row[]> {
    const rows: Record<string, unknown>[] = [];
    for await (const block of this.blocks()) appendRows(rows, block, { ...options, timeZone: this.#parts.timeZone });
    return rows as Row[];
  }

  async *blocks(): AsyncGenerator<Block> {
    try {
      yield* this.#parts.blocks.read();
    } finally {
      // This also keeps the result from being collected while it is being read.
      await this.close();
    }
  }

  async bytes(): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.#chunks()) chunks.push(chunk);
    return concatBytes(chunks);
  }

  async text(): Promise<string> {
    return decodeUtf8(await this.bytes());
  }

  stream(): ReadableStream<Uint8Array> {
    const chunks = this.#chunks();
    return new ReadableStream({
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => {
        await chunks.return(undefined);
        await this.close();
      },
    });
  }

  close(): Promise<void> {
    return this.#parts.blocks.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async *#chunks(): AsyncGenerator<Uint8Array> {
    const writer = await this.#parts.makeWriter?.();
    if (!writer) return;
    const unlessEmpty = (bytes: Uint8Array): Uint8Array[] => (bytes.length > 0 ? [bytes] : []);
    yield* unlessEmpty(writer.start());
    for await (const block of this.blocks()) yield* unlessEmpty(writer.write(block));
    const { totals, extremes, rowsBeforeLimit } = this.#parts.trailer?.() ?? {};
    if (totals && writer.totals) yield writer.totals(totals);
    if (extremes && writer.extremes) yield writer.extremes(extremes);
    yield* unlessEmpty(writer.finish({ rowsBeforeLimit }));
  }
}
