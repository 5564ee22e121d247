-- Rarer forms of SELECT.
CREATE TABLE t (id UInt8, n Nullable(UInt8), s Nullable(String), tags Nested(name String, weight UInt8), box Tuple(sizes Array(UInt8)), twice ALIAS id * 2, next MATERIALIZED id + 1) ORDER BY (n, id) SETTINGS allow_nullable_key = 1, index_granularity = 1;
INSERT INTO t VALUES (1, 1, 'ab', ['x', 'y'], [1, 2], ([5, 6])), (2, NULL, NULL, [], [], ([7])), (3, 4, '', ['z'], [3], ([]));
SELECT id, tags FROM t ORDER BY id;
--: id UInt8 | tags Array(Tuple(name String, weight UInt8))
--> 1 | [('x',1),('y',2)]
--> 2 | []
--> 3 | [('z',3)]
SELECT id, tags.name FROM t ARRAY JOIN tags ORDER BY ALL;
--: id UInt8 | tags.name String
--> 1 | x
--> 1 | y
--> 3 | z
SELECT id, box.sizes FROM t ARRAY JOIN box.sizes ORDER BY ALL;
--: id UInt8 | box.sizes UInt8
--> 1 | 5
--> 1 | 6
--> 2 | 7
SELECT s.size FROM (SELECT * FROM t ORDER BY id);
--: s.size Nullable(UInt64)
--> 2
--> \N
--> 0
SELECT * EXCEPT (box) FROM t ORDER BY id SETTINGS asterisk_include_alias_columns = 1, asterisk_include_materialized_columns = 1;
--: id UInt8 | n Nullable(UInt8) | s Nullable(String) | tags.name Array(String) | tags.weight Array(UInt8) | next UInt16 | twice UInt16
--> 1 | 1 | ab | ['x','y'] | [1,2] | 2 | 2
--> 2 | \N | \N | [] | [] | 3 | 4
--> 3 | 4 | '' | ['z'] | [3] | 4 | 6
SELECT id FROM t WHERE n IN (4, NULL) ORDER BY id SETTINGS transform_null_in = 1, force_primary_key = 1;
--: id UInt8
--> 2
--> 3
SELECT id FROM t WHERE n NOT IN (4, 9) ORDER BY id SETTINGS transform_null_in = 1, force_primary_key = 1;
--: id UInt8
--> 1
--> 2
SELECT n IN (1, 2, NULL), nullIn(n, (1, NULL)), notNullIn(n, (1, NULL)) FROM t ORDER BY id;
--: in(n, (1, 2, NULL)) Nullable(UInt8) | nullIn(n, (1, NULL)) UInt8 | notNullIn(n, (1, NULL)) UInt8
--> 1 | 1 | 0
--> \N | 0 | 1
--> 0 | 0 | 1
SELECT id FROM t WHERE (n, id) = (4, 3) SETTINGS force_primary_key = 1;
--: id UInt8
--> 3
SELECT id FROM t WHERE (n, id) != (4, 3) ORDER BY id;
--: id UInt8
--> 1
--> 2
SELECT count() FROM t WHERE n = NULL SETTINGS force_primary_key = 1;
--: count() UInt64
--> 0
SELECT (n, s) <=> (NULL, NULL), has([(NULL, 2), (1, 7)], (n, id)) FROM t ORDER BY id;
--: isNotDistinctFrom((n, s), (NULL, NULL)) UInt8 | has([(NULL, 2), (1, 7)], (n, id)) UInt8
--> 0 | 0
--> 1 | 1
--> 0 | 0
SELECT * FROM (SELECT * REPLACE (10 - id AS id), row_number() OVER (ORDER BY id) AS place FROM (SELECT id FROM t)) ORDER BY place;
--: id Int16 | place UInt64
--> 7 | 1
--> 8 | 2
--> 9 | 3
SELECT a.id, b.pair, b.pair.1 FROM t AS a LEFT JOIN (SELECT id, (id, 1) AS pair FROM t WHERE id = 1) AS b USING (id) ORDER BY a.id SETTINGS join_use_nulls = 1;
--: id UInt8 | pair Nullable(Tuple(UInt8, UInt8)) | tupleElement(pair, 1) Nullable(UInt8)
--> 1 | (1,1) | 1
--> 2 | \N | \N
--> 3 | \N | \N
SELECT k FROM (SELECT toInt8(1) AS k) AS a RIGHT JOIN (SELECT toInt32(2) AS k) AS b USING (k) SETTINGS join_use_nulls = 1;
--: k Int32
--> 2
SELECT k FROM (SELECT toLowCardinality('a') AS k) AS a LEFT JOIN (SELECT toLowCardinality('b') AS k) AS b USING (k) SETTINGS join_use_nulls = 1;
--: k LowCardinality(String)
--> a
SELECT (SELECT (1, 'a')) AS pair, pair.2, (SELECT (1, 2) WHERE 0) AS none, (1, 'a') = pair;
--: pair Nullable(Tuple(UInt8, String)) | tupleElement(pair, 2) Nullable(String) | none Nullable(Tuple(UInt8, UInt8)) | equals((1, \'a\'), pair) Nullable(UInt8)
--> (1,'a') | a | \N | 1
SELECT count() FROM t WITH ROLLUP;
--: count() UInt64
--> 3
SELECT rowNumberInAllBlocks() AS place, id FROM (SELECT id FROM t ORDER BY id DESC);
--: place UInt64 | id UInt8
--> 0 | 3
--> 1 | 2
--> 2 | 1
SELECT number FROM system.numbers WHERE rowNumberInAllBlocks() % 2 = 1 LIMIT 2;
--: number UInt64
--> 1
--> 3
SELECT number FROM numbers(10) LIMIT 6 OFFSET 1 SETTINGS limit = 3, offset = 4;
--: number UInt64
--> 5
--> 6
SET limit = 2;
SELECT count() FROM (SELECT * FROM numbers(5));
--: count() UInt64
--> 5
SELECT * FROM numbers(5);
--: number UInt64
--> 0
--> 1
SET limit = 0;
WITH RECURSIVE chain AS (SELECT 1 AS link UNION ALL SELECT id + 1 FROM t WHERE id IN chain) SELECT max(link) FROM chain;
--: max(link) UInt16
--> 4
SELECT toDateOrDefault(toDateTime('2021-03-04 05:06:07')), toInt64OrDefault(toDateTime64('1970-01-01 00:00:09.5', 1));
--: toDateOrDefault(toDateTime(\'2021-03-04 05:06:07\')) Date | toInt64OrDefault(toDateTime64(\'1970-01-01 00:00:09.5\', 1)) Int64
--> 2021-03-04 | 9
SELECT cutURLParameter('http://shop.example/?a&size=2#top', 'size'), substring(materialize('abc'), 2);
--: cutURLParameter(\'http://shop.example/?a&size=2#top\', \'size\') String | substring(materialize(\'abc\'), 2) String
--> http://shop.example/?a#top | bc
SELECT partitionId(toDate('2024-05-06'), id), partitionID(s) FROM t ORDER BY id;
--: partitionId(toDate(\'2024-05-06\'), id) String | partitionID(s) Nullable(String)
--> 20240506-1 | 90f3d0cb9011b4816568d684c9f48438
--> 20240506-2 | \N
--> 20240506-3 | f64abffc6c96f8ef72c783f1b9426e19
SELECT formatQuery('select a+1 from t where b'), formatQuerySingleLine('select 1,2'), formatQueryOrNull('select (');
--: formatQuery(\'select a+1 from t where b\') String | formatQuerySingleLine(\'select 1,2\') String | formatQueryOrNull(\'select (\') Nullable(String)
--> SELECT a + 1\nFROM t\nWHERE b | SELECT 1, 2 | \N
SELECT formatQuery('select (');
--! SYNTAX_ERROR (62)
SELECT uniq(tuple()), uniqUpTo(1.5)(id), toTypeName(sumStateIfState(id, 1)) AS type FROM t;
--: uniq(()) UInt64 | uniqUpTo(1.5)(id) UInt64 | type String
--> 1 | 2 | AggregateFunction(sumStateIf, UInt8, UInt8)
SELECT arrayReduceInRanges('sum', [(-5, 3), (-2, 1)], [1, 2, 4]) AS sums, normalizeQuery('SELECT $q$text$q$, a') AS normal;
--: sums Array(UInt64) | normal String
--> [0,2] | SELECT ?, a
SELECT pair.* FROM (SELECT toNullable(CAST((1, 'a'), 'Tuple(n UInt8, s String)')) AS pair);
--: pair.n Nullable(UInt8) | pair.s Nullable(String)
--> 1 | a

CREATE TABLE nested_literals (id UInt8, list Array(Nullable(Decimal(28, 12))), pairs Map(String, Decimal(28, 12)), parts Tuple(Int128, Array(Float32), Date, LowCardinality(String)), small Array(UInt8)) ORDER BY id;
INSERT INTO nested_literals VALUES (1, [0.1, 100000000000000, -1234567.123456789012, NULL], {'a': 0.1, 'b': 100000000000000.0}, (-170141183460469231731687303715884105727, [0.1, 16777217], '2024-02-29', 'x'), [1, 44]), (2, [], {}, (0, [], '1970-01-01', ''), []);
INSERT INTO nested_literals VALUES (3, [1 + 1], map('k', 2), tuple(1, [2], toDate('2020-01-01'), 'y'), [true]);
SELECT * FROM nested_literals ORDER BY id;
--: id UInt8 | list Array(Nullable(Decimal(28, 12))) | pairs Map(String, Decimal(28, 12)) | parts Tuple(Int128, Array(Float32), Date, LowCardinality(String)) | small Array(UInt8)
--> 1 | [0.1,100000000000000,-1234567.123456789012,NULL] | {'a':0.1,'b':100000000000000} | (-170141183460469231731687303715884105727,[0.1,16777216],'2024-02-29','x') | [1,44]
--> 2 | [] | {} | (0,[],'1970-01-01','') | []
--> 3 | [2] | {'k':2} | (1,[2],'2020-01-01','y') | [1]
-- The common type of Bool and UInt8 is Bool, and the UInt8 keeps its number.
SELECT sum(x), any(toTypeName(x)) FROM (SELECT true AS x UNION ALL SELECT 2);
--: sum(x) UInt64 | any(toTypeName(x)) String
--> 3 | Bool
SELECT arraySum([materialize(true), 2]), if(materialize(0), true, 2) + 0, greatest(true, 0, 2) + 0, CAST(materialize(2), 'Bool') + 0;
--: arraySum([materialize(true), 2]) UInt64 | plus(if(materialize(0), true, 2), 0) UInt16 | plus(greatest(true, 0, 2), 0) UInt16 | plus(CAST(materialize(2), \'Bool\'), 0) UInt16
--> 3 | 2 | 2 | 1
SELECT sum(k) FROM (SELECT true AS k) AS a FULL JOIN (SELECT 2 AS k) AS b USING (k);
--: sum(k) UInt64
--> 3
-- A condition of one argument over both sides of a join.
SELECT count() FROM (SELECT number AS k, toFixedString('a', 2) AS f FROM numbers(3)) AS a, (SELECT number AS j, toFixedString('', 2) AS g FROM numbers(3)) AS b WHERE k = j AND notEmpty(if(k > 0, f, g));
--: count() UInt64
--> 2


--= nested_literals: 3 rows, digest 0e2627c9f431b8bf
--= t: 3 rows, digest e439c8b86af55cfc
