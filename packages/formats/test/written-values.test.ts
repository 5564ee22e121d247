// Values of every type, in every encoding, are written as ClickHouse writes them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { constantColumn, containsKind, dictionaryColumn, sliceBlock } from '@mt/columns';
import { openClickHouse, temporaryFolder, typedValues } from '@mt/testing';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { afterAll, expect, test } from 'vitest';
import { blockOf, fieldsOf, fileOf, fitsParquet, readBlocks, write } from './helpers.js';

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());
const path = join(temporaryFolder(), 'rows');

const latin1 = (bytes) => Buffer.from(bytes).toString('latin1');
const RUNS = Number(process.env.WRITTEN_RUNS ?? 150);

const flags = (...names) => fc.record(Object.fromEntries(names.map((name) => [name, fc.constantFrom(0, 1)])));
const JSON_FLAGS = flags(
  'output_format_json_quote_64bit_integers',
  'output_format_json_quote_64bit_floats',
  'output_format_json_quote_decimals',
  'output_format_json_quote_denormals',
  'output_format_json_escape_forward_slashes',
  'output_format_json_named_tuples_as_objects',
);
const TEXT_FORMATS = [
  'TSV',
  'TSVRaw',
  'CSV',
  'Values',
  'TSKV',
  'JSONEachRow',
  'JSONStringsEachRow',
  'PrettyJSONEachRow',
];

/** The values as a flat column, a dictionary and a constant. */
function encodedBlock(type, values, rowCount) {
  const fields = ['flat', 'picked', 'same'].map((name) => ({ name, type }));
  const indexes = Uint32Array.from({ length: rowCount }, (_, row) => (row * 7) % values.length);
  const keys = blockOf([fields[0]], [values]);
  const [flat] = blockOf([fields[0]], [[...indexes].map((index) => values[index])]).columns;
  const same = constantColumn(sliceBlock(keys, 0, 1).columns[0], rowCount);
  return { rowCount, fields, columns: [flat, dictionaryColumn(keys.columns[0], indexes), same] };
}

const blocks = fc
  .tuple(
    typedValues(undefined, 6).filter(({ values }) => values.length > 0),
    fc.constantFrom(1, 5, 40),
  )
  .map(([{ type, values }, rowCount]) => encodedBlock(type, values, rowCount));

const structureOf = (fields) => fields.map(({ name, type }) => `${name} ${type.name}`).join(', ');

async function clickHouseReads(bytes, source, fields, format, settings = {}) {
  writeFileSync(path, bytes);
  const changes = Object.entries(settings).map(([name, value]) => `, ${name} = '${value}'`);
  const sql = `SELECT * FROM file('${path}', ${source}, $$${structureOf(fields)}$$)
    SETTINGS max_threads = 1, allow_suspicious_low_cardinality_types = 1${changes.join('')}`;
  return latin1(await clickhouse.bytes(sql, format));
}

test('the text formats', async () => {
  const style = fc.constantFrom('simple', 'iso', 'unix_timestamp');
  async function check(block, format, flagged, timeStyle) {
    const { fields } = block;
    // ClickHouse garbles the fraction of a timestamp before 1970.
    const isGarbled = timeStyle === 'unix_timestamp' && containsKind(fields[0].type, 'DateTime64');
    const settings = { ...flagged, date_time_output_format: isGarbled ? 'iso' : timeStyle };
    const expected = await clickHouseReads(
      await write('RowBinary', fields, [block]),
      'RowBinary',
      fields,
      format,
      settings,
    );
    expect(latin1(await write(format, fields, [block], { settings }))).toBe(expected);
  }
  await fc.assert(fc.asyncProperty(blocks, fc.constantFrom(...TEXT_FORMATS), JSON_FLAGS, style, check), {
    numRuns: RUNS,
  });
});

test.each([
  [
    'String',
    "arrayStringConcat(arrayMap(i -> ['\\\\', '\"', '\\'', '/', '\\xe2\\x80', '\\xa8', '\\xe2\\x80\\xa9', char(n % 256), 'plain text of some length'][cityHash64(n, i) % 9 + 1], range(n % 7)))",
  ],
  [
    'IPv6',
    "CAST(toFixedString(arrayStringConcat(arrayMap(i -> ['\\0\\0', '\\0\\0', '\\0\\0', '\\xff\\xff', '\\0\\x0a', '\\x01\\x20'][cityHash64(n, i) % 6 + 1], range(8))), 16), 'IPv6')",
  ],
  ['Int256', 'bitShiftRight(reinterpretAsInt256(SHA256(toString(n))), n % 256)'],
  [
    'Decimal(76, 40)',
    "reinterpret(bitShiftRight(reinterpretAsInt256(SHA256(toString(n))), 5 + n % 250), 'Decimal(76, 40)')",
  ],
  ['UInt64', 'toUInt64(intExp10(n % 20) * (n % 19) - n % 2)'],
])('many values of %s', async (typeName, expression) => {
  const fields = fieldsOf(`x ${typeName}`);
  const sql = `SELECT ${expression} AS x FROM (SELECT number AS n FROM numbers(3000))`;
  const rows = await readBlocks('RowBinary', fileOf(await clickhouse.bytes(sql, 'RowBinary')), fields);
  for (const format of ['TSV', 'CSV', 'JSONEachRow'])
    expect(latin1(await write(format, fields, rows))).toBe(latin1(await clickhouse.bytes(sql, format)));
});

test('ClickHouse reads the same from our Parquet', async () => {
  async function check(block, method) {
    fc.pre(fitsParquet(block.fields[0].type));
    const { fields } = block;
    const settings = { output_format_parquet_compression_method: method, output_format_parquet_row_group_size: 33 };
    const parquet = await write('Parquet', fields, [block], { settings });
    const expected = await clickHouseReads(await write('RowBinary', fields, [block]), 'RowBinary', fields, 'TSV');
    expect(await clickHouseReads(parquet, 'Parquet', fields, 'TSV')).toBe(expected);
  }
  await fc.assert(fc.asyncProperty(blocks, fc.constantFrom('zstd', 'snappy', 'none'), check), { numRuns: RUNS / 3 });
});

test.each(['zstd', 'snappy'])('Parquet of many pages in %s has true bounds, and others read it', async (method) => {
  const fields = fieldsOf(`id Int32, word LowCardinality(String), text Nullable(String), part Float64,
    price Decimal(38, 2), lists Array(Array(Nullable(UInt16)))`);
  const sql = `SELECT toInt32(number - 5) AS id, toLowCardinality(toString(number % 300)) AS word,
    number % 9 ? repeat(toString(number), 30) : NULL AS text, number = 7 ? nan : number / 2 AS part,
    toDecimal128(id, 2) AS price, arrayMap(i -> [toUInt16(i), NULL], range(number % 3)) AS lists FROM numbers(20000)`;
  const rows = await readBlocks('Native', fileOf(await clickhouse.bytes(sql, 'Native')), fields);
  const bytes = await write('Parquet', fields, rows, {
    settings: { output_format_parquet_compression_method: method },
  });
  expect((await clickHouseReads(bytes, 'Parquet', fields, 'TSV')) === latin1(await clickhouse.bytes(sql, 'TSV'))).toBe(
    true,
  );
  const { buffer } = Uint8Array.from(bytes);
  const [last] = await parquetReadObjects({ file: buffer, compressors, rowStart: 19999, useOffsetIndex: true });
  expect(last).toMatchObject({ id: 19994, word: '199', text: '19999'.repeat(30), part: 9999.5, lists: [[0, null]] });
  const statistics = parquetMetadata(buffer).row_groups[0].columns.map((column) => column.meta_data.statistics);
  expect(statistics).toMatchObject([
    { min_value: -5, max_value: 19994 },
    { min_value: '0', max_value: '99' },
    { null_count: 2223n },
    { min_value: undefined },
    { min_value: -5, max_value: 19994 },
    { min_value: 0, max_value: 1 },
  ]);
});
