-- Queries for which the planner does less than they say.
CREATE TABLE t (a UInt8, b Int32, big UInt64, s String, list Array(UInt8), maybe Nullable(UInt8), day Date)
PARTITION BY big % 3 ORDER BY (a, b, maybe) SETTINGS index_granularity = 16, allow_nullable_key = 1, min_bytes_for_wide_part = 20000;
SYSTEM STOP MERGES t;
INSERT INTO t SELECT number % 7, number * 7919 % 3001 - 1500, cityHash64(number), repeat('é', number % 4), range(number % 3), nullIf(number % 5, 0), number % 90 FROM numbers(3000);
INSERT INTO t SELECT number % 9, number + 2000, number, toString(number), [], NULL, 0 FROM numbers(100);

SELECT SUM(a + 1), sum(a - 300), sum(b + -5), sum(b - 4000000000), sum(big + 18446744073709551615), sum(big - 1), sum(big + -1), sum(maybe + 1), sum(a + 0.5) FROM t;
SELECT a, sum(b + 1), sum(b + 2), sum(b), count() FROM t GROUP BY a ORDER BY a;
SELECT sum(big * 8 + a), sum(3 - b * -7), sum(a * 255 * 255 * 255 * 255), sum(b - big), sum((a - b) * 3 + (big + b) * -2), sum(a * b + b), sum(a * 2 + 0.5), sum(maybe * 2), sum(big * 18446744073709551615) FROM t;
SELECT a, sum(b * 2 + a), sum(5 * (1 - b)), sum(big * 3) FROM t GROUP BY a ORDER BY a;
SELECT sum(a + 1), sum(a * 2 - b) FROM t WHERE a = 100;
SELECT a, sum(b + 1) FROM t GROUP BY a WITH TOTALS ORDER BY a;
SELECT a, a - 1, toString(a), 5, a + maybe, maybe, count() FROM t GROUP BY ALL ORDER BY ALL;
SELECT a, a * 2 AS twice, count() FROM t GROUP BY ROLLUP(a, twice) ORDER BY ALL;

SELECT a, sum(length(s)), countIf(empty(list)), max(length(list)) FROM t WHERE s != '' GROUP BY a ORDER BY a;
SELECT length(s) AS n, min(s), count() FROM t WHERE notEmpty(s) GROUP BY n ORDER BY n;
SELECT count(), sum(length(text)) FROM (SELECT s AS text FROM t WHERE s = '');
SELECT sum(arraySum(s -> length(s), [toString(a)])), sum(length(s)) FROM t;

SELECT a, b FROM t ORDER BY a, b LIMIT 40;
SELECT a, b FROM t ORDER BY a DESC, b DESC LIMIT 5 OFFSET 30;
SELECT a, b FROM t ORDER BY a DESC, b LIMIT 20;
SELECT a, big FROM t WHERE s = 'éé' AND b > 1000 ORDER BY a, big LIMIT 30;
SELECT a, b, maybe FROM t WHERE a IN (1, 3) ORDER BY a DESC, b DESC, maybe DESC LIMIT 300;
SELECT x, b FROM (SELECT 9 - a AS x, b FROM t) ORDER BY x, b LIMIT 10;
SELECT count() FROM (SELECT a FROM t ORDER BY a LIMIT 1 WITH TIES);
SYSTEM START MERGES t;
DELETE FROM t WHERE a = 0 AND b < 1400;
SELECT a, b FROM t ORDER BY a, b LIMIT 10;

CREATE TABLE backward (a UInt16, b UInt16) ORDER BY (a DESC, b) SETTINGS index_granularity = 8, allow_experimental_reverse_key = 1;
INSERT INTO backward SELECT number % 50, number FROM numbers(1000);
SELECT * FROM backward ORDER BY a DESC, b LIMIT 25;
SELECT * FROM backward ORDER BY a, b DESC LIMIT 25;
SELECT * FROM backward ORDER BY a, b LIMIT 25;

SELECT count(DISTINCT b), count() FROM t;
SELECT uniqExact(maybe), count() FROM t WHERE a = 100;
SELECT a % 2 AS odd, count(), uniqExact(maybe) FROM t GROUP BY odd ORDER BY odd;
SELECT maybe, uniqExact(list) FROM t GROUP BY maybe WITH TOTALS ORDER BY maybe;
SELECT a, uniqExact(a), uniqExact(a) + count() FROM t GROUP BY a ORDER BY a;
SELECT uniqExact(toLowCardinality(nullIf(s, ''))) FROM t;

-- Sparse columns are summed and tested by their few values alone.
CREATE TABLE rare (id UInt32, small Int8, price Decimal(12, 2), ratio Float64, day Date, code FixedString(3), maybe Nullable(UInt16), never UInt64) ORDER BY id SETTINGS min_bytes_for_wide_part = 0;
INSERT INTO rare SELECT number, if(number % 50 = 0, -toInt8(number % 7), 0), if(number % 40 = 1, number, 0), if(number % 60 = 2, number / 4, 0),
  if(number % 70 = 3, number % 9000, 0), if(number % 80 = 4, 'abc', ''), if(number % 90 = 5, number % 3, NULL), 0 FROM numbers(20000);
SELECT sum(small), sum(price), avg(ratio), sum(maybe), sum(never), min(small), max(price), uniqExact(code) FROM rare;
SELECT id % 3 AS third, sum(small), avg(price), sum(price * 2), sum(small + 1), sum(-ratio), sumIf(price, price > 100) FROM rare GROUP BY third ORDER BY third;
SELECT countIf(small < 0), countIf(small = 0), countIf(NOT (price <= 100)), countIf(code != 'abc'), countIf(never = 0), sum(toYear(day)), countIf(maybe = 0) FROM rare;
SELECT id, toString(price), 1 / ratio, small * price FROM rare WHERE price > 19900 OR abs(small) = 6 AND id > 19500 ORDER BY id;
SELECT sum(intDiv(10, small)) FROM rare;
SELECT sum(intDiv(10, small)) FROM rare WHERE small != 0;
SELECT sum(r) FROM (SELECT sum(small) OVER (ORDER BY id) AS r FROM rare);

CREATE TABLE money (id UInt32, price Decimal(18, 2), wide Decimal(38, 4), maybe Nullable(Decimal(9, 2)), at DateTime64(3, 'Asia/Kathmandu'), note String) ORDER BY id;
INSERT INTO money SELECT number, (toInt64(number) * 7919 % 3001 - 1500) / 100, price * 1000003, if(number % 5 = 0, NULL, price), 1700000000 + number * 4001.007, ['', '12', 'x', '-3.5'][number % 4 + 1] FROM numbers(30000);
SELECT sum(price / 7), avg(price / 7), sum(2 * (price / 7)), avg(1 - price / 7), sum(price / 7 / 3), sum(price / 7 + 1), sum(maybe / 7), sum(wide / 7), sum(id / toDecimal32(7, 0)), sumIf(price / 7, id > 5) FROM money WHERE price > 0;
SELECT id % 3 AS k, sum(price / 7), toTypeName(sum(price / 7)) FROM money GROUP BY k ORDER BY k;
SELECT sum(price / 7) FROM money WHERE price > 0 SETTINGS optimize_arithmetic_operations_in_aggregate_functions = 0;
SELECT max(wide * wide), min(wide - price), sum(wide * wide * wide), sum(toDecimal256(wide, 10)), sum(toDecimal32(wide / 100000, 1)), max(toFloat64(wide)) FROM money;
SELECT sum(cityHash64(toString(price), toString(wide), toString(toFloat64(price)), toString(id / 7), toString(at), toString(-toInt64(id) * 99999999999999))) FROM money;
SELECT sum(cityHash64(formatDateTime(at, '%d/%b/%Y:%H:%i:%s, %W %%H'), formatDateTime(at, '%j %T', 'America/St_Johns'), formatDateTime(at, '%F %R'))) FROM money;
SELECT sum(cityHash64(monthName(at), dateName('weekday', at, 'UTC'), dateName('hour', at), greatest(note, toString(id)), least(note, '2'))) FROM money;
SELECT sum(cityHash64(toString(toStartOfSecond(t)), toString(toStartOfInterval(t, INTERVAL 70 MILLISECOND)), toString(toStartOfMillisecond(toDateTime64(t, 6))))) FROM (SELECT at AS t FROM money);
SELECT hex([0., -0., nan][id % 3 + 1]) AS bits, count() FROM money GROUP BY bits ORDER BY bits;
SELECT sum(toFloat64OrZero(note)), count(toInt8OrNull(note)), sum(toUInt8OrNull(nullIf(note, 'x'))), sum(sign(price)), sum(sign(maybe)), sum(roundDown(id % 50, [3, 20])), max(lpad(nullIf(note, ''), 6, '*')) FROM money;
SELECT id, price, wide, maybe, at, toFloat64(price), 1 / (id - 20001) FROM money WHERE id BETWEEN 20000 AND 20100 ORDER BY id FORMAT JSONCompactEachRow;
SELECT id, note FROM money LIMIT 3 OFFSET 16383 SETTINGS max_threads = 1;
SELECT id FROM money LIMIT 30 OFFSET 29990 SETTINGS max_threads = 1;
SELECT id FROM money LIMIT 3 OFFSET 30000;
DELETE FROM money WHERE id % 3 = 0;
SELECT id + 1 FROM money LIMIT 3 OFFSET 10000 SETTINGS max_threads = 1;
