// Functions that keep some or all of the values, as an array.
import { MergeTreeError, notSupported } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type DataType,
  fixedColumn,
  maskToRows,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import { bestOfGroups } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { BoundedList } from '../accumulators/bounded-list.js';
import { addItems, ValueList } from '../accumulators/lists.js';
import { together } from '../accumulators/together.js';
import { countAccumulator, GroupValues } from '../accumulators/totals.js';
import { ValueSet } from '../accumulators/value-set.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { countParameter } from '../arguments.js';
import { cutArrays, sortWithin } from '../arrays.js';
import { accumulatorWithAdd } from '../combinators/wrapping.js';
import { addRows, groupsOf } from '../grouping.js';
import { toFloats } from '../numbers.js';
import { noForm, storedAs } from '../states/forms.js';
import { isPlainItem, listItem } from '../states/items.js';
import { adapted, array, elementsOf, fixed, prefixed, rowBinary, tuple } from '../states/layout.js';
import { asTuple } from '../templates.js';

const { UInt8, UInt32, UInt64 } = types;
const MAX_COUNTED = 2 ** 32 - 1;

function sizeLimit({ name, parameters }: AggregateCall): number {
  if (parameters.length === 0) return Infinity;
  if (parameters.length === 1 && /^[1-9]\d*$/.test(parameters[0])) return Number(parameters[0]);
  throw new MergeTreeError('BAD_ARGUMENTS', `The parameter of ${name} must be one positive integer`);
}

/** The rows that come while their group's u32 at `counts` is below the limit, counting from either side. */
function rowsWithinLimit(grouping: Grouping, limit: number, side: 'first' | 'last', counts: number): Uint32Array {
  const { rowCount, scratch } = grouping;
  const rows = scratch.array(Uint32Array, rowCount);
  const groups = groupsOf(grouping).byteOffset;
  const kept = kernels.rowsWithinLimit(
    groups,
    rowCount,
    Math.min(limit, MAX_COUNTED),
    Number(side === 'last'),
    counts,
    rows.byteOffset,
  );
  return side === 'first' ? rows.subarray(0, kept) : rows.subarray(rowCount - kept);
}

function firstValues(type: DataType, limit: number, arena: Arena): Accumulator {
  const list = new ValueList(type, arena);
  if (limit === Infinity) return list;
  const counts = new GroupValues(UInt32, arena);
  const add: Accumulator['add'] = (args, grouping) =>
    addRows(list, args, grouping, rowsWithinLimit(grouping, limit, 'first', counts.address(grouping.groupCount)));
  return {
    add,
    merge: (partial, grouping) => addItems({ add }, [partial], grouping),
    partial: (groupCount, target) => list.partial(groupCount, target),
  };
}

function firstDistinctValues(type: DataType, limit: number, arena: Arena): Accumulator {
  const set = new ValueSet(type, arena);
  return {
    add: (args, grouping) => set.add(args, grouping),
    merge: (partial, grouping) => set.merge(partial, grouping),
    partial: (groupCount, target) => cutArrays(set.partial(groupCount, target), limit, 'first', target),
  };
}

function bindList(call: AggregateCall, isDistinct: boolean): AggregateFunction {
  const [type] = call.argumentTypes;
  const limit = sizeLimit(call);
  return {
    ...storedAs(array(listItem(type, isDistinct))),
    resultType: arrayType(type),
    create: (arena) => (isDistinct ? firstDistinctValues : firstValues)(type, limit, arena),
    finish: (partial) => partial,
  };
}

function leastOf(arrays: ArrayColumn, type: DataType, limit: number, arena: Arena): ArrayColumn {
  return cutArrays(sortWithin(arrays, [{ column: arrays.items, type }], arena), limit, 'first', arena);
}

function leastValues(type: DataType, limit: number, arena: Arena): Accumulator {
  const list = new BoundedList(type, (arrays, target) => leastOf(arrays, type, limit, target), arena);
  return accumulatorWithAdd(list, (_, [column], grouping) => {
    const { rowCount, groupCount, scratch } = grouping;
    if (groupCount * limit * 2 > rowCount) return list.add([column], grouping);
    const mask = bestOfGroups(
      [{ column, type }],
      groupsOf(grouping),
      groupCount,
      { limit: Math.max(limit, 2), keepsTies: false },
      scratch,
    );
    addRows(list, [column], grouping, maskToRows(mask, scratch));
  });
}

function bindSorted(call: AggregateCall): AggregateFunction {
  const [type] = call.argumentTypes;
  const limit = countParameter(call, 0);
  // Each item that is not a plain number has a flag that says that it is there.
  const item = isPlainItem(type) ? rowBinary(type) : prefixed(Uint8Array.of(1), rowBinary(type), fixed(UInt8));
  return {
    ...storedAs(array(item)),
    resultType: arrayType(type),
    create: (arena) => leastValues(type, limit, arena),
    finish: (partial, arena) => (call.isStored ? leastOf(partial as ArrayColumn, type, limit, arena) : partial),
  };
}

/** Moves the items of each array on by its total, or back, as around a ring. */
function turned(state: Column, direction: 1 | -1, arena: Arena): Column {
  const [{ offsets, items }, totals] = elementsOf(state) as [ArrayColumn, Column];
  const places = toFloats(totals, UInt64, arena);
  const rows = arena.array(Uint32Array, items.length);
  for (let row = 0; row < state.length; row++) {
    const start = offsets[row];
    const size = offsets[row + 1] - start;
    const shift = size > 0 ? size - direction * (places[row] % size) : 0;
    for (let place = 0; place < size; place++) rows[start + place] = start + ((place + shift) % size);
  }
  return tupleColumn([arrayColumn(offsets, takeRows(items, rows, arena)), totals]);
}

function lastValues(type: DataType, limit: number, arena: Arena): Accumulator {
  const list = new BoundedList(type, (arrays, target) => cutArrays(arrays, limit, 'last', target), arena);
  return accumulatorWithAdd(list, (_, args, grouping) => {
    const counts = grouping.scratch.zeros(Uint32Array, grouping.groupCount).byteOffset;
    addRows(list, args, grouping, rowsWithinLimit(grouping, limit, 'last', counts));
  });
}

/** The state is a ring, and the number of values that have gone into it. As in ClickHouse, the result is that ring too. */
function bindLast(call: AggregateCall): AggregateFunction {
  const [type] = call.argumentTypes;
  const limit = countParameter(call, 0);
  const ring = tuple([array(listItem(type, false)), fixed(UInt64)]);
  const toRing = (partial: Column, arena: Arena): Column => turned(partial, 1, arena);
  return {
    ...storedAs(adapted(ring, ring.type, toRing, (stored, arena) => turned(stored, -1, arena))),
    resultType: arrayType(type),
    create: (arena) => together([lastValues(type, limit, arena), countAccumulator(arena)]),
    finish: (partial, arena) => elementsOf(toRing(partial, arena))[0],
  };
}

/** Each value draws a number, and those with the least stay. */
function bindSample(call: AggregateCall): AggregateFunction {
  const [type] = call.argumentTypes;
  const limit = countParameter(call, 0);
  if (call.parameters.length > 1) throw notSupported(`A seed for ${call.name}`);
  const entry = tupleType([UInt64, type]);
  function add(list: Accumulator, [column]: readonly Column[], grouping: Grouping): void {
    const draws = grouping.scratch.array(BigUint64Array, grouping.rowCount);
    kernels.fillRandomly(BigInt(Math.floor(Math.random() * 2 ** 53)), draws.length, draws.byteOffset);
    list.add([asTuple([fixedColumn(draws), column], grouping.scratch)], grouping);
  }
  return {
    ...noForm(call),
    partialType: arrayType(entry),
    resultType: arrayType(type),
    create: (arena) => accumulatorWithAdd(leastValues(entry, limit, arena), add),
    finish: (partial) => arrayColumn((partial as ArrayColumn).offsets, elementsOf((partial as ArrayColumn).items)[1]),
  };
}

const LIST = { takesParameters: true, dependsOnOrder: true, nullableAdds: 'nothing' } as const;

export const lists: readonly AggregateDefinition[] = [
  {
    ...LIST,
    name: 'groupArray',
    sqlAliases: ['array_agg'],
    description: 'The values as an array; with a parameter, at most that many',
    bind: (call) => bindList(call, false),
  },
  {
    ...LIST,
    name: 'groupUniqArray',
    description: 'The distinct values as an array; with a parameter, at most that many',
    bind: (call) => bindList(call, true),
  },
  {
    ...LIST,
    name: 'groupArraySorted',
    description: 'So many of the least values, in order',
    dependsOnOrder: false,
    bind: bindSorted,
  },
  { ...LIST, name: 'groupArrayLast', description: 'So many of the last values', bind: bindLast },
  { ...LIST, name: 'groupArraySample', description: 'So many values, chosen at random', bind: bindSample },
];
