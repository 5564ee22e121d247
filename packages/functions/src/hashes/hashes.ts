// A hash of several arguments folds each one's hash into that of those before it. A tuple counts as its elements,
// and an array as its length and then its items. Sampling keys are made of these, so they must not change.

import { asBytes } from '@mt/bytes';
import {
  type Column,
  childTypes,
  type DataType,
  type FixedColumn,
  type FixedType,
  type FlatColumn,
  fixedColumn,
  flatten,
  integerType,
  isSemiStructured,
  tupleColumn,
  tupleType,
  types,
  wrapInteger,
} from '@mt/columns';
import { hashedForms } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { HashAlgorithm, kernels } from '@mt/kernels/internal';
import { defineFunction } from '../define/define.js';
import { MANY } from '../define/definition.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { fill, isNative, numbersAs } from '../vectors/numbers.js';
import { addressesOf, lengthsOf, stringsOf } from '../vectors/strings.js';

const { UInt32, UInt64 } = types;
const HASH_OF_NULL = 0xc58ad2da03d9a871n;
export const HASH_OF_NOTHING = 0xe28dbde7fe22e41cn;

const ALGORITHMS = [
  ['cityHash64', 'The 64-bit CityHash'],
  ['sipHash64', 'The 64-bit SipHash'],
  ['farmHash64', 'The 64-bit FarmHash'],
  ['farmFingerprint64', "FarmHash's 64-bit fingerprint"],
  ['metroHash64', 'The 64-bit MetroHash'],
  ['wyHash64', 'The 64-bit wyhash'],
  ['xxh3', 'The 64-bit XXH3'],
  ['xxHash64', 'The 64-bit xxHash'],
  ['murmurHash2_64', 'The 64-bit MurmurHash2'],
  ['murmurHash3_64', 'The 64-bit MurmurHash3'],
  ['gccMurmurHash', "The 64-bit MurmurHash2, with GCC's seed,"],
  ['xxHash32', 'The 32-bit xxHash'],
  ['murmurHash2_32', 'The 32-bit MurmurHash2'],
  ['murmurHash3_32', 'The 32-bit MurmurHash3'],
  ['kafkaMurmurHash', "The 31-bit MurmurHash2, with Kafka's seed,"],
] as const;

function typeOfHash(algorithm: number): FixedType {
  return algorithm >= HashAlgorithm.xxHash32 ? UInt32 : UInt64;
}

export function intHashes(words: FixedColumn, type: DataType, arena: Arena): FixedColumn {
  const kernel = type === UInt32 ? kernels.intHashes32 : kernels.intHashes64;
  return fill(type, words.length, arena, (target) => kernel(arena.address(words.data), words.length, target));
}

/** CityHash, FarmHash and MetroHash take a plain number through `intHash64`, and everything else as bytes. */
function hashValues(column: FlatColumn, type: DataType, algorithm: number, arena: Arena): FixedColumn {
  if (
    column.kind === 'fixed' &&
    algorithm <= HashAlgorithm.farmFingerprint64 &&
    isNative(type) &&
    !('scale' in type) &&
    type.kind !== 'Time'
  ) {
    const bits = numbersAs(column, integerType(false, type.width), UInt64, arena);
    return intHashes(bits, UInt64, arena);
  }
  const strings = stringsOf(column.kind === 'fixed' ? fixedColumn(asBytes(column.data), column.width) : column, arena);
  return fill(UInt64, column.length, arena, (target) =>
    kernels.hashStrings(algorithm, ...addressesOf(strings), column.length, target),
  );
}

/** Folds a column into `hashes`, in place, or without them starts afresh. */
function foldColumn(
  hashes: FixedColumn | undefined,
  source: Column,
  type: DataType,
  algorithm: number,
  arena: Arena,
): FixedColumn {
  const column = flatten(source, arena);
  const fold = (next: FixedColumn): FixedColumn => {
    if (hashes) kernels.foldHashes(algorithm, hashes.data.byteOffset, next.data.byteOffset, column.length);
    return hashes ?? next;
  };
  const children = childTypes(type);
  if (column.kind === 'tuple') {
    const folded = column.elements.reduce<FixedColumn | undefined>(
      (sofar, element, index) => foldColumn(sofar, element, children[index], algorithm, arena),
      hashes,
    );
    return folded ?? fold(fixedColumn(arena.array(BigUint64Array, column.length).fill(HASH_OF_NOTHING)));
  }
  if (column.kind === 'nullable') {
    const own = foldColumn(undefined, column.values, children[0], algorithm, arena);
    const ofNull = wrapInteger(HASH_OF_NULL, typeOfHash(algorithm));
    for (let row = 0; row < column.length; row++) if (column.nulls[row]) own.data[row] = BigInt(ofNull);
    return fold(own);
  }
  if (isSemiStructured(type)) return fold(hashValues(hashedForms(column, type), type, algorithm, arena));
  if (column.kind !== 'array') return fold(hashValues(column, type, algorithm, arena));
  const resultType = typeOfHash(algorithm);
  const folded = fold(
    numbersAs(intHashes(lengthsOf(column.offsets, arena), resultType, arena), resultType, UInt64, arena),
  );
  const items = foldColumn(undefined, column.items, children[0], algorithm, arena);
  kernels.foldItemHashes(
    algorithm,
    folded.data.byteOffset,
    arena.address(column.offsets),
    items.data.byteOffset,
    column.length,
  );
  return folded;
}

function hashFunction([name, what]: (typeof ALGORITHMS)[number]): ScalarFunction {
  const algorithm = HashAlgorithm[name];
  const type = typeOfHash(algorithm);
  return defineFunction({
    name,
    description: `${what} of any values.`,
    arity: [0, MANY],
    seesTagged: 'Variant',
    bind(call) {
      if (call.args.length === 0) return constantResult(type, wrapInteger(HASH_OF_NOTHING, type));
      const all = tupleType(call.types);
      return {
        type,
        run: (columns, rowCount, arena) =>
          numbersAs(foldColumn(undefined, tupleColumn(columns, rowCount), all, algorithm, arena), UInt64, type, arena),
      };
    },
  });
}

function integerHash(type: DataType, bits: number): ScalarFunction {
  const isWhole = (given: DataType): boolean =>
    isNative(given) && given.kind !== 'Float' && given.kind !== 'Time' && !('scale' in given);
  return defineFunction({
    name: `intHash${bits}`,
    description: `A quick ${bits}-bit hash of an integer.`,
    arity: 1,
    bind(call) {
      const from = call.expect(0, isWhole, 'an integer');
      return { type, run: ([column], _, arena) => intHashes(numbersAs(column, from, UInt64, arena), type, arena) };
    },
  });
}

export const hashFunctions: readonly ScalarFunction[] = [
  ...ALGORITHMS.map(hashFunction),
  integerHash(UInt32, 32),
  integerHash(UInt64, 64),
];
