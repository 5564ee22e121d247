import { CorruptDataError } from '@mt/bytes';
import { StreamCursor } from '@mt/columns/internal';

/** Reads decoded bytes of a stream, which lie in the heap, and knows where they came from. */
export class Cursor extends StreamCursor {
  readonly file: string;
  /** The file offset of the frame in which the bytes begin. */
  readonly frameOffset: number;

  constructor(bytes: Uint8Array, file: string, frameOffset: number) {
    super(bytes);
    this.file = file;
    this.frameOffset = frameOffset;
  }

  requireEnd(): void {
    if (this.remaining > 0) throw this.damage('decoded data between marks', `${this.offset} bytes`, this.source.length);
  }

  endsEarly(expected: string): CorruptDataError {
    return this.damage('decoded data ends early', expected, `${this.remaining} bytes`);
  }

  damage(what: string, expected: string, found: string | number): CorruptDataError {
    return new CorruptDataError({ file: this.file, offsetBytes: this.frameOffset, what, expected, found: `${found}` });
  }
}
