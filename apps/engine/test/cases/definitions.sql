-- case: A renamed member keeps its rows when its old name is used again, and gives its new name as text.
CREATE TABLE t (id UInt8, state Enum8('new' = 1, 'paid' = 2)) ORDER BY id;
INSERT INTO t VALUES (1, 'new'), (2, 'paid');
ALTER TABLE t MODIFY COLUMN state Enum8('new' = 1, 'billed' = 2);
ALTER TABLE t MODIFY COLUMN state Enum8('new' = 1, 'billed' = 2, 'paid' = 3);
SELECT state FROM t ORDER BY id;
-- differs: ClickHouse fails with CANNOT_CONVERT_TYPE
--> new
--> billed
ALTER TABLE t MODIFY COLUMN state Enum8('new' = 1, 'sent' = 2, 'paid' = 3);
ALTER TABLE t MODIFY COLUMN state String;
SELECT state FROM t ORDER BY id;
-- differs: ClickHouse gives new / paid
--> new
--> sent

-- case: A type that keeps the bytes still decides how they are converted next.
CREATE TABLE t (n UInt16) ORDER BY tuple();
INSERT INTO t VALUES (1);
ALTER TABLE t MODIFY COLUMN n Date;
ALTER TABLE t MODIFY COLUMN n String;
SELECT n FROM t;
-- differs: ClickHouse gives 1
--> 1970-01-02

-- case: Adding members to an Enum rewrites no part.
CREATE TABLE t (e Enum8('a' = 1)) ORDER BY tuple();
INSERT INTO t VALUES ('a');
ALTER TABLE t MODIFY COLUMN e Enum8('a' = 1, 'b' = 2);
ALTER TABLE t MODIFY COLUMN e Enum8('a' = 1, 'b' = 2, 'c' = 3);
SELECT _part FROM t;
--: _part LowCardinality(String)
--> all_1_1_0

--= t: 1 row, digest 5cd4cba121ca798d

-- case: Rows that were there before a column keep the default that they were given.
CREATE TABLE t (id UInt8) ORDER BY id;
INSERT INTO t VALUES (1);
ALTER TABLE t ADD COLUMN plan String DEFAULT 'free', ADD COLUMN seats UInt8;
ALTER TABLE t MODIFY COLUMN plan DEFAULT 'trial', MODIFY COLUMN seats Nullable(UInt8);
INSERT INTO t (id) VALUES (2);
SELECT * FROM t ORDER BY id;
-- differs: ClickHouse gives 1 | trial | \N / 2 | trial | \N
--> 1 | free | 0
--> 2 | trial | \N

-- case: A default that varies is drawn once.
CREATE TABLE t (id UInt8) ORDER BY id;
INSERT INTO t VALUES (1);
ALTER TABLE t ADD COLUMN token UUID DEFAULT generateUUIDv4();
CREATE TABLE seen ENGINE = Memory AS SELECT token FROM t;
SELECT count() FROM t WHERE token IN seen;
-- differs: ClickHouse gives 0
--> 1

-- case: A default that uses an EPHEMERAL column gives old rows what an insert without it would.
CREATE TABLE t (id UInt8, raw String EPHEMERAL 'ab') ORDER BY id;
INSERT INTO t (id) VALUES (1);
ALTER TABLE t ADD COLUMN size UInt8 DEFAULT length(raw);
SELECT size FROM t;
--: size UInt8
--> 2

--= t: 1 row, digest 600bae2a67adcb6e

-- case: A conversion never wraps, and never turns text into NULL.
CREATE TABLE t (n UInt32, s String, price Float64, at DateTime64(0, 'UTC')) ORDER BY tuple();
INSERT INTO t VALUES (1000, 'n/a', 19.99, '1960-01-01 00:00:00');
ALTER TABLE t MODIFY COLUMN n UInt8;
-- differs: ClickHouse accepts this
--! UNFINISHED (341): The UInt32 value 1000 does not fit UInt8
ALTER TABLE t MODIFY COLUMN s Nullable(UInt8);
-- differs: ClickHouse accepts this
--! UNFINISHED (341): n/a
ALTER TABLE t MODIFY COLUMN at DateTime('UTC');
-- differs: ClickHouse accepts this
--! UNFINISHED (341): does not fit DateTime
ALTER TABLE t MODIFY COLUMN price Decimal(9, 2);
SELECT n, s, price FROM t;
-- differs: ClickHouse gives 232 | \N | 19.98
--> 1000 | n/a | 19.99

-- case: A deleted row fails no default and no conversion.
CREATE TABLE t (id UInt8, parts UInt8, code String) ORDER BY id SETTINGS min_bytes_for_wide_part = 0;
INSERT INTO t VALUES (1, 5, '7'), (2, 0, 'none');
DELETE FROM t WHERE parts = 0;
ALTER TABLE t ADD COLUMN each UInt8 DEFAULT intDiv(50, parts);
ALTER TABLE t MODIFY COLUMN code UInt8;
-- differs: ClickHouse fails with UNFINISHED
SELECT * FROM t;
--: id UInt8 | parts UInt8 | code UInt8 | each UInt8
--> 1 | 5 | 7 | 10

-- case: A rename is not captured by a lambda's parameter.
CREATE TABLE t (k UInt8, sums Array(UInt16) DEFAULT arrayMap(x -> x + k, [1, 2])) ORDER BY tuple();
ALTER TABLE t RENAME COLUMN k TO x;
INSERT INTO t (x) VALUES (10);
SELECT sums FROM t;
-- differs: ClickHouse gives [2,4]
--> [11,12]

-- case: A new member of a Nested reads with the lengths of the others, before a merge and after.
CREATE TABLE t (line Nested(amount UInt8)) ORDER BY tuple();
INSERT INTO t VALUES ([4, 5, 6]);
ALTER TABLE t ADD COLUMN `line.rate` Array(UInt8) DEFAULT [9];
SELECT `line.rate` FROM t;
-- differs: ClickHouse gives [9]
--> [9,0,0]
OPTIMIZE TABLE t FINAL;
SELECT `line.rate` FROM t;
-- differs: ClickHouse gives [9]
--> [9,0,0]

-- case: A compound key grows by new columns, and by no column that has values.
CREATE TABLE t (a UInt8, b UInt8, c UInt8) ORDER BY (a, b);
INSERT INTO t VALUES (1, 2, 4), (1, 2, 3);
ALTER TABLE t RENAME COLUMN c TO d, MODIFY ORDER BY (a, b, d);
-- differs: ClickHouse fails with UNFINISHED
--! BAD_ARGUMENTS (36): d is not one
ALTER TABLE t ADD COLUMN e UInt8, MODIFY ORDER BY (a, b, e);
SELECT sorting_key FROM system.tables WHERE name = 't';
--: sorting_key String
--> a, b, e

-- case: FINAL folds the rows that a shorter key has made equal.
CREATE TABLE t (a UInt8, b String, n UInt8) ENGINE = SummingMergeTree PRIMARY KEY a ORDER BY (a, b);
INSERT INTO t VALUES (1, 'x', 2), (1, 'y', 3);
OPTIMIZE TABLE t FINAL;
ALTER TABLE t MODIFY ORDER BY a;
SELECT a, n FROM t FINAL;
-- differs: ClickHouse gives 1 | 2 / 1 | 3
--> 1 | 5

-- case: Projections follow renames, drops and aliases.
CREATE TABLE t (id UInt32, won UInt8, lost UInt8, note String, net Int16 ALIAS won - lost,
  PROJECTION sums (SELECT sum(won), sum(lost), sum(net)), PROJECTION by_won (SELECT * ORDER BY won))
  ORDER BY id SETTINGS min_bytes_for_wide_part = 0;
INSERT INTO t VALUES (1, 7, 2, 'old');
SET force_optimize_projection = 1;
ALTER TABLE t RENAME COLUMN won TO other, RENAME COLUMN lost TO won;
-- differs: ClickHouse fails with UNKNOWN_IDENTIFIER
SELECT sum(other), sum(won) FROM t;
-- differs: ClickHouse fails with UNKNOWN_IDENTIFIER
--> 7 | 2
ALTER TABLE t MODIFY COLUMN net Int16 ALIAS other + won;
-- differs: ClickHouse fails with UNKNOWN_IDENTIFIER
SELECT sum(net) FROM t;
-- differs: ClickHouse gives 5
--> 9
ALTER TABLE t DROP COLUMN note;
ALTER TABLE t ADD COLUMN note String DEFAULT 'new';
ALTER TABLE t MATERIALIZE PROJECTION by_won;
SELECT note FROM t WHERE other = 7;
-- differs: ClickHouse fails with UNKNOWN_IDENTIFIER
--> new

-- case: An index follows its alias.
CREATE TABLE t (n UInt8, twice UInt16 ALIAS n * 2, INDEX i twice TYPE minmax) ORDER BY tuple();
INSERT INTO t VALUES (3);
ALTER TABLE t MODIFY COLUMN twice UInt16 ALIAS n * 20;
SELECT n FROM t WHERE twice = 60 SETTINGS force_data_skipping_indices = 'i';
-- differs: ClickHouse gives no rows
--> 3

-- case: A setting of the session neither reaches a projection nor is answered by one.
CREATE TABLE t (v Nullable(UInt8)) ORDER BY tuple();
INSERT INTO t VALUES (4), (NULL);
ALTER TABLE t ADD PROJECTION p (SELECT countIf(v IN (4, NULL))), MATERIALIZE PROJECTION p SETTINGS transform_null_in = 1;
SELECT countIf(v IN (4, NULL)) FROM t SETTINGS force_optimize_projection = 1;
--: countIf(in(v, (4, NULL))) UInt64
--> 1
SELECT countIf(v IN (4, NULL)) FROM t SETTINGS transform_null_in = 1;
--: countIf(in(v, (4, NULL))) UInt64
--> 2

--= t: 2 rows, digest ecf8914427f8789c

-- case: A MATERIALIZED column is computed in the table's zone, whatever the session's is.
CREATE TABLE t (at DateTime, hour UInt8 MATERIALIZED toHour(at)) ORDER BY tuple();
INSERT INTO t VALUES (0);
ALTER TABLE t UPDATE at = at + 3600 WHERE 1 SETTINGS session_timezone = 'Asia/Tokyo';
SELECT hour FROM t;
--: hour UInt8
--> 1

--= t: 1 row, digest 15ba216ecb12c252

-- case: A detached part catches up with the renames and drops that it missed.
CREATE TABLE t (id UInt8, a UInt8, b UInt8, c UInt8) ORDER BY id;
INSERT INTO t VALUES (1, 2, 3, 4);
ALTER TABLE t DETACH PARTITION tuple();
ALTER TABLE t RENAME COLUMN a TO z, RENAME COLUMN b TO a;
ALTER TABLE t DROP COLUMN c, ADD COLUMN c UInt8 DEFAULT 9;
ALTER TABLE t ATTACH PARTITION tuple();
SELECT z, a, c FROM t;
-- differs: ClickHouse gives 0 | 2 | 4
--> 2 | 3 | 9

-- case: A view follows its table's types, through other views. One with types of its own refuses what they cannot hold.
CREATE TABLE t (n UInt8) ORDER BY tuple();
CREATE VIEW inner_view AS SELECT n FROM t;
CREATE VIEW outer_view AS SELECT n FROM inner_view;
CREATE VIEW typed (n Int8) AS SELECT n FROM t;
ALTER TABLE t MODIFY COLUMN n UInt16;
INSERT INTO t VALUES (300);
SELECT n, toTypeName(n) FROM outer_view;
-- differs: ClickHouse gives 44 | UInt8
--> 300 | UInt16
SELECT n FROM typed;
-- differs: ClickHouse gives 44
--! CANNOT_CONVERT_TYPE (70): The UInt16 value 300 does not fit Int8

-- case: A definition does not load a dictionary, which would then keep the rows of that moment.
CREATE TABLE cities (id UInt64, name String) ORDER BY id;
CREATE DICTIONARY names (id UInt64, name String) PRIMARY KEY id SOURCE(CLICKHOUSE(TABLE 'cities')) LAYOUT(FLAT()) LIFETIME(0);
CREATE TABLE t (id UInt64, city String DEFAULT dictGet(names, 'name', id)) ORDER BY id;
CREATE VIEW v AS SELECT dictGet(names, 'name', id) AS city FROM t;
SELECT count() FROM t;
--: count() UInt64
--> 0
INSERT INTO cities VALUES (1, 'Oslo');
INSERT INTO t (id) VALUES (1);
SELECT city FROM t;
--: city String
--> Oslo

--= cities: 1 row, digest 64bb053fc4a43659
--= t: 1 row, digest 69ca7cab636df8cb

-- case: Neither a materialized view nor an UPDATE wraps a value to fit.
CREATE TABLE t (n UInt8) ORDER BY tuple();
CREATE MATERIALIZED VIEW copied ORDER BY tuple() AS SELECT n FROM t;
INSERT INTO t VALUES (0);
UPDATE t SET n = n - 1 WHERE 1;
-- differs: ClickHouse fails with NOT_IMPLEMENTED
--! UNFINISHED (341): The Int16 value -1 does not fit UInt8
ALTER TABLE t MODIFY COLUMN n UInt16;
INSERT INTO t VALUES (300);
-- differs: ClickHouse accepts this
--! CANNOT_CONVERT_TYPE (70): The UInt16 value 300 does not fit UInt8
SELECT n FROM t;
-- differs: ClickHouse gives 300 / 0
--> 0

-- case: Short arrays sort item by item, and before those that they begin.
CREATE TABLE t (list Array(Int8), n UInt8) ORDER BY (list, n);
INSERT INTO t VALUES ([1, -1], 1), ([1], 3), ([], 2), ([-5, 7, 7], 1), ([1], 2), ([], 1), ([1, 0], 0);
SELECT * FROM t;
--: list Array(Int8) | n UInt8
--> [] | 1
--> [] | 2
--> [-5,7,7] | 1
--> [1] | 2
--> [1] | 3
--> [1,-1] | 1
--> [1,0] | 0
SELECT * FROM t ORDER BY list DESC, n LIMIT 4;
--: list Array(Int8) | n UInt8
--> [1,0] | 0
--> [1,-1] | 1
--> [1] | 2
--> [1] | 3

--= t: 7 rows, digest fc4116b9f4d5da94

-- case: A scheduled mutation reads an ALIAS as it was when the mutation was asked for.
CREATE TABLE t (n UInt8, twice UInt8 ALIAS n * 2, thrice UInt8 ALIAS n * 3) ORDER BY tuple();
INSERT INTO t VALUES (5);
SYSTEM STOP MERGES t;
ALTER TABLE t UPDATE n = twice WHERE 1 SETTINGS mutations_sync = 0;
ALTER TABLE t ADD COLUMN other UInt8;
ALTER TABLE t MODIFY COLUMN twice UInt8 DEFAULT 6;
ALTER TABLE t UPDATE n = thrice WHERE 1 SETTINGS mutations_sync = 0;
ALTER TABLE t MODIFY COLUMN thrice UInt8 ALIAS 1;
SYSTEM START MERGES t;
ALTER TABLE t DELETE WHERE 0;
SELECT n FROM t;
-- differs: ClickHouse gives 1
--> 30

-- case: Nor does it fail because its column has since become MATERIALIZED.
CREATE TABLE t (k UInt8, n UInt8 DEFAULT 3) ORDER BY k;
INSERT INTO t (k) VALUES (1);
SYSTEM STOP MERGES t;
ALTER TABLE t UPDATE n = n + 1 WHERE 1 SETTINGS mutations_sync = 0;
ALTER TABLE t MODIFY COLUMN n UInt8 MATERIALIZED 3;
SYSTEM START MERGES t;
ALTER TABLE t DELETE WHERE 0;
-- differs: ClickHouse fails with UNFINISHED
SELECT n FROM t;
-- differs: ClickHouse gives 3
--> 4
