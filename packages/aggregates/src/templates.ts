// Shapes that many aggregate functions share.

import { claimMemory, spend } from '@mt/bytes';
import {
  type ArrayColumn,
  arrayType,
  type Column,
  columnFromValues,
  type DataType,
  defaultValue,
  estimateBytes,
  type FixedType,
  fixedColumn,
  flatten,
  makeCast,
  rowsOfItems,
  type TupleType,
  tupleColumn,
  tupleType,
  types,
  type Value,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { ValueState } from './accumulators/by-value.js';
import { byValue } from './accumulators/by-value.js';
import { ValueList } from './accumulators/lists.js';
import type { Accumulator, AggregateFunction, Grouping } from './aggregate-function.js';
import { accumulatorWithAdd } from './combinators/wrapping.js';
import { resized, unscaledFloats } from './numbers.js';
import { elementsOf, type StateForm } from './states/layout.js';

const GROUP_STEPS = 256;

/** All of a function but what it makes of its state. */
export type Gathering = Pick<AggregateFunction, 'partialType' | 'create'>;

/** `result` is called for each group, with its partial value. */
export function finishing<Partial>(
  gathering: Gathering,
  form: StateForm,
  resultType: DataType,
  result: (partial: Partial) => Value,
): AggregateFunction {
  const { partialType, create } = gathering;
  const finish = (partial: Column): Column => {
    const read = valueReader(partial, partialType);
    const resultOf = (_: unknown, group: number): Value => {
      const value = result(read(group) as Partial);
      claimMemory(estimateBytes(value));
      spend(GROUP_STEPS);
      return value;
    };
    return columnFromValues(resultType, Array.from({ length: partial.length }, resultOf));
  };
  return { partialType, create, writeState: form.writeState, readState: form.readState, resultType, finish };
}

/** For a partial state that is a tuple of numbers, and a result that is a float. `compute` must not keep its argument. */
export function perGroup(
  partialType: DataType,
  resultType: FixedType,
  compute: (fields: readonly number[]) => number,
): Pick<AggregateFunction, 'resultType' | 'finish'> {
  const fieldTypes = (partialType as TupleType).elements as FixedType[];
  function finish(partial: Column, arena: Arena): Column {
    const columns = elementsOf(partial).map((column, place) => unscaledFloats(column, fieldTypes[place], arena));
    const fields = columns.map(() => Number.NaN);
    const results = arena.array(Float64Array, partial.length);
    for (let group = 0; group < results.length; group++) {
      for (let place = 0; place < fields.length; place++) fields[place] = columns[place][group];
      results[group] = compute(fields);
    }
    return resized(fixedColumn(results), types.Float64, resultType, arena);
  }
  return { resultType, finish };
}

export function asTuple(args: readonly Column[], arena: Arena): Column {
  return tupleColumn(args.map((column) => flatten(column, arena)));
}

/** Keeps every row, as a tuple. */
export function allRows(argumentTypes: readonly DataType[]): Gathering {
  const row = tupleType(argumentTypes);
  return {
    partialType: arrayType(row),
    create: (arena) =>
      accumulatorWithAdd(new ValueList(row, arena), (list, args, grouping) =>
        list.add([asTuple(args, grouping.scratch)], grouping),
      ),
  };
}

/** A state that is a plain value: `step` takes in a row, and `join` another state. */
export function folding<State extends Value>(
  argumentTypes: readonly DataType[],
  partialType: DataType,
  step: (state: State, args: Value[]) => State,
  join: (state: State, other: State) => State,
): Gathering {
  const rules: ValueState<{ value: State }> = {
    start: () => ({ value: defaultValue(partialType) as State }),
    add(state, args) {
      state.value = step(state.value, args);
    },
    merge(state, other) {
      state.value = join(state.value, other as State);
    },
    partial: ({ value }) => value,
  };
  return { partialType, create: (arena) => byValue(argumentTypes, partialType, rules, arena) };
}

/** Converts the arguments before `inner` sees them. */
export function converting<Inner extends Gathering>(
  inner: Inner,
  from: readonly DataType[],
  to: readonly DataType[],
): Inner {
  const casts = from.map((type, index) => makeCast(type, to[index], { timeZone: 'UTC' }));
  const add = (accumulator: Accumulator, args: readonly Column[], grouping: Grouping): void =>
    accumulator.add(
      args.map((column, index) => casts[index](column, grouping.scratch)),
      grouping,
    );
  return { ...inner, create: (arena) => accumulatorWithAdd(inner.create(arena), add) };
}

/** The partial state of `inner` over the items of each array, whose rows are groups. */
export function partialOfItems(
  inner: Gathering,
  arrays: ArrayColumn,
  argumentsOf: (items: Column) => readonly Column[],
  arena: Arena,
): Column {
  const accumulator = inner.create(arena);
  const grouping = {
    rowCount: arrays.items.length,
    groups: rowsOfItems(arrays.offsets, arena),
    groupCount: arrays.length,
    scratch: arena,
  };
  if (grouping.rowCount > 0) accumulator.add(argumentsOf(flatten(arrays.items, arena)), grouping);
  return accumulator.partial(arrays.length, arena);
}
