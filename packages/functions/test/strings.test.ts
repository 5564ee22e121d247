import { compareWithClickHouse } from './differential.js';

compareWithClickHouse({
  'one string': [
    '«length|empty|notEmpty|lengthUTF8|lower|upper|trimLeft|trimRight|trimBoth|reverse|isValidUTF8|hex|bin»(«text|fixed|low|lowNull|u8»)',
    "«lowerUTF8(text)|upperUTF8(text)|reverseUTF8(text)|ascii(word)|trimBoth(text, 'ac')|empty(uuid)|unhex(hex(text))|unbin(bin(word))|unhex('abc')»",
    'hex(«u32|i16|i64|f32|d32|day|time|uuid|ip4|ip6|i128»)',
  ],
  'cutting and joining': [
    "concat(«text|'<'|low|note|fixed», «word|'>'|u8, '-', day|kind|numbers»)",
    "«concat(numbers, [1.5])|concatWithSeparator('-', text, word, 'x')|concat(u8)|char(u8, 65, i32)|repeat(word, signed)|repeat(word, u32)»",
    "substring(«text|'constant'», «place|2|-3»«|, signed|, 2|, 0»)",
    'substringUTF8(text, «small|-1»«|, 2»)',
    '«left|right|leftUTF8|rightUTF8»(text, «place|2|0|-2»)',
    "«leftPad|rightPad»(text, small«|, '*-'»)",
  ],
  searching: [
    "«position|positionCaseInsensitive|positionUTF8|startsWith|endsWith|countSubstrings»(«text|long|'abc'», «word|'a'|''|'shop/video'|'Мир'|'WORLD'»)",
    "«position(text, 'a', small)|position('a' IN text)»",
    "«hasToken|hasTokenCaseInsensitive»(text, «'a'|'b'|'world'|'Мир'|'a b'»)",
    "«multiSearchAny|multiSearchAnyCaseInsensitive»(text, «['bc', 'world']|[url, 'l']»)",
  ],
  like: [
    "«like|notLike|ilike|notILike»(«text|long», «'%'|''|'a'|'a%'|'%c'|'%a%'|'%shop/video%'|'_'|'%_о%'|'a\\%b\\_c'|'%a%b%'|'______ ___'|'%МИР'|'%e_b%'|'%WORLD%'|word»)",
    "«fixed|low|note|kind|u8» LIKE «'a%'|'a\\\\'»",
  ],
  'regular expressions': [
    "«match|extract|extractAll»(text, «'a'|'^a.c$'|'(l+)o'|'ab?c'|'x*b{1,2}'|'e.b'|'М.р'|'[a-c]+'|'(?i)WORLD'|'\\\\w+, W'|'('»)",
    "«replaceAll|replaceOne»(«text|long», «'a'|'aa'|'ab'|word», «''|'$&-'|word»)",
    "«replaceRegexpAll|replaceRegexpOne»(text, «'(a)(b)?'|'([l,])'|'^(.)'», «'<\\\\1>'|'\\\\0\\\\0'|''»)",
    "«splitByChar(',', text)|splitByChar('/', long)|splitByChar('/', url)|splitByString(', ', text)|splitByString('', word)|splitByChar(',', text, 2)|splitByChar('ab', text)|match(text, word)»",
  ],
  urls: [
    '«domain|domainWithoutWWW|topLevelDomain|protocol|path|pathFull|queryString|fragment|queryStringAndFragment|cutQueryString|cutFragment|cutQueryStringAndFragment|decodeURLComponent|encodeURLComponent»(«url|text»)',
    "extractURLParameter(url, «'x'|'y'»)",
  ],
  conversions: [
    '«toUInt8|toInt32|toUInt64|toInt128|toFloat32|toFloat64|toString|toBool»(«u8|i16|u64|i64|d64|flag|maybe»)',
    '«toString|toTypeName|materialize|ignore»(«f64|kind|uuid|ip6|fixed|low|lowNull|numbers|tags|pair|lookup»)',
    '«toUInt8|toInt32|toFloat64|toDate»«OrNull|OrZero|»(«digits|note»)',
    '«toDecimal32|toDecimal64|toDecimal128|toDecimal64OrNull»(«i16|real|d64|digits», 2)',
    "«CAST|accurateCast|accurateCastOrNull»(«i16|small|perhaps|real», «'UInt8'|'Nullable(Int64)'|'String'»)",
    "«toFixedString(word, 6)|toFixedString(text, 2)|toLowCardinality(text)|CAST(tags AS Array(String))|toInt8(kind)|CAST(low AS Enum('a', 'abc', ''))|1.1::Decimal(9, 2)»",
    '«reinterpretAsUInt32|reinterpretAsString|reinterpretAsUUID|reinterpretAsInt8»(«text|fixed|u64|i16»)',
  ],
});
