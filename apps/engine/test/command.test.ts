import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const COMMAND = fileURLToPath(new URL('../bin/mergetree.js', import.meta.url));

function mergetree(args, input = '') {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], { input, encoding: 'utf8' });
  return { status, stdout, stderr };
}

test('runs several statements, with rows from standard input and parameters', () => {
  const path = temporaryFolder();
  const script =
    "CREATE TABLE t (id UInt8, name String) ORDER BY id; INSERT INTO t VALUES (1, 'a;b'); INSERT INTO t FORMAT CSV";
  expect(mergetree(['local', '--path', path, '--query', script], '2,c\n')).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
  const query = 'SELECT name FROM t WHERE id IN {ids:Array(UInt8)} ORDER BY id; SELECT 1 AS one FORMAT JSONEachRow';
  expect(mergetree(['local', '--path', path, '-q', query, '--format', 'CSV', '--param_ids=[1,2]']).stdout).toBe(
    '"a;b"\n"c"\n{"one":1}\n',
  );
});

test('reads its SQL from standard input', () => {
  expect(mergetree(['local'], 'SELECT 1;\nSELECT 2').stdout).toBe('1\n2\n');
});

test('stops at an error, and exits with its code', () => {
  expect(mergetree(['local', '-q', 'SELECT 1; SELECT * FROM missing; SELECT 2'])).toEqual({
    status: 60,
    stdout: '1\n',
    stderr: 'Code: 60. The table default.missing does not exist (UNKNOWN_TABLE)\n',
  });
  expect(mergetree(['local', '--qurey', 'SELECT 1'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('--qurey'),
  });
});

test('takes files of SQL, settings as flags, and a table on standard input', () => {
  const script = join(temporaryFolder(), 'script.sql');
  writeFileSync(script, 'SELECT sum(amount), {word:String} FROM table; SELECT nope; SELECT count(), 1 FROM table');
  const flags = [
    '--queries-file',
    script,
    '--format_csv_delimiter',
    '|',
    '-f',
    'CSV',
    '--param_word',
    'a\\tb',
    '--ignore-error',
  ];
  expect(mergetree(['local', ...flags], 'id|amount\n1|2,5\n2|1\n')).toEqual({
    status: 0,
    stdout: '3.5|"a\tb"\n2|1\n',
    stderr: expect.stringMatching(/^Note: standard input: Column amount has decimal commas.*\nCode: 47/),
  });
  expect(
    mergetree(['local', '-N', 't', '-S', 'a UInt8', '--input-format', 'TSV', 'SELECT -a FROM t'], '7').stdout,
  ).toBe('-7\n');
});

const start = (...args) => spawn(process.execPath, [COMMAND, ...args]);

test('ends quietly when its reader leaves', async () => {
  const child = start('local', '-q', 'SELECT number FROM system.numbers');
  const errors = child.stderr.toArray();
  await once(child.stdout, 'data');
  child.stdout.destroy();
  expect([await once(child, 'exit'), await errors]).toEqual([[0, null], []]);
});

test('an interrupted export leaves no file', async () => {
  const folder = temporaryFolder();
  const child = start('local', '-q', `SELECT sum(number) FROM system.numbers INTO OUTFILE '${folder}/a.csv'`);
  await expect.poll(() => readdirSync(folder).length, { timeout: 20_000 }).toBe(1);
  child.kill('SIGINT');
  expect([await once(child, 'exit'), readdirSync(folder)]).toEqual([[130, null], []]);
});

test('the server closes cleanly on SIGTERM', async () => {
  const path = temporaryFolder();
  const child = start('server', '--path', path, '--http_port', '0');
  const [url] = /http:\/\/127\.0\.0\.1:\d+/.exec(await once(child.stdout, 'data'));
  await fetch(url, { method: 'POST', body: 'CREATE TABLE t ORDER BY n AS SELECT 7 AS n' });
  child.kill('SIGTERM');
  expect([await once(child, 'exit'), existsSync(join(path, 'status'))]).toEqual([[0, null], false]);
  expect(mergetree(['local', '--path', path, '-q', 'SELECT * FROM t']).stdout).toBe('7\n');
});

const hasScript = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

test.runIf(hasScript)('on a terminal, it is a shell', async () => {
  const env = {
    ...process.env,
    TERM: 'xterm',
    NODE: process.execPath,
    COMMAND,
    HISTORY: join(temporaryFolder(), 'history'),
  };
  const child = spawn('script', ['-qefc', '"$NODE" "$COMMAND" local --history_file "$HISTORY"', '/dev/null'], { env });
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    screen += text;
  });
  async function type(keys, expected) {
    screen = '';
    child.stdin.write(keys);
    await expect.poll(() => screen, { timeout: 20_000 }).toMatch(expected);
  }
  try {
    await type('', /:\) /);
    await type('SELECT char(27) AS mark, count()\r', /:-\] /);
    await type('FROM system.numb\t', /numbers/);
    await type('(7);\r', /Code: 46.*:\) /s);
    await type('SELECT char(27) FROM numbers(2) FORMAT TSV;\r', /\\x1B.*2 rows in .* Read 2 rows.*:\) /s);
    await type('SELECT sum(number) FROM numbers(100000000000000);\r', /0% Read/);
    await type('\x03', /Cancelled.*:\) /s);
    child.stdin.write('\x04');
    expect(await once(child, 'exit')).toEqual([0, null]);
    expect(readFileSync(env.HISTORY, 'utf8')).toMatch(
      /^SELECT char\(27\) AS mark, count\(\) FROM system.numbers\(7\);\n/,
    );
  } finally {
    child.kill();
  }
});

test('a table with more parts than the process may open files is listed and read whole', () => {
  const path = temporaryFolder();
  const create = `CREATE TABLE t (p UInt16) ENGINE = ReplacingMergeTree PARTITION BY p ORDER BY p;
    INSERT INTO t SELECT number FROM numbers(200) SETTINGS max_partitions_per_insert_block = 0`;
  expect(mergetree(['local', '--path', path, '-q', create]).stderr).toBe('');
  const query = 'SELECT sum(rows) FROM system.parts; SELECT count() FROM t FINAL';
  const limited = ['-c', 'ulimit -n 100 && exec "$@"', 'sh', process.execPath, COMMAND];
  const { stdout, stderr } = spawnSync('sh', [...limited, 'local', '--path', path, '-q', query], { encoding: 'utf8' });
  expect({ stdout, stderr }).toEqual({ stdout: '200\n200\n', stderr: '' });
});
