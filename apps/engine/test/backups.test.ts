import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { formatStatement, parseStatement } from '@mt/sql';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { startMockS3 } from './mock-s3.js';

function configFor(folder) {
  const config = join(temporaryFolder(), 'config.xml');
  writeFileSync(config, `<clickhouse><backups><allowed_path>${folder}</allowed_path></backups></clickhouse>`);
  return config;
}

const scripted = (run) => async (script) => {
  let text = '';
  for (const sql of script.split(';')) text = await run(sql);
  return text.trimEnd();
};

async function ours(folder = temporaryFolder()) {
  const db = await open(temporaryFolder(), { threads: 0, sync: false, config: configFor(folder) });
  onTestFinished(() => db.close());
  return { db, folder, ask: scripted(async (sql) => (await db.query(sql)).text()) };
}

async function theirs(folder) {
  const clickHouse = openClickHouse(temporaryFolder(), [`--config-file=${configFor(folder)}`]);
  onTestFinished(() => clickHouse.close());
  return { ask: scripted((sql) => clickHouse.text(sql)) };
}

const COLUMNS = '(n UInt32, s Array(Nullable(String)))';
const PLAIN = ['Log', 'TinyLog', 'StripeLog', 'Memory'];
const SCHEMA = `CREATE DATABASE d;
  CREATE TABLE d.t (n UInt32, s Array(Nullable(String)), PROJECTION p (SELECT n ORDER BY n)) ENGINE = MergeTree PARTITION BY n % 2 ORDER BY n;
  CREATE TABLE d.empty ${COLUMNS} ENGINE = Log;
  ${PLAIN.map((engine) => `CREATE TABLE d.${engine} ${COLUMNS} ENGINE = ${engine};`).join('')}
  CREATE MATERIALIZED VIEW d.\`a view\` ENGINE = MergeTree ORDER BY n AS SELECT * FROM d.t;
  CREATE VIEW d.above AS SELECT * FROM d.\`a view\``;
const fill = (first) =>
  ['t', ...PLAIN]
    .map((name) => `INSERT INTO d.${name} SELECT number, [toString(number), NULL] FROM numbers(${first}, 50)`)
    .join(';');
const digest = (database) =>
  `SELECT ${['t', 'empty', ...PLAIN, 'above'].map((name) => `(SELECT (count(), sum(cityHash64(n, toString(s)))) FROM ${database}.${name})`)}`;

test.each([
  ['ours', 'ClickHouse', ours, theirs],
  ['ClickHouse', 'ours', theirs, ours],
])('what %s backs up, whole and on a base, %s restores', async (_, __, writer, reader) => {
  const folder = temporaryFolder();
  const { ask: write } = await writer(folder);
  const first = await write(`${SCHEMA}; ${fill(0)}; BACKUP DATABASE d TO File('one'); ${digest('d')}`);
  await write(`${fill(50)}; BACKUP DATABASE d TO File('two') SETTINGS base_backup = File('one')`);
  const last = await write(
    `${fill(100)}; BACKUP DATABASE d TO File('three') SETTINGS base_backup = File('two'); ${digest('d')}`,
  );
  const { ask: read } = await reader(folder);
  expect(await read(`RESTORE DATABASE d AS old FROM File('one'); ${digest('old')}`)).toBe(first);
  expect(await read(`RESTORE DATABASE d FROM File('three'); ${digest('d')}`)).toBe(last);
  expect(await read('INSERT INTO old.t VALUES (7, []); SELECT count() FROM old.above')).toBe('51');
  const { ask } = await ours(folder);
  for (const [path, rows] of [
    ['three/data/d/t', '150\t11175'],
    ['one/data/d/t/0_*', '25\t600'],
  ])
    expect(await ask(`SELECT count(), sum(n) FROM mergeTreeParts('${folder}/${path}')`)).toBe(rows);
});

test('a backup on a base holds only the files that are new', async () => {
  const { ask, folder } = await ours();
  await ask(
    `${SCHEMA}; ${fill(0)}; BACKUP TABLE d.t TO File('one'); BACKUP TABLE d.t TO File('two') SETTINGS base_backup = File('one')`,
  );
  expect(readdirSync(join(folder, 'two'))).toEqual(['.backup']);
  rmSync(join(folder, 'one'), { recursive: true });
  await expect(ask(`BACKUP TABLE d.t TO File('one'); RESTORE TABLE d.t AS u FROM File('two')`)).rejects.toThrow(
    /not the base/,
  );
});

test('a backup has one moment of every table, while inserts and merges go on', async () => {
  await fc.assert(
    fc.asyncProperty(fc.nat(6), async (before) => {
      const { ask } = await ours();
      await ask(`CREATE TABLE t (n UInt8) ORDER BY n; CREATE MATERIALIZED VIEW copy ENGINE = Log AS SELECT * FROM t`);
      let backingUp = Promise.resolve('');
      for (let count = 0; count < 10; count++) {
        if (count === before) backingUp = ask("BACKUP ALL TO File('b')");
        await ask('INSERT INTO t VALUES (1); OPTIMIZE TABLE t');
      }
      await backingUp;
      const [source, copy] = (
        await ask("RESTORE DATABASE default AS r FROM File('b'); SELECT (SELECT count() FROM r.t), count() FROM r.copy")
      ).split('\t');
      expect([copy, source >= before]).toEqual([source, true]);
    }),
    { numRuns: 4 },
  );
});

test('the rows of Set, Join and File tables come back, and dictionaries and Merge tables follow their database', async () => {
  const { ask } = await ours();
  const engines = { s: 'Set', j: 'Join(ANY, LEFT, n)', f: 'File(CSV)', t: 'MergeTree ORDER BY n' };
  await ask('CREATE DATABASE d');
  for (const [name, engine] of Object.entries(engines))
    await ask(
      `CREATE TABLE d.${name} (n UInt64, v String) ENGINE = ${engine}; INSERT INTO d.${name} VALUES (1, '${name}')`,
    );
  await ask(`CREATE TABLE d.m AS d.t ENGINE = Merge(d, '^t$');
    CREATE DICTIONARY d.words (n UInt64, v String) PRIMARY KEY n SOURCE(CLICKHOUSE(DB 'd' TABLE 't')) LAYOUT(FLAT()) LIFETIME(0);
    BACKUP DATABASE d TO File('b'); DROP DATABASE d; RESTORE DATABASE d AS e FROM File('b')`);
  const values = ['j', 'f', 'm', 'words'].map((name) => `(SELECT v FROM e.${name})`);
  expect(await ask(`SELECT (1, 's') IN e.s, ${values}`)).toBe('1\tj\tf\tt\tt');
});

test('partitions, exceptions and settings choose what is restored', async () => {
  const { ask } = await ours();
  await ask(`${SCHEMA}; ${fill(0)}; BACKUP DATABASE d EXCEPT TABLES Log, empty TO File('b')`);
  expect(await ask("RESTORE TABLE d.t AS u PARTITION 1 FROM File('b') SETTINGS id = 'mine'")).toBe('mine\tRESTORED');
  await expect(ask("RESTORE TABLE d.t AS u FROM File('b')")).rejects.toThrow(/already contains some data/);
  await ask("RESTORE TABLE d.t AS u PARTITIONS ID '0' FROM File('b') SETTINGS allow_non_empty_tables = 1");
  await ask("RESTORE TABLE d.t AS bare FROM File('b') SETTINGS structure_only = true");
  expect(await ask('SELECT count(), uniqExact(n), (SELECT count() FROM bare) FROM u')).toBe('50\t50\t0');
  await expect(ask("RESTORE TABLE d.Log AS l FROM File('b')")).rejects.toThrow(/not in the backup/);
  await expect(ask("RESTORE TABLE d.Memory AS bare FROM File('b')")).rejects.toThrow(/another definition/);
});

test.each(['data/d/t/1_2_2_0/data.bin', 'data/d/TinyLog/n.bin', 'metadata/d/t.sql', '.backup'])(
  'damage to %s restores nothing',
  async (path) => {
    const { ask, folder } = await ours();
    await ask(`${SCHEMA}; ${fill(0)}; BACKUP DATABASE d TO File('b')`);
    const bytes = readFileSync(join(folder, 'b', path));
    bytes[bytes.length - 2] ^= 1;
    writeFileSync(join(folder, 'b', path), bytes);
    await expect(ask("RESTORE DATABASE d AS e FROM File('b')")).rejects.toThrow(/damaged/);
    expect(await ask('EXISTS DATABASE e')).toBe('0');
  },
);

test.each([
  ["BACKUP TABLE d.t TO File('b'); BACKUP TABLE d.t TO File('b')", /already exists/],
  ["BACKUP TABLE d.t TO File('../outside')", /outside|not inside|cannot be reached/i],
  ["BACKUP TABLE d.t TO File('b.zip')", /archive/],
  ["BACKUP TABLE d.t TO Disk('default', 'b')", /allowed_disk/],
  ["BACKUP TABLE d.t TO File('b') SETTINGS password = 'x'", /password/],
  ["BACKUP TABLE d.Log PARTITION 1 TO File('b')", /PARTITIONS/],
  ["SYSTEM STOP MERGES; ALTER TABLE d.t UPDATE s = [] WHERE 1; BACKUP TABLE d.t TO File('b')", /mutations are done/],
  ["RESTORE ALL FROM File('none')", /not found/],
])('%s is refused', async (script, message) => {
  const { ask, folder } = await ours();
  await expect(ask(`${SCHEMA}; ${fill(0)}; ${script}`)).rejects.toThrow(message);
  expect(existsSync(join(folder, '../outside'))).toBe(false);
});

test('a user needs every privilege, as a backup holds what row policies would hide', async () => {
  const { db, ask } = await ours();
  await ask(`${SCHEMA}; CREATE USER ann; GRANT SELECT ON *.* TO ann`);
  await expect((await db.login({ user: 'ann' })).query("BACKUP TABLE d.t TO File('b')")).rejects.toThrow(/privileges/);
});

test('S3 holds a backup and its base, and neither a backup nor the log has the keys', async () => {
  const { origin } = await startMockS3();
  const { ask } = await ours();
  const at = (name) => `S3('${origin}/bucket/${name}', 'identity', 'sesame')`;
  await ask(`${SCHEMA}; ${fill(0)}; BACKUP DATABASE d TO ${at('one')}; ${fill(50)}`);
  const rows = await ask(`BACKUP DATABASE d TO ${at('two')} SETTINGS base_backup = ${at('one')}; ${digest('d')}`);
  expect(await ask(`RESTORE DATABASE d AS e FROM ${at('two')}; ${digest('e')}`)).toBe(rows);
  expect(await ask('SELECT query FROM system.query_log')).not.toContain('sesame');
  expect(await ask(`SELECT * FROM s3('${origin}/bucket/two/.backup', 'identity', 'sesame', RawBLOB)`)).toMatch(
    /^(?!.*sesame).*base_backup/s,
  );
});

test('the statements are formatted as they are written', () => {
  const sql =
    "BACKUP TABLE a.b AS c PARTITIONS 1, ID '2', DATABASE d AS e EXCEPT TABLES x, y, ALL EXCEPT DATABASES z TO File('f') SETTINGS id = 'i'";
  expect(formatStatement(parseStatement(sql))).toBe(sql);
});
