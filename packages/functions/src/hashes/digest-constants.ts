// The constants of the digests, as assembly/hash/digests.ts takes them: eight words of the first state, and then those
// of the steps. They are worked out as their standards define them.
import { once } from '../define/once.js';

/** MD5, SHA-1 and RIPEMD-160 all start from these. */
const COUNTING_STATE = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476, 0xc3d2e1f0, 0, 0, 0];
/** The standard gets this from a run of SHA-512 on the text `SHA-512/256`. */
const SHA512_256_STATE = [
  0x22312194fc2bf72cn,
  0x9f555fa3c84c64c2n,
  0x2393b86b6f53b151n,
  0x963877195940eabdn,
  0x96283ee2a88effe3n,
  0xbe5e1e2553863992n,
  0x2b0199fc2c85b8aan,
  0x0eb72ddc81c52ca2n,
];
/** How RIPEMD-160 reorders the words from one round to the next. */
const RIPEMD_ORDER = [7, 4, 13, 1, 10, 6, 15, 3, 12, 0, 9, 5, 2, 14, 11, 8];
/** Its rotations, by round and word, a hexadecimal digit each. */
const RIPEMD_ROTATIONS = [
  'befc5879bdef6798',
  'cdbf6997cfbd7877',
  'dfeb7768dedc5569',
  'ebce8655fcfe9986',
  'fcdd9586ebcb8655',
];

function firstPrimes(count: number): number[] {
  const primes: number[] = [];
  for (let number = 2; primes.length < count; number++)
    if (primes.every((prime) => number % prime !== 0)) primes.push(number);
  return primes;
}

/** The first 64 bits after the point of a root, by Newton's method from just above it. */
function fractionOfRoot(number: number, degree: bigint): bigint {
  const scaled = BigInt(number) << (64n * degree);
  let root = BigInt(Math.ceil((number ** (1 / Number(degree)) + 1e-9) * 2 ** 64));
  while (root ** degree > scaled) root = ((degree - 1n) * root + scaled / root ** (degree - 1n)) / degree;
  return BigInt.asUintN(64, root);
}

/** The whole part of a root times 2 to the 30. */
function scaledRoot(number: number, degree: number): number {
  return Math.floor(number ** (1 / degree) * 2 ** 30);
}

function squareRoots(first: number): bigint[] {
  return firstPrimes(first + 8)
    .slice(first)
    .map((prime) => fractionOfRoot(prime, 2n));
}

const cubeRoots = once(() => firstPrimes(80).map((prime) => fractionOfRoot(prime, 3n)));

function sha256From(state: readonly bigint[]): Uint32Array {
  return Uint32Array.from([...state, ...cubeRoots().map((word) => word >> 32n)], (word) => Number(word & 0xffffffffn));
}

function sha512From(state: readonly bigint[]): BigUint64Array {
  return BigUint64Array.from([...state, ...cubeRoots()]);
}

function ripemdLine(isLeft: boolean): number[] {
  const addends = isLeft ? [0, 2, 3, 5, 7] : [2, 3, 5, 7, 0];
  let words = RIPEMD_ORDER.map((_, step) => (isLeft ? step : (9 * step + 5) % 16));
  return RIPEMD_ROTATIONS.flatMap((rotations, round) => {
    const addend = scaledRoot(addends[round], isLeft ? 2 : 3);
    const steps = words.flatMap((word) => [
      isLeft ? round : 4 - round,
      word,
      Number.parseInt(rotations[word], 16),
      addend,
    ]);
    words = words.map((word) => RIPEMD_ORDER[word]);
    return steps;
  });
}

export const DIGEST_CONSTANTS = {
  MD5: once(() =>
    Uint32Array.from([
      ...COUNTING_STATE,
      ...Array.from({ length: 64 }, (_, step) => Math.abs(Math.sin(step + 1)) * 2 ** 32),
    ]),
  ),
  SHA1: once(() => Uint32Array.from([...COUNTING_STATE, ...[2, 3, 5, 10].map((number) => scaledRoot(number, 2))])),
  SHA224: once(() => sha256From(squareRoots(8))),
  SHA256: once(() => sha256From(squareRoots(0).map((word) => word >> 32n))),
  SHA384: once(() => sha512From(squareRoots(8))),
  SHA512: once(() => sha512From(squareRoots(0))),
  SHA512_256: once(() => sha512From(SHA512_256_STATE)),
  RIPEMD160: once(() => Uint32Array.from([...COUNTING_STATE, ...ripemdLine(true), ...ripemdLine(false)])),
};
