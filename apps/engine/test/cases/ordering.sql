SELECT number * 3 AS n, 'stored' AS s FROM numbers(3) ORDER BY n WITH FILL;
--: n UInt64 | s String
--> 0 | stored
--> 1 | ''
--> 2 | ''
--> 3 | stored
--> 4 | ''
--> 5 | ''
--> 6 | stored
SELECT toFloat32(number * 1.25 + 1) AS n FROM numbers(3) ORDER BY n WITH FILL FROM 0 TO 5.51 STEP 0.5;
--: n Float32
--> 0
--> 0.5
--> 1
--> 1.5
--> 2
--> 2.25
--> 2.5
--> 3
--> 3.5
--> 4
--> 4.5
--> 5
--> 5.5
SELECT toInt8(number * 3) AS n FROM numbers(3) ORDER BY n DESC WITH FILL FROM 9 TO -3 STEP -2;
--: n Int8
--> 9
--> 7
--> 6
--> 5
--> 3
--> 1
--> 0
--> -1
SELECT number AS n FROM numbers(0) ORDER BY n WITH FILL FROM 2 TO 4;
--: n UInt64
--> 2
--> 3
SELECT number * 9 AS n FROM numbers(3) ORDER BY n WITH FILL LIMIT 3 OFFSET 8;
--: n UInt64
--> 8
--> 9
--> 10
SELECT toDate('2024-01-31') + number * 70 AS d FROM numbers(2) ORDER BY d WITH FILL STEP INTERVAL 1 MONTH;
--: d Date
--> 2024-01-31
--> 2024-02-29
--> 2024-03-29
--> 2024-04-10
SELECT toDateTime64(number * 2, 2, 'UTC') AS at FROM numbers(2) ORDER BY at WITH FILL STEP 0.75;
--: at DateTime64(2, \'UTC\')
--> 1970-01-01 00:00:00.00
--> 1970-01-01 00:00:00.75
--> 1970-01-01 00:00:01.50
--> 1970-01-01 00:00:02.00
SELECT number % 2 AS p, number * 2 AS n FROM numbers(4) ORDER BY p, n WITH FILL TO 8;
--: p UInt8 | n UInt64
--> 0 | 0
--> 0 | 1
--> 0 | 2
--> 0 | 3
--> 0 | 4
--> 0 | 5
--> 0 | 6
--> 0 | 7
--> 1 | 2
--> 1 | 3
--> 1 | 4
--> 1 | 5
--> 1 | 6
--> 1 | 7
SELECT number * 2 AS a, number + 2 AS b FROM numbers(2) ORDER BY a WITH FILL, b WITH FILL FROM 1 TO 5;
--: a UInt64 | b UInt64
--> 0 | 1
--> 0 | 2
--> 0 | 3
--> 0 | 4
--> 1 | 1
--> 1 | 2
--> 1 | 3
--> 1 | 4
--> 2 | 1
--> 2 | 2
--> 2 | 3
--> 2 | 4
SELECT number * 2 AS a, number + 2 AS b FROM numbers(2) ORDER BY a WITH FILL, b WITH FILL;
--: a UInt64 | b UInt64
--> 0 | 2
--> 1 | 0
--> 2 | 3
SELECT number * 5 AS n FROM numbers(3) ORDER BY n WITH FILL STALENESS 3;
--: n UInt64
--> 0
--> 1
--> 2
--> 5
--> 6
--> 7
--> 10
--> 11
--> 12
SELECT number * 5 AS n FROM numbers(3) ORDER BY n WITH FILL STEP 2 STALENESS 3;
--: n UInt64
--> 0
--> 2
--> 5
--> 6
--> 10
--> 12
SELECT number * 3 + 1 AS n, number + 10 AS x, toString(number) AS s FROM numbers(2) ORDER BY n WITH FILL FROM 0 TO 6 INTERPOLATE (x AS x + 1, s);
--: n UInt64 | x UInt64 | s String
--> 0 | 1 | ''
--> 1 | 10 | 0
--> 2 | 11 | 0
--> 3 | 12 | 0
--> 4 | 11 | 1
--> 5 | 12 | 1
SELECT number * 2 AS n, toString(number) AS s FROM numbers(2) ORDER BY n WITH FILL INTERPOLATE;
--: n UInt64 | s String
--> 0 | 0
--> 1 | 0
--> 2 | 1
SELECT 'a' AS s ORDER BY s WITH FILL;
--! INVALID_WITH_FILL_EXPRESSION (475)
SELECT 1 AS n ORDER BY n WITH FILL STEP -1;
--! INVALID_WITH_FILL_EXPRESSION (475)

SELECT intDiv(number, 3) AS n FROM numbers(20) ORDER BY n LIMIT 2, 2 WITH TIES;
--: n UInt64
--> 0
--> 1
--> 1
--> 1
SELECT number FROM numbers(10) ORDER BY number LIMIT -3;
--: number UInt64
--> 7
--> 8
--> 9
SELECT number FROM numbers(10) ORDER BY number LIMIT -3 OFFSET -1;
--: number UInt64
--> 6
--> 7
--> 8
SELECT number FROM numbers(10) ORDER BY number LIMIT 2 OFFSET -9;
--: number UInt64
--> 0
SELECT number FROM numbers(10) ORDER BY number LIMIT 0.25 OFFSET 0.5;
--: number UInt64
--> 5
--> 6
--> 7
SELECT arrayJoin(['z', 'ä', 'B', NULL, 'a']) AS s ORDER BY s COLLATE 'de';
--: s Nullable(String)
--> a
--> ä
--> B
--> z
--> \N
SELECT arrayJoin(['z', 'ä', 'B', 'a']) AS s ORDER BY s DESC COLLATE 'sv' LIMIT 2;
--: s String
--> ä
--> z
SELECT 1 AS n ORDER BY n COLLATE 'en';
--! BAD_COLLATION (262)
SELECT number FROM numbers(100) WHERE number % 2 = 0 ORDER BY number DESC LIMIT 1 SETTINGS output_format_write_statistics = 0 FORMAT JSONCompact;
--> {
--> '' | "meta":
--> '' | [
--> '' | '' | {
--> '' | '' | '' | "name": "number",
--> '' | '' | '' | "type": "UInt64"
--> '' | '' | }
--> '' | ],
--> ''
--> '' | "data":
--> '' | [
--> '' | '' | [98]
--> '' | ],
--> ''
--> '' | "rows": 1,
--> ''
--> '' | "rows_before_limit_at_least": 50
--> }
