// What ClickHouse's clients ask of the HTTP interface beyond plain queries. The JDBC driver and Grafana's plug-in cannot
// be run here, so their requests are made as they make them.
import { once } from 'node:events';
import { request } from 'node:http';
import { gunzipSync } from 'node:zlib';
import { compress, decompress } from '@mt/codec';
import { type Database, open } from '@mt/engine';
import { type Server, serve } from '@mt/engine/server';
import { afterAll, beforeAll, expect, test } from 'vitest';

let database: Database;
let server: Server;

beforeAll(async () => {
  database = await open();
  await database.query('CREATE TABLE t (id UInt32, name Nullable(String)) ORDER BY id');
  server = await serve(database, { port: 0 });
});

afterAll(async () => {
  await server.close();
  await database.close();
});

async function post(body, parameters = {}, headers = {}) {
  const sent = request(`${server.url}/?${new URLSearchParams(parameters)}`, { method: 'POST', headers }).end(body);
  const [response] = await once(sent, 'response');
  const bytes = Buffer.concat(await response.toArray());
  return { status: response.statusCode, headers: response.headers, bytes, text: String(bytes) };
}

const unframed = async ({ bytes }) => String(Buffer.from(await decompress(bytes)));

test('the JDBC driver connects, inserts, reads metadata and limits rows, in compressed frames', async () => {
  const headers = { 'X-ClickHouse-Format': 'RowBinaryWithNamesAndTypes', 'X-ClickHouse-Database': 'default' };
  const ask = async (sql, more) => unframed(await post(sql, { compress: 1, async_insert: 0, ...more }, headers));
  expect(await ask('SELECT currentUser() AS user, timezone() AS timezone, version() AS version LIMIT 1')).toMatch(
    /default.UTC.26\.7/s,
  );
  const rows = await compress(Uint8Array.of(7, 0, 0, 0, 1));
  expect((await post(rows, { query: 'INSERT INTO t FORMAT RowBinary', decompress: 1 })).status).toBe(200);
  expect((await post(rows.with(30, 8), { query: 'INSERT INTO t FORMAT RowBinary', decompress: 1 })).text).toMatch(
    /CHECKSUM/,
  );
  expect((await post('SELECT * FROM t')).text).toBe('7\t\\N\n');
  const tables = `SELECT t.name, d.engine FROM system.tables t JOIN system.databases d
    ON system.tables.database = system.databases.name WHERE t.database LIKE 'default' AND t.is_temporary = 0`;
  expect(await ask(tables)).toMatch('Atomic');
  const limited = await ask('SELECT 1 FROM system.numbers FORMAT TSV', {
    max_result_rows: 5,
    result_overflow_mode: 'break',
  });
  expect(limited).toMatch(/^1\n1\n1\n1\n1\n/);
  expect(await ask('SELECT nothing')).toMatch(/^Code: 47\. DB::Exception: Unknown expression identifier `nothing`/);
});

test("Grafana's plug-in gets gzip, and the blocks of its revision", async () => {
  const parameters = {
    default_format: 'Native',
    client_protocol_version: 54460,
    enable_http_compression: 1,
    max_execution_time: 64,
  };
  const ask = async (sql) =>
    gunzipSync((await post(sql, parameters, { 'Accept-Encoding': 'gzip' })).bytes).toString('latin1');
  expect(await ask("SELECT toDateTime(1, 'UTC') AS a")).toBe(
    "\x01\0\x02\xff\xff\xff\xff\0\x01\x01\x01a\x0fDateTime('UTC')\0\x01\0\0\0",
  );
  expect(await ask('SELECT displayName(), version(), revision(), timezone()')).toMatch('26.7');
  expect(await ask('DESC TABLE "default"."t"')).toMatch('Nullable(String)');
  expect(
    await ask(
      'SELECT name, is_aggregate, case_insensitive, alias_to, origin, description, syntax, arguments, returned_value, examples, categories FROM system.functions',
    ),
  ).toMatch('toStartOfInterval');
  expect(await ask('SELECT * FROM missing')).toMatch('Code: 60');
});

test('CustomSeparated is written as ClickHouse writes it', async () => {
  const sql = `SELECT 1 AS a, 'x\\t"' AS b, [1] AS c, NULL AS d FORMAT CustomSeparatedWithNames`;
  const delimiter = { format_custom_field_delimiter: '^' };
  expect((await post(sql)).text).toBe('a\tb\tc\td\n1\tx\\t"\t[1]\t\\N\n');
  expect((await post(sql, { ...delimiter, format_custom_escaping_rule: 'CSV' })).text).toBe(
    '"a"^"b"^"c"^"d"\n1^"x\t"""^"[1]"^\\N\n',
  );
  expect((await post(sql, delimiter)).text).toBe('a^b^c^d\n1^x\\t"^[1]^\\N\n');
});

test('a request names its roles and its profile, and each user has sessions of their own', async () => {
  await using own = await open();
  const script = [
    'CREATE TABLE t (id UInt32) ORDER BY id',
    'CREATE ROLE reader, writer',
    'GRANT SELECT ON t TO reader',
    'CREATE SETTINGS PROFILE short SETTINGS limit = 1',
    "CREATE USER ann IDENTIFIED BY 'a'",
    "CREATE USER bob IDENTIFIED BY 'b' SETTINGS readonly = 1",
    'GRANT reader, writer TO ann',
  ];
  for (const sql of script) await own.query(sql);
  await using served = await serve(own, { port: 0 });
  const ask = async (search, body) =>
    (await fetch(`${served.url}/?${search}`, { method: body ? 'POST' : 'GET', body })).text();
  const ann = 'user=ann&password=a';
  expect(await ask(`${ann}&role=reader&role=writer`, 'SELECT count() FROM t')).toBe('0\n');
  expect(await ask(`${ann}&role=writer`, 'SELECT count() FROM t')).toMatch('ACCESS_DENIED');
  expect(await ask(`${ann}&profile=short`, 'SELECT 1 FROM numbers(3)')).toBe('1\n');
  await ask(`${ann}&session_id=same`, 'SELECT 1');
  expect(await ask('user=bob&password=b&session_id=same&query=SELECT+currentUser()')).toBe('bob\n');
});

test('progress headers leave while a query runs, and an error after them has its code', async () => {
  const parameters = { send_progress_in_http_headers: 1, http_headers_progress_interval_ms: 10, query_id: 'long' };
  const sent = request(`${server.url}/?${new URLSearchParams(parameters)}`, { method: 'POST', agent: false });
  const answered = once(sent.end('SELECT sum(number) FROM system.numbers'), 'response');
  await expect.poll(() => sent.socket?.bytesRead).toBeGreaterThan(0);
  expect((await post('SELECT 1', { query_id: 'long' })).text).toMatch('Query with id = long is already running');
  await database.query("KILL QUERY WHERE query_id = 'long'");
  const [response] = await answered;
  expect([response.statusCode, response.headers['x-clickhouse-exception-code']]).toEqual([200, '394']);
  expect(Number(JSON.parse(response.headersDistinct['x-clickhouse-progress'][0]).read_rows)).toBeGreaterThan(0);
  expect(String(Buffer.concat(await response.toArray()))).toMatch(/^Code: 394/);
});

test.each([
  ["SELECT 'é'\n  FRON t", 'Syntax error: failed at position 20 (line 2, col 8): expected'],
  [
    'SELECT * FROM missing',
    "Unknown table expression identifier 'missing' in scope SELECT * FROM missing. Table default.missing does not exist",
  ],
  ['DROP TABLE missing', 'Table default.missing does not exist'],
  ['USE missing', 'Database missing does not exist'],
  ['CREATE TABLE t (a UInt8) ORDER BY a', 'Table default.t already exists'],
  ['CREATE DATABASE default', 'Database default already exists'],
  [
    'SELECT nme FROM t',
    'Unknown expression identifier `nme` in scope SELECT nme FROM t. Unknown column nme (at line 1',
  ],
  ["SELECT nme, 'secret' FROM t", 'Unknown expression identifier `nme` in scope of the query.'],
  ['INSERT INTO t (a) VALUES (1)', 'No such column a in table'],
  ['SELECT missing()', 'Function with name `missing` does not exist'],
  ['SELECT 1 SETTINGS missing = 1', "Unknown setting 'missing'"],
  ['CREATE TABLE u (a Missing) ORDER BY a', 'Unknown data type family: Missing'],
  ['SELECT {a:UInt8}', 'Substitution `a` is not set'],
  ['INSERT INTO t FORMAT CSV x,y', 'Cannot parse input. the input, line 1, column id'],
  ['INSERT INTO t FORMAT TSVWithNamesAndTypes id\nUInt8\n', "Type of 'id' must be UInt32, not UInt8"],
  ["SELECT * FROM format(CSV, 'a FixedString(1)', 'ab')", 'Too large value for FixedString(1)'],
  ["SELECT throwIf(1, 'boom')", "boom: while executing 'FUNCTION throwIf"],
  ['SELECT sum(number) FROM system.numbers SETTINGS max_execution_time = 0.01', 'Timeout exceeded'],
  ['INSERT INTO t SETTINGS readonly = 1 VALUES (1, 1)', 'Cannot execute query in readonly mode'],
])("the error of %j starts with ClickHouse's words", async (sql, words) => {
  expect((await post(sql)).text).toContain(`DB::Exception: ${words}`);
});
