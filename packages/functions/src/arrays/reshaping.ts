// Functions that make an array from the items of others.

import { decodeLatin1 } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  changedRows,
  type DataType,
  fixedColumn,
  flatten,
  integerType,
  isFixed,
  isInteger,
  isStringLike,
  makeCast,
  nullableType,
  repeatValue,
  stringColumn,
  takeNumbers,
  types,
  unwrapType,
} from '@mt/columns';
import { anyEncoding, joinLists, offsetsOfMarked, plainWriter } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { ArrayWindow, kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts, castTo } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerm, argumentTerms, asImplementation, callTerm, elementTerms } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Input, Run } from '../define/definition.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { isNullType, nullsOf } from '../define/nulls.js';
import type { ScalarFunction } from '../scalar-function.js';
import { constantOperand, numberOperand, numbersAs, type Operand } from '../vectors/numbers.js';
import { selectRows, valuesOf } from '../vectors/select.js';
import { addressesOf, lengthsOf, stringsOf } from '../vectors/strings.js';
import { markFirstItems } from './equal-items.js';
import { concatArrays, markStarts, numberItems, reverseArrays, windowsOn, withoutNulls } from './picking.js';
import { arraysOf, isArray, itemTypeOf, keepMarked } from './shape.js';

const MAX_INT64 = 2n ** 63n - 1n;

export function bindArrayConcat(call: Call): Implementation {
  call.expectAll(isArray, 'an array');
  const type = commonTypeOf(call.args);
  return afterCasts(
    call,
    call.types.map(() => type),
    () => ({ type, run: concatArrays }),
  );
}

function ofArray(
  name: string,
  description: string,
  compute: (arrays: ArrayColumn, arena: Arena, call: Call) => Column,
  resultItem?: DataType,
): FunctionDefinition {
  function bind(call: Call): Implementation {
    const item = itemTypeOf(call, 0);
    return {
      type: arrayType(resultItem ?? item),
      run: ([column], _, arena) => compute(arraysOf(column, arena), arena, call),
    };
  }
  return { name, description, arity: 1, bind };
}

/** An integer argument as Int64, with `fallback` for NULL. */
export function bindInteger(call: Call, index: number, fallback = 0n): (column: Input, arena: Arena) => Operand {
  const cast = castTo(call, call.types[index], nullableType(types.Int64));
  return (column, arena) => {
    const given = cast(column, arena) as Input;
    const nulls = nullsOf(given, arena);
    const filler = repeatValue(types.Int64, column.length, fallback);
    const numbers = nulls?.includes(1) ? selectRows(nulls, filler, valuesOf(given), arena) : valuesOf(given);
    return numberOperand(numbers, types.Int64, types.Int64, arena);
  };
}

/** The argument at `fillerIndex`, if given, is an item, so the array's type may have to widen. Any before it is a size. */
function bindFilling(call: Call, window: number, fillerIndex: number): Implementation {
  const item = commonTypeOf([{ type: itemTypeOf(call, 0) }, ...call.args.slice(fillerIndex)]);
  const targets = call.types.map((type, index) =>
    index === 0 ? arrayType(item) : index === fillerIndex ? item : type,
  );
  const sizeOf = fillerIndex > 1 ? bindInteger(call, 1) : undefined;
  return afterCasts(call, targets, () => ({
    type: arrayType(item),
    canThrow: sizeOf !== undefined,
    run(columns, rowCount, arena) {
      const filler = columns[fillerIndex] ?? repeatValue(item, rowCount);
      const operands = sizeOf && [sizeOf(columns[1], arena)];
      return windowsOn(call, arraysOf(columns[0], arena), window, { operands, filler }, arena);
    },
  }));
}

function bindResize(call: Call): Implementation {
  call.expect(1, isInteger, 'an integer');
  return bindFilling(call, ArrayWindow.resize, 2);
}

function bindSlice(call: Call): Implementation {
  call.expectAll((type) => isInteger(unwrapType(type)) || isNullType(type), 'an integer', 1);
  const positionsOf = bindInteger(call, 1, 1n);
  const sizesOf = call.args.length > 2 ? bindInteger(call, 2, MAX_INT64) : undefined;
  return {
    type: arrayType(itemTypeOf(call, 0)),
    run([column, positions, sizes], _, arena) {
      const operands = [
        positionsOf(positions, arena),
        sizesOf?.(sizes, arena) ?? constantOperand(MAX_INT64, 'i64', arena),
      ];
      return windowsOn(call, arraysOf(column, arena), ArrayWindow.slice, { operands }, arena);
    },
  };
}

function compacted(arrays: ArrayColumn, arena: Arena, call: Call): Column {
  const item = itemTypeOf(call, 0);
  // Floats are the same if their bits are.
  const type = item.kind === 'Float' ? integerType(false, item.width) : item;
  const changes = changedRows([{ column: arrays.items, type }], arrays.items.length, arena);
  return keepMarked(arrays, markStarts(arrays, changes), arena);
}

function bindDistinct(call: Call): Implementation {
  const item = itemTypeOf(call, 0);
  return {
    type: arrayType(unwrapType(item)),
    run([column], _, arena) {
      const arrays = withoutNulls(arraysOf(column, arena), item, arena);
      return keepMarked(arrays, markFirstItems(arrays, unwrapType(item), arena), arena);
    },
  };
}

function bindDistinctCount(call: Call): Implementation {
  const item = itemTypeOf(call, 0);
  return {
    type: types.UInt32,
    run([column], _, arena) {
      const arrays = arraysOf(column, arena);
      return numbersAs(
        lengthsOf(offsetsOfMarked(arrays.offsets, markFirstItems(arrays, item, arena), arena), arena),
        types.UInt64,
        types.UInt32,
        arena,
      );
    },
  };
}

function bindFlatten(call: Call): Implementation {
  let item = itemTypeOf(call, 0);
  let depth = 0;
  for (; isArray(item); depth++) item = item.item;
  const run: Run = ([column], _, arena) => {
    let arrays = arraysOf(column, arena);
    for (let level = 0; level < depth; level++) {
      const inner = flatten(arrays.items, arena) as ArrayColumn;
      arrays = arrayColumn(takeNumbers(inner.offsets, arrays.offsets, arena), inner.items);
    }
    return arrays;
  };
  return { type: arrayType(item), run };
}

function bindJoin(call: Call): Implementation {
  const item = itemTypeOf(call, 0);
  // A FixedString loses its padding.
  const toText = makeCast(unwrapType(item), types.String, call.context);
  const write = anyEncoding(types.String, '', plainWriter(types.String, call.context));
  call.expectAll(isStringLike, 'a string', 1);
  const separator = call.args.length > 1 ? decodeLatin1(call.constant(1) as Uint8Array) : '';
  return {
    type: types.String,
    run([column], _, arena) {
      const { offsets, items } = withoutNulls(arraysOf(column, arena), item, arena);
      return joinLists(offsets, write(toText(items, arena), arena), { open: '', separator, close: '' }, arena);
    },
  };
}

function bindReverse(call: Call): Implementation {
  if (call.types[0].kind === 'Tuple')
    return asImplementation(callTerm(call, 'tuple', ...elementTerms(call, argumentTerm(call, 0)).reverse()));
  const type = call.expect(0, (given) => isArray(given) || isStringLike(given), 'a string or an array');
  const run: Run = ([column], rowCount, arena) => {
    if (isArray(type)) return reverseArrays(arraysOf(column, arena), arena);
    const strings = stringsOf(column, arena);
    const bytes = arena.array(Uint8Array, strings.bytes.length);
    kernels.reverseStrings(...addressesOf(strings), rowCount, bytes.byteOffset);
    return isFixed(type) ? fixedColumn(bytes, type.width) : stringColumn(strings.offsets, bytes);
  };
  return { type, run };
}

const DEFINITIONS: readonly FunctionDefinition[] = [
  { name: 'arrayConcat', description: 'Joins arrays.', arity: [1, MANY], bind: bindArrayConcat },
  {
    name: 'arraySlice',
    description: 'Some items from a position, which counts from 1, or if negative from the end.',
    arity: [2, 3],
    seesNulls: true,
    bind: bindSlice,
  },
  {
    name: 'arrayResize',
    description: 'Pads or cuts to a size: at the end, or for a negative size at the start.',
    arity: [2, 3],
    seesNulls: true,
    bind: bindResize,
  },
  {
    name: 'arrayPushBack',
    description: 'Adds an item at the end.',
    arity: 2,
    seesNulls: true,
    bind: (call) => bindFilling(call, ArrayWindow.pushBack, 1),
  },
  {
    name: 'arrayPushFront',
    description: 'Adds an item at the start.',
    arity: 2,
    seesNulls: true,
    bind: (call) => bindFilling(call, ArrayWindow.pushFront, 1),
  },
  {
    name: 'emptyArrayToSingle',
    description: 'The array, with one default item if it has none.',
    arity: 1,
    bind: (call) => bindFilling(call, ArrayWindow.atLeastOne, 1),
  },
  ofArray('arrayPopBack', 'All items but the last.', (arrays, arena, call) =>
    windowsOn(call, arrays, ArrayWindow.popBack, {}, arena),
  ),
  ofArray('arrayPopFront', 'All items but the first.', (arrays, arena, call) =>
    windowsOn(call, arrays, ArrayWindow.popFront, {}, arena),
  ),
  ofArray('arrayReverse', 'The items in reverse order.', reverseArrays),
  ofArray('arrayCompact', 'The items, with each run of equal ones as one.', compacted),
  { name: 'arrayDistinct', description: 'The different items that are not NULL.', arity: 1, bind: bindDistinct },
  {
    name: 'arrayUniq',
    description: 'The number of different items, or of different rows of several arrays.',
    arity: [1, MANY],
    bind: (call) =>
      call.args.length === 1
        ? bindDistinctCount(call)
        : asImplementation(callTerm(call, 'arrayUniq', callTerm(call, 'arrayZip', ...argumentTerms(call)))),
  },
  ofArray(
    'arrayEnumerate',
    'The positions of the items: [1, 2, …].',
    (arrays, arena) => arrayColumn(arrays.offsets, fixedColumn(numberItems(arrays, false, arena))),
    types.UInt32,
  ),
  {
    name: 'arrayFlatten',
    sqlAliases: ['flatten'],
    description: 'The innermost items of nested arrays.',
    arity: 1,
    bind: bindFlatten,
  },
  {
    name: 'arrayStringConcat',
    sqlAliases: ['array_to_string'],
    description: 'The text of the items that are not NULL, with a separator between.',
    arity: [1, 2],
    bind: bindJoin,
  },
  {
    name: 'reverse',
    anyCase: true,
    description: 'The bytes of a string, or the items of an array, in reverse order.',
    arity: 1,
    bind: bindReverse,
  },
];

export const arrayReshapers: readonly ScalarFunction[] = DEFINITIONS.map(defineFunction);
