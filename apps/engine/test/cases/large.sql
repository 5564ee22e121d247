-- Enough rows for worker threads, partitioned grouping and top-N thresholds.
CREATE TABLE t (id UInt64, user UInt32, page String, kind LowCardinality(String), amount Nullable(Int32)) ENGINE = MergeTree ORDER BY (kind, id);
INSERT INTO t SELECT number, cityHash64(number) % 300000, concat('/page/', toString(cityHash64(number, 1) % 200000)),
  toString(number % 5), if(number % 9 = 0, NULL, toInt32(cityHash64(number, 2) % 2000) - 1000) FROM numbers(900000);
SELECT kind, count(), sum(amount), uniq(user), uniqExact(page), quantileExact(0.9)(amount), min(page), argMax(page, id) FROM t GROUP BY kind ORDER BY kind;
SELECT user, count() AS n, max(page), sum(amount) FROM t GROUP BY user ORDER BY n DESC, user LIMIT 5;
SELECT page, kind, uniqExact(user) AS n FROM t GROUP BY page, kind ORDER BY n DESC, page, kind LIMIT 5;
SELECT n, count() FROM (SELECT id, amount, count() AS n FROM t GROUP BY id, amount) GROUP BY n;
SELECT count(), sum(cityHash64(page)) FROM (SELECT DISTINCT page FROM t);
SELECT * FROM t WHERE page LIKE '%77%' ORDER BY amount DESC, page, id LIMIT 4;
SELECT id FROM t ORDER BY page DESC, id LIMIT 3 OFFSET 600000;
SELECT tier, sum(amount) FROM t JOIN (SELECT toUInt32(number) AS user, number % 3 AS tier FROM numbers(1000)) AS tiers USING (user) GROUP BY tier ORDER BY tier;
SELECT count() FROM t WHERE user IN (SELECT user FROM t WHERE amount > 990);
SELECT groupArray(number)[700000], any(number) FROM numbers(800000);
SELECT number FROM numbers(2000000) LIMIT 1500000, 2;
SELECT sum(intDiv(1, id - 800000)) FROM t;
