import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { open as openFile, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from '@mt/engine';
import { serve } from '@mt/engine/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

async function* stalled(first, resumed = new Promise(() => {})) {
  yield first;
  await resumed;
}

const text = async (db, sql) => (await (await db.query(sql)).text()).trim();
const manyRows = Array.from({ length: 300_000 }, (_, k) => ({ k }));

async function withTable() {
  const db = await open();
  onTestFinished(() => db.close());
  await db.query('CREATE TABLE t (k UInt32, v UInt8) ORDER BY k');
  return db;
}

const fromTable = (table) => (db, options) =>
  db.query('INSERT INTO t (k) SELECT * FROM given', {
    ...options,
    tables: { given: { ...table, data: stalled('1\n') } },
  });

describe.each([
  ['one object', (db, options) => db.insert('t', stalled({ k: 1 }), options)],
  ['many objects', (db, options) => db.insert('t', stalled(manyRows), options)],
  ['text', (db, options) => db.insert('t', stalled('1,1\n'), { ...options, format: 'CSV' })],
  ['a table', fromTable({ format: 'CSV', structure: 'k UInt8' })],
  ['a table to infer', fromTable({})],
])('a source that stalls after %s', (_, start) => {
  test('ends by a signal, a time limit and KILL, and stores nothing', async () => {
    const db = await withTable();
    await expect(start(db, { signal: AbortSignal.timeout(100) })).rejects.toThrow('cancelled');
    await expect(start(db, { settings: { max_execution_time: 0.1 } })).rejects.toThrow('max_execution_time');
    const killed = start(db, { queryId: 'q' }).catch((error) => error.name);
    await sleep(100);
    await db.query("KILL QUERY WHERE query_id = 'q' SYNC");
    expect(await killed).toBe('QUERY_WAS_CANCELLED');
    await db.query('ALTER TABLE t DROP COLUMN v');
    expect(await text(db, 'SELECT count() FROM t')).toBe('0');
  });
});

test('a source that resumes after the cancel is ended', async () => {
  const db = await withTable();
  let hasEnded = false;
  async function* rows() {
    try {
      for (;;) yield await sleep(100, { k: 1 });
    } finally {
      hasEnded = true;
    }
  }
  await expect(db.insert('t', rows(), { signal: AbortSignal.timeout(20) })).rejects.toThrow('cancelled');
  await expect.poll(() => hasEnded).toBe(true);
});

test('close waits for a slow source, and gives up on a stalled one', async () => {
  const db = await withTable();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => vi.useRealTimers());
  async function* slow() {
    for (let k = 0; k < 4; k++) {
      yield await sleep(20, { k });
      vi.advanceTimersByTime(4000);
    }
  }
  const inserts = Promise.allSettled([db.insert('t', stalled({ k: 9 })), db.insert('t', slow())]);
  await db.close();
  expect(await inserts).toMatchObject([{ reason: { name: 'QUERY_WAS_CANCELLED' } }, { value: { rowsWritten: 4 } }]);
});

test.runIf(process.platform === 'linux')('a silent pipe is let go, with a writer or without', async () => {
  const db = await withTable();
  const folder = mkdtempSync(join(tmpdir(), 'pipe-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 'fifo');
  execFileSync('mkfifo', [path]);
  const sql = `SELECT sum(a) FROM file('${path}', CSV, 'a UInt8')`;
  const timeOut = () => expect(text(db, `${sql} SETTINGS max_execution_time = 0.05`)).rejects.toThrow('max_exec');
  // More often than Node has threads for files.
  for (let round = 0; round < 5; round++) await timeOut();
  const writer = await openFile(path, 'r+');
  await timeOut();
  await writer.close();
  const [sum] = await Promise.all([text(db, sql), sleep(50).then(() => writeFile(path, '1\n2\n'))]);
  expect(sum).toBe('3');
});

test('a stalled upload is answered when its time is up', async () => {
  const db = await withTable();
  const server = await serve(db, { port: 0 });
  onTestFinished(() => server.close());
  const url = new URL('?max_execution_time=0.1&query=INSERT INTO t FORMAT CSV', server.url);
  const upload = request(url, { method: 'POST' });
  const response = await new Promise((resolve, reject) =>
    upload.on('response', resolve).on('error', reject).write('1,1\n'),
  );
  upload.destroy();
  expect(response.headers['x-clickhouse-exception-code']).toBe('159');
  expect(await text(db, 'SELECT count() FROM t')).toBe('0');
});

test('an ALTER waits for an insert that has begun to write, and goes ahead of one that has not', async () => {
  const db = await withTable();
  let resume = () => {};
  const resumed = new Promise((resolve) => {
    resume = resolve;
  });
  const small = db.insert('t', stalled({ k: 1, v: 1 }, resumed)).catch((error) => error.message);
  const large = db.insert('t', stalled(manyRows, resumed));
  await expect.poll(() => text(db, 'SELECT max(written_rows) > 0 FROM system.processes'), { timeout: 9000 }).toBe('1');
  const altered = db.query('ALTER TABLE t RENAME COLUMN v TO w');
  expect(await Promise.race([altered, sleep(100, 'waits')])).toBe('waits');
  resume();
  await Promise.all([large, altered]);
  expect(await small).toContain('no column v any more');
  expect(await text(db, 'SELECT count(), sum(w) FROM t')).toBe('300000\t0');
});
