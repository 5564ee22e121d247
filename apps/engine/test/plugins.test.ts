import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { temporaryFolder } from '@mt/testing';
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { type Database, open } from '../dist/index.js';
import { invertCodec, newTrace, onWorkers, samplePlugin } from './fixtures/sample-plugin.js';
import { startMockS3 } from './mock-s3.js';

const answer = async (db, sql) => (await (await db.query(sql)).text()).trim();
const CHECK = (table) => `CHECK TABLE ${table} SETTINGS check_query_single_value_result = 1`;

async function opened(path, options) {
  const db = await open(path, { threads: 0, sync: false, ...options });
  onTestFinished(() => db.close());
  return db;
}

async function runAll(db, script) {
  for (const sql of script.split(';')) await db.query(sql);
}

// Two halves of this many rows are enough for a scan, an insert and a merge to leave the caller's thread.
const ROWS = 600_000;

describe.each([
  { threads: 0, isPortable: true },
  { threads: 0, isPortable: false },
  { threads: 2, isPortable: true },
  { threads: 2, isPortable: false },
])('with $threads workers, portable: $isPortable', ({ threads, isPortable }) => {
  const rowCount = threads > 0 ? ROWS : 20_000;
  const path = temporaryFolder();
  const trace = newTrace();
  const failures = [];
  const options = {
    threads,
    sync: false,
    plugins: [samplePlugin({ trace, isPortable })],
    config: { storage_configuration: { disks: { attic: { type: 'attic', place: temporaryFolder() } } } },
    onBackgroundError: (error) => failures.push(error),
  };
  let db: Database;
  const ask = (sql) => answer(db, sql);
  const run = (script) => runAll(db, script);
  const expectSame = async (sql, plain) => expect(await ask(sql)).toBe(await ask(plain));
  async function reopen() {
    await db?.close();
    db = await open(path, options);
  }
  /** Asserts where the parts have run since the last call. */
  function expectOnWorkers(...parts) {
    if (threads > 0 && isPortable) expect(onWorkers(trace)).toEqual(expect.arrayContaining(parts));
    else expect(onWorkers(trace)).toEqual([]);
    trace.fill(0);
  }
  beforeAll(reopen);
  beforeEach(() => void trace.fill(0));
  afterAll(async () => {
    await db.close();
    expect(failures).toEqual([]);
  });

  const numbers = `numbers(${rowCount})`;
  const fillTwice = (table, columns) =>
    run(
      [0, 1]
        .map((half) => `INSERT INTO ${table} SELECT ${columns} FROM numbers(${half * rowCount}, ${rowCount})`)
        .join(';'),
    );

  test('a function, in queries, keys, defaults and mutations', async () => {
    await expectSame(`SELECT sum(triple(number)) FROM ${numbers}`, `SELECT sum(number * 3) FROM ${numbers}`);
    expectOnWorkers('function');
    await expectSame(
      `SELECT max(s) FROM (SELECT sum(triple(number)) OVER (ORDER BY number) AS s FROM numbers(70000))`,
      'SELECT sum(number * 3) FROM numbers(70000)',
    );
    await run('CREATE TABLE f (k UInt64, d Float64 DEFAULT triple(k), v Float64) ORDER BY triple(k)');
    await fillTwice('f (k)', 'number');
    await run('OPTIMIZE TABLE f FINAL');
    expectOnWorkers('function');
    await run('ALTER TABLE f UPDATE v = triple(d) WHERE 1 SETTINGS mutations_sync = 1');
    expectOnWorkers('function');
    await reopen();
    expect(await ask('SELECT count(), countIf(d = k * 3 AND v = k * 9) FROM f')).toBe(
      `${rowCount * 2}\t${rowCount * 2}`,
    );
    expect(await ask(CHECK('f'))).toBe('1');
  });

  test('an aggregate function, with combinators, in a window, on arrays and spilled', async () => {
    const x = '(number % 100)';
    await expectSame(
      `SELECT number % 3 AS g, sumOfSquares(${x}), sumOfSquaresIf(${x}, number % 2) FROM ${numbers} GROUP BY g ORDER BY g`,
      `SELECT number % 3 AS g, sum(${x} * ${x}), sumIf(${x} * ${x}, number % 2) FROM ${numbers} GROUP BY g ORDER BY g`,
    );
    expectOnWorkers('aggregate');
    const total = `SELECT sum(${x} * ${x}) FROM ${numbers}`;
    await expectSame(`SELECT sum(arrayReduce('sumOfSquares', [${x}])) FROM ${numbers}`, total);
    await expectSame(
      `SELECT sum(finalizeAggregation(initializeAggregation('sumOfSquaresState', ${x}))) FROM ${numbers}`,
      total,
    );
    await expectSame(
      `SELECT sumOfSquaresMerge(s) FROM (SELECT sumOfSquaresState(${x}) AS s FROM ${numbers} GROUP BY intDiv(number, 2))
       SETTINGS max_bytes_before_external_group_by = 100000`,
      total,
    );
    expect(await ask('SELECT sumOfSquares(number) OVER (ORDER BY number) FROM numbers(3)')).toBe('0\n1\n5');
    expectOnWorkers('aggregate');
  });

  test('the states of an aggregate function, in a table, a view and a projection', async () => {
    await run(`
      CREATE TABLE raw (k UInt32, x UInt64, PROJECTION p (SELECT k % 7, sumOfSquares(x) GROUP BY k % 7)) ORDER BY k;
      CREATE MATERIALIZED VIEW rolled ENGINE = AggregatingMergeTree ORDER BY k
        AS SELECT k, sumOfSquaresState(x) AS s FROM raw GROUP BY k`);
    await fillTwice('raw', `number % ${rowCount / 2}, number % 10`);
    const total = 'SELECT sum(x * x) FROM raw';
    async function expectTotals() {
      await expectSame('SELECT sumOfSquaresMerge(s) FROM rolled', total);
      await expectSame('SELECT sum(finalizeAggregation(s)) FROM rolled FINAL', total);
      await expectSame(
        'SELECT sum(s) FROM (SELECT sumOfSquares(x) AS s FROM raw GROUP BY k % 7) SETTINGS force_optimize_projection = 1',
        total,
      );
    }
    await expectTotals();
    await run('OPTIMIZE TABLE raw FINAL; OPTIMIZE TABLE rolled FINAL');
    await reopen();
    await expectTotals();
    expect([await ask(CHECK('raw')), await ask(CHECK('rolled'))]).toEqual(['1', '1']);
    expectOnWorkers('aggregate');
  });

  test('states that nobody gave are those of no rows', async () => {
    const state = 'AggregateFunction(sumOfSquares, UInt8)';
    await run(`
      CREATE TABLE blank (k UInt8, a ${state}, list Array(${state})) ENGINE = AggregatingMergeTree ORDER BY k
        SETTINGS allow_dimensions_outside_sorting_key = 1;
      INSERT INTO blank (k, list) SELECT 1, [sumOfSquaresState(3)];
      INSERT INTO blank (k) VALUES (2);
      ALTER TABLE blank ADD COLUMN b ${state};
      OPTIMIZE TABLE blank FINAL;
      ALTER TABLE blank DELETE WHERE k = 2 SETTINGS mutations_sync = 1`);
    const sql = 'SELECT finalizeAggregation(a), finalizeAggregation(b), finalizeAggregation(list[1]) FROM blank';
    expect(await ask(sql)).toBe('0\t0\t9');
    expect(await ask(CHECK('blank'))).toBe('1');
  });

  test('a codec, for columns, marks, the index and projections, and in every reader', async () => {
    await run(`
      CREATE TABLE c (k UInt64 CODEC(Delta, Invert), v UInt64 CODEC(Invert), w UInt64, INDEX i w TYPE minmax,
        PROJECTION p (SELECT v % 5, sum(k) GROUP BY v % 5)) ORDER BY k
      SETTINGS default_compression_codec = 'Invert', marks_compression_codec = 'Invert', primary_key_compression_codec = 'Invert',
        lightweight_mutation_projection_mode = 'rebuild', min_bytes_for_wide_part = 0,
        vertical_merge_algorithm_min_rows_to_activate = 1, vertical_merge_algorithm_min_columns_to_activate = 1`);
    await fillTwice('c', 'number, number, number');
    await run('OPTIMIZE TABLE c FINAL; ALTER TABLE c UPDATE v = v + 1 WHERE 1 SETTINGS mutations_sync = 1');
    expectOnWorkers('encode', 'decode');
    await reopen();
    const sums = `SELECT sum(number), sum(number + 1) FROM numbers(${rowCount * 2})`;
    await expectSame('SELECT sum(k), sum(v) FROM c', sums);
    expectOnWorkers('decode');
    const part = await ask("SELECT path FROM system.parts WHERE table = 'c' AND active");
    await expectSame(`SELECT sum(k), sum(v) FROM mergeTreeParts('${part}')`, sums);
    expectOnWorkers('decode');
    await expectSame(
      'SELECT sum(s) FROM (SELECT sum(k) AS s FROM c GROUP BY v % 5) SETTINGS force_optimize_projection = 1',
      'SELECT sum(w) FROM c',
    );
    expect(await ask('SELECT v FROM c WHERE k = 9000 AND w = 9000')).toBe('9001');
    expect(await ask('SELECT min(k) FROM mergeTreeIndex(default, c)')).toBe('0');
    await run('ALTER TABLE c DETACH PARTITION ALL; ALTER TABLE c ATTACH PARTITION ALL; DELETE FROM c WHERE k = 0');
    expect(await ask(CHECK('c'))).toBe('1');
    expect(await ask('SELECT count() FROM c')).toBe(String(rowCount * 2 - 1));
  });

  test('a codec that only the older parts of a table have', async () => {
    await run(`CREATE TABLE old (v UInt64 CODEC(Invert)) ORDER BY tuple(); INSERT INTO old SELECT * FROM ${numbers};
      ALTER TABLE old MODIFY COLUMN v CODEC(LZ4)`);
    await expectSame('SELECT sum(v) FROM old', `SELECT sum(number) FROM ${numbers}`);
    await run('OPTIMIZE TABLE old FINAL');
    expectOnWorkers('decode');
  });

  test('a skip index and a merge engine, on a disk of its own type', async () => {
    await run(`CREATE TABLE m (k UInt64, flags UInt32, v UInt32, INDEX top v TYPE ceiling GRANULARITY 1)
      ENGINE = FlagsMergeTree(flags) ORDER BY k SETTINGS disk = 'attic'; SYSTEM STOP MERGES m`);
    await fillTwice('m', `number % ${rowCount}, if(number < ${rowCount}, 1, 4), number % ${rowCount}`);
    expect(await ask('SELECT count(), min(flags), max(flags) FROM m FINAL')).toBe(`${rowCount}\t5\t5`);
    expectOnWorkers('merge');
    await run('SYSTEM START MERGES m; OPTIMIZE TABLE m FINAL');
    expectOnWorkers('merge', 'index');
    await run('ALTER TABLE m UPDATE v = v + 10 WHERE 1 SETTINGS mutations_sync = 1');
    await reopen();
    const result = await db.query(`SELECT count(), min(flags) FROM m WHERE v >= ${rowCount}`);
    expect(await result.text()).toBe('10\t5\n');
    expect(result.statistics.granulesRead).toBe(1);
    expect(await ask(CHECK('m'))).toBe('1');
    expect(await ask("SELECT DISTINCT disk_name FROM system.parts WHERE table = 'm'")).toBe('attic');
  });

  test('a table engine and a table function, whose splits need only their own recipe', async () => {
    await run("CREATE TABLE v ENGINE = Vault('a', 'b') SETTINGS splits = 12");
    await reopen();
    for (const source of ['v', "vault('12', 'b')"]) {
      await expectSame(`SELECT sum(n), count() FROM ${source}`, 'SELECT sum(number), count() FROM numbers(1200000)');
      expect(onWorkers(trace)).toEqual(threads > 0 ? ['splits'] : []);
      trace.fill(0);
    }
    await expectSame('SELECT sum(triple(n)) FROM v', 'SELECT sum(number * 3) FROM numbers(1200000)');
    expectOnWorkers('function', 'splits');
    await expect(ask('SELECT * FROM v FINAL')).rejects.toThrow(/FINAL/);
  });

  test('a format, a scheme, a system table and a lookup function', async () => {
    expect(await ask('SELECT * FROM numbers(2) FORMAT Hashes')).toBe('#0\n#1');
    await run(`SELECT * FROM numbers(5) INTO OUTFILE 'shelf://home/a.hashes.gz';
      SELECT number AS n FROM numbers(3) INTO OUTFILE 'shelf://home/b.jsonl';
      CREATE DATABASE few; CREATE TABLE few.h (n UInt8) ENGINE = File(Hashes);
      INSERT INTO few.h FROM INFILE 'shelf://home/a.hashes.gz'`);
    expect(await ask('SELECT sum(n) FROM few.h')).toBe('10');
    expect(await ask("SELECT sum(n) FROM 'shelf://home/b.jsonl'")).toBe('3');
    expect(await ask("SELECT sum(n) FROM url('shelf://home/b.jsonl')")).toBe('3');
    expect(await ask("SELECT name, tableCount('few') FROM system.colours")).toBe('red\t1');
  });
});

describe('without the plug-in', () => {
  const contentsOf = (path) =>
    readdirSync(path, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ parentPath, name }) => join(parentPath, name))
      .filter((file) => /\/(data|store|metadata)\//.test(file.slice(path.length)))
      .map((file) => [file, readFileSync(file, 'latin1')]);

  const KEY = '(k UInt32, v UInt32)';
  test.each([
    ['a codec', '(k UInt32, v UInt32 CODEC(Invert)) ORDER BY k', 'SELECT sum(v) FROM t', /codec/i],
    ['a function in the key', `${KEY} ORDER BY triple(k)`, 'OPTIMIZE TABLE t FINAL', /triple/],
    ['a skip index', '(k UInt32, v UInt32, INDEX i v TYPE ceiling) ORDER BY k', 'OPTIMIZE TABLE t FINAL', /ceiling/],
    ['a merge engine', `${KEY} ENGINE = FlagsMergeTree(v) ORDER BY k`, 'SELECT * FROM t FINAL', /FlagsMergeTree/],
    [
      'states',
      "(k UInt32, v UInt32, s AggregateFunction(sumOfSquares, UInt32) DEFAULT initializeAggregation('sumOfSquaresState', v)) ORDER BY k",
      'SELECT hex(s) FROM t',
      /sumOfSquares/,
    ],
    [
      'a projection',
      '(k UInt32, v UInt32, PROJECTION p (SELECT k, sumOfSquares(v) GROUP BY k)) ORDER BY k',
      'OPTIMIZE TABLE t FINAL',
      /sumOfSquares/,
    ],
    ['a table engine', `${KEY} ENGINE = Vault('a', 'b')`, 'SELECT * FROM t', /Vault/],
    [
      'a type of disk',
      `${KEY} ORDER BY k SETTINGS disk = disk(type = attic, place = 'PLACE')`,
      'SELECT * FROM t',
      /attic/,
    ],
  ])('a table that needs %s says so, and stays as it is', async (kind, definition, needing, message) => {
    const path = temporaryFolder();
    const place = join(path, 'data/attic');
    mkdirSync(place, { recursive: true });
    const plugins = [samplePlugin()];
    const first = await opened(path, { plugins });
    await runAll(first, `CREATE TABLE t ${definition.replace('PLACE', place)}; SYSTEM STOP MERGES`);
    for (let part = 0; part < 8; part++) await first.query(`INSERT INTO t (k, v) VALUES (${part}, 2)`);
    await first.close();
    const before = contentsOf(path);

    const bare = await opened(path);
    await bare.startBackgroundWork();
    await expect(answer(bare, needing)).rejects.toThrow(message);
    for (const sql of ['OPTIMIZE TABLE t FINAL', 'INSERT INTO t (k, v) VALUES (9, 9)'])
      await expect(answer(bare, sql), sql).rejects.toThrow(message);
    // What cannot be checked is not called damaged.
    expect(await answer(bare, CHECK('t')).catch((error) => message.test(error.message) && '1')).toBe('1');
    expect(await answer(bare, 'SHOW TABLES')).toBe('t');
    await bare.close();
    expect(contentsOf(path)).toEqual(before);

    if (kind === 'a table engine') return;
    const again = await opened(path, { plugins });
    expect([await answer(again, 'SELECT sum(v) FROM t'), await answer(again, CHECK('t'))]).toEqual(['16', '1']);
  });
});

describe('what is refused', () => {
  const withCodecs = (...codecs) =>
    codecs.map(([name, method]) => ({ name, codecs: [invertCodec(undefined, name, method)] }));

  test.each([
    [withCodecs(['Mine', 0x82]), 'The codec Mine has the method byte 0x82, which is that of LZ4'],
    [withCodecs(['Mine', 0x91]), 'a chain of codecs'],
    [withCodecs(['Mine', 0x96]), 'AES_128_GCM_SIV'],
    [withCodecs(['Mine', 0x70], ['Yours', 0x70]), 'The codec Yours has the method byte 0x70, which is that of Mine'],
    [withCodecs(['Mine', 0x70], ['Mine', 0x71]), 'another of its name has 0x70'],
    [withCodecs(['ZSTD', 0x70]), 'another of its name has 0x90'],
    [withCodecs(['Mine', 256]), 'from 0 to 255'],
    [[{ name: 'p', function: [] }], 'function is nothing that a plug-in can bring'],
    [[{ name: 'p', aggregates: [{ name: 'a' }] }], 'needs a function `bind`'],
    [[{ name: 'p', fileSchemes: [{ name: 'Shelf', files() {} }] }], 'Shelf cannot be a scheme'],
    [[{ name: 'p', portable: true }], 'portable must be a recipe'],
    [[samplePlugin], 'Plug-in 1 must be an object'],
  ])('at open: %#', async (plugins, message) => {
    const path = join(temporaryFolder(), 'new');
    await expect(open(path, { plugins })).rejects.toThrow(message);
    expect(readdirSync(join(path, '..'))).toEqual([]);
  });

  test('but not a codec that takes the place of another under its name and byte', async () => {
    const db = await opened(undefined, { plugins: withCodecs(['Mine', 0x70], ['Mine', 0x70]) });
    await runAll(db, 'CREATE TABLE t (k UInt8 CODEC(Mine)) ORDER BY k; INSERT INTO t VALUES (7)');
    expect(await answer(db, 'SELECT k FROM t')).toBe('7');
  });

  test.each([
    'Log',
    'TinyLog',
    'StripeLog',
    'Set',
    'Join(ANY, LEFT, k)',
    'File(Native)',
    "URL('shelf://home/a', Native)",
  ])("a plug-in's states in %s", async (engine) => {
    const db = await opened(undefined, { plugins: [samplePlugin()] });
    const created = db.query(
      `CREATE TABLE t (k UInt8, s Array(AggregateFunction(sumOfSquaresIf, UInt8, UInt8))) ENGINE = ${engine}`,
    );
    await expect(created).rejects.toThrow(/sumOfSquaresIf.*from a plug-in/);
    expect(await answer(db, 'SHOW TABLES')).toBe('');
  });

  test("a plug-in's states added to such a table, or read from a format, and its codec in a Log", async () => {
    const db = await opened(undefined, { plugins: [samplePlugin()] });
    const state = 'AggregateFunction(sumOfSquares, UInt8)';
    await runAll(db, `CREATE TABLE u (k UInt8) ENGINE = URL('shelf://home/a', TSV); INSERT INTO u VALUES (1)`);
    await expect(db.query(`ALTER TABLE u ADD COLUMN s ${state}`)).rejects.toThrow(/from a plug-in/);
    expect(await answer(db, 'SELECT * FROM u')).toBe('1');
    await db.query(`CREATE TABLE t (s ${state}) ENGINE = Memory`);
    for (const format of ['Native', 'RowBinary', 'TSV']) {
      const bytes = await (await db.query('SELECT sumOfSquaresState(3) AS s', { format })).bytes();
      await expect(db.insert('t', bytes, { format }), format).rejects.toThrow(/sumOfSquares/);
    }
    expect(await answer(db, 'SELECT count() FROM t')).toBe('0');
    await expect(db.query('CREATE TABLE l (k UInt8 CODEC(Invert)) ENGINE = Log')).rejects.toThrow(/Invert/);
  });
});

test('system.functions lists each function once, with those of plug-ins', async () => {
  const db = await opened(undefined, { plugins: [samplePlugin(), samplePlugin()] });
  const sql = "SELECT name FROM system.functions WHERE name IN ('triple', 'sumOfSquares', 'arrayReduce') ORDER BY name";
  expect(await answer(db, sql)).toBe('arrayReduce\nsumOfSquares\ntriple');
});

test("s3() takes a plug-in's format for a format, and not for a session token", async () => {
  const s3 = await startMockS3();
  const db = await opened(undefined, { plugins: [samplePlugin()] });
  s3.put('a', '#4\n#5\n');
  expect(await answer(db, `SELECT sum(n) FROM s3('${s3.origin}/bucket/a', 'id', 'key', 'Hashes', 'n UInt8')`)).toBe(
    '9',
  );
  expect(s3.seen.filter(({ headers }) => headers['x-amz-security-token'])).toEqual([]);
});
