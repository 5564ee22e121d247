-- case: 0 and -0 are one sorting key, wherever the float lies
CREATE TABLE brain (x BFloat16, n UInt8) ENGINE = SummingMergeTree ORDER BY x;
CREATE TABLE pairs (x Tuple(Float32, String), n UInt8) ENGINE = SummingMergeTree ORDER BY x;
CREATE TABLE lists (x Array(Float64), n UInt8) ENGINE = SummingMergeTree ORDER BY x;
CREATE TABLE maybe (x Nullable(Float64), n UInt8) ENGINE = SummingMergeTree ORDER BY x SETTINGS allow_nullable_key = 1;
CREATE VIEW given AS SELECT [0, -0., 0, nan, -nan, nan, 1][number + 1] AS x FROM numbers(7);
INSERT INTO brain SELECT x, 1 FROM given;
INSERT INTO pairs SELECT (x, 'a'), 1 FROM given;
INSERT INTO lists SELECT [1, x], 1 FROM given;
INSERT INTO maybe SELECT nullIf(x, 1), 1 FROM given;
SELECT * FROM brain FINAL ORDER BY x;
--: x BFloat16 | n UInt8
--> 0 | 3
--> 1 | 1
--> nan | 3
SELECT * FROM pairs FINAL ORDER BY x;
--: x Tuple(Float32, String) | n UInt8
--> (0,'a') | 3
--> (1,'a') | 1
--> (nan,'a') | 3
SELECT * FROM lists FINAL ORDER BY x;
--: x Array(Float64) | n UInt8
--> [1,0] | 3
--> [1,1] | 1
--> [1,nan] | 3
SELECT * FROM maybe FINAL ORDER BY x;
--: x Nullable(Float64) | n UInt8
--> 0 | 3
--> nan | 3
--> \N | 1


--= brain: 3 rows, digest 2257bfdf37fb5da0
--= lists: 3 rows, digest fc948ebd7a7eb9e3
--= maybe: 3 rows, digest 5fab1414699656f9
--= pairs: 3 rows, digest e13d3965391eab36

-- case: and one partition, or one group of peers
CREATE VIEW given AS SELECT number AS n, [0, -0., 0, nan, -nan, nan, 1][number + 1] AS x FROM numbers(7);
SELECT n, count() OVER (PARTITION BY x), count() OVER (PARTITION BY toBFloat16(x)) FROM given ORDER BY n;
--: n UInt64 | count() OVER (PARTITION BY x) UInt64 | count() OVER (PARTITION BY toBFloat16(x)) UInt64
--> 0 | 3 | 3
--> 1 | 3 | 3
--> 2 | 3 | 3
--> 3 | 3 | 3
--> 4 | 3 | 3
--> 5 | 3 | 3
--> 6 | 1 | 1
SELECT n, row_number() OVER (PARTITION BY nullIf(x, 1) ORDER BY n) AS place, rank() OVER (ORDER BY [x]) AS level FROM given ORDER BY n;
--: n UInt64 | place UInt64 | level UInt64
--> 0 | 1 | 1
--> 1 | 2 | 1
--> 2 | 3 | 1
--> 3 | 1 | 5
--> 4 | 2 | 5
--> 5 | 3 | 5
--> 6 | 1 | 4
