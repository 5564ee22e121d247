// Combinators that keep several states of the inner function for each group, or that choose the rows it sees.

import {
  type ArrayColumn,
  arrayColumn,
  arrayType,
  type Column,
  copyColumn,
  type FixedType,
  fixedColumn,
  flatten,
  isInteger,
  mapType,
  rowsOfItems,
  sequence,
  type TupleColumn,
  takeRows,
  tupleType,
  types,
  type Value,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { byKey } from '../accumulators/by-key.js';
import { addItems } from '../accumulators/lists.js';
import { ValueSet } from '../accumulators/value-set.js';
import type { Accumulator, AggregateFunction, Grouping } from '../aggregate-function.js';
import { badParameter, illegalArgument, numberParameter } from '../arguments.js';
import { readSingle, writeSingle } from '../functions/chosen.js';
import { toFloats } from '../functions/totals.js';
import { groupsOf } from '../grouping.js';
import type { StateForm } from '../state-forms.js';
import { adaptedForm, arrayForm, listForm, tupleForm, valueForm } from '../state-forms.js';
import { asTuple, finishing, partialOfItems } from '../templates.js';
import type { Combine } from './combinator.js';
import { alignedArrays, itemTypesOf, lastArgument } from './combinator.js';
import { accumulatorWithAdd, emptyPartial, withAdd } from './wrapping.js';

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
    ...arrayForm(tupleForm([valueForm(map.key), inner])),
    resultType: mapType(map.key, inner.resultType),
    finish: (partial: Column, arena: Arena) => finishItems(inner, partial, arena),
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
  const form = adaptedForm<Value[][], Value[]>(
    arrayForm(inner, 'uint64'),
    (entries) => entries.map(([, state]) => state),
    (states) => states.map((state, place) => [place, state]),
  );
  const keyed = {
    ...inner,
    ...byKey(types.UInt32, inner),
    ...form,
    resultType: arrayType(inner.resultType),
    finish: resultsOnly(inner),
  };
  return withAdd(keyed, (accumulator, args, grouping) => {
    const arrays = alignedArrays(call, args, grouping.scratch);
    const [{ offsets }] = arrays;
    const places = rowsOfItems(offsets, grouping.scratch).map((row, item) => item - offsets[row]);
    addItems(accumulator, [arrayColumn(offsets, fixedColumn(places)), ...arrays], grouping);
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
  const spread = (
    grouping: Grouping,
    rows: Uint32Array,
    bucketOf: (row: number, index: number) => number,
  ): Grouping => {
    const groups = groupsOf(grouping);
    const buckets = grouping.scratch.copy(rows.map((row, index) => groups[row] * size + bucketOf(row, index)));
    return { ...grouping, rowCount: rows.length, groups: buckets, groupCount: grouping.groupCount * size };
  };
  function create(arena: Arena): Accumulator {
    const states = inner.create(arena);
    return {
      add(args, grouping) {
        const keys = toFloats(args[args.length - 1], keyType as FixedType, grouping.scratch);
        const rows = sequence(keys.length, grouping.scratch).filter((row) => keys[row] >= start && keys[row] < end);
        const kept = args.slice(0, -1).map((column) => takeRows(column, rows, grouping.scratch));
        if (rows.length > 0)
          states.add(
            kept,
            spread(grouping, rows, (row) => Math.floor((keys[row] - start) / step)),
          );
      },
      merge(partial, grouping) {
        const { offsets, items } = partial as ArrayColumn;
        if (size > 0)
          states.merge(
            items,
            spread(grouping, rowsOfItems(offsets, grouping.scratch), (_, index) => index % size),
          );
      },
      partial: (groupCount, target) =>
        arrayColumn(sequence(groupCount + 1, target, 0, size), states.partial(groupCount * size, target)),
    };
  }
  return {
    ...inner,
    ...tupleForm(new Array(size).fill(inner)),
    partialType: arrayType(inner.partialType),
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
  const inner = bindInner({ isStored: false });
  const isOne = call.argumentTypes.length === 1;
  const type = isOne ? call.argumentTypes[0] : tupleType(call.argumentTypes);
  return {
    ...inner,
    ...listForm(type, true),
    partialType: arrayType(type),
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
    const empty = emptyPartial(inner);
    const best = (entries: Value[][]): Value[] | undefined => entries.at(sign > 0 ? -1 : 0);
    const form: StateForm = {
      writeState(writer, entries) {
        const [key, state = empty] = best(entries as Value[][]) ?? [];
        inner.writeState(writer, state);
        writeSingle(writer, keyType, key);
      },
      readState(reader) {
        const state = inner.readState(reader);
        const key = readSingle(reader, keyType);
        return key === undefined ? [] : [[key, state]];
      },
    };
    const { finish } = finishing<Value[][]>(keyed, form, inner.partialType, (entries) => best(entries)?.[1] ?? empty);
    const combined = {
      ...inner,
      ...keyed,
      ...form,
      finish: (partial: Column, arena: Arena) => inner.finish(copyColumn(finish(partial, arena), arena), arena),
    };
    return withAdd(combined, (accumulator, args, grouping) =>
      accumulator.add([args[args.length - 1], ...args.slice(0, -1)], grouping),
    );
  };
}
