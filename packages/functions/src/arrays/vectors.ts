// Arrays and tuples of numbers as vectors.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  childTypes,
  type FixedColumn,
  type FixedType,
  findCommonType,
  flatten,
  isNumber,
  types,
  withoutBFloat16,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, Metric } from '@mt/kernels/internal';
import { isIntegerOrFloat, sumType } from '../arithmetic/number-types.js';
import type { Call } from '../define/call.js';
import type { Term } from '../define/compose.js';
import {
  argumentTerms,
  asImplementation,
  builtIns,
  callTerm,
  castTerm,
  composed,
  elementTerms,
} from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { fill } from '../vectors/numbers.js';
import { curveFunctions } from './curves.js';
import { arraysOf, isArray, itemTypeOf, requireSameSizes } from './shape.js';

const NORMS: Readonly<Record<string, number>> = {
  L1: Metric.l1,
  L2: Metric.l2,
  L2Squared: Metric.l2Squared,
  Linf: Metric.linf,
  Lp: Metric.lp,
};

function vectorOperand(column: Column, arena: Arena): [offsets: number, items: number, step: number] {
  const { offsets, items } = (column.kind === 'constant' ? column.value : flatten(column, arena)) as ArrayColumn;
  return [
    arena.address(offsets),
    arena.address((flatten(items, arena) as FixedColumn).data),
    Number(column.kind !== 'constant'),
  ];
}

/** An array or a tuple of numbers, as an array of `type`. */
function vectorTerm(call: Call, term: Term, type: FixedType): Term {
  const elements = isArray(term.type) ? [term.type.item] : childTypes(term.type);
  if (
    !['Array', 'Tuple'].includes(term.type.kind) ||
    !elements.every((each) => isNumber(each) || each.kind === 'BFloat16' || each.kind === 'Nothing')
  )
    throw call.illegalTypes();
  const items = isArray(term.type)
    ? undefined
    : elementTerms(call, term).map((element) => castTerm(call, element, type));
  return castTerm(call, items ? callTerm(call, 'array', ...items) : term, arrayType(type));
}

/** The arguments are `count` vectors, and then perhaps a power. One vector is measured from the origin. */
function bindMetric(call: Call, count: number, metric: number, type: FixedType): Implementation {
  const power = call.args.length > count ? Number(call.constant(count)) : 2;
  if (!(power >= 1 && power < Infinity)) throw call.error('ARGUMENT_OUT_OF_BOUND', 'the power must be 1 or more');
  const terms = argumentTerms(call)
    .slice(0, count)
    .map((term) => vectorTerm(call, term, type));
  const kernel = kernels.measureVectors[type.width === 4 ? 'f32' : 'f64'];
  return {
    type,
    canThrow: true,
    run(columns, rowCount, arena) {
      const vectors = terms.map((term) => term.evaluate(columns, rowCount, arena));
      // Each metric goes both ways, and a constant on the right is measured only once.
      if (vectors[0].kind === 'constant') vectors.reverse();
      const [left, right = left] = vectors.map((vector) => vectorOperand(vector, arena));
      return fill(type, rowCount, arena, (target) => {
        if (!kernel(metric, ...left, ...right, rowCount, Number(count === 1), power, target))
          throw call.error('SIZES_OF_ARRAYS_DONT_MATCH', 'the arrays have different sizes');
      });
    },
  };
}

function bindMeasure(call: Call, count: number, metric: number): Implementation {
  const vectors = call.types.slice(0, count);
  if (new Set(vectors.map((type) => (isArray(type) ? -1 : childTypes(type).length))).size > 1)
    throw call.illegalTypes();
  const common = vectors.every(isArray) ? findCommonType(vectors) : undefined;
  const isSingle = common && withoutBFloat16(common).name === 'Array(Float32)';
  return bindMetric(call, count, metric, isSingle ? types.Float32 : types.Float64);
}

/** On tuples, the norms that need no root keep the arithmetic of their elements' types. */
function exactNorm(call: Call, norm: string, elements: Term[]): Term | undefined {
  if (norm === 'L2' || norm === 'Lp' || elements.length === 0) return undefined;
  const sizes = elements.map((element) =>
    norm === 'L2Squared' ? callTerm(call, 'multiply', element, element) : callTerm(call, 'abs', element),
  );
  return sizes.reduce((total, size) => callTerm(call, norm === 'Linf' ? 'max2' : 'plus', total, size));
}

function normFunctions([norm, metric]: [string, number]): FunctionDefinition[] {
  const extra = Number(norm === 'Lp');
  const bindNorm = (call: Call, count: 1 | 2): Implementation => {
    const [first, second] = argumentTerms(call);
    const isOfTuples = call.types.slice(0, count).every(({ kind }) => kind === 'Tuple');
    const exact =
      isOfTuples &&
      exactNorm(call, norm, elementTerms(call, count === 1 ? first : callTerm(call, 'minus', first, second)));
    if (exact) return asImplementation(exact);
    return bindMeasure(call, count, metric);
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
  const left = withoutBFloat16(itemTypeOf(call, 0));
  const right = withoutBFloat16(itemTypeOf(call, 1));
  if (!isIntegerOrFloat(left) || !isIntegerOrFloat(right)) throw call.illegalTypes();
  const type = left.name === 'Float32' && right.name === 'Float32' ? left : sumType(left, right, false);
  if (type.kind === 'Float') return bindMetric(call, 2, Metric.dot, type);
  const wordType = type.width > 8 ? type : types.Int64;
  const factors = argumentTerms(call).map((term) => castTerm(call, term, arrayType(wordType)));
  const multiply = builtIns().bind('multiply', [{ type: wordType }, { type: wordType }], call.context);
  const products: Term = {
    type: arrayType(multiply.type),
    canThrow: true,
    evaluate(columns, rowCount, arena) {
      const arrays = factors.map((term) => arraysOf(term.evaluate(columns, rowCount, arena), arena));
      requireSameSizes(call, arrays);
      const items = arrays.map((array) => array.items);
      return arrayColumn(arrays[0].offsets, flatten(multiply.execute(items, items[0].length, arena), arena));
    },
  };
  return asImplementation(castTerm(call, callTerm(call, 'arraySum', products), type));
}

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
    bind: (call) => bindMeasure(call, 2, Metric.cosine),
  },
  ...curveFunctions(),
];
