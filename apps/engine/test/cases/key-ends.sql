CREATE TABLE t (s LowCardinality(String), ts DateTime('UTC'), n Int32) PARTITION BY toYYYYMM(ts) ORDER BY (s, ts) SETTINGS index_granularity = 4;
SELECT min(s), max(ts), minOrNull(ts) FROM t;
--: min(s) String | max(ts) DateTime(\'UTC\') | minOrNull(ts) Nullable(DateTime(\'UTC\'))
--> '' | 1970-01-01 00:00:00 | \N
SELECT min(s), max(ts) FROM t;
--: min(s) String | max(ts) DateTime(\'UTC\')
--> '' | 1970-01-01 00:00:00
INSERT INTO t SELECT ['a', 'b', 'c'][number % 3 + 1], 1704067200 + number * 50000, number FROM numbers(200);
SELECT min(s), max(s), min(ts), max(ts) FROM t;
--: min(s) String | max(s) String | min(ts) DateTime(\'UTC\') | max(ts) DateTime(\'UTC\')
--> a | c | 2024-01-01 00:00:00 | 2024-04-25 03:53:20
SELECT min(ts), max(n) FROM t;
--: min(ts) DateTime(\'UTC\') | max(n) Int32
--> 2024-01-01 00:00:00 | 199
SELECT max(ts), count() FROM t;
--: max(ts) DateTime(\'UTC\') | count() UInt64
--> 2024-04-25 03:53:20 | 200
SELECT max(ts) FROM t WHERE n < 5;
--: max(ts) DateTime(\'UTC\')
--> 2024-01-03 07:33:20
SELECT n FROM t WHERE s = 'b' ORDER BY ts DESC LIMIT 5;
--: n Int32
--> 199
--> 196
--> 193
--> 190
--> 187
SELECT n FROM t WHERE 'b' = s AND n % 7 = 0 ORDER BY ts, n LIMIT 2, 3;
--: n Int32
--> 49
--> 70
--> 91
SELECT n FROM (SELECT upper(t.s) AS s, ts, n FROM t WHERE t.s = 'b') ORDER BY ts LIMIT 3;
--: n Int32
--> 1
--> 4
--> 7
SELECT n FROM t WHERE s = 'b' OR s = 'c' ORDER BY ts DESC LIMIT 3;
--: n Int32
--> 199
--> 197
--> 196
DELETE FROM t WHERE n < 2 OR n > 196 OR s = 'c';
SELECT min(s), max(s), min(ts), max(ts) FROM t;
--: min(s) String | max(s) String | min(ts) DateTime(\'UTC\') | max(ts) DateTime(\'UTC\')
--> a | b | 2024-01-02 17:40:00 | 2024-04-23 10:13:20
OPTIMIZE TABLE t FINAL;
SELECT min(s), max(s), min(ts), max(ts) FROM t;
--: min(s) String | max(s) String | min(ts) DateTime(\'UTC\') | max(ts) DateTime(\'UTC\')
--> a | b | 2024-01-02 17:40:00 | 2024-04-23 10:13:20
CREATE TABLE r (k UInt8, day Date) ENGINE = ReplacingMergeTree PARTITION BY toYYYYMM(day) ORDER BY k;
INSERT INTO r VALUES (1, '2024-01-01'), (2, '2024-01-30');
INSERT INTO r VALUES (1, '2024-01-10'), (2, '2024-01-20');
SELECT min(day), max(day), max(k) FROM r FINAL;
--: min(day) Date | max(day) Date | max(k) UInt8
--> 2024-01-10 | 2024-01-20 | 2
SELECT min(day), max(day), max(k) FROM r SETTINGS final = 1;
--: min(day) Date | max(day) Date | max(k) UInt8
--> 2024-01-10 | 2024-01-20 | 2
OPTIMIZE TABLE r FINAL;
SELECT min(day), max(day), max(k) FROM r;
--: min(day) Date | max(day) Date | max(k) UInt8
--> 2024-01-10 | 2024-01-20 | 2

--= r: 2 rows, digest 18698412555113e9
--= t: 130 rows, digest cbe8b8e00b50f35d
