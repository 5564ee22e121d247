import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { localFolder } from '@mt/bytes/node';
import { parseType } from '@mt/columns';
import { expect, test } from 'vitest';
import { normalizeColumnCodec, writePart } from '../src/index.js';
import {
  clickhouse,
  detachedPath,
  expectToRead,
  readColumns,
  replaceWithDetached,
  theirPart,
  theirRows,
} from './oracle.js';

const INTEGERS = ['UInt8', 'Int8', 'UInt16', 'Int16', 'UInt32', 'Int32', 'UInt64', 'Int64'];
const TIMES = ['Date', 'Date32', 'DateTime', 'DateTime64(3)', 'Decimal(9, 0)', 'Decimal(18, 0)'];
const FLOATS = ['Float32', 'Float64'];

/** Long runs of each kind of change: none, steady, small of either sign, with a divisor, and of every size. */
const NUMBER = `[7, toInt64(number * 3), toInt64(cityHash64(number) % 90) - 40, -12 * toInt64(number % 9),
  bitShiftRight(toInt64(cityHash64(number)), number % 64)][intDiv(number, 600) + 1]`;

function sqlValue(type: string) {
  if (FLOATS.includes(type)) return 'n / 8';
  return TIMES.includes(type) ? 'abs(n) % 30000' : 'n';
}

test.each([
  ['Delta, NONE', [...INTEGERS, ...TIMES, ...FLOATS]],
  ['DoubleDelta', [...INTEGERS, ...TIMES]],
  ['T64', [...INTEGERS, ...TIMES, 'IPv4', 'Bool']],
  ["T64('bit')", INTEGERS],
  ['GCD', [...INTEGERS, ...TIMES, 'UInt128', 'Int256']],
  ['Gorilla', [...FLOATS, ...INTEGERS]],
  ['FPC', FLOATS],
  ['FPC(3)', FLOATS],
  ['FPC(18)', FLOATS],
  ['Delta, T64, NONE', INTEGERS],
])('%s gives the same files as in ClickHouse, even where a frame ends inside a value', async (codec, typeNames) => {
  await clickhouse.text('SET allow_suspicious_codecs = 1');
  for (const maxCompressBlockSize of [1048576, 1003]) {
    const names = typeNames.map((_, index) => `c${index}`);
    const theirs = await theirPart(
      `(${typeNames.map((type, index) => `${names[index]} ${type} CODEC(${codec})`)}) ENGINE = MergeTree ORDER BY tuple()
       SETTINGS min_bytes_for_wide_part = 0, index_granularity = 600, min_compress_block_size = 1, max_compress_block_size = ${maxCompressBlockSize}`,
      `SELECT ${typeNames.map((type) => (type === 'IPv4' ? 'toUInt32(n)' : sqlValue(type)))} FROM (SELECT ${NUMBER} AS n FROM numbers(2999))`,
    );
    await expectToRead(theirs.folder, theirs.part);
    const path = detachedPath(theirs.path);
    const settings = { minBytesForWidePart: 0, indexGranularity: 600, minCompressBlockSize: 1, maxCompressBlockSize };
    const options = { columns: theirs.part.fields.map((field) => ({ ...field, codec })), settings, sync: false };
    await writePart(localFolder(path), options, {
      rowCount: 2999,
      columns: await readColumns(theirs.folder, theirs.part, names),
    });
    const differs = (name) =>
      !readFileSync(join(path, `${name}.bin`)).equals(readFileSync(join(theirs.path, `${name}.bin`)));
    expect(typeNames.filter((_, index) => differs(names[index]))).toEqual([]);
  }
});

test.each([0, 10485760])(
  'compressors and nested columns pass both ways, with min_bytes_for_wide_part = %i',
  async (minBytesForWidePart) => {
    const columns = [
      ['a', 'Array(Nullable(UInt32))', 'CODEC(DoubleDelta)', '[number, NULL]'],
      ['t', 'Tuple(UInt8, Int64)', 'CODEC(Delta, ZSTD)', '(number, number * 3)'],
      ['s', 'String', 'CODEC(LZ4HC(5))', 'repeat(toString(number % 500), number % 20)'],
      ['l', 'LowCardinality(String)', 'CODEC(Delta(2), ZSTD(3))', 'toString(number % 300)'],
      ['d', 'UInt64', 'CODEC(Delta, Default)', 'number'],
    ].map(([name, type, codec, value]) => ({ name, type: parseType(type), codec, value }));
    const names = columns.map(({ name }) => name);
    const theirs = await theirPart(
      `(${columns.map(({ name, type, codec }) => `${name} ${type.name} ${codec}`)}) ENGINE = MergeTree ORDER BY tuple()
     SETTINGS min_bytes_for_wide_part = ${minBytesForWidePart}`,
      `SELECT ${columns.map(({ value }) => value)} FROM numbers(30000)`,
    );
    const expected = await theirRows(names);
    const block = { rowCount: 30000, columns: await readColumns(theirs.folder, theirs.part, names) };
    const path = detachedPath(theirs.path);
    await writePart(localFolder(path), { columns, settings: { minBytesForWidePart }, sync: false }, block);
    await replaceWithDetached(path);
    expect((await theirRows(names)) === expected).toBe(true);
  },
);

const DECLARATIONS = {
  UInt32: `Delta, ZSTD | Delta | GCD | delta, lz4 | LZ4HC | LZ4HC(13) | ZSTD(23) | ZSTD(3,24) | ZSTD(0) | LZ4(1) | LZ4() | DoubleDelta(2) | Gorilla | FPC |
    T64('bit') | T64('byte') | T64('x') | Default | Delta, Default | NONE | NONE, LZ4 | LZ4, Delta | LZ4, ZSTD | Nope | Delta(3), LZ4 | Delta, T64`,
  Float32: 'Gorilla | FPC | FPC(5, 8) | FPC(29) | T64 | GCD, LZ4 | DoubleDelta | Delta, Gorilla | DoubleDelta, FPC',
  String: 'Delta, LZ4 | Delta(2), LZ4 | DoubleDelta | T64 | GCD, LZ4',
  Int128: 'GCD, LZ4 | Delta, LZ4 | T64',
  'FixedString(4)': 'Delta, LZ4 | GCD, LZ4',
  'Tuple(UInt8, UInt32)': 'Delta, ZSTD',
  'Tuple(Float32, UInt32)': 'Gorilla',
  'Array(Nullable(UInt16))': 'Delta, ZSTD',
  'LowCardinality(String)': 'Delta, ZSTD | ZSTD',
};

test.each(Object.entries(DECLARATIONS))(
  'declarations on %s are stored or refused as in ClickHouse',
  async (type, list) => {
    await clickhouse.text('SET allow_suspicious_codecs = 0');
    for (const text of list.split('|').map((codecs) => `CODEC(${codecs.trim()})`)) {
      const expected = await clickhouse
        .text(`CREATE OR REPLACE TABLE declared (c ${type} ${text}) ENGINE = MergeTree ORDER BY tuple()`)
        .then(() => clickhouse.text("SELECT compression_codec FROM system.columns WHERE table = 'declared'", 'TSVRaw'))
        .catch(({ code }) => code);
      const found = await (async () => normalizeColumnCodec(text, parseType(type)))().catch(({ code }) => code);
      expect(found, text).toBe(expected);
    }
  },
);
