// Digests and checksums of bytes, and the hashes that go value by value.

import { asBytes, concatBytes, encodeLatin1 } from '@mt/bytes';
import type { DataType, FixedColumn, FixedType, Value } from '@mt/columns';
import {
  columnFromValues,
  fixedColumn,
  fixedStringType,
  isInteger,
  isNullable,
  isSigned,
  isStringLike,
  tupleType,
  types,
} from '@mt/columns';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type DigestName, digest } from '#digest';
import type { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import {
  ANY,
  BadValue,
  BIG_INTEGER,
  BYTES,
  bindFormula,
  constant,
  formula,
  INTEGER,
  parameter,
} from '../define/formula.js';
import { expectString } from '../strings/text.js';
import { fill, numbersAs } from '../vectors/numbers.js';
import { addressesOf, stringsOf } from '../vectors/strings.js';
import { HASH_OF_NOTHING, intHashes } from './hashes.js';

const DIGESTS = { MD5: 16, SHA1: 20, SHA224: 28, SHA256: 32, SHA384: 48, SHA512: 64, SHA512_256: 32, RIPEMD160: 20 };
const HASHED_BYTES = parameter<Uint8Array>('a string', (type) => isStringLike(type) || type.kind === 'IPv6');
const JUMP_MULTIPLIER = 2862933555777941757n;

// Asking a small array for its own buffer is slow, as V8 must then move it out of its heap.
const word = new BigUint64Array(1);
const wordBytes = asBytes(word);

function readUInt64(bytes: Uint8Array): bigint {
  wordBytes.set(bytes);
  return word[0];
}

function checksum(
  name: string,
  description: string,
  type: FixedType,
  polynomial: bigint,
  inverts: boolean,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    expectString(call, 0);
    const run: Run = ([column], rowCount, arena) => {
      const mask = inverts ? BigInt.asUintN(type.width * 8, -1n) : 0n;
      const table = arena.allocate(256 * 8);
      const sums = fill(types.UInt64, rowCount, arena, (target) =>
        kernels.cyclicChecksums(polynomial, mask, table, ...addressesOf(stringsOf(column, arena)), rowCount, target),
      );
      return numbersAs(sums, types.UInt64, type, arena);
    };
    return { type, run };
  };
  return { name, anyCase: true, description, arity: 1, bind };
}

/** The rules of `hashes.ts`, for a hash whose result is bytes, and which folds two results by hashing them together. */
function foldValue(
  hash: (bytes: Uint8Array) => Uint8Array,
  width: number,
  sofar: Uint8Array | undefined,
  type: DataType,
  value: Value,
): Uint8Array {
  const fold = (first: Uint8Array | undefined, next: Uint8Array): Uint8Array =>
    first ? hash(concatBytes([first, next])) : next;
  const widened = (number: bigint): Uint8Array =>
    concatBytes([asBytes(BigUint64Array.of(number)), new Uint8Array(width - 8)]);
  const items = value as Value[];
  if (type.kind === 'Tuple')
    return (
      type.elements.reduce<Uint8Array | undefined>(
        (total, element, index) => foldValue(hash, width, total, element, items[index]),
        sofar,
      ) ?? widened(HASH_OF_NOTHING)
    );
  if (isNullable(type))
    throw new BadValue('Nullable inside an array, a tuple or a map is not supported', 'NOT_IMPLEMENTED');
  if (!('item' in type))
    return fold(
      sofar,
      hash(value instanceof Uint8Array ? value : asBytes((columnFromValues(type, [value]) as FixedColumn).data)),
    );
  const length = withArena((arena) =>
    BigInt(
      intHashes(fixedColumn(BigUint64Array.of(BigInt(items.length))), width === 8 ? types.UInt64 : types.UInt32, arena)
        .data[0],
    ),
  );
  return items.reduce<Uint8Array>(
    (total, item) => fold(total, foldValue(hash, width, undefined, type.item, item)),
    fold(sofar, widened(length)),
  );
}

function byKernel(
  width: number,
  kernel: (data: number, length: number, target: number) => void,
): (bytes: Uint8Array) => Uint8Array {
  return (bytes) =>
    withArena((arena) => {
      const hash = arena.array(Uint8Array, 16);
      kernel(arena.address(bytes), bytes.length, hash.byteOffset);
      return hash.slice(0, width);
    });
}

function keyedSipHash(width: 8 | 16, [low, high]: bigint[]): (bytes: Uint8Array) => Uint8Array {
  const hash = byKernel(16, (data, length, target) => kernels.sipHash128Keyed(data, length, low, high, target));
  return width === 16
    ? hash
    : (bytes) =>
        hash(bytes)
          .map((byte, index, all) => byte ^ all[index + 8])
          .subarray(0, 8);
}

/** With `isKeyed`, the first argument is a tuple of two UInt64. */
function valueHash(
  name: string,
  description: string,
  width: 8 | 16,
  hashWith: (key: bigint[]) => (bytes: Uint8Array) => Uint8Array,
  isKeyed = false,
): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    if (isKeyed && call.types[0].name !== 'Tuple(UInt64, UInt64)')
      throw call.error('BAD_ARGUMENTS', 'the key must be a tuple of two UInt64');
    const type = tupleType(call.types.slice(Number(isKeyed)));
    return bindFormula<Parameter<Value>[]>(
      call,
      [ANY],
      width === 8 ? types.UInt64 : fixedStringType(16),
      (...values) => {
        const hash = foldValue(
          hashWith(isKeyed ? (values[0] as bigint[]) : [0n, 0n]),
          width,
          undefined,
          type,
          values.slice(Number(isKeyed)),
        );
        return width === 8 ? readUInt64(hash) : hash;
      },
    );
  };
  return { name, description, arity: [Number(isKeyed), MANY], bind };
}

function javaHash(units: Iterable<number>): number {
  let hash = 0;
  for (const unit of units) hash = (Math.imul(hash, 31) + unit) | 0;
  return hash;
}

function javaHashOf(value: Value, type: DataType): number {
  if (value instanceof Uint8Array) return javaHash(new Int8Array(value));
  if (!isInteger(type) || !isSigned(type) || type.width > 8)
    throw new BadValue(`Java has no hash of ${type.name}`, 'NOT_IMPLEMENTED');
  return typeof value === 'bigint' ? Number(BigInt.asIntN(32, value ^ (value >> 32n))) : (value as number);
}

function javaHashOfUtf16(bytes: Uint8Array): number {
  if (bytes.length % 2 !== 0) throw new BadValue('UTF-16 has an even number of bytes', 'ILLEGAL_TYPE_OF_ARGUMENT');
  const units = new Uint16Array(new Uint8Array(bytes).buffer);
  return javaHash(units.subarray(Number(units[0] === 0xfeff)));
}

/** By Lamping and Veach. */
function jumpHash(key: bigint, buckets: number): number {
  if (buckets < 1 || buckets >= 2 ** 31) throw new BadValue('the number of buckets must be a positive Int32');
  let state = key;
  let bucket = -1;
  for (let next = 0; next < buckets; next = Math.floor((bucket + 1) * (2 ** 31 / (Number(state >> 33n) + 1)))) {
    bucket = next;
    state = BigInt.asUintN(64, state * JUMP_MULTIPLIER + 1n);
  }
  return bucket;
}

const JAVA_HASHED = parameter('a string or a signed integer', () => true, javaHashOf);

export const digestFunctions = (): FunctionDefinition[] => [
  ...Object.entries(DIGESTS).map(([name, width]) => ({
    ...formula(name, `The ${name} digest.`, [HASHED_BYTES], fixedStringType(width), (bytes) =>
      digest(name as DigestName, bytes),
    ),
    anyCase: name === 'MD5',
  })),
  checksum('CRC32', "The CRC-32, as zlib's.", types.UInt32, 0xedb88320n, true),
  checksum('CRC32IEEE', 'The CRC-32 that starts from zero.', types.UInt32, 0xedb88320n, false),
  checksum('CRC64', 'The CRC-64 of ECMA 182 that starts from zero.', types.UInt64, 0xc96c5795d7870f42n, false),
  valueHash(
    'halfMD5',
    'The first half of the MD5 digest of any values, as a number.',
    8,
    () => (bytes) => encodeLatin1(digest('MD5', bytes).slice(0, 8)).reverse(),
  ),
  valueHash('sipHash128', 'The 128-bit SipHash of any values.', 16, (key) => keyedSipHash(16, key)),
  valueHash('sipHash64Keyed', 'sipHash64 with a key.', 8, (key) => keyedSipHash(8, key), true),
  valueHash('sipHash128Keyed', 'sipHash128 with a key.', 16, (key) => keyedSipHash(16, key), true),
  valueHash('murmurHash3_128', 'The 128-bit MurmurHash3 of any values.', 16, () =>
    byKernel(16, kernels.murmurHash3Of128),
  ),
  formula('javaHash', "Java's hashCode.", [JAVA_HASHED], types.Int32, (hash) => hash),
  formula(
    'hiveHash',
    'javaHash without its sign.',
    [BYTES],
    types.Int32,
    (bytes) => javaHash(new Int8Array(bytes)) & 0x7fffffff,
  ),
  formula('javaHashUTF16LE', "Java's hashCode of UTF-16 text.", [BYTES], types.Int32, javaHashOfUtf16),
  formula(
    'jumpConsistentHash',
    'The bucket of a key, which seldom changes as buckets are added.',
    [BIG_INTEGER, constant(INTEGER)],
    types.Int32,
    jumpHash,
  ),
];
