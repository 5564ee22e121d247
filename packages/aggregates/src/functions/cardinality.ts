// `uniqCombined` and `uniqHLL12` keep the keys of their values while those are few, and then HyperLogLog's registers.
// A state, which is the partial one too, is a byte for its kind and then one of these:
//   keys        varint count | the keys
//   registers   a rank of 5 or 6 bits for each, from the lowest bit | u32 count of each rank | u16 or u32 count of zeros
// The kinds of `uniqCombined` are 1 for up to 16 keys, 2 for more and 3 for registers. `uniqHLL12` has 0 and 1.
import {
  type ArrayColumn,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  fixedStringType,
  flatten,
  maskToRows,
  type StringColumn,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { COUNTING_FIELDS, HashAlgorithm, kernels } from '@mt/kernels/internal';
import { addItems } from '../accumulators/lists.js';
import { Sketches, settingsOf, stringAddresses } from '../accumulators/sketches.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { badParameter, numberParameter } from '../arguments.js';
import { regroup } from '../grouping.js';
import { fromUnscaledFloats, resized } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { isPlainItem, keyBytes } from '../states/items.js';
import { array, choice, counter, elementsOf, fixed, type Layout, opaque, tuple } from '../states/layout.js';
import { biasOf } from './cardinality-bias.js';
import { chainedHashes, isHashedText, mixWords, plainTypeOf, wordsOf } from './hashing.js';

const { UInt8, UInt64 } = types;
const COUNTER_BYTES = 16;
const MAX_LISTED = 16;
const CORRECTED_PRECISION = 17;
const MAX_LINEAR_CORRECTED_COUNT = 177700;
const MAX_UP_TO = 100;
const FEW_COUNT_OFFSET_BYTES = 12;

type Counting = Record<(typeof COUNTING_FIELDS)[number], number>;
type KeysOf = (args: readonly Column[], arena: Arena) => FixedColumn;

const packedBytes = ({ precision, hashBits }: Counting): number => (2 ** precision * (hashBits === 32 ? 5 : 6)) / 8;
const rankCount = ({ precision, hashBits }: Counting): number => hashBits - precision + 2;

function layoutFor(counting: Counting): Layout {
  const keys = array(fixed(fixedStringType(counting.keyBytes)));
  const sizeBytes = packedBytes(counting) + rankCount(counting) * 4 + (counting.precision < 16 ? 2 : 4);
  const registers = array(fixed(UInt8), 'constant', sizeBytes);
  return opaque(choice(counting.firstTag, counting.maxKeys > MAX_LISTED ? [keys, keys, registers] : [keys, registers]));
}

/** From the counts of the ranks, which begin at `offset`. */
function estimate(counting: Counting, state: DataView, offset: number): number {
  const size = 2 ** counting.precision;
  let harmonicSum = 0;
  for (let rank = rankCount(counting) - 1; rank >= 0; rank--)
    harmonicSum = harmonicSum / 2 + state.getUint32(offset + rank * 4, true);
  const raw = ((0.7213 / (1 + 1.079 / size)) * size * size) / harmonicSum;
  const emptyCount = state.getUint32(offset, true);
  const linear = emptyCount > 0 ? size * (Math.log(size) - Math.log(emptyCount)) : undefined;
  if (counting.precision !== CORRECTED_PRECISION) return raw <= 2.5 * size ? (linear ?? raw) : raw;
  if (linear !== undefined && linear < MAX_LINEAR_CORRECTED_COUNT) return linear;
  return raw <= 5 * size ? raw - biasOf(raw) : raw;
}

function estimates(counting: Counting, { offsets, bytes, length }: StringColumn, arena: Arena): Column {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const registersTag = counting.firstTag + (counting.maxKeys > MAX_LISTED ? 2 : 1);
  const counts = arena.array(Float64Array, length);
  for (let row = 0; row < length; row++) {
    let at = offsets[row] + 1;
    if (bytes[at - 1] === registersTag) counts[row] = estimate(counting, view, at + packedBytes(counting)) + 0.5;
    else {
      while (bytes[at] >= 0x80) at++;
      counts[row] = (offsets[row + 1] - at - 1) / counting.keyBytes;
    }
  }
  return fromUnscaledFloats(counts, UInt64, arena);
}

function bindCounter(counting: Counting, keysOf: KeysOf): AggregateFunction {
  function create(arena: Arena): Accumulator {
    const sketches = new Sketches(COUNTER_BYTES, arena);
    const settings = settingsOf(COUNTING_FIELDS, counting, arena);
    return {
      add(args, grouping) {
        const keys = grouping.scratch.address(keysOf(args, grouping.scratch).data);
        sketches.update(grouping, (pool, groups, count) => kernels.countKeys(pool, settings, keys, groups, count));
      },
      merge(partial, grouping) {
        const [offsets, bytes] = stringAddresses(partial, grouping.scratch);
        sketches.update(grouping, (pool, groups, count) =>
          kernels.mergeCounters(pool, settings, offsets, bytes, groups, count),
        );
      },
      partial: (groupCount, target) =>
        sketches.written(groupCount, target, (pool, offsets) =>
          kernels.writeCounters(pool, settings, groupCount, offsets),
        ),
    };
  }
  return {
    ...storedAs(layoutFor(counting)),
    resultType: UInt64,
    create,
    finish: (partial, arena) => estimates(counting, flatten(partial, arena) as StringColumn, arena),
  };
}

function sipWords(column: Column, type: FixedType, arena: Arena): FixedColumn {
  const { offsets, bytes, length } = keyBytes(column, type, true, arena);
  const words = arena.array(BigUint64Array, length);
  kernels.hashStrings(HashAlgorithm.sipHash64, arena.address(offsets), arena.address(bytes), length, words.byteOffset);
  return fixedColumn(words);
}

function bindCombined(call: AggregateCall, isWide: boolean): AggregateFunction {
  const { argumentTypes, isStored } = call;
  const precision = numberParameter(call, 0, CORRECTED_PRECISION);
  if (!(precision >= 12 && precision <= 20 && Number.isInteger(precision)))
    throw badParameter(call, 'the precision must be from 12 to 20', 'ARGUMENT_OUT_OF_BOUND');
  const plain = plainTypeOf(argumentTypes);
  // Tables hold states of IPv6 addresses with keys of 32 bits, which nothing tells apart from ClickHouse's of 64.
  const hasWideKeys = isWide || (isHashedText(argumentTypes) && !(isStored && argumentTypes[0].kind === 'IPv6'));
  const counting = {
    keyBytes: hasWideKeys ? 8 : 4,
    isHashed: 1,
    hashBits: hasWideKeys ? 64 : 32,
    precision,
    maxKeys: 2 ** (precision - (hasWideKeys ? 5 : 4)),
    firstTag: 1,
  };
  return bindCounter(counting, (args, arena) => {
    if (plain?.name === 'UInt128') return sipWords(args[0], plain, arena);
    const words = wordsOf(args, argumentTypes, arena);
    return plain ? mixWords(words, arena) : words;
  });
}

function bindSketch(call: AggregateCall): AggregateFunction {
  const plain = plainTypeOf(call.argumentTypes);
  const isHashed = Number(!plain && !isHashedText(call.argumentTypes));
  const keyBytes = plain && plain.kind !== 'UUID' ? plain.width : 8;
  const counting = {
    keyBytes,
    isHashed,
    hashBits: 32,
    precision: 12,
    maxKeys: MAX_LISTED,
    firstTag: 0,
  };
  return bindCounter(counting, (args, arena) => {
    const words = wordsOf(args, call.argumentTypes, arena);
    if (plain?.kind !== 'Float') return words.width > 8 ? mixWords(words, arena) : words;
    // The key of a float is the float that is nearest to the integer that has its bits.
    return wordsOf([resized(words, UInt64, plain, arena)], [plain], arena);
  });
}

/** The partial state is the count, and the keys unless that is over the limit. */
function fewKeys(type: FixedType, limit: number, keysOf: KeysOf, arena: Arena): Accumulator {
  const sketches = new Sketches(COUNTER_BYTES, arena);
  const addKeys = (keys: number, grouping: Grouping): void =>
    sketches.update(grouping, (pool, groups, count) =>
      kernels.countFewKeys(pool, keys, type.width, groups, count, limit),
    );
  return {
    add: (args, grouping) => addKeys(grouping.scratch.address(keysOf(args, grouping.scratch).data), grouping),
    merge(partial, grouping) {
      const { scratch } = grouping;
      const [counts, keys] = elementsOf(partial) as [FixedColumn<Uint8Array>, ArrayColumn];
      addKeys(
        0,
        regroup(
          grouping,
          maskToRows(
            counts.data.map((count) => Number(count > limit)),
            scratch,
          ),
        ),
      );
      addItems(
        { add: ([items], each) => addKeys(scratch.address((items as FixedColumn).data), each) },
        [keys],
        grouping,
      );
    },
    partial: (groupCount, target) =>
      tupleColumn([
        sketches.field(UInt8, FEW_COUNT_OFFSET_BYTES, groupCount, target),
        sketches.vectors(type, groupCount, target),
      ]),
  };
}

/** One number stands for itself, and anything else for a hash. */
function bindUpTo(call: AggregateCall): AggregateFunction {
  const { argumentTypes } = call;
  const limit = Math.trunc(numberParameter(call, 0, 5));
  if (!(limit >= 0 && limit <= MAX_UP_TO))
    throw badParameter(call, `the limit may be ${MAX_UP_TO} at most`, 'ARGUMENT_OUT_OF_BOUND');
  const plain =
    argumentTypes.length === 1 && isPlainItem(argumentTypes[0]) ? (argumentTypes[0] as FixedType) : undefined;
  const type = plain ?? UInt64;
  const keysOf: KeysOf = (args, arena) =>
    plain ? (flatten(args[0], arena) as FixedColumn) : chainedHashes(args, argumentTypes, arena);
  return {
    ...storedAs(tuple([counter(UInt8), array(fixed(type), 'noneIfOver', limit)])),
    resultType: UInt64,
    create: (arena) => fewKeys(type, limit, keysOf, arena),
    finish: (partial, arena) => resized(elementsOf(partial)[0], UInt8, UInt64, arena),
  };
}

const COUNTING = { counts: true, arity: [1, Infinity] } as const;

export const cardinalities: readonly AggregateDefinition[] = [
  {
    ...COUNTING,
    name: 'uniqUpTo',
    description: 'The number of distinct values, or one more than a limit',
    takesParameters: true,
    nullableAdds: 'flag',
    bind: bindUpTo,
  },
  {
    ...COUNTING,
    name: 'uniqCombined',
    description: 'The number of distinct values: exact up to some thousands, and then within about 0.5%',
    takesParameters: true,
    bind: (call) => bindCombined(call, false),
  },
  {
    ...COUNTING,
    name: 'uniqCombined64',
    description: '`uniqCombined` with hashes of 64 bits, for billions of values',
    takesParameters: true,
    bind: (call) => bindCombined(call, true),
  },
  {
    ...COUNTING,
    name: 'uniqHLL12',
    description: 'The number of distinct values: exact up to 16, and then within about 3%',
    nullableAdds: 'flag',
    bind: bindSketch,
  },
];
