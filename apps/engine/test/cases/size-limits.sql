-- case: limits
CREATE TABLE t (k UInt32, s String) ENGINE = MergeTree ORDER BY k SETTINGS allow_experimental_block_number_column = 1;
INSERT INTO t SELECT number, toString(number % 10) FROM numbers(1000);
SELECT sum(_block_number) > 0 FROM t;
--: greater(sum(_block_number), 0) UInt8
--> 1
SELECT s, count() FROM t GROUP BY s ORDER BY s LIMIT 1 SETTINGS max_rows_to_group_by = 10;
--: s String | count() UInt64
--> 0 | 100
SELECT s, count() FROM t GROUP BY s ORDER BY s LIMIT 1 SETTINGS max_rows_to_group_by = 9;
--! TOO_MANY_ROWS (158)
SELECT s, count() FROM t GROUP BY s WITH ROLLUP ORDER BY s LIMIT 2 SETTINGS max_rows_to_group_by = 2, group_by_overflow_mode = 'any';
--: s String | count() UInt64
--> '' | 1000
--> 0 | 100
SELECT count() < 200000 FROM (SELECT number FROM numbers(400000) GROUP BY number) SETTINGS max_rows_to_group_by = 10, group_by_overflow_mode = 'break';
--: less(count(), 200000) UInt8
--> 1
SELECT DISTINCT s FROM t SETTINGS max_rows_in_distinct = 5;
--! SET_SIZE_LIMIT_EXCEEDED (191)
SELECT count() < 200000 FROM (SELECT DISTINCT number FROM system.numbers) SETTINGS max_rows_in_distinct = 5, distinct_overflow_mode = 'break';
--: less(count(), 200000) UInt8
--> 1
SELECT k FROM t ORDER BY s SETTINGS max_rows_to_sort = 100;
--! TOO_MANY_ROWS_OR_BYTES (396)
SELECT count() FROM t WHERE s IN (SELECT s FROM t) SETTINGS max_rows_in_set = 10;
--: count() UInt64
--> 1000
SELECT count() FROM t WHERE s IN (SELECT s FROM t) SETTINGS max_rows_in_set = 9;
--! SET_SIZE_LIMIT_EXCEEDED (191)
SELECT count() FROM t AS a JOIN t AS b USING k SETTINGS max_rows_in_join = 100;
--! SET_SIZE_LIMIT_EXCEEDED (191)
SELECT * FROM (SELECT count() FROM t AS a JOIN t AS b USING k SETTINGS max_rows_in_join = 100);
--! SET_SIZE_LIMIT_EXCEEDED (191)
SELECT sum(k) FROM t SETTINGS max_bytes_to_read = 100;
--! TOO_MANY_BYTES (307)
SELECT sum(k) FROM t SETTINGS max_rows_to_read_leaf = 100;
--! TOO_MANY_ROWS (158)
SELECT sum(k) FROM t SETTINGS max_rows_to_read = 100, read_overflow_mode = 'break';
--: sum(k) UInt64
--> 499500
SELECT sum(number) FROM system.numbers SETTINGS max_rows_to_read = 100000;
--! TOO_MANY_ROWS (158)
SELECT sum(number) > 0 FROM system.numbers SETTINGS max_rows_to_read = 100000, read_overflow_mode = 'break';
--: greater(sum(number), 0) UInt8
--> 1
SELECT * FROM t SETTINGS max_columns_to_read = 1;
--! TOO_MANY_COLUMNS (161)
SELECT * FROM t SETTINGS max_result_bytes = 100;
--! TOO_MANY_ROWS_OR_BYTES (396)
SELECT k FROM t WHERE k < 3 SETTINGS max_result_rows = 1, result_overflow_mode = 'break';
--: k UInt32
--> 0
--> 1
--> 2
SELECT sum(sipHash64(number)) FROM system.numbers SETTINGS max_execution_time = 0.05, timeout_overflow_mode = 'break';
--: sum(sipHash64(number)) UInt64
SELECT count() FROM t SETTINGS additional_table_filters = {'t': 'k < 10 AND s != \'1\''};
--: count() UInt64
--> 9
SELECT count() FROM t AS a, t AS b SETTINGS additional_table_filters = {'a': 'k < 2', 'b': 'k < 3'};
--: count() UInt64
--> 6
SELECT k FROM t ORDER BY k DESC LIMIT 4 SETTINGS additional_result_filter = 'k % 2 = 0';
--: k UInt32
--> 998
--> 996
SELECT 1 SETTINGS max_query_size = 10000000, max_ast_elements = 4000000;
--: 1 UInt8
--> 1

--= t: 1000 rows, digest 0237b15805e4a11a

-- case: allow_ddl
SET allow_ddl = 0;
-- differs: it does not, but ClickHouse could not be tidied up after this
CREATE TABLE u (k UInt8) ENGINE = Memory;
-- differs: as above
--! QUERY_IS_PROHIBITED (392)
SET allow_ddl = 1;
-- differs: as above
--! QUERY_IS_PROHIBITED (392)
