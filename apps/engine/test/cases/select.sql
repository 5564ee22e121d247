-- Filters, sets, subqueries, ordering and limits.
CREATE TABLE t (id UInt32, day Date, kind LowCardinality(String), score Nullable(Float64), tags Array(String))
  ENGINE = MergeTree PARTITION BY toYYYYMM(day) ORDER BY (kind, id) SETTINGS index_granularity = 16;
INSERT INTO t SELECT number, toDate('2024-01-20') + number % 30, ['a', 'b', 'c'][number % 3 + 1],
  multiIf(number % 7 = 0, NULL, number % 11 = 0, nan, number % 13 / 2), arrayMap(x -> toString(x), range(number % 3)) FROM numbers(500);
SELECT count(), sum(id) FROM t WHERE kind = 'b' AND id BETWEEN 100 AND 200 AND day >= '2024-02-01';
--: count() UInt64 | sum(id) UInt64
--> 21 | 3117
SELECT id FROM t WHERE (kind, id) IN (('a', 3), ('b', 3), ('b', 4)) OR id IN (7, 300.5, -1, NULL) ORDER BY id;
--: id UInt32
--> 3
--> 4
--> 7
SELECT score IN (1, 2) AS found, count() FROM t GROUP BY found ORDER BY found;
--: found Nullable(UInt8) | count() UInt64
--> 0 | 367
--> 1 | 61
--> \N | 72
SELECT count() FROM t WHERE id NOT IN (SELECT number * 2 FROM numbers(100)) AND day IN ('2024-01-21', '2024-02-03');
--: count() UInt64
--> 27
SELECT id FROM t WHERE id IN (1, 6 - id) OR (id < 9 AND toString(id % 2) IN tags) ORDER BY id;
--: id UInt32
--> 1
--> 2
--> 3
--> 4
--> 5
--> 8
SELECT (SELECT max(id) FROM t) - id AS gap FROM t ORDER BY gap LIMIT 2;
--: gap Nullable(Int64)
--> 0
--> 1
SELECT (SELECT id FROM t WHERE 0) AS none, EXISTS (SELECT 1 FROM t WHERE id = 7) AS some;
--: none Nullable(UInt32) | some UInt8
--> \N | 1
SELECT (SELECT id FROM t);
--! INCORRECT_RESULT_OF_SCALAR_SUBQUERY (125)
SELECT id, score FROM t ORDER BY score DESC, id LIMIT 5;
--: id UInt32 | score Nullable(Float64)
--> 12 | 6
--> 25 | 6
--> 38 | 6
--> 51 | 6
--> 64 | 6
SELECT id, score FROM t ORDER BY score NULLS FIRST, id DESC LIMIT 70, 5;
--: id UInt32 | score Nullable(Float64)
--> 7 | \N
--> 0 | \N
--> 495 | nan
--> 484 | nan
--> 473 | nan
SELECT id, tags FROM t ORDER BY tags DESC, kind, id LIMIT 3 OFFSET 2;
--: id UInt32 | tags Array(String)
--> 8 | ['0','1']
--> 11 | ['0','1']
--> 14 | ['0','1']
SELECT DISTINCT kind, length(tags) AS size FROM t ORDER BY size DESC, kind;
--: kind LowCardinality(String) | size UInt64
--> c | 2
--> b | 1
--> a | 0
SELECT kind, id FROM t ORDER BY kind, id LIMIT 1, 2 BY kind LIMIT 5;
--: kind LowCardinality(String) | id UInt32
--> a | 3
--> a | 6
--> b | 4
--> b | 7
--> c | 5
SELECT kind, round(avg(id), 2), max(score), uniqExact(day) FROM t GROUP BY kind HAVING min(id) > 0 ORDER BY kind;
--: kind LowCardinality(String) | round(avg(id), 2) Float64 | max(score) Nullable(Float64) | uniqExact(day) UInt64
--> b | 250 | 6 | 10
--> c | 249.5 | 6 | 10
SELECT toYYYYMM(day) AS month, kind, count() FROM t GROUP BY ALL ORDER BY ALL;
--: month UInt32 | kind LowCardinality(String) | count() UInt64
--> 202401 | a | 68
--> 202401 | b | 68
--> 202401 | c | 68
--> 202402 | a | 99
--> 202402 | b | 99
--> 202402 | c | 98
SELECT count(), sum(id), min(kind), avg(id), max(score) FROM t WHERE id > 1000;
--: count() UInt64 | sum(id) UInt64 | min(kind) String | avg(id) Float64 | max(score) Nullable(Float64)
--> 0 | 0 | '' | nan | \N
SELECT kind, count() FROM t WHERE id > 1000 GROUP BY kind;
--: kind LowCardinality(String) | count() UInt64
SELECT tag, count() FROM t ARRAY JOIN tags AS tag GROUP BY tag ORDER BY tag;
--: tag String | count() UInt64
--> 0 | 333
--> 1 | 166
SELECT id, tags FROM t LEFT ARRAY JOIN tags WHERE id < 3 ORDER BY id, tags;
--: id UInt32 | tags String
--> 0 | ''
--> 1 | 0
--> 2 | 0
--> 2 | 1
SELECT arrayJoin([1, 2]) AS x, arrayJoin(['a', 'b']) AS y WHERE x > 1 ORDER BY y;
--: x UInt8 | y String
--> 2 | a
--> 2 | b
SELECT count() FROM (SELECT rand() % 2 AS coin FROM numbers(1000) WHERE coin = 1) WHERE coin = 0;
--: count() UInt64
--> 0
SELECT * FROM (SELECT 1 AS x UNION ALL SELECT -1 UNION ALL SELECT 1) ORDER BY x;
--: x Int16
--> -1
--> 1
--> 1
SELECT * FROM (SELECT number % 3 AS x FROM numbers(9) UNION DISTINCT SELECT 7) ORDER BY x;
--: x UInt8
--> 0
--> 1
--> 2
--> 7
SELECT number FROM numbers(6) EXCEPT SELECT number * 2 FROM numbers(2);
--: number UInt64
--> 1
--> 3
--> 4
--> 5
SELECT number FROM system.numbers WHERE number % 1000 = 7 LIMIT 3;
--: number UInt64
--> 7
--> 1007
--> 2007
SELECT number FROM system.numbers WHERE number < 3;
--: number UInt64
--> 0
--> 1
--> 2
EXPLAIN ESTIMATE SELECT * FROM t WHERE kind = 'b' AND day < '2024-02-01' SETTINGS use_statistics_for_part_pruning = 0;
--: database String | table String | parts UInt64 | rows UInt64 | marks UInt64
--> test | t | 1 | 80 | 5
SELECT count() FROM t WHERE score > 1 SETTINGS force_primary_key = 1;
--! INDEX_NOT_USED (277)
SELECT count() FROM t WHERE kind = 'a' SETTINGS force_index_by_date = 1;
--! INDEX_NOT_USED (277)
SELECT sum(id) FROM t SETTINGS max_rows_to_read = 100;
--! TOO_MANY_ROWS (158)

--= t: 500 rows, digest 5f91653a2f10c266
