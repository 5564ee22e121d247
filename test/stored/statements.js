// What a stored directory holds, and what is asked of it. Each archive has its own frozen copy of the questions.

const MANY_TYPES = `k UInt32, day Date, at DateTime64(3, 'UTC') CODEC(DoubleDelta, ZSTD), s String,
  tag LowCardinality(String), maybe Nullable(Int16), price Decimal(12, 2), list Array(UInt8), pairs Map(String, UInt8),
  pair Tuple(a UInt8, b String), rare UInt64`;
const manyValues = `number, toDate('2024-01-31') + number % 2, toDateTime64(1700000000 + number, 3, 'UTC'),
  concat('é ', toString(number)), ['a', 'b'][number % 2 + 1], nullIf(number % 3, 0), number / 4, range(number % 3),
  map('n', number), (number, 'x'), number = 2`;
const PLAIN = 'k UInt32, s String, list Array(Nullable(UInt8))';
const plainValues = 'number, toString(number), [number, NULL]';
const BY_MONTH = 'MergeTree PARTITION BY toYYYYMM(day) ORDER BY k SETTINGS index_granularity = 2';

/** Each is `[name, columns, engine, the values of a row]`. */
const FOLDING = [
  [
    'replacing',
    'k UInt8, version UInt8, v UInt8',
    'ReplacingMergeTree(version) ORDER BY k',
    'number % 3, 99 - number, number',
  ],
  ['summing', 'k UInt8, v UInt32', 'SummingMergeTree ORDER BY k', 'number % 3, number'],
  [
    'coalescing',
    'k UInt8, v Nullable(UInt8)',
    'CoalescingMergeTree ORDER BY k',
    'number % 5, if(number % 2, number, NULL)',
  ],
  [
    'collapsing',
    'k UInt8, sign Int8',
    'CollapsingMergeTree(sign) ORDER BY k',
    'number % 7, if(number BETWEEN 7 AND 9, -1, 1)',
  ],
  [
    'versioned',
    'k UInt8, sign Int8, version UInt8',
    'VersionedCollapsingMergeTree(sign, version) ORDER BY k',
    'number % 7, if(number BETWEEN 7 AND 9, -1, 1), intDiv(number, 10)',
  ],
  [
    'graphite',
    "Path String, Time DateTime('UTC'), Value Float64, Version UInt32",
    "GraphiteMergeTree('rollup') ORDER BY (Path, Time)",
    "'cpu', 1699999980 + number * 30, number, number",
  ],
];
const SORTED = [
  ['wide', MANY_TYPES, `${BY_MONTH}, min_bytes_for_wide_part = 0`, manyValues],
  ['compact', MANY_TYPES, BY_MONTH, manyValues],
  [
    'indexed',
    `k UInt32, v UInt32, s String, INDEX by_v v TYPE minmax GRANULARITY 1, INDEX by_s s TYPE bloom_filter GRANULARITY 1,
      INDEX in_set v TYPE set(4) GRANULARITY 1, INDEX by_token s TYPE tokenbf_v1(64, 2, 0) GRANULARITY 1`,
    'MergeTree ORDER BY k SETTINGS index_granularity = 2',
    "number, number * 10, concat('word ', toString(number))",
  ],
  [
    'projected',
    'k UInt32, g UInt8, PROJECTION totals (SELECT g, sum(k) GROUP BY g)',
    'MergeTree ORDER BY k',
    'number, number % 2',
  ],
  ['mutated', PLAIN, 'MergeTree ORDER BY k SETTINGS min_bytes_for_wide_part = 0', plainValues],
  ['events', PLAIN, 'MergeTree ORDER BY k', plainValues],
];
const LOGS = [
  ['log_tiny', PLAIN, 'TinyLog', plainValues],
  ['log_plain', PLAIN, 'Log', plainValues],
  ['log_stripe', PLAIN, 'StripeLog', plainValues],
];
const OTHERS = [
  ['members', 'k UInt64', 'Set', 'number * 2'],
  ['names', 'k UInt64, s String', 'Join(ANY, LEFT, k)', 'number, toString(number)'],
  ['filed', 'k UInt32, s String', 'File(CSV)', 'number, toString(number)'],
  ['buffered', PLAIN, 'Buffer(default, events, 1, 1000, 1000, 1000, 1000, 1000000, 1000000)', `50 + ${plainValues}`],
];
const TABLES = [...FOLDING, ...SORTED, ...LOGS, ...OTHERS];
const namesOf = (...tables) => tables.flat().map(([name]) => name);

const inserts = (first) => [
  ...TABLES.map(([name, , , values]) => `INSERT INTO ${name} SELECT ${values} FROM numbers(${first}, 5)`),
  'OPTIMIZE TABLE buffered',
];

const passing = (source, column) => [
  `CREATE TABLE ${source} (k UInt8) ENGINE = Null`,
  `CREATE TABLE passed (${column} UInt8) ENGINE = MergeTree ORDER BY tuple()`,
  `CREATE MATERIALIZED VIEW passing TO passed AS SELECT k AS ${column} FROM ${source}`,
];
const SHELVING = ['ALTER TABLE shelved DETACH PARTITION tuple()', 'ALTER TABLE shelved RENAME COLUMN old TO renamed'];
/** A detached part and a view follow a rename. In ClickHouse they do not, so there the new names come first. */
const RENAMES = {
  ours: [
    ...SHELVING,
    ...passing('inlet_old', 'old'),
    'RENAME TABLE inlet_old TO inlet',
    'ALTER TABLE passed RENAME COLUMN old TO renamed',
  ],
  clickhouse: [...SHELVING.toReversed(), ...passing('inlet', 'renamed')],
};

const history = (renames) => [
  'CREATE TABLE shelved (k UInt8, old String) ENGINE = MergeTree ORDER BY k',
  "INSERT INTO shelved VALUES (1, 'kept')",
  ...renames,
  'CREATE TABLE daily (at DateTime) ENGINE = MergeTree PARTITION BY toDate(at) ORDER BY at',
  'INSERT INTO daily SELECT 1700000000 + number * 3600 FROM numbers(30)',
  ...TABLES.map(([name, columns, engine]) => `CREATE TABLE ${name} (${columns}) ENGINE = ${engine}`),
  `CREATE TABLE aggregating (g UInt8, keys AggregateFunction(uniq, UInt32), mean AggregateFunction(avg, UInt32),
    most SimpleAggregateFunction(max, UInt32)) ENGINE = AggregatingMergeTree ORDER BY g`,
  `CREATE MATERIALIZED VIEW feeding TO aggregating AS
    SELECT k % 2 AS g, uniqState(k) AS keys, avgState(k) AS mean, max(k) AS most FROM events GROUP BY g`,
  'CREATE MATERIALIZED VIEW holding ENGINE = MergeTree ORDER BY twice AS SELECT k * 2 AS twice FROM events',
  'CREATE VIEW odd AS SELECT k FROM events WHERE k % 2 = 1',
  `CREATE TABLE all_logs (${PLAIN}) ENGINE = Merge(default, '^log_')`,
  'CREATE TABLE forgetful (k UInt8) ENGINE = Memory',
  'CREATE TABLE nothing (k UInt8) ENGINE = Null',
  `CREATE DICTIONARY words (k UInt64, s String DEFAULT 'none') PRIMARY KEY k
    SOURCE(CLICKHOUSE(TABLE indexed)) LAYOUT(HASHED()) LIFETIME(0)`,
  ...inserts(0),
  "ALTER TABLE mutated UPDATE s = 'changed' WHERE k = 1 SETTINGS mutations_sync = 1",
  'DELETE FROM mutated WHERE k = 3',
  "ALTER TABLE mutated COMMENT COLUMN s 'Was updated'",
  // The parts of the second insert stay apart from those of the first.
  'SYSTEM STOP MERGES',
  ...inserts(5),
  'INSERT INTO forgetful VALUES (1)',
];

export const HISTORY = history(RENAMES.ours);
export const HISTORY_FOR_CLICKHOUSE = history(RENAMES.clickhouse);

const READS = [
  'SELECT * FROM shelved',
  'SELECT * FROM passed',
  "SELECT count() FROM daily WHERE toDate(at) = '2023-11-15' SETTINGS force_index_by_date = 1",
  ...namesOf(FOLDING).map((name) => `SELECT * FROM ${name} FINAL ORDER BY ALL`),
  ...[...namesOf(SORTED, LOGS), 'names', 'filed', 'buffered', 'all_logs'].map(
    (name) => `SELECT * FROM ${name} ORDER BY k`,
  ),
  ...['holding', 'odd', 'forgetful', 'nothing'].map((name) => `SELECT * FROM ${name} ORDER BY ALL`),
  'SELECT g, uniqMerge(keys), avgMerge(mean), max(most) FROM aggregating GROUP BY g ORDER BY g',
  "SELECT s FROM wide WHERE k = 7 AND day = '2024-02-01' SETTINGS force_primary_key = 1",
  "SELECT k FROM indexed WHERE v = 70 SETTINGS force_data_skipping_indices = 'by_v,in_set'",
  "SELECT k FROM indexed WHERE s = 'word 3' SETTINGS force_data_skipping_indices = 'by_s'",
  "SELECT k FROM indexed WHERE hasToken(s, '8') SETTINGS force_data_skipping_indices = 'by_token'",
  'SELECT g, sum(k) FROM projected GROUP BY g ORDER BY g SETTINGS force_optimize_projection = 1',
  'SELECT number FROM numbers(40) WHERE number IN members',
  "SELECT joinGet(names, 's', number), dictGet(words, 's', number) FROM numbers(8, 4)",
  ...[...namesOf(FOLDING, SORTED, LOGS), 'aggregating'].map(
    (name) => `CHECK TABLE ${name} SETTINGS check_query_single_value_result = 1`,
  ),
];

export const QUESTIONS = [
  "SELECT name, engine FROM system.tables WHERE database = 'default' AND name NOT LIKE '.%' ORDER BY name",
  "SELECT DISTINCT table, part_type FROM system.parts WHERE table IN ('wide', 'compact') ORDER BY table",
  'ALTER TABLE shelved ATTACH PARTITION tuple()',
  'INSERT INTO inlet VALUES (7)',
  ...READS,
  ...inserts(10),
  'ALTER TABLE mutated DELETE WHERE k = 6 SETTINGS mutations_sync = 1',
  ...[...namesOf(FOLDING, SORTED), 'aggregating'].map((name) => `OPTIMIZE TABLE ${name} FINAL`),
  'SYSTEM RELOAD DICTIONARY words',
  ...READS,
];
