// Functions that run a lambda on all the items of a block at once, and then sum up each array's results.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type DataType,
  fixedColumn,
  flatten,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  truthMask,
  types,
  withoutLowCardinality,
} from '@mt/columns';
import { offsetsOfMarked, sortWithinArrays } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import type { Call } from '../define/call.js';
import { defineFunction } from '../define/define.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { isCondition } from '../logic/truth.js';
import type { ScalarFunction } from '../scalar-function.js';
import { numbersAs } from '../vectors/numbers.js';
import { lengthsOf } from '../vectors/strings.js';
import { markedItems } from './element.js';
import { allMarked, anyMarked } from './search.js';
import { arraysOf, asItems, itemTypeOf, keepMarked, positionsOfMarked, requireSameSizes } from './shape.js';

export interface Reduction {
  readonly type: DataType;
  /** Takes the first array argument, and the lambda's result for each of its items. */
  finish(arrays: ArrayColumn, mapped: Column, arena: Arena): Column;
}

export interface HigherOrder {
  readonly name: string;
  readonly description: string;
  readonly needsLambda?: boolean;
  /** Without a lambda, the items stand for its results. */
  reduce(mappedType: DataType, itemType: DataType, call: Call): Reduction;
}

/** A lambda of several parameters may take them from one array of tuples. */
function bindMapping(call: Call): {
  type: DataType;
  map: (arrays: ArrayColumn[], captured: readonly Column[], arena: Arena) => Column;
} {
  const { lambda } = call;
  const itemTypes = call.types.map((_, index) => itemTypeOf(call, index));
  const [first] = itemTypes;
  const unpacks = lambda && lambda.parameterCount > 1 && itemTypes.length === 1 && first.kind === 'Tuple';
  const parameterTypes = unpacks ? first.elements : itemTypes;
  if (parameterTypes.length !== (lambda?.parameterCount ?? 1))
    throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', 'a lambda must come first, with a parameter for each array');
  if (!lambda) return { type: first, map: ([{ items }]) => items };
  const bound = lambda.bind(parameterTypes);
  return {
    type: withoutLowCardinality(bound.type),
    map(arrays, captured, arena) {
      const [{ offsets, items }] = arrays;
      const parameters = unpacks ? (flatten(items, arena) as TupleColumn).elements : arrays.map((array) => array.items);
      const rows = captured.length > 0 ? rowsOfItems(offsets, arena) : offsets;
      return asItems(
        bound.evaluate(
          parameters,
          captured.map((column) => takeRows(column, rows, arena)),
          items.length,
          arena,
        ),
        arena,
      );
    },
  };
}

export function bindHigherOrder(
  call: Call,
  { needsLambda, reduce }: Pick<HigherOrder, 'needsLambda' | 'reduce'>,
): Implementation {
  if (needsLambda && !call.lambda) throw call.error('NUMBER_OF_ARGUMENTS_DOESNT_MATCH', 'a lambda must come first');
  const mapping = bindMapping(call);
  const { type, finish } = reduce(mapping.type, itemTypeOf(call, 0), call);
  return {
    type,
    canThrow: call.lambda !== undefined,
    run(columns, _, arena) {
      const arrays = columns.slice(0, call.args.length).map((column) => arraysOf(column, arena));
      requireSameSizes(call, arrays);
      return finish(arrays[0], mapping.map(arrays, columns.slice(call.args.length), arena), arena);
    },
  };
}

export function higherOrderDefinition(entry: HigherOrder): FunctionDefinition {
  const { name, description } = entry;
  return { name, description, arity: [1, MANY], takesLambda: true, bind: (call) => bindHigherOrder(call, entry) };
}

export function higherOrder(entry: HigherOrder): ScalarFunction {
  return defineFunction(higherOrderDefinition(entry));
}

/** For a lambda that gives a condition. */
export function ofMarks(
  resultOf: (item: DataType) => DataType,
  finish: (arrays: ArrayColumn, mask: Uint8Array, arena: Arena, item: DataType) => Column,
): HigherOrder['reduce'] {
  return (mappedType, item, call) => {
    if (!isCondition(mappedType))
      throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `the condition is of the type ${mappedType.name}`);
    return {
      type: resultOf(item),
      finish: (arrays, mapped, arena) => finish(arrays, truthMask(mapped, mappedType, arena), arena, item),
    };
  };
}

export function sorting(descending: boolean): HigherOrder['reduce'] {
  return (type, item) => ({
    type: arrayType(item),
    finish: ({ offsets, items }, column, arena) =>
      arrayColumn(offsets, takeRows(items, sortWithinArrays({ column, type, descending }, offsets, arena), arena)),
  });
}

function finders(end: 'First' | 'Last'): HigherOrder[] {
  const isLast = end === 'Last';
  const what = `the ${end.toLowerCase()} item for which a lambda holds`;
  return [
    {
      name: `array${end}`,
      description: `Gives ${what}, or the default.`,
      needsLambda: true,
      reduce: ofMarks(
        (item) => item,
        (arrays, mask, arena, item) => markedItems(arrays, mask, isLast, item, arena),
      ),
    },
    {
      name: `array${end}Index`,
      description: `The position of ${what}, or 0.`,
      needsLambda: true,
      reduce: ofMarks(
        () => types.UInt32,
        ({ offsets }, mask, arena) => fixedColumn(positionsOfMarked(offsets, mask, isLast, arena)),
      ),
    },
  ];
}

const DEFINITIONS: readonly HigherOrder[] = [
  {
    name: 'arrayMap',
    description: "A lambda's result for each item.",
    needsLambda: true,
    reduce: (type) => ({ type: arrayType(type), finish: ({ offsets }, mapped) => arrayColumn(offsets, mapped) }),
  },
  {
    name: 'arrayFilter',
    description: 'The items for which a lambda holds.',
    needsLambda: true,
    reduce: ofMarks(arrayType, keepMarked),
  },
  {
    name: 'arrayExists',
    description: 'Whether a lambda holds for any item.',
    reduce: ofMarks(
      () => types.UInt8,
      ({ offsets }, mask, arena) => anyMarked(offsets, mask, arena),
    ),
  },
  {
    name: 'arrayAll',
    description: 'Whether a lambda holds for every item.',
    reduce: ofMarks(
      () => types.UInt8,
      ({ offsets }, mask, arena) => allMarked(offsets, mask, arena),
    ),
  },
  {
    name: 'arrayCount',
    description: 'The number of items for which a lambda holds.',
    reduce: ofMarks(
      () => types.UInt32,
      ({ offsets }, mask, arena) =>
        numbersAs(lengthsOf(offsetsOfMarked(offsets, mask, arena), arena), types.UInt64, types.UInt32, arena),
    ),
  },
  ...finders('First'),
  ...finders('Last'),
  {
    name: 'arraySort',
    description: "The items in rising order, of themselves or of a lambda's results.",
    reduce: sorting(false),
  },
  {
    name: 'arrayReverseSort',
    description: "The items in falling order, of themselves or of a lambda's results.",
    reduce: sorting(true),
  },
];

export const higherOrderFunctions: readonly ScalarFunction[] = DEFINITIONS.map(higherOrder);
