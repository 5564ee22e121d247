import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, onTestFinished, test } from 'vitest';

const HOUR = 3_600_000;

function handClock(start) {
  let now = start;
  const alarms = new Set();
  return {
    now: () => now,
    sleep: async () => {},
    setAlarm(milliseconds, ring) {
      const alarm = { at: now + milliseconds, ring };
      alarms.add(alarm);
      return () => alarms.delete(alarm);
    },
    advance(milliseconds) {
      now += milliseconds;
      for (const alarm of [...alarms]) if (alarm.at <= now && alarms.delete(alarm)) alarm.ring();
    },
  };
}

async function opened(place?, start = Date.parse('2027-01-02T10:30:00Z')) {
  const clock = handClock(start);
  const db = await open(place, { threads: 0, sync: false, clock, timeZone: 'UTC' });
  onTestFinished(() => db.close());
  async function ask(script, session = db) {
    let text = '';
    for (const sql of script.split(';')) text = await (await session.query(sql)).text();
    return text.trimEnd();
  }
  return { db, clock, ask };
}

const SOURCE = 'CREATE TABLE t (n UInt8) ENGINE = MergeTree ORDER BY n; INSERT INTO t VALUES (1)';
const view = (name, refresh, query = 'SELECT sum(n) AS s FROM t') =>
  `CREATE MATERIALIZED VIEW ${name} REFRESH ${refresh} ENGINE = MergeTree ORDER BY s AS ${query}`;
const fresh = (name) => `SYSTEM WAIT VIEW ${name}; SELECT groupArray(s) FROM (SELECT s FROM ${name} ORDER BY s)`;

test('its rows are replaced, or added to, at each time that is due, and no insert feeds it', async () => {
  const { ask, clock } = await opened();
  await ask(`${SOURCE}; ${view('replaced', 'EVERY 1 HOUR')}; ${view('added', 'AFTER 1 HOUR APPEND')}`);
  const both = async () => [await ask(fresh('replaced')), await ask(fresh('added'))];
  expect(await both()).toEqual(['[1]', '[1]']);
  await ask('INSERT INTO t VALUES (2)');
  expect(await both()).toEqual(['[1]', '[1]']);
  clock.advance(HOUR / 2);
  expect(await both()).toEqual(['[3]', '[1]']);
  clock.advance(HOUR * 5);
  expect(await both()).toEqual(['[3]', '[1,3]']);
  expect(await ask('DROP VIEW replaced; DROP VIEW added; SHOW TABLES')).toBe('t');
});

test.each([
  ['EVERY 7 HOUR', '2027-01-02 13:00:00'],
  ['EVERY 1 DAY OFFSET 11 HOUR', '2027-01-02 11:00:00'],
  ['EVERY 1 DAY OFFSET 2 HOURS', '2027-01-03 02:00:00'],
  ['EVERY 1 WEEK', '2027-01-04 00:00:00'],
  ['EVERY 5 MONTH OFFSET 10 DAY', '2027-02-11 00:00:00'],
  ['EVERY 1 YEAR OFFSET 1 MONTH', '2027-02-01 00:00:00'],
  ['AFTER 1 MONTH 90 MINUTE', '2027-02-02 12:00:00'],
])('%s is next due at %s', async (refresh, time) => {
  const { ask } = await opened();
  await ask(`CREATE MATERIALIZED VIEW v REFRESH ${refresh} ENGINE = Memory EMPTY AS SELECT 1`);
  expect(await ask('SELECT next_refresh_time, (SELECT count() FROM v) FROM system.view_refreshes')).toBe(`${time}\t0`);
});

test('a refresh that fails leaves the old rows, is tried again, and is told of', async () => {
  const { ask, clock } = await opened();
  await ask(`${SOURCE}; ${view('v', 'EVERY 1 HOUR', "SELECT n + throwIf(n = 2, 'two') AS s FROM t")}; ${fresh('v')}`);
  await ask('INSERT INTO t VALUES (2), (3)');
  clock.advance(HOUR);
  await expect(ask('SYSTEM WAIT VIEW v')).rejects.toThrow(/Refresh failed.*two/);
  expect(await ask("SELECT retry, exception LIKE '%two%', (SELECT sum(s) FROM v) FROM system.view_refreshes")).toBe(
    '1\t1\t1',
  );
  await ask('DELETE FROM t WHERE n = 2');
  clock.advance(100);
  expect(await ask(fresh('v'))).toBe('[1,3]');
});

test('a view waits for those that it depends on', async () => {
  const { ask, clock } = await opened();
  const status = () => ask("SELECT status FROM system.view_refreshes WHERE view = 'second'");
  await ask(`${SOURCE}; ${view('second', 'EVERY 1 HOUR DEPENDS ON first', 'SELECT sum(n) * 10 AS s FROM t')}`);
  expect(await status()).toBe('MissingDependencies');
  expect(await ask(`${view('first', 'EVERY 1 HOUR')}; SYSTEM WAIT VIEW first; ${fresh('second')}`)).toBe('[10]');
  await ask('INSERT INTO t VALUES (2); SYSTEM STOP VIEW first');
  clock.advance(HOUR);
  expect(await status()).toBe('WaitingForDependencies');
  expect(await ask(`SYSTEM START VIEWS; SYSTEM WAIT VIEW first; ${fresh('second')}`)).toBe('[30]');
});

test('it can be altered, renamed, and refreshed at will while it is read', async () => {
  const { ask, clock } = await opened();
  await ask(`${SOURCE}; CREATE TABLE kept (s UInt64) ORDER BY s;
    CREATE MATERIALIZED VIEW v REFRESH EVERY 1 YEAR TO kept AS SELECT number AS s FROM numbers(3); SYSTEM WAIT VIEW v`);
  const counts = [];
  for (let round = 0; round < 10; round++) {
    await ask('SYSTEM REFRESH VIEW v');
    counts.push(...(await Promise.all(['v', 'kept', 'v'].map((name) => ask(`SELECT sum(s) FROM ${name}`)))));
  }
  expect(new Set(counts)).toEqual(new Set(['3']));
  await ask(`SYSTEM WAIT VIEW v; ALTER TABLE v MODIFY QUERY SELECT toUInt64(7) AS s;
    ALTER TABLE v MODIFY REFRESH AFTER 1 HOUR; RENAME TABLE v TO w`);
  clock.advance(HOUR);
  expect(await ask(fresh('w'))).toBe('[7]');
});

test('once the directory is opened again, it runs only if it is overdue', async () => {
  const folder = temporaryFolder();
  const first = await opened(folder, Date.now());
  await first.ask(`${SOURCE}; ${view('v', 'AFTER 1 HOUR')}; SYSTEM WAIT VIEW v; ${view('a', 'AFTER 1 HOUR APPEND')}`);
  await first.ask('SYSTEM WAIT VIEW a; INSERT INTO t VALUES (2)');
  await first.db.close();
  for (const [hours, rows] of [
    [0, '[1]'],
    [2, '[3]'],
  ]) {
    const { db, ask } = await opened(folder, Date.now() + hours * HOUR);
    await db.startBackgroundWork();
    expect([await ask(fresh('v')), await ask(fresh('a'))]).toEqual([rows, '[1]']);
    await db.close();
  }
});

test("a user's view needs the right to replace its target, and runs with that user's rights", async () => {
  const { db, ask } = await opened();
  await ask(
    `${SOURCE}; CREATE TABLE kept (s UInt64) ORDER BY s; CREATE USER ann; GRANT SELECT, INSERT, CREATE VIEW ON default.* TO ann`,
  );
  const ann = await db.login({ user: 'ann' });
  const create = 'CREATE MATERIALIZED VIEW v REFRESH EVERY 1 DAY TO kept AS SELECT sum(n) AS s FROM t';
  await expect(ask(create, ann)).rejects.toThrow(/DROP TABLE/);
  await ask('GRANT DROP TABLE ON kept TO ann');
  await ask(create, ann);
  await expect(ask('SYSTEM REFRESH VIEW v', ann)).rejects.toThrow(/SYSTEM VIEWS/);
  expect(await ask(fresh('v'))).toBe('[1]');
  await expect(ask(`REVOKE SELECT ON t FROM ann; SYSTEM REFRESH VIEW v; ${fresh('v')}`)).rejects.toThrow(/privileges/);
});

test.each([
  [view('v', 'EVERY 0 SECOND'), /positive/],
  [view('v', 'EVERY 1 MONTH 1 DAY'), /not both/],
  [view('v', 'EVERY 1 HOUR OFFSET 60 MINUTE'), /OFFSET/],
  [view('v', 'EVERY 1 HOUR SETTINGS retries = 1'), /no setting retries/],
  [
    "CREATE TABLE m AS t ENGINE = Merge(default, '^t$'); CREATE MATERIALIZED VIEW v REFRESH EVERY 1 DAY TO m AS SELECT * FROM t",
    /without APPEND/,
  ],
  [`${view('v', 'EVERY 1 HOUR')}; ALTER TABLE v MODIFY REFRESH EVERY 1 DAY APPEND`, /APPEND/],
  ['ALTER TABLE t MODIFY REFRESH EVERY 1 DAY', /not a materialized view/],
  ['SYSTEM REFRESH VIEW t', /not a refreshable view/],
])('%s is refused', async (script, message) => {
  await expect((await opened()).ask(`${SOURCE}; ${script}`)).rejects.toThrow(message);
});

test('ClickHouse and we each open, show and refresh the views that the other made', async () => {
  const folder = temporaryFolder();
  const clause = 'EVERY 24 MONTH OFFSET 36 HOUR RANDOMIZE FOR 61 SECOND SETTINGS refresh_retries = 1';
  const make = (name) => view(`d.${name}`, clause, 'SELECT sum(n) AS s FROM d.t');
  const shown = async (ask, name) =>
    (await ask(`SHOW CREATE d.${name}`)).replaceAll(name, 'v').replace(/DEFINER = .*?\\n/, '');
  const again = (name) => [`SYSTEM REFRESH VIEW d.${name}`, `SYSTEM WAIT VIEW d.${name}`];
  const ours = await opened(folder, Date.now());
  await ours.ask(`CREATE DATABASE d; USE d; ${SOURCE}; ${make('mine')}; ${fresh('mine')}; INSERT INTO t VALUES (2)`);
  const text = await shown(ours.ask, 'mine');
  await ours.db.close();
  const clickHouse = openClickHouse(folder);
  try {
    for (const sql of [make('theirs'), 'SYSTEM WAIT VIEW d.theirs', ...again('mine')]) await clickHouse.text(sql);
    expect(await clickHouse.text('SELECT s FROM d.mine')).toBe('3');
    expect(await shown((sql) => clickHouse.text(sql), 'theirs')).toBe(text);
  } finally {
    clickHouse.close();
  }
  const { ask } = await opened(folder, Date.now());
  expect(await ask(`INSERT INTO d.t VALUES (4); ${again('theirs').join(';')}; SELECT s FROM d.theirs`)).toBe('7');
});
