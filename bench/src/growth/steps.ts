// The steps of the growth measurements. Each runs in a new process, and fails if its result is wrong.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database, OpenOptions } from '@mt/engine';
import { longestStall, peakMebibytes, timed } from '../measure.js';

export interface Cost {
  readonly milliseconds: number;
  readonly peakMebibytes: number;
}

const COLUMNS = '(sensor UInt16, tick UInt32, value UInt32)';
const LEVELS = 1000;
const readings = (rows: number): string =>
  `SELECT intHash32(number) % 5000, number, number % ${LEVELS} FROM numbers(${rows})`;

function sumOfValues(rows: number): number {
  const below = (limit: number): number => (limit * (limit - 1)) / 2;
  return Math.floor(rows / LEVELS) * below(LEVELS) + below(rows % LEVELS);
}

async function withDatabase<T>(
  directory: string,
  work: (database: Database) => Promise<T>,
  options?: OpenOptions,
): Promise<T> {
  // Loaded here, since the other engines' processes load this module too.
  const { open } = await import('@mt/engine');
  const database = await open(directory, options);
  return work(database).finally(() => database.close());
}

async function expectNumber(database: Database, sql: string, expected: number): Promise<void> {
  assert.equal(Number(await (await database.query(sql)).text()), expected, sql);
}

async function cost(work: () => Promise<unknown>): Promise<Cost> {
  const { milliseconds } = await timed(work);
  return { milliseconds, peakMebibytes: peakMebibytes() };
}

export function load(directory: string, rows: number): Promise<Cost> {
  return withDatabase(directory, async (database) => {
    await database.query(`CREATE TABLE readings ${COLUMNS} ORDER BY (sensor, tick)`);
    await database.query('SYSTEM STOP MERGES readings');
    return cost(() => database.query(`INSERT INTO readings ${readings(rows)}`));
  });
}

export function merge(directory: string): Promise<Cost> {
  return withDatabase(directory, async (database) => {
    const spent = await cost(() => database.query('OPTIMIZE TABLE readings FINAL'));
    await expectNumber(database, "SELECT count() FROM system.parts WHERE table = 'readings' AND active", 1);
    return spent;
  });
}

export function scan(directory: string, rows: number): Promise<Cost> {
  const sql = 'SELECT sum(value) FROM readings WHERE sensor + tick != 1e10';
  return withDatabase(directory, (database) => cost(() => expectNumber(database, sql, sumOfValues(rows))));
}

const ROWS_PER_PART = 100;

export async function writeParts(directory: string, parts: number): Promise<void> {
  const write = async (database: Database): Promise<void> => {
    await database.query(
      `CREATE TABLE readings ${COLUMNS} PARTITION BY intDiv(tick, ${ROWS_PER_PART}) ORDER BY sensor`,
    );
    await database.query('SET max_partitions_per_insert_block = 0');
    await database.query(`INSERT INTO readings ${readings(parts * ROWS_PER_PART)}`);
    await expectNumber(database, "SELECT count() FROM system.parts WHERE table = 'readings' AND active", parts);
  };
  await withDatabase(directory, write, { sync: false });
}

/** The time from before `open` to the answer. A count needs only what describes the parts, and a sum reads them all. */
export async function openAndAnswer(directory: string, parts: number, what: 'count' | 'sum'): Promise<number> {
  await import('@mt/engine');
  const rows = parts * ROWS_PER_PART;
  const started = performance.now();
  return withDatabase(directory, async (database) => {
    if (what === 'count') await expectNumber(database, 'SELECT count() FROM readings', rows);
    else await expectNumber(database, 'SELECT sum(value) FROM readings', sumOfValues(rows));
    return performance.now() - started;
  });
}

export function queryStall(directory: string, rows: number): Promise<number> {
  const sql = 'SELECT sum(total) FROM (SELECT sum(value) AS total FROM readings GROUP BY tick)';
  return withDatabase(directory, (database) => longestStall(() => expectNumber(database, sql, sumOfValues(rows))));
}

function* readingObjects(rows: number): Generator<Record<string, number>> {
  for (let tick = 0; tick < rows; tick++) yield { sensor: (tick * 7919) % 5000, tick, value: tick % LEVELS };
}

export function insertStall(directory: string, rows: number, source: 'select' | 'objects'): Promise<number> {
  return withDatabase(directory, async (database) => {
    await database.query(`CREATE OR REPLACE TABLE added ${COLUMNS} ORDER BY (sensor, tick)`);
    const stall = await longestStall(() =>
      source === 'select'
        ? database.query(`INSERT INTO added ${readings(rows)}`)
        : database.insert('added', readingObjects(rows)),
    );
    await expectNumber(database, 'SELECT sum(value) FROM added', sumOfValues(rows));
    return stall;
  });
}

/** The time from the signal to the rejection, of a query that would run for hours. */
export function cancellation(directory: string): Promise<number> {
  return withDatabase(directory, async (database) => {
    const controller = new AbortController();
    const sql = 'SELECT intHash32(number) % 1000000 AS key, count() FROM numbers(1000000000000) GROUP BY key';
    const running = database.query(sql, { signal: controller.signal }).then((result) => result.text());
    await Promise.race([running, sleep(500)]);
    const { milliseconds } = await timed(() => {
      controller.abort();
      return assert.rejects(running);
    });
    return milliseconds;
  });
}
