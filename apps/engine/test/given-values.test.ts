// Values keep their bytes, and their digits as far as the column's type goes, by whichever way they come in.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { serve } from '@mt/engine/server';
import { temporaryFolder } from '@mt/testing';
import { afterAll, describe, expect, test } from 'vitest';

const COMMAND = join(import.meta.dirname, '../bin/mergetree.js');
const DIGEST = '9DD4E461268C8034F5C8564E155C67A6';
const bytesOf = (text) => Buffer.from(text, 'latin1');

const db = await open();
afterAll(() => db.close());

const textOf = async (sql, options) => (await db.query(sql, { format: 'TSV', ...options })).text();
const bytesFrom = async (sql) => (await db.query(sql)).bytes();

async function stored(structure, insert, shown = '*') {
  await db.query(`CREATE OR REPLACE TABLE t (${structure}) ENGINE = Memory`);
  await (typeof insert === 'string' ? db.query(`INSERT INTO t ${insert}`) : insert());
  return (await textOf(`SELECT ${shown} FROM t`)).trimEnd();
}

describe('digits finer than the column keeps', () => {
  const STRUCTURE = "at DateTime('UTC'), fine DateTime64(1, 'UTC'), x Decimal(9, 1), wide Decimal(30, 1)";
  const ROW = `toDateTime64('2024-03-14 15:09:26.535', 3, 'UTC') AS at, toDateTime64('1960-01-01 00:00:00.99', 2, 'UTC') AS fine,
    toDecimal64('-51.29', 2) AS x, 0.29 AS wide`;
  const CUT = '2024-03-14 15:09:26\t1960-01-01 00:00:00.9\t-51.2\t0.2';

  test.each(['CSV', 'TSV', 'JSONEachRow', 'Values', 'Native', 'Parquet', 'Arrow'])(
    'are cut from %s',
    async (format) => {
      const input = await bytesFrom(`SELECT ${ROW} FORMAT ${format}`);
      expect(await stored(STRUCTURE, () => db.query(`INSERT INTO t FORMAT ${format}`, { input }))).toBe(CUT);
    },
  );

  test('are cut from blocks, Dates, strings and parameters', async () => {
    const blocks = [];
    for await (const block of (await db.query(`SELECT ${ROW}`)).blocks()) blocks.push(block);
    expect(await stored(STRUCTURE, () => db.insert('t', blocks))).toBe(CUT);
    const row = {
      at: new Date('2024-03-14T15:09:26.535Z'),
      fine: new Date('1960-01-01T00:00:00.99Z'),
      x: '-51.29',
      wide: '0.29',
    };
    expect(await stored(STRUCTURE, () => db.insert('t', [row]))).toBe(CUT);
    expect(await textOf("SELECT {at:DateTime('UTC')}", { params: row })).toBe('2024-03-14 15:09:26\n');
  });

  test('of a JavaScript number are rounded', async () => {
    const rows = [0.1 + 0.2, 0.1 + 0.7, -2 / 3, 1e-9, 19.999].map((x) => ({ x }));
    expect(await stored('x Decimal(9, 2)', () => db.insert('t', rows))).toBe('0.3\n0.8\n-0.67\n0\n20');
  });

  test('excuse no value that is out of range', async () => {
    await expect(stored('x Decimal(3, 1)', 'FORMAT CSV 100.01')).rejects.toThrow('does not fit');
    await expect(stored('x Decimal(3, 1)', () => db.insert('t', [{ x: 99.96 }]))).rejects.toThrow('does not fit');
    await expect(stored('x Int32', 'FORMAT CSV 1.5')).rejects.toThrow('1.5');
    await expect(stored('x DateTime', 'FORMAT CSV 1960-01-01 00:00:00.5')).rejects.toThrow('1960');
  });
});

test.each([
  ['Array(Decimal(38, 20))', '[0.1, 1 + 1, 0.12345678901234567891]', '[0.1,2,0.12345678901234567891]'],
  ['Array(Decimal(9, 2))', 'arrayConcat([0.29], [0.1 + 0.7, 2 / 3])', '[0.29,0.8,0.66]'],
  ['Decimal(9, 2)', '0.29 * 1', '0.29'],
  ['Map(String, Decimal(9, 2))', "{'a': 0.29, lower('B'): 1 + 1}", "{'a':0.29,'b':2}"],
  ['Tuple(Decimal(9, 2), Array(Nullable(Decimal(9, 2))))', '(0.29, [NULL, -(0.57)])', '(0.29,[NULL,-0.57])'],
  ['Array(UInt128)', '[340282366920938463463374607431768211455, 1 + 1]', '[340282366920938463463374607431768211455,2]'],
])('VALUES keeps the digits of %s in %s', async (type, value, expected) => {
  expect(await stored(`x ${type}`, `VALUES (${value})`)).toBe(expected);
});

test.each([
  ['UInt8', '300'],
  ['UInt64', '-1'],
  ['Int8', '100 + 100'],
  ['Nullable(UInt8)', "'300'"],
  ['UInt8', 'toString(300)'],
  ['Array(UInt8)', 'range(300)'],
  ['Decimal(3, 1)', '100'],
  ['Date', "'1900-01-01'"],
  ['Date', "'2023-02-30'"],
  ['Date', "toDate32('1900-01-01')"],
  ['DateTime', '-1'],
])('VALUES refuses for %s the value %s, which is out of range', async (type, value) => {
  await expect(stored(`x ${type}`, `VALUES (${value})`)).rejects.toThrow(/column x: .* does not fit/);
});

test('VALUES cuts what is finer than its column, and makes no NULL of what it cannot read', async () => {
  expect(await stored('a Date, b Int8, c UInt8', "VALUES ('2024-03-14 15:09:26', -1.9, true)")).toBe(
    '2024-03-14\t-1\t1',
  );
  await expect(stored('x Nullable(Int8)', "VALUES ('one')")).rejects.toThrow("Cannot parse 'one'");
});

describe('bytes that are not UTF-8', () => {
  test('load back from a dump in Values', async () => {
    const input = await bytesFrom("SELECT MD5('x'), ['é😀\ufffd' || unhex('EDB280FF')] FORMAT Values");
    const insert = () => db.query('INSERT INTO t FORMAT Values', { input });
    expect(await stored('a FixedString(16), b Array(String)', insert, 'hex(a), hex(b[1])')).toBe(
      `${DIGEST}\tC3A9F09F9880EFBFBDEDB280FF`,
    );
  });

  test('pass through a file of SQL and standard input', () => {
    const script = bytesOf(
      "CREATE TABLE t (s String) ENGINE = Log; INSERT INTO t VALUES ('\xff'); INSERT INTO t FORMAT CSV \"\xfe\n\n\"\r\n\r\nSELECT hex(s || '\xe9') FROM t",
    );
    const path = join(temporaryFolder(), 'script.sql');
    writeFileSync(path, script);
    const run = (args, input) => String(execFileSync(process.execPath, [COMMAND, 'local', ...args], { input }));
    expect(run([], script)).toBe('FFE9\nFE0A0AE9\n');
    expect(run(['--queries-file', path])).toBe('FFE9\nFE0A0AE9\n');
    expect(run([], Buffer.from("\ufeffSELECT 'é'", 'utf16le'))).toBe('é\n');
  });

  test('pass through the URL, the body and a form of a request', async () => {
    await using server = await serve(db, { port: 0 });
    const post = async (search, body, headers) =>
      (await fetch(`${server.url}/?${search}`, { method: 'POST', body, headers })).text();
    expect(await post("query=SELECT+hex('%FF?'||{s:String})&param_s=%E9%2B%C3%A9")).toBe('FF3FE92BC3A9\n');
    expect(await post('', bytesOf("SELECT hex('\xff')"))).toBe('FF\n');
    expect(await stored('s String', () => post('', bytesOf("INSERT INTO t VALUES ('\xff')")), 'hex(s)')).toBe('FF');
    const part = (name, text) => `--b\r\nContent-Disposition: form-data; ${name}\r\n\r\n${text}\r\n`;
    const form = bytesOf(`${part('name="param_s"', '\xff')}${part('name="f"; filename="f"', '\xfe\n')}--b--\r\n`);
    const search = 'query=SELECT+hex({s:String}||x)+FROM+f&f_structure=x+String';
    expect(await post(search, form, { 'content-type': 'multipart/form-data; boundary=b' })).toBe('FFFE\n');
  });
});
