import { MergeTreeError } from '@mt/bytes';
import { arrayType, tupleType, types } from '@mt/columns';
import type { ValueState } from '../accumulators/by-value.js';
import { byValue } from '../accumulators/by-value.js';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, countParameter, numberArgument } from '../arguments.js';
import { valueForm } from '../states/forms.js';
import { converting, finishing } from '../templates.js';

const { Float64 } = types;
const MAX_BINS = 250;

type Bin = [mean: number, weight: number];

interface Histogram {
  least: number;
  most: number;
  bins: Bin[];
}

/** Joins the neighbours that are closest, as Ben-Haim and Tom-Tov do. */
function reduceBins(bins: Bin[], limit: number): Bin[] {
  bins.sort((left, right) => left[0] - right[0]);
  while (bins.length > limit) {
    const costs = bins.slice(1).map(([mean], index) => mean - bins[index][0]);
    const at = costs.indexOf(Math.min(...costs));
    const [mean, weight] = bins[at];
    const [nextMean, nextWeight] = bins[at + 1];
    bins.splice(at, 2, [mean + (nextWeight * (nextMean - mean)) / (weight + nextWeight), weight + nextWeight]);
  }
  return bins;
}

function barsOf([least, most, given]: [number, number, Bin[]], limit: number): number[][] {
  const bins: Bin[] = [];
  for (const [mean, weight] of reduceBins(given, limit)) {
    if (bins.at(-1)?.[0] === mean) bins[bins.length - 1][1] += weight;
    else bins.push([mean, weight]);
  }
  return bins.map(([mean, weight], index) => {
    const before = bins[index - 1];
    const after = bins[index + 1];
    const height = (((before?.[1] ?? weight) + weight * 3) / 4 + ((after?.[1] ?? weight) + weight * 3) / 4) / 2;
    return [before ? (mean + before[0]) / 2 : least, after ? (mean + after[0]) / 2 : most, height];
  });
}

function bindHistogram(call: AggregateCall): AggregateFunction {
  const type = numberArgument(call);
  const limit = countParameter(call, 0);
  if (limit > MAX_BINS) throw badParameter(call, `there may be ${MAX_BINS} bins at most`, 'PARAMETER_OUT_OF_BOUND');
  const partialType = tupleType([Float64, Float64, arrayType(tupleType([Float64, Float64]))]);
  const take = (state: Histogram, least: number, most: number, bins: Bin[]): void => {
    Object.assign(state, { least: Math.min(state.least, least), most: Math.max(state.most, most) });
    for (const bin of bins) if (state.bins.push(bin) >= limit * 2) reduceBins(state.bins, limit);
  };
  const rules: ValueState<Histogram> = {
    start: () => ({ least: Number.MAX_VALUE, most: -Number.MAX_VALUE, bins: [] }),
    add(state, [value]) {
      if (!Number.isFinite(value))
        throw new MergeTreeError('INCORRECT_DATA', `${call.name} cannot take the value ${value}`);
      take(state, value as number, value as number, [[value as number, 1]]);
    },
    merge: (state, other) => take(state, ...(other as [number, number, Bin[]])),
    partial: ({ least, most, bins }) => [least, most, bins],
  };
  const gathering = converting(
    { partialType, create: (arena) => byValue([Float64], partialType, rules, arena) },
    [type],
    [Float64],
  );
  return finishing<[number, number, Bin[]]>(
    gathering,
    valueForm(partialType),
    arrayType(tupleType([Float64, Float64, Float64])),
    (state) => barsOf(state, limit),
  );
}

export const histogram: AggregateDefinition = {
  name: 'histogram',
  description: 'Bins that adapt to the values, each with its bounds and height',
  takesParameters: true,
  dependsOnOrder: true,
  bind: bindHistogram,
};
