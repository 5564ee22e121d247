-- case: UPDATE sets a Variant or a Dynamic to NULL
CREATE TABLE t (k UInt8, d Dynamic, v Variant(Int64, String)) ORDER BY k;
INSERT INTO t VALUES (1, 'a', 'b'), (2, 'c', 'd');
ALTER TABLE t UPDATE d = NULL, v = nullIf('a', 'a') WHERE k = 1 SETTINGS mutations_sync = 2;
SELECT * FROM t ORDER BY k;
--: k UInt8 | d Dynamic | v Variant(Int64, String)
--> 1 | \N | \N
--> 2 | c | d


--= t: 2 rows, digest 8fa68b41d459240b

-- case: constants that read the same keep their own types
SELECT arrayMap(x -> dynamicType(x), [5::Float64::Dynamic, 5::Int256::Dynamic, 5::Int8::Dynamic]) AS types;
--: types Array(String)
--> ['Float64','Int256','Int8']
SELECT dynamicType(if(number = 0, 5::Int8::Dynamic, 5::Int16::Dynamic)) AS type FROM numbers(2);
-- differs: ClickHouse takes the two branches for one
--> Int8
--> Int16
SELECT arrayMap(x -> dynamicType(x.a), ['{"a":1}'::JSON, '{"a":1.0}'::JSON]) AS types;
--: types Array(String)
--> ['Int64','Float64']
SELECT arrayMap(x -> variantType(x), [toDate('2020-01-01')::Variant(Date, Enum('2020-01-01')), '2020-01-01'::Enum('2020-01-01')::Variant(Date, Enum('2020-01-01'))]) AS types;
--: types Array(Enum8(\'None\' = -1, \'Date\' = 0, \'Enum8(\\\'2020-01-01\\\' = 1)\' = 1))
--> ['Date','Enum8(\'2020-01-01\' = 1)']

-- case: DEFAULT NULL makes a column Nullable
CREATE TABLE t (k UInt8, n UInt8 DEFAULT NULL, s LowCardinality(String) DEFAULT NULL, j JSON DEFAULT NULL) ORDER BY k;
INSERT INTO t (k) VALUES (1);
SELECT * FROM t;
--: k UInt8 | n Nullable(UInt8) | s LowCardinality(Nullable(String)) | j Nullable(JSON)
--> 1 | \N | \N | \N
CREATE TABLE lists (k UInt8, a Array(UInt8) DEFAULT NULL) ORDER BY k;
-- differs: the cause is named in another way
--! CANNOT_INSERT_NULL_IN_ORDINARY_COLUMN (349)

-- case: DEFAULT NULL is not stored where ClickHouse could not open it
CREATE TABLE t (k UInt8, d Dynamic DEFAULT NULL) ORDER BY k;
-- differs: ClickHouse refuses it
ALTER TABLE t ADD COLUMN g Geometry DEFAULT NULL;
SELECT name, type, default_kind FROM system.columns WHERE table = 't' AND database = 'test' ORDER BY position;
--> k | UInt8 | ''
--> d | Dynamic | ''
--> g | Geometry | ''

-- case: IN and joins
CREATE TABLE t (k UInt32, v Variant(UInt64, String)) ORDER BY k;
INSERT INTO t SELECT number, if(number % 2, toString(number)::Variant(UInt64, String), number) FROM numbers(10000) SETTINGS cast_string_to_variant_use_inference = 0;
SELECT countIf(v IN (2, 4, 5, -1)), countIf(v NOT IN (2, 4)) FROM t;
--: countIf(in(v, (2, 4, 5, -1))) UInt64 | countIf(notIn(v, (2, 4))) UInt64
--> 2 | 9998
SELECT count(), sum(b.k) FROM t AS a JOIN t AS b ON a.v = b.v WHERE b.k < 100;
--: count() UInt64 | sum(b.k) UInt64
--> 100 | 4950
SELECT count() FROM t AS a JOIN t AS b USING v;
--: count() UInt64
--> 10000
SELECT count() FROM t AS a JOIN t AS b ON a.v::Dynamic = b.v::Dynamic;
--! ILLEGAL_COLUMN (44)
SELECT count() FROM (SELECT arrayJoin([NULL, 'a'])::Variant(UInt64, String) AS v) AS a JOIN (SELECT arrayJoin([NULL, 'a'])::Variant(UInt64, String) AS v) AS b USING v;
-- differs: NULL matches nothing
--> 1
SELECT count() FROM t WHERE v IN (SELECT k FROM t);
-- differs: ClickHouse takes strings for numbers here
--! ILLEGAL_TYPE_OF_ARGUMENT (43): cast them to one type
SELECT count() FROM t WHERE k IN (SELECT number::Dynamic FROM numbers(3));
-- differs: ClickHouse finds no UInt32 among values of UInt64
--! ILLEGAL_TYPE_OF_ARGUMENT (43): cast them to one type
CREATE VIEW mixed AS SELECT arrayJoin([5::Int64::Dynamic, 5::Float64::Dynamic, 5.5::Float64::Dynamic, -0.::Float64::Dynamic, true::Dynamic, 7::Decimal(9, 2)::Dynamic, 7.5::Decimal(9, 2)::Dynamic, -1::Int8::Dynamic, NULL]) AS d;
SELECT d, k FROM mixed LEFT JOIN t ON d = k ORDER BY k, toString(d) SETTINGS join_use_nulls = 1;
-- differs: ClickHouse joins on no Dynamic
--> -0 | 0
--> true | 1
--> 5 | 5
--> 5 | 5
--> 7 | 7
--> \N | \N
--> -1 | \N
--> 5.5 | \N
--> 7.5 | \N
