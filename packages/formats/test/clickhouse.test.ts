// Real ClickHouse and this package write the same bytes, and read what the other wrote.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';
import { fieldsOf, fileOf, formats, readBlocks, streamOf, withAllColumns, write } from './helpers.js';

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
    writer && !/^(Pretty(Compact|Space)?$|Vertical|RawBLOB|Native|Parquet|Arrow|Avro|Line)|Progress/.test(name),
);

test.each(writtenAlike)('writes %s as ClickHouse does', async (format) => {
  const written = await write(format, fields, await blocksOf(ROWS, fields));
  const expected = Buffer.from(await clickhouse.bytes(`${ROWS} SETTINGS ${NO_STATISTICS}`, format));
  expect(written.toString('latin1')).toBe(expected.toString('latin1'));
});

test.each(namesOf(({ name, read }) => read && !/Raw|AsString|AsObject|Avro/.test(name)))(
  'reads ClickHouse’s %s',
  async (format) => {
    const bytes = await clickhouse.bytes(ROWS, format);
    const expected = await textOf(ROWS, 'TSV');
    for (const source of [fileOf(bytes), streamOf(bytes, 7)])
      expect(String(await write('TSV', fields, await readBlocks(format, source, fields)))).toBe(expected);
  },
);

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

test.each([
  ['Parquet', 'zstd'],
  ['Parquet', 'snappy'],
  ['Parquet', 'lz4'],
  ['Arrow', 'none'],
  ['ArrowStream', 'none'],
  ['Native', 'none'],
])('ClickHouse reads our %s (%s)', async (format, method) => {
  const blocks = await blocksOf(ROWS, fields);
  const path = join(temporaryFolder(), 'rows');
  const settings = { output_format_parquet_compression_method: method, output_format_parquet_row_group_size: 3 };
  writeFileSync(path, await write(format, fields, [...blocks, ...blocks], { settings }));
  const sql = `SELECT * FROM file('${path}', ${format}, $$${STRUCTURE}$$) SETTINGS max_threads = 1`;
  expect(await textOf(sql, 'TSV')).toBe((await textOf(ROWS, 'TSV')).repeat(2));
});

test.each(['lz4_frame', 'zstd', 'none'])('reads Arrow with dictionaries, compressed with %s', async (method) => {
  const columns = fieldsOf('id UInt64, word LowCardinality(Nullable(String))');
  const sql = `SELECT number AS id, toLowCardinality(nullIf(toString(intDiv(number, 999)), '3')) AS word FROM numbers(70000)
    SETTINGS output_format_arrow_compression_method = '${method}', output_format_arrow_low_cardinality_as_dictionary = 1`;
  for (const format of ['Arrow', 'ArrowStream']) {
    const blocks = await readBlocks(format, fileOf(await clickhouse.bytes(sql, format)), columns);
    expect(String(await write('TSV', columns, blocks)) === (await textOf(sql, 'TSV'))).toBe(true);
  }
});

test.each([
  ['CSV', '1,"2",1e3,true,"[1,2]",2024-01-01,,18446744073709551615,nan,"2024-01-01 00:00:00",1960-01-01,-0.5'],
  ['CSV', 'id,name\n1,a\n2.5,\\N'],
  ['CSV', 'id,name\na,b'],
  ['CSV', 'id,name\nUInt8,String\n1,a'],
  ['CSVWithNames', 'a,b\nx,y'],
  ['TSV', "1\t[[1],[NULL]]\t(1,'a\\'b')\t{'k':1.5}\t2024-01-01 00:00:00.5\t[oops\n2\t[]\t(2,'')\t{}\t2024-01-01\tx"],
  ['TSVWithNamesAndTypes', 'a\nLowCardinality(String)\nx'],
  [
    'JSONEachRow',
    '{"b":{"z":1,"a":"x"},"a":[1,null],"c":[],"d":null,"f":true,"g":1e3,"h":"12"} {"f":2,"late":"2024-01-01"}',
  ],
  ['JSONCompactEachRow', '[1, "a", [1.5]]\n[null, 2, []]'],
  ['JSON', '{"meta":[{"name":"a","type":"UInt8"}],"data":[{"a":1}],"rows":1}'],
  ['JSONCompact', '{"meta":[{"name":"a","type":"UInt8"}],"data":[[1],[2]]}'],
  ['JSONColumns', '{"a":[1,2],"b":["x",null]}'],
  ['JSONObjectEachRow', '{"one":{"a":1},"t:o":{"a":2,"b":"}"}}'],
  ['Values', "(1,'a',[1,2]),(NULL,'b',[])"],
  ['LineAsString', 'a\tb\n\nc'],
])('infers %s %j as ClickHouse does', async (format, data) => {
  const inference = await formats.forReading(format).infer(fileOf(data), { timeZone: 'UTC' });
  const { fields: found } = inference;
  const blocks = [];
  for await (const block of inference.read({ fields: found, timeZone: 'UTC' }))
    blocks.push(withAllColumns(block, found));
  const expected = await textOf(`SELECT * FROM format(${format}, $$${data}$$)`, 'TSVWithNamesAndTypes');
  expect(String(await write('TSVWithNamesAndTypes', found, blocks))).toBe(expected);
});

test.each(['Parquet', 'Arrow', 'Native'])('infers the types of ClickHouse’s %s as it does', async (format) => {
  const path = join(temporaryFolder(), 'rows');
  const bytes = await clickhouse.bytes(`SELECT * EXCEPT (t64) FROM (${ROWS})`, format);
  writeFileSync(path, bytes);
  const { fields: found } = await formats.forReading(format).infer(fileOf(bytes), { timeZone: 'UTC' });
  const expected = await textOf(`SELECT * FROM file('${path}', ${format}) LIMIT 0`, 'TSVWithNamesAndTypes');
  expect(String(await write('TSVWithNamesAndTypes', found, []))).toBe(expected);
});

const LONG = 'a_name_that_goes_on_and_on_and_on_for_ever';
const TIMES = `toDateTime(1710428966) AS t, [NULL, toDateTime64(1710428966.5, 3, 'Asia/Tokyo')] AS list, map(t, (t, 1)) AS m`;

test.each([
  [
    'PrettyCompact',
    `1 AS ${LONG}, repeat('x', 31) AS "${LONG} 2", 1 AS "${LONG.slice(0, 27)}!", 1 AS "${LONG.slice(0, 28)}!"`,
    {},
  ],
  ['Vertical', `1 AS ${LONG}, 2 AS "${LONG}!"`, {}],
  ['Vertical', 'number FROM numbers(3)', { output_format_pretty_max_rows: 2 }],
  ['Vertical', 'number FROM numbers(2)', { output_format_pretty_max_rows: 2 }],
  ['Pretty', "number, 1, 2, 3, repeat('x', 245) AS wide FROM numbers(2)", {}],
  ['Pretty', "number, 1, 2, 3, repeat('x', 236) AS wide FROM numbers(2)", {}],
  ['PrettySpace', 'number FROM numbers(50)', {}],
  ['PrettyCompact', 'number FROM numbers(50)', { output_format_pretty_display_footer_column_names: 0 }],
  ['PrettyCompact', 'number FROM numbers(9)', { output_format_pretty_max_rows: 4 }],
  ...['1000001', '999000000000000', '2000000000000000', '900000000000000000', '11160318154034397263'].map((number) => [
    'Pretty',
    `${number} AS n`,
    {},
  ]),
  ['Pretty', '1500 AS n', { output_format_pretty_single_large_number_tip_threshold: 1000 }],
  ['JSONCompactEachRowWithNamesAndTypes', TIMES, { date_time_output_format: 'iso' }],
  ['CSV', TIMES, { date_time_output_format: 'unix_timestamp' }],
])('writes %s of %s under %j as ClickHouse does', async (format, columns, settings) => {
  const changes = Object.entries(settings).map(([name, value]) => `, ${name} = '${value}'`);
  const sql = `SELECT ${columns} SETTINGS max_threads = 1${changes.join('')}`;
  const { fields: found } = await formats.forReading('Native').infer(fileOf(await clickhouse.bytes(sql, 'Native')), {});
  expect(String(await write(format, found, await blocksOf(sql, found), { settings }))).toBe(await textOf(sql, format));
});

test('takes the times that name their month, as ClickHouse does', async () => {
  const data = '"Thu, 14 Mar 2024 15:09:26 GMT"\n"March 14, 2024"';
  const columns = fieldsOf("t DateTime('UTC')");
  const expected = await textOf(`SELECT * FROM format(CSV, 't DateTime(''UTC'')', '${data}')`, 'TSV');
  expect(String(await write('TSV', columns, await readBlocks('CSV', fileOf(data), columns)))).toBe(expected);
});
