-- case: Time and Time64 are read from text and numbers.
SELECT s, toTimeOrNull(s) AS time, toTime64OrNull(s, 2) AS fine, toTimeOrZero(s) AS zero FROM (SELECT arrayJoin(['1:02:03', '999:59:59', '1000:00:00', '-00:00:00.5', '01:02', '1:2:3', '01:60:00', '01:02:03.456', '01:02:03.', '55', '555', '-5', '', 'x', '01:02:03 ', '999:99:99']) AS s);
--: s String | time Nullable(Time) | fine Nullable(Time64(2)) | zero Time
--> 1:02:03 | 01:02:03 | 01:02:03.00 | 01:02:03
--> 999:59:59 | 999:59:59 | 999:59:59.00 | 999:59:59
--> 1000:00:00 | \N | \N | 00:00:00
--> -00:00:00.5 | \N | -00:00:00.50 | 00:00:00
--> 01:02 | 00:01:02 | 00:01:02.00 | 00:01:02
--> 1:2:3 | \N | \N | 00:00:00
--> 01:60:00 | 02:00:00 | 02:00:00.00 | 02:00:00
--> 01:02:03.456 | \N | 01:02:03.45 | 00:00:00
--> 01:02:03. | \N | 01:02:03.00 | 00:00:00
--> 55 | 00:00:55 | 00:00:55.00 | 00:00:55
--> 555 | \N | \N | 00:00:00
--> -5 | -00:00:05 | -00:00:05.00 | -00:00:05
--> '' | \N | \N | 00:00:00
--> x | \N | \N | 00:00:00
--> 01:02:03\u{20} | \N | \N | 00:00:00
--> 999:99:99 | 999:59:59 | 999:59:59.00 | 999:59:59
SELECT toTime(x) AS time, toTime64(x, 2) AS fine, toTime(toInt64(x)) AS whole FROM (SELECT arrayJoin([0, -1.5, 1.239, 3600000, -1e10]) AS x);
--: time Time | fine Time64(2) | whole Time
--> 00:00:00 | 00:00:00.00 | 00:00:00
--> -00:00:01 | -00:00:01.50 | -00:00:01
--> 00:00:01 | 00:00:01.23 | 00:00:01
--> 999:59:59 | 999:59:59.00 | 999:59:59
--> -999:59:59 | -999:59:59.00 | -999:59:59
SELECT toTypeName(1::Time(3)) AS a, toTypeName(1::time) AS b, toTypeName(1::Time64) AS c, toTypeName(1::Time(0)) AS d;
--: a String | b String | c String | d String
--> Time64(3) | Time | Time64(3) | Time
SELECT CAST(1, 'Time(''UTC'')');
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT CAST(1, 'Time64(10)');
--! BAD_ARGUMENTS (36)
SELECT toTime('x');
--! CANNOT_PARSE_DATETIME (41)
SELECT toTime('01:02:03.5');
--! CANNOT_PARSE_TEXT (6)

-- case: They convert to and from moments.
SELECT toTime(at) AS time, toTime64(at, 1) AS fine FROM (SELECT toDateTime('2020-01-02 03:04:05', 'Asia/Tokyo') AS at);
--: time Time | fine Time64(1)
--> 03:04:05 | 03:04:05.0
SELECT toTime64(toDateTime64('2020-01-02 03:04:05.678', 3, 'Asia/Tokyo'), 2) AS time, toDateTime(toTime('25:00:01'), 'Asia/Tokyo') AS at;
--: time Time64(2) | at DateTime(\'Asia/Tokyo\')
--> 03:04:05.67 | 1970-01-02 10:00:01
SELECT sum(cityHash64(toString(toTime(at)), toString(toTime64(at, 2)), toString(toTime(toDateTime64(at, 3))), toUInt32(toDateTime(toTime(at))), toString(toTime64(addMilliseconds(toDateTime64(at, 3), toUInt32(at) % 1000), 2)))) AS digest FROM (SELECT toDateTime(1585000000 + number * 977, 'Europe/Berlin') AS at FROM numbers(3000));
--: digest UInt64
--> 17004422375803239299
SELECT toDate('2020-03-29') + toTime('10:00:00') AS a, toTime64('-1:00:00.5', 1) + toDate32('1960-01-01') AS b SETTINGS session_timezone = 'Europe/Berlin';
--: a DateTime | b DateTime64(1)
--> 2020-03-29 11:00:00 | 1959-12-31 22:59:59.5
SELECT toTime(toDateTime(100000, 'UTC')) AS legacy SETTINGS use_legacy_to_time = 1;
--: legacy DateTime(\'UTC\')
--> 1970-01-02 03:46:40
SELECT toDateTime(toTime(-1));
-- differs: ClickHouse wraps to 2106.
--! CANNOT_CONVERT_TYPE (70)
CREATE TABLE t (at DateTime) ORDER BY toTime(at);
-- differs: the key's meaning would depend on a setting.
--! NOT_IMPLEMENTED (48): toTimeWithFixedDate

-- case: They have little arithmetic.
CREATE TABLE t (time Time, fine Time64(2)) ORDER BY time;
INSERT INTO t VALUES ('01:02:03', '-01:02:03.45'), (90000, 5.5);
SELECT time + 1 AS a, 1.5 + time AS b, fine - 1 AS c, time - time AS d, time - fine AS e, time + INTERVAL 1 HOUR AS f, fine + INTERVAL 1 MILLISECOND AS g, subtractDays(fine, 1) AS h FROM t;
--: a Time | b Time | c Time64(2) | d Int32 | e Decimal(18, 2) | f Time | g Time64(3) | h Time64(2)
--> 01:02:04 | 01:02:04 | -01:02:04.45 | 0 | 7446.45 | 02:02:03 | -01:02:03.449 | -25:02:03.45
--> 25:00:01 | 25:00:01 | 00:00:04.50 | 0 | 89994.5 | 26:00:00 | 00:00:05.501 | -23:59:54.50
SELECT time = 3723 AS a, time = '1:02:03' AS b, time < fine AS c, fine > 5.4 AS d, time = toDateTime(3723) AS e, [time, fine] AS f, midpoint(fine, fine) AS g, cityHash64(time, fine) AS h FROM t;
--: a UInt8 | b UInt8 | c UInt8 | d UInt8 | e UInt8 | f Array(Time64(2)) | g Time64(2) | h UInt64
--> 1 | 1 | 0 | 0 | 1 | ['01:02:03.00','-01:02:03.45'] | -01:02:03.45 | 5727212224773876194
--> 0 | 0 | 0 | 1 | 0 | ['25:00:00.00','00:00:05.50'] | 00:00:05.50 | 11761582143550014004
SELECT min(time), max(fine), avg(time), uniq(fine), hex(uniqState(time = 3723 ? time : toTime(3723))) AS state FROM t;
--: min(time) Time | max(fine) Time64(2) | avg(time) Time | uniq(fine) UInt64 | state String
--> 01:02:03 | 00:00:05.50 | 13:01:02 | 2 | 000196EE8C3A
SELECT count() OVER (ORDER BY time RANGE 86277 PRECEDING) AS near FROM t ORDER BY time;
--: near UInt64
--> 1
--> 2
SELECT sum(time) FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT time * 2 FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT 1 - time FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT toHour(time) FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT time + INTERVAL 1 DAY FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT fromUnixTimestamp(time) FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT time + INTERVAL 999 HOUR FROM t;
-- differs: ClickHouse shows 999:59:59 for a greater value.
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321)
INSERT INTO t VALUES (4000000, 0);
-- differs: ClickHouse stores another time.
--! CANNOT_CONVERT_TYPE (70)

-- case: They are keys, and lie within other types.
CREATE TABLE t (id UInt32, time Time CODEC(T64, LZ4), fine Time64(4) CODEC(T64, ZSTD), rare Time, maybe Nullable(Time64(1)), any Dynamic, pairs Map(Time, Time64(1)),
  INDEX by_fine fine TYPE minmax GRANULARITY 1) PARTITION BY toTime(id % 2) ORDER BY time SETTINGS index_granularity = 8, min_bytes_for_wide_part = 0;
INSERT INTO t SELECT number, number * 977 - 50000, number * 1.25 - 50, if(number = 5, 7, 0), nullIf(number % 3, 0), if(number % 2, toTime(number)::Dynamic, [toTime64(number, 5)]::Dynamic), map(toTime(number), toTime64(1, 1)) FROM numbers(100);
SELECT * FROM t WHERE time BETWEEN '-0:30:00' AND 2000.5 ORDER BY id SETTINGS force_primary_key = 1;
--: id UInt32 | time Time | fine Time64(4) | rare Time | maybe Nullable(Time64(1)) | any Dynamic | pairs Map(Time, Time64(1))
--> 50 | -00:19:10 | 00:00:12.5000 | 00:00:00 | 00:00:02.0 | ['00:00:50.00000'] | {'00:00:50':'00:00:01.0'}
--> 51 | -00:02:53 | 00:00:13.7500 | 00:00:00 | \N | 00:00:51 | {'00:00:51':'00:00:01.0'}
--> 52 | 00:13:24 | 00:00:15.0000 | 00:00:00 | 00:00:01.0 | ['00:00:52.00000'] | {'00:00:52':'00:00:01.0'}
--> 53 | 00:29:41 | 00:00:16.2500 | 00:00:00 | 00:00:02.0 | 00:00:53 | {'00:00:53':'00:00:01.0'}
SELECT count() FROM t WHERE fine > toTime('0:01:00') SETTINGS force_data_skipping_indices = 'by_fine';
--: count() UInt64
--> 11
SELECT count() FROM t WHERE time > toDateTime(30000) AND time IN ('12:42:09', '12:25:52', '1:00:00');
--: count() UInt64
--> 0
SELECT DISTINCT _partition_id, partitionID(toTime64(5, 1)) AS hashed FROM t ORDER BY 1;
--: _partition_id LowCardinality(String) | hashed String
--> 0 | 1d6277cf57b3eea2c2fe16a47dcf2c6d
--> 1 | 1d6277cf57b3eea2c2fe16a47dcf2c6d
CREATE TABLE other (time Time, INDEX i time TYPE bloom_filter) ORDER BY ();
--! ILLEGAL_COLUMN (44)




--= t: 100 rows, digest 496fd989393e1dde

-- case: They are read from formats.
SELECT * FROM format(CSV, 'a Time, b Time64(2)', '1:02:03,"-1:02:03.456"\n5,5.5');
--: a Time | b Time64(2)
--> 01:02:03 | -01:02:03.45
--> 00:00:05 | 00:00:05.50
SELECT * FROM format(JSONEachRow, 'a Time, b Time64(2), c Array(Time)', '{"a":"1:00:00","b":"0:00:01.5","c":["2:00:00"]} {"a":3723,"b":150}');
--: a Time | b Time64(2) | c Array(Time)
--> 01:00:00 | 00:00:01.50 | ['02:00:00']
--> 01:02:03 | 00:00:01.50 | []
SELECT JSONExtract('{"a":"1:00:00"}', 'a', 'Time') AS a, toJSONString([toTime64(1, 1)]) AS b, '{"a":"1:00:00.5"}'::JSON(a Time64(1)) AS c;
--: a Time | b String | c JSON(a Time64(1))
--> 01:00:00 | ["00:00:01.0"] | {"a":"01:00:00.5"}
