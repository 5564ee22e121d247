// Tests of the means of two samples.
import { fixedColumn, maskToRows, nonZeroMask, tupleColumn, tupleType, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { together } from '../accumulators/together.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { badParameter, numberArgument, numberParameter } from '../arguments.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows } from '../grouping.js';
import { toFloats } from '../numbers.js';
import { noForm, storedAs } from '../states/forms.js';
import { adapted, elementsOf, rowBinary } from '../states/layout.js';
import { finishing } from '../templates.js';
import { inverseOf, normalTail, studentTails } from './distributions.js';
import { powerSums, powersTo } from './moments.js';

const { Float64 } = types;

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
    const partialType = tupleType([sums.partialType, sums.partialType]);
    const layout = adapted(
      rowBinary(tupleType(new Array(6).fill(Float64))),
      partialType,
      (partial) => {
        const [first, second] = elementsOf(partial).map(elementsOf);
        return tupleColumn(first.flatMap((totals, power) => [totals, second[power]]));
      },
      (stored) =>
        tupleColumn([0, 1].map((index) => tupleColumn(elementsOf(stored).filter((_, place) => place % 2 === index)))),
    );
    return finishing<number[][]>(
      { partialType, create },
      name === 'meanZTest' ? noForm(call) : storedAs(layout),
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

function meanZTest([first, second]: Summary[], call: AggregateCall): number[] {
  const error = Math.sqrt(numberParameter(call, 0) / first.size + numberParameter(call, 1) / second.size);
  const difference = first.mean - second.mean;
  const margin = error * inverseOf((z) => 2 * normalTail(z), 1 - confidenceOf(call, 2));
  return [difference / error, 2 * normalTail(Math.abs(difference / error)), difference - margin, difference + margin];
}

export const statisticalTests: readonly AggregateDefinition[] = [
  tTest('studentTTest', "Student's test of two samples, which the second argument tells apart", ([first, second]) => {
    const freedom = first.size + second.size - 2;
    return [((first.scatter + second.scatter) / freedom) * (1 / first.size + 1 / second.size), freedom];
  }),
  tTest('welchTTest', "Welch's test of two samples, whose variances may differ", (samples) => {
    const parts = samples.map((sample) => sample.scatter / (sample.size - 1) / sample.size);
    const variance = parts[0] + parts[1];
    return [variance, variance ** 2 / (parts[0] ** 2 / (samples[0].size - 1) + parts[1] ** 2 / (samples[1].size - 1))];
  }),
  ofSummaries(
    'meanZTest',
    'The z-test of two samples, given their variances and a confidence level',
    () => ['z_statistic', 'p_value', ...INTERVAL_FIELDS],
    meanZTest,
  ),
];
