// ClickHouse builds each index over some rows, and we must build the same bytes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ByteReader, concatBytes, toHex } from '@mt/bytes';
import { decompress } from '@mt/codec';
import { columnFromValues, parseType, readValue } from '@mt/columns';
import { openClickHouse, removeTemporaryFolders } from '@mt/testing';
import { afterAll, expect, test } from 'vitest';
import { createSkipIndex } from '../src/index.js';

const clickhouse = openClickHouse();
afterAll(() => {
  clickhouse.close();
  removeTemporaryFolders();
});

const TEXT = `concat(['Ab_c', 'é1-x', '数据库', '', 'a'][h % 5 + 1], repeat(' w', h % 2), toString(h % 11))`;
const VALUES = {
  Int8: 'h % 7 - 3',
  UInt32: 'h % 1000',
  Int64: '-(h % 9)',
  Int128: 'bitShiftLeft(toInt128(h % 5) - 3, 70)',
  UInt256: 'bitShiftLeft(toUInt256(h), h % 250)',
  Float32: '[1.5, nan, -2, inf][h % 4 + 1]',
  Date32: 'toInt32(h % 9) - 100',
  'DateTime64(3)': 'h % 50',
  UUID: 'reinterpretAsUUID(MD5(toString(h % 9)))',
  IPv6: 'MD5(toString(h % 9))',
  String: TEXT,
  'FixedString(6)': 'toString(h % 99)',
  'Nullable(Int32)': 'if(h % 3 = 0, NULL, 0) + (h % 3) * 5',
  'LowCardinality(String)': TEXT,
  'LowCardinality(Nullable(String))': `if(h % 4 = 0, NULL, toString(h % 5))`,
  'Array(String)': `arrayMap(x -> ${TEXT}, range(number < 16 ? h % 3 : 0))`,
  'Array(LowCardinality(String))': `arrayMap(x -> toString(x + h % 2), range(number < 16 ? h % 3 : 0))`,
  'Tuple(UInt8, Array(Nullable(String)))': `(h % 2, [NULL, 'x'])`,
  'Map(String, UInt8)': `map(toString(h % 3), 1)`,
};
const SCALARS = Object.keys(VALUES).filter((type) => !/^(Array|Tuple|Map)/.test(type));
const TEXTS = ['String', 'FixedString(6)', 'LowCardinality(String)', 'Array(String)'];
const RATES = [0.5, 0.283, 0.25, 0.23, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001];
const ROWS = 40;
const GRANULE_ROWS = 8;
const GRANULARITY = 2;

test.each([
  ['minmax', [[]], SCALARS],
  ['set', [[0], [6]], Object.keys(VALUES)],
  ['bloom_filter', [[]], [...SCALARS.filter((type) => type !== 'Date32'), ...TEXTS, 'Array(LowCardinality(String))']],
  ['bloom_filter', RATES.map((rate) => [rate]), ['UInt32']],
  [
    'tokenbf_v1',
    [
      [13, 2, 5],
      [256, 3, 2n ** 63n],
    ],
    TEXTS,
  ],
  [
    'ngrambf_v1',
    [
      [3, 101, 2, 0],
      [1, 64, 1, 7],
    ],
    TEXTS,
  ],
])('%s (%#)', async (typeName, argumentLists, typeNames) => {
  const columns = [...new Set(typeNames)].map((name, at) => ({ name: `c${at}`, type: parseType(name) }));
  const keys = [...columns.map((column) => [column]), columns.slice(0, 2)];
  const indexes = argumentLists.flatMap((args) => keys.map((key) => ({ args, key })));
  const declarations = indexes.map(({ args, key }, at) => {
    const type = args.length > 0 ? `${typeName}(${args})` : typeName;
    return `INDEX i${at} (${key.map(({ name }) => name)}) TYPE ${type} GRANULARITY ${GRANULARITY}`;
  });
  await clickhouse.text(`CREATE OR REPLACE TABLE t (${columns.map(({ name, type }) => `${name} ${type.name}`)}, ${declarations})
    ENGINE = MergeTree ORDER BY () SETTINGS index_granularity = ${GRANULE_ROWS}, allow_suspicious_indices = 1`);
  await clickhouse.text(`INSERT INTO t WITH intHash64(number) AS h
    SELECT ${columns.map(({ type }) => VALUES[type.name])} FROM numbers(${ROWS})`);
  const path = await clickhouse.text(`SELECT path FROM system.parts WHERE table = 't' AND active`);
  const reader = new ByteReader(await clickhouse.bytes('SELECT * FROM t', 'RowBinary'));
  const rows = Array.from({ length: ROWS }, () =>
    Object.fromEntries(columns.map(({ name, type }) => [name, readValue(reader, type)])),
  );

  for (const [at, { args, key }] of indexes.entries()) {
    const index = createSkipIndex(
      typeName,
      args,
      key.map(({ type }) => type),
    );
    const builder = index.createBuilder();
    const entries = [];
    for (let end = GRANULE_ROWS; end <= ROWS; end += GRANULE_ROWS) {
      const granule = rows.slice(end - GRANULE_ROWS, end);
      builder.add(
        key.map(({ name, type }) =>
          columnFromValues(
            type,
            granule.map((row) => row[name]),
          ),
        ),
        GRANULE_ROWS,
      );
      if (end % (GRANULE_ROWS * GRANULARITY) === 0 || end === ROWS) entries.push(builder.finishEntry());
    }
    const theirs = await decompress(readFileSync(join(path, `skp_idx_i${at}${index.extension}`)));
    expect.soft(toHex(concatBytes(entries)), `${args} on ${key.map(({ type }) => type.name)}`).toBe(toHex(theirs));
    const stored = new ByteReader(theirs);
    for (const _ of entries) index.readEntry(stored);
    expect(stored.remaining).toBe(0);
  }
});
