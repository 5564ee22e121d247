import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { type Database, open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';

let db: Database;
const rowsOf = async (sql, options) => (await db.query(sql, options)).rows();
const textOf = async (sql, options) => (await db.query(sql, options)).text();

beforeEach(async () => {
  db = await open();
  await db.query("CREATE TABLE t (id UInt8, name String DEFAULT concat('#', toString(id))) ORDER BY id");
});
afterEach(() => db.close());

test('values come back from a table as they went in', async () => {
  await db.query(`CREATE TABLE kinds (big Int64, price Decimal(38, 2), at DateTime, fine DateTime64(9), day Date, flag Bool, raw String,
    maybe Nullable(Float64), pair Tuple(a UInt8, b String), counts Map(String, UInt8), __proto__ Array(UInt8)) ORDER BY big`);
  const row = {
    big: -(2n ** 63n),
    price: '123456789012345678901234567890.25',
    at: new Date('2024-03-14T15:09:26Z'),
    fine: '2024-03-14T15:09:26.535897932Z',
    day: '2024-02-29',
    flag: true,
    raw: Uint8Array.of(0xff, 0),
    maybe: null,
    pair: { a: 1, b: 'é' },
    counts: new Map([['x', 2]]),
    ['__proto__']: [1],
  };
  await db.insert('kinds', [row]);
  expect(await rowsOf('SELECT * FROM kinds')).toEqual([row]);
});

describe('insert', () => {
  test('takes objects, async iterables, blocks, text and streams', async () => {
    await db.insert('t', { id: 1, extra: 'skipped' });
    await db.insert('default.t', Readable.from([{ id: 2, name: 'two' }, { id: 3 }]));
    await db.insert('t', (await db.query('SELECT 4 AS id')).blocks());
    await db.insert('t', 'name,id\nfive,5\n', { format: 'CSVWithNames' });
    await db.insert('t', Readable.from([Buffer.from('[{"id"'), Buffer.from(': 6}]')]), { format: 'JSONEachRow' });
    expect(await textOf('SELECT groupArray(name) FROM (SELECT name FROM t ORDER BY id)')).toBe(
      "['#1','two','#3','#4','five','#6']\n",
    );
  });

  test('names a bad value, and leaves nothing behind', async () => {
    const rows = Array.from({ length: 200_000 }, (_, index) => ({ id: index < 199_999 ? 1 : 300 }));
    await expect(db.insert('t', rows, { settings: { min_insert_block_size_rows: 1000 } })).rejects.toThrow(
      "Row 200000, column id: '300' does not fit UInt8",
    );
    await expect(db.insert('t', [{ Id: 1 }])).rejects.toThrow("Row 1 has none of the table's columns");
    await expect(db.insert('t', '1,a')).rejects.toThrow('name their format');
    const path = join(temporaryFolder(), 'people.csv');
    writeFileSync(path, 'id,name\n1,a\nx7,b\n');
    await expect(db.query(`INSERT INTO t FROM INFILE '${path}'`)).rejects.toThrow(/people\.csv.*line 3.*id.*x7/s);
    expect(await rowsOf('SELECT * FROM t')).toEqual([]);
  });
});

test('parameters stay values', async () => {
  const params = { text: "'; DROP TABLE t; --", list: [1, 2], table: 't', day: '2024-01-02' };
  const sql =
    'SELECT {text:String} AS text, {list:Array(UInt8)} AS list, {day:Date} + 1 AS day, count() AS n FROM {table:Identifier}';
  expect(await rowsOf(sql, { params })).toEqual([{ text: params.text, list: [1, 2], day: '2024-01-03', n: 0n }]);
  await expect(db.query('SELECT {id:UInt8}', { params: { id: 256 } })).rejects.toMatchObject({
    name: 'BAD_QUERY_PARAMETER',
    code: 457,
  });
  await expect(db.query('SELECT {id:UInt8}')).rejects.toMatchObject({ name: 'UNKNOWN_QUERY_PARAMETER' });
});

test('a query that is sent again takes its new parameters', async () => {
  const answer = async (sql, params) => (await rowsOf(sql, { params }))[0].value;
  for (const n of [1, 2]) expect(await answer('SELECT {n:UInt8} AS value', { n })).toBe(n);
  const sql = 'SELECT {name:Identifier} AS value FROM (SELECT 1 AS one, 2 AS two)';
  expect([await answer(sql, { name: 'one' }), await answer(sql, { name: 'two' })]).toEqual([1, 2]);
});

test('errors say where', async () => {
  await expect(db.query('SELECT id\nFROM t WHERE')).rejects.toMatchObject({
    code: 62,
    message: expect.stringContaining('line 2, column 13: expected'),
  });
  await expect(db.query('SELECT id,\n  nmae FROM t')).rejects.toThrow(
    'Unknown column nmae (at line 2, column 3); the columns are id, name',
  );
});

test('each session has its own SET and USE', async () => {
  await db.query('CREATE DATABASE other');
  const session = db.session();
  await session.query('USE other');
  await session.query("SET session_timezone = 'Asia/Tokyo'");
  const sql = 'SELECT currentDatabase(), toDateTime(0)';
  expect(await (await session.query(sql)).text()).toBe('other\t1970-01-01 09:00:00\n');
  expect(await textOf(sql)).toBe('default\t1970-01-01 00:00:00\n');
});

describe('a large result', () => {
  beforeEach(() => db.query('CREATE TABLE big ORDER BY number AS SELECT number FROM numbers(3000000)'));

  test('reads its snapshot, whatever happens to the table meanwhile', async () => {
    const result = await db.query('SELECT number FROM big');
    await db.query('INSERT INTO big VALUES (1)');
    await db.query('OPTIMIZE TABLE big FINAL');
    await db.query('DROP TABLE big');
    let rowCount = 0;
    for await (const block of result.blocks()) rowCount += block.rowCount;
    expect(rowCount).toBe(3_000_000);
    await expect(result.rows()).rejects.toThrow('too large to be read twice');
  });

  test('left unread, does not hold up closing', async () => {
    const result = await db.query('SELECT number FROM big');
    await db.close();
    await expect(result.bytes()).rejects.toThrow('closed');
    await expect(db.query('SELECT 1')).rejects.toThrow('The database is closed');
  });
});

test('a signal stops a query, and the database goes on', async () => {
  await expect(
    db.query('SELECT sum(number) FROM system.numbers', { signal: AbortSignal.timeout(50) }),
  ).rejects.toMatchObject({ name: 'QUERY_WAS_CANCELLED' });
  expect(await textOf('SELECT sum(number) FROM numbers(1000000)')).toBe('499999500000\n');
});

test('statistics count the granules that indexes left', async () => {
  await db.query(
    'CREATE TABLE keyed ORDER BY number SETTINGS index_granularity = 10 AS SELECT number FROM numbers(100)',
  );
  const { statistics } = await db.query(
    'SELECT * FROM (SELECT number + 0 AS other, number FROM keyed) WHERE number = 55',
  );
  expect(statistics).toMatchObject({ rowsRead: 10, granulesRead: 1, granulesTotal: 10 });
});

test('a branch fails only for the rows that reach it', async () => {
  const sql =
    'SELECT if(number = 0, 7, intDiv(6, number)), number != 0 AND intDiv(6, number) > 3, multiIf(number = 1, 0, number = 0, 1, intDiv(1, number - 1)) FROM numbers(3)';
  expect(await textOf(sql)).toBe('7\t0\t1\n6\t1\t0\n3\t0\t1\n');
  await expect(db.query('SELECT if(number < 2, intDiv(6, number), 0) FROM numbers(3)')).rejects.toMatchObject({
    name: 'ILLEGAL_DIVISION',
  });
});

test('times of day, BFloat16 and shapes go in and out, and through Parquet and Arrow', async () => {
  const db = await open();
  try {
    await db.query(
      `CREATE TABLE t (time Time, fine Time64(2), half BFloat16, vector Array(BFloat16), point Point) ORDER BY time`,
    );
    await db.insert('t', [
      { time: '9:30:00', fine: 3723.25, half: 1.7, vector: new Float32Array([1, 0.1]), point: [1, 2] },
      { time: 86399, fine: '0:00:01.999', half: -3, vector: [], point: [0, 0] },
    ]);
    const rows = [
      { time: '09:30:00', fine: '01:02:03.25', half: 1.6953125, vector: [1, 0.099609375], point: [1, 2] },
      { time: '23:59:59', fine: '00:00:01.99', half: -3, vector: [], point: [0, 0] },
    ];
    expect(await (await db.query('SELECT * FROM t')).rows()).toEqual(rows);
    await expect(db.insert('t', [{ time: 3_600_000 }])).rejects.toThrow(/Time/);
    await expect(db.insert('t', [{ time: '1:60:00' }])).rejects.toThrow(/Time/);
    for (const format of ['Parquet', 'Arrow']) {
      const data = await (await db.query('SELECT * FROM t', { format })).bytes();
      await db.query('TRUNCATE TABLE t');
      await db.insert('t', data, { format });
      expect(await (await db.query('SELECT * FROM t')).rows()).toEqual(rows);
    }
    const write = async (sql, format) => (await db.query(sql, { format })).bytes();
    await expect(write("SELECT toTime('24:00:00')", 'Parquet')).rejects.toThrow(/within one day/);
    await expect(write("SELECT toTime64('600:00:00', 3)", 'Arrow')).rejects.toThrow(/does not fit/);
  } finally {
    await db.close();
  }
});
