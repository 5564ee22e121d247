// Frames as they lie in a file, seen without decoding them.
import { CorruptDataError, type ReadableFile } from '@mt/bytes';
import { type FlippedBit, findFlippedBit, type Persistence } from '@mt/bytes/internal';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { CodecOptions } from './codec.js';
import { CHECKSUM_BYTES } from './frame.js';
import { codecsOf, decodedBytesOf, MAX_STAGE_BYTES, STAGE_HEADER_BYTES, stageBytesOf } from './stage.js';

const HEADER_BYTES = CHECKSUM_BYTES + STAGE_HEADER_BYTES;
// Enough for the list of methods that begins a chain's payload.
const PEEKED_BYTES = HEADER_BYTES + 256;
const SIZE_OFFSET = CHECKSUM_BYTES + 1;

/** What a frame says of itself. Its checksum has not been verified. */
export interface FrameHeader {
  readonly offsetBytes: number;
  /** The file offset of the next frame. */
  readonly endBytes: number;
  readonly decodedBytes: number;
  /** In the order that they were applied. A method that no codec has is shown as its byte. */
  readonly codecs: readonly string[];
}

async function peek(file: ReadableFile, offsetBytes: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(Math.max(0, Math.min(PEEKED_BYTES, file.sizeBytes - offsetBytes)));
  await file.read(bytes, offsetBytes);
  return bytes.subarray(CHECKSUM_BYTES);
}

function codecNames(stage: Uint8Array, options: CodecOptions): string[] {
  try {
    return codecsOf(stage, options).map(({ name }) => name);
  } catch {
    return [`0x${stage[0].toString(16)}`];
  }
}

export async function readFrameHeader(
  file: ReadableFile,
  offsetBytes: number,
  options: CodecOptions = {},
): Promise<FrameHeader> {
  const stage = await peek(file, offsetBytes);
  const stageBytes = stageBytesOf(stage);
  const room = file.sizeBytes - offsetBytes - CHECKSUM_BYTES;
  if (stageBytes < STAGE_HEADER_BYTES || stageBytes > room) {
    const expected = `${STAGE_HEADER_BYTES} to ${Math.max(room, 0)}`;
    throw new CorruptDataError({
      file: file.location,
      offsetBytes,
      what: 'frame size',
      expected,
      found: `${stageBytes}`,
    });
  }
  const endBytes = offsetBytes + CHECKSUM_BYTES + stageBytes;
  return { offsetBytes, endBytes, decodedBytes: decodedBytesOf(stage), codecs: codecNames(stage, options) };
}

/** Reads the frame as if it had this size, and lets `search` look at it. */
async function withFrame<Result>(
  file: ReadableFile,
  offsetBytes: number,
  stageBytes: number,
  search: (frame: Uint8Array, isSound: () => boolean) => Result | Promise<Result>,
): Promise<Result | undefined> {
  const room = Math.min(file.sizeBytes - offsetBytes - CHECKSUM_BYTES, MAX_STAGE_BYTES);
  if (stageBytes < STAGE_HEADER_BYTES || stageBytes > room) return undefined;
  const arena = new Arena();
  try {
    const frame = arena.array(Uint8Array, CHECKSUM_BYTES + stageBytes);
    await file.read(frame, offsetBytes);
    return await search(
      frame,
      () => kernels.cityHash128Matches(frame.byteOffset + CHECKSUM_BYTES, stageBytes, frame.byteOffset) !== 0,
    );
  } finally {
    arena.release();
  }
}

/**
 * Finds the one bit of a file whose flipping makes the frame at `offsetBytes` match its checksum, if there is one.
 * The time grows with the square of the frame's size: seconds for 64 KiB.
 */
export async function findFlippedBitOfFrame(
  file: ReadableFile,
  offsetBytes: number,
  goesOn?: Persistence,
): Promise<FlippedBit | undefined> {
  const statedBytes = stageBytesOf(await peek(file, offsetBytes));
  if (await withFrame(file, offsetBytes, statedBytes, (_, isSound) => isSound())) return undefined;
  // A flip in the size changes which bytes are hashed, so those bits are tried apart.
  for (let place = 0; place < 32; place++) {
    const byte = SIZE_OFFSET + (place >> 3);
    const bit = place & 7;
    const isFound = await withFrame(file, offsetBytes, (statedBytes ^ (1 << place)) >>> 0, (frame, isSound) => {
      frame[byte] ^= 1 << bit;
      return isSound();
    });
    if (isFound) return { offsetBytes: offsetBytes + byte, bit };
  }
  const found = await withFrame(file, offsetBytes, statedBytes, (frame, isSound) =>
    findFlippedBit(frame, isSound, goesOn),
  );
  return found && { offsetBytes: offsetBytes + found.offsetBytes, bit: found.bit };
}
