// Filling, splitting, partly sorting and folding arrays, with a lambda.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  concatColumns,
  copyColumn,
  type DataType,
  flatten,
  isInteger,
  nullableType,
  sliceColumn,
  sortRows,
  takeRows,
  types,
  unwrapType,
  withoutLowCardinality,
} from '@mt/columns';
import { offsetsOfMarked } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { Call } from '../define/call.js';
import type { FunctionDefinition, Implementation, Run } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import { withNulls } from '../define/nulls.js';
import { emptiness } from '../vectors/outcomes.js';
import { lengthsOf } from '../vectors/strings.js';
import { markedItems } from './element.js';
import { bindHigherOrder, type HigherOrder, higherOrderDefinition, ofMarks, sorting } from './higher-order.js';
import { firstItems, markStarts, runOffsets, withoutNulls } from './picking.js';
import { arraysOf, itemTypeOf, requireSameSizes } from './shape.js';

function byCondition(name: string, description: string, ...reduction: Parameters<typeof ofMarks>): HigherOrder {
  return { name, description, needsLambda: true, reduce: ofMarks(...reduction) };
}

function filled(arrays: ArrayColumn, marks: Uint8Array, arena: Arena): Column {
  const kept = markStarts(arrays, arena.copy(marks));
  const rows = arena.array(Uint32Array, kept.length);
  for (let item = 0, source = 0; item < rows.length; item++) {
    if (kept[item]) source = item;
    rows[item] = source;
  }
  return arrayColumn(arrays.offsets, takeRows(arrays.items, rows, arena));
}

function filledBackwards({ offsets, items, length }: ArrayColumn, marks: Uint8Array, arena: Arena): Column {
  const rows = arena.array(Uint32Array, marks.length);
  for (let row = 0; row < length; row++) {
    for (let item = offsets[row + 1] - 1, source = item; item >= offsets[row]; item--) {
      if (marks[item]) source = item;
      rows[item] = source;
    }
  }
  return arrayColumn(offsets, takeRows(items, rows, arena));
}

/** Cuts before each marked item, or with `shift` 1 after it. */
function split(arrays: ArrayColumn, marks: Uint8Array, shift: 0 | 1, arena: Arena): Column {
  const starts = arena.array(Uint8Array, marks.length + shift);
  starts.set(marks, shift);
  const mask = markStarts(arrays, starts.subarray(0, marks.length));
  return arrayColumn(offsetsOfMarked(arrays.offsets, mask, arena), arrayColumn(runOffsets(mask, arena), arrays.items));
}

function orNull(end: 'First' | 'Last'): HigherOrder {
  const description = `The ${end.toLowerCase()} item for which a lambda holds, or NULL.`;
  return byCondition(`array${end}OrNull`, description, nullableType, (arrays, marks, arena, item) => {
    const hasNone = emptiness(offsetsOfMarked(arrays.offsets, marks, arena), true, arena);
    return withNulls(markedItems(arrays, marks, end === 'Last', item, arena), hasNone, arena);
  });
}

const nestedOnce = (item: DataType): DataType => arrayType(arrayType(item));

const DEFINITIONS: readonly HigherOrder[] = [
  byCondition('arrayFill', 'Replaces each item for which a lambda fails with the one before.', arrayType, filled),
  byCondition(
    'arrayReverseFill',
    'Replaces each item for which a lambda fails with the one after.',
    arrayType,
    filledBackwards,
  ),
  byCondition('arraySplit', 'Cuts before each item for which a lambda holds.', nestedOnce, (arrays, marks, arena) =>
    split(arrays, marks, 0, arena),
  ),
  byCondition(
    'arrayReverseSplit',
    'Cuts after each item for which a lambda holds.',
    nestedOnce,
    (arrays, marks, arena) => split(arrays, marks, 1, arena),
  ),
  orNull('First'),
  orNull('Last'),
];

/** A function whose first argument is a count, and whose others are arrays to sort. */
function withCount(name: string, description: string, descending: boolean, cuts: boolean): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    call.expect(0, isInteger, 'an integer');
    const arrays = new Call(call.name, call.args.slice(1), call.context, call.lambda);
    const sorted = bindHigherOrder(arrays, { reduce: sorting(descending) });
    const run: Run = ([, ...columns], rowCount, arena) => sorted.run(columns, rowCount, arena);
    if (!cuts) return { ...sorted, run };
    const item = itemTypeOf(call, 1);
    return {
      type: arrayType(unwrapType(item)),
      canThrow: true,
      run(columns, rowCount, arena) {
        const present = withoutNulls(run(columns, rowCount, arena) as ArrayColumn, item, arena);
        return firstItems(present, columns[0], call.types[0], call, arena);
      },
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
    const order = sortRows(
      [{ column: lengthsOf(offsets, arena), type: types.UInt64, descending: true }],
      rowCount,
      arena,
    );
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
      const itemRows = scratch.array(Uint32Array, going);
      for (let index = 0; index < going; index++) itemRows[index] = offsets[rows[index]] + place;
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
