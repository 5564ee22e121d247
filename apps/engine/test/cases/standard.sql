-- Forms from standard SQL and from other dialects.
CREATE TABLE pets (id UInt8, name String) ORDER BY id;
WITH 2 AS step, few AS (SELECT number FROM numbers(3)) INSERT INTO pets SELECT number * step, ['50%', 'a_b', 'axb'][number + 1] FROM few;
SELECT * FROM pets NATURAL JOIN (SELECT 2 AS id, 'cat' AS kind) AS kinds;
--: id UInt8 | name String | kind String
--> 2 | a_b | cat
SELECT * FROM pets NATURAL LEFT JOIN (SELECT 2 AS id, 'cat' AS kind) AS kinds ORDER BY id;
--: id UInt8 | name String | kind String
--> 0 | 50% | ''
--> 2 | a_b | cat
--> 4 | axb | ''
SELECT * FROM (VALUES (1, 'one'), (2, 'two')) AS words(number, word) ORDER BY number;
--: number UInt8 | word String
--> 1 | one
--> 2 | two
SELECT * FROM (VALUES ('one'), ('two')) AS words;
--: c1 String
--> one
--> two
SELECT name LIKE 'a!_b' ESCAPE '!', name NOT ILIKE '%#%' ESCAPE '#', 'a\\b' LIKE 'a\\b' ESCAPE '!' AS slash FROM pets ORDER BY id;
--: like(name, \'a!_b\', \'!\') UInt8 | notILike(name, \'%#%\', \'#\') UInt8 | slash UInt8
--> 0 | 0 | 1
--> 1 | 1 | 1
--> 0 | 1 | 1
SELECT name LIKE 'a!b' ESCAPE '!' FROM pets;
--! CANNOT_PARSE_ESCAPE_SEQUENCE (25)
SELECT toDateTime(0, 'UTC') AT TIME ZONE 'Asia/Tokyo', overlay('mergetree' PLACING '-' FROM 6 FOR 0), overlay('abc', 'x', 1);
--: toTimeZone(toDateTime(0, \'UTC\'), \'Asia/Tokyo\') DateTime(\'Asia/Tokyo\') | overlay(\'mergetree\', \'-\', 6, 0) String | overlay(\'abc\', \'x\', 1) String
--> 1970-01-01 09:00:00 | merge-tree | xbc
SELECT current_date = today() AS same, toTypeName(current_timestamp) AS type;
--: same UInt8 | type String
--> 1 | DateTime
SELECT length(name), id > 9 FROM pets LIMIT 1 BY ALL;
--: length(name) UInt64 | greater(id, 9) UInt8
--> 3 | 0
SELECT arrayMap(x -> (x + id AS total) * total, [1, 2]) AS squares FROM pets ORDER BY id;
--: squares Array(UInt32)
--> [1,4]
--> [9,16]
--> [25,36]
SELECT NULL IN (1, 2), NULL NOT IN ('a');
--: in(NULL, (1, 2)) Nullable(Nothing) | notIn(NULL, \'a\') Nullable(Nothing)
--> \N | \N
SELECT * FROM pets AS a JOIN pets AS b ON a.id = b.id JOIN (SELECT 2 AS id, 1 AS extra) AS c ON a.id = c.id;
--: a.id UInt8 | a.name String | b.id UInt8 | b.name String | c.id UInt8 | extra UInt8
--> 2 | a_b | 2 | a_b | 2 | 1
SELECT hasColumnInTable(currentDatabase(), 'pets', 'name') AS named, hasColumnInTable('test', 'pets', 'age') AS aged;
--: named UInt8 | aged UInt8
--> 1 | 0
SELECT materialize(7.5) % 2, 9 % materialize(2.5), toInt256(7) % materialize(2.5);
--: modulo(materialize(7.5), 2) Float64 | modulo(9, materialize(2.5)) Float64 | modulo(toInt256(7), materialize(2.5)) Float64
--> 1.5 | 1.5 | 2
CREATE FUNCTION pastLast AS step -> (SELECT max(id) FROM pets) + step;
SELECT pastLast(1) AS next;
--: next Nullable(UInt16)
--> 5
DROP FUNCTION pastLast;
SET TIME ZONE 'Asia/Tokyo';
SELECT toHour(toDateTime(0));
--: toHour(toDateTime(0)) UInt8
--> 9

--= pets: 3 rows, digest e73d451b796a52aa
