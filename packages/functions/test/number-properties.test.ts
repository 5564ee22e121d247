import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareWithClickHouse } from './differential.js';
import { bindText } from './evaluate.js';
import { generated, integers, textOf } from './generated.js';

const nonZero = (values: fc.Arbitrary<bigint>) => values.filter((value) => value !== 0n && value !== -1n);
const decimals = (bits: number, scale: number) => nonZero(integers(bits, true)).map((digits) => `${digits}e-${scale}`);
const NUMBER_PIECES = ['1', '25', '0', '00', '999999999', '-', '.', 'x', ' ', 'inf', 'nan'];

compareWithClickHouse(
  {
    'wide integers': [
      '«plus|minus|multiply|bitAnd|bitOr|bitXor|less|equals|greaterOrEquals»(«i128|u128|i256», «i64|u8|i128|u256|7»)',
      '«intDiv|modulo»(«i128|i256», «i64|u32|narrow|i128»)',
      '«intDiv|modulo»(«u128|u256», «u32|u64|u128»)',
      '«negate|abs|bitNot|bitCount|byteSwap|toString|toInt8|toUInt64|toInt128|toUInt256|toFloat64»(«i128|u128|i256|u256»)',
      '«toInt128|toUInt128|toInt256»(«i64|u64|u8|real|toString(i64)|toString(u128)»)',
      '«least|greatest»(«i128, narrow|maybe, i64|maybe, perhaps, u8|word, digits, toString(u8)|toNullable(word), nullIf(digits, word)»)',
    ],
    'wide decimals': [
      '«plus|minus|multiply|less|equals»(«d128|d256», «d64|d128|u32|i64»)',
      'divide(«d128|d256», «d64|u32»)',
      '«toString|negate|toInt128|toFloat64»(«d128|d256|d64»)',
      '«toInt64(d64)|toInt64(toDecimal128(d64, 9))|toUInt8(d64 * 0 + 3)|toDecimal128(«d128|d64|u64|i64|real|toString(d128)», «0|7»)|toDecimal256(«d128|i128», 30)|toDecimal64(toFloat32(real), 2)»',
    ],
    'integers and their bits': [
      '«gcd|positiveModulo|bitHammingDistance»(«i32, intDiv(i64, 2) + 9|intDiv(i64, 2) + 9, i32|u32, u64|u64, u32»)',
      '«lcm(i32, u32)|bitTest(«u8|i32|u64», small)|bitRotateLeft(«u8|u32|u64», small)|bitRotateRight(u32, small)|midpoint(i32, «i64|u8»)|mortonEncode(u32, u8«|, small»)|mortonDecode(«2|3», u64)»',
      '«bitNot|bitCount|byteSwap|countDigits|roundToExp2|roundAge|roundDuration»(«u8|i32|u64|i64»)',
      '«intExp2(toInt8(u8))|intExp10(small)|roundDown(«u8|real», [100, 3, 20])|widthBucket(real, -5, 1000, toUInt64(u32))|clamp(i32, -1000, u8)|firstNonDefault(«maybe|u8», i32)|modulo(real, u32)|positiveModulo(real, 2.5)»',
    ],
    'numbers from text': [
      'to«UInt8|Int16|UInt64|Int64|Int128|UInt256|Float64»«OrNull|OrZero»(«digits|word|toFixedString(toString(u32), 12)»)',
      'toDecimal«32|64|128»OrNull(«toString(d64)|word», 2)',
      "«accurateCastOrNull|accurateCastOrDefault»(«i64|u64|i32|u8», «'UInt8'|'Int8'|'UInt32'|'Int64'|'UInt64'»)",
    ],
    choices: [
      "transform(«u8|i32», [1, 2, 3, 0, 2, 255], ['a', 'b', 'c', 'd', 'e', 'f'], «'z'|word»)",
      "«transform(u8, [1, 2, 3, 0, 300], [5, 6, 7, 8, 9])|transform(word, ['a', 'b', '', 'ab'], [1, 2, 3, 4], maybe)|multiIf(u8 < 3, 'few', u8 < 90, 'some', 'many')»",
    ],
  },
  undefined,
  generated({
    small: ['UInt8', fc.nat(7)],
    u8: ['UInt8', integers(8, false)],
    u32: ['UInt32', nonZero(integers(32, false))],
    u64: ['UInt64', nonZero(integers(64, false))],
    u128: ['UInt128', nonZero(integers(128, false))],
    u256: ['UInt256', integers(256, false)],
    i32: ['Int32', nonZero(integers(31, true))],
    i64: ['Int64', nonZero(integers(64, true))],
    i128: ['Int128', nonZero(integers(128, true))],
    i256: ['Int256', integers(256, true)],
    narrow: ['Int128', nonZero(integers(64, true))],
    maybe: ['Nullable(Int32)', fc.option(integers(32, true), { freq: 3 })],
    perhaps: ['Nullable(UInt16)', fc.option(integers(16, false), { freq: 3 })],
    d64: ['Decimal(18, 2)', decimals(40, 2)],
    d128: ['Decimal(38, 4)', decimals(63, 4)],
    d256: ['Decimal(76, 20)', decimals(130, 20)],
    real: ['Float64', fc.integer().map((whole) => whole / 1024)],
    digits: ['String', fc.oneof(integers(70, true).map(String), textOf(NUMBER_PIECES, 3))],
    word: ['String', textOf(['a', 'b'], 2)],
  }),
);

test.each([
  ['toDecimal64(10.5, 2) % 3', 'Decimal(18, 2)', 150n],
  ['toDecimal32(-10.5, 1) % toDecimal64(0.4, 3)', 'Decimal(18, 3)', -100n],
  ['10 % toDecimal128(0.3, 2)', 'Decimal(38, 2)', 10n],
  ['positiveModulo(toDecimal64(-10.5, 2), 4)', 'Decimal(18, 2)', 150n],
  ['moduloOrZero(toDecimal64(10.5, 2), 0)', 'Decimal(18, 2)', 0n],
])('the remainder %s takes the scales into account', (text, typeName, scaled) => {
  const { type, constant } = bindText(text);
  expect([type.name, constant]).toEqual([typeName, scaled]);
});

test('a product of wide Decimals that overflows is an error, however little it does', () => {
  const product = (left: bigint, right: bigint) => bindText(`toDecimal128('${left}', 0) * toDecimal128('${right}', 0)`);
  expect(product(2n ** 64n, 2n ** 63n - 1n).constant).toBe(2n ** 127n - 2n ** 64n);
  expect(() => product(2n ** 64n, 2n ** 63n)).toThrow('does not fit');
  expect(() => product(3n * 2n ** 63n, 3n * 2n ** 61n)).toThrow('does not fit');
});
