// ClickHouse writes a Wide and a Compact part. Each test damages a copy and salvages it, and ClickHouse attaches the result.
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import { parseType, types } from '@mt/columns';
import { inspectPart, surveyPart } from '@mt/part';
import { createSkipIndex } from '@mt/skip';
import { openClickHouse, temporaryFolder } from '@mt/testing';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const ROW_COUNT = 1000;
const COLUMNS = {
  id: 'UInt32',
  text: 'String',
  rare: 'UInt64',
  maybe: 'Nullable(UInt8)',
  tag: 'LowCardinality(String)',
  tags: 'Array(LowCardinality(String))',
  pair: 'Tuple(a UInt16, b String)',
};
const ROWS = `SELECT number, hex(MD5(toString(number))), if(number % 50, 0, number), if(number % 3, 1, NULL), toString(number % 300),
  arrayMap(i -> toString(i + number % 7), range(number % 3)), (number, '') FROM numbers(${ROW_COUNT})`;
const id = { name: 'id', type: types.UInt32 };
const index = createSkipIndex('minmax', [], [types.UInt64]);
const keys = {
  sortingKey: [id],
  skipIndexes: [{ name: 'i', index, granularity: 1, fields: [{ name: 'rare', type: types.UInt64 }] }],
};
const table = {
  columns: Object.entries(COLUMNS).map(([name, type]) => ({ name, type: parseType(type) })),
  settings: { indexGranularity: 100 },
};

let clickhouse = null;
beforeAll(() => {
  clickhouse = openClickHouse();
});
afterAll(() => clickhouse.close());

const edit = (change) => (path) => writeFileSync(path, change(readFileSync(path)));
const flip = (offset, bit = 3) =>
  edit((bytes) => {
    bytes[offset ?? bytes.length >> 1] ^= 1 << bit;
    return bytes;
  });
const cut = edit((bytes) => bytes.subarray(0, Math.floor(bytes.length * 0.7)));
const zero = edit((bytes) => bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 20));

describe.each([
  ['Wide', 'text.bin', 'min_bytes_for_wide_part = 0'],
  ['Wide, plain marks', 'text.bin', 'min_bytes_for_wide_part = 0, compress_marks = 0, compress_primary_key = 0'],
  ['Wide, small granules', 'text.bin', 'min_bytes_for_wide_part = 0, index_granularity_bytes = 4000'],
  ['Compact', 'data.bin', 'min_bytes_for_wide_part = 1e9'],
  [
    'Compact, small granules',
    'data.bin',
    'index_granularity_bytes = 4000, write_marks_for_substreams_in_compact_parts = 0',
  ],
])('%s', (_, dataFile, settings) => {
  let sound = '';
  let detached = '';
  beforeAll(async () => {
    const columns = Object.entries(COLUMNS).map((column) => column.join(' '));
    for (const name of ['sound', 'rescued']) {
      await clickhouse.text(`CREATE OR REPLACE TABLE ${name} (${columns}, INDEX i rare TYPE minmax GRANULARITY 1) ORDER BY id
        SETTINGS index_granularity = 100, min_compress_block_size = 1000, ${settings}`);
    }
    await clickhouse.text(`INSERT INTO sound SETTINGS low_cardinality_max_dictionary_size = 120 ${ROWS}`);
    sound = await clickhouse.text("SELECT path FROM system.parts WHERE table = 'sound' AND active");
    detached = join(
      await clickhouse.text("SELECT data_paths[1] FROM system.tables WHERE name = 'rescued'"),
      'detached/all_1_1_0',
    );
  });

  /** `damage` lists a pattern of file names, and what happens to each that matches. */
  async function salvage(damage, { allowLoss, ...options } = {}) {
    const folder = temporaryFolder();
    cpSync(sound, folder, { recursive: true });
    for (const [pattern, harm] of damage)
      for (const name of readdirSync(folder)) if (pattern === name || pattern.test?.(name)) harm(join(folder, name));
    const snapshot = () => readdirSync(folder).map((name) => readFileSync(join(folder, name), 'hex'));
    const before = snapshot();
    const survey = await surveyPart(localFolder(folder), { ...table, ...options });
    const report = await survey.salvage(localFolder(detached), { ...keys, allowLoss });
    expect(snapshot()).toEqual(before);
    return report;
  }

  async function expectAttached(kept = '1', columns = '*') {
    await clickhouse.text('TRUNCATE TABLE rescued');
    await clickhouse.text("ALTER TABLE rescued ATTACH PART 'all_1_1_0'");
    expect(await clickhouse.text('CHECK TABLE rescued SETTINGS check_query_single_value_result = 1')).toBe('1');
    expect(await clickhouse.text(`SELECT ${columns} FROM rescued ORDER BY id`)).toBe(
      await clickhouse.text(`SELECT ${columns} FROM sound WHERE ${kept} ORDER BY id`),
    );
  }

  test('a flipped bit is repaired, in a checksum, a method, a size or a payload', async () => {
    for (const offset of [3, 16, 17, 19, 22, undefined]) {
      const report = await salvage([[dataFile, flip(offset)]]);
      expect(report).toMatchObject({ losses: [], notes: [expect.stringMatching(/^Repaired bit 3 of byte/)] });
      await expectAttached();
    }
  });

  test.each([
    ['marks', /mrk/],
    ['the marks of one file', /^(tags|data)\.c?mrk/],
    ['indexes', /^primary|^skp_idx/],
    ['checksums.txt', 'checksums.txt'],
    ['count.txt', 'count.txt'],
    ['columns.txt', 'columns.txt'],
    ['columns_substreams.txt', 'columns_substreams.txt'],
    ['marks, indexes, checksums and the count', /mrk|^primary|^checksums|^count/],
  ])('damage to %s costs no rows', async (_, pattern) => {
    for (const harm of [rmSync, cut, flip()]) {
      expect(await salvage([[pattern, harm]])).toMatchObject({ rowCount: ROW_COUNT, losses: [], isWritten: true });
      await expectAttached();
    }
  });

  test('a lost serialization.json is worked out from the names of the streams, where there are any', async () => {
    const salvaging = salvage([['serialization.json', rmSync]]);
    if (settings.includes('substreams')) return expect(salvaging).rejects.toThrow('which columns are sparse');
    await salvaging;
    await expectAttached();
  });

  test.each([
    ['zeroes', [[dataFile, zero]]],
    ['a cut tail', [[dataFile, cut]]],
    [
      'zeroes, with no marks',
      [
        [dataFile, zero],
        [/^(text|data)\.c?mrk/, rmSync],
      ],
    ],
  ])('after %s, it stops, or keeps the rest if allowed', async (_, damage) => {
    const refused = await salvage(damage);
    expect([refused.isWritten, existsSync(detached)]).toEqual([false, false]);
    const { losses } = await salvage(damage, { allowLoss: true });
    expect(losses).toHaveLength(1);
    const [{ firstRow, rowCount, firstKey, cause }] = losses;
    expect(cause.message).toContain(dataFile);
    expect(firstRow).toBeGreaterThan(ROW_COUNT / 3);
    if (damage.length === 1) expect(firstKey).toEqual([firstRow]);
    await expectAttached(`id < ${firstRow} OR id >= ${firstRow + rowCount}`);
  });

  test('a flipped bit is a loss when there is no time to search', async () => {
    expect((await salvage([[dataFile, flip()]], { repairBudgetMs: 0 })).losses).toHaveLength(1);
  });

  test.runIf(dataFile === 'text.bin')('a lost column costs every row, unless it is dropped', async () => {
    const damage = [[dataFile, rmSync]];
    const report = await salvage(damage, { allowLoss: true });
    expect(report).toMatchObject({ isWritten: false, losses: [{ rowCount: ROW_COUNT, columns: ['text'] }] });
    await salvage(damage, { dropColumns: ['text'] });
    await expectAttached('1', '* EXCEPT text');
  });

  test('inspectPart accounts for the bytes that ClickHouse reports', async () => {
    const { columns } = await inspectPart(localFolder(sound));
    const total = (name) => columns.flatMap(({ streams }) => streams).reduce((sum, stream) => sum + stream[name], 0);
    expect(`${total('storedBytes')}\t${total('decodedBytes')}`).toBe(
      await clickhouse.text(
        "SELECT data_compressed_bytes, data_uncompressed_bytes FROM system.parts WHERE table = 'sound' AND active",
      ),
    );
    expect(columns.filter(({ isSparse }) => isSparse).map(({ name }) => name)).toEqual(['rare', 'pair']);
  });
});
