import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { temporaryFolder } from '@mt/testing';
import { expect, onTestFinished, test } from 'vitest';

const SUM = 'SELECT sum(v) FROM t';

async function warmed(rowCount) {
  const path = temporaryFolder();
  const db = await open(path, { threads: 1, sync: false });
  onTestFinished(() => db.close());
  const text = async (sql) => (await (await db.query(sql)).text()).trim();
  await text(`CREATE TABLE t ORDER BY k SETTINGS min_bytes_for_wide_part = 0
    AS SELECT number AS k, materialize(toUInt64(2)) AS v FROM numbers(${rowCount})`);
  for (let run = 0; run < 2; run++) await text(SUM);
  return { path, text };
}

test.each([100, 600_000])('%i rows are served from the cache, unless it is off or dropped', async (rowCount) => {
  const { path, text } = await warmed(rowCount);
  for (const name of readdirSync(path, { recursive: true })) if (name.endsWith('v.bin')) rmSync(join(path, name));
  expect(await text(SUM)).toBe(`${rowCount * 2}`);
  const missing = { name: 'NO_FILE_IN_DATA_PART' };
  await expect(text(`${SUM} SETTINGS use_uncompressed_cache = 0`)).rejects.toMatchObject(missing);
  expect(await text('CHECK TABLE t SETTINGS check_query_single_value_result = 1')).toBe('0');
  await text('SYSTEM DROP UNCOMPRESSED CACHE');
  await expect(text(SUM)).rejects.toMatchObject(missing);
});

test.each([
  ['ALTER TABLE t UPDATE v = 3 WHERE k < 10', '210'],
  ['DELETE FROM t WHERE k < 10', '180'],
  ['ALTER TABLE t DROP COLUMN v, ADD COLUMN w UInt8 DEFAULT 1; ALTER TABLE t RENAME COLUMN w TO v', '100'],
  ['TRUNCATE TABLE t; INSERT INTO t SELECT number, 5 FROM numbers(100)', '500'],
  ['CREATE OR REPLACE TABLE t ORDER BY k AS SELECT number AS k, toUInt64(7) AS v FROM numbers(100)', '700'],
])('nothing stale is read after %s', async (script, expected) => {
  const { text } = await warmed(100);
  for (const sql of script.split(';')) await text(sql);
  for (let run = 0; run < 3; run++) expect(await text(SUM)).toBe(expected);
});
