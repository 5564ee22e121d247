import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';

const textOf = async (db, sql) => (await (await db.query(sql)).text()).trimEnd();
const filesIn = (folder) => readdirSync(folder, { recursive: true }).sort();

/** Runs a module in a process of its own, with `db` open on the directory. */
function inOtherProcess(directory, code) {
  const input = `import { open } from '@mt/engine'; const db = await open(${JSON.stringify(directory)}); ${code}`;
  return spawnSync(process.execPath, ['--input-type=module'], {
    input,
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    encoding: 'utf8',
    timeout: 30_000,
  });
}

test('the default database is shared with ClickHouse, whichever made it', async () => {
  const ours = temporaryFolder();
  const theirs = temporaryFolder();
  const create = 'CREATE TABLE t ENGINE = MergeTree ORDER BY number AS SELECT number FROM numbers(5)';
  const writer = await open(ours);
  await writer.query(create);
  await writer.close();
  const reader = openClickHouse(ours);
  expect(await reader.text('SELECT sum(number) FROM t')).toBe('10');
  reader.close();

  const clickhouse = openClickHouse(theirs);
  await clickhouse.text(create);
  clickhouse.close();
  const before = filesIn(theirs);
  const db = await open(theirs);
  expect(await textOf(db, 'SELECT sum(number) FROM t')).toBe('10');
  await db.close();
  expect(filesIn(theirs)).toEqual(before);
});

describe('the lock', () => {
  test('refuses a second writer, here or elsewhere, and ClickHouse', async () => {
    const directory = temporaryFolder();
    const db = await open(directory);
    await expect(open(directory)).rejects.toThrow(`in use by PID ${process.pid}`);
    expect(inOtherProcess(directory, '').stderr).toContain(`in use by PID ${process.pid}`);
    expect(() => openClickHouse(directory)).toThrow();
    await db.close();
    await (await open(directory)).close();
  });

  test('is refused while ClickHouse has the directory', async () => {
    const clickhouse = openClickHouse();
    await expect(open(clickhouse.directory)).rejects.toThrow('in use by ClickHouse');
    clickhouse.close();
  });

  test('is taken over from a process that was killed', async () => {
    const directory = temporaryFolder();
    const { signal, pid } = inOtherProcess(directory, "process.kill(process.pid, 'SIGKILL');");
    expect([signal, existsSync(join(directory, 'status'))]).toEqual(['SIGKILL', true]);
    await (await open(directory)).close();
    writeFileSync(join(directory, 'status'), `PID: ${pid}\n`);
    await (await open(directory)).close();
    expect(filesIn(directory)).toEqual([]);
  });

  test('is released by a process that never closes, whose workers do not keep it alive', () => {
    const directory = temporaryFolder();
    const { status, stdout } = inOtherProcess(
      directory,
      "console.log(await (await db.query('SELECT sum(number) FROM numbers(2000000)')).text());",
    );
    expect([status, stdout.trim(), filesIn(directory)]).toEqual([0, '1999999000000', []]);
  });
});

test('a read-only handle follows a live writer', async () => {
  const directory = temporaryFolder();
  const writer = await open(directory);
  const reader = await open(directory, { readonly: true });
  await writer.query('CREATE TABLE t ORDER BY x AS SELECT 1 AS x');
  expect(await textOf(reader, 'SELECT sum(x) FROM t')).toBe('1');
  await writer.query('CREATE OR REPLACE TABLE t ORDER BY x AS SELECT 5 AS x');
  await writer.query('INSERT INTO t VALUES (2)');
  expect(await textOf(reader, 'SELECT sum(x) FROM t')).toBe('7');
  for (const sql of ['INSERT INTO t VALUES (1)', 'DROP TABLE t'])
    await expect(reader.query(sql)).rejects.toMatchObject({ name: 'READONLY' });
  await Promise.all([writer.close(), reader.close()]);
});

test('a table that fails or dies while it is being made leaves no files', async () => {
  const directory = temporaryFolder();
  const partFiles = () => filesIn(directory).filter((path) => /\.bin$|limbo\//.test(path));
  const endless = 'CREATE TABLE t ORDER BY number AS SELECT number FROM system.numbers';
  inOtherProcess(
    directory,
    `const { readdirSync } = await import('node:fs');
    const hasData = () => readdirSync(${JSON.stringify(directory)}, { recursive: true }).some((path) => path.endsWith('.bin'));
    setInterval(() => hasData() && process.kill(process.pid, 'SIGKILL'), 20);
    await db.query('${endless}');`,
  );
  expect(partFiles()).not.toEqual([]);
  const db = await open(directory);
  await expect(
    db.query('CREATE TABLE t ORDER BY x AS SELECT throwIf(number = 1500000) AS x FROM system.numbers'),
  ).rejects.toMatchObject({ code: 395 });
  await expect(db.query('SELECT * FROM t')).rejects.toMatchObject({ name: 'UNKNOWN_TABLE' });
  expect(partFiles()).toEqual([]);
  await db.close();
});

test('a bad checksum names the part, the file and the offset, from a worker too', async () => {
  const directory = temporaryFolder();
  const db = await open(directory);
  await db.query(
    'CREATE TABLE t ORDER BY number SETTINGS min_bytes_for_wide_part = 0 AS SELECT number FROM numbers(400000)',
  );
  const path = join(await textOf(db, 'SELECT path FROM system.parts'), 'number.bin');
  const bytes = readFileSync(path);
  bytes[bytes.length - 5] ^= 1;
  writeFileSync(path, bytes);
  const failure = {
    name: 'CHECKSUM_DOESNT_MATCH',
    message: expect.stringMatching(/all_1_1_0\/number\.bin at byte \d+/),
    damage: { file: path },
  };
  await expect(textOf(db, 'SELECT sum(number) FROM t')).rejects.toMatchObject(failure);
  expect(await textOf(db, 'SELECT sum(number) FROM t WHERE number < 4')).toBe('6');
  expect(await textOf(db, 'CHECK TABLE t')).toMatch(/^all_1_1_0\t0\t/);
  await db.close();
});

test('what we lack fails only the queries that touch it', async () => {
  const clickhouse = openClickHouse();
  await clickhouse.text(`CREATE TABLE docs (id UInt8, doc QBit(Float32, 1)) ENGINE = MergeTree ORDER BY id`);
  await clickhouse.text(`INSERT INTO docs VALUES (1, [1])`);
  await clickhouse.text('CREATE TABLE keyed (id UInt8) ENGINE = MergeTree ORDER BY xxh3_128(toString(id)) AS SELECT 7');
  await clickhouse.text('CREATE TABLE random (id UInt8) ENGINE = EmbeddedRocksDB PRIMARY KEY id');
  clickhouse.close();
  const db = await open(clickhouse.directory);
  expect(
    await textOf(db, 'SELECT id, (SELECT id FROM keyed WHERE id = 7), (SELECT count() FROM system.parts) FROM docs'),
  ).toBe('1\t7\t2');
  await expect(textOf(db, 'SELECT * FROM docs')).rejects.toThrow('QBit');
  await expect(db.query('INSERT INTO docs (id) VALUES (2)')).rejects.toThrow('QBit');
  await expect(db.query('INSERT INTO keyed VALUES (2)')).rejects.toThrow('xxh3_128');
  await expect(db.query('SELECT * FROM random')).rejects.toThrow('EmbeddedRocksDB');
  await db.close();
});
