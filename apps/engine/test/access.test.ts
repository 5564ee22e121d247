import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { formatStatement, parseStatement } from '@mt/sql';
import { temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

const asker = (session) => async (sql, options?) => (await (await session.query(sql, options)).text()).trimEnd();

async function run(session, script) {
  for (const sql of script.split(';').filter((each) => each.trim())) await session.query(sql);
}

const DATA = `
  CREATE DATABASE hr; CREATE DATABASE own;
  CREATE TABLE hr.pay (id UInt8, team String, salary UInt32, twice ALIAS salary * 2, j JSON) ORDER BY id;
  INSERT INTO hr.pay VALUES (1, 'ann', 1111, '{"s":1111}'), (2, 'bob', 2222, '{"s":2222}');
  CREATE TABLE hr.joined (id UInt8, salary UInt32) ENGINE = Join(ANY, LEFT, id); INSERT INTO hr.joined VALUES (2, 2222);
  CREATE DICTIONARY hr.lookup (id UInt64, salary UInt32) PRIMARY KEY id SOURCE(CLICKHOUSE(DB 'hr' TABLE 'pay')) LAYOUT(FLAT()) LIFETIME(0);
  CREATE VIEW own.plain AS SELECT * FROM hr.pay;
  CREATE VIEW own.given AS SELECT * FROM hr.pay WHERE id = {id:UInt8};
  CREATE TABLE own.mine (id UInt8, n UInt32) ORDER BY id; INSERT INTO own.mine VALUES (2, 0);
  CREATE USER ann; GRANT ALL ON own.* TO ann; GRANT CREATE FUNCTION, DROP FUNCTION ON *.* TO ann`;

async function withAnn(script = '', options = {}) {
  const db = await open(undefined, { singleNode: true, ...options });
  await run(db, `${DATA};${script}`);
  return { db, owner: asker(db), ann: asker(await db.login({ user: 'ann' })), [Symbol.asyncDispose]: () => db.close() };
}

/** Each is a way to Bob's salary. */
const DETOURS = [
  'SELECT salary FROM hr.pay',
  'SELECT * FROM hr.pay',
  'SELECT p.* FROM hr.pay AS p',
  "SELECT COLUMNS('sal') APPLY max FROM hr.pay",
  'SELECT twice / 2 FROM hr.pay',
  'SELECT j.s FROM hr.pay',
  'SELECT max(salary) FROM hr.pay',
  'SELECT 2222 FROM hr.pay WHERE salary = 2222',
  'SELECT n FROM (SELECT 2222 AS n, 2222 AS salary) AS a JOIN hr.pay USING salary',
  'SELECT n FROM (SELECT 2222 AS n) WHERE n IN (SELECT salary FROM hr.pay)',
  'SELECT (SELECT max(salary) FROM hr.pay WHERE id = m.id) FROM own.mine AS m',
  "SELECT id FROM hr.pay WHERE toUInt32(toString(salary) || if(id = 2, '!', '')) > 0",
  'SELECT salary FROM own.plain',
  'SELECT salary FROM own.given(id = 2)',
  "SELECT salary FROM merge('hr', 'pay')",
  'SELECT salary FROM view(SELECT * FROM hr.pay)',
  'SELECT salary FROM cluster(c, hr.pay)',
  "SELECT * FROM mergeTreeIndex('hr', 'pay')",
  "SELECT dictGet('hr.lookup', 'salary', 2)",
  "SELECT * FROM dictionary('hr.lookup')",
  "SELECT joinGet('hr.joined', 'salary', 2)",
  "CREATE TABLE own.t (id UInt64, salary UInt32) ENGINE = Dictionary('hr.lookup'); SELECT * FROM own.t",
  "CREATE TABLE own.t (salary UInt32) ENGINE = Merge(hr, 'pay'); SELECT * FROM own.t",
  'CREATE TABLE own.t (salary UInt32) ENGINE = Buffer(hr, pay, 1, 1, 1, 1, 1, 1, 1); SELECT * FROM own.t',
  'CREATE TABLE own.t (salary UInt32) ENGINE = Distributed(c, hr, pay); SELECT * FROM own.t',
  'CREATE TABLE own.t ORDER BY id AS SELECT id, salary FROM hr.pay; SELECT * FROM own.t',
  'CREATE TABLE own.t CLONE AS hr.pay; SELECT * FROM own.t',
  'CREATE TABLE own.t AS hr.pay; ALTER TABLE own.t ATTACH PARTITION tuple() FROM hr.pay; SELECT * FROM own.t',
  'CREATE VIEW own.v SQL SECURITY DEFINER AS SELECT salary FROM hr.pay; SELECT * FROM own.v',
  'CREATE VIEW own.v DEFINER = default AS SELECT 1; CREATE OR REPLACE VIEW own.v DEFINER = default AS SELECT salary FROM hr.pay; SELECT * FROM own.v',
  'CREATE VIEW own.v SQL SECURITY NONE AS SELECT salary FROM hr.pay WHERE id = {id:UInt8}; SELECT * FROM own.v(id = 2)',
  'CREATE MATERIALIZED VIEW own.v TO hr.pay AS SELECT id, n AS salary FROM own.mine; SELECT * FROM own.v',
  'CREATE MATERIALIZED VIEW own.v ORDER BY tuple() AS SELECT (SELECT max(salary) FROM hr.pay) AS s FROM own.mine; INSERT INTO own.mine VALUES (1, 1); SELECT * FROM own.v',
  'ALTER TABLE own.mine UPDATE n = (SELECT max(salary) FROM hr.pay) WHERE 1; SELECT * FROM own.mine',
  "UPDATE own.mine SET n = dictGet('hr.lookup', 'salary', id) WHERE 1; SELECT * FROM own.mine",
  'ALTER TABLE own.mine UPDATE n = 2222 WHERE 2222 IN (SELECT salary FROM own.plain); SELECT * FROM own.mine',
  'CREATE OR REPLACE FUNCTION f AS () -> (SELECT max(salary) FROM hr.pay); UPDATE own.mine SET n = f() WHERE 1; SELECT * FROM own.mine',
  "ALTER TABLE own.mine ADD COLUMN s UInt32 ALIAS joinGet('hr.joined', 'salary', id); SELECT s FROM own.mine",
  "CREATE TABLE own.t (id UInt8, s DEFAULT dictGet('hr.lookup', 'salary', id)) ORDER BY id; INSERT INTO own.t (id) VALUES (2); SELECT * FROM own.t",
  "CREATE DICTIONARY own.d (id UInt64, salary UInt32) PRIMARY KEY id SOURCE(CLICKHOUSE(DB 'hr' TABLE 'pay')) LAYOUT(FLAT()) LIFETIME(0); SELECT * FROM own.d",
  "CREATE DICTIONARY own.d (id UInt64, salary UInt32) PRIMARY KEY id SOURCE(CLICKHOUSE(QUERY 'SELECT id, salary FROM own.plain')) LAYOUT(FLAT()) LIFETIME(0); SELECT * FROM own.d",
  "CREATE DICTIONARY own.d (id UInt64, s UInt32 EXPRESSION (SELECT max(salary) FROM hr.pay)) PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE 'mine')) LAYOUT(FLAT()) LIFETIME(0); SELECT * FROM own.d",
  'RENAME TABLE hr.pay TO own.t; SELECT * FROM own.t',
  'EXCHANGE TABLES own.mine AND hr.pay; SELECT * FROM own.mine',
  'SELECT query FROM system.query_log',
];

async function outcomeOf(ask, script) {
  try {
    let last = '';
    for (const sql of script.split(';')) last = await ask(sql);
    return last;
  } catch (error) {
    return `${error.name}: ${error.message}`;
  }
}

describe.each([
  ['no grant', ''],
  ['a grant of other columns', 'GRANT SELECT(id, team) ON hr.pay TO ann'],
  ['a revoke of the column', 'GRANT SELECT ON hr.pay TO ann; REVOKE SELECT(salary, twice, j) ON hr.pay FROM ann'],
  [
    'a row policy',
    'GRANT SELECT, DROP TABLE ON hr.pay TO ann; CREATE ROW POLICY p ON hr.pay USING team = currentUser() TO ALL',
  ],
])('under %s', (_, script) => {
  test('no view, dictionary, function, engine or mutation goes round it', async () => {
    for (const detour of DETOURS) {
      await using users = await withAnn(script);
      const outcome = await outcomeOf(users.ann, detour);
      expect.soft(outcome, detour).not.toContain('2222');
      if (/^[A-Z_]+:/.test(outcome))
        expect.soft(outcome, detour).toMatch(/^(ACCESS_DENIED|CANNOT_EXTRACT_TABLE_STRUCTURE)/);
    }
  });
});

test('each of those ways does lead there for a user who may do anything', async () => {
  for (const detour of DETOURS.filter((each) => !each.includes('mergeTreeIndex'))) {
    await using users = await withAnn('GRANT ALL ON *.* TO ann');
    expect.soft(await outcomeOf(users.ann, detour), detour).toContain('2222');
  }
});

test('what was granted works, and nothing else does', async () => {
  await using users = await withAnn('GRANT SELECT(id, team), INSERT(id) ON hr.pay TO ann');
  const { ann, db } = users;
  expect(await ann('SELECT * EXCEPT (salary, j), count() OVER () FROM hr.pay WHERE id = 2')).toBe('2\tbob\t1');
  expect(await ann("SELECT count() FROM merge('hr', 'pay')")).toBe('2');
  await ann('INSERT INTO hr.pay (id) VALUES (3)');
  await expect(ann('SELECT salary FROM hr.pay')).rejects.toThrow(
    "ann: Not enough privileges. To execute this query, it's necessary to have the grant SELECT(salary) ON hr.pay",
  );
  for (const sql of [
    "INSERT INTO hr.pay (id, team) VALUES (4, 'x')",
    'SELECT * FROM hr.absent',
    'DESCRIBE hr.joined',
    'SHOW CREATE TABLE hr.pay',
    'EXISTS hr.joined',
    'TRUNCATE hr.pay',
    'DROP VIEW hr.pay',
    'DROP DATABASE hr',
    'OPTIMIZE TABLE hr.pay',
    'DELETE FROM hr.pay WHERE 1',
    'ALTER TABLE hr.pay DROP PARTITION tuple()',
    'CREATE TABLE hr.t (n UInt8)',
    'SYSTEM STOP MERGES',
    'CREATE USER eve',
    'GRANT SELECT(id) ON hr.pay TO ann',
    'SHOW USERS',
    'SELECT * FROM system.parts',
    "SELECT * FROM file('a.csv')",
    "SELECT * FROM 'a.csv'",
    "SELECT 1 INTO OUTFILE 'a.csv'",
    "INSERT INTO own.mine FROM INFILE 'a.csv'",
    "INSERT INTO FUNCTION file('a.csv') SELECT 1",
    'CREATE TABLE own.t (n UInt8) ENGINE = File(CSV)',
    "CREATE TABLE own.t (n UInt8) ENGINE = Buffer(concat('h', 'r'), joined, 1, 1, 1, 1, 1, 1, 1)",
  ])
    await expect(ann(sql), sql).rejects.toMatchObject({ code: 497 });
  await expect((await db.login({ user: 'ann' })).insert('hr.pay', [{ id: 5 }])).rejects.toMatchObject({ code: 497 });
  expect(await ann('SHOW TABLES FROM hr')).toBe('pay');
  expect(await ann("SELECT column_name FROM information_schema.columns WHERE table_schema = 'hr'")).toBe('id\nteam');
  expect(await ann('SELECT count() FROM system.dictionaries')).toBe('0');
});

test('a view lends its definer’s rights, for as long as the definer has them', async () => {
  await using users =
    await withAnn(`CREATE USER boss; GRANT SELECT ON hr.pay TO boss; GRANT SELECT, INSERT ON own.mine TO boss;
    CREATE VIEW own.total DEFINER = boss AS SELECT sum(salary) FROM hr.pay;
    CREATE TABLE own.asked (id UInt8) ENGINE = Null; GRANT SELECT ON own.asked TO boss;
    CREATE MATERIALIZED VIEW own.fed TO own.mine DEFINER = boss AS SELECT id, salary AS n FROM own.asked JOIN hr.pay USING id`);
  const { ann, owner } = users;
  expect(await ann('SELECT * FROM own.total')).toBe('3333');
  await ann('INSERT INTO own.asked VALUES (1)');
  expect(await ann('SELECT max(n) FROM own.fed')).toBe('1111');
  await expect(owner('DROP USER boss')).rejects.toMatchObject({ name: 'HAVE_DEPENDENT_OBJECTS' });
  await owner('CREATE ROW POLICY p ON hr.* USING id = 1 TO boss');
  expect(await ann('SELECT * FROM own.total')).toBe('1111');
  await owner('REVOKE SELECT ON hr.* FROM boss');
  for (const sql of ['SELECT * FROM own.total', 'INSERT INTO own.asked VALUES (2)'])
    await expect(ann(sql)).rejects.toThrow('boss: Not enough privileges');
});

test('permissive policies add rows, restrictive ones take them, and a kept plan follows both', async () => {
  await using users = await withAnn('GRANT SELECT ON hr.* TO ann; CREATE ROLE r; GRANT r TO ann');
  const { ann, owner } = users;
  for (const [change, ids] of [
    ['SELECT 1', '[1,2]'],
    ['SELECT 1', '[1,2]'],
    ['CREATE ROW POLICY a ON hr.pay USING id = 1 TO ann', '[1]'],
    ['CREATE ROW POLICY b ON hr.pay USING id IN (SELECT id FROM own.mine) TO r', '[1,2]'],
    ['CREATE ROW POLICY c ON hr.* AS RESTRICTIVE USING id > 1 TO ALL', '[2]'],
    ['ALTER ROW POLICY c ON hr.* TO ALL EXCEPT r', '[1,2]'],
    ['DROP ROLE r', '[]'],
  ]) {
    await owner(change);
    expect(await ann('SELECT arraySort(groupArray(id)) FROM hr.pay'), change).toBe(ids);
    expect(await ann('SELECT count() FROM hr.pay'), change).toBe(String(JSON.parse(ids).length));
  }
});

test('roles nest, can be chosen, and nobody passes on more than they may', async () => {
  await using users = await withAnn(`CREATE ROLE reader, lead; GRANT SELECT ON hr.* TO reader WITH GRANT OPTION;
    GRANT reader TO lead; GRANT lead TO ann; CREATE USER bob; SET DEFAULT ROLE NONE TO ann`);
  const { ann, owner } = users;
  await expect(ann('SELECT count() FROM hr.pay')).rejects.toMatchObject({ code: 497 });
  expect(await ann('SELECT count(), currentRoles(), enabledRoles() FROM hr.pay', { roles: ['lead'] })).toBe(
    "2\t['lead']\t['lead','reader']",
  );
  await expect(ann('SET ROLE reader')).rejects.toMatchObject({ code: 512 });
  await ann('SET ROLE lead');
  await ann('GRANT SELECT(id, team) ON hr.pay TO bob');
  for (const sql of [
    'GRANT SELECT ON *.* TO bob',
    'GRANT INSERT ON own.* TO bob',
    'GRANT lead TO bob',
    'GRANT SELECT ON hr.pay TO ann WITH REPLACE OPTION',
  ])
    await expect(ann(sql), sql).rejects.toMatchObject({ code: 497 });
  expect(await owner('SHOW GRANTS FOR bob, lead, reader')).toBe(
    'GRANT SELECT(id, team) ON hr.pay TO bob\nGRANT reader TO lead\nGRANT SELECT ON hr.* TO reader WITH GRANT OPTION',
  );
  await run(users.db, 'DROP ROLE lead; CREATE ROLE lead; GRANT ALL ON *.* TO lead');
  expect(await ann('CHECK GRANT SELECT ON hr.pay')).toBe('0');
  await run(users.db, 'DROP USER ann; CREATE USER ann');
  await expect(ann('SELECT 1')).rejects.toThrow('dropped');
});

test('after any grants and revokes, a privilege is held just if the last that covers it was a grant', async () => {
  const PRIVILEGES = {
    ALL: ['SELECT', 'INSERT', 'ALTER UPDATE'],
    ALTER: ['ALTER UPDATE'],
    SELECT: ['SELECT'],
    INSERT: ['INSERT'],
  };
  const PLACES = ['d.t.x', 'd.t.y', 'd.u.x', 'de.t.x', 'e.t.x'];
  const TARGETS = {
    ' ON *.*': '',
    ' ON d*.*': 'd',
    ' ON d.*': 'd.',
    ' ON d.t': 'd.t.',
    '(x) ON d.t': 'd.t.x',
    ' ON d.u*': 'd.u',
  };
  const step = fc.tuple(
    fc.boolean(),
    fc.constantFrom(...Object.keys(PRIVILEGES)),
    fc.constantFrom(...Object.keys(TARGETS)),
  );
  await using db = await open();
  const property = fc.asyncProperty(fc.array(step, { maxLength: 8 }), async (steps) => {
    await db.query('CREATE USER OR REPLACE u');
    for (const [grants, privilege, target] of steps)
      await db.query(`${grants ? 'GRANT' : 'REVOKE'} ${privilege}${target} ${grants ? 'TO' : 'FROM'} u`);
    // What SHOW GRANTS says must make the same user again.
    const shown = await asker(db)('SHOW GRANTS FOR u');
    await run(db, `CREATE USER OR REPLACE u;${shown.replaceAll('\n', ';')}`);
    const ask = asker(await db.login({ user: 'u' }));
    for (const leaf of PRIVILEGES.ALL) {
      for (const place of PLACES) {
        const [isHeld = false] =
          steps.findLast(
            ([, privilege, target]) => PRIVILEGES[privilege].includes(leaf) && place.startsWith(TARGETS[target]),
          ) ?? [];
        expect(await ask(`CHECK GRANT ${leaf}(${place.at(-1)}) ON ${place.slice(0, -2)}`), `${leaf} ${place}`).toBe(
          String(Number(isHeld)),
        );
      }
    }
  });
  await fc.assert(property);
});

test('a profile gives settings, and its bounds hold wherever a setting can be changed', async () => {
  await using users =
    await withAnn(`CREATE SETTINGS PROFILE careful SETTINGS max_result_rows = 3 MAX 5, join_use_nulls = 1 CONST TO ann;
    CREATE SETTINGS PROFILE loose SETTINGS max_result_rows = 9; CREATE SETTINGS PROFILE tight SETTINGS max_result_rows = 1`);
  const { ann, owner } = users;
  await expect(ann('SELECT * FROM numbers(4)')).rejects.toThrow('max_result_rows');
  expect(await ann("SELECT getSetting('max_result_rows')", { settings: { profile: 'tight' } })).toBe('1');
  expect(
    await ann(
      "SELECT value, max, readonly FROM system.settings WHERE name IN ('join_use_nulls', 'max_result_rows') ORDER BY name",
    ),
  ).toBe('1\t\\N\t1\n3\t5\t0');
  for (const sql of [
    'SET max_result_rows = 6',
    'SET max_result_rows = 0',
    "SET profile = 'loose'",
    'SELECT * FROM (SELECT 1 SETTINGS join_use_nulls = 0)',
    'SET join_use_nulls = DEFAULT',
  ])
    await expect(ann(sql), sql).rejects.toMatchObject({ code: 452 });
  await expect(ann('SELECT 1', { settings: { max_result_rows: 6 } })).rejects.toMatchObject({ code: 452 });
  await owner('ALTER USER ann SETTINGS readonly = 1');
  for (const sql of ['INSERT INTO own.mine VALUES (1, 1)', 'SELECT 1 SETTINGS max_threads = 1', 'SET readonly = 0'])
    await expect(ann(sql), sql).rejects.toMatchObject({ code: 164 });
  await expect(ann('DROP TABLE own.mine', { settings: { readonly: 0 } })).rejects.toMatchObject({ code: 164 });
});

test('a password is checked, lasts, and is never stored or shown', async () => {
  const directory = temporaryFolder();
  {
    await using db = await open(directory);
    const ask = asker(db);
    await ask(
      "CREATE USER ann IDENTIFIED WITH plaintext_password BY 'open sesame' HOST IP '10.1.0.0/16', LOCAL DEFAULT DATABASE system",
    );
    await run(db, "CREATE USER bare; CREATE USER old VALID UNTIL '2001-01-01'");
    const typo = await outcomeOf(
      ask,
      "CREATE USER eve IDENTIFED BY 'open sesame, and a tail that is longer than any excerpt'",
    );
    const shown = [
      typo,
      await ask('SHOW CREATE USER ann'),
      await ask('SELECT * FROM system.query_log'),
      await ask('SELECT * FROM system.users'),
    ];
    expect(shown[1]).toBe(
      "CREATE USER ann IDENTIFIED WITH plaintext_password HOST IP \\'10.1.0.0/16\\', LOCAL DEFAULT DATABASE system",
    );
    expect([...shown, readFileSync(join(directory, 'mergetree-access.json'), 'utf8')].join()).not.toContain('sesame');
  }
  await using db = await open(directory, { readonly: true });
  const password = 'open sesame';
  for (const address of [undefined, '10.1.2.3', '::ffff:10.1.2.3'])
    expect(
      await asker(await db.login({ user: 'ann', password, address }))('SELECT currentUser(), currentDatabase()'),
    ).toBe('ann\tsystem');
  for (const credentials of [
    { user: 'ann' },
    { user: 'ann', password, address: '10.2.0.1' },
    { user: 'bare', address: '10.1.2.3' },
    { user: 'old' },
    { user: 'default' },
  ])
    await expect(db.login(credentials)).rejects.toMatchObject({ code: 516 });
  const path = join(directory, 'mergetree-access.json');
  writeFileSync(path, readFileSync(path, 'utf8').replace('/16', '/6'));
  await expect(db.login({ user: 'bare' })).rejects.toThrow('checksum');
});

test('users.xml and its users.d define users whom SQL cannot change', async () => {
  const folder = temporaryFolder();
  const write = (name, xml) => writeFileSync(join(folder, name), `<clickhouse>${xml}</clickhouse>`);
  mkdirSync(join(folder, 'users.d'));
  write('config.xml', '<users_config>users.xml</users_config>');
  write(
    'users.xml',
    `<profiles><viewer><readonly>1</readonly></viewer></profiles><users><default><password/></default>
     <ann><password>pw</password><profile>viewer</profile><grants><query>GRANT SELECT ON default.*</query></grants>
       <databases><default><t><filter>n &gt; 1</filter></t></default></databases></ann></users>`,
  );
  const hash = '30c952fab122c3f9759f02a6d95c3758b246b4fee239957b2d4fee46e26170c4';
  write(
    'users.d/password.xml',
    `<users><default><password remove="1"/><password_sha256_hex>${hash}</password_sha256_hex></default></users>`,
  );
  await using db = await open(undefined, { config: join(folder, 'config.xml') });
  await expect(db.login({ user: 'default' })).rejects.toMatchObject({ code: 516 });
  const [admin, ann] = await Promise.all(
    ['default', 'ann'].map(async (user) => asker(await db.login({ user, password: 'pw' }))),
  );
  await admin('CREATE TABLE t ORDER BY n AS SELECT number AS n FROM numbers(3)');
  expect(await ann('SELECT * FROM t')).toBe('2');
  await expect(ann('DROP TABLE t')).rejects.toMatchObject({ code: 497 });
  await expect(ann('SET max_threads = 1')).rejects.toMatchObject({ code: 164 });
  await expect(admin('CREATE USER eve')).rejects.toMatchObject({ code: 497 });
  await expect(db.query('GRANT INSERT ON t TO ann')).rejects.toMatchObject({ code: 495 });
  await using limited = await open(undefined, {
    config: { users: { u: { password: '', quota: 'q' } }, quotas: { q: { interval: { queries: 9 } } } },
  });
  await expect(limited.users()).rejects.toThrow("users.u: The quota's limit queries is not supported");
});

test('a user sees and stops only their own statements', async () => {
  await using users = await withAnn();
  const { ann, db, owner } = users;
  const endless = await db.query('SELECT * FROM system.numbers', { queryId: 'endless' });
  expect(await ann('SELECT user FROM system.processes')).toBe('ann');
  await owner('GRANT SELECT ON system.processes TO ann');
  await expect(ann("KILL QUERY WHERE query_id = 'endless'")).rejects.toMatchObject({ code: 497 });
  await endless.close();
});

test.each([
  "CREATE USER OR REPLACE a, `b c` ON CLUSTER c IDENTIFIED WITH sha256_hash BY 'ab' SALT 's', bcrypt_password BY 'x' VALID UNTIL '2030-01-01' HOST IP '::1', LOCAL DEFAULT ROLE ALL EXCEPT r DEFAULT DATABASE NONE GRANTEES ANY SETTINGS PROFILE p, x = -1 MIN 0 MAX 2 CONST",
  "ALTER USER IF EXISTS a RENAME TO b ADD HOST IP '::1' ADD SETTINGS x = 'y' DROP SETTINGS PROFILE p",
  'CREATE ROW POLICY IF NOT EXISTS p ON d.t, q ON d.* AS restrictive FOR SELECT USING a = 1 TO CURRENT_USER, r',
  'DROP SETTINGS PROFILE IF EXISTS p, q',
  'GRANT SELECT(a, b), INSERT ON d.t*, SHOW ON * TO a, b WITH GRANT OPTION WITH REPLACE OPTION',
  'REVOKE ON CLUSTER c ADMIN OPTION FOR r FROM ALL EXCEPT a',
  'SET DEFAULT ROLE NONE TO a',
  'SHOW ROW POLICIES',
  'SHOW CREATE ROW POLICY p ON t',
])('%s is written as it was read', (sql) => {
  expect(formatStatement(parseStatement(sql), { oneLine: true })).toBe(sql);
});

test('small inserts that wait together each keep their own user', async () => {
  const db = await open();
  await run(
    db,
    `CREATE TABLE t (n UInt8, author String DEFAULT currentUser()) ORDER BY n;
    CREATE USER ann; CREATE USER bob; GRANT INSERT ON t TO ann, bob`,
  );
  const sessions = await Promise.all(['ann', 'bob'].map((user) => db.login({ user })));
  await Promise.all(sessions.map((session, n) => session.query(`INSERT INTO t (n) VALUES (${n})`)));
  expect(await asker(db)('SELECT author FROM t ORDER BY n')).toBe('ann\nbob');
  await db.close();
});
