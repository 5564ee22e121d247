CREATE TABLE t (day Date, k Int32, s String, maybe Nullable(UInt8), tags Array(String), m Map(String, UInt32), v UInt32,
  INDEX by_value v TYPE minmax GRANULARITY 1, INDEX by_tag tags TYPE bloom_filter GRANULARITY 1,
  INDEX by_key mapKeys(m) TYPE bloom_filter GRANULARITY 1, INDEX by_word s TYPE tokenbf_v1(256, 2, 0) GRANULARITY 1,
  INDEX by_rest v % 1000 TYPE set(20) GRANULARITY 2)
PARTITION BY toYYYYMM(day) PRIMARY KEY (k, s) ORDER BY (k, s, v) SETTINGS index_granularity = 8;
INSERT INTO t SELECT toDate('2024-01-30') + intDiv(number, 100), number - 50, concat('word', toString(number), ' x'),
  if(number % 7 = 0, NULL, number % 7), [toString(number)], map(toString(number), number), number * 3 FROM numbers(400);

SELECT count() FROM t WHERE k IN (3, 200) SETTINGS force_primary_key = 1, max_rows_to_read = 40;
--: count() UInt64
--> 2
SELECT count() FROM t WHERE (k, s) IN ((3, 'word53 x'), (4, 'no')) SETTINGS max_rows_to_read = 16;
--: count() UInt64
--> 1
SELECT count() FROM t WHERE k IN (SELECT number FROM numbers(5)) SETTINGS max_rows_to_read = 24;
--: count() UInt64
--> 5
SELECT count() FROM t WHERE NOT (toInt64(k) + 1 >= -45.5) SETTINGS max_rows_to_read = 16;
--: count() UInt64
--> 4
SELECT sum(v) FROM t WHERE maybe = 1 SETTINGS force_primary_key = 1;
--! INDEX_NOT_USED (277)
SELECT sum(v) FROM t WHERE k = 1 SETTINGS force_index_by_date = 1;
--! INDEX_NOT_USED (277)
SELECT sum(v) FROM t WHERE day = '2024-02-01' SETTINGS force_index_by_date = 1, max_rows_to_read = 200;
--: sum(v) UInt64
--> 74850
SELECT sum(v) FROM t SETTINGS max_rows_to_read = 399;
--! TOO_MANY_ROWS (158)
SELECT k FROM t PREWHERE maybe IS NULL WHERE v < 100 ORDER BY k;
--: k Int32
--> -50
--> -43
--> -36
--> -29
--> -22

SELECT k FROM t WHERE v = 300 SETTINGS force_data_skipping_indices = 'by_value';
--: k Int32
--> 50
SELECT k FROM t WHERE has(tags, '77') SETTINGS force_data_skipping_indices = 'by_tag';
--: k Int32
--> 27
SELECT k FROM t WHERE mapContains(m, '77') SETTINGS force_data_skipping_indices = 'by_key';
--: k Int32
--> 27
SELECT k FROM t WHERE m['78'] = 78 SETTINGS force_data_skipping_indices = 'by_key';
--: k Int32
--> 28
SELECT k FROM t WHERE hasToken(s, 'word91') SETTINGS force_data_skipping_indices = 'by_word';
--: k Int32
--> 41
SELECT k FROM t WHERE v % 1000 = 3 ORDER BY k SETTINGS force_data_skipping_indices = 'by_rest';
--: k Int32
--> -49
SELECT k FROM t WHERE v = 300 SETTINGS force_data_skipping_indices = 'by_tag';
--! INDEX_NOT_USED (277)
SELECT k FROM t WHERE v = 300 SETTINGS force_data_skipping_indices = 'by_value', ignore_data_skipping_indices = 'by_value';
--! INDEX_NOT_USED (277)

CREATE TABLE down (a UInt8, b Nullable(Int16)) ORDER BY (a DESC, b)
SETTINGS index_granularity = 4, allow_nullable_key = 1, allow_experimental_reverse_key = 1;
INSERT INTO down SELECT number % 10, if(number % 7 = 0, NULL, number) FROM numbers(200);
SELECT b FROM down WHERE a = 3 AND b IS NULL SETTINGS max_rows_to_read = 12;
--: b Nullable(Int16)
--> \N
--> \N
SELECT sum(b) FROM down WHERE a > 7 SETTINGS max_rows_to_read = 48;
--: sum(b) Nullable(Int64)
--> 3489

--= down: 200 rows, digest f5d7377e8243f68a
--= t: 400 rows, digest 5dbd0abdd7aec1f8
