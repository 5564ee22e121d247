// Tables whose rows lie outside the directory, in memory, or in the user's hands. Every server is one that the test starts.
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { open } from '@mt/engine';
import { serve as serveDatabase } from '@mt/engine/server';
import { type Minio, minioProgram, openClickHouse, startMinio, temporaryFolder } from '@mt/testing';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';

const asker = (session) => async (sql, options) => (await (await session.query(sql, options)).text()).trimEnd();
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    handle(request, response);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const host = `127.0.0.1:${server.address().port}`;
  return { host, origin: `http://${host}`, requests, stop: () => server.close().closeAllConnections() };
}

describe('URL', () => {
  const posted = [];
  let site: Awaited<ReturnType<typeof serve>>;
  let other: typeof site;
  beforeAll(async () => {
    other = await serve((_, response) => response.end('k\n77\n'));
    site = await serve((request, response) => {
      const { pathname } = new URL(request.url, site.origin);
      if (request.method === 'POST') {
        const chunks = [];
        request.on('data', (chunk) => chunks.push(chunk));
        request.on('end', () => response.end(void posted.push(Buffer.concat(chunks).toString())));
      } else if (/^\/\d\.csv$/.test(pathname)) response.end(`k,s\n${pathname[1]},a\n`);
      else if (pathname === '/z.csv.gz') response.end(gzipSync('k\n5\n'));
      else if (pathname === '/moved.csv') response.writeHead(302, { location: '/1.csv' }).end();
      else if (pathname === '/away.csv') response.writeHead(302, { location: `${other.origin}/x.csv` }).end();
      else if (pathname === '/circle.csv') response.writeHead(302, { location: '/circle.csv' }).end();
      else if (pathname === '/cut.csv')
        response.writeHead(200, { 'content-length': 999 }).write('1\n2\n', () => response.destroy());
      else if (pathname === '/slow.csv') response.write('1\n');
      else if (pathname === '/endless.csv') {
        const more = () => response.write('1\n'.repeat(100000), (error) => error || setImmediate(more));
        more();
      } else response.writeHead(404).end();
    });
  });
  afterAll(() => [site, other].map(({ stop }) => stop()));

  test('reads with inference, globs, compression and redirects, as a stream', async () => {
    await using database = await open();
    const ask = asker(database);
    expect(await ask(`SELECT k, s, _file FROM url('${site.origin}/{1..2}.csv')`)).toBe('1\ta\t1.csv\n2\ta\t2.csv');
    expect(await ask(`SELECT k FROM url('${site.origin}/{z.csv.gz,moved.csv}', CSVWithNames, 'k UInt8')`)).toBe('5\n1');
    expect(await ask(`SELECT k FROM url('${site.origin}/endless.csv', CSV, 'k UInt8') LIMIT 2`)).toBe('1\n1');
    await ask(`CREATE TABLE u ENGINE = URL('${site.origin}/3.csv', CSVWithNames)`);
    expect(await ask('SELECT * FROM u')).toBe('3\ta');
    await ask("INSERT INTO u VALUES (4, 'b')");
    await expect(ask("INSERT INTO u SELECT throwIf(number = 200000), '' FROM numbers(300000)")).rejects.toThrow(
      'throwIf',
    );
    expect(posted).toEqual(['"k","s"\n4,"b"\n']);
  });

  test.each([
    ['missing.csv', 'RECEIVED_ERROR_FROM_REMOTE_IO_SERVER'],
    ['cut.csv', 'NETWORK_ERROR'],
    ['slow.csv', 'SOCKET_TIMEOUT'],
    ['circle.csv', 'TOO_MANY_REDIRECTS'],
  ])('%s is named in the error, without secrets, and nothing is inserted', async (file, name) => {
    await using database = await open();
    const ask = asker(database);
    await ask('CREATE TABLE t (k UInt8) ORDER BY k');
    const source = `url('http://me:hush@${site.host}/${file}?token=hush', CSV, 'k UInt8')`;
    const error = await failureOf(
      ask(`INSERT INTO t SELECT * FROM ${source}`, { settings: { http_receive_timeout: 1 } }),
    );
    expect(error).toMatchObject({ name, message: expect.stringContaining(`${site.origin}/${file}`) });
    expect(error.message).not.toContain('hush');
    expect(await ask('SELECT count() FROM t')).toBe('0');
  });

  test('headers stay with their own server, and out of system tables', async () => {
    await using database = await open();
    const ask = asker(database);
    await ask(
      `CREATE TABLE u (k UInt8) ENGINE = URL('http://me:hush@${site.host}/away.csv?token=hush', CSVWithNames, headers('X-Key' = 'hush'))`,
    );
    expect(await ask('SELECT k FROM u')).toBe('77');
    expect(site.requests.at(-1).headers).toMatchObject({ 'x-key': 'hush', authorization: `Basic ${btoa('me:hush')}` });
    expect(Object.keys(other.requests.at(-1).headers).filter((name) => /x-key|authorization/.test(name))).toEqual([]);
    expect((await ask('SELECT * FROM system.tables')) + (await ask('SHOW CREATE u'))).not.toContain('hush');
  });

  test('a confined session reaches only the hosts that the configuration lists', async () => {
    const read = (file) => `SELECT k FROM url('${site.origin}/${file}', CSVWithNames, 'k UInt8')`;
    await using bare = await open();
    await bare.query(`CREATE TABLE u (k UInt8) ENGINE = URL('${site.origin}/1.csv', CSVWithNames)`);
    await bare.query(
      `CREATE DICTIONARY d (k UInt64) PRIMARY KEY k SOURCE(HTTP(URL '${site.origin}/1.csv' FORMAT 'CSVWithNames')) LAYOUT(FLAT) LIFETIME(0)`,
    );
    expect(await asker(bare)('SELECT * FROM d')).toBe('1');
    const counts = [site.requests.length, other.requests.length];
    for (const sql of [
      read('1.csv'),
      'SELECT * FROM u',
      'INSERT INTO u VALUES (1)',
      'SELECT * FROM d',
      `SELECT * FROM s3('${site.origin}/b/k.csv')`,
    ])
      expect((await failureOf(asker(bare.session({ userFiles: null }))(sql))).name, sql).toBe('UNACCEPTABLE_URL');
    expect(site.requests).toHaveLength(counts[0]);

    for (const rule of [{ host: site.host }, { host_regexp: site.host.replaceAll('.', '\\.') }]) {
      await using listed = await open(undefined, { config: { remote_url_allow_hosts: rule } });
      const ask = asker(listed.session({ userFiles: null }));
      expect(await ask(read('moved.csv'))).toBe('1');
      expect((await failureOf(ask(read('away.csv')))).name).toBe('UNACCEPTABLE_URL');
    }
    expect(other.requests).toHaveLength(counts[1]);

    const server = await serveDatabase(bare, { port: 0 });
    const answer = await fetch(server.url, { method: 'POST', body: read('1.csv') }).then((response) => response.text());
    await server.close();
    expect(answer).toContain('is not in remote_url_allow_hosts');
  });
});

describe.skipIf(!minioProgram)('S3', () => {
  let minio: Minio;
  beforeAll(async () => {
    minio = await startMinio();
  });
  afterAll(() => minio?.stop());
  const at = (key, secret = minio.credentials.secretAccessKey) =>
    `'${minio.endpoint}${key}', '${minio.credentials.accessKeyId}', '${secret}'`;

  test('writes, and reads with globs', async () => {
    await using database = await open();
    const ask = asker(database);
    const keys = ['logs/1.parquet', 'logs/2.csv.gz', 'logs/old/3 x.parquet'];
    for (const [index, key] of keys.entries())
      await ask(
        `INSERT INTO FUNCTION s3(${at(key)}${index === 1 ? ", 'CSVWithNames'" : ''}) SELECT ${index + 1}::Int64 AS k FROM numbers(1000)`,
      );
    const found = (pattern) => ask(`SELECT groupArray(k) FROM (SELECT DISTINCT k FROM s3(${at(pattern)}) ORDER BY k)`);
    expect([
      await found('logs/*'),
      await found('logs/**/*.parquet'),
      await found('logs/{2..3}.csv.gz'),
      await found('logs/?.parquet'),
    ]).toEqual(['[1,2]', '[1,3]', '[2]', '[1]']);
    expect(await ask(`SELECT DISTINCT _path FROM s3(${at(keys[2])})`)).toBe('bucket/logs/old/3 x.parquet');

    await ask(`CREATE TABLE o (k UInt8) ENGINE = S3(${at('table.tsv')}, 'TSV')`);
    await expect(ask('INSERT INTO o SELECT throwIf(number = 90000) FROM numbers(100000)')).rejects.toThrow('throwIf');
    await expect(ask('SELECT * FROM o')).rejects.toThrow('table.tsv');
    await ask('INSERT INTO o VALUES (1)');
    await expect(ask('INSERT INTO o VALUES (2)')).rejects.toThrow('s3_truncate_on_insert');
    await ask('INSERT INTO o SETTINGS s3_truncate_on_insert = 1 VALUES (3)');
    expect(await ask('SELECT * FROM o')).toBe('3');
  });

  test('keys are in no error and no system table', async () => {
    await using database = await open();
    const ask = asker(database);
    await ask(`CREATE TABLE o (k UInt8) ENGINE = S3(${at('a.tsv', 'dummy-wrong')}, 'dummy-token', 'TSV')`);
    await ask(`CREATE VIEW v AS SELECT * FROM s3(${at('none*')}, 'TSV', 'k UInt8')`);
    const { name, message } = await failureOf(ask('SELECT * FROM o'));
    expect(name).toBe('S3_ERROR');
    const running = await ask(
      `SELECT query FROM system.processes WHERE 1 NOT IN (SELECT k FROM s3(${at('none*')}, 'TSV', 'k UInt8'))`,
    );
    const created = await ask('SHOW CREATE o', { format: 'TSVRaw' });
    expect(created).toContain("'[HIDDEN]', '[HIDDEN]', '[HIDDEN]', 'TSV')");
    expect(message + running + created + (await ask('SELECT * FROM system.tables'))).not.toContain('dummy-');
  });
});

test('File tables and dictionaries stay inside user_files', async () => {
  const folder = temporaryFolder();
  const inside = join(folder, 'user_files');
  const outside = join(folder, 'private.csv');
  mkdirSync(inside);
  writeFileSync(outside, '1,private\n');
  await using database = await open();
  const dictionary = (name, path) =>
    `CREATE DICTIONARY ${name} (k UInt64, s String) PRIMARY KEY k SOURCE(FILE(PATH '${path}' FORMAT 'CSV')) LAYOUT(HASHED) LIFETIME(0)`;
  const owner = asker(database);
  const guest = asker(database.session({ userFiles: inside }));
  await guest("CREATE TABLE f (k UInt8, s String) ENGINE = File(CSV, 'f.csv')");
  await guest("INSERT INTO f VALUES (1, 'public')");
  await guest(dictionary('near', 'f.csv'));
  expect(await guest("SELECT dictGet(near, 's', 1)")).toBe('public');
  await guest('TRUNCATE TABLE f');
  expect(readFileSync(join(inside, 'f.csv'), 'utf8')).toBe('');

  await guest(dictionary('far', outside));
  await owner(`CREATE TABLE g (k UInt8, s String) ENGINE = File(CSV, '${outside}')`);
  expect(await owner("SELECT dictGet(far, 's', k) FROM g")).toBe('private');
  for (const sql of [
    "SELECT dictGet(far, 's', 1)",
    'SELECT * FROM g',
    'TRUNCATE TABLE g',
    "CREATE TABLE h (k UInt8) ENGINE = File(CSV, '../private.csv')",
  ])
    expect((await failureOf(guest(sql))).name, sql).toBe('DATABASE_ACCESS_DENIED');
});

function testClock() {
  let now = 0;
  let alarms = [];
  return {
    now: () => now,
    sleep: async () => {},
    setAlarm(milliseconds, ring) {
      const alarm = { at: now + milliseconds, ring };
      alarms.push(alarm);
      return () => {
        alarms = alarms.filter((other) => other !== alarm);
      };
    },
    advance(seconds) {
      now += seconds * 1000;
      for (const alarm of alarms.splice(0)) alarm.at <= now ? alarm.ring() : alarms.push(alarm);
    },
  };
}

test('a Buffer shows each row once while it flushes, and flushes by time and on closing', async () => {
  const directory = temporaryFolder();
  const clock = testClock();
  const database = await open(directory, { clock });
  const ask = asker(database);
  await ask('CREATE TABLE t (k UInt32) ORDER BY k');
  await ask('CREATE TABLE b AS t ENGINE = Buffer(default, t, 1, 10, 60, 100, 1000, 1e6, 1e7)');
  await ask('CREATE TABLE outer ENGINE = Buffer(default, b, 1, 10, 60, 100, 1000, 1e6, 1e7)');
  for (let k = 1; k <= 5; k++) {
    await ask(`INSERT INTO b VALUES (${k})`);
    let isFlushing = true;
    const flush = ask('OPTIMIZE TABLE b').finally(() => (isFlushing = false));
    for (; isFlushing; await new Promise(setImmediate)) expect(await ask('SELECT count() FROM b')).toBe(`${k}`);
    await flush;
  }
  await ask('INSERT INTO b VALUES (6)');
  clock.advance(30);
  expect(await ask('SELECT count() FROM t')).toBe('5');
  clock.advance(31);
  await vi.waitFor(async () => expect(await ask('SELECT count() FROM t')).toBe('6'));
  await ask('INSERT INTO outer VALUES (7)');
  await database.close();
  await using reopened = await open(directory);
  expect(await asker(reopened)('SELECT count() FROM t')).toBe('7');
});

test('a dictionary reloads after its lifetime, keeps its rows if that fails, and is one that ClickHouse loads', async () => {
  const directory = temporaryFolder();
  const clock = testClock();
  const database = await open(directory, { clock });
  const ask = asker(database);
  await ask('CREATE DATABASE a');
  await ask('CREATE TABLE a.t (k UInt8, s String) ENGINE = Log');
  await ask(
    'CREATE DICTIONARY a.d (k UInt8, s String) PRIMARY KEY k SOURCE(CLICKHOUSE(TABLE t)) LAYOUT(COMPLEX_KEY_HASHED()) LIFETIME(60)',
  );
  const read = "SELECT dictGet(a.d, 's', 1)";
  expect(await ask(read)).toBe('');
  await ask("INSERT INTO a.t VALUES (1, 'one')");
  expect(await ask(read)).toBe('');
  clock.advance(61);
  expect(await ask(read)).toBe('one');
  await ask("CREATE FUNCTION named AS k -> dictGet('a.d', 's', k)");
  expect(await ask('SELECT named(1)')).toBe('one');
  expect(await ask('SELECT dictHas(a.d, 257)')).toBe('0');
  const circle = 'CREATE DICTIONARY a.c (k UInt64) PRIMARY KEY k SOURCE(CLICKHOUSE(TABLE c)) LAYOUT(DIRECT())';
  await expect(ask(circle)).rejects.toThrow('a.c → a.c');
  await ask('DETACH TABLE a.t');
  clock.advance(61);
  expect(await ask(read)).toBe('one');
  expect(await ask('SELECT last_exception FROM system.dictionaries')).toContain('a.t does not exist');
  await expect(ask('SYSTEM RELOAD DICTIONARY a.d')).rejects.toThrow('The dictionary a.d');
  await database.close();
  const clickhouse = openClickHouse(directory);
  expect(await clickhouse.text(read).finally(clickhouse.close)).toBe('one');
});

test('an engine of your own reads, takes inserts, and hears of the columns and condition', async () => {
  const kept = [];
  const seen = {};
  const list = {
    name: 'List',
    open({ args }) {
      seen.args = args;
      return {
        read: (request) => Object.assign(seen, request) && kept,
        async insert({ rows }) {
          for await (const row of rows()) kept.push(row);
        },
      };
    },
  };
  await using database = await open(undefined, { engines: [list] });
  const ask = asker(database);
  await ask("CREATE TABLE t (k UInt8, s String DEFAULT 'x') ENGINE = List(name, 1 + 1, ['a'])");
  await ask('INSERT INTO t (k) VALUES (1), (2)');
  expect(kept).toEqual([
    { k: 1, s: 'x' },
    { k: 2, s: 'x' },
  ]);
  expect(await ask('SELECT k FROM t WHERE k > 1')).toBe('2');
  expect(seen).toMatchObject({ args: ['name', 2, ['a']], columns: ['k'] });
  expect(JSON.stringify(seen.condition, (_, value) => (typeof value === 'bigint' ? Number(value) : value))).toContain(
    '"range"',
  );
  await expect(ask('TRUNCATE TABLE t')).rejects.toMatchObject({ name: 'NOT_IMPLEMENTED' });
});

test('an engine that we lack is refused by name, and its table disturbs no other', async () => {
  const directory = temporaryFolder();
  const clickhouse = openClickHouse(directory);
  for (const sql of [
    'CREATE DATABASE a',
    'CREATE TABLE a.t ORDER BY k AS SELECT 1 AS k',
    'CREATE TABLE a.far (k UInt8) ENGINE = Log',
  ])
    await clickhouse.text(sql);
  clickhouse.close();
  const file = join(
    directory,
    'store',
    readdirSync(join(directory, 'store'), { recursive: true }).find((path) => path.endsWith('far.sql')),
  );
  writeFileSync(file, readFileSync(file, 'utf8').replace('Log', "Distributed('all', 'a', 't', rand())"));
  await using database = await open(directory);
  const ask = asker(database);
  await expect(ask('SELECT * FROM a.far')).rejects.toThrow('The engine Distributed is not supported');
  expect(await ask("SELECT name, total_rows FROM system.tables WHERE database = 'a'")).toBe('far\t\\N\nt\t1');
  for (const engine of ['Kafka', 'MySQL', 'JDBC', 'ODBC', 'HDFS', 'ReplicatedMergeTree', 'AzureBlobStorage'])
    await expect(ask(`CREATE TABLE t (k UInt8) ENGINE = ${engine}`)).rejects.toThrow(`${engine} is not supported`);
  await ask('DROP TABLE a.far');
});

test('generateRandom gives values that fit their types, and the same for the same seed', async () => {
  await using database = await open();
  const ask = asker(database);
  const columns =
    "a Nullable(Int128), s LowCardinality(String), d Decimal(5, 2), e Enum(''x'' = 3), m Map(UUID, Array(Date32)), t Tuple(Bool, DateTime64(3), FixedString(3))";
  const rows = (seed) => `(SELECT * FROM generateRandom('${columns}', ${seed}, 4, 2) LIMIT 9000)`;
  expect(
    await ask(
      `SELECT max(length(s)), max(length(m)), max(abs(d)) < 1000, uniq(e), countIf(a IS NULL) > 0 FROM ${rows(1)}`,
    ),
  ).toBe('4\t2\t1\t1\t1');
  const [first, again, other] = await Promise.all([1, 1, 2].map((seed) => ask(`SELECT * FROM ${rows(seed)} LIMIT 50`)));
  expect(again).toBe(first);
  expect(other).not.toBe(first);
});
