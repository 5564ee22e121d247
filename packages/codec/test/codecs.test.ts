// The laws use the built package, so this file must too: two copies would each start the one ZSTD library.

import { asBytes, concatBytes, toHex } from '@mt/bytes';
import { builtInCodecs, compress, decompress, lz4WasmCodec, parseCodec } from '@mt/codec';
import { cityHash128, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { anyBytes, codecLaws } from '@mt/testing';
import fc from 'fast-check';
import * as lz4Library from 'lz4-wasm-nodejs';
import { describe, expect, test } from 'vitest';

const integer = (width, signed = false) => ({ kind: 'Integer', name: `Int${width * 8}`, width, signed });
const float = (width) => ({ kind: 'Float', name: `Float${width * 8}`, width });
const WIDTHS = [1, 2, 4, 8];

const DECLARATIONS = [
  ...['NONE', 'LZ4', 'LZ4HC(1)', 'LZ4HC', 'ZSTD', 'ZSTD(19)', 'Delta(2), T64, ZSTD'].map((text) => [text, {}]),
  ...['Delta', 'DoubleDelta', 'Gorilla', 'T64', "T64('bit')", 'GCD'].flatMap((text) =>
    WIDTHS.map((width) => [text, { type: integer(width) }]),
  ),
  ...WIDTHS.map((width) => ['T64', { type: integer(width, true) }]),
  ...[16, 32].map((width) => ['GCD', { type: integer(width) }]),
  ...['FPC(1)', 'FPC', 'FPC(28)'].flatMap((text) => [4, 8].map((width) => [text, { type: float(width) }])),
];

function withChecksum(frame) {
  return concatBytes([cityHash128(frame.subarray(16)), frame.subarray(16)]);
}

test.each([
  ['Delta', '04000a0000000a0000000a00000014000000f6ffffff'],
  ['Delta(8)', '08040a000000140000001e0000001e0000000a000000'],
  ['Delta, NONE', '029202 02280000001f000000 921f00000014000000 04000a0000000a0000000a00000014000000f6ffffff'],
  ['GCD', '04000a0000000100000002000000030000000500000004000000'],
  ['DoubleDelta', '0400050000000a0000000a000000426ba0'],
])('the payload of %s is as ClickHouse writes it', async (text, payload) => {
  const frame = await compress(asBytes(Uint32Array.of(10, 20, 30, 50, 40)), parseCodec(text, { type: integer(4) }));
  expect(toHex(frame.subarray(25))).toBe(payload.replaceAll(' ', ''));
});

describe.each([...DECLARATIONS, ['LZ4', { codecs: [lz4WasmCodec(lz4Library)] }]])('%s #%#', (text, options) => {
  for (const { name, check } of codecLaws(text, options)) test(name, () => check());
});

test('LZ4 blocks pass both ways between the kernels and lz4-wasm', () => {
  const codecs = [lz4WasmCodec(lz4Library)];
  return fc.assert(
    fc.asyncProperty(anyBytes, async (bytes) => {
      expect(await decompress(await compress(bytes, 'LZ4', { codecs }))).toEqual(bytes);
      for (const text of ['LZ4', 'LZ4HC'])
        expect(await decompress(await compress(bytes, text), { codecs })).toEqual(bytes);
    }),
  );
});

const anyPiece = fc.oneof(
  fc.record({ bytes: fc.uint8Array({ minLength: 1, maxLength: 20 }), times: fc.integer({ min: 1, max: 30 }) }),
  fc.record({
    bytes: fc.uint8Array({ maxLength: 3, max: 3 }).map((few) => Uint8Array.of(...few, 1, 2, 3, 4, 5, 6)),
    times: fc.constant(1),
  }),
);
const withRuns = fc
  .array(anyPiece, { maxLength: 600, size: 'max' })
  .map((pieces) => concatBytes(pieces.flatMap(({ bytes, times }) => Array(times).fill(bytes))));
/** Words that recur far apart, so that few matches overlap what they write. */
const withWords = fc
  .tuple(
    fc.constantFrom(6, 20, 45),
    fc.uint8Array({ minLength: 900, maxLength: 900 }),
    fc.array(fc.nat(19), { maxLength: 600, size: 'max' }),
  )
  .map(([size, noise, words]) => concatBytes(words.map((word) => noise.subarray(word * size, (word + 1) * size))));
/** A sorted column of 64-bit keys that repeat. */
const withKeyRuns = fc
  .array(fc.tuple(fc.constantFrom(1, 1, 25, 70_000), fc.integer({ min: 1, max: 9 })), { maxLength: 600, size: 'max' })
  .map((runs) => {
    let key = 0;
    const keys = runs.flatMap(([step, count]) => {
      key += step;
      return Array(count).fill(BigInt(key));
    });
    return asBytes(BigUint64Array.from(keys));
  });
const anyRepetitive = fc.oneof(withRuns, withWords, withKeyRuns);

test('LZ4 frames that are decoded two at a time give their bytes', () =>
  fc.assert(
    fc.asyncProperty(anyRepetitive, fc.integer({ min: 30, max: 9000 }), async (bytes, maxFrameBytes) => {
      expect(Buffer.compare(await decompress(await compress(bytes, 'LZ4', { maxFrameBytes })), bytes)).toBe(0);
    }),
  ));

test('a pair of LZ4 blocks is refused just when one of them alone is, and stays near its target', () => {
  const anyDamage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 2 });
  const anyBlock = fc.tuple(anyRepetitive, anyDamage).map(([bytes, damage]) => {
    const payload = lz4Library.compress(bytes).slice(4);
    for (const [place, byte] of damage) payload[place % payload.length] = byte;
    return { payload, size: bytes.length };
  });
  fc.assert(
    fc.property(anyBlock, anyBlock, (first, second) =>
      withArena((arena) => {
        const sources = [first, second].map(({ payload }) => [arena.address(payload), payload.length]);
        const size = first.size + second.size;
        const [apart, together] = [0, 1].map(() => arena.array(Uint8Array, size + 128).fill(7));
        const isSound =
          kernels.lz4Decode(...sources[0], apart.byteOffset, first.size) &&
          kernels.lz4Decode(...sources[1], apart.byteOffset + first.size, second.size);
        expect(kernels.lz4DecodePair(...sources.flat(), together.byteOffset, first.size, second.size)).toBe(isSound);
        if (isSound) expect(Buffer.compare(together.subarray(0, size), apart.subarray(0, size))).toBe(0);
        expect(together.subarray(size + 64)).toEqual(new Uint8Array(64).fill(7));
      }),
    ),
  );
});

/** 64-bit numbers under a bound, of which one in so many is any number at all. */
const anyNumbers = fc
  .tuple(
    fc.constantFrom(40, 9000, 2 ** 18, 1e7, 2 ** 31),
    fc.constantFrom(7, 100, 1e9),
    fc.constantFrom(2048, 8192, 30_001),
    fc.nat(),
  )
  .map(([bound, oddOne, length, seed]) => {
    let state = BigInt(seed);
    function next() {
      state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
      return state;
    }
    return asBytes(
      BigUint64Array.from({ length }, (_, row) => (row % oddOne === 5 ? next() : (next() >> 20n) % BigInt(bound))),
    );
  });

test('LZ4 blocks of 64-bit numbers are read alike by the kernels and lz4-wasm', () =>
  fc.assert(
    fc.asyncProperty(anyNumbers, fc.constantFrom(2 ** 16, 2 ** 20), async (bytes, maxFrameBytes) => {
      const frames = await compress(bytes, 'LZ4', { maxFrameBytes });
      for (const codecs of [builtInCodecs, [lz4WasmCodec(lz4Library)]])
        expect(Buffer.compare(await decompress(frames, { codecs }), bytes)).toBe(0);
    }),
  ));

test('a damaged block of 64-bit numbers is refused or read as lz4-wasm reads it, and stays near its target', () =>
  fc.assert(
    fc.asyncProperty(anyNumbers, fc.nat(), fc.constantFrom(0, 4, 7, 0x13, 0x22, 0xff), async (bytes, place, byte) => {
      const payload = (await compress(bytes, 'LZ4')).slice(25);
      payload[place % Math.min(payload.length, 3000)] = byte;
      withArena((arena) => {
        const target = arena.array(Uint8Array, bytes.length + 128).fill(7);
        const isSound = kernels.lz4Decode(arena.address(payload), payload.length, target.byteOffset, bytes.length);
        expect(target.subarray(bytes.length + 64)).toEqual(new Uint8Array(64).fill(7));
        if (!isSound) return;
        const expected = lz4Library.decompress(concatBytes([asBytes(Uint32Array.of(bytes.length)), payload]));
        expect(Buffer.compare(target.subarray(0, bytes.length), expected)).toBe(0);
      });
    }),
  ));

test('LZ4 gives up matches that save less than a fifth, and LZ4HC does not', async () => {
  const noise = Uint8Array.from(fc.sample(fc.noBias(fc.nat(255)), { numRuns: 60_000, seed: 1 }));
  const shareKept = async (zeroCount, text) => {
    const bytes = noise.slice().fill(0, 0, zeroCount);
    const frames = await compress(bytes, text);
    expect(await decompress(frames, { codecs: [lz4WasmCodec(lz4Library)] })).toEqual(bytes);
    return frames.length / bytes.length;
  };
  expect(await shareKept(9_000, 'LZ4')).toBeCloseTo(1, 1);
  expect(await shareKept(9_000, 'LZ4HC')).toBeCloseTo(0.85, 1);
  expect(await shareKept(15_000, 'LZ4')).toBeCloseTo(0.75, 1);
});

test.each(['LZ4', 'LZ4HC(4)', 'ZSTD(1)', 'ZSTD(5)', 'ZSTD(12)'])(
  '%s handles large frames, with far matches',
  async (text) => {
    const bytes = asBytes(Uint32Array.from({ length: 600_000 }, (_, index) => Math.imul(index % 16_000, 2654435761)));
    for (const maxFrameBytes of [2 ** 20, 2 ** 23]) {
      const frames = await compress(bytes, text, { maxFrameBytes });
      expect(frames.length).toBeLessThan(bytes.length / 2);
      expect(Buffer.compare(await decompress(frames), bytes)).toBe(0);
    }
  },
);

test("a caller's codec works alone and in a chain", async () => {
  const flip = (source, target) => target.set(source.map((byte) => ~byte));
  const codec = {
    name: 'Flip',
    method: 0x70,
    role: 'transform',
    encoder: () => ({
      description: 'Flip',
      method: 0x70,
      maxEncodedBytes: (size) => size,
      encode: (source, target) => flip(source, target) ?? source.length,
    }),
    decode: (payload, target) => flip(payload, target) ?? true,
  } as const;
  const bytes = Uint8Array.of(1, 2, 3);
  const frames = await compress(bytes, 'Flip, LZ4', { codecs: [codec] });
  expect(await decompress(frames, { codecs: [...builtInCodecs, codec] })).toEqual(bytes);
  await expect(decompress(frames, { file: 'x.bin' })).rejects.toThrow(
    'x.bin at byte 0: No codec has the method byte 0x70',
  );
});

test('a codec that ClickHouse has and this lacks is refused by name', async () => {
  const frame = await compress(Uint8Array.of(1), 'NONE');
  frame[16] = 0x9c;
  await expect(decompress(withChecksum(frame))).rejects.toThrow('The codec ALP (method byte 0x9c) is not supported');
  expect(() => parseCodec('AES_128_GCM_SIV')).toThrow('The codec AES_128_GCM_SIV is not supported');
});

test('a frame that claims more than 1 GiB is refused before anything is allocated for it', async () => {
  const frame = await compress(new Uint8Array(64), 'T64');
  frame[24] = 0x40;
  await expect(decompress(withChecksum(frame))).rejects.toMatchObject({ name: 'TOO_LARGE_SIZE_COMPRESSED' });
});

test('LZ4 takes one match for each exception in a column that is mostly one value', async () => {
  const draws = fc.sample(fc.noBias(fc.nat(79)), { numRuns: 200_000, seed: 1 });
  const values = Uint16Array.from(draws, (draw) => [301, 304, 404, 500][draw] ?? 200);
  const frames = await compress(asBytes(values), 'LZ4');
  expect(await decompress(frames, { codecs: [lz4WasmCodec(lz4Library)] })).toEqual(asBytes(values));
  // A match takes three bytes, or four if it is long.
  expect(frames.length / draws.filter((draw) => draw < 4).length).toBeLessThan(4.5);
});
