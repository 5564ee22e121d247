// ClickHouse's own clients, run as programs against a server in this process.
import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { type Database, open } from '@mt/engine';
import { type Server, serve } from '@mt/engine/server';
import { loopbackCertificate, temporaryFolder } from '@mt/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { findClients } from '../../../../scripts/clients.js';

const programs = findClients();
const faults = [];
let database: Database;
let server: Server;
let folder: string;

beforeAll(async () => {
  const tls = loopbackCertificate();
  folder = temporaryFolder();
  writeFileSync(join(folder, 'certificate.pem'), tls.certificate);
  database = await open();
  const ports = { port: 0, httpsPort: 0, tcpPort: 0, secureTcpPort: 0 };
  const onError = (error) => faults.push(error);
  server = await serve(database, { ...ports, tls, password: 'secret', userFiles: join(folder, 'files'), onError });
});

afterAll(async () => {
  await server.close();
  await database.close();
  expect(faults).toEqual([]);
});

async function run(program, args, input = '') {
  const running = promisify(execFile)(program, args.map(String), { cwd: folder, timeout: 30_000, maxBuffer: 2 ** 26 });
  running.child.stdin.on('error', () => {}).end(input);
  return (await running).stdout;
}

test.for([
  ['clickhouse-driver', 'driver.py', 'tcpPort', 'secureTcpPort'],
  ['clickhouse-connect', 'connect.py', 'port', 'httpsPort'],
])('%s connects, inserts and queries', async ([name, script, port, securePort], { skip }) => {
  skip(!programs[name]);
  const args = [join(import.meta.dirname, script), server.ports[port], server.ports[securePort], 'certificate.pem'];
  expect(await run(programs[name], args)).toBe('done\n');
});

describe.runIf(programs['clickhouse-client'])('clickhouse-client', () => {
  const client = (query, flags = [], input = '') =>
    run(
      programs['clickhouse-client'],
      ['--host', '127.0.0.1', '--port', server.ports.tcpPort, '--password', 'secret', '--query', query, ...flags],
      input,
    );

  test.each([
    ['none', ['--compression', 0]],
    ['lz4', ['--compression', 1]],
    ['zstd', ['--compression', 1, '--network_compression_method', 'zstd', '--network_zstd_compression_level', 3]],
  ])('inserts and reads many rows, with the compression %s', async (name, flags) => {
    await client(
      `CREATE TABLE ${name} (id UInt32, name String, twice UInt64 DEFAULT id * 2) ENGINE = MergeTree ORDER BY id`,
    );
    const rows = Array.from({ length: 150_000 }, (_, id) => `${id}\trow ${id}\n`).join('');
    await client(`INSERT INTO ${name} (id, name) FORMAT TSV`, flags, rows);
    expect((await client(`SELECT id, name FROM ${name} WHERE twice = id * 2 ORDER BY id`, flags)) === rows).toBe(true);
  });

  test('sends settings of each type in their old form', async () => {
    const flags = [
      '--max_threads',
      1,
      '--input_format_allow_errors_ratio',
      0.5,
      '--count_distinct_implementation',
      'uniq',
    ];
    const query =
      "SELECT value FROM system.settings WHERE name IN ('max_threads', 'input_format_allow_errors_ratio', 'count_distinct_implementation') ORDER BY name";
    expect(await client(query, flags)).toBe('uniq\n0.5\n1\n');
  });

  test('formats totals, extremes, zones and dictionaries itself', async () => {
    const query = `SELECT toLowCardinality(toString(number % 2)) AS odd, max(toDateTime(number, 'Asia/Tokyo')) AS last
      FROM numbers(4) GROUP BY odd WITH TOTALS ORDER BY odd FORMAT JSONCompact`;
    expect(JSON.parse(await client(query, ['--extremes', 1]))).toMatchObject({
      data: [
        ['0', '1970-01-01 09:00:02'],
        ['1', '1970-01-01 09:00:03'],
      ],
      totals: ['', '1970-01-01 09:00:03'],
      extremes: { min: ['0', '1970-01-01 09:00:02'] },
    });
  });

  test('sends an external table, and writes its own files', async () => {
    const external = ['--external', '--file', '-', '--name', 'given', '--types', 'UInt8'];
    expect(await client('SELECT sum(_1) FROM given', external, '1\n2\n')).toBe('3\n');
    await client("SELECT 1 INTO OUTFILE 'own.tsv'");
    expect([existsSync(join(folder, 'own.tsv')), existsSync(join(folder, 'files'))]).toEqual([true, false]);
  });

  test('hears of an error', async () => {
    await expect(client('SELECT nothing()')).rejects.toThrow(/Code: 46.*Function with name `nothing` does not exist/);
  });
});
