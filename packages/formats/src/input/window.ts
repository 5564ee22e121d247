import { ByteReader, concatBytes, MergeTreeError } from '@mt/bytes';
import { Arena, HeapBuffer } from '@mt/kernels';
import { heap, heapView } from '@mt/kernels/internal';
import type { ByteSource } from '../format.js';
import { checkedChunk, requireRoomFor } from './source.js';

const READ_AHEAD_BYTES = 256 * 1024;
const MAX_READ_BYTES = 2 ** 24;
/** The window grows by doubling, and its bytes are then sent, parsed and handed on. */
const WINDOW_COPIES = 6;
/** No row, value or piece of a column may be larger. It keeps every offset within 31 bits. */
const MAX_WINDOW_BYTES = 2 ** 30;

/** The next bytes of a source, held in the heap so that kernels can read them. */
export class InputWindow {
  /** Where the window starts in the source. */
  offsetBytes = 0;
  /** Whether the source has nothing beyond the window. */
  isLast = false;
  readonly #source: ByteSource;
  readonly #mayPause: boolean;
  readonly #arena = new Arena();
  readonly #buffer = new HeapBuffer(this.#arena);
  #start = 0;
  #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array> | undefined;
  #restOfChunk: Uint8Array = new Uint8Array();

  /** With `mayPause`, the source is a peer that may send no more until it has an answer, so nothing is read on a guess. */
  constructor(source: ByteSource, { mayPause = false } = {}) {
    this.#source = source;
    this.#mayPause = mayPause;
  }

  get length(): number {
    return this.#buffer.length - this.#start;
  }

  /** A view that is valid until the window is next filled. */
  get bytes(): Uint8Array {
    return heapView(Uint8Array, this.#buffer.address + this.#start, this.length);
  }

  skip(sizeBytes: number): void {
    this.#start += sizeBytes;
    this.offsetBytes += sizeBytes;
  }

  /** Widens the window to at least `sizeBytes`, or to the end of the source. Memory grows only as bytes arrive. */
  async fill(sizeBytes: number): Promise<void> {
    if (this.length >= sizeBytes || this.isLast) return;
    const { address, length } = this.#buffer;
    heap().bytes.copyWithin(address, address + this.#start, address + length);
    this.#buffer.length -= this.#start;
    this.#start = 0;
    while (this.length < sizeBytes && !this.isLast) {
      if (this.length >= MAX_WINDOW_BYTES)
        throw new MergeTreeError('INCORRECT_DATA', `The data at byte ${this.offsetBytes} does not end within 1 GiB`);
      requireRoomFor(this.#source, this.length, WINDOW_COPIES);
      const wantedBytes = Math.min(sizeBytes, MAX_WINDOW_BYTES) - this.length;
      await this.#readUpTo(Math.min(Math.max(wantedBytes, READ_AHEAD_BYTES), MAX_READ_BYTES));
    }
  }

  /** Doubles the window, for something that did not end within it. */
  widen(minBytes = 0): Promise<void> {
    return this.fill(Math.max(minBytes, this.length * (this.#mayPause ? 1 : 2) + 1));
  }

  /** A copy of what has been taken from a stream and not moved past. */
  unread(): Uint8Array {
    return concatBytes([this.bytes.slice(), this.#restOfChunk]);
  }

  async isAtEnd(): Promise<boolean> {
    await this.fill(1);
    return this.length === 0;
  }

  /** Moves past exactly `sizeBytes`, and gives a view of them. */
  async take(sizeBytes: number): Promise<Uint8Array> {
    await this.fill(sizeBytes);
    if (this.length < sizeBytes) throw this.endsEarly(`${sizeBytes} bytes`);
    const bytes = this.bytes.subarray(0, sizeBytes);
    this.skip(sizeBytes);
    return bytes;
  }

  /** Moves past whatever `read` takes, running it again on a wider window if it runs out of bytes. */
  async parse<Result>(read: (reader: ByteReader) => Result): Promise<Result> {
    for (; ; await this.widen()) {
      const reader = new ByteReader(this.bytes);
      try {
        const result = read(reader);
        this.skip(reader.offset);
        return result;
      } catch (error) {
        if (!isEndOfData(error)) throw error;
        if (this.isLast) throw this.endsEarly('more');
      }
    }
  }

  endsEarly(expected: string): MergeTreeError {
    const message = `Data ends early: expected ${expected} at byte ${this.offsetBytes}, found ${this.length} bytes`;
    return new MergeTreeError('CANNOT_READ_ALL_DATA', message);
  }

  async close(): Promise<void> {
    this.#arena.release();
    if (!this.isLast) await this.#chunks?.return?.();
  }

  async #readUpTo(sizeBytes: number): Promise<void> {
    const source = this.#source;
    if (source.kind === 'file') {
      const position = this.offsetBytes + this.length;
      const size = Math.min(sizeBytes, source.file.sizeBytes - position);
      await source.file.read(heapView(Uint8Array, this.#buffer.extend(size), size), position);
      this.isLast = position + size === source.file.sizeBytes;
      return;
    }
    if (this.#restOfChunk.length === 0) {
      const { chunks } = source;
      this.#chunks ??= Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
      const next = await this.#chunks.next();
      if (next.done) this.isLast = true;
      else this.#restOfChunk = checkedChunk(next.value, source);
    }
    this.#buffer.append(this.#restOfChunk.subarray(0, sizeBytes));
    this.#restOfChunk = this.#restOfChunk.subarray(sizeBytes);
  }
}

export function isEndOfData(error: unknown): boolean {
  return error instanceof MergeTreeError && error.name === 'CANNOT_READ_ALL_DATA';
}

/** The blocks that `read` gives from a window on the source, which is closed however the reading ends. */
export async function* withWindow<Item>(
  source: ByteSource,
  read: (input: InputWindow) => AsyncIterable<Item>,
): AsyncGenerator<Item> {
  const input = new InputWindow(source);
  try {
    yield* read(input);
  } finally {
    await input.close();
  }
}

export async function usingWindow<Result>(
  source: ByteSource,
  use: (input: InputWindow) => Promise<Result>,
): Promise<Result> {
  const input = new InputWindow(source);
  try {
    return await use(input);
  } finally {
    await input.close();
  }
}
