-- Aliases, positional keys and the names of result columns.
CREATE TABLE t (a UInt8, b String, `n.x` Array(UInt8), p Tuple(u UInt8, v String), m Map(String, UInt8), z Nullable(Int8),
  twice UInt16 ALIAS a * 2, kept UInt16 MATERIALIZED a + 1) ENGINE = MergeTree ORDER BY a;
INSERT INTO t VALUES (1, 'x', [1, 2], (5, 'p'), {'k': 1}, NULL), (2, 'y', [], (6, 'q'), {}, 3);
SELECT * FROM t ORDER BY a;
--: a UInt8 | b String | n.x Array(UInt8) | p Tuple(u UInt8, v String) | m Map(String, UInt8) | z Nullable(Int8)
--> 1 | x | [1,2] | (5,'p') | {'k':1} | \N
--> 2 | y | [] | (6,'q') | {} | 3
SELECT twice, kept, t.a, test.t.b, n.x, p.u, p.2, m.keys, z.null, n.x.size0, _part FROM t ORDER BY a;
--: twice UInt16 | kept UInt16 | a UInt8 | b String | n.x Array(UInt8) | p.u UInt8 | tupleElement(p, 2) String | m.keys Array(String) | z.null UInt8 | n.x.size0 UInt64 | _part LowCardinality(String)
--> 2 | 2 | 1 | x | [1,2] | 5 | p | ['k'] | 1 | 2 | all_1_1_0
--> 4 | 3 | 2 | y | [] | 6 | q | [] | 0 | 0 | all_1_1_0
SELECT a + 1 AS a, a * 10 AS b FROM t WHERE a = 2;
--: a UInt16 | b UInt32
--> 2 | 20
SELECT (a AS c) + c, c FROM t ORDER BY 1 DESC;
--: plus(c, c) UInt16 | c UInt8
--> 4 | 2
--> 2 | 1
SELECT b, count() FROM t GROUP BY 1 ORDER BY 2, 1;
--: b String | count() UInt64
--> x | 1
--> y | 1
SELECT * EXCEPT (p, m) REPLACE (a + 5 AS a) FROM t ORDER BY a;
--: a UInt16 | b String | n.x Array(UInt8) | z Nullable(Int8)
--> 6 | x | [1,2] | \N
--> 7 | y | [] | 3
SELECT COLUMNS('^[ab]$') FROM t ORDER BY ALL;
--: a UInt8 | b String
--> 1 | x
--> 2 | y
WITH 10 AS ten, x -> x + ten AS plusTen SELECT plusTen(a), arrayMap(plusTen, n.x), arrayMap(a -> a + kept, n.x) FROM t ORDER BY 1;
--: plusTen(a) UInt16 | arrayMap(plusTen, n.x) Array(UInt16) | arrayMap(lambda(tuple(a), plus(a, kept)), n.x) Array(UInt32)
--> 11 | [11,12] | [3,4]
--> 12 | [] | []
WITH big AS (SELECT a FROM t WHERE a > 1), bigger AS (SELECT a + 1 AS a FROM big) SELECT * FROM bigger;
--: a UInt16
--> 3
SELECT s.total FROM (SELECT sum(a) AS total FROM t) AS s;
--: total UInt64
--> 3
SELECT 1, -1, 256, 1.5, 'a', NULL, true, [1, -1], (1, 'a'), 18446744073709551615, 200 + 100, toUInt8(200) * 2, -toInt8(-128);
--: 1 UInt8 | -1 Int8 | 256 UInt16 | 1.5 Float64 | \'a\' String | NULL Nullable(Nothing) | true Bool | [1, -1] Array(Int16) | (1, \'a\') Tuple(UInt8, String) | 18446744073709551615 UInt64 | plus(200, 100) UInt16 | multiply(toUInt8(200), 2) UInt16 | negate(toInt8(-128)) Int8
--> 1 | -1 | 256 | 1.5 | a | \N | true | [1,-1] | (1,'a') | 18446744073709551615 | 300 | 400 | -128
SELECT missing FROM t;
--! UNKNOWN_IDENTIFIER (47)
SELECT a FROM missing;
--! UNKNOWN_TABLE (60)
SELECT a FROM missing.t;
--! UNKNOWN_DATABASE (81)
SELECT nothing(a, 1, 2) AS a, 2 AS a FROM t;
--! MULTIPLE_EXPRESSIONS_FOR_ALIAS (179)
SELECT a, b FROM t GROUP BY a;
--! NOT_AN_AGGREGATE (215)
SELECT a FROM t WHERE count() > 1;
--! ILLEGAL_AGGREGATION (184)
SELECT sum(sum(a)) FROM t;
--! ILLEGAL_AGGREGATION (184)
SELECT a FROM t WHERE b;
--! ILLEGAL_TYPE_OF_COLUMN_FOR_FILTER (59)
SELECT a FROM t ORDER BY 3;
--! BAD_ARGUMENTS (36)
SELECT unknownFunction(a) FROM t;
--! UNKNOWN_FUNCTION (46)
SELECT FROM WHERE;
--! SYNTAX_ERROR (62)

SELECT * APPLY sum APPLY toString, COLUMNS('b') APPLY (x -> max(x + 1)) FROM (SELECT number AS a, 2 * a AS b FROM numbers(3));
--: toString(sum(a)) String | toString(sum(b)) String | max(plus(b, 1)) UInt64
--> 3 | 6 | 5
SELECT untuple((1, 'a')) AS t, untuple(CAST((1, 2), 'Tuple(p UInt8, q UInt8)')) AS u, plus(untuple((1, 2))) AS three;
--: t.1 UInt8 | t.2 String | u.p UInt8 | u.q UInt8 | three UInt16
--> 1 | a | 1 | 2 | 3
WITH RECURSIVE up AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM up WHERE n < 300) SELECT sum(n), toTypeName(any(n)) FROM up;
--: sum(n) UInt64 | toTypeName(any(n)) String
--> 45150 | UInt64
WITH RECURSIVE up AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM up) SELECT n FROM up LIMIT 3;
--: n UInt64
--> 1
--> 2
--> 3
WITH RECURSIVE up AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM up) SELECT count() FROM up SETTINGS max_recursive_cte_evaluation_depth = 5;
--! TOO_DEEP_RECURSION (306)

CREATE FUNCTION linear AS (x, k) -> k * x + 1;
CREATE FUNCTION linear AS x -> x;
--! FUNCTION_ALREADY_EXISTS (609)
CREATE FUNCTION plus AS x -> x;
--! FUNCTION_ALREADY_EXISTS (609)
SELECT linear(number, 2), arrayMap(x -> linear(x, 3), [number]) FROM numbers(2);
--: linear(number, 2) UInt64 | arrayMap(lambda(tuple(x), linear(x, 3)), [number]) Array(UInt64)
--> 1 | [1]
--> 3 | [4]
CREATE TABLE lined (a UInt8, b UInt32 DEFAULT linear(a + 1, 10)) ORDER BY a;
DROP FUNCTION linear;
DROP FUNCTION linear;
--! UNKNOWN_FUNCTION (46)
INSERT INTO lined (a) VALUES (3);
SELECT * FROM lined;
--: a UInt8 | b UInt32
--> 3 | 41
SELECT * REPLACE (number * 10 AS number) FROM numbers(4) WHERE number > 10 ORDER BY number DESC;
--: number UInt64
--> 30
--> 20
SELECT CAST((1, 'x'), 'Tuple(a UInt8, b String)') AS t, t.*, countIf(*, dummy = 0) AS n;
--: t Tuple(a UInt8, b String) | t.a UInt8 | t.b String | n UInt64
--> (1,'x') | 1 | x | 1

--= lined: 1 row, digest 78004d104dc9a539
--= t: 2 rows, digest d5c51d11d20ae1e9
