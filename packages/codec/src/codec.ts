/** What a codec needs to know of the values in a stream. A data type of `@mt/columns` is one. */
export interface ValueType {
  readonly kind: string;
  readonly name: string;
  /** Bytes in one value, if that is fixed. */
  readonly width?: number;
  readonly signed?: boolean;
}

/**
 * A compression method: one name in `CODEC(…)`, and one method byte in a frame. It keeps no state between frames.
 *
 * The arrays that it is given lie in the heap of `@mt/kernels`. It may read up to 64 bytes past the end of either,
 * and overwrite as many past the end of the target.
 */
export interface Codec {
  readonly name: string;
  readonly method: number;
  /**
   * A `general` codec compresses any bytes, and is the only kind applied to lengths and null maps. A `special` one
   * compresses values of certain types. A `transform` only prepares values for the next codec.
   */
  readonly role: 'general' | 'special' | 'transform';
  /** Raises an error if the arguments, given as SQL text, or the type do not suit. */
  encoder(args: readonly string[], type?: ValueType): Encoder;
  /** Awaited before `decode`. It returns nothing once there is nothing to wait for. */
  load?(): Promise<void> | undefined;
  /** Fills exactly `target`, and says whether the payload was valid for that. */
  decode(payload: Uint8Array, target: Uint8Array): boolean;
}

/** A codec with its arguments settled, or a chain of them. */
export interface Encoder {
  /** As ClickHouse stores it, such as `Delta(4), ZSTD(1)`. */
  readonly description: string;
  readonly method: number;
  /** Awaited before `encode` is given up to `sourceBytes` at once. */
  load?(sourceBytes: number): Promise<unknown> | undefined;
  /** The most that `encode` can write. */
  maxEncodedBytes(sourceBytes: number): number;
  /** Gives the number of bytes written. */
  encode(source: Uint8Array, target: Uint8Array): number;
}

export interface CodecOptions {
  /** Codecs to add. One with the name or method byte of a built-in codec takes its place. */
  readonly codecs?: readonly Codec[];
}
