import type { Transform } from 'node:stream';
import { MergeTreeError } from '@mt/bytes';
import type { Compression } from '../interfaces/compression.js';

type Chunks = AsyncIterable<Uint8Array>;
/** It is handed `node:zlib`, which is loaded only when it is needed. */
type MakeTransform = (zlib: typeof import('node:zlib')) => Transform;

const STREAM_OPTIONS = { chunkSize: 256 * 1024 };

/** As in ClickHouse. */
const LEVEL = 3;

async function* through(chunks: Chunks, makeTransform: MakeTransform): AsyncGenerator<Uint8Array> {
  const { pipeline, Readable } = await import('node:stream');
  const transform = makeTransform(await import('node:zlib'));
  // A stream that is left early throws an error into its source, which must only be ended.
  async function* source(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) yield chunk;
  }
  for await (const piece of pipeline(Readable.from(source(), { objectMode: false }), transform, () => {}))
    yield new Uint8Array(piece.buffer, piece.byteOffset, piece.length);
}

function byZlib(name: string, compressor: MakeTransform, decompressor: MakeTransform) {
  return {
    name,
    compress: (chunks: Chunks) => through(chunks, compressor),
    async *decompress(chunks: Chunks, place: string): AsyncGenerator<Uint8Array> {
      try {
        yield* through(chunks, decompressor);
      } catch (cause) {
        const { code, message } = cause as NodeJS.ErrnoException;
        if (typeof code !== 'string' || !/^(Z_|ERR__ERROR)/.test(code)) throw cause;
        throw new MergeTreeError('CANNOT_DECOMPRESS', `${place}: The ${name} data is damaged: ${message}`, { cause });
      }
    },
  };
}

/** Those that Node has: gzip, deflate and Brotli. */
export const nodeCompressions: readonly Compression[] = [
  {
    ...byZlib(
      'gzip',
      (zlib) => zlib.createGzip({ ...STREAM_OPTIONS, level: LEVEL }),
      (zlib) => zlib.createGunzip(STREAM_OPTIONS),
    ),
    endings: ['gz', 'gzip'],
    magic: [0x1f, 0x8b],
    isAppendable: true,
  },

  {
    ...byZlib(
      'deflate',
      (zlib) => zlib.createDeflate({ ...STREAM_OPTIONS, level: LEVEL }),
      (zlib) => zlib.createInflate(STREAM_OPTIONS),
    ),
    endings: ['deflate'],
  },
  {
    ...byZlib(
      'br',
      (zlib) =>
        zlib.createBrotliCompress({ ...STREAM_OPTIONS, params: { [zlib.constants.BROTLI_PARAM_QUALITY]: LEVEL } }),
      (zlib) => zlib.createBrotliDecompress(STREAM_OPTIONS),
    ),
    endings: ['br', 'brotli'],
  },
];
