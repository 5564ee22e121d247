import { columnFromValues, type Value, valueReader } from '@mt/columns';
import type { Folding, FoldOptions, MergeEngine } from '../fold.js';
import { engineOf } from './aggregating.js';
import type { Combiner } from './combine.js';
import { positionOf } from './runs.js';

/**
 * Makes one stored value of two, which are of its column's type. Merges group rows in any way, so it must be
 * associative. The parameters are `never` so that a function of numbers, or of bigints, is accepted as it is.
 */
export type Reducer = (older: never, newer: never) => Value;

function combinerOf(name: string, reduce: Reducer): Combiner {
  return (column, { block, bounds, count }) => {
    const { type } = block.fields[positionOf(block, name)];
    const read = valueReader(column, type);
    const results = Array.from({ length: count }, (_, run) => {
      let result = read(bounds[run]);
      for (let row = bounds[run] + 1; row < bounds[run + 1]; row++)
        result = reduce(result as never, read(row) as never);
      return result;
    });
    return columnFromValues(type, results);
  };
}

/** Makes one row of each key. A column is folded by the function under its name; any other keeps its oldest value. */
export function reducingEngine(reducers: Readonly<Record<string, Reducer>>): MergeEngine {
  const combiners = Object.entries(reducers).map(([name, reduce]) => [name, combinerOf(name, reduce)] as const);
  const engine = engineOf(combiners);
  const inputs = Object.keys(reducers);
  function start(options: FoldOptions): Folding {
    const folding = engine.start(options);
    return {
      ...folding,
      fold(block, startsRun, arena) {
        // Under a misspelt name, a column would lose all but its oldest value without a word.
        for (const name of inputs) positionOf(block, name);
        return folding.fold(block, startsRun, arena);
      },
    };
  }
  return { ...engine, inputs, start };
}
