import fc from 'fast-check';
import { compareWithClickHouse } from './differential.js';
import { anyBytes, generated, integers, textOf, utf8 } from './generated.js';

const LETTERS = ['a', 'b', 'ab', 'B', ' ', ',', '7', 'é', 'Ж', 'ж', '€', '😀', 'a long piece of text '].map(utf8);
const MARKUP = [
  '&',
  ';',
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&apos;',
  '&lt',
  '<',
  '"',
  'x',
  '%',
  '%2',
  '%2F',
  '%zz',
  '+',
];
const join = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((pieces) => pieces.join(''));
const one = (...choices: string[]) => fc.constantFrom(...choices);

const site = join(
  one('http://', 'https://', 'ftp://', '//', ''),
  one('', '', 'user@'),
  one('', 'www.', 'a.b.', 'www.www.'),
  one('example.com', 'shop.co.uk', 'x.com.tr', 'localhost', '10.0.0.1', 'a-very-long-label-indeed.org', 'com'),
  one('', '', ':80', ':8443', ':99999', ':', ':8x'),
);
const url = join(
  site,
  one('', '/', '/a', '/a/bb/', '/a//b.html', '/a/rather/long/path/of/steps'),
  fc.oneof(one(''), join(one('?', '#'), textOf(['id=', 'id', 'x=', 'xid=7', '1', 'abc', '&', '&', '#', '?'], 8))),
);
const octet = fc.oneof(fc.nat(255).map(String), fc.nat(255).map(String), fc.nat(255).map(String), one('256', '', '0'));
const ip4Text = fc.array(octet, { minLength: 4, maxLength: 4 }).map((octets) => octets.join('.'));
const ip6Bytes = fc.array(one('\0\0', '\0\0', '\0\x01', '\xff\xff', '\x0a\xb0'), { minLength: 8, maxLength: 8 });

compareWithClickHouse(
  {
    'cutting and padding': [
      '«left|right»(«bytes|note|low», place)',
      '«leftUTF8|rightUTF8»(text, place)',
      "«leftPad|rightPad»(«bytes|fixed», count«|, '*'|, 'xyz'»)",
      "«leftPadUTF8|rightPadUTF8»(text, count«|, 'é€'»)",
      "substringIndex(«text|bytes», «' '|'a'», place)",
      "«substringIndexUTF8(text, 'é', place)|repeat(bytes, place)|space(count)|overlay(bytes, word, step«|, place»)|overlayUTF8(text, word, step«|, place»)»",
      '«firstLine|basename|toStringCutToZero|ascii|isValidASCII|isValidUTF8|initcap|soundex|stringBytesUniq»(«bytes|text»)',
      "«reverseUTF8(text)|toValidUTF8(concat(bytes, 'tail'))|initcapUTF8(text)|normalizeUTF8NFD(text)|empty(fixed)|appendTrailingCharIfAbsent(text, 'a')|format('{1}{{x}}{0}', text, place)»",
      "«translate(bytes, 'abc', 'X')|translateUTF8(text, 'a,', 'é;')|translateUTF8(text, 'éb', 'e€')|regexpQuoteMeta(bytes)»",
    ],
    searching: [
      '«position|positionCaseInsensitive|positionUTF8|positionCaseInsensitiveUTF8»(text, word«|, count»)',
      '«countSubstrings|countSubstringsCaseInsensitive|countSubstringsCaseInsensitiveUTF8|hasSubsequence|hasSubsequenceUTF8|hasSubsequenceCaseInsensitive»(text, word)',
      '«startsWith|endsWith»«UTF8|CaseInsensitive|CaseInsensitiveUTF8»(text, word)',
      '«replaceOne|replaceAll»(text, word, bytes)',
      "multiSearch«Any|FirstIndex|FirstPosition|AllPositions»«|UTF8|CaseInsensitive|CaseInsensitiveUTF8»(text, ['ж', 'ab', 'b'])",
      "«hasAnyTokens|hasAllTokens»(«text|splitByChar(',', text)», ['a', 'long'])",
      "«hasTokenOrNull(text, «'a'|'a b'»)|locate(word, text)|compareSubstrings(letters, markup, 1, 0, 3)|multiMatchAny(text, ['^a', '7,'])»",
    ],
    splitting: [
      "splitByString(«', '|'ab'|''», text«|, 2»)",
      "«splitByChar(',', text, 3)|splitByRegexp('[ ,]+', text«|, 2»)|ngrams(text, «1|3»)|tokens(text)|alphaTokens(bytes)|splitByWhitespace(bytes)|splitByNonAlpha(bytes)»",
      "«extractGroups|extractAllGroupsVertical|extractAllGroupsHorizontal»(text, '(a+)(b?)')",
    ],
    distances: [
      '«editDistance|damerauLevenshteinDistance|byteHammingDistance|stringJaccardIndex|jaroSimilarity|jaroWinklerSimilarity»(text, «word|bytes»)',
    ],
    alphabets: [
      '«hex|bin|base32Encode|base58Encode|base64Encode|base64URLEncode»(«bytes|fixed»)',
      '«encodeURLComponent|encodeURLFormComponent|encodeXMLComponent»(bytes)',
      '«hex|bin|bitPositionsToArray»(«u64|i16|i128»)',
      '«bitmaskToArray|bitmaskToList»(«u64|i16»)',
      '«unhex(hex(bytes))|unbin(bin(bytes))|base32Decode(base32Encode(bytes))|base58Decode(base58Encode(bytes))|base64Decode(base64Encode(bytes))|base64URLDecode(base64URLEncode(bytes))»',
      '«unhex|unbin|tryBase32Decode|tryBase58Decode|tryBase64Decode|tryBase64URLDecode»(letters)',
      '«decodeXMLComponent|decodeURLComponent|decodeURLFormComponent»(markup)',
    ],
    'numbers as text': [
      '«formatReadableSize|formatReadableDecimalSize|formatReadableQuantity»(«u64|i16|real»)',
      '«toDecimalString(real, «0|2|9»)|bar(real, -50, 1000«|, 7.5»)»',
    ],
    urls: [
      '«domain|domainWithoutWWW|topLevelDomain|firstSignificantSubdomain|cutToFirstSignificantSubdomain|cutToFirstSignificantSubdomainWithWWW»«|RFC»(url)',
      '«protocol|path|pathFull|queryString|fragment|queryStringAndFragment|cutWWW|cutQueryString|cutFragment|cutQueryStringAndFragment»(url)',
      '«extractURLParameters|extractURLParameterNames|URLHierarchy|URLPathHierarchy|URLHash»(url)',
      "«extractURLParameter(url, «'id'|'x'»)|cutURLParameter(url, «'id'|['x']»)|URLHash(url, «0|2»)|netloc(site)|port«|RFC»(«site|concat(site, '/a')»)»",
    ],
    addresses: [
      '«IPv4StringToNumOrNull|IPv4StringToNumOrDefault|isIPv4String|toIPv4OrNull|IPv6StringToNumOrNull|isIPv6String|toIPv6OrNull»(«ip4Text|ip6Text»)',
      '«IPv6NumToString(ip6)|toString(CAST(ip6 AS IPv6))|cutIPv6(ip6, 5, 1)|IPv6CIDRToRange(ip6, count)|IPv6StringToNum(IPv6NumToString(ip6))»',
      '«IPv4NumToString|IPv4NumToStringClassC|IPv4ToIPv6»(toUInt32(u64))',
      "«IPv4CIDRToRange(toIPv4(toUInt32(u64)), count)|MACNumToString(u64)|MACStringToNum(MACNumToString(u64))|MACStringToOUI(MACNumToString(u64))|isIPAddressInRange(IPv6NumToString(ip6), '0:1::/30')|isIPAddressInRange(IPv4NumToString(toUInt32(u64)), '0.0.0.0/9')»",
      '«UUIDNumToString(ip6«|, 2»)|UUIDStringToNum(toString(uuid)«|, 2»)|UUIDToNum(uuid«|, 2»)|toUUID(upper(toString(uuid)))|toUUIDOrNull(«letters|hex(uuid)»)|hex(uuid)»',
    ],
    digests: [
      '«MD5|SHA1|SHA224|SHA256|SHA384|SHA512|SHA512_256|RIPEMD160|CRC32|CRC64|javaHash|hiveHash»(«bytes|fixed»)',
      "«halfMD5|sipHash128|murmurHash3_128|cityHash64|sipHash64|xxHash64»(«bytes|i16, text|splitByChar(',', text), uuid|(u64, word)»)",
      '«sipHash64Keyed|sipHash128Keyed»((u64, toUInt64(count)), «bytes|text, i16»)',
      '«javaHash(«i16|toInt64(u64)»)|javaHashUTF16LE(hex(text))|jumpConsistentHash(u64, 1000)»',
    ],
  },
  undefined,
  generated({
    bytes: ['String', anyBytes],
    text: ['String', textOf(LETTERS)],
    word: ['String', textOf(LETTERS.slice(0, -1), 2)],
    note: ['Nullable(String)', fc.option(textOf(LETTERS))],
    low: ['LowCardinality(String)', textOf(['a', 'bc'], 3)],
    fixed: ['FixedString(5)', textOf(['a', '\0', '\xff'], 5)],
    letters: ['String', textOf(['A', 'AAAA', 'b', '01', '1', '27', 'f', '=', '==', '-', '/', '!'], 6)],
    markup: ['String', textOf(MARKUP)],
    place: ['Int8', fc.integer({ min: -20, max: 20 })],
    step: ['Int8', fc.integer({ min: -20, max: 20 }).filter(Boolean)],
    count: ['UInt8', fc.oneof(fc.nat(12), fc.nat(140))],
    i16: ['Int16', integers(16, true)],
    u64: ['UInt64', integers(64, false)],
    i128: ['Int128', integers(128, true)],
    real: [
      'Float64',
      fc.oneof(
        fc.integer().map((whole) => whole / 8000),
        fc.double({ min: -1e19, max: 1e19, noNaN: true }),
      ),
    ],
    site: ['String', site],
    url: ['String', url],
    ip4Text: ['String', ip4Text],
    ip6Text: [
      'String',
      fc.oneof(
        fc.ipV6(),
        textOf([':', '::', '1:', 'ab:', 'fFfF', '0', '12345', '1.2.3.4'], 9).filter((text) => !text.includes(':::')),
      ),
    ],
    ip6: ['FixedString(16)', ip6Bytes.map((groups) => groups.join(''))],
    uuid: ['UUID', fc.uuid()],
  }),
);
