import { encodeUtf8, toHex } from '@mt/bytes';
import { openClickHouse } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ChainedHasher, chainedHash, cityHash64, cityHash128, sipHash64, sipHash128, withArena } from '../src/index.js';

const counting = (length) => Uint8Array.from({ length }, (_, index) => index);

test.each([
  [16, '45f9c277e6adce17dcfec87506d69e57', '95bef78261bf9ed1f12220bf1a2735af'],
  [17, 'f10f31fb30e8128137d74fc609ad72c9', '4d88f67f4524bf77825ecfc42e9ce0dd'],
  [127, 'c6eecaaca0ef9c6e18a7e666ba8b8156', '5951ba7997bb48b9274169b98119d597'],
  [128, '905592545b03ef7d3890ca4a5c7634de', 'ba2179ed5f7fb231d9bb58c3a6bf7b4b'],
  [200, 'fdb6239e697457279c28e7eb01ef8256', 'bf102eea0f9917e86fa061e87742d2c9'],
])('the 128-bit hashes of %i bytes are those in ClickHouse files', (length, plain, chained) => {
  expect(toHex(cityHash128(counting(length)))).toBe(plain);
  expect(toHex(chainedHash(counting(length)))).toBe(chained);
});

test('the chained hash runs over pieces of 2048 bytes', () => {
  expect(chainedHash(counting(0))).toEqual(new Uint8Array(16));
  expect(toHex(chainedHash(counting(2049)))).toBe('f7d77c7892230b206ed6fd8f2c4b9152');
  expect(toHex(chainedHash(counting(5000)))).toBe('524b738260824b73bc020913a0876ab5');
});

test('the chained hash does not depend on how the bytes arrive', () => {
  const size = fc.oneof(fc.nat(5000), fc.constantFrom(1024, 2048));
  fc.assert(
    fc.property(fc.array(size), (sizes) => {
      const bytes = counting(sizes.reduce((total, next) => total + next, 0));
      withArena((arena) => {
        const hasher = new ChainedHasher(arena);
        for (const next of sizes) hasher.add(bytes.subarray(hasher.sizeBytes, hasher.sizeBytes + next));
        expect(hasher.digest()).toEqual(chainedHash(bytes));
      });
    }),
  );
});

test('cityHash64, sipHash64 and sipHash128 agree with ClickHouse at every length', async () => {
  const clickhouse = openClickHouse();
  const text = await clickhouse.text(`
    SELECT substring(repeat('mergetree-0123456789.', 20), 1, number) AS s,
      cityHash64(s), sipHash64(s), lower(hex(sipHash128(s)))
    FROM numbers(300)`);
  clickhouse.close();
  for (const line of text.split('\n')) {
    const [source, ...expected] = line.split('\t');
    const bytes = encodeUtf8(source);
    expect([`${cityHash64(bytes)}`, `${sipHash64(bytes)}`, toHex(sipHash128(bytes))]).toEqual(expected);
  }
});
