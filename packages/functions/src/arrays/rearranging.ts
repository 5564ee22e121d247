// Functions that make an array from the items of others.

import { decodeUtf8 } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  canBeNullable,
  type DataType,
  type FixedColumn,
  findCommonType,
  fixedColumn,
  flatten,
  isInteger,
  mapType,
  nullableType,
  repeatValue,
  rowsOfItems,
  sequence,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import { invertMask } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { ArrayWindow } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { afterCasts } from '../define/casts.js';
import { argumentTerms, bindAs, callTerm } from '../define/compose.js';
import type { FunctionDefinition, Implementation, Input } from '../define/definition.js';
import { MANY } from '../define/definition.js';
import {
  ANY,
  arityOf,
  arrayOf,
  checkParameters,
  constant,
  formula,
  INTEGER,
  ITEMS,
  optional,
  type Parameter,
  TEXT,
} from '../define/formula.js';
import { constantResult } from '../define/templates.js';
import { numberOperand, numbersAs } from '../vectors/numbers.js';
import { firstItems, reverseArrays, windowsOn } from './picking.js';
import { bindInteger } from './reshaping.js';
import { bindMarking } from './search.js';
import { arraysOf, itemTypeOf, keepMarked, MAX_ITEMS_IN_ONE_ARRAY, offsetsFromSizes, tooLongArray } from './shape.js';
import { zipped } from './zipped.js';

function firstType({ types: [type] }: Call): DataType {
  return type;
}

function bindMove(call: Call, window: number, isRight: boolean): Implementation {
  const item = itemTypeOf(call, 0);
  call.expect(1, isInteger, 'an integer');
  if (call.args.length > 2 && findCommonType([item, call.types[2]])?.name !== item.name) throw call.illegalTypes();
  const placesOf = bindInteger(call, 1);
  // Moving right is moving left in a mirror.
  const turned = (arrays: ArrayColumn, arena: Arena): ArrayColumn => (isRight ? reverseArrays(arrays, arena) : arrays);
  return afterCasts(call, [...call.types.slice(0, 2), item].slice(0, call.args.length), () => ({
    type: call.types[0],
    run([column, places, given], rowCount, arena) {
      const filler = window === ArrayWindow.shift ? (given ?? repeatValue(item, rowCount)) : undefined;
      const options = { operands: [placesOf(places, arena)], filler };
      return turned(windowsOn(call, turned(arraysOf(column, arena), arena), window, options, arena), arena);
    },
  }));
}

function movers(side: 'Left' | 'Right'): FunctionDefinition[] {
  const direction = side.toLowerCase();
  return [
    {
      name: `arrayRotate${side}`,
      description: `Rotates the items ${direction}.`,
      arity: 2,
      bind: (call) => bindMove(call, ArrayWindow.rotate, side === 'Right'),
    },
    {
      name: `arrayShift${side}`,
      description: `Moves the items ${direction}, and fills the gap with a default.`,
      arity: [2, 3],
      seesNulls: true,
      bind: (call) => bindMove(call, ArrayWindow.shift, side === 'Right'),
    },
  ];
}

/** For a function whose `run` takes whole columns. */
function byColumns(
  name: string,
  description: string,
  parameters: readonly Parameter<unknown>[],
  typeOf: (call: Call) => DataType,
  run: (columns: readonly Input[], arena: Arena, call: Call) => Column,
): FunctionDefinition {
  function bind(call: Call): Implementation {
    checkParameters(call, parameters);
    return { type: typeOf(call), canThrow: true, run: (columns, _, arena) => run(columns, arena, call) };
  }
  return { name, description, arity: arityOf(parameters), bind };
}

function countsOf(columns: readonly Input[], index: number, call: Call, arena: Arena): Float64Array {
  return (
    numbersAs(flatten(columns[index], arena), call.types[index], types.Float64, arena) as FixedColumn<Float64Array>
  ).data;
}

function shingles(columns: readonly Input[], arena: Arena, call: Call): Column {
  const { offsets, items, length } = arraysOf(columns[0], arena);
  const sizes = countsOf(columns, 1, call, arena);
  const outer = offsetsFromSizes(call, length, arena, (row) => {
    const itemCount = offsets[row + 1] - offsets[row];
    if (sizes[row] < 1 || sizes[row] > itemCount)
      throw call.error('BAD_ARGUMENTS', `the size must be from 1 to ${itemCount}`);
    return itemCount - sizes[row] + 1;
  });
  const owners = rowsOfItems(outer, arena);
  const inner = offsetsFromSizes(call, owners.length, arena, (shingle) => sizes[owners[shingle]]);
  const rows = arena.array(Uint32Array, inner[owners.length]);
  for (let shingle = 0; shingle < owners.length; shingle++) {
    const shift = offsets[owners[shingle]] + shingle - outer[owners[shingle]] - inner[shingle];
    for (let place = inner[shingle]; place < inner[shingle + 1]; place++) rows[place] = place + shift;
  }
  return arrayColumn(outer, arrayColumn(inner, takeRows(items, rows, arena)));
}

function repeated(values: Column, offsets: Uint32Array, arena: Arena): Column {
  const items = takeRows(values, rowsOfItems(offsets, arena), arena);
  return arrayColumn(offsets, flatten(items, arena));
}

function withConstant(columns: readonly Input[], arena: Arena, call: Call): Column {
  const counts = countsOf(columns, 0, call, arena);
  const offsets = offsetsFromSizes(call, counts.length, arena, (row) => {
    if (counts[row] < 0 || counts[row] > MAX_ITEMS_IN_ONE_ARRAY) throw tooLongArray(call, counts[row]);
    return counts[row];
  });
  return repeated(columns[1], offsets, arena);
}

/** Puts a random item in each array's first places: as many as `counts` says, if that is given and not 0. */
function shuffled(column: Column, counts: Float64Array | undefined, arena: Arena): ArrayColumn {
  const { offsets, items, length } = arraysOf(column, arena);
  const rows = sequence(items.length, arena);
  for (let row = 0; row < length; row++) {
    const end = offsets[row + 1];
    const last = Math.min(offsets[row] + (counts?.[row] || Infinity), end - 1);
    for (let place = offsets[row]; place < last; place++) {
      const other = place + Math.floor(Math.random() * (end - place));
      const item = rows[other];
      rows[other] = rows[place];
      rows[place] = item;
    }
  }
  return arrayColumn(offsets, takeRows(items, rows, arena));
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
  const type = arrayType(tupleType(elements));
  if (elements.length === 0) return constantResult(type, []);
  return afterCasts(call, elements.map(arrayType), () => ({
    type,
    run(columns, rowCount, arena) {
      const arrays = columns.map((column) => arraysOf(column, arena));
      const sizes = arena.zeros(Uint32Array, rowCount);
      for (const { offsets } of arrays)
        for (let row = 0; row < rowCount; row++) sizes[row] = Math.max(sizes[row], offsets[row + 1] - offsets[row]);
      const operands = [numberOperand(fixedColumn(sizes), types.UInt32, types.Int64, arena)];
      const padded = arrays.map((each, index) =>
        windowsOn(call, each, ArrayWindow.resize, { operands, filler: repeatValue(elements[index], rowCount) }, arena),
      );
      return arrayColumn(padded[0].offsets, tupleColumn(padded.map(({ items }) => items)));
    },
  }));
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
  return { type, canThrow: true, run: callTerm(call, 'arrayZip', ...argumentTerms(call).slice(1)).evaluate };
}

export const arrayRearrangers = (): FunctionDefinition[] => [
  ...movers('Left'),
  ...movers('Right'),
  byColumns(
    'arrayShingles',
    'Every run of some items.',
    [ITEMS, INTEGER],
    (call) => arrayType(call.types[0]),
    shingles,
  ),
  {
    ...byColumns(
      'arrayWithConstant',
      'An array that holds a value some times over.',
      [INTEGER, ANY],
      (call) => arrayType(call.types[1]),
      withConstant,
    ),
    seesNulls: true,
  },
  {
    ...byColumns(
      'replicate',
      'A value once for each item of an array.',
      [ANY, ITEMS],
      (call) => arrayType(call.types[0]),
      ([values, arrays], arena) => repeated(values, arraysOf(arrays, arena).offsets, arena),
    ),
    seesNulls: true,
  },
  formula(
    'arrayTranspose',
    'Exchanges the rows and columns of an array of arrays.',
    [arrayOf(ITEMS)],
    firstType,
    (rows) => (rows.length > 0 ? zipped(rows) : []),
  ),
  byChance(
    byColumns(
      'arrayShuffle',
      'The items in a random order.',
      [ITEMS, optional(INTEGER)],
      firstType,
      ([column], arena) => shuffled(column, undefined, arena),
    ),
    1,
  ),
  byChance(
    byColumns(
      'arrayPartialShuffle',
      'The items, with random ones in the first places.',
      [ITEMS, optional(INTEGER), optional(INTEGER)],
      firstType,
      (columns, arena, call) => shuffled(columns[0], columns[1] && countsOf(columns, 1, call, arena), arena),
    ),
    2,
  ),
  byChance(
    byColumns(
      'arrayRandomSample',
      'Some items, chosen at random.',
      [ITEMS, constant(INTEGER)],
      firstType,
      (columns, arena, call) =>
        firstItems(
          shuffled(columns[0], countsOf(columns, 1, call, arena), arena),
          columns[1],
          call.types[1],
          call,
          arena,
        ),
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
