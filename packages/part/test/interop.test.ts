import { localFolder } from '@mt/bytes/node';
import { describe, expect, test } from 'vitest';
import { checkPart, openPart, readGranules, writePart } from '../src/index.js';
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

const LONG = 'y'.repeat(125);
const rare = (value) => `if(n % 40 = 7, ${value}, defaultValueOfArgumentType(${value}))`;

const COLUMNS = [
  ['k', 'UInt32', 'n'],
  ['wide', 'Int256', 'toInt256(n) * -1000000007'],
  ['price', 'Decimal(9, 2)', 'n / 8'],
  ['uuid', 'UUID', 'reinterpretAsUUID(sipHash128(n))'],
  ['odd', 'FixedString(3)', 'toString(n % 1000)'],
  ['state', "Enum8('a\\'b' = -1, 'c' = 2)", "if(n % 2, 'c', 'a\\'b')"],
  ['text', 'String', "repeat('é', n % 90)"],
  ['maybe', 'Nullable(String)', 'if(n % 3 = 0, NULL, toString(n))'],
  ['tag', 'LowCardinality(String)', 'toString(n % 7)'],
  ['maybeTag', 'LowCardinality(Nullable(String))', "[NULL, '', 'x'][n % 3 + 1]"],
  ['tags', 'Array(LowCardinality(String))', 'if(n BETWEEN 20 AND 70, [], [toString(n % 5)])'],
  ['grid', 'Array(Array(Nullable(UInt16)))', 'arrayMap(i -> [i, NULL], range(n % 3))'],
  ['map', 'Map(LowCardinality(String), Array(String))', "map(toString(n % 4), ['v', toString(n)])"],
  [
    'pair',
    'Tuple(a UInt8, b Tuple(s String, l LowCardinality(String)))',
    `(n % 250 + 1, (${rare('toString(n)')}, 'l'))`,
  ],
  ['point', 'Point', '(n + 1, 0)'],
  ['nothing', 'Tuple()', 'tuple()'],
  ['n.x', 'Array(UInt8)', 'range(n % 4)'],
  ['n.y', 'Array(String)', 'arrayMap(toString, range(n % 4))'],
  ['m.map', 'Map(UInt8, UInt8)', 'map(1, 2)'],
  ['rareNumber', 'Float64', rare('-0.5 * n')],
  ['rareText', 'String', rare('toString(n)')],
  ['rareWide', 'UInt128', rare('toUInt128(n)')],
  ['rareNull', 'Nullable(String)', 'if(n % 40 = 7, toString(n), NULL)'],
  ['zero', 'UInt64', '0'],
  ['total', 'SimpleAggregateFunction(sum, UInt64)', 'n'],
  ['latest', 'AggregateFunction(argMax, String, UInt64)', "initializeAggregation('argMaxState', toString(n), n)"],
  ['we-ird é', 'Date', 'n + 1'],
  [LONG, 'String', 'toString(n)'],
];
const NAMES = COLUMNS.map(([name]) => name);
const SUBCOLUMNS = `text.size maybe.null maybe.size tags.size0 grid.size1 grid.null map.keys map.values map.size0 pair.a
  pair.b.s pair.b.l point.2 n.y.size0 rareText.size rareNull.null`.split(/\s+/);

function manyTypes(settings: string) {
  const columns = COLUMNS.map(([name, type]) => `\`${name}\` ${type}`).join(', ');
  const select = `SELECT ${COLUMNS.map(([, , value]) => value).join(', ')} FROM (SELECT number AS n FROM numbers(104))`;
  return theirPart(
    `(${columns}) ENGINE = MergeTree ORDER BY (k, tag) SETTINGS index_granularity = 16 ${settings && `, ${settings}`}`,
    select,
  );
}

const WRITTEN_LAYOUTS = [
  ['', {}],
  ['compress_marks = 0, compress_primary_key = 0', { compressMarks: false, compressPrimaryKey: false }],
  ['write_marks_for_substreams_in_compact_parts = 0', { writeMarksForSubstreamsInCompactParts: false }],
  ["serialization_info_version = 'basic'", { serializationInfoVersion: 'basic' }],
  [
    'propagate_types_serialization_versions_to_nested_types = 0',
    { propagateTypesSerializationVersionsToNestedTypes: false },
  ],
  [
    "string_serialization_version = 'single_stream', ratio_of_defaults_for_sparse_serialization = 1",
    { stringSerializationVersion: 'single_stream', ratioOfDefaultsForSparseSerialization: 1 },
  ],
  ['share_nested_offsets = 0', { shareNestedOffsets: false }],
  [
    'min_compress_block_size = 20, max_compress_block_size = 99',
    { minCompressBlockSize: 20, maxCompressBlockSize: 99 },
  ],
] as const;

/** ClickHouse labels as sparse some elements of a Tuple that are not. The lists of streams show what is. */
function withoutCounts(contents) {
  return { ...contents, 'serialization.json': contents['serialization.json']?.replace(/"columns":\[.*\]/, '') };
}

async function expectToWrite(theirs, settings) {
  const path = detachedPath(theirs.path);
  const folder = localFolder(path);
  const { fields, rowCount } = theirs.part;
  const primaryKey = fields.filter(({ name }) => name === 'k' || name === 'tag');
  const options = { columns: fields, primaryKey, settings: { indexGranularity: 16, ...settings }, sync: false };
  const part = await writePart(folder, options, {
    rowCount,
    columns: await readColumns(theirs.folder, theirs.part, NAMES),
  });

  expect(await openPart(folder)).toEqual(part);
  expect(await readGranules(folder, part)).toEqual(await readGranules(theirs.folder, theirs.part));
  expect(withoutCounts(await contentsOf(path))).toEqual(withoutCounts(await contentsOf(theirs.path)));
  expect(await checkPart(folder, { sortingKey: primaryKey })).toEqual([]);
  const queries = () => Promise.all([theirRows(NAMES), theirRows(NAMES, 'WHERE k = 50')]);
  const expected = await queries();
  await replaceWithDetached(path);
  expect(await queries()).toEqual(expected);
}

describe.each([
  ['Compact', 'min_rows_for_wide_part = 0', {}],
  ['Wide', 'min_bytes_for_wide_part = 0', { minBytesForWidePart: 0 }],
])('%s parts', (format, formatSql, formatSettings) => {
  const withFormat = (sql) => [formatSql, sql].filter(Boolean).join(', ');

  test.each(WRITTEN_LAYOUTS)('are read, and written with the same streams, under [%s]', async (sql, settings) => {
    const theirs = await manyTypes(withFormat(sql));
    expect(theirs.part.format).toBe(format);
    await expectToRead(theirs.folder, theirs.part, [...NAMES, ...SUBCOLUMNS]);
    await expectToWrite(theirs, { ...formatSettings, ...settings });
  });

  test.each([
    "nullable_serialization_version = 'allow_sparse'",
    'compress_per_column_in_compact_parts = 0',
    'enable_block_number_column = 1, enable_block_offset_column = 1',
  ])('are read after a merge, under [%s]', async (sql) => {
    await manyTypes(withFormat(sql));
    await run('INSERT INTO t SELECT * FROM t', 'OPTIMIZE TABLE t FINAL');
    const { folder, part } = await activePart();
    await expectToRead(folder, part, [...part.fields.map(({ name }) => name), ...SUBCOLUMNS]);
    expect(await checkPart(folder)).toEqual([]);
  });

  test('fail only the reads of a column that cannot be decoded', async () => {
    const { folder, part } = await theirPart(
      `(q QBit(Float32, 2), v Array(Variant(String, UInt8)), k UInt8) ENGINE = MergeTree ORDER BY k SETTINGS ${formatSql}`,
      "VALUES ([1, 2], ['x'], 7)",
    );
    await expectToRead(folder, part, ['k', 'v.size0']);
    await expect(readColumns(folder, part, ['q'])).rejects.toThrow(/Column q of .*The type QBit.* is not supported/);
    expect(await checkPart(folder)).toEqual([]);
  });
});

test('granules of a fixed size are read and written', async () => {
  const theirs = await manyTypes('index_granularity_bytes = 0, min_bytes_for_wide_part = 0');
  expect(theirs.part).toMatchObject({ markExtension: 'cmrk', fixedGranuleRows: 16 });
  await expectToRead(theirs.folder, theirs.part);
  await expectToWrite(theirs, { indexGranularityBytes: 0 });
});
