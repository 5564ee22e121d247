-- case: aggregates
SELECT quantilesDD(0.01, 0, 0.3, 0.5, 1)(number - 40), cityHash64(toString(quantileDDState(0.05)(number * number - 40))), hex(quantileDDStateIf(0.1)(number, 0)) != '' FROM numbers(100);
--: quantilesDD(0.01, 0, 0.3, 0.5, 1)(minus(number, 40)) Array(Float64) | cityHash64(toString(quantileDDState(0.05)(minus(multiply(number, number), 40)))) UInt64 | notEquals(hex(quantileDDStateIf(0.1)(number, 0)), \'\') UInt8
--> [-40.0477705332636,-10.913817739716837,8.935418643763574,58.561979516874935] | 3503523368334824566 | 1
SELECT quantileDD(0.01)(x) FROM (SELECT arrayJoin([1, nan, NULL, 3]) AS x);
--: quantileDD(0.01)(x) Nullable(Float64)
--> 1.01
SELECT finalizeAggregation(CAST(unhex('02FD4A815ABF52F03F000000000000000001040200000000000000F03F440000000000000040030C016C02000000000000F03F04000000000000F03F'), 'AggregateFunction(quantilesDD(0.01, 0, 0.5, 1), Float64)'));
--: finalizeAggregation(CAST(unhex(\'02FD4A815ABF52F03F000000000000000001040200000000000000F03F440000000000000040030C016C02000000000000F03F04000000000000F03F\'), \'AggregateFunction(quantilesDD(0.01, 0, 0.5, 1), Float64)\')) Array(Float64)
--> [-2.9742334234767016,1.01,1.9936617014173448]
SELECT covarPopMatrix(number, number * 2) FROM numbers(8) GROUP BY number % 2;
--: covarPopMatrix(number, multiply(number, 2)) Array(Array(Float64))
--> [[5,10],[10,20]]
--> [[5,10],[10,20]]

-- case: formats
SELECT formatRow('JSONEachRow', *, 1 + 1 AS b, NULL) AS r, formatRowNoNewline('CSV', 'a"', [number]) FROM numbers(2);
--: r String | formatRowNoNewline(\'CSV\', \'a"\', [number]) String
--> {"number":0,"b":2,"NULL":null}\n | "a""","[0]"
--> {"number":1,"b":2,"NULL":null}\n | "a""","[1]"
SELECT formatRow('CustomSeparatedWithNames', 1 AS a, 'x"y' AS b, NULL AS n) SETTINGS format_custom_escaping_rule = 'Quoted', format_custom_field_delimiter = '||', format_custom_row_between_delimiter = '~';
--: formatRow(\'CustomSeparatedWithNames\', a, b, n) String
--> \'a\'\|\|\'b\'\|\|\'n\'\n~1\|\|\'x"y\'\|\|NULL\n
SELECT * FROM format(CustomSeparated, 'a UInt8, b Nullable(String), c Array(String)', $$<(1;'a;\'b';['x;]'])~(2;NULL;[])>$$) SETTINGS format_custom_escaping_rule = 'Quoted', format_custom_field_delimiter = ';', format_custom_row_before_delimiter = '(', format_custom_row_after_delimiter = ')', format_custom_row_between_delimiter = '~', format_custom_result_before_delimiter = '<', format_custom_result_after_delimiter = '>';
--: a UInt8 | b Nullable(String) | c Array(String)
--> 1 | a;\'b | ['x;]']
--> 2 | \N | []
SELECT * FROM format(CustomSeparatedWithNames, 'a UInt8, b String', 'b;a\n"x;""y";1\nz,w;2\n') SETTINGS format_custom_escaping_rule = 'CSV', format_custom_field_delimiter = ';';
--: a UInt8 | b String
--> 1 | x;"y
--> 2 | z,w
SELECT * FROM format(CustomSeparated, 'a UInt8, b String', '1\ta\\tb\n2\t\n');
--: a UInt8 | b String
--> 1 | a\tb
--> 2 | ''
SELECT * FROM format(CSV, 'a String, b String', '"a,b"\n') SETTINGS format_csv_allow_double_quotes = 0;
--: a String | b String
--> "a | b"
SELECT * FROM format(JSONEachRow, 'a Date, b Nullable(UInt8)', '{"a":"","b":""}') SETTINGS input_format_json_empty_as_default = 1;
--: a Date | b Nullable(UInt8)
--> 1970-01-01 | \N
SELECT * FROM format(TSV, 'a DateTime', '03/04/2024 10:00:00') SETTINGS date_time_input_format = 'best_effort_us';
--: a DateTime
--> 2024-03-04 10:00:00
SELECT * FROM format(CustomSeparatedWithNames, 'a UInt8, b UInt8', 'a\tb\r1\t2\r');
-- differs: ClickHouse takes it all for a header
--! CANNOT_PARSE_INPUT_ASSERTION_FAILED (27)

-- case: grids of times
SET allow_experimental_time_series_aggregate_functions = 1;
CREATE VIEW samples AS SELECT toDateTime(p.1) AS t, toFloat64(p.2) AS v FROM (SELECT arrayJoin([(110, 1), (120, 1), (130, 3), (130, 2), (140, 4), (190, 5), (200, 2), (210, 8), (220, 12), (230, 13)]) AS p);
SELECT arrayMap(a -> arrayMap(x -> round(x, 9), a), [timeSeriesRateToGrid(90, 240, 15, 45)(t, v), timeSeriesIncreaseToGrid(90, 240, 15, 45)(t, v), timeSeriesDeltaToGrid(90, 240, 15, 45)(t, v), timeSeriesInstantRateToGrid(90, 240, 15, 45)(t, v), timeSeriesInstantDeltaToGrid(90, 240, 15, 45)(t, v), timeSeriesDerivToGrid(90, 240, 15, 45)(t, v), timeSeriesPredictLinearToGrid(90, 240, 15, 45, 60)(t, v)]) AS r FROM samples;
--: r Array(Array(Nullable(Float64)))
--> [[NULL,NULL,0,0.066666667,0.1,0.055555556,NULL,NULL,0.222222222,0.4,0.366666667],[NULL,NULL,0,3,4.5,2.5,NULL,NULL,10,18,16.5],[NULL,NULL,0,3,4.5,2.5,NULL,NULL,3.75,10.5,16.5],[NULL,NULL,0,0.2,0.1,0.1,NULL,NULL,0.6,0.4,0.1],[NULL,NULL,0,2,1,1,NULL,NULL,6,4,1],[NULL,NULL,0,0.1,0.11,0.1,NULL,NULL,0.15,0.27,0.37],[NULL,NULL,1,9.166666667,11.6,12.5,NULL,NULL,15.5,28.35,40.2]]
SELECT timeSeriesChangesToGrid(90, 240, 15, 45)(t, v), timeSeriesResetsToGrid(90, 240, 15, 45)(t, v), timeSeriesResampleToGridWithStaleness(90, 240, 15, 30)(t, v), timeSeriesGroupArray(t, v) FROM samples;
--: timeSeriesChangesToGrid(90, 240, 15, 45)(t, v) Array(Nullable(Float64)) | timeSeriesResetsToGrid(90, 240, 15, 45)(t, v) Array(Nullable(Float64)) | timeSeriesResampleToGridWithStaleness(90, 240, 15, 30)(t, v) Array(Nullable(Float64)) | timeSeriesGroupArray(t, v) Array(Tuple(DateTime, Float64))
--> [NULL,NULL,0,1,2,1,0,0,2,3,3] | [NULL,NULL,0,0,0,0,0,0,1,1,0] | [NULL,NULL,1,3,4,4,NULL,5,8,12,13] | [('1970-01-01 00:01:50',1),('1970-01-01 00:02:00',1),('1970-01-01 00:02:10',3),('1970-01-01 00:02:20',4),('1970-01-01 00:03:10',5),('1970-01-01 00:03:20',2),('1970-01-01 00:03:30',8),('1970-01-01 00:03:40',12),('1970-01-01 00:03:50',13)]
SELECT timeSeriesRateToGrid(90, 120, 15, 45)(t, v) FROM samples WHERE 0;
--: timeSeriesRateToGrid(90, 120, 15, 45)(t, v) Array(Nullable(Float64))
--> [NULL,NULL,NULL]
SELECT [110, 2024]::Array(DateTime) AS times;
--: times Array(DateTime)
--> ['1970-01-01 00:01:50','1970-01-01 00:33:44']
