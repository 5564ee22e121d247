import { asBytes, CorruptDataError } from '@mt/bytes';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  decodeMarks,
  encodeMarks,
  fixedGranules,
  frameRangeOf,
  granuleRowsFor,
  granulesOf,
  hasRowCounts,
  MARK_EXTENSIONS,
  positionAt,
  rowsInRange,
} from '../src/index.js';

const at = (frameOffset, innerOffset) => ({ frameOffset, innerOffset });
const records = (...numbers) => asBytes(BigUint64Array.from(numbers, BigInt));

test('.mrk2 has a position and a row count for each granule, then a final mark', async () => {
  const marks = await decodeMarks(records(0, 0, 2, 0, 8, 1, 0, 12, 0), 'mrk2');
  expect(positionAt(marks, 1)).toEqual(at(0, 8));
  expect(granulesOf(marks.rowCounts)).toEqual({ count: 2, starts: Float64Array.of(0, 2, 3), hasFinalMark: true });
});

test('every format gives back its marks', () => {
  const position = fc.tuple(fc.maxSafeNat(), fc.nat()).map(([frame, inner]) => at(frame, inner));
  const anyFile = fc.integer({ min: 1, max: 4 }).chain((streamCount) => {
    const positions = fc.array(position, { minLength: streamCount, maxLength: streamCount });
    return fc.tuple(fc.constant(streamCount), fc.array(fc.record({ positions, rowCount: fc.nat() })));
  });
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...MARK_EXTENSIONS), anyFile, async (extension, [streamCount, written]) => {
      const marks = await decodeMarks(await encodeMarks(written, extension), extension, { streamCount });
      expect(marks.markCount).toBe(written.length);
      for (const [index, { positions, rowCount }] of written.entries()) {
        expect(positions.map((_, stream) => positionAt(marks, index, stream))).toEqual(positions);
        expect(marks.rowCounts?.[index]).toBe(hasRowCounts(extension) ? rowCount : undefined);
      }
    }),
  );
});

test('a file that ends inside a record is refused', async () => {
  await expect(decodeMarks(records(0, 0), 'mrk2', { file: 'x.mrk2' })).rejects.toThrow(
    'x.mrk2: size of the marks: expected a multiple of 24 bytes, found 16',
  );
  await expect(decodeMarks(records(1, 2, 3, 4), 'cmrk')).rejects.toThrow(CorruptDataError);
});

test('a range reaches to the next frame that a mark names, or to the end of the file', async () => {
  const marks = await decodeMarks(records(0, 0, 0, 8, 0, 16, 90, 0, 90, 8), 'mrk');
  expect(frameRangeOf(marks, 0, 1, 200)).toEqual({ begin: at(0, 0), end: at(0, 8), limitBytes: 90 });
  expect(frameRangeOf(marks, 2, 4, 200)).toEqual({ begin: at(0, 16), end: at(90, 8), limitBytes: 200 });
  expect(frameRangeOf(marks, 4, 5, 200)).toEqual({ begin: at(90, 8), end: at(200, 0), limitBytes: 200 });
});

test('fixed granules are all full but the last', () => {
  const granules = fixedGranules(25, 10);
  expect([granules.count, rowsInRange(granules, { begin: 1, end: 3 })]).toEqual([3, 15]);
  expect(fixedGranules(0, 10).count).toBe(0);
});

test.each([
  [30, 30 * 102, 1024, 15],
  [30, 30 * 103, 1024, 10],
  [5, 500, 1024, 10],
  [2, 1e6, 1024, 1],
  [1e6, 1e6, 10485760, 8192],
  [2, 1e6, 0, 8192],
])('%i rows of %i bytes, under a limit of %i, make granules of %i rows', (rowCount, blockBytes, maxBytes, expected) => {
  expect(granuleRowsFor(rowCount, blockBytes, { maxRows: 8192, maxBytes })).toBe(expected);
});

test('refuses an unknown extension, and a mark that is not there', async () => {
  await expect(decodeMarks(new Uint8Array(24), '.cmrk2')).rejects.toThrow("found '.cmrk2'");
  await expect(encodeMarks([], 'bin')).rejects.toThrow("found 'bin'");
  const marks = await decodeMarks(new Uint8Array(24), 'mrk2');
  expect(positionAt(marks, 0)).toEqual({ frameOffset: 0, innerOffset: 0 });
  for (const mark of [-1, 1]) expect(() => positionAt(marks, mark)).toThrow(`There is no mark ${mark} among 1`);
});
