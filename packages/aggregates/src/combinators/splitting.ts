// Combinators that keep several states of the inner function for each group, or that choose the rows it sees.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isInteger,
  mapType,
  maskToRows,
  repeatValue,
  rowsOfItems,
  sequence,
  type TupleColumn,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import { bestOfGroups } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { byKey, inKeyOrder } from '../accumulators/by-key.js';
import { addItems } from '../accumulators/lists.js';
import { ValueSet } from '../accumulators/value-set.js';
import type { Accumulator, AggregateFunction, Grouping } from '../aggregate-function.js';
import { badParameter, illegalArgument, numberParameter } from '../arguments.js';
import { endItems, filterItems, placesOf } from '../arrays.js';
import { addRows, groupsOf } from '../grouping.js';
import { toFloats } from '../numbers.js';
import { layoutOf, refuseStoredSemiStructured, storedAs } from '../states/forms.js';
import { listItem, single } from '../states/items.js';
import { adapted, array, elementsOf, rowBinary, tuple } from '../states/layout.js';
import { asTuple, partialOfItems } from '../templates.js';
import type { Combine } from './combinator.js';
import { alignedArrays, itemTypesOf, lastArgument } from './combinator.js';
import { accumulatorWithAdd, withAdd } from './wrapping.js';

const MAX_BUCKETS = 2 ** 20;

function finishItems(inner: AggregateFunction, partial: Column, arena: Arena): ArrayColumn {
  const { offsets, items } = partial as ArrayColumn;
  const [keys, states] = (items as TupleColumn).elements;
  return arrayColumn(offsets, asTuple([keys, inner.finish(states, arena)], arena));
}

function resultsOnly(inner: AggregateFunction): AggregateFunction['finish'] {
  return (partial, arena) => {
    const { offsets, items } = finishItems(inner, partial, arena);
    return arrayColumn(offsets, (items as TupleColumn).elements[1]);
  };
}

export const overMaps: Combine = (call, bindInner) => {
  const [map] = call.argumentTypes;
  if (map?.kind !== 'Map' || call.argumentTypes.length > 1)
    throw illegalArgument(call.name, tupleType(call.argumentTypes), 'one Map');
  const inner = bindInner({ argumentTypes: [map.value] });
  const keyed = {
    ...inner,
    ...byKey(map.key, inner),
    ...storedAs(array(tuple([rowBinary(map.key), layoutOf(inner)]))),
    resultType: mapType(map.key, inner.resultType),
    finish: (partial: Column, arena: Arena) =>
      finishItems(inner, call.isStored ? inKeyOrder(partial, map.key, arena) : partial, arena),
  };
  return withAdd(keyed, (accumulator, args, grouping) =>
    addItems(
      { add: ([entries], items) => accumulator.add((flatten(entries, items.scratch) as TupleColumn).elements, items) },
      args,
      grouping,
    ),
  );
};

export const forEachPlace: Combine = (call, bindInner) => {
  const inner = bindInner({ argumentTypes: itemTypesOf(call) });
  const gathering = byKey(types.UInt32, inner);
  const layout = adapted(
    array(layoutOf(inner), 'uint64'),
    gathering.partialType,
    (partial) => arrayColumn((partial as ArrayColumn).offsets, elementsOf((partial as ArrayColumn).items)[1]),
    (stored, arena) => {
      const { offsets, items } = stored as ArrayColumn;
      return arrayColumn(offsets, tupleColumn([placesOf(offsets, arena), items]));
    },
  );
  const keyed = {
    ...inner,
    ...gathering,
    ...storedAs(layout),
    resultType: arrayType(inner.resultType),
    finish: resultsOnly(inner),
  };
  return withAdd(keyed, (accumulator, args, grouping) => {
    const arrays = alignedArrays(call, args, grouping.scratch);
    const [{ offsets }] = arrays;
    addItems(accumulator, [arrayColumn(offsets, placesOf(offsets, grouping.scratch)), ...arrays], grouping);
  });
};

/** The last three parameters are the start, end and step of the buckets, and the last argument picks one. */
export const resampled: Combine = (call, bindInner) => {
  const keyType = lastArgument(call);
  const first = call.parameters.length - 3;
  if (first < 0)
    throw badParameter(call, 'a start, an end and a step must come last', 'NUMBER_OF_ARGUMENTS_DOESNT_MATCH');
  if (!isInteger(keyType) && keyType.kind !== 'Date' && keyType.kind !== 'DateTime')
    throw illegalArgument(call.name, keyType, 'an integer last');
  const [start, end, step] = [0, 1, 2].map((index) => numberParameter(call, first + index));
  const size = Math.max(Math.ceil((end - start) / step), 0);
  if (!(step > 0 && size <= MAX_BUCKETS))
    throw badParameter(call, `there may be ${MAX_BUCKETS} buckets at most`, 'ARGUMENT_OUT_OF_BOUND');
  const inner = bindInner({
    argumentTypes: call.argumentTypes.slice(0, -1),
    parameters: call.parameters.slice(0, first),
  });
  /** The grouping of some rows, each in a bucket of its group. `buckets` is overwritten. */
  const spread = (grouping: Grouping, rows: Uint32Array, buckets: Uint32Array): Grouping => {
    const groups = groupsOf(grouping);
    for (let index = 0; index < rows.length; index++) buckets[index] += groups[rows[index]] * size;
    return { ...grouping, rowCount: rows.length, groups: buckets, groupCount: grouping.groupCount * size };
  };
  function create(arena: Arena): Accumulator {
    const states = inner.create(arena);
    return {
      add(args, grouping) {
        const { scratch } = grouping;
        const keys = toFloats(args[args.length - 1], keyType as FixedType, scratch);
        const allRows = scratch.array(Uint32Array, keys.length);
        const buckets = scratch.array(Uint32Array, keys.length);
        let count = 0;
        for (let row = 0; row < keys.length; row++) {
          if (!(keys[row] >= start && keys[row] < end)) continue;
          allRows[count] = row;
          buckets[count++] = Math.floor((keys[row] - start) / step);
        }
        const rows = allRows.subarray(0, count);
        const kept = args.slice(0, -1).map((column) => takeRows(column, rows, scratch));
        if (count > 0) states.add(kept, spread(grouping, rows, buckets.subarray(0, count)));
      },
      merge(partial, grouping) {
        const { offsets, items } = partial as ArrayColumn;
        const buckets = placesOf(offsets, grouping.scratch).data;
        if (size > 0) states.merge(items, spread(grouping, rowsOfItems(offsets, grouping.scratch), buckets));
      },
      partial: (groupCount, target) =>
        arrayColumn(sequence(groupCount + 1, target, 0, size), states.partial(groupCount * size, target)),
    };
  }
  return {
    ...inner,
    ...storedAs(array(layoutOf(inner), 'constant', size)),
    resultType: arrayType(inner.resultType),
    create,
    finish: (partial, arena) =>
      arrayColumn(
        (partial as ArrayColumn).offsets,
        flatten(inner.finish((partial as ArrayColumn).items, arena), arena),
      ),
  };
};

/** Keeps the different rows, and runs the inner function on them at the end. */
export const overDistinct: Combine = (call, bindInner) => {
  lastArgument(call);
  refuseStoredSemiStructured(call);
  const inner = bindInner({ isStored: false });
  const isOne = call.argumentTypes.length === 1;
  const type = isOne ? call.argumentTypes[0] : tupleType(call.argumentTypes);
  return {
    ...inner,
    ...storedAs(array(listItem(type, true))),
    create: (arena) =>
      accumulatorWithAdd(new ValueSet(type, arena), (set, args, grouping) =>
        set.add(isOne ? args : [asTuple(args, grouping.scratch)], grouping),
      ),
    finish: (partial, arena) =>
      inner.finish(
        partialOfItems(
          inner,
          partial as ArrayColumn,
          (items) => (isOne ? [items] : (items as TupleColumn).elements),
          arena,
        ),
        arena,
      ),
  };
};

/** Runs the inner function on the rows where the last argument is least, or with `sign` 1 greatest. */
export function atExtreme(sign: 1 | -1): Combine {
  return (call, bindInner) => {
    const keyType = lastArgument(call);
    const inner = bindInner({ argumentTypes: call.argumentTypes.slice(0, -1) });
    const keyed = byKey(keyType, inner);
    /** Each group's best key and its state. */
    function bestEntries(partial: Column, arena: Arena): readonly Column[] {
      const fallback = asTuple([repeatValue(keyType, 1), inner.create(arena).partial(1, arena)], arena);
      return elementsOf(endItems(partial as ArrayColumn, sign > 0 ? 'last' : 'first', fallback, arena));
    }
    function store(partial: Column, arena: Arena): Column {
      const { offsets } = partial as ArrayColumn;
      const [keys, states] = bestEntries(partial, arena);
      const present = Uint8Array.from(offsets.subarray(1), (end, row) => Number(end > offsets[row]));
      return tupleColumn([states, tupleColumn([fixedColumn(present), keys])]);
    }
    function restore(stored: Column, arena: Arena): Column {
      const [states, keys] = elementsOf(stored);
      const [present, values] = elementsOf(keys) as [FixedColumn<Uint8Array>, Column];
      return filterItems(
        arrayColumn(sequence(stored.length + 1, arena), tupleColumn([values, states])),
        present.data,
        arena,
      );
    }
    const combined = {
      ...inner,
      ...keyed,
      ...storedAs(adapted(tuple([layoutOf(inner), single(keyType)]), keyed.partialType, store, restore)),
      finish: (partial: Column, arena: Arena) => inner.finish(bestEntries(partial, arena)[1], arena),
    };
    return withAdd(combined, (accumulator, args, grouping) => {
      const { groupCount, scratch } = grouping;
      const keys = args[args.length - 1];
      // The entries are in ascending order, in which NaN is last.
      const order = { column: keys, type: keyType, descending: sign > 0, nullsFirst: sign > 0 };
      const mask = bestOfGroups([order], groupsOf(grouping), groupCount, { limit: 1, keepsTies: true }, scratch);
      addRows(accumulator, [keys, ...args.slice(0, -1)], grouping, maskToRows(mask, scratch));
    });
  };
}
