import { expect, onTestFinished, test } from 'vitest';
import { memoryPlugin } from '../../engines/dist/memory/index.js';
import { mergeTreePlugin } from '../../engines/dist/merge-tree/index.js';
import { memoryDisk } from '../../storage/dist/index.js';
import { bareHost, openDatabase } from '../dist/index.js';

const answer = async (db, sql) => (await (await db.query(sql)).text()).trim();

async function opened(place, options) {
  const db = await openDatabase(place, options);
  onTestFinished(() => db.close());
  return db;
}

test('with no plug-in it computes, and has views but no other engine', async () => {
  const db = await opened();
  await db.query('CREATE VIEW v AS SELECT arrayJoin([1, 2, 3]) AS n');
  expect(await answer(db, 'SELECT sum(n) FROM v')).toBe('6');
  await expect(db.query('CREATE TABLE t (k UInt8) ORDER BY k')).rejects.toThrow('There is no table engine MergeTree');
  await expect(db.query('SELECT * FROM numbers(1)')).rejects.toThrow('Unknown table function numbers');
  expect(await answer(db, "SELECT name FROM system.tables WHERE database = 'default'")).toBe('v');
});

test('one entry point brings its engines, and no others', async () => {
  const db = await opened(undefined, { plugins: [memoryPlugin] });
  await db.query('CREATE TABLE t (k UInt8, s String) ENGINE = Memory');
  await db.insert('t', 'k,s\n1,a\n2,b\n', { format: 'CSVWithNames' });
  expect(await answer(db, 'SELECT s FROM t WHERE k = 2')).toBe('b');
  await expect(db.query('CREATE TABLE u (k UInt8) ENGINE = Log')).rejects.toThrow('There is no table engine Log');
});

test('MergeTree lasts on a disk that it is handed, with no threads to be had', async () => {
  const disk = memoryDisk();
  const options = { plugins: [mergeTreePlugin], threads: 4 };
  const first = await opened(disk, options);
  await first.query('CREATE TABLE t (k UInt8, n UInt32) ENGINE = SummingMergeTree ORDER BY k');
  for (const n of [1, 2]) await first.insert('t', [{ k: 1, n }]);
  await first.query('OPTIMIZE TABLE t FINAL');
  await first.close();
  expect(await answer(await opened(disk, options), 'SELECT * FROM t')).toBe('1\t3');
});

test('what needs a platform is refused', async () => {
  await expect(openDatabase('data')).rejects.toThrow('There is no file system here');
  await expect(openDatabase(undefined, { config: 'config.xml' })).rejects.toThrow('there is no file system here');
  const db = await opened();
  await expect(db.query("SELECT * FROM 'a.csv'")).rejects.toThrow('No file can be reached');
  await expect(db.query("SELECT 1 INTO OUTFILE 'a.csv'")).rejects.toThrow('No file can be reached');
  await expect(db.query("SELECT * FROM 'shelf://home/a.csv'")).rejects.toThrow('No plug-in has the scheme shelf://');
});

test('a host gives the zone, the environment and the limit of memory', async () => {
  const host = { ...bareHost, timeZone: () => 'Asia/Tokyo', memoryLimitBytes: 2 ** 22, environment: () => 'listed' };
  const asked = [];
  const scheme = { name: 'shelf', files: (url) => void asked.push(url) ?? [] };
  const config = '<clickhouse><remote_url_allow_hosts><host from_env="HOST"/></remote_url_allow_hosts></clickhouse>';
  const db = await opened(undefined, { host, config, plugins: [{ name: 'shelf', fileSchemes: [scheme] }] });
  expect(await answer(db, 'SELECT toDateTime(0)')).toBe('1970-01-01 09:00:00');
  await expect(answer(db, 'SELECT uniqExact(arrayJoin(range(5000000)))')).rejects.toThrow(/memory/i);
  for (const name of ['listed', 'other']) await db.query(`SELECT * FROM 'shelf://${name}/a.csv'`).catch(() => {});
  expect(asked).toEqual(['shelf://listed/a.csv']);
});
