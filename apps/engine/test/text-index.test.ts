// What the cases in cases/text-index.sql cannot show: which files a search reads, and what it makes of damaged ones.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { expect, test } from 'vitest';

const answer = async (db, sql, options) =>
  (await (await db.query(sql, { format: 'TabSeparated', ...options })).text()).trimEnd();

async function run(db, script) {
  for (const sql of script.split(';')) await db.query(sql);
}

/** `salt` makes its files unlike any that this process has checked before. */
async function openLogs(salt, rowCount = 3000) {
  const db = await open(temporaryFolder());
  await run(
    db,
    `
    CREATE TABLE logs (id UInt32, title String, body String,
      INDEX titles title TYPE text(tokenizer = splitByNonAlpha, preprocessor = lower(title)),
      INDEX bodies body TYPE text(tokenizer = splitByNonAlpha)
    ) ORDER BY id SETTINGS min_bytes_for_wide_part = 0, index_granularity = 100;
    INSERT INTO logs SELECT number, 'Title T' || toString(number % 50),
      concat('w', toString(number % 7), ' word', toString(intDiv(number, 100)), if(number % ${100 + salt} = 0, ' salt', ''))
    FROM numbers(${rowCount})`,
  );
  return { db, part: await answer(db, "SELECT path FROM system.parts WHERE table = 'logs' AND active") };
}

test('a search that the indexes prove reads no text', async () => {
  const { db, part } = await openLogs(0);
  await using _ = db;
  for (const file of ['title.bin', 'body.bin']) rmSync(join(part, file));
  const count = (condition) => answer(db, `SELECT count() FROM logs WHERE ${condition}`);
  expect(await count("hasToken(body, 'w0')")).toBe('429');
  expect(await count("hasAllTokens(title, 'TITLE t0') AND NOT hasToken(body, 'w0')")).toBe('51');
  expect(await count("hasToken(title, 't0') OR hasToken(body, 'word0')")).toBe('158');
  expect(await count("body LIKE '%ord2%' AND id % 2 = 0")).toBe('550');
  expect(await answer(db, "SELECT id FROM logs WHERE hasAllTokens(body, 'w0 word1') ORDER BY id LIMIT 2")).toBe(
    '105\n112',
  );
  await expect(count("body = 'w0 word1'")).rejects.toThrow(/body\.bin/);
});

test('EXPLAIN shows the granules that each index left', async () => {
  await using db = (await openLogs(0)).db;
  const explain = (condition) => answer(db, `EXPLAIN indexes = 1 SELECT id FROM logs WHERE ${condition}`);
  expect(await explain("hasToken(body, 'word7')")).toMatch(/Name: bodies.*Granules: 1\/30/s);
  expect(await explain("hasToken(body, 'word7') OR hasToken(title, 'none')")).toMatch(
    /Name: bodies OR titles.*Granules: 1\/30/s,
  );
});

test('a kept plan follows its parameters and the definition of the index', async () => {
  await using db = (await openLogs(0)).db;
  const count = (word) =>
    answer(db, 'SELECT count() FROM logs WHERE hasAllTokens(title, {word:String})', { params: { word } });
  for (let round = 0; round < 3; round++) expect([await count('TITLE'), await count('t7')]).toEqual(['3000', '60']);
  await run(db, 'ALTER TABLE logs DROP INDEX titles');
  expect([await count('TITLE'), await count('T7')]).toEqual(['0', '60']);
});

test('rows are picked on other threads too, and past deleted ones', async () => {
  await using db = (await openLogs(0, 600_000)).db;
  await run(db, 'DELETE FROM logs WHERE id % 5 = 0');
  const sql = "SELECT count(), sum(id), uniqExact(body) FROM logs WHERE hasAnyTokens(body, 'w1 w5')";
  expect(await answer(db, sql)).toBe(await answer(db, `${sql} SETTINGS use_skip_indexes = 0`));
});

test.each(['.idx', '.dct.idx', '.pst.idx'].map((ending, place) => [ending, place + 1]))(
  'damage to the %s file fails a search and CHECK TABLE, and the index can be built again',
  async (ending, salt) => {
    const { db, part } = await openLogs(salt);
    await using _ = db;
    const path = join(part, `skp_idx_bodies${ending}`);
    const bytes = readFileSync(path);
    bytes[bytes.length >> 1] ^= 1;
    writeFileSync(path, bytes);
    const sql = "SELECT count() FROM logs WHERE hasToken(body, 'w0')";
    await expect(answer(db, sql)).rejects.toThrow(/skp_idx_bodies.*CLEAR INDEX/);
    expect(await answer(db, 'CHECK TABLE logs')).toMatch(/\t0\t.*skp_idx_bodies/);
    await run(db, 'ALTER TABLE logs CLEAR INDEX bodies; ALTER TABLE logs MATERIALIZE INDEX bodies');
    expect(await answer(db, `${sql} SETTINGS force_data_skipping_indices = 'bodies'`)).toBe('429');
  },
);

test('posting lists that are damaged after they were first checked fail a search too', async () => {
  const { db, part } = await openLogs(9);
  await using _ = db;
  const sql = "SELECT count() FROM logs WHERE hasToken(body, 'w0')";
  expect(await answer(db, sql)).toBe('429');
  const path = join(part, 'skp_idx_bodies.pst.idx');
  writeFileSync(
    path,
    readFileSync(path).map((byte, place) => (place === 200 ? byte ^ 1 : byte)),
  );
  await expect(answer(db, sql)).rejects.toThrow(/pst\.idx: checksum from byte 0/);
});

test('a part that comes back after its index was defined anew is not searched by the old one', async () => {
  await using db = (await openLogs(0)).db;
  await run(
    db,
    `
    ALTER TABLE logs DETACH PARTITION tuple();
    ALTER TABLE logs DROP INDEX bodies;
    ALTER TABLE logs ADD INDEX bodies body TYPE text(tokenizer = ngrams(3));
    ALTER TABLE logs ATTACH PARTITION tuple()`,
  );
  expect(await answer(db, "SELECT count() FROM logs WHERE hasAllTokens(body, 'word')")).toBe('3000');
});

test('an index with positions is searched, and its table is not written', async () => {
  const clickhouse = openClickHouse();
  await clickhouse.text('CREATE DATABASE d');
  await clickhouse.text(`CREATE TABLE d.t (s String, INDEX i s TYPE text(tokenizer = splitByNonAlpha, support_phrase_search = 1))
    ENGINE = MergeTree ORDER BY () SETTINGS allow_experimental_text_index_phrase_search = 1`);
  await clickhouse.text(
    "INSERT INTO d.t SELECT if(number % 3 = 0, 'a b', 'b a ') || if(number = 1, 'c', '') FROM numbers(60)",
  );
  clickhouse.close();
  await using db = await open(clickhouse.directory);
  const sql = "SELECT count() FROM d.t WHERE hasPhrase(s, 'a b') OR hasToken(s, 'c')";
  expect(await answer(db, `${sql} SETTINGS force_data_skipping_indices = 'i'`)).toBe('21');
  expect(await answer(db, 'CHECK TABLE d.t')).toBe('all_1_1_0\t1');
  await expect(run(db, "INSERT INTO d.t VALUES ('a')")).rejects.toThrow(/support_phrase_search/);
});
