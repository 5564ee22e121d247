-- TTL and projections.
CREATE TABLE expiring (k UInt8, d Date, s String DEFAULT 'gone' TTL d + INTERVAL 1 DAY, v UInt32)
ENGINE = MergeTree ORDER BY k TTL d + INTERVAL 1 YEAR WHERE v % 2 = 0, d + INTERVAL 1 DAY RECOMPRESS CODEC(ZSTD(2));
INSERT INTO expiring SELECT number, toDate('2001-01-01'), 'here', number FROM numbers(6);
OPTIMIZE TABLE expiring FINAL;
SELECT * FROM expiring ORDER BY k;
--: k UInt8 | d Date | s String | v UInt32
--> 1 | 2001-01-01 | gone | 1
--> 3 | 2001-01-01 | gone | 3
--> 5 | 2001-01-01 | gone | 5
SELECT default_compression_codec, recompression_ttl_info.max FROM system.parts WHERE table = 'expiring' AND active;
--: default_compression_codec String | recompression_ttl_info.max Array(DateTime)
--> ZSTD(2) | ['2001-01-02 00:00:00']
INSERT INTO expiring VALUES (9, '2100-01-01', 'stays', 0);
ALTER TABLE expiring MODIFY TTL d + INTERVAL 1 MONTH;
SELECT * FROM expiring ORDER BY k;
--: k UInt8 | d Date | s String | v UInt32
--> 9 | 2100-01-01 | stays | 0
SELECT delete_ttl_info_min FROM system.parts WHERE table = 'expiring' AND active AND rows > 0;
--: delete_ttl_info_min DateTime
--> 2100-02-01 00:00:00
ALTER TABLE expiring UPDATE d = '2002-02-02' WHERE 1;
SELECT count() FROM expiring;
--: count() UInt64
--> 0
ALTER TABLE expiring MODIFY TTL v;
--! BAD_TTL_EXPRESSION (450)
ALTER TABLE expiring REMOVE TTL;

CREATE TABLE rolled (a UInt8, b UInt8, t DateTime('UTC'), v UInt32, m UInt32)
ENGINE = MergeTree ORDER BY (a, b) TTL t + INTERVAL 1 HOUR GROUP BY a SET v = sum(v), m = max(m) + 1;
SYSTEM STOP TTL MERGES rolled;
INSERT INTO rolled SELECT number % 3, number, if(number < 24, '2001-01-01 00:00:00', '2100-01-01 00:00:00'), number, number FROM numbers(30);
SELECT count() FROM rolled;
--: count() UInt64
--> 30
SYSTEM START TTL MERGES rolled;
OPTIMIZE TABLE rolled FINAL;
SELECT a, b, t, v FROM rolled ORDER BY ALL;
--: a UInt8 | b UInt8 | t DateTime(\'UTC\') | v UInt32
--> 0 | 0 | 2001-01-01 00:00:00 | 84
--> 0 | 24 | 2100-01-01 00:00:00 | 24
--> 0 | 27 | 2100-01-01 00:00:00 | 27
--> 1 | 1 | 2001-01-01 00:00:00 | 92
--> 1 | 25 | 2100-01-01 00:00:00 | 25
--> 1 | 28 | 2100-01-01 00:00:00 | 28
--> 2 | 2 | 2001-01-01 00:00:00 | 100
--> 2 | 26 | 2100-01-01 00:00:00 | 26
--> 2 | 29 | 2100-01-01 00:00:00 | 29
ALTER TABLE rolled MODIFY TTL t + INTERVAL 1 HOUR GROUP BY b;
--! BAD_TTL_EXPRESSION (450)
ALTER TABLE rolled REMOVE TTL;
TRUNCATE TABLE rolled;

CREATE TABLE projected (
    k UInt32, s LowCardinality(String), v Nullable(Int32),
    PROJECTION sorted (SELECT k, v ORDER BY s),
    PROJECTION summed (SELECT s, k % 2 AS odd, count(), sum(v), uniqExact(k) GROUP BY s, odd)
) ENGINE = MergeTree ORDER BY k SETTINGS index_granularity = 16;
INSERT INTO projected SELECT number, toString(number % 17), if(number % 5 = 0, NULL, number) FROM numbers(500);
INSERT INTO projected SELECT number, toString(number % 13), number FROM numbers(400, 500);
SET force_optimize_projection = 1;
SELECT sum(k), sum(v) FROM projected WHERE s = '7' AND v > 10;
--: sum(k) UInt64 | sum(v) Nullable(Int64)
--> 30592 | 30592
SELECT s, count(), sum(v) + 1, uniqExact(k) FROM projected WHERE k % 2 = 1 GROUP BY s ORDER BY s;
--: s LowCardinality(String) | count() UInt64 | plus(sum(v), 1) Nullable(Int64) | uniqExact(k) UInt64
--> 0 | 35 | 16061 | 35
--> 1 | 34 | 15340 | 33
--> 10 | 33 | 14971 | 33
--> 11 | 35 | 16051 | 34
--> 12 | 33 | 15332 | 33
--> 13 | 15 | 2911 | 15
--> 14 | 14 | 2824 | 14
--> 15 | 15 | 3241 | 15
--> 16 | 14 | 2642 | 14
--> 2 | 35 | 15921 | 35
--> 3 | 34 | 15198 | 33
--> 4 | 34 | 15390 | 34
--> 5 | 34 | 15566 | 33
--> 6 | 34 | 15248 | 34
--> 7 | 34 | 15424 | 33
--> 8 | 33 | 15115 | 33
--> 9 | 34 | 15282 | 33
SELECT sum(v), count() FROM projected WHERE s = 'none';
--: sum(v) Nullable(Int64) | count() UInt64
--> \N | 0
SELECT max(v) FROM projected;
--: max(v) Nullable(Int32)
--> 899
SET force_optimize_projection = 0;
DELETE FROM projected WHERE k = 1;
--! SUPPORT_IS_DISABLED (344)
ALTER TABLE projected UPDATE v = 0 WHERE k < 100;
ALTER TABLE projected ADD PROJECTION total (SELECT max(v));
INSERT INTO projected VALUES (5, 'x', 7000);
SELECT max(v) FROM projected;
--: max(v) Nullable(Int32)
--> 7000
ALTER TABLE projected MATERIALIZE PROJECTION total;
OPTIMIZE TABLE projected FINAL;
SELECT name, rows FROM system.projection_parts WHERE database = 'test' AND active AND name != 'total' ORDER BY name;
--: name String | rows UInt64
--> sorted | 1001
--> summed | 35
SELECT name, column, type FROM system.projection_parts_columns WHERE database = 'test' AND active ORDER BY ALL;
--: name String | column String | type String
--> sorted | k | UInt32
--> sorted | s | LowCardinality(String)
--> sorted | v | Nullable(Int32)
--> summed | count() | AggregateFunction(count)
--> summed | modulo(k, 2) | UInt8
--> summed | s | LowCardinality(String)
--> summed | sum(v) | AggregateFunction(sum, Nullable(Int32))
--> summed | uniqExact(k) | AggregateFunction(uniqExact, UInt32)
--> total | max(v) | AggregateFunction(max, Nullable(Int32))
ALTER TABLE projected DROP PROJECTION sorted;
ALTER TABLE projected DROP PROJECTION sorted;
--! NO_SUCH_PROJECTION_IN_TABLE (582)
SELECT s, sum(v) FROM projected GROUP BY s ORDER BY s;
--: s LowCardinality(String) | sum(v) Nullable(Int64)
--> 0 | 31300
--> 1 | 31103
--> 10 | 30880
--> 11 | 30672
--> 12 | 31064
--> 13 | 5521
--> 14 | 5369
--> 15 | 5742
--> 16 | 5591
--> 2 | 30991
--> 3 | 30404
--> 4 | 30291
--> 5 | 30693
--> 6 | 30490
--> 7 | 30377
--> 8 | 30188
--> 9 | 30074
--> x | 7000

--= expiring: 0 rows, digest 1d12d011aed18887
--= projected: 1001 rows, digest 0b73f09894e719b9
--= rolled: 0 rows, digest 1ae20fb4fd00736b
