import type { AggregateCatalog, AggregateFunction } from '@mt/aggregates';
import { type Block, type Field, isNullable, takeRows } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { MergeEngine } from '../fold.js';
import { type Combiner, combineRuns, declaredCombiner, functionCombiner, mergePartials } from './combine.js';
import { foldingByRuns, lastRows, type Runs } from './runs.js';

export function engineOf(combiners: readonly (readonly [string, Combiner | undefined])[]): MergeEngine {
  const byName = new Map(combiners);
  const combine = (runs: Runs, arena: Arena): Block => combineRuns(runs, byName, arena);
  return { mergesAreFinal: true, start: () => foldingByRuns({ close: combine, shorten: combine }) };
}

/** Combines the states of each key. */
export function aggregatingEngine(columns: readonly Field[], catalog: AggregateCatalog): MergeEngine {
  return engineOf(columns.map(({ name, type }) => [name, declaredCombiner(type, catalog)]));
}

const lastValue: Combiner = (column, runs, { scratch }) => takeRows(column, lastRows(runs, scratch), scratch);

/** Keeps, for each key and column, the last value that is not NULL. */
export function coalescingEngine(columns: readonly Field[], catalog: AggregateCatalog): MergeEngine {
  return engineOf(
    columns.map(({ name, type }) => [
      name,
      declaredCombiner(type, catalog) ??
        (isNullable(type)
          ? functionCombiner({ functionName: 'anyLast', parameters: [], argumentType: type }, catalog)
          : lastValue),
    ]),
  );
}

/** A GROUP BY over sorted rows. Each named column holds partial states of its function; the rest keep their first value. */
export function combiningEngine(partials: ReadonlyMap<string, AggregateFunction>): MergeEngine {
  return engineOf(
    [...partials].map(([name, aggregate]) => [
      name,
      (column, _, grouping) => mergePartials(aggregate, column, grouping),
    ]),
  );
}
