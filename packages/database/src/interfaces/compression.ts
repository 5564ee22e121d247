export interface Compression {
  readonly name: string;
  /** The endings of file names, which SQL also takes as names of the method. */
  readonly endings: readonly string[];
  readonly magic?: readonly number[];
  /** Whether two outputs, one after the other, are read as one. */
  readonly isAppendable?: boolean;
  compress(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array>;
  /** `place` is for error messages. */
  decompress(chunks: AsyncIterable<Uint8Array>, place: string): AsyncGenerator<Uint8Array>;
}
