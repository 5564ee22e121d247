-- A type with a name of its own is shown under it, on one line.
SET flatten_nested = 0;
CREATE TABLE t (n Nested(a Tuple(b UInt8)), p Point, r Array(Ring), s SimpleAggregateFunction(any, Tuple(a UInt8))) ENGINE = Memory;
INSERT INTO t VALUES ([], (1, 2), [], tuple(3));
SELECT toTypeName(n) AS a, toTypeName(p) AS b, toTypeName(r) AS c, toTypeName(s) AS d FROM t;
--: a String | b String | c String | d String
--> Nested(a Tuple(b UInt8)) | Point | Array(Ring) | SimpleAggregateFunction(any, Tuple(a UInt8))
