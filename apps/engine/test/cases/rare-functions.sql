-- case: hashes of every length
CREATE VIEW texts AS SELECT substring(repeat('Größe of 12 Things, and привет! ', 80), number % 7 + 1, number) AS s FROM numbers(2200);
SELECT sum(farmHash64(s)), sum(farmFingerprint64(s)), sum(metroHash64(s)), sum(wyHash64(s)), sum(xxh3(s)), sum(xxHash64Spark(s)), sum(cityHash64(MD4(s))), sum(cityHash64(sipHash128Reference(s))) FROM texts;
--: sum(farmHash64(s)) UInt64 | sum(farmFingerprint64(s)) UInt64 | sum(metroHash64(s)) UInt64 | sum(wyHash64(s)) UInt64 | sum(xxh3(s)) UInt64 | sum(xxHash64Spark(s)) Int64 | sum(cityHash64(MD4(s))) UInt64 | sum(cityHash64(sipHash128Reference(s))) UInt64
--> 12553711290647619719 | 11637977192181492229 | 18161260321126660210 | 6137365082982373142 | 3923390781785732990 | 7850268054244479473 | 14614389809264592875 | 5703162190539768935
SELECT farmHash64(1, 'a', [2.5]), farmFingerprint64(1, 'a', [2.5]), metroHash64(1, 'a', [2.5]), wyHash64(1, 'a', [2.5]), xxh3(1, 'a', [2.5]), farmHash64(NULL), xxHash64Spark(NULL), hex(sipHash128ReferenceKeyed((1::UInt64, 2::UInt64), 'a', 3));
--: farmHash64(1, \'a\', [2.5]) UInt64 | farmFingerprint64(1, \'a\', [2.5]) UInt64 | metroHash64(1, \'a\', [2.5]) UInt64 | wyHash64(1, \'a\', [2.5]) UInt64 | xxh3(1, \'a\', [2.5]) UInt64 | farmHash64(NULL) Nullable(Nothing) | xxHash64Spark(NULL) Int64 | hex(sipHash128ReferenceKeyed((CAST(\'1\', \'UInt64\'), CAST(\'2\', \'UInt64\')), \'a\', 3)) String
--> 14223423456137088509 | 13318407899464376079 | 15941057784539042281 | 3531861802174042293 | 9986931586437622950 | \N | 42 | 71EE77332CC63D2958119902FAE1271B
SELECT sum(ngramSimHash(s)), sum(ngramSimHashCaseInsensitiveUTF8(s, 5)), sum(wordShingleSimHash(s)), sum(cityHash64(ngramMinHashUTF8(s))), sum(cityHash64(wordShingleMinHashCaseInsensitive(s, 2, 3))), sum(cityHash64(ngramMinHashArg(s, 4, 2))), sum(cityHash64(wordShingleMinHashArg(s))) FROM texts WHERE length(s) < 90;
--: sum(ngramSimHash(s)) UInt64 | sum(ngramSimHashCaseInsensitiveUTF8(s, 5)) UInt64 | sum(wordShingleSimHash(s)) UInt64 | sum(cityHash64(ngramMinHashUTF8(s))) UInt64 | sum(cityHash64(wordShingleMinHashCaseInsensitive(s, 2, 3))) UInt64 | sum(cityHash64(ngramMinHashArg(s, 4, 2))) UInt64 | sum(cityHash64(wordShingleMinHashArg(s))) UInt64
--> 249733007444 | 72531265657 | 142661293553 | 15159352027437519996 | 12289950248467767803 | 2879583057212386560 | 11943041540321586546
SELECT ngramSimHash('a', 26);
--! ARGUMENT_OUT_OF_BOUND (69)
SELECT ngramDistance(s, 'things of Größe'), ngramDistanceCaseInsensitive(s, 'things of Größe'), ngramSearchUTF8(s, 'привет of'), ngramSearchCaseInsensitiveUTF8(s, 'ПРИВЕТ OF'), ngramSearch(s, '') FROM texts WHERE length(s) IN (0, 3, 20, 70);
--: ngramDistance(s, \'things of Größe\') Float32 | ngramDistanceCaseInsensitive(s, \'things of Größe\') Float32 | ngramSearchUTF8(s, \'привет of\') Float32 | ngramSearchCaseInsensitiveUTF8(s, \'ПРИВЕТ OF\') Float32 | ngramSearch(s, \'\') Float32
--> 1 | 1 | 0 | 0 | 1
--> 1 | 1 | 0 | 0 | 1
--> 0.8064516 | 0.7419355 | 0.14285713 | 0.14285713 | 1
--> 0.80246913 | 0.7777778 | 0.71428573 | 0.71428573 | 1

-- case: encryption
SELECT tuple(hex(encrypt('aes-128-ecb', s, k)), hex(encrypt('aes-128-cbc', s, k, k)), hex(encrypt('aes-128-ctr', s, k, k)), hex(encrypt('aes-128-cfb8', s, k)), hex(encrypt('aes-128-cfb', s, k)), hex(encrypt('aes-128-ofb', s, k)), hex(encrypt('aes-128-gcm', s, k, 'iv', 'more') AS e), decrypt('aes-128-gcm', e, k, 'iv', 'more'), tryDecrypt('aes-128-gcm', 'x' || e, k, 'iv'), hex(encrypt('aes-128-gcm', s, k, '123456789012')), hex(aes_encrypt_mysql('aes-128-cbc', s, k || 'x', k || 'y'))) AS r FROM (SELECT arrayJoin(['', 'a', 'more than one block', NULL]) AS s, '0123456789abcdef' AS k);
--: r Tuple(Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String), Nullable(String))
--> ('377222E061A924C591CD9C27EA163ED4','ED47FEE0545C3FA7DD070D44B86E98D9','','','','','830243A2024021D067B1B887D7115A28','',NULL,'E379ECDAC642E33C63BA587173D19B24','B25A1E7E621BEBD0D822CC1B74B7C2EA')
--> ('0950013D77ED2905CE50637ECA5442EE','4694C9B4C3F491D04428EBD697E40581','13','6A','6A','6A','7F1405DEB1101607100C890B6F2FAA7B1C','a',NULL,'A70B015B6D0CB0FA9C5DBE1A8C0C089CC4','1F14301F55C7C39D343F6FAFF62DC2D6')
--> ('B64E2AA119D852C1B2500C37BF03F165A8FC8540349DCF6F408792FFA53BC628','4DB6862218A680E1C4CFC8727A0D43DDF8E9CA2E33E95DBF334FA5E9BB9B1BAE','1F1D0CED3EA895606E8777061C29D7099EAEA0','662ACE07BB65A8561AC17F9470DE93DD0CFEFD','66F467BF6B30C8947B3DA0AAA53F57B9CC1F9E','66F467BF6B30C8947B3DA0AAA53F57B9D69E3E','737EA5FD6EEA3D3AF6C5CCED067BC7E896C62362F78C44E481F6AE1B7AB3F22A24D494','more than one block',NULL,'AB3E3090CB1AEFCA5FB1F4126A077A190BA9B88EFFC5C994B8E4B14C7EE20DFE884537','AB16F7C6EC83500D82E032464C23D9502D0781AA82BDF4DE0C7B2EF772C6D604')
--> (NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL)
SELECT encrypt('aes-128-cbc', 'a', 'short');
--! BAD_ARGUMENTS (36)
SELECT decrypt('aes-128-cbc', 'not sixteen', '0123456789abcdef');
--! OPENSSL_ERROR (454)
SELECT tuple(hex(HMAC('sha3-256', '', 'k')), hex(hmac('SHA512', 'a', '')), HMAC('md5', NULL, 'k'), hex(keccak256(''))) AS r;
--: r Tuple(String, String, Nullable(Nothing), String)
--> ('03F5097AC99B0407F565FE784CD6A64DC0EC57A648969115A530BD560C7F2B94','239254CD9E54392DDE39BC8F975F2498CF709CAA598CE3762BE282D860DBEA5D8034EEE86F19BBDF3EFDAB22C6BE610A8908FAF2800AF46243364135E9BB206E',NULL,'C5D2460186F7233C927E7DB2DCC703C0E500B653CA82273B7BFAD8045D85A470')

-- case: the Earth
SELECT round(greatCircleDistance(a, b, c, d), 3), round(geoDistance(a, b, c, d), 3), round(greatCircleAngle(a, b, c, d), 8), toTypeName(geoDistance(1, 2, 3, 4)), toTypeName(geoDistance(1., 2, 3, 4)), toTypeName(geoDistance(1::Int64, 2, 3, 4)) FROM values('a Float64, b Float64, c Float64, d Float64', (0, 0, 0, 0), (10, 50, 11, 51), (-179, 3, 179, 4), (0, 0, 170, 1), (0, -80, 30, 20));
--: round(greatCircleDistance(a, b, c, d), 3) Float64 | round(geoDistance(a, b, c, d), 3) Float64 | round(greatCircleAngle(a, b, c, d), 8) Float64 | toTypeName(geoDistance(1, 2, 3, 4)) String | toTypeName(geoDistance(1., 2, 3, 4)) String | toTypeName(geoDistance(CAST(\'1\', \'Int64\'), 2, 3, 4)) String
--> 0 | 0 | 0 | Float32 | Float64 | Float32
--> 131783.536 | 131940.415 | 1.18515648 | Float32 | Float64 | Float32
--> 248268.678 | 248217.044 | 2.23273135 | Float32 | Float64 | Float32
--> 18897018.722 | 18897018.722 | 169.94478069 | Float32 | Float64 | Float32
--> 11261171.408 | 11261171.408 | 101.2740334 | Float32 | Float64 | Float32
SELECT geohashesInBox(-1., -1., 1., 1., 2), geohashesInBox(1., 1., 1., 1., 3), geohashesInBox(2., 1., 1., 1., 3);
--: geohashesInBox(-1., -1., 1., 1., 2) Array(String) | geohashesInBox(1., 1., 1., 1., 3) Array(String) | geohashesInBox(2., 1., 1., 1., 3) Array(String)
--> ['7z','eb','kp','s0'] | ['s00'] | []
SELECT sum(cityHash64(hilbertEncode(number * 7919, number * 31) AS h)), sum(cityHash64(hilbertDecode(2, h))), hilbertDecode((1, 2), 1000), hilbertEncode(4294967296, 1) FROM numbers(1000);
--: sum(cityHash64(h)) UInt64 | sum(cityHash64(hilbertDecode(2, h))) UInt64 | hilbertDecode((1, 2), 1000) Tuple(UInt64, UInt64) | hilbertEncode(4294967296, 1) UInt64
--> 18294696831235958401 | 730977439997815446 | (15,1) | 0
SELECT geoToH3(55.7, 37.7, 5) AS c, h3ToParent(c, 2), h3ToChildren(c, 4), h3kRing(c, 1), h3IsValid(1::UInt64), h3ToParent(NULL, 1), toTypeName(h3ToGeo(c)), toTypeName(h3ToGeoBoundary(c)), toTypeName(h3Distance(c, c)), toTypeName(h3NumHexagons(1)), toTypeName(h3GetIndexesFromUnidirectionalEdge(1248204388774707199));
--: c UInt64 | h3ToParent(c, 2) UInt64 | h3ToChildren(c, 4) Array(UInt64) | h3kRing(c, 1) Array(UInt64) | h3IsValid(CAST(\'1\', \'UInt64\')) UInt8 | h3ToParent(NULL, 1) Nullable(Nothing) | toTypeName(h3ToGeo(c)) String | toTypeName(h3ToGeoBoundary(c)) String | toTypeName(h3Distance(c, c)) String | toTypeName(h3NumHexagons(1)) String | toTypeName(h3GetIndexesFromUnidirectionalEdge(1248204388774707199)) String
--> 599289533200072703 | 585779113348825087 | [] | [599289533200072703,599289521388912639,599286731807653887,599289528905105407,599289526757621759,599289531052589055,599289519241428991] | 0 | \N | Tuple(\n    latitude Float64,\n    longitude Float64) | Array(Tuple(Float64, Float64)) | Int64 | Int64 | Tuple(\n    origin UInt64,\n    destination UInt64)
SELECT h3ToGeo(1::UInt64);
--! INCORRECT_DATA (117)
SELECT h3EdgeLengthM(16);
--! ARGUMENT_OUT_OF_BOUND (69)
SELECT sum(hilbertEncode(number, 3)) FROM numbers_mt(1500000);
--: sum(hilbertEncode(number, 3)) UInt64
--> 2077642474156510800

-- case: text and numbers
SELECT splitByChar(',', 'a,b,c', 2), splitByString('', 'abc', 2), splitByRegexp('\\d', 'a1b2c', 2), splitByRegexp('\\d', 'a1b', 1), splitByWhitespace(' a  b  c ', 2) SETTINGS splitby_max_substrings_includes_remaining_string = 1;
--: splitByChar(\',\', \'a,b,c\', 2) Array(String) | splitByString(\'\', \'abc\', 2) Array(String) | splitByRegexp(\'\\\\d\', \'a1b2c\', 2) Array(String) | splitByRegexp(\'\\\\d\', \'a1b\', 1) Array(String) | splitByWhitespace(\' a  b  c \', 2) Array(String)
--> ['a','b,c'] | ['a','bc'] | ['a','b2c'] | ['a1b'] | ['a','b  c ']
SELECT JSON_VALUE('{"a":[1]}', '$.a'), JSON_VALUE('{}', '$.a') SETTINGS function_json_value_return_type_allow_complex = 1, function_json_value_return_type_allow_nullable = 1;
--: JSON_VALUE(\'{"a":[1]}\', \'$.a\') Nullable(String) | JSON_VALUE(\'{}\', \'$.a\') Nullable(String)
--> [1] | \N
SELECT extractTextFromHTML(arrayJoin(['a<!-- x -->b <p>c', 'a <![CDATA[ <b> ]]> c', '<style>x</style >a<script', '', 'a < b']));
--: extractTextFromHTML(arrayJoin([\'a<!-- x -->b <p>c\', \'a <![CDATA[ <b> ]]> c\', \'<style>x</style >a<script\', \'\', \'a < b\'])) String
--> a b c
--> a <b> c
--> a
--> ''
--> a
SELECT highlight('aAab b', ['aa', 'B', '']), decodeHTMLComponent('&euro;&#8364;&#x41;&no;&amp'), caseFoldUTF8('ΣΑΣ ẞ İ ﬃ'), prettyPrintJSON('{"a":[ ],"b":[1,{"c":"\\u0041,"}]}', 1), sqidDecode(sqidEncode(0, 7)), naiveBayesNgrams('', 2, 'byte');
--: highlight(\'aAab b\', [\'aa\', \'B\', \'\']) String | decodeHTMLComponent(\'&euro;&#8364;&#x41;&no;&amp\') String | caseFoldUTF8(\'ΣΑΣ ẞ İ ﬃ\') String | prettyPrintJSON(\'{"a":[ ],"b":[1,{"c":"\\\\u0041,"}]}\', 1) String | sqidDecode(sqidEncode(0, 7)) Array(UInt64) | naiveBayesNgrams(\'\', 2, \'byte\') Array(String)
--> <em>aAab</em> <em>b</em> | €€A&no;&amp | σασ ss i̇ ffi | {\n "a": [],\n "b": [\n  1,\n  {\n   "c": "A,"\n  }\n ]\n} | [0,7] | []
SELECT digits(-12345, -7, 4), digits(12345, 2, -9), digits(0, 1), isProbablePrime(toUInt128(561)), isProbablePrime(toUInt256(97)), arrayAutocorrelation([]::Array(UInt8)), arraySimilarity([1], [1, 300], [1], [1, 2]), financialInternalRateOfReturn([1., 2.]), round(financialInternalRateOfReturn([-100, 1, 1]), 6);
--: digits(-12345, -7, 4) UInt64 | digits(12345, 2, -9) UInt64 | digits(0, 1) UInt64 | isProbablePrime(toUInt128(561)) UInt8 | isProbablePrime(toUInt256(97)) UInt8 | arrayAutocorrelation(CAST(\'[]\', \'Array(UInt8)\')) Array(Float64) | arraySimilarity([1], [1, 300], [1], [1, 2]) Float64 | financialInternalRateOfReturn([1., 2.]) Float64 | round(financialInternalRateOfReturn([-100, 1, 1]), 6) Float64
--> 12 | 0 | 0 | 0 | 1 | [] | 0.5 | nan | -0.894875
SELECT arrayJoin(d), arrayJoin(arrayConcat(d, [])) FROM (SELECT [1, 2] AS d) ORDER BY ALL;
--: arrayJoin(d) UInt8 | arrayJoin(arrayConcat(d, [])) UInt8
--> 1 | 1
--> 1 | 2
--> 2 | 1
--> 2 | 2

-- case: workers load what a key or a query needs
CREATE TABLE t (k UInt32, s String) ENGINE = MergeTree ORDER BY hilbertEncode(k, 3);
INSERT INTO t SELECT number, toString(number) FROM numbers(400000) SETTINGS min_insert_block_size_rows = 200000;
SELECT sum(ngramSimHash(s)) FROM t;
--: sum(ngramSimHash(s)) UInt64
--> 608867183259236
DROP TABLE t;

-- case: a key is not shown
CREATE TABLE t (s String, e String DEFAULT encrypt('aes-128-ecb', s, '0123456789abcdef')) ENGINE = Memory;
SELECT create_table_query LIKE '%0123456789abcdef%' AS shown FROM system.tables WHERE name = 't';
--: shown UInt8
--> 0
