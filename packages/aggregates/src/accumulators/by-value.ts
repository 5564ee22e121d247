import { columnFromValues, type DataType, type Value } from '@mt/columns';
import { valueReader } from '@mt/columns/internal';
import type { Accumulator } from '../aggregate-function.js';

/** A state kept as one JavaScript object a group. Strings in the values given to it are views: copy any that it keeps. */
export interface ValueState<State> {
  start(): State;
  add(state: State, args: Value[]): void;
  merge(state: State, partial: Value): void;
  partial(state: State): Value;
}

/** The template for rare functions, which go value by value. */
export function byValue<State>(
  argumentTypes: readonly DataType[],
  partialType: DataType,
  rules: ValueState<State>,
): Accumulator {
  const states: State[] = [];
  const stateOf = (group = 0): State => {
    states[group] ??= rules.start();
    return states[group];
  };
  return {
    add(args, { rowCount, groups }) {
      const readers = args.map((column, index) => valueReader(column, argumentTypes[index]));
      for (let row = 0; row < rowCount; row++)
        rules.add(
          stateOf(groups?.[row]),
          readers.map((read) => read(row)),
        );
    },
    merge(partial, { rowCount, groups }) {
      const read = valueReader(partial, partialType);
      for (let row = 0; row < rowCount; row++) rules.merge(stateOf(groups?.[row]), read(row));
    },
    partial: (groupCount) =>
      columnFromValues(
        partialType,
        Array.from({ length: groupCount }, (_, group) => rules.partial(stateOf(group))),
      ),
  };
}
