// What another opening of a directory sees: a later one, or a read-only one beside the writer.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { expect, onTestFinished, test } from 'vitest';

const text = async (db, sql) => (await (await db.query(sql)).text()).trim();

async function run(db, script) {
  for (const sql of script.split(';')) await db.query(sql);
}

async function openBoth() {
  const path = mkdtempSync(join(tmpdir(), 'readers-'));
  const writer = await open(path, { sync: false });
  const reader = await open(path, { readonly: true });
  onTestFinished(async () => {
    await Promise.all([reader.close(), writer.close()]);
    rmSync(path, { recursive: true });
  });
  return { path, writer, reader };
}

test.each([
  ['FUNCTION f', 'AS () -> $', 'SELECT f()'],
  ['VIEW v', 'AS SELECT $ AS n', 'SELECT * FROM v'],
  ['TABLE t', 'ENGINE = Log AS SELECT $ AS n', 'SELECT * FROM t'],
  ['TABLE t', 'ENGINE = Join(ANY, LEFT, k) AS SELECT 0 AS k, $ AS n', "SELECT joinGet('t', 'n', 0)"],
  [
    'DICTIONARY d',
    "(k UInt64, n UInt8) PRIMARY KEY k SOURCE(CLICKHOUSE(QUERY 'SELECT 0 AS k, $ AS n')) LAYOUT(FLAT()) LIFETIME(0)",
    "SELECT dictGet('d', 'n', 0)",
  ],
])('a reader sees %s made, replaced and dropped', async (object, body, query) => {
  const { writer, reader } = await openBoth();
  for (const value of ['1', '2']) {
    await writer.query(`CREATE OR REPLACE ${object} ${body.replace('$', value)}`);
    expect(await text(reader, query)).toBe(value);
  }
  await writer.query(`DROP ${object}`);
  await expect(text(reader, query)).rejects.toThrow();
});

test('a reader forgets a materialized view that was dropped', async () => {
  const { writer, reader } = await openBoth();
  const query = "SELECT dependencies_table FROM system.tables WHERE name = 's'";
  await run(writer, 'CREATE TABLE s (k UInt8) ORDER BY k; CREATE MATERIALIZED VIEW mv ORDER BY k AS SELECT k FROM s');
  expect(await text(reader, query)).toBe("['mv']");
  await writer.query('DROP VIEW mv');
  expect(await text(reader, query)).toBe('[]');
});

test.each(['Log', 'StripeLog', 'Join(ANY, LEFT, k)'])(
  'a reader sees a source and its %s target agree',
  async (engine) => {
    const { writer, reader } = await openBoth();
    await run(
      writer,
      `CREATE TABLE s (k UInt32) ORDER BY k; CREATE TABLE tg (k UInt32) ENGINE = ${engine};
     CREATE MATERIALIZED VIEW mv TO tg AS SELECT k FROM s`,
    );
    let isWriting = true;
    const differences = new Set();
    async function write() {
      for (let k = 0; k < 15; k++) await writer.insert('s', { k });
      isWriting = false;
    }
    async function read(first, second) {
      while (isWriting)
        differences.add(await text(reader, `SELECT (SELECT count() FROM ${first}) - (SELECT count() FROM ${second})`));
    }
    await Promise.all([write(), read('s', 'tg'), read('tg', 's')]);
    expect([...differences]).toEqual(['0']);
  },
);

test('a view still follows renames after a restart', async () => {
  const { path, writer } = await openBoth();
  await run(
    writer,
    `CREATE TABLE s (k UInt8, v UInt8) ORDER BY k; CREATE TABLE tg AS s;
     CREATE MATERIALIZED VIEW mv TO tg AS SELECT k, v FROM s;
     RENAME TABLE s TO s2; ALTER TABLE tg RENAME COLUMN v TO w`,
  );
  await writer.close();
  await using next = await open(path);
  await next.query('INSERT INTO s2 VALUES (2, 6)');
  expect(await text(next, 'SELECT k, w FROM tg')).toBe('2\t6');
});
