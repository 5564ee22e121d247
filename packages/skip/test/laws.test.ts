// What every kind of index must do. Each filter is drawn with a plain function that says which rows match it.
import { ByteReader, decodeUtf8, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { arrayType, columnFromValues, columnValues, mapType, nullableType, parseType, types } from '@mt/columns';
import { where } from '@mt/index';
import { anyType, skipIndexLaws } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createSkipIndex } from '../src/index.js';

const strings = arrayType(types.String);
const map = { name: 'm', type: mapType(types.String, types.String) };
const TERMS = {
  n: { name: 'n', type: nullableType(types.Float32), of: (row) => row.n },
  s: { name: 's', type: types.String, of: (row) => encodeUtf8(row.s) },
  lower: { name: 'lower(s)', type: types.String, of: (row) => encodeUtf8(row.s.toLowerCase()) },
  tags: { name: 'tags', type: strings, of: (row) => row.tags.map(encodeUtf8) },
  keys: { name: 'mapKeys(m)', type: strings, of: (row) => [...row.m.keys()].map(encodeUtf8) },
  values: { name: 'mapValues(m)', type: strings, of: (row) => [...row.m.values()].map(encodeUtf8) },
};
const { n, s, tags } = TERMS;

const textOf = (units, maxLength) => fc.string({ unit: fc.constantFrom(...units), maxLength });
const text = textOf(['a', 'b', 'A', 'é', ' ', '-'], 6);
const word = textOf(['a', 'b', 'é'], 2);
const words = fc.array(word, { maxLength: 3 });
const number = fc.constantFrom(0, -0, 1, 2, 2.5, Number.NaN);
const anyRow = fc.record({
  n: fc.option(number),
  s: text,
  tags: words,
  m: fc.array(fc.tuple(word, text), { maxLength: 2 }).map((pairs) => new Map(pairs)),
});

const filter = (condition, holds) => ({ condition, holds });
const call = (name, term, constant) =>
  where.call(name, term, Array.isArray(constant) ? constant.map(encodeUtf8) : encodeUtf8(constant));
const tokensOf = (string) => string.split(/[ -]/);
const anyString = fc.oneof(
  fc.constant({ term: s, of: (row) => row.s }),
  word.map((key) => ({
    term: { name: `m['${key}']`, type: types.String, mapElement: { map, key: encodeUtf8(key) } },
    of: (row) => row.m.get(key) ?? '',
  })),
);
const onString = (constants, make, holds) =>
  fc
    .tuple(anyString, constants)
    .map(([{ term, of }, constant]) => filter(make(term, constant), (row) => holds(of(row), constant)));
const calling = (name, constants, holds) => onString(constants, (term, constant) => call(name, term, constant), holds);
const likeToRegExp = (pattern) => new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`);
const token = word.filter(Boolean);

const anyAtom = fc.oneof(
  number.map((value) => filter(where.equals(n, value), (row) => (row.n === null ? null : row.n === value))),
  number.map((value) => filter(where.less(n, value), (row) => (row.n === null ? null : row.n < value))),
  fc.constant(filter(where.isNull(n), (row) => row.n === null)),
  fc
    .tuple(number, word)
    .map(([left, right]) =>
      filter(where.tupleIn([n, s], [[left, encodeUtf8(right)]]), (row) => Object.is(row.n, left) && row.s === right),
    ),
  onString(
    word,
    (term, value) => where.equals(term, encodeUtf8(value)),
    (found, value) => found === value,
  ),
  onString(
    words,
    (term, list) => where.in(term, list.map(encodeUtf8)),
    (found, list) => list.includes(found),
  ),
  calling('like', textOf(['a', 'b', 'é', ' ', '%', '%', '_'], 5), (found, pattern) =>
    likeToRegExp(pattern).test(found),
  ),
  calling(
    'match',
    textOf(['a', 'b', ' ', 'é?', 'a+', '|', '^', '$', '(a|b)', '[a ]', '\\-', '.'], 5),
    (found, source) => new RegExp(source).test(found),
  ),
  calling('startsWith', text, (found, prefix) => found.startsWith(prefix)),
  calling('endsWith', text, (found, suffix) => found.endsWith(suffix)),
  calling('multiSearchAny', fc.array(text, { maxLength: 3 }), (found, list) =>
    list.some((needle) => found.includes(needle)),
  ),
  calling('hasToken', token, (found, needle) => tokensOf(found).includes(needle)),
  token.map((needle) =>
    filter(call('hasTokenCaseInsensitive', s, needle.replace('a', 'A')), (row) =>
      tokensOf(row.s.toLowerCase()).includes(needle),
    ),
  ),
  word.map((item) => filter(call('has', tags, item), (row) => row.tags.includes(item))),
  words.map((list) => filter(call('hasAny', tags, list), (row) => list.some((item) => row.tags.includes(item)))),
  words.map((list) => filter(call('hasAll', tags, list), (row) => list.every((item) => row.tags.includes(item)))),
  words.map((list) =>
    filter(where.equals(tags, list.map(encodeUtf8)), (row) => JSON.stringify(list) === JSON.stringify(row.tags)),
  ),
  word.map((key) => filter(call('mapContains', map, key), (row) => row.m.has(key))),
);
const literal = fc.oneof(
  anyAtom,
  anyAtom,
  anyAtom.map(({ condition, holds }) => filter(where.not(condition), (row) => holds(row) === false)),
);
const anyFilter = fc.oneof(
  literal,
  fc
    .tuple(literal, literal)
    .map(([a, b]) => filter(where.and(a.condition, b.condition), (row) => a.holds(row) && b.holds(row))),
  fc
    .tuple(literal, literal)
    .map(([a, b]) => filter(where.or(a.condition, b.condition), (row) => a.holds(row) || b.holds(row))),
);

/** An entry over the rows, which are added one by one. */
function entryOf(index, terms, rows) {
  const builder = index.createBuilder();
  for (const row of rows)
    builder.add(
      terms.map(({ type, of }) => columnFromValues(type, [of(row)])),
      1,
    );
  return index.readEntry(new ByteReader(builder.finishEntry()));
}

const ALL = Object.values(TERMS);
const TEXTS = ALL.filter((term) => term !== n);
const create = (typeName, args, terms) =>
  createSkipIndex(
    typeName,
    args,
    terms.map(({ type }) => type),
  );

describe.each([
  ['minmax', [], ALL],
  ['set', [3], ALL],
  ['bloom_filter', [0.001], ALL],
  ['tokenbf_v1', [64, 2, 1], TEXTS],
  ['ngrambf_v1', [2, 64, 2, 1], TEXTS],
])('%s', (typeName, args, terms) => {
  const index = create(typeName, args, terms);

  test('never excludes a matching row', () => {
    const numRuns = fc.readConfigureGlobal().numRuns * 20;
    let excluded = 0;
    fc.assert(
      fc.property(fc.array(anyRow, { minLength: 1, maxLength: 4 }), anyFilter, (rows, { condition, holds }) => {
        if (index.bind(condition, terms)?.mayMatch(entryOf(index, terms, rows)) ?? true) return;
        excluded++;
        expect(rows.filter(holds)).toEqual([]);
      }),
      { numRuns },
    );
    expect(excluded).toBeGreaterThan(numRuns / 20);
  });

  test('reads any bytes to an entry or to our own error', () => {
    const bytes = fc.array(fc.oneof(fc.constantFrom(0, 0, 0, 1, 6), fc.nat(255)), { maxLength: 400, size: 'max' });
    fc.assert(
      fc.property(bytes, anyType, (junk, type) => {
        const reading = ['minmax', 'set'].includes(typeName) ? createSkipIndex(typeName, args, [type]) : index;
        try {
          reading.readEntry(new ByteReader(Uint8Array.of(2, 0, 0, 0, 0, 0, 0, 0, ...junk)));
        } catch (error) {
          expect(error).toBeInstanceOf(MergeTreeError);
        }
      }),
    );
  });
});

const TEXT_TYPES = ['String', 'LowCardinality(String)', 'FixedString(3)', 'Array(String)'];
const HASHED_TYPES = [...TEXT_TYPES, 'Int8', 'Nullable(UInt64)', 'Float32', 'UUID', 'Date', 'Array(Int32)'];
const ORDERED_TYPES = [...HASHED_TYPES, 'Nullable(Float64)', 'Decimal(38, 10)', 'Int256', 'DateTime64(3)'];

describe.each([
  ['minmax', [], ORDERED_TYPES],
  ['set', [3], ORDERED_TYPES],
  ['bloom_filter', [], HASHED_TYPES],
  ['tokenbf_v1', [64, 2, 1], TEXT_TYPES],
  ['ngrambf_v1', [2, 64, 2, 1], TEXT_TYPES],
])('%s, over several types at once,', (typeName, args, typeNames) => {
  const fields = typeNames.map((name) => ({ name, type: parseType(name) }));
  for (const { name, check } of skipIndexLaws(create(typeName, args, fields), fields)) test(name, () => check());
});

const ROW = { n: 1, s: 'Pump restarted at dawn', tags: ['red', 'green'], m: new Map([['site', 'north pier']]) };
const site = { name: `m['site']`, type: types.String, mapElement: { map, key: encodeUtf8('site') } };

describe.each([
  ['tokenbf_v1', [512, 3, 0]],
  ['ngrambf_v1', [3, 512, 3, 0]],
])('%s tells a hit from a miss', (typeName, args) => {
  const index = create(typeName, args, TEXTS);
  test.each([
    ['like', s, '%p restarted a%', '%p stopped a%'],
    ['match', s, 'x? stopped |p restarted a.', 'x? stopped |p paused a.'],
    ['startsWith', s, 'Pump re', 'Valve re'],
    ['endsWith', s, 't dawn', 't dusk'],
    ['multiSearchAny', s, [' no such ', ' restarted '], [' no such ', ' other ']],
    ['hasToken', s, 'dawn', 'dusk'],
    ['hasTokenCaseInsensitive', s, 'PUMP', 'VALVE'],
    ['has', tags, 'red', 'blue'],
    ['hasAny', tags, ['blue', 'red'], ['blue', 'pink']],
    ['hasAll', tags, ['green', 'red'], ['blue', 'red']],
    ['mapContains', map, 'site', 'zone'],
    ['like', site, 'north %', 'south %'],
  ])('%s (%#)', (name, term, ...constants) => {
    const entry = entryOf(index, TEXTS, [ROW]);
    expect(constants.map((constant) => index.bind(call(name, term, constant), TEXTS).mayMatch(entry))).toEqual([
      true,
      false,
    ]);
  });
});

test('a set index runs any filter that compiles, and a failure excludes nothing', () => {
  const index = create('set', [0], [s]);
  const entry = entryOf(index, [s], [{ s: 'one' }, { s: 'three' }]);
  const passes = (holds, wrap = (atom) => atom) => {
    const evaluate = ([column]) =>
      columnFromValues(types.UInt8, columnValues(column, s.type).map(decodeUtf8).map(holds).map(Number));
    return index.bind(wrap({ kind: 'unknown', compile: () => evaluate }), [s]).mayMatch(entry);
  };
  expect(passes((value) => value.length === 5)).toBe(true);
  expect(passes((value) => value.length === 4)).toBe(false);
  expect(passes((value) => value.endsWith('e'), where.not)).toBe(false);
  expect(
    passes(() => {
      throw new MergeTreeError('ILLEGAL_DIVISION', 'Division by zero');
    }),
  ).toBe(true);
});

test.each([
  ['set', [], n, 'INCORRECT_QUERY'],
  ['bloom_filter', [2], n, 'BAD_ARGUMENTS'],
  ['bloom_filter', [], map, 'ILLEGAL_COLUMN'],
  ['tokenbf_v1', [0, 1, 0], s, 'BAD_ARGUMENTS'],
  ['ngrambf_v1', [3, 8, 1, 0], n, 'BAD_ARGUMENTS'],
])('%s(%j) is refused where it does not suit', (typeName, args, term, name) => {
  expect(() => create(typeName, args, [term])).toThrow(expect.objectContaining({ name }));
});
