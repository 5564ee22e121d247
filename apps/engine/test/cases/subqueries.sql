-- case: Correlated subqueries in each clause.
CREATE TABLE a (k UInt8, x Nullable(Int32), s LowCardinality(String), f Float64) ENGINE = MergeTree ORDER BY k;
CREATE TABLE b (k UInt8, y Nullable(Int32), z Int32, f Float64) ENGINE = MergeTree ORDER BY k;
INSERT INTO a VALUES (1, 1, 'a', 0), (2, NULL, 'b', nan), (3, 5, 'a', 1.5), (4, 7, 'd', 2);
INSERT INTO b VALUES (1, 1, 10, -0.0), (1, 2, 20, nan), (2, 3, 30, 1.5), (3, NULL, 40, 1.5);
SELECT k FROM a WHERE EXISTS (SELECT * FROM b WHERE b.k = a.k AND z > 10 * a.k) ORDER BY k;
--: k UInt8
--> 1
--> 2
--> 3
SELECT k FROM a WHERE NOT EXISTS (SELECT * FROM b WHERE y = x) ORDER BY k;
--: k UInt8
--> 2
--> 3
--> 4
SELECT k FROM a WHERE k = 4 OR EXISTS (SELECT 1 FROM b WHERE y = x) ORDER BY k;
--: k UInt8
--> 1
--> 4
SELECT k, EXISTS (SELECT count() FROM b WHERE b.k = a.k) AS e FROM a ORDER BY k;
--: k UInt8 | e UInt8
--> 1 | 1
--> 2 | 1
--> 3 | 1
--> 4 | 1
SELECT k, (SELECT sum(z) FROM b WHERE b.k = a.k) AS total FROM a ORDER BY k;
--: k UInt8 | total Nullable(Int64)
--> 1 | 30
--> 2 | 30
--> 3 | 40
--> 4 | \N
SELECT k, (SELECT sum(z * a.k) FROM b) AS total FROM a ORDER BY k;
--: k UInt8 | total Nullable(Int64)
--> 1 | 100
--> 2 | 200
--> 3 | 300
--> 4 | 400
SELECT k, (SELECT max(z) FROM b WHERE b.k < a.k) AS most FROM a ORDER BY k;
--: k UInt8 | most Nullable(Int32)
--> 1 | \N
--> 2 | 20
--> 3 | 30
--> 4 | 40
SELECT k, (SELECT arraySort(groupArray(z)) FROM b WHERE b.k = a.k) AS list FROM a ORDER BY k;
--: k UInt8 | list Array(Int32)
--> 1 | [10,20]
--> 2 | [30]
--> 3 | [40]
--> 4 | []
SELECT k, (SELECT z FROM b WHERE b.k = a.k) AS only FROM a WHERE k > 1 ORDER BY k;
--: k UInt8 | only Nullable(Int32)
--> 2 | 30
--> 3 | 40
--> 4 | \N
SELECT k, (SELECT a.s) AS same FROM a ORDER BY k;
--: k UInt8 | same LowCardinality(Nullable(String))
--> 1 | a
--> 2 | b
--> 3 | a
--> 4 | d
SELECT k FROM a GROUP BY k HAVING sum(x) >= (SELECT min(y) FROM b WHERE b.k = a.k) ORDER BY k;
--: k UInt8
--> 1
SELECT 1 AS one, (SELECT one) AS again;
--: one UInt8 | again Nullable(UInt8)
--> 1 | 1
SELECT k FROM a GROUP BY k HAVING EXISTS (SELECT 1 FROM b WHERE y = sum(x));
--! ILLEGAL_AGGREGATION (184)
SELECT k, (SELECT count() FROM b WHERE b.k = a.k) AS n, (SELECT ifNull(sum(z), -1) FROM b WHERE b.k = a.k) AS total FROM a ORDER BY k;
-- differs: ClickHouse gives NULL for the whole subquery where it has no rows to aggregate
--> 1 | 2 | 30
--> 2 | 1 | 30
--> 3 | 1 | 40
--> 4 | 0 | -1
SELECT k, (SELECT z FROM b WHERE b.k = a.k) FROM a;
-- differs: ClickHouse takes any one of the rows
--! INCORRECT_RESULT_OF_SCALAR_SUBQUERY (125): more than one row (at line
SELECT k, CASE WHEN k > 1 THEN (SELECT z FROM b WHERE b.k = a.k) ELSE 0 END FROM a ORDER BY k;
-- differs: only here is a second row an error, and only for a row that asks
--> 1 | 0
--> 2 | 30
--> 3 | 40
--> 4 | \N
SELECT k, (SELECT count() FROM a AS earlier WHERE earlier.k < a.k) FROM a ORDER BY k;
-- differs: in ClickHouse, a.k is the column of the table that was renamed
--> 1 | 0
--> 2 | 1
--> 3 | 2
--> 4 | 3
SELECT k, x IN (SELECT y FROM b WHERE b.k = a.k), x NOT IN (SELECT y FROM b WHERE b.k = a.k) FROM a ORDER BY k;
-- differs: ClickHouse has no correlated IN. NULL is treated as in any other IN
--> 1 | 1 | 0
--> 2 | \N | \N
--> 3 | 0 | 1
--> 4 | 0 | 1
SELECT k FROM a WHERE x IN (SELECT y FROM b WHERE b.k > a.k) SETTINGS transform_null_in = 1;
-- differs: ClickHouse has no correlated IN
--> 2
SELECT k, k > ALL (SELECT y FROM b WHERE b.k = a.k), k < ANY (SELECT y FROM b WHERE b.k = a.k) FROM a ORDER BY k;
-- differs: ClickHouse gives NULL where there are no rows
--> 1 | 0 | 1
--> 2 | 0 | 1
--> 3 | 1 | 0
--> 4 | 1 | 0
SELECT k, (SELECT count() FROM b WHERE b.f = a.f) FROM a ORDER BY k;
-- differs: as everywhere, 0 = -0, and NaN equals nothing
--> 1 | 1
--> 2 | 0
--> 3 | 2
--> 4 | 0
SELECT k, (SELECT z, y FROM b WHERE b.k = a.k ORDER BY z DESC LIMIT 1) FROM a ORDER BY k;
-- differs: ClickHouse refuses LIMIT, and several columns
--> 1 | (20,2)
--> 2 | (30,3)
--> 3 | (40,NULL)
--> 4 | \N
SELECT k FROM a ORDER BY (SELECT count() FROM b WHERE b.k = a.k), k DESC;
-- differs: ClickHouse refuses it in ORDER BY
--> 4
--> 3
--> 2
--> 1
SELECT (SELECT count() FROM b WHERE b.k = a.k) AS n, count(), sum((SELECT max(z) FROM b WHERE b.k = a.k)) FROM a GROUP BY n ORDER BY n;
-- differs: ClickHouse refuses it in GROUP BY and in an aggregate
--> 0 | 1 | \N
--> 1 | 2 | 70
--> 2 | 1 | 20
SELECT k FROM a QUALIFY row_number() OVER (PARTITION BY s ORDER BY k) = (SELECT count() FROM b WHERE b.k = a.k);
-- differs: counts are never NULL here
--> 2
SELECT s, sum(a.k) AS total, (SELECT count() FROM b WHERE y < total) FROM a GROUP BY s ORDER BY s;
-- differs: ClickHouse moves the aggregate into the subquery, and refuses it there
--> a | 4 | 3
--> b | 2 | 1
--> d | 4 | 3
SELECT a.k, z FROM a LEFT JOIN b ON a.k = b.k AND z = (SELECT max(c.z) FROM b AS c WHERE c.k = b.k) ORDER BY 1;
-- differs: ClickHouse has no correlated subquery in ON
--> 1 | 20
--> 2 | 30
--> 3 | 40
--> 4 | 0
SELECT a.k, z FROM a FULL JOIN b ON b.k = (SELECT max(c.k) FROM b AS c WHERE c.k < a.k) ORDER BY 1, 2;
-- differs: ClickHouse has no correlated subquery in ON
--> 1 | 0
--> 2 | 10
--> 2 | 20
--> 3 | 30
--> 4 | 40
SELECT a.k, z FROM a JOIN b ON a.k = b.k AND EXISTS (SELECT 1 FROM b AS c WHERE c.k = a.k AND c.z < b.z);
-- differs: ClickHouse has no correlated subquery in ON
--> 1 | 20
SELECT k, item FROM a ARRAY JOIN (SELECT groupArray(z) FROM b WHERE b.k = a.k + 1) AS item ORDER BY k;
-- differs: ClickHouse has no correlated subquery in ARRAY JOIN
--> 1 | 30
--> 2 | 40
SELECT k, (WITH own AS (SELECT z FROM b WHERE b.k = a.k) SELECT count() FROM own WHERE z < (SELECT max(z) FROM own)) FROM a ORDER BY k;
-- differs: counts are never NULL here
--> 1 | 1
--> 2 | 0
--> 3 | 0
--> 4 | 0
SELECT count(), uniqExact(found = picked) FROM (SELECT rand() % 3 + 1 AS picked, (SELECT min(b.k) FROM b WHERE b.k >= picked) AS found FROM numbers(1000));
-- differs: the outer rows are drawn once
--> 1000 | 1
SELECT k, (SELECT count() FROM b WHERE toString(b.f) <= toString(a.f) AND a.s != '' AND notEmpty(a.list)) FROM (SELECT *, [x] AS list FROM a) AS a ORDER BY k;
-- differs: the outer values are matched again as they are, NaN and NULL too
--> 1 | 1
--> 2 | 4
--> 3 | 3
--> 4 | 3
WITH key -> (SELECT count() FROM b WHERE b.k = key) AS matches SELECT matches(k), matches(k + 1), matches(1) FROM a ORDER BY k;
-- differs: counts are never NULL here
--> 2 | 1 | 2
--> 1 | 1 | 2
--> 1 | 0 | 2
--> 0 | 0 | 2
SELECT k + 1 AS next, (SELECT count() FROM b WHERE b.k = next) FROM a;
-- differs: ClickHouse reads the alias as b.k + 1
--! AMBIGUOUS_IDENTIFIER (207): next
SELECT arrayMap(k -> (SELECT count() FROM numbers(3) WHERE number = k), [1]) FROM a;
-- differs: refused by name
--! NOT_IMPLEMENTED (48): an array's items
SELECT * FROM a, (SELECT z FROM b WHERE b.k = a.k) AS beside;
-- differs: refused by name
--! NOT_IMPLEMENTED (48): lateral
SELECT k, (SELECT max(z) FROM b WHERE b.k = a.k) FROM a GROUP BY k WITH TOTALS;
-- differs: refused by name
--! NOT_IMPLEMENTED (48): WITH TOTALS
SELECT k FROM a WHERE EXISTS (SELECT y FROM b WHERE b.k = a.k GROUP BY ROLLUP (y));
-- differs: refused by name
--! NOT_IMPLEMENTED (48): ROLLUP
SELECT 1 FROM a LEFT JOIN b ON EXISTS (SELECT 1 FROM b AS c WHERE c.k = a.k AND c.z < b.z);
-- differs: refused by name
--! NOT_IMPLEMENTED (48): both sides
SELECT (WITH RECURSIVE r AS (SELECT a.k AS n UNION ALL SELECT n + 1 FROM r WHERE n < 5) SELECT count() FROM r) FROM a;
-- differs: refused by name
--! NOT_IMPLEMENTED (48): recursive
ALTER TABLE a DELETE WHERE EXISTS (SELECT 1 FROM b WHERE y = x);
-- differs: refused by name
--! NOT_IMPLEMENTED (48): correlated

-- case: A subquery that runs after planning still counts as a constant.
CREATE TABLE t (k UInt8, s LowCardinality(String), day Date) ENGINE = MergeTree ORDER BY k;
INSERT INTO t VALUES (1, 'a', '2024-01-01'), (2, 'b', '2024-01-02'), (3, 'c', '2024-01-03');
SELECT toDecimal64(k, (SELECT 2)) AS d, s = (SELECT 'a') AS e, k IN ((SELECT 1), 2) AS i FROM t ORDER BY k LIMIT (SELECT 2);
--: d Nullable(Decimal(18, 2)) | e LowCardinality(Nullable(UInt8)) | i UInt8
--> 1 | 1 | 1
--> 2 | 0 | 1
SELECT k FROM t WHERE day = (SELECT '2024-01-02');
--: k UInt8
--> 2
SELECT quantileExact((SELECT 0.5))(k) AS q, isConstant((SELECT max(k) FROM t)) AS c FROM t;
--: q UInt8 | c UInt8
--> 2 | 1
SELECT arrayMap(i -> i + (SELECT min(k) FROM t), [1, 2]) AS m, arrayFilter(i -> i IN (SELECT k FROM t), [1, 9]) AS f;
--: m Array(Nullable(UInt16)) | f Array(UInt8)
--> [2,3] | [1]
SELECT count() FROM numbers(assumeNotNull((SELECT count() FROM t)));
--: count() UInt64
--> 3
SELECT s IN (SELECT CAST(NULL, 'Nullable(String)')) AS found FROM t LIMIT 1 SETTINGS transform_null_in = 1;
--: found UInt8
--> 0
SELECT k + (SELECT max(k) FROM t WHERE 0) AS a, k = (SELECT k FROM t WHERE 0) AS b FROM t ORDER BY k;
--: a Nullable(UInt16) | b Nullable(UInt8)
--> 1 | \N
--> 2 | \N
--> 3 | \N
SELECT (SELECT max(k) FROM t) AS most, count() FROM t WHERE k > 5 GROUP BY ALL;
--: most Nullable(UInt8) | count() UInt64
--> 3 | 0
SELECT k IN (SELECT 1) AS one, k IN (SELECT 2) AS two, count() FROM t GROUP BY k IN (SELECT 1), k IN (SELECT 2) ORDER BY one, two;
--: one UInt8 | two UInt8 | count() UInt64
--> 0 | 0 | 1
--> 0 | 1 | 1
--> 1 | 0 | 1
SELECT (SELECT k FROM t);
--! INCORRECT_RESULT_OF_SCALAR_SUBQUERY (125)
ALTER TABLE t UPDATE s = toString(k IN (SELECT 1)), day = toDate(k IN (SELECT 2)) WHERE 1 SETTINGS mutations_sync = 1;


--= t: 3 rows, digest 8159ba01330d9acf

-- case: A common table that is used twice.
CREATE TABLE t (k UInt8, v Int32) ENGINE = MergeTree ORDER BY k;
INSERT INTO t VALUES (1, 10), (1, 20), (2, 0), (3, 5);
WITH sums AS (SELECT k, sum(v) AS total FROM t GROUP BY k) SELECT * FROM sums WHERE total = (SELECT max(total) FROM sums);
--: k UInt8 | total Int64
--> 1 | 30
WITH sums AS (SELECT k, sum(v) AS total, count() AS n FROM t GROUP BY k) SELECT l.total, r.n FROM sums AS l JOIN sums AS r ON l.k = r.k + 1 ORDER BY 1;
--: total Int64 | r.n UInt64
--> 0 | 2
--> 5 | 1
WITH sums AS (SELECT k, sum(v) AS total FROM t GROUP BY k), both AS (SELECT k FROM sums UNION ALL SELECT k + 1 FROM sums) SELECT count() FROM both AS l, both AS r WHERE l.k = r.k;
--: count() UInt64
--> 10
WITH shares AS (SELECT k, sum(v) AS total, intDiv(60, total) AS share FROM t GROUP BY k) SELECT share FROM shares WHERE total != 0 AND k <= (SELECT count() FROM shares) ORDER BY share;
--: share Int8
--> 2
--> 12
WITH top AS (SELECT v FROM t ORDER BY v DESC LIMIT 3) SELECT groupArray(v) AS list, (SELECT count() FROM top) AS n FROM top;
--: list Array(Int32) | n Nullable(UInt64)
--> [20,10,5] | 3
WITH drawn AS (SELECT sum(rand64()) AS r FROM t) SELECT uniqExact(r) FROM (SELECT r FROM drawn UNION ALL SELECT r FROM drawn);
--: uniqExact(r) UInt64
--> 2
WITH endless AS (SELECT number FROM system.numbers) SELECT count() FROM (SELECT * FROM endless LIMIT 2) AS l, (SELECT * FROM endless LIMIT 3) AS r;
--: count() UInt64
--> 6
WITH RECURSIVE r AS (SELECT toUInt64(1) AS n UNION ALL SELECT n + 1 FROM r WHERE n < (SELECT max(k) FROM t)) SELECT n FROM r ORDER BY n;
--: n UInt64
--> 1
--> 2
--> 3


--= t: 4 rows, digest 887304fb8609dcc9
