import { existsSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const textOf = async (db, sql) => (await (await db.query(sql)).text()).trimEnd();
const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();

async function openWithViews(directory) {
  const db = await open(directory);
  await db.query('CREATE TABLE source (n UInt64) ENGINE = MergeTree ORDER BY n');
  await db.query('CREATE MATERIALIZED VIEW doubled ENGINE = MergeTree ORDER BY n AS SELECT n * 2 AS n FROM source');
  await db.query('CREATE TABLE middle (n UInt64) ENGINE = Null');
  await db.query('CREATE MATERIALIZED VIEW inward TO middle AS SELECT n * 2 AS n FROM source');
  await db.query('CREATE TABLE sink (n UInt64, CONSTRAINT small CHECK n < 1000) ENGINE = MergeTree ORDER BY n');
  await db.query('CREATE MATERIALIZED VIEW onward TO sink AS SELECT n + 1 AS n FROM middle');
  return db;
}

const SUMS = 'SELECT (SELECT sum(n) FROM source), (SELECT sum(n) FROM doubled), (SELECT sum(n) FROM sink)';

test('ClickHouse reads and feeds our materialized views, and we go on after it', async () => {
  const directory = temporaryFolder();
  const first = await openWithViews(directory);
  await first.insert('source', [{ n: 1 }]);
  await first.close();

  const clickhouse = openClickHouse(directory);
  expect(await clickhouse.text(SUMS)).toBe('1\t2\t3');
  await clickhouse.text('INSERT INTO source VALUES (10)');
  expect(await clickhouse.text(SUMS)).toBe('11\t22\t24');
  clickhouse.close();

  const second = await open(directory);
  await second.insert('source', [{ n: 100 }]);
  expect(await textOf(second, SUMS)).toBe('111\t222\t225');
  await second.close();
});

test('an insert that fails at the end of a chain of views leaves nothing anywhere', async () => {
  const directory = temporaryFolder();
  const db = await openWithViews(directory);
  await db.insert('source', [{ n: 1 }]);
  const before = filesIn(directory);
  // Small batches, so that parts are written to every table before the bad row comes.
  const sql = 'INSERT INTO source SELECT if(number < 150000, 1, 500) FROM numbers(300000)';
  await expect(db.query(sql, { settings: { min_insert_block_size_rows: 1000 } })).rejects.toThrow(
    'Row 150001 violates the constraint small',
  );
  expect(await textOf(db, SUMS)).toBe('1\t2\t3');
  expect(filesIn(directory)).toEqual(before);
  await db.close();
});

test('views that feed each other are refused before anything is written', async () => {
  const db = await openWithViews();
  await db.query('CREATE MATERIALIZED VIEW back TO source AS SELECT n FROM sink');
  await expect(db.insert('source', [{ n: 1 }])).rejects.toThrow('feeds itself');
  await db.close();
});

test('a POPULATE that fails leaves no view and no inner table', async () => {
  const db = await open();
  await db.query('CREATE TABLE source ENGINE = Memory AS SELECT number FROM numbers(3)');
  await expect(
    db.query('CREATE MATERIALIZED VIEW v ORDER BY n POPULATE AS SELECT intDiv(1, number) AS n FROM source'),
  ).rejects.toThrow(/zero/i);
  expect(await textOf(db, 'SHOW TABLES')).toBe('source');
  await db.close();
});

test('a temporary table belongs to its session, even on a directory that is open for reading only', async () => {
  const db = await open(temporaryFolder(), { readonly: true });
  await db.query('CREATE TEMPORARY TABLE t (n UInt8)');
  await db.insert('t', [{ n: 7 }]);
  expect(await textOf(db, 'SELECT * FROM t')).toBe('7');
  await expect(db.session().query('SELECT * FROM t')).rejects.toThrow('does not exist');
  await db.close();
});

test.each([0, 1, 2])(
  'an EXCHANGE that a crash stopped after %i edits is seen whole, and then finished',
  async (made) => {
    const directory = realpathSync(temporaryFolder());
    const db = await open(directory);
    for (const name of ['a', 'b']) await db.query(`CREATE TABLE ${name} ORDER BY s AS SELECT '${name}' AS s`);
    await db.close();
    const files = ['a', 'b'].map((name) => realpathSync(join(directory, `metadata/default/${name}.sql`)));
    const edits = files.map((file, place) => ({
      path: relative(directory, file),
      text: readFileSync(files[1 - place], 'utf8'),
    }));
    const record = join(directory, 'mergetree-edits.json');
    writeFileSync(record, JSON.stringify(edits));
    for (const { path, text } of edits.slice(0, made)) writeFileSync(join(directory, path), text);

    for (const readonly of [true, false, false]) {
      const reopened = await open(directory, { readonly });
      expect(await textOf(reopened, 'SELECT * FROM a, b')).toBe('b\ta');
      expect(existsSync(record)).toBe(readonly);
      await reopened.close();
    }
  },
);
