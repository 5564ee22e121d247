import { MergeTreeError } from './errors.js';

const MAX_VARINT_BYTES = 10;

/** Reads little-endian values in turn. Reading past the end raises CANNOT_READ_ALL_DATA. */
export class ByteReader {
  readonly source: Uint8Array;
  offset: number;
  readonly #view: DataView;

  constructor(source: Uint8Array, offset = 0) {
    this.source = source;
    this.offset = offset;
    this.#view = new DataView(source.buffer, source.byteOffset, source.byteLength);
  }

  get remaining(): number {
    return this.source.length - this.offset;
  }

  /** Moves past `count` bytes, and gives the offset at which they start. */
  skip(count: number): number {
    if (!(count >= 0 && count <= this.remaining)) {
      const message = `Data ends early: expected ${count} bytes at byte ${this.offset}, found ${this.remaining}`;
      throw new MergeTreeError('CANNOT_READ_ALL_DATA', message);
    }
    this.offset += count;
    return this.offset - count;
  }

  uint8(): number {
    return this.source[this.skip(1)];
  }

  uint16(): number {
    return this.#view.getUint16(this.skip(2), true);
  }

  uint32(): number {
    return this.#view.getUint32(this.skip(4), true);
  }

  int32(): number {
    return this.#view.getInt32(this.skip(4), true);
  }

  uint64(): bigint {
    return this.#view.getBigUint64(this.skip(8), true);
  }

  /** A u64 that counts something, as a number. One past 2^53 loses digits, but stays too large to pass any check. */
  size64(): number {
    return this.uint32() + this.uint32() * 2 ** 32;
  }

  float32(): number {
    return this.#view.getFloat32(this.skip(4), true);
  }

  float64(): number {
    return this.#view.getFloat64(this.skip(8), true);
  }

  /** Unsigned LEB128, exact up to 2^53. */
  varint(): number {
    let value = 0;
    for (let index = 0, weight = 1; index < MAX_VARINT_BYTES; index++, weight *= 128) {
      const byte = this.uint8();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new MergeTreeError('INCORRECT_DATA', `The varint before byte ${this.offset} is longer than 64 bits`);
  }

  /** A view of the source, not a copy. */
  bytes(count: number): Uint8Array {
    return this.source.subarray(this.skip(count), this.offset);
  }

  /** A varint length, then that many bytes, as a view. */
  string(): Uint8Array {
    return this.bytes(this.varint());
  }
}
