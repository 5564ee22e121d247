-- Filters, sets, subqueries, ordering and limits.
CREATE TABLE t (id UInt32, day Date, kind LowCardinality(String), score Nullable(Float64), tags Array(String))
  ENGINE = MergeTree PARTITION BY toYYYYMM(day) ORDER BY (kind, id) SETTINGS index_granularity = 16;
INSERT INTO t SELECT number, toDate('2024-01-20') + number % 30, ['a', 'b', 'c'][number % 3 + 1],
  multiIf(number % 7 = 0, NULL, number % 11 = 0, nan, number % 13 / 2), arrayMap(x -> toString(x), range(number % 3)) FROM numbers(500);
SELECT count(), sum(id) FROM t WHERE kind = 'b' AND id BETWEEN 100 AND 200 AND day >= '2024-02-01';
SELECT id FROM t WHERE (kind, id) IN (('a', 3), ('b', 3), ('b', 4)) OR id IN (7, 300.5, -1, NULL) ORDER BY id;
SELECT score IN (1, 2) AS found, count() FROM t GROUP BY found ORDER BY found;
SELECT count() FROM t WHERE id NOT IN (SELECT number * 2 FROM numbers(100)) AND day IN ('2024-01-21', '2024-02-03');
SELECT id FROM t WHERE id IN (1, 6 - id) OR (id < 9 AND toString(id % 2) IN tags) ORDER BY id;
SELECT (SELECT max(id) FROM t) - id AS gap FROM t ORDER BY gap LIMIT 2;
SELECT (SELECT id FROM t WHERE 0) AS none, EXISTS (SELECT 1 FROM t WHERE id = 7) AS some;
SELECT (SELECT id FROM t);
SELECT id, score FROM t ORDER BY score DESC, id LIMIT 5;
SELECT id, score FROM t ORDER BY score NULLS FIRST, id DESC LIMIT 70, 5;
SELECT id, tags FROM t ORDER BY tags DESC, kind, id LIMIT 3 OFFSET 2;
SELECT DISTINCT kind, length(tags) AS size FROM t ORDER BY size DESC, kind;
SELECT kind, id FROM t ORDER BY kind, id LIMIT 1, 2 BY kind LIMIT 5;
SELECT kind, round(avg(id), 2), max(score), uniqExact(day) FROM t GROUP BY kind HAVING min(id) > 0 ORDER BY kind;
SELECT toYYYYMM(day) AS month, kind, count() FROM t GROUP BY ALL ORDER BY ALL;
SELECT count(), sum(id), min(kind), avg(id), max(score) FROM t WHERE id > 1000;
SELECT kind, count() FROM t WHERE id > 1000 GROUP BY kind;
SELECT tag, count() FROM t ARRAY JOIN tags AS tag GROUP BY tag ORDER BY tag;
SELECT id, tags FROM t LEFT ARRAY JOIN tags WHERE id < 3 ORDER BY id, tags;
SELECT arrayJoin([1, 2]) AS x, arrayJoin(['a', 'b']) AS y WHERE x > 1 ORDER BY y;
SELECT count() FROM (SELECT rand() % 2 AS coin FROM numbers(1000) WHERE coin = 1) WHERE coin = 0;
SELECT * FROM (SELECT 1 AS x UNION ALL SELECT -1 UNION ALL SELECT 1) ORDER BY x;
SELECT * FROM (SELECT number % 3 AS x FROM numbers(9) UNION DISTINCT SELECT 7) ORDER BY x;
SELECT number FROM numbers(6) EXCEPT SELECT number * 2 FROM numbers(2);
SELECT number FROM system.numbers WHERE number % 1000 = 7 LIMIT 3;
SELECT number FROM system.numbers WHERE number < 3;
EXPLAIN ESTIMATE SELECT * FROM t WHERE kind = 'b' AND day < '2024-02-01' SETTINGS use_statistics_for_part_pruning = 0;
SELECT count() FROM t WHERE score > 1 SETTINGS force_primary_key = 1;
SELECT count() FROM t WHERE kind = 'a' SETTINGS force_index_by_date = 1;
SELECT sum(id) FROM t SETTINGS max_rows_to_read = 100;
