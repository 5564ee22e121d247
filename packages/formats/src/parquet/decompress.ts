import { notSupported } from '@mt/bytes';
import { builtInCodecs } from '@mt/codec';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { badParquet } from './damage.js';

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

const DECODERS: Readonly<Record<string, Decoder>> = {
  SNAPPY: (source, target) =>
    kernels.decodeSnappy(source.byteOffset, source.length, target.byteOffset, target.length) !== 0,
  ZSTD: frameDecoder('ZSTD'),
  LZ4_RAW: frameDecoder('LZ4'),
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
