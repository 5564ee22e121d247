import { hostname } from 'node:os';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';

const START = '2001-02-03 04:05:06';
const LATER = '2001-02-04 04:05:06';

async function openAtStart(threads) {
  let nowMs = Date.parse(`${START}Z`);
  const clock = { now: () => nowMs, sleep: async () => {}, setAlarm: () => () => {} };
  const database = await open(temporaryFolder(), { clock, threads, timeZone: 'UTC' });
  return {
    async run(script) {
      for (const sql of script.split(';')) await database.query(sql);
    },
    text: async (sql) => (await (await database.query(`${sql} FORMAT TSV`)).text()).trim(),
    passDay() {
      nowMs += 86_400_000;
    },
    [Symbol.asyncDispose]: () => database.close(),
  };
}

// Enough rows that the work goes to the workers, where there are any.
describe.each([
  [0, 10],
  [2, 600_000],
])('with %i workers', (threads, rowCount) => {
  const create = `CREATE TABLE t (k UInt64) ENGINE = MergeTree ORDER BY k;
    INSERT INTO t SELECT number FROM numbers(${rowCount})`;

  test('functions go by the clock', async () => {
    await using database = await openAtStart(threads);
    const times = `SELECT DISTINCT now(), nowInBlock(), toDateTime(UUIDv7ToDateTime(generateUUIDv7())),
      snowflakeIDToDateTime(generateSnowflakeID()), toYear(parseDateTimeBestEffort(materialize('5 Jan'))),
      toYear(toDateTime(materialize('5 Jan'))) FROM numbers(${rowCount}) WHERE number % 1000 = 0`;
    expect(await database.text(times)).toBe([START, START, START, START, 2001, 2001].join('\t'));
  });

  const addColumns = `ALTER TABLE t ADD COLUMN at DateTime DEFAULT now(),
    ADD COLUMN block DateTime DEFAULT nowInBlock(), ADD COLUMN host String DEFAULT hostName()`;
  const added = 'SELECT DISTINCT at, block, host FROM t';

  test('an added default is stored with the time of the clock', async () => {
    await using database = await openAtStart(threads);
    await database.run(`${create}; ${addColumns}`);
    database.passDay();
    expect(await database.text(added)).toBe(`${START}\t${START}\t${hostname()}`);
  });

  test('a part that was detached meanwhile gets the default by the clock too', async () => {
    await using database = await openAtStart(threads);
    await database.run(`${create}; ALTER TABLE t DETACH PARTITION tuple(); ${addColumns}`);
    database.passDay();
    await database.run('ALTER TABLE t ATTACH PARTITION tuple()');
    expect(await database.text(added)).toBe(`${LATER}\t${LATER}\t${hostname()}`);
    await database.run('OPTIMIZE TABLE t FINAL');
    database.passDay();
    expect(await database.text(added)).toBe(`${LATER}\t${LATER}\t${hostname()}`);
  });

  test('the times of parts and mutations go by the clock', async () => {
    await using database = await openAtStart(threads);
    await database.run(`${create}; ALTER TABLE t ADD COLUMN at DateTime`);
    const modified = 'SELECT DISTINCT modification_time FROM system.parts WHERE active';
    expect(await database.text(modified)).toBe(START);
    database.passDay();
    await database.run('ALTER TABLE t UPDATE at = now() WHERE 1');
    expect(await database.text('SELECT DISTINCT at FROM t')).toBe(LATER);
    expect(await database.text(modified)).toBe(LATER);
    expect(await database.text('SELECT max(create_time) FROM system.mutations')).toBe(LATER);
  });
});

test('Snowflake IDs stay distinct while the clock stands still', async () => {
  await using database = await openAtStart(0);
  expect(await database.text('SELECT uniqExact(generateSnowflakeID()) FROM numbers(20000)')).toBe('20000');
});
