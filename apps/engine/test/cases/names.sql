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
