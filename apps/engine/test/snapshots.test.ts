// What statements see of each other, and what cancelling one leaves.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';

const textOf = async (database, sql, options) => (await (await database.query(sql, options)).text()).trimEnd();

function deferred() {
  const signals = {};
  return Object.assign(new Promise((resolve) => Object.assign(signals, { resolve })), signals);
}

/** A table whose first read runs `interlude`, in the middle of the query that reads it. */
function pausingEngine(hook) {
  return {
    name: 'Pausing',
    open: () => ({
      async *read() {
        const { interlude } = hook;
        hook.interlude = undefined;
        await interlude?.();
        yield* [];
      },
    }),
  };
}

async function openPausing(path, options) {
  const hook = {};
  const database = await open(path, { ...options, engines: [pausingEngine(hook)] });
  return { database, hook };
}

const PAUSE_IN_RUN = '(SELECT count() FROM pause)';
/** Its value decides a type, so it is read before the next table is named. */
const PAUSE_IN_ANALYSIS = `toDecimal32(0, ${PAUSE_IN_RUN})`;

/** The counts of two tables, with a pause between them. */
const countsOf = (first, second, pause = PAUSE_IN_ANALYSIS) =>
  `SELECT (SELECT count() FROM ${first}), ${pause}, (SELECT count() FROM ${second})`;

describe('a query reads all its tables as of one moment', () => {
  test.each(['MergeTree ORDER BY n', 'Memory', 'Log', 'Join(ALL, LEFT, n)'])(
    'a table and its view, of %s',
    async (engine) => {
      const { database, hook } = await openPausing(temporaryFolder());
      await database.query('CREATE TABLE pause (n UInt8) ENGINE = Pausing');
      await database.query('CREATE TABLE t (n UInt8) ORDER BY n');
      await database.query(`CREATE TABLE copy (n UInt8, m UInt8) ENGINE = ${engine}`);
      await database.query('CREATE MATERIALIZED VIEW feed TO copy AS SELECT n FROM t');
      await database.query('INSERT INTO t VALUES (1)');
      hook.interlude = async () => {
        await database.query('INSERT INTO t VALUES (2)');
        await database.query('OPTIMIZE TABLE t FINAL');
      };
      expect(await textOf(database, `${countsOf('t', 'copy')}, (SELECT sum(n) FROM t)`)).toBe('1\t0\t1\t1');
      expect(await textOf(database, countsOf('t', 'copy'))).toBe('2\t0\t2');
      hook.interlude = () => database.query('INSERT INTO t VALUES (3)');
      expect(await textOf(database, countsOf('t', 'copy', PAUSE_IN_RUN))).toBe('2\t0\t2');
      await database.close();
    },
  );

  test('through an ALTER, an EXCHANGE and the flush of a Buffer', async () => {
    const { database, hook } = await openPausing();
    await database.query('CREATE TABLE pause (n UInt8) ENGINE = Pausing');
    for (const name of ['a', 'b']) await database.query(`CREATE TABLE ${name} (n UInt8) ORDER BY tuple()`);
    await database.query('CREATE TABLE held AS a ENGINE = Buffer(default, b, 1, 99, 99, 99, 99, 999, 999)');
    await database.query('INSERT INTO a VALUES (1), (2)');
    await database.query('INSERT INTO held VALUES (3)');

    hook.interlude = () => database.query('OPTIMIZE TABLE held');
    expect(await textOf(database, `${countsOf('b', 'held')}`)).toBe('0\t0\t1');
    hook.interlude = () => database.query('ALTER TABLE a RENAME COLUMN n TO m');
    expect(await textOf(database, 'SELECT (SELECT count() FROM pause), (SELECT sum(n) FROM a)')).toBe('0\t3');
    hook.interlude = () => database.query('EXCHANGE TABLES a AND b');
    expect(await textOf(database, countsOf('a', 'b'))).toBe('1\t0\t2');
    await database.close();
  });

  test('beside another writer', async () => {
    const directory = temporaryFolder();
    const { database: writer } = await openPausing(directory);
    await writer.query('CREATE TABLE pause (n UInt8) ENGINE = Pausing');
    await writer.query('CREATE TABLE t (n UInt8) ORDER BY n');
    await writer.query('CREATE MATERIALIZED VIEW copy ORDER BY n AS SELECT n FROM t');
    const { database: reader, hook } = await openPausing(directory, { readonly: true });
    hook.interlude = () => writer.query('INSERT INTO t VALUES (1)');
    expect(await textOf(reader, countsOf('t', 'copy'))).toBe('1\t0\t1');
    hook.interlude = () => writer.query('INSERT INTO t VALUES (2)');
    expect(await textOf(reader, countsOf('t', 't'))).toBe('1\t0\t1');
    hook.interlude = () => writer.query('INSERT INTO t VALUES (3)');
    expect(await textOf(reader, countsOf('t', 'copy', PAUSE_IN_RUN))).toBe('2\t0\t2');
    await reader.close();
    await writer.close();
  });

  test.each([
    ['SELECT n, text FROM t', 0],
    ['SELECT n, text FROM t', 2],
    ['SELECT * FROM t FINAL', 2],
  ])('%s streams on while another writer merges its parts away, with %i threads', async (sql, threads) => {
    const directory = temporaryFolder();
    const writer = await open(directory, { sync: false });
    await writer.query(
      'CREATE TABLE t (n UInt64, text String, other UInt8) ENGINE = ReplacingMergeTree ORDER BY n SETTINGS min_bytes_for_wide_part = 0',
    );
    for (let part = 0; part < 4; part++)
      await writer.query(`INSERT INTO t SELECT number, repeat('x', 40), 1 FROM numbers(${part * 400_000}, 400000)`);
    await using reader = await open(directory, { readonly: true, threads });
    const result = await reader.query(sql);
    await writer.query('OPTIMIZE TABLE t FINAL');
    await writer.close();
    let rowCount = 0;
    for await (const block of result.blocks()) rowCount += block.rowCount;
    expect(rowCount).toBe(1_600_000);
  });

  test('a table that is first read after its parts are gone says so, and reports no damage', async () => {
    const directory = temporaryFolder();
    await using writer = await open(directory, { sync: false });
    await writer.query('CREATE TABLE t ORDER BY n AS SELECT number AS n FROM numbers(9)');
    await using reader = await open(directory, { readonly: true });
    // Under a LIMIT the branches are read in turn.
    const result = await reader.query(
      'SELECT * FROM (SELECT number FROM numbers(3e6) UNION ALL SELECT n FROM t) LIMIT 4000000',
    );
    await writer.query('OPTIMIZE TABLE t FINAL');
    await expect(result.text()).rejects.toThrow('default.t had its parts replaced by another process');
  });

  test('a long query keeps no old part of a table that it does not read', async () => {
    await using database = await open();
    for (const name of ['read', 'other'])
      await database.query(`CREATE TABLE ${name} ORDER BY n AS SELECT number AS n FROM numbers(1e6)`);
    await using _ = await database.query('SELECT n, n + 1 FROM read');
    for (const name of ['read', 'other']) await database.query(`OPTIMIZE TABLE ${name} FINAL`);
    expect(await textOf(database, 'SELECT DISTINCT table FROM system.parts WHERE NOT active')).toBe('read');
  });
});

describe('a statement that waits for an upload', () => {
  /** Starts an insert that has sent enough rows to be under way, and then stalls. */
  async function stalledUpload(database) {
    const stalled = deferred();
    const resume = deferred();
    async function* rows() {
      for (let n = 0; n < 200_000; n++) yield { n, note: 'x' };
      stalled.resolve();
      await resume;
    }
    const done = database.insert('t', rows());
    await stalled;
    return () => {
      resume.resolve();
      return done;
    };
  }

  async function untilRunning(database, queryId) {
    while ((await textOf(database, `SELECT count() FROM system.processes WHERE query_id = '${queryId}'`)) === '0');
  }

  const STOPS = {
    signal: [{}, (_, controller) => controller.abort(), 'QUERY_WAS_CANCELLED'],
    KILL: [{}, (database) => database.query("KILL QUERY WHERE query_id = 'waiting' SYNC"), 'QUERY_WAS_CANCELLED'],
    'time limit': [{ max_execution_time: 0.3 }, () => {}, 'TIMEOUT_EXCEEDED'],
  };

  test.each(Object.entries(STOPS))(
    'is stopped by its %s, changes nothing and blocks no other table',
    async (_, [settings, stop, name]) => {
      await using database = await open();
      await database.query('CREATE TABLE t (n UInt32, note String) ORDER BY n');
      const finish = await stalledUpload(database);
      const controller = new AbortController();
      const options = { queryId: 'waiting', signal: controller.signal, settings };
      const outcome = database.query('ALTER TABLE t DROP COLUMN note', options).catch((error) => error.name);
      await database.query('CREATE TABLE other (n UInt8) ORDER BY n');
      await database.query('ALTER TABLE other ADD COLUMN m UInt8');
      await database.query('DROP TABLE other');
      await stop(database, controller);
      expect(await outcome).toBe(name);
      await database.query("INSERT INTO t VALUES (0, 'y')");
      await finish();
      expect(await textOf(database, "SELECT countIf(note != '') FROM t")).toBe('200001');
    },
  );

  test.each([
    'INSERT INTO t (n) VALUES (7)',
    'DROP TABLE t',
    'TRUNCATE TABLE t',
    'ALTER TABLE t DROP PARTITION tuple()',
  ])('behind an ALTER, %s is cancelled at once and never runs', async (sql) => {
    await using database = await open();
    await database.query('CREATE TABLE t (n UInt32, note String) ORDER BY n');
    const finish = await stalledUpload(database);
    const altering = database.query('ALTER TABLE t DROP COLUMN note', { queryId: 'alter' });
    await untilRunning(database, 'alter');
    await new Promise((wake) => setTimeout(wake, 100));
    await expect(database.query(sql, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
      name: 'QUERY_WAS_CANCELLED',
    });
    await Promise.all([finish(), altering]);
    expect(await textOf(database, 'SELECT count() FROM t')).toBe('200000');
  });
});

test.each([
  ['DELETE FROM t WHERE n % 2 = 0', 'SELECT count() = 50 FROM t'],
  ['INSERT INTO t VALUES (1, 1)', 'SELECT count() = 101 FROM t'],
  [
    'ALTER TABLE t MODIFY COLUMN m String, DROP PARTITION 0',
    "SELECT count() = 50 OR any(toTypeName(m)) = 'String' FROM t",
  ],
  ['OPTIMIZE TABLE t FINAL DEDUPLICATE BY n', 'SELECT count() < 100 FROM t'],
  ['DROP TABLE u, t', "SELECT count() = 0 FROM system.tables WHERE name = 'u'"],
  ['CREATE TABLE v ORDER BY n AS SELECT * FROM t', 'EXISTS TABLE v'],
])('whenever it is cancelled, %s reports what it did', async (sql, hasEffect) => {
  const outcomes = new Set();
  for (let turns = 0; !outcomes.has('done'); turns += 1 + (turns >> 2)) {
    await using database = await open(temporaryFolder(), { threads: 0, sync: false });
    await database.query(
      'CREATE TABLE t PARTITION BY n % 2 ORDER BY n AS SELECT number % 10 AS n, 0 AS m FROM numbers(100)',
    );
    await database.query('CREATE TABLE u AS t');
    const controller = new AbortController();
    const running = database.query(sql, { signal: controller.signal }).then((result) => result.text());
    const outcome = running.then(
      () => 'done',
      (error) => error.name,
    );
    for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
    controller.abort();
    outcomes.add(await outcome);
    expect(await textOf(database, hasEffect), `after ${turns} turns`).toBe((await outcome) === 'done' ? '1' : '0');
  }
  expect([...outcomes]).toEqual(['QUERY_WAS_CANCELLED', 'done']);
});

test('a Buffer table is flushed when the process ends without closing it', async () => {
  const directory = temporaryFolder();
  const program = `
    const database = await (await import(${JSON.stringify(new URL('../dist/index.js', import.meta.url))})).open(process.argv[1]);
    await database.query('CREATE TABLE t (n UInt8) ORDER BY n');
    await database.query('CREATE TABLE held AS t ENGINE = Buffer(default, t, 1, 99, 99, 99, 99, 999, 999)');
    await database.query('INSERT INTO held VALUES (1), (2)');`;
  await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program, directory]);
  await using database = await open(directory);
  expect(await textOf(database, 'SELECT count() FROM t')).toBe('2');
});
