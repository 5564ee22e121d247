// A partition's ID is its values joined by `-`, if all are integers of at most 64 bits. Otherwise it is the
// SipHash128 of each value's tag and body, in hex.
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreePartition.cpp.
import { ByteWriter, MergeTreeError, notSupported, toHex } from '@mt/bytes';
import {
  type DataType,
  type FixedType,
  isFixed,
  isFloatingPoint,
  isSigned,
  unwrapType,
  type Value,
  writeValue,
} from '@mt/columns';
import { sipHash128 } from '@mt/kernels';

const TAGS = {
  null: 0x00,
  unsigned: 0x01,
  signed: 0x02,
  float: 0x03,
  string: 0x10,
  array: 0x11,
  tuple: 0x12,
  map: 0x1a,
};
const IPV4_TAG = 0x1e;
// These are by width.
const DECIMAL_TAGS: Readonly<Record<number, number>> = { 4: 0x13, 8: 0x14, 16: 0x15, 32: 0x17 };
const WIDE_UNSIGNED_TAGS: Readonly<Record<number, number>> = { 16: 0x04, 32: 0x18 };
const WIDE_SIGNED_TAGS: Readonly<Record<number, number>> = { 16: 0x05, 32: 0x19 };

const INTEGER_KINDS = ['Integer', 'Bool', 'Enum', 'Date', 'Date32', 'DateTime', 'Time', 'IPv4', 'Interval'];
const DAY_MILLISECONDS = 86_400_000;

function isNarrowInteger(type: DataType): boolean {
  return INTEGER_KINDS.includes(type.kind) && isFixed(type) && type.width <= 8;
}

/** The tag of a number that is hashed as it is stored. The others are first widened to 64 bits. */
function storedFormTag(type: FixedType): number | undefined {
  if (type.kind === 'IPv4') return IPV4_TAG;
  if ('scale' in type) return DECIMAL_TAGS[type.width];
  return (isSigned(type) ? WIDE_SIGNED_TAGS : WIDE_UNSIGNED_TAGS)[type.width];
}

function writeNumber(writer: ByteWriter, type: FixedType, value: number | bigint): void {
  const tag = storedFormTag(type);
  if (tag !== undefined) {
    writer.uint8(tag);
    writeValue(writer, type, value);
  } else if (isFloatingPoint(type)) {
    writer.uint8(TAGS.float);
    writer.float64(Number(value));
  } else {
    writer.uint8(isSigned(type) ? TAGS.signed : TAGS.unsigned);
    writer.uint64(value);
  }
}

function writeTagged(writer: ByteWriter, declared: DataType, value: Value): void {
  const type = unwrapType(declared);
  if (value === null) {
    writer.uint8(TAGS.null);
  } else if (value instanceof Uint8Array) {
    writer.uint8(TAGS.string);
    writer.uint64(value.length);
    writer.bytes(value);
  } else if (type.kind === 'Array' || type.kind === 'Map' || type.kind === 'Tuple') {
    const items = value as readonly Value[];
    writer.uint8({ Array: TAGS.array, Map: TAGS.map, Tuple: TAGS.tuple }[type.kind]);
    writer.uint64(items.length);
    for (const [index, item] of items.entries()) {
      writeTagged(writer, type.kind === 'Tuple' ? type.elements[index] : type.item, item);
    }
  } else if (isFixed(type)) {
    writeNumber(writer, type, value as number | bigint);
  } else {
    throw notSupported(`A partition key of type ${type.name}`);
  }
}

/** Only a plain Date is written as a date. Inside Nullable or LowCardinality it is a number of days. */
function integerText(type: DataType, value: Value): string {
  if (type.kind !== 'Date') return String(value);
  return new Date(Number(value) * DAY_MILLISECONDS).toISOString().slice(0, 10).replaceAll('-', '');
}

/** The ID of the partition whose key expressions have these values. With no key it is `all`. */
export function partitionId(types: readonly DataType[], values: readonly Value[]): string {
  if (values.length !== types.length) {
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `Expected ${types.length} values of a partition key, found ${values.length}`,
    );
  }
  if (types.length === 0) return 'all';
  if (types.every((type, index) => isNarrowInteger(unwrapType(type)) && values[index] !== null)) {
    return types.map((type, index) => integerText(type, values[index])).join('-');
  }
  const writer = new ByteWriter();
  for (const [index, type] of types.entries()) writeTagged(writer, type, values[index]);
  return toHex(sipHash128(writer.written()));
}
