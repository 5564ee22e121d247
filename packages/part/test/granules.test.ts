import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import { fixedColumn, types } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { decodeMarks, positionAt } from '@mt/marks';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';
import { PartReader, readGranules, writePart } from '../src/index.js';
import {
  activePart,
  contentsOf,
  detachedPath,
  expectToRead,
  readColumns,
  replaceWithDetached,
  run,
  theirPart,
  theirRows,
} from './oracle.js';

async function rewrite(theirs, options) {
  const { fields, rowCount } = theirs.part;
  const columns = await readColumns(
    theirs.folder,
    theirs.part,
    fields.map(({ name }) => name),
  );
  const path = detachedPath(theirs.path);
  const part = await writePart(localFolder(path), { columns: fields, sync: false, ...options }, { rowCount, columns });
  return { path, folder: localFolder(path), part };
}

async function positionsOf(path: string, stream: string) {
  const marks = await decodeMarks(readFileSync(join(path, `${stream}.cmrk2`)), 'cmrk2');
  const positions = Array.from({ length: marks.markCount }, (_, index) => positionAt(marks, index));
  const frames = [...new Set(positions.map(({ frameOffset }) => frameOffset))];
  return positions.map(({ frameOffset, innerOffset }) => [frames.indexOf(frameOffset), innerOffset]);
}

describe('marks and frames', () => {
  test('eight marks of UInt8 share a frame, a UInt64 has a frame for each mark, and long strings have several', async () => {
    const theirs = await theirPart(
      '(flag UInt8, hash UInt64, url String) ENGINE = MergeTree ORDER BY tuple() SETTINGS min_bytes_for_wide_part = 0',
      "SELECT number % 2, cityHash64(number), repeat('u', 130) FROM numbers(8192 * 9) SETTINGS max_block_size = 100000",
    );
    const { path } = await rewrite(theirs, { settings: { minBytesForWidePart: 0 } });
    const marks = Array.from({ length: 10 }, (_, index) => index);
    expect(await positionsOf(path, 'flag')).toEqual(marks.map((index) => [index >> 3, (index % 8) * 8192]));
    expect(await positionsOf(path, 'hash')).toEqual(marks.map((index) => [index, 0]));
    // Each granule of 130 * 8192 bytes overflows a frame of 1 MiB by 16 KiB, until that rest is worth a frame.
    expect((await positionsOf(path, 'url')).map(([, inner]) => inner)).toEqual(
      marks.map((index) => (index % 4) * 16384),
    );
    for (const stream of ['flag', 'hash', 'url', 'url.size']) {
      expect(await positionsOf(path, stream)).toEqual(await positionsOf(theirs.path, stream));
    }
  });

  test("a column's own block sizes override the table's", async () => {
    const theirs = await theirPart(
      `(a UInt64 SETTINGS (min_compress_block_size = 100, max_compress_block_size = 130), b UInt64)
       ENGINE = MergeTree ORDER BY tuple() SETTINGS min_bytes_for_wide_part = 0, index_granularity = 10`,
      'SELECT number, number FROM numbers(100)',
    );
    const [a, b] = theirs.part.fields;
    const columns = [{ ...a, minCompressBlockSize: 100, maxCompressBlockSize: 130 }, b];
    const { path } = await rewrite(theirs, { columns, settings: { minBytesForWidePart: 0, indexGranularity: 10 } });
    for (const stream of ['a', 'b'])
      expect(await positionsOf(path, stream)).toEqual(await positionsOf(theirs.path, stream));
  });
});

describe.each([0, 10485760])('with min_bytes_for_wide_part = %i', (minBytesForWidePart) => {
  test.each([
    ['UInt8', '1', [1, 4, 10, 14, 15, 24, 25]],
    ['String', "repeat('x', 200)", [3, 30, 31, 33, 64]],
    ['String', "repeat('x', 3000)", [5]],
    ['Array(Nullable(UInt64))', 'range(number)', [30, 47]],
    ['LowCardinality(String)', 'repeat(toString(number % 40), 150)', [50, 77, 90]],
    ['Tuple(String, FixedString(150))', "('', 'a')", [41, 50]],
  ])("granules of %s, %s are ClickHouse's", async (type, value, rowCounts) => {
    for (const rowCount of rowCounts) {
      const theirs = await theirPart(
        `(c ${type}) ENGINE = MergeTree ORDER BY tuple()
         SETTINGS index_granularity = 10, index_granularity_bytes = 1024, min_bytes_for_wide_part = ${minBytesForWidePart}`,
        `SELECT ${value} FROM numbers(${rowCount})`,
      );
      const ours = await rewrite(theirs, {
        settings: { indexGranularity: 10, indexGranularityBytes: 1024, minBytesForWidePart },
      });
      expect(await readGranules(ours.folder, ours.part)).toEqual(await readGranules(theirs.folder, theirs.part));
    }
  });

  test("a key expression counts towards a granule's size", async () => {
    const theirs = await theirPart(
      `(c UInt8) ENGINE = MergeTree ORDER BY toUInt64(c) SETTINGS index_granularity_bytes = 1024, min_bytes_for_wide_part = ${minBytesForWidePart}`,
      'SELECT 1 FROM numbers(1000)',
    );
    const folder = localFolder(temporaryFolder());
    const primaryKey = [{ name: 'toUInt64(c)', type: types.UInt64 }];
    const options = {
      columns: theirs.part.fields,
      primaryKey,
      settings: { indexGranularityBytes: 1024, minBytesForWidePart },
      sync: false,
    };
    const block = {
      rowCount: 1000,
      columns: [fixedColumn(new Uint8Array(1000).fill(1))],
      primaryKey: [fixedColumn(new BigUint64Array(1000).fill(1n))],
    };
    expect(await readGranules(folder, await writePart(folder, options, block))).toEqual(
      await readGranules(theirs.folder, theirs.part),
    );
  });
});

describe('shared dictionaries', () => {
  const definition = (settings = '') => `(k UInt32, a LowCardinality(String), b Array(LowCardinality(Nullable(String))))
    ENGINE = MergeTree ORDER BY k SETTINGS min_bytes_for_wide_part = 0, index_granularity = 3000 ${settings}`;
  const rows =
    'SELECT number, toString(number), if(number < 7000, [], [NULL, toString(intDiv(number, 2))]) FROM numbers(40000)';

  test('that overflow are read, and written as in ClickHouse', async () => {
    const theirs = await theirPart(definition(), rows);
    await expectToRead(theirs.folder, theirs.part);
    const ours = await rewrite(theirs, {
      primaryKey: [theirs.part.fields[0]],
      settings: { minBytesForWidePart: 0, indexGranularity: 3000 },
    });
    const expected = await contentsOf(theirs.path);
    const found = await contentsOf(ours.path);
    expect(Object.keys(expected).filter((name) => name.endsWith('.bin') && expected[name] !== found[name])).toEqual([]);
    const queries = () => Promise.all([theirRows(['a', 'b']), theirRows(['a', 'b'], 'WHERE k IN (10000, 31000)')]);
    const before = await queries();
    await replaceWithDetached(ours.path);
    expect(String(await queries()) === String(before)).toBe(true);
  });

  test('that change in the middle of a granule are read', async () => {
    await theirPart(definition(', merge_max_block_size = 700'), rows);
    await run(`INSERT INTO t ${rows}`, 'OPTIMIZE TABLE t FINAL');
    const { folder, part } = await activePart();
    await expectToRead(folder, part);
  });

  test('that are too many to keep are read', async () => {
    const { folder, part } = await theirPart(
      definition(),
      'SELECT number, leftPad(toString(number), 200), [] FROM numbers(90000)',
    );
    await expectToRead(folder, part, ['a']);
  });

  test('are the same object in every read', async () => {
    const { folder, part } = await theirPart(
      definition(),
      'SELECT number, toString(number % 9), [] FROM numbers(9000)',
    );
    const reader = await PartReader.open(folder, part);
    const arena = new Arena();
    const [{ keys }] = await reader.read(['a'], { begin: 2, end: 3 }, arena);
    arena.release();
    const [column] = await reader.read(['a'], { begin: 0, end: 2 }, arena);
    expect(column.keys).toBe(keys);
    expect(keys.length).toBe(10);
    arena.release();
    await reader.close();
  });
});
