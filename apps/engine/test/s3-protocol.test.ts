import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { readWholeFile, writeWholeFile } from '@mt/bytes';
import { open } from '@mt/engine';
import { s3Disk } from '@mt/storage';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { refuse, startMockS3 } from './mock-s3.js';

const MIB = 2 ** 20;
const ROWS = Array.from({ length: 100_000 }, (_, row) => `${(row * 2654435761) % 2 ** 32}\n`).join('');

async function start(config = () => undefined) {
  const mock = await startMockS3();
  const db = await open(undefined, { config: config(mock), threads: 0 });
  onTestFinished(() => db.close());
  const ask = async (sql, options) => (await (await db.query(sql, options)).text()).trimEnd();
  const s3 = (key) => `s3('${mock.origin}/bucket/${key}', 'id', 'secret', 'token', 'CSV', 'k UInt64')`;
  const url = (key) => `url('${mock.origin}/bucket/${key}', 'CSV', 'k UInt64')`;
  return { mock, db, ask, s3, url };
}

describe.each(['s3', 'file'])('a glob of %s()', (kind) => {
  async function withFiles() {
    const { mock, db, ask, s3 } = await start();
    const folder = temporaryFolder();
    for (const [place, key] of [
      'd/a.csv',
      'd/b c+.csv',
      'd/e/c.csv',
      'd/e/f/1.csv',
      'd/e/f/3.csv',
      'd/x.tsv',
    ].entries()) {
      mock.put(key, `${place}\n`);
      mkdirSync(dirname(join(folder, key)), { recursive: true });
      writeFileSync(join(folder, key), `${place}\n`);
    }
    const sql = (pattern) =>
      `SELECT arraySort(groupArray(k)) FROM ${kind === 's3' ? s3(pattern) : `file('${folder}/${pattern}', 'CSV', 'k UInt64')`}`;
    return { db, sql, found: (pattern, settings) => ask(sql(pattern), { settings }) };
  }

  test('finds all that it matches', async () => {
    const { found } = await withFiles();
    const expected = {
      'd/**.csv': '[0,1,2,3,4]',
      'd/**/*.csv': '[0,1,2,3,4]',
      '**': '[0,1,2,3,4,5]',
      'd/e**1.csv': '[3]',
      '**/f/**': '[3,4]',
      'd/*.csv': '[0,1]',
      'd/?/?.csv': '[2]',
      'd/*.{csv,tsv,json}': '[0,1,5]',
      'd/{a,e/{c,f/1},a}.csv': '[0,2,3]',
    };
    for (const [pattern, rows] of Object.entries(expected))
      expect([pattern, await found(pattern)]).toEqual([pattern, rows]);
  });

  test('fails if a list names a file that is missing, and tells of a gap in a range', async () => {
    const { db, sql, found } = await withFiles();
    await expect(found('d/{a,missing}.csv')).rejects.toThrow(/There is no \S+d\/missing.csv/);
    expect(
      await found('d/{a,missing}.csv', { s3_ignore_file_doesnt_exist: 1, engine_file_empty_if_not_exists: 1 }),
    ).toBe('[0]');
    const result = await db.query(sql('d/e/f/{1..100}.csv'));
    expect([await result.text(), result.notices]).toEqual(['[3,4]\n', [expect.stringMatching(/f\/2.csv, or 97 more/)]]);
  });
});

test('a local glob follows links to folders once, and fails on a link that leads nowhere', async () => {
  const { ask } = await start();
  const folder = temporaryFolder();
  const other = temporaryFolder();
  mkdirSync(join(folder, 'real'));
  writeFileSync(join(folder, 'real/a.csv'), '1\n');
  writeFileSync(join(other, 'b.csv'), '2\n');
  for (const [target, name] of [
    ['real', 'latest'],
    [other, 'mounted'],
    ['..', 'real/up'],
    ['gone', 'lost.txt'],
  ])
    symlinkSync(target, join(folder, name));
  const sum = (pattern) => ask(`SELECT sum(k) FROM file('${folder}/${pattern}', 'CSV', 'k UInt8')`);
  expect(await sum('**.csv')).toBe('3');
  await expect(sum('*.txt')).rejects.toThrow('lost.txt is a link that leads nowhere');
});

test('two inserts that make one local file put no header among its rows', async () => {
  const { ask } = await start();
  const path = join(temporaryFolder(), 'new.csv');
  const outcomes = await Promise.allSettled(
    [1, 2].map((k) => ask(`INSERT INTO FUNCTION file('${path}', 'CSVWithNames') SELECT ${k} AS k`)),
  );
  const written = [1, 2].filter((_, place) => outcomes[place].status === 'fulfilled');
  expect(readFileSync(path, 'utf8').trim().split('\n').sort()).toEqual(['"k"', ...written.map(String)]);
});

test('a listing that is cut short is continued, or fails', async () => {
  const { mock, ask, s3 } = await start();
  for (const k of [1, 2, 3, 4, 5]) mock.put(`${k}.csv`, `${k}\n`);
  mock.pageSize = 2;
  const sum = () => ask(`SELECT sum(k) FROM ${s3('*.csv')}`);
  expect(await sum()).toBe('15');
  const withoutToken = (text) => text.replace(/<NextContinuationToken>.*Token>/, '');
  mock.editList = withoutToken;
  expect(await sum()).toBe('15');
  mock.editList = (text) => text.slice(0, text.indexOf('<IsTruncated>'));
  await expect(sum()).rejects.toThrow('a whole list');
  mock.editList = (text) => withoutToken(text).replace(/<Contents>.*Contents>/, '');
  await expect(sum()).rejects.toThrow('cut short');
  let first = '';
  mock.editList = (text) => (first ||= text);
  await expect(sum()).rejects.toThrow('cut short');
});

test('a Content-Encoding is undone once', async () => {
  const { mock, ask, s3, url } = await start();
  const gzip = { 'content-encoding': 'gzip' };
  mock.put('plain.csv', gzipSync(ROWS), gzip);
  mock.put('named.csv.gz', gzipSync(ROWS), gzip);
  mock.put('twice.csv.gz', gzipSync(gzipSync(ROWS)), { 'content-encoding': 'x-gzip, aws-chunked' });
  mock.put('both.csv.gz', brotliCompressSync(gzipSync(ROWS)), { 'content-encoding': 'br' });
  mock.put('odd.csv', ROWS, { 'content-encoding': 'utf-8' });
  for (const key of mock.objects.keys())
    for (const source of [s3(key), s3(`${key}*`), url(key), `s3('${mock.origin}/bucket/${key}')`])
      expect([source, await ask(`SELECT count() FROM ${source}`)]).toEqual([source, '100000']);
  mock.put('cut.csv', gzipSync(ROWS).subarray(0, 100_000), gzip);
  for (const source of [s3('cut.csv'), url('cut.csv')])
    await expect(ask(`SELECT count() FROM ${source}`)).rejects.toThrow('damaged');
});

test('other bytes than those asked for are an error', async () => {
  const { mock, ask, s3 } = await start();
  mock.put('a.csv', '1\n2\n');
  for (const [status, headers, body] of [
    [200, {}, '1\n2\n3\n'],
    [200, { etag: '"newer"' }, '3\n4\n'],
    [206, { 'content-range': 'bytes 4-7/8' }, '3\n4\n'],
  ]) {
    mock.trouble = ({ method }, answer) => method === 'GET' && answer.writeHead(status, headers).end(body);
    await expect(ask(`SELECT * FROM ${s3('a.csv')}`)).rejects.toThrow('was changed as it was read');
  }
});

describe('a write', () => {
  test('to a URL that answers early sends all its rows', async () => {
    const { mock, ask, url } = await start();
    let received: Promise<string> | undefined;
    mock.trouble = (incoming, answer) => {
      received = text(incoming);
      return answer.end();
    };
    await ask(`INSERT INTO FUNCTION ${url('a.csv')} SELECT 1 FROM numbers(500000)`);
    expect(await received).toHaveLength(1_000_000);
  });

  test('to a new key succeeds once', async () => {
    const { mock, ask, s3 } = await start();
    const outcomes = await Promise.allSettled(
      [1, 2].map((k) => ask(`INSERT INTO FUNCTION ${s3('a.csv')} VALUES (${k})`)),
    );
    expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
    mock.trouble = ({ method }) => method === 'PUT' && void mock.put('b.csv', '7\n');
    await expect(ask(`INSERT INTO FUNCTION ${s3('b.csv')} VALUES (7)`)).rejects.toThrow(
      'exists, and cannot be added to',
    );
    mock.trouble = ({ headers }, answer) => headers['if-none-match'] && refuse(answer, 501, 'NotImplemented');
    await ask(`INSERT INTO FUNCTION ${s3('c.csv')} VALUES (4)`);
    expect(await ask(`SELECT sum(k) FROM ${s3('*')}`)).toBe('12');
  });

  test.each([1, 40])('of %d MiB has checksums and equal parts, and survives lost answers', async (count) => {
    const { mock, ask } = await start();
    const lost = new Set();
    mock.losesAnswer = ({ url }) => !lost.has(url) && lost.add(url);
    await ask(
      `INSERT INTO FUNCTION s3('${mock.origin}/bucket/a.tsv') SELECT repeat('x', 1023) FROM numbers(${count * 1024}) SETTINGS max_block_size = 777`,
    );
    expect(mock.objects.get('a.tsv').body.length).toBe(count * MIB);
  });
});

test('a reader with a copy of the directory sees all the parts of a statement, or none', async () => {
  const mock = await startMockS3();
  const bucket = { type: 's3_plain_rewritable', endpoint: `${mock.origin}/bucket/disk/`, no_sign_request: 1 };
  const config = { storage_configuration: { disks: { bucket } } };
  const directory = temporaryFolder();
  const copy = temporaryFolder();
  await using writer = await open(directory, { config });
  await writer.query("CREATE TABLE t (k UInt8) PARTITION BY k ORDER BY () SETTINGS disk = 'bucket'");
  cpSync(directory, copy, { recursive: true, verbatimSymlinks: true, filter: (path) => !path.endsWith('status') });
  await using reader = await open(copy, { config, readonly: true });
  const counts = [];
  const count = async () =>
    void counts.push(
      await reader
        .query('SELECT count() FROM t')
        .then((result) => result.text())
        .then(Number, String),
    );
  mock.trouble = ({ method, url }) => method !== 'GET' && /__meta|__root/.test(url) && count();
  await writer.query('INSERT INTO t VALUES (1), (2), (3)');
  await writer.query('TRUNCATE TABLE t');
  expect(counts.filter((each, place) => each !== counts[place - 1])).toEqual([0, 3, 0]);
  expect([...mock.objects.keys()].filter((key) => key.includes('commit'))).toEqual([]);
});

describe('a request', () => {
  test("is signed for the bucket's region", async () => {
    const { mock, ask, s3 } = await start();
    mock.put('a.csv', '1\n');
    const isWrong = ({ headers }) => !headers.authorization.includes('/eu-west-3/');
    for (const answerWith of [
      (answer) => answer.writeHead(301, { 'x-amz-bucket-region': 'eu-west-3' }).end(),
      (answer) => refuse(answer, 400, 'AuthorizationHeaderMalformed', '<Region>eu-west-3</Region>'),
    ]) {
      mock.trouble = (incoming, answer) => isWrong(incoming) && answerWith(answer);
      for (const key of ['a.csv', '*']) expect(await ask(`SELECT * FROM ${s3(key)}`)).toBe('1');
    }
  });

  test('follows a redirect only to an allowed host, and shows its keys only to a listed one', async () => {
    const other = await startMockS3('localhost');
    other.put('a.csv', '1\n');
    async function redirected(...hosts) {
      const list = `<clickhouse><remote_url_allow_hosts>${hosts.map((host) => `<host>${host}</host>`).join('')}</remote_url_allow_hosts></clickhouse>`;
      const { mock, ask, s3 } = await start(() => (hosts.length > 0 ? list : undefined));
      mock.trouble = ({ url }, answer) => answer.writeHead(307, { location: other.origin + url }).end();
      other.seen.length = 0;
      const outcome = await ask(`SELECT * FROM ${s3('a.csv')}`).catch(({ name }) => name);
      return [
        outcome,
        ...new Set(other.seen.map(({ headers }) => `${'authorization' in headers} ${headers['x-amz-security-token']}`)),
      ];
    }
    expect(await redirected()).toEqual(['1', 'false undefined']);
    expect(await redirected('127.0.0.1')).toEqual(['UNACCEPTABLE_URL']);
    expect(await redirected('127.0.0.1', 'localhost')).toEqual(['1', 'true token']);
    const { mock, ask, s3 } = await start();
    mock.trouble = ({ url }, answer) => answer.writeHead(307, { location: url }).end();
    await expect(ask(`SELECT * FROM ${s3('a.csv')}`)).rejects.toMatchObject({ name: 'TOO_MANY_REDIRECTS' });
  });

  test('waits as long as it is asked to', async () => {
    const { mock, ask, s3, url } = await start();
    mock.put('a.csv', '1\n');
    for (const source of [s3('a.csv'), url('a.csv')]) {
      const until = performance.now() + 900;
      mock.seen.length = 0;
      mock.trouble = (_, answer) =>
        performance.now() < until && refuse(answer.setHeader('retry-after', '1'), 503, 'SlowDown');
      expect(await ask(`SELECT * FROM ${source}`)).toBe('1');
      expect(mock.seen.length).toBeLessThan(5);
    }
  });

  test('times out on silence, and not on a slow transfer', async () => {
    const { mock } = await start();
    const { root } = s3Disk({ endpoint: `${mock.origin}/bucket/`, timeoutMs: 300, attemptCount: 1 });
    await writeWholeFile(root, 'file', new Uint8Array(12).fill(7), { sync: true });
    mock.trouble = async ({ headers }, answer) => {
      for (let count = 0; headers.range && count < 12; count++) await sleep(50, answer.write(Uint8Array.of(7)));
      return headers.range && answer.end();
    };
    expect(await readWholeFile(root, 'file')).toEqual(new Uint8Array(12).fill(7));
    mock.trouble = (_, answer) => answer.write('x');
    await expect(readWholeFile(root, 'file')).rejects.toThrow('no answer in time');
  });

  test('ends with its statement', async () => {
    const config = ({ origin }) => ({
      storage_configuration: {
        disks: { bucket: { type: 's3_plain_rewritable', endpoint: `${origin}/bucket/disk/`, no_sign_request: 1 } },
      },
    });
    const { mock, ask, s3, url } = await start(config);
    mock.put('a.csv', '1\n');
    await ask("CREATE TABLE t (k UInt64) ORDER BY () SETTINGS disk = 'bucket' AS SELECT 1");
    await ask('SELECT * FROM t');
    for (const [sql, stalled] of [
      [`SELECT * FROM ${s3('a.csv')}`, /^HEAD/],
      [`SELECT * FROM ${s3('a.csv')}`, /^GET/],
      [`SELECT * FROM ${s3('*')}`, /list-type/],
      [`SELECT * FROM ${url('a.csv')}`, /^GET/],
      [`INSERT INTO FUNCTION ${s3('b.csv')} VALUES (1)`, /^PUT/],
      [`INSERT INTO FUNCTION ${url('b.csv')} VALUES (1)`, /^POST/],
      ['SELECT * FROM t', /data\.bin/],
      ['INSERT INTO t VALUES (2)', /data\.bin/],
    ]) {
      const controller = new AbortController();
      mock.trouble = (incoming) =>
        stalled.test(`${incoming.method} ${incoming.url}`) &&
        incoming.resume() &&
        setTimeout(() => controller.abort(), 20);
      await expect(ask(sql, { signal: controller.signal }), sql).rejects.toMatchObject({ name: 'QUERY_WAS_CANCELLED' });
      await vi.waitFor(() => expect(mock.openCount, sql).toBe(0));
    }
    mock.trouble = () => true;
    for (const source of [s3('a.csv'), 't'])
      await expect(ask(`SELECT * FROM ${source} SETTINGS max_execution_time = 0.1`)).rejects.toMatchObject({
        name: 'TIMEOUT_EXCEEDED',
      });
    mock.trouble = () => false;
    expect(await ask('SELECT sum(k) FROM t')).toBe('1');
  });
});
