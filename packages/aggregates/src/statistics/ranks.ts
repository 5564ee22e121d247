// Tests that need every pair of values: those of ranks, and the analysis of variance.
import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  type Column,
  type FixedColumn,
  fixedColumn,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, numberArgument, numberParameter, textParameter } from '../arguments.js';
import { orderWithin } from '../arrays.js';
import { noForm } from '../states/forms.js';
import { elementsOf } from '../states/layout.js';
import { allRows, converting } from '../templates.js';
import { fisherTail, normalTail } from './distributions.js';

const { Float64 } = types;

/** The pairs of all groups, one group after another. */
interface Pairs {
  readonly offsets: Uint32Array;
  readonly firsts: Float64Array;
  readonly seconds: Float64Array;
}

/** Gives the results for the pairs from `start` up to `end`. */
type Test = (start: number, end: number) => readonly number[];

const orderOf = (offsets: Uint32Array, values: Float64Array, arena: Arena): Uint32Array =>
  orderWithin(offsets, [{ column: fixedColumn(values), type: Float64 }], arena);

/** Each value's rank in its group, from 1. Equal values share the mean of theirs, and NaN has the rank NaN. */
function ranksOf(offsets: Uint32Array, values: Float64Array, arena: Arena): Float64Array {
  const order = orderOf(offsets, values, arena);
  const sorted = (takeRows(fixedColumn(values), order, arena) as FixedColumn<Float64Array>).data;
  const ranks = arena.array(Float64Array, values.length);
  for (let group = 0, first = 0; first < values.length; ) {
    while (offsets[group + 1] <= first) group++;
    let end = first + 1;
    while (end < offsets[group + 1] && sorted[end] === sorted[first]) end++;
    const rank = Number.isNaN(sorted[first]) ? Number.NaN : (first + end + 1) / 2 - offsets[group];
    for (; first < end; first++) ranks[order[first]] = rank;
  }
  return ranks;
}

/** The sum of the squared distances from the mean. */
function scatter(values: Float64Array, start: number, end: number): number {
  let sum = 0;
  let squares = 0;
  for (let row = start; row < end; row++) sum += values[row];
  for (let row = start; row < end; row++) squares += (values[row] - sum / (end - start)) ** 2;
  return squares;
}

function mannWhitney({ offsets, firsts, seconds: sides }: Pairs, call: AggregateCall, arena: Arena): Test {
  const alternative = textParameter(call, 0, 'two-sided');
  if (!['two-sided', 'less', 'greater'].includes(alternative))
    throw badParameter(call, `'${alternative}' is no alternative`);
  const correction = numberParameter(call, 1, 1) ? 0.5 : 0;
  const ranks = ranksOf(offsets, firsts, arena);
  return (start, end) => {
    const size = end - start;
    let count = 0;
    let rankSum = 0;
    for (let row = start; row < end; row++) {
      if (sides[row]) continue;
      count++;
      rankSum += ranks[row];
    }
    if (count === 0 || count === size)
      throw new MergeTreeError('BAD_ARGUMENTS', `${call.name} needs rows in both samples`);
    const pairs = count * (size - count);
    const wins = rankSum - (count * (count + 1)) / 2;
    const deviation = Math.sqrt((pairs * scatter(ranks, start, end)) / (size * (size - 1)));
    const statistic =
      alternative === 'less' ? pairs - wins : alternative === 'greater' ? wins : Math.max(wins, pairs - wins);
    const z = (statistic - pairs / 2 - correction) / deviation;
    return [wins, alternative === 'two-sided' ? 2 * normalTail(Math.abs(z)) : normalTail(z)];
  };
}

function varianceAnalysis({ offsets, firsts, seconds }: Pairs, call: AggregateCall, arena: Arena): Test {
  const order = orderOf(offsets, seconds, arena);
  const [values, labels] = [firsts, seconds].map(
    (each) => (takeRows(fixedColumn(each), order, arena) as FixedColumn<Float64Array>).data,
  );
  return (start, end) => {
    let labelCount = 0;
    let within = 0;
    for (let first = start, next = start + 1; first < end; first = next++, labelCount++) {
      while (next < end && labels[next] === labels[first]) next++;
      within += scatter(values, first, next);
    }
    const freedom = end - start - labelCount;
    if (labelCount < 2 || freedom <= 0)
      throw new MergeTreeError('BAD_ARGUMENTS', `${call.name} needs two groups, and more rows than groups`);
    const statistic = Math.max(scatter(firsts, start, end) - within, 0) / (labelCount - 1) / (within / freedom);
    return [statistic, Number.isFinite(statistic) ? fisherTail(statistic, labelCount - 1, freedom) : Number.NaN];
  };
}

function rankCorrelation({ offsets, firsts, seconds }: Pairs, _: AggregateCall, arena: Arena): Test {
  const [ranks, others] = [firsts, seconds].map((values) => ranksOf(offsets, values, arena));
  return (start, end) => {
    let squares = 0;
    for (let row = start; row < end; row++) squares += (ranks[row] - others[row]) ** 2;
    return [1 - (6 * squares) / ((end - start) * ((end - start) ** 2 - 1))];
  };
}

/** Without `names`, the result is one number. */
function ofPairs(
  name: string,
  description: string,
  prepare: (pairs: Pairs, call: AggregateCall, arena: Arena) => Test,
  names?: readonly string[],
): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    for (const index of [0, 1]) numberArgument(call, index);
    function finish(partial: Column, arena: Arena): Column {
      const { offsets, items, length } = partial as ArrayColumn;
      const [firsts, seconds] = (elementsOf(items) as FixedColumn<Float64Array>[]).map(({ data }) => data);
      const test = prepare({ offsets, firsts, seconds }, call, arena);
      const columns = (names ?? [name]).map(() => fixedColumn(arena.array(Float64Array, length)));
      for (let group = 0; group < length; group++) {
        const results = test(offsets[group], offsets[group + 1]);
        for (let place = 0; place < columns.length; place++) columns[place].data[group] = results[place];
      }
      return names ? tupleColumn(columns) : columns[0];
    }
    return {
      ...converting(allRows([Float64, Float64]), call.argumentTypes, [Float64, Float64]),
      ...noForm(call),
      resultType: names
        ? tupleType(
            names.map(() => Float64),
            names,
          )
        : Float64,
      finish,
    };
  };
  return { name, description, arity: [2, 2], takesParameters: true, bind };
}

export const rankTests: readonly AggregateDefinition[] = [
  ofPairs('mannWhitneyUTest', "Mann and Whitney's rank test of two samples", mannWhitney, ['u_statistic', 'p_value']),
  {
    ...ofPairs('analysisOfVariance', 'One-way analysis of variance', varianceAnalysis, ['f_statistic', 'p_value']),
    anyCase: true,
    sqlAliases: ['anova'],
  },
  ofPairs('rankCorr', "Spearman's rank correlation", rankCorrelation),
];
