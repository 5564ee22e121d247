import { decodeUtf8, encodeLatin1 } from '@mt/bytes';
import { withArena } from '@mt/kernels';
import { openClickHouse, typedValues } from '@mt/testing';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import * as offered from '../src/index.js';
import * as internal from '../src/internal.js';

const columns = { ...offered, ...internal };

const { parseType } = columns;
const options = { timeZone: 'UTC' };
const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

const comparable = (type, values) => values.map(columns.quotedFormatter(type, 'UTC'));

test('every value reads back from its text', () => {
  fc.assert(
    fc.property(typedValues(), ({ type, values }) => {
      const read = columns.quotedReader(type, { ...options, exact: true });
      expect(comparable(type, values).map((text) => read(new columns.TextCursor(text)))).toEqual(values);
    }),
  );
});

test('every value comes back from JavaScript', () => {
  fc.assert(
    fc.property(typedValues(), ({ type, values }) => {
      const exported = values.map(columns.javaScriptExporter(type, options));
      expect(exported.map(columns.javaScriptImporter(type, options))).toEqual(values);
    }),
  );
});

test.each([
  ['UInt8', 300, "'300' does not fit UInt8"],
  ['Int32', 1.5, "Cannot parse '1.5' as Int32"],
  ['UInt64', 2 ** 60, 'pass a bigint'],
  ['Date', '2024-02-30', "Cannot parse '2024-02-30' as Date"],
  ['Date', new Date(1000), "would lose its time of day. Pass the day as 'YYYY-MM-DD'"],
  ['DateTime', new Date(-1000), "'1969-12-31T23:59:59.000Z'"],
  ['Decimal(9, 2)', 1e7, 'does not fit Decimal(9, 2)'],
  ['String', 5, 'is not a value of String'],
  ['Array(UInt8)', { a: 1 }, 'is not a value of Array(UInt8)'],
])('%s refuses the JavaScript value %s', (type, value, message) => {
  expect(() => columns.javaScriptImporter(parseType(type), options)(value)).toThrow(message);
});

describe('casts agree with ClickHouse', () => {
  const SOURCES = {
    UInt8: ['0', '200'],
    Int16: ['-300'],
    UInt64: ['70000', '18446744073709551615'],
    Float64: ['-1.75', '300.5'],
    Float32: ['0.1'],
    'Decimal(9, 2)': ['-1.99', '300'],
    Date: ['2024-03-31'],
    "DateTime('Europe/Berlin')": ['2024-10-27 02:30:00', '2024-03-31 02:30:00', '2024-06-01 00:30:00'],
    "DateTime64(3, 'Asia/Tokyo')": ['2024-01-01 03:00:00.999'],
    String: ['300', '1.5', '2024-02-30', '2024-01-05T10:00:00+02:00', 'x'],
  };
  const TARGETS = [
    'UInt8',
    'Int64',
    'Int256',
    'Float64',
    'Decimal(18, 1)',
    'Decimal(38, 3)',
    'String',
    'Date',
    "DateTime('UTC')",
    'Nullable(Int8)',
  ];

  function ours(text, from, to) {
    try {
      const column = columns.columnFromValues(from, [columns.textParser(from, options)(text)]);
      return withArena(
        (arena) => comparable(to, columns.columnValues(columns.castColumn(column, from, to, arena, options), to))[0],
      );
    } catch (error) {
      if (!error.code) throw error;
      return 'error';
    }
  }

  test.each(Object.keys(SOURCES))('from %s', async (source) => {
    const found = {};
    const expected = {};
    for (const text of SOURCES[source]) {
      // ClickHouse has no cast from a Decimal to a date, and guesses dates from any number in a string.
      const isOdd = (target) =>
        target.startsWith('Date') && (source.startsWith('Decimal') || (/^[\d.]+$/.test(text) && source === 'String'));
      for (const target of TARGETS.filter((name) => !isOdd(name))) {
        const sql = `SELECT CAST(CAST(materialize('${text}') AS ${source}) AS ${target})`;
        expected[sql] = await clickhouse.text(sql, 'Values').then(
          (row) => row.slice(1, -1),
          () => 'error',
        );
        found[sql] = decodeUtf8(encodeLatin1(ours(text, parseType(source), parseType(target))));
      }
    }
    expect(found).toEqual(expected);
  });
});

test('common types agree with ClickHouse', async () => {
  const names = [
    'UInt8',
    'Int8',
    'UInt32',
    'Int64',
    'UInt64',
    'UInt128',
    'Float32',
    'Decimal(9, 2)',
    'Decimal(18, 7)',
    'Bool',
    'String',
  ];
  names.push(
    'LowCardinality(String)',
    'Nullable(Int16)',
    'Date',
    'Date32',
    'DateTime',
    'DateTime64(3)',
    'Array(UInt8)',
    'Array(Int8)',
  );
  const found = {};
  const expected = {};
  for (const [index, left] of names.entries()) {
    for (const right of names.slice(index + 1)) {
      const sql = `SELECT toTypeName([defaultValueOfTypeName('${left}'), defaultValueOfTypeName('${right}')]) SETTINGS use_variant_as_common_type = 0`;
      expected[`${left} ${right}`] = await clickhouse.text(sql).then(
        (name) => name.slice(6, -1),
        () => undefined,
      );
      found[`${left} ${right}`] = columns.findCommonType([parseType(left), parseType(right)])?.name;
    }
  }
  expect(found).toEqual(expected);
});

test('an exact conversion keeps only equal values', () => {
  const convert = (value, from, to) => columns.exactConverter(parseType(from), parseType(to), 'UTC')(value);
  expect([convert(255, 'Int16', 'UInt8'), convert(2, 'Float64', 'Int64'), convert(86400, 'DateTime', 'Date')]).toEqual([
    255,
    2n,
    1,
  ]);
  const unequal = [
    convert(-1, 'Int8', 'UInt8'),
    convert(300, 'UInt16', 'UInt8'),
    convert(1.5, 'Float64', 'Int32'),
    convert(60, 'DateTime', 'Date'),
  ];
  expect(unequal).toEqual([undefined, undefined, undefined, undefined]);
});
