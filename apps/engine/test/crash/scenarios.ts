// Each kind of write, and what must be there before it.
const TABLE = `CREATE TABLE t (p UInt8, k UInt8, v UInt32, at DateTime DEFAULT 1000) PARTITION BY p ORDER BY k`;
const ROWS = 'INSERT INTO t (p, k, v) VALUES (1, 1, 10), (2, 2, 20)';
const FILLED = [TABLE, ROWS];
const TWO_PARTS = [...FILLED, 'INSERT INTO t (p, k, v) VALUES (1, 3, 30)'];
const OTHER = ['CREATE TABLE u AS t', 'INSERT INTO u (p, k, v) VALUES (1, 7, 70), (3, 8, 80)'];
const VIEW =
  'CREATE MATERIALIZED VIEW sums ENGINE = SummingMergeTree ORDER BY p AS SELECT p, sum(v) AS total FROM t GROUP BY p';
const INDEXED = [...FILLED, 'ALTER TABLE t ADD INDEX i v TYPE minmax'];
const PROJECTED = [...FILLED, 'ALTER TABLE t ADD PROJECTION q (SELECT v ORDER BY v)'];
const TIERED = [`${TABLE} SETTINGS storage_policy = 'tiers'`, ROWS];
const MOVE = "ALTER TABLE t MOVE PARTITION 1 TO VOLUME 'cold'";
// In an Ordinary database, as the search for litter expects only parts under store/. Appends are tested in
// small-engines.test.ts: they leave a torn end until the next insert, which that search would report too.
const LOGGED = [
  'SET allow_deprecated_database_ordinary = 1',
  'CREATE DATABASE d ENGINE = Ordinary',
  'CREATE TABLE d.t (k UInt8) ENGINE = Log',
  'INSERT INTO d.t VALUES (1)',
];

export const SCENARIOS = [
  [[TABLE], 'INSERT INTO t (p, k, v) VALUES (1, 1, 10)'],
  [[TABLE, VIEW], ROWS],
  [
    [TABLE.replace('ORDER BY k', 'ORDER BY k SETTINGS min_bytes_for_wide_part = 0')],
    'INSERT INTO t (p, k, v) VALUES (1, 1, 10)',
  ],
  [TWO_PARTS, 'OPTIMIZE TABLE t PARTITION 1 FINAL'],
  [FILLED, 'ALTER TABLE t UPDATE v = v + 1 WHERE 1'],
  [FILLED, 'DELETE FROM t WHERE v > 0'],
  [FILLED, 'ALTER TABLE t ADD COLUMN w UInt8 DEFAULT 3'],
  [FILLED, 'ALTER TABLE t DROP COLUMN v'],
  [FILLED, 'ALTER TABLE t RENAME COLUMN v TO w'],
  [FILLED, 'ALTER TABLE t MODIFY COLUMN v String'],
  [FILLED, 'ALTER TABLE t CLEAR COLUMN v'],
  [FILLED, 'ALTER TABLE t MODIFY TTL at + INTERVAL 1 DAY WHERE p = 1'],
  [FILLED, 'ALTER TABLE t MODIFY SETTING parts_to_throw_insert = 500'],
  [INDEXED, 'ALTER TABLE t MATERIALIZE INDEX i'],
  [PROJECTED, 'ALTER TABLE t MATERIALIZE PROJECTION q IN PARTITION 1'],
  [TWO_PARTS, 'ALTER TABLE t DROP PARTITION 1'],
  [TWO_PARTS, 'ALTER TABLE t DETACH PARTITION 1'],
  [[...TWO_PARTS, 'ALTER TABLE t DETACH PARTITION 1'], 'ALTER TABLE t ATTACH PARTITION 1'],
  [[...FILLED, ...OTHER], 'ALTER TABLE t REPLACE PARTITION 1 FROM u'],
  [[...FILLED, ...OTHER], 'ALTER TABLE t MOVE PARTITION 2 TO TABLE u'],
  [TIERED, MOVE],
  [[...TIERED, MOVE], 'DROP TABLE t'],
  [FILLED, 'TRUNCATE TABLE t'],
  [[], TABLE],
  [[], 'CREATE DATABASE d'],
  [FILLED, 'CREATE TABLE u ORDER BY k AS SELECT k, v FROM t'],
  [FILLED, 'CREATE OR REPLACE TABLE t ORDER BY k AS SELECT 5 AS k'],
  [FILLED, VIEW.replace(' AS ', ' POPULATE AS ')],
  [FILLED, 'DROP TABLE t'],
  [[TABLE, VIEW, ROWS], 'DROP TABLE sums'],
  [['CREATE DATABASE d', 'CREATE TABLE d.t ORDER BY k AS SELECT 1 AS k'], 'DROP DATABASE d'],
  [LOGGED, 'TRUNCATE TABLE d.t'],
  [FILLED, 'RENAME TABLE t TO u'],
  [[...FILLED, ...OTHER], 'EXCHANGE TABLES t AND u'],
];
