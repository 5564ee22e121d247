import { scaledRuns } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selectMerge } from '../src/index.js';

const MIB = 2 ** 20;
const part = (sizeBytes, ageSeconds = 0) => ({ sizeBytes, ageSeconds });
const parts = (count, sizeBytes, ageSeconds = 0) => Array.from({ length: count }, () => part(sizeBytes, ageSeconds));

/** Inserts parts one by one, running every due merge after each. */
function simulate(sizes) {
  const table = [];
  let writtenBytes = 0;
  let maxParts = 0;
  for (const size of sizes) {
    table.push(part(size));
    writtenBytes += size;
    for (let chosen = selectMerge([table]); chosen; chosen = selectMerge([table])) {
      const merged = part(chosen.reduce((total, { sizeBytes }) => total + sizeBytes, 0));
      table.splice(table.indexOf(chosen[0]), chosen.length, merged);
      writtenBytes += merged.sizeBytes;
    }
    maxParts = Math.max(maxParts, table.length);
  }
  return { amplification: writtenBytes / sizes.reduce((total, size) => total + size), maxParts };
}

test.each([100, 1000, 20_000])('over %i equal inserts, write amplification is logarithmic', (count) => {
  const { amplification, maxParts } = simulate(Array(count).fill(4 * MIB));
  expect(amplification).toBeGreaterThan(2);
  expect(amplification).toBeLessThan(1 + Math.log(count) / Math.log(3.5));
  expect(maxParts).toBeLessThan(25);
});

test('so it is for inserts of any sizes, and parts never pile up', () => {
  const sizes = fc.array(fc.integer({ min: 0, max: 10 }), { minLength: 300, maxLength: 300 });
  fc.assert(
    fc.property(sizes, (powers) => {
      const { amplification, maxParts } = simulate(powers.map((power) => MIB * 2 ** power));
      expect(amplification).toBeLessThan(1 + Math.log2(powers.length));
      expect(maxParts).toBeLessThan(50);
    }),
    scaledRuns(20),
  );
});

test('fewer than five fresh parts are left alone', () => {
  const fresh = fc.array(fc.record({ sizeBytes: fc.nat(), ageSeconds: fc.nat(600) }), { maxLength: 4 });
  fc.assert(fc.property(fresh, (run) => selectMerge([run]) === undefined));
  expect(selectMerge([parts(5, 1000)])).toHaveLength(5);
});

test('old parts merge in pairs, but a large one is not rewritten for a small one', () => {
  expect(selectMerge([parts(2, MIB, 7200)])).toHaveLength(2);
  expect(selectMerge([[part(1000 * MIB, 7200), part(MIB, 7200)]])).toBeUndefined();
});

test('a merge keeps within one run and within the limits', () => {
  expect(selectMerge([parts(3, MIB), parts(3, MIB)])).toBeUndefined();
  expect(selectMerge([parts(30, MIB)], { maxParts: 3 })).toHaveLength(3);
  expect(selectMerge([parts(30, MIB)], { maxBytes: 6 * MIB })).toHaveLength(6);
});
