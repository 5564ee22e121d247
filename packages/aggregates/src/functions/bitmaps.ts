// Sets of integers. The partial state lists the members, and assembly/aggregates/bitmaps.ts has the stored one.
import { MergeTreeError } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  maskToRows,
  repeatValue,
  type StringColumn,
  stringColumn,
  tupleColumn,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels, MAX_LISTED_MEMBERS } from '@mt/kernels/internal';
import { weightsByKey } from '../accumulators/by-key.js';
import { addItems } from '../accumulators/lists.js';
import { stringAddresses } from '../accumulators/sketches.js';
import { countAccumulator } from '../accumulators/totals.js';
import { ValueSet } from '../accumulators/value-set.js';
import type {
  Accumulator,
  AggregateCall,
  AggregateDefinition,
  AggregateFunction,
  Grouping,
} from '../aggregate-function.js';
import { illegalArgument } from '../arguments.js';
import { arrayLengths, filterItems, sortWithin } from '../arrays.js';
import { regroup } from '../grouping.js';
import { nonZeros, resized, toFloats } from '../numbers.js';
import { remembering, storedAs, valueForm } from '../states/forms.js';
import {
  adapted,
  array,
  bytes,
  choice,
  elementsOf,
  fixed,
  type Layout,
  opaque,
  type StateForm,
} from '../states/layout.js';
import { decodeStates } from '../states/program.js';
import { integerArgument, type Logic } from './bits.js';

const { UInt32, UInt64 } = types;
const EMPTY_BITMAP = Uint8Array.of(0, 0);
/** For a member alone in its bitmap: the high half, the bitmap's header, the container's, and the member. */
const MAX_MEMBER_BYTES = 22;
const MAX_STATE_HEAD_BYTES = 14;

function readMembers(states: Column, type: FixedType, arena: Arena): Column {
  const addresses = stringAddresses(states, arena);
  const offsets = arena.zeros(Uint32Array, states.length + 1);
  const count = kernels.readBitmaps(...addresses, states.length, type.width, offsets.byteOffset, 0);
  if (count < 0) throw new MergeTreeError('INCORRECT_DATA', 'A state of groupBitmap holds no Roaring bitmap');
  const members = arena.array(BigUint64Array, count);
  kernels.readBitmaps(...addresses, states.length, type.width, offsets.byteOffset, members.byteOffset);
  return arrayColumn(offsets, resized(fixedColumn(members), UInt64, type, arena));
}

function writeMembers(sets: ArrayColumn, type: FixedType, arena: Arena): StringColumn {
  const { length } = sets;
  const members = flatten(sets.items, arena) as FixedColumn;
  // A negative member counts as a large one.
  const keyType = type.width === 8 ? UInt64 : UInt32;
  const keys = resized(members, type, keyType, arena);
  const { items } = sortWithin(arrayColumn(sets.offsets, keys), [{ column: keys, type: keyType }], arena);
  const sorted = arena.address(resized(items, keyType, UInt64, arena).data);
  const offsets = arena.zeros(Uint32Array, length + 1);
  const target = arena.array(Uint8Array, length * MAX_STATE_HEAD_BYTES + members.length * MAX_MEMBER_BYTES);
  kernels.writeBitmaps(
    arena.address(sets.offsets),
    arena.address(members.data),
    sorted,
    length,
    type.width,
    offsets.byteOffset,
    target.byteOffset,
  );
  return stringColumn(offsets, target.subarray(0, offsets[length]));
}

function bitmapLayout(type: FixedType): Layout {
  return adapted(
    opaque(choice(0, [array(fixed(type)), bytes()])),
    arrayType(type),
    (sets, arena) => writeMembers(sets as ArrayColumn, type, arena),
    (states, arena) => readMembers(states, type, arena),
  );
}

/** Some functions of bitmaps go row by row, and a short list is sooner read than a kernel is called. */
function bitmapForm(type: FixedType): StateForm {
  const layout = bitmapLayout(type);
  const general = storedAs(layout);
  const list = valueForm(arrayType(type));
  return remembering(layout, {
    writeState(writer, members) {
      if ((members as Value[]).length > MAX_LISTED_MEMBERS) return general.writeState(writer, members);
      writer.uint8(0);
      list.writeState(writer, members);
    },
    readState(reader) {
      if (reader.source[reader.offset] !== 0) return general.readState(reader);
      reader.skip(1);
      return list.readState(reader);
    },
  });
}

function bindBitmap(call: AggregateCall): AggregateFunction {
  const type = integerArgument(call, 8);
  return {
    ...bitmapForm(type),
    resultType: type,
    partialType: arrayType(type),
    create: (arena) => new ValueSet(type, arena),
    finish: (partial, arena) => resized(arrayLengths(partial, arena), UInt64, type, arena),
  };
}

/** The members that are in all of their group's sets, or in an odd number of them. */
function keptMembers(counted: ArrayColumn, setCounts: Column, logic: Logic, arena: Arena): Column {
  const { offsets, items, length } = counted;
  const [members, weights] = elementsOf(items);
  const [counts, wanted] = [weights, setCounts].map((column) => toFloats(column, UInt64, arena));
  const mask = arena.array(Uint8Array, items.length);
  for (let row = 0; row < length; row++) {
    for (let item = offsets[row]; item < offsets[row + 1]; item++)
      mask[item] = logic === 'And' ? Number(counts[item] === wanted[row]) : counts[item] % 2;
  }
  return filterItems(arrayColumn(offsets, members), mask, arena);
}

/** Its partial state is the number of sets, and their combination. */
function combinedSets(type: FixedType, logic: Logic, arena: Arena): Accumulator {
  const layout = bitmapLayout(type);
  const setCounts = countAccumulator(arena);
  const members = logic === 'Or' ? new ValueSet(type, arena) : weightsByKey(type).create(arena);
  const addMembers = (sets: Column, grouping: Grouping): void => addItems(members, [sets], grouping);
  return {
    add([states], grouping) {
      setCounts.add([], grouping);
      addMembers(
        decodeStates(layout, flatten(states, grouping.scratch) as StringColumn, EMPTY_BITMAP, grouping.scratch),
        grouping,
      );
    },
    merge(partial, grouping) {
      const [counts, sets] = elementsOf(partial);
      setCounts.add([], regroup(grouping, maskToRows(nonZeros(counts, UInt64, grouping.scratch), grouping.scratch)));
      addMembers(sets, grouping);
    },
    partial(groupCount, target) {
      const counts = setCounts.partial(groupCount, target);
      const all = members.partial(groupCount, target) as ArrayColumn;
      return tupleColumn([counts, logic === 'Or' ? all : keptMembers(all, counts, logic, target)]);
    },
  };
}

function bindSetLogic(call: AggregateCall, logic: Logic): AggregateFunction {
  const [state] = call.argumentTypes;
  if (state.kind !== 'AggregateFunction' || state.functionName !== 'groupBitmap')
    throw illegalArgument(call.name, state, 'a bitmap');
  const type = state.argumentTypes[0] as FixedType;
  const layout = adapted(
    bitmapLayout(type),
    tupleType([UInt64, arrayType(type)]),
    (partial) => elementsOf(partial)[1],
    (sets, arena) => tupleColumn([flatten(repeatValue(UInt64, sets.length, 1n), arena), sets]),
  );
  return {
    ...storedAs(layout),
    stateType: state,
    resultType: type,
    create: (arena) => combinedSets(type, logic, arena),
    finish: (partial, arena) => resized(arrayLengths(elementsOf(partial)[1], arena), UInt64, type, arena),
  };
}

export const bitmapFunctions: readonly AggregateDefinition[] = [
  { name: 'groupBitmap', description: 'The number of distinct integers. Its state is a bitmap', bind: bindBitmap },
  ...(['And', 'Or', 'Xor'] as const).map(
    (logic): AggregateDefinition => ({
      name: `groupBitmap${logic}`,
      description: `The size of the ${logic.toUpperCase()} of bitmaps`,
      bind: (call) => bindSetLogic(call, logic),
    }),
  ),
];
