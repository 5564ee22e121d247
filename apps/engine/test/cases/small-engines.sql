CREATE TABLE m1 (k UInt32, v String) ENGINE = ReplacingMergeTree ORDER BY k;
CREATE TABLE m2 (k UInt8, w Int8 DEFAULT 5, doubled UInt64 ALIAS k * 2) ENGINE = Log;
SYSTEM STOP MERGES m1;
INSERT INTO m1 VALUES (1, 'old'), (2, 'two');
INSERT INTO m1 VALUES (1, 'new');
INSERT INTO m2 (k) VALUES (7);
CREATE TABLE every (k UInt32, v String, w Int8) ENGINE = Merge(currentDatabase(), '^m\\d');
SHOW CREATE TABLE every;
--: statement String
--> CREATE TABLE test.every\n(\n    `k` UInt32,\n    `v` String,\n    `w` Int8\n)\nENGINE = Merge(\'test\', \'^m\\\\d\')
SELECT _table, _database, * FROM every ORDER BY ALL;
--: _table LowCardinality(String) | _database LowCardinality(String) | k UInt32 | v String | w Int8
--> m1 | test | 1 | new | 0
--> m1 | test | 1 | old | 0
--> m1 | test | 2 | two | 0
--> m2 | test | 7 | '' | 5
SELECT k, v FROM every FINAL ORDER BY ALL;
--: k UInt32 | v String
--> 1 | new
--> 2 | two
--> 7 | ''
SELECT k, v, w, _table FROM merge('^m\\d') WHERE _table = 'm2' OR k = 2 ORDER BY ALL;
--: k UInt32 | v String | w Int8 | _table LowCardinality(String)
--> 2 | two | 0 | m1
--> 7 | '' | 5 | m2
SELECT count() FROM every WHERE _table = 'm1' AND k = 2 SETTINGS force_primary_key = 1;
--: count() UInt64
--> 1
SELECT * FROM merge('^nothing');
--! CANNOT_EXTRACT_TABLE_STRUCTURE (636)
INSERT INTO every VALUES (1, '', 1);
--! NOT_IMPLEMENTED (48)
SELECT k, doubled, _table FROM m2;
--: k UInt8 | doubled UInt64 | _table LowCardinality(String)
--> 7 | 14 | m2
SELECT * FROM mergeTreeIndex(currentDatabase(), m1) ORDER BY ALL;
--: part_name String | mark_number UInt64 | rows_in_granule UInt64 | k UInt32
--> all_1_1_1 | 0 | 2 | 1
--> all_1_1_1 | 1 | 0 | 2
--> all_2_2_1 | 0 | 1 | 1
--> all_2_2_1 | 1 | 0 | 1
ALTER TABLE m2 ADD COLUMN z UInt8;
--! NOT_IMPLEMENTED (48)
ALTER TABLE m2 MODIFY COMMENT 'kept';
SELECT total_rows, comment FROM system.tables WHERE name = 'm2';
--: total_rows Nullable(UInt64) | comment String
--> 1 | kept
CREATE TABLE wrong (k UInt8) ENGINE = Log ORDER BY k;
--! BAD_ARGUMENTS (36)
CREATE TABLE wrong (k UInt8) ENGINE = NoSuchEngine;
--! UNKNOWN_STORAGE (56)

CREATE TABLE slow (k UInt64, note String DEFAULT 'none') ENGINE = MergeTree ORDER BY k;
CREATE TABLE fast (k UInt8) ENGINE = Buffer(currentDatabase(), slow, 1, 1000, 1000, 100, 3, 1000000, 1000000);
INSERT INTO fast VALUES (1), (2);
SELECT (SELECT count() FROM slow) AS a, (SELECT sum(k) FROM fast) AS b;
--: a Nullable(UInt64) | b Nullable(UInt64)
--> 0 | 3
INSERT INTO fast VALUES (3), (4);
SELECT (SELECT count() FROM slow) AS a, (SELECT sum(k) FROM fast) AS b;
--: a Nullable(UInt64) | b Nullable(UInt64)
--> 2 | 10
INSERT INTO fast SELECT number + 10 FROM numbers(5);
SELECT (SELECT count() FROM slow) AS a, (SELECT sum(k) FROM fast) AS b;
--: a Nullable(UInt64) | b Nullable(UInt64)
--> 7 | 70
OPTIMIZE TABLE fast;
INSERT INTO fast VALUES (99);
DROP TABLE fast SYNC;
SELECT * FROM slow ORDER BY k;
--: k UInt64 | note String
--> 1 | none
--> 2 | none
--> 3 | none
--> 4 | none
--> 10 | none
--> 11 | none
--> 12 | none
--> 13 | none
--> 14 | none
--> 99 | none

CREATE TABLE names (id UInt32, name String) ENGINE = Join(ANY, LEFT, id);
CREATE TABLE latest (id UInt32, name String) ENGINE = Join(ANY, LEFT, id) SETTINGS join_any_take_last_row = 1;
INSERT INTO names VALUES (1, 'first'), (1, 'second');
INSERT INTO latest VALUES (1, 'first'), (1, 'second');
SELECT joinGet(names, 'name', toUInt32(number)) AS a, joinGetOrNull('latest', 'name', toUInt32(number)) AS b FROM numbers(2);
--: a String | b Nullable(String)
--> '' | \N
--> first | second
SELECT * FROM m1 INNER JOIN names ON k = id;
--! INCOMPATIBLE_TYPE_OF_JOIN (264)
SELECT joinGet('names', 'nothing', toUInt32(1));
--! NO_SUCH_COLUMN_IN_TABLE (16)

CREATE TABLE own (k UInt8, s String) ENGINE = File(CSVWithNames) SETTINGS format_csv_delimiter = ';';
INSERT INTO own VALUES (1, 'a;b');
INSERT INTO own VALUES (2, 'c');
SELECT *, _file FROM own;
--: k UInt8 | s String | _file LowCardinality(String)
--> 1 | a;b | data.CSVWithNames
--> 2 | c | data.CSVWithNames
TRUNCATE TABLE own;
SELECT count() FROM own;
--: count() UInt64
--> 0

CREATE TABLE regions (id UInt64, parent UInt64, name String, size Nullable(UInt8)) ENGINE = Memory;
INSERT INTO regions VALUES (1, 0, 'World', NULL), (2, 1, 'Europe', 7), (3, 1, 'Asia', 7), (4, 2, 'Malta', 1);
CREATE DICTIONARY d (id UInt64, parent UInt64 HIERARCHICAL, name String DEFAULT '?', size Nullable(UInt8), loud String EXPRESSION upper(name))
PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE 'regions' DB currentDatabase() PASSWORD '')) LAYOUT(FLAT()) LIFETIME(0) COMMENT 'places';
SELECT status FROM system.dictionaries WHERE name = 'd';
--: status Enum8(\'NOT_LOADED\' = 0, \'LOADED\' = 1, \'FAILED\' = 2, \'LOADING\' = 3, \'FAILED_AND_RELOADING\' = 4, \'LOADED_AND_RELOADING\' = 5, \'NOT_EXIST\' = 6)
--> NOT_LOADED
SELECT dictGet(d, 'name', number) AS a, dictGetOrNull('d', 'loud', number) AS b, dictGetOrDefault('test.d', 'size', number, 9) AS c,
  dictHas(d, number) AS e, dictGetString(d, 'name', number) AS f, dictGet(d, ('name', 'size'), number) AS g FROM numbers(6);
--: a String | b Nullable(String) | c Nullable(UInt8) | e UInt8 | f String | g Tuple(name String, size Nullable(UInt8))
--> ? | \N | 9 | 0 | ? | ('?',NULL)
--> World | WORLD | \N | 1 | World | ('World',NULL)
--> Europe | EUROPE | 7 | 1 | Europe | ('Europe',7)
--> Asia | ASIA | 7 | 1 | Asia | ('Asia',7)
--> Malta | MALTA | 1 | 1 | Malta | ('Malta',1)
--> ? | \N | 9 | 0 | ? | ('?',NULL)
SELECT dictGetHierarchy(d, number) AS a, dictIsIn(d, number, toUInt64(2)) AS b, dictGetChildren(d, number) AS c,
  dictGetDescendants(d, number) AS e, dictGetDescendants(d, number, 2) AS f FROM numbers(6);
--: a Array(UInt64) | b UInt8 | c Array(UInt64) | e Array(UInt64) | f Array(UInt64)
--> [] | 0 | [1] | [1,2,3,4] | [2,3]
--> [1] | 0 | [2,3] | [2,3,4] | [4]
--> [2,1] | 1 | [4] | [4] | []
--> [3,1] | 0 | [] | [] | []
--> [4,2,1] | 1 | [] | [] | []
--> [] | 0 | [] | [] | []
SELECT dictGet(d, 'name', nullIf(number, 1)) AS a, arrayMap(x -> dictGet(d, 'name', x), [number, 4]) AS b FROM numbers(3);
--: a Nullable(String) | b Array(String)
--> ? | ['?','Malta']
--> \N | ['World','Malta']
--> Europe | ['Europe','Malta']
SELECT arraySort(dictGetKeys(d, 'size', 7)) AS a;
--: a Array(UInt64)
--> [2,3]
SELECT dictGet(d, 'name', number % 5) AS a, count() FROM numbers(3000000) GROUP BY a ORDER BY a;
--: a String | count() UInt64
--> ? | 600000
--> Asia | 600000
--> Europe | 600000
--> Malta | 600000
--> World | 600000
SELECT dictGet(d, 'name', number) AS a FROM numbers(2) GROUP BY ROLLUP(number) ORDER BY a SETTINGS group_by_use_nulls = 1;
--: a Nullable(String)
--> ?
--> World
--> \N
SELECT dictGet(d, 'nothing', 1);
--! BAD_ARGUMENTS (36)
SELECT dictGet('nothing', 'name', 1);
--! BAD_ARGUMENTS (36)
SELECT status, type, element_count, source, `attribute.names`, comment FROM system.dictionaries WHERE name = 'd';
--: status Enum8(\'NOT_LOADED\' = 0, \'LOADED\' = 1, \'FAILED\' = 2, \'LOADING\' = 3, \'FAILED_AND_RELOADING\' = 4, \'LOADED_AND_RELOADING\' = 5, \'NOT_EXIST\' = 6) | type String | element_count UInt64 | source String | attribute.names Array(String) | comment String
--> LOADED | Flat | 4 | ClickHouse: test.regions | ['parent','name','size','loud'] | places
CREATE TABLE visits (region UInt64, name String DEFAULT dictGet('test.d', 'name', region)) ENGINE = MergeTree ORDER BY region;
INSERT INTO regions VALUES (5, 3, 'Japan', 2);
INSERT INTO visits (region) VALUES (4), (5);
SYSTEM RELOAD DICTIONARY d;
INSERT INTO visits (region) VALUES (5);
SELECT * FROM visits ORDER BY ALL;
--: region UInt64 | name String
--> 4 | Malta
--> 5 | ?
--> 5 | Japan
CREATE TABLE shown (id UInt64, name String) ENGINE = Dictionary('test.d');
SELECT * FROM shown ORDER BY id;
--: id UInt64 | name String
--> 1 | World
--> 2 | Europe
--> 3 | Asia
--> 4 | Malta
--> 5 | Japan
SELECT count() FROM dictionary('d');
--: count() UInt64
--> 5
SHOW DICTIONARIES;
--: name String
--> d
DROP TABLE regions;
--! HAVE_DEPENDENT_OBJECTS (630)
DROP TABLE d;
--! CANNOT_DETACH_DICTIONARY_AS_TABLE (520)
DROP DICTIONARY shown;

CREATE DICTIONARY prices (item String, shop UInt8, first Date, last Nullable(Date), price Decimal(9, 2)) PRIMARY KEY item, shop
SOURCE(CLICKHOUSE(QUERY $$SELECT * FROM values('item String, shop UInt8, first Date, last Nullable(Date), price Decimal(9, 2)',
  ('fig', 1, '2024-01-05', NULL, 3), ('fig', 1, '2024-01-02', '2024-01-06', 2))$$))
LAYOUT(RANGE_HASHED()) RANGE(MIN first MAX last) LIFETIME(MIN 1 MAX 1000);
SHOW CREATE DICTIONARY prices;
--: statement String
--> CREATE DICTIONARY test.prices\n(\n    `item` String,\n    `shop` UInt8,\n    `first` Date,\n    `last` Nullable(Date),\n    `price` Decimal(9, 2)\n)\nPRIMARY KEY item, shop\nSOURCE(CLICKHOUSE(QUERY \'SELECT * FROM values(\\\'item String, shop UInt8, first Date, last Nullable(Date), price Decimal(9, 2)\\\',\\n  (\\\'fig\\\', 1, \\\'2024-01-05\\\', NULL, 3), (\\\'fig\\\', 1, \\\'2024-01-02\\\', \\\'2024-01-06\\\', 2))\'))\nLIFETIME(MIN 1 MAX 1000)\nLAYOUT(COMPLEX_KEY_RANGE_HASHED())\nRANGE(MIN first MAX last)
SELECT dictGet(prices, 'price', ('fig', 1), toDate('2024-01-01') + number) AS a, dictHas(prices, ('fig', number), toDate('2030-01-01')) AS b FROM numbers(8);
--: a Decimal(9, 2) | b UInt8
--> 0 | 0
--> 2 | 1
--> 2 | 0
--> 2 | 0
--> 2 | 0
--> 2 | 0
--> 3 | 0
--> 3 | 0
CREATE DICTIONARY live (id UInt64, name String) PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE regions)) LAYOUT(DIRECT());
SELECT dictGet(live, 'name', 6) AS a;
--: a String
--> ''
INSERT INTO regions VALUES (6, 3, 'Laos', 2);
SELECT dictGet(live, 'name', 6) AS a;
--: a String
--> Laos
DETACH DICTIONARY live;
ATTACH DICTIONARY live;
RENAME DICTIONARY live TO alive;
DROP DICTIONARY alive;

--= m1: 3 rows, digest f88bafbfa3cd09da
--= slow: 10 rows, digest 4b2dbb7583d89cb1
--= visits: 3 rows, digest 2d5b6f605d43d077
