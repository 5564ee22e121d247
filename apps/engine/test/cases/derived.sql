-- TTL and projections.
CREATE TABLE expiring (k UInt8, d Date, s String DEFAULT 'gone' TTL d + INTERVAL 1 DAY, v UInt32)
ENGINE = MergeTree ORDER BY k TTL d + INTERVAL 1 YEAR WHERE v % 2 = 0, d + INTERVAL 1 DAY RECOMPRESS CODEC(ZSTD(2));
INSERT INTO expiring SELECT number, toDate('2001-01-01'), 'here', number FROM numbers(6);
OPTIMIZE TABLE expiring FINAL;
SELECT * FROM expiring ORDER BY k;
SELECT default_compression_codec, recompression_ttl_info.max FROM system.parts WHERE table = 'expiring' AND active;
INSERT INTO expiring VALUES (9, '2100-01-01', 'stays', 0);
ALTER TABLE expiring MODIFY TTL d + INTERVAL 1 MONTH;
SELECT * FROM expiring ORDER BY k;
SELECT delete_ttl_info_min FROM system.parts WHERE table = 'expiring' AND active AND rows > 0;
ALTER TABLE expiring UPDATE d = '2002-02-02' WHERE 1;
SELECT count() FROM expiring;
ALTER TABLE expiring MODIFY TTL v;
ALTER TABLE expiring REMOVE TTL;

CREATE TABLE rolled (a UInt8, b UInt8, t DateTime('UTC'), v UInt32, m UInt32)
ENGINE = MergeTree ORDER BY (a, b) TTL t + INTERVAL 1 HOUR GROUP BY a SET v = sum(v), m = max(m) + 1;
SYSTEM STOP TTL MERGES rolled;
INSERT INTO rolled SELECT number % 3, number, if(number < 24, '2001-01-01 00:00:00', '2100-01-01 00:00:00'), number, number FROM numbers(30);
SELECT count() FROM rolled;
SYSTEM START TTL MERGES rolled;
OPTIMIZE TABLE rolled FINAL;
SELECT a, b, t, v FROM rolled ORDER BY ALL;
ALTER TABLE rolled MODIFY TTL t + INTERVAL 1 HOUR GROUP BY b;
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
SELECT s, count(), sum(v) + 1, uniqExact(k) FROM projected WHERE k % 2 = 1 GROUP BY s ORDER BY s;
SELECT sum(v), count() FROM projected WHERE s = 'none';
SELECT max(v) FROM projected;
SET force_optimize_projection = 0;
DELETE FROM projected WHERE k = 1;
ALTER TABLE projected UPDATE v = 0 WHERE k < 100;
ALTER TABLE projected ADD PROJECTION total (SELECT max(v));
INSERT INTO projected VALUES (5, 'x', 7000);
SELECT max(v) FROM projected;
ALTER TABLE projected MATERIALIZE PROJECTION total;
OPTIMIZE TABLE projected FINAL;
SELECT name, rows FROM system.projection_parts WHERE database = 'test' AND active AND name != 'total' ORDER BY name;
SELECT name, column, type FROM system.projection_parts_columns WHERE database = 'test' AND active ORDER BY ALL;
ALTER TABLE projected DROP PROJECTION sorted;
ALTER TABLE projected DROP PROJECTION sorted;
SELECT s, sum(v) FROM projected GROUP BY s ORDER BY s;
