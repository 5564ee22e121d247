CREATE TABLE m1 (k UInt32, v String) ENGINE = ReplacingMergeTree ORDER BY k;
CREATE TABLE m2 (k UInt8, w Int8 DEFAULT 5, doubled UInt64 ALIAS k * 2) ENGINE = Log;
SYSTEM STOP MERGES m1;
INSERT INTO m1 VALUES (1, 'old'), (2, 'two');
INSERT INTO m1 VALUES (1, 'new');
INSERT INTO m2 (k) VALUES (7);
CREATE TABLE every (k UInt32, v String, w Int8) ENGINE = Merge(currentDatabase(), '^m\\d');
SHOW CREATE TABLE every;
SELECT _table, _database, * FROM every ORDER BY ALL;
SELECT k, v FROM every FINAL ORDER BY ALL;
SELECT k, v, w, _table FROM merge('^m\\d') WHERE _table = 'm2' OR k = 2 ORDER BY ALL;
SELECT count() FROM every WHERE _table = 'm1' AND k = 2 SETTINGS force_primary_key = 1;
SELECT * FROM merge('^nothing');
INSERT INTO every VALUES (1, '', 1);
SELECT k, doubled, _table FROM m2;
SELECT * FROM mergeTreeIndex(currentDatabase(), m1) ORDER BY ALL;
ALTER TABLE m2 ADD COLUMN z UInt8;
ALTER TABLE m2 MODIFY COMMENT 'kept';
SELECT total_rows, comment FROM system.tables WHERE name = 'm2';
CREATE TABLE wrong (k UInt8) ENGINE = Log ORDER BY k;
CREATE TABLE wrong (k UInt8) ENGINE = NoSuchEngine;

CREATE TABLE slow (k UInt64, note String DEFAULT 'none') ENGINE = MergeTree ORDER BY k;
CREATE TABLE fast (k UInt8) ENGINE = Buffer(currentDatabase(), slow, 1, 1000, 1000, 100, 3, 1000000, 1000000);
INSERT INTO fast VALUES (1), (2);
SELECT (SELECT count() FROM slow) AS a, (SELECT sum(k) FROM fast) AS b;
INSERT INTO fast VALUES (3), (4);
SELECT (SELECT count() FROM slow) AS a, (SELECT sum(k) FROM fast) AS b;
INSERT INTO fast SELECT number + 10 FROM numbers(5);
SELECT (SELECT count() FROM slow) AS a, (SELECT sum(k) FROM fast) AS b;
OPTIMIZE TABLE fast;
INSERT INTO fast VALUES (99);
DROP TABLE fast SYNC;
SELECT * FROM slow ORDER BY k;

CREATE TABLE names (id UInt32, name String) ENGINE = Join(ANY, LEFT, id);
CREATE TABLE latest (id UInt32, name String) ENGINE = Join(ANY, LEFT, id) SETTINGS join_any_take_last_row = 1;
INSERT INTO names VALUES (1, 'first'), (1, 'second');
INSERT INTO latest VALUES (1, 'first'), (1, 'second');
SELECT joinGet(names, 'name', toUInt32(number)) AS a, joinGetOrNull('latest', 'name', toUInt32(number)) AS b FROM numbers(2);
SELECT * FROM m1 INNER JOIN names ON k = id;
SELECT joinGet('names', 'nothing', toUInt32(1));

CREATE TABLE own (k UInt8, s String) ENGINE = File(CSVWithNames) SETTINGS format_csv_delimiter = ';';
INSERT INTO own VALUES (1, 'a;b');
INSERT INTO own VALUES (2, 'c');
SELECT *, _file FROM own;
TRUNCATE TABLE own;
SELECT count() FROM own;

CREATE TABLE regions (id UInt64, parent UInt64, name String, size Nullable(UInt8)) ENGINE = Memory;
INSERT INTO regions VALUES (1, 0, 'World', NULL), (2, 1, 'Europe', 7), (3, 1, 'Asia', 7), (4, 2, 'Malta', 1);
CREATE DICTIONARY d (id UInt64, parent UInt64 HIERARCHICAL, name String DEFAULT '?', size Nullable(UInt8), loud String EXPRESSION upper(name))
PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE 'regions' DB currentDatabase() PASSWORD '')) LAYOUT(FLAT()) LIFETIME(0) COMMENT 'places';
SELECT status FROM system.dictionaries WHERE name = 'd';
SELECT dictGet(d, 'name', number) AS a, dictGetOrNull('d', 'loud', number) AS b, dictGetOrDefault('test.d', 'size', number, 9) AS c,
  dictHas(d, number) AS e, dictGetString(d, 'name', number) AS f, dictGet(d, ('name', 'size'), number) AS g FROM numbers(6);
SELECT dictGetHierarchy(d, number) AS a, dictIsIn(d, number, toUInt64(2)) AS b, dictGetChildren(d, number) AS c,
  dictGetDescendants(d, number) AS e, dictGetDescendants(d, number, 2) AS f FROM numbers(6);
SELECT dictGet(d, 'name', nullIf(number, 1)) AS a, arrayMap(x -> dictGet(d, 'name', x), [number, 4]) AS b FROM numbers(3);
SELECT arraySort(dictGetKeys(d, 'size', 7)) AS a;
SELECT dictGet(d, 'name', number % 5) AS a, count() FROM numbers(3000000) GROUP BY a ORDER BY a;
SELECT dictGet(d, 'name', number) AS a FROM numbers(2) GROUP BY ROLLUP(number) ORDER BY a SETTINGS group_by_use_nulls = 1;
SELECT dictGet(d, 'nothing', 1);
SELECT dictGet('nothing', 'name', 1);
SELECT status, type, element_count, source, `attribute.names`, comment FROM system.dictionaries WHERE name = 'd';
CREATE TABLE visits (region UInt64, name String DEFAULT dictGet('test.d', 'name', region)) ENGINE = MergeTree ORDER BY region;
INSERT INTO regions VALUES (5, 3, 'Japan', 2);
INSERT INTO visits (region) VALUES (4), (5);
SYSTEM RELOAD DICTIONARY d;
INSERT INTO visits (region) VALUES (5);
SELECT * FROM visits ORDER BY ALL;
CREATE TABLE shown (id UInt64, name String) ENGINE = Dictionary('test.d');
SELECT * FROM shown ORDER BY id;
SELECT count() FROM dictionary('d');
SHOW DICTIONARIES;
DROP TABLE regions;
DROP TABLE d;
DROP DICTIONARY shown;

CREATE DICTIONARY prices (item String, shop UInt8, first Date, last Nullable(Date), price Decimal(9, 2)) PRIMARY KEY item, shop
SOURCE(CLICKHOUSE(QUERY $$SELECT * FROM values('item String, shop UInt8, first Date, last Nullable(Date), price Decimal(9, 2)',
  ('fig', 1, '2024-01-05', NULL, 3), ('fig', 1, '2024-01-02', '2024-01-06', 2))$$))
LAYOUT(RANGE_HASHED()) RANGE(MIN first MAX last) LIFETIME(MIN 1 MAX 1000);
SHOW CREATE DICTIONARY prices;
SELECT dictGet(prices, 'price', ('fig', 1), toDate('2024-01-01') + number) AS a, dictHas(prices, ('fig', number), toDate('2030-01-01')) AS b FROM numbers(8);
CREATE DICTIONARY live (id UInt64, name String) PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE regions)) LAYOUT(DIRECT());
SELECT dictGet(live, 'name', 6) AS a;
INSERT INTO regions VALUES (6, 3, 'Laos', 2);
SELECT dictGet(live, 'name', 6) AS a;
DETACH DICTIONARY live;
ATTACH DICTIONARY live;
RENAME DICTIONARY live TO alive;
DROP DICTIONARY alive;
