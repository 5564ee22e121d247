-- Each merge engine on insert, under FINAL, and after a merge.
CREATE TABLE replacing (k UInt32, ver UInt8, gone UInt8, s String, INDEX by_s s TYPE set(10) GRANULARITY 1)
ENGINE = ReplacingMergeTree(ver, gone) PARTITION BY ver % 2 ORDER BY k
SETTINGS index_granularity = 4, allow_experimental_replacing_merge_with_cleanup = 1;
SYSTEM STOP MERGES replacing;
INSERT INTO replacing SELECT number % 40, number % 3, number % 11 = 0, toString(number % 7) FROM numbers(100);
INSERT INTO replacing SELECT number, 4, number % 5 = 0, 'new' FROM numbers(10, 10);
SELECT * FROM replacing ORDER BY ALL;
--: k UInt32 | ver UInt8 | gone UInt8 | s String
--> 0 | 1 | 0 | 5
--> 0 | 2 | 0 | 3
--> 1 | 1 | 0 | 1
--> 1 | 2 | 0 | 6
--> 2 | 1 | 0 | 5
--~ 83 rows, digest d7246cc9e0c017c2
SELECT * FROM replacing FINAL ORDER BY k;
--: k UInt32 | ver UInt8 | gone UInt8 | s String
--> 0 | 2 | 0 | 3
--> 1 | 2 | 0 | 6
--> 2 | 2 | 0 | 2
--> 3 | 2 | 0 | 6
--> 5 | 2 | 0 | 5
--~ 36 rows, digest 3c09691c6c40424e
SELECT k FROM replacing FINAL WHERE s = '3' ORDER BY k;
--: k UInt32
--> 0
--> 33
--> 38
SELECT count() FROM replacing FINAL SETTINGS do_not_merge_across_partitions_select_final = 1;
--: count() UInt64
--> 65
SELECT count() FROM replacing SETTINGS final = 1;
--: count() UInt64
--> 36
SYSTEM START MERGES replacing;
OPTIMIZE TABLE replacing FINAL CLEANUP;
SELECT * FROM replacing ORDER BY ALL;
--: k UInt32 | ver UInt8 | gone UInt8 | s String
--> 0 | 1 | 0 | 5
--> 0 | 2 | 0 | 3
--> 1 | 1 | 0 | 1
--> 1 | 2 | 0 | 6
--> 2 | 1 | 0 | 5
--~ 65 rows, digest 966d4f8ffa60919c
INSERT INTO replacing VALUES (1, 1, 2, '');
--! INCORRECT_DATA (117)

CREATE TABLE summing (k UInt8, a UInt8, b Float64, note String, hitsMap Nested(id UInt8, n Int32))
ENGINE = SummingMergeTree ORDER BY k;
SYSTEM STOP MERGES summing;
INSERT INTO summing VALUES (1, 200, 0.5, 'x', [1, 2], [10, 20]), (1, 100, 1, 'y', [2, 3], [-20, 5]), (2, 0, 1, 'z', [], []);
INSERT INTO summing VALUES (2, 0, -1, 'w', [], []), (1, 1, 1, 'v', [1], [1]);
SELECT * FROM summing FINAL ORDER BY k;
--: k UInt8 | a UInt8 | b Float64 | note String | hitsMap.id Array(UInt8) | hitsMap.n Array(Int32)
--> 1 | 45 | 2.5 | x | [1,3] | [11,5]
--> 2 | 0 | 0 | z | [] | []
SELECT k, b FROM summing FINAL WHERE a = 45;
--: k UInt8 | b Float64
--> 1 | 2.5
SYSTEM START MERGES summing;
OPTIMIZE TABLE summing FINAL;
SELECT * FROM summing ORDER BY k;
--: k UInt8 | a UInt8 | b Float64 | note String | hitsMap.id Array(UInt8) | hitsMap.n Array(Int32)
--> 1 | 45 | 2.5 | x | [1,3] | [11,5]
--> 2 | 0 | 0 | z | [] | []

CREATE TABLE listed (k UInt8, a Int32, b Int32) ENGINE = SummingMergeTree(a) ORDER BY k;
INSERT INTO listed VALUES (1, 1, 5), (1, -1, 6), (2, 1, 7), (2, 2, 8);
SELECT * FROM listed;
--: k UInt8 | a Int32 | b Int32
--> 2 | 3 | 7

CREATE TABLE aggregating (k UInt8, u AggregateFunction(avg, UInt64), m SimpleAggregateFunction(max, String))
ENGINE = AggregatingMergeTree ORDER BY k;
INSERT INTO aggregating SELECT number % 3, avgState(number), max(toString(number)) FROM numbers(50) GROUP BY 1;
INSERT INTO aggregating SELECT number % 4, avgState(number), max(toString(number)) FROM numbers(40, 60) GROUP BY 1;
SELECT k, avgMerge(u), any(m), count() FROM aggregating FINAL GROUP BY k ORDER BY k;
--: k UInt8 | avgMerge(u) Float64 | any(m) SimpleAggregateFunction(max, String) | count() UInt64
--> 0 | 44.625 | 96 | 1
--> 1 | 45.625 | 97 | 1
--> 2 | 46.516129032258064 | 98 | 1
--> 3 | 71 | 99 | 1
OPTIMIZE TABLE aggregating FINAL;

CREATE TABLE coalescing (k UInt8, a Nullable(Int32), b Nullable(String)) ENGINE = CoalescingMergeTree ORDER BY k;
INSERT INTO coalescing VALUES (1, 1, NULL), (1, NULL, 'x'), (2, NULL, NULL);
INSERT INTO coalescing VALUES (1, 3, NULL), (2, NULL, 'y');
SELECT * FROM coalescing FINAL ORDER BY k;
--: k UInt8 | a Nullable(Int32) | b Nullable(String)
--> 1 | 3 | x
--> 2 | \N | y
OPTIMIZE TABLE coalescing FINAL;

CREATE TABLE collapsing (k UInt32, id UInt32, s Int8) ENGINE = CollapsingMergeTree(s) ORDER BY k;
SYSTEM STOP MERGES collapsing;
INSERT INTO collapsing SELECT intHash32(number) % 300, number, if(intHash64(number) % 5 < 3, 1, -1) FROM numbers(2000);
INSERT INTO collapsing SELECT intHash32(number) % 300, number, if(intHash64(number) % 5 < 3, 1, -1) FROM numbers(2000, 900);
SELECT count(), sum(id) FROM collapsing FINAL;
--: count() UInt64 | sum(id) UInt64
--> 224 | 562134
SYSTEM START MERGES collapsing;
OPTIMIZE TABLE collapsing FINAL;

CREATE TABLE versioned (k UInt8, v UInt8, s Int8, x UInt32) ENGINE = VersionedCollapsingMergeTree(s, v) ORDER BY k;
INSERT INTO versioned VALUES (1, 2, 1, 20), (1, 1, -1, 10), (2, 1, 1, 30);
INSERT INTO versioned VALUES (1, 1, 1, 10), (2, 2, 1, 40);
SELECT * FROM versioned FINAL ORDER BY k, v;
--: k UInt8 | v UInt8 | s Int8 | x UInt32
--> 1 | 2 | 1 | 20
--> 2 | 1 | 1 | 30
--> 2 | 2 | 1 | 40
OPTIMIZE TABLE versioned FINAL;
ALTER TABLE versioned DROP COLUMN s;
--! ALTER_OF_COLUMN_IS_FORBIDDEN (524)

CREATE TABLE plain (k UInt64, v UInt8) ENGINE = MergeTree PARTITION BY v ORDER BY intHash32(k) SAMPLE BY intHash32(k);
INSERT INTO plain SELECT number % 500, number % 2 FROM numbers(1000);
SELECT count(), sum(k), any(_sample_factor) FROM plain SAMPLE 1 / 4 OFFSET 1 / 2;
--: count() UInt64 | sum(k) UInt64 | any(_sample_factor) Float64
--> 252 | 66818 | 4
SELECT _part, _partition_value, _part_index, min(_part_starting_offset), max(_part_offset), _table FROM plain GROUP BY ALL ORDER BY ALL;
--: _part LowCardinality(String) | _partition_value Tuple(UInt8) | _part_index UInt64 | min(_part_starting_offset) UInt64 | max(_part_offset) UInt64 | _table LowCardinality(String)
--> 0_1_1_0 | (0) | 0 | 0 | 499 | plain
--> 1_2_2_0 | (1) | 1 | 500 | 499 | plain
SELECT * FROM plain FINAL;
--! ILLEGAL_FINAL (181)
OPTIMIZE TABLE plain FINAL DEDUPLICATE BY v;
--! THERE_IS_NO_COLUMN (8)
OPTIMIZE TABLE plain FINAL DEDUPLICATE;
SELECT count() FROM plain;
--: count() UInt64
--> 500

CREATE TABLE old (d Date, k UInt8, n UInt32) ENGINE = SummingMergeTree(d, k, 8192, n);
--! BAD_ARGUMENTS (36)
SET allow_deprecated_syntax_for_merge_tree = 1;
CREATE TABLE old (d Date, k UInt8, n UInt32) ENGINE = SummingMergeTree(d, k, 8192, n);
INSERT INTO old VALUES ('2020-01-05', 1, 1), ('2020-01-09', 2, 1);
INSERT INTO old VALUES ('2020-01-02', 1, 5);
OPTIMIZE TABLE old FINAL;
ALTER TABLE old UPDATE n = n + 1 WHERE k = 2;
SELECT _part, * FROM old ORDER BY k;
--: _part LowCardinality(String) | d Date | k UInt8 | n UInt32
--> 20200102_20200109_1_2_2_3 | 2020-01-05 | 1 | 6
--> 20200102_20200109_1_2_2_3 | 2020-01-09 | 2 | 2
CREATE TABLE unkeyed_sums (n UInt8) ENGINE = SummingMergeTree ORDER BY tuple();
CREATE TABLE unkeyed_states (n UInt8, most SimpleAggregateFunction(max, UInt8)) ENGINE = AggregatingMergeTree ORDER BY tuple();
--! BAD_ARGUMENTS (36)
CREATE TABLE unkeyed_states (n UInt8, most SimpleAggregateFunction(max, UInt8)) ENGINE = AggregatingMergeTree ORDER BY tuple() SETTINGS allow_dimensions_outside_sorting_key = 1;
INSERT INTO unkeyed_sums VALUES (0), (1), (2);
INSERT INTO unkeyed_states VALUES (1, 1), (2, 2);
INSERT INTO unkeyed_states VALUES (3, 3);
SELECT * FROM unkeyed_sums ORDER BY n;
--: n UInt8
--> 1
--> 2
SELECT * FROM unkeyed_states FINAL ORDER BY n;
--: n UInt8 | most SimpleAggregateFunction(max, UInt8)
--> 1 | 1
--> 2 | 2
--> 3 | 3

--= aggregating: 4 rows, digest ae671ba6fa048d44
--= coalescing: 2 rows, digest e164f95a9d81778c
--= collapsing: 312 rows, digest c6bccac54be3a8da
--= listed: 1 row, digest f8e2dcd452797d35
--= old: 2 rows, digest a8a651dfc4018207
--= plain: 500 rows, digest 630a497044ff1e72
--= replacing: 65 rows, digest a00244f8bd0c3deb
--= summing: 2 rows, digest 01fffc4b68f9cf27
--= unkeyed_states: 3 rows, digest fd7f0f7267413d73
--= unkeyed_sums: 2 rows, digest 0925a90fe0fd90ed
--= versioned: 3 rows, digest ba5e256bc149c46c
