// The payload is one Zstandard frame. Two libraries do the work, and each is loaded when it is first needed:
// @bokuweb/zstd-wasm decodes, and encodes what does not suit zstd-codec, which is faster but has a fixed heap.
import { MergeTreeError } from '@mt/bytes';
import { oncePerThread } from '@mt/bytes/internal';
import { loadWasmLibrary } from '@mt/kernels/internal';
import type { Codec } from '../codec.js';
import { integerArgument, requireAtMost } from './arguments.js';

const METHOD = 0x90;
const HIGHEST_LEVEL = 22;
/** Below this size, as for marks and indexes, the faster encoder does not repay the time that it takes to load. */
const FAST_MIN_BYTES = 64 * 1024;
/** Past these, its heap may overflow, and it would then abort. */
const FAST_MAX_BYTES = 1024 * 1024 + 1024;
const FAST_HIGHEST_LEVEL = 5;

interface GeneralLibrary {
  init(): Promise<void>;
  compress(source: Uint8Array, level: number): Uint8Array;
  decompress(frame: Uint8Array, options: { defaultHeapSize: number }): Uint8Array;
}

interface FastLibrary {
  compress(source: Uint8Array, level: number): Uint8Array | null;
}

class Lazy<Library> {
  #library: Library | undefined;
  #loading: Promise<void> | undefined;
  readonly #start: () => Promise<Library>;

  constructor(start: () => Promise<Library>) {
    this.#start = start;
  }

  load(): Promise<void> | undefined {
    if (this.#library) return undefined;
    this.#loading ??= loadWasmLibrary('ZSTD', 1, this.#start)
      .then((library) => {
        this.#library = library;
      })
      .finally(() => {
        this.#loading = undefined;
      });
    return this.#loading;
  }

  get library(): Library {
    if (this.#library) return this.#library;
    throw new MergeTreeError('LOGICAL_ERROR', 'ZSTD was used before its load() was awaited');
  }
}

async function loadGeneral(): Promise<GeneralLibrary> {
  const library = await import('@bokuweb/zstd-wasm');
  await library.init();
  return library;
}

async function loadFast(): Promise<FastLibrary> {
  const { ZstdCodec } = await import('zstd-codec');
  return new Promise((resolve) => ZstdCodec.run(({ Simple }) => resolve(new Simple())));
}

// The libraries are outside the engine's bundle, and must not be started again by a second copy of this package.
const general = oncePerThread('@mt/codec general ZSTD 1', () => new Lazy(loadGeneral));
const fast = oncePerThread('@mt/codec fast ZSTD 1', () => new Lazy(loadFast));

/** Whether the frame's header states `sizeBytes` as its decoded size, or states none. The library allocates by it. */
function admitsSize(frame: Uint8Array, sizeBytes: number): boolean {
  const isZstd = frame[0] === 0x28 && frame[1] === 0xb5 && frame[2] === 0x2f && frame[3] === 0xfd;
  const descriptor = frame[4];
  const isOneSegment = (descriptor & 0x20) !== 0;
  const fieldBytes = [isOneSegment ? 1 : 0, 2, 4, 8][descriptor >> 6];
  const start = (isOneSegment ? 5 : 6) + [0, 1, 2, 4][descriptor & 3];
  const stated = frame.subarray(start, start + fieldBytes).reduceRight((size, byte) => size * 256 + byte, 0);
  const agrees = fieldBytes === 0 || stated + (fieldBytes === 2 ? 256 : 0) === sizeBytes;
  return isZstd && frame.length > start + fieldBytes && agrees;
}

export const zstd: Codec = {
  name: 'ZSTD',
  method: METHOD,
  role: 'general',
  encoder(args) {
    requireAtMost(2, 'ZSTD', args);
    const level = integerArgument('The level of ZSTD', args[0] ?? '1', 0, HIGHEST_LEVEL);
    // The window is kept in the description only: it changes how well a frame compresses, not what it holds.
    const window = args.length > 1 ? `, ${integerArgument('The window of ZSTD', args[1], 0, 31)}` : '';
    const mayBeFast = (sourceBytes: number): boolean => level <= FAST_HIGHEST_LEVEL && sourceBytes >= FAST_MIN_BYTES;
    return {
      description: `ZSTD(${level}${window})`,
      method: METHOD,
      // One at a time, so that each finds the room that it has checked for.
      async load(sourceBytes) {
        await general.load();
        if (mayBeFast(sourceBytes)) await fast.load();
      },
      maxEncodedBytes: (sourceBytes) => sourceBytes + Math.ceil(sourceBytes / 256) + 64,
      encode(source, target) {
        const { library } = mayBeFast(source.length) && source.length <= FAST_MAX_BYTES ? fast : general;
        const frame = library.compress(source, level);
        if (!frame) throw new MergeTreeError('CANNOT_COMPRESS', `ZSTD failed on ${source.length} bytes`);
        target.set(frame);
        return frame.length;
      },
    };
  },
  load: () => general.load(),
  decode(payload, target) {
    const { library } = general;
    if (!admitsSize(payload, target.length)) return false;
    try {
      const decoded = library.decompress(payload, { defaultHeapSize: target.length });
      target.set(decoded);
      return decoded.length === target.length;
    } catch {
      return false;
    }
  },
};
