CREATE TABLE a (k UInt8, day Date, t Tuple(x UInt8, y String) COMMENT 'pair' CODEC(ZSTD), m UInt16 MATERIALIZED k + 1, e UInt8 EPHEMERAL, INDEX i (k, m) TYPE set(3))
  ENGINE = MergeTree PARTITION BY toYYYYMM(day) ORDER BY (k, day) PRIMARY KEY k COMMENT 'first';
INSERT INTO a (* EXCEPT t) VALUES (1, '2020-01-02');
INSERT INTO a (COLUMNS('^[kd]')) VALUES (2, '2020-02-03');
CREATE TABLE b (s String) ENGINE = Memory;
INSERT INTO b VALUES ('kept');
CREATE TABLE c AS a ENGINE = Null;
CREATE TABLE keyless (k UInt8);
CREATE TABLE counting AS numbers(3);
CREATE TABLE bad (k UInt8) ENGINE = Memory ORDER BY k;
--! BAD_ARGUMENTS (36)
SELECT * FROM counting;
--: number UInt64
--> 0
--> 1
--> 2
SELECT * FROM a ORDER BY k SETTINGS asterisk_include_materialized_columns = 1;
--: k UInt8 | day Date | t Tuple(x UInt8, y String) | m UInt16
--> 1 | 2020-01-02 | (0,'') | 2
--> 2 | 2020-02-03 | (0,'') | 3

SHOW CREATE a;
--: statement String
--> CREATE TABLE test.a\n(\n    `k` UInt8,\n    `day` Date,\n    `t` Tuple(\n        x UInt8,\n        y String) COMMENT \'pair\' CODEC(ZSTD(1)),\n    `m` UInt16 MATERIALIZED k + 1,\n    `e` UInt8 EPHEMERAL,\n    INDEX i (k, m) TYPE set(3) GRANULARITY 1\n)\nENGINE = MergeTree\nPARTITION BY toYYYYMM(day)\nPRIMARY KEY k\nORDER BY (k, day)\nSETTINGS index_granularity = 8192\nCOMMENT \'first\'
SHOW CREATE c;
--: statement String
--> CREATE TABLE test.c\n(\n    `k` UInt8,\n    `day` Date,\n    `t` Tuple(\n        x UInt8,\n        y String) COMMENT \'pair\' CODEC(ZSTD(1)),\n    `m` UInt16 MATERIALIZED k + 1,\n    `e` UInt8 EPHEMERAL\n)\nENGINE = `Null`\nCOMMENT \'first\'
SHOW CREATE keyless;
--: statement String
--> CREATE TABLE test.keyless\n(\n    `k` UInt8\n)\nENGINE = MergeTree\nORDER BY tuple()\nSETTINGS index_granularity = 8192
SHOW CREATE counting;
--: statement String
--> CREATE TABLE test.counting\n(\n    `number` UInt64\n) AS numbers(3)
SHOW CREATE missing;
--! CANNOT_GET_CREATE_TABLE_QUERY (390)
SHOW CREATE DATABASE test;
--: statement String
--> CREATE DATABASE test\nENGINE = Atomic
DESCRIBE a;
--: name String | type String | default_type String | default_expression String | comment String | codec_expression String | ttl_expression String
--> k | UInt8 | '' | '' | '' | '' | ''
--> day | Date | '' | '' | '' | '' | ''
--> t | Tuple(\n    x UInt8,\n    y String) | '' | '' | pair | ZSTD(1) | ''
--> m | UInt16 | MATERIALIZED | k + 1 | '' | '' | ''
--> e | UInt8 | EPHEMERAL | defaultValueOfTypeName(\'UInt8\') | '' | '' | ''
DESCRIBE (SELECT 1 AS x, 'a');
--: name String | type String | default_type String | default_expression String | comment String | codec_expression String | ttl_expression String
--> x | UInt8 | '' | '' | '' | '' | ''
--> \'a\' | String | '' | '' | '' | '' | ''
DESCRIBE numbers(1) SETTINGS describe_compact_output = 1;
--: name String | type String
--> number | UInt64
SHOW TABLES;
--: name String
--> a
--> b
--> c
--> counting
--> keyless
SHOW FULL TABLES NOT LIKE '%c%' LIMIT 2;
--: name String | engine String
--> a | MergeTree
--> b | Memory
SHOW DATABASES LIKE 'te%';
--: name String
--> test
SHOW COLUMNS FROM keyless;
--: field String | type String | null String | key String | default Nullable(String) | extra String
--> k | UInt8 | NO | '' | \N | ''
EXISTS a;
--: result UInt8
--> 1
EXISTS VIEW a;
--: result UInt8
--> 0
EXISTS DATABASE test;
--: result UInt8
--> 1
EXISTS missing.a;
--: result UInt8
--> 0
SELECT name, engine, engine_full, create_table_query, partition_key, sorting_key, primary_key, total_rows, active_parts, comment
  FROM system.tables WHERE database = 'test' AND name IN ('a', 'b') ORDER BY name;
--: name String | engine String | engine_full String | create_table_query String | partition_key String | sorting_key String | primary_key String | total_rows Nullable(UInt64) | active_parts Nullable(UInt64) | comment String
--> a | MergeTree | MergeTree PARTITION BY toYYYYMM(day) PRIMARY KEY k ORDER BY (k, day) SETTINGS index_granularity = 8192 | CREATE TABLE test.a (`k` UInt8, `day` Date, `t` Tuple(x UInt8, y String) COMMENT \'pair\' CODEC(ZSTD(1)), `m` UInt16 MATERIALIZED k + 1, `e` UInt8 EPHEMERAL, INDEX i (k, m) TYPE set(3) GRANULARITY 1) ENGINE = MergeTree PARTITION BY toYYYYMM(day) PRIMARY KEY k ORDER BY (k, day) SETTINGS index_granularity = 8192 COMMENT \'first\' | toYYYYMM(day) | k, day | k | 2 | 2 | first
--> b | Memory | Memory | CREATE TABLE test.b (`s` String) ENGINE = Memory | '' | '' | '' | 1 | \N | ''
SELECT name, type, position, default_kind, default_expression, is_in_partition_key, is_in_sorting_key, is_in_primary_key, compression_codec
  FROM system.columns WHERE database = 'test' AND table = 'a';
--: name String | type String | position UInt64 | default_kind String | default_expression String | is_in_partition_key UInt8 | is_in_sorting_key UInt8 | is_in_primary_key UInt8 | compression_codec String
--> k | UInt8 | 1 | '' | '' | 0 | 1 | 1 | ''
--> day | Date | 2 | '' | '' | 1 | 1 | 0 | ''
--> t | Tuple(x UInt8, y String) | 3 | '' | '' | 0 | 0 | 0 | CODEC(ZSTD(1))
--> m | UInt16 | 4 | MATERIALIZED | k + 1 | 0 | 0 | 0 | ''
--> e | UInt8 | 5 | EPHEMERAL | defaultValueOfTypeName(\'UInt8\') | 0 | 0 | 0 | ''
SELECT name, type, type_full, expr, granularity FROM system.data_skipping_indices WHERE database = 'test';
--: name String | type String | type_full String | expr String | granularity UInt64
--> i | set | set(3) | k, m | 1
SELECT name, min_date, max_date FROM system.parts WHERE database = 'test' ORDER BY name;
--: name String | min_date Date | max_date Date
--> 202001_1_1_0 | 2020-01-02 | 2020-01-02
--> 202002_2_2_0 | 2020-02-03 | 2020-02-03
SET max_block_size = 10, param_wanted = 'max_block_size';
SELECT value, changed FROM system.settings WHERE name = {wanted:String};
--: value String | changed UInt8
--> 10 | 1
SELECT is_aggregate FROM system.functions WHERE name IN ('sum', 'plus') ORDER BY name;
--: is_aggregate UInt8
--> 0
--> 1
SYSTEM DROP MARK CACHE;

EXCHANGE TABLES a AND b;
SELECT * FROM a;
--: s String
--> kept
RENAME TABLE a TO spare, b TO a, spare TO b;
SELECT k FROM a ORDER BY k;
--: k UInt8
--> 1
--> 2
RENAME TABLE a TO b;
--! TABLE_ALREADY_EXISTS (57)
RENAME TABLE missing TO z;
--! UNKNOWN_TABLE (60)
DROP TABLE IF EMPTY a;
--! TABLE_NOT_EMPTY (705)
DETACH TABLE a;
SELECT * FROM a;
--! UNKNOWN_TABLE (60)
CREATE TABLE a (k UInt8) ENGINE = Memory;
--! TABLE_ALREADY_EXISTS (57)
ATTACH TABLE a;
ATTACH TABLE a;
--! TABLE_ALREADY_EXISTS (57)
ATTACH TABLE missing;
--! CANNOT_GET_CREATE_TABLE_QUERY (390)
DETACH TABLE a PERMANENTLY;
ATTACH TABLE a;
DETACH TABLE keyless PERMANENTLY;
CREATE DATABASE other;
RENAME TABLE a TO other.moved;
RENAME DATABASE other TO renamed;
INSERT INTO renamed.moved (k) VALUES (3);
RENAME TABLE renamed.moved TO a;
DROP DATABASE renamed;
SELECT k FROM a ORDER BY k;
--: k UInt8
--> 1
--> 2
--> 3

CREATE TEMPORARY TABLE a AS SELECT 'shadow' AS s;
INSERT INTO a VALUES ('second');
SELECT * FROM a ORDER BY s;
--: s String
--> second
--> shadow
SHOW TEMPORARY TABLES;
--: name String
--> a
SHOW CREATE TEMPORARY TABLE a;
--: statement String
--> CREATE TEMPORARY TABLE a\n(\n    `s` String\n)\nENGINE = Memory
DROP TABLE a;
SELECT count() FROM a;
--: count() UInt64
--> 3

SELECT * FROM zeros(2);
--: zero UInt8
--> 0
--> 0
SELECT * FROM system.zeros LIMIT 1;
--: zero UInt8
--> 0
SELECT * FROM generate_series(1, 8, 3);
--: generate_series UInt64
--> 1
--> 4
--> 7
SELECT * FROM values('a UInt8, d Date, s Nullable(String)', (1, '2020-01-01', NULL), (2, '2021-01-01', 'x'));
--: a UInt8 | d Date | s Nullable(String)
--> 1 | 2020-01-01 | \N
--> 2 | 2021-01-01 | x
SELECT * FROM values((1, 'a'), (-300, 'b'));
--: c1 Int16 | c2 String
--> 1 | a
--> -300 | b
SELECT * FROM values('a UInt8', 256);
--! ARGUMENT_OUT_OF_BOUND (69)
SELECT * FROM view(SELECT k FROM a) ORDER BY k;
--: k UInt8
--> 1
--> 2
--> 3

--= a: 3 rows, digest 7dc902b6b8cff696
