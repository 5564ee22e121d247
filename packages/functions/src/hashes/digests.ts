// Digests and checksums of bytes, and the rarer hashes.

import { spend } from '@mt/bytes';
import type { Column, FixedColumn, FixedType } from '@mt/columns';
import { fixedStringType, flatten, isInteger, isSigned, isStringLike, types, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { Digest, kernels, type ScalarCall, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { bindAs, composed, constantTerm, type Term } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { BadValue, BYTES, checkParameters, constant, INTEGER, parameter } from '../define/formula.js';
import { bindScalar, columnOf, scalar } from '../define/scalar.js';
import { expectString } from '../strings/text.js';
import { fill, numbersAs } from '../vectors/numbers.js';
import { addressesOf, stringsOf } from '../vectors/strings.js';
import { DIGEST_CONSTANTS } from './digest-constants.js';
import { type Hasher, type Key, valueHash } from './value-hash.js';

/** The width of each, and its kernel unless that is SHA-512's. */
const DIGESTS: Record<DigestName, readonly [width: number, digest?: number]> = {
  MD5: [16, Digest.md5],
  SHA1: [20, Digest.sha1],
  SHA224: [28, Digest.sha256],
  SHA256: [32, Digest.sha256],
  SHA384: [48],
  SHA512: [64],
  SHA512_256: [32],
  RIPEMD160: [20, Digest.ripemd160],
};
const HASHED_BYTES = parameter('a string', (type) => isStringLike(type) || type.kind === 'IPv6');
const DIGEST_BYTE_STEPS = 4;
const BLOCK_BYTES = 64;

type DigestName = keyof typeof DIGEST_CONSTANTS;

function digestsOf(name: DigestName, column: Column, arena: Arena, width = DIGESTS[name][0]): FixedColumn {
  const [, digest] = DIGESTS[name];
  const type = fixedStringType(width);
  const strings = stringsOf(column, arena);
  const constants = DIGEST_CONSTANTS[name]();
  spend((strings.bytes.length + strings.length * BLOCK_BYTES) * DIGEST_BYTE_STEPS);
  if (digest === undefined)
    return columnOf(scalars.sha512(strings, constants, width), type, strings.length, arena) as FixedColumn;
  return fill(type, strings.length, arena, (target) =>
    kernels.digestStrings(digest, arena.address(constants), ...addressesOf(strings), strings.length, width, target),
  );
}

function digestFunction(name: DigestName): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    checkParameters(call, [HASHED_BYTES]);
    return { type: fixedStringType(DIGESTS[name][0]), run: ([column], _, arena) => digestsOf(name, column, arena) };
  };
  return { name, anyCase: name === 'MD5', description: `The ${name} digest.`, arity: 1, bind };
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

function halfOfMd5(column: Column, _: Key, arena: Arena): FixedColumn {
  const halves = digestsOf('MD5', column, arena, 8);
  return columnOf(scalars.swapBytes(halves, 8), fixedStringType(8), column.length, arena) as FixedColumn;
}

function byKernel(width: number, kernel: (data: Column, key: Key) => ScalarCall): Hasher {
  return (column, key, arena) =>
    columnOf(kernel(column, key), fixedStringType(width), column.length, arena) as FixedColumn;
}

function sipHasher(width: number): Hasher {
  return byKernel(width, (data, key) => scalars.keyedSipHash(data, key[0] ?? 0, key[1] ?? 0, width));
}

const referenceSipHasher = byKernel(16, (data, key) => scalars.referenceSipHash(data, key[0] ?? 0, key[1] ?? 0));

const SPARK_SEED = 42n;

const sparkHash: FunctionDefinition = {
  ...composed(
    'xxHash64Spark',
    "xxHash64 of a String, with Spark's seed, which is also the hash of NULL.",
    1,
    (apply, [text], call) => {
      call.expect(0, (type) => ['String', 'Nothing'].includes(unwrapType(type).kind), 'a String');
      const plain = apply('ifNull', text, constantTerm(types.String, new Uint8Array()));
      const hash: Term = {
        type: types.Int64,
        canThrow: false,
        evaluate: (columns, rowCount, arena) =>
          columnOf(
            scalars.seededXxHash(flatten(plain.evaluate(columns, rowCount, arena), arena), SPARK_SEED),
            types.Int64,
            rowCount,
            arena,
          ),
      };
      return apply('if', apply('isNull', text), constantTerm(types.Int64, SPARK_SEED), hash);
    },
  ),
  seesNulls: true,
};

function bindJavaHash(call: Call): Implementation {
  const [type] = call.types;
  if (isStringLike(type)) return bindScalar(call, [BYTES], types.Int32, (text) => scalars.javaHashOfBytes(text, -1));
  if (!isInteger(type) || !isSigned(type) || type.width > 8)
    throw call.error('NOT_IMPLEMENTED', `Java has no hash of ${type.name}`);
  return type.width < 8 ? bindAs(call, 'toInt32') : bindScalar(call, [INTEGER], types.Int32, scalars.javaHashOfLong);
}

export const digestFunctions = (): FunctionDefinition[] => [
  ...(Object.keys(DIGESTS) as DigestName[]).map(digestFunction),
  checksum('CRC32', "The CRC-32, as zlib's.", types.UInt32, 0xedb88320n, true),
  checksum('CRC32IEEE', 'The CRC-32 that starts from zero.', types.UInt32, 0xedb88320n, false),
  checksum('CRC64', 'The CRC-64 of ECMA 182 that starts from zero.', types.UInt64, 0xc96c5795d7870f42n, false),
  valueHash('halfMD5', 'The first half of the MD5 digest of any values, as a number.', 8, halfOfMd5),
  valueHash('sipHash128', 'The 128-bit SipHash of any values.', 16, sipHasher(16)),
  valueHash('sipHash64Keyed', 'sipHash64 with a key.', 8, sipHasher(8), true),
  valueHash('sipHash128Keyed', 'sipHash128 with a key.', 16, sipHasher(16), true),
  valueHash(
    'murmurHash3_128',
    'The 128-bit MurmurHash3 of any values.',
    16,
    byKernel(16, (data) => scalars.wideMurmurHash(data)),
  ),
  valueHash(
    'sipHash128Reference',
    'The 128-bit SipHash of any values, as its authors define it.',
    16,
    referenceSipHasher,
  ),
  valueHash('sipHash128ReferenceKeyed', 'sipHash128Reference with a key.', 16, referenceSipHasher, true),
  scalar('MD4', 'The MD4 digest.', [HASHED_BYTES], fixedStringType(16), (data) => scalars.md4(data)),
  sparkHash,
  { name: 'javaHash', description: "Java's hashCode.", arity: 1, bind: bindJavaHash },
  scalar('hiveHash', 'javaHash without its sign.', [BYTES], types.Int32, (text) =>
    scalars.javaHashOfBytes(text, 0x7fffffff),
  ),
  scalar('javaHashUTF16LE', "Java's hashCode of UTF-16 text.", [BYTES], types.Int32, scalars.javaHashOfUtf16, {
    failure: () => new BadValue('UTF-16 has an even number of bytes', 'ILLEGAL_TYPE_OF_ARGUMENT'),
  }),
  scalar(
    'jumpConsistentHash',
    'The bucket of a key, which seldom changes as buckets are added.',
    [INTEGER, constant(INTEGER)],
    types.Int32,
    scalars.jumpHash,
    {
      failure: () => new BadValue('the number of buckets must be a positive Int32'),
    },
  ),
];
