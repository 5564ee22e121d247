-- Changes of rows and of definitions, on Wide and Compact parts side by side.
CREATE TABLE t (
    k UInt32, s String, n Nullable(Int32), twice UInt64 MATERIALIZED length(s) * 2, e Nested(a UInt8, b String),
    INDEX by_s s TYPE bloom_filter GRANULARITY 1
) ENGINE = MergeTree PARTITION BY k % 2 ORDER BY k
SETTINGS index_granularity = 8, min_bytes_for_wide_part = 0, min_rows_for_wide_part = 20;
INSERT INTO t SELECT number, toString(number), if(number % 3 = 0, NULL, number), [1, 2], ['x', 'y'] FROM numbers(100);
INSERT INTO t VALUES (200, 'small', 1, [], []);
ALTER TABLE t UPDATE s = concat(s, '!!'), n = length(s) WHERE k % 10 = 0, DELETE WHERE n = 5;
SELECT k, s, n, twice FROM t WHERE s IN ('10!!', '11', 'small!!') ORDER BY k;
--: k UInt32 | s String | n Nullable(Int32) | twice UInt64
--> 10 | 10!! | 2 | 8
--> 11 | 11 | 11 | 4
ALTER TABLE t UPDATE k = 1 WHERE 1;
--! CANNOT_UPDATE_COLUMN (420)
ALTER TABLE t UPDATE twice = 1 WHERE 1;
--! CANNOT_UPDATE_COLUMN (420)
ALTER TABLE t UPDATE n = intDiv(100, k - 7) IN PARTITION 0 WHERE k IN (SELECT number FROM numbers(9));
DELETE FROM t WHERE k BETWEEN 20 AND 29;
SELECT count(), sum(n), sum(_row_exists) FROM t;
--: count() UInt64 | sum(n) Nullable(Int64) | sum(_row_exists) UInt64
--> 89 | 2774 | 89
SELECT mutation_id, command, is_done FROM system.mutations WHERE database = 'test' ORDER BY ALL;
--: mutation_id String | command String | is_done UInt8
--> mutation_4.txt | (DELETE WHERE n = 5) | 1
--> mutation_4.txt | (UPDATE s = concat(s, \'!!\'), n = length(s) WHERE (k % 10) = 0) | 1
--> mutation_5.txt | (UPDATE n = intDiv(100, k - 7) IN PARTITION 0 WHERE k IN (SELECT number FROM numbers(9))) | 1
--> mutation_6.txt | (UPDATE _row_exists = 0 WHERE (k >= 20) AND (k <= 29)) | 1

ALTER TABLE t ADD COLUMN late String DEFAULT upper(s) AFTER k, ADD COLUMN e.c Array(UInt16), COMMENT COLUMN s 'text';
ALTER TABLE t RENAME COLUMN s TO label, RENAME COLUMN e.a TO e.z;
ALTER TABLE t MODIFY COLUMN n Int64;
--! BAD_ARGUMENTS (36)
ALTER TABLE t MODIFY COLUMN n Int64 DEFAULT -1;
ALTER TABLE t MODIFY COLUMN k UInt64;
--! ALTER_OF_COLUMN_IS_FORBIDDEN (524)
ALTER TABLE t DROP COLUMN label;
--! ILLEGAL_COLUMN (44)
ALTER TABLE t MATERIALIZE COLUMN late;
ALTER TABLE t MODIFY COLUMN late REMOVE DEFAULT;
ALTER TABLE t CLEAR COLUMN late IN PARTITION 1;
ALTER TABLE t DROP COLUMN e.b;
ALTER TABLE t ADD INDEX by_n n TYPE minmax GRANULARITY 2;
ALTER TABLE t MATERIALIZE INDEX by_n;
ALTER TABLE t DROP INDEX by_s;
ALTER TABLE t ADD COLUMN z UInt8, MODIFY ORDER BY (k, z);
ALTER TABLE t MODIFY ORDER BY (k, z, n);
--! BAD_ARGUMENTS (36)
ALTER TABLE t ADD CONSTRAINT small CHECK k < 1000, MODIFY COMMENT 'altered';
ALTER TABLE t MODIFY SETTING parts_to_throw_insert = 500;
ALTER TABLE t MODIFY SETTING index_granularity = 5;
--! READONLY_SETTING (472)
INSERT INTO t (k) VALUES (1000);
--! VIOLATED_CONSTRAINT (469)
SHOW CREATE TABLE t;
--: statement String
--> CREATE TABLE test.t\n(\n    `k` UInt32,\n    `late` String,\n    `label` String COMMENT \'text\',\n    `n` Int64 DEFAULT -1,\n    `twice` UInt64 MATERIALIZED length(label) * 2,\n    `e.z` Array(UInt8),\n    `e.c` Array(UInt16),\n    `z` UInt8,\n    INDEX by_n n TYPE minmax GRANULARITY 2,\n    CONSTRAINT small CHECK k < 1000\n)\nENGINE = MergeTree\nPARTITION BY k % 2\nPRIMARY KEY k\nORDER BY (k, z)\nSETTINGS index_granularity = 8, min_bytes_for_wide_part = 0, min_rows_for_wide_part = 20, parts_to_throw_insert = 500\nCOMMENT \'altered\'
SELECT * FROM t WHERE n < 3 OR k > 95 ORDER BY k;
--: k UInt32 | late String | label String | n Int64 | e.z Array(UInt8) | e.c Array(UInt16) | z UInt8
--> 0 | 0!! | 0!! | -14 | [1,2] | [0,0] | 0
--> 1 | '' | 1 | 1 | [1,2] | [0,0] | 0
--> 2 | 2 | 2 | -20 | [1,2] | [0,0] | 0
--> 3 | '' | 3 | -1 | [1,2] | [0,0] | 0
--> 4 | 4 | 4 | -33 | [1,2] | [0,0] | 0
--~ 41 rows, digest d3dc17f76fc0665e
ALTER TABLE t APPLY DELETED MASK;
SELECT sum(rows), sum(has_lightweight_delete) FROM system.parts WHERE database = 'test' AND table = 't' AND active;
--: sum(rows) UInt64 | sum(has_lightweight_delete) UInt64
--> 89 | 0

-- Mutations that wait their turn.
CREATE TABLE queued (k UInt8, v UInt8) ENGINE = MergeTree ORDER BY k;
INSERT INTO queued VALUES (1, 1), (2, 2), (3, 3);
SYSTEM STOP MERGES queued;
ALTER TABLE queued UPDATE v = v * 10 WHERE k > 1 SETTINGS mutations_sync = 0;
ALTER TABLE queued DELETE WHERE v = 30 SETTINGS mutations_sync = 0;
ALTER TABLE queued DELETE WHERE k = 1 SETTINGS mutations_sync = 0;
INSERT INTO queued VALUES (4, 30);
SELECT * FROM queued ORDER BY k;
--: k UInt8 | v UInt8
--> 1 | 1
--> 2 | 2
--> 3 | 3
--> 4 | 30
SELECT * FROM queued ORDER BY k SETTINGS apply_mutations_on_fly = 1;
--: k UInt8 | v UInt8
--> 2 | 20
--> 4 | 30
KILL MUTATION WHERE table = 'queued' AND mutation_id = 'mutation_4.txt';
--: kill_status String | database String | table String | mutation_id String | command String
--> waiting | test | queued | mutation_4.txt | (DELETE WHERE k = 1)
SELECT mutation_id, parts_to_do_names FROM system.mutations WHERE table = 'queued' ORDER BY ALL;
--: mutation_id String | parts_to_do_names Array(String)
--> mutation_2.txt | ['all_1_1_0']
--> mutation_3.txt | ['all_1_1_0']
SYSTEM START MERGES queued;
ALTER TABLE queued UPDATE v = v + 1 WHERE 1;
SELECT _part, * FROM queued ORDER BY k;
--: _part LowCardinality(String) | k UInt8 | v UInt8
--> all_1_1_0_6 | 1 | 2
--> all_1_1_0_6 | 2 | 21
--> all_5_5_0_6 | 4 | 31

-- Partitions.
CREATE TABLE a (p UInt8, k UInt8) ENGINE = MergeTree PARTITION BY p ORDER BY k;
CREATE TABLE b AS a;
CREATE TABLE unlike (p UInt8, k UInt8) ENGINE = MergeTree PARTITION BY p ORDER BY p;
INSERT INTO a VALUES (1, 1);
INSERT INTO a VALUES (2, 2);
INSERT INTO a VALUES (3, 3);
INSERT INTO b VALUES (1, 9);
ALTER TABLE a DETACH PARTITION 1;
SELECT name, partition_id, reason FROM system.detached_parts WHERE table = 'a';
--: name String | partition_id Nullable(String) | reason Nullable(String)
--> 1_1_1_0 | 1 | ''
ALTER TABLE a ATTACH PART '1_1_1_0';
ALTER TABLE a ATTACH PART '1_1_1_0';
--! BAD_DATA_PART_NAME (233)
ALTER TABLE a DROP PART '9_9_9_0';
--! NO_SUCH_DATA_PART (232)
ALTER TABLE b REPLACE PARTITION 1 FROM a;
ALTER TABLE b ATTACH PARTITION 2 FROM a;
ALTER TABLE a MOVE PARTITION 3 TO TABLE b;
ALTER TABLE unlike ATTACH PARTITION 2 FROM a;
--! BAD_ARGUMENTS (36)
ALTER TABLE a FREEZE WITH NAME 'backup';
ALTER TABLE a DROP PARTITION 2, DROP PARTITION 7;
SELECT * FROM a ORDER BY ALL;
--: p UInt8 | k UInt8
--> 1 | 1
SELECT * FROM b ORDER BY ALL;
--: p UInt8 | k UInt8
--> 1 | 1
--> 2 | 2
--> 3 | 3

-- Inserts that are tried again.
CREATE TABLE once (k UInt8) ENGINE = MergeTree ORDER BY k SETTINGS non_replicated_deduplication_window = 2;
CREATE TABLE counted (n UInt64) ENGINE = MergeTree ORDER BY n SETTINGS non_replicated_deduplication_window = 9;
CREATE MATERIALIZED VIEW counter TO counted AS SELECT count() AS n FROM once;
INSERT INTO once VALUES (1);
DETACH TABLE once;
ATTACH TABLE once;
INSERT INTO once VALUES (1);
INSERT INTO once SETTINGS insert_deduplication_token = 'x' VALUES (2);
INSERT INTO once SETTINGS insert_deduplication_token = 'x' VALUES (3);
SELECT groupArray(k), (SELECT count() FROM counted) AS fed FROM (SELECT k FROM once ORDER BY k);
--: groupArray(k) Array(UInt8) | fed Nullable(UInt64)
--> [1,2] | 2
TRUNCATE TABLE once;
INSERT INTO once VALUES (1);

CREATE TABLE memory (k UInt8, s String) ENGINE = Memory;
INSERT INTO memory VALUES (1, 'a'), (2, 'b');
ALTER TABLE memory UPDATE s = 'c' WHERE k = 1;
ALTER TABLE memory DELETE WHERE s = 'b';
ALTER TABLE memory ADD COLUMN n UInt8;
SELECT * FROM memory;
--: k UInt8 | s String | n UInt8
--> 1 | c | 0

--= a: 1 row, digest 23d5f326783358f7
--= b: 3 rows, digest 6953fef180c97266
--= counted: 2 rows, digest 48a78ef58a35f034
--= once: 1 row, digest 6c78eb4f1ef48e35
--= queued: 3 rows, digest 14d3d987aa95fcc1
--= t: 89 rows, digest 1b291260159dba67
--= unlike: 0 rows, digest 9316baead935ba0e
