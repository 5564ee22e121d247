import { compareWithClickHouse } from './differential.js';

compareWithClickHouse(
  {
    'editing and comparing strings': [
      '«soundex|initcap|initcapUTF8|toValidUTF8|firstLine|basename|base32Encode|base58Encode|base64URLEncode|alphaTokens|tokens|splitByWhitespace|encodeXMLComponent|regexpQuoteMeta|stringBytesUniq»(text)',
      '«editDistance|damerauLevenshteinDistance|byteHammingDistance|stringJaccardIndex|hasSubsequence|countSubstringsCaseInsensitive|startsWithCaseInsensitive»(text, word)',
      "«substringIndex(url, '/', signed)|overlay(text, 'xy', signed, small)|translate(text, 'ab', 'X')|format('{1}-{0}', word, u8)|printf('%05d %s', i16, word)|leftPadUTF8(text, small, 'é')|ngrams(text, 2)»",
      '«base32Decode(base32Encode(text))|base58Decode(base58Encode(text))|base64Decode(base64Encode(text))|tryBase64Decode(word)|formatReadableSize(u64)|formatReadableTimeDelta(i32)|bar(u8, 0, 200, 9)»',
      "multiSearch«FirstIndex|FirstPosition|AllPositions»«|CaseInsensitiveUTF8»(text, ['мир', 'l', 'a'])",
      '«bitShiftLeft(text, small)|bitShiftRight(fixed, small)|bitNot(fixed)|bitCount(text)»',
    ],
    'groups of regular expressions': [
      "«extractGroups|extractAllGroupsVertical|extractAllGroupsHorizontal|regexpExtract|countMatches»(«text|url», «'(\\\\w)(l+)'|'(\\\\p{Cyrillic})и'»)",
      "«splitByRegexp('[, ]+', text)|multiMatchAny(text, ['^a', 'd$'])|replaceRegexpAll(text, word, digits)|replaceRegexpAll(long, 'a*', '-')»",
    ],
    'pairs and queries': [
      `extractKeyValuePairs(concat('name:', word, ', age:31;"a b":"c d" x ', digits))`,
      "normalizeQuery(concat('SELECT a123, f(1,  2.5, ', toString(u8), ') /* c */ FROM t1 WHERE x = ''y'''))",
    ],
    addresses: [
      '«firstSignificantSubdomain|cutToFirstSignificantSubdomain|port|extractURLParameters|extractURLParameterNames|cutWWW|URLHierarchy|URLPathHierarchy|URLHash»(url)',
      "«IPv4NumToString(u32)|IPv6NumToString(ip6)|IPv4CIDRToRange(ip4, u8)|IPv6CIDRToRange(ip6, u8)|cutIPv6(ip6, 3, 1)|isIPAddressInRange(ip4, '1.2.0.0/16')|MACNumToString(u64)|UUIDToNum(uuid, 2)»",
    ],
    hashes: [
      '«xxHash32|xxHash64|murmurHash2_32|murmurHash2_64|murmurHash3_32|murmurHash3_64|murmurHash3_128|gccMurmurHash|kafkaMurmurHash|halfMD5|sipHash128»(«long|text|i16|u64, word|numbers|pair»)',
      '«cityHash64|sipHash64|xxHash32»(«holes|(u8, note)»)',
      '«MD5|SHA256|CRC32|CRC32IEEE|CRC64|javaHash|hiveHash»(long)',
      '«sipHash64Keyed((u64, u64), text)|jumpConsistentHash(u64, 100)|mortonEncode(u8, u16, small)|mortonDecode(3, u64)|geohashDecode(geohashEncode(real, f32, small))»',
    ],
    'arrays, maps and tuples': [
      '«arrayDifference|arrayCumSumNonNegative|arrayProduct|arrayEnumerateUniq|arrayEnumerateDense|emptyArrayToSingle|L1Norm|L2Norm»(numbers)',
      '«arrayFill|arrayReverseFill|arraySplit|arrayReverseSplit|arrayFirstOrNull»(x -> x > small, numbers)',
      '«arrayRotateRight|arrayShiftLeft|arrayElementOrNull|arrayRemove»(«numbers|holes», signed)',
      '«arraySort(arrayIntersect(numbers, holes))|arrayExcept(numbers, [i32])|arrayEnumerateUniqRanked(nested)|arrayFold((total, x) -> total * 2 + x + small, numbers, i64)|arrayTopK(2, holes)»',
      "arrayReduce(«'sum'|'max'|'uniqExact'|'quantile(0.3)'|'avgOrNull'», «numbers|holes»)",
      "«mapFilter((k, v) -> v > small, lookup)|mapApply((k, v) -> (v, k), lookup)|mapSort(lookup)|mapAdd(lookup, lookup)|mapUpdate(lookup, map('a', u16))|mapExtractKeyLike(lookup, 'a%')|CAST((tags, tags) AS Map(String, String))»",
      "«tuplePlus((u8, real), (1, 2))|tupleConcat(pair, pair)|dotProduct((u8, i8), (2, 3))|finalizeAggregation(initializeAggregation('avgState', u8))|bitmapAndCardinality(bitmapBuild(numbers), bitmapBuild([i32]))»",
    ],
    numbers: [
      '«numbers * small|numbers / 2|intDiv(numbers, small)|(u8, i8) * (2, 3)|(u8, i8) % small|toIntervalDay(small) >= toIntervalHour(u8)»',
      '«erf|erfc|lgamma|tgamma|sigmoid|roundAge|roundDuration»(«real|small»)',
      '«isPrime(u64)|factorial(small)|countDigits(d64)|widthBucket(real, 0, 100, small)|intDivOrNull(i32, i8)|multiplyDecimal(d32, d64, 3)|divideDecimal(d32, d64)|toDecimalString(d64, 2)»',
    ],
    'making and reading times': [
      "«toDateTimeOrNull|toDateTime»(«'20200101'|'2020-02-30'|'1 Mar 2020'|'2020-03-01T01:02:03'»)",
      "toString(time, if(flag, 'UTC', 'Asia/Tokyo'))",
      "age(«'second'|'hour'|'day'|'month'|'year'», «time|day», «far|ticks»)",
      "«makeDate(2024, small, u8)|makeDateTime(2024, small, 30, u8, 0, 0)|changeMonth(time, small)|timeSlots(time, toUInt32(4000))|dateName('weekday', berlin)|formatDateTimeInJodaSyntax(berlin, 'EEE d MMM yyyy, h:mm a')»",
      "parseDateTimeBestEffortOrNull(«toString(time)|formatDateTime(berlin, '%a, %d %b %Y %T %z')|formatDateTime(time, '%d/%m/%y %r')|formatDateTime(time, '%Y%m%d%H%i%S')|toString(toUInt32(time))|word»)",
      "«parseDateTimeOrNull(formatDateTime(time, '%j %Y %r'), '%j %Y %r')|parseDateTimeInJodaSyntax(toString(time))|toDateTime(toString(berlin), 'Europe/Berlin')|toString(old)|toDate32OrZero(digits)|toDateTime64('1800-01-01 00:00:00', 3)»",
    ],
    json: [
      `«JSONHas|JSONLength|JSONType|JSONExtractInt|JSONExtractFloat|JSONExtractString|JSONExtractRaw|JSONExtractArrayRaw|JSONExtractKeys»(concat('{"a": ', toString(i64), ', "abc": [1.5, "\\\\u00e9", null], "l": {"a":', digits, '}}'), «word|signed|'abc', small»)`,
      `JSONExtract(toJSONString((numbers, lookup, note)), «'Tuple(Array(Int8), Map(String, UInt8), Nullable(String))'|'Array(String)'»)`,
      `«JSON_VALUE|JSON_QUERY|JSON_EXISTS»(toJSONString(map('k', numbers)), «'$.k[1]'|'$.k[*]'|'$.z'»)`,
    ],
  },
  11,
);
