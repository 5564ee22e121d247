import { encodeUtf8 } from '@mt/bytes';
import {
  arrayType,
  columnFromValues,
  type DataType,
  type FixedType,
  holdsBigInt,
  isSigned,
  lowCardinalityType,
  mapType,
  nullableType,
  parseType,
  TIME_LIMITS,
  tupleType,
  types,
  type Value,
  valueAt,
} from '@mt/columns';
import fc from 'fast-check';

const SCALAR_NAMES = [
  ...[8, 16, 32, 64, 128, 256].flatMap((bits) => [`UInt${bits}`, `Int${bits}`]),
  ...['Float32', 'Float64', 'Bool', 'Decimal(9, 2)', 'Decimal(18, 4)', 'Decimal(38, 10)', 'Decimal(76, 20)'],
  ...[
    'String',
    'FixedString(3)',
    'UUID',
    'IPv4',
    'IPv6',
    "Enum8('a' = -3, 'b c' = 0, 'd' = 9)",
    "Enum16('x' = 1, 'y' = 999)",
  ],
  ...['Date', 'Date32', 'DateTime', "DateTime64(3, 'UTC')", 'Time', 'Time64(4)', 'BFloat16'],
];

/** Any type without another inside it. */
export const scalarType: fc.Arbitrary<DataType> = fc.constantFrom(...SCALAR_NAMES).map(parseType);

const dictionaryKeyType = fc.constantFrom('String', 'Nullable(String)', 'FixedString(3)').map(parseType);

function nestedType(depth: number): fc.Arbitrary<DataType> {
  const leaves = [scalarType, scalarType.map(nullableType), dictionaryKeyType.map(lowCardinalityType)];
  if (depth === 0) return fc.oneof(...leaves);
  const inner = nestedType(depth - 1);
  const mapKey = fc.constantFrom('String', 'Int32', 'LowCardinality(String)').map(parseType);
  return fc.oneof(
    ...leaves,
    inner.map(arrayType),
    fc.array(inner, { minLength: 1, maxLength: 3 }).map((elements) => tupleType(elements)),
    fc.tuple(mapKey, inner).map(([key, value]) => mapType(key, value)),
  );
}

/** Any type that a table can hold, nested up to two deep, except aggregate states. */
export const anyType: fc.Arbitrary<DataType> = nestedType(2);

/** Small values are as likely as the whole range, so that rows repeat. */
function integerOf(type: FixedType): fc.Arbitrary<Value> {
  const bits = BigInt(type.width * 8 - Number(isSigned(type)));
  const max = type.kind === 'Decimal' ? 10n ** BigInt(type.precision) - 1n : (1n << bits) - 1n;
  const min = isSigned(type) ? -max - BigInt(type.kind !== 'Decimal') : 0n;
  const integers = fc.oneof(fc.bigInt({ min: 0n, max: 3n }), fc.bigInt({ min, max }));
  return holdsBigInt(type) ? integers : integers.map(Number);
}

const anyString = fc.oneof(
  fc.constantFrom('', 'a', 'a\0', 'a long shared prefix 1', 'a long shared prefix 2').map(encodeUtf8),
  fc.string({ unit: 'binary' }).map(encodeUtf8),
  fc.uint8Array({ maxLength: 40 }),
);

/** Any value of the type, in the form that `columnFromValues` takes. */
export function anyValue(type: DataType): fc.Arbitrary<Value> {
  switch (type.kind) {
    case 'Nullable':
      return fc.option(anyValue(type.inner), { freq: 3 });
    case 'LowCardinality':
      return anyValue(type.inner);
    case 'Array':
    case 'Map':
      return fc.array(anyValue(type.item), { maxLength: 4 });
    case 'Tuple':
      return fc.tuple(...type.elements.map(anyValue));
    case 'String':
      return anyString;
    case 'FixedString':
    case 'IPv6':
      return fc.uint8Array({ minLength: type.width, maxLength: type.width });
    case 'Float':
      return fc.oneof(type.width === 4 ? fc.float() : fc.double(), fc.constantFrom(0, 1, Number.NaN));
    case 'BFloat16':
      return anyValue(types.Float32).map((single) => valueAt(columnFromValues(type, [single]), type, 0));
    case 'Time':
      return fc.oneof(fc.nat(3), fc.integer(TIME_LIMITS.Time));
    case 'Time64': {
      const max = BigInt(TIME_LIMITS.Time64.max * 10 ** type.scale);
      return fc.bigInt({ min: -max, max });
    }
    case 'Bool':
      return fc.constantFrom(0, 1);
    case 'Enum':
      return fc.constantFrom(...type.members.map(([, number]) => number));
    // From 1900 to 2299, which is what ClickHouse prints.
    case 'Date32':
      return fc.integer({ min: -25567, max: 120529 });
    case 'DateTime64':
      return fc.bigInt({ min: -2208988800n * 10n ** BigInt(type.scale), max: 9000000000n * 10n ** BigInt(type.scale) });
    case 'AggregateFunction':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
    case 'Unsupported':
      throw new Error(`There is no generator for ${type.name}`);
    default:
      return integerOf(type);
  }
}

/** A type and some values of it. */
export function typedValues(
  types: fc.Arbitrary<DataType> = anyType,
  maxLength = 40,
): fc.Arbitrary<{ type: DataType; values: Value[] }> {
  return types.chain((type) =>
    fc.array(anyValue(type), { maxLength, size: 'max' }).map((values) => ({ type, values })),
  );
}
