import { MergeTreeError } from '@mt/bytes';
import type { InputWindow } from '../input/window.js';
import { countLines, LINE_FEED } from './cells.js';
import { type Dialect, measureWholeRows } from './dialect.js';
import type { TextFailure } from './splitter.js';

const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
const SPACE = 0x20;
const SEMICOLON = 0x3b;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;

export interface TextChunk {
  /** Whole rows, in the heap. The view is valid until the next chunk is asked for. */
  readonly text: Uint8Array;
  readonly isLast: boolean;
  /** Whether the text ends inside the array that holds the rows. */
  readonly isUnclosed: boolean;
}

/** A window on text that knows where rows end, and on which line it is. */
export class TextInput {
  readonly window: InputWindow;
  readonly dialect: Dialect;
  /** The lines before the first one that is still to be reported on. */
  lineCount = 0;
  readonly #name: string;

  constructor(window: InputWindow, dialect: Dialect, name: string) {
    this.window = window;
    this.dialect = dialect;
    this.#name = name;
  }

  /** Moves past bytes that hold no data. */
  discard(sizeBytes: number): void {
    this.lineCount += countLines(this.window.bytes.subarray(0, sizeBytes));
    this.window.skip(sizeBytes);
  }

  /** Moves past a byte-order mark, and the lines that the dialect says to skip. */
  async #discardPreamble(): Promise<void> {
    const { window } = this;
    await window.fill(BYTE_ORDER_MARK.length);
    if (BYTE_ORDER_MARK.every((byte, index) => window.bytes[index] === byte)) window.skip(BYTE_ORDER_MARK.length);
    while (this.lineCount < this.dialect.skippedLineCount && !(await window.isAtEnd()))
      this.discard(window.bytes.indexOf(LINE_FEED) + 1 || window.length);
  }

  async discardWhiteSpace(): Promise<void> {
    while (!(await this.window.isAtEnd()) && this.window.bytes[0] <= SPACE) {
      const first = this.window.bytes.findIndex((byte) => byte > SPACE);
      this.discard(first < 0 ? this.window.length : first);
    }
  }

  /** A view of the next whole rows, about `sizeBytes` of them, which stay in the window. The last need not be whole. */
  async peekRows(sizeBytes: number): Promise<{ text: Uint8Array; isLast: boolean }> {
    const { window } = this;
    for (let wanted = sizeBytes; ; wanted *= 2) {
      await window.fill(wanted + 1);
      if (window.length <= wanted) return { text: window.bytes, isLast: true };
      const wholeBytes = measureWholeRows(window.bytes.subarray(0, wanted), this.dialect);
      if (wholeBytes > 0) return { text: window.bytes.subarray(0, wholeBytes), isLast: false };
    }
  }

  /** The rest of the text. Objects may all stand in one array, whose brackets are left out. */
  async *chunks(sizeBytes: number): AsyncGenerator<TextChunk> {
    const isArray = this.dialect.family === 'JSON' && (await this.#opensArray());
    for (;;) {
      const { text: rows, isLast } = await this.peekRows(sizeBytes);
      const end = isArray && isLast ? rows.findLastIndex((byte) => byte > SPACE && byte !== SEMICOLON) : -1;
      const isClosed = rows[end] === CLOSE_BRACKET;
      yield { text: isClosed ? rows.subarray(0, end) : rows, isLast, isUnclosed: isArray && isLast && !isClosed };
      if (isLast) return;
      this.window.skip(rows.length);
    }
  }

  async #opensArray(): Promise<boolean> {
    await this.discardWhiteSpace();
    const opens = this.window.bytes[0] === OPEN_BRACKET;
    if (opens) this.discard(1);
    return opens;
  }

  /** Runs what reads the lines before the rows, and gives its errors their place. */
  async readHead<Result>(read: (input: TextInput) => Promise<Result> | Result): Promise<Result> {
    await this.#discardPreamble();
    try {
      return await read(this);
    } catch (error) {
      throw error instanceof MergeTreeError ? this.error({ name: error.name, message: error.message, line: 0 }) : error;
    }
  }

  /** Reads like `events.csv, line 7, column price: Cannot parse 'x' as UInt8`. */
  error({ name, message, line, column }: TextFailure): MergeTreeError {
    const place = `${this.#name}, line ${this.lineCount + line + 1}${column === undefined ? '' : `, column ${column}`}`;
    return new MergeTreeError(name, `${place}: ${message}`);
  }
}
