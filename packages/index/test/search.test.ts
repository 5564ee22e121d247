import { encodeUtf8 } from '@mt/bytes';
import { types } from '@mt/columns';
import { describe, expect, test } from 'vitest';
import { KeyCondition, PrimaryIndex, searchMarks, where } from '../src/index.js';

function search(condition, key, values, options) {
  const index = new PrimaryIndex(
    key.map(({ type }) => type),
    values,
  );
  const found = searchMarks(new KeyCondition(condition, key), index, {
    granuleCount: index.entryCount - 1,
    ...options,
  });
  return found.map(({ begin, end }) => [begin, end]);
}

describe("the (CounterID, Date) example of ClickHouse's manual", () => {
  const counter = { name: 'CounterID', type: types.String };
  const date = { name: 'Date', type: types.UInt8 };
  const marks = [[...'aaabeeghiil'].map(encodeUtf8), [1, 2, 3, 3, 2, 3, 1, 2, 1, 3, 3]];
  const ranges = (condition) => search(condition, [counter, date], marks, { granuleCount: 11 });
  const aOrH = where.in(counter, ['a', 'h'].map(encodeUtf8));

  test('a set on the first column', () =>
    expect(ranges(aOrH)).toEqual([
      [0, 3],
      [6, 8],
    ]));
  test('both columns', () =>
    expect(ranges(where.and(aOrH, where.equals(date, 3)))).toEqual([
      [1, 3],
      [7, 8],
    ]));
  test('the second column alone', () => expect(ranges(where.equals(date, 3))).toEqual([[1, 11]]));
});

describe('192 rows from A000, three to a granule', () => {
  const id = { name: 'ID', type: types.String };
  const marks = [Array.from({ length: 64 }, (_, mark) => encodeUtf8(`A${String(mark * 3).padStart(3, '0')}`))];
  const ranges = (condition) => search(condition, [id], marks, { granuleCount: 64 });

  test('A003 may end the first granule or start the second', () => {
    expect(ranges(where.equals(id, encodeUtf8('A003')))).toEqual([[0, 2]]);
  });
  test('open ranges', () => {
    expect(ranges(where.greater(id, encodeUtf8('A000')))).toEqual([[0, 64]]);
    expect(ranges(where.less(id, encodeUtf8('A188')))).toEqual([[0, 63]]);
  });
  test('prefixes', () => {
    expect(ranges(where.call('like', id, encodeUtf8('A006%')))).toEqual([[1, 3]]);
    expect(ranges(where.call('match', id, encodeUtf8('^A00[12]|^A1005?')))).toEqual([
      [0, 4],
      [33, 34],
    ]);
    expect(ranges(where.not(where.startsWith(id, encodeUtf8('A0'))))).toEqual([[33, 64]]);
  });
});

describe('functions', () => {
  const ts = { name: 'ts', type: types.UInt32 };
  const derive = (name, apply, monotonicity) => ({
    name,
    type: types.UInt32,
    derivation: { argument: ts, function: { apply, monotonicity } },
  });
  const dayOf = (seconds) => Math.floor(seconds / 100);
  const day = derive('day(ts)', dayOf, () => 'increasing');
  const second = derive(
    'second(ts)',
    (value) => value % 100,
    (low, high) => (dayOf(low) === dayOf(high) ? 'increasing' : undefined),
  );
  const bucket = derive('bucket(ts)', (value) => value % 7);
  const steps = (step) => [Array.from({ length: 11 }, (_, mark) => mark * step)];

  test('in the condition', () => expect(search(where.equals(day, 2), [ts], steps(70))).toEqual([[2, 5]]));
  test('that are monotonic only in places', () => {
    expect(search(where.equals(second, 50), [ts], steps(20))).toEqual([
      [2, 3],
      [4, 5],
      [7, 8],
      [9, 10],
    ]);
  });
  test('in the key', () => {
    expect(search(where.less(ts, 300), [day], steps(1))).toEqual([[0, 3]]);
    expect(search(where.not(where.less(ts, 350)), [day], steps(1))).toEqual([[2, 10]]);
  });
  test('in the key that are not monotonic serve single values only', () => {
    expect(search(where.equals(ts, 12), [bucket], steps(1))).toEqual([[4, 6]]);
    expect(new KeyCondition(where.less(ts, 12), [bucket]).usesKey).toBe(false);
    expect(new KeyCondition(where.not(where.equals(ts, 12)), [bucket]).usesKey).toBe(false);
  });
});

describe('two integer columns', () => {
  const [a, b, other] = ['a', 'b', 'other'].map((name) => ({ name, type: types.Int32 }));
  const marks = [
    [1, 1, 1, 2, 2, 2],
    [0, 10, 20, 0, 10, 20],
  ];

  test('a tuple set is sharper than its columns alone', () => {
    expect(
      search(
        where.tupleIn(
          [b, a],
          [
            [5, 1],
            [15, 2],
          ],
        ),
        [a, b],
        marks,
      ),
    ).toEqual([
      [0, 1],
      [4, 5],
    ]);
  });
  test('nothing lies between neighbouring integers', () => {
    const condition = where.equals(b, 25);
    expect(
      search(
        condition,
        [a, b],
        [
          [1, 2],
          [30, 20],
        ],
      ),
    ).toEqual([]);
    expect(
      search(
        condition,
        [a, b],
        [
          [1, 3],
          [30, 20],
        ],
      ),
    ).toEqual([[0, 1]]);
  });
  test('a descending column', () => {
    const reversed = [marks[0], [20, 10, 0, 20, 10, 0]];
    const condition = where.and(where.equals(a, 2), where.less(b, 5));
    expect(search(condition, [a, b], reversed, { descending: [false, true] })).toEqual([[4, 5]]);
  });
  test('constants that the type cannot hold', () => {
    expect(search(where.equals(a, 1.5), [a, b], marks)).toEqual([]);
    expect(search(where.between(a, 1.5, 2n ** 70n), [a, b], marks)).toEqual([[2, 5]]);
  });
  test.each([
    [where.and(where.equals(b, 1), where.unknown), true, false],
    [where.and(where.equals(a, 1), where.less(b, 5), where.equals(other, 1)), true, true],
    [where.and(where.less(a, 1), where.less(b, 5)), true, false],
    [where.or(where.equals(a, 1), where.equals(other, 1)), false, false],
    [where.not({ ...where.equals(a, 1), relaxed: true }), false, false],
  ])('use of the key, and of a binary search: %#', (condition, usesKey, isContinuous) => {
    expect(new KeyCondition(condition, [a, b])).toMatchObject({ usesKey, isContinuous });
  });
});

test('bounds of floats may hide a NaN', () => {
  const x = { name: 'x', type: types.Float64 };
  expect(new KeyCondition(where.not(where.less(x, 25)), [x]).mayMatchBounds([[18, 18]])).toBe(true);
  expect(new KeyCondition(where.greaterOrEquals(x, 25), [x]).mayMatchBounds([[18, 18]])).toBe(false);
});

test('primary.idx holds the key of each mark in turn', () => {
  const key = [types.UInt16, types.String];
  const bytes = Uint8Array.of(1, 0, 1, 0x61, 2, 1, 0);
  const index = PrimaryIndex.decode(key, bytes);
  expect([index.values(0), index.values(1)]).toEqual([
    [1, 258],
    [encodeUtf8('a'), encodeUtf8('')],
  ]);
  expect(PrimaryIndex.fromColumns(key, index.toColumns()).encode()).toEqual(bytes);
  expect(() => PrimaryIndex.decode(key, bytes.subarray(0, 6), 'all_1_1_0/primary.idx')).toThrow(
    'all_1_1_0/primary.idx at byte 4',
  );
});

test.each([
  ['string', 'a'],
  ['Date', new Date(0)],
  ['undefined', undefined],
])('a constant that is not a stored value is refused: %s', (kind, value) => {
  const key = { name: 'key', type: types.DateTime };
  const message = `A constant for key must be a stored value (a number, a bigint or bytes), found ${kind}`;
  for (const name of ['equals', 'less', 'lessOrEquals', 'greater', 'greaterOrEquals', 'startsWith']) {
    expect(() => where[name](key, value)).toThrow(message);
  }
  expect(() => where.between(key, 1, value)).toThrow(message);
  expect(() => where.in(key, [1, value])).toThrow(message);
  expect(() => where.tupleIn([key], [[value]])).toThrow(message);
  expect(() => where.call('hasAny', key, [value])).toThrow(message);
});
