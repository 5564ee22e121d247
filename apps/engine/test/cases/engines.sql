-- Each merge engine on insert, under FINAL, and after a merge.
CREATE TABLE replacing (k UInt32, ver UInt8, gone UInt8, s String, INDEX by_s s TYPE set(10) GRANULARITY 1)
ENGINE = ReplacingMergeTree(ver, gone) PARTITION BY ver % 2 ORDER BY k
SETTINGS index_granularity = 4, allow_experimental_replacing_merge_with_cleanup = 1;
SYSTEM STOP MERGES replacing;
INSERT INTO replacing SELECT number % 40, number % 3, number % 11 = 0, toString(number % 7) FROM numbers(100);
INSERT INTO replacing SELECT number, 4, number % 5 = 0, 'new' FROM numbers(10, 10);
SELECT * FROM replacing ORDER BY ALL;
SELECT * FROM replacing FINAL ORDER BY k;
SELECT k FROM replacing FINAL WHERE s = '3' ORDER BY k;
SELECT count() FROM replacing FINAL SETTINGS do_not_merge_across_partitions_select_final = 1;
SELECT count() FROM replacing SETTINGS final = 1;
SYSTEM START MERGES replacing;
OPTIMIZE TABLE replacing FINAL CLEANUP;
SELECT * FROM replacing ORDER BY ALL;
INSERT INTO replacing VALUES (1, 1, 2, '');

CREATE TABLE summing (k UInt8, a UInt8, b Float64, note String, hitsMap Nested(id UInt8, n Int32))
ENGINE = SummingMergeTree ORDER BY k;
SYSTEM STOP MERGES summing;
INSERT INTO summing VALUES (1, 200, 0.5, 'x', [1, 2], [10, 20]), (1, 100, 1, 'y', [2, 3], [-20, 5]), (2, 0, 1, 'z', [], []);
INSERT INTO summing VALUES (2, 0, -1, 'w', [], []), (1, 1, 1, 'v', [1], [1]);
SELECT * FROM summing FINAL ORDER BY k;
SELECT k, b FROM summing FINAL WHERE a = 45;
SYSTEM START MERGES summing;
OPTIMIZE TABLE summing FINAL;
SELECT * FROM summing ORDER BY k;

CREATE TABLE listed (k UInt8, a Int32, b Int32) ENGINE = SummingMergeTree(a) ORDER BY k;
INSERT INTO listed VALUES (1, 1, 5), (1, -1, 6), (2, 1, 7), (2, 2, 8);
SELECT * FROM listed;

CREATE TABLE aggregating (k UInt8, u AggregateFunction(avg, UInt64), m SimpleAggregateFunction(max, String))
ENGINE = AggregatingMergeTree ORDER BY k;
INSERT INTO aggregating SELECT number % 3, avgState(number), max(toString(number)) FROM numbers(50) GROUP BY 1;
INSERT INTO aggregating SELECT number % 4, avgState(number), max(toString(number)) FROM numbers(40, 60) GROUP BY 1;
SELECT k, avgMerge(u), any(m), count() FROM aggregating FINAL GROUP BY k ORDER BY k;
OPTIMIZE TABLE aggregating FINAL;

CREATE TABLE coalescing (k UInt8, a Nullable(Int32), b Nullable(String)) ENGINE = CoalescingMergeTree ORDER BY k;
INSERT INTO coalescing VALUES (1, 1, NULL), (1, NULL, 'x'), (2, NULL, NULL);
INSERT INTO coalescing VALUES (1, 3, NULL), (2, NULL, 'y');
SELECT * FROM coalescing FINAL ORDER BY k;
OPTIMIZE TABLE coalescing FINAL;

CREATE TABLE collapsing (k UInt32, id UInt32, s Int8) ENGINE = CollapsingMergeTree(s) ORDER BY k;
SYSTEM STOP MERGES collapsing;
INSERT INTO collapsing SELECT intHash32(number) % 300, number, if(intHash64(number) % 5 < 3, 1, -1) FROM numbers(2000);
INSERT INTO collapsing SELECT intHash32(number) % 300, number, if(intHash64(number) % 5 < 3, 1, -1) FROM numbers(2000, 900);
SELECT count(), sum(id) FROM collapsing FINAL;
SYSTEM START MERGES collapsing;
OPTIMIZE TABLE collapsing FINAL;

CREATE TABLE versioned (k UInt8, v UInt8, s Int8, x UInt32) ENGINE = VersionedCollapsingMergeTree(s, v) ORDER BY k;
INSERT INTO versioned VALUES (1, 2, 1, 20), (1, 1, -1, 10), (2, 1, 1, 30);
INSERT INTO versioned VALUES (1, 1, 1, 10), (2, 2, 1, 40);
SELECT * FROM versioned FINAL ORDER BY k, v;
OPTIMIZE TABLE versioned FINAL;
ALTER TABLE versioned DROP COLUMN s;

CREATE TABLE plain (k UInt64, v UInt8) ENGINE = MergeTree PARTITION BY v ORDER BY intHash32(k) SAMPLE BY intHash32(k);
INSERT INTO plain SELECT number % 500, number % 2 FROM numbers(1000);
SELECT count(), sum(k), any(_sample_factor) FROM plain SAMPLE 1 / 4 OFFSET 1 / 2;
SELECT _part, _partition_value, _part_index, min(_part_starting_offset), max(_part_offset), _table FROM plain GROUP BY ALL ORDER BY ALL;
SELECT * FROM plain FINAL;
OPTIMIZE TABLE plain FINAL DEDUPLICATE BY v;
OPTIMIZE TABLE plain FINAL DEDUPLICATE;
SELECT count() FROM plain;

CREATE TABLE old (d Date, k UInt8, n UInt32) ENGINE = SummingMergeTree(d, k, 8192, n);
SET allow_deprecated_syntax_for_merge_tree = 1;
CREATE TABLE old (d Date, k UInt8, n UInt32) ENGINE = SummingMergeTree(d, k, 8192, n);
INSERT INTO old VALUES ('2020-01-05', 1, 1), ('2020-01-09', 2, 1);
INSERT INTO old VALUES ('2020-01-02', 1, 5);
OPTIMIZE TABLE old FINAL;
ALTER TABLE old UPDATE n = n + 1 WHERE k = 2;
SELECT _part, * FROM old ORDER BY k;
CREATE TABLE unkeyed_sums (n UInt8) ENGINE = SummingMergeTree ORDER BY tuple();
CREATE TABLE unkeyed_states (n UInt8, most SimpleAggregateFunction(max, UInt8)) ENGINE = AggregatingMergeTree ORDER BY tuple();
CREATE TABLE unkeyed_states (n UInt8, most SimpleAggregateFunction(max, UInt8)) ENGINE = AggregatingMergeTree ORDER BY tuple() SETTINGS allow_dimensions_outside_sorting_key = 1;
INSERT INTO unkeyed_sums VALUES (0), (1), (2);
INSERT INTO unkeyed_states VALUES (1, 1), (2, 2);
INSERT INTO unkeyed_states VALUES (3, 3);
SELECT * FROM unkeyed_sums ORDER BY n;
SELECT * FROM unkeyed_states FINAL ORDER BY n;
