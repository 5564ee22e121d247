-- Enough rows for worker threads, partitioned grouping and top-N thresholds.
CREATE TABLE t (id UInt64, user UInt32, page String, kind LowCardinality(String), amount Nullable(Int32)) ENGINE = MergeTree ORDER BY (kind, id);
INSERT INTO t SELECT number, cityHash64(number) % 300000, concat('/page/', toString(cityHash64(number, 1) % 200000)),
  toString(number % 5), if(number % 9 = 0, NULL, toInt32(cityHash64(number, 2) % 2000) - 1000) FROM numbers(900000);
SELECT kind, count(), sum(amount), uniq(user), uniqExact(page), quantileExact(0.9)(amount), min(page), argMax(page, id) FROM t GROUP BY kind ORDER BY kind;
--: kind LowCardinality(String) | count() UInt64 | sum(amount) Nullable(Int64) | uniq(user) UInt64 | uniqExact(page) UInt64 | quantileExact(0.9)(amount) Nullable(Int32) | min(page) String | argMax(page, id) String
--> 0 | 180000 | 119257 | 135753 | 118925 | 799 | /page/0 | /page/92976
--> 1 | 180000 | 95831 | 135244 | 118797 | 799 | /page/0 | /page/147712
--> 2 | 180000 | -405655 | 136114 | 118778 | 799 | /page/1 | /page/77513
--> 3 | 180000 | -53139 | 135207 | 118542 | 801 | /page/0 | /page/58054
--> 4 | 180000 | 385225 | 135587 | 118718 | 801 | /page/0 | /page/54561
SELECT user, count() AS n, max(page), sum(amount) FROM t GROUP BY user ORDER BY n DESC, user LIMIT 5;
--: user UInt32 | n UInt64 | max(page) String | sum(amount) Nullable(Int64)
--> 156526 | 15 | /page/66385 | 1127
--> 58172 | 14 | /page/93630 | 3634
--> 116359 | 14 | /page/84784 | -2596
--> 124490 | 14 | /page/67497 | -2328
--> 196441 | 14 | /page/66174 | 3346
SELECT page, kind, uniqExact(user) AS n FROM t GROUP BY page, kind ORDER BY n DESC, page, kind LIMIT 5;
--: page String | kind LowCardinality(String) | n UInt64
--> /page/10220 | 0 | 8
--> /page/185185 | 0 | 8
--> /page/87714 | 0 | 8
--> /page/103007 | 2 | 7
--> /page/105541 | 2 | 7
SELECT n, count() FROM (SELECT id, amount, count() AS n FROM t GROUP BY id, amount) GROUP BY n;
--: n UInt64 | count() UInt64
--> 1 | 900000
SELECT count(), sum(cityHash64(page)) FROM (SELECT DISTINCT page FROM t);
--: count() UInt64 | sum(cityHash64(page)) UInt64
--> 197764 | 55767576163471585
SELECT * FROM t WHERE page LIKE '%77%' ORDER BY amount DESC, page, id LIMIT 4;
--: id UInt64 | user UInt32 | page String | kind LowCardinality(String) | amount Nullable(Int32)
--> 782120 | 68235 | /page/128877 | 0 | 999
--> 336201 | 78011 | /page/137765 | 1 | 999
--> 413879 | 31838 | /page/175771 | 4 | 999
--> 33979 | 7701 | /page/177077 | 4 | 999
SELECT id FROM t ORDER BY page DESC, id LIMIT 3 OFFSET 600000;
--: id UInt64
--> 445006
--> 506401
--> 38198
SELECT tier, sum(amount) FROM t JOIN (SELECT toUInt32(number) AS user, number % 3 AS tier FROM numbers(1000)) AS tiers USING (user) GROUP BY tier ORDER BY tier;
--: tier UInt8 | sum(amount) Nullable(Int64)
--> 0 | 4457
--> 1 | 19614
--> 2 | -19355
SELECT count() FROM t WHERE user IN (SELECT user FROM t WHERE amount > 990);
--: count() UInt64
--> 14331
SELECT groupArray(number)[700000], any(number) FROM numbers(800000);
--: arrayElement(groupArray(number), 700000) UInt64 | any(number) UInt64
--> 699999 | 0
SELECT number FROM numbers(2000000) LIMIT 1500000, 2;
--: number UInt64
--> 1500000
--> 1500001
SELECT sum(intDiv(1, id - 800000)) FROM t;
--! ILLEGAL_DIVISION (153)

-- Top rows whose other columns are read in a second pass.
SELECT * FROM t ORDER BY user DESC, id LIMIT 5 OFFSET 2;
--: id UInt64 | user UInt32 | page String | kind LowCardinality(String) | amount Nullable(Int32)
--> 213274 | 299999 | /page/78105 | 4 | -750
--> 269989 | 299999 | /page/130363 | 4 | 24
--> 451253 | 299999 | /page/48792 | 3 | 596
--> 659797 | 299999 | /page/50729 | 2 | 627
--> 728804 | 299999 | /page/177504 | 4 | 453
SELECT upper(page) AS user, id % 7 AS rest, _part != '' FROM t WHERE amount IS NULL ORDER BY rest, id * 3 DESC LIMIT 4;
--: user String | rest UInt8 | notEquals(_part, \'\') LowCardinality(UInt8)
--> /PAGE/130098 | 0 | 1
--> /PAGE/167807 | 0 | 1
--> /PAGE/8474 | 0 | 1
--> /PAGE/185903 | 0 | 1
SELECT sum(cityHash64(page, kind)) FROM (SELECT * FROM t ORDER BY amount NULLS FIRST, id LIMIT 9000);
--: sum(cityHash64(page, kind)) UInt64
--> 74802513366001376
SELECT intDiv(id, user), page FROM t WHERE user != 0 ORDER BY user, id LIMIT 3;
--: intDiv(id, user) UInt64 | page String
--> 142013 | /page/52902
--> 456411 | /page/182026
--> 583370 | /page/62354
SELECT page FROM t WHERE user > 300000 ORDER BY user LIMIT 3;
--: page String
SELECT user, amount IS NULL OR amount < 1000 FROM t ORDER BY user LIMIT 1 WITH TIES;
--: user UInt32 | or(isNull(amount), less(amount, 1000)) Nullable(UInt8)
--> 0 | 1
--> 0 | 1
--> 0 | 1
--> 0 | 1
DELETE FROM t WHERE id % 3 = 0;
INSERT INTO t VALUES (2000000, 299999, 'added', '2', 1);
SELECT * FROM t ORDER BY user DESC, id DESC LIMIT 6;
--: id UInt64 | user UInt32 | page String | kind LowCardinality(String) | amount Nullable(Int32)
--> 2000000 | 299999 | added | 2 | 1
--> 728804 | 299999 | /page/177504 | 4 | 453
--> 659797 | 299999 | /page/50729 | 2 | 627
--> 451253 | 299999 | /page/48792 | 3 | 596
--> 269989 | 299999 | /page/130363 | 4 | 24
--> 213274 | 299999 | /page/78105 | 4 | -750

-- A small right side with unique keys.
SELECT name, upper(name), count(), sum(intDiv(10, weight)) FROM t JOIN (SELECT toUInt32(number) AS user, concat('n', toString(number % 3)) AS name, number + 1 AS weight FROM numbers(2000)) AS names USING (user) GROUP BY name ORDER BY name;
--: name String | upper(name) String | count() UInt64 | sum(intDiv(10, weight)) UInt64
--> n0 | N0 | 1311 | 48
--> n1 | N1 | 1285 | 17
--> n2 | N2 | 1349 | 18
SELECT list, maybe, count() FROM t LEFT JOIN (SELECT toUInt32(number) AS user, range(number % 3) AS list, nullIf(number % 2, 0) AS maybe FROM numbers(50)) AS lists USING (user) GROUP BY list, maybe ORDER BY list, maybe;
--: list Array(UInt8) | maybe Nullable(UInt8) | count() UInt64
--> [] | 1 | 16
--> [] | \N | 599908
--> [0] | 1 | 18
--> [0] | \N | 18
--> [0,1] | 1 | 20
--> [0,1] | \N | 21
SELECT countIf(amount > 0), countIf(user > 300000), sum(toDecimal64(amount, 2) * 1000000000000), sum(toDecimal32(-user, 1)) FROM t;
--: countIf(greater(amount, 0)) UInt64 | countIf(greater(user, 300000)) UInt64 | sum(multiply(toDecimal64(amount, 2), 1000000000000)) Nullable(Decimal(38, 2)) | sum(toDecimal32(negate(user), 1)) Decimal(38, 1)
--> 299647 | 0 | -199319000000000000 | -90023922969

-- Among so many values, quantiles take their pivots from a sample.
SELECT quantilesExact(0, 0.001, 0.5, 0.95, 1)(cityHash64(number)) AS spread, quantilesExact(0.02, 0.5, 0.99)(toUInt8(number % 3)) AS few, quantileExact(0.9)(7) AS same, quantilesExactInclusive(0.3, 0.7)(-number / 8) AS falling FROM numbers(200001);
--: spread Array(UInt64) | few Array(UInt8) | same UInt8 | falling Array(Float64)
--> [40968522402325,21677145666926627,9227213462393078351,17520107244807331607,18446669495712374744] | [0,1,2] | 7 | [-17500,-7500]

--= t: 600001 rows, digest 0ee040c0b3f8412c
