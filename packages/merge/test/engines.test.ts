import { blockFromRows, columnValues, nullableType, types } from '@mt/columns';
import { heapUsage } from '@mt/kernels';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createMergeEngine, deduplicatingEngine, foldSorted } from '../src/index.js';

const columns = [
  { name: 'key', type: types.UInt8 },
  { name: 'version', type: types.UInt8 },
  { name: 'sign', type: types.Int8 },
  { name: 'amount', type: nullableType(types.Int32) },
];
const table = { columns, sortingKey: { inputs: ['key'] } };

async function fold(engine, rows, blockRows, purpose = 'merge') {
  const blocks = [];
  for (let start = 0; start < rows.length; start += blockRows)
    blocks.push(blockFromRows(columns, rows.slice(start, start + blockRows)));
  const folded = [];
  for await (const block of foldSorted(blocks, [{ position: 0 }], engine, { purpose })) {
    const values = block.columns.map((column, position) => columnValues(column, columns[position].type));
    for (let row = 0; row < block.rowCount; row++) folded.push(values.map((column) => column[row]));
  }
  return folded;
}

const [A, B, C] = [
  [1, 2, -1, 5],
  [1, 2, 1, null],
  [1, 1, 1, 7],
];

const CASES = [
  ['ReplacingMergeTree', [], [C]],
  ['ReplacingMergeTree', ['version'], [B]],
  ['SummingMergeTree', ['amount'], [[1, 2, -1, 12]]],
  ['AggregatingMergeTree', [], [A]],
  ['CoalescingMergeTree', ['amount'], [[1, 2, -1, 7]]],
  ['CollapsingMergeTree', ['sign'], [C]],
  ['VersionedCollapsingMergeTree', ['sign', 'version'], [C]],
];

test.each(CASES)('%s(%s) folds three rows of one key', async (name, args, expected) => {
  expect(await fold(createMergeEngine(name, args, table), [A, B, C], 10)).toEqual(expected);
});

test('a cancel that waits for an older state outlives a merge, and no query sees it', async () => {
  const engine = createMergeEngine('CollapsingMergeTree', ['sign'], table);
  expect(await fold(engine, [A, B], 1)).toEqual([A, B]);
  expect(await fold(engine, [A, B], 1, 'final')).toEqual([B]);
});

test('no result depends on where the blocks end, and no engine keeps memory', async () => {
  const engines = [
    ...CASES.map(([name, args]) => createMergeEngine(name, args, table)),
    deduplicatingEngine(['key', 'version']),
  ];
  const row = fc.tuple(fc.nat(3), fc.nat(2), fc.constantFrom(1, -1), fc.option(fc.integer({ min: -2, max: 2 })));
  const before = heapUsage().usedBytes;
  const property = fc.asyncProperty(
    fc.array(row, { minLength: 1, maxLength: 40, size: 'max' }),
    fc.integer({ min: 1, max: 7 }),
    async (drawn, blockRows) => {
      const rows = drawn.toSorted((left, right) => left[0] - right[0]);
      for (const engine of engines)
        expect(await fold(engine, rows, blockRows)).toEqual(await fold(engine, rows, rows.length));
    },
  );
  await fc.assert(property, { numRuns: 60 });
  expect(heapUsage().usedBytes).toBe(before);
});

test('an argument that names no fit column is refused', () => {
  expect(() => createMergeEngine('CollapsingMergeTree', ['version'], table)).toThrow('must be Int8, found UInt8');
  expect(() => createMergeEngine('SummingMergeTree', ['key'], table)).toThrow('sorting or partition key');
  expect(() => createMergeEngine('ReplacingMergeTree', ['age'], table)).toThrow('age is not in the table');
});
