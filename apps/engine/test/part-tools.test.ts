import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { open } from '@mt/engine';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';

const COMMAND = fileURLToPath(new URL('../bin/mergetree.js', import.meta.url));
const mergetree = (...args) => spawnSync(process.execPath, [COMMAND, ...args], { encoding: 'utf8' });
const textOf = async (database, sql, params) => (await (await database.query(sql, { params })).text()).trim();

async function withClickHouse(directory, work) {
  const clickhouse = openClickHouse(directory);
  return work(clickhouse).finally(() => clickhouse.close());
}

/** A directory of ClickHouse's, with one detached part. */
async function makeDirectory(settings) {
  const directory = temporaryFolder();
  const create = `CREATE TABLE d.t (day Date, id UInt32, text String CODEC(ZSTD), INDEX i lower(text) TYPE bloom_filter)
    PARTITION BY toYYYYMM(day) ORDER BY (intDiv(id, 10), id) SETTINGS index_granularity = 100, min_compress_block_size = 100, ${settings}`;
  const table = await withClickHouse(directory, async (clickhouse) => {
    await clickhouse.text('CREATE DATABASE d');
    await clickhouse.text(create);
    await clickhouse.text("INSERT INTO d.t SELECT '2024-03-01', number, hex(MD5(toString(number))) FROM numbers(1000)");
    await clickhouse.text("INSERT INTO d.t VALUES ('2024-04-01', 5000, 'kept')");
    await clickhouse.text('ALTER TABLE d.t DETACH PARTITION 202403');
    return clickhouse.text("SELECT data_paths[1] FROM system.tables WHERE name = 't'");
  });
  return { directory, table, create, part: join(table, 'detached/202403_1_1_0') };
}

describe.each([
  ['Wide', 'text.bin', 'min_bytes_for_wide_part = 0'],
  ['Compact', 'data.bin', 'min_bytes_for_wide_part = 1e9'],
])('a %s part', (format, dataFile, settings) => {
  test('is inspected and dumped', async () => {
    const { part } = await makeDirectory(settings);
    const summary = JSON.parse(mergetree('part', 'inspect', part, '--json').stdout);
    expect(summary).toMatchObject({ format, rowCount: 1000, lastKey: '(99, 999)' });
    expect(summary.granules[3]).toEqual({ firstRow: 300, rowCount: 100, firstKey: '(30, 300)' });
    expect(mergetree('part', 'inspect', part).stdout).toMatch(/from \(0, 0\) to \(99, 999\).*text +String .* ZSTD/s);
    const { stdout } = mergetree('part', 'dump', part, '--columns', 'id,day', '--format', 'CSV');
    expect(stdout).toBe(Array.from({ length: 1000 }, (_, id) => `${id},"2024-03-01"\n`).join(''));
  });

  test('is checked, salvaged and attached after losing a frame', async () => {
    const { directory, table, part } = await makeDirectory(settings);
    expect(mergetree('part', 'check', part)).toMatchObject({ status: 0, stdout: '1 part checked, 0 damaged\n' });
    const broken = join(table, 'detached/broken_202403_1_1_0');
    cpSync(part, broken, { recursive: true });
    rmSync(part, { recursive: true });
    const bytes = readFileSync(join(broken, dataFile));
    writeFileSync(
      join(broken, dataFile),
      bytes.fill(0, Math.floor(bytes.length * 0.55), Math.floor(bytes.length * 0.55) + 9),
    );

    expect(mergetree('part', 'check', directory).status).toBe(0);
    const lost = 'rows 500 to 599 of text, with keys from (50, 500) to (60, 600)';
    expect(mergetree('part', 'check', broken)).toMatchObject({ status: 1, stdout: expect.stringContaining(lost) });
    expect(mergetree('part', 'salvage', broken, '--to', part)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining(lost),
    });
    expect(existsSync(part)).toBe(false);
    const { stdout } = mergetree('part', 'salvage', broken, '--to', part, '--allow-loss', '--json');
    expect(JSON.parse(stdout)).toMatchObject({ isWritten: true, losses: [{ firstRow: 500, lastRow: 599 }] });
    expect(mergetree('part', 'salvage', broken, '--to', part).stderr).toContain('is there already');

    await withClickHouse(directory, async (clickhouse) => {
      await clickhouse.text("ALTER TABLE d.t ATTACH PART '202403_1_1_0'");
      expect(await clickhouse.text('CHECK TABLE d.t SETTINGS check_query_single_value_result = 1')).toBe('1');
      expect(
        await clickhouse.text(
          "SELECT count(), sum(id) FROM d.t WHERE text = hex(MD5(toString(id))) AND day < '2024-04-01'",
        ),
      ).toBe('900\t444550');
      expect(
        await clickhouse.text(
          "SELECT id FROM d.t WHERE lower(text) = lower(hex(MD5('777'))) SETTINGS force_data_skipping_indices = 'i'",
        ),
      ).toBe('777');
    });
  });
});

test('a part that was copied away needs --schema, and a wrong one is refused', async () => {
  const { part, create } = await makeDirectory('min_bytes_for_wide_part = 0');
  const folder = temporaryFolder();
  const [copy, schema, target] = ['copy', 'schema.sql', 'target'].map((name) => join(folder, name));
  cpSync(part, copy, { recursive: true });
  rmSync(join(copy, 'id.cmrk2'));
  expect(mergetree('part', 'check', copy).stdout).toContain('No rows are touched');
  expect(mergetree('part', 'salvage', copy, '--to', target).stderr).toContain('--schema FILE');
  writeFileSync(schema, create.replace('(intDiv(id, 10), id)', 'text'));
  expect([mergetree('part', 'salvage', copy, '--to', target, '--schema', schema).stderr, existsSync(target)]).toEqual([
    expect.stringContaining('sorting key'),
    false,
  ]);
  writeFileSync(schema, create);
  expect(mergetree('part', 'salvage', copy, '--to', target, '--schema', schema).stdout).toContain(
    'Wrote 1000 of 1000 rows',
  );
});

test('mergeTreeParts reads parts by a glob, once each, and without deleted rows', async () => {
  const { directory, table } = await makeDirectory('old_parts_lifetime = 1000');
  await withClickHouse(directory, (clickhouse) =>
    clickhouse
      .text("INSERT INTO d.t VALUES ('2024-05-01', 1, 'a'), ('2024-05-01', 2, 'b')")
      .then(() => clickhouse.text('DELETE FROM d.t WHERE id = 1')),
  );
  await using database = await open();
  const query = (path) =>
    textOf(database, 'SELECT count(), sum(id), uniq(_part) FROM mergeTreeParts({path:String})', { path });
  expect(await query(join(table, '2024*'))).toBe('2\t5002\t2');
  expect(await query(join(table, 'detached'))).toBe('1000\t499500\t1');
  await expect(query(join(table, 'none*'))).rejects.toThrow('There is no part');
});

test('in a confined session, mergeTreeParts follows no link out', async () => {
  const { part } = await makeDirectory('min_bytes_for_wide_part = 1e9');
  const userFiles = temporaryFolder();
  cpSync(part, join(userFiles, 'part'), { recursive: true });
  await using database = await open();
  const count = (path) =>
    textOf(database.session({ userFiles }), 'SELECT count() FROM mergeTreeParts({path:String})', { path });
  expect(await count('part')).toBe('1000');
  await expect(count(part)).rejects.toMatchObject({ name: 'DATABASE_ACCESS_DENIED' });
  rmSync(join(userFiles, 'part/data.bin'));
  symlinkSync(join(part, 'data.bin'), join(userFiles, 'part/data.bin'));
  await expect(count('part')).rejects.toMatchObject({ name: 'DATABASE_ACCESS_DENIED' });
});

test('unlock frees the lock of a writer elsewhere, but not that of a live one here', async () => {
  const directory = temporaryFolder();
  const database = await open(directory);
  expect(mergetree('unlock', '--path', directory).stderr).toContain(`PID ${process.pid}`);
  await database.close();
  mkdirSync(join(directory, 'status'));
  writeFileSync(join(directory, 'status/someone-else'), '');
  await expect(open(directory)).rejects.toThrow('mergetree unlock');
  expect(mergetree('unlock', '--path', directory).status).toBe(0);
  expect(existsSync(join(directory, 'status'))).toBe(false);
});

test('a part with a vector index and statistics is inspected, dumped, and salvaged after damage to both', async () => {
  const directory = temporaryFolder();
  const table = await withClickHouse(directory, async (clickhouse) => {
    await clickhouse.text('CREATE DATABASE d');
    await clickhouse.text(`CREATE TABLE d.t (id UInt32 STATISTICS(tdigest), v Array(Float32),
      INDEX near v TYPE vector_similarity('hnsw', 'L2Distance', 2)) ORDER BY id`);
    await clickhouse.text(
      'INSERT INTO d.t SELECT number, [number, 1] FROM numbers(50) SETTINGS materialize_statistics_on_insert = 1',
    );
    await clickhouse.text("ALTER TABLE d.t DETACH PART 'all_1_1_0'");
    return clickhouse.text("SELECT data_paths[1] FROM system.tables WHERE name = 't'");
  });
  const [part, salvaged] = ['all_1_1_0', 'all_2_2_0'].map((name) => join(table, 'detached', name));
  expect(mergetree('part', 'inspect', part).stdout).toMatch(/near +entries .*id +tdigest, basic, uniq_v2 +0 +49 +50/s);
  for (const name of ['skp_idx_near.idx', 'statistics.packed'])
    writeFileSync(join(part, name), readFileSync(join(part, name)).fill(255, 70, 79));
  expect(mergetree('part', 'dump', part, '--format', 'CSV').stdout).toContain('49,"[49,1]"');
  expect(mergetree('part', 'check', part).stdout).toMatch(/skp_idx_near.idx.*statistics.packed/s);
  expect(mergetree('part', 'salvage', part, '--to', salvaged)).toMatchObject({ status: 0 });
  const found = await withClickHouse(directory, async (clickhouse) => {
    await clickhouse.text("ALTER TABLE d.t ATTACH PART 'all_2_2_0'");
    return clickhouse.text('SELECT id, L2Distance(v, [7.1, 1]) AS d FROM d.t ORDER BY d LIMIT 1');
  });
  // Only the index rounds 7.1 so.
  expect(found).toBe('7\t0.09375');
});
