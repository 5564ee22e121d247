CREATE TABLE t (a UInt8, b String, c Nullable(UInt8), l LowCardinality(String), v Int32) ORDER BY a;
INSERT INTO t SELECT number % 3, toString(number % 2), if(number % 4 = 0, NULL, number % 2), toString(number % 2), number FROM numbers(20);
SELECT a, b, sum(v), uniqExact(v), grouping(a, b) AS g FROM t GROUP BY ROLLUP(a, b) ORDER BY g, a, b;
--: a UInt8 | b String | sum(v) Int64 | uniqExact(v) UInt64 | g UInt64
--> 0 | 0 | 36 | 4 | 0
--> 0 | 1 | 27 | 3 | 0
--> 1 | 0 | 30 | 3 | 0
--> 1 | 1 | 40 | 4 | 0
--> 2 | 0 | 24 | 3 | 0
--> 2 | 1 | 33 | 3 | 0
--> 0 | '' | 63 | 7 | 1
--> 1 | '' | 70 | 7 | 1
--> 2 | '' | 57 | 6 | 1
--> 0 | '' | 190 | 20 | 3
SELECT a, c, quantileExact(v), grouping(c, a) AS g FROM t GROUP BY a, c WITH CUBE ORDER BY g, a, c;
--: a UInt8 | c Nullable(UInt8) | quantileExact(v) Int32 | g UInt64
--> 0 | 0 | 18 | 0
--> 0 | 1 | 9 | 0
--> 0 | \N | 12 | 0
--> 1 | 0 | 10 | 0
--> 1 | 1 | 13 | 0
--> 1 | \N | 16 | 0
--> 2 | 0 | 14 | 0
--> 2 | 1 | 11 | 0
--> 2 | \N | 8 | 0
--> 0 | 0 | 10 | 1
--> 0 | 1 | 11 | 1
--> 0 | \N | 8 | 1
--> 0 | \N | 9 | 2
--> 1 | \N | 10 | 2
--> 2 | \N | 11 | 2
--> 0 | \N | 10 | 3
SELECT a, l, count(), grouping(a) AS g FROM t GROUP BY GROUPING SETS ((a), (l), ()) HAVING count() > 6 ORDER BY g, a, l;
--: a UInt8 | l LowCardinality(String) | count() UInt64 | g UInt64
--> 0 | '' | 7 | 0
--> 1 | '' | 7 | 0
--> 0 | '' | 20 | 1
--> 0 | 0 | 10 | 1
--> 0 | 1 | 10 | 1
SELECT a + 1, b, l, a IN (1, 2), arrayMap(x -> x + a, [1]), count() FROM t GROUP BY ROLLUP(a, b, l) ORDER BY 1, 2, 3 SETTINGS group_by_use_nulls = 1;
--: plus(a, 1) Nullable(UInt16) | b Nullable(String) | l LowCardinality(Nullable(String)) | in(a, (1, 2)) Nullable(UInt8) | arrayMap(lambda(tuple(x), plus(x, a)), [1]) Array(Nullable(UInt16)) | count() UInt64
--> 1 | 0 | 0 | 0 | [1] | 4
--> 1 | 0 | \N | 0 | [1] | 4
--> 1 | 1 | 1 | 0 | [1] | 3
--> 1 | 1 | \N | 0 | [1] | 3
--> 1 | \N | \N | 0 | [1] | 7
--> 2 | 0 | 0 | 1 | [2] | 3
--> 2 | 0 | \N | 1 | [2] | 3
--> 2 | 1 | 1 | 1 | [2] | 4
--> 2 | 1 | \N | 1 | [2] | 4
--> 2 | \N | \N | 1 | [2] | 7
--> 3 | 0 | 0 | 1 | [3] | 3
--> 3 | 0 | \N | 1 | [3] | 3
--> 3 | 1 | 1 | 1 | [3] | 3
--> 3 | 1 | \N | 1 | [3] | 3
--> 3 | \N | \N | 1 | [3] | 6
--> \N | \N | \N | \N | [NULL] | 20
SELECT a, grouping(a) AS g FROM t GROUP BY ROLLUP(a) ORDER BY g, a SETTINGS force_grouping_standard_compatibility = 0;
--: a UInt8 | g UInt64
--> 0 | 0
--> 0 | 1
--> 1 | 1
--> 2 | 1
SELECT * FROM (SELECT a, count() FROM t GROUP BY ROLLUP(a)) WHERE a = 0 ORDER BY 2;
--: a UInt8 | count() UInt64
--> 0 | 7
--> 0 | 20
SELECT a, count() FROM t WHERE v < 0 GROUP BY ROLLUP(a);
--: a UInt8 | count() UInt64
SELECT a, count() FROM t WHERE v < 0 GROUP BY CUBE(a);
--: a UInt8 | count() UInt64
SELECT a, count() FROM t WHERE v < 0 GROUP BY GROUPING SETS ((a), ());
--: a UInt8 | count() UInt64
--> 0 | 0
SELECT grouping(b) FROM t GROUP BY ROLLUP(a);
--! BAD_ARGUMENTS (36)
SELECT grouping(a) FROM t GROUP BY a;
--: grouping(a) UInt64
--> 0
--> 0
--> 0

SELECT a, sum(v) + 1, 'x' FROM t GROUP BY a WITH TOTALS ORDER BY a LIMIT 2;
--: a UInt8 | plus(sum(v), 1) Int64 | \'x\' String
--> 0 | 64 | x
--> 1 | 71 | x
--> ''
--> 0 | 191 | x
SELECT a, quantileExact(v) FROM t GROUP BY a WITH TOTALS HAVING quantileExact(v) > 9 ORDER BY a;
--: a UInt8 | quantileExact(v) Int32
--> 1 | 10
--> 2 | 11
--> ''
--> 0 | 10
SELECT a, sum(v) FROM t GROUP BY a WITH TOTALS HAVING a > 0 ORDER BY a SETTINGS totals_mode = 'before_having';
--: a UInt8 | sum(v) Int64
--> 1 | 70
--> 2 | 57
--> ''
--> 0 | 190
SELECT count() FROM t WITH TOTALS;
--: count() UInt64
--> 20
--> ''
--> 20
SELECT a, count() FROM t GROUP BY a WITH ROLLUP WITH TOTALS ORDER BY a, 2;
--: a UInt8 | count() UInt64
--> 0 | 7
--> 0 | 20
--> 1 | 7
--> 2 | 6
--> ''
--> 0 | 20
SELECT n * 2 FROM (SELECT a, count() AS n FROM t GROUP BY a WITH TOTALS) ORDER BY a;
--: multiply(n, 2) UInt64
--> 14
--> 14
--> 12
--> ''
--> 40
SELECT max(n) FROM (SELECT a, count() AS n FROM t GROUP BY a WITH TOTALS);
--: max(n) UInt64
--> 7
SELECT * FROM (SELECT a, count() FROM t GROUP BY a WITH TOTALS) AS x LEFT JOIN (SELECT 1 AS a, materialize(5) AS z) AS y USING a ORDER BY a;
--: a UInt8 | count() UInt64 | z UInt8
--> 0 | 7 | 0
--> 1 | 7 | 5
--> 2 | 6 | 0
--> ''
--> 0 | 20 | 0
SELECT a, c, b, (v, -v) FROM t WHERE v < 4 ORDER BY v SETTINGS extremes = 1;
--: a UInt8 | c Nullable(UInt8) | b String | (v, negate(v)) Tuple(Int32, Int32)
--> 0 | \N | 0 | (0,0)
--> 1 | 1 | 1 | (1,-1)
--> 2 | 0 | 0 | (2,-2)
--> 0 | 1 | 1 | (3,-3)
--> ''
--> 0 | 0 | 0 | (0,-3)
--> 2 | 1 | 1 | (3,0)
SELECT sum(v), count(), max(v) FROM t WHERE v < 0 SETTINGS aggregate_functions_null_for_empty = 1;
--: sum(v) Nullable(Int64) | count() UInt64 | max(v) Nullable(Int32)
--> \N | 0 | \N
SELECT k, count() FROM (SELECT 'v' AS k) GROUP BY k WITH TOTALS;
--: k String | count() UInt64
--> v | 1
--> ''
--> '' | 1
SELECT a, arrayJoin([7, 8]) AS x FROM t GROUP BY a WITH TOTALS ORDER BY a, x;
--: a UInt8 | x UInt8
--> 0 | 7
--> 0 | 8
--> 1 | 7
--> 1 | 8
--> 2 | 7
--> 2 | 8
--> ''
--> 0 | 7
SELECT untuple((number % 1, 'x')) AS both, count() FROM numbers(3) GROUP BY both;
--: both.1 UInt8 | both.2 String | count() UInt64
--> 0 | x | 3

SELECT char(65 + number % 3) AS a, ['', 'ab', 'c'][number % 3 + 1] AS b, nullIf(char(number % 2 * 255), '\0') = '' AS c, count() FROM numbers(3000) WHERE number % 7 > 0 GROUP BY a, b, c ORDER BY a, b, c;
--: a String | b String | c Nullable(UInt8) | count() UInt64
--> A | '' | 0 | 429
--> A | '' | \N | 428
--> B | ab | 0 | 428
--> B | ab | \N | 429
--> C | c | 0 | 429
--> C | c | \N | 428
SELECT char(65 + number % 3) AS a, nullIf(char(48 + number % 2), '0') AS b, count() FROM numbers(3000) WHERE number % 7 > 0 GROUP BY a, b ORDER BY a, b;
--: a String | b Nullable(String) | count() UInt64
--> A | 1 | 429
--> A | \N | 428
--> B | 1 | 428
--> B | \N | 429
--> C | 1 | 429
--> C | \N | 428
SELECT number % 2 AS a, sum(CAST(if(number % 5 < 2 + a, 1, -1) * 999999999999999999, 'Decimal(18, 0)')) AS b FROM numbers(1000) GROUP BY a ORDER BY a;
--: a UInt8 | b Decimal(38, 0)
--> 0 | -99999999999999999900
--> 1 | 99999999999999999900
SELECT sum(toDecimal64(if(number = 0, 3000000000, 1), 0) * toDecimal64(if(number = 2, -3000000000, 2), 0)) AS a FROM numbers(3);
--: a Decimal(38, 0)
--> 3000000002

--= t: 20 rows, digest 28d2f320ab91b8ba
