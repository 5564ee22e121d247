-- Aliases, positional keys and the names of result columns.
CREATE TABLE t (a UInt8, b String, `n.x` Array(UInt8), p Tuple(u UInt8, v String), m Map(String, UInt8), z Nullable(Int8),
  twice UInt16 ALIAS a * 2, kept UInt16 MATERIALIZED a + 1) ENGINE = MergeTree ORDER BY a;
INSERT INTO t VALUES (1, 'x', [1, 2], (5, 'p'), {'k': 1}, NULL), (2, 'y', [], (6, 'q'), {}, 3);
SELECT * FROM t ORDER BY a;
SELECT twice, kept, t.a, test.t.b, n.x, p.u, p.2, m.keys, z.null, n.x.size0, _part FROM t ORDER BY a;
SELECT a + 1 AS a, a * 10 AS b FROM t WHERE a = 2;
SELECT (a AS c) + c, c FROM t ORDER BY 1 DESC;
SELECT b, count() FROM t GROUP BY 1 ORDER BY 2, 1;
SELECT * EXCEPT (p, m) REPLACE (a + 5 AS a) FROM t ORDER BY a;
SELECT COLUMNS('^[ab]$') FROM t ORDER BY ALL;
WITH 10 AS ten, x -> x + ten AS plusTen SELECT plusTen(a), arrayMap(plusTen, n.x), arrayMap(a -> a + kept, n.x) FROM t ORDER BY 1;
WITH big AS (SELECT a FROM t WHERE a > 1), bigger AS (SELECT a + 1 AS a FROM big) SELECT * FROM bigger;
SELECT s.total FROM (SELECT sum(a) AS total FROM t) AS s;
SELECT 1, -1, 256, 1.5, 'a', NULL, true, [1, -1], (1, 'a'), 18446744073709551615, 200 + 100, toUInt8(200) * 2, -toInt8(-128);
SELECT missing FROM t;
SELECT a FROM missing;
SELECT a FROM missing.t;
SELECT nothing(a, 1, 2) AS a, 2 AS a FROM t;
SELECT a, b FROM t GROUP BY a;
SELECT a FROM t WHERE count() > 1;
SELECT sum(sum(a)) FROM t;
SELECT a FROM t WHERE b;
SELECT a FROM t ORDER BY 3;
SELECT unknownFunction(a) FROM t;
SELECT FROM WHERE;

SELECT * APPLY sum APPLY toString, COLUMNS('b') APPLY (x -> max(x + 1)) FROM (SELECT number AS a, 2 * a AS b FROM numbers(3));
SELECT untuple((1, 'a')) AS t, untuple(CAST((1, 2), 'Tuple(p UInt8, q UInt8)')) AS u, plus(untuple((1, 2))) AS three;
WITH RECURSIVE up AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM up WHERE n < 300) SELECT sum(n), toTypeName(any(n)) FROM up;
WITH RECURSIVE up AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM up) SELECT n FROM up LIMIT 3;
WITH RECURSIVE up AS (SELECT 1 AS n UNION ALL SELECT n + 1 FROM up) SELECT count() FROM up SETTINGS max_recursive_cte_evaluation_depth = 5;

CREATE FUNCTION linear AS (x, k) -> k * x + 1;
CREATE FUNCTION linear AS x -> x;
CREATE FUNCTION plus AS x -> x;
SELECT linear(number, 2), arrayMap(x -> linear(x, 3), [number]) FROM numbers(2);
CREATE TABLE lined (a UInt8, b UInt32 DEFAULT linear(a + 1, 10)) ORDER BY a;
DROP FUNCTION linear;
DROP FUNCTION linear;
INSERT INTO lined (a) VALUES (3);
SELECT * FROM lined;
SELECT * REPLACE (number * 10 AS number) FROM numbers(4) WHERE number > 10 ORDER BY number DESC;
SELECT CAST((1, 'x'), 'Tuple(a UInt8, b String)') AS t, t.*, countIf(*, dummy = 0) AS n;
