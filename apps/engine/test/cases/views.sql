CREATE TABLE source (k UInt8, v Int32, note String DEFAULT 'none', twice Int64 MATERIALIZED v * 2) ENGINE = MergeTree ORDER BY k;
INSERT INTO source (k, v) VALUES (1, 10), (2, 20);
CREATE TABLE wanted (k UInt8) ENGINE = Memory;
INSERT INTO wanted VALUES (1), (3);

CREATE VIEW plain AS WITH picked AS (SELECT * FROM source WHERE k IN wanted) SELECT k, v + 1 FROM picked;
CREATE VIEW typed (v String) AS SELECT v FROM source;
CREATE VIEW above AS SELECT k FROM source WHERE v > {least:Int32};
SHOW CREATE plain;
--: statement String
--> CREATE VIEW test.plain\n(\n    `k` UInt8,\n    `plus(v, 1)` Int64\n)\nAS WITH\n    picked AS\n    (\n        SELECT *\n        FROM test.source\n        WHERE k IN (test.wanted)\n    )\nSELECT\n    k,\n    v + 1\nFROM picked
SELECT * FROM plain;
--: k UInt8 | plus(v, 1) Int64
--> 1 | 11
SELECT * FROM typed ORDER BY v;
--: v String
--> 10
--> 20
SELECT * FROM above(least = 5 + 10);
--: k UInt8
--> 2
SELECT * FROM above(least = 0) ORDER BY k;
--: k UInt8
--> 1
--> 2
INSERT INTO plain VALUES (1, 1);
--! NOT_IMPLEMENTED (48)
CREATE OR REPLACE VIEW typed AS SELECT 1 AS one;
SELECT * FROM typed;
--: one UInt8
--> 1
DROP VIEW source;
--! INCORRECT_QUERY (80)

CREATE MATERIALIZED VIEW filled ENGINE = MergeTree ORDER BY k POPULATE AS SELECT k, note FROM source;
CREATE MATERIALIZED VIEW unfed ENGINE = Memory AS SELECT k FROM filled;
CREATE MATERIALIZED VIEW unfeedable ENGINE = Memory AS SELECT * FROM numbers(1);
--! QUERY_IS_NOT_SUPPORTED_IN_MATERIALIZED_VIEW (397)
CREATE TABLE totals (k UInt8, total Int64) ENGINE = MergeTree ORDER BY k;
CREATE MATERIALIZED VIEW summing TO totals AS SELECT k, sum(twice) AS total FROM source GROUP BY k;
CREATE TABLE sink (label String DEFAULT 'fed', total Int16, k UInt64, CONSTRAINT small CHECK total < 1000) ENGINE = MergeTree ORDER BY k;
CREATE MATERIALIZED VIEW chained TO sink AS SELECT k, total FROM totals;
CREATE MATERIALIZED VIEW stray TO sink AS SELECT k, v FROM source;
--! THERE_IS_NO_COLUMN (8)
SHOW CREATE filled;
--: statement String
--> CREATE MATERIALIZED VIEW test.filled\n(\n    `k` UInt8,\n    `note` String\n)\nENGINE = MergeTree\nORDER BY k\nSETTINGS index_granularity = 8192\nAS SELECT\n    k,\n    note\nFROM test.source
SHOW CREATE chained;
--: statement String
--> CREATE MATERIALIZED VIEW test.chained TO test.sink\n(\n    `k` UInt8,\n    `total` Int64\n)\nAS SELECT\n    k,\n    total\nFROM test.totals
INSERT INTO source (k, v) VALUES (3, 1), (3, 2), (4, 5);
SELECT * FROM totals ORDER BY k;
--: k UInt8 | total Int64
--> 3 | 6
--> 4 | 10
SELECT * FROM sink ORDER BY k;
--: label String | total Int16 | k UInt64
--> fed | 6 | 3
--> fed | 10 | 4
SELECT * FROM chained ORDER BY k;
--: k UInt8 | total Int64
--> 3 | 6
--> 4 | 10
SELECT * FROM filled ORDER BY k;
--: k UInt8 | note String
--> 1 | none
--> 2 | none
--> 3 | none
--> 3 | none
--> 4 | none
SELECT * FROM unfed;
--: k UInt8
INSERT INTO summing VALUES (9, 90);
INSERT INTO sink (k, total) VALUES (8, 1000);
--! VIOLATED_CONSTRAINT (469)
SELECT * FROM sink ORDER BY k;
--: label String | total Int16 | k UInt64
--> fed | 6 | 3
--> fed | 10 | 4
--> fed | 90 | 9

-- Only the table after FROM stands for the new rows.
CREATE MATERIALIZED VIEW joined ENGINE = Memory AS SELECT k, k IN wanted AS isWanted, (SELECT max(k) FROM wanted) AS most FROM source;
INSERT INTO source (k, v) SELECT number, 1 FROM numbers(4);
SELECT * FROM joined ORDER BY k;
--: k UInt8 | isWanted UInt8 | most Nullable(UInt8)
--> 0 | 0 | 3
--> 1 | 1 | 3
--> 2 | 0 | 3
--> 3 | 1 | 3
CREATE TABLE events (id UInt8) ENGINE = Memory;
INSERT INTO events VALUES (1), (2);
CREATE MATERIALIZED VIEW selfish ENGINE = Memory AS SELECT id, id - 5 IN (SELECT id FROM events) AS follows FROM events;
CREATE MATERIALIZED VIEW paired ENGINE = Memory AS SELECT a.id AS x, b.id AS y FROM events AS a JOIN events AS b ON a.id = b.id + 5;
INSERT INTO events VALUES (6), (11);
SELECT * FROM selfish ORDER BY id;
--: id UInt8 | follows UInt8
--> 6 | 0
--> 11 | 1
SELECT * FROM paired ORDER BY x;
--: x UInt8 | y UInt8
--> 11 | 6

CREATE TABLE nowhere (n UInt64, raw String EPHEMERAL 'abc', size UInt64 DEFAULT length(raw)) ENGINE = Null;
CREATE MATERIALIZED VIEW counted ENGINE = MergeTree ORDER BY tuple() AS SELECT count() AS rows, sum(size) AS size FROM nowhere;
INSERT INTO nowhere (n) SELECT number FROM numbers(200000);
INSERT INTO nowhere (n, raw) VALUES (1, 'a');
SELECT count() FROM nowhere;
--: count() UInt64
--> 0
SELECT * FROM counted ORDER BY rows;
--: rows UInt64 | size UInt64
--> 1 | 1
--> 200000 | 600000
TRUNCATE TABLE counted;
SELECT count() FROM counted;
--: count() UInt64
--> 0
TRUNCATE TABLE chained;
SELECT count() FROM sink;
--: count() UInt64
--> 7
RENAME TABLE counted TO recounted;
INSERT INTO nowhere (n) VALUES (1);
SELECT * FROM recounted;
--: rows UInt64 | size UInt64
--> 1 | 3
DROP TABLE recounted;
DROP VIEW joined;
SELECT count() FROM system.tables WHERE database = 'test' AND name LIKE '.inner%';
--: count() UInt64
--> 4

--= sink: 7 rows, digest d9664199d8cd81d7
--= source: 9 rows, digest 5818d58ebffabb00
--= totals: 7 rows, digest de435966953a5074
