import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Codec, CodecOptions } from './codec.js';
import { doubleDelta, gorilla } from './codecs/bit-streams.js';
import { delta } from './codecs/delta.js';
import { fpc } from './codecs/fpc.js';
import { gcd } from './codecs/gcd.js';
import { lz4, lz4hc } from './codecs/lz4.js';
import { none } from './codecs/none.js';
import { t64 } from './codecs/t64.js';
import { zstd } from './codecs/zstd.js';

export const builtInCodecs: readonly Codec[] = [lz4, zstd, none, lz4hc, delta, doubleDelta, gorilla, t64, gcd, fpc];

/** ClickHouse's other codecs, by method byte, so that they are refused by name. */
const MISSING_CODECS: ReadonlyMap<number, string> = new Map([
  [0x96, 'AES_128_GCM_SIV'],
  [0x97, 'AES_256_GCM_SIV'],
  [0x99, 'DEFLATE_QPL'],
  [0x9c, 'ALP'],
  [0x9e, 'Quantized'],
  [0x9f, 'ZXC'],
]);

function findCodec(matches: (codec: Codec) => boolean, { codecs }: CodecOptions): Codec | undefined {
  return codecs?.find(matches) ?? builtInCodecs.find(matches);
}

export function codecNamed(name: string, options: CodecOptions): Codec {
  const codec = findCodec((candidate) => candidate.name === name, options);
  if (codec) return codec;
  if ([...MISSING_CODECS.values()].includes(name)) throw notSupported(`The codec ${name}`);
  const known = builtInCodecs.map((candidate) => candidate.name).join(', ');
  throw new MergeTreeError('UNKNOWN_CODEC', `Unknown codec ${name}; the built-in ones are ${known}`);
}

export function codecOfMethod(method: number, options: CodecOptions): Codec {
  const codec = findCodec((candidate) => candidate.method === method, options);
  if (codec) return codec;
  const byte = `0x${method.toString(16).padStart(2, '0')}`;
  if (MISSING_CODECS.has(method)) throw notSupported(`The codec ${MISSING_CODECS.get(method)} (method byte ${byte})`);
  throw new MergeTreeError('UNKNOWN_CODEC', `No codec has the method byte ${byte}`);
}
