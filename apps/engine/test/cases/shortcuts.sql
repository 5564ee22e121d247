-- Queries for which the planner does less than they say.
CREATE TABLE t (a UInt8, b Int32, big UInt64, s String, list Array(UInt8), maybe Nullable(UInt8), day Date)
PARTITION BY big % 3 ORDER BY (a, b, maybe) SETTINGS index_granularity = 16, allow_nullable_key = 1, min_bytes_for_wide_part = 20000;
SYSTEM STOP MERGES t;
INSERT INTO t SELECT number % 7, number * 7919 % 3001 - 1500, cityHash64(number), repeat('é', number % 4), range(number % 3), nullIf(number % 5, 0), number % 90 FROM numbers(3000);
INSERT INTO t SELECT number % 9, number + 2000, number, toString(number), [], NULL, 0 FROM numbers(100);

SELECT SUM(a + 1), sum(a - 300), sum(b + -5), sum(b - 4000000000), sum(big + 18446744073709551615), sum(big - 1), sum(big + -1), sum(maybe + 1), sum(a + 0.5) FROM t;
--: SUM(plus(a, 1)) UInt64 | sum(minus(a, 300)) Int64 | sum(plus(b, -5)) Int64 | sum(minus(b, 4000000000)) Int64 | sum(plus(big, 18446744073709551615)) UInt64 | sum(minus(big, 1)) Int64 | sum(plus(big, -1)) Int64 | sum(plus(maybe, 1)) Nullable(UInt64) | sum(plus(a, 0.5)) Float64
--> 12490 | -920610 | 189866 | -12399999794634 | 15463903725358425434 | -2982840348351126182 | -2982840348351126182 | 8400 | 10940
SELECT a, sum(b + 1), sum(b + 2), sum(b), count() FROM t GROUP BY a ORDER BY a;
--: a UInt8 | sum(plus(b, 1)) Int64 | sum(plus(b, 2)) Int64 | sum(b) Int64 | count() UInt64
--> 0 | 24952 | 25393 | 24511 | 441
--> 1 | 22982 | 23422 | 22542 | 440
--> 2 | 23112 | 23552 | 22672 | 440
--> 3 | 23242 | 23682 | 22802 | 440
--> 4 | 23787 | 24226 | 23348 | 439
--> 5 | 22000 | 22439 | 21561 | 439
--> 6 | 23214 | 23653 | 22775 | 439
--> 7 | 22583 | 22594 | 22572 | 11
--> 8 | 22594 | 22605 | 22583 | 11
SELECT sum(big * 8 + a), sum(3 - b * -7), sum(a * 255 * 255 * 255 * 255), sum(b - big), sum((a - b) * 3 + (big + b) * -2), sum(a * b + b), sum(a * 2 + 0.5), sum(maybe * 2), sum(big * 18446744073709551615) FROM t;
--: sum(plus(multiply(big, 8), a)) UInt64 | sum(minus(3, multiply(b, -7))) Int64 | sum(multiply(multiply(multiply(multiply(a, 255), 255), 255), 255)) UInt64 | sum(minus(b, big)) Int64 | sum(plus(multiply(minus(a, b), 3), multiply(plus(big, b), -2))) Int64 | sum(plus(multiply(a, b), b)) Int64 | sum(plus(multiply(a, 2), 0.5)) Float64 | sum(multiply(maybe, 2)) Nullable(UInt64) | sum(multiply(big, 18446744073709551615)) UInt64
--> 13030765360610127966 | 1446862 | 39703273368750 | 2982840348351328448 | 5965680696701247504 | 1018173 | 20330 | 12000 | 2982840348351123082
SELECT a, sum(b * 2 + a), sum(5 * (1 - b)), sum(big * 3) FROM t GROUP BY a ORDER BY a;
--: a UInt8 | sum(plus(multiply(b, 2), a)) Int64 | sum(multiply(5, minus(1, b))) Int64 | sum(multiply(big, 3)) UInt64
--> 0 | 49022 | -120350 | 12408452529058777099
--> 1 | 45524 | -110510 | 7730797960692368410
--> 2 | 46224 | -111160 | 6771972200826239724
--> 3 | 46924 | -111810 | 1831789236913983287
--> 4 | 48452 | -114545 | 14394782286772314983
--> 5 | 45317 | -105610 | 15252017134673833950
--> 6 | 48184 | -111680 | 6448643900847316300
--> 7 | 45221 | -112805 | 1716
--> 8 | 45254 | -112860 | 1749
SELECT sum(a + 1), sum(a * 2 - b) FROM t WHERE a = 100;
--: sum(plus(a, 1)) UInt64 | sum(minus(multiply(a, 2), b)) Int64
--> 0 | 0
SELECT a, sum(b + 1) FROM t GROUP BY a WITH TOTALS ORDER BY a;
--: a UInt8 | sum(plus(b, 1)) Int64
--> 0 | 24952
--> 1 | 22982
--> 2 | 23112
--> 3 | 23242
--> 4 | 23787
--> 5 | 22000
--> 6 | 23214
--> 7 | 22583
--> 8 | 22594
--> ''
--> 0 | 208466
SELECT a, a - 1, toString(a), 5, a + maybe, maybe, count() FROM t GROUP BY ALL ORDER BY ALL;
--: a UInt8 | minus(a, 1) Int16 | toString(a) String | 5 UInt8 | plus(a, maybe) Nullable(UInt16) | maybe Nullable(UInt8) | count() UInt64
--> 0 | -1 | 0 | 5 | 1 | 1 | 86
--> 0 | -1 | 0 | 5 | 2 | 2 | 86
--> 0 | -1 | 0 | 5 | 3 | 3 | 85
--> 0 | -1 | 0 | 5 | 4 | 4 | 86
--> 0 | -1 | 0 | 5 | \N | \N | 98
--~ 37 rows, digest d11a207d0bfb3740
SELECT a, a * 2 AS twice, count() FROM t GROUP BY ROLLUP(a, twice) ORDER BY ALL;
--: a UInt8 | twice UInt16 | count() UInt64
--> 0 | 0 | 441
--> 0 | 0 | 441
--> 0 | 0 | 3100
--> 1 | 0 | 440
--> 1 | 2 | 440
--> 2 | 0 | 440
--> 2 | 4 | 440
--> 3 | 0 | 440
--> 3 | 6 | 440
--> 4 | 0 | 439
--> 4 | 8 | 439
--> 5 | 0 | 439
--> 5 | 10 | 439
--> 6 | 0 | 439
--> 6 | 12 | 439
--> 7 | 0 | 11
--> 7 | 14 | 11
--> 8 | 0 | 11
--> 8 | 16 | 11

SELECT a, sum(length(s)), countIf(empty(list)), max(length(list)) FROM t WHERE s != '' GROUP BY a ORDER BY a;
--: a UInt8 | sum(length(s)) UInt64 | countIf(empty(list)) UInt64 | max(length(list)) UInt64
--> 0 | 1306 | 119 | 2
--> 1 | 1307 | 118 | 2
--> 2 | 1309 | 119 | 2
--> 3 | 1311 | 118 | 2
--> 4 | 1305 | 118 | 2
--> 5 | 1305 | 118 | 2
--> 6 | 1305 | 118 | 2
--> 7 | 21 | 11 | 0
--> 8 | 21 | 11 | 0
SELECT length(s) AS n, min(s), count() FROM t WHERE notEmpty(s) GROUP BY n ORDER BY n;
--: n UInt64 | min(s) String | count() UInt64
--> 1 | 0 | 10
--> 2 | 10 | 840
--> 4 | éé | 750
--> 6 | ééé | 750
SELECT count(), sum(length(text)) FROM (SELECT s AS text FROM t WHERE s = '');
--: count() UInt64 | sum(length(text)) UInt64
--> 750 | 0
SELECT sum(arraySum(s -> length(s), [toString(a)])), sum(length(s)) FROM t;
--: sum(arraySum(lambda(tuple(s), length(s)), [toString(a)])) UInt64 | sum(length(s)) UInt64
--> 3100 | 9190

SELECT a, b FROM t ORDER BY a, b LIMIT 40;
--: a UInt8 | b Int32
--> 0 | -1500
--> 0 | -1496
--> 0 | -1492
--> 0 | -1483
--> 0 | -1479
--~ 40 rows, digest ce4d8e83b837e082
SELECT a, b FROM t ORDER BY a DESC, b DESC LIMIT 5 OFFSET 30;
--: a UInt8 | b Int32
--> 6 | 2024
--> 6 | 2015
--> 6 | 2006
--> 6 | 1499
--> 6 | 1486
SELECT a, b FROM t ORDER BY a DESC, b LIMIT 20;
--: a UInt8 | b Int32
--> 8 | 2008
--> 8 | 2017
--> 8 | 2026
--> 8 | 2035
--> 8 | 2044
--> 8 | 2053
--> 8 | 2062
--> 8 | 2071
--> 8 | 2080
--> 8 | 2089
--> 8 | 2098
--> 7 | 2007
--> 7 | 2016
--> 7 | 2025
--> 7 | 2034
--> 7 | 2043
--> 7 | 2052
--> 7 | 2061
--> 7 | 2070
--> 7 | 2079
SELECT a, big FROM t WHERE s = 'éé' AND b > 1000 ORDER BY a, big LIMIT 30;
--: a UInt8 | big UInt64
--> 0 | 1971486515237774302
--> 0 | 3312987885102520931
--> 0 | 4556704832178075377
--> 0 | 5119993995678697783
--> 0 | 5202375581973686741
--~ 30 rows, digest 55aa6254df9e6a13
SELECT a, b, maybe FROM t WHERE a IN (1, 3) ORDER BY a DESC, b DESC, maybe DESC LIMIT 300;
--: a UInt8 | b Int32 | maybe Nullable(UInt8)
--> 3 | 2093 | \N
--> 3 | 2084 | \N
--> 3 | 2075 | \N
--> 3 | 2066 | \N
--> 3 | 2057 | \N
--~ 300 rows, digest cc847ab69b0fa555
SELECT x, b FROM (SELECT 9 - a AS x, b FROM t) ORDER BY x, b LIMIT 10;
--: x Int16 | b Int32
--> 1 | 2008
--> 1 | 2017
--> 1 | 2026
--> 1 | 2035
--> 1 | 2044
--> 1 | 2053
--> 1 | 2062
--> 1 | 2071
--> 1 | 2080
--> 1 | 2089
SELECT count() FROM (SELECT a FROM t ORDER BY a LIMIT 1 WITH TIES);
--: count() UInt64
--> 441
SYSTEM START MERGES t;
DELETE FROM t WHERE a = 0 AND b < 1400;
SELECT a, b FROM t ORDER BY a, b LIMIT 10;
--: a UInt8 | b Int32
--> 0 | 1411
--> 0 | 1415
--> 0 | 1424
--> 0 | 1428
--> 0 | 1432
--> 0 | 1441
--> 0 | 1445
--> 0 | 1458
--> 0 | 1462
--> 0 | 1471

CREATE TABLE backward (a UInt16, b UInt16) ORDER BY (a DESC, b) SETTINGS index_granularity = 8, allow_experimental_reverse_key = 1;
INSERT INTO backward SELECT number % 50, number FROM numbers(1000);
SELECT * FROM backward ORDER BY a DESC, b LIMIT 25;
--: a UInt16 | b UInt16
--> 49 | 49
--> 49 | 99
--> 49 | 149
--> 49 | 199
--> 49 | 249
--~ 25 rows, digest a58b17267650fd01
SELECT * FROM backward ORDER BY a, b DESC LIMIT 25;
--: a UInt16 | b UInt16
--> 0 | 950
--> 0 | 900
--> 0 | 850
--> 0 | 800
--> 0 | 750
--~ 25 rows, digest 026832615bcd3452
SELECT * FROM backward ORDER BY a, b LIMIT 25;
--: a UInt16 | b UInt16
--> 0 | 0
--> 0 | 50
--> 0 | 100
--> 0 | 150
--> 0 | 200
--~ 25 rows, digest ba6c4cc97c2bd0f2

SELECT count(DISTINCT b), count() FROM t;
--: countDistinct(b) UInt64 | count() UInt64
--> 2684 | 2684
SELECT uniqExact(maybe), count() FROM t WHERE a = 100;
--: uniqExact(maybe) UInt64 | count() UInt64
--> 0 | 0
SELECT a % 2 AS odd, count(), uniqExact(maybe) FROM t GROUP BY odd ORDER BY odd;
--: odd UInt8 | count() UInt64 | uniqExact(maybe) UInt64
--> 0 | 1354 | 4
--> 1 | 1330 | 4
SELECT maybe, uniqExact(list) FROM t GROUP BY maybe WITH TOTALS ORDER BY maybe;
--: maybe Nullable(UInt8) | uniqExact(list) UInt64
--> 1 | 3
--> 2 | 3
--> 3 | 3
--> 4 | 3
--> \N | 3
--> ''
--> \N | 3
SELECT a, uniqExact(a), uniqExact(a) + count() FROM t GROUP BY a ORDER BY a;
--: a UInt8 | uniqExact(a) UInt64 | plus(uniqExact(a), count()) UInt64
--> 0 | 1 | 26
--> 1 | 1 | 441
--> 2 | 1 | 441
--> 3 | 1 | 441
--> 4 | 1 | 440
--> 5 | 1 | 440
--> 6 | 1 | 440
--> 7 | 1 | 12
--> 8 | 1 | 12
SELECT uniqExact(toLowCardinality(nullIf(s, ''))) FROM t;
--: uniqExact(toLowCardinality(nullIf(s, \'\'))) UInt64
--> 103

-- Sparse columns are summed and tested by their few values alone.
CREATE TABLE rare (id UInt32, small Int8, price Decimal(12, 2), ratio Float64, day Date, code FixedString(3), maybe Nullable(UInt16), never UInt64) ORDER BY id SETTINGS min_bytes_for_wide_part = 0;
INSERT INTO rare SELECT number, if(number % 50 = 0, -toInt8(number % 7), 0), if(number % 40 = 1, number, 0), if(number % 60 = 2, number / 4, 0),
  if(number % 70 = 3, number % 9000, 0), if(number % 80 = 4, 'abc', ''), if(number % 90 = 5, number % 3, NULL), 0 FROM numbers(20000);
SELECT sum(small), sum(price), avg(ratio), sum(maybe), sum(never), min(small), max(price), uniqExact(code) FROM rare;
--: sum(small) Int64 | sum(price) Decimal(38, 2) | avg(ratio) Float64 | sum(maybe) Nullable(UInt64) | sum(never) UInt64 | min(small) Int8 | max(price) Decimal(12, 2) | uniqExact(code) UInt64
--> -1197 | 4990500 | 41.7166 | 446 | 0 | -6 | 19961 | 2
SELECT id % 3 AS third, sum(small), avg(price), sum(price * 2), sum(small + 1), sum(-ratio), sumIf(price, price > 100) FROM rare GROUP BY third ORDER BY third;
--: third UInt8 | sum(small) Int64 | avg(price) Float64 | sum(multiply(price, 2)) Decimal(38, 2) | sum(plus(small, 1)) Int64 | sum(negate(ratio)) Float64 | sumIf(price, greater(price, 100)) Decimal(38, 2)
--> 0 | -399 | 248.5144742762862 | 3313692 | 6268 | 0 | 1656765
--> 1 | -399 | 249.51057447127644 | 3326974 | 6268 | 0 | 1663486
--> 2 | -399 | 250.55010501050106 | 3340334 | 6267 | -834332 | 1670126
SELECT countIf(small < 0), countIf(small = 0), countIf(NOT (price <= 100)), countIf(code != 'abc'), countIf(never = 0), sum(toYear(day)), countIf(maybe = 0) FROM rare;
--: countIf(less(small, 0)) UInt64 | countIf(equals(small, 0)) UInt64 | countIf(not(lessOrEquals(price, 100))) UInt64 | countIf(notEquals(code, \'abc\')) UInt64 | countIf(equals(never, 0)) UInt64 | sum(toYear(day)) UInt64 | countIf(equals(maybe, 0)) UInt64
--> 342 | 19658 | 497 | 19750 | 20000 | 39403114 | 0
SELECT id, toString(price), 1 / ratio, small * price FROM rare WHERE price > 19900 OR abs(small) = 6 AND id > 19500 ORDER BY id;
--: id UInt32 | toString(price) String | divide(1, ratio) Float64 | multiply(small, price) Decimal(12, 2)
--> 19550 | 0 | inf | 0
--> 19900 | 0 | inf | 0
--> 19921 | 19921 | inf | 0
--> 19961 | 19961 | inf | 0
SELECT sum(intDiv(10, small)) FROM rare;
--! ILLEGAL_DIVISION (153)
SELECT sum(intDiv(10, small)) FROM rare WHERE small != 0;
--: sum(intDiv(10, small)) Int64
--> -1311
SELECT sum(r) FROM (SELECT sum(small) OVER (ORDER BY id) AS r FROM rare);
--: sum(r) Int64
--> -11950050

CREATE TABLE money (id UInt32, price Decimal(18, 2), wide Decimal(38, 4), maybe Nullable(Decimal(9, 2)), at DateTime64(3, 'Asia/Kathmandu'), note String) ORDER BY id;
INSERT INTO money SELECT number, (toInt64(number) * 7919 % 3001 - 1500) / 100, price * 1000003, if(number % 5 = 0, NULL, price), 1700000000 + number * 4001.007, ['', '12', 'x', '-3.5'][number % 4 + 1] FROM numbers(30000);
--! UNKNOWN_IDENTIFIER (47)
SELECT sum(price / 7), avg(price / 7), sum(2 * (price / 7)), avg(1 - price / 7), sum(price / 7 / 3), sum(price / 7 + 1), sum(maybe / 7), sum(wide / 7), sum(id / toDecimal32(7, 0)), sumIf(price / 7, id > 5) FROM money WHERE price > 0;
--: sum(divide(price, 7)) Decimal(38, 2) | avg(divide(price, 7)) Float64 | sum(multiply(2, divide(price, 7))) Decimal(38, 2) | avg(minus(1, divide(price, 7))) Float64 | sum(divide(divide(price, 7), 3)) Decimal(38, 2) | sum(plus(divide(price, 7), 1)) Decimal(38, 2) | sum(divide(maybe, 7)) Nullable(Decimal(38, 2)) | sum(divide(wide, 7)) Decimal(38, 4) | sum(divide(id, toDecimal32(7, 0))) Decimal(38, 0) | sumIf(divide(price, 7), greater(id, 5)) Decimal(38, 2)
--> 0 | nan | 0 | nan | 0 | 0 | \N | 0 | 0 | 0
SELECT id % 3 AS k, sum(price / 7), toTypeName(sum(price / 7)) FROM money GROUP BY k ORDER BY k;
--: k UInt8 | sum(divide(price, 7)) Decimal(38, 2) | toTypeName(sum(divide(price, 7))) String
SELECT sum(price / 7) FROM money WHERE price > 0 SETTINGS optimize_arithmetic_operations_in_aggregate_functions = 0;
--: sum(divide(price, 7)) Decimal(38, 2)
--> 0
SELECT max(wide * wide), min(wide - price), sum(wide * wide * wide), sum(toDecimal256(wide, 10)), sum(toDecimal32(wide / 100000, 1)), max(toFloat64(wide)) FROM money;
--: max(multiply(wide, wide)) Decimal(38, 8) | min(minus(wide, price)) Decimal(38, 4) | sum(multiply(multiply(wide, wide), wide)) Decimal(38, 12) | sum(toDecimal256(wide, 10)) Decimal(76, 10) | sum(toDecimal32(divide(wide, 100000), 1)) Decimal(38, 1) | max(toFloat64(wide)) Float64
--> 0 | 0 | 0 | 0 | 0 | 0
SELECT sum(cityHash64(toString(price), toString(wide), toString(toFloat64(price)), toString(id / 7), toString(at), toString(-toInt64(id) * 99999999999999))) FROM money;
--: sum(cityHash64(toString(price), toString(wide), toString(toFloat64(price)), toString(divide(id, 7)), toString(at), toString(multiply(negate(toInt64(id)), 99999999999999)))) UInt64
--> 0
SELECT sum(cityHash64(formatDateTime(at, '%d/%b/%Y:%H:%i:%s, %W %%H'), formatDateTime(at, '%j %T', 'America/St_Johns'), formatDateTime(at, '%F %R'))) FROM money;
--: sum(cityHash64(formatDateTime(at, \'%d/%b/%Y:%H:%i:%s, %W %%H\'), formatDateTime(at, \'%j %T\', \'America/St_Johns\'), formatDateTime(at, \'%F %R\'))) UInt64
--> 0
SELECT sum(cityHash64(monthName(at), dateName('weekday', at, 'UTC'), dateName('hour', at), greatest(note, toString(id)), least(note, '2'))) FROM money;
--: sum(cityHash64(monthName(at), dateName(\'weekday\', at, \'UTC\'), dateName(\'hour\', at), greatest(note, toString(id)), least(note, \'2\'))) UInt64
--> 0
SELECT sum(cityHash64(toString(toStartOfSecond(t)), toString(toStartOfInterval(t, INTERVAL 70 MILLISECOND)), toString(toStartOfMillisecond(toDateTime64(t, 6))))) FROM (SELECT at AS t FROM money);
--: sum(cityHash64(toString(toStartOfSecond(t)), toString(toStartOfInterval(t, toIntervalMillisecond(70))), toString(toStartOfMillisecond(toDateTime64(t, 6))))) UInt64
--> 0
SELECT hex([0., -0., nan][id % 3 + 1]) AS bits, count() FROM money GROUP BY bits ORDER BY bits;
--: bits String | count() UInt64
SELECT sum(toFloat64OrZero(note)), count(toInt8OrNull(note)), sum(toUInt8OrNull(nullIf(note, 'x'))), sum(sign(price)), sum(sign(maybe)), sum(roundDown(id % 50, [3, 20])), max(lpad(nullIf(note, ''), 6, '*')) FROM money;
--: sum(toFloat64OrZero(note)) Float64 | count(toInt8OrNull(note)) UInt64 | sum(toUInt8OrNull(nullIf(note, \'x\'))) Nullable(UInt64) | sum(sign(price)) Int64 | sum(sign(maybe)) Nullable(Int64) | sum(roundDown(modulo(id, 50), [3, 20])) UInt64 | max(lpad(nullIf(note, \'\'), 6, \'*\')) Nullable(String)
--> 0 | 0 | \N | 0 | \N | 0 | \N
SELECT id, price, wide, maybe, at, toFloat64(price), 1 / (id - 20001) FROM money WHERE id BETWEEN 20000 AND 20100 ORDER BY id FORMAT JSONCompactEachRow;
SELECT id, note FROM money LIMIT 3 OFFSET 16383 SETTINGS max_threads = 1;
--: id UInt32 | note String
SELECT id FROM money LIMIT 30 OFFSET 29990 SETTINGS max_threads = 1;
--: id UInt32
SELECT id FROM money LIMIT 3 OFFSET 30000;
--: id UInt32
DELETE FROM money WHERE id % 3 = 0;
SELECT id + 1 FROM money LIMIT 3 OFFSET 10000 SETTINGS max_threads = 1;
--: plus(id, 1) UInt64

--= backward: 1000 rows, digest 9a9da20a335534f5
--= money: 0 rows, digest 80dd2b22bc1166bb
--= rare: 20000 rows, digest 479c97dbe0346d75
--= t: 2684 rows, digest 5e60f35a29d99ea5
