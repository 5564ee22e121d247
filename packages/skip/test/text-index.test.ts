import { compareBytes, decodeLatin1, encodeLatin1, toHex } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { arrayType, columnFromValues, nullableType, parseType, types } from '@mt/columns';
import { where } from '@mt/index';
import { rowIndexLaws, scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildEntry, createRowIndex, needlesOf, parseTokenizer, RowSet, tokensOf, wholeEntry } from '../src/index.js';
import { createTextBuilder } from '../src/text/builder.js';
import { parseOptions } from '../src/text/options.js';

const TOKENIZERS = [
  'splitByNonAlpha',
  "splitByString([' ', '.'])",
  "splitByString(['ab', ' '])",
  'asciiCJK',
  'array',
  'ngrams(2)',
  'ngrams(3)',
  'sparseGrams(3, 6)',
  'sparseGrams(3, 6, 4)',
];

// Texts are bytes, written as Latin-1. Among the pieces are a character of two bytes and malformed sequences.
const PIECES = ['a', 'b', 'abab', 'Abba', ' ', ' ', '.', '\xc3\xa9', '\xe9', '\xf0'];
const anyText = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 5 });
const s = { name: 's', type: nullableType(types.String) };

function anyTextFilter(rows, described) {
  const tokenizer = parseTokenizer(described);
  const texts = rows.flatMap(([value]) => (value ? decodeLatin1(value) : []));
  const seen = fc.tuple(fc.constantFrom('', ...texts), fc.nat(4), fc.nat(9));
  const needle = fc.oneof(
    anyText,
    seen.map(([text, start, length]) => text.slice(start, start + length)),
  );
  const has = (text, token) => tokensOf(tokenizer, encodeLatin1(text)).some((each) => compareBytes(each, token) === 0);
  const needles = (text) => needlesOf(tokenizer, encodeLatin1(text));
  const call = (name, text) => ({ ...where.call(name, s, encodeLatin1(text)), tokenizer: described });
  const atom = (make, holds, constants = needle) =>
    constants.map((text) => ({
      condition: make(text),
      evaluate: ([value]) => (value === null ? null : holds(decodeLatin1(value), text)),
    }));
  const anyAtom = fc.oneof(
    atom(
      (text) => where.equals(s, encodeLatin1(text)),
      (found, text) => found === text,
    ),
    atom(
      (text) => call('like', `%${text}%`),
      (found, text) => found.includes(text),
    ),
    atom(
      (text) => call('ilike', `%${text}%`),
      (found, text) => found.replaceAll('A', 'a').includes(text.replaceAll('A', 'a')),
    ),
    atom(
      (text) => call('startsWith', text),
      (found, text) => found.startsWith(text),
    ),
    atom(
      (text) => call('endsWith', text),
      (found, text) => found.endsWith(text),
    ),
    atom(
      (text) => call('hasToken', text),
      (found, text) => found.split(/[ .]/).includes(text),
      needle.filter((text) => /^[^ .]+$/.test(text)),
    ),
    atom(
      (text) => call('hasAnyTokens', text),
      (found, text) => needles(text).some((token) => has(found, token)),
    ),
    atom(
      (text) => call('hasAllTokens', text),
      (found, text) => needles(text).length > 0 && needles(text).every((token) => has(found, token)),
    ),
  );
  const literal = fc.oneof(
    anyAtom,
    anyAtom.map(({ condition, evaluate }) => ({
      condition: where.not(condition),
      evaluate: (row) => evaluate(row) === false,
    })),
  );
  const joined = (kind, method) =>
    fc.tuple(literal, literal).map((pair) => ({
      condition: where[kind](...pair.map(({ condition }) => condition)),
      evaluate: (row) => pair[method](({ evaluate }) => evaluate(row)),
    }));
  return fc.oneof(literal, literal, joined('and', 'every'), joined('or', 'some'));
}

describe.each(TOKENIZERS.map((tokenizer, place) => [tokenizer, place]))(
  'with the tokenizer %s, it',
  (tokenizer, place) => {
    const codec = place % 2 ? 'bitpacking' : 'none';
    const args = [`tokenizer = ${tokenizer}`, 'dictionary_block_size = 4', `posting_list_codec = ${codec}`];
    const subject = {
      rows: fc.array(fc.tuple(fc.option(anyText.map(encodeLatin1))), { minLength: 1, maxLength: 40, size: 'max' }),
      filter: (rows) => anyTextFilter(rows, tokenizer),
    };
    for (const { name, check } of rowIndexLaws(createRowIndex('text', args, [s.type]), [s], subject))
      test(name, () => check(scaledRuns(15)));
  },
);

describe.each(['FixedString(3)', 'LowCardinality(String)', 'Array(String)', 'Array(Nullable(String))'])(
  'over %s, it',
  (typeName) => {
    const field = { name: 'c', type: parseType(typeName) };
    for (const { name, check } of rowIndexLaws(createRowIndex('text', ['tokenizer = array'], [field.type]), [field]))
      test(name, () => check(scaledRuns(15)));
  },
);

const tags = { name: 'tags', type: arrayType(types.String) };
const blockOf = (rowCount, tagsOf, first = 0) => ({
  rowCount,
  columns: [
    columnFromValues(
      tags.type,
      Array.from({ length: rowCount }, (_, row) => tagsOf(first + row).map(encodeLatin1)),
    ),
  ],
});

// Among them are lists of each form, and Roaring containers of each kind.
const SPREADS = {
  all: () => true,
  dense: (row) => row % 3 > 0 && row % 7 > 0,
  sparse: (row) => row % 1000 === 999,
  runs: (row) => row % 5000 < 70,
  few: (row) => row % 15_000 === 0,
  last: (row) => row === 139_999,
};

test.each(['posting_list_block_size = 70000', 'posting_list_codec = bitpacking'])(
  'long lists are read back, with %s',
  async (option) => {
    const index = createRowIndex('text', ['tokenizer = array', option], [tags.type]);
    const rowCount = 140_000;
    const block = blockOf(rowCount, (row) => Object.keys(SPREADS).filter((name) => SPREADS[name](row)));
    const entry = wholeEntry(await buildEntry(index, [block]), rowCount);
    const all = Array.from({ length: rowCount }, (_, row) => row);
    for (const [name, holds] of Object.entries(SPREADS)) {
      const found = await index.bind(where.call('has', tags, encodeLatin1(name)), [tags]).search(entry);
      expect(found.rows().join(), name).toBe(all.filter(holds).join());
    }
  },
);

test('runs that are spilled and merged give the same files, and leave none behind', async () => {
  const args = ['tokenizer = array', 'posting_list_block_size = 100', 'posting_list_codec = bitpacking'];
  const index = createRowIndex('text', args, [tags.type]);
  const limits = { collectedBytes: 0, heldBytes: 2 ** 17, fanIn: 2 };
  const cramped = { ...index, createBuilder: (output) => createTextBuilder(output, parseOptions(args), limits) };
  // Tokens so long that the records of one lie in several pages.
  const tagsOf = (row) => [
    'all',
    `${row % 3}`.repeat(row % 100 === 0 ? 50_000 : 1),
    `${(row * 7919) % 2500}`.repeat(20),
  ];
  const blocks = Array.from({ length: 13 }, (_, place) => blockOf(300, tagsOf, place * 300));
  const root = localFolder(temporaryFolder());
  const created = [];
  const folder = root.at('spilled');
  const watched = new Proxy(folder, {
    get:
      (target, name) =>
      (...given) => {
        if (name === 'create') created.push(given[0]);
        return target[name](...given);
      },
  });
  const files = await buildEntry(cramped, blocks, { temporaryFolder: watched });
  expect(files.map(toHex)).toEqual((await buildEntry(index, blocks)).map(toHex));
  expect(created.length).toBeGreaterThan(blocks.length);
  expect(await root.list()).toEqual([]);
});

test('a set of rows agrees with a list of them', () => {
  const anyCase = fc.integer({ min: 1, max: 130 }).chain((rowCount) => {
    const rows = fc.uniqueArray(fc.nat(rowCount - 1), { size: 'max', maxLength: rowCount });
    return fc.tuple(fc.constant(rowCount), rows, fc.nat(rowCount), fc.nat(rowCount));
  });
  fc.assert(
    fc.property(anyCase, ([rowCount, given, ...ends]) => {
      const [begin, end] = ends.toSorted((left, right) => left - right);
      const rows = given.toSorted((left, right) => left - right);
      const set = RowSet.of(rowCount, rows);
      const within = rows.filter((row) => row >= begin && row < end);
      expect([...set.rows(begin, end)]).toEqual(within.map((row) => row - begin));
      expect(set.next(begin)).toBe(rows.find((row) => row >= begin) ?? rowCount);
      expect([...new RowSet(rowCount).addRange(begin, end).intersect(set).rows()]).toEqual(within);
      expect([...new RowSet(rowCount + end).addAll(set, end).rows()]).toEqual(rows.map((row) => row + end));
      expect(set.invert().count()).toBe(rowCount - rows.length);
    }),
  );
});
