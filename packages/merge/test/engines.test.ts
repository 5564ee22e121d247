import { encodeUtf8 } from '@mt/bytes';
import { blockFromRows, columnValues, nullableType, parseType, types } from '@mt/columns';
import { mergeEngineLaws } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createMergeEngine, deduplicatingEngine, foldSorted, reducingEngine } from '../src/index.js';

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

const A = [1, 2, -1, 5];
const B = [1, 2, 1, null];
const C = [1, 1, 1, 7];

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

const anyRow = fc.tuple(fc.nat(3), fc.nat(2), fc.constantFrom(1, -1), fc.option(fc.integer({ min: -2, max: 2 })));
const anyHistory = fc.array(anyRow, { maxLength: 40, size: 'max' });

/** What the collapsing engines ask for: a version names one state, and each cancel repeats the state before it. */
const statesAndCancels = anyHistory.map((rows) => {
  const states = new Map();
  return rows.map(([key, version]) => {
    const state = states.get(key);
    states.set(key, state ? undefined : [key, version, 1, key + version]);
    return state ? state.with(2, -1) : states.get(key);
  });
});

const engineOf = (name, ...args) => createMergeEngine(name, args, table);
const fieldsOf = (...names) =>
  names.map((name, index) => ({ name: index ? `c${index}` : 'key', type: parseType(name) }));
function over(name, ...typeNames) {
  const fields = fieldsOf(...typeNames);
  return [createMergeEngine(name, [], { ...table, columns: fields }), { fields }];
}

/** A rolled-up point replaces any other at its rounded time, as in ClickHouse, so these only grow in time, value and version. */
const points = anyHistory.map((rows) =>
  rows.map(([path, step], row) => [encodeUtf8(`p${path}`), step + row * 7, row, row]),
);
const graphiteFields = Object.entries({ Path: 'String', Time: 'UInt32', Value: 'Float64', Timestamp: 'UInt8' }).map(
  ([name, type]) => ({ name, type: parseType(type) }),
);
const graphiteRules = { patterns: [{ function: 'max', retentions: [{ age: 0, precision: 60 }] }] };
const graphite = createMergeEngine('GraphiteMergeTree', ['rollup'], { columns: graphiteFields, graphiteRules });

describe.each([
  ['Graphite', graphite, { fields: graphiteFields, keyLength: 2, rows: points }],
  ['Replacing', ...over('ReplacingMergeTree', 'String', 'Array(Nullable(String))', 'LowCardinality(String)')],
  ['Replacing by version', engineOf('ReplacingMergeTree', 'version'), { fields: columns }],
  ['Summing', ...over('SummingMergeTree', 'UUID', 'Int8', 'UInt64')],
  ['Aggregating', ...over('AggregatingMergeTree', 'Date', 'SimpleAggregateFunction(max, Int32)', 'String')],
  ['Coalescing', ...over('CoalescingMergeTree', 'Nullable(Int8)', 'Nullable(String)', 'UInt8')],
  ['Collapsing', engineOf('CollapsingMergeTree', 'sign'), { fields: columns, rows: statesAndCancels }],
  [
    'VersionedCollapsing',
    engineOf('VersionedCollapsingMergeTree', 'sign', 'version'),
    { fields: columns, keyLength: 2, rows: statesAndCancels },
  ],
  ['deduplicating', deduplicatingEngine(['key', 'version']), { fields: columns, keyLength: 2 }],
  ['reducing', reducingEngine({ version: Math.max }), { fields: columns }],
])('%s', (_, engine, subject) => {
  for (const { name, check } of mergeEngineLaws(engine, subject)) test(name, () => check());
});

test.each([...CASES, ['deduplicating']])('%s(%s) needs no well-formed history to be blind to blocks', (name, args) => {
  const engine = args ? engineOf(name, ...args) : deduplicatingEngine(['key', 'version']);
  const laws = mergeEngineLaws(engine, { fields: columns, rows: anyHistory });
  return laws.find((law) => law.name.includes('wherever blocks end')).check();
});

test('an argument that names no fit column is refused', () => {
  expect(() => createMergeEngine('CollapsingMergeTree', ['version'], table)).toThrow('must be Int8, found UInt8');
  expect(() => createMergeEngine('SummingMergeTree', ['key'], table)).toThrow('sorting or partition key');
  expect(() => createMergeEngine('ReplacingMergeTree', ['age'], table)).toThrow('age is not in the table');
});
