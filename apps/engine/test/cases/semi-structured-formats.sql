-- case: whole objects
CREATE TABLE t (j JSON(id UInt8)) ORDER BY j.id;
INSERT INTO t FORMAT JSONAsObject {"id": 1, "a": {"b": [1, 2]}} {"id": 2, "c": "x"};
INSERT INTO t FORMAT JSONAsObject [{"id": 3}, {"id": 4, "a": {"b": null}}];
INSERT INTO t FORMAT JSONEachRow {"j": {"id": 5, "d": [{"e": true}]}} {"j": null};
SELECT j FROM t ORDER BY j.id;
--: j JSON(id UInt8)
--> {"id":0}
--> {"a":{"b":[1,2]},"id":1}
--> {"c":"x","id":2}
--> {"id":3}
--> {"id":4}
--> {"d":[{"e":true}],"id":5}
SELECT * FROM format(JSONAsString, '[{"a": 1}, {"b" :[]}]');
--: json String
--> {"a": 1}
--> {"b" :[]}
SELECT * FROM format(JSONAsObject, '{"a": 1}');
--: json JSON
--> {"a":1}
SELECT * FROM format(JSONAsObject, '[1]');
--! INCORRECT_DATA (117)
SELECT * FROM format(JSONAsObject, 'a String', '{}');
--! BAD_ARGUMENTS (36)
SELECT * FROM format(JSONAsObject, 'a JSON, b UInt8', '{}');
--! BAD_ARGUMENTS (36)
SELECT * FROM format(JSONAsObject, '{"a": nan}');
--! INCORRECT_DATA (117)

--= t: 6 rows, digest 637a61ba7445b409

-- case: the type of a field
SELECT d, dynamicType(d) AS type FROM format(JSONCompactEachRow, 'd Dynamic', '[1] ["1"] [1.5] [null] ["2024-03-14"] [[1, null]] [[1, "a"]] [{"b": 1, "a": {"x": null}}] [[{"a": 1}]]');
--: d Dynamic | type LowCardinality(String)
--> 1 | Int64
--> 1 | String
--> 1.5 | Float64
--> \N | None
--> 2024-03-14 | Date
--> [1,NULL] | Array(Nullable(Int64))
--> [1,'a'] | Array(Dynamic)
--> ((NULL),1) | Tuple(a Tuple(x Nullable(String)), b Int64)
--> [(1)] | Array(Tuple(a Int64))
SELECT d, dynamicType(d) AS type FROM format(JSONCompactEachRow, 'd Dynamic', '[[1, "a", [2]]]') SETTINGS input_format_json_infer_array_of_dynamic_from_array_of_different_types = 0;
--: d Dynamic | type LowCardinality(String)
--> (1,'a',[2]) | Tuple(Int64, String, Array(Int64))
SELECT d, dynamicType(d) AS type FROM format(CSV, 'd Dynamic', '1\n"1"\ntrue\n"true"\n1e5\n"2024-03-14"\n"[1,2]"\n"(1,2)"\n\\N\n');
--: d Dynamic | type LowCardinality(String)
--> 1 | Int64
--> 1 | String
--> true | Bool
--> true | String
--> 1e5 | String
--> 2024-03-14 | Date
--> [1,2] | Array(Int64)
--> (1,2) | String
--> \N | None
SELECT d, dynamicType(d) AS type FROM format(TSV, 'd Dynamic', '(1,2)\n{\'a\':1}\n2024-03-14 15:09:26\nword\n');
--: d Dynamic | type LowCardinality(String)
--> (1,2) | Tuple(Int64, Int64)
--> {'a':1} | Map(String, Int64)
--> 2024-03-14 15:09:26 | DateTime
--> word | String
SELECT d, dynamicType(d) AS type FROM format(TSV, 'd Dynamic', '1\nNULL\n007\n');
-- differs: ClickHouse reads a value as the type of an earlier row, even if that changes it.
--> 1 | Int64
--> NULL | String
--> 007 | String
SELECT v, variantType(v) AS type FROM format(CSV, 'v Variant(String, UInt8)', '1\n"1"\n');
-- differs: ClickHouse makes a number of the string.
--> 1 | UInt8
--> 1 | String
SELECT d FROM format(TSV, 'd Array(Dynamic)', '[[9007199254740993,1.5]]');
-- differs: ClickHouse rounds the integer.
--> [[9007199254740993,1.5]]
SELECT v, variantType(v) AS type FROM format(JSONCompactEachRow, 'v Variant(Array(Float64), Array(Int64), Map(UInt8, String))', '[[1.5]] [{"1": "a"}]');
--: v Variant(Array(Float64), Array(Int64), Map(UInt8, String)) | type Enum8(\'None\' = -1, \'Array(Float64)\' = 0, \'Array(Int64)\' = 1, \'Map(UInt8, String)\' = 2)
--> [1.5] | Array(Float64)
--> {1:'a'} | Map(UInt8, String)
SELECT j FROM format(CSV, 'j Nullable(JSON)', 'null\n');
-- differs: ClickHouse refuses it.
--> \N

-- case: settings for dates and for what has no type
SELECT * FROM format(JSONEachRow, '{"a": "2024-03-14", "b": "2024-03-14 15:09:26"}') SETTINGS input_format_try_infer_dates = 0;
--: a Nullable(DateTime) | b Nullable(DateTime)
--> 2024-03-14 00:00:00 | 2024-03-14 15:09:26
SELECT * FROM format(JSONEachRow, '{"a": "2024-03-14", "b": "2024-03-14 15:09:26"}') SETTINGS input_format_try_infer_datetimes = 0;
--: a Nullable(Date) | b Nullable(String)
--> 2024-03-14 | 2024-03-14 15:09:26
SELECT * FROM format(CSV, '"2024-03-14 15:09:26"') SETTINGS input_format_try_infer_datetimes_only_datetime64 = 1;
--: c1 Nullable(DateTime64(9))
--> 2024-03-14 15:09:26.000000000
SELECT dynamicType(d) AS type FROM format(TSV, 'd Dynamic', '2024-03-14') SETTINGS input_format_try_infer_dates = 0, input_format_try_infer_datetimes = 0;
--: type LowCardinality(String)
--> String
SELECT JSONAllPathsWithTypes(json) AS types FROM format(JSONAsObject, '{"a": "2024-03-14"}') SETTINGS input_format_try_infer_dates = 0, input_format_try_infer_datetimes = 0;
--: types Map(String, String)
--> {'a':'String'}
SELECT JSONAllPathsWithTypes(json) AS types FROM format(JSONAsObject, '{"a": [{}]}') SETTINGS schema_inference_make_json_columns_nullable = 1;
--: types Map(String, String)
--> {'a':'Array(Nullable(JSON(max_dynamic_types=16, max_dynamic_paths=256)))'}
SELECT * FROM format(JSONAsObject, '{"a": []}') SETTINGS input_format_json_infer_incomplete_types_as_strings = 0;
--! INCORRECT_DATA (117)
SELECT * FROM format(JSONEachRow, '{"a": []}') SETTINGS input_format_json_infer_incomplete_types_as_strings = 0;
--! CANNOT_EXTRACT_TABLE_STRUCTURE (636)

-- case: VALUES
CREATE TABLE t (n UInt8, v Variant(Array(UInt8), Bool, Map(String, Int32), String, UInt64), a Array(Dynamic)) ORDER BY n;
INSERT INTO t VALUES (1, map('a', 1), [[]]), (2, 'true', [1, 'a', [1]]), (3, '1', [NULL]), (4, 1 + 1, []), (5, [1 + 1], []);
SELECT v, variantType(v) AS type, a FROM t ORDER BY n;
--: v Variant(Array(UInt8), Bool, Map(String, Int32), String, UInt64) | type Enum8(\'None\' = -1, \'Array(UInt8)\' = 0, \'Bool\' = 1, \'Map(String, Int32)\' = 2, \'String\' = 3, \'UInt64\' = 4) | a Array(Dynamic)
--> {'a':1} | Map(String, Int32) | ['[]']
--> true | Bool | [1,'a',[1]]
--> 1 | String | [NULL]
--> 2 | UInt64 | []
--> [2] | Array(UInt8) | []
CREATE TABLE objects (n UInt8, j JSON, a Array(JSON), o Nullable(JSON)) ORDER BY n;
INSERT INTO objects VALUES (1, '{"a": 1}', ['{"b": 2}'], NULL), (2, concat('{"c"', ': 3}'), [NULL], '{}'), (3, NULL, [], '{"d": 4}');
INSERT INTO objects VALUES (4, '{}', [], '[1]');
--! INCORRECT_DATA (117)
SELECT * FROM objects ORDER BY n;
--: n UInt8 | j JSON | a Array(JSON) | o Nullable(JSON)
--> 1 | {"a":1} | ['{"b":2}'] | \N
--> 2 | {"c":3} | ['{}'] | {}
--> 3 | {} | [] | {"d":4}

--= objects: 3 rows, digest 4beb16ebcafc05fc
--= t: 5 rows, digest e3717daabcc276db

-- case: NULL and defaults
CREATE TABLE t (n UInt8, d Dynamic DEFAULT 5, j JSON DEFAULT '{"z": 1}') ORDER BY n;
INSERT INTO t FORMAT JSONEachRow {"n": 1, "d": null, "j": null} {"n": 2};
INSERT INTO t VALUES (3, NULL, NULL);
INSERT INTO t SELECT 4, NULL, NULL;
SELECT * FROM t ORDER BY n;
--: n UInt8 | d Dynamic | j JSON
--> 1 | 5 | {"z":1}
--> 2 | 5 | {"z":1}
--> 3 | 5 | {"z":1}
--> 4 | \N | {"z":1}

--= t: 4 rows, digest cd30f1f70e62e2f9
