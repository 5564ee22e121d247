-- A merge gives a Compact part the granules that ClickHouse's does.
CREATE TABLE apart (k UInt32) ORDER BY k SETTINGS index_granularity = 64;
INSERT INTO apart SELECT number FROM numbers(81);
INSERT INTO apart SELECT number + 1000 FROM numbers(202);
INSERT INTO apart SELECT number + 2000 FROM numbers(5);
INSERT INTO apart SELECT number + 3000 FROM numbers(150);
OPTIMIZE TABLE apart FINAL;
SELECT groupArray(rows_in_granule) FROM mergeTreeIndex(test, apart) WHERE rows_in_granule > 0;
--: groupArray(rows_in_granule) Array(UInt64)
--> [81,64,64,74,69,86]

CREATE TABLE mixed (k UInt32) ORDER BY k SETTINGS index_granularity = 500;
INSERT INTO mixed SELECT number * 2 FROM numbers(20000);
INSERT INTO mixed SELECT number * 31 + 3001 FROM numbers(700);
INSERT INTO mixed VALUES (33333);
OPTIMIZE TABLE mixed FINAL;
SELECT groupArray(rows_in_granule) FROM mergeTreeIndex(test, mixed) WHERE rows_in_granule > 0;
--: groupArray(rows_in_granule) Array(UInt64)
--> [500,500,500,500,500,500,500,500,500,500,500,500,500,500,500,500,500,500,692,500,500,500,500,500,500,508,500,500,500,500,500,500,500,500,501,500,500,500,500,500,500]

CREATE TABLE runs (k UInt32) ORDER BY k SETTINGS index_granularity = 64;
INSERT INTO runs SELECT number % 3 * 2 FROM numbers(600);
INSERT INTO runs SELECT number % 3 * 2 + 1 FROM numbers(500);
OPTIMIZE TABLE runs FINAL;
SELECT groupArray(rows_in_granule) FROM mergeTreeIndex(test, runs) WHERE rows_in_granule > 0;
--: groupArray(rows_in_granule) Array(UInt64)
--> [64,64,64,64,64,64,64,64,64,64,64,64,64,64,88,64,52]

--= apart: 438 rows, digest f4b38df96f6cfe7c
--= mixed: 20701 rows, digest ff31d1b79e710795
--= runs: 1100 rows, digest d4f24bf199b886ea
