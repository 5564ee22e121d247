// The commonest values, and rarer ways to count different ones. They count exactly here, where ClickHouse estimates.

import { notSupported } from '@mt/bytes';
import {
  arrayType,
  type Column,
  compareValues,
  convertNumbers,
  copyValue,
  type DataType,
  defaultValue,
  fixedColumn,
  isInteger,
  isStringLike,
  readValue,
  tupleType,
  types,
  type Value,
  writeValue,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { weightsByKey } from '../accumulators/by-key.js';
import { ValueSet } from '../accumulators/value-set.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, illegalArgument, numberParameter, textParameter } from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import type { StateForm } from '../state-forms.js';
import {
  adaptedForm,
  arrayForm,
  isPlainItem,
  listItemForm,
  noForm,
  tupleForm,
  VARINT_FORM,
  valueForm,
} from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { finishing, folding } from '../templates.js';
import { readSingle, writeSingle } from './chosen.js';
import { chainedHashes, wordsOf } from './uniq.js';
import { arrayLengths, bindUniqExact } from './uniq-exact.js';

const { UInt8, UInt32, UInt64 } = types;
const MAX_TOP = 0xffffff;
const MAX_UP_TO = 100;
/** A stored set of hashes begins with its kind. */
const SET_KINDS = { small: 1, medium: 2 };
const MAX_IN_SMALL_SET = 16;
const HLL_BUCKETS = 4096;

type Counts = [value: Value, count: bigint][];

function commonest(counts: Counts, limit: number): Counts {
  return counts.toSorted((left, right) => Number(right[1] - left[1])).slice(0, limit);
}

/** Each value with its count and error, and then a table of bounds for the values that were dropped. */
function topForm(type: DataType, capacity: number): StateForm {
  const boundCount = 2 ** (32 - Math.clz32(capacity * 6));
  const entry = tupleForm([listItemForm(type), VARINT_FORM, VARINT_FORM]);
  return adaptedForm<Counts, Value[][]>(
    tupleForm([arrayForm(entry), arrayForm(VARINT_FORM)]),
    (counts) => [
      commonest(counts, capacity).map(([value, count]) => [value, count, 0n]),
      new Array(boundCount).fill(0n),
    ],
    ([entries]) => (entries as Counts).map(([value, count]) => [value, count]),
  );
}

function top(name: string, description: string, isWeighted: boolean, aliases?: string[]): AggregateDefinition {
  const isApproximate = name.startsWith('approx');
  const bind = (call: AggregateCall): AggregateFunction => {
    const [type, weight] = call.argumentTypes;
    if (weight && !isInteger(weight)) throw illegalArgument(name, weight, 'an integer second');
    const limit = numberParameter(call, 0, 10);
    const capacity = isApproximate ? numberParameter(call, 1, limit * 3) : limit * numberParameter(call, 1, 3);
    if (!(limit >= 1 && capacity >= 1 && Math.max(limit, capacity) <= MAX_TOP))
      throw badParameter(call, `a size must be from 1 to ${MAX_TOP}`, 'ARGUMENT_OUT_OF_BOUND');
    const givesCounts = isApproximate || textParameter(call, 2, '') === 'counts';
    const item = givesCounts ? tupleType([type, UInt64, UInt64], ['item', 'count', 'error']) : type;
    return finishing<Counts>(weightsByKey(type, weight, false), topForm(type, capacity), arrayType(item), (counts) =>
      commonest(counts, limit).map(([value, count]) => (givesCounts ? [value, count, 0n] : value)),
    );
  };
  return {
    name,
    aliases,
    description,
    arity: isWeighted ? [2, 2] : [1, 1],
    takesParameters: true,
    dependsOnOrder: true,
    anyCase: isApproximate,
    bind,
  };
}

/** Boyer and Moore's vote, whose state is the candidate and its lead. */
function bindHeavy({ argumentTypes: [type] }: AggregateCall): AggregateFunction {
  type Vote = [isSet: number, value: Value, lead: bigint];
  const vote = ([isSet, value, lead]: Vote, [otherIsSet, other, votes]: Vote, isRow = false): Vote => {
    if (!otherIsSet) return [isSet, value, lead];
    if (isSet && compareValues(value, other) === 0) return [1, value, lead + votes];
    if (isSet && lead >= votes) return [1, value, lead - votes];
    return [1, copyValue(other), isRow ? 1n : votes - lead];
  };
  const form: StateForm = {
    writeState(writer, state) {
      const [isSet, value, lead] = state as Vote;
      writeSingle(writer, type, isSet ? value : undefined);
      writer.uint64(lead);
    },
    readState(reader) {
      const value = readSingle(reader, type);
      return [Number(value !== undefined), value ?? defaultValue(type), reader.uint64()];
    },
  };
  return finishing<Vote>(
    folding<Vote>(
      [type],
      tupleType([UInt8, type, UInt64]),
      (state, [value]) => vote(state, [1, value, 1n], true),
      vote,
    ),
    form,
    type,
    ([, value]) => value,
  );
}

/** The different results of `reduce`. */
function distinctOf(type: DataType, reduce: (args: readonly Column[], arena: Arena) => Column): Gathering {
  const create = (arena: Arena): Accumulator =>
    accumulatorWithAdd(new ValueSet(type, arena), (set, args, grouping) =>
      set.add([reduce(args, grouping.scratch)], grouping),
    );
  return { partialType: arrayType(type), create };
}

/** One number stands for itself, and anything else for a hash. */
function distinctWords({ argumentTypes }: AggregateCall): [Gathering, DataType] {
  const isPlain = argumentTypes.length === 1 && isPlainItem(argumentTypes[0]);
  const type = isPlain ? argumentTypes[0] : UInt64;
  return [distinctOf(type, (args, arena) => (isPlain ? args[0] : chainedHashes(args, argumentTypes, arena))), type];
}

function bindUpTo(call: AggregateCall): AggregateFunction {
  const limit = Math.trunc(numberParameter(call, 0, 5));
  if (!(limit >= 0 && limit <= MAX_UP_TO))
    throw badParameter(call, `the limit may be ${MAX_UP_TO} at most`, 'ARGUMENT_OUT_OF_BOUND');
  const [gathering, type] = distinctWords(call);
  const form: StateForm = {
    writeState(writer, partial) {
      const values = partial as Value[];
      writer.uint8(Math.min(values.length, limit + 1));
      if (values.length <= limit) for (const value of values) writeValue(writer, type, value);
    },
    readState(reader) {
      // Past the limit the values are not stored, and any that differ will do.
      const count = reader.uint8();
      return Array.from({ length: count }, (_, index) => (count > limit ? index : readValue(reader, type)));
    },
  };
  return finishing<Value[]>(gathering, form, UInt64, ({ length }) => Math.min(length, limit + 1));
}

function combined(name: string, isWide: boolean): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    const precision = numberParameter(call, 0, 17);
    if (precision < 12 || precision > 20)
      throw badParameter(call, 'the precision must be from 12 to 20', 'ARGUMENT_OUT_OF_BOUND');
    if (!call.isStored) return bindUniqExact(call);
    const [first, ...others] = call.argumentTypes;
    const isText = others.length === 0 && isStringLike(first);
    const type = isWide || isText ? UInt64 : UInt32;
    const hashes = (args: readonly Column[], arena: Arena): Column => {
      const words = wordsOf(args, call.argumentTypes, arena);
      if (words.width !== 8) throw notSupported(`The stored state of ${name} for ${first.name}`);
      const isNumeric = others.length === 0 && isPlainItem(first);
      const mixed = isNumeric ? arena.array(BigUint64Array, words.length) : (words.data as BigUint64Array);
      if (isNumeric) kernels.mixedWords(arena.address(words.data), words.length, mixed.byteOffset);
      return convertNumbers(fixedColumn(mixed), UInt64, type, arena);
    };
    const list = valueForm(arrayType(type));
    const form: StateForm = {
      writeState(writer, values) {
        writer.uint8((values as Value[]).length > MAX_IN_SMALL_SET ? SET_KINDS.medium : SET_KINDS.small);
        list.writeState(writer, values);
      },
      readState(reader) {
        if (reader.uint8() > SET_KINDS.medium)
          throw notSupported(`A state of ${name} that has become a HyperLogLog sketch`);
        return list.readState(reader);
      },
    };
    return { ...distinctOf(type, hashes), ...form, resultType: UInt64, finish: arrayLengths };
  };
  return {
    name,
    description: 'The number of distinct values',
    counts: true,
    arity: [1, Infinity],
    takesParameters: true,
    bind,
  };
}

/** Thomas Wang's hash of a u64, with rotations for its right shifts. */
export function wangHash(word: bigint): number {
  return kernels.wangHash(BigInt.asIntN(64, word)) >>> 0;
}

/** What ClickHouse's HyperLogLog sketch of these values would give. */
function sketchEstimate(words: (number | bigint)[]): number {
  if (words.length <= MAX_IN_SMALL_SET) return words.length;
  const ranks = new Uint8Array(HLL_BUCKETS);
  for (const word of words) {
    const hash = wangHash(BigInt(word));
    const rest = hash >>> 12;
    ranks[hash % HLL_BUCKETS] = Math.max(ranks[hash % HLL_BUCKETS], rest === 0 ? 21 : 32 - Math.clz32(rest & -rest));
  }
  const raw =
    ((0.7213 / (1 + 1.079 / HLL_BUCKETS)) * HLL_BUCKETS ** 2) / ranks.reduce((total, rank) => total + 2 ** -rank, 0);
  const empty = ranks.filter((rank) => rank === 0).length;
  return Math.round(raw <= 2.5 * HLL_BUCKETS && empty > 0 ? HLL_BUCKETS * Math.log(HLL_BUCKETS / empty) : raw);
}

function bindSketch(call: AggregateCall): AggregateFunction {
  const gathering = distinctOf(UInt64, (args, arena) => {
    const { data, width } = wordsOf(args, call.argumentTypes, arena);
    return width === 8
      ? fixedColumn(new BigUint64Array(data.buffer, data.byteOffset, data.length))
      : chainedHashes(args, call.argumentTypes, arena);
  });
  return finishing(gathering, noForm(call), UInt64, sketchEstimate);
}

export const frequencies: readonly AggregateDefinition[] = [
  top('topK', 'The commonest values, 10 unless a parameter says otherwise', false),
  top('topKWeighted', 'The values with the greatest sums of weights', true),
  top('approx_top_k', '`topK`, with each count', false, ['approx_top_count']),
  top('approx_top_sum', '`topKWeighted`, with each sum', true),
  {
    name: 'anyHeavy',
    description: 'The value that more than half the rows have, if there is one',
    dependsOnOrder: true,
    bind: bindHeavy,
  },
  {
    name: 'uniqUpTo',
    description: 'The number of distinct values, or one more than a limit',
    counts: true,
    arity: [1, Infinity],
    takesParameters: true,
    nullableAdds: 'flag',
    bind: bindUpTo,
  },
  combined('uniqCombined', false),
  combined('uniqCombined64', true),
  {
    name: 'uniqHLL12',
    description: 'The number of distinct values, as HyperLogLog estimates it',
    counts: true,
    arity: [1, Infinity],
    nullableAdds: 'flag',
    bind: bindSketch,
  },
];
