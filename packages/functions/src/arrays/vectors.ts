// Arrays and tuples of numbers as vectors.

import { childTypes, findCommonType, isNumber, types, wrapInteger } from '@mt/columns';
import { isIntegerOrFloat, sumType } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import type { Term } from '../define/compose.js';
import { argumentTerms, asImplementation, callTerm, composed, elementTerms } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import {
  arrayOf,
  BadValue,
  bindFormula,
  constant,
  formula,
  INTEGER,
  ITEMS,
  NUMBER,
  optional,
  parameter,
} from '../define/formula.js';
import type { Numeric } from '../vectors/numbers.js';
import { scaleOf } from '../vectors/numbers.js';
import { zipped } from './sets.js';
import { isArray, itemTypeOf } from './shape.js';

type Vector = readonly number[];

const sum = (numbers: Vector): number => numbers.reduce((total, number) => total + number, 0);

const NORMS: Readonly<Record<string, (vector: Vector, power: number) => number>> = {
  L1: (vector) => sum(vector.map(Math.abs)),
  L2: (vector) => Math.sqrt(dot(vector, vector)),
  L2Squared: (vector) => dot(vector, vector),
  Linf: (vector) => vector.reduce((most, number) => Math.max(most, Math.abs(number)), 0),
  Lp: (vector, power) => sum(vector.map((number) => Math.abs(number) ** power)) ** (1 / power),
};

function checkSizes(left: Vector, right: Vector): void {
  if (left.length !== right.length) throw new BadValue('the arrays have different sizes', 'SIZES_OF_ARRAYS_DONT_MATCH');
}

function dot(left: Vector, right: Vector): number {
  checkSizes(left, right);
  let total = 0;
  for (let index = 0; index < left.length; index++) total += left[index] * right[index];
  return total;
}

function difference(left: Vector, right: Vector): Vector {
  checkSizes(left, right);
  return left.map((number, index) => number - right[index]);
}

const ARRAY = arrayOf(NUMBER);
const TUPLE = parameter(
  'an array or a tuple of numbers',
  (type) => type.kind === 'Tuple' && type.elements.every(isNumber),
  (value, type) => (value as Numeric[]).map((number, index) => Number(number) / 10 ** scaleOf(childTypes(type)[index])),
);

/** The arguments are `count` vectors, and then perhaps a power. */
function bindMeasure(call: Call, count: number, compute: (vectors: Vector[], power: number) => number): Implementation {
  const vectors = call.types.slice(0, count);
  const power = call.args.length > count ? Number(call.constant(count)) : 2;
  if (!(power >= 1 && power < Infinity)) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the power must be 1 or more');
  if (new Set(vectors.map((type) => (isArray(type) ? -1 : childTypes(type).length))).size > 1)
    throw call.illegalTypes();
  const isSingle = vectors.every(isArray) && findCommonType(vectors)?.name === 'Array(Float32)';
  const parameters: Parameter<unknown>[] = [...vectors.map((type) => (isArray(type) ? ARRAY : TUPLE)), NUMBER];
  return bindFormula(call, parameters, isSingle ? types.Float32 : types.Float64, (...values) =>
    compute(values as Vector[], power),
  );
}

/** On tuples, the norms that need no root keep the arithmetic of their elements' types. */
function exactNorm(call: Call, norm: string, elements: Term[]): Term | undefined {
  if (norm === 'L2' || norm === 'Lp' || elements.length === 0) return undefined;
  const sizes = elements.map((element) =>
    norm === 'L2Squared' ? callTerm(call, 'multiply', element, element) : callTerm(call, 'abs', element),
  );
  return sizes.reduce((total, size) => callTerm(call, norm === 'Linf' ? 'max2' : 'plus', total, size));
}

function normFunctions([norm, measure]: [string, (typeof NORMS)[string]]): FunctionDefinition[] {
  const extra = Number(norm === 'Lp');
  const bindNorm = (call: Call, count: 1 | 2): Implementation => {
    const [first, second] = argumentTerms(call);
    const isOfTuples = call.types.slice(0, count).every(({ kind }) => kind === 'Tuple');
    const exact =
      isOfTuples &&
      exactNorm(call, norm, elementTerms(call, count === 1 ? first : callTerm(call, 'minus', first, second)));
    if (exact) return asImplementation(exact);
    return bindMeasure(call, count, ([left, right], power) =>
      measure(count === 1 ? left : difference(left, right), power),
    );
  };
  const normalized = composed(`${norm}Normalize`, `A tuple divided by its ${norm} norm.`, 1 + extra, (apply, terms) =>
    apply('divide', terms[0], apply(`${norm}Norm`, ...terms)),
  );
  return [
    {
      name: `${norm}Norm`,
      sqlAliases: [`norm${norm}`],
      description: `The ${norm} norm of a vector.`,
      arity: 1 + extra,
      bind: (call) => bindNorm(call, 1),
    },
    {
      name: `${norm}Distance`,
      sqlAliases: [`distance${norm}`],
      description: `The ${norm} distance of two vectors.`,
      arity: 2 + extra,
      bind: (call) => bindNorm(call, 2),
    },
    ...(norm === 'L2Squared' ? [] : [{ ...normalized, sqlAliases: [`normalize${norm}`] }]),
  ];
}

function bindDotProduct(call: Call): Implementation {
  if (call.types.every(({ kind }) => kind === 'Tuple')) {
    const products = elementTerms(call, callTerm(call, 'tupleMultiply', ...argumentTerms(call)));
    if (products.length === 0) throw call.illegalTypes();
    return asImplementation(products.reduce((total, product) => callTerm(call, 'plus', total, product)));
  }
  const left = itemTypeOf(call, 0);
  const right = itemTypeOf(call, 1);
  if (!isIntegerOrFloat(left) || !isIntegerOrFloat(right)) throw call.illegalTypes();
  const type = left.name === 'Float32' && right.name === 'Float32' ? left : sumType(left, right, false);
  if (type.kind === 'Float') return bindFormula(call, [ARRAY, ARRAY], type, dot);
  return bindFormula(call, [ITEMS, ITEMS], type, (...arrays) =>
    wrapInteger(
      (zipped(arrays) as Numeric[][]).reduce((total, [first, second]) => total + BigInt(first) * BigInt(second), 0n),
      type,
    ),
  );
}

/** The counts of true and false positives after each different score, from the highest down. */
function curveOf(scores: number[], labels: number[]): [truths: number, errors: number][] {
  if (scores.length !== labels.length) throw new BadValue('the arrays have different sizes');
  const order = [...scores.keys()].sort((left, right) => scores[right] - scores[left]);
  let truths = 0;
  return order.flatMap((index, rank): [number, number][] => {
    truths += Number(labels[index] > 0);
    return scores[index] === scores[order[rank + 1]] ? [] : [[truths, rank + 1 - truths]];
  });
}

function areaUnderRoc(scores: number[], labels: number[], scales = 1): number {
  const points = [[0, 0], ...curveOf(scores, labels)];
  const area = sum(
    points.slice(1).map(([truths, errors], index) => ((errors - points[index][1]) * (truths + points[index][0])) / 2),
  );
  const [truths, errors] = points[points.length - 1];
  return scales ? area / truths / errors : area;
}

function areaUnderPrecision(scores: number[], labels: number[]): number {
  const points = [[0, 0], ...curveOf(scores, labels)];
  const area = sum(
    points.slice(1).map(([truths, errors], index) => (truths / (truths + errors)) * (truths - points[index][0])),
  );
  return area / (points[points.length - 1][0] || 1);
}

const LABELS = arrayOf(parameter('a number', (type) => isNumber(type) || type.kind === 'Enum', Number));

export const vectorFunctions = (): FunctionDefinition[] => [
  ...Object.entries(NORMS).flatMap(normFunctions),
  {
    name: 'dotProduct',
    sqlAliases: ['scalarProduct'],
    aliases: ['arrayDotProduct'],
    description: 'The sum of the products of two vectors.',
    arity: 2,
    bind: bindDotProduct,
  },
  {
    name: 'cosineDistance',
    sqlAliases: ['distanceCosine'],
    description: '1 less the cosine of the angle between two vectors.',
    arity: 2,
    bind: (call) =>
      bindMeasure(call, 2, ([left, right]) => 1 - dot(left, right) / Math.sqrt(dot(left, left) * dot(right, right))),
  },
  {
    ...formula(
      'arrayROCAUC',
      'The area under the ROC curve of scores and labels.',
      [ARRAY, LABELS, optional(constant(INTEGER))],
      types.Float64,
      areaUnderRoc,
    ),
    aliases: ['arrayAUC'],
  },
  {
    ...formula(
      'arrayAUCPR',
      'The area under the precision-recall curve of scores and labels.',
      [ARRAY, LABELS],
      types.Float64,
      areaUnderPrecision,
    ),
    aliases: ['arrayPRAUC'],
  },
];
