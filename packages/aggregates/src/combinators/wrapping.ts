import type { Column } from '@mt/columns';
import type { Accumulator, AggregateFunction, Grouping } from '../aggregate-function.js';

/** The same function, but its rows first pass through `add`, which hands them on to the function's own accumulator. */
export function withAdd<Wrapped extends AggregateFunction>(
  inner: Wrapped,
  add: (accumulator: Accumulator, args: readonly Column[], grouping: Grouping) => void,
): Wrapped {
  return { ...inner, create: (arena) => accumulatorWithAdd(inner.create(arena), add) };
}

export function accumulatorWithAdd(
  accumulator: Accumulator,
  add: (accumulator: Accumulator, args: readonly Column[], grouping: Grouping) => void,
): Accumulator {
  return {
    add: (args, grouping) => add(accumulator, args, grouping),
    merge: (partial, grouping) => accumulator.merge(partial, grouping),
    partial: (groupCount, arena) => accumulator.partial(groupCount, arena),
  };
}
