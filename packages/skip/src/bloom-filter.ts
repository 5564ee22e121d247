// An entry of a bloom_filter index:
//   varint  n   the most distinct hashes in any one column
//   then for each column, a filter of ceil(n * bitsPerValue / 8) bytes
// Neither the bits for each value nor the number of seeds is stored: both follow from the false positive rate.
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeIndexBloomFilter.cpp and src/Interpreters/BloomFilterHash.h.

import { ByteWriter, MergeTreeError, maxOf } from '@mt/bytes';
import { type Column, columnFromValues, type DataType, isFixed, isStringLike, type Value } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type Demand, itemsDemanded, itemTypeOf } from './demands.js';
import { allPass, bindAtoms, type EntryTest } from './entry-test.js';
import { hasBit, itemsOf, stringArguments } from './items.js';
import type { SkipIndex, SkipIndexBuilder, SkipIndexType } from './skip-index.js';

const DEFAULT_RATE = 0.025;
/** Repeats are dropped once this many hashes, and as many as are known to be distinct, are waiting. */
const WAITING_HASHES = 65536;

interface Shape {
  readonly bitsPerValue: number;
  readonly seedCount: number;
}

/** The fewest bits, and then the fewest seeds, whose rate to three digits is low enough; one seed is never chosen. */
function shapeFor(rate: number): Shape {
  if (rate >= 0.283) return { bitsPerValue: 2, seedCount: 2 };
  for (let bitsPerValue = 3; bitsPerValue < 20; bitsPerValue++) {
    const suffices = (seeds: number): boolean =>
      Number(((1 - Math.exp(-seeds / bitsPerValue)) ** seeds).toPrecision(3)) <= rate;
    if (suffices(1)) break;
    for (let seedCount = 2; seedCount <= Math.round(bitsPerValue * Math.LN2); seedCount++) {
      if (suffices(seedCount)) return { bitsPerValue, seedCount };
    }
  }
  return { bitsPerValue: 19, seedCount: 13 };
}

const filterBytesFor = (valueCount: number, shape: Shape): number => Math.ceil((valueCount * shape.bitsPerValue) / 8);

function hashItems(column: Column, type: DataType, arena: Arena): BigUint64Array {
  const items = itemsOf(column, arena);
  const hashes = arena.array(BigUint64Array, items.length);
  if (items.kind === 'string' || type.kind === 'FixedString') {
    kernels.bloomHashStrings(...stringArguments(items, arena), hashes.byteOffset);
  } else if (items.data instanceof Float32Array) {
    kernels.bloomHashFloat32(arena.address(items.data), items.length, hashes.byteOffset);
  } else kernels.bloomHashWords(arena.address(items.data), items.width, items.length, hashes.byteOffset);
  return hashes;
}

function distinctHashes(pieces: readonly BigUint64Array[], arena: Arena): BigUint64Array {
  const hashes = arena.array(BigUint64Array, countOf(pieces));
  let offset = 0;
  for (const piece of pieces) {
    hashes.set(piece, offset);
    offset += piece.length;
  }
  const table = arena.zeros(BigUint64Array, 2 ** Math.ceil(Math.log2(hashes.length * 1.5 + 1)));
  return hashes.subarray(
    0,
    kernels.bloomKeepDistinct(hashes.byteOffset, hashes.length, table.byteOffset, table.length),
  );
}

const countOf = (pieces: readonly BigUint64Array[]): number => pieces.reduce((total, { length }) => total + length, 0);

function createBuilder(itemTypes: readonly DataType[], shape: Shape): SkipIndexBuilder {
  const waiting = itemTypes.map((): BigUint64Array[] => []);
  return {
    add: (columns, rowCount) =>
      withArena((arena) => {
        for (const [index, pieces] of rowCount > 0 ? waiting.entries() : []) {
          const hashes = hashItems(columns[index], itemTypes[index], arena);
          // Rows whose arrays are all empty count as the one hash 0.
          pieces.push(hashes.length > 0 ? hashes.slice() : new BigUint64Array(1));
          if (countOf(pieces) > WAITING_HASHES + 2 * pieces[0].length)
            waiting[index] = [distinctHashes(pieces, arena).slice()];
        }
      }),
    finishEntry: () =>
      withArena((arena) => {
        const distinct = waiting.map((pieces) => distinctHashes(pieces.splice(0), arena));
        const valueCount = maxOf(distinct.map(({ length }) => length));
        const writer = new ByteWriter();
        writer.varint(valueCount);
        for (const hashes of distinct) {
          const filter = arena.zeros(Uint8Array, filterBytesFor(valueCount, shape));
          kernels.bloomAdd(hashes.byteOffset, hashes.length, shape.seedCount, filter.byteOffset, filter.length);
          writer.bytes(filter);
        }
        return writer.written();
      }),
  };
}

function bindDemand(demand: Demand<Value>, column: number, type: DataType, shape: Shape): EntryTest<Uint8Array[]> {
  const hashes = withArena((arena) => hashItems(columnFromValues(type, demand.flat()), type, arena).slice());
  const positionsOf = (hash: bigint): bigint[] =>
    Array.from({ length: shape.seedCount }, (_, seed) => BigInt.asUintN(64, kernels.bloomPosition(hash, seed)));
  let next = 0;
  const alternatives = demand.map((values) => values.flatMap(() => positionsOf(hashes[next++])));
  return ({ [column]: filter }) => {
    const bitCount = BigInt(filter.length * 8);
    if (bitCount === 0n) return true;
    return alternatives.some((positions) => positions.every((position) => hasBit(filter, Number(position % bitCount))));
  };
}

function checkItemType(type: DataType): DataType {
  const item = itemTypeOf(type);
  if (
    isStringLike(item) ||
    (isFixed(item) && !['Decimal', 'Date32', 'BFloat16', 'Time', 'Time64', 'Interval', 'Nothing'].includes(item.kind))
  )
    return item;
  const name = item.kind === 'Array' ? 'BAD_ARGUMENTS' : 'ILLEGAL_COLUMN';
  throw new MergeTreeError(name, `A bloom_filter index cannot hold ${type.name}`);
}

/** `bloom_filter([rate])`: serves `=`, `IN`, `has`, `hasAny`, `hasAll` and the keys and values of maps. */
export const bloomFilterIndex: SkipIndexType = {
  name: 'bloom_filter',
  create(args, types): SkipIndex<Uint8Array[]> {
    const [rate = DEFAULT_RATE] = args;
    if (args.length > 1) {
      throw new MergeTreeError('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'A bloom_filter index takes at most one argument');
    }
    if (typeof rate !== 'number' || !(rate >= 0 && rate <= 1)) {
      throw new MergeTreeError('BAD_ARGUMENTS', `The rate of a bloom_filter index must be from 0 to 1, found ${rate}`);
    }
    const shape = shapeFor(rate);
    const itemTypes = types.map(checkItemType);
    return {
      typeName: 'bloom_filter',
      extension: '.idx',
      createBuilder: () => createBuilder(itemTypes, shape),
      readEntry(reader) {
        const filterBytes = filterBytesFor(reader.varint(), shape);
        return types.map(() => reader.bytes(filterBytes));
      },
      bind: (condition, terms) =>
        bindAtoms(condition, (atom, negated) =>
          allPass(
            terms.map((term, column) => {
              const demand = itemsDemanded(atom, negated, term);
              return demand && bindDemand(demand, column, itemTypes[column], shape);
            }),
          ),
        ),
    };
  },
};
