-- case: A view follows the renames of its target's column.
CREATE TABLE s (k UInt8, v UInt8) ORDER BY k;
CREATE TABLE tg (k UInt8, v UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW mv TO tg AS SELECT k, v FROM s;
ALTER TABLE tg RENAME COLUMN v TO w;
INSERT INTO s VALUES (2, 6);
ALTER TABLE tg RENAME COLUMN w TO x;
INSERT INTO s VALUES (3, 7);
ALTER TABLE tg RENAME COLUMN x TO k;
--! DUPLICATE_COLUMN (15): k
INSERT INTO s VALUES (4, 8);
SELECT k, x FROM tg ORDER BY k;
-- differs: ClickHouse gives 2 | 0 / 3 | 0 / 4 | 0
--> 2 | 6
--> 3 | 7
--> 4 | 8
SELECT v FROM mv;
-- differs: ClickHouse fails with NOT_FOUND_COLUMN_IN_BLOCK
--! THERE_IS_NO_COLUMN (8): v
SELECT * FROM mv;
-- differs: the same
--! THERE_IS_NO_COLUMN (8): v

-- case: A column that takes the old name takes the view's values, and a dropped one takes none.
CREATE TABLE s (k UInt8, v UInt8) ORDER BY k;
CREATE TABLE tg (k UInt8, v UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW mv TO tg AS SELECT k, v FROM s;
ALTER TABLE tg RENAME COLUMN v TO old;
ALTER TABLE tg ADD COLUMN v UInt16;
INSERT INTO s VALUES (1, 5);
SELECT k, old, v FROM tg;
--: k UInt8 | old UInt8 | v UInt16
--> 1 | 0 | 5
ALTER TABLE tg DROP COLUMN v, DROP COLUMN old;
INSERT INTO s VALUES (2, 6);
SELECT * FROM tg ORDER BY k;
--: k UInt8
--> 1
--> 2

--= s: 2 rows, digest 1b2afb43bebfac0e
--= tg: 2 rows, digest 072d72aca0e02644

-- case: Two of a view's columns cannot lead to one.
CREATE TABLE s (k UInt8, u UInt8, v UInt8) ORDER BY k;
CREATE TABLE tg (k UInt8, u UInt8, v UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW mv TO tg AS SELECT k, u, v FROM s;
ALTER TABLE tg DROP COLUMN v;
ALTER TABLE tg RENAME COLUMN u TO v;
INSERT INTO s VALUES (1, 2, 3);
-- differs: ClickHouse accepts this
--! DUPLICATE_COLUMN (15): both u and v of test.mv
ALTER TABLE mv MODIFY QUERY SELECT k, u AS v FROM s;
INSERT INTO s VALUES (1, 2, 3);
SELECT * FROM tg;
-- differs: ClickHouse gives 1 | 2 / 1 | 3
--> 1 | 2

-- case: A view of `*` follows the rename of its source's column.
CREATE TABLE s (k UInt8, v UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW mv ORDER BY k AS SELECT * FROM s;
ALTER TABLE s RENAME COLUMN v TO w;
INSERT INTO s VALUES (1, 5);
SELECT k, v FROM mv;
-- differs: ClickHouse gives 1 | 0
--> 1 | 5

-- case: A Buffer follows a rename on either side, when it is read, flushed and dropped.
CREATE TABLE tg (k UInt8, v UInt8) ORDER BY k;
CREATE TABLE b AS tg ENGINE = Buffer(test, tg, 1, 1000, 1000, 1000, 1000, 1e6, 1e6);
INSERT INTO b VALUES (1, 5);
ALTER TABLE tg RENAME COLUMN v TO w;
OPTIMIZE TABLE b;
SELECT k, w FROM tg;
-- differs: ClickHouse gives 1 | 0
--> 1 | 5
SELECT k, v FROM b WHERE v = 5;
-- differs: ClickHouse gives no rows
--> 1 | 5
ALTER TABLE b RENAME COLUMN v TO x;
-- differs: ClickHouse fails with NOT_IMPLEMENTED
INSERT INTO b VALUES (2, 6);
SELECT k, x FROM b ORDER BY k;
-- differs: ClickHouse fails with UNKNOWN_IDENTIFIER
--> 1 | 5
--> 2 | 6
DROP TABLE b SYNC;
SELECT k, w FROM tg ORDER BY k;
-- differs: ClickHouse gives 1 | 0 / 2 | 0
--> 1 | 5
--> 2 | 6

-- case: A view follows its renamed source until another table takes the name.
CREATE TABLE s (k UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW mv ORDER BY k AS SELECT s.k AS k FROM s;
RENAME TABLE s TO s2;
INSERT INTO s2 VALUES (1);
RENAME TABLE s2 TO s3;
INSERT INTO s3 VALUES (2);
CREATE TABLE s (k UInt8) ORDER BY k;
INSERT INTO s3 VALUES (30);
INSERT INTO s VALUES (3);
EXCHANGE TABLES s AND s3;
INSERT INTO s3 VALUES (40);
INSERT INTO s VALUES (4);
SELECT k FROM mv ORDER BY k;
-- differs: ClickHouse gives no rows
--> 1
--> 2
--> 3
--> 4

-- case: A view follows its source into a renamed database. A target that is gone fails the insert.
CREATE DATABASE a;
CREATE TABLE a.s (k UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW a.mv ORDER BY k AS SELECT k FROM a.s;
RENAME DATABASE a TO b;
INSERT INTO b.s VALUES (1);
SELECT k FROM b.mv;
-- differs: ClickHouse gives no rows
--> 1
CREATE TABLE tg (k UInt8) ORDER BY k;
CREATE MATERIALIZED VIEW mv TO tg AS SELECT k FROM b.s;
RENAME TABLE tg TO tg2;
INSERT INTO b.s VALUES (2);
--! UNKNOWN_TABLE (60): test.tg does not exist
