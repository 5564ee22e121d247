// Statistics that come from sums of powers. A state is those sums, as floats.

import {
  type Column,
  type DataType,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  isInteger,
  isSigned,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import { kernels, MOMENT_COUNT } from '@mt/kernels/internal';
import { folded } from '../accumulators/folds.js';
import type { Accumulator, AggregateCall, AggregateDefinition, AggregateFunction } from '../aggregate-function.js';
import { numberArgument } from '../arguments.js';
import { bindSum } from '../functions/totals.js';
import { groupsOf } from '../grouping.js';
import { fieldColumn, toFloats } from '../numbers.js';
import { noForm, storedAs } from '../states/forms.js';
import { adapted, converted, elementsOf, fixed, type Layout, rowBinary, tuple, VARINT } from '../states/layout.js';
import { type Gathering, perGroup } from '../templates.js';

const { Float32, Float64, UInt64 } = types;

/** The sums that the kernel keeps, in order, for one argument and for two. */
const POWERS = ['count', 'x', 'xx', 'xxx', 'xxxx'] as const;
const PRODUCTS = ['count', 'x', 'y', 'xy', 'xx', 'yy'] as const;

type Term = (typeof POWERS)[number] | (typeof PRODUCTS)[number];

function floatsOf(args: readonly Column[], argumentTypes: readonly DataType[], arena: Arena): FixedColumn[] {
  return args.map((column, index) => fixedColumn(toFloats(column, argumentTypes[index] as FixedType, arena)));
}

export function powerSums(argumentTypes: readonly DataType[], terms: readonly Term[], type: FixedType): Gathering {
  const element = type.width === 4 ? 'f32' : 'f64';
  const kept: readonly Term[] = argumentTypes.length > 1 ? PRODUCTS : POWERS;
  const offsets = terms.map((term) => kept.indexOf(term) * type.width);
  const stride = MOMENT_COUNT * type.width;
  function create(arena: Arena): Accumulator {
    const sums = new HeapBuffer(arena);
    const addressFor = (groupCount: number): number => {
      sums.padTo(groupCount * stride);
      return sums.address;
    };
    return {
      add(args, { groups, groupCount, rowCount, scratch }) {
        const [xs, ys = 0] = floatsOf(args, argumentTypes, scratch).map(({ data }) => scratch.address(data));
        kernels.sumPowers[element](xs, ys, groups?.byteOffset ?? 0, rowCount, addressFor(groupCount));
      },
      merge(partial, grouping) {
        const { groupCount, rowCount, scratch } = grouping;
        const groups = groupsOf(grouping).byteOffset;
        for (const [index, { data }] of (elementsOf(partial) as FixedColumn[]).entries())
          kernels.sumOnePower[element](
            scratch.address(data),
            groups,
            rowCount,
            addressFor(groupCount) + offsets[index],
          );
      },
      partial: (groupCount, target) =>
        tupleColumn(
          offsets.map((offset) => fieldColumn(type, addressFor(groupCount) + offset, stride, groupCount, target)),
        ),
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
  compute: (sums: readonly number[]) => number,
  sqlAlias?: string,
): AggregateDefinition {
  const count = terms.includes('y') ? 2 : 1;
  const bind = (call: AggregateCall): AggregateFunction => {
    checkNumbers(call);
    const type = call.argumentTypes.every((argument) => argument.name === 'Float32') ? Float32 : Float64;
    const { partialType, create } = powerSums(call.argumentTypes, terms, type);
    return { ...storedAs(rowBinary(partialType)), create, ...perGroup(partialType, type, compute) };
  };
  return { name, description, sqlAliases: sqlAlias?.split(' '), arity: [count, count], bind };
}

export const powersTo = (most: 1 | 2 | 3 | 4): Term[] => POWERS.slice(0, most + 1);

/** A varint count, and then those of the other fields that the function needs. One argument stands for both x and y. */
function deviationsLayout(size: 3 | 4 | 6, partialType: DataType): Layout {
  const storedPlaces = size === 3 ? [0, 1, 3] : [0, 1, 2, 3, 4, 5].slice(0, size);
  const sources = size === 3 ? [0, 1, 1, 2, 2, 2] : [0, 1, 2, 3, 4, 5].map((place) => Math.min(place, size - 1));
  const picking = (places: readonly number[]) => (column: Column) =>
    tupleColumn(places.map((place) => elementsOf(column)[place]));
  const stored = tuple([converted(Float64, VARINT), ...storedPlaces.slice(1).map(() => fixed(Float64))]);
  return adapted(stored, partialType, picking(storedPlaces), picking(sources));
}

/** Welford's method, which loses no digits to large means. A state is the count, the means, and the sums of products. */
function stable(
  name: string,
  description: string,
  size: 3 | 4 | 6,
  compute: (count: number, xy: number, xx: number, yy: number) => number,
): AggregateDefinition {
  const bind = (call: AggregateCall): AggregateFunction => {
    checkNumbers(call);
    const { partialType, create } = folded('deviations', new Array(6).fill(Float64), (args, arena) => {
      const [xs, ys = xs] = floatsOf(args, call.argumentTypes, arena);
      return [1, xs, ys, 0, 0, 0];
    });
    const result = perGroup(partialType, Float64, ([count, , , xy, xx, yy]) => compute(count, xy, xx, yy));
    return { ...storedAs(deviationsLayout(size, partialType)), create, ...result };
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
  const variance = ([count, sum, squares]: readonly number[]): number =>
    Math.max(covariance(count, sum, sum, squares), 0);
  const third = ([count, m1, m2, m3]: readonly number[]): number =>
    (m3 - ((3 * m2 - (2 * m1 * m1) / count) * m1) / count) / count;
  const fourth = ([count, m1, m2, m3, m4]: readonly number[]): number =>
    (m4 - ((4 * m3 - ((6 * m2 - (3 * m1 * m1) / count) * m1) / count) * m1) / count) / count;
  const shape = (moment: typeof third, power: number) => (sums: readonly number[]) =>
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
      PRODUCTS.slice(0, 4),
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
  const { partialType, create } = powerSums(call.argumentTypes, ['count', 'x', 'y', 'xx', 'xy'], Float64);
  const slope = ([count, x, y, xx, xy]: readonly number[]): number =>
    xx * count === x * x ? Number.NaN : (xy * count - x * y) / (xx * count - x * x);
  const intercept = (sums: readonly number[]): number => (sums[2] - slope(sums) * sums[1]) / sums[0];
  const results = [slope, intercept].map((compute) => perGroup(partialType, Float64, compute));
  return {
    ...storedAs(tuple([converted(Float64, fixed(UInt64)), ...new Array(4).fill(fixed(Float64))])),
    resultType: tupleType([Float64, Float64], ['k', 'b']),
    create,
    finish: (partial, arena) => tupleColumn(results.map(({ finish }) => finish(partial, arena))),
  };
}

function bindWeightedMean(call: AggregateCall): AggregateFunction {
  checkNumbers(call);
  const { partialType, create } = powerSums(call.argumentTypes, ['xy', 'y'], Float64);
  const areUnsigned = call.argumentTypes.every((type) => isInteger(type) && type.width <= 8 && !isSigned(type));
  const areFloats = call.argumentTypes.every(({ kind }) => kind === 'Float');
  const layout = areUnsigned
    ? tuple([converted(Float64, fixed(UInt64)), converted(Float64, VARINT)])
    : rowBinary(partialType);
  return {
    ...(areUnsigned || areFloats ? storedAs(layout) : noForm(call)),
    partialType,
    create,
    ...perGroup(partialType, Float64, ([sum, weight]) => sum / weight),
  };
}

function bindKahanSum(call: AggregateCall): AggregateFunction {
  if (numberArgument(call).kind === 'Decimal') return bindSum(call);
  const { partialType, create } = folded('compensatedSum', [Float64, Float64], (args, arena) => [
    ...floatsOf(args, call.argumentTypes, arena),
    0,
  ]);
  return {
    ...storedAs(rowBinary(partialType)),
    resultType: Float64,
    create,
    finish: (partial) => elementsOf(partial)[0],
  };
}

export const moments: readonly AggregateDefinition[] = [
  ...spreads('Pop'),
  ...spreads('Samp'),
  {
    ...ofSums(
      'corr',
      "Pearson's correlation",
      PRODUCTS,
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
