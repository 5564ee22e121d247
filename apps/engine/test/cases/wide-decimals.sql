CREATE TABLE t (n UInt8, g UInt8, d Decimal(9, 2), w Nullable(Decimal(38, 2))) ORDER BY n;
INSERT INTO t VALUES (1, 0, 1.25, 7.5), (2, 0, -3, NULL), (3, 0, 0.5, -46116860184273879.04), (4, 1, 2, 0.01), (5, 1, 2.75, -2);
SELECT n, sum(d) OVER (ORDER BY n) AS a, sum(w) OVER (PARTITION BY g ORDER BY n) AS b, max(w) OVER (ORDER BY n ROWS 1 PRECEDING) AS c FROM t ORDER BY w DESC;
--: n UInt8 | a Decimal(38, 2) | b Nullable(Decimal(38, 2)) | c Nullable(Decimal(38, 2))
--> 1 | 1.25 | 7.5 | 7.5
--> 4 | 0.75 | 0.01 | 0.01
--> 5 | 3.5 | -1.99 | 0.01
--> 3 | -1.25 | -46116860184273871.54 | -46116860184273879.04
--> 2 | -1.75 | 7.5 | 7.5
INSERT INTO t VALUES (6, 1, 0, 999999999999999999999999999999.99), (7, 1, 0, -92233720368547758.08);
SELECT n, sum(w) OVER (ORDER BY n ROWS 1 PRECEDING) AS a, -w AS b, w > d AS c FROM t ORDER BY w;
--: n UInt8 | a Nullable(Decimal(38, 2)) | b Nullable(Decimal(38, 2)) | c Nullable(UInt8)
--> 7 | 999999999999907766279631452241.91 | 92233720368547758.08 | 0
--> 3 | -46116860184273879.04 | 46116860184273879.04 | 0
--> 5 | -1.99 | 2 | 0
--> 4 | -46116860184273879.03 | -0.01 | 0
--> 1 | 7.5 | -7.5 | 1
--> 6 | 999999999999999999999999999997.99 | -999999999999999999999999999999.99 | 1
--> 2 | 7.5 | \N | \N
SELECT descending.g, ascending.n FROM (SELECT g, sum(d) AS s FROM t GROUP BY g HAVING s > 0) descending, t ascending WHERE ascending.d > descending.s / 2;
--: g UInt8 | n UInt8
--> 1 | 5


SELECT g, avg(d), sum(d), count(), avg(d / 3), avg(d * 2) FROM t GROUP BY g ORDER BY g;
--: g UInt8 | avg(d) Float64 | sum(d) Decimal(38, 2) | count() UInt64 | avg(divide(d, 3)) Float64 | avg(multiply(d, 2)) Float64
--> 0 | -0.4166666666666667 | -1.25 | 3 | -0.1388888888888889 | -0.8333333333333334
--> 1 | 1.1875 | 4.75 | 4 | 0.3958333333333333 | 2.375
SELECT avg(d), count() FROM t WHERE n = 0;
--: avg(d) Float64 | count() UInt64
--> nan | 0

--= t: 7 rows, digest cda1fb04e950f2f7
