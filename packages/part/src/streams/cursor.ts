import { ByteReader, CorruptDataError } from '@mt/bytes';

/** Reads decoded bytes of a stream, which lie in the heap, and knows where they came from. */
export class Cursor extends ByteReader {
  readonly file: string;
  /** The file offset of the frame in which the bytes begin. */
  readonly frameOffset: number;

  constructor(bytes: Uint8Array, file: string, frameOffset: number) {
    super(bytes);
    this.file = file;
    this.frameOffset = frameOffset;
  }

  /** The heap address of the next byte. */
  get address(): number {
    return this.source.byteOffset + this.offset;
  }

  override skip(count: number): number {
    this.require(count);
    return super.skip(count);
  }

  /** Call this before allocating by a count that the stream has yet to bear out. */
  require(count: number): void {
    if (!(count <= this.remaining)) throw this.damage('decoded data ends early', `${count} more bytes`, this.remaining);
  }

  requireEnd(): void {
    if (this.remaining > 0) throw this.damage('decoded data between marks', `${this.offset} bytes`, this.source.length);
  }

  damage(what: string, expected: string, found: string | number): CorruptDataError {
    return new CorruptDataError({ file: this.file, offsetBytes: this.frameOffset, what, expected, found: `${found}` });
  }
}
