import { spawnSync } from 'node:child_process';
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
