import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { portable } from '@mt/bytes';
import { open } from '@mt/engine';
import { FragileDisk, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';
import { workerPool } from '../dist/internal.js';

const textOf = async (database, sql) => (await (await database.query(sql)).text()).trimEnd();
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

test('small inserts that wait together share one part and its syncs, in their order', async () => {
  const disk = new FragileDisk();
  await using database = await open(disk);
  await database.query('CREATE TABLE t (k UInt8, n UInt32) ORDER BY k');
  await database.insert('t', [{ k: 0, n: 0 }]);
  const syncsOf = async (count) => {
    let syncCount = 0;
    disk.beforeCall = ({ kind }) => void (kind.startsWith('sync') && syncCount++);
    await Promise.all(upTo(count).map((n) => database.query(`INSERT INTO t VALUES (${count}, ${n})`)));
    return syncCount;
  };
  expect(await syncsOf(50)).toBe(await syncsOf(1));
  expect(await textOf(database, 'SELECT uniq(_part), groupArray(n) FROM t WHERE k = 50')).toBe(`1\t[${upTo(50)}]`);
});

test('they are kept apart if a view leads to a table that looks for repeats', async () => {
  await using database = await open();
  await database.query('CREATE TABLE t (n UInt8) ORDER BY n');
  await database.query('CREATE TABLE once (n UInt8) ORDER BY n SETTINGS non_replicated_deduplication_window = 10');
  await database.query('CREATE MATERIALIZED VIEW v TO once AS SELECT n FROM t');
  await Promise.all([1, 2, 1, 2].map((n) => database.query(`INSERT INTO t VALUES (${n})`)));
  expect(await textOf(database, 'SELECT (SELECT count() FROM t), arraySort(groupArray(n)) FROM once')).toBe('4\t[1,2]');
});

test('among them a bad one fails alone, and a view sees each apart', async () => {
  await using database = await open();
  await database.query('CREATE TABLE t (n UInt8, CONSTRAINT small CHECK n < 100) ORDER BY n');
  await database.query(
    'CREATE MATERIALIZED VIEW v ORDER BY n AS SELECT count() AS n FROM t WHERE NOT throwIf(t.n = 13)',
  );
  const outcomes = async (...values) =>
    (await Promise.allSettled(values.map((value) => database.query(`INSERT INTO t VALUES (${value})`)))).map(
      ({ reason }) => reason?.name ?? 'done',
    );
  expect(await outcomes(1, 200, 2, 3)).toEqual(['done', 'VIOLATED_CONSTRAINT', 'done', 'done']);
  expect(await outcomes(4, 13, 5)).toEqual(['done', 'FUNCTION_THROW_IF_VALUE_IS_NON_ZERO', 'done']);
  expect(await textOf(database, 'SELECT arraySort(groupArray(n)), (SELECT groupArray(n) FROM v) FROM t')).toBe(
    '[1,2,3,4,5]\t[1,1,1,1,1]',
  );
});

// Each insert adds a pair of rows, in two partitions, whose amounts cancel out. Each ALTER keeps that so.
const PAIRS =
  'CREATE TABLE t (side UInt8, writer UInt8, step UInt32, amount Int64) PARTITION BY side ORDER BY (writer, step)';
const SOUNDNESS = `SELECT sum(amount) = 0 AND count() = 2 * uniqExact(writer, step) AND count() = 2 * (max(step) + 1) AS isSound, count() AS rowCount
  FROM t GROUP BY writer`;

async function expectSound(database, leastRows = 0) {
  const rows = await (await database.query(SOUNDNESS)).rows();
  expect(rows.filter(({ isSound }) => !isSound)).toEqual([]);
  const rowCount = rows.reduce((total, row) => total + Number(row.rowCount), 0);
  expect(rowCount).toBeGreaterThanOrEqual(leastRows);
  return rowCount;
}

test('inserts, queries, merges and ALTERs at once give what some serial order would', async () => {
  await using database = await open(temporaryFolder(), { sync: false });
  await database.query(PAIRS);
  let acknowledgedRows = 0;
  let isWriting = true;
  async function write(writer) {
    for (const step of upTo(25)) {
      await database.query(
        `INSERT INTO t (side, writer, step, amount) VALUES (0, ${writer}, ${step}, 7), (1, ${writer}, ${step}, -7)`,
      );
      acknowledgedRows += 2;
    }
  }
  const repeat = async (work) => {
    for (let round = 0; isWriting; round++) await work(round);
  };
  const alters = [
    'UPDATE amount = -amount WHERE 1',
    'ADD COLUMN extra UInt8',
    'RENAME COLUMN extra TO other',
    'DROP COLUMN other',
  ];
  await Promise.all([
    Promise.all(upTo(4).map(write)).finally(() => {
      isWriting = false;
    }),
    repeat(() => expectSound(database, acknowledgedRows)),
    repeat(() => database.query('OPTIMIZE TABLE t FINAL')),
    repeat((round) => database.query(`ALTER TABLE t ${alters[round % alters.length]}`)),
  ]);
  expect(await expectSound(database)).toBe(200);
});

test('a read-only process keeps answering beside a live writer', async () => {
  const directory = temporaryFolder();
  const script = `import { open } from '@mt/engine';
    const db = await open(${JSON.stringify(directory)}, { sync: false });
    await db.query(${JSON.stringify(PAIRS)});
    console.log('ready');
    for (let step = 0; step < 100; step++) {
      await db.query('INSERT INTO t VALUES (0, 0, {step:UInt32}, 7), (1, 0, {step:UInt32}, -7)', { params: { step } });
      if (step % 20 === 0) await db.query('ALTER TABLE t UPDATE amount = -amount WHERE 1');
    }
    await db.close();`;
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  const writer = spawn(process.execPath, ['--input-type=module', '--eval', script], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  await once(writer.stdout, 'data');
  await using reader = await open(directory, { readonly: true });
  let rowCount = 0;
  while (writer.exitCode === null)
    rowCount = await expectSound(reader, rowCount).finally(() => new Promise(setImmediate));
  expect([writer.exitCode, await expectSound(reader)]).toEqual([0, 200]);
});

test('a worker that dies fails its task, and nothing else', async () => {
  await using database = await open(undefined, { threads: 2 });
  const sum = () => textOf(database, 'SELECT sum(number) FROM numbers(3e6)');
  const before = await sum();
  const die = () => {};
  const task = portable('data:text/javascript,export function die() { process.exit(3) }', die, undefined);
  await expect(workerPool(2).run(task)).rejects.toThrow('A worker thread ended with code 3');
  expect(await sum()).toBe(before);
});
