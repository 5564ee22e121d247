-- Functions at the edges of their arguments.
CREATE TABLE t (id UInt8, s String, x Float64) ORDER BY id;
INSERT INTO t VALUES (1, 'a,b', inf), (2, 'c', -inf), (3, 'd,e', nan);
-- An array cannot be NULL, and must not show the value that lies under one.
SELECT splitByChar(',', nullIf(s, 'a,b')) AS parts, extractAll(nullIf(s, 'a,b'), '\\w') AS letters, arrayRotateLeft([1, 2, 3], nullIf(id, 1)) AS turned FROM t ORDER BY id;
--: parts Array(String) | letters Array(String) | turned Array(UInt8)
--> [''] | [] | [1,2,3]
--> ['c'] | ['c'] | [3,1,2]
--> ['d','e'] | ['d','e'] | [1,2,3]
SELECT alphaTokens(toLowCardinality(nullIf(s, 'a,b'))) AS words FROM t ORDER BY id;
--: words Array(String)
--> []
--> ['c']
--> ['d','e']
SELECT avg2(nullIf(id, 1), 9) AS mean, toDecimalString(x, 2) AS text, arrayJaccardIndex(range(id - 1), range(id - 1)) AS shared FROM t ORDER BY id;
--: mean Nullable(UInt8) | text String | shared Float64
--> 9 | inf | nan
--> 5 | -inf | 1
--> 6 | nan | 1
SELECT tryBase64Decode(text) AS plain, tryBase64URLDecode(text) AS url FROM (SELECT arrayJoin(['bw= =', 'TWVyZ2VU\r\ncmVlIGZv\r\nciBUUw==\r\n', ' ', 'b\tw\f==', 'bw\v==', 'bw ']) AS text);
--: plain String | url String
--> o | o
--> MergeTree for TS | MergeTree for TS
--> '' | ''
--> o | o
--> '' | ''
--> '' | o
SELECT quantileBFloat16(toDate(id + 20000)) AS day, quantilesBFloat16Weighted(0.5)(toDateTime(id + 1e9, 'UTC'), id) AS times, quantileBFloat16(id) AS number FROM t;
--: day Date | times Array(DateTime(\'UTC\')) | number Float64
--> 2024-09-02 | ['2001-08-19 18:05:52'] | 2

SELECT domain(url) AS host, domainRFC(url) AS strict, topLevelDomain(url) AS top, port(url) AS number FROM (SELECT arrayJoin(['https://a.%41b.com:81/x', 'https://us%40er@a.com/x', 'https://a.com/%41']) AS url);
--: host String | strict String | top String | number UInt16
--> '' | '' | '' | 0
--> '' | a.com | '' | 0
--> a.com | a.com | com | 0


--= t: 3 rows, digest e81a8c350ac2f16d
