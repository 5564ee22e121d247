SELECT * FROM format(CSV, 'a INTEGER NULL, b DECIMAL(5,2) NOT NULL, `c d` VARCHAR(9) NULL, e INT UNSIGNED', '\\N,1.5,x,3');
--: a Nullable(Int32) | b Decimal(5, 2) | c d Nullable(String) | e UInt32
--> \N | 1.5 | x | 3
SELECT * FROM format(CSV, 'a UInt8 COMMENT ''first'', index String', '1,x');
--: a UInt8 | index String
--> 1 | x
SELECT * FROM format(CSV, 'a Nullable(UInt8) NOT NULL', '1');
--! ILLEGAL_SYNTAX_FOR_DATA_TYPE (377)
SELECT * FROM format(CSV, 'a UInt8, a String', '1,x');
--! ILLEGAL_COLUMN (44)
SELECT * FROM format(CSV, 'a UInt8) x', '1');
--! SYNTAX_ERROR (62)
