import { compareWithClickHouse } from './differential.js';

const INTEGERS = '«u8|u16|u32|u64|i8|i16|i32|i64»';

compareWithClickHouse({
  'sums and products wrap': [
    `«plus|minus|multiply|divide»(«u8|u32|u64|i16|i64|f32|f64|flag», «u16|i8|i32|u64|real|3|-1»)`,
    `«plus|minus|multiply»(«i128|u256|7», «i128|u8|i64»)`,
    `«negate|abs|sign»(«u8|u32|u64|i8|i64|i128|f32|real|d32|d128|perhaps»)`,
    '«plus|minus»(«(u8, i8)|numbers|text|ip4», «(1, 2.5)|numbers|1»)',
    '«(u8, real) * 2|-(u8, i8)|plus(1)»',
  ],
  'integer division': [
    `«intDiv|modulo|moduloLegacy»(${INTEGERS}, «small|signed|1|7|16|1000|100000|10000000000|-3»)`,
    '«intDivOrZero|moduloOrZero|intDiv|modulo»(«u8|i32|u64|i64|i128», «u8|i32|u32|u64|i64|0|divisor»)',
    '«intDiv|modulo|positiveModulo»(«real|i32|i128|u8», «real|small|3»)',
    'modulo(«time|day», 7)',
    'intDiv(«d32|d64», «2|signed»)',
  ],
  decimals: [
    '«plus|minus|multiply|divide»(«d32|d64|d128|signed», «d32|d64|small|100|real»)',
    '«plus|minus|divide»(«d32|d128|signed», d128)',
    '«equals|less|greaterOrEquals»(«d32|d64|d128|toDecimal128(d32, 3)|toDecimal256(signed, 1)», «d32|d64|signed|2|toDecimal128(small, 2)»)',
    '«negate|abs|round|ceil|floor»(«toDecimal128(d32, 4)|toDecimal256(d32, 2)|toDecimal128(i64, 0)»)',
    '«round|ceil|floor»(«toDecimal128(d32, 4)|toDecimal128(intDiv(i64, 2), 0)», «1|-18|-19»)',
    '«least|greatest»(toDecimal128(d32, 4), «0|d32|toDecimal128(small, 4)»)',
    '«d32 * 10000000|d64 / u8|d64 * u64|d32 + i32»',
  ],
  'least and greatest': [
    '«least|greatest»(«u8|i32|u64|maybe», «i8|u32|i64|5|perhaps»)',
    '«least|greatest»(«real|d32», «i8|u32|5|perhaps»)',
    '«least|greatest»(«text, word|day, near, day|u8|maybe, NULL»)',
  ],
  bits: [
    '«bitAnd|bitOr|bitXor»(«u8|i16|u64|i128», «i8|u32|5»)',
    '«bitShiftLeft|bitShiftRight|bitRotateLeft|bitRotateRight|bitTest»(«u8|i16|u32|i64», «small|3|u8»)',
    '«bitNot|bitCount»(«u8|i16|u64|i128»)',
    '«gcd|lcm»(«small|signed», «6|small|u8»)',
  ],
  rounding: [
    '«round|roundBankers|floor|ceil|trunc»(«signed|small|perhaps|u256|f32|f64|real|d32|d64|d128»«|, 1|, -1|, 2»)',
  ],
  'comparison of numbers': [
    '«equals|less|greaterOrEquals»(«u8|u32|u64|i8|i16|i64|f32|f64», «u16|i32|u64|i64|f64|1|-1|255|256|2.5|-0.5|nan|9007199254740993»)',
    '«notEquals|lessOrEquals|greater»(«u8|u64|i32|i64|f64|100», «i8|u64|f64|0.5|inf|d128|i128»)',
    '«equals|less»(«d32|d64|d128», «d64|1|-1.5|real|i16|toDecimal32(0.051, 3)|1000000»)',
  ],
  'comparison of other types': [
    "«equals|notEquals|less|greaterOrEquals»(«text|fixed|low|lowNull|kind|'a'», «word|fixed|'abc'|''|low|NULL»)",
    "«equals|less»(«day|day32|time|berlin|ticks», «near|time|ticks|old|'2024-02-29'|'2024-02-29 13:45:56'|'x'»)",
    "«equals|greater»(«u8|real|d32|flag|kind|ip4», «'1'|'300'|'x'|1|text»)",
    "«equals|less»(«uuid, '61f0c404-5cb3-11e7-907b-a6006ad3dba0'|ip4, '1.2.3.4'|ip6, '2001:db8::1'|ip4, ip6|uuid, 1»)",
    "«equals|notEquals|less|greaterOrEquals»(«pair, (1, 'a')|(u8, i8, text), (small, 1, word)|(maybe, u8), (1, 1)|numbers, [1]|holes, [1, NULL, 0]|tags, ['a']|pair, (1, 2, 3)»)",
  ],
  logic: [
    '«and|or|xor»(«u8|maybe|flag|f64|0|NULL», «perhaps|i64|1|flag|text»)',
    '«and|or|xor»(u8, maybe, i8)',
    'not(«u8|maybe|flag|f64|low = word»)',
  ],
  conditionals: [
    "if(«u8|maybe», «u8, i32|1, 2.5|u64, 7|text, 'x'|'a', 'bc'|note, word|NULL, u16|d32, 0|day, time|numbers, []|pair, (2, 'z')|uuid, uuid|fixed, fixed|low, low|u64, i8|i64, 10000000000|maybe, perhaps|kind, text»)",
    "«multiIf(u8 > 100, 'big', maybe, note, 'small')|multiIf(u8, 1, 2, 3)|if(text, 1, 2)|if(NULL, u8, 2)»",
    "CASE «u8|maybe» WHEN 1 THEN 'one' WHEN 7 THEN text «ELSE 'other'|» END",
    "«transform(u8, [1, 2], ['a', 'b'], word)|transform(text, ['a'], ['b'])»",
  ],
  nulls: [
    '«isNull|isNotNull|toNullable|isNullable»(«u8|maybe|lowNull|NULL»)',
    '«ifNull|coalesce|nullIf|isNotDistinctFrom|isDistinctFrom»(«u8|maybe|NULL», «perhaps|1|NULL»)',
    "«coalesce(note, lowNull, 'x')|ifNull(lowNull, 'x')|coalesce()|assumeNotNull(u8)|nullIf(low, 'a')»",
  ],
  hashes: [
    '«cityHash64|sipHash64»(«u8|i8|i32|u64|i128|f32|real|d32|d64|day|time|ticks|text|long|fixed|low|kind|uuid|ip4|ip6|maybe|numbers|tags|nested|pair|lookup|flag|()|»)',
    '«cityHash64|sipHash64»(«u64, 1|text, u8, numbers|1, pair»)',
    '«intHash32|intHash64»(«u8|i8|u32|i32|u64|day|time|text»)',
  ],
});
