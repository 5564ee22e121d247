import { once } from 'node:events';
import { get } from 'node:http';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../../packages/server/dist/index.js';

async function opened(script, place?, options?) {
  const db = await open(place, { threads: 0, sync: false, ...options });
  onTestFinished(() => db.close());
  for (const sql of script.split(';').filter(Boolean)) await db.query(sql);
  return db;
}

const nextText = async (results) => (await (await results.next()).value.text()).trimEnd();
const runsOf = async (db, text) =>
  Number(await (await db.query(`SELECT count() FROM system.query_log WHERE query = '${text}' AND type = 2`)).text());

test.each(['MergeTree ORDER BY n', 'Memory', 'Log', 'StripeLog', 'Join(ALL, LEFT, n)', 'File(CSV)'])(
  'a query on %s is given again after an insert and after a TRUNCATE',
  async (engine) => {
    const db = await opened(`CREATE TABLE t (n UInt8, m UInt8) ENGINE = ${engine}; INSERT INTO t VALUES (1, 1)`);
    const results = db.watch('SELECT count() FROM t');
    expect(await nextText(results)).toBe('1');
    const waiting = nextText(results);
    await db.query('INSERT INTO t VALUES (2, 2)');
    expect(await waiting).toBe('2');
    await db.query('TRUNCATE TABLE t');
    expect(await nextText(results)).toBe('0');
  },
);

test('it follows every table that it reads, and no other', async () => {
  const db = await opened(`CREATE TABLE a (n UInt8) ORDER BY n; CREATE TABLE b AS a; CREATE TABLE other AS a;
    CREATE VIEW v AS SELECT * FROM a WHERE n IN (SELECT n FROM b); INSERT INTO a VALUES (1), (2)`);
  const sql = 'SELECT sum(n) FROM v';
  const results = db.watch(sql);
  expect(await nextText(results)).toBe('0');
  const waiting = nextText(results);
  for (const n of [1, 2, 3]) await db.insert('other', [{ n }]);
  expect(await runsOf(db, sql)).toBe(1);
  await db.query('INSERT INTO b VALUES (9)');
  await db.query('INSERT INTO b VALUES (2)');
  expect(await waiting).toBe('2');
  await db.query('ALTER TABLE a DELETE WHERE n = 2');
  expect(await nextText(results)).toBe('0');
  await db.query('CREATE OR REPLACE VIEW v AS SELECT * FROM other');
  expect(await nextText(results)).toBe('6');
  await db.query('DROP VIEW v');
  await expect(results.next()).rejects.toThrow(/does not exist/);
});

test('whatever the pace of the inserts, the last is seen and no result comes twice', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.boolean(), { minLength: 1, maxLength: 12 }), async (waits) => {
      const db = await opened('CREATE TABLE t (n UInt8) ORDER BY n');
      const counts = [];
      const watching = (async () => {
        for await (const result of db.watch('SELECT sum(n) FROM t'))
          if (counts.push(Number(await result.text())) && counts.at(-1) === waits.length) return;
      })();
      for (const isAwaited of waits) {
        const inserting = db.insert('t', [{ n: 1 }]);
        if (isAwaited) await inserting;
      }
      await watching;
      expect(counts).toEqual([...new Set(counts)].sort((left, right) => left - right));
    }),
    { numRuns: 15 },
  );
});

test('results of any type are told apart', async () => {
  const db = await opened('CREATE TABLE t (n UInt8) ORDER BY n');
  const results = db.watch(
    `SELECT sum(n) AS s, toJSONString(map('a', s))::JSON, s::Dynamic, uniqState(n), NULL, [] FROM t`,
  );
  await results.next();
  await db.insert('t', [{ n: 5 }]);
  expect(await nextText(results)).toMatch(/^5\t/);
});

test('a wait is ended by return, by a signal and by closing', async () => {
  const db = await opened('');
  const controller = new AbortController();
  const all = [db.watch('SELECT 1'), db.watch('SELECT 1', { signal: controller.signal }), db.watch('SELECT 1')];
  for (const results of all) await results.next();
  const [returned, aborted, closed] = all.map((results) => results.next());
  await all[0].return();
  expect((await returned).done).toBe(true);
  controller.abort();
  await expect(aborted).rejects.toThrow(/cancelled/);
  await db.close();
  expect((await closed).done).toBe(true);
});

test('only a query is watched', async () => {
  const db = await opened('CREATE TABLE t (n UInt8) ORDER BY n');
  await expect(db.watch('INSERT INTO t VALUES (1)').next()).rejects.toThrow(/Only a SELECT/);
  await expect(db.watch('SELECT 1', { pollMs: 0 }).next()).rejects.toThrow(/pollMs/);
});

test('a reader polls for what another process writes', async () => {
  const folder = temporaryFolder();
  const writer = await opened('CREATE TABLE t (n UInt8) ORDER BY n', folder);
  const results = (await opened('', folder, { readonly: true })).watch('SELECT count() FROM t', { pollMs: 5 });
  expect(await nextText(results)).toBe('0');
  await writer.insert('t', [{ n: 1 }]);
  expect(await nextText(results)).toBe('1');
});

const LIVE = `SET allow_experimental_live_view = 1; CREATE TABLE t (id UInt64) ENGINE = Log;
  CREATE LIVE VIEW lv AS SELECT count() AS c FROM t`;

test.each([
  ['WATCH lv LIMIT 1', '0\t1\n5\t2\n'],
  ['WATCH lv EVENTS LIMIT 1', '1\n2\n'],
  ['WATCH lv LIMIT 0', '0\t1\n'],
])('%s', async (sql, text) => {
  const db = await opened(LIVE);
  const result = await db.query(sql);
  await db.query('INSERT INTO t SELECT number FROM numbers(5)');
  expect(await result.text()).toBe(text);
});

test('a WATCH can be killed, and ends when its user may no longer read', async () => {
  const db = await opened(`${LIVE}; CREATE USER ann; GRANT SELECT ON default.* TO ann`);
  const killed = (await db.query('WATCH lv', { queryId: 'w' })).text().catch((error) => error.name);
  const refused = (await (await db.login({ user: 'ann' })).query('WATCH lv')).text().catch((error) => error.name);
  await db.query("KILL QUERY WHERE query_id = 'w' SYNC");
  await db.query('REVOKE SELECT ON default.* FROM ann');
  await db.query('INSERT INTO t VALUES (1)');
  expect([await killed, await refused]).toEqual(['QUERY_WAS_CANCELLED', 'ACCESS_DENIED']);
});

test.each(['TSV', 'JSONEachRow', 'PrettyCompact'])('over HTTP, each version is sent at once as %s', async (format) => {
  const db = await opened(LIVE);
  await using server = await serve(db, { port: 0 });
  const [response] = await once(get(`${server.url}/?query=WATCH+lv+FORMAT+${format}`, { agent: false }), 'response');
  const chunks = response.setEncoding('utf8')[Symbol.asyncIterator]();
  expect((await chunks.next()).value).toMatch(/\b1\b/);
  await db.query('INSERT INTO t SELECT number FROM numbers(77)');
  expect((await chunks.next()).value).toContain('77');
  await chunks.return();
  const running = async () => (await db.query("SELECT count() FROM system.processes WHERE query LIKE 'WATCH%'")).text();
  await expect.poll(running, { timeout: 10_000 }).toBe('0\n');
});
