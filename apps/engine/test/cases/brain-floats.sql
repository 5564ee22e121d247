-- case: A BFloat16 is the upper half of a Float32.
SELECT toBFloat16(x) AS half, hex(half), toFloat64(half) AS wide, toBFloat16(toString(x)) AS parsed FROM (SELECT arrayJoin([0.1, 1.999, -0., nan, inf, 1e39, 1e-40, 259, 123456789]) AS x);
--: half BFloat16 | hex(half) String | wide Float64 | parsed BFloat16
--> 0.099609375 | CC3D | 0.099609375 | 0.099609375
--> 1.9921875 | FF3F | 1.9921875 | 1.9921875
--> -0 | 0080 | -0 | -0
--> nan | C07F | nan | nan
--> inf | 807F | inf | inf
--> inf | 807F | inf | inf
--> 9.1835e-41 | 0100 | 9.183549615799121e-41 | 9.1835e-41
--> 258 | 8143 | 258 | 258
--> 123207680 | EB4C | 123207680 | 123207680
SELECT toBFloat16OrNull('x') AS a, toBFloat16OrZero('1.1') AS b, toInt16(toBFloat16(-301)) AS c, toJSONString([toBFloat16(nan), toBFloat16(1.5)]) AS d;
--: a Nullable(BFloat16) | b BFloat16 | c Int16 | d String
--> \N | 1.09375 | -300 | [null,1.5]
WITH materialize(toBFloat16(1.7)) AS b SELECT b + 1 AS c, b * b AS d, b / 2 AS e, b + 1.5 AS f, round(b) AS g, sqrt(b) AS h, [b, 1] AS i, [b, toInt16(1)] AS j, b = 1.7 AS k, b = '1.7' AS l, cityHash64(b) AS m;
--: c Float32 | d Float32 | e Float64 | f Float64 | g BFloat16 | h Float64 | i Array(BFloat16) | j Array(Float32) | k UInt8 | l UInt8 | m UInt64
--> 2.6953125 | 2.8740845 | 0.84765625 | 3.1953125 | 2 | 1.3020416659999787 | [1.6953125,1] | [1.6953125,1] | 0 | 1 | 9710369776194129758
WITH materialize([1.7, -2]::Array(BFloat16)) AS v SELECT L2Distance(v, v) AS a, L1Distance(v, [1., 1.]) AS b, dotProduct(v, v) AS c, L2Norm(v) AS d, arraySum(v) AS e, arrayMax(v) AS f, arraySort(v) AS g, has(v, -2) AS h;
--: a Float32 | b Float64 | c Float32 | d Float32 | e Float64 | f BFloat16 | g Array(BFloat16) | h UInt8
--> 0 | 3.6953125 | 6.8740845 | 2.6218476 | -0.3046875 | 1.6953125 | [-2,1.6953125] | 1
SELECT bitAnd(toBFloat16(1), 1);
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT '{}'::JSON(a BFloat16);
--! ILLEGAL_TYPE_OF_ARGUMENT (43)

-- case: It sorts and prunes as a float.
CREATE TABLE t (id UInt32, half BFloat16 CODEC(Gorilla), maybe Nullable(BFloat16), vector Array(BFloat16), INDEX near vector TYPE vector_similarity('hnsw', 'L2Distance', 2))
  ORDER BY half SETTINGS index_granularity = 8;
INSERT INTO t SELECT number, if(number % 50 = 7, nan, (number - 50) / 3), if(number % 3, -number / 7, NULL), [number / 3, number % 7] FROM numbers(100);
SELECT id, half FROM t ORDER BY half DESC NULLS FIRST, id LIMIT 4;
--: id UInt32 | half BFloat16
--> 7 | nan
--> 57 | nan
--> 99 | 16.25
--> 98 | 16
SELECT count() FROM t WHERE half > -3.3 AND half <= 3 SETTINGS force_primary_key = 1;
--: count() UInt64
--> 18
SELECT id FROM t WHERE half IN (3, -4, 3.33) ORDER BY id;
--: id UInt32
--> 38
--> 59
SELECT count() FROM t AS a JOIN t AS b ON a.half = b.maybe;
--: count() UInt64
--> 10
SELECT min(half), argMax(id, maybe), sum(maybe), avg(maybe), uniq(half), hex(maxState(maybe)) AS state, hex(sumState(maybe)) AS total FROM t;
--: min(half) BFloat16 | argMax(id, maybe) Nullable(UInt32) | sum(maybe) Nullable(Float64) | avg(maybe) Nullable(Float64) | uniq(half) UInt64 | state String | total String
--> -16.625 | 1 | -465.630859375 | -7.055013020833333 | 99 | 010112BE | 0100000000181A7DC0
SELECT id, L2Distance(vector, [5, 1]::Array(BFloat16)) AS distance FROM t ORDER BY distance LIMIT 1 SETTINGS force_data_skipping_indices = 'near';
--: id UInt32 | distance Float32
--> 15 | 0
SELECT count() FROM t WHERE NOT half > 3.3;
-- differs: ClickHouse's index loses the rows of NaN.
--> 60
SELECT topKState(half) FROM t;
-- differs: the state's bytes are not known to be ClickHouse's.
--! NOT_IMPLEMENTED (48): BFloat16

-- case: A SummingMergeTree adds it up.
CREATE TABLE t (id UInt8, half BFloat16) ENGINE = SummingMergeTree ORDER BY id;
INSERT INTO t VALUES (1, 1.5), (2, 1);
INSERT INTO t VALUES (1, 2.5), (2, -1);
OPTIMIZE TABLE t FINAL;
SELECT * FROM t;
--: id UInt8 | half BFloat16
--> 1 | 4

--= t: 1 row, digest 0fa11c0d0d516f81
