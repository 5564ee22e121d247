// ClickHouse's hashes of one byte string. CityHash is version 1.0.2. A 128-bit hash is its 16 bytes as stored.
import { type Arena, withArena } from './arena.js';
import { kernels } from './kernels.js';

const HASH_BYTES = 16;
const PIECE_BYTES = 2048;

function hash128(bytes: Uint8Array, kernel: (data: number, length: number, target: number) => void): Uint8Array {
  return withArena((arena) => {
    const hash = arena.zeros(Uint8Array, HASH_BYTES);
    kernel(arena.address(bytes), bytes.length, hash.byteOffset);
    return hash.slice();
  });
}

export function cityHash64(bytes: Uint8Array, seed?: bigint): bigint {
  const hash = withArena((arena) =>
    seed === undefined
      ? kernels.cityHash64(arena.address(bytes), bytes.length)
      : kernels.cityHash64WithSeed(arena.address(bytes), bytes.length, seed),
  );
  return BigInt.asUintN(64, hash);
}

export function cityHash128(bytes: Uint8Array): Uint8Array {
  return hash128(bytes, kernels.cityHash128);
}

export function sipHash64(bytes: Uint8Array): bigint {
  const hash = withArena((arena) => kernels.sipHash64(arena.address(bytes), bytes.length));
  return BigInt.asUintN(64, hash);
}

export function sipHash128(bytes: Uint8Array): Uint8Array {
  return hash128(bytes, kernels.sipHash128);
}

/** The hash of a file in `checksums.txt`: CityHash128 of each 2048 bytes, seeded with the result so far. */
export function chainedHash(bytes: Uint8Array): Uint8Array {
  return hash128(bytes, kernels.chainedHash);
}

/** Computes `chainedHash` of bytes that arrive in pieces of any size. It lives as long as its arena. */
export class ChainedHasher {
  /** How many bytes were added. */
  sizeBytes = 0;
  readonly #state: Uint8Array;
  readonly #waiting: Uint8Array;

  constructor(arena: Arena) {
    this.#state = arena.zeros(Uint8Array, HASH_BYTES);
    this.#waiting = arena.array(Uint8Array, PIECE_BYTES);
  }

  add(bytes: Uint8Array): void {
    const waitingBytes = this.sizeBytes % PIECE_BYTES;
    const headBytes = Math.min(bytes.length, (PIECE_BYTES - waitingBytes) % PIECE_BYTES);
    this.#waiting.set(bytes.subarray(0, headBytes), waitingBytes);
    if (waitingBytes + headBytes === PIECE_BYTES) this.#advance(this.#waiting, this.#state);
    const tailStart = bytes.length - ((bytes.length - headBytes) % PIECE_BYTES);
    if (tailStart > headBytes) this.#advance(bytes.subarray(headBytes, tailStart), this.#state);
    this.#waiting.set(bytes.subarray(tailStart));
    this.sizeBytes += bytes.length;
  }

  /** The hash of all that was added so far. */
  digest(): Uint8Array {
    return withArena((arena) => {
      const state = arena.copy(this.#state);
      this.#advance(this.#waiting.subarray(0, this.sizeBytes % PIECE_BYTES), state);
      return state.slice();
    });
  }

  #advance(bytes: Uint8Array, state: Uint8Array): void {
    withArena((arena) => kernels.chainedHash(arena.address(bytes), bytes.length, state.byteOffset));
  }
}
