import { MergeTreeError } from '@mt/bytes';
import { type Arena, HeapBuffer, isInHeap, withArena } from '@mt/kernels';
import type { Encoder } from './codec.js';
import { encodeFrame, type Position } from './frame.js';
import { MAX_STAGE_BYTES } from './stage.js';

/** ClickHouse's `min_compress_block_size` and `max_compress_block_size`, in decoded bytes. */
export interface FrameSizes {
  /** A frame ends at a mark once it holds this much. The default is 64 KiB. */
  readonly minFrameBytes?: number;
  /** A frame ends on reaching this size, even in the middle of a value. The default is 1 MiB. */
  readonly maxFrameBytes?: number;
}

const DEFAULT_MIN_FRAME_BYTES = 65536;
const DEFAULT_MAX_FRAME_BYTES = 1048576;

/** Takes each frame, and the bytes that it holds. Both are valid only during the call. */
export type FrameSink = (frame: Uint8Array, decoded: Uint8Array) => void;

/** Cuts a stream into frames where ClickHouse would. It lives as long as its arena; its encoders must be loaded. */
export class FrameWriter {
  readonly #sink: FrameSink;
  readonly #waiting: HeapBuffer;
  readonly #minFrameBytes: number;
  readonly #maxFrameBytes: number;
  #encoder: Encoder;
  #writtenBytes = 0;

  constructor(encoder: Encoder, sink: FrameSink, arena: Arena, sizes: FrameSizes = {}) {
    this.#encoder = encoder;
    this.#sink = sink;
    this.#waiting = new HeapBuffer(arena);
    this.#minFrameBytes = sizes.minFrameBytes ?? DEFAULT_MIN_FRAME_BYTES;
    // Half of the limit on a frame leaves room for a codec that grows its input.
    this.#maxFrameBytes = Math.min(sizes.maxFrameBytes ?? DEFAULT_MAX_FRAME_BYTES, MAX_STAGE_BYTES / 2);
    if (!(Number.isInteger(this.#maxFrameBytes) && this.#maxFrameBytes > 0)) {
      throw new MergeTreeError(
        'BAD_ARGUMENTS',
        `maxFrameBytes must be a positive integer, found ${sizes.maxFrameBytes}`,
      );
    }
  }

  /** Where the next byte will be. */
  get position(): Position {
    return { frameOffset: this.#writtenBytes, innerOffset: this.#waiting.length };
  }

  write(bytes: Uint8Array): void {
    for (let taken = 0; taken < bytes.length; ) {
      const piece = bytes.subarray(taken, taken + this.#maxFrameBytes - this.#waiting.length);
      taken += piece.length;
      if (piece.length === this.#maxFrameBytes && isInHeap(piece)) {
        this.#emit(piece);
      } else {
        this.#waiting.append(piece);
        if (this.#waiting.length === this.#maxFrameBytes) this.endFrame();
      }
    }
  }

  /** Starts a granule: ends the frame if it is large enough, and gives the position for the mark. */
  mark(): Position {
    if (this.#waiting.length >= this.#minFrameBytes) this.endFrame();
    return this.position;
  }

  /** Encodes what follows with another encoder, in a new frame if that is a different one. */
  useEncoder(encoder: Encoder): void {
    if (encoder !== this.#encoder) this.endFrame();
    this.#encoder = encoder;
  }

  /** Ends the frame, unless it is empty. Call it after the last write. */
  endFrame(): void {
    if (this.#waiting.length > 0) this.#emit(this.#waiting.view(Uint8Array));
    this.#waiting.length = 0;
  }

  #emit(decoded: Uint8Array): void {
    withArena((arena) => {
      const frame = encodeFrame(decoded, this.#encoder, arena);
      this.#writtenBytes += frame.length;
      this.#sink(frame, decoded);
    });
  }
}
