import { localFolder } from '@mt/bytes/node';
import { fixedColumn, types } from '@mt/columns';
import { createSkipIndex } from '@mt/skip';
import { temporaryFolder } from '@mt/testing';
import { describe, expect, test } from 'vitest';
import { checkPart, filterBySkipIndex, readMinMax, readPrimaryIndex, writePart } from '../src/index.js';
import {
  activePart,
  contentsOf,
  detachedPath,
  readColumns,
  replaceWithDetached,
  run,
  theirPart,
  theirRows,
} from './oracle.js';

const LONG = 'i'.repeat(130);
const INDEXES = [
  ['by k', 'k', 'minmax', [], 3],
  [LONG, 's', 'set', [100], 1],
  ['bloom', 'maybe', 'bloom_filter', [], 2],
  ['tags', 'tags', 'bloom_filter', [], 1],
  ['words', 's', 'tokenbf_v1', [64, 2, 0], 2],
] as const;
const ROWS =
  "SELECT number, 5, concat('w ', toString(number % 30)), nullIf(number, number - number % 3), [toString(number % 4)] FROM numbers(100)";

async function indexedTable(settings: string) {
  const indexes = INDEXES.map(
    ([name, column, type, args, granularity]) =>
      `INDEX \`${name}\` ${column} TYPE ${type}(${args}) GRANULARITY ${granularity}`,
  );
  const theirs = await theirPart(
    `(k UInt32, day Date, s String, maybe Nullable(UInt64), tags Array(LowCardinality(String)), ${indexes})
     ENGINE = MergeTree PARTITION BY day ORDER BY (k, s) PRIMARY KEY k SETTINGS index_granularity = 8, ${settings}`,
    ROWS,
  );
  const field = (name) => theirs.part.fields.find((candidate) => candidate.name === name);
  const skipIndexes = INDEXES.map(([name, column, type, args, granularity]) => ({
    name,
    granularity,
    fields: [field(column)],
    index: createSkipIndex(type, args, [field(column).type]),
  }));
  const partition = { fields: [field('day')], columns: ['day'], id: '19700106' };
  return {
    theirs,
    skipIndexes,
    field,
    check: { sortingKey: [field('k'), field('s')], primaryKeyLength: 1, skipIndexes, partition },
  };
}

/** Stands in for a condition: passes the entries at these places in the order that they are tested. */
function passing(...places: number[]) {
  let place = 0;
  return { mayMatch: () => places.includes(place++) };
}

describe.each([
  ['min_rows_for_wide_part = 0', {}],
  ['min_bytes_for_wide_part = 0', { minBytesForWidePart: 0 }],
  ['min_bytes_for_wide_part = 0, index_granularity_bytes = 0', { indexGranularityBytes: 0 }],
])('under %s', (sql, settings) => {
  test('key and index files are written as in ClickHouse', async () => {
    const { theirs, skipIndexes, field } = await indexedTable(sql);
    const { fields, rowCount } = theirs.part;
    const path = detachedPath(theirs.path);
    const partition = { types: [types.Date], values: [5], columns: ['day'] };
    await writePart(
      localFolder(path),
      {
        columns: fields,
        primaryKey: [field('k')],
        skipIndexes,
        partition,
        settings: { indexGranularity: 8, ...settings },
        sync: true,
      },
      {
        rowCount,
        columns: await readColumns(
          theirs.folder,
          theirs.part,
          fields.map(({ name }) => name),
        ),
      },
    );
    expect(await contentsOf(path)).toEqual(await contentsOf(theirs.path));
    const query = () => theirRows(['k'], "WHERE s = 'w 7' AND maybe = 37 AND day = '1970-01-06'");
    await replaceWithDetached(path);
    expect(await query()).toBe('25000000');
  });

  test.each(['', ', packed_skip_index_max_bytes = 100000'])("ClickHouse's are read and proved%s", async (packing) => {
    const { theirs, skipIndexes, field, check } = await indexedTable(sql + packing);
    const { folder, part } = theirs;
    expect(await readMinMax(folder, part, field('day'))).toEqual([5, 5]);
    expect((await readPrimaryIndex(folder, part, [types.UInt32])).values(0).slice(0, 3)).toEqual([0, 8, 16]);
    const ranges = [
      { begin: 1, end: 10 },
      { begin: 11, end: 13 },
    ];
    expect(await filterBySkipIndex(folder, part, skipIndexes[0], passing(0, 2, 3, 5), ranges)).toEqual([
      { begin: 1, end: 3 },
      { begin: 6, end: 10 },
      { begin: 12, end: 13 },
    ]);
    expect(await filterBySkipIndex(folder, part, { ...skipIndexes[0], name: 'newer' }, passing(), ranges)).toEqual(
      ranges,
    );
    expect(await checkPart(folder, check)).toEqual([]);
    await run(`INSERT INTO t ${ROWS}`, 'OPTIMIZE TABLE t FINAL');
    expect(await checkPart((await activePart()).folder, check)).toEqual([]);
  });
});

test('a part with a projection is sound', async () => {
  const { folder } = await theirPart(
    '(k UInt8, PROJECTION p (SELECT k, count() GROUP BY k)) ENGINE = MergeTree ORDER BY k',
    'VALUES (1)',
  );
  expect(await checkPart(folder)).toEqual([]);
});

describe('checkPart disproves what checksums cannot', () => {
  const k = { name: 'k', type: types.UInt32 };
  const other = { name: 'other', type: types.UInt32 };
  const numbers = (values) => fixedColumn(Uint32Array.from(values));
  const skip = { name: 'i', granularity: 1, index: createSkipIndex('minmax', [], [types.UInt32]) };

  async function problems(values, options, check, block = {}) {
    const folder = localFolder(temporaryFolder());
    const rows = { rowCount: values.length, columns: [numbers(values)], ...block };
    await writePart(folder, { columns: [k], settings: { indexGranularity: 3 }, sync: false, ...options }, rows);
    return (await checkPart(folder, check)).map(({ message }) => message.replace(folder.location, ''));
  }

  test.each([
    [[1, 3, 2, 4, 5, 6], false, ': sorting key of row 2: expected (3) or later, found (2)'],
    [[1, 2, 5, 4, 5, 6], false, ': sorting key of row 3: expected (5) or later, found (4)'],
    [[6, 5, 4, 3, 1, 2], true, ': sorting key of row 5: expected (1) or later, found (2)'],
  ])('rows out of order: %j', async (values, descending, message) => {
    // The writer refuses rows that are out of the order of its own key, so it is given none.
    const check = { sortingKey: [{ ...k, descending }], primaryKeyLength: 0 };
    expect(await problems(values, {}, check)).toEqual([message]);
  });

  test('a wrong primary index entry', async () => {
    const found = await problems(
      [1, 2, 3],
      { primaryKey: [other] },
      { sortingKey: [k] },
      { primaryKey: [numbers([1, 2, 9])] },
    );
    expect(found).toEqual(['/primary.cidx: entry 1: expected (3), found (9)']);
  });

  test('a wrong skip index entry', async () => {
    const skipIndexes = [{ ...skip, fields: [other] }];
    const check = (values) =>
      problems(
        [1, 2, 3],
        { skipIndexes },
        { skipIndexes, evaluate: () => numbers(values) },
        { skipIndexes: [[numbers([4, 5, 6])]] },
      );
    expect(await check([4, 5, 6])).toEqual([]);
    expect(await check([4, 5, 7])).toEqual([expect.stringContaining('entry 0 of the index i')]);
  });

  test('rows of another partition, and a wrong partition ID', async () => {
    const options = { partition: { types: [types.UInt32], values: [1], columns: ['k'] } };
    const partition = { fields: [k], columns: ['k'] };
    expect(await problems([1, 1, 2], options, { partition })).toEqual([
      '/partition.dat: partition of granule 0: expected (1), found (2)',
    ]);
    expect(await problems([1], options, { partition: { ...partition, id: '2' } })).toEqual([
      '/partition.dat: partition ID: expected 2, found 1',
    ]);
  });
});
