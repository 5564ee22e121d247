// Compression on the wire: the checksummed frames of a part's files (see @mt/codec), one after another.
import { ByteReader, type ByteWriter, MergeTreeError } from '@mt/bytes';
import { decompress, type Encoder, FrameWriter, parseCodec } from '@mt/codec';
import { withArena } from '@mt/kernels';
import type { Input } from './input.js';

const CHECKSUM_BYTES = 16;
const HEADER_BYTES = 9;
const WRITTEN_FRAME_BYTES = 2 ** 20;
/** ClickHouse writes 1 MiB. The Go clients put up to 128 MiB of a block in one frame. */
const MAX_FRAME_BYTES = 2 ** 27;
/** By method byte: how many decoded bytes one byte of a frame can stand for. */
const MAX_EXPANSIONS = new Map([
  [0x02, 1],
  [0x82, 255],
  [0x90, Infinity],
]);

/** The decoded bytes of the next frame. */
export async function readFrame(input: Input): Promise<Uint8Array> {
  const header = new ByteReader(await input.peek(CHECKSUM_BYTES + HEADER_BYTES), CHECKSUM_BYTES);
  const method = header.uint8();
  const sizeBytes = header.uint32();
  const decodedBytes = header.uint32();
  const maxExpansion = MAX_EXPANSIONS.get(method);
  if (!maxExpansion)
    throw new MergeTreeError(
      'UNKNOWN_COMPRESSION_METHOD',
      `A compressed frame must be of LZ4, ZSTD or NONE, and this one has the method 0x${method.toString(16)}`,
    );
  if (Math.max(sizeBytes, decodedBytes) > MAX_FRAME_BYTES)
    throw new MergeTreeError('TOO_LARGE_SIZE_COMPRESSED', `A compressed frame is larger than ${MAX_FRAME_BYTES} bytes`);
  if (sizeBytes < HEADER_BYTES || decodedBytes > sizeBytes * maxExpansion)
    throw new MergeTreeError('CANNOT_DECOMPRESS', `A frame of ${sizeBytes} bytes cannot hold ${decodedBytes}`);
  return decompress(await input.take(CHECKSUM_BYTES + sizeBytes), { file: 'a compressed frame' });
}

export async function* readFrames(input: Input): AsyncGenerator<Uint8Array> {
  while (!(await input.isAtEnd())) yield await readFrame(input);
}

/** `method` is a value of the setting `network_compression_method`. */
export async function frameEncoder(method = 'LZ4', zstdLevel = '1'): Promise<Encoder> {
  const name = method.toUpperCase();
  if (!['LZ4', 'LZ4HC', 'ZSTD', 'NONE'].includes(name))
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `network_compression_method takes LZ4, LZ4HC, ZSTD or NONE, not ${method}`,
    );
  const encoder = parseCodec(name === 'ZSTD' ? `ZSTD(${Number(zstdLevel)})` : name);
  await encoder.load?.(WRITTEN_FRAME_BYTES);
  return encoder;
}

export function writeFrames(writer: ByteWriter, bytes: Uint8Array, encoder: Encoder): void {
  withArena((arena) => {
    const frames = new FrameWriter(encoder, (frame) => writer.bytes(frame), arena, {
      maxFrameBytes: WRITTEN_FRAME_BYTES,
    });
    frames.write(bytes);
    frames.endFrame();
  });
}
