import { MergeTreeError } from '@mt/bytes';
import type { InputWindow } from '../input/window.js';
import { countLines, LINE_FEED } from './cells.js';
import { type Dialect, measureWholeRows } from './dialect.js';
import type { TextFailure } from './splitter.js';

const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
const SPACE = 0x20;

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
  async discardPreamble(): Promise<void> {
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

  /** Reads like `events.csv, line 7, column price: Cannot parse 'x' as UInt8`. */
  error({ name, message, line, column }: TextFailure): MergeTreeError {
    const place = `${this.#name}, line ${this.lineCount + line + 1}${column === undefined ? '' : `, column ${column}`}`;
    return new MergeTreeError(name, `${place}: ${message}`);
  }
}
