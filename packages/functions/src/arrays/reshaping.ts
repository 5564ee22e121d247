// Functions that make an array from the items of others. They go value by value.

import { decodeLatin1, encodeLatin1 } from '@mt/bytes';
import {
  arrayType,
  compareValues,
  type DataType,
  defaultValue,
  isInteger,
  isStringLike,
  textFormatter,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { commonTypeOf } from '../define/common-type.js';
import { argumentTerms, asImplementation, callTerm } from '../define/compose.js';
import { defineFunction } from '../define/define.js';
import { type FunctionDefinition, type Implementation, MANY } from '../define/definition.js';
import { isNullType } from '../define/nulls.js';
import { rowByRow } from '../define/templates.js';
import type { ScalarFunction } from '../scalar-function.js';
import { sliceBounds } from '../strings/building.js';
import type { Numeric } from '../vectors/numbers.js';
import { isArray, itemTypeOf } from './shape.js';

const MOST_ITEMS_IN_ONE_ARRAY = 10_000_000;

export function bindArrayConcat(call: Call): Implementation {
  call.expectAll(isArray, 'an array');
  const type = commonTypeOf(call.args);
  return afterCasts(
    call,
    call.types.map(() => type),
    (cast) => rowByRow(cast, type, (...arrays: Value[][]) => arrays.flat()),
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
    if (length > MOST_ITEMS_IN_ONE_ARRAY) throw call.error('TOO_LARGE_ARRAY_SIZE', `${length} items are too many`);
    const padding: Value[] = new Array(Math.max(length - items.length, 0)).fill(filler);
    return Number(size) < 0 ? padding.concat(items.slice(-length)) : items.slice(0, length).concat(padding);
  });
  return { ...resized, canThrow: true };
}

function bindSlice(call: Call): Implementation {
  call.expectAll((type) => isInteger(unwrapType(type)) || isNullType(type), 'an integer', 1);
  return rowByRow(
    call,
    arrayType(itemTypeOf(call, 0)),
    (items: Value[], position: Numeric | null, length: Numeric | null = null) =>
      items.slice(...sliceBounds(items.length, Number(position ?? 1), length === null ? undefined : Number(length))),
  );
}

function distinctItems(items: Value[]): Value[] {
  const order = [...items.keys()].sort((left, right) => compareValues(items[left], items[right]));
  const firsts = order.filter((index, rank) => rank === 0 || compareValues(items[index], items[order[rank - 1]]) !== 0);
  return firsts.sort((left, right) => left - right).map((index) => items[index]);
}

function bindDistinctCount(call: Call): Implementation {
  itemTypeOf(call, 0);
  return rowByRow(call, types.UInt32, (items: Value[]) => distinctItems(items).length);
}

function bindFlatten(call: Call): Implementation {
  let item = itemTypeOf(call, 0);
  let depth = 0;
  for (; isArray(item); depth++) item = item.item;
  return rowByRow(call, arrayType(item), (items: Value[]) => (items as unknown[]).flat(depth) as Value[]);
}

function bindJoin(call: Call): Implementation {
  const format = textFormatter(itemTypeOf(call, 0), call.context.timeZone);
  call.expectAll(isStringLike, 'a string', 1);
  const separator = call.args.length > 1 ? decodeLatin1(call.constant(1) as Uint8Array) : '';
  return rowByRow(call, types.String, (items: Value[]) =>
    encodeLatin1(
      items
        .filter((item) => item !== null)
        .map(format)
        .join(separator),
    ),
  );
}

function bindReverse(call: Call): Implementation {
  const type = call.expect(0, (given) => isArray(given) || isStringLike(given), 'a string or an array');
  return rowByRow(call, type, (items: Value[] | Uint8Array) => items.toReversed());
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
  ofArray('arrayPopBack', 'All items but the last.', (items) => items.slice(0, -1)),
  ofArray('arrayPopFront', 'All items but the first.', (items) => items.slice(1)),
  ofArray('arrayReverse', 'The items in reverse order.', (items) => items.toReversed()),
  ofArray('arrayCompact', 'The items, with each run of equal ones as one.', (items) =>
    items.filter((item, index) => index === 0 || compareValues(item, items[index - 1]) !== 0),
  ),
  ofArray(
    'arrayDistinct',
    'The different items that are not NULL.',
    (items) => distinctItems(items).filter((item) => item !== null),
    (item) => arrayType(unwrapType(item)),
  ),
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
