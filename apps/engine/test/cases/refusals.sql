-- Definitions that ClickHouse would not open, or that could not work.
CREATE TABLE only_alias (a UInt8 ALIAS 1) ORDER BY tuple();
--! EMPTY_LIST_OF_COLUMNS_PASSED (90)
CREATE TABLE only_computed (a UInt8 MATERIALIZED 1) ORDER BY tuple();
--! EMPTY_LIST_OF_COLUMNS_PASSED (90)
CREATE TABLE reserved (a UInt8, _block_offset UInt8) ORDER BY a;
--! ILLEGAL_COLUMN (44)
CREATE TABLE wide_text (a FixedString(300)) ORDER BY tuple();
--! ILLEGAL_COLUMN (44)
CREATE TABLE wide_text (a FixedString(300)) ORDER BY tuple() SETTINGS allow_suspicious_fixed_string_types = 1, merge_selector_algorithm = 'Trivial';
SHOW CREATE TABLE wide_text;
--: statement String
--> CREATE TABLE test.wide_text\n(\n    `a` FixedString(300)\n)\nENGINE = MergeTree\nORDER BY tuple()\nSETTINGS merge_selector_algorithm = \'Trivial\', index_granularity = 8192
CREATE TABLE maybe_pair (a Nullable(Tuple(UInt8, UInt8))) ORDER BY tuple();
--! ILLEGAL_COLUMN (44)
CREATE TABLE simple (k UInt8, a SimpleAggregateFunction(avg, Float64)) ORDER BY k;
--! BAD_ARGUMENTS (36)
CREATE TABLE simple (k UInt8, a SimpleAggregateFunction(sum, UInt16)) ORDER BY k;
--! BAD_ARGUMENTS (36)
CREATE TABLE simple (k UInt8, a SimpleAggregateFunction(max, UInt16)) ORDER BY a;
--! DATA_TYPE_CANNOT_BE_USED_IN_KEY (549)
CREATE TABLE simple (a SimpleAggregateFunction(max, LowCardinality(String)), b SimpleAggregateFunction(sum, Nullable(Int64)), c SimpleAggregateFunction(groupUniqArrayArray(3), Array(Date)), d SimpleAggregateFunction(sumMap, Tuple(Array(UInt8), Array(UInt64))), e SimpleAggregateFunction(groupBitOr, Bool)) ORDER BY tuple();
CREATE TABLE stock (item UInt32, price Int32, name String) ORDER BY item;
INSERT INTO stock VALUES (1, 10, 'nail');
ALTER TABLE stock ADD COLUMN _row_exists UInt8;
--! ILLEGAL_COLUMN (44)
ALTER TABLE stock ADD COLUMN first UInt8 DEFAULT (SELECT 1);
--! THERE_IS_NO_DEFAULT_VALUE (116)
ALTER TABLE stock ADD INDEX by_price price TYPE minmax GRANULARITY 0;
--! BAD_ARGUMENTS (36)
ALTER TABLE stock ADD INDEX by_price price IN (SELECT 1) TYPE minmax;
--! BAD_ARGUMENTS (36)
ALTER TABLE stock ADD INDEX by_price price TYPE btree;
--! INCORRECT_QUERY (80)
ALTER TABLE stock ADD PROJECTION by_price (SELECT * ORDER BY price DESC);
--! SYNTAX_ERROR (62)
ALTER TABLE stock ADD PROJECTION by_price (SELECT price, count() GROUP BY price WITH TOTALS);
--! SYNTAX_ERROR (62)
ALTER TABLE stock ADD PROJECTION by_chance (SELECT price ORDER BY rand());
--! BAD_ARGUMENTS (36)
ALTER TABLE stock RENAME COLUMN price TO cost, RENAME COLUMN cost TO charge;
--! NOT_IMPLEMENTED (48)
ALTER TABLE stock MODIFY COLUMN price Int64, RENAME COLUMN price TO cost;
--! NOT_IMPLEMENTED (48)
ALTER TABLE stock MODIFY COLUMN item TTL toDate(price);
--! ILLEGAL_COLUMN (44)
ALTER TABLE stock UPDATE price = 1, price = 2 WHERE 1;
--! MULTIPLE_ASSIGNMENTS_TO_COLUMN (419)
ALTER TABLE stock UPDATE price = 'dear' WHERE 1;
--! CANNOT_PARSE_TEXT (6)
ALTER TABLE stock UPDATE price = NULL WHERE 1;
--! CANNOT_CONVERT_TYPE (70)
SELECT * FROM stock;
--: item UInt32 | price Int32 | name String
--> 1 | 10 | nail
SELECT * FROM (SELECT * FROM stock) PREWHERE item = 1;
--! ILLEGAL_PREWHERE (182)
SELECT CAST(sumState(0.5), 'AggregateFunction(sum, Int32)');
--! CANNOT_CONVERT_TYPE (70)
SELECT finalizeAggregation(CAST(maxState(toDateTime(7, 'Asia/Tokyo')), 'AggregateFunction(max, DateTime(\'UTC\'))'));
--: finalizeAggregation(CAST(maxState(toDateTime(7, \'Asia/Tokyo\')), \'AggregateFunction(max, DateTime(\\\'UTC\\\'))\')) DateTime(\'UTC\')
--> 1970-01-01 00:00:07
SELECT 1 WITH CUBE;
--! NOT_IMPLEMENTED (48)
SELECT number FROM numbers(3) SETTINGS max_result_rows = 2;
--! TOO_MANY_ROWS_OR_BYTES (396)
SELECT number FROM numbers(2) SETTINGS max_result_rows = 2;
--: number UInt64
--> 0
--> 1
SELECT mortonEncode(tuple());
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT bitmapBuild([1, NULL]);
--! ILLEGAL_TYPE_OF_ARGUMENT (43)

--= simple: 0 rows, digest 19710827de6e19ec
--= stock: 1 row, digest e04450b5cdb9b340
--= wide_text: 0 rows, digest 5c25802dcb6405e4
