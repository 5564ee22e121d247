import { encodeUtf8 } from '@mt/bytes';
import { blockFromRows, blockToRows, parseType } from '@mt/columns';
import { withArena } from '@mt/kernels';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeySample } from '../src/execute/exchange/bounds.js';
import { packRows, unpackBlock } from '../src/execute/exchange/packed-rows.js';
import { route } from '../src/execute/exchange/routing.js';
import { orderOf } from '../src/execute/sort.js';

const FIELDS = Object.entries({
  text: 'String',
  maybe: 'Nullable(Int8)',
  real: 'Float64',
  list: 'Array(UInt8)',
  id: 'UInt32',
}).map(([name, type]) => ({ name, type: parseType(type) }));

// Long shared prefixes and zero bytes are what a search by one word could get wrong.
const text = fc
  .array(fc.constantFrom('a', 'b', '\0', 'ÿ', 'long prefix'), { maxLength: 4 })
  .map((parts) => encodeUtf8(parts.join('')));
const row = fc.tuple(
  text,
  fc.option(fc.integer({ min: -2, max: 2 })),
  fc.constantFrom(-1.5, 0, 2, Infinity, Number.NaN),
  fc.array(fc.nat(2), { maxLength: 6 }),
);
const block = fc.array(row, { minLength: 1, maxLength: 60 }).map((rows) =>
  blockFromRows(
    FIELDS,
    rows.map((values, id) => [...values, id]),
  ),
);
const keys = fc
  .tuple(fc.shuffledSubarray(FIELDS.slice(0, -1), { minLength: 1 }), fc.boolean(), fc.boolean())
  .map(([fields, descending, nullsFirst]) => fields.map((field) => ({ ...field, descending, nullsFirst })));

function sortedRows(given, sortKeys) {
  const rows = blockToRows(given);
  return withArena((arena) => [...orderOf(sortKeys, FIELDS, given.columns, given.rowCount, arena)]).map(
    (place) => rows[place],
  );
}

test('sorting each range, but those level with a bound, is a stable sort of all the rows', () => {
  fc.assert(
    fc.property(block, block, keys, fc.integer({ min: 2, max: 20 }), (rows, sampled, sortKeys, rangeCount) => {
      const sample = new KeySample(FIELDS, sortKeys, sampled.rowCount);
      sample.add(packRows(sampled.columns, sampled.rowCount));
      const inRanges = route(rows, sample.routing(rangeCount)).flatMap((piece) => {
        const range = unpackBlock(FIELDS, piece);
        return piece.partition % 2 === 1 ? blockToRows(range) : sortedRows(range, sortKeys);
      });
      expect(inRanges).toEqual(sortedRows(rows, sortKeys));
    }),
    { seed: 1, numRuns: 400 },
  );
});

test('a hash keeps every row, and puts those with equal keys in one partition', () => {
  fc.assert(
    fc.property(block, fc.nat(3), (rows, level) => {
      const partitions = route(rows, { kind: 'hash', keys: FIELDS.slice(0, 2), level }).map((piece) =>
        blockToRows(unpackBlock(FIELDS, piece)),
      );
      const keysOfEach = partitions.flatMap((each) => [
        ...new Set(each.map(([first, second]) => `${first} ${second}`)),
      ]);
      expect(new Set(keysOfEach).size).toBe(keysOfEach.length);
      expect(partitions.flat().sort((left, right) => left[4] - right[4])).toEqual(blockToRows(rows));
    }),
    { seed: 1 },
  );
});
