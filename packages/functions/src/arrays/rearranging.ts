// Functions that make an array from the items of others.

import { decodeUtf8, maxOf } from '@mt/bytes';
import {
  arrayType,
  canBeNullable,
  type DataType,
  defaultValue,
  findCommonType,
  mapType,
  nullableType,
  tupleType,
  type Value,
} from '@mt/columns';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { bindAs } from '../define/compose.js';
import type { FunctionDefinition, Implementation } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import type { Parameter } from '../define/formula.js';
import {
  ANY,
  arrayOf,
  BadValue,
  BIG_INTEGER,
  bindFormula,
  constant,
  formula,
  INTEGER,
  ITEMS,
  optional,
  TEXT,
} from '../define/formula.js';
import { invertMask } from '../vectors/masks.js';
import { bindMarking } from './search.js';
import { zipped } from './sets.js';
import { arraysOf, itemTypeOf, keepMarked } from './shape.js';

const MAX_MADE_ITEMS = 10_000_000;

function firstType({ types: [type] }: Call): DataType {
  return type;
}

function rotated(items: Value[], places: bigint): Value[] {
  const cut = items.length === 0 ? 0 : Number(places % BigInt(items.length));
  return [...items.slice(cut), ...items.slice(0, cut)];
}

function movers(side: 'Left' | 'Right'): FunctionDefinition[] {
  const sign = side === 'Left' ? 1 : -1;
  const bindShift = (call: Call): Implementation => {
    const item = itemTypeOf(call, 0);
    if (call.args.length > 2 && findCommonType([item, call.types[2]])?.name !== item.name) throw call.illegalTypes();
    return afterCasts(call, [...call.types.slice(0, 2), item].slice(0, call.args.length), (cast) =>
      bindFormula(cast, [ITEMS, INTEGER, ANY], firstType, (items, places, filler = defaultValue(item)) =>
        items.map((_, index) => (index + places * sign in items ? items[index + places * sign] : filler)),
      ),
    );
  };
  const direction = side.toLowerCase();
  return [
    formula(`arrayRotate${side}`, `Rotates the items ${direction}.`, [ITEMS, BIG_INTEGER], firstType, (items, places) =>
      rotated(items, places * BigInt(sign)),
    ),
    {
      name: `arrayShift${side}`,
      description: `Moves the items ${direction}, and fills the gap with a default.`,
      arity: [2, 3],
      seesNulls: true,
      bind: bindShift,
    },
  ];
}

function shingles(items: Value[], size: number): Value[][] {
  if (size < 1 || size > items.length) throw new BadValue(`the size must be from 1 to ${items.length}`);
  return items.slice(size - 1).map((_, start) => items.slice(start, start + size));
}

function repeated(count: number, item: Value): Value[] {
  if (count < 0 || count > MAX_MADE_ITEMS)
    throw new BadValue(`an array cannot have ${count} items`, 'TOO_LARGE_ARRAY_SIZE');
  return new Array<Value>(count).fill(item);
}

/** Puts a random item in each of the first places. */
function shuffled(items: Value[], count: number): Value[] {
  const mixed = [...items];
  for (let place = 0; place < Math.min(count, mixed.length); place++) {
    const other = place + Math.floor(Math.random() * (mixed.length - place));
    [mixed[place], mixed[other]] = [mixed[other], mixed[place]];
  }
  return mixed;
}

function byChance(definition: FunctionDefinition, seedIndex?: number): FunctionDefinition {
  const bind = (call: Call): Implementation => {
    if (seedIndex !== undefined && call.args.length > seedIndex)
      throw call.error('NOT_IMPLEMENTED', 'a seed is not supported');
    return { ...definition.bind(call), dependsOn: 'chance' };
  };
  return { ...definition, anyCase: seedIndex !== undefined, bind };
}

function bindUnalignedZip(call: Call): Implementation {
  const elements = call.types.map((_, index) => nullableType(itemTypeOf(call, index)));
  return bindFormula<Parameter<Value[]>[]>(call, [ITEMS], arrayType(tupleType(elements)), (...arrays) =>
    Array.from(
      {
        length: maxOf(
          arrays.map(({ length }) => length),
          0,
        ),
      },
      (_, index) => arrays.map((items) => items[index] ?? null),
    ),
  );
}

function bindRemoval(call: Call): Implementation {
  const mark = bindMarking(call, itemTypeOf(call, 0));
  return {
    type: call.types[0],
    run([column, unwanted], _, arena) {
      const arrays = arraysOf(column, arena);
      return keepMarked(arrays, invertMask(mark(arrays, unwanted, arena), arena), arena);
    },
  };
}

function bindElementOrNull(call: Call): Implementation {
  const [container] = call.types;
  const item = container.kind === 'Map' ? container.value : itemTypeOf(call, 0);
  if (!canBeNullable(item)) return bindAs(call, 'arrayElement');
  const orNull = container.kind === 'Map' ? mapType(container.key, nullableType(item)) : arrayType(nullableType(item));
  return afterCasts(call, [orNull], (cast) => bindAs(cast, 'arrayElement'));
}

function bindNested(call: Call): Implementation {
  call.expect(0, arrayOf(TEXT).test, 'an array of names');
  const names = (call.constant(0) as Uint8Array[]).map(decodeUtf8);
  if (names.length !== call.args.length - 1) throw call.error('BAD_ARGUMENTS', 'there must be a name for each array');
  const type = arrayType(
    tupleType(
      names.map((_, index) => itemTypeOf(call, index + 1)),
      names,
    ),
  );
  return bindFormula<Parameter<Value[]>[]>(call, [ITEMS], type, (_, ...arrays) => zipped(arrays));
}

export const arrayRearrangers = (): FunctionDefinition[] => [
  ...movers('Left'),
  ...movers('Right'),
  formula('arrayShingles', 'Every run of some items.', [ITEMS, INTEGER], (call) => arrayType(call.types[0]), shingles),
  {
    ...formula(
      'arrayWithConstant',
      'An array that holds a value some times over.',
      [INTEGER, ANY],
      (call) => arrayType(call.types[1]),
      repeated,
    ),
    seesNulls: true,
  },
  {
    ...formula(
      'replicate',
      'A value once for each item of an array.',
      [ANY, ITEMS],
      (call) => arrayType(call.types[0]),
      (item, items) => repeated(items.length, item),
    ),
    seesNulls: true,
  },
  {
    name: 'emptyArrayToSingle',
    description: 'The array, with one default item if it has none.',
    arity: 1,
    bind: (call) =>
      bindFormula(call, [ITEMS], firstType, (items) =>
        items.length > 0 ? items : [defaultValue(itemTypeOf(call, 0))],
      ),
  },
  formula(
    'arrayTranspose',
    'Exchanges the rows and columns of an array of arrays.',
    [arrayOf(ITEMS)],
    firstType,
    (rows) => (rows.length > 0 ? zipped(rows) : []),
  ),
  byChance(
    formula('arrayShuffle', 'The items in a random order.', [ITEMS, optional(INTEGER)], firstType, (items) =>
      shuffled(items, Infinity),
    ),
    1,
  ),
  byChance(
    formula(
      'arrayPartialShuffle',
      'The items, with random ones in the first places.',
      [ITEMS, optional(INTEGER), optional(INTEGER)],
      firstType,
      (items, count) => shuffled(items, count || Infinity),
    ),
    2,
  ),
  byChance(
    formula(
      'arrayRandomSample',
      'Some items, chosen at random.',
      [ITEMS, constant(INTEGER)],
      firstType,
      (items, count) => shuffled(items, count).slice(0, count),
    ),
  ),
  {
    name: 'arrayZipUnaligned',
    description: 'arrayZip, with NULL where an array is too short.',
    arity: [0, MANY],
    bind: bindUnalignedZip,
  },
  {
    name: 'arrayRemove',
    sqlAliases: ['array_remove'],
    description: 'The items that differ from a value.',
    arity: 2,
    seesNulls: true,
    bind: bindRemoval,
  },
  {
    name: 'arrayElementOrNull',
    description: 'arrayElement, but NULL for what is missing.',
    arity: 2,
    bind: bindElementOrNull,
  },
  {
    name: 'indexOfAssumeSorted',
    description: 'indexOf, for a sorted array.',
    arity: 2,
    seesNulls: true,
    lowCardinality: 'dropped',
    bind: (call) => bindAs(call, 'indexOf'),
  },
  {
    name: 'nested',
    description: 'An array of named tuples, from the names and an array for each.',
    arity: [2, MANY],
    bind: bindNested,
  },
];
