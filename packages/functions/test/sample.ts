// The rows on which functions are compared with ClickHouse: a column for each type, with its edge values.
import { ByteReader } from '@mt/bytes';
import { type DataType, parseType, readValue, type Value } from '@mt/columns';
import type { ClickHouse } from '@mt/testing';

export const ROW_COUNT = 37;

const TEXTS = ['', 'a', 'abc', 'Hello, World', 'aaa', ' pad ', 'a%b_c', 'привет Мир', 'a,b,,c', 'ab\0', 'line\nbreak'];
const URLS = [
  'https://www.example.com/a/b?x=1&y=two#top',
  'http://user:pw@host.org:8080/',
  'http://user@a-rather-long-label.sub.example.co.uk',
  'example.com/path',
  '//cdn.site.net/x?',
  'localhost',
  '',
  'ftp://127.0.0.1/file#a?b',
  'http://bad host.com/',
  'http://end./x',
  'mailto:a@b.c',
  '/only/path?y=%20a%2F',
  'https://пример.рф?y',
];

/** Lists of different lengths, so that the rows mix their values. */
const COLUMNS: Record<string, [type: string, values: (string | number | null)[]]> = {
  u8: ['UInt8', [0, 1, 2, 7, 100, 128, 255]],
  u16: ['UInt16', [0, 1, 255, 256, 65535]],
  u32: ['UInt32', [0, 1, 7, 1000, 2147483648, 4294967295]],
  u64: ['UInt64', [0, 1, 100, '9007199254740993', '9223372036854775808', '18446744073709551615', 12345678901, 7]],
  i8: ['Int8', [0, 1, -1, -7, 127, -127]],
  i16: ['Int16', [0, -1, 255, -300, 32767, -32767, 25]],
  i32: ['Int32', [0, 1, -1, -15, 2147483647, -2147483647, 1000, 25, 35]],
  i64: ['Int64', [0, -1, 100, '9007199254740993', '9223372036854775807', '-9223372036854775807', -12345678901]],
  i128: ['Int128', [0, -1, 5, '170141183460469231731687303715884105727', '-18446744073709551617']],
  u256: ['UInt256', [0, 1, 255, '340282366920938463463374607431768211457']],
  small: ['UInt8', [1, 2, 3, 5, 7]],
  signed: ['Int8', [-5, -2, 1, 3, 9, -3]],
  place: ['Int8', [0, 1, -1, 2, -2, 4, -20, 20]],
  flag: ['Bool', ['true', 'false']],
  f32: ['Float32', [0, 1, -1.5, 2.5, 0.1, 255, 16777216]],
  f64: ['Float64', [0, '-0', 1, -2.5, 100, 0.125, 'nan', 'inf', '-inf', '9007199254740992', '18446744073709551616']],
  real: ['Float64', [0.5, 1, 2.25, -7.75, 1234.5678, 100, 0.015]],
  d32: ['Decimal(7, 2)', [1, -1.5, 0.05, 100, 12.35, -0.25]],
  d64: ['Decimal(18, 4)', [1, -2.5, 0.0005, 100, 12345.6789]],
  d128: ['Decimal(30, 1)', [1, -1.5, '1234567890123456789012.5']],
  day: ['Date', ['2024-02-29', '2023-12-31', '2024-01-01', '2021-01-03', '2024-03-31', '2024-01-15', '2022-01-02']],
  near: ['Date', ['2024-02-28', '2024-02-29', '2024-03-01', '2024-03-31']],
  day32: ['Date32', ['2024-02-29', '1969-12-31', '1925-06-15', '2200-01-01', '2000-01-31']],
  time: ['DateTime', ['2024-02-29 13:45:56', '2024-03-31 00:59:59', '2024-01-15 00:00:00', '2023-12-31 23:59:59']],
  far: ['DateTime', ['1971-01-01 00:00:00', '2105-02-07 06:28:15', '2024-02-29 00:00:00']],
  berlin: [
    "DateTime('Europe/Berlin')",
    [1711846799, 1711846800, 1729990799, 1729990800, 1729987200, 1704063600, 1719792000],
  ],
  india: ["DateTime('Asia/Kolkata')", [1709214356, 1709231399, 1709231400]],
  ticks: ['DateTime64(3)', ['2024-02-29 13:45:56.789', '2024-01-15 00:00:00', '2024-03-01 23:59:59.999']],
  old: [
    "DateTime64(6, 'America/New_York')",
    ['1969-12-31 18:59:59.5', '1950-06-01 12:00:00', '2200-11-05 01:30:00.000001'],
  ],
  text: ['String', TEXTS],
  word: ['String', ['a', '', 'abc', 'l', 'Мир', 'A']],
  long: ['String', ['shop/video', `${'ab'.repeat(40)}shop/video`, 'shop/', 'video shop/vide', `o${'x'.repeat(31)}`]],
  digits: ['String', ['1', '-5', '300', '1.5', 'x', '', '2024-02-29']],
  url: ['String', URLS],
  fixed: ['FixedString(3)', ['', 'a', 'abc', 'ABC', 'b']],
  low: ['LowCardinality(String)', ['a', 'abc', '']],
  lowNull: ['LowCardinality(Nullable(String))', ['a', null, 'b', '']],
  kind: ["Enum8('a' = 1, 'abc' = -2, 'z' = 3)", ['a', 'abc', 'z']],
  uuid: [
    'UUID',
    [
      '00000000-0000-0000-0000-000000000000',
      '61f0c404-5cb3-11e7-907b-a6006ad3dba0',
      'ffffffff-0000-0000-0000-000000000001',
    ],
  ],
  ip4: ['IPv4', ['0.0.0.0', '1.2.3.4', '255.0.0.1']],
  ip6: ['IPv6', ['::', '::ffff:1.2.3.4', '2001:db8::1']],
  maybe: ['Nullable(UInt8)', [null, 0, 1, 5]],
  perhaps: ['Nullable(Int32)', [null, 1, 0, -3, null]],
  divisor: ['Nullable(Int16)', [null, 2, -3]],
  note: ['Nullable(String)', ['a', null, '', '12']],
  numbers: ['Array(Int32)', ['[]', '[1]', '[3,1,2,1]', '[-1,0,7,7,100]', '[2,2]']],
  holes: ['Array(Nullable(UInt8))', ['[]', '[NULL]', '[1,NULL,0]', '[5,1]']],
  tags: ['Array(LowCardinality(String))', ['[]', "['a']", "['b','abc','a']", "['','']"]],
  nested: ['Array(Array(UInt8))', ['[]', '[[]]', '[[1,2],[3]]']],
  pair: ['Tuple(n UInt8, s String)', ["(1,'a')", "(1,'b')", "(0,'')", "(7,'abc')"]],
  lookup: ['Map(String, UInt16)', ['map()', "map('a', 1)", "map('abc', 2, 'a', 3, '', 4)"]],
};

export type Sample = Map<string, { type: DataType; values: Value[] }>;

function columnSql([name, [type, values]]: [string, (typeof COLUMNS)[string]]): string {
  const literals = values.map((value) => (value === null ? 'NULL' : `'${String(value).replaceAll("'", "\\'")}'`));
  return `CAST([${type.startsWith('Map') ? values : literals}][number % ${values.length} + 1] AS ${type}) AS ${name}`;
}

export async function createSample(clickHouse: ClickHouse): Promise<Sample> {
  const columns = Object.entries(COLUMNS);
  await clickHouse.text(
    `CREATE TABLE sample ENGINE = Memory AS SELECT ${columns.map(columnSql)} FROM numbers(${ROW_COUNT})`,
  );
  const sample: Sample = new Map(columns.map(([name, [type]]) => [name, { type: parseType(type), values: [] }]));
  const reader = new ByteReader(await clickHouse.bytes('SELECT * FROM sample', 'RowBinary'));
  for (let row = 0; row < ROW_COUNT; row++) {
    for (const { type, values } of sample.values()) values.push(readValue(reader, type));
  }
  return sample;
}
