import { borrowMemory, claimArray, concatBytes, decodeUtf8, yieldIfDue } from '@mt/bytes';
import { type Block, boxedBytes, type Field, flatBlockBytes } from '@mt/columns';
import { outletOf, withOutlet } from '@mt/columns/internal';
import type { Format, FormatWriter } from '@mt/formats';
import type { StatementContext } from '../context/statement-context.js';
import type { Output, Trailer } from '../interfaces/output.js';
import type { Monitor, Progress } from '../monitor/monitor.js';
import { encodeOutput, slicesOf } from '../output/encode.js';
import { appendRows } from '../output/rows.js';
import type { SettingValues } from '../settings/settings.js';
import type { BlockStream } from './block-stream.js';

export interface Statistics extends Progress {
  /** What the indexes left to be read, and of how many. */
  readonly granulesRead: number;
  readonly granulesTotal: number;
}

export interface RowOptions {
  /** Give every String as a Uint8Array. Otherwise only those that are not UTF-8 are. */
  readonly stringsAsBytes?: boolean;
}

/** What a statement gave. Read it in one of these ways; a large result streams, and can be read only once. */
export interface Result extends AsyncDisposable {
  /** Empty for a statement with no output. */
  readonly fields: readonly Field[];
  /** What the statement has done so far. */
  readonly statistics: Statistics;
  /** What it has guessed about its files, and which fields and rows it has skipped. */
  readonly notices: readonly string[];
  /** The format of `bytes`, `text`, `stream` and `chunks`. */
  readonly format: Pick<Format, 'name' | 'contentType'>;
  /** That of the times whose type names none. */
  readonly timeZone: string;
  /** Those under which the statement runs. */
  readonly settings: SettingValues;
  /** How many rows have been read so far. */
  readonly rowCount: number;
  /** Whether its rows come as things happen, as those of WATCH do, so that each should be passed on at once. */
  readonly isLive: boolean;
  /** An object for each row. */
  rows<Row = Record<string, unknown>>(options?: RowOptions): Promise<Row[]>;
  /** Once the rows are read: the row of WITH TOTALS, and the two of the setting `extremes`. */
  totals<Row = Record<string, unknown>>(options?: RowOptions): Row | undefined;
  extremes<Row = Record<string, unknown>>(options?: RowOptions): { min: Row; max: Row } | undefined;
  /** Typed columns, a block at a time. They are yours to keep. */
  blocks(): AsyncIterable<Block>;
  /** Once they are read: the totals and the extremes as blocks, and how many rows came before a LIMIT. */
  trailer(): Trailer;
  /** The rows in the statement's format, which is TabSeparated unless one was named. */
  bytes(): Promise<Uint8Array>;
  text(): Promise<string>;
  stream(): ReadableStream<Uint8Array>;
  chunks(): AsyncGenerator<Uint8Array>;
  /** After `chunks` has failed: the bytes that end its output with an error, if the format has a way to. */
  failure(message: string): Uint8Array | undefined;
  /** Stops the query. Reading to the end does so too. */
  close(): Promise<void>;
}

export interface ResultParts {
  /** Absent for a statement that has none. Its rows come through `blocks` below. */
  readonly output: Output | undefined;
  readonly blocks: BlockStream;
  readonly format: Format & Required<Pick<Format, 'writer'>>;
  readonly context: StatementContext;
  readonly monitor: Monitor;
}

const VALUES_PER_TURN = 2 ** 17;

// A result that is dropped unread must not hold its query's threads and parts for ever.
const abandoned = new FinalizationRegistry<BlockStream>((blocks) => void blocks.close().catch(() => {}));

export class StatementResult implements Result {
  readonly fields: readonly Field[];
  readonly notices: readonly string[];
  rowCount = 0;
  readonly #parts: ResultParts;
  #writer: FormatWriter | undefined;

  constructor(parts: ResultParts) {
    this.fields = parts.output?.fields ?? [];
    this.notices = parts.monitor.notices;
    this.#parts = parts;
    if (parts.blocks.isRunning) abandoned.register(this, parts.blocks);
  }

  get statistics(): Statistics {
    const { monitor, context } = this.#parts;
    const { granulesRead, granulesTotal } = context.run.counts;
    return { ...monitor.progress, granulesRead, granulesTotal };
  }

  get format(): Format {
    return this.#parts.format;
  }

  get timeZone(): string {
    return this.#parts.context.timeZone;
  }

  get settings(): SettingValues {
    return this.#parts.context.settings;
  }

  get isLive(): boolean {
    return this.#parts.output?.isLive ?? false;
  }

  get isRunning(): boolean {
    return this.#parts.blocks.isRunning;
  }

  async rows<Row>(options: RowOptions = {}): Promise<Row[]> {
    const rows: Record<string, unknown>[] = [];
    for await (const block of this.blocks()) {
      for (const slice of slicesOf(block, Math.ceil(VALUES_PER_TURN / block.columns.length))) {
        borrowMemory(
          slice.columns.reduce((total, column) => total + boxedBytes(column, 0, slice.rowCount), flatBlockBytes(slice)),
        );
        appendRows(rows, slice, { ...options, timeZone: this.timeZone });
        await yieldIfDue();
      }
    }
    return rows as Row[];
  }

  totals<Row>(options?: RowOptions): Row | undefined {
    return this.#summaryRows<Row>('totals', options)[0];
  }

  extremes<Row>(options?: RowOptions): { min: Row; max: Row } | undefined {
    const [min, max] = this.#summaryRows<Row>('extremes', options);
    return min ? { min, max } : undefined;
  }

  trailer(): Trailer {
    return this.#parts.output?.trailer?.() ?? {};
  }

  async *blocks(): AsyncGenerator<Block> {
    try {
      this.rowCount = 0;
      for await (const block of this.#parts.blocks.read()) {
        this.rowCount += block.rowCount;
        yield block;
      }
    } finally {
      // This also keeps the result from being collected while it is being read.
      await this.close();
    }
  }

  async bytes(): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of this.chunks()) chunks.push(chunk);
    claimArray(chunks.reduce((total, { length }) => total + length, 0));
    return concatBytes(chunks);
  }

  async text(): Promise<string> {
    return decodeUtf8(await this.bytes());
  }

  stream(): ReadableStream<Uint8Array> {
    const chunks = this.chunks();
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

  async *chunks(): AsyncGenerator<Uint8Array> {
    const { output, format, context, monitor } = this.#parts;
    try {
      if (!output) return;
      this.#writer = await format.writer(output.fields, context);
      yield* encodeOutput(
        this.#writer,
        { ...output, blocks: withOutlet(this.blocks(), outletOf(output.blocks)) },
        monitor,
      );
    } finally {
      await this.close();
    }
  }

  failure(message: string): Uint8Array | undefined {
    return this.#writer?.fail?.(message);
  }

  #summaryRows<Row>(kind: 'totals' | 'extremes', options?: RowOptions): Row[] {
    const block = this.trailer()[kind];
    const rows: Record<string, unknown>[] = [];
    if (block) appendRows(rows, { ...block, fields: this.fields }, { ...options, timeZone: this.timeZone });
    return rows as Row[];
  }
}
