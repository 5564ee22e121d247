-- Clones, whole databases, and the text that a definition is stored as.
CREATE TABLE sales (day Date, amount UInt32 DEFAULT ABS(-3), PROJECTION by_amount INDEX amount TYPE basic, PROJECTION daily (SELECT day, SUM(amount), COUNT() GROUP BY day)) PARTITION BY toYYYYMM(day) ORDER BY day;
SHOW CREATE TABLE sales;
--: statement String
--> CREATE TABLE test.sales\n(\n    `day` Date,\n    `amount` UInt32 DEFAULT abs(-3),\n    PROJECTION by_amount INDEX amount TYPE basic,\n    PROJECTION daily\n    (\n        SELECT\n            day,\n            sum(amount),\n            count()\n        GROUP BY day\n    )\n)\nENGINE = MergeTree\nPARTITION BY toYYYYMM(day)\nORDER BY day\nSETTINGS index_granularity = 8192
INSERT INTO sales VALUES ('2024-01-05', 7), ('2024-02-05', 9);
SELECT day FROM sales WHERE amount = 9;
--: day Date
--> 2024-02-05
SELECT sum(amount) FROM sales SETTINGS max_partitions_to_read = 1, optimize_use_projections = 0;
--! TOO_MANY_PARTITIONS (565)
SELECT sum(amount) FROM sales WHERE day > '2024-02-01' SETTINGS max_partitions_to_read = 1;
--: sum(amount) UInt64
--> 9
SELECT amount FROM sales WHERE _partition_value.1 = 202402 SETTINGS max_rows_to_read = 1;
--: amount UInt32
--> 9
CREATE TABLE copied CLONE AS sales;
ALTER TABLE sales DROP PARTITION 202401;
SELECT * FROM copied ORDER BY day;
--: day Date | amount UInt32
--> 2024-01-05 | 7
--> 2024-02-05 | 9
SHOW CREATE TABLE copied;
--: statement String
--> CREATE TABLE test.copied\n(\n    `day` Date,\n    `amount` UInt32 DEFAULT abs(-3),\n    PROJECTION by_amount INDEX amount TYPE basic,\n    PROJECTION daily\n    (\n        SELECT\n            day,\n            sum(amount),\n            count()\n        GROUP BY day\n    )\n)\nENGINE = MergeTree\nPARTITION BY toYYYYMM(day)\nORDER BY day\nSETTINGS index_granularity = 8192
CREATE VIEW renamed (one, two) AS SELECT 1, 'b' UNION ALL SELECT 2, 'c';
SELECT two FROM renamed WHERE one = 2;
--: two String
--> c
CREATE VIEW short (one) AS SELECT 1, 2;
--! BAD_ARGUMENTS (36)
CREATE VIEW spelled AS SELECT MAX(amount), UPPER('a'), Substr('abc', 2) FROM copied;
SHOW CREATE VIEW spelled;
--: statement String
--> CREATE VIEW test.spelled\n(\n    `max(amount)` UInt32,\n    `upper(\'a\')` String,\n    `substring(\'abc\', 2)` String\n)\nAS SELECT\n    max(amount),\n    upper(\'a\'),\n    substring(\'abc\', 2)\nFROM test.copied
CREATE VIEW above AS SELECT * FROM copied WHERE amount > {least:UInt32};
SELECT parameterized_view_parameters FROM system.tables WHERE name = 'above';
--: parameterized_view_parameters Array(Tuple(name String, type String))
--> [('least','UInt32')]
CREATE FUNCTION doubled AS x -> x * 2;
CREATE TABLE keyed (k UInt8, v UInt16 DEFAULT doubled(k)) ORDER BY doubled(k);
SHOW CREATE TABLE keyed;
--: statement String
--> CREATE TABLE test.keyed\n(\n    `k` UInt8,\n    `v` UInt16 DEFAULT k * 2\n)\nENGINE = MergeTree\nORDER BY k * 2\nSETTINGS index_granularity = 8192
DROP FUNCTION doubled;
SET param_name = 7_shop;
CREATE DATABASE {name:Identifier};
CREATE TABLE `7_shop`.items (id UInt8, code FixedString(2), price Decimal(9, 2), at DateTime64(3), pair Tuple(UInt8)) ORDER BY id;
SELECT name, character_octet_length, numeric_precision, numeric_precision_radix, numeric_scale, datetime_precision FROM system.columns WHERE table = 'items' ORDER BY position;
--: name String | character_octet_length Nullable(UInt64) | numeric_precision Nullable(UInt64) | numeric_precision_radix Nullable(UInt64) | numeric_scale Nullable(UInt64) | datetime_precision Nullable(UInt64)
--> id | \N | 8 | 2 | 0 | \N
--> code | 2 | \N | \N | \N | \N
--> price | \N | 9 | 10 | 2 | \N
--> at | \N | \N | \N | \N | 3
--> pair | \N | \N | \N | \N | \N
INSERT INTO `7_shop`.items (id, pair) VALUES (1, (5));
DETACH DATABASE `7_shop`;
SELECT id FROM `7_shop`.items;
--! UNKNOWN_DATABASE (81)
ATTACH DATABASE `7_shop`;
SELECT id, pair FROM `7_shop`.items;
--: id UInt8 | pair Tuple(UInt8)
--> 1 | (5)
TRUNCATE ALL TABLES FROM `7_shop`;
SELECT count() FROM `7_shop`.items;
--: count() UInt64
--> 0
TRUNCATE DATABASE `7_shop`;
SHOW TABLES FROM `7_shop`;
--: name String
SYSTEM UNLOAD PRIMARY KEY sales;
SELECT name, engine FROM system.tables WHERE database = 'system' AND name IN ('one', 'parts_columns') ORDER BY name;
--: name String | engine String
--> one | SystemOne
--> parts_columns | SystemPartsColumns
SELECT name, type FROM system.columns WHERE database = 'system' AND table = 'numbers';
--: name String | type String
--> number | UInt64
INSERT INTO sales SETTINGS max_partitions_per_insert_block = 2 SELECT toDate('2024-03-01') + 40 * number, 1 FROM numbers(2) SETTINGS max_partitions_per_insert_block = 1;
CREATE TABLE counting AS numbers(3);
CREATE TABLE counting_too AS counting;
SELECT sum(number) FROM counting_too;
--: sum(number) UInt64
--> 3
CREATE MATERIALIZED VIEW fed ENGINE = Memory AS SELECT amount FROM copied;
CREATE TABLE like_fed AS fed;
SHOW CREATE TABLE like_fed;
--: statement String
--> CREATE TABLE test.like_fed\n(\n    `amount` UInt32\n)\nENGINE = Memory

--= copied: 2 rows, digest 9ec52dd5e6cf601e
--= keyed: 0 rows, digest 446e45edba3613ae
--= sales: 3 rows, digest 68121c5d75616e17
