import {
  columnFromValues,
  columnValues,
  compareValues,
  copyColumn,
  copyValue,
  maskToRows,
  takeRows,
  types,
} from '@mt/columns';
import { Arena, heapUsage } from '@mt/kernels';
import { anyType, anyValue } from '@mt/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { foldSorted, mergeSorted } from '../src/index.js';

/** Yields rows as blocks that die when the next is asked for. */
async function* blocksOf(rows, fieldTypes, blockRows) {
  const fields = fieldTypes.map((type, position) => ({ name: `c${position}`, type }));
  const arena = new Arena();
  try {
    for (let start = 0; start < rows.length; start += blockRows) {
      const some = rows.slice(start, start + blockRows);
      const columns = fieldTypes.map((type, position) =>
        copyColumn(
          columnFromValues(
            type,
            some.map((row) => row[position]),
          ),
          arena,
        ),
      );
      yield { fields, columns, rowCount: some.length };
      arena.release();
    }
  } finally {
    arena.release();
  }
}

async function rowsOf(blocks) {
  const rows = [];
  for await (const { columns, fields, rowCount } of blocks) {
    const values = columns.map((column, position) => columnValues(column, fields[position].type).map(copyValue));
    for (let row = 0; row < rowCount; row++) rows.push(values.map((column) => column[row]));
  }
  return rows;
}

const anyMerge = fc.array(anyType, { maxLength: 2 }).chain((keyTypes) =>
  fc.record({
    keyTypes: fc.constant(keyTypes),
    descending: fc.tuple(...keyTypes.map(() => fc.boolean())),
    sources: fc.array(fc.array(fc.tuple(...keyTypes.map(anyValue)), { maxLength: 25, size: 'max' }), { maxLength: 5 }),
    blockRows: fc.integer({ min: 1, max: 9 }),
  }),
);

test('a merge is a stable sort of its sources, and frees all that it took', () =>
  fc.assert(
    fc.asyncProperty(anyMerge, async ({ keyTypes, descending, sources, blockRows }) => {
      const usedBytes = heapUsage().usedBytes;
      const compare = (left, right) =>
        descending.reduce((order, down, at) => order || compareValues(left[at], right[at]) * (down ? -1 : 1), 0);
      let serial = 0;
      const sorted = sources.map((rows) => rows.toSorted(compare).map((key) => [...key, serial++]));
      const streams = sorted.map((rows, source) => blocksOf(rows, [...keyTypes, types.UInt32], blockRows + source));
      const order = descending.map((down, position) => ({ position, descending: down }));
      expect(await rowsOf(mergeSorted(streams, { order, maxBlockRows: 7 }))).toEqual(sorted.flat().sort(compare));
      expect(heapUsage().usedBytes).toBe(usedBytes);
    }),
  ));

const anyStretches = fc.array(fc.tuple(fc.nat(40), fc.integer({ min: 1, max: 70 }), fc.nat(1)), { maxLength: 6 });

test('so it is where one source leads for long, and where the sources are many', () =>
  fc.assert(
    fc.asyncProperty(fc.array(anyStretches, { maxLength: 20, size: 'max' }), async (sources) => {
      const byKey = (left, right) => left[0] - right[0];
      const keysOf = ([first, length, step]) => Array.from({ length }, (_, index) => first * 20 + index * step);
      let serial = 0;
      const sorted = sources.map((stretches) =>
        stretches
          .flatMap(keysOf)
          .map((key) => [key, serial++])
          .sort(byKey),
      );
      const streams = sorted.map((rows) => blocksOf(rows, [types.UInt32, types.UInt32], 500));
      expect(await rowsOf(mergeSorted(streams, { order: [{ position: 0 }] }))).toEqual(sorted.flat().sort(byKey));
    }),
  ));

test('memory does not grow with the sources, even if every key is equal', async () => {
  const peakOf = async (rowCount, keyOf) => {
    const rows = Array.from({ length: rowCount }, (_, row) => [keyOf(row)]);
    const streams = [1, 2, 3].map(() => blocksOf(rows, [types.UInt32], 4096));
    let peak = 0;
    for await (const _ of mergeSorted(streams, { order: [{ position: 0 }] }))
      peak = Math.max(peak, heapUsage().usedBytes);
    return peak;
  };
  for (const keyOf of [(row) => row, () => 7])
    expect(await peakOf(400_000, keyOf)).toBeLessThanOrEqual(await peakOf(20_000, keyOf));
});

test('stopping early closes every source', async () => {
  const usedBytes = heapUsage().usedBytes;
  const streams = [1, 2].map(() => blocksOf([[1], [2], [3], [4]], [types.UInt8], 1));
  for await (const _ of mergeSorted(streams, { order: [{ position: 0 }] })) break;
  expect(heapUsage().usedBytes).toBe(usedBytes);
});

test('an engine is told where each run of equal keys starts, across blocks', () => {
  const keepFirst = {
    start: () => ({
      fold(block, startsRun, arena) {
        const rows = maskToRows(startsRun, arena);
        return {
          ...block,
          rowCount: rows.length,
          columns: block.columns.map((column) => takeRows(column, rows, arena)),
        };
      },
      finish: () => undefined,
    }),
  };
  return fc.assert(
    fc.asyncProperty(anyMerge, async ({ keyTypes, sources, blockRows }) => {
      const rows = [...sources, ...sources].flat().sort(compareValues);
      const order = keyTypes.map((_, position) => ({ position }));
      const folded = await rowsOf(foldSorted(blocksOf(rows, keyTypes, blockRows), order, keepFirst));
      expect(folded).toEqual(rows.filter((row, at) => at === 0 || compareValues(rows[at - 1], row) !== 0));
    }),
  );
});
