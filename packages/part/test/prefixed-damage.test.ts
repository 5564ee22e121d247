// Damage to parts whose streams depend on their prefixes: Variant, Dynamic, JSON and Maps in buckets.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { CorruptDataError, MergeTreeError } from '@mt/bytes';
import { localFolder } from '@mt/bytes/node';
import { columnValues, textFormatter, types } from '@mt/columns';
import { scaledRuns, temporaryFolder } from '@mt/testing';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkPart, findColumn, inspectPart, openPart, surveyPart } from '../src/index.js';
import { readColumns, rowsOf, theirPart, theirRows } from './oracle.js';

const ROW_COUNT = 200;
const GRANULE_ROWS = 40;
const COLUMNS = `id UInt32, v Variant(String, UInt64, Array(LowCardinality(String))), d Dynamic(max_types = 2),
  j JSON(max_dynamic_paths = 2, t Time), m Map(LowCardinality(String), Nullable(UInt8)), g Geometry, b Array(BFloat16)`;
const ROWS = `SELECT number,
  multiIf(number % 4 = 0, number::Dynamic, number % 4 = 1, hex(number)::Dynamic, number % 4 = 2, [hex(number)]::Array(LowCardinality(String))::Dynamic, NULL),
  multiIf(number % 4 = 0, number::Dynamic, number % 4 = 1, hex(number)::Dynamic, number % 4 = 2, [number]::Dynamic, number::Time64(1)::Dynamic),
  concat('{"t":"1:00:0', number % 10, '","b":', number, ',"c":[{"x":', number, '}],"k', number % 5, '":"', number, '"}'),
  mapFromArrays(arrayMap(i -> toString((i * 7 + number) % 11), range(number % 6)), arrayMap(i -> nullIf(i, 2), range(number % 6))),
  readWKT(if(number % 2, concat('POINT(1 ', number, ')'), 'POLYGON((1 2,3 4))')), [number / 3]
  FROM numbers(${ROW_COUNT})`;
const NAMES = ['id', 'v', 'd', 'j', 'm', 'g', 'b'];
const SUBCOLUMNS = ['v.UInt64', 'd.String', 'j.b', 'j.c', 'j.k1', 'm.keys', 'm.size0', 'g.Point'];
const SETTINGS = `index_granularity = ${GRANULE_ROWS}, min_compress_block_size = 1, map_buckets_strategy = 'constant', max_buckets_in_map = 3,
  map_buckets_min_avg_size = 0, map_serialization_version_for_zero_level_parts = 'with_buckets', object_shared_data_buckets_for_wide_part = 2`;
const WIDE = 'min_bytes_for_wide_part = 0';
const COMPACT = 'min_bytes_for_wide_part = 1e9';
const ADVANCED = "object_shared_data_serialization_version_for_zero_level_parts = 'advanced'";
const keys = { sortingKey: [{ name: 'id', type: types.UInt32 }] };

const edit = (change) => (path) => writeFileSync(path, change(readFileSync(path)));
const flip = (share, mask = 0xff) =>
  edit((bytes) => {
    bytes[Math.floor(share * bytes.length)] ^= mask;
    return bytes;
  });
const cut = (share) => edit((bytes) => bytes.subarray(0, Math.floor(share * bytes.length)));

async function textsOf(path, name) {
  const folder = localFolder(path);
  const part = await openPart(folder);
  const { type } = findColumn(part.fields, name);
  const [column] = await readColumns(folder, part, [name]);
  return columnValues(column, type).map((value) => (value === null ? null : textFormatter(type, 'UTC')(value)));
}

const unlessRefused = (promise) =>
  promise.catch((error) => {
    if (!(error instanceof MergeTreeError)) throw error;
  });

describe.each([
  ['Wide', WIDE, false],
  ['Wide, advanced shared data', `${WIDE}, ${ADVANCED}`, false],
  ['Compact', COMPACT, false],
  ['Compact, advanced shared data', `${COMPACT}, ${ADVANCED}`, false],
  ['Wide, written here', WIDE, true],
  ['Compact, written here', COMPACT, true],
])('%s', (_, settings, isOurs) => {
  const isWide = settings.startsWith(WIDE);
  const expected = new Map();
  let sound = '';
  let files = [];
  let table = {};

  async function salvage(path, target = join(temporaryFolder(), 'part')) {
    const survey = await surveyPart(localFolder(path), { ...table, repairBudgetMs: 0 });
    const report = await survey.salvage(localFolder(target), { ...keys, allowLoss: true });
    const isKept = (_, row) =>
      !report.losses.some(({ firstRow, rowCount }) => row >= firstRow && row < firstRow + rowCount);
    for (const name of report.isWritten ? NAMES : [])
      expect(await textsOf(target, name), name).toEqual(expected.get(name).filter(isKept));
    return report.losses.reduce((total, { rowCount }) => total + rowCount, 0);
  }

  function damaged(harm, pattern) {
    const path = temporaryFolder();
    cpSync(sound, path, { recursive: true });
    const names = files.filter((name) => name === pattern || pattern.test?.(name));
    expect(names).not.toEqual([]);
    for (const name of names) harm(join(path, name));
    return path;
  }

  beforeAll(async () => {
    const { path, folder, part } = await theirPart(`(${COLUMNS}) ORDER BY id SETTINGS ${SETTINGS}, ${settings}`, ROWS);
    const plain = ['id', 'v', 'd', 'm', 'g', 'b', 'm.keys', 'm.size0', 'm.values.null'];
    expect(rowsOf(part, plain, await readColumns(folder, part, plain, 2, true))).toBe(await theirRows(plain));
    for (const name of [...NAMES, ...SUBCOLUMNS]) expected.set(name, await textsOf(path, name));
    table = { columns: part.fields, settings: { indexGranularity: GRANULE_ROWS } };
    sound = join(temporaryFolder(), 'part');
    if (isOurs) await salvage(path, sound);
    else cpSync(path, sound, { recursive: true });
    files = readdirSync(sound);
  });

  test('is checked, and inspected with all its bytes', async () => {
    expect(await checkPart(localFolder(sound), keys)).toEqual([]);
    const { part, columns } = await inspectPart(localFolder(sound));
    const listed = new Set(columns.flatMap(({ streams }) => streams.map(({ file }) => file)));
    expect(part.format).toBe(isWide ? 'Wide' : 'Compact');
    expect([...listed].sort()).toEqual(files.filter((name) => name.endsWith('.bin')).sort());
  });

  test.each([/mrk/, /^(checksums|count|columns)\.txt/, /^serialization/, /^columns_substreams/])(
    'loses no row with %s',
    async (pattern) => {
      expect(await salvage(damaged(rmSync, pattern))).toBe(0);
    },
  );

  test('does not take a damaged name of a typed path for true', async () => {
    const path = damaged(
      edit((bytes) => String(bytes).replace('t Time', 'u Time')),
      'columns.txt',
    );
    await expect(textsOf(path, 'j')).rejects.toThrow(CorruptDataError);
    expect(await salvage(path)).toBe(0);
  });

  test('loses only the granule of a damaged frame', async () => {
    const pattern = isWide ? /^(v\.variant_discr|j\.b\.Int64)\.bin$/ : 'data.bin';
    // Our parts have frames of many granules.
    const lostRows = isOurs && isWide ? ROW_COUNT : GRANULE_ROWS;
    expect(await salvage(damaged(flip(0.01), pattern))).toBe(lostRows);
    if (isWide && !isOurs) expect(await salvage(damaged(flip(0.1), 'm.buckets_info.bin'))).toBe(0);
  });

  test('gives an error or the right rows after any flipped byte or cut', async () => {
    const share = fc.nat(9999).map((place) => place / 10_000);
    const harms = fc.oneof(
      fc.tuple(fc.constant('flip'), share, fc.constantFrom(1, 2, 32, 255)),
      fc.tuple(fc.constant('cut'), share),
    );
    const names = fc.oneof(
      fc.constantFrom(...files),
      fc.constantFrom(...files.filter((name) => /\.(txt|json)$/.test(name))),
    );
    await fc.assert(
      fc.asyncProperty(names, harms, async (file, [kind, ...args]) => {
        const path = damaged({ flip, cut }[kind](...args), file);
        for (const [name, texts] of expected) {
          const found = await unlessRefused(textsOf(path, name));
          if (found) expect(found, name).toEqual(texts);
        }
        await unlessRefused(inspectPart(localFolder(path)));
        const lostRows = await salvage(path);
        if (!file.endsWith('.bin')) expect(lostRows).toBe(0);
        if (lostRows > 0) expect(await checkPart(localFolder(path), keys)).not.toEqual([]);
      }),
      scaledRuns(4),
    );
  });
});
