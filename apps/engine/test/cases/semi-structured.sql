-- case: types
SELECT toTypeName(NULL::Variant(UInt8, String, Array(UInt8))), toTypeName(NULL::Dynamic(max_types = 32)), toTypeName(NULL::Dynamic(max_types = 3));
--: toTypeName(CAST(NULL, \'Variant(UInt8, String, Array(UInt8))\')) String | toTypeName(CAST(NULL, \'Dynamic(max_types = 32)\')) String | toTypeName(CAST(NULL, \'Dynamic(max_types = 3)\')) String
--> Variant(Array(UInt8), String, UInt8) | Dynamic | Dynamic(max_types=3)
SELECT toTypeName('{}'::JSON(b.c UInt8, SKIP x, max_dynamic_paths = 4, a String, SKIP REGEXP 'y.*', max_dynamic_types = 2));
--: toTypeName(CAST(\'{}\', \'JSON(`b.c` UInt8, SKIP x, max_dynamic_paths = 4, a String, SKIP REGEXP \\\'y.*\\\', max_dynamic_types = 2)\')) String
--> JSON(max_dynamic_types=2, max_dynamic_paths=4, a String, `b.c` UInt8, SKIP x, SKIP REGEXP \'y.*\')
SELECT NULL::Variant(Nullable(UInt8), String);
--! BAD_ARGUMENTS (36)
SELECT 1::UInt8::Variant(String, UInt16);
--! CANNOT_CONVERT_TYPE (70)
SELECT toTypeName(if(number = 0, 'a', number)), toTypeName([1, 'a', [2]]) FROM numbers(1);
--: toTypeName(if(equals(number, 0), \'a\', number)) String | toTypeName([1, \'a\', [2]]) String
--> Variant(String, UInt64) | Array(Variant(Array(UInt8), String, UInt8))
SELECT if(number = 0, 'a', number) FROM numbers(1) SETTINGS use_variant_as_common_type = 0;
--! NO_COMMON_TYPE (386)
SELECT toString(x), toTypeName(x) FROM (SELECT 1 AS x UNION ALL SELECT 'a') ORDER BY 1;
--: toString(x) String | toTypeName(x) String
--> 1 | Variant(String, UInt8)
--> a | Variant(String, UInt8)

-- case: the type of a value
SELECT JSONAllPathsWithTypes('{"i":-1,"u":18446744073709551615,"f":0.5,"b":true,"s":"x","n":null,"e":{}}'::JSON);
--: JSONAllPathsWithTypes(CAST(\'{"i":-1,"u":18446744073709551615,"f":0.5,"b":true,"s":"x","n":null,"e":{}}\', \'JSON\')) Map(String, String)
--> {'b':'Bool','f':'Float64','i':'Int64','s':'String','u':'UInt64'}
SELECT JSONAllPathsWithTypes('{"d":"2026-03-01","t":"2026-03-01 10:20:30","fine":"2026-03-01T10:20:30.5Z","no":"2026-13-01"}'::JSON);
--: JSONAllPathsWithTypes(CAST(\'{"d":"2026-03-01","t":"2026-03-01 10:20:30","fine":"2026-03-01T10:20:30.5Z","no":"2026-13-01"}\', \'JSON\')) Map(String, String)
--> {'d':'Date','fine':'DateTime64(9)','no':'String','t':'DateTime'}
SELECT JSONAllPathsWithTypes('{"d":"2026-03-01"}'::JSON) SETTINGS input_format_try_infer_dates = 0, input_format_try_infer_datetimes = 0;
--: JSONAllPathsWithTypes(CAST(\'{"d":"2026-03-01"}\', \'JSON\')) Map(String, String)
--> {'d':'String'}
SELECT JSONAllPathsWithTypes('{"a":[1,null],"b":[1,0.5],"c":[1,"x"],"d":[[1],[]],"e":[{"x":1}],"f":[]}'::JSON);
--: JSONAllPathsWithTypes(CAST(\'{"a":[1,null],"b":[1,0.5],"c":[1,"x"],"d":[[1],[]],"e":[{"x":1}],"f":[]}\', \'JSON\')) Map(String, String)
--> {'a':'Array(Nullable(Int64))','b':'Array(Nullable(Float64))','c':'Array(Dynamic)','d':'Array(Array(Nullable(Int64)))','e':'Array(JSON(max_dynamic_types=16, max_dynamic_paths=256))','f':'Array(Nullable(String))'}
SELECT toString('{"b":{"y":1,"x":2},"a.c":"\\u00e9\\n","hide":{"me":1},"t":"7"}'::JSON(SKIP hide, t UInt8, missing Array(String)));
--: toString(CAST(\'{"b":{"y":1,"x":2},"a.c":"\\\\u00e9\\\\n","hide":{"me":1},"t":"7"}\', \'JSON(SKIP hide, t UInt8, missing Array(String))\')) String
--> {"a":{"c":"é\\n"},"b":{"x":2,"y":1},"missing":[],"t":7}
SELECT '{"a":1e400}'::JSON;
--! INCORRECT_DATA (117)
SELECT '{"a":18446744073709551616}'::JSON;
--! INCORRECT_DATA (117)
SELECT '{"a":{"b":1},"a.b":2}'::JSON;
--! INCORRECT_DATA (117)
SELECT '{"t":"x"}'::JSON(t UInt8);
--! INCORRECT_DATA (117)
SELECT '[1]'::JSON;
--! INCORRECT_DATA (117)
SELECT '{"a":1'::JSON;
--! INCORRECT_DATA (117)
SELECT JSONAllPathsWithTypes('{"a":"2026/03/01"}'::JSON) AS paths;
-- differs: ClickHouse takes any spelling of a date that it can guess at.
--> {'a':'String'}
SELECT toString('{"a":[1,true]}'::JSON) AS text;
-- differs: ClickHouse makes a number of the truth value.
--> {"a":[1,true]}

-- case: paths
CREATE TABLE t (id UInt32, j JSON(kind LowCardinality(String), max_dynamic_paths = 3), INDEX i ifNull(j.n.:Int64, 0) TYPE minmax)
  ENGINE = MergeTree ORDER BY (j.kind, id) SETTINGS index_granularity = 2, min_bytes_for_wide_part = 0;
INSERT INTO t SELECT number, ['{"kind":"a","n":1,"u":{"x":"p","y":[1,2]},"items":[{"k":1,"v":"one"},{"k":2}]}', '{"kind":"b","n":"one","u":5}',
  '{"n":90,"rare":true,"items":[{"v":"three","deep":[{"z":1}]}]}', '{}'][number + 1] FROM numbers(4);
CREATE VIEW whole AS SELECT * FROM t;
SELECT id, j.kind, toString(j.n), j.n.:Int64, j.n.:String, j.u.x::String, j.rare.:Bool, j.absent IS NULL FROM t ORDER BY id;
--: id UInt32 | j.kind LowCardinality(String) | toString(j.n) String | j.n.:`Int64` Nullable(Int64) | j.n.:`String` Nullable(String) | CAST(j.u.x, \'String\') String | j.rare.:`Bool` Nullable(Bool) | isNull(j.absent) UInt8
--> 0 | a | 1 | 1 | \N | p | \N | 1
--> 1 | b | one | \N | one | '' | \N | 1
--> 2 | '' | 90 | 90 | \N | '' | true | 1
--> 3 | '' | '' | \N | \N | '' | \N | 1
SELECT id, toString(j.^u), toString(j.@u), j.items[].k.:Int64, toString(j.items[].deep[].z), j.u.y.:`Array(Nullable(Int64))`.size0 FROM t ORDER BY id;
--: id UInt32 | toString(j.^`u`) String | toString(j.@`u`) String | j.items.:`Array(JSON)`.k.:`Int64` Array(Nullable(Int64)) | toString(j.items.:`Array(JSON)`.deep.:`Array(JSON)`.z) String | j.u.y.:`Array(Nullable(Int64))`.size0 UInt64
--> 0 | {"x":"p","y":[1,2]} | {"x":"p","y":[1,2]} | [1,2] | [[],[]] | 2
--> 1 | {} | 5 | [] | [] | 0
--> 2 | {} | '' | [NULL] | [[1]] | 0
--> 3 | {} | '' | [] | [] | 0
SELECT id, item.k.:Int64, item.v::String FROM whole ARRAY JOIN j.items[] AS item ORDER BY 1, 2;
--: id UInt32 | item.k.:`Int64` Nullable(Int64) | CAST(item.v, \'String\') String
--> 0 | 1 | one
--> 0 | 2 | ''
--> 2 | \N | three
SELECT id, item.k.:Int64, toString(item) FROM whole LEFT ARRAY JOIN j.items[] AS item ORDER BY 1, 2;
--: id UInt32 | item.k.:`Int64` Nullable(Int64) | toString(item) String
--> 0 | 1 | {"k":1,"v":"one"}
--> 0 | 2 | {"k":2}
--> 1 | \N | {}
--> 2 | \N | {"deep":[{"z":1}],"v":"three"}
--> 3 | \N | {}
SELECT id FROM t WHERE ifNull(j.n.:Int64, 0) > 50 SETTINGS force_data_skipping_indices = 'i';
-- differs: ClickHouse does not find the index of this expression.
--> 2
SELECT id FROM t WHERE j.kind = 'b' SETTINGS force_primary_key = 1;
--: id UInt32
--> 1
SELECT a.id, b.j.kind, b.j.n.:Int64 FROM whole AS a LEFT JOIN whole AS b ON a.id + 2 = b.id ORDER BY 1;
--: id UInt32 | b.j.kind LowCardinality(String) | b.j.n.:`Int64` Nullable(Int64)
--> 0 | '' | 90
--> 1 | '' | \N
--> 2 | '' | \N
--> 3 | '' | \N
SELECT j.n::String AS n FROM (SELECT j FROM t UNION ALL SELECT j FROM whole WHERE id = 0) ORDER BY n;
--: n String
--> ''
--> 1
--> 1
--> 90
--> one
SELECT distinctJSONPaths(j), distinctJSONPathsAndTypes(j)['n'], distinctDynamicTypes(j.u) FROM t;
--: distinctJSONPaths(j) Array(String) | arrayElement(distinctJSONPathsAndTypes(j), \'n\') Array(String) | distinctDynamicTypes(j.u) Array(String)
--> ['items','kind','n','rare','u','u.x','u.y'] | ['Int64','String'] | ['Int64']
SELECT id FROM t WHERE j.n = 1;
--! NO_COMMON_TYPE (386)
SELECT count() FROM t GROUP BY j.n;
--! ILLEGAL_COLUMN (44)
SELECT id FROM t ORDER BY j.n;
--! ILLEGAL_COLUMN (44)
SELECT id FROM t WHERE j.n IN (1, 2);
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT toString(j.n) FROM t ORDER BY j.n SETTINGS allow_suspicious_types_in_order_by = 1;
--: toString(j.n) String
--> 1
--> 90
--> one
--> ''
CREATE TABLE keyed (j JSON) ENGINE = MergeTree ORDER BY j.a;
--! DATA_TYPE_CANNOT_BE_USED_IN_KEY (549)
CREATE TABLE indexed (j JSON, INDEX i j.a TYPE minmax) ENGINE = MergeTree ORDER BY tuple();
--! BAD_ARGUMENTS (36)



-- case: functions and aggregates
CREATE TABLE t (id UInt32, d Dynamic, v Variant(String, UInt8), j JSON(t UInt8), n Nullable(JSON)) ENGINE = MergeTree ORDER BY id;
INSERT INTO t SELECT 1, 1::UInt8, 1::UInt8, '{"a":1}', '{"a":1}';
INSERT INTO t SELECT 2, 'a', 'a', '{"t":2,"b":[{"c":[1,"x"]}]}', NULL;
INSERT INTO t SELECT 3, NULL, NULL, '{}', '{}';
SELECT dynamicType(d), variantType(v), d.UInt8, variantElement(v, 'String'), d IS NULL, toString(n), n.a.:Int64 FROM t ORDER BY id;
--: dynamicType(d) LowCardinality(String) | variantType(v) Enum8(\'None\' = -1, \'String\' = 0, \'UInt8\' = 1) | d.UInt8 Nullable(UInt8) | variantElement(v, \'String\') Nullable(String) | isNull(d) UInt8 | toString(n) Nullable(String) | n.a.:`Int64` Nullable(Int64)
--> UInt8 | UInt8 | 1 | \N | 0 | {"a":1} | 1
--> String | String | \N | a | 0 | \N | \N
--> None | None | \N | \N | 1 | {} | \N
SELECT toString(d.UInt8 + 1), toString(concat(d, '!')), toString([[d][2], [d][1]]), toString(arrayResize([j], 2)) FROM t ORDER BY id;
--: toString(plus(d.UInt8, 1)) Nullable(String) | toString(concat(d, \'!\')) Nullable(String) | toString([arrayElement([d], 2), arrayElement([d], 1)]) String | toString(arrayResize([j], 2)) String
--> 2 | 1! | [NULL,1] | [\'{"a":1,"t":0}\',\'{"t":0}\']
--> \N | a! | [NULL,\'a\'] | [\'{"b":[{"c":[1,"x"]}],"t":2}\',\'{"t":0}\']
--> \N | \N | [NULL,NULL] | [\'{"t":0}\',\'{"t":0}\']
SELECT cityHash64(d), cityHash64([d]), cityHash64(v), sipHash64(j), sipHash64(n) FROM t ORDER BY id;
--: cityHash64(d) Nullable(UInt64) | cityHash64([d]) UInt64 | cityHash64(v) UInt64 | sipHash64(j) UInt64 | sipHash64(n) Nullable(UInt64)
--> 10577349846663553072 | 2781656781632442401 | 783915418041924252 | 11916105156757169597 | 15422871838233575143
--> 2603192927274642682 | 9696298416950467984 | 16326019482897755548 | 4287602152437323520 | \N
--> \N | 4797437256261325456 | 162700501631844390 | 1041659213913729316 | 2202906307356721367
SELECT id FROM t WHERE v IN (SELECT v FROM t) ORDER BY id;
--: id UInt32
--> 1
--> 2
SELECT toString((argMax(j, id), argMin(d, id), anyHeavyIf(j, id = 2), anyHeavyIf(d, 0), topKIf(1)(v, id = 2))), uniqExact(j), count(d) FROM t;
--: toString((argMax(j, id), argMin(d, id), anyHeavyIf(j, equals(id, 2)), anyHeavyIf(d, 0), topKIf(1)(v, equals(id, 2)))) String | uniqExact(j) UInt64 | count(d) UInt64
--> (\'{"t":0}\',1,\'{"b":[{"c":[1,"x"]}],"t":2}\',NULL,[\'a\']) | 3 | 3
SELECT hex(argMaxState(j, id)), hex(anyStateIf(v, id = 2)), toString(finalizeAggregation(argMinState((j, d), id))) FROM t;
--: hex(argMaxState(j, id)) String | hex(anyStateIf(v, equals(id, 2))) String | toString(finalizeAggregation(argMinState((j, d), id))) String
--> 01010174000103000000 | 01000161 | (\'{"a":1,"t":0}\',1)
SELECT max(d) FROM t;
--! ILLEGAL_TYPE_OF_ARGUMENT (43)
SELECT groupArrayState(j) FROM t;
-- differs: ClickHouse's state has the bytes that it holds in memory.
--! NOT_IMPLEMENTED (48): The stored state of groupArray

-- case: changes
CREATE TABLE t (id UInt32, s String, m Map(String, String), u Tuple(a Int32, b String), x Nullable(String), n UInt8)
  ENGINE = MergeTree ORDER BY id SETTINGS min_bytes_for_wide_part = 0;
INSERT INTO t VALUES (1, '{"a":1,"b":{"c":[1,2]}}', {'k': 'v', 'z': 'w'}, (1, 'q'), '{"q":1}', 1), (2, '{"a":"x"}', {}, (2, ''), NULL, 2);
ALTER TABLE t MODIFY COLUMN s JSON, MODIFY COLUMN m JSON(max_dynamic_paths = 1), MODIFY COLUMN u JSON(a Int64), MODIFY COLUMN x Nullable(JSON), MODIFY COLUMN n Dynamic;
SELECT toString((s, m, u, x, n)), dynamicType(n), s.b.c.:`Array(Nullable(Int64))` FROM t ORDER BY id;
--: toString((s, m, u, x, n)) String | dynamicType(n) LowCardinality(String) | s.b.c.:`Array(Nullable(Int64))` Array(Nullable(Int64))
--> (\'{"a":1,"b":{"c":[1,2]}}\',\'{"k":"v","z":"w"}\',\'{"a":1,"b":"q"}\',\'{"q":1}\',1) | UInt8 | [1,2]
--> (\'{"a":"x"}\',\'{}\',\'{"a":2,"b":""}\',NULL,2) | UInt8 | []
ALTER TABLE t RENAME COLUMN s TO r;
ALTER TABLE t UPDATE r = '{"z":5}' WHERE id = 1 SETTINGS mutations_sync = 1;
ALTER TABLE t ADD COLUMN w JSON(a UInt8);
SELECT toString(r), r.z.:Int64, toString(w), w.a, w.b.:Int64 FROM t ORDER BY id;
--: toString(r) String | r.z.:`Int64` Nullable(Int64) | toString(w) String | w.a UInt8 | w.b.:`Int64` Nullable(Int64)
--> {"z":5} | 5 | {"a":0} | 0 | \N
--> {"a":"x"} | \N | {"a":0} | 0 | \N
ALTER TABLE t MODIFY COLUMN r JSON(z String, SKIP a);
SELECT toString(r), r.z FROM t ORDER BY id;
--: toString(r) String | r.z String
--> {"z":"5"} | 5
--> {"z":""} | ''
ALTER TABLE t MODIFY COLUMN r String;
SELECT r FROM t ORDER BY id;
--: r String
--> {"z":"5"}
--> {"z":""}



--= t: 2 rows, digest d234e0162fc78524

-- case: merges
CREATE TABLE latest (id UInt32, j SimpleAggregateFunction(anyLast, JSON), best AggregateFunction(argMax, JSON, UInt64)) ENGINE = AggregatingMergeTree ORDER BY id;
INSERT INTO latest SELECT 1, '{"a":1}'::JSON, argMaxState(concat('{"n":', number, '}')::JSON, number) FROM numbers(5);
INSERT INTO latest SELECT 1, '{"b":2}'::JSON, argMaxState(concat('{"m":', number, '}')::JSON, number) FROM numbers(3);
OPTIMIZE TABLE latest FINAL;
SELECT toString(j), toString(finalizeAggregation(best)) FROM latest;
--: toString(j) String | toString(finalizeAggregation(best)) String
--> {"b":2} | {"n":4}
CREATE TABLE filled (id UInt32, d Dynamic, n Nullable(JSON)) ENGINE = CoalescingMergeTree ORDER BY id;
INSERT INTO filled SELECT 1, 1, '{"a":1}';
INSERT INTO filled SELECT 1, NULL, NULL;
SELECT toString(d), toString(n) FROM filled FINAL;
--: toString(d) String | toString(n) Nullable(String)
--> '' | {"a":1}
CREATE TABLE expiring (id UInt32, j JSON(t DateTime)) ENGINE = MergeTree ORDER BY id TTL j.t + INTERVAL 1 DAY;
INSERT INTO expiring SELECT number, ['{"t":"2001-01-01 00:00:00"}', '{"t":"2101-01-01 00:00:00"}'][number + 1] FROM numbers(2);
OPTIMIZE TABLE expiring FINAL;
SELECT id FROM expiring;
--: id UInt32
--> 1



--= expiring: 1 row, digest 5fa7f4d5b745bbbb
--= filled: 2 rows, digest 943b288c3a851a7b
--= latest: 1 row, digest 3e7d3b32022032d2

-- case: grouping by a Nullable string
SELECT hex(s), count() FROM (SELECT [NULL, '', 'a', '\xFF', '\xFFa', nullIf('hidden', 'hidden')][number % 6 + 1] AS s FROM numbers(20)) GROUP BY s ORDER BY s;
--: hex(s) Nullable(String) | count() UInt64
--> '' | 4
--> 61 | 3
--> FF | 3
--> FF61 | 3
--> \N | 7
SELECT s, count() FROM (SELECT nullIf(toString(number % 3), '1') AS s FROM numbers(20)) GROUP BY s ORDER BY s;
--: s Nullable(String) | count() UInt64
--> 0 | 7
--> 2 | 6
--> \N | 7
