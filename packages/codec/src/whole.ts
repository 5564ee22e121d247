import { bytesFile, concatBytes, requireBytes } from '@mt/bytes';
import { Arena, withArena } from '@mt/kernels';
import type { CodecOptions, Encoder } from './codec.js';
import { parseCodec } from './declaration.js';
import { FrameReader } from './frame-reader.js';
import { type FrameSizes, FrameWriter } from './frame-writer.js';

/** Encodes bytes as a run of frames. `codec` is an encoder, or text such as `ZSTD(3)`. No bytes give no frames. */
export async function compress(
  bytes: Uint8Array,
  codec: Encoder | string = 'LZ4',
  options: CodecOptions & Pick<FrameSizes, 'maxFrameBytes'> = {},
): Promise<Uint8Array> {
  requireBytes(bytes, 'The data to compress');
  const encoder = typeof codec === 'string' ? parseCodec(codec, options) : codec;
  await encoder.load?.(Math.min(bytes.length, options.maxFrameBytes ?? bytes.length));
  const frames: Uint8Array[] = [];
  withArena((arena) => {
    const writer = new FrameWriter(encoder, (frame) => frames.push(frame.slice()), arena, options);
    writer.write(bytes);
    writer.endFrame();
  });
  return concatBytes(frames);
}

/** Verifies and decodes a run of frames. `file` names them in errors. */
export async function decompress(
  frames: Uint8Array,
  options: CodecOptions & { readonly file?: string } = {},
): Promise<Uint8Array> {
  const reader = new FrameReader(bytesFile(frames, options.file ?? 'compressed data'), options);
  const begin = { frameOffset: 0, innerOffset: 0 };
  const end = { frameOffset: frames.length, innerOffset: 0 };
  const arena = new Arena();
  try {
    return reader.decode(await reader.fetch({ begin, end, limitBytes: frames.length }, arena), arena).slice();
  } finally {
    reader.close();
    arena.release();
  }
}
