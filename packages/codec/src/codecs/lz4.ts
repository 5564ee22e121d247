// The payload is one raw LZ4 block. LZ4HC only searches harder, so it shares the method byte and the decoder.
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Codec, Encoder } from '../codec.js';
import { integerArgument, requireAtMost } from './arguments.js';

const METHOD = 0x82;
const FAST_TABLE_BYTES = 2 ** 15;
const HIGH_TABLE_BYTES = 256 * 1024;
const DEFAULT_HIGH_LEVEL = 9;
const HIGHEST_LEVEL = 12;

function maxEncodedBytes(sourceBytes: number): number {
  return sourceBytes + Math.ceil(sourceBytes / 255) + 16;
}

function decode(payload: Uint8Array, target: Uint8Array): boolean {
  return kernels.lz4Decode(payload.byteOffset, payload.length, target.byteOffset, target.length) === 1;
}

export const lz4: Codec = {
  name: 'LZ4',
  method: METHOD,
  role: 'general',
  encoder(args) {
    requireAtMost(0, 'LZ4', args);
    const encode: Encoder['encode'] = (source, target) =>
      withArena((arena) =>
        kernels.lz4Encode(source.byteOffset, source.length, target.byteOffset, arena.allocate(FAST_TABLE_BYTES)),
      );
    return { description: 'LZ4', method: METHOD, maxEncodedBytes, encode };
  },
  decode,
};

export const lz4hc: Codec = {
  name: 'LZ4HC',
  method: METHOD,
  role: 'general',
  encoder(args) {
    requireAtMost(1, 'LZ4HC', args);
    // ClickHouse takes any level, and treats those past the highest as the highest.
    const level = integerArgument('The level of LZ4HC', args[0] ?? '0', 0, 2 ** 31 - 1);
    const attempts = 2 ** (Math.min(level || DEFAULT_HIGH_LEVEL, HIGHEST_LEVEL) - 1);
    const encode: Encoder['encode'] = (source, target) =>
      withArena((arena) => {
        const table = arena.allocate(HIGH_TABLE_BYTES);
        return kernels.lz4EncodeHigh(source.byteOffset, source.length, target.byteOffset, table, attempts);
      });
    return { description: `LZ4HC(${level})`, method: METHOD, maxEncodedBytes, encode };
  },
  decode,
};

/** The exports of `lz4-wasm` and `lz4-wasm-nodejs`. Their blocks start with the decoded size, as a u32. */
export interface Lz4Library {
  compress(source: Uint8Array): Uint8Array;
  decompress(block: Uint8Array): Uint8Array;
}

const SIZE_PREFIX_BYTES = 4;
/** No byte of a block stands for more decoded bytes than this. */
const MAX_EXPANSION = 255;

/** LZ4 done by `lz4-wasm` instead of the built-in kernel. Pass the result in `codecs`. */
export function lz4WasmCodec(library: Lz4Library): Codec {
  return {
    ...lz4,
    encoder: (args) => ({
      ...lz4.encoder(args),
      encode(source, target) {
        const block = library.compress(source).subarray(SIZE_PREFIX_BYTES);
        target.set(block);
        return block.length;
      },
    }),
    decode(payload, target) {
      // The library allocates whatever the prefix says.
      if (target.length > payload.length * MAX_EXPANSION) return false;
      const block = new Uint8Array(SIZE_PREFIX_BYTES + payload.length);
      new DataView(block.buffer).setUint32(0, target.length, true);
      block.set(payload, SIZE_PREFIX_BYTES);
      try {
        const decoded = library.decompress(block);
        target.set(decoded);
        return decoded.length === target.length;
      } catch {
        return false;
      }
    },
  };
}
