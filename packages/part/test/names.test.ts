import { ByteReader } from '@mt/bytes';
import { parseType, readValue } from '@mt/columns';
import { expect, test } from 'vitest';
import {
  comparePartNames,
  covers,
  formatPartName,
  mergedPartName,
  overlaps,
  parsePartName,
  partitionId,
  readPartition,
} from '../src/index.js';
import { clickhouse, theirPart } from './oracle.js';

test('two inserts into May merge into one part that covers both, and June is left alone', () => {
  const [first, second, june] = ['201905_1_1_0', '201905_2_2_0', '201906_3_3_0'].map((text) => parsePartName(text));
  const merged = mergedPartName([first, second]);
  expect(formatPartName(merged)).toBe('201905_1_2_1');
  expect([first, second, june, merged].map((name) => covers(merged, name))).toEqual([true, true, false, false]);
  expect([june, second, merged, first].sort(comparePartNames)).toEqual([first, merged, second, june]);
  expect(() => mergedPartName([second, june])).toThrow('all of one partition');
});

test.each([
  ['all_1_1_0_5', 'all_1_1_0', true],
  ['all_1_1_1', 'all_1_1_0', true],
  ['all_1_4_2', 'all_2_3_1_5', false],
  ['all_1_4_1', 'all_2_3_1', false],
  ['all_1_3_2', 'all_3_4_1', false],
])('whether %s covers %s, which it overlaps, is %s', (outer, inner, expected) => {
  expect(overlaps(parsePartName(outer), parsePartName(inner))).toBe(true);
  expect(covers(parsePartName(outer), parsePartName(inner))).toBe(expected);
});

test('five numbers are read by the format version', () => {
  expect(parsePartName('20240102_3_7_1_9')).toEqual({
    partitionId: '20240102',
    minBlock: 3,
    maxBlock: 7,
    level: 1,
    mutation: 9,
  });
  const old = ['20240102_20240105_1_1_0', '20240101_20240103_2_2_0'].map((text) => parsePartName(text, 0));
  expect(old[0]).toMatchObject({ partitionId: '202401', minBlock: 1, level: 0 });
  expect(formatPartName(mergedPartName(old))).toBe('20240101_20240105_1_2_1');
});

test.each(['detached', 'tmp_insert_all_1_1_0', 'all_2_1_0', 'all_1_1', 'all_1_1_0_', 'all_1_x_0', 'all_01_1_0'])(
  '%s is not a part',
  (text) => {
    expect(parsePartName(text)).toBeUndefined();
  },
);

test.each(
  [
    [
      ['UInt8', '1'],
      ['Date', "'2024-01-02'"],
      ['Int32', '-199'],
    ],
    [
      ['Date32', "'1950-01-02'"],
      ['Nullable(Date)', "'2024-01-02'"],
      ['Bool', 'true'],
      ["Enum8('a' = -3)", "'a'"],
    ],
    [
      ['IPv4', "'1.2.3.4'"],
      ['DateTime', '5'],
      ['UInt64', '18446744073709551615'],
    ],
    [
      ['String', "'a'"],
      ['Date', '9'],
      ['Bool', 'true'],
      ["Enum8('a' = -3)", "'a'"],
      ['Date32', "'1950-01-02'"],
    ],
    [
      ['LowCardinality(String)', "'a'"],
      ['IPv4', "'1.2.3.4'"],
      ['IPv6', "'::1'"],
      ['FixedString(3)', "'a'"],
    ],
    [
      ['Float32', '1.1'],
      ['Float64', '-2.5'],
    ],
    [['UUID', "'00112233-4455-6677-8899-aabbccddeeff'"]],
    [
      ['UInt128', '5'],
      ['Int128', '-5'],
    ],
    [
      ['UInt256', '5'],
      ['Int256', '-5'],
    ],
    [
      ['Decimal(9, 2)', '-1.5'],
      ['Decimal(18, 2)', '1.5'],
      ['Decimal(38, 2)', '1.5'],
      ['Decimal(76, 2)', '1.5'],
    ],
    [['DateTime64(3)', '5']],
    [
      ['Array(Int8)', '[1, -1]'],
      ['Tuple(UInt8, String)', "(1, 'a')"],
    ],
    [['Map(UInt8, String)', "{1: 'a'}"]],
    [
      ['Nullable(UInt8)', 'NULL'],
      ['UInt8', '1'],
    ],
  ].map((key) => [key]),
)('the partition of %j has the ID that ClickHouse gives it', async (key) => {
  const { folder, part } = await theirPart(
    `(${key.map(([type], index) => `c${index} ${type}`)}) ENGINE = MergeTree PARTITION BY (${key.map((_, index) => `c${index}`)})
     ORDER BY tuple() SETTINGS allow_nullable_key = 1, allow_floating_point_partition_key = 1`,
    `VALUES (${key.map(([, value]) => value)})`,
  );
  const types = key.map(([type]) => parseType(type));
  const row = new ByteReader(await clickhouse.bytes('SELECT * FROM t', 'RowBinary'));
  const values = types.map((type) => readValue(row, type));
  expect(await readPartition(folder, part, types)).toEqual(values);
  expect(partitionId(types, values)).toBe(await clickhouse.text('SELECT _partition_id FROM t'));
});
