import { assert, CorruptDataError, type ReadableFile } from '@mt/bytes';
import { Arena, HeapBuffer } from '@mt/kernels';
import type { CodecOptions } from './codec.js';
import { decodeFrame, decodeFrames, type Frame, loadCodecs, type Position, verifyFrame } from './frame.js';

/** The decoded bytes from `begin` up to `end`. */
export interface FrameRange {
  readonly begin: Position;
  readonly end: Position;
  /** A file offset at or after the end of the last frame needed, such as that of a later mark. */
  readonly limitBytes: number;
}

/** The frames of a range, read and verified. It serves only to be given to `decode`. */
export interface FetchedFrames {
  readonly range: FrameRange;
}

interface Fetched extends FetchedFrames {
  /** The frame at the start of the range, if it was not read because it is already decoded. */
  readonly kept: Frame | undefined;
  readonly frames: readonly Frame[];
}

/** Some of a frame's decoded bytes. */
interface Piece {
  readonly frame: Frame;
  readonly from: number;
  readonly to: number;
}

/**
 * Reads ranges of a file of frames in two steps: `fetch`, which may wait, and `decode`, which does not. Several
 * ranges may be fetched at once, if they ascend and are then decoded in the same order.
 *
 * A frame that a range covers whole is decoded straight into the result. Any other is decoded aside and kept, so
 * reading consecutive ranges decodes each frame once.
 */
export class FrameReader {
  readonly #file: ReadableFile;
  readonly #options: CodecOptions;
  readonly #arena = new Arena();
  #keptFrame: Frame | undefined;
  #keptBytes: HeapBuffer | undefined;

  constructor(file: ReadableFile, options: CodecOptions = {}) {
    this.#file = file;
    this.#options = options;
  }

  /** Reads a range's frames into `scratch`, which must last until they are decoded. A local file gives no promise. */
  fetch(range: FrameRange, scratch: Arena): FetchedFrames | Promise<FetchedFrames> {
    const { begin, end } = range;
    const order = end.frameOffset - begin.frameOffset || end.innerOffset - begin.innerOffset;
    const limitBytes = end.innerOffset === 0 ? end.frameOffset : range.limitBytes;
    if (order < 0 || limitBytes > this.#file.sizeBytes)
      throw this.#misplaced(end, 'a position after the start, within the file');
    if (order === 0) return { range, kept: undefined, frames: [] } as Fetched;

    // Decoding this range may displace a later frame, so those that are fetched with it must not count on that.
    if (this.#keptFrame && begin.frameOffset < this.#keptFrame.offsetBytes) this.#keptFrame = undefined;
    const kept = this.#keptFrame?.offsetBytes === begin.frameOffset ? this.#keptFrame : undefined;
    const startBytes = kept?.endBytes ?? begin.frameOffset;
    const bytes = scratch.array(Uint8Array, Math.max(0, limitBytes - startBytes));
    const verify = (): FetchedFrames | Promise<FetchedFrames> => {
      const fetched = { range, kept, frames: this.#verify(bytes, startBytes, end) };
      return loadCodecs(fetched.frames)?.then(() => fetched) ?? fetched;
    };
    const needsFrames = end.frameOffset >= startBytes && bytes.length > 0;
    const reading = needsFrames ? this.#file.read(bytes, startBytes) : undefined;
    return reading ? reading.then(verify) : verify();
  }

  /** Gives the bytes of a fetched range, in `arena`. */
  decode(fetched: FetchedFrames, arena: Arena): Uint8Array {
    const { range, kept, frames } = fetched as Fetched;
    assert(!kept || kept === this.#keptFrame, 'ranges are decoded in the order in which they were fetched');
    const all = kept ? [kept, ...frames] : frames;
    if (all.length === 0) return arena.array(Uint8Array, 0);
    // Only the first and the last frame can be needed in part.
    const head = this.#pieceOf(all[0], range);
    const tail = this.#pieceOf(all[all.length - 1], range);
    let sizeBytes = tail.to - tail.frame.decodedBytes - head.from;
    for (const frame of all) sizeBytes += frame.decodedBytes;
    const first = this.#isAside(head) ? 1 : 0;
    const whole = all.slice(first, all.length > 1 && this.#isAside(tail) ? -1 : undefined);
    const endsInPart = first + whole.length < all.length;
    // Frames decode faster in pairs, so a last one that makes up a pair is decoded in place, past the result's end.
    const pairsTail = endsInPart && whole.length % 2 === 1;
    const room = arena.array(Uint8Array, sizeBytes + (pairsTail ? tail.frame.decodedBytes - tail.to : 0));
    if (first > 0) this.#copy(head, room, 0);
    decodeFrames(pairsTail ? all.slice(first) : whole, room.subarray(first > 0 ? head.to - head.from : 0));
    if (pairsTail) this.#keep(tail.frame, (kept) => kept.set(room.subarray(sizeBytes - tail.to)));
    else if (endsInPart) this.#copy(tail, room, sizeBytes - tail.to);
    return room.subarray(0, sizeBytes);
  }

  /** Frees the kept frame. The file stays open. */
  close(): void {
    this.#keptFrame = undefined;
    this.#keptBytes = undefined;
    this.#arena.release();
  }

  #verify(bytes: Uint8Array, startBytes: number, end: Position): Frame[] {
    const frames: Frame[] = [];
    let offset = startBytes;
    while (offset < end.frameOffset || (offset === end.frameOffset && end.innerOffset > 0)) {
      const frame = verifyFrame(bytes.subarray(offset - startBytes), this.#file.location, offset, this.#options);
      frames.push(frame);
      offset = frame.endBytes;
    }
    const lastOffset = frames.at(-1)?.offsetBytes ?? this.#keptFrame?.offsetBytes;
    if (end.frameOffset !== (end.innerOffset > 0 ? lastOffset : offset))
      throw this.#misplaced(end, 'the start of a frame');
    return frames;
  }

  #pieceOf(frame: Frame, { begin, end }: FrameRange): Piece {
    const from = frame.offsetBytes === begin.frameOffset ? begin.innerOffset : 0;
    const to = frame.offsetBytes === end.frameOffset ? end.innerOffset : frame.decodedBytes;
    if (from > to || to > frame.decodedBytes) {
      throw this.#misplaced(from > to ? begin : end, `an offset within the frame's ${frame.decodedBytes} bytes`);
    }
    return { frame, from, to };
  }

  #isAside({ frame, from, to }: Piece): boolean {
    return frame.offsetBytes === this.#keptFrame?.offsetBytes || to - from < frame.decodedBytes;
  }

  #copy({ frame, from, to }: Piece, target: Uint8Array, offset: number): void {
    if (to > from) target.set(this.#keep(frame, (kept) => decodeFrame(frame, kept)).subarray(from, to), offset);
  }

  #keep(frame: Frame, fill: (kept: Uint8Array) => void): Uint8Array {
    this.#keptBytes ??= new HeapBuffer(this.#arena, frame.decodedBytes);
    if (frame.offsetBytes !== this.#keptFrame?.offsetBytes) {
      this.#keptFrame = undefined;
      this.#keptBytes.length = 0;
      this.#keptBytes.extend(frame.decodedBytes);
      fill(this.#keptBytes.view(Uint8Array));
      this.#keptFrame = frame;
    }
    return this.#keptBytes.view(Uint8Array);
  }

  #misplaced({ frameOffset, innerOffset }: Position, expected: string): CorruptDataError {
    const found = `(${frameOffset}, ${innerOffset})`;
    return new CorruptDataError({ file: this.#file.location, offsetBytes: frameOffset, what: 'mark', expected, found });
  }
}
