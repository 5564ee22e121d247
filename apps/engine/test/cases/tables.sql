-- CREATE, INSERT, OPTIMIZE, TRUNCATE and DROP.
CREATE TABLE t (id BIGINT NOT NULL, name VARCHAR(20) DEFAULT concat('n', toString(id)), at TIMESTAMP, price Decimal(9, 2) CODEC(Delta, ZSTD),
  state Enum('new', 'done'), n Nested(x UInt8, y String), PRIMARY KEY (id)) ENGINE = MergeTree PARTITION BY id % 2;
SYSTEM STOP MERGES t;
INSERT INTO t VALUES (1, 'one', '2024-01-02 03:04:05', 1.239, 'done', [1], ['a']), (2, DEFAULT, 1700000000, -3, 1, [], []);
INSERT INTO t (id, n.x) VALUES (1 + 2, [7, 8]);
INSERT INTO t (id, name) SELECT number + 4, if(number = 0, NULL, 'given') FROM numbers(2);
INSERT INTO t (id, price) FORMAT JSONEachRow {"id": 6, "extra": 1} {"price": 2.5, "id": 7}

INSERT INTO t (id, state) VALUES (8, 'lost');
INSERT INTO t (id, missing) VALUES (8, 1);
INSERT INTO t (id) SELECT 1, 2;
SELECT * FROM t ORDER BY id;
SELECT partition, count(), sum(rows) FROM system.parts WHERE database = 'test' AND table = 't' AND active GROUP BY partition ORDER BY partition;
SYSTEM START MERGES t;
OPTIMIZE TABLE t PARTITION 0;
OPTIMIZE TABLE t FINAL;
SELECT partition_id, rows, part_type FROM system.parts WHERE database = 'test' AND table = 't' AND active ORDER BY 1;
CREATE TABLE copy AS t;
CREATE TABLE `odd name.é` ENGINE = MergeTree ORDER BY id AS SELECT id, name FROM t;
CREATE OR REPLACE TABLE copy ENGINE = MergeTree ORDER BY tuple() AS SELECT toUInt8(300) AS wrapped;
CREATE TABLE IF NOT EXISTS copy (other UInt8) ENGINE = MergeTree ORDER BY other;
INSERT INTO copy VALUES (toUInt8(257)), (toUInt8(-1));
CREATE TABLE copy (other UInt8) ENGINE = MergeTree ORDER BY other;
CREATE TABLE bad (a UInt8) ENGINE = MergeTree ORDER BY b;
CREATE TABLE bad (a Nullable(UInt8)) ENGINE = MergeTree ORDER BY a;
CREATE TABLE bad (a UInt8, b UInt8) ENGINE = MergeTree PRIMARY KEY b ORDER BY (a, b);
CREATE TABLE bad (a UInt8) ENGINE = MergeTree ORDER BY a SETTINGS index_granularty = 1;
CREATE TABLE bad (a Unit8) ENGINE = MergeTree ORDER BY a;
CREATE TABLE bad (a UInt8 DEFAULT b, b UInt8 DEFAULT a) ENGINE = MergeTree ORDER BY a;
CREATE TABLE emptied AS t;
INSERT INTO emptied SELECT * FROM t;
TRUNCATE TABLE emptied;
SELECT count() FROM emptied;
CREATE TABLE dropped AS t;
DROP TABLE dropped;
DROP TABLE dropped;
DROP TABLE IF EXISTS dropped;
CREATE DATABASE other;
CREATE TABLE other.t AS t;
DROP DATABASE other;
SELECT * FROM other.t;
SET no_such_setting = 1;
