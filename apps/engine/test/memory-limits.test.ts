// Resident memory, descriptors and address space belong to a process, so each of these runs in one of its own.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, expect, test } from 'vitest';
import { cpuQuota } from '../src/node/machine.js';

const ENGINE = new URL('../dist/index.js', import.meta.url).href;
const MEBIBYTE = 2 ** 20;
const isLinux = process.platform === 'linux';
const scratch = mkdtempSync(join(tmpdir(), 'mt-memory-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** `body` has `db` and `run`, which gives a statement's text or its error's code. What it returns comes back. */
function inProcess(body, { before = '', ulimit = '', flags = [], settings = {}, threads = 2 } = {}) {
  const script = `
    ${before}
    const { open } = await import(${JSON.stringify(ENGINE)});
    const db = await open(${JSON.stringify(mkdtempSync(join(scratch, 'db-')))}, { sync: false, threads: ${threads} });
    const run = (sql) => db.query(sql, { settings: ${JSON.stringify(settings)} }).then((result) => result.text()).then((text) => text.trim(), (error) => error.code ?? String(error));
    const value = await (async () => { ${body} })();
    await db.close();
    console.log(JSON.stringify({ value, peakBytes: process.resourceUsage().maxRSS * 1024 }));`;
  const command = [process.execPath, ...flags, '--input-type=module', '-e', script];
  const [program, ...args] = ulimit ? ['sh', '-c', `ulimit ${ulimit} && exec "$@"`, 'sh', ...command] : command;
  const { status, stdout, stderr } = spawnSync(program, args, { cwd: scratch, encoding: 'utf8', timeout: 100_000 });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const runAll = (statements) => `
  const answers = [];
  for (const sql of ${JSON.stringify(statements)}) answers.push(await run(sql));
  return answers;`;

const LIMIT_BYTES = 100e6;
const limited = { settings: { max_memory_usage: LIMIT_BYTES } };
const TOO_LARGE = [
  "SELECT length(ngrams(repeat(repeat('a', 120), 1000000), 2))",
  "SELECT length(splitByChar(',', repeat(repeat(',', 100), 1000000)))",
  'SELECT length(arrayUnion(range(30000000), [1]))',
];

test('what cannot fit in max_memory_usage fails with code 241, before it is resident', { timeout: 120_000 }, () => {
  const mebibyteOfText = gzipSync(Buffer.alloc(MEBIBYTE, 'x'));
  const row = [gzipSync('{"a":"'), ...Array(300).fill(mebibyteOfText), gzipSync('"}\n')];
  writeFileSync(join(scratch, 'row.jsonl.gz'), Buffer.concat(row));
  const statements = [
    ...TOO_LARGE,
    "SELECT * FROM file('row.jsonl.gz')",
    'CREATE TABLE m ENGINE = Memory AS SELECT repeat(toString(number), 20000) FROM numbers(100000)',
    'SELECT max(length(g)) FROM (SELECT groupArray(number) OVER (ORDER BY number) AS g FROM numbers(60000))',
  ];
  const { value, peakBytes } = inProcess(runAll([...statements, 'SELECT 1']), limited);
  expect(value).toEqual([...statements.map(() => 241), '1']);
  expect(peakBytes).toBeLessThan(LIMIT_BYTES + 300e6);
});

test('with no setting, the JavaScript heap is not exhausted', { timeout: 120_000 }, () => {
  // These make a JavaScript value of each item.
  const statements = [
    'SELECT length(arrayEnumerateUniqRanked(range(30000000)))',
    'SELECT length(arrayTranspose([range(30000000)]))',
    'SELECT arrayROCAUC(range(30000000), range(30000000))',
  ];
  const { value } = inProcess(runAll([...statements, 'SELECT 1']), { flags: ['--max-old-space-size=128'], threads: 0 });
  expect(value).toEqual([...statements.map(() => 241), '1']);
});

test('rows of 100 KB are made, stored, sorted, merged and exported within the limit', { timeout: 120_000 }, () => {
  const { value, peakBytes } = inProcess(
    runAll([
      'CREATE TABLE t ENGINE = MergeTree ORDER BY cityHash64(k) AS SELECT number AS k, repeat(toString(number + 1000), 25000) AS s FROM numbers(3000)',
      'OPTIMIZE TABLE t FINAL',
      'SELECT groupArray(k) = reverse(range(3000)), sum(startsWith(s, toString(k + 1000))) FROM (SELECT * FROM t ORDER BY k DESC)',
      "SELECT * FROM t INTO OUTFILE 'wide.parquet'",
      "SELECT count(), sum(length(s)) FROM file('wide.parquet')",
    ]),
    limited,
  );
  expect(value).toEqual(['', '', '1\t3000', '', '3000\t300000000']);
  expect(peakBytes).toBeLessThan(LIMIT_BYTES + 400e6);
});

test("statements that together outgrow a container's memory fail, and the process lives", { timeout: 120_000 }, () => {
  const { value, peakBytes } = inProcess(
    `const hungry = () => run('SELECT length(groupArray(number)) FROM numbers(100000000) SETTINGS max_memory_usage = 1e10');
     return [...(await Promise.all([hungry(), hungry(), hungry()])), await run('SELECT 1')];`,
    { before: `process.constrainedMemory = () => ${400 * MEBIBYTE};` },
  );
  expect(value).toEqual([241, 241, 241, '1']);
  expect(peakBytes).toBeLessThan(400 * MEBIBYTE);
});

test("the caller's thread gives its memory back, and what was compiled before still works", {
  timeout: 120_000,
}, () => {
  const { value, peakBytes } = inProcess(
    `await run('CREATE TABLE t (k UInt64) ENGINE = MergeTree ORDER BY k * 2 + 1');
     await run('INSERT INTO t VALUES (3), (1)');
     await run('SELECT length(groupArray(number)) FROM numbers(20000000)');
     for (let wait = 0; wait < 200 && process.memoryUsage.rss() > ${150 * MEBIBYTE}; wait++)
       await new Promise((wake) => setTimeout(wake, 100));
     const residentBytes = process.memoryUsage.rss();
     await run('INSERT INTO t VALUES (4), (2)');
     await run('OPTIMIZE TABLE t FINAL');
     return { residentBytes, rows: await run('SELECT groupArray(k) FROM t') };`,
    { threads: 0 },
  );
  expect(peakBytes).toBeGreaterThan(300 * MEBIBYTE);
  expect(value.residentBytes).toBeLessThan(150 * MEBIBYTE);
  expect(value.rows).toBe('[1,2,3,4]');
});

test.runIf(isLinux)('wide tables and many parts work with few descriptors', { timeout: 120_000 }, () => {
  const columns = Array.from({ length: 150 }, (_, index) => `number + ${index} AS c${index}`);
  const wide = 'SETTINGS min_bytes_for_wide_part = 0';
  const { value } = inProcess(
    runAll([
      `CREATE TABLE w ENGINE = MergeTree ORDER BY c0 ${wide} AS SELECT ${columns} FROM numbers(1000)`,
      'INSERT INTO w SELECT * FROM w',
      'OPTIMIZE TABLE w FINAL',
      'SELECT sum(arraySum([*])) FROM w',
      `CREATE TABLE r (k UInt64, s String) ENGINE = ReplacingMergeTree ORDER BY k ${wide}`,
      'SYSTEM STOP MERGES r',
      'INSERT INTO r SELECT number % 10, toString(number) FROM numbers(600) SETTINGS max_block_size = 10, min_insert_block_size_rows = 10',
      "SELECT count() FROM system.parts WHERE table = 'r' AND active",
      'SELECT count(), min(s) FROM r FINAL',
      'SYSTEM START MERGES r',
      'OPTIMIZE TABLE r FINAL',
      'SELECT count(), min(s) FROM r',
    ]),
    { ulimit: '-n 128' },
  );
  expect(value.filter(Boolean)).toEqual([`${2 * 150_000 * (499.5 + 74.5)}`, '60', '10\t590', '10\t590']);
});

test.runIf(isLinux)('without address space for ZSTD, using it fails clearly', { timeout: 120_000 }, () => {
  const { value } = inProcess(
    runAll([
      'CREATE TABLE z (s String CODEC(ZSTD)) ENGINE = MergeTree ORDER BY s',
      "INSERT INTO z VALUES ('a')",
      'SELECT count() FROM z',
    ]),
    { ulimit: `-v ${14 * 2 ** 20}`, threads: 0 },
  );
  // Where V8 needs no guard regions, there is room.
  expect([
    ['', 241, '0'],
    ['', '', '1'],
  ]).toContainEqual(value);
});

test.each([
  ['version 2', { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': '150000 100000\n' }, 1.5],
  ['version 2, with none', { 'proc/self/cgroup': '0::/\n', 'sys/fs/cgroup/cpu.max': 'max 100000\n' }, Infinity],
  [
    'a group above',
    {
      'proc/self/cgroup': '0::/a/b\n',
      'sys/fs/cgroup/a/cpu.max': '200000 100000',
      'sys/fs/cgroup/a/b/cpu.max': '400000 100000',
    },
    2,
  ],
  [
    'version 1, mounted as the root',
    {
      'proc/self/cgroup': '5:cpuset:/x\n4:cpu,cpuacct:/docker/abc\n',
      'sys/fs/cgroup/cpu/cpu.cfs_quota_us': '50000\n',
      'sys/fs/cgroup/cpu/cpu.cfs_period_us': '100000\n',
    },
    0.5,
  ],
  ['another system', {}, Infinity],
])('the CPU quota is found in %s', (_, files, cores) => {
  const root = mkdtempSync(join(scratch, 'root-'));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  expect(cpuQuota(root)).toBe(cores);
});
