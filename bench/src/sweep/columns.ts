// The columns of the sweep's table, each as the expression from which ClickHouse makes it.

const WORDS = "['news', 'Sport', 'shop', 'video', 'maps', 'Mail', 'music', 'travel', 'cars', 'home', 'café', 'books']";
const THREE_YEARS = 3 * 365 * 86400;

const random = (salt: number | string): string => `cityHash64(number, ${salt})`;
const below = (end: number, salt: number | string): string => `(${random(salt)} % ${end})`;
const word = (salt: number | string): string => `${WORDS}[${below(12, salt)} + 1]`;
const list = (item: string, length: string): string => `arrayMap(i -> ${item}, range(${length}))`;

const moment = `toDateTime(1640995200 + ${below(THREE_YEARS, 1)})`;
const term = `concat(${word(2)}, toString(${below(100000, 3)}))`;
const url = `concat('https://www.', ${term}, '.example.com/', ${word(4)}, '/', ${word(5)}, '?id=', toString(${below(1e6, 6)}), '&q=a%20', ${word(7)}, if(number % 4 = 0, '#top', ''))`;
const uuid = `reinterpretAsUUID(sipHash128(number))`;
const ip4 = `toIPv4(toUInt32(${random(8)}))`;
const ip6 = `CAST(sipHash128(number) AS IPv6)`;
const numbers = (salt: number): string => list(`toUInt32(${below(50, `i + ${salt}`)})`, 'number % 8 + 1');
const vector = (salt: number): string => list(`toFloat32(${below(1000, `i + ${salt}`)} / 500 - 1)`, '16');

export const COLUMNS: Readonly<Record<string, string>> = {
  id: 'number',
  grp: `toUInt8(${below(100, 9)})`,
  flag: `toUInt8(${below(2, 10)})`,
  small: `toUInt8(${below(9, 11)} + 1)`,
  u8: `toUInt8(${random(12)})`,
  u16: `toUInt16(${below(30000, 13)} + 1)`,
  u32: `toUInt32(${below(1e7, 14)} + 1)`,
  u64: random(15),
  i32: `toInt32(${below(2e6, 16)} - 1000000)`,
  i64: `toInt64(${below(2e12, 17)} - 1000000000000)`,
  i128: `toInt128(${random(18)}) * 1000`,
  f32: `toFloat32(${below(1e5, 19)} / 7)`,
  f64: `${below(1e6, 20)} / 1001 + 1`,
  share: `${below(1e6, 21)} / 1000001`,
  price: `CAST(toDecimal64(${below(1e6, 22)} + 1, 2) / 100 AS Decimal(18, 2))`,
  total: `toDecimal128(${below(1e12, 23)}, 4) / 100`,
  maybe: `if(number % 7 = 0, NULL, toInt32(${below(1e6, 24)}))`,
  day: `toDate(${moment})`,
  time: moment,
  later: `${moment} + ${below(1e7, 25)}`,
  zoned: `toTimezone(${moment}, 'America/New_York')`,
  ticks: `addMilliseconds(toDateTime64(${moment}, 3), ${below(1000, 26)})`,
  ymd: `toYYYYMMDD(${moment})`,
  ymdhms: `toYYYYMMDDhhmmss(${moment})`,
  word: term,
  other: `concat(${word(27)}, toString(${below(100000, 28)}))`,
  low: `toLowCardinality(${word(29)})`,
  note: `if(number % 5 = 0, NULL, ${term})`,
  text: `concat(${word(30)}, ' ', ${term}, ', ', ${word(31)}, ' & ', ${word(32)}, ' ', toString(${below(1e4, 33)}))`,
  fixed: 'sipHash128(number)',
  url,
  digits: `toString(${below(120, 34)})`,
  integerText: `toString(${below(1e9, 35)})`,
  decimalText: `toString(${below(1e6, 36)} / 100)`,
  mixedText: `if(number % 3 = 0, ${term}, toString(${below(120, 37)}))`,
  boolText: `['true', 'false'][${below(2, 38)} + 1]`,
  dayText: `toString(toDate(${moment}))`,
  timeText: `toString(${moment})`,
  isoText: `formatDateTime(${moment}, '%Y-%m-%dT%H:%i:%SZ')`,
  logText: `formatDateTime(${moment}, '%d/%b/%Y:%H:%i:%S +0100')`,
  sizeText: `formatReadableSize(${below(1e10, 39)})`,
  spanText: `concat(toString(${below(99, 40)}), 'h ', toString(${below(60, 41)}), 'min')`,
  pairsText: `concat('user:', ${term}, ', ms:', toString(${below(1e4, 42)}))`,
  queryText: `concat('SELECT a, b FROM t WHERE x = ', toString(${below(1e6, 43)}))`,
  hexText: `hex(${term})`,
  binText: `bin(${term})`,
  base32Text: `base32Encode(${term})`,
  base58Text: `base58Encode(${term})`,
  base64Text: `base64Encode(${url})`,
  base64UrlText: `base64URLEncode(${url})`,
  uuid,
  timedUuid: `dateTimeToUUIDv7(${moment})`,
  uuidText: `toString(${uuid})`,
  ip4,
  ip4Text: `toString(${ip4})`,
  ip6,
  ip6Text: `toString(${ip6})`,
  macText: `MACNumToString(${random(44)})`,
  geohash: `geohashEncode(${below(1e5, 45)} / 1000, ${below(8e4, 46)} / 1000)`,
  json: `concat('{"user":{"id":', toString(${below(1e6, 47)}), ',"plan":"', ${word(48)}, '"},"name":"', ${term}, '","ms":', toString(${below(1e4, 49)}), ',"ok":true,"tags":["', ${word(50)}, '","', ${word(51)}, '"]}')`,
  nums: numbers(100),
  others: numbers(200),
  bits: list(`toUInt8(${below(2, 'i + 300')})`, 'number % 8 + 1'),
  nested: list(`[toUInt32(${below(50, 'i + 400')}), toUInt32(i)]`, 'number % 3 + 1'),
  words: list(word('i + 500'), 'number % 4 + 1'),
  vector: vector(600),
  otherVector: vector(700),
  labels: `map('host', ${term}, 'kind', ${word(52)}, 'ms', toString(${below(1e4, 53)}))`,
  counts: `map(toUInt32(${below(5, 54)}), toUInt32(${below(99, 55)}), toUInt32(${below(5, 56)} + 5), toUInt32(1))`,
  pair: `(toInt32(${below(1000, 57)}), toInt32(${below(1000, 58)} + 1))`,
  point: `(${below(1000, 59)} / 100, ${below(1000, 60)} / 100)`,
};

/** The columns that some calls name, and those that the sweep itself needs. */
export function columnsUsedBy(calls: readonly string[]): string[] {
  const words = new Set(['id', 'grp', ...calls.flatMap((call) => call.match(/\w+/g) ?? [])]);
  return Object.keys(COLUMNS).filter((name) => words.has(name));
}
