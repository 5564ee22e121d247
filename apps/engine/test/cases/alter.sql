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
ALTER TABLE t UPDATE k = 1 WHERE 1;
ALTER TABLE t UPDATE twice = 1 WHERE 1;
ALTER TABLE t UPDATE n = intDiv(100, k - 7) IN PARTITION 0 WHERE k IN (SELECT number FROM numbers(9));
DELETE FROM t WHERE k BETWEEN 20 AND 29;
SELECT count(), sum(n), sum(_row_exists) FROM t;
SELECT mutation_id, command, is_done FROM system.mutations WHERE database = 'test' ORDER BY ALL;

ALTER TABLE t ADD COLUMN late String DEFAULT upper(s) AFTER k, ADD COLUMN e.c Array(UInt16), COMMENT COLUMN s 'text';
ALTER TABLE t RENAME COLUMN s TO label, RENAME COLUMN e.a TO e.z;
ALTER TABLE t MODIFY COLUMN n Int64;
ALTER TABLE t MODIFY COLUMN n Int64 DEFAULT -1;
ALTER TABLE t MODIFY COLUMN k UInt64;
ALTER TABLE t DROP COLUMN label;
ALTER TABLE t MATERIALIZE COLUMN late;
ALTER TABLE t MODIFY COLUMN late REMOVE DEFAULT;
ALTER TABLE t CLEAR COLUMN late IN PARTITION 1;
ALTER TABLE t DROP COLUMN e.b;
ALTER TABLE t ADD INDEX by_n n TYPE minmax GRANULARITY 2;
ALTER TABLE t MATERIALIZE INDEX by_n;
ALTER TABLE t DROP INDEX by_s;
ALTER TABLE t ADD COLUMN z UInt8, MODIFY ORDER BY (k, z);
ALTER TABLE t MODIFY ORDER BY (k, z, n);
ALTER TABLE t ADD CONSTRAINT small CHECK k < 1000, MODIFY COMMENT 'altered';
ALTER TABLE t MODIFY SETTING parts_to_throw_insert = 500;
ALTER TABLE t MODIFY SETTING index_granularity = 5;
INSERT INTO t (k) VALUES (1000);
SHOW CREATE TABLE t;
SELECT * FROM t WHERE n < 3 OR k > 95 ORDER BY k;
ALTER TABLE t APPLY DELETED MASK;
SELECT sum(rows), sum(has_lightweight_delete) FROM system.parts WHERE database = 'test' AND table = 't' AND active;

-- Mutations that wait their turn.
CREATE TABLE queued (k UInt8, v UInt8) ENGINE = MergeTree ORDER BY k;
INSERT INTO queued VALUES (1, 1), (2, 2), (3, 3);
SYSTEM STOP MERGES queued;
ALTER TABLE queued UPDATE v = v * 10 WHERE k > 1 SETTINGS mutations_sync = 0;
ALTER TABLE queued DELETE WHERE v = 30 SETTINGS mutations_sync = 0;
ALTER TABLE queued DELETE WHERE k = 1 SETTINGS mutations_sync = 0;
INSERT INTO queued VALUES (4, 30);
SELECT * FROM queued ORDER BY k;
SELECT * FROM queued ORDER BY k SETTINGS apply_mutations_on_fly = 1;
KILL MUTATION WHERE table = 'queued' AND mutation_id = 'mutation_4.txt';
SELECT mutation_id, parts_to_do_names FROM system.mutations WHERE table = 'queued' ORDER BY ALL;
SYSTEM START MERGES queued;
ALTER TABLE queued UPDATE v = v + 1 WHERE 1;
SELECT _part, * FROM queued ORDER BY k;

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
ALTER TABLE a ATTACH PART '1_1_1_0';
ALTER TABLE a ATTACH PART '1_1_1_0';
ALTER TABLE a DROP PART '9_9_9_0';
ALTER TABLE b REPLACE PARTITION 1 FROM a;
ALTER TABLE b ATTACH PARTITION 2 FROM a;
ALTER TABLE a MOVE PARTITION 3 TO TABLE b;
ALTER TABLE unlike ATTACH PARTITION 2 FROM a;
ALTER TABLE a FREEZE WITH NAME 'backup';
ALTER TABLE a DROP PARTITION 2, DROP PARTITION 7;
SELECT * FROM a ORDER BY ALL;
SELECT * FROM b ORDER BY ALL;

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
TRUNCATE TABLE once;
INSERT INTO once VALUES (1);

CREATE TABLE memory (k UInt8, s String) ENGINE = Memory;
INSERT INTO memory VALUES (1, 'a'), (2, 'b');
ALTER TABLE memory UPDATE s = 'c' WHERE k = 1;
ALTER TABLE memory DELETE WHERE s = 'b';
ALTER TABLE memory ADD COLUMN n UInt8;
SELECT * FROM memory;
