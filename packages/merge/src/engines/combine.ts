// Ways to make one value of a column from each run.
import {
  type AggregateCatalog,
  type AggregateFunction,
  type Grouping,
  partialToStates,
  statesToPartial,
} from '@mt/aggregates';
import {
  type Block,
  type Column,
  castColumn,
  type DataType,
  flattenDeep,
  moveToHeap,
  rowsOfItems,
  type SimpleAggregate,
  takeRows,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { Runs } from './runs.js';

/** Gives a row for each run. Its result must be fit to be combined again, with later rows. */
export type Combiner = (column: Column, runs: Runs, grouping: Grouping) => Column;

export function groupingOf({ block, bounds, count }: Runs, arena: Arena): Grouping {
  return { rowCount: block.rowCount, groups: rowsOfItems(bounds, arena), groupCount: count, scratch: arena };
}

export function aggregateRuns(aggregate: AggregateFunction, column: Column, grouping: Grouping): Column {
  const { scratch, groupCount } = grouping;
  const accumulator = aggregate.create(scratch);
  accumulator.add([moveToHeap(flattenDeep(column, scratch), scratch)], grouping);
  return aggregate.finish(accumulator.partial(groupCount, scratch), scratch);
}

export function mergePartials(aggregate: AggregateFunction, partial: Column, grouping: Grouping): Column {
  const { scratch, groupCount } = grouping;
  const accumulator = aggregate.create(scratch);
  accumulator.merge(moveToHeap(flattenDeep(partial, scratch), scratch), grouping);
  return accumulator.partial(groupCount, scratch);
}

export function functionCombiner(
  { functionName, parameters, argumentType }: SimpleAggregate,
  catalog: AggregateCatalog,
): Combiner {
  let aggregate: AggregateFunction | undefined;
  return (column, _, grouping) => {
    // Bound late, so that a table with an unknown function can still be read.
    aggregate ??= catalog.bind(functionName, [argumentType], parameters);
    const result = aggregateRuns(aggregate, column, grouping);
    return castColumn(result, aggregate.resultType, argumentType, grouping.scratch, { timeZone: 'UTC' });
  };
}

/** The combiner that an AggregateFunction or SimpleAggregateFunction type names. */
export function declaredCombiner(type: DataType, catalog: AggregateCatalog): Combiner | undefined {
  if (type.simpleAggregate) return functionCombiner(type.simpleAggregate, catalog);
  if (type.kind !== 'AggregateFunction') return undefined;
  return (states, { count }, grouping) => {
    if (count === states.length) return states;
    const aggregate = catalog.forState(type);
    const { scratch } = grouping;
    const merged = mergePartials(aggregate, statesToPartial(aggregate, states, scratch), grouping);
    return partialToStates(aggregate, merged, scratch);
  };
}

/** One row for each run. A column without a combiner has the value of the run's first row. */
export function combineRuns(runs: Runs, combiners: ReadonlyMap<string, Combiner | undefined>, arena: Arena): Block {
  const { block, bounds, count } = runs;
  const grouping = groupingOf(runs, arena);
  const columns = block.columns.map((column, position) => {
    const combine = combiners.get(block.fields[position].name);
    if (combine) return combine(column, runs, grouping);
    return count === block.rowCount ? column : takeRows(column, bounds.subarray(0, count), arena);
  });
  return { fields: block.fields, columns, rowCount: count };
}
