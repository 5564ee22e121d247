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

-- Top rows whose other columns are read in a second pass.
SELECT * FROM t ORDER BY user DESC, id LIMIT 5 OFFSET 2;
SELECT upper(page) AS user, id % 7 AS rest, _part != '' FROM t WHERE amount IS NULL ORDER BY rest, id * 3 DESC LIMIT 4;
SELECT sum(cityHash64(page, kind)) FROM (SELECT * FROM t ORDER BY amount NULLS FIRST, id LIMIT 9000);
SELECT intDiv(id, user), page FROM t WHERE user != 0 ORDER BY user, id LIMIT 3;
SELECT page FROM t WHERE user > 300000 ORDER BY user LIMIT 3;
SELECT user, amount IS NULL OR amount < 1000 FROM t ORDER BY user LIMIT 1 WITH TIES;
DELETE FROM t WHERE id % 3 = 0;
INSERT INTO t VALUES (2000000, 299999, 'added', '2', 1);
SELECT * FROM t ORDER BY user DESC, id DESC LIMIT 6;

-- A small right side with unique keys.
SELECT name, upper(name), count(), sum(intDiv(10, weight)) FROM t JOIN (SELECT toUInt32(number) AS user, concat('n', toString(number % 3)) AS name, number + 1 AS weight FROM numbers(2000)) AS names USING (user) GROUP BY name ORDER BY name;
SELECT list, maybe, count() FROM t LEFT JOIN (SELECT toUInt32(number) AS user, range(number % 3) AS list, nullIf(number % 2, 0) AS maybe FROM numbers(50)) AS lists USING (user) GROUP BY list, maybe ORDER BY list, maybe;
SELECT countIf(amount > 0), countIf(user > 300000), sum(toDecimal64(amount, 2) * 1000000000000), sum(toDecimal32(-user, 1)) FROM t;
