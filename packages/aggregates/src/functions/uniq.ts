// `uniq` estimates a count from a sample of 32-bit hashes. A group keeps those whose low `degree` bits are zero, with
// the least degree that leaves at most 65,536. The result depends only on the set of values, and is ClickHouse's.
import {
  type ArrayColumn,
  arrayType,
  type Column,
  convertNumbers,
  type DataType,
  type FixedColumn,
  fixedColumn,
  sequence,
  type TupleColumn,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { addItems } from '../accumulators/lists.js';
import { GroupValues } from '../accumulators/totals.js';
import { ValueSet } from '../accumulators/value-set.js';
import type { Accumulator, AggregateDefinition, Grouping } from '../aggregate-function.js';
import { addRows } from '../grouping.js';
import { valueForm } from '../states/forms.js';
import { isHashedText, mixWords, plainTypeOf, wordsOf } from './hashing.js';
import { degreeFor, rowsAfterThinning } from './thinning.js';

const MAX_HASHES = 65536;
const PARTIAL_TYPE = tupleType([types.UInt8, arrayType(types.UInt32)]);

/** The words of one number, string or address are mixed once more. Of other words, the low half is taken as it is. */
function hashesOf(args: readonly Column[], argumentTypes: readonly DataType[], arena: Arena): Column {
  const words = wordsOf(args, argumentTypes, arena);
  if (!plainTypeOf(argumentTypes) && !isHashedText(argumentTypes))
    return convertNumbers(words, types.UInt64, types.UInt32, arena);
  const { data } = words.width > 8 ? mixWords(words, arena) : words;
  const hashes = arena.array(Uint32Array, words.length);
  kernels.uniqHashes(arena.address(data), words.length, hashes.byteOffset);
  return fixedColumn(hashes);
}

class HashSample implements Accumulator {
  readonly #argumentTypes: readonly DataType[];
  readonly #degrees: GroupValues;
  /** The set lies in the first, and moves to the second when it is thinned. */
  readonly #arenas: Arena[];
  #set: ValueSet;
  #isGrouped = false;
  /** Whether any degree is above zero. */
  #isThinned = false;
  /** Whether a merge has raised a degree since the set was last thinned. */
  #isStale = false;
  #nextThinning = MAX_HASHES * 4;

  constructor(argumentTypes: readonly DataType[], arena: Arena) {
    this.#argumentTypes = argumentTypes;
    this.#degrees = new GroupValues(types.UInt8, arena);
    this.#arenas = [arena.child(), arena.child()];
    this.#set = new ValueSet(types.UInt32, this.#arenas[0]);
  }

  add(args: readonly Column[], grouping: Grouping): void {
    const { scratch } = grouping;
    this.#addHashes(hashesOf(args, this.#argumentTypes, scratch), grouping);
    if (this.#set.size > this.#nextThinning) this.#thin(grouping.groupCount, scratch);
  }

  merge(partial: Column, grouping: Grouping): void {
    const [theirDegrees, hashes] = (partial as TupleColumn).elements as [FixedColumn<Uint8Array>, Column];
    const degrees = this.#degrees.column(grouping.groupCount).data as Uint8Array;
    for (let row = 0; row < grouping.rowCount; row++) {
      const group = grouping.groups?.[row] ?? 0;
      if (theirDegrees.data[row] <= degrees[group]) continue;
      degrees[group] = theirDegrees.data[row];
      [this.#isStale, this.#isThinned] = [true, true];
    }
    addItems({ add: ([items], itemGrouping) => this.#addHashes(items, itemGrouping) }, [hashes], grouping);
    if (this.#set.size > this.#nextThinning) this.#thin(grouping.groupCount, grouping.scratch);
  }

  partial(groupCount: number, arena: Arena): Column {
    return tupleColumn([
      this.#degrees.column(groupCount),
      this.#thin(groupCount, arena) ?? this.#set.partial(groupCount, arena),
    ]);
  }

  #addHashes(hashes: Column, grouping: Grouping): void {
    this.#isGrouped = grouping.groups !== undefined;
    if (this.#isThinned) addRows(this.#set, [hashes], grouping, rowsAfterThinning(hashes, this.#degrees, grouping));
    else this.#set.add([hashes], grouping);
  }

  /** Rebuilds the set without the hashes that no longer count. If there are none such, it gives the sample instead. */
  #thin(groupCount: number, scratch: Arena): ArrayColumn | undefined {
    const sample = this.#set.partial(groupCount, scratch);
    const hashes = (sample.items as FixedColumn<Uint32Array>).data;
    const degrees = this.#degrees.column(groupCount).data as Uint8Array;
    for (let group = 0; group < groupCount; group++) {
      if (sample.offsets[group + 1] - sample.offsets[group] <= MAX_HASHES) continue;
      degrees[group] = degreeFor(
        hashes.subarray(sample.offsets[group], sample.offsets[group + 1]),
        degrees[group],
        MAX_HASHES,
      );
      [this.#isStale, this.#isThinned] = [true, true];
    }
    const wasStale = this.#isStale;
    if (wasStale) this.#rebuild(sample, scratch);
    // Thinning gains little until the groups are large on average.
    this.#nextThinning = Math.max(this.#set.size * 3, MAX_HASHES * Math.min(groupCount + 3, 128));
    return wasStale ? undefined : sample;
  }

  #rebuild(sample: ArrayColumn, scratch: Arena): void {
    this.#arenas.reverse();
    this.#set = new ValueSet(types.UInt32, this.#arenas[0]);
    const groups = this.#isGrouped ? sequence(sample.length, scratch) : undefined;
    const grouping = { rowCount: sample.length, groups, groupCount: sample.length, scratch };
    addItems({ add: ([items], itemGrouping) => this.#addHashes(items, itemGrouping) }, [sample], grouping);
    this.#arenas[1].release();
    this.#isStale = false;
  }
}

/** CRC-32C of a u64, from all ones and with no final inversion. */
function crc32c(value: number): number {
  let crc = ~value;
  for (let bit = 0; bit < 64; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc >>> 0;
}

function estimate(sampleSize: number, degree: number): number {
  if (degree === 0) return sampleSize;
  // Noise in the low bits keeps the estimate from looking like a multiple of a power of two.
  const scaled = sampleSize * 2 ** degree + (crc32c(sampleSize) % 2 ** degree);
  // Distinct values share a 32-bit hash now and then.
  return Math.round(2 ** 32 * (Math.log(2 ** 32) - Math.log(2 ** 32 - scaled)));
}

function finishUniq(partial: Column, arena: Arena): Column {
  const [degrees, { offsets }] = (partial as TupleColumn).elements as [FixedColumn<Uint8Array>, ArrayColumn];
  const estimates = arena.array(Float64Array, partial.length);
  for (let group = 0; group < partial.length; group++)
    estimates[group] = estimate(offsets[group + 1] - offsets[group], degrees.data[group]);
  return convertNumbers(fixedColumn(estimates), types.Float64, types.UInt64, arena);
}

export const uniq: AggregateDefinition = {
  name: 'uniq',
  description: 'The number of distinct values: exact up to about 65,000, and then within about 1%',
  counts: true,
  arity: [1, Infinity],
  nullableAdds: 'flag',
  bind: ({ argumentTypes }) => ({
    resultType: types.UInt64,
    partialType: PARTIAL_TYPE,
    create: (arena) => new HashSample(argumentTypes, arena),
    finish: finishUniq,
    ...valueForm(PARTIAL_TYPE),
  }),
};
