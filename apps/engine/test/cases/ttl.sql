-- case: A SET of a key column leaves the part sorted.
CREATE TABLE t (k UInt8, at Date, n UInt8) ORDER BY k TTL at + 1 GROUP BY k SET n = sum(n), k = 100 - any(k) * 10
  SETTINGS index_granularity = 1;
SYSTEM STOP MERGES t;
INSERT INTO t VALUES (1, '2001-01-01', 1), (1, '2001-01-01', 2), (2, '2001-01-01', 4), (3, '2001-01-01', 8);
ALTER TABLE t MATERIALIZE TTL SETTINGS mutations_sync = 0;
ALTER TABLE t MODIFY COLUMN n UInt16;
-- differs: ClickHouse waits for as long as merges are stopped
SELECT k, n FROM t;
--> 70 | 8
--> 80 | 4
--> 90 | 3
SELECT n FROM t WHERE k = 70;
--> 8
CHECK TABLE t SETTINGS check_query_single_value_result = 1;
--> 1

-- case: Keys that a SET has made equal are folded by the engine.
CREATE TABLE t (k UInt8, at Date, n UInt8) ENGINE = SummingMergeTree(n) ORDER BY k TTL at + 1 GROUP BY k SET k = max(k) * 0, n = sum(n);
INSERT INTO t VALUES (1, '2001-01-01', 1), (2, '2001-01-01', 4);
OPTIMIZE TABLE t FINAL;
SELECT k, n FROM t FINAL;
--: k UInt8 | n UInt8
--> 0 | 5

--= t: 1 row, digest 80c9934c64fd9286

-- case: A SET may not move a row out of its partition.
CREATE TABLE t (k UInt8, at Date) PARTITION BY toYear(at) ORDER BY k TTL at + 1 GROUP BY k SET at = max(at) + 400;
INSERT INTO t VALUES (1, '2001-01-01');
OPTIMIZE TABLE t FINAL;
-- differs: ClickHouse accepts this
--! BAD_TTL_EXPRESSION (450): from the partition (2001) to (2002)
SELECT at FROM t WHERE toYear(at) = 2001;
-- differs: ClickHouse gives no rows
--> 2001-01-01

-- case: A part is dropped whole only if every row has expired by the rule of today.
CREATE TABLE t (at Date) ORDER BY at TTL at + 1 SETTINGS index_granularity = 1;
SYSTEM STOP TTL MERGES t;
INSERT INTO t VALUES ('1980-01-01'), ('2020-01-01');
ALTER TABLE t MODIFY TTL at + INTERVAL 40 YEAR SETTINGS materialize_ttl_after_modify = 0;
SYSTEM START TTL MERGES t;
OPTIMIZE TABLE t FINAL;
SELECT at FROM t;
-- differs: ClickHouse gives no rows
--> 2020-01-01
