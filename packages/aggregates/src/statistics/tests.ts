// Statistical tests and measures of association.

import { MergeTreeError, minOf } from '@mt/bytes';
import { fixedColumn, isNumber, maskToRows, nonZeroMask, tupleType, types, type Value } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { weightsByKey } from '../accumulators/by-key.js';
import { together } from '../accumulators/together.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, numberArgument, numberParameter, textParameter } from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import { toFloats } from '../numbers.js';
import { adaptedForm, noForm, valueForm } from '../states/forms.js';
import type { Gathering } from '../templates.js';
import { allRows, asTuple, converting, finishing } from '../templates.js';
import { fisherTail, inverseOf, normalTail, studentTails } from './distributions.js';
import { powerSums, powersTo } from './moments.js';

const { Float64 } = types;

type Sample = readonly number[];

const sum = (numbers: Sample): number => numbers.reduce((total, number) => total + number, 0);
const mean = (numbers: Sample): number => sum(numbers) / numbers.length;

/** The sum of the squared distances from the mean. */
function scatter(numbers: Sample): number {
  const centre = mean(numbers);
  return sum(numbers.map((number) => (number - centre) ** 2));
}

/** Each number's rank from 1. Equal numbers share the mean of theirs. */
function ranksOf(numbers: Sample): number[] {
  const sorted = Float64Array.from(numbers).sort();
  const first = new Map<number, number>();
  const last = new Map<number, number>();
  for (const [index, number] of sorted.entries()) {
    if (!first.has(number)) first.set(number, index);
    last.set(number, index);
  }
  return numbers.map((number) => ((first.get(number) ?? 0) + (last.get(number) ?? 0)) / 2 + 1);
}

function ofPairs(
  name: string,
  description: string,
  fields: (call: AggregateCall) => string[],
  compute: (first: Sample, second: Sample, call: AggregateCall) => number[],
): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    for (const index of [0, 1]) numberArgument(call, index);
    const names = fields(call);
    const gathering = converting(allRows([Float64, Float64]), call.argumentTypes, [Float64, Float64]);
    return finishing<number[][]>(
      gathering,
      noForm(call),
      names.length > 0
        ? tupleType(
            names.map(() => Float64),
            names,
          )
        : Float64,
      (rows) => {
        const results = compute(
          rows.map(([first]) => first),
          rows.map(([, second]) => second),
          call,
        );
        return names.length > 0 ? results.slice(0, names.length) : results[0];
      },
    );
  };
  return { name, description, arity: [2, 2], takesParameters: true, bind };
}

function twoSamples(values: Sample, sides: Sample): [Sample, Sample] {
  return [values.filter((_, row) => !sides[row]), values.filter((_, row) => sides[row])];
}

const INTERVAL_FIELDS = ['confidence_interval_low', 'confidence_interval_high'];

function confidenceOf(call: AggregateCall, index: number): number {
  const level = numberParameter(call, index, 0.95);
  if (level > 0 && level < 1) return level;
  throw badParameter(call, 'the confidence level must be between 0 and 1');
}

/** What the tests of means need to know of a sample. */
interface Summary {
  readonly size: number;
  readonly mean: number;
  readonly scatter: number;
}

/** The state is the size of each sample, then each one's sum, and then each one's sum of squares. */
function ofSummaries(
  name: string,
  description: string,
  fields: (call: AggregateCall) => string[],
  compute: (samples: Summary[], call: AggregateCall) => number[],
): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    const type = numberArgument(call, 0);
    const side = numberArgument(call, 1);
    const names = fields(call);
    const sums = powerSums([Float64], powersTo(2), Float64);
    const create = (arena: Arena): Accumulator =>
      together(
        [true, false].map((isFirst) =>
          accumulatorWithAdd(sums.create(arena), (sample, [values, sides], grouping) => {
            const { scratch } = grouping;
            const mask = nonZeroMask(fixedColumn(toFloats(sides, side, scratch)), Float64, scratch);
            addRows(
              sample,
              [fixedColumn(toFloats(values, type, scratch))],
              grouping,
              maskToRows(mask, scratch, isFirst),
            );
          }),
        ),
      );
    const form = adaptedForm<number[][], number[]>(
      valueForm(tupleType(new Array(6).fill(Float64))),
      ([first, second]) => first.flatMap((total, power) => [total, second[power]]),
      (totals) => [0, 1].map((index) => totals.filter((_, place) => place % 2 === index)),
    );
    return finishing<number[][]>(
      { partialType: tupleType([sums.partialType, sums.partialType]), create },
      name === 'meanZTest' ? noForm(call) : form,
      tupleType(
        names.map(() => Float64),
        names,
      ),
      (samples) => {
        const summaries = samples.map(([size, total, squares]) => ({
          size,
          mean: total / size,
          scatter: squares + size * (total / size) ** 2 - 2 * (total / size) * total,
        }));
        return compute(summaries, call).slice(0, names.length);
      },
    );
  };
  return { name, description, arity: [2, 2], takesParameters: true, bind };
}

function tTest(
  name: string,
  description: string,
  spread: (samples: Summary[]) => [variance: number, freedom: number],
): AggregateDefinition {
  const fields = (call: AggregateCall): string[] => [
    't_statistic',
    'p_value',
    ...(confidenceOf(call, 0) && call.parameters.length > 0 ? INTERVAL_FIELDS : []),
  ];
  return ofSummaries(name, description, fields, (samples, call) => {
    const [variance, freedom] = spread(samples);
    if (!(variance > 0 && freedom > 0 && variance < Infinity)) return new Array(4).fill(Number.NaN);
    const difference = samples[0].mean - samples[1].mean;
    const error = Math.sqrt(variance);
    const margin =
      call.parameters.length > 0 ? error * inverseOf((t) => studentTails(t, freedom), 1 - confidenceOf(call, 0)) : 0;
    return [difference / error, studentTails(difference / error, freedom), difference - margin, difference + margin];
  });
}

function mannWhitney(values: Sample, sides: Sample, call: AggregateCall): number[] {
  const alternative = textParameter(call, 0, 'two-sided');
  if (!['two-sided', 'less', 'greater'].includes(alternative))
    throw badParameter(call, `'${alternative}' is no alternative`);
  const ranks = ranksOf(values);
  const [first, second] = twoSamples(ranks, sides);
  if (first.length === 0 || second.length === 0)
    throw new MergeTreeError('BAD_ARGUMENTS', `${call.name} needs rows in both samples`);
  const pairs = first.length * second.length;
  const wins = sum(first) - (first.length * (first.length + 1)) / 2;
  const deviation = Math.sqrt((pairs * scatter(ranks)) / (ranks.length * (ranks.length - 1)));
  const statistic =
    alternative === 'less' ? pairs - wins : alternative === 'greater' ? wins : Math.max(wins, pairs - wins);
  const z = (statistic - pairs / 2 - (numberParameter(call, 1, 1) ? 0.5 : 0)) / deviation;
  return [wins, alternative === 'two-sided' ? 2 * normalTail(Math.abs(z)) : normalTail(z)];
}

function meanZTest([first, second]: Summary[], call: AggregateCall): number[] {
  const error = Math.sqrt(numberParameter(call, 0) / first.size + numberParameter(call, 1) / second.size);
  const difference = first.mean - second.mean;
  const margin = error * inverseOf((z) => 2 * normalTail(z), 1 - confidenceOf(call, 2));
  return [difference / error, 2 * normalTail(Math.abs(difference / error)), difference - margin, difference + margin];
}

function varianceAnalysis(values: Sample, labels: Sample, call: AggregateCall): number[] {
  const groups = new Map(labels.map((label): [number, number[]] => [label, []]));
  for (const [row, value] of values.entries()) groups.get(labels[row])?.push(value);
  if (groups.size < 2 || values.length <= groups.size)
    throw new MergeTreeError('BAD_ARGUMENTS', `${call.name} needs two groups, and more rows than groups`);
  const within = sum([...groups.values()].map(scatter));
  const statistic =
    Math.max(scatter(values) - within, 0) / (groups.size - 1) / (within / (values.length - groups.size));
  return [
    statistic,
    Number.isFinite(statistic) ? fisherTail(statistic, groups.size - 1, values.length - groups.size) : Number.NaN,
  ];
}

function rankCorrelation(first: Sample, second: Sample): number[] {
  if ([...first, ...second].some(Number.isNaN)) return [Number.NaN];
  const others = ranksOf(second);
  return [
    1 -
      (6 * sum(ranksOf(first).map((rank, row) => (rank - others[row]) ** 2))) /
        (first.length * (first.length ** 2 - 1)),
  ];
}

/** A table of how often each pair of values occurs. */
interface CrossTable {
  readonly total: number;
  readonly sizes: readonly [number, number];
  readonly cells: readonly (readonly [count: number, firstCount: number, secondCount: number])[];
  readonly phiSquared: number;
}

function crossTable(entries: [Value[], bigint][]): CrossTable {
  const margins = [0, 1].map((side) => {
    const counts = new Map<string, number>();
    for (const [pair, count] of entries)
      counts.set(String(pair[side]), (counts.get(String(pair[side])) ?? 0) + Number(count));
    return counts;
  });
  const cells = entries.map(
    ([pair, count]) =>
      [Number(count), margins[0].get(String(pair[0])) ?? 0, margins[1].get(String(pair[1])) ?? 0] as const,
  );
  const phiSquared = Math.max(sum(cells.map(([count, first, second]) => (count * count) / first / second)) - 1, 0);
  return { total: sum(cells.map(([count]) => count)), sizes: [margins[0].size, margins[1].size], cells, phiSquared };
}

/** Its arguments count as one tuple. */
function countingRows(call: AggregateCall): Gathering {
  const counts = weightsByKey(tupleType(call.argumentTypes));
  return {
    ...counts,
    create: (arena) =>
      accumulatorWithAdd(counts.create(arena), (inner, args, grouping) =>
        inner.add([asTuple(args, grouping.scratch)], grouping),
      ),
  };
}

function association(name: string, description: string, measure: (table: CrossTable) => number): AggregateDefinition {
  const result = (entries: [Value[], bigint][]): number => {
    const table = crossTable(entries);
    return table.total < 2 ? Number.NaN : measure(table);
  };
  return {
    name,
    description,
    arity: [2, 2],
    bind: (call) => finishing(countingRows(call), noForm(call), Float64, result),
  };
}

function correctedV({ total, sizes, phiSquared }: CrossTable): number {
  const unbiased = Math.max(phiSquared - ((sizes[0] - 1) * (sizes[1] - 1)) / (total - 1), 0);
  return Math.sqrt(unbiased / (minOf(sizes.map((size) => size - (size - 1) ** 2 / (total - 1))) - 1));
}

function uncertainty({ total, cells }: CrossTable): number {
  const whole = sum(cells.map(([count, first]) => count * Math.log(first / total)));
  return whole === 0 ? 0 : 1 - sum(cells.map(([count, , second]) => count * Math.log(count / second))) / whole;
}

function bindEntropy(call: AggregateCall): AggregateFunction {
  const gathering = countingRows(call);
  const isPlain = call.argumentTypes.length === 1 && isNumber(call.argumentTypes[0]);
  return finishing<[Value, bigint][]>(
    gathering,
    isPlain ? valueForm(gathering.partialType) : noForm(call),
    Float64,
    (entries) => {
      const counts = entries.map(([, count]) => Number(count));
      const total = sum(counts);
      return counts.reduce((bits, count) => bits - (count / total) * Math.log2(count / total), 0);
    },
  );
}

export const statisticalTests: readonly AggregateDefinition[] = [
  tTest('studentTTest', "Student's test of two samples, which the second argument tells apart", ([first, second]) => {
    const freedom = first.size + second.size - 2;
    return [((first.scatter + second.scatter) / freedom) * (1 / first.size + 1 / second.size), freedom];
  }),
  tTest('welchTTest', "Welch's test of two samples, whose variances may differ", (samples) => {
    const parts = samples.map((sample) => sample.scatter / (sample.size - 1) / sample.size);
    return [sum(parts), sum(parts) ** 2 / sum(parts.map((part, side) => part ** 2 / (samples[side].size - 1)))];
  }),
  ofPairs(
    'mannWhitneyUTest',
    "Mann and Whitney's rank test of two samples",
    () => ['u_statistic', 'p_value'],
    mannWhitney,
  ),
  ofSummaries(
    'meanZTest',
    'The z-test of two samples, given their variances and a confidence level',
    () => ['z_statistic', 'p_value', ...INTERVAL_FIELDS],
    meanZTest,
  ),
  {
    ...ofPairs(
      'analysisOfVariance',
      'One-way analysis of variance',
      () => ['f_statistic', 'p_value'],
      varianceAnalysis,
    ),
    anyCase: true,
    sqlAliases: ['anova'],
  },
  ofPairs('rankCorr', "Spearman's rank correlation", () => [], rankCorrelation),
  association('cramersV', "Cramér's V", ({ phiSquared, sizes }) =>
    minOf(sizes) > 1 ? Math.sqrt(phiSquared / (minOf(sizes) - 1)) : 0,
  ),
  association('cramersVBiasCorrected', "Cramér's V, with Bergsma's correction", correctedV),
  association('contingency', 'The contingency coefficient', ({ phiSquared }) =>
    Math.sqrt(phiSquared / (phiSquared + 1)),
  ),
  association('theilsU', "Theil's uncertainty coefficient", uncertainty),
  { name: 'entropy', description: 'The entropy of the values, in bits', arity: [1, Infinity], bind: bindEntropy },
];
