// Whole files and HTTP bodies in gzip, zstd, deflate or Brotli, as streams.
import type { Transform } from 'node:stream';
import { MergeTreeError } from '@mt/bytes';
import { compressZstd, decompressZstd } from './zstd.js';

type Chunks = AsyncIterable<Uint8Array>;
/** It is handed `node:zlib`, which is loaded only when it is needed. */
type MakeTransform = (zlib: typeof import('node:zlib')) => Transform;

export interface Compression {
  readonly name: string;
  /** The endings of file names, which SQL also takes as names of the method. */
  readonly endings: readonly string[];
  readonly magic?: readonly number[];
  /** Whether two outputs, one after the other, are read as one. */
  readonly isAppendable?: boolean;
  compress(chunks: Chunks): AsyncGenerator<Uint8Array>;
  /** `place` is for error messages. */
  decompress(chunks: Chunks, place: string): AsyncGenerator<Uint8Array>;
}

const STREAM_OPTIONS = { chunkSize: 256 * 1024 };
/** As in ClickHouse. */
const LEVEL = 3;
const UNSUPPORTED_ENDINGS = /\.(xz|lzma|lz4|bz2|snappy|zip|7z|tar)$/i;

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

export const COMPRESSIONS: readonly Compression[] = [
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
    name: 'zstd',
    endings: ['zst', 'zstd'],
    magic: [0x28, 0xb5, 0x2f, 0xfd],
    isAppendable: true,
    compress: compressZstd,
    decompress: decompressZstd,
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

/** It is `undefined` for none. */
export function compressionNamed(name: string): Compression | undefined {
  const word = name.toLowerCase();
  const found = COMPRESSIONS.find(({ endings }) => endings.includes(word));
  if (found || word === 'none' || word === 'identity') return found;
  const known = COMPRESSIONS.map((each) => each.name).join(', ');
  throw new MergeTreeError('NOT_IMPLEMENTED', `The compression ${name} is not supported. These are: ${known}`);
}

/** The compression that is named, or else that the file's name implies; and the name without that ending. */
export function compressionOf(path: string, named = 'auto'): { compression?: Compression; innerPath: string } {
  const ending = /\.(\w+)$/.exec(path)?.[1].toLowerCase() ?? '';
  const implied = COMPRESSIONS.find(({ endings }) => endings.includes(ending));
  const innerPath = implied ? path.slice(0, -ending.length - 1) : path;
  if (named.toLowerCase() !== 'auto') return { compression: compressionNamed(named), innerPath };
  return { compression: UNSUPPORTED_ENDINGS.test(path) ? compressionNamed(ending) : implied, innerPath };
}

export function compressionByMagic(head: Uint8Array): Compression | undefined {
  return COMPRESSIONS.find(({ magic }) => magic?.every((byte, index) => head[index] === byte));
}
