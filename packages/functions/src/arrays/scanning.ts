// Filling, splitting, partly sorting and folding arrays, with a lambda.

import {
  arrayColumn,
  arrayType,
  type Column,
  concatColumns,
  copyColumn,
  type DataType,
  decimalType,
  type FixedType,
  flatten,
  integerType,
  isDateOrTime,
  isInteger,
  isNumber,
  nullableType,
  sequence,
  sliceColumn,
  takeRows,
  types,
  unwrapType,
  type Value,
  valueReader,
  withoutLowCardinality,
  wrapInteger,
} from '@mt/columns';
import { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Result } from '../define/results.js';
import { computeRows } from '../define/results.js';
import { isCondition } from '../logic/truth.js';
import type { Numeric } from '../vectors/numbers.js';
import { scaleOf } from '../vectors/numbers.js';
import type { HigherOrder, Reduction } from './higher-order.js';
import { bindHigherOrder, higherOrderDefinition, sorting } from './higher-order.js';
import { arraysOf, itemTypeOf, requireSameSizes } from './shape.js';
import { totalTypeOf } from './totals.js';

/** For a function of one array's items and the lambda's results for them. */
function listwise(
  mappedType: DataType,
  item: DataType,
  type: DataType,
  compute: (items: Value[], results: Value[]) => Result,
): Reduction {
  return {
    type,
    finish(arrays, mapped) {
      const readers = [
        valueReader(arrays, arrayType(item)),
        valueReader(arrayColumn(arrays.offsets, mapped), arrayType(mappedType)),
      ];
      return computeRows(
        type,
        [arrays, arrayColumn(arrays.offsets, mapped)],
        readers,
        arrays.length,
        compute as () => Result,
      );
    },
  };
}

function byCondition(
  name: string,
  description: string,
  resultOf: (item: DataType) => DataType,
  compute: (items: Value[], marks: Value[]) => Result,
): HigherOrder {
  const reduce: HigherOrder['reduce'] = (mappedType, item, call) => {
    if (!isCondition(mappedType))
      throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `the condition is of the type ${mappedType.name}`);
    return listwise(mappedType, item, resultOf(item), compute);
  };
  return { name, description, needsLambda: true, reduce };
}

function filled(items: Value[], marks: Value[]): Value[] {
  let source = 0;
  return items.map((_, index) => {
    if (marks[index]) source = index;
    return items[source];
  });
}

/** Cuts before each marked item, or with `shift` 1 after it. */
function split(items: Value[], marks: Value[], shift: 0 | 1): Value[][] {
  const runs: Value[][] = [];
  for (const [index, item] of items.entries()) {
    if (index === 0 || marks[index - shift]) runs.push([]);
    runs[runs.length - 1].push(item);
  }
  return runs;
}

function ofNumbers(
  name: string,
  description: string,
  resultOf: (type: FixedType) => DataType,
  compute: (numbers: Numeric[], type: FixedType) => Result,
): HigherOrder {
  const reduce: HigherOrder['reduce'] = (type, item, call) => {
    const isAllowed = isNumber(type) || (name === 'arrayDifference' && isDateOrTime(type));
    if (!isAllowed) throw call.error('ILLEGAL_TYPE_OF_ARGUMENT', `items of the type ${type.name} cannot be used`);
    return listwise(type, item, resultOf(type as FixedType), (_, numbers) =>
      compute(numbers as Numeric[], type as FixedType),
    );
  };
  return { name, description, reduce };
}

function differenceType(type: FixedType): DataType {
  if (type.kind === 'Float') return types.Float64;
  if (type.kind === 'DateTime64') return decimalType(18, type.scale);
  return type.kind === 'Decimal' ? type : integerType(true, type.width >= 8 ? type.width : type.width * 2);
}

function differences(numbers: Numeric[], type: FixedType): Numeric[] {
  const exact = type.kind === 'Float' ? numbers : numbers.map(BigInt);
  const wrap = (value: Numeric): Numeric =>
    type.kind === 'Float' ? value : wrapInteger(value as bigint, differenceType(type) as FixedType);
  return exact.map((number, index) => (index === 0 ? 0 : wrap((number as number) - (exact[index - 1] as number))));
}

function sumsAboveZero(numbers: Numeric[], type: FixedType): Numeric[] {
  let total: Numeric = 0;
  return numbers.map((number) => {
    total = type.kind === 'Float' ? Number(total) + Number(number) : BigInt(total) + BigInt(number);
    if (total < 0) total = 0;
    return total;
  });
}

const nestedOnce = (item: DataType): DataType => arrayType(arrayType(item));

const DEFINITIONS: readonly HigherOrder[] = [
  byCondition('arrayFill', 'Replaces each item for which a lambda fails with the one before.', arrayType, filled),
  byCondition(
    'arrayReverseFill',
    'Replaces each item for which a lambda fails with the one after.',
    arrayType,
    (items, marks) => filled(items.toReversed(), marks.toReversed()).reverse(),
  ),
  byCondition('arraySplit', 'Cuts before each item for which a lambda holds.', nestedOnce, (items, marks) =>
    split(items, marks, 0),
  ),
  byCondition('arrayReverseSplit', 'Cuts after each item for which a lambda holds.', nestedOnce, (items, marks) =>
    split(items, marks, 1),
  ),
  byCondition(
    'arrayFirstOrNull',
    'The first item for which a lambda holds, or NULL.',
    nullableType,
    (items, marks) => items[marks.findIndex(Boolean)] ?? null,
  ),
  byCondition(
    'arrayLastOrNull',
    'The last item for which a lambda holds, or NULL.',
    nullableType,
    (items, marks) => items[marks.findLastIndex(Boolean)] ?? null,
  ),
  ofNumbers(
    'arrayDifference',
    'Each item less the one before; 0 for the first.',
    (type) => arrayType(differenceType(type)),
    differences,
  ),
  ofNumbers(
    'arrayCumSumNonNegative',
    'Running sums that never go below zero.',
    (type) => arrayType(totalTypeOf(type)),
    sumsAboveZero,
  ),
  ofNumbers(
    'arrayProduct',
    'The product of the items.',
    () => types.Float64,
    (numbers, type) =>
      numbers.length === 0
        ? 0
        : numbers.reduce<number>((product, number) => product * Number(number), 1) /
          10 ** (scaleOf(type) * numbers.length),
  ),
];

/** A function whose first argument is a count, and whose others are arrays to sort. */
function withCount(name: string, description: string, descending: boolean, cuts: boolean): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expect(0, isInteger, 'an integer');
    const arrays = new Call(call.name, call.args.slice(1), call.context, call.lambda);
    const sorted = bindHigherOrder(arrays, { reduce: sorting(descending) });
    const run: Run = ([, ...columns], rowCount, arena) => sorted.run(columns, rowCount, arena);
    if (!cuts) return { ...sorted, run };
    const type = arrayType(unwrapType(itemTypeOf(call, 1)));
    const firstItems = (count: Numeric, items: Value[]): Value[] => {
      if (count < 0) throw call.error('BAD_ARGUMENTS', 'the count cannot be negative');
      return items.filter((item) => item !== null).slice(0, Number(count));
    };
    return {
      type,
      canThrow: true,
      run: (columns, rowCount, arena) =>
        computeRows(
          type,
          columns,
          [valueReader(columns[0], call.types[0]), valueReader(run(columns, rowCount, arena), sorted.type)],
          rowCount,
          firstItems,
        ),
    };
  };
  return { name, description, arity: [2, MANY], takesLambda: true, bind };
}

/** Step n takes the nth item of every array that has one, so the lambda runs on whole columns. */
function bindFold(call: Call): Implementation {
  const arrayCount = call.args.length - 1;
  const type = call.types[arrayCount];
  if (call.lambda?.parameterCount !== call.args.length)
    throw call.error(
      'ILLEGAL_TYPE_OF_ARGUMENT',
      'a lambda must come first, with a parameter for the total and for each array',
    );
  const step = call.lambda.bind([type, ...call.types.slice(0, -1).map((_, index) => itemTypeOf(call, index))]);
  if (withoutLowCardinality(step.type).name !== type.name)
    throw call.error('TYPE_MISMATCH', `the lambda gives ${step.type.name}, but the total is ${type.name}`);
  const run: Run = (columns, rowCount, arena) => {
    const arrays = columns.slice(0, arrayCount).map((column) => arraysOf(column, arena));
    requireSameSizes(call, arrays);
    const [{ offsets }] = arrays;
    const sizeOf = (row: number): number => offsets[row + 1] - offsets[row];
    // With the longest arrays first, those that are still going are always a prefix.
    const order = sequence(rowCount, arena).sort((left, right) => sizeOf(right) - sizeOf(left));
    const finished: Column[] = [];
    let totals = takeRows(columns[arrayCount], order, arena);
    const stepArenas = [arena.child(), arena.child()];
    for (let place = 0, going = rowCount; going > 0; place++) {
      const scratch = stepArenas[place % 2];
      scratch.release();
      while (going > 0 && sizeOf(order[going - 1]) <= place) going--;
      if (going < totals.length)
        finished.unshift(copyColumn(flatten(sliceColumn(totals, going, totals.length, scratch), scratch), arena));
      if (going === 0) break;
      const rows = order.subarray(0, going);
      const itemRows = rows.map((row) => offsets[row] + place);
      const parameters = [
        sliceColumn(totals, 0, going, scratch),
        ...arrays.map(({ items }) => takeRows(items, itemRows, scratch)),
      ];
      const captured = columns.slice(arrayCount + 1).map((column) => takeRows(column, rows, scratch));
      totals = copyColumn(step.evaluate(parameters, captured, going, scratch), scratch);
    }
    const places = arena.array(Uint32Array, rowCount);
    for (let place = 0; place < rowCount; place++) places[order[place]] = place;
    return takeRows(concatColumns(finished, arena), places, arena);
  };
  return { type, canThrow: true, run };
}

export const arrayScanners = (): FunctionDefinition[] => [
  ...DEFINITIONS.map(higherOrderDefinition),
  withCount('arrayPartialSort', 'arraySort, where only so many first items need be in order.', false, false),
  withCount(
    'arrayPartialReverseSort',
    'arrayReverseSort, where only so many first items need be in order.',
    true,
    false,
  ),
  withCount('arrayTopK', 'So many of the greatest items, in order.', true, true),
  withCount('arrayBottomK', 'So many of the least items, in order.', false, true),
  {
    name: 'arrayFold',
    description: 'Folds the items into a total with a lambda, starting from the last argument.',
    arity: [2, MANY],
    takesLambda: true,
    seesNulls: true,
    bind: bindFold,
  },
];
