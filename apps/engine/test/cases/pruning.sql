-- Filters that reach an index only once they are rewritten. Each query fails if it reads too many rows.
CREATE TABLE days (day Date, n UInt8) ORDER BY day SETTINGS index_granularity = 2;
INSERT INTO days SELECT toDate('2024-03-01') + number, number FROM numbers(20);
CREATE TABLE times (at DateTime, n UInt8) ORDER BY at SETTINGS index_granularity = 2;
INSERT INTO times SELECT 1000 + number, number FROM numbers(20);
CREATE TABLE maybe (k Nullable(UInt8), n UInt8, tags Array(String), INDEX by_tag tags TYPE bloom_filter) ORDER BY k SETTINGS index_granularity = 2, allow_nullable_key = 1;
INSERT INTO maybe SELECT nullIf(number, 7), number, [toString(number)] FROM numbers(20);
CREATE TABLE points (p Tuple(x UInt8, y UInt8), n UInt8) ORDER BY (p.x, n) SETTINGS index_granularity = 2;
INSERT INTO points SELECT (number, 0), number FROM numbers(20);
INSERT INTO points VALUES ((3, 1), 99);
OPTIMIZE TABLE points FINAL;
SET max_rows_to_read = 8;
SELECT sum(n) FROM days WHERE day >= toDateTime('2024-03-17 12:00:00');
--: sum(n) UInt64
--> 54
SELECT sum(n) FROM days WHERE day < toDateTime('2024-03-03 12:00:00');
--: sum(n) UInt64
--> 3
SELECT sum(n) FROM times WHERE at <= toDateTime64(1002.5, 1);
--: sum(n) UInt64
--> 3
SELECT sum(n) FROM times WHERE toDateTime64(at, 3) > toDateTime64(1017, 3);
--: sum(n) UInt64
--> 37
SELECT sum(n) FROM times WHERE _part_offset IN (3, 18);
--: sum(n) UInt64
--> 21
SELECT sum(n) FROM maybe WHERE k <=> 3;
--: sum(n) UInt64
--> 3
SELECT sum(n) FROM maybe WHERE k <=> NULL;
--: sum(n) UInt64
--> 7
SELECT sum(n) FROM maybe WHERE ifNull(k, 0) = 0;
--: sum(n) UInt64
--> 7
SELECT sum(n) FROM maybe WHERE (k > 2) = 0;
--: sum(n) UInt64
--> 3
SELECT sum(n) FROM maybe WHERE indexOf(tags, '12') > 0;
--: sum(n) UInt64
--> 12
SELECT sum(n) FROM maybe WHERE arrayExists(tag -> tag = '12', tags);
--: sum(n) UInt64
--> 12
SELECT sum(n) FROM points WHERE p.x = 3;
--: sum(n) UInt64
--> 102
SELECT sum(n) FROM points WHERE has([(3, 99)], (p.x, n));
--: sum(n) UInt64
--> 99
SET max_rows_to_read = 0;
SELECT sum(n) FROM maybe WHERE NOT (k <=> 3);
--: sum(n) UInt64
--> 187
SELECT sum(n) FROM maybe WHERE NOT (ifNull(k, 3) = 3);
--: sum(n) UInt64
--> 180
SELECT sum(n) FROM maybe WHERE NOT (indexOf(tags, '12') = 2);
--: sum(n) UInt64
--> 190
SELECT sum(n) FROM days WHERE NOT (day > toDateTime('2024-03-17 12:00:00'));
--: sum(n) UInt64
--> 136
SELECT count() FROM days SETTINGS max_rows_to_read = 2;
--: count() UInt64
--> 20

--= days: 20 rows, digest c671dd35b696d055
--= maybe: 20 rows, digest 0c5293f54e4e55e7
--= points: 21 rows, digest cb3932eee0e4642e
--= times: 20 rows, digest 65af2cc4217eaf5d
