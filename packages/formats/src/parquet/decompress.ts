import { notSupported } from '@mt/bytes';
import { builtInCodecs } from '@mt/codec';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { decodeLz4Frame, isLz4Frame } from '../input/lz4-frame.js';
import { badParquet, decoding } from './damage.js';

/** Fills exactly the target, and says whether the source was valid for that. Both lie in the heap. */
type Decoder = (source: Uint8Array, target: Uint8Array) => boolean | Promise<boolean>;

function frameDecoder(name: string): Decoder {
  return async (source, target) => {
    const codec = builtInCodecs.find((candidate) => candidate.name === name);
    await codec?.load?.();
    return codec?.decode(source, target) === true;
  };
}

async function gunzip(source: Uint8Array, target: Uint8Array): Promise<boolean> {
  let sizeBytes = 0;
  try {
    for await (const piece of new Blob([source.slice()]).stream().pipeThrough(new DecompressionStream('gzip'))) {
      target.set(piece, sizeBytes);
      sizeBytes += piece.length;
    }
  } catch {
    // The stream is damaged, or holds more than the target does.
    return false;
  }
  return sizeBytes === target.length;
}

const decodeLz4Block = frameDecoder('LZ4');
const HADOOP_HEAD_BYTES = 8;

/** Hadoop puts two big-endian u32 before each block: its raw size, and its compressed size. */
async function decodeHadoopLz4(source: Uint8Array, target: Uint8Array): Promise<boolean> {
  const view = new DataView(source.buffer, source.byteOffset, source.length);
  let input = 0;
  let output = 0;
  while (input + HADOOP_HEAD_BYTES <= source.length) {
    const outputEnd = output + view.getUint32(input);
    const inputEnd = input + HADOOP_HEAD_BYTES + view.getUint32(input + 4);
    if (inputEnd > source.length || outputEnd > target.length) return false;
    const block = source.subarray(input + HADOOP_HEAD_BYTES, inputEnd);
    if (!(await decodeLz4Block(block, target.subarray(output, outputEnd)))) return false;
    input = inputEnd;
    output = outputEnd;
  }
  return input === source.length && output === target.length;
}

/** Writers have meant three things by the older codec LZ4: Hadoop's blocks, a frame, and one bare block. */
async function decodeOlderLz4(source: Uint8Array, target: Uint8Array): Promise<boolean> {
  if (!isLz4Frame(source)) return (await decodeHadoopLz4(source, target)) || decodeLz4Block(source, target);
  target.set(decoding('a page', () => decodeLz4Frame(source, target.length)));
  return true;
}

async function decodeBrotli(source: Uint8Array, target: Uint8Array): Promise<boolean> {
  const { decompressBrotli } = await import('hyparquet-compressors');
  target.set(decoding('a page', () => decompressBrotli(source, target.length)));
  return true;
}

const DECODERS: Readonly<Record<string, Decoder>> = {
  SNAPPY: (source, target) =>
    kernels.decodeSnappy(source.byteOffset, source.length, target.byteOffset, target.length) !== 0,
  ZSTD: frameDecoder('ZSTD'),
  LZ4_RAW: decodeLz4Block,
  LZ4: decodeOlderLz4,
  BROTLI: decodeBrotli,
  GZIP: gunzip,
};

export async function decompressPage(
  codec: string,
  source: Uint8Array,
  rawBytes: number,
  arena: Arena,
): Promise<Uint8Array> {
  if (codec === 'UNCOMPRESSED') return source;
  if (!(codec in DECODERS)) throw notSupported(`The Parquet compression ${codec}`);
  const target = arena.array(Uint8Array, rawBytes);
  if (rawBytes === 0 || (await DECODERS[codec](source, target))) return target;
  throw badParquet(`a page is not ${rawBytes} bytes compressed with ${codec}`);
}
