// Functions that make an array from the items of others.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  compareValues,
  type DataType,
  defaultValue,
  fixedColumn,
  flatten,
  isFixed,
  isInteger,
  isStringLike,
  makeCast,
  stringColumn,
  types,
  unwrapType,
  type Value,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerm, argumentTerms, asImplementation, callTerm, elementTerms } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import type { Run } from '../define/definition.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { isNullType } from '../define/nulls.js';
import { rowByRow } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { invertMask } from '../vectors/masks.js';
import { numbersAs } from '../vectors/numbers.js';
import { sliceBounds } from '../vectors/slice-bounds.js';
import { addressesOf, lengthsOf, stringsOf } from '../vectors/strings.js';
import { concatArrays, joinStrings, markFirstItems, reverseArrays, sliceArrays } from './picking.js';
import { arraysOf, isArray, itemTypeOf, keepMarked, offsetsOfMarked } from './shape.js';

const MAX_ITEMS_IN_ONE_ARRAY = 10_000_000;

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
  compute: (items: Value[]) => Value,
  resultType = (item: DataType): DataType => arrayType(item),
): FunctionDefinition {
  return { name, description, arity: 1, bind: (call) => rowByRow(call, resultType(itemTypeOf(call, 0)), compute) };
}

function picking(
  name: string,
  description: string,
  pick: (arrays: ArrayColumn, arena: Arena) => Column,
): FunctionDefinition {
  return {
    name,
    description,
    arity: 1,
    bind: (call) => ({
      type: arrayType(itemTypeOf(call, 0)),
      run: ([column], _, arena) => pick(arraysOf(column, arena), arena),
    }),
  };
}

/** The argument at `index` is an item to add, so the array's type may have to widen. */
function bindWithItem(
  call: Call,
  index: number,
  compute: (items: Value[], ...others: Value[]) => Value,
): Implementation {
  const item = commonTypeOf([{ type: itemTypeOf(call, 0) }, ...call.args.slice(index)]);
  const targets = call.types.map((type, position) =>
    position === 0 ? arrayType(item) : position === index ? item : type,
  );
  return afterCasts(call, targets, (cast) => rowByRow(cast, arrayType(item), compute));
}

function bindResize(call: Call): Implementation {
  call.expect(1, isInteger, 'an integer');
  const fallback = call.args.length > 2 ? null : defaultValue(itemTypeOf(call, 0));
  const resized = bindWithItem(call, 2, (items, size, filler = fallback) => {
    const length = Math.abs(Number(size));
    if (length > MAX_ITEMS_IN_ONE_ARRAY) throw call.error('TOO_LARGE_ARRAY_SIZE', `${length} items are too many`);
    const padding: Value[] = new Array(Math.max(length - items.length, 0)).fill(filler);
    return Number(size) < 0 ? padding.concat(items.slice(-length)) : items.slice(0, length).concat(padding);
  });
  return { ...resized, canThrow: true };
}

function bindSlice(call: Call): Implementation {
  call.expectAll((type) => isInteger(unwrapType(type)) || isNullType(type), 'an integer', 1);
  return {
    type: arrayType(itemTypeOf(call, 0)),
    run([column, ...numbers], _, arena) {
      const [positionAt, lengthAt] = numbers.map((number, index) => valueReader(number, call.types[index + 1]));
      return sliceArrays(arraysOf(column, arena), arena, (row, size) =>
        sliceBounds(size, Number(positionAt(row) ?? 1), Number(lengthAt?.(row) ?? Infinity)),
      );
    },
  };
}

function bindDistinct(call: Call): Implementation {
  const item = itemTypeOf(call, 0);
  return {
    type: arrayType(unwrapType(item)),
    run([column], _, arena) {
      const arrays = withoutNulls(arraysOf(column, arena), arena);
      return keepMarked(arrays, markFirstItems(arrays, unwrapType(item), arena), arena);
    },
  };
}

function withoutNulls(arrays: ArrayColumn, arena: Arena): ArrayColumn {
  const items = flatten(arrays.items, arena);
  return items.kind === 'nullable'
    ? keepMarked(arrayColumn(arrays.offsets, items.values), invertMask(items.nulls, arena), arena)
    : arrays;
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
  return rowByRow(call, arrayType(item), (items: Value[]) => (items as unknown[]).flat(depth) as Value[]);
}

function bindJoin(call: Call): Implementation {
  const item = unwrapType(itemTypeOf(call, 0));
  const toText = makeCast(item, isStringLike(item) ? item : types.String, call.context);
  call.expectAll(isStringLike, 'a string', 1);
  const separator = call.args.length > 1 ? (call.constant(1) as Uint8Array) : new Uint8Array();
  return {
    type: types.String,
    run([column], _, arena) {
      const { offsets, items } = withoutNulls(arraysOf(column, arena), arena);
      return joinStrings(arrayColumn(offsets, toText(items, arena)), separator, arena);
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
    bind: (call) => bindWithItem(call, 1, (items, item) => [...items, item]),
  },
  {
    name: 'arrayPushFront',
    description: 'Adds an item at the start.',
    arity: 2,
    seesNulls: true,
    bind: (call) => bindWithItem(call, 1, (items, item) => [item, ...items]),
  },
  picking('arrayPopBack', 'All items but the last.', (arrays, arena) =>
    sliceArrays(arrays, arena, (_, size) => [0, size - 1]),
  ),
  picking('arrayPopFront', 'All items but the first.', (arrays, arena) =>
    sliceArrays(arrays, arena, (_, size) => [1, size]),
  ),
  picking('arrayReverse', 'The items in reverse order.', reverseArrays),
  ofArray('arrayCompact', 'The items, with each run of equal ones as one.', (items) =>
    items.filter((item, index) => index === 0 || compareValues(item, items[index - 1]) !== 0),
  ),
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
    (items) => items.map((_, index) => index + 1),
    () => arrayType(types.UInt32),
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
