// Real ClickHouse and this package write the same bytes, and read what the other wrote.
import { openClickHouse } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';
import { fieldsOf, fileOf, formats, readBlocks, streamOf, write } from './helpers.js';

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

const STRUCTURE = `u8 UInt8, i64 Int64, u256 UInt256, f32 Float32, f64 Float64, b Bool, d9 Decimal(9, 2), d38 Decimal(38, 10),
  s String, fs FixedString(2), id UUID, v4 IPv4, v6 IPv6, e Enum8('a' = 1, 'b c' = 2), d Date, d32 Date32, t DateTime('UTC'),
  t64 DateTime64(6, 'Asia/Tokyo'), n Nullable(Int16), lc LowCardinality(Nullable(String)), a Array(Array(Nullable(String))),
  tu Tuple(x UInt8, y String), m Map(String, Array(UInt8))`;
const ROWS = String.raw`SELECT * FROM values($$${STRUCTURE}$$,
  (255, -9223372036854775808, '57896044618658097711785492504343953926634992332820282019728792003956564819968', 0.1, 1e100, true,
    '-12.5', '1234567890123456789012345678.0123456789', 'a\t"b",\\/\n''é', 'xy', '61f0c404-5cb3-11e7-907b-a6006ad3dba0',
    '1.2.3.4', '2001:db8::1', 'b c', '2149-06-06', '1900-01-01', '2024-03-14 15:09:26', '1969-12-31 23:59:59.000001', NULL,
    NULL, [['a', NULL], []], (1, 'x"y'), map('k', [1, 2], '', [])),
  (0, 1, '0', -0.5, 1e-7, false, '0', '-1', '', 'zz', '00000000-0000-0000-0000-000000000001', '0.0.0.0', '::', 'a',
    '1970-01-01', '2299-12-31', '1970-01-01 00:00:00', '2024-01-01 00:00:00', -1, 'word', [], (0, ''), map()))`;
const fields = fieldsOf(STRUCTURE);
const NO_STATISTICS = 'output_format_write_statistics = 0';

const blocksOf = async (sql, columns) => readBlocks('Native', fileOf(await clickhouse.bytes(sql, 'Native')), columns);
const textOf = async (sql, format) => String(Buffer.from(await clickhouse.bytes(sql, format)));
const namesOf = (test) => formats.formats.filter(test).map(({ name }) => name);
const writtenAlike = namesOf(
  ({ name, writer }) =>
    writer && !/^(Pretty(Compact|Space)?$|Vertical|RawBLOB|Native|Parquet|Arrow|Line)|Progress/.test(name),
);

test.each(writtenAlike)('writes %s as ClickHouse does', async (format) => {
  const written = await write(format, fields, await blocksOf(ROWS, fields));
  const expected = Buffer.from(await clickhouse.bytes(`${ROWS} SETTINGS ${NO_STATISTICS}`, format));
  expect(written.toString('latin1')).toBe(expected.toString('latin1'));
});

test.each(namesOf(({ name, read }) => read && !/Raw|AsString/.test(name)))('reads ClickHouse’s %s', async (format) => {
  const bytes = await clickhouse.bytes(ROWS, format);
  const expected = await textOf(ROWS, 'TSV');
  for (const source of [fileOf(bytes), streamOf(bytes, 7)])
    expect(String(await write('TSV', fields, await readBlocks(format, source, fields)))).toBe(expected);
});

const SMALL = fieldsOf('k String, day Date, n Nullable(UInt64)');
const SUMMED = `SELECT ['日本', 'a b'][number % 2 + 1] AS k, toDate(k = 'a b' ? 5 : 6) AS day, toNullable(sum(number)) AS n
  FROM numbers(5) GROUP BY k, day`;

test.each([
  ...writtenAlike.filter((name) => !/Binary/.test(name)),
  'Vertical',
  'Pretty',
  'PrettyCompact',
  'PrettySpace',
])('writes totals and extremes in %s as ClickHouse does', async (format) => {
  const sql = `${SUMMED} WITH TOTALS ORDER BY k SETTINGS extremes = 1, ${NO_STATISTICS}`;
  const sections = (await textOf(sql, 'TSV')).split('\n\n');
  const [rows, [totals], [extremes]] = await Promise.all(
    sections.map((text) => readBlocks('TSV', fileOf(text), SMALL)),
  );
  expect(String(await write(format, SMALL, rows, { totals, extremes }))).toBe(await textOf(sql, format));
});

test.each(['snappy', 'zstd', 'gzip', 'lz4', 'none'])('reads Parquet compressed with %s', async (method) => {
  const columns = fieldsOf('id UInt64, word LowCardinality(String), half Nullable(Float64), list Array(UInt16)');
  const sql = `SELECT number AS id, toString(number % 7) AS word, number % 3 ? number / 2 : NULL AS half,
    range(toUInt16(number % 4)) AS list FROM numbers(5000)`;
  const settings = `output_format_parquet_compression_method = '${method}', output_format_parquet_row_group_size = 2000`;
  const blocks = await readBlocks(
    'Parquet',
    fileOf(await clickhouse.bytes(`${sql} SETTINGS ${settings}`, 'Parquet')),
    columns,
  );
  expect(String(await write('TSV', columns, blocks))).toBe(await textOf(sql, 'TSV'));
});
