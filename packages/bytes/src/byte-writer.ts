import { encodeUtf8 } from './text.js';

/** Appends little-endian values to a buffer that grows as needed. */
export class ByteWriter {
  /** The number of bytes written. Lower it to take some back. */
  length = 0;
  #buffer: Uint8Array;
  #view: DataView;

  constructor(capacity = 64) {
    this.#buffer = new Uint8Array(capacity);
    this.#view = new DataView(this.#buffer.buffer);
  }

  /** The whole buffer, for filling what `extend` added. A later write may replace it. */
  get buffer(): Uint8Array {
    return this.#buffer;
  }

  /** Adds `count` bytes of unspecified content, and gives the offset at which they start. */
  extend(count: number): number {
    const start = this.length;
    if (start + count > this.#buffer.length) {
      const grown = new Uint8Array(Math.max(start + count, this.#buffer.length * 2));
      grown.set(this.written());
      this.#buffer = grown;
      this.#view = new DataView(grown.buffer);
    }
    this.length += count;
    return start;
  }

  uint8(value: number): void {
    const offset = this.extend(1);
    this.#buffer[offset] = value;
  }

  uint16(value: number): void {
    const offset = this.extend(2);
    this.#view.setUint16(offset, value, true);
  }

  /** Negative values wrap, so this writes an i32 too. */
  uint32(value: number): void {
    const offset = this.extend(4);
    this.#view.setUint32(offset, value, true);
  }

  uint64(value: bigint | number): void {
    const offset = this.extend(8);
    this.#view.setBigUint64(offset, BigInt(value), true);
  }

  float32(value: number): void {
    const offset = this.extend(4);
    this.#view.setFloat32(offset, value, true);
  }

  float64(value: number): void {
    const offset = this.extend(8);
    this.#view.setFloat64(offset, value, true);
  }

  /** Unsigned LEB128. */
  varint(value: number): void {
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 128)) this.uint8((rest % 128) | 0x80);
    this.uint8(rest);
  }

  bytes(bytes: Uint8Array): void {
    const offset = this.extend(bytes.length);
    this.#buffer.set(bytes, offset);
  }

  /** A varint length, then the bytes. */
  string(value: Uint8Array | string): void {
    const bytes = typeof value === 'string' ? encodeUtf8(value) : value;
    this.varint(bytes.length);
    this.bytes(bytes);
  }

  /** Text whose characters are all below U+0100, a byte each. */
  latin1(text: string): void {
    const offset = this.extend(text.length);
    for (let index = 0; index < text.length; index++) this.#buffer[offset + index] = text.charCodeAt(index);
  }

  /** A view of all that was written. */
  written(): Uint8Array {
    return this.#buffer.subarray(0, this.length);
  }
}
