import {
  arrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  concatColumns,
  type DataType,
  flatten,
  isInteger,
  sequence,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { castTo } from '../define/casts.js';
import { commonTypeOf, gatheredTypeOf } from '../define/common-type.js';
import { defineFunction } from '../define/define.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { constantResult } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { constantOperand, dataOf, fill, isNative, type Numeric, numberOperand, numbersAs } from '../vectors/numbers.js';
import { arraysOf, itemTypeOf, offsetsFromSizes, requireSameSizes } from './shape.js';

/** The items of arrays that hold, in each row, that row of each of the columns. */
export function interleave(columns: readonly Column[], type: DataType, rowCount: number, arena: Arena): Column {
  if (columns.length === 0) return columnFromValues(type, []);
  if (columns.length === 1) return flatten(columns[0], arena);
  const rows = arena.array(Uint32Array, rowCount * columns.length);
  for (let row = 0, item = 0; row < rowCount; row++) {
    for (let index = 0; index < columns.length; index++) rows[item++] = index * rowCount + row;
  }
  return takeRows(
    concatColumns(
      columns.map((column) => flatten(column, arena)),
      arena,
    ),
    rows,
    arena,
  );
}

function bindArray(call: Call): Implementation {
  const item = gatheredTypeOf(call, call.args);
  const casts = call.types.map((type) => castTo(call, type, item));
  return {
    type: arrayType(item),
    run: (columns, rowCount, arena) =>
      arrayColumn(
        sequence(rowCount + 1, arena, 0, columns.length),
        interleave(
          columns.map((column, index) => casts[index](column, arena)),
          item,
          rowCount,
          arena,
        ),
      ),
  };
}

function rangeSize(call: Call, start: Numeric, end: Numeric, step: Numeric): number {
  const distance = typeof end === 'bigint' ? Number(end - BigInt(start)) : end - Number(start);
  if (call.args.length === 1 && distance < 0) throw call.error('ARGUMENT_OUT_OF_BOUND', `the size ${end} is negative`);
  if (Number(step) === 0 && distance > 0)
    throw call.error('ARGUMENT_OUT_OF_BOUND', 'a step of 0 never reaches the end');
  return Math.max(Math.ceil(distance / Number(step)) || 0, 0);
}

function bindRange(call: Call): Implementation {
  call.expectAll((type) => isInteger(type) && isNative(type), 'an integer');
  const item = commonTypeOf(call.args);
  if (!isNative(item)) throw call.illegalTypes();
  return {
    type: arrayType(item),
    canThrow: true,
    run(columns, rowCount, arena) {
      const numbers = columns.map((column, index) =>
        dataOf(numbersAs(flatten(column, arena), call.types[index], item, arena)),
      );
      const [starts, ends, steps] = columns.length === 1 ? [undefined, numbers[0]] : numbers;
      const offsets = offsetsFromSizes(call, rowCount, arena, (row) =>
        rangeSize(call, starts?.[row] ?? 0, ends[row], steps?.[row] ?? 1),
      );
      const operand = (index: number, fallback: number) =>
        index < columns.length && columns.length > 1
          ? numberOperand(columns[index], call.types[index], types.UInt64, arena)
          : constantOperand(fallback, 'u64', arena);
      const words = fill(types.UInt64, offsets[rowCount], arena, (target) =>
        kernels.fillRanges(offsets.byteOffset, rowCount, ...operand(0, 0), ...operand(2, 1), target),
      );
      return arrayColumn(offsets, numbersAs(words, types.UInt64, item, arena));
    },
  };
}

function bindZip(call: Call): Implementation {
  return {
    type: arrayType(tupleType(call.types.map((_, index) => itemTypeOf(call, index)))),
    canThrow: true,
    run(columns, _, arena) {
      const arrays = columns.map((column) => arraysOf(column, arena));
      requireSameSizes(call, arrays);
      return arrayColumn(arrays[0].offsets, tupleColumn(arrays.map(({ items }) => items)));
    },
  };
}

const EMPTY_ARRAY_TYPES = Object.values(types).filter(
  (type) =>
    ['Integer', 'Float', 'Date', 'DateTime', 'String'].includes(type.kind) &&
    (isNative(type) || type.kind === 'String'),
);

const DEFINITIONS: readonly FunctionDefinition[] = [
  {
    name: 'array',
    description: '[a, b, …].',
    arity: [0, MANY],
    seesNulls: true,
    lowCardinality: 'seen',
    bind: bindArray,
  },
  {
    name: 'range',
    description: 'The integers from a start, or 0, up to but not including an end, by a step.',
    arity: [1, 3],
    bind: bindRange,
  },
  { name: 'arrayZip', description: 'An array of tuples, from arrays of one size.', arity: [1, MANY], bind: bindZip },
  ...EMPTY_ARRAY_TYPES.map(
    (type): FunctionDefinition => ({
      name: `emptyArray${type.name}`,
      description: `An empty Array(${type.name}).`,
      arity: 0,
      bind: () => constantResult(arrayType(type), []),
    }),
  ),
];

export const arrayBuilders: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
