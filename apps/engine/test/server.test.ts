import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { type ClickHouseClient, ClickHouseLogLevel, createClient, TupleParam } from '@clickhouse/client';
import { type Database, open } from '@mt/engine';
import { type Server, serve } from '@mt/engine/server';
import { temporaryFolder } from '@mt/testing';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';

const ENDLESS = 'SELECT sum(number) FROM system.numbers';
const LATE_FAILURE = 'SELECT number, throwIf(number = 1500000) AS fails FROM numbers(2000000)';

let database: Database;
let server: Server;
let client: ClickHouseClient;
const closers = [];

function connect(options) {
  const made = createClient({ url: server.url, log: { level: ClickHouseLogLevel.OFF }, ...options });
  closers.push(() => made.close());
  return made;
}

async function restart(options) {
  await server?.close();
  server = await serve(database, { port: 0, ...options });
  client = connect();
}

beforeEach(async () => {
  database = await open();
  await database.query('CREATE TABLE t (id UInt32, name String) ORDER BY id');
  await restart();
});

afterEach(async () => {
  for (const close of closers.splice(0)) await close();
  await server.close();
  await database.close();
});

const rowsOf = async (query, options, by = client) =>
  (await by.query({ query, format: 'JSONEachRow', ...options })).json();
const countOf = async (from) =>
  (await (await database.query(`SELECT toUInt32(count()) AS n FROM ${from}`)).rows())[0].n;
const runningCount = async () => (await countOf('system.processes')) - 1;

/** Unlike `fetch`, this sends any header as it is given. */
async function send(parameters, { body, path = '/', method = body === undefined ? 'GET' : 'POST', headers } = {}) {
  const sent = request(`${server.url}${path}?${new URLSearchParams(parameters)}`, {
    method,
    headers,
    agent: false,
  }).end(body);
  const [response] = await once(sent, 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    text: String(Buffer.concat(await response.toArray())),
  };
}

describe('@clickhouse/client', () => {
  test('pings, inserts an array and reads it back', async () => {
    expect(await client.ping()).toEqual({ success: true });
    expect(await client.ping({ select: true })).toEqual({ success: true });
    const values = [
      { id: 1, name: 'é\n' },
      { id: 2, name: '' },
    ];
    const { summary } = await client.insert({ table: 't', values, format: 'JSONEachRow' });
    expect(summary.written_rows).toBe('2');
    const result = await client.query({ query: 'SELECT * FROM t ORDER BY id', query_id: 'mine' });
    expect(result.response_headers).toMatchObject({
      'x-clickhouse-query-id': 'mine',
      'x-clickhouse-format': 'JSON',
      'x-clickhouse-timezone': 'UTC',
    });
    expect(await result.json()).toMatchObject({ data: values, rows: 2, statistics: { rows_read: 2 } });
  });

  test.each([
    ['JSONCompactEachRow', [[1, 'a']]],
    ['JSONStringsEachRow', [{ id: '1', name: 'a' }]],
    [
      'JSONCompactEachRowWithNamesAndTypes',
      [
        ['name', 'id'],
        ['String', 'UInt32'],
        ['a', 1],
      ],
    ],
    [
      'JSON',
      {
        meta: [
          { name: 'id', type: 'UInt32' },
          { name: 'name', type: 'String' },
        ],
        data: [{ id: 1, name: 'a' }],
      },
    ],
    ['JSONObjectEachRow', { first: { id: 1, name: 'a' } }],
    ['CSV', Readable.from(['1,', 'a\n'], { objectMode: false })],
  ])('inserts %s', async (format, values) => {
    await client.insert({ table: 't', values, format });
    expect(await rowsOf('SELECT * FROM t')).toEqual([{ id: 1, name: 'a' }]);
  });

  test.each([false, true])('streams both ways, with compression %s', async (isCompressed) => {
    const streaming = connect({ compression: { request: isCompressed, response: isCompressed } });
    const values = Readable.from(Array.from({ length: 30_000 }, (_, id) => ({ id, name: 'x'.repeat(200) })));
    await streaming.insert({ table: 't', values, format: 'JSONEachRow' });
    const result = await streaming.query({ query: 'SELECT * FROM t', format: 'JSONEachRow' });
    expect(result.response_headers['content-encoding']).toBe(isCompressed ? 'gzip' : undefined);
    let sum = 0;
    for await (const rows of result.stream()) for (const row of rows) sum += row.json().id;
    expect(sum).toBe((30_000 * 29_999) / 2);
  });

  test.each([
    ['Int32', -5],
    ['Float64', 1.5],
    ['Bool', true],
    ['String', "it's\ta \\ line\n); DROP TABLE t"],
    ['Nullable(String)', null],
    ['Decimal(9, 2)', 19.99],
    ['UUID', '61f0c404-5cb3-11e7-907b-a6006ad3dba0'],
    ['Date', '2024-03-14'],
    ['DateTime', new Date('2024-03-14T15:09:26Z'), '2024-03-14 15:09:26'],
    ['DateTime64(3)', new Date('2024-03-14T15:09:26.005Z'), '2024-03-14 15:09:26.005'],
    ["Enum8('a' = 1)", 'a'],
    ['Array(Nullable(String))', ["a'b", null]],
    ['Array(Bool)', [true, false]],
    ['Tuple(UInt8, String)', new TupleParam([1, 'a']), [1, 'a']],
    ['Map(String, Array(UInt8))', new Map([['k', [1]]]), { k: [1] }],
  ])('passes a parameter of %s', async (type, given, expected = given) => {
    const query = `SELECT {given:${type}} AS value FROM {database:Identifier}.one`;
    expect(await rowsOf(query, { query_params: { given, database: 'system' } })).toEqual([{ value: expected }]);
  });

  test('has its own database, settings, session and temporary tables', async () => {
    await client.command({ query: 'CREATE DATABASE other' });
    const own = connect({
      session_id: 'a',
      database: 'other',
      clickhouse_settings: { output_format_json_quote_64bit_integers: 1 },
    });
    await own.command({ query: 'CREATE TEMPORARY TABLE mine AS SELECT toUInt64(7) AS n' });
    await own.command({ query: "SET session_timezone = 'Asia/Tokyo'" });
    expect(await rowsOf('SELECT n, currentDatabase() AS d, timezone() AS z FROM mine', {}, own)).toEqual([
      { n: '7', d: 'other', z: 'Asia/Tokyo' },
    ]);
    await expect(rowsOf('SELECT * FROM mine')).rejects.toMatchObject({ code: '60', type: 'UNKNOWN_TABLE' });
    await expect(rowsOf('SELECT 1', {}, connect({ database: 'none' }))).rejects.toMatchObject({
      type: 'UNKNOWN_DATABASE',
    });
  });

  test('finds the functions that clients call', async () => {
    const query =
      'SELECT version() AS version, timezone() AS zone, toUnixTimestamp(toDateTime(7)) AS time, sleep(0) AS slept';
    expect(await rowsOf(query)).toEqual([
      { version: expect.stringMatching(/^26\.7\./), zone: 'UTC', time: 7, slept: 0 },
    ]);
  });

  test('gets errors in ClickHouse’s form, also in mid-stream', async () => {
    await expect(rowsOf('SELEC 1')).rejects.toMatchObject({ code: '62', type: 'SYNTAX_ERROR' });
    const values = Array.from({ length: 50_000 }, (_, index) => ({ id: index === 1 ? -1 : 1, name: 'x'.repeat(200) }));
    await expect(client.insert({ table: 't', values, format: 'JSONEachRow' })).rejects.toThrow('line 2, column id');
    expect(await countOf('t')).toBe(0);
    const result = await client.query({ query: LATE_FAILURE, format: 'CSV' });
    await expect(result.stream().toArray()).rejects.toMatchObject({ code: '395' });
  });

  test('cancels a query by leaving, or by KILL QUERY', async () => {
    const controller = new AbortController();
    const left = rowsOf(ENDLESS, { abort_signal: controller.signal }).catch((error) => error);
    const killed = rowsOf(ENDLESS, { query_id: 'slow' }).catch((error) => error);
    await expect.poll(runningCount, { timeout: 20_000 }).toBe(2);
    await expect(rowsOf('SELECT 1', { query_id: 'slow' })).rejects.toMatchObject({ code: '216' });
    controller.abort();
    expect(await rowsOf("KILL QUERY WHERE query_id = 'slow' SYNC")).toMatchObject([
      { kill_status: 'finished', query_id: 'slow' },
    ]);
    expect([(await left).message, (await killed).type]).toEqual([
      expect.stringContaining('aborted'),
      'QUERY_WAS_CANCELLED',
    ]);
    await expect.poll(runningCount, { timeout: 20_000 }).toBe(0);
  });
});

describe('HTTP', () => {
  test('takes a statement and its rows from the URL, the body or both', async () => {
    await send({ query: 'INSERT INTO t FORMAT RowBinary' }, { body: Buffer.from('\n\0\0\0\x01a', 'latin1') });
    await send({ query: 'INSERT INTO t' }, { body: "VALUES (2, 'é')" });
    await send({}, { body: `INSERT INTO t FORMAT CSV\n${'3,é\n'.repeat(300_000)}` });
    const { text, headers } = await send({
      query: 'SELECT id, name, count() FROM t GROUP BY ALL ORDER BY id',
      default_format: 'CSV',
    });
    expect([text, headers['content-type']]).toEqual([
      '2,"é",1\n3,"é",300000\n10,"a",1\n',
      'text/csv; charset=UTF-8; header=absent',
    ]);
  });

  test('reports skipped fields in a header', async () => {
    const { headers } = await send(
      { query: 'INSERT INTO t FORMAT JSONEachRow' },
      { body: '{"id": 1, "größe\\r\\n": 2}' },
    );
    expect(JSON.parse(headers['x-mergetree-notices'])).toEqual([expect.stringContaining('größe')]);
  });

  test('takes a form, whose files are tables', async () => {
    const body = new FormData();
    body.append('param_n', '5');
    body.append('given', new Blob(['1\n2\n']));
    const parameters = new URLSearchParams({
      query: 'SELECT sum(a) + {n:UInt8} FROM given',
      given_structure: 'a UInt8',
    });
    expect(await (await fetch(`${server.url}/?${parameters}`, { method: 'POST', body })).text()).toBe('8\n');
  });

  test('a late error breaks the answer, unless the client asks for another way', async () => {
    await expect(send({ query: LATE_FAILURE })).rejects.toThrow('aborted');
    expect((await send({ query: LATE_FAILURE, wait_end_of_query: 1 })).status).toBe(500);
    const { text } = await send({
      query: `${LATE_FAILURE} FORMAT JSONCompactEachRow`,
      http_write_exception_in_output_format: 1,
    });
    expect(text.slice(-300)).toMatch(/\n\["Code: 395.*"\]\n$/);
  });

  test('a client that does not read holds the query back, and one that leaves in an insert adds nothing', async () => {
    const [unread] = await once(request(`${server.url}/?query=SELECT+number+FROM+system.numbers`).end(), 'response');
    const rowsRead = async () =>
      (await database.query("SELECT read_rows FROM system.processes WHERE query LIKE 'SELECT number%'")).text();
    let before = '';
    const hasStopped = async () => {
      const earlier = before;
      before = await rowsRead();
      return before === earlier;
    };
    await expect.poll(hasStopped, { interval: 300, timeout: 20_000 }).toBe(true);
    expect(Number(before)).toBeLessThan(50_000_000);
    const insert = request(`${server.url}/?query=INSERT+INTO+t+FORMAT+CSV`, { method: 'POST' }).on('error', () => {});
    insert.write('1,a\n');
    await expect.poll(runningCount).toBe(2);
    for (const connection of [insert, unread]) connection.destroy();
    await expect.poll(runningCount, { timeout: 20_000 }).toBe(0);
    expect(await countOf('t')).toBe(0);
  });

  test('closing lets an insert finish', async () => {
    const insert = request(`${server.url}/?query=INSERT+INTO+t+FORMAT+CSV`, { method: 'POST' });
    insert.write('1,a\n');
    await expect.poll(runningCount).toBe(1);
    const closed = server.close();
    const [response] = await once(insert.end('2,b\n'), 'response');
    await Promise.all([response.toArray(), closed]);
    expect([response.statusCode, await countOf('t')]).toEqual([200, 2]);
  });
});

describe('guards', () => {
  const codeOf = async (...args) => Number((await send(...args)).headers['x-clickhouse-exception-code'] ?? 0);
  const SELECT = { query: 'SELECT 1' };

  test.each([
    { query: 'DROP TABLE t' },
    { query: 'DROP TABLE t', readonly: 0 },
    { query: 'INSERT INTO t SETTINGS readonly = 0 VALUES (1, 2)' },
    { query: "SELECT 1 INTO OUTFILE 'a.csv' SETTINGS readonly = 0" },
  ])('GET cannot write: %j', async (parameters) => {
    expect(await codeOf(parameters)).toBe(164);
  });

  test('another address than loopback needs a password', async () => {
    for (const host of ['0.0.0.0', '::', ''])
      await expect(serve(database, { host, port: 0 })).rejects.toThrow('needs a password');
  });

  test('a wrong password is refused, even when none is set', async () => {
    await expect(rowsOf('SELECT 1', {}, connect({ password: 'wrong' }))).rejects.toMatchObject({
      type: 'AUTHENTICATION_FAILED',
    });
    await expect(rowsOf('SELECT 1', {}, connect({ username: 'root' }))).rejects.toMatchObject({ code: '516' });
    await restart({ password: 'sé:cret' });
    expect(await rowsOf('SELECT 1 AS n', {}, connect({ password: 'sé:cret' }))).toEqual([{ n: 1 }]);
    expect(await codeOf({ ...SELECT, password: 'sé:cret' })).toBe(0);
    expect(await codeOf(SELECT)).toBe(516);
    expect(await codeOf({ ...SELECT, password: 'sé:cret' }, { headers: { 'X-ClickHouse-Key': 'wrong' } })).toBe(516);
  });

  test.each([
    { Origin: 'http://other.example' },
    { Origin: 'http://127.0.0.1:1' },
    { Origin: 'null' },
    { Referer: 'http://other.example/page' },
    { 'Sec-Fetch-Site': 'cross-site' },
    { Host: 'other.example:8123' },
    { Host: '127.0.0.1.other.example' },
  ])('a page elsewhere is refused: %j', async (headers) => {
    expect(await send({}, { body: 'DROP TABLE t', headers })).toMatchObject({ status: 403 });
    expect(await countOf('t')).toBe(0);
  });

  test('its own page is served, and others when they are allowed', async () => {
    await restart({ allowedHosts: ['db.example'], allowedOrigins: ['http://app.example'] });
    expect(await codeOf(SELECT, { headers: { Origin: server.url, 'Sec-Fetch-Site': 'same-origin' } })).toBe(0);
    const { headers } = await send(SELECT, { headers: { Host: 'db.example', Origin: 'http://app.example' } });
    expect(headers['access-control-allow-origin']).toBe('http://app.example');
    expect((await send({}, { path: '/play' })).headers['content-security-policy']).toContain("script-src 'sha256-");
  });

  test('SQL reaches only the files in user_files', async () => {
    const folder = temporaryFolder();
    mkdirSync(join(folder, 'user_files'));
    for (const name of ['outside.csv', 'user_files/inside.csv']) writeFileSync(join(folder, name), 'a\n1\n');
    await expect(rowsOf(`SELECT * FROM '${folder}/user_files/inside.csv'`)).rejects.toMatchObject({ code: '291' });
    await restart({ userFiles: join(folder, 'user_files') });
    expect(await rowsOf("SELECT * FROM file('inside.csv')")).toEqual([{ a: 1 }]);
    await expect(rowsOf("SELECT * FROM file('../outside.csv')")).rejects.toMatchObject({ code: '291' });
  });

  test('requests, sessions and queries have limits', async () => {
    await restart({
      limits: { requestBytes: 5000, queryBytes: 100, sessions: 1, concurrentQueries: 2, clientSeconds: 1 },
    });
    const insert = { query: 'INSERT INTO t FORMAT CSV' };
    const body = '1,a\n'.repeat(2000);
    expect((await send(insert, { body })).status).toBe(413);
    expect((await send(insert, { body: gzipSync(body), headers: { 'Content-Encoding': 'gzip' } })).status).toBe(413);
    expect((await send({}, { body: `SELECT 1${' + 1'.repeat(100)}` })).status).toBe(413);
    const stall = (session_id) => {
      const sent = request(`${server.url}/?${new URLSearchParams({ ...insert, session_id })}`, { method: 'POST' });
      sent.on('error', () => {}).write('1,a\n');
      closers.push(() => sent.destroy());
      return once(sent, 'response');
    };
    const stalled = stall('a');
    await expect.poll(runningCount).toBe(1);
    expect([await codeOf({ ...SELECT, session_id: 'a' }), await codeOf({ ...SELECT, session_id: 'b' })]).toEqual([
      373, 290,
    ]);
    const second = stall('');
    await expect.poll(runningCount).toBe(2);
    expect(await codeOf(SELECT)).toBe(202);
    expect([(await stalled)[0].statusCode, (await second)[0].statusCode, await countOf('t')]).toEqual([408, 408, 0]);
    await send({ ...SELECT, session_id: 'a', close_session: 1 });
    expect(await codeOf({ ...SELECT, session_id: 'a', session_check: 1 })).toBe(372);
  });
});
