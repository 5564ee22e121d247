// Parquet and Arrow as writers other than ClickHouse make them.
import { brotliCompressSync } from 'node:zlib';
import { openClickHouse } from '@mt/testing';
import { field, int32, struct, tableFromArrays, tableToIPC, timeMillisecond } from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { afterAll, expect, test } from 'vitest';
import { fileOf, formats, readValues, write } from './helpers.js';

const clickhouse = openClickHouse();
afterAll(() => clickhouse.close());

async function inferred(format, data) {
  const options = { timeZone: 'UTC', guesses: true };
  const { fields, read } = await formats.forReading(format).infer(fileOf(data), options);
  const blocks = [];
  for await (const block of read({ ...options, fields })) blocks.push(block);
  return String(await write('Values', fields, blocks));
}

const parquet = (elements, data, options = {}) =>
  Buffer.from(
    parquetWriteBuffer({
      schema: [{ name: 'schema', num_children: 1 }, ...elements],
      columnData: [{ name: elements[0].name, data }],
      ...options,
    }),
  );

const leaf = (type, more) => ({ name: 'x', type, repetition_type: 'REQUIRED', ...more });

test('a time of day is on the first day of 1970 from Parquet, and a Time64 from Arrow', async () => {
  const millis = parquet([leaf('INT32', { converted_type: 'TIME_MILLIS' })], [37_800_000]);
  const micros = parquet([leaf('INT64', { converted_type: 'TIME_MICROS' })], [37_800_000_000n]);
  const arrow = tableToIPC(tableFromArrays({ x: [37_800_000] }, { types: { x: timeMillisecond() } }), {});
  expect(await inferred('Parquet', millis)).toBe("('1970-01-01 10:30:00.000')");
  expect(await readValues('Parquet', micros, 'x DateTime')).toBe("('1970-01-01 10:30:00')");
  expect(await inferred('ArrowStream', arrow)).toBe("('10:30:00.000')");
});

test('FLOAT16 is a Float32', async () => {
  const element = leaf('FIXED_LEN_BYTE_ARRAY', { type_length: 2, logical_type: { type: 'FLOAT16' } });
  const data = parquet([element], [1.5, -65504, 2 ** -24, -Infinity, Number.NaN]);
  expect(await inferred('Parquet', data)).toBe('(1.5),(-65504),(5.9604645e-8),(-inf),(nan)');
});

test('the members of a NULL struct are NULL', async () => {
  const values = [{ x: 1 }, null, { x: 0 }];
  const data = parquet([{ name: 's', repetition_type: 'OPTIONAL', num_children: 1 }, leaf('INT32')], values);
  const types = { s: struct([field('x', int32(), false)]) };
  const arrow = tableToIPC(tableFromArrays({ s: values }, { types }), {});
  for (const [format, bytes] of Object.entries({ Parquet: data, ArrowStream: arrow })) {
    expect(await inferred(format, bytes)).toBe('((1)),((NULL)),((0))');
    expect(await readValues(format, bytes, '`s.x` Nullable(Int32)')).toBe('(1),(NULL),(0)');
  }
});

test.each(['Parquet', 'Arrow'])('a list of structs in %s fills the arrays of a Nested column', async (format) => {
  const sql = "SELECT 7 AS id, [(1, 'x'), (2, 'y')]::Array(Tuple(a UInt8, b String)) AS n";
  const data = await clickhouse.bytes(sql, format);
  const structure = 'id UInt8, `n.b` Array(String), `n.a` Array(UInt64)';
  expect(await readValues(format, data, structure)).toBe("(7,['x','y'],[1,2])");
});

/** A valid LZ4 block of nothing but literals, for up to 269 of them. */
const lz4Block = (page) => Buffer.concat([Buffer.of(0xf0, page.length - 15), page]);

function word(number, order) {
  const bytes = Buffer.alloc(4);
  bytes[`writeUInt32${order}`](number);
  return bytes;
}

const hadoopBlock = (page) => Buffer.concat([word(page.length, 'BE'), word(page.length + 2, 'BE'), lz4Block(page)]);
const FRAME_START = Buffer.from('04224d18604082', 'hex');

test.each([
  ['BROTLI', 'a stream', brotliCompressSync],
  ['LZ4', 'a bare block', lz4Block],
  ['LZ4', 'the blocks of Hadoop', (page) => Buffer.concat([page.subarray(0, 20), page.subarray(20)].map(hadoopBlock))],
  [
    'LZ4',
    'a frame',
    (page) => Buffer.concat([FRAME_START, word(page.length + 2, 'LE'), lz4Block(page), word(0, 'LE')]),
  ],
])('reads pages in %s as %s', async (codec, _, compress) => {
  const values = Array.from({ length: 12 }, (_, index) => index * 1000);
  const data = parquet([leaf('INT32')], values, { codec, compressors: { [codec]: compress } });
  expect(await inferred('Parquet', data)).toBe(values.map((value) => `(${value})`).join());
});

test('a page whose checksum is wrong is refused', async () => {
  const sql =
    "SELECT 'some text that is longer than one step' AS s SETTINGS output_format_parquet_compression_method = 'none'";
  const data = Buffer.from(await clickhouse.bytes(sql, 'Parquet'));
  expect(await inferred('Parquet', data)).toContain('some text');
  data[data.indexOf('some text')] ^= 1;
  await expect(inferred('Parquet', data)).rejects.toThrow(/column s: .*checksum of the page at byte \d+: expected/);
});

test('big-endian Arrow is refused by name', async () => {
  // A message of version 4 whose header is a schema with one field: its byte order.
  const message =
    '10000000 0a000c00 08000a00 04000000 0c000000 10000000 04000100 06000800 04000000 08000000 01000000 00000000';
  const stream = Buffer.from(`ffffffff30000000${message.replaceAll(' ', '')}`, 'hex');
  await expect(inferred('ArrowStream', stream)).rejects.toThrow('Big-endian Arrow is not supported');
});
