import { compress, decompress, parseCodec } from '@mt/codec';
import { columnFromValues, parseType } from '@mt/columns';
import { clearHeapCaches, heap } from '@mt/kernels/internal';
import { nearestIndexLaws, scaledRuns } from '@mt/testing';
import { describe, expect, test } from 'vitest';
import { buildEntry, createRowIndex, RowSet, wholeEntry } from '../src/index.js';

const type = parseType('Array(Float32)');
const create = (...args) => createRowIndex('vector_similarity', ['hnsw', ...args], [type]);
const filesOf = (index, rows) =>
  buildEntry(index, [{ columns: [columnFromValues(type, rows)], rowCount: rows.length }]);

describe.each([
  ['L2Distance', 3, 'f64'],
  ['cosineDistance', 5, 'f32'],
  ['dotProduct', 9, 'f16'],
  ['L2Distance', 33, 'bf16'],
  ['cosineDistance', 17, 'i8'],
  ['cosineDistance', 8, 'b1'],
])('%s of %i numbers as %s', (distance, dimensions, quantization) => {
  const laws = nearestIndexLaws(create(distance, dimensions, quantization, 2, 4), { type, dimensions, distance });
  for (const { name, check } of laws) test(name, () => check(scaledRuns(12)));
});

function randomVectors(count, dimensions, shape = (number) => number) {
  let state = count;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state / 2 ** 31;
  };
  return Array.from({ length: count }, () => {
    const latent = Array.from({ length: 6 }, next);
    return Array.from({ length: dimensions }, (_, place) => shape(latent[place % 6], place));
  });
}

/** The share of what a scan finds that following the links does. */
async function recallOf(index, distance, rows, references, within = undefined) {
  const entry = { ...wholeEntry(await filesOf(index, rows), rows.length), identity: expect.getState().currentTestName };
  let hitCount = 0;
  for (const reference of references) {
    const search = (candidateCount) =>
      index.bindNearest({ distance, reference, candidateCount }).search(entry, 5, within);
    const { distances } = await search(rows.length);
    hitCount += (await search(24)).distances.filter((found) => distances.includes(found)).length;
  }
  return hitCount / (5 * references.length);
}

test.each([
  ['cosineDistance', 'bf16', 'even numbers', undefined],
  ['dotProduct', 'f16', 'even numbers', undefined],
  ['L2Distance', 'f32', 'numbers far from zero', (number) => 5000 + number / 10],
  ['L2Distance', 'bf16', 'one vast number', (number, place) => (place === 0 ? 1e6 : number)],
])('links lead to the nearest by %s as %s, with %s', async (distance, quantization, _, shape) => {
  const [rows, references] = [1500, 20].map((count) => randomVectors(count, 36, shape));
  expect(await recallOf(create(distance, 36, quantization, 8, 32), distance, rows, references)).toBeGreaterThan(0.94);
});

test('links lead through rows that are not allowed, and out of many copies of one vector', async () => {
  const rows = randomVectors(2000, 6).map((row, place) => (place < 1000 ? [0, 0, 0, 0, 0, 0] : row));
  const within = RowSet.of(
    2000,
    [...rows.keys()].filter((row) => row % 3 > 0),
  );
  const references = [rows[0], ...randomVectors(20, 6)];
  expect(await recallOf(create('L2Distance', 6, 'f32', 8, 32), 'L2Distance', rows, references, within)).toBeGreaterThan(
    0.9,
  );
});

test.each([
  ['f16', 70000],
  ['f32', 3e38],
  ['bf16', 1e-25],
])('it cannot tell if %s cannot measure a row of %d', async (quantization, number) => {
  const index = create('cosineDistance', 2, quantization, 2, 4);
  const entry = wholeEntry(
    await filesOf(index, [
      [1, 0],
      [number, number],
      [0, 1],
    ]),
    3,
  );
  expect(await index.bindNearest({ distance: 'cosineDistance', reference: [1, 1] }).search(entry, 1)).toBeUndefined();
});

test('a change to any byte is refused, or leaves a graph of the same rows', async () => {
  const index = create('L2Distance', 1, 'f32', 2, 4);
  const rows = randomVectors(9, 1);
  const bytes = await decompress((await filesOf(index, rows))[0]);
  let refusedCount = 0;
  for (let place = 0; place < bytes.length; place++) {
    const entry = wholeEntry([await compress(bytes.with(place, bytes[place] ^ 0x90), parseCodec('NONE'))], rows.length);
    const searching = index.bindNearest({ distance: 'L2Distance', reference: [0], candidateCount: 1 }).search(entry, 1);
    const found = await searching.catch((error) => {
      expect(error.name).toBe('CORRUPTED_DATA');
      refusedCount++;
    });
    expect(found?.rows[0] ?? 0).toBeLessThan(rows.length);
  }
  expect(refusedCount).toBeGreaterThan(bytes.length / 2);
});

test('loaded graphs stay within the cache, and a search leaves alone the entries beyond it', async () => {
  const index = create('L2Distance', 64);
  const whole = wholeEntry(await filesOf(index, randomVectors(500, 64)), 500);
  const bind = () => index.bindNearest({ distance: 'L2Distance', reference: Array(64).fill(0), cacheBytes: 600_000 });
  clearHeapCaches();
  const before = heap().allocator.usedBytes;
  for (const identity of 'abcdef')
    await Promise.all([1, 2].map((count) => bind().search({ ...whole, identity }, count)));
  expect(heap().allocator.usedBytes - before).toSatisfy((held) => held > 200_000 && held <= 600_000);
  const search = bind();
  const counts = [];
  for (const identity of 'abca') counts.push((await search.search({ ...whole, identity }, 1))?.rows.length);
  expect(counts).toEqual([1, 1, undefined, 1]);
  clearHeapCaches();
  expect(heap().allocator.usedBytes).toBe(before);
});
