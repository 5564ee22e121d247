import { ByteReader, concatBytes, MergeTreeError } from '@mt/bytes';

const NOTHING = new Uint8Array();

/** It is no Error, as it is routine and a stack trace is dear. */
class Shortage {
  readonly neededBytes: number;

  constructor(neededBytes: number) {
    this.neededBytes = neededBytes;
  }
}

class PartialReader extends ByteReader {
  override skip(count: number): number {
    if (count > this.remaining) throw new Shortage(this.offset + count);
    return super.skip(count);
  }
}

/**
 * Bytes that arrive from a peer. It never waits for more than it is sure to need, since the peer may be waiting for an
 * answer, and its memory grows only as bytes arrive, whatever size they claim.
 */
export class Input {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #held: Uint8Array = NOTHING;

  constructor(chunks: AsyncIterable<Uint8Array>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  async isAtEnd(): Promise<boolean> {
    while (this.#held.length === 0) {
      const { done, value } = await this.#chunks.next();
      if (done) return true;
      // The slices of a Buffer are views, where those of a Uint8Array are copies.
      this.#held = new Uint8Array(value.buffer, value.byteOffset, value.length);
    }
    return false;
  }

  /** At least one byte. */
  async takeSome(maxBytes = Infinity): Promise<Uint8Array> {
    if (await this.isAtEnd()) throw new MergeTreeError('ATTEMPT_TO_READ_AFTER_EOF', 'The data ends early');
    const taken = this.#held.subarray(0, maxBytes);
    this.#held = this.#held.subarray(taken.length);
    return taken;
  }

  async peek(sizeBytes: number): Promise<Uint8Array> {
    await this.#fill(sizeBytes);
    return this.#held.subarray(0, sizeBytes);
  }

  async take(sizeBytes: number): Promise<Uint8Array> {
    const taken = await this.peek(sizeBytes);
    this.#held = this.#held.subarray(sizeBytes);
    return taken;
  }

  async uint32(): Promise<number> {
    return new ByteReader(await this.take(4)).uint32();
  }

  putBack(bytes: Uint8Array): void {
    if (bytes.length > 0) this.#held = this.#held.length > 0 ? concatBytes([bytes, this.#held]) : bytes;
  }

  /** Moves past whatever `read` takes, running it again when it has run out of bytes and more have come. */
  async parse<Result>(what: string, maxBytes: number, read: (reader: ByteReader) => Result): Promise<Result> {
    for (;;) {
      const reader = new PartialReader(this.#held.subarray(0, maxBytes));
      try {
        const result = read(reader);
        this.#held = this.#held.subarray(reader.offset);
        return result;
      } catch (error) {
        if (!(error instanceof Shortage)) throw error;
        if (error.neededBytes > maxBytes)
          throw new MergeTreeError('LIMIT_EXCEEDED', `${what} is larger than ${maxBytes} bytes`);
        await this.#fill(error.neededBytes);
      }
    }
  }

  async #fill(sizeBytes: number): Promise<void> {
    if (this.#held.length >= sizeBytes) return;
    const pieces: Uint8Array[] = [];
    for (let size = 0; size < sizeBytes; size += pieces[pieces.length - 1].length) pieces.push(await this.takeSome());
    this.#held = pieces.length > 1 ? concatBytes(pieces) : pieces[0];
  }
}
