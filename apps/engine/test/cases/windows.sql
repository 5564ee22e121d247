CREATE TABLE t (id UInt32, p UInt8, k Nullable(Int16), s String, v Float64) ORDER BY id;
INSERT INTO t SELECT number, number % 3, if(number % 7 = 0, NULL, intDiv(number, 4)), toString(number), number / 10 FROM numbers(24);
SELECT id, row_number() OVER (PARTITION BY p ORDER BY id DESC), rank() OVER w, dense_rank() OVER w, count() OVER w FROM t WINDOW w AS (ORDER BY k) ORDER BY id;
--: id UInt32 | row_number() OVER (PARTITION BY p ORDER BY id DESC) UInt64 | rank() OVER w UInt64 | dense_rank() OVER w UInt64 | count() OVER w UInt64
--> 0 | 8 | 21 | 7 | 24
--> 1 | 8 | 1 | 1 | 3
--> 2 | 8 | 1 | 1 | 3
--> 3 | 7 | 1 | 1 | 3
--> 4 | 7 | 4 | 2 | 6
--~ 24 rows, digest 203833c01ed75c28
SELECT id, percent_rank() OVER w, cume_dist() OVER w, ntile(3) OVER (PARTITION BY p ORDER BY id) FROM t WINDOW w AS (PARTITION BY p ORDER BY k) ORDER BY id;
--: id UInt32 | percent_rank() OVER w Float64 | cume_dist() OVER w Float64 | ntile(3) OVER (PARTITION BY p ORDER BY id ASC) UInt64
--> 0 | 0.8571428571428571 | 1 | 1
--> 1 | 0 | 0.125 | 1
--> 2 | 0 | 0.125 | 1
--> 3 | 0 | 0.125 | 1
--> 4 | 0.14285714285714285 | 0.25 | 1
--~ 24 rows, digest c1db0e72c3c51e8d
SELECT id, sum(v) OVER (ORDER BY id), avg(v) OVER (PARTITION BY p), max(s) OVER () FROM t ORDER BY id;
--: id UInt32 | sum(v) OVER (ORDER BY id ASC) Float64 | avg(v) OVER (PARTITION BY p) Float64 | max(s) OVER () String
--> 0 | 0 | 1.05 | 9
--> 1 | 0.1 | 1.15 | 9
--> 2 | 0.30000000000000004 | 1.25 | 9
--> 3 | 0.6000000000000001 | 1.05 | 9
--> 4 | 1 | 1.15 | 9
--~ 24 rows, digest 8c46b8f87dad3229
SELECT id, groupArray(id) OVER (w ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING), min(id) OVER (w ROWS BETWEEN 3 FOLLOWING AND 4 FOLLOWING) FROM t WINDOW w AS (PARTITION BY p ORDER BY id) ORDER BY id;
--: id UInt32 | groupArray(id) OVER (w ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING) Array(UInt32) | min(id) OVER (w ROWS BETWEEN 3 FOLLOWING AND 4 FOLLOWING) UInt32
--> 0 | [0,3] | 9
--> 1 | [1,4] | 10
--> 2 | [2,5] | 11
--> 3 | [0,3,6] | 12
--> 4 | [1,4,7] | 13
--~ 24 rows, digest a3bcc6c1fd44adef
SELECT id, sum(id) OVER (ORDER BY intDiv(id, 4) RANGE BETWEEN 1 PRECEDING AND 2 FOLLOWING), sum(id) OVER (ORDER BY toInt8(id % 9) DESC RANGE 1 PRECEDING) FROM t ORDER BY id;
--: id UInt32 | sum(id) OVER (ORDER BY intDiv(id, 4) ASC RANGE BETWEEN 1 PRECEDING AND 2 FOLLOWING) UInt64 | sum(id) OVER (ORDER BY toInt8(modulo(id, 9)) DESC RANGE BETWEEN 1 PRECEDING AND CURRENT ROW) UInt64
--> 0 | 66 | 57
--> 1 | 66 | 63
--> 2 | 66 | 69
--> 3 | 66 | 75
--> 4 | 120 | 81
--~ 24 rows, digest 1930c0246b08cd14
SELECT id, sum(k) OVER (ORDER BY id ROWS BETWEEN 50 PRECEDING AND 40 PRECEDING) FROM t ORDER BY id LIMIT 2;
--: id UInt32 | sum(k) OVER (ORDER BY id ASC ROWS BETWEEN 50 PRECEDING AND 40 PRECEDING) Nullable(Int64)
--> 0 | \N
--> 1 | \N
SELECT id, lagInFrame(s) OVER w, leadInFrame(s, 1, 'none') OVER w, lead(k, 2) OVER w, lag(id, 2, 99) OVER w, nth_value(s, 2) OVER w FROM t WINDOW w AS (PARTITION BY p ORDER BY id) ORDER BY id;
--: id UInt32 | lagInFrame(s) OVER w String | leadInFrame(s, 1, \'none\') OVER w String | lead(k, 2) OVER w Nullable(Int16) | lag(id, 2, 99) OVER w UInt32 | nth_value(s, 2) OVER w String
--> 0 | '' | none | 1 | 99 | ''
--> 1 | '' | none | \N | 99 | ''
--> 2 | '' | none | 2 | 99 | ''
--> 3 | 0 | none | 2 | 99 | 3
--> 4 | 1 | none | 2 | 99 | 4
--~ 24 rows, digest 13ff004155a055df
SELECT id, first_value(k) OVER w, last_value(k) OVER w FROM t WINDOW w AS (ORDER BY id ROWS 1 PRECEDING) ORDER BY id;
--: id UInt32 | first_value(k) OVER w Nullable(Int16) | last_value(k) OVER w Nullable(Int16)
--> 0 | \N | \N
--> 1 | 0 | 0
--> 2 | 0 | 0
--> 3 | 0 | 0
--> 4 | 0 | 1
--~ 24 rows, digest f385cf6d7b46a64b
SELECT p, sum(id) / sum(sum(id)) OVER (), rank() OVER (ORDER BY sum(id) DESC) FROM t GROUP BY p ORDER BY p;
--: p UInt8 | divide(sum(id), sum(sum(id)) OVER ()) Float64 | rank() OVER (ORDER BY sum(id) DESC) UInt64
--> 0 | 0.30434782608695654 | 3
--> 1 | 0.3333333333333333 | 2
--> 2 | 0.36231884057971014 | 1
SELECT id FROM t QUALIFY row_number() OVER (PARTITION BY p ORDER BY id DESC) = 1 ORDER BY id;
--: id UInt32
--> 21
--> 22
--> 23
SELECT * FROM (SELECT id, count() OVER () AS n FROM t) WHERE id = 3;
--: id UInt32 | n UInt64
--> 3 | 24
SELECT sum(a), sum(b), sum(c) FROM (SELECT sum(number) OVER (ORDER BY number) AS a, max(number % 977) OVER w AS b, any(number) OVER w AS c FROM numbers(20000) WINDOW w AS (ORDER BY number ROWS BETWEEN 300 PRECEDING AND 77 FOLLOWING));
--: sum(a) UInt64 | sum(b) UInt64 | sum(c) UInt64
--> 1333333330000 | 15615027 | 194035150
SELECT id FROM t WHERE row_number() OVER () = 1;
--! ILLEGAL_AGGREGATION (184)
SELECT sum(row_number() OVER ()) FROM t;
--! ILLEGAL_AGGREGATION (184)
SELECT count() OVER missing FROM t;
--! BAD_ARGUMENTS (36)
SELECT count() OVER (ROWS BETWEEN 1 FOLLOWING AND 1 PRECEDING) FROM t;
--! BAD_ARGUMENTS (36)
SELECT count() OVER (RANGE 1 PRECEDING) FROM t;
--! BAD_ARGUMENTS (36)
SELECT row_number() FROM t;
--! BAD_ARGUMENTS (36)

-- Sums of integers are differences of running totals, which may wrap.
SELECT number, sum(big) OVER near, avg(-number) OVER near, countIf(number % 2 = 0) OVER near, sumIf(number, number > 100) OVER near, sum(nullIf(number, 3)) OVER near, count(nullIf(number, 3)) OVER near
FROM (SELECT number, 18446744073709551615 - number AS big FROM numbers(7))
WINDOW near AS (PARTITION BY number > 4 ORDER BY number ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) ORDER BY number;
--: number UInt64 | sum(big) OVER near Int64 | avg(negate(number)) OVER near Float64 | countIf(equals(modulo(number, 2), 0)) OVER near UInt64 | sumIf(number, greater(number, 100)) OVER near UInt64 | sum(nullIf(number, 3)) OVER near Nullable(UInt64) | count(nullIf(number, 3)) OVER near UInt64
--> 0 | -5 | -1.5 | 1 | 0 | 3 | 2
--> 1 | -7 | -2.5 | 1 | 0 | 2 | 1
--> 2 | -9 | -3.5 | 1 | 0 | 4 | 1
--> 3 | -5 | -4 | 1 | 0 | 4 | 1
--> 4 | 0 | nan | 0 | 0 | \N | 0
--> 5 | -7 | -6 | 1 | 0 | 6 | 1
--> 6 | 0 | nan | 0 | 0 | \N | 0
SELECT count() OVER (ORDER BY x) AS n FROM (SELECT arrayJoin([0., nan, -0., 1., nan, 0.]) AS x) ORDER BY n;
--: n UInt64
--> 3
--> 3
--> 3
--> 4
--> 6
--> 6

--= t: 24 rows, digest 9b1887657e1ece58
