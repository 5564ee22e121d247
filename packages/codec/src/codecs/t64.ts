// The payload:
//   u8      the type's number, plus 0x80 for the 'bit' variant
//   k       the first bytes of the source, unchanged, where k is its size modulo the width
//   2 × 8   the least and the greatest value, widened; absent if there is no whole value
//   …       for each 64 values, 8 bytes for each bit kept
import { MergeTreeError } from '@mt/bytes';
import { kernels } from '@mt/kernels/internal';
import type { Codec, ValueType } from '../codec.js';
import { requireAtMost, unsignedOf, type Width } from './arguments.js';

const BIT_VARIANT = 0x80;
const RANGE_BYTES = 16;
const GROUP_VALUES = 64;

type StoredType = readonly [number: number, kind: string, width: Width, signed: boolean];

const STORED_TYPES: readonly StoredType[] = [
  [1, 'Integer', 1, false],
  [2, 'Integer', 2, false],
  [3, 'Integer', 4, false],
  [4, 'Integer', 8, false],
  [6, 'Integer', 1, true],
  [7, 'Integer', 2, true],
  [8, 'Integer', 4, true],
  [9, 'Integer', 8, true],
  [13, 'Date', 2, false],
  [14, 'DateTime', 4, false],
  [15, 'DateTime64', 8, true],
  [17, 'Enum', 1, true],
  [18, 'Enum', 2, true],
  [19, 'Decimal', 4, true],
  [20, 'Decimal', 8, true],
  [21, 'IPv4', 4, false],
  [22, 'Date32', 4, true],
  [23, 'Time', 4, true],
  [24, 'Time64', 8, true],
];

function storedTypeOf(type: ValueType | undefined): StoredType {
  if (!type || type.kind === 'Bool') return STORED_TYPES[0];
  const found = STORED_TYPES.find(
    ([, kind, width, signed]) => kind === type.kind && width === type.width && signed === (type.signed ?? signed),
  );
  if (found) return found;
  throw new MergeTreeError('ILLEGAL_SYNTAX_FOR_CODEC_TYPE', `The codec T64 does not take values of ${type.name}`);
}

/** How many low bits are stored, and how the others are restored. */
interface Cut {
  readonly keptBits: number;
  readonly highBits: bigint;
  /** For a range that crosses zero, the kept bit that marks a negative value; otherwise 0. */
  readonly signBit: bigint;
}

function bitLength(value: bigint): number {
  return value === 0n ? 0 : BigInt.asUintN(64, value).toString(2).length;
}

function cutFor(range: Uint8Array, signed: boolean): Cut {
  const view = new DataView(range.buffer, range.byteOffset, RANGE_BYTES);
  const least = view.getBigInt64(0, true);
  const greatest = view.getBigInt64(8, true);
  const crossesZero = signed && least < 0n && greatest >= 0n;
  const keptBits = crossesZero ? bitLength(~least | greatest) + 1 : bitLength(least ^ greatest);
  const shift = BigInt(keptBits);
  return { keptBits, highBits: (least >> shift) << shift, signBit: crossesZero ? 1n << (shift - 1n) : 0n };
}

function packedBytes(valueCount: number, keptBits: number): number {
  return Math.ceil(valueCount / GROUP_VALUES) * keptBits * 8;
}

function encode(
  [number, , width, signed]: StoredType,
  variant: number,
  source: Uint8Array,
  target: Uint8Array,
): number {
  const oddBytes = source.length % width;
  const valueCount = (source.length - oddBytes) / width;
  target[0] = number | variant;
  target.set(source.subarray(0, oddBytes), 1);
  if (valueCount === 0) return 1 + oddBytes;
  const values = source.byteOffset + oddBytes;
  const range = target.subarray(1 + oddBytes);
  const element = `${signed ? 'i' : 'u'}${width * 8}` as keyof typeof kernels.t64Range;
  kernels.t64Range[element](values, valueCount, range.byteOffset);
  const { keptBits } = cutFor(range, signed);
  kernels.t64Encode[unsignedOf(width)](values, valueCount, keptBits, variant, range.byteOffset + RANGE_BYTES);
  return 1 + oddBytes + RANGE_BYTES + packedBytes(valueCount, keptBits);
}

function decode(payload: Uint8Array, target: Uint8Array): boolean {
  const stored = STORED_TYPES.find(([number]) => number === (payload[0] & ~BIT_VARIANT));
  if (!stored) return false;
  const [, , width, signed] = stored;
  const oddBytes = target.length % width;
  const valueCount = (target.length - oddBytes) / width;
  target.set(payload.subarray(1, 1 + oddBytes));
  if (valueCount === 0) return payload.length === 1 + oddBytes;
  const range = payload.subarray(1 + oddBytes);
  if (range.length < RANGE_BYTES) return false;
  const { keptBits, highBits, signBit } = cutFor(range, signed);
  if (keptBits > width * 8 || range.length !== RANGE_BYTES + packedBytes(valueCount, keptBits)) return false;
  const packed = range.byteOffset + RANGE_BYTES;
  const values = target.byteOffset + oddBytes;
  kernels.t64Decode[unsignedOf(width)](
    packed,
    valueCount,
    keptBits,
    payload[0] & BIT_VARIANT,
    highBits,
    signBit,
    values,
  );
  return true;
}

export const t64: Codec = {
  name: 'T64',
  method: 0x93,
  role: 'special',
  encoder(args, type) {
    requireAtMost(1, 'T64', args);
    const [variant = "'byte'"] = args;
    if (variant !== "'byte'" && variant !== "'bit'") {
      throw new MergeTreeError('ILLEGAL_CODEC_PARAMETER', `The variant of T64 is 'byte' or 'bit', found ${variant}`);
    }
    const stored = storedTypeOf(type);
    return {
      description: variant === "'bit'" ? "T64('bit')" : 'T64',
      method: t64.method,
      maxEncodedBytes: (sourceBytes) => 1 + RANGE_BYTES + sourceBytes + GROUP_VALUES * 8,
      encode: (source, target) => encode(stored, variant === "'bit'" ? BIT_VARIANT : 0, source, target),
    };
  },
  decode,
};
