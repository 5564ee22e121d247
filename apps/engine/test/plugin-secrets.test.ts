import { temporaryFolder } from '@mt/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { open } from '../dist/index.js';
import { serve } from '../dist/server.js';
import { samplePlugin, shelfScheme } from './fixtures/sample-plugin.js';

const answer = async (db, sql) => (await (await db.query(sql, { format: 'TSVRaw' })).text()).trim();

async function opened(path, options = { plugins: [samplePlugin()] }) {
  const db = await open(path, { threads: 0, sync: false, ...options });
  onTestFinished(() => db.close());
  return db;
}

const SECRET = /sesame|987654/;
const VAULT = "Vault('public', 'sesame') SETTINGS region = 'south', phrase = 'sesame', pin = 987654";

/** All that a session can learn of the definitions. */
async function everythingShown(db) {
  const names = (await answer(db, 'SHOW TABLES')).split('\n');
  const texts = [];
  for (const table of (await answer(db, 'SHOW TABLES FROM system')).split('\n'))
    if (!/^(numbers|zeros|functions|settings)/.test(table))
      texts.push(await answer(db, `SELECT * FROM system.${table}`));
  for (const name of names) {
    texts.push(await answer(db, `SHOW CREATE TABLE \`${name}\``));
    for (const sql of [
      'DESCRIBE #',
      'EXPLAIN SELECT * FROM #',
      'SELECT nothing FROM #',
      'OPTIMIZE TABLE #',
      'ALTER TABLE # DROP COLUMN x',
    ])
      texts.push(await answer(db, sql.replace('#', `\`${name}\``)).catch(({ message }) => message));
  }
  return texts.join('\n');
}

describe('secrets', () => {
  test.each([
    `CREATE TABLE t ENGINE = ${VAULT}`,
    `CREATE TABLE t (engine String COMMENT 'ENGINE = MergeTree SETTINGS', n UInt32) ENGINE ${VAULT} COMMENT 'a comment'`,
    `CREATE TABLE engine ENGINE = ${VAULT}`,
    "CREATE TABLE t ENGINE = Vault(concat('a', ','), concat('ses)', 'sesame'))",
    `CREATE MATERIALIZED VIEW t ENGINE = ${VAULT} AS SELECT n FROM base`,
    "CREATE VIEW t AS SELECT * FROM vault('1', 'sesame')",
    "CREATE VIEW t AS SELECT a.n FROM base AS a, vault('1', 'sesame') AS b",
    "CREATE VIEW t AS SELECT n FROM base JOIN vault('1', 'sesame') AS b USING n WHERE n IN (SELECT n FROM vault('1', 'sesame'))",
    "CREATE TABLE t AS vault('1', 'sesame')",
    "CREATE TABLE t (n UInt32) ORDER BY n SETTINGS disk = disk(type = attic, place = 'PLACE', api_token = 'sesame')",
  ])('are shown nowhere, with the plug-in or without: %s', async (sql) => {
    const path = temporaryFolder();
    const db = await opened(path);
    await db.query('CREATE TABLE base (n UInt32) ENGINE = Null');
    await db.query(sql.replace('PLACE', temporaryFolder()));
    const shown = await everythingShown(db);
    expect(shown).toContain("'[HIDDEN]'");
    expect(shown.split('\n').filter((line) => SECRET.test(line))).toEqual([]);
    await db.close();
    expect((await everythingShown(await opened(path, {}))).split('\n').filter((line) => SECRET.test(line))).toEqual([]);
  });

  test('are all that is hidden', async () => {
    const db = await opened();
    await db.query(`CREATE TABLE t ENGINE = ${VAULT}`);
    expect(await answer(db, "SELECT engine_full FROM system.tables WHERE name = 't'")).toBe(
      "Vault('public', '[HIDDEN]') SETTINGS region = 'south', phrase = '[HIDDEN]', pin = '[HIDDEN]'",
    );
    for (const definition of [
      "TABLE a (engine String) ORDER BY engine SETTINGS storage_policy = 'default'",
      "VIEW b AS SELECT name FROM system.tables WHERE engine IN ('Log', 'Set') OR engine = lower('X')",
      "MATERIALIZED VIEW c ENGINE = Memory SETTINGS compress = 1 AS SELECT engine AS key FROM a WHERE key = 'x'",
      "VIEW d AS SELECT x, y FROM a ARRAY JOIN splitByChar(',', engine) AS x, splitByChar(';', engine) AS y",
      'VIEW e AS SELECT {word:String} AS w',
      "VIEW f AS SELECT * FROM e(word = 'plain')",
    ]) {
      await db.query(`CREATE ${definition}`);
      expect(await answer(db, `SHOW CREATE TABLE ${/ ([a-f]) /.exec(definition)[1]}`)).not.toContain('HIDDEN');
    }
  });

  test('of an engine that declares none are all its strings', async () => {
    const engines = [
      { name: 'Shy', open: () => ({ read: () => [] }) },
      { name: 'Frank', secretArguments: [], open: () => ({ read: () => [] }) },
    ];
    const db = await opened(undefined, { engines });
    for (const { name } of engines) await db.query(`CREATE TABLE ${name} (k UInt8) ENGINE = ${name}('a', 1)`);
    expect(await answer(db, "SELECT engine_full FROM system.tables WHERE database = 'default' ORDER BY name")).toBe(
      "Frank('a', 1)\nShy('[HIDDEN]', 1)",
    );
  });

  test.each([
    "SELECT n FROM vault('1', /* ) */ $x$sesame$x$)",
    "SELECT n FROM `VAULT`('1', 'it''s \\' sesame')",
    `SELECT n, '${'x'.repeat(9960)}' FROM vault('1', 'sesame ${'sesame '.repeat(9)}')`,
    'CREATE TABLE t ENGINE = Vault(1, $$sesame$$) SETTINGS `phrase`=$$sesame$$, pin=987654 AS SELECT toUInt32(1) AS n FROM one',
  ])('are not in system.processes or KILL QUERY: %#', async (sql) => {
    let arrive = () => {};
    let release = () => {};
    const arrived = new Promise((resolve) => (arrive = resolve));
    const released = new Promise((resolve) => (release = resolve));
    const plugin = samplePlugin();
    const waiting = (name, secretArguments) => ({
      name,
      secretArguments,
      async source() {
        arrive();
        await released;
        throw new Error('released');
      },
    });
    const db = await opened(undefined, {
      plugins: [{ ...plugin, tableFunctions: [waiting('vault', [1]), waiting('wait', [])] }],
    });
    const running = db.query(sql.replace('FROM one', 'FROM wait()'), { queryId: 'q' }).catch(() => {});
    await arrived;
    const shown = [
      await answer(db, "SELECT * FROM system.processes WHERE query_id = 'q'"),
      await answer(db, "KILL QUERY WHERE query_id = 'q'"),
    ];
    release();
    await running;
    for (const text of shown) {
      expect(text).toContain("'[HID");
      expect(text).not.toMatch(SECRET);
    }
  });

  test.each([
    `CREATE TABLE t ENGINE = ${VAULT}, other = 1`,
    "CREATE TABLE t ENGINE = Vault('a', 'sesame', 'sesame')",
    "CREATE TABLE t ENGINE = Vault('a', 'sesame') ORDER BY n",
    "CREATE TABLE t ENGINE = Vault('a', 'sesame') SETTINGS pin = 'sesame'",
    "CREATE TABLE t (n Nonsense) ENGINE = Vault('a', 'sesame')",
    "CREATE TABLE t (n UInt8) ENGINE = Valt('a', 'sesame')",
    "SELECT nothing FROM vault('1', 'sesame')",
    "SELECT * FROM vault(1, 'sesame')",
  ])('are not in the error of %s', async (sql) => {
    const error = await (await opened()).query(sql).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(Error);
    expect(error.message).not.toMatch(SECRET);
  });
});

describe("the hosts of a plug-in's scheme", () => {
  const statements = (host) => [
    `SELECT * FROM file('shelf://${host}/a.csv', CSV, 'n UInt8')`,
    `SELECT * FROM url('SHELF://${host}/a.csv', CSV, 'n UInt8')`,
    `SELECT * FROM 'shelf://${host}/a.csv'`,
    `SELECT * FROM url('shelf://{listed,${host}}/a.csv', CSV, 'n UInt8')`,
    `SELECT * FROM url('shelf://listed@${host}/a.csv', CSV, 'n UInt8')`,
    `INSERT INTO t FROM INFILE 'shelf://${host}/a.csv'`,
    `INSERT INTO FUNCTION file('shelf://${host}/b.csv') SELECT 1`,
    `SELECT 1 INTO OUTFILE 'shelf://${host}/c.csv'`,
    `CREATE OR REPLACE TABLE u (n UInt8) ENGINE = URL('shelf://${host}/a.csv', CSV)`,
    `CREATE OR REPLACE TABLE f (n UInt8) ENGINE = File(CSV, 'shelf://${host}/a.csv')`,
  ];

  async function withShelf(config) {
    const asked = [];
    const shelf = { has: (url) => url.endsWith('/a.csv'), get: () => Buffer.from('1\n'), set() {} };
    const db = await opened(undefined, {
      config,
      plugins: [{ name: 'shelf', fileSchemes: [shelfScheme(shelf, asked)] }],
    });
    await db.query('CREATE TABLE t (n UInt8) ENGINE = Memory');
    return { db, asked };
  }

  test('are closed to a confined session, even through a table that another made', async () => {
    const { db, asked } = await withShelf();
    await db.query("CREATE TABLE made (n UInt8) ENGINE = URL('shelf://other/a.csv', CSV)");
    await db.query("CREATE VIEW seen AS SELECT * FROM file('shelf://other/a.csv', CSV, 'n UInt8')");
    asked.length = 0;
    for (const userFiles of [temporaryFolder(), null]) {
      for (const sql of [
        ...statements('other'),
        'SELECT * FROM made',
        'INSERT INTO made VALUES (1)',
        'SELECT * FROM seen',
      ])
        await expect(answer(db.session({ userFiles }), sql), sql).rejects.toThrow(/remote_url_allow_hosts/);
    }
    const server = await serve(db, { port: 0 });
    onTestFinished(() => server.close());
    const response = await fetch(server.url, { method: 'POST', body: statements('other')[0] });
    expect(await response.text()).toContain('remote_url_allow_hosts');
    expect(asked).toEqual([]);
  });

  test('are those that the configuration lists, for any session', async () => {
    const { db, asked } = await withShelf({ remote_url_allow_hosts: { host: 'listed' } });
    for (const session of [db, db.session({ userFiles: temporaryFolder() })]) {
      for (const sql of statements('other'))
        await expect(answer(session, sql), sql).rejects.toThrow(/remote_url_allow_hosts/);
      expect(asked).toEqual([]);
      for (const sql of statements('listed')) await answer(session, sql);
      expect(asked.splice(0).length).toBeGreaterThanOrEqual(8);
    }
  });
});
