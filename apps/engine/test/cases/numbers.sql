-- case: A sum of Decimals does not wrap.
SELECT sum(toDecimal128('0.8', 38)) FROM numbers(4);
-- differs: ClickHouse gives -0.20282366920938463463374607431768211456
--! DECIMAL_OVERFLOW (407): The sum does not fit
SELECT sum(toDecimal128('-0.8', 38)) FROM numbers(4) GROUP BY number < 9;
-- differs: ClickHouse gives 0.20282366920938463463374607431768211456
--! DECIMAL_OVERFLOW (407): The sum does not fit
SELECT arraySum(arrayMap(n -> toDecimal128('0.8', 38), range(4)));
-- differs: ClickHouse gives -0.20282366920938463463374607431768211456
--! DECIMAL_OVERFLOW (407): The sum does not fit
SELECT sum(toDecimal128(if(number % 2, '0.8', '-0.8'), 38)) FROM numbers(5);
--: sum(toDecimal128(if(modulo(number, 2), \'0.8\', \'-0.8\'), 38)) Decimal(38, 38)
--> -0.8

-- case: Nor does the sum behind a mean.
SELECT avg(toInt64(-9000000000000000000)), avg(toUInt64(18000000000000000000)) FROM numbers(5);
-- differs: ClickHouse gives -1621302370516179500 | 3242604741032359000
--> -9000000000000000000 | 18000000000000000000
SELECT avg(toUInt64(18000000000000000000)) FROM numbers(6) GROUP BY number % 2;
-- differs: ClickHouse gives 5702170617526965000 / 5702170617526965000
--> 18000000000000000000
--> 18000000000000000000
SELECT avg(toInt64(-8000000000000000000) + toInt64(number) * 1000000000000000000) OVER (ROWS 1 PRECEDING) FROM numbers(3);
-- differs: ClickHouse gives -8000000000000000000 / 1723372036854775800 / 2723372036854776000
--> -8000000000000000000
--> -7500000000000000000
--> -6500000000000000000
SELECT hex(avgState(toInt64(9000000000000000000))) FROM numbers(2);
-- differs: ClickHouse gives 000008C5A1D8CCF902
--! DECIMAL_OVERFLOW (407): The state of avg holds its sum as Int64

-- case: A float that meets a Decimal is the number that it is written as.
CREATE TABLE t (id UInt8, price Decimal(9, 2) DEFAULT 0.29) ORDER BY price;
INSERT INTO t (id) VALUES (1);
INSERT INTO t SELECT 2, 19.99;
INSERT INTO t SELECT 3 + number, [-1.15, 2.999][number + 1] FROM numbers(2);
SELECT price FROM t ORDER BY id;
-- differs: ClickHouse gives 0.28 / 19.98 / -1.14 / 2.99
--> 0.29
--> 19.99
--> -1.15
--> 2.99
SELECT id FROM t WHERE price IN (0.29, 19.99, 2.991) ORDER BY id;
-- differs: ClickHouse gives no rows
--> 1
--> 2
ALTER TABLE t ADD COLUMN fee Decimal(20, 2);
UPDATE t SET fee = 4.35 WHERE id = 1;
-- differs: ClickHouse fails with NOT_IMPLEMENTED
SELECT max(fee) FROM t;
-- differs: ClickHouse gives 0
--> 4.35

-- case: A parameter has one spelling in a type's name.
CREATE TABLE t (q AggregateFunction(quantile(.90), UInt8)) ORDER BY tuple();
INSERT INTO t SELECT quantileState(0.9)(1);
SELECT toTypeName(q) FROM t;
--: toTypeName(q) String
--> AggregateFunction(quantile(0.9), UInt8)

--= t: 1 row, digest 17782bf6cef98e49

-- case: A moment that a DateTime cannot hold is an error.
SELECT toDateTime(toDateTime64('1950-01-01 00:00:00', 3, 'UTC') + number) FROM numbers(20);
-- differs: ClickHouse gives 2086-02-06 06:28:16 / 2086-02-06 06:28:17 / …
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): year 1950, outside the range of DateTime
SELECT toDateTime(toDate32('2200-01-01'), 'UTC');
-- differs: ClickHouse gives 2063-11-24 17:31:44
--! VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE (321): year 2200, outside the range of DateTime
SELECT toUInt32(toDateTime(toDate(0), 'Asia/Tokyo')), toUInt32(toDateTime(toDateTime64(4294967295.9, 1)));
-- differs: ClickHouse gives 54000 | 4294967295
--> 0 | 4294967295

-- case: Where rows may differ in width, the widest gives the columns.
SELECT sum(c4) FROM format(CSV, '1,1\n2\n\n3,3,3,4') SETTINGS input_format_csv_allow_variable_number_of_columns = 1;
--: sum(c4) Nullable(Int64)
--> 4

-- case: Empty text is NULL in a column that is not text.
CREATE TABLE t (id Nullable(UUID), n Nullable(Int8), s Nullable(String)) ENGINE = Memory;
INSERT INTO t VALUES ('', '', '');
SELECT isNull(id), isNull(n), isNull(s) FROM t;
--: isNull(id) UInt8 | isNull(n) UInt8 | isNull(s) UInt8
--> 1 | 1 | 0
