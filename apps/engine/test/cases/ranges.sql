-- case: A time that is moved out of its range is an error, and deletes nothing.
CREATE TABLE t (at DateTime('UTC'), day Date) ORDER BY at;
INSERT INTO t SELECT 1700000000 + number, 19000 FROM numbers(20);
DELETE FROM t WHERE at < toDateTime('2020-01-01 00:00:00') - INTERVAL 60 YEAR;
-- differs: ClickHouse accepts this
--! UNFINISHED (341): would leave the range of DateTime
SELECT day - INTERVAL 60 YEAR FROM t;
-- differs: ClickHouse gives 1970-01-01 / 1970-01-01 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): 2022-01-08 would leave the range of Date. Convert it to Date32 first
SELECT day + 50000 FROM t;
-- differs: ClickHouse gives 1979-06-27 / 1979-06-27 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): would leave the range of Date
SELECT toTimeZone(at, 'Europe/Oslo') + INTERVAL 40000 DAY FROM t;
-- differs: ClickHouse gives 1997-04-14 16:45:04 / 1997-04-14 16:45:05 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): would leave the range
SELECT at + toUInt64(at) * 2 FROM t;
-- differs: ClickHouse gives 1995-07-06 12:11:44 / 1995-07-06 12:11:47 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): would leave the range
SELECT toDateTime64(at, 9) + INTERVAL 300 YEAR FROM t;
-- differs: ClickHouse gives 1739-04-25 22:38:46.290448384 / 1739-04-25 22:38:47.290448384 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): would leave the range of DateTime64(9
SELECT count(), min(toDate32(day) - INTERVAL 60 YEAR) FROM t;
--: count() UInt64 | min(minus(toDate32(day), toIntervalYear(60))) Date32
--> 20 | 1962-01-08
SELECT min(day - INTERVAL 60 YEAR) FROM t SETTINGS date_time_overflow_behavior = 'ignore';
-- differs: ClickHouse gives 1970-01-01
--> 2141-06-14

-- case: Zero stands for no time, and NULL hides whatever lies under it.
CREATE TABLE t (at DateTime('UTC'), maybe Nullable(Date)) ORDER BY at;
SELECT toUInt32(max(at) - INTERVAL 1 HOUR) FROM t;
-- differs: ClickHouse gives 4294963696
--> 0
INSERT INTO t VALUES (1, NULL), (2, '2020-01-03');
SELECT max(maybe + 1 - 2) FROM t;
--: max(minus(plus(maybe, 1), 2)) Nullable(Date)
--> 2020-01-02

-- case: A TTL goes past 2106, or is an error.
CREATE TABLE t (k UInt8, at DateTime) ORDER BY k TTL if(k = 1, at + INTERVAL 99 YEAR, at + INTERVAL 1 DAY);
INSERT INTO t VALUES (1, now()), (2, now());
OPTIMIZE TABLE t FINAL;
ALTER TABLE t MODIFY TTL toStartOfDay(at + INTERVAL 100 YEAR);
-- differs: ClickHouse accepts this
--! UNFINISHED (341): would leave the range
SELECT count() FROM t;
-- differs: ClickHouse gives 0
--> 2

-- case: Text does not become another date.
SELECT toDate('1964-03-01');
-- differs: ClickHouse gives 1970-01-01
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): '1964-03-01' does not fit Date
SELECT toDateTime(materialize('2200-01-01 00:00:00')) FROM numbers(20);
-- differs: ClickHouse gives 2106-02-07 06:28:15 / 2106-02-07 06:28:15 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): does not fit DateTime
SELECT toDate('2024-02-30');
-- differs: ClickHouse gives 2024-03-01
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): does not fit Date
SELECT parseDateTimeBestEffort(materialize('1964-03-01 10:00:00'));
-- differs: ClickHouse gives 1970-01-01 00:00:00
--! CANNOT_PARSE_DATETIME (41): is not a time that DateTime holds
SELECT isNull(toDateOrNull('1964-03-01')), isNull(parseDateTimeBestEffortOrNull('1 Mar 1964'));
-- differs: ClickHouse gives 0 | 0
--> 1 | 1
SELECT toUInt32(toDateTime('1970-01-01 00:00:00', 'Asia/Tokyo')), toDate('0000-00-00');
--: toUInt32(toDateTime(\'1970-01-01 00:00:00\', \'Asia/Tokyo\')) UInt32 | toDate(\'0000-00-00\') Date
--> 0 | 1970-01-01

-- case: Text beyond a type's range lies before or after all of its values, with a key or without.
CREATE TABLE t (day Date, other Date) ORDER BY day SETTINGS index_granularity = 1;
INSERT INTO t VALUES (0, 0), (0, 0), (65535, 65535), (65535, 65535);
SELECT count() FROM t WHERE day = '1964-03-01' OR other = '1964-03-01';
-- differs: ClickHouse gives 2
--> 0
SELECT count() FROM t WHERE day IN ('1964-03-01');
-- differs: ClickHouse gives 2
--! TYPE_MISMATCH (53): Cannot convert
SELECT count() FROM t WHERE day > '1964-03-01' AND '9999-12-31' > day AND other > '1900-01-01';
-- differs: ClickHouse gives 0
--> 4
SELECT count() FROM t WHERE day <= '1964-03-01' OR day >= '9999-12-31';
-- differs: ClickHouse gives 4
--> 0
SELECT count() FROM t WHERE day < '2024-02-30';
-- differs: ClickHouse gives 2
--! CANNOT_PARSE_DATE (38): Cannot parse

-- case: Nor does a value wrap on its way in by SELECT or by a default, unless it is made up.
CREATE TABLE t (n UInt16, born Date, small UInt8 DEFAULT n, shard UInt8 DEFAULT cityHash64(n)) ORDER BY n;
INSERT INTO t (n, born) SELECT * FROM format(CSV, '1,1964-03-01');
-- differs: ClickHouse accepts this
--! CANNOT_CONVERT_TYPE (70): does not fit Date
INSERT INTO t (n, born) SELECT * FROM format(CSV, '70000,2020-03-01');
-- differs: ClickHouse accepts this
--! CANNOT_CONVERT_TYPE (70): 70000 does not fit UInt16
INSERT INTO t (n) VALUES (300);
-- differs: ClickHouse accepts this
--! CANNOT_CONVERT_TYPE (70): 300 does not fit UInt8
INSERT INTO t (n) SELECT number FROM numbers(65537, 1);
SELECT n, small FROM t;
-- differs: ClickHouse gives 300 | 44 / 1 | 1 / 1 | 1 / 4464 | 112
--> 1 | 1

-- case: A new type neither takes a spelt date for seconds, nor drops an element for its new name.
CREATE TABLE t (n Int32, pair Array(Tuple(a UInt8, b UInt8))) ORDER BY tuple();
INSERT INTO t VALUES (20240101, [(1, 2)]);
ALTER TABLE t MODIFY COLUMN n Date;
-- differs: ClickHouse accepts this
--! UNFINISHED (341): 20240101 does not fit Date
ALTER TABLE t MODIFY COLUMN pair Array(Tuple(a UInt8, c UInt8));
-- differs: ClickHouse accepts this
--! CANNOT_CONVERT_TYPE (70): The element b of the column pair would lose its values
ALTER TABLE t MODIFY COLUMN pair Array(Tuple(b UInt8, a UInt8, c UInt8));
SELECT pair FROM t;
-- differs: ClickHouse gives [(0,1,0)]
--> [(2,1,0)]

-- case: The last second of 9999 bounds a DateTime64 west of Greenwich too.
SELECT toDateTime64('2020-01-01 00:00:00', 3, 'America/New_York') <= '9999-12-31 23:59:59';
--: lessOrEquals(toDateTime64(\'2020-01-01 00:00:00\', 3, \'America/New_York\'), \'9999-12-31 23:59:59\') UInt8
--> 1
