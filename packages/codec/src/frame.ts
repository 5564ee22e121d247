// One compressed frame; a .bin file is a run of them.
//    0  u128  checksum   CityHash128 v1.0.2 of the rest of the frame
//   16  …     stage      the method, both sizes and the payload: see stage.ts
// Defined by ClickHouse in src/Compression/CompressionInfo.h.
import { CorruptDataError, type ErrorName, toHex, withContext } from '@mt/bytes';
import { type Arena, cityHash128 } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Codec, CodecOptions, Encoder } from './codec.js';
import { lz4 } from './codecs/lz4.js';
import {
  codecsOf,
  decodedBytesOf,
  decodeStage,
  encodeStage,
  MAX_STAGE_BYTES,
  maxStageBytes,
  STAGE_HEADER_BYTES,
  stageBytesOf,
} from './stage.js';

export const CHECKSUM_BYTES = 16;

/** A place in a file of frames: the file offset of a frame, then an offset into its decoded bytes. */
export interface Position {
  readonly frameOffset: number;
  readonly innerOffset: number;
}

/** A frame whose checksum has been verified. */
export interface Frame {
  readonly file: string;
  readonly offsetBytes: number;
  /** The file offset of the next frame. */
  readonly endBytes: number;
  readonly decodedBytes: number;
  readonly stage: Uint8Array;
  readonly codecs: readonly Codec[];
}

/** Encodes heap bytes as one frame. */
export function encodeFrame(source: Uint8Array, encoder: Encoder, arena: Arena): Uint8Array {
  const frame = arena.array(Uint8Array, CHECKSUM_BYTES + maxStageBytes(encoder, source.length));
  const stage = encodeStage(encoder, source, frame.subarray(CHECKSUM_BYTES));
  kernels.cityHash128(stage.byteOffset, stage.length, frame.byteOffset);
  return frame.subarray(0, CHECKSUM_BYTES + stage.length);
}

/** Verifies the frame at the start of `bytes`, which lie in the heap and were read from `file` at `offsetBytes`. */
export function verifyFrame(bytes: Uint8Array, file: string, offsetBytes: number, options: CodecOptions): Frame {
  const damage = (name: ErrorName, what: string, expected: string, found: number | string): Error =>
    new CorruptDataError({ file, offsetBytes, what, expected, found: `${found}` }, name);
  if (bytes.length < CHECKSUM_BYTES + STAGE_HEADER_BYTES) {
    throw damage('CANNOT_READ_ALL_DATA', 'frame header', `${CHECKSUM_BYTES + STAGE_HEADER_BYTES} bytes`, bytes.length);
  }
  const rest = bytes.subarray(CHECKSUM_BYTES);
  const stageBytes = stageBytesOf(rest);
  if (stageBytes < STAGE_HEADER_BYTES || stageBytes > rest.length) {
    throw damage('CORRUPTED_DATA', 'frame size', `${STAGE_HEADER_BYTES} to ${rest.length}`, stageBytes);
  }
  const stage = rest.subarray(0, stageBytes);
  if (!kernels.cityHash128Matches(stage.byteOffset, stageBytes, bytes.byteOffset)) {
    const stored = toHex(bytes.subarray(0, CHECKSUM_BYTES));
    throw damage('CHECKSUM_DOESNT_MATCH', 'frame checksum', stored, toHex(cityHash128(stage)));
  }
  const decodedBytes = decodedBytesOf(stage);
  if (decodedBytes > MAX_STAGE_BYTES) {
    throw damage('TOO_LARGE_SIZE_COMPRESSED', 'decoded size of a frame', `at most ${MAX_STAGE_BYTES}`, decodedBytes);
  }
  try {
    const endBytes = offsetBytes + CHECKSUM_BYTES + stageBytes;
    return { file, offsetBytes, endBytes, decodedBytes, stage, codecs: codecsOf(stage, options) };
  } catch (error) {
    throw withContext(error, `${file} at byte ${offsetBytes}`);
  }
}

/** Loads what these frames' codecs need. It gives nothing if they are ready, as they are after their first use. */
export function loadCodecs(frames: readonly Frame[]): Promise<unknown> | undefined {
  const loading: Promise<void>[] = [];
  for (const frame of frames) {
    for (const codec of frame.codecs) {
      const pending = codec.load?.();
      if (pending) loading.push(pending);
    }
  }
  return loading.length > 0 ? Promise.all(loading) : undefined;
}

/** Fills `target`, a heap array of the frame's decoded size. It may overwrite the 64 bytes that follow. */
export function decodeFrame(frame: Frame, target: Uint8Array): void {
  if (decodeStage(frame.stage, frame.codecs, target)) return;
  const what = `${frame.codecs.map(({ name }) => name).join(', ') || 'chain'} payload`;
  const expected = `an encoding of ${target.length} bytes`;
  const damage = { file: frame.file, offsetBytes: frame.offsetBytes, what, expected, found: 'something else' };
  throw new CorruptDataError(damage, 'CANNOT_DECOMPRESS');
}

const isPlainLz4 = ({ stage, codecs }: Frame): boolean => stage[0] === lz4.method && codecs[0] === lz4;

/** Fills `target` with two frames at once, if there is a quicker way than one after the other and both are sound. */
function decodePair(first: Frame, second: Frame, target: Uint8Array): boolean {
  if (!isPlainLz4(first) || !isPlainLz4(second)) return false;
  const outcome = kernels.lz4DecodePair(
    first.stage.byteOffset + STAGE_HEADER_BYTES,
    first.stage.length - STAGE_HEADER_BYTES,
    second.stage.byteOffset + STAGE_HEADER_BYTES,
    second.stage.length - STAGE_HEADER_BYTES,
    target.byteOffset,
    first.decodedBytes,
    second.decodedBytes,
  );
  return outcome === 1;
}

/** `decodeFrame` for frames whose bytes go end to end. */
export function decodeFrames(frames: readonly Frame[], target: Uint8Array): void {
  for (let index = 0, filled = 0; index < frames.length; index++) {
    const frame = frames[index];
    const rest = target.subarray(filled);
    filled += frame.decodedBytes;
    if (index + 1 < frames.length && decodePair(frame, frames[index + 1], rest)) filled += frames[++index].decodedBytes;
    else decodeFrame(frame, rest.subarray(0, frame.decodedBytes));
  }
}
