import { MergeTreeError } from '@mt/bytes';
import {
  type Column,
  castColumn,
  convertNumbers,
  decimalType,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  integerType,
  isClockTime,
  isDateOrTime,
  isSigned,
  type TupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { together } from '../accumulators/together.js';
import { countAccumulator, sumAccumulator } from '../accumulators/totals.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { numberArgument } from '../arguments.js';
import { wideningBFloat16 } from '../combinators/brain-floats.js';
import { areSameBytes, resized, toFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { adapted, converted, fixed, type Layout, tuple, VARINT } from '../states/layout.js';

export function sumTypeOf(type: FixedType): FixedType {
  if (type.kind === 'Float') return types.Float64;
  if ('scale' in type) return decimalType(type.width === 32 ? 76 : 38, type.scale);
  return integerType(isSigned(type), Math.max(type.width, 8));
}

const count: AggregateFunction = {
  resultType: types.UInt64,
  create: countAccumulator,
  finish: (partial) => partial,
  ...storedAs(VARINT),
};

/** Integers wrap, as they do under `+`, and sums of hashes rely on that. */
export function bindSum(call: AggregateCall, alwaysWraps = false): AggregateFunction {
  const type = numberArgument(call);
  const sumType = sumTypeOf(type);
  return {
    resultType: sumType,
    create: (arena) => sumAccumulator(type, sumType, arena, alwaysWraps || type.kind !== 'Decimal'),
    finish: (partial) => partial,
    ...storedAs(fixed(sumType)),
  };
}

/** The sum is kept as a Float64, and cut once at the end. */
function bindBFloat16Sum(call: AggregateCall): AggregateFunction {
  const sum = wideningBFloat16({ name: call.name, bind: bindSum }, call);
  const finish: AggregateFunction['finish'] = (partial, arena) =>
    castColumn(partial, sum.resultType, types.BFloat16, arena, { timeZone: 'UTC' });
  return { ...sum, resultType: types.BFloat16, finish };
}

/** Adds up in the wide type, whose low bits are the same, and narrows at the end. */
function bindSumWithOverflow(call: AggregateCall): AggregateFunction {
  if (call.argumentTypes[0].kind === 'BFloat16') return bindBFloat16Sum(call);
  const type = numberArgument(call);
  const sum = bindSum(call, true);
  const finish: AggregateFunction['finish'] = (partial, arena) =>
    castColumn(partial, sum.resultType, type, arena, { timeZone: 'UTC' });
  return { ...sum, resultType: type, finish, ...storedAs(converted(sumTypeOf(type), fixed(type))) };
}

/** A sum that is stored in a narrower type, which it must fit. */
function narrowedSum(sumType: FixedType, storedType: FixedType): Layout {
  const restore = (column: Column, arena: Arena): FixedColumn => resized(column, storedType, sumType, arena);
  function store(sums: Column, arena: Arena): Column {
    const narrow = resized(sums, sumType, storedType, arena);
    if (areSameBytes(restore(narrow, arena).data, (sums as FixedColumn).data, arena)) return narrow;
    throw new MergeTreeError(
      'DECIMAL_OVERFLOW',
      `The state of avg holds its sum as ${storedType.name}, which it does not fit. Convert the argument to Float64 or Int128`,
    );
  }
  return adapted(fixed(storedType), sumType, store, restore);
}

/** A sum and a count. The sum is kept as `sumType`, and stored as the type that ClickHouse keeps it in. */
function sumAndCount(
  type: FixedType,
  sumType: FixedType,
  wraps: boolean,
): Omit<AggregateFunction, 'resultType' | 'finish'> {
  const storedType = sumTypeOf(type);
  return {
    ...storedAs(tuple([sumType.width > storedType.width ? narrowedSum(sumType, storedType) : fixed(sumType), VARINT])),
    create: (arena) => together([sumAccumulator(type, sumType, arena, wraps), countAccumulator(arena)]),
  };
}

function sumsAsFloats(sums: Column, type: FixedType, arena: Arena): Float64Array {
  if (type.name !== types.Int128.name) return arena.copy(toFloats(sums, type, arena));
  const floats = arena.array(Float64Array, sums.length);
  kernels.floatsOf128(arena.address((flatten(sums, arena) as FixedColumn).data), sums.length, floats.byteOffset);
  return floats;
}

function bindAverage(call: AggregateCall): AggregateFunction {
  const [argument] = call.argumentTypes;
  const isTime = isDateOrTime(argument) || isClockTime(argument);
  const type = isTime ? argument : numberArgument(call);
  // A few timestamps in nanoseconds would overflow 64 bits.
  const sumType = type.kind === 'Integer' && type.width === 8 ? types.Int128 : sumTypeOf(type);
  return {
    ...sumAndCount(type, sumType, false),
    resultType: isTime ? type : types.Float64,
    finish(partial, arena) {
      const [sums, counts] = (partial as TupleColumn).elements;
      const divisors = toFloats(counts, types.UInt64, arena);
      const means = sumsAsFloats(sums, sumType, arena);
      for (let group = 0; group < means.length; group++) means[group] /= divisors[group];
      if (!isTime) return fixedColumn(means);
      const ticksPerUnit = 'scale' in type ? 10 ** type.scale : 1;
      return convertNumbers(
        fixedColumn(means.map((mean) => Math.round(mean * ticksPerUnit))),
        types.Float64,
        type,
        arena,
      );
    },
  };
}

function bindSumAndCount(call: AggregateCall): AggregateFunction {
  const type = numberArgument(call);
  const both = sumAndCount(type, sumTypeOf(type), type.kind !== 'Decimal');
  return { ...both, resultType: both.partialType, finish: (partial) => partial };
}

export const totals: readonly AggregateDefinition[] = [
  {
    name: 'count',
    description: 'The number of rows, or of values that are not NULL',
    counts: true,
    anyCase: true,
    arity: [0, 1],
    storesAnyType: true,
    nullableAdds: 'nothing',
    bind: () => count,
  },
  { name: 'sum', description: 'The sum, in a type of 64 bits or more', anyCase: true, bind: (call) => bindSum(call) },
  { name: 'sumWithOverflow', description: 'The sum, in the type of the argument', bind: bindSumWithOverflow },
  {
    name: 'sumCount',
    description: 'The sum and the number of values, as a tuple',
    nullableAdds: 'nothing',
    bind: bindSumAndCount,
  },
  { name: 'avg', description: 'The arithmetic mean', anyCase: true, bind: bindAverage },
];
