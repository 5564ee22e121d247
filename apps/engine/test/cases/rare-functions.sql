-- case: hashes of every length
CREATE VIEW texts AS SELECT substring(repeat('Größe of 12 Things, and привет! ', 80), number % 7 + 1, number) AS s FROM numbers(2200);
SELECT sum(farmHash64(s)), sum(farmFingerprint64(s)), sum(metroHash64(s)), sum(wyHash64(s)), sum(xxh3(s)), sum(xxHash64Spark(s)), sum(cityHash64(MD4(s))), sum(cityHash64(sipHash128Reference(s))) FROM texts;
SELECT farmHash64(1, 'a', [2.5]), farmFingerprint64(1, 'a', [2.5]), metroHash64(1, 'a', [2.5]), wyHash64(1, 'a', [2.5]), xxh3(1, 'a', [2.5]), farmHash64(NULL), xxHash64Spark(NULL), hex(sipHash128ReferenceKeyed((1::UInt64, 2::UInt64), 'a', 3));
SELECT sum(ngramSimHash(s)), sum(ngramSimHashCaseInsensitiveUTF8(s, 5)), sum(wordShingleSimHash(s)), sum(cityHash64(ngramMinHashUTF8(s))), sum(cityHash64(wordShingleMinHashCaseInsensitive(s, 2, 3))), sum(cityHash64(ngramMinHashArg(s, 4, 2))), sum(cityHash64(wordShingleMinHashArg(s))) FROM texts WHERE length(s) < 90;
SELECT ngramSimHash('a', 26);
SELECT ngramDistance(s, 'things of Größe'), ngramDistanceCaseInsensitive(s, 'things of Größe'), ngramSearchUTF8(s, 'привет of'), ngramSearchCaseInsensitiveUTF8(s, 'ПРИВЕТ OF'), ngramSearch(s, '') FROM texts WHERE length(s) IN (0, 3, 20, 70);

-- case: encryption
SELECT hex(encrypt('aes-128-ecb', s, k)), hex(encrypt('aes-128-cbc', s, k, k)), hex(encrypt('aes-128-ctr', s, k, k)), hex(encrypt('aes-128-cfb8', s, k)), hex(encrypt('aes-128-cfb', s, k)), hex(encrypt('aes-128-ofb', s, k)), hex(encrypt('aes-128-gcm', s, k, 'iv', 'more') AS e), decrypt('aes-128-gcm', e, k, 'iv', 'more'), tryDecrypt('aes-128-gcm', e, k, 'iv'), hex(encrypt('aes-128-gcm', s, k, '123456789012')), hex(aes_encrypt_mysql('aes-128-cbc', s, k || 'x', k || 'y')) FROM (SELECT arrayJoin(['', 'a', 'more than one block', NULL]) AS s, '0123456789abcdef' AS k);
SELECT encrypt('aes-128-cbc', 'a', 'short');
SELECT decrypt('aes-128-cbc', 'not sixteen', '0123456789abcdef');
SELECT hex(HMAC('sha3-256', '', 'k')), hex(hmac('SHA512', 'a', '')), HMAC('md5', NULL, 'k'), hex(keccak256(''));

-- case: the Earth
SELECT round(greatCircleDistance(a, b, c, d), 3), round(geoDistance(a, b, c, d), 3), round(greatCircleAngle(a, b, c, d), 8), toTypeName(geoDistance(1, 2, 3, 4)), toTypeName(geoDistance(1., 2, 3, 4)), toTypeName(geoDistance(1::Int64, 2, 3, 4)) FROM values('a Float64, b Float64, c Float64, d Float64', (0, 0, 0, 0), (10, 50, 11, 51), (-179, 3, 179, 4), (0, 0, 170, 1), (0, -80, 30, 20));
SELECT geohashesInBox(-1., -1., 1., 1., 2), geohashesInBox(1., 1., 1., 1., 3), geohashesInBox(2., 1., 1., 1., 3);
SELECT sum(cityHash64(hilbertEncode(number * 7919, number * 31) AS h)), sum(cityHash64(hilbertDecode(2, h))), hilbertDecode((1, 2), 1000), hilbertEncode(4294967296, 1) FROM numbers(1000);
SELECT geoToH3(55.7, 37.7, 5) AS c, h3ToParent(c, 2), h3ToChildren(c, 4), h3kRing(c, 1), h3IsValid(1::UInt64), h3ToParent(NULL, 1), toTypeName(h3ToGeo(c)), toTypeName(h3ToGeoBoundary(c)), toTypeName(h3Distance(c, c)), toTypeName(h3NumHexagons(1)), toTypeName(h3GetIndexesFromUnidirectionalEdge(1248204388774707199));
SELECT h3ToGeo(1::UInt64);
SELECT h3EdgeLengthM(16);
SELECT sum(hilbertEncode(number, 3)) FROM numbers_mt(1500000);

-- case: text and numbers
SELECT splitByChar(',', 'a,b,c', 2), splitByString('', 'abc', 2), splitByRegexp('\\d', 'a1b2c', 2), splitByRegexp('\\d', 'a1b', 1), splitByWhitespace(' a  b  c ', 2) SETTINGS splitby_max_substrings_includes_remaining_string = 1;
SELECT JSON_VALUE('{"a":[1]}', '$.a'), JSON_VALUE('{}', '$.a') SETTINGS function_json_value_return_type_allow_complex = 1, function_json_value_return_type_allow_nullable = 1;
SELECT extractTextFromHTML(arrayJoin(['a<!-- x -->b <p>c', 'a <![CDATA[ <b> ]]> c', '<style>x</style >a<script', '', 'a < b']));
SELECT highlight('aAab b', ['aa', 'B', '']), decodeHTMLComponent('&euro;&#8364;&#x41;&no;&amp'), caseFoldUTF8('ΣΑΣ ẞ İ ﬃ'), prettyPrintJSON('{"a":[ ],"b":[1,{"c":"\\u0041,"}]}', 1), sqidDecode(sqidEncode(0, 7)), naiveBayesNgrams('', 2, 'byte');
SELECT digits(-12345, -7, 4), digits(12345, 2, -9), digits(0, 1), isProbablePrime(toUInt128(561)), isProbablePrime(toUInt256(97)), arrayAutocorrelation([]::Array(UInt8)), arraySimilarity([1], [1, 300], [1], [1, 2]), financialInternalRateOfReturn([1., 2.]), round(financialInternalRateOfReturn([-100, 1, 1]), 6);
SELECT arrayJoin(d), arrayJoin(arrayConcat(d, [])) FROM (SELECT [1, 2] AS d) ORDER BY ALL;
