-- case: additional_table_filters
CREATE TABLE t (id UInt32, name String) ORDER BY id;
INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'b');
SELECT id FROM t ORDER BY id SETTINGS additional_table_filters = {'t' : ' name = \'b\' '};
--: id UInt32
--> 2
--> 3
SELECT count() FROM t SETTINGS additional_table_filters = {'other': 'id = 0', 'test.t': 'id > 2'};
--: count() UInt64
--> 1
SELECT count() FROM (SELECT name FROM t) SETTINGS additional_table_filters = {'t': 'id != 1'};
--: count() UInt64
--> 2
SELECT l.id, r.id FROM t AS l JOIN t AS r ON l.name = r.name ORDER BY ALL SETTINGS additional_table_filters = {'r': 'id = 3'};
--: id UInt32 | r.id UInt32
--> 2 | 3
--> 3 | 3
SELECT number FROM system.numbers LIMIT 2 SETTINGS additional_table_filters = {'system.numbers': 'number != 0'};
--: number UInt64
--> 1
--> 2
SELECT count() FROM system.one SETTINGS additional_table_filters = {'one': '0'};
--: count() UInt64
--> 1
SELECT id FROM t SETTINGS additional_table_filters = {'t': 'missing = 1'};
--! UNKNOWN_IDENTIFIER (47)
SELECT count() FROM t;
--: count() UInt64
--> 3
SET additional_table_filters = {'t': 'id = 1'};
SELECT count() FROM t;
--: count() UInt64
--> 1
SET additional_table_filters = {};
SELECT count() FROM t;
--: count() UInt64
--> 3



--= t: 3 rows, digest 0fbadebe3ac863ba

-- case: result_overflow_mode
SELECT number FROM numbers(3) SETTINGS max_result_rows = 2, result_overflow_mode = 'break';
--: number UInt64
--> 0
--> 1
--> 2
SELECT number FROM numbers(3) SETTINGS max_result_rows = 2;
--! TOO_MANY_ROWS_OR_BYTES (396)

-- case: an object of lists, for a Nested column
CREATE TABLE t (id UInt32, n Nested(a UInt8, b String)) ORDER BY id;
INSERT INTO t SETTINGS input_format_import_nested_json = 1 FORMAT JSONEachRow {"id": 1, "n": {"a": [1, 2], "b": ["x", "y"]}} {"id": 2};
SELECT * FROM t ORDER BY id;
--: id UInt32 | n.a Array(UInt8) | n.b Array(String)
--> 1 | [1,2] | ['x','y']
--> 2 | [] | []



--= t: 2 rows, digest dcca48633073283c

-- case: CustomSeparated
SET format_custom_escaping_rule = 'CSV', format_custom_field_delimiter = '^';
SELECT * FROM format(CustomSeparated, 'id UInt32, name String, tags Array(UInt8)', '1^"a^b"^"[1,2]"\n');
--: id UInt32 | name String | tags Array(UInt8)
--> 1 | a^b | [1,2]

-- case: an array in CSV may lack its brackets
SELECT * FROM format(CSV, 'a Array(UInt8), b Array(Array(UInt8))', '"1,2","[[1],[2]]"\n3,"[[4]]"\n"[5]",\n');
--: a Array(UInt8) | b Array(Array(UInt8))
--> [1,2] | [[1],[2]]
--> [3] | [[4]]
--> [5] | []
