import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';
import { open } from '../dist/index.js';

const STRUCTURE = `a UInt64, b UInt32, c Nullable(String), d Date, e DateTime('UTC'), f DateTime64(3, 'UTC'), g Decimal(30, 2),
  h UUID, i Enum('x' = 1, 'y' = 5), j Array(Nullable(Int8)), k Map(UInt8, Float64), l Tuple(p Bool, q FixedString(1)), m IPv6, n Int128`;
const ROWS = `SELECT intHash64(number) a, intHash32(number) b, nullIf(toString(number), '1') c, toDate(number) d,
  toDateTime(b) e, toDateTime64(b, 3) f, toDecimal128(-number, 2) g, reinterpretAsUUID(sipHash128(a)) h, if(a % 2, 'x', 'y') i,
  [NULL, -1] j, map(1, number / 3) k, (true, 'z') l, toIPv6('::1') m, toInt128(a) * -99 n FROM numbers(3000)`;

const folder = temporaryFolder();
const database = await open();
const clickhouse = openClickHouse(temporaryFolder());
afterAll(async () => {
  clickhouse.close();
  await database.close();
});

const ours = async (sql) => (await (await database.query(sql)).text()).trimEnd();
const fileOf = (name) => `file('${join(folder, name)}', Avro, $$${STRUCTURE}$$)`;
const write = (name, codec) =>
  `INSERT INTO FUNCTION ${fileOf(name)} SETTINGS output_format_avro_codec = '${codec}' ${ROWS}`;

test.each(['null', 'snappy', 'zstd', 'deflate'])('reads what ClickHouse wrote with the codec %s', async (codec) => {
  await clickhouse.text(write(codec, codec));
  expect(await ours(`SELECT * FROM ${fileOf(codec)}`)).toBe(await clickhouse.text(`SELECT * FROM ${fileOf(codec)}`));
  expect(await ours(`SELECT count(c), max(d) FROM file('${join(folder, codec)}')`)).toBe('2999\t1978-03-19');
});

test.each(['null', 'snappy', 'zstd'])('ClickHouse reads what was written with the codec %s', async (codec) => {
  await ours(write(`our-${codec}`, codec));
  await clickhouse.text(write(`its-${codec}`, codec));
  const [found, expected] = [`our-${codec}`, `its-${codec}`].map((name) => `SELECT * FROM ${fileOf(name)}`);
  expect(await clickhouse.text(found)).toBe(await clickhouse.text(expected));
});

test('refuses a file that is damaged or cut short', async () => {
  await ours(write('whole', 'snappy'));
  const bytes = readFileSync(join(folder, 'whole'));
  writeFileSync(join(folder, 'cut'), bytes.subarray(0, -5));
  writeFileSync(join(folder, 'flipped'), bytes.with(-100, bytes.at(-100) ^ 1));
  await expect(ours(`SELECT * FROM ${fileOf('cut')}`)).rejects.toThrow(/cut.*ends early/);
  await expect(ours(`SELECT * FROM ${fileOf('flipped')}`)).rejects.toThrow(/flipped.*checksum/);
});
