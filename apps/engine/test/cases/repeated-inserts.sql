-- case: An insert that is dropped as a repeat feeds no view.
CREATE TABLE t (n UInt8) ORDER BY n SETTINGS non_replicated_deduplication_window = 9;
CREATE MATERIALIZED VIEW copied ENGINE = Log AS SELECT n FROM t;
CREATE MATERIALIZED VIEW summed ENGINE = SummingMergeTree ORDER BY k AS SELECT 1 AS k, sum(n) AS n FROM t;
INSERT INTO t VALUES (1), (2);
INSERT INTO t VALUES (1), (2);
INSERT INTO t VALUES (4);
SELECT (SELECT sum(n) FROM t), (SELECT sum(n) FROM copied), (SELECT sum(n) FROM summed);
-- differs: ClickHouse gives 7 | 10 | 10
--> 7 | 7 | 7

-- case: One that repeats only in part cannot feed a view rightly, and is refused.
CREATE TABLE t (n UInt8) PARTITION BY n ORDER BY n SETTINGS non_replicated_deduplication_window = 9;
CREATE MATERIALIZED VIEW copied ENGINE = Memory AS SELECT n FROM t;
INSERT INTO t VALUES (1), (2);
ALTER TABLE t DROP PARTITION 1;
INSERT INTO t VALUES (1), (2);
-- differs: ClickHouse accepts this
--! DEDUPLICATION_IS_NOT_POSSIBLE (764): would count them twice
SELECT count() FROM copied;
-- differs: ClickHouse gives 4
--> 2

-- case: A retry is known by the rows as they were given, whatever their defaults draw.
CREATE TABLE t (n UInt8, ticket UInt64 DEFAULT rand64()) ORDER BY n SETTINGS non_replicated_deduplication_window = 9;
INSERT INTO t (n) VALUES (1);
INSERT INTO t (n) VALUES (1);
INSERT INTO t (n) VALUES (2);
INSERT INTO t VALUES (2, 0);
SELECT n FROM t ORDER BY n;
--: n UInt8
--> 1
--> 2
--> 2

-- Its values are drawn by chance, so no record could hold them.
DROP TABLE t;

-- case: Equal batches of one insert are no repeats of each other.
CREATE TABLE t (n UInt8) ORDER BY n SETTINGS non_replicated_deduplication_window = 9;
INSERT INTO t SELECT 1 FROM numbers(3) ORDER BY ALL SETTINGS max_block_size = 1, min_insert_block_size_rows = 1;
SELECT count() FROM t;
--: count() UInt64
--> 3

--= t: 3 rows, digest ed517c51495ea090
