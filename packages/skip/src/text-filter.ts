// An entry of a tokenbf_v1 or ngrambf_v1 index: for each column, a Bloom filter of the declared size, with no header.
// Defined by ClickHouse in src/Storages/MergeTree/MergeTreeIndexBloomFilterText.cpp.
import { compareBytes, concatBytes, decodeUtf8, encodeUtf8, MergeTreeError } from '@mt/bytes';
import { type Column, columnFromValues, type DataType, isNullable, isStringLike, types } from '@mt/columns';
import type { Fragment } from '@mt/index/internal';
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { itemTypeOf } from './demands.js';
import { allPass, anyPasses, bindAtoms, type EntryTest } from './entry-test.js';
import { hasBit, itemsOf, stringArguments } from './items.js';
import type { SkipIndex, SkipIndexType } from './skip-index.js';
import { textDemanded } from './text-demands.js';

const MAX_FILTER_BYTES = 2 ** 30;

/** How strings are cut into the pieces that a filter holds. */
interface Cutter {
  readonly addToFilter: typeof kernels.addTokensToFilter;
  /** The part of a fragment whose pieces are sure to be pieces of any string that holds it. */
  surePart(fragment: Fragment): Uint8Array;
}

const isSeparator = (byte: number): boolean => byte < 0x80 && !/[A-Za-z0-9]/.test(String.fromCharCode(byte));

const tokenCutter: Cutter = {
  addToFilter: (...args) => kernels.addTokensToFilter(...args),
  // A token at an edge of the fragment may run on beyond it.
  surePart({ bytes, atStart, atEnd }) {
    const first = atStart ? 0 : bytes.findIndex(isSeparator);
    const end = atEnd ? bytes.length : bytes.findLastIndex(isSeparator);
    return first < 0 || end < 0 ? new Uint8Array() : bytes.subarray(first, end);
  },
};

function ngramCutter(size: number): Cutter {
  return {
    addToFilter: (...args) => kernels.addNgramsToFilter(...args, size),
    // A fragment that is not UTF-8 may begin or end inside a code point.
    surePart: ({ bytes }) => (compareBytes(encodeUtf8(decodeUtf8(bytes)), bytes) === 0 ? bytes : new Uint8Array()),
  };
}

function setBitsOf(filter: Uint8Array): number[] {
  const bits: number[] = [];
  for (let index = 0; index < filter.length; index++) {
    for (let rest = filter[index]; rest !== 0; rest &= rest - 1) bits.push(index * 8 + 31 - Math.clz32(rest & -rest));
  }
  return bits;
}

interface FilterShape {
  readonly cutter: Cutter;
  readonly filterBytes: number;
  readonly hashCount: number;
  readonly seed: bigint;
}

function addStrings(filter: Uint8Array, column: Column, { cutter, filterBytes, hashCount, seed }: FilterShape): void {
  withArena((arena) => {
    const inHeap = arena.copy(filter);
    const strings = stringArguments(itemsOf(column, arena), arena);
    cutter.addToFilter(...strings, hashCount, seed, inHeap.byteOffset, filterBytes);
    filter.set(inHeap);
  });
}

/** Tests whether the filter of a column has every bit that a string with these fragments would set. */
function bindFragments(fragments: readonly Fragment[], column: number, shape: FilterShape): EntryTest<Uint8Array[]> {
  const wanted = new Uint8Array(shape.filterBytes);
  addStrings(wanted, columnFromValues(types.String, fragments.map(shape.cutter.surePart)), shape);
  const bits = setBitsOf(wanted);
  return (entry) => bits.every((bit) => hasBit(entry[column], bit));
}

function textFilter(
  typeName: string,
  cutter: Cutter,
  args: readonly bigint[],
  columnCount: number,
): SkipIndex<Uint8Array[]> {
  const filterBytes = Number(args[0]);
  const shape = { cutter, filterBytes, hashCount: Number(args[1]), seed: args[2] };
  return {
    typeName,
    extension: '.idx',
    createBuilder() {
      const filters = Array.from({ length: columnCount }, () => new Uint8Array(filterBytes));
      return {
        add(columns) {
          for (const [index, filter] of filters.entries()) addStrings(filter, columns[index], shape);
        },
        finishEntry() {
          const entry = concatBytes(filters);
          for (const filter of filters) filter.fill(0);
          return entry;
        },
      };
    },
    readEntry: (reader) => Array.from({ length: columnCount }, () => reader.bytes(filterBytes)),
    bind: (condition, terms) =>
      bindAtoms(condition, (atom, negated) =>
        allPass(
          terms.map((term, column) => {
            const demand = textDemanded(atom, negated, term);
            return demand && anyPasses(demand.map((fragments) => bindFragments(fragments, column, shape)));
          }),
        ),
      ),
  };
}

/** Checks a declaration whose arguments are the named sizes and then a seed. */
function checkDeclaration(
  name: string,
  sizes: readonly string[],
  args: readonly unknown[],
  columnTypes: readonly DataType[],
): bigint[] {
  const refuse = (why: string): Error =>
    new MergeTreeError('BAD_ARGUMENTS', `${name}(${sizes.join(', ')}, seed) ${why}`);
  const isWhole = (arg: unknown): arg is number | bigint =>
    (typeof arg === 'bigint' || Number.isInteger(arg)) && Number(arg) >= 0;
  if (args.length !== sizes.length + 1 || !args.every(isWhole)) throw refuse(`takes ${sizes.length + 1} whole numbers`);
  for (const [index, size] of sizes.entries()) {
    if (args[index] < 1 || args[index] > MAX_FILTER_BYTES) throw refuse(`needs ${size} from 1 to ${MAX_FILTER_BYTES}`);
  }
  for (const type of columnTypes) {
    const isText = isStringLike(itemTypeOf(type)) || itemTypeOf(type).kind === 'IPv6';
    const isWrapped = type.kind === 'Array' ? type.item !== itemTypeOf(type) : isNullable(type);
    if (!isText || isWrapped) {
      throw refuse(`holds strings and arrays of plain strings, not ${type.name}`);
    }
  }
  return args.map(BigInt);
}

/** `tokenbf_v1(bytes, hashes, seed)`: a Bloom filter of the words in the strings. */
export const tokenFilterIndex: SkipIndexType = {
  name: 'tokenbf_v1',
  create(args, columnTypes) {
    const numbers = checkDeclaration(this.name, ['bytes', 'hashes'], args, columnTypes);
    return textFilter(this.name, tokenCutter, numbers, columnTypes.length);
  },
};

/** `ngrambf_v1(n, bytes, hashes, seed)`: a Bloom filter of every `n` code points in a row. */
export const ngramFilterIndex: SkipIndexType = {
  name: 'ngrambf_v1',
  create(args, columnTypes) {
    const [size, ...numbers] = checkDeclaration(this.name, ['n', 'bytes', 'hashes'], args, columnTypes);
    return textFilter(this.name, ngramCutter(Number(size)), numbers, columnTypes.length);
  },
};
