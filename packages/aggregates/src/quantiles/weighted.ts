// Quantiles that are read from the distinct values in order, each with its u64 weight. A state is their list, in RowBinary.
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  isDateOrTime,
  maskToRows,
  tupleColumn,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { weightsByKey } from '../accumulators/by-key.js';
import type { Accumulator, AggregateCall, AggregateDefinition, Grouping } from '../aggregate-function.js';
import { timeOrNumberArgument } from '../arguments.js';
import { filterItems, sortWithin, takeOrFallback } from '../arrays.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import { fieldColumn, fromUnscaledFloats, nonZeros, resized, toFloats, unscaledFloats } from '../numbers.js';
import { storedAs } from '../states/forms.js';
import { elementsOf, rowBinary } from '../states/layout.js';
import {
  betweenType,
  maskOfNaN,
  noQuantile,
  type QuantileMethod,
  quantileFamily,
  skippingNaN,
  weightArgument,
} from './family.js';

const { Float32, Float64, UInt16, UInt64 } = types;

/** Each group's values that count, in order. */
export interface Distribution {
  readonly type: FixedType;
  readonly offsets: Uint32Array;
  readonly values: Column;
  /** The weight of each value, with those of the values before it in its group. */
  readonly reached: Float64Array;
}

type Picking = (distribution: Distribution, levels: readonly number[], arena: Arena) => Column;

export function distributionOf(entries: ArrayColumn, type: FixedType, arena: Arena): Distribution {
  const [givenValues, givenWeights] = elementsOf(entries.items);
  const mask = nonZeros(givenWeights, UInt64, arena);
  const areNaN = maskOfNaN(givenValues, type, arena);
  for (let item = 0; type.kind === 'Float' && item < mask.length; item++) mask[item] &= ~areNaN[item];
  const kept = filterItems(entries, mask, arena);
  const { offsets, items } = sortWithin(kept, [{ column: elementsOf(kept.items)[0], type }], arena);
  const [values, weights] = elementsOf(items);
  const reached = toFloats(weights, UInt64, arena);
  for (let row = 0; row < entries.length; row++)
    for (let item = offsets[row] + 1; item < offsets[row + 1]; item++) reached[item] += reached[item - 1];
  return { type, offsets, values, reached };
}

/** The entry at a rank from 0, as if each were there as often as its weight says. */
export function entryAtRank(reached: Float64Array, start: number, end: number, rank: number): number {
  let low = start;
  for (let high = end - 1; low < high; ) {
    const middle = (low + high) >>> 1;
    if (reached[middle] > rank) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Fills `results` for each group and level. `find` is given the entries of a group that has some. */
export function forEachLevel<Results extends Uint32Array | Float64Array>(
  { offsets }: Distribution,
  levels: readonly number[],
  results: Results,
  find: (start: number, end: number, level: number) => number,
): Results {
  for (let row = 0, next = 0; row < offsets.length - 1; row++, next += levels.length) {
    for (let place = 0; offsets[row + 1] > offsets[row] && place < levels.length; place++)
      results[next + place] = find(offsets[row], offsets[row + 1], levels[place]);
  }
  return results;
}

const resultCount = ({ offsets }: Distribution, levels: readonly number[]): number =>
  (offsets.length - 1) * levels.length;

const firstToReach: Picking = (distribution, levels, arena) => {
  const { type, values, reached } = distribution;
  const rows = arena.array(Uint32Array, resultCount(distribution, levels)).fill(values.length);
  forEachLevel(distribution, levels, rows, (start, end, level) =>
    entryAtRank(reached, start, end, Math.ceil(level * reached[end - 1]) - 1),
  );
  return takeOrFallback(values, rows, noQuantile(type, arena), arena);
};

type Interpolation = (values: Float64Array, reached: Float64Array, start: number, end: number, level: number) => number;

const betweenRanks: Interpolation = (values, reached, start, end, level) => {
  const place = level * (reached[end - 1] - 1);
  const below = values[entryAtRank(reached, start, end, Math.floor(place))];
  const above = values[entryAtRank(reached, start, end, Math.floor(place) + 1)];
  return below === above ? below : below + (place - Math.floor(place)) * (above - below);
};

/** Each value stands at the middle of its weight. */
const betweenMiddles: Interpolation = (values, reached, start, end, level) => {
  const total = reached[end - 1];
  const reaching = entryAtRank(reached, start, end, level * total);
  const middleOf = (entry: number): number => (reached[entry] + (entry > start ? reached[entry - 1] : 0)) / 2 / total;
  const above = middleOf(reaching) >= level ? reaching : reaching + 1;
  if (above === start || above === end) return values[reaching];
  const slope = (values[above] - values[above - 1]) / (middleOf(above) - middleOf(above - 1));
  return values[above - 1] + slope * (level - middleOf(above - 1));
};

function interpolating(interpolate: Interpolation, resultOf: (type: FixedType) => FixedType): Picking {
  return (distribution, levels, arena) => {
    const values = unscaledFloats(distribution.values, distribution.type, arena);
    const results = arena.array(Float64Array, resultCount(distribution, levels)).fill(Number.NaN);
    forEachLevel(distribution, levels, results, (start, end, level) =>
      interpolate(values, distribution.reached, start, end, level),
    );
    return fromUnscaledFloats(results, resultOf(distribution.type), arena);
  };
}

const own = (type: FixedType): FixedType => type;

function weighted(
  resultOf: (type: FixedType) => FixedType,
  interpolate?: Interpolation,
): (call: AggregateCall) => QuantileMethod {
  const pick = interpolate ? interpolating(interpolate, resultOf) : firstToReach;
  return (call) => {
    const type = timeOrNumberArgument(call);
    const { partialType, create } = weightsByKey(type, weightArgument(call));
    return {
      ...storedAs(rowBinary(partialType)),
      resultType: resultOf(type),
      create: (arena) => skippingNaN(create(arena), type),
      pick: (partial, levels, arena) => pick(distributionOf(partial as ArrayColumn, type, arena), levels, arena),
    };
  };
}

/** Keeps the first 16 bits of each value as a Float32. */
function brainFloat(call: AggregateCall): QuantileMethod {
  const type = timeOrNumberArgument(call);
  const resultType = isDateOrTime(type) ? type : Float64;
  const { partialType, create } = weightsByKey(UInt16, weightArgument(call));
  function add(accumulator: Accumulator, [column, ...weights]: readonly Column[], grouping: Grouping): void {
    const { rowCount, scratch } = grouping;
    const singles = resized(fixedColumn(toFloats(column, type, scratch)), Float64, Float32, scratch);
    const keys = fieldColumn(UInt16, singles.data.byteOffset + 2, Float32.width, rowCount, scratch);
    if (type.kind !== 'Float') accumulator.add([keys, ...weights], grouping);
    else
      addRows(
        accumulator,
        [keys, ...weights],
        grouping,
        maskToRows(maskOfNaN(singles, Float32, scratch), scratch, true),
      );
  }
  function pick(partial: Column, levels: readonly number[], arena: Arena): Column {
    const { offsets, items } = partial as ArrayColumn;
    const [keys, weights] = elementsOf(items) as FixedColumn[];
    const singles = arena.zeros(Float32Array, keys.length);
    kernels.packField.u16(arena.address(keys.data), 0, keys.length, singles.byteOffset + 2, Float32.width);
    const entries = arrayColumn(offsets, tupleColumn([fixedColumn(singles), weights]));
    const picked = firstToReach(distributionOf(entries, Float32, arena), levels, arena);
    return fromUnscaledFloats(toFloats(picked, Float32, arena), resultType, arena);
  }
  return {
    ...storedAs(rowBinary(partialType)),
    resultType,
    create: (arena) => accumulatorWithAdd(create(arena), add),
    pick,
  };
}

export const weightedQuantiles: readonly AggregateDefinition[] = [
  ...quantileFamily('ExactWeighted', 'of values with weights', 2, weighted(own)),
  ...quantileFamily(
    'ExactWeightedInterpolated',
    'of values with weights, between two if need be',
    2,
    weighted(betweenType, betweenRanks),
  ),
  ...quantileFamily(
    'InterpolatedWeighted',
    'of values that each stand at the middle of their weight',
    2,
    weighted(own, betweenMiddles),
  ),
  ...quantileFamily('BFloat16', 'of values cut to 16 bits', 1, brainFloat),
  ...quantileFamily('BFloat16Weighted', 'of values cut to 16 bits, with weights', 2, brainFloat),
];
