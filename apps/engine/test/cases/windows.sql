CREATE TABLE t (id UInt32, p UInt8, k Nullable(Int16), s String, v Float64) ORDER BY id;
INSERT INTO t SELECT number, number % 3, if(number % 7 = 0, NULL, intDiv(number, 4)), toString(number), number / 10 FROM numbers(24);
SELECT id, row_number() OVER (PARTITION BY p ORDER BY id DESC), rank() OVER w, dense_rank() OVER w, count() OVER w FROM t WINDOW w AS (ORDER BY k) ORDER BY id;
SELECT id, percent_rank() OVER w, cume_dist() OVER w, ntile(3) OVER (PARTITION BY p ORDER BY id) FROM t WINDOW w AS (PARTITION BY p ORDER BY k) ORDER BY id;
SELECT id, sum(v) OVER (ORDER BY id), avg(v) OVER (PARTITION BY p), max(s) OVER () FROM t ORDER BY id;
SELECT id, groupArray(id) OVER (w ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING), min(id) OVER (w ROWS BETWEEN 3 FOLLOWING AND 4 FOLLOWING) FROM t WINDOW w AS (PARTITION BY p ORDER BY id) ORDER BY id;
SELECT id, sum(id) OVER (ORDER BY intDiv(id, 4) RANGE BETWEEN 1 PRECEDING AND 2 FOLLOWING), sum(id) OVER (ORDER BY toInt8(id % 9) DESC RANGE 1 PRECEDING) FROM t ORDER BY id;
SELECT id, sum(k) OVER (ORDER BY id ROWS BETWEEN 50 PRECEDING AND 40 PRECEDING) FROM t ORDER BY id LIMIT 2;
SELECT id, lagInFrame(s) OVER w, leadInFrame(s, 1, 'none') OVER w, lead(k, 2) OVER w, lag(id, 2, 99) OVER w, nth_value(s, 2) OVER w FROM t WINDOW w AS (PARTITION BY p ORDER BY id) ORDER BY id;
SELECT id, first_value(k) OVER w, last_value(k) OVER w FROM t WINDOW w AS (ORDER BY id ROWS 1 PRECEDING) ORDER BY id;
SELECT p, sum(id) / sum(sum(id)) OVER (), rank() OVER (ORDER BY sum(id) DESC) FROM t GROUP BY p ORDER BY p;
SELECT id FROM t QUALIFY row_number() OVER (PARTITION BY p ORDER BY id DESC) = 1 ORDER BY id;
SELECT * FROM (SELECT id, count() OVER () AS n FROM t) WHERE id = 3;
SELECT sum(a), sum(b), sum(c) FROM (SELECT sum(number) OVER (ORDER BY number) AS a, max(number % 977) OVER w AS b, any(number) OVER w AS c FROM numbers(20000) WINDOW w AS (ORDER BY number ROWS BETWEEN 300 PRECEDING AND 77 FOLLOWING));
SELECT id FROM t WHERE row_number() OVER () = 1;
SELECT sum(row_number() OVER ()) FROM t;
SELECT count() OVER missing FROM t;
SELECT count() OVER (ROWS BETWEEN 1 FOLLOWING AND 1 PRECEDING) FROM t;
SELECT count() OVER (RANGE 1 PRECEDING) FROM t;
SELECT row_number() FROM t;

-- Sums of integers are differences of running totals, which may wrap.
SELECT number, sum(big) OVER near, avg(-number) OVER near, countIf(number % 2 = 0) OVER near, sumIf(number, number > 100) OVER near, sum(nullIf(number, 3)) OVER near, count(nullIf(number, 3)) OVER near
FROM (SELECT number, 18446744073709551615 - number AS big FROM numbers(7))
WINDOW near AS (PARTITION BY number > 4 ORDER BY number ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) ORDER BY number;
SELECT count() OVER (ORDER BY x) AS n FROM (SELECT arrayJoin([0., nan, -0., 1., nan, 0.]) AS x) ORDER BY n;
