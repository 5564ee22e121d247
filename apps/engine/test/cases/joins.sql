CREATE TABLE l (k Nullable(UInt8), a String) ENGINE = MergeTree ORDER BY a;
CREATE TABLE r (k Int16, b String) ENGINE = MergeTree ORDER BY b;
INSERT INTO l VALUES (1, 'l1'), (1, 'l2'), (2, 'l3'), (NULL, 'l4'), (0, 'l5');
INSERT INTO r VALUES (1, 'r1'), (1, 'r2'), (3, 'r3'), (0, 'r4');
SELECT * FROM l JOIN r ON l.k = r.k ORDER BY a, b;
--: k Nullable(UInt8) | a String | r.k Int16 | b String
--> 1 | l1 | 1 | r1
--> 1 | l1 | 1 | r2
--> 1 | l2 | 1 | r1
--> 1 | l2 | 1 | r2
--> 0 | l5 | 0 | r4
SELECT * FROM l LEFT JOIN r USING (k) ORDER BY a, b;
--: k Nullable(Int16) | a String | b String
--> 1 | l1 | r1
--> 1 | l1 | r2
--> 1 | l2 | r1
--> 1 | l2 | r2
--> 2 | l3 | ''
--> \N | l4 | ''
--> 0 | l5 | r4
SELECT * FROM l RIGHT JOIN r USING (k) ORDER BY a, b;
--: k Nullable(Int16) | a String | b String
--> 3 | '' | r3
--> 1 | l1 | r1
--> 1 | l1 | r2
--> 1 | l2 | r1
--> 1 | l2 | r2
--> 0 | l5 | r4
SELECT l.k, r.k, a, b FROM l FULL JOIN r ON l.k = r.k AND b != 'r2' ORDER BY a, b;
--: k Nullable(UInt8) | r.k Int16 | a String | b String
--> \N | 1 | '' | r2
--> \N | 3 | '' | r3
--> 1 | 1 | l1 | r1
--> 1 | 1 | l2 | r1
--> 2 | 0 | l3 | ''
--> \N | 0 | l4 | ''
--> 0 | 0 | l5 | r4
SELECT * FROM l FULL JOIN r ON l.k = r.k ORDER BY a, b SETTINGS join_use_nulls = 1;
--: k Nullable(UInt8) | a Nullable(String) | r.k Nullable(Int16) | b Nullable(String)
--> 1 | l1 | 1 | r1
--> 1 | l1 | 1 | r2
--> 1 | l2 | 1 | r1
--> 1 | l2 | 1 | r2
--> 2 | l3 | \N | \N
--> \N | l4 | \N | \N
--> 0 | l5 | 0 | r4
--> \N | \N | 3 | r3
SELECT a, b FROM l LEFT JOIN r ON l.k = r.k WHERE b = '' ORDER BY a;
--: a String | b String
--> l3 | ''
--> l4 | ''
SELECT a, b FROM l ANY LEFT JOIN r ON l.k = r.k ORDER BY a;
--: a String | b String
--> l1 | r1
--> l2 | r1
--> l3 | ''
--> l4 | ''
--> l5 | r4
SELECT a FROM l SEMI LEFT JOIN r ON l.k = r.k ORDER BY a;
--: a String
--> l1
--> l2
--> l5
SELECT a FROM l ANTI LEFT JOIN r ON l.k = r.k ORDER BY a;
--: a String
--> l3
--> l4
SELECT a, b FROM l, r WHERE l.k < r.k AND a != 'l1' ORDER BY a, b;
--: a String | b String
--> l2 | r3
--> l3 | r3
--> l5 | r1
--> l5 | r2
--> l5 | r3
SELECT count() FROM l, r AS first, r AS second WHERE l.k = first.k AND first.k = second.k;
--: count() UInt64
--> 9

CREATE TABLE trades (k UInt8, at UInt32, v String) ENGINE = Memory AS SELECT number % 3, number * 2, toString(number) FROM numbers(9);
CREATE TABLE quotes (k UInt8, at UInt32, w String) ENGINE = Memory AS SELECT number % 2 * 4, 18 - number * 3, toString(number) FROM numbers(6);
SELECT * FROM trades ASOF JOIN quotes USING (k, at) ORDER BY v;
--: k UInt8 | at UInt32 | v String | w String
--> 0 | 6 | 3 | 4
--> 0 | 12 | 6 | 2
SELECT * FROM trades ASOF LEFT JOIN quotes ON trades.k = quotes.k AND quotes.at > trades.at ORDER BY v;
--: k UInt8 | at UInt32 | v String | quotes.k UInt8 | quotes.at UInt32 | w String
--> 0 | 0 | 0 | 0 | 6 | 4
--> 1 | 2 | 1 | 0 | 0 | ''
--> 2 | 4 | 2 | 0 | 0 | ''
--> 0 | 6 | 3 | 0 | 12 | 2
--> 1 | 8 | 4 | 0 | 0 | ''
--> 2 | 10 | 5 | 0 | 0 | ''
--> 0 | 12 | 6 | 0 | 18 | 0
--> 1 | 14 | 7 | 0 | 0 | ''
--> 2 | 16 | 8 | 0 | 0 | ''
SELECT * FROM trades ASOF JOIN quotes ON trades.k = quotes.k AND trades.at <= quotes.at WHERE w != '2' ORDER BY v;
--: k UInt8 | at UInt32 | v String | quotes.k UInt8 | quotes.at UInt32 | w String
--> 0 | 0 | 0 | 0 | 6 | 4
--> 0 | 6 | 3 | 0 | 6 | 4
SELECT * FROM trades ASOF JOIN quotes ON trades.k = quotes.k;
--! INVALID_JOIN_ON_EXPRESSION (403)
SELECT w, k FROM trades RIGHT SEMI JOIN quotes USING k ORDER BY w;
--: w String | k UInt8
--> 0 | 0
--> 2 | 0
--> 4 | 0
SELECT v, w, k FROM trades RIGHT ANTI JOIN quotes USING k ORDER BY w;
--: v String | w String | k UInt8
--> '' | 1 | 4
--> '' | 3 | 4
--> '' | 5 | 4
SELECT v, w FROM trades RIGHT ANY JOIN quotes ON trades.at = quotes.at ORDER BY w;
--: v String | w String
--> '' | 0
--> '' | 1
--> 6 | 2
--> '' | 3
--> 3 | 4
--> '' | 5
SELECT v, w FROM trades PASTE JOIN quotes;
--: v String | w String
--> 0 | 0
--> 1 | 1
--> 2 | 2
--> 3 | 3
--> 4 | 4
--> 5 | 5
SELECT * FROM (SELECT arrayJoin([1, NULL, 2]) AS x) AS a JOIN (SELECT arrayJoin([NULL, 1]) AS y) AS b ON x <=> y ORDER BY x;
--: x Nullable(UInt8) | y Nullable(UInt8)
--> 1 | 1
--> \N | \N
SELECT * FROM (SELECT 1 AS a, 2 AS b) AS x JOIN (SELECT 1 AS a) AS y USING a JOIN (SELECT 2 AS b) AS z USING b;
--: b UInt8 | a UInt8
--> 2 | 1
SELECT * FROM (SELECT 1 AS a) AS x LEFT JOIN (SELECT 2 AS a, 3 AS b) AS y USING a SETTINGS join_use_nulls = 1;
--: a UInt8 | b Nullable(UInt8)
--> 1 | \N
SELECT * FROM numbers(1e19) AS x, numbers(1e19) AS y WHERE x.number IN (3, 5) AND y.number = x.number ORDER BY 1;
--: number UInt64 | y.number UInt64
--> 3 | 3
--> 5 | 5
SELECT a, b FROM l ANY INNER JOIN r ON l.k = r.k ORDER BY a SETTINGS any_join_distinct_right_table_keys = 1;
--: a String | b String
--> l1 | r1
--> l2 | r1
--> l5 | r4
SELECT a, b FROM l ANY FULL JOIN r ON l.k = r.k ORDER BY a, b SETTINGS any_join_distinct_right_table_keys = 1;
--: a String | b String
--> '' | r3
--> l1 | r1
--> l2 | r1
--> l3 | ''
--> l4 | ''
--> l5 | r4
SELECT max(l.a), min(r.k), min(r.b) FROM l JOIN r ON l.k = r.k;
--: max(a) String | min(r.k) Int16 | min(b) String
--> l5 | 0 | r1
CREATE TABLE any_left (p String, k UInt8) ORDER BY p;
CREATE TABLE any_right (q String, k UInt8) ORDER BY q;
INSERT INTO any_left VALUES ('a', 1), ('b', 1);
INSERT INTO any_right VALUES ('a', 1), ('b', 1);
SELECT p, q FROM any_left AS l ANY JOIN any_right AS r ON l.k = r.k WHERE p = 'b' AND q = 'b';
--: p String | q String
--> b | b
SELECT p FROM (SELECT p, q FROM any_left AS l ANY JOIN any_right AS r ON l.k = r.k) WHERE p = 'b';
--: p String
--> b

--= any_left: 2 rows, digest f68c9e45489396f5
--= any_right: 2 rows, digest 9a999cdfbbf61045
--= l: 5 rows, digest 29cdd25116803347
--= r: 4 rows, digest a9a7b50e4a04ea9c
