-- CREATE, INSERT, OPTIMIZE, TRUNCATE and DROP.
CREATE TABLE t (id BIGINT NOT NULL, name VARCHAR(20) DEFAULT concat('n', toString(id)), at TIMESTAMP, price Decimal(9, 2) CODEC(Delta, ZSTD),
  state Enum('new', 'done'), n Nested(x UInt8, y String), PRIMARY KEY (id)) ENGINE = MergeTree PARTITION BY id % 2;
SYSTEM STOP MERGES t;
INSERT INTO t VALUES (1, 'one', '2024-01-02 03:04:05', 1.239, 'done', [1], ['a']), (2, DEFAULT, 1700000000, -3, 1, [], []);
INSERT INTO t (id, n.x) VALUES (1 + 2, [7, 8]);
INSERT INTO t (id, name) SELECT number + 4, if(number = 0, NULL, 'given') FROM numbers(2);
INSERT INTO t (id, price) FORMAT JSONEachRow {"id": 6, "extra": 1} {"price": 2.5, "id": 7}

INSERT INTO t (id, state) VALUES (8, 'lost');
--! UNKNOWN_ELEMENT_OF_ENUM (691)
INSERT INTO t (id, missing) VALUES (8, 1);
--! NO_SUCH_COLUMN_IN_TABLE (16)
INSERT INTO t (id) SELECT 1, 2;
--! NUMBER_OF_COLUMNS_DOESNT_MATCH (20)
SELECT * FROM t ORDER BY id;
--: id Int64 | name String | at DateTime | price Decimal(9, 2) | state Enum8(\'new\' = 1, \'done\' = 2) | n.x Array(UInt8) | n.y Array(String)
--> 1 | one | 2024-01-02 03:04:05 | 1.23 | done | [1] | ['a']
--> 2 | n2 | 2023-11-14 22:13:20 | -3 | new | [] | []
--> 3 | n3 | 1970-01-01 00:00:00 | 0 | new | [7,8] | ['','']
--> 4 | n4 | 1970-01-01 00:00:00 | 0 | new | [] | []
--> 5 | given | 1970-01-01 00:00:00 | 0 | new | [] | []
--> 6 | n6 | 1970-01-01 00:00:00 | 0 | new | [] | []
--> 7 | n7 | 1970-01-01 00:00:00 | 2.5 | new | [] | []
SELECT partition, count(), sum(rows) FROM system.parts WHERE database = 'test' AND table = 't' AND active GROUP BY partition ORDER BY partition;
--: partition String | count() UInt64 | sum(rows) UInt64
--> 0 | 3 | 3
--> 1 | 4 | 4
SYSTEM START MERGES t;
OPTIMIZE TABLE t PARTITION 0;
OPTIMIZE TABLE t FINAL;
SELECT partition_id, rows, part_type FROM system.parts WHERE database = 'test' AND table = 't' AND active ORDER BY 1;
--: partition_id String | rows UInt64 | part_type String
--> 0 | 3 | Compact
--> 1 | 4 | Compact
CREATE TABLE copy AS t;
CREATE TABLE `odd name.é` ENGINE = MergeTree ORDER BY id AS SELECT id, name FROM t;
CREATE OR REPLACE TABLE copy ENGINE = MergeTree ORDER BY tuple() AS SELECT toUInt8(300) AS wrapped;
CREATE TABLE IF NOT EXISTS copy (other UInt8) ENGINE = MergeTree ORDER BY other;
INSERT INTO copy VALUES (toUInt8(257)), (toUInt8(-1));
CREATE TABLE copy (other UInt8) ENGINE = MergeTree ORDER BY other;
--! TABLE_ALREADY_EXISTS (57)
CREATE TABLE bad (a UInt8) ENGINE = MergeTree ORDER BY b;
--! UNKNOWN_IDENTIFIER (47)
CREATE TABLE bad (a Nullable(UInt8)) ENGINE = MergeTree ORDER BY a;
--! ILLEGAL_COLUMN (44)
CREATE TABLE bad (a UInt8, b UInt8) ENGINE = MergeTree PRIMARY KEY b ORDER BY (a, b);
--! BAD_ARGUMENTS (36)
CREATE TABLE bad (a UInt8) ENGINE = MergeTree ORDER BY a SETTINGS index_granularty = 1;
--! UNKNOWN_SETTING (115)
CREATE TABLE bad (a Unit8) ENGINE = MergeTree ORDER BY a;
--! UNKNOWN_TYPE (50)
CREATE TABLE bad (a UInt8 DEFAULT b, b UInt8 DEFAULT a) ENGINE = MergeTree ORDER BY a;
--! CYCLIC_ALIASES (174)
CREATE TABLE emptied AS t;
INSERT INTO emptied SELECT * FROM t;
TRUNCATE TABLE emptied;
SELECT count() FROM emptied;
--: count() UInt64
--> 0
CREATE TABLE dropped AS t;
DROP TABLE dropped;
DROP TABLE dropped;
--! UNKNOWN_TABLE (60)
DROP TABLE IF EXISTS dropped;
CREATE DATABASE other;
CREATE TABLE other.t AS t;
DROP DATABASE other;
SELECT * FROM other.t;
--! UNKNOWN_DATABASE (81)
SET no_such_setting = 1;
--! UNKNOWN_SETTING (115)

--= copy: 3 rows, digest 2a6bb23c76199423
--= emptied: 0 rows, digest fa48557ecc440796
--= odd name.é: 7 rows, digest 2a0aefadd21efdaa
--= t: 7 rows, digest d50d176fe637e26d
