// A stage is what one codec makes of some bytes. A frame is a checksum and a stage. Integers are little-endian.
//   0  u8    method
//   1  u32   stageBytes, counting this header and the payload
//   5  u32   decodedBytes
//   9  …     payload
// A chain has the method 0x91. Its payload is a u8 count, the codecs' methods in order, and the last codec's stage.
// Each codec after the first encodes the whole stage of the one before.
import { withArena } from '@mt/kernels';
import { CHAIN_METHOD, codecOfMethod } from './built-in.js';
import type { Codec, CodecOptions, Encoder } from './codec.js';

export const STAGE_HEADER_BYTES = 9;
/** ClickHouse's own limit on either size of a frame. */
export const MAX_STAGE_BYTES = 2 ** 30;

function uint32At(bytes: Uint8Array, offset: number): number {
  return (bytes[offset] | (bytes[offset + 1] << 8) | (bytes[offset + 2] << 16) | (bytes[offset + 3] << 24)) >>> 0;
}

export function stageBytesOf(stage: Uint8Array): number {
  return uint32At(stage, 1);
}

export function decodedBytesOf(stage: Uint8Array): number {
  return uint32At(stage, 5);
}

/** Gives the part of `target` that was written. */
export function encodeStage(encoder: Encoder, source: Uint8Array, target: Uint8Array): Uint8Array {
  const stageBytes = STAGE_HEADER_BYTES + encoder.encode(source, target.subarray(STAGE_HEADER_BYTES));
  const header = new DataView(target.buffer, target.byteOffset, STAGE_HEADER_BYTES);
  header.setUint8(0, encoder.method);
  header.setUint32(1, stageBytes, true);
  header.setUint32(5, source.length, true);
  return target.subarray(0, stageBytes);
}

export function maxStageBytes(encoder: Encoder, sourceBytes: number): number {
  return STAGE_HEADER_BYTES + encoder.maxEncodedBytes(sourceBytes);
}

/** Applies several encoders in turn. */
export function chainEncoders(encoders: readonly Encoder[]): Encoder {
  if (encoders.length === 1) return encoders[0];
  const list = [encoders.length, ...encoders.map(({ method }) => method)];
  const maxBytesAfter = (count: number, sourceBytes: number): number =>
    encoders.slice(0, count).reduce((bytes, encoder) => maxStageBytes(encoder, bytes), sourceBytes);
  return {
    description: encoders.map(({ description }) => description).join(', '),
    method: CHAIN_METHOD,
    load: (sourceBytes) =>
      Promise.all(encoders.map((encoder, index) => encoder.load?.(maxBytesAfter(index, sourceBytes)))),
    maxEncodedBytes: (sourceBytes) => list.length + maxBytesAfter(encoders.length, sourceBytes),
    encode: (source, target) =>
      withArena((arena) => {
        target.set(list);
        let bytes = source;
        for (const [index, encoder] of encoders.entries()) {
          const isLast = index === encoders.length - 1;
          const room = isLast
            ? target.subarray(list.length)
            : arena.array(Uint8Array, maxStageBytes(encoder, bytes.length));
          bytes = encodeStage(encoder, bytes, room);
        }
        return list.length + bytes.length;
      }),
  };
}

/** The codecs that made a stage, in the order that they were applied. Raises an error for one that is missing. */
export function codecsOf(stage: Uint8Array, options: CodecOptions): Codec[] {
  if (stage[0] !== CHAIN_METHOD) return [codecOfMethod(stage[0], options)];
  const start = STAGE_HEADER_BYTES + 1;
  return Array.from(stage.subarray(start, start + stage[STAGE_HEADER_BYTES]), (method) =>
    codecOfMethod(method, options),
  );
}

function isStageOf(codec: Codec, stage: Uint8Array): boolean {
  const isWhole = stage.length >= STAGE_HEADER_BYTES && stageBytesOf(stage) === stage.length;
  return isWhole && stage[0] === codec.method && decodedBytesOf(stage) <= MAX_STAGE_BYTES;
}

/** Fills `target`, and says whether the stage was valid. `codecs` are those of `codecsOf`, loaded. */
export function decodeStage(stage: Uint8Array, codecs: readonly Codec[], target: Uint8Array): boolean {
  if (stage[0] !== CHAIN_METHOD) return codecs[0].decode(stage.subarray(STAGE_HEADER_BYTES), target);
  return withArena((arena) => {
    let inner = stage.subarray(STAGE_HEADER_BYTES + 1 + codecs.length);
    for (let index = codecs.length - 1; index >= 0; index--) {
      if (!isStageOf(codecs[index], inner)) return false;
      const decoded = index === 0 ? target : arena.array(Uint8Array, decodedBytesOf(inner));
      if (decoded.length !== decodedBytesOf(inner)) return false;
      if (!codecs[index].decode(inner.subarray(STAGE_HEADER_BYTES), decoded)) return false;
      inner = decoded;
    }
    return codecs.length > 0;
  });
}
