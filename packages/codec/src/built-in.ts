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

export const CHAIN_METHOD = 0x91;

/** ClickHouse's other codecs, by method byte, so that they are refused by name. */
const MISSING_CODECS: ReadonlyMap<number, string> = new Map([
  [0x96, 'AES_128_GCM_SIV'],
  [0x97, 'AES_256_GCM_SIV'],
  [0x99, 'DEFLATE_QPL'],
  [0x9c, 'ALP'],
  [0x9e, 'Quantized'],
  [0x9f, 'ZXC'],
]);

const byteText = (method: number): string => `0x${method.toString(16).padStart(2, '0')}`;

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
  const byte = byteText(method);
  if (MISSING_CODECS.has(method)) throw notSupported(`The codec ${MISSING_CODECS.get(method)} (method byte ${byte})`);
  throw new MergeTreeError('UNKNOWN_CODEC', `No codec has the method byte ${byte}`);
}

/**
 * Fails if one of these would decode the frames of another: a built-in codec, one of ClickHouse's, or an earlier one
 * in the list. A codec may take another's place only under both its name and its method byte.
 */
export function checkCodecs(codecs: readonly Codec[]): void {
  const taken: Pick<Codec, 'name' | 'method'>[] = [
    ...builtInCodecs,
    ...[...MISSING_CODECS].map(([method, name]) => ({ name, method })),
    { name: 'a chain of codecs', method: CHAIN_METHOD },
  ];
  for (const { name, method } of codecs) {
    const refusal = (problem: string): MergeTreeError =>
      new MergeTreeError('BAD_ARGUMENTS', `The codec ${name} ${problem}`);
    if (!Number.isInteger(method) || method < 0 || method > 0xff) throw refusal('needs a method byte, from 0 to 255');
    const namesake = taken.find((other) => other.name === name);
    if (namesake && namesake.method !== method)
      throw refusal(
        `has the method byte ${byteText(method)}, and another of its name has ${byteText(namesake.method)}`,
      );
    const owner = taken.find((other) => other.method === method);
    if (owner && !namesake) throw refusal(`has the method byte ${byteText(method)}, which is that of ${owner.name}`);
    taken.push({ name, method });
  }
}
