import { claimMemory, spend } from '@mt/bytes';
import { columnFromValues, type DataType, estimateBytes, type Value, valueReader } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';

const ROW_STEPS = 128;
const ROWS_PER_WEIGHING = 4096;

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
  arena: Arena,
): Accumulator {
  const states: State[] = [];
  const stateOf = (group = 0): State => {
    states[group] ??= rules.start();
    return states[group];
  };
  let countedBytes = 0;
  /** The state last changed is weighed apart, since one group may have most of the rows. */
  function weigh(group = 0): void {
    const changeBytes = Math.max(estimateBytes(states), estimateBytes(states[group])) - countedBytes;
    if (changeBytes <= 0) return;
    countedBytes += changeBytes;
    arena.countOutside(changeBytes);
    claimMemory(changeBytes);
  }
  function forEachRow({ rowCount, groups }: Grouping, take: (state: State, row: number) => void): void {
    for (let row = 0; row < rowCount; row++) {
      spend(ROW_STEPS);
      take(stateOf(groups?.[row]), row);
      if ((rowCount - 1 - row) % ROWS_PER_WEIGHING === 0) weigh(groups?.[row]);
    }
  }
  return {
    add(args, grouping) {
      const readers = args.map((column, index) => valueReader(column, argumentTypes[index]));
      forEachRow(grouping, (state, row) =>
        rules.add(
          state,
          readers.map((read) => read(row)),
        ),
      );
    },
    merge(partial, grouping) {
      const read = valueReader(partial, partialType);
      forEachRow(grouping, (state, row) => rules.merge(state, read(row)));
    },
    partial: (groupCount) =>
      columnFromValues(
        partialType,
        Array.from({ length: groupCount }, (_, group) => rules.partial(stateOf(group))),
      ),
  };
}
