import { ByteReader } from '@mt/bytes';
import type { Arena, TypedArray, TypedArrayClass } from '@mt/kernels';
import { heapView } from '@mt/kernels/internal';

/** Reads bytes of a stream, which lie in the heap. Whoever knows where they came from words the errors. */
export abstract class StreamCursor extends ByteReader {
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
    if (!(count <= this.remaining)) throw this.endsEarly(`${count} more bytes`, count);
  }

  /** The next bytes as a typed array: a view of them, if they are aligned. */
  array(arrayClass: TypedArrayClass, sizeBytes: number, arena: Arena): TypedArray {
    const bytes = this.bytes(sizeBytes);
    const aligned = bytes.byteOffset % arrayClass.BYTES_PER_ELEMENT === 0 ? bytes : arena.copy(bytes);
    return heapView(arrayClass, aligned.byteOffset, sizeBytes / arrayClass.BYTES_PER_ELEMENT);
  }

  /** What to throw when the bytes run out. `neededBytes` counts from the cursor, where it is known. */
  abstract endsEarly(expected: string, neededBytes?: number): unknown;

  /** What to throw when they make no sense. */
  abstract damage(what: string, expected: string, found: string | number): Error;

  /** Names the bytes in an error. */
  abstract readonly file: string;
}
