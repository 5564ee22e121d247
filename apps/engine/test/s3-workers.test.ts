// Large work on a table in S3 goes to the workers, whose requests the caller's thread makes for them.
import { open } from '@mt/engine';
import { s3Disk } from '@mt/storage';
import { expect, onTestFinished, test, vi } from 'vitest';
import { refuse, startMockS3 } from './mock-s3.js';

const SUM = 'SELECT count(), sum(k), sum(v) FROM t SETTINGS use_uncompressed_cache = 0';
const insertOf = (first) => `INSERT INTO t SELECT number, intHash32(number) % 2 FROM numbers(${first}, 400000)`;

async function filled() {
  const s3 = await startMockS3();
  const disk = s3Disk({ name: 'bucket', endpoint: `${s3.origin}/bucket/data/`, attemptCount: 1 });
  const db = await open(undefined, { threads: 2, disks: [disk] });
  onTestFinished(() => db.close());
  const text = async (sql, options) => (await (await db.query(sql, options)).text()).trim();
  await text("CREATE TABLE t (k UInt64, v UInt64) ORDER BY k SETTINGS disk = 'bucket', min_bytes_for_wide_part = 0");
  for (const first of [0, 400_000]) await text(insertOf(first));
  return { s3, text };
}

test('inserts, merges, mutations and scans give the rows that were put in', async () => {
  const { text } = await filled();
  const expected = await text('SELECT count(), sum(number), sum(intHash32(number) % 2) FROM numbers(800000)');
  expect(await text(`EXPLAIN ANALYZE ${SUM}`)).toMatch(/ReadFromMergeTree.*lanes: 2/);
  expect(await text(SUM)).toBe(expected);
  await text('OPTIMIZE TABLE t FINAL');
  expect(await text(SUM)).toBe(expected);
  await text('ALTER TABLE t UPDATE v = 1 WHERE true');
  expect(await text('SELECT sum(v) FROM t')).toBe('800000');
});

test('a refusal reaches the statement, and an insert that it stops adds nothing', async () => {
  const { s3, text } = await filled();
  const before = await text(SUM);
  s3.trouble = ({ url }, answer) => url.includes('v.bin') && refuse(answer, 403, 'AccessDenied');
  for (const sql of [SUM, insertOf(800_000)])
    await expect(text(sql)).rejects.toMatchObject({
      name: 'S3_ERROR',
      message: expect.stringContaining('AccessDenied'),
    });
  s3.trouble = () => false;
  expect(await text(SUM)).toBe(before);
});

test.each([SUM, insertOf(800_000)])('a cancel gives up the requests of %s', async (sql) => {
  const { s3, text } = await filled();
  const abort = new AbortController();
  const stalled = new Set();
  s3.trouble = (incoming, answer) => {
    if (!incoming.url.includes('v.bin')) return false;
    incoming.resume();
    stalled.add(answer.on('close', () => stalled.delete(answer)));
    abort.abort();
    return true;
  };
  await expect(text(sql, { signal: abort.signal })).rejects.toMatchObject({ name: 'QUERY_WAS_CANCELLED' });
  await vi.waitFor(() => expect(stalled.size).toBe(0), 5000);
});
