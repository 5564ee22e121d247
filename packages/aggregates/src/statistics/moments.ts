// Statistics that come from sums of powers. A state is those sums, as floats.

import type { DataType, FixedType, TupleColumn, Value } from '@mt/columns';
import { isInteger, isSigned, tupleColumn, tupleType, types } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { GroupValues } from '../accumulators/totals.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { numberArgument } from '../arguments.js';
import { bindSum, toFloats } from '../functions/totals.js';
import { adaptedForm, noForm, tupleForm, VARINT_FORM, valueForm } from '../state-forms.js';
import type { Gathering } from '../templates.js';
import { converting, finishing, folding } from '../templates.js';

/** The powers of the first and second argument in one sum. */
type Term = readonly [number, 0] | readonly [0, 1 | 2] | readonly [1, 1];

export function powerSums(argumentTypes: readonly DataType[], terms: readonly Term[], type: FixedType): Gathering {
  const kernel = kernels.sumPowers[type.width === 4 ? 'f32' : 'f64'];
  function create(arena: Arena): Accumulator {
    const sums = terms.map(() => new GroupValues(type, arena));
    function addTo(wanted: readonly Term[], totals: GroupValues[], factors: Float64Array[], grouping: Grouping): void {
      const { groups, groupCount, rowCount, scratch } = grouping;
      const [xs, ys = 0] = factors.map((values) => scratch.address(values));
      const addressOf = (xPower: number, yPower: number): number =>
        totals[wanted.findIndex(([x, y]) => x === xPower && y === yPower)]?.address(groupCount) ?? 0;
      const ofX = [addressOf(0, 0), addressOf(1, 0), addressOf(2, 0), addressOf(3, 0), addressOf(4, 0)] as const;
      const ofY = [addressOf(0, 1), addressOf(0, 2), addressOf(1, 1)] as const;
      kernel(xs, ys, groups ? scratch.address(groups) : 0, rowCount, ...ofX, ...ofY);
    }
    return {
      add(args, grouping) {
        const factors = args.map((column, index) =>
          toFloats(column, argumentTypes[index] as FixedType, grouping.scratch),
        );
        addTo(terms, sums, factors, grouping);
      },
      merge(partial, grouping) {
        for (const [index, column] of (partial as TupleColumn).elements.entries())
          addTo([[1, 0]], [sums[index]], [toFloats(column, type, grouping.scratch)], grouping);
      },
      partial: (groupCount) => tupleColumn(sums.map((values) => values.column(groupCount))),
    };
  }
  return { partialType: tupleType(terms.map(() => type)), create };
}

function checkNumbers(call: AggregateCall): void {
  for (const index of call.argumentTypes.keys()) numberArgument(call, index);
}

function ofSums(
  name: string,
  description: string,
  terms: readonly Term[],
  compute: (sums: number[]) => number,
  sqlAlias?: string,
): AggregateDefinition {
  const count = terms.some(([, yPower]) => yPower > 0) ? 2 : 1;
  const bind = (call: AggregateCall): AggregateFunction => {
    checkNumbers(call);
    const type = call.argumentTypes.every((argument) => argument.name === 'Float32') ? types.Float32 : types.Float64;
    const gathering = powerSums(call.argumentTypes, terms, type);
    return finishing(gathering, valueForm(gathering.partialType), type, compute);
  };
  return { name, description, sqlAliases: sqlAlias?.split(' '), arity: [count, count], bind };
}

export const powersTo = (most: 1 | 2 | 3 | 4): Term[] => Array.from({ length: most + 1 }, (_, power) => [power, 0]);
const PAIR_TERMS: readonly Term[] = [
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
  [2, 0],
  [0, 2],
];

/** Welford's method, which loses no digits to large means. A state is the count, the means, and the sums of products. */
function stable(
  name: string,
  description: string,
  size: 3 | 4 | 6,
  compute: (count: number, xy: number, xx: number, yy: number) => number,
): AggregateDefinition {
  type State = number[];
  const join = ([count, x, y, xy, xx, yy]: State, other: State): State => {
    const total = count + other[0];
    if (other[0] === 0 || count === 0) return count === 0 ? other : [count, x, y, xy, xx, yy];
    const dx = other[1] - x;
    const dy = other[2] - y;
    const newX = x + (dx * other[0]) / total;
    const newY = y + (dy * other[0]) / total;
    const restX = (other[1] - newX) * other[0];
    const restY = (other[2] - newY) * other[0];
    return [total, newX, newY, xy + other[3] + restX * dy, xx + other[4] + restX * dx, yy + other[5] + restY * dy];
  };
  const places = size === 3 ? [1, 3] : [1, 2, 3, 4, 5].slice(0, size - 1);
  const form = adaptedForm<State, Value[]>(
    tupleForm([VARINT_FORM, ...places.map(() => valueForm(types.Float64))]),
    (state) => [state[0], ...places.map((place) => state[place])],
    ([count, ...stored]) =>
      (size === 3
        ? [count, stored[0], stored[0], stored[1], stored[1], stored[1]]
        : [count, ...stored, 0, 0].slice(0, 6)
      ).map(Number),
  );
  const bind = (call: AggregateCall): AggregateFunction => {
    checkNumbers(call);
    const floats = call.argumentTypes.map(() => types.Float64);
    const gathering = folding<State>(
      floats,
      tupleType(new Array(6).fill(types.Float64)),
      (state, [x, y = x]) => join(state, [1, x as number, y as number, 0, 0, 0]),
      join,
    );
    return finishing<State>(
      converting(gathering, call.argumentTypes, floats),
      form,
      types.Float64,
      ([count, , , xy, xx, yy]) => compute(count, xy, xx, yy),
    );
  };
  return {
    name: `${name}Stable`,
    description: `${description}, by a method that is slower but loses fewer digits`,
    arity: size === 3 ? [1, 1] : [2, 2],
    bind,
  };
}

function spreads(suffix: 'Pop' | 'Samp'): AggregateDefinition[] {
  const [lost, of] = suffix === 'Pop' ? [0, 'of a population'] : [1, 'of a sample'];
  const sql = suffix.toUpperCase();
  const covariance = (count: number, x: number, y: number, xy: number): number =>
    count > lost ? (xy - (x * y) / count) / (count - lost) : Number.NaN;
  const variance = ([count, sum, squares]: number[]): number => Math.max(covariance(count, sum, sum, squares), 0);
  const third = ([count, m1, m2, m3]: number[]): number =>
    (m3 - ((3 * m2 - (2 * m1 * m1) / count) * m1) / count) / count;
  const fourth = ([count, m1, m2, m3, m4]: number[]): number =>
    (m4 - ((4 * m3 - ((6 * m2 - (3 * m1 * m1) / count) * m1) / count) * m1) / count) / count;
  const shape = (moment: typeof third, power: number) => (sums: number[]) =>
    variance(sums) > 0 ? moment(sums) / variance(sums) ** power : Number.NaN;
  const stableSpread = (count: number, product: number): number => (count > lost ? product / (count - lost) : Infinity);
  return [
    ofSums(`var${suffix}`, `The variance ${of}`, powersTo(2), variance, `VAR_${sql}`),
    ofSums(
      `stddev${suffix}`,
      `The standard deviation ${of}`,
      powersTo(2),
      (sums) => Math.sqrt(variance(sums)),
      `STDDEV_${sql} ${lost ? 'STDDEV' : 'STD'}`,
    ),
    ofSums(`skew${suffix}`, `The skewness ${of}`, powersTo(3), shape(third, 1.5)),
    ofSums(`kurt${suffix}`, `The kurtosis ${of}`, powersTo(4), shape(fourth, 2)),
    ofSums(
      `covar${suffix}`,
      `The covariance ${of}`,
      PAIR_TERMS.slice(0, 4),
      ([count, x, y, xy]) => covariance(count, x, y, xy),
      `COVAR_${sql}`,
    ),
    stable(`var${suffix}`, `The variance ${of}`, 3, stableSpread),
    stable(`stddev${suffix}`, `The standard deviation ${of}`, 3, (count, squares) =>
      Math.sqrt(stableSpread(count, squares)),
    ),
    stable(`covar${suffix}`, `The covariance ${of}`, 4, stableSpread),
  ];
}

function bindRegression(call: AggregateCall): AggregateFunction {
  checkNumbers(call);
  const { Float64, UInt64 } = types;
  const gathering = powerSums(
    call.argumentTypes,
    [
      [0, 0],
      [1, 0],
      [0, 1],
      [2, 0],
      [1, 1],
    ],
    Float64,
  );
  const form = valueForm(tupleType([UInt64, Float64, Float64, Float64, Float64]));
  return finishing<number[]>(gathering, form, tupleType([Float64, Float64], ['k', 'b']), ([count, x, y, xx, xy]) => {
    const slope = xx * count === x * x ? Number.NaN : (xy * count - x * y) / (xx * count - x * x);
    return [slope, (y - slope * x) / count];
  });
}

function bindWeightedMean(call: AggregateCall): AggregateFunction {
  checkNumbers(call);
  const isWhole = call.argumentTypes.every((type) => isInteger(type) && type.width <= 8);
  const isUnsigned = call.argumentTypes.every((type) => !isSigned(type as FixedType));
  const whole = adaptedForm<number[], Value[]>(
    tupleForm([valueForm(types.UInt64), VARINT_FORM]),
    (sums) => sums.map(BigInt),
    (sums) => sums.map(Number),
  );
  const floats = valueForm(tupleType([types.Float64, types.Float64]));
  const form = isWhole
    ? isUnsigned
      ? whole
      : noForm(call)
    : call.argumentTypes.every(({ kind }) => kind === 'Float')
      ? floats
      : noForm(call);
  return finishing<number[]>(
    powerSums(
      call.argumentTypes,
      [
        [1, 1],
        [0, 1],
      ],
      types.Float64,
    ),
    form,
    types.Float64,
    ([sum, weight]) => sum / weight,
  );
}

function bindKahanSum(call: AggregateCall): AggregateFunction {
  const type = numberArgument(call);
  if (type.kind === 'Decimal') return bindSum(call);
  const add = ([sum, error]: number[], value: number): number[] => [
    sum + (value - error),
    sum + (value - error) - sum - (value - error),
  ];
  const state = tupleType([types.Float64, types.Float64]);
  const gathering = folding<number[]>(
    [type],
    state,
    (sofar, [value]) => add(sofar, Number(value)),
    (sofar, [sum, error]) => add(add(sofar, sum), -error),
  );
  return finishing<number[]>(gathering, valueForm(state), types.Float64, ([sum]) => sum);
}

export const moments: readonly AggregateDefinition[] = [
  ...spreads('Pop'),
  ...spreads('Samp'),
  {
    ...ofSums(
      'corr',
      "Pearson's correlation",
      PAIR_TERMS,
      ([count, x, y, xy, xx, yy]) => (count * xy - x * y) / Math.sqrt((count * xx - x * x) * (count * yy - y * y)),
    ),
    anyCase: true,
  },
  stable('corr', "Pearson's correlation", 6, (count, xy, xx, yy) => (count < 2 ? Infinity : xy / Math.sqrt(xx * yy))),
  {
    name: 'simpleLinearRegression',
    description: 'The slope and intercept of the line of least squares',
    arity: [2, 2],
    bind: bindRegression,
  },
  {
    name: 'avgWeighted',
    description: 'The mean of the first argument, weighted by the second',
    arity: [2, 2],
    bind: bindWeightedMean,
  },
  { name: 'sumKahan', description: 'The sum, with its rounding errors made good', bind: bindKahanSum },
];
