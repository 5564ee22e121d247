import { test } from 'vitest';
import { bothEngines } from './same-as-clickhouse.js';

const { clickhouse, expectSame } = await bothEngines();
const ROW_COUNT = Number(process.env.ARRAY_ROWS ?? 200);

/** Each makes a value of its type from a random number `r`. */
const ITEMS = {
  Int32: 'r % 7 - 3',
  Float64: '[0, -0., 1.5, -2, 1e300][r % 5 + 1]',
  'LowCardinality(String)': "['', 'a', 'b', 'a longer one, past sixteen bytes'][r % 4 + 1]",
  // ClickHouse may find a NULL where there is an empty string.
  'Nullable(String)': "['b', 'a', NULL, 'c'][r % 4 + 1]",
  'Tuple(UInt8, String)': '(r % 2, toString(r % 3))',
  'Array(UInt8)': 'range(r % 3)',
  UInt64: 'r % 1000',
  'Decimal(9, 2)': 'toDecimal32(r % 900, 2) / 7 - 50',
  Int128: 'toInt128(r % 1000) - 500',
  Float32: '(r % 1000) / 8 - 60',
};

/** Rows of two arrays, a third as long as the first, an item and two small numbers. A few arrays are long. */
async function expectSameOver(item, expressions, longest = 9) {
  const value = (salt) => ITEMS[item].replaceAll(/\br\b/g, `cityHash64(number, ${salt})`);
  const list = (salt, sizeSalt) =>
    `arrayMap(i -> ${value(`i, ${salt}`)}, range(cityHash64(number, ${sizeSalt}) % (number % 50 ? 6 : ${longest})))`;
  const columns = [
    ['a', `Array(${item})`, list(1, 1)],
    ['b', `Array(${item})`, list(2, 2)],
    ['c', `Array(${item})`, list(3, 1)],
    ['x', item, value(4)],
    ['n', 'Int8', 'cityHash64(number, 5) % 15 - 7'],
    ['m', 'Nullable(Int64)', 'nullIf(cityHash64(number, 6) % 15 - 7, 5)'],
  ];
  const selected = columns.map(([name, type, expression]) => `CAST(${expression} AS ${type}) AS ${name}`);
  const bytes = await clickhouse.bytes(`SELECT ${selected} FROM numbers(${ROW_COUNT})`, 'Native');
  await expectSame(expressions, bytes, 'Native', columns.map(([name, type]) => `${name} ${type}`).join(', '));
}

const unary = (names, args = 'a') => names.split(' ').map((name) => `${name}(${args})`);
// ClickHouse miscounts items that repeat in an array, and NULLs.
const SETS = 'arrayDistinct(a), arrayDistinct(b)';
const ANY_ITEM = Object.keys(ITEMS).slice(0, 6);

test.each(ANY_ITEM)('choosing items of %s', (item) =>
  expectSameOver(item, [
    ...unary('arrayPopBack arrayPopFront arrayReverse arrayEnumerate emptyArrayToSingle arrayFlatten'),
    ...unary('arrayPushBack arrayPushFront', 'a, x'),
    ...unary(
      'arraySlice arrayResize arrayRotateLeft arrayRotateRight arrayShiftLeft arrayShiftRight arrayElement',
      'a, n',
    ),
    ...unary('arrayResize arrayShiftLeft arrayShiftRight', 'a, x IS NULL ? 0 : n, x'),
    ...unary(
      'arrayFill arrayReverseFill arraySplit arrayReverseSplit',
      '(y, i) -> (i + n) % 3 = 0, a, arrayEnumerate(a)',
    ),
    'arraySlice(a, m IS NULL ? abs(n) : n, m)',
    'arraySlice(a, -2, 9223372036854775807)',
    'arrayWithConstant(abs(n), x)',
    'arrayShingles(arrayConcat([x, x], a), 2)',
    'length(arrayRandomSample(a, 2))',
  ]),
);

test.each(ANY_ITEM)('equal items of %s', (item) =>
  expectSameOver(item, [
    ...unary('arrayCompact arrayUniq arrayEnumerateUniq arrayEnumerateDense'),
    ...unary('arrayEnumerateUniq arrayUniq', 'a, c'),
    ...unary('hasAny hasAll hasSubstr startsWith endsWith', 'a, b'),
    ...unary('hasAny hasAll', `a, CAST(arrayMap(r -> ${ITEMS[item]}, [1, 3, 1, 3]) AS Array(${item}))`),
    ...unary('arrayIntersect arrayUnion arraySymmetricDifference', SETS).map((call) => `length(${call})`),
  ]),
);

test.each([9, 40, 200])('sorting arrays of up to %i items', async (longest) => {
  for (const item of ['Int32', 'LowCardinality(String)', 'Nullable(String)', 'Tuple(UInt8, String)'])
    await expectSameOver(
      item,
      [...unary('arraySort arrayReverseSort'), 'arraySort((i, y) -> (y, i), arrayEnumerate(c), c)'],
      longest,
    );
});

test.each(['Int32', 'LowCardinality(String)', 'Nullable(String)'])('sets and texts of %s', (item) =>
  expectSameOver(item, [
    ...unary('arrayIntersect arrayUnion arraySymmetricDifference', SETS).map((call) => `arraySort(${call})`),
    ...unary('arrayExcept arrayZipUnaligned', 'a, b'),
    ...unary('arrayFirstOrNull arrayLastOrNull', 'y -> y != x, a'),
    ...unary('arrayDistinct toString toJSONString'),
    "arrayStringConcat(a, ', ')",
    'arrayTopK(2, a)',
  ]),
);

test.each(['Int32', 'UInt64', 'Float32', 'Decimal(9, 2)', 'Int128'])('totals of %s', (item) =>
  expectSameOver(
    item,
    [
      ...unary('arraySum arrayCumSum arrayCumSumNonNegative arrayDifference arrayMin arrayMax'),
      ...unary('arrayAvg arrayProduct').map((call) => `toFloat32(${call})`),
    ],
    6,
  ),
);

test('searching arrays of up to 60 items', () =>
  expectSameOver(
    'Int32',
    ['indexOf(a, x)', ...unary('arrayFirstIndex arrayLastIndex arrayLast', 'y -> y = x AND n > 0, a')],
    60,
  ));

test('maps', () => {
  const maps = 'mapFromArrays(arrayDistinct(a), arrayEnumerate(arrayDistinct(a))), mapFromArrays(b, arrayEnumerate(b))';
  return expectSameOver('Int32', [
    ...unary('mapAdd mapSubtract mapConcat', maps),
    'mapAdd((a, c), (b, b))',
    'mapUpdate(map(toInt32(n), 1, toInt32(9), 2), map(x, 3))',
    'arrayLevenshteinDistance(a, b)',
  ]);
});

// These items are multiples of an eighth, so that sums are exact in any order.
test.each(['Float32', 'Int32'])('vectors of %s', (item) => {
  const doubles = 'CAST(a AS Array(Float64)), c';
  const distances = 'L1Distance L2Distance L2SquaredDistance LinfDistance dotProduct';
  return expectSameOver(
    item,
    [
      ...unary('L1Norm L2Norm L2SquaredNorm LinfNorm'),
      ...unary(distances, 'a, c'),
      ...unary(distances, doubles),
      ...unary('cosineDistance', doubles).map((call) => `round(${call}, 9)`),
      'round(LpDistance(CAST(a AS Array(Float64)), c, 3.), 9)',
      'L2Distance((x, n), (1, 2))',
      'L2Distance([1., 2.], [x, n])',
    ],
    40,
  );
});
