// Thins out old points of a metric. Of the rows with one path and time, the newest version counts. Those whose times
// round to the same moment then become one row. The rows must be sorted by path, and then by time.
import type { AggregateCatalog } from '@mt/aggregates';
import { decodeUtf8 } from '@mt/bytes';
import {
  type Block,
  type Column,
  columnFromValues,
  type FixedColumn,
  fixedColumn,
  type TimeZone,
  takeNumbers,
  takeRows,
  types,
  valueAt,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { type Folding, type MergeEngine, runStarts } from '../fold.js';
import { aggregateRuns, combineRuns, groupingOf } from './combine.js';
import { type GraphiteRules, type Rollup, rollupFinder, roundTime } from './graphite-rules.js';
import { newestRows } from './replacing.js';
import { foldingByRuns, keepRows, lastRows, numbersOf, positionOf, type Runs, runsOf } from './runs.js';

export function graphiteColumns(rules: GraphiteRules): [path: string, time: string, value: string, version: string] {
  const { pathColumn = 'Path', timeColumn = 'Time', valueColumn = 'Value', versionColumn = 'Timestamp' } = rules;
  return [pathColumn, timeColumn, valueColumn, versionColumn];
}

export function graphiteEngine(rules: GraphiteRules, zone: TimeZone, catalog: AggregateCatalog): MergeEngine {
  const [path, time, value, version] = graphiteColumns(rules);
  const findRollup = rollupFinder(rules);
  const functions = new Map(
    rules.patterns.flatMap(({ function: name }) =>
      name ? [[name, catalog.bind(name, [types.Float64])] as const] : [],
    ),
  );
  const orderBy = (block: Block, ...names: string[]) => names.map((name) => ({ position: positionOf(block, name) }));
  const pathAt = (block: Block, row: number): string =>
    decodeUtf8(valueAt(block.columns[positionOf(block, path)], types.String, row) as Uint8Array);

  /** Each row's rollup and rounded time, and whether it starts a group. */
  function survey(
    block: Block,
    now: number,
    arena: Arena,
  ): { rollups: Rollup[]; rounded: number[]; starts: Uint8Array } {
    const starts = runStarts(block, orderBy(block, path), arena);
    const times = numbersOf(block, time, arena);
    const rollups: Rollup[] = [];
    const rounded: number[] = [];
    for (let row = 0; row < block.rowCount; row++) {
      rollups.push(starts[row] ? findRollup(pathAt(block, row)) : rollups[row - 1]);
      rounded.push(roundTime(Number(times[row]), rollups[row], now, zone));
      starts[row] |= Number(rounded[row] !== rounded[row - 1]);
    }
    return { rollups, rounded, starts };
  }

  function valuesOf(points: Runs, rollups: readonly Rollup[], arena: Arena): Column {
    const given = fixedColumn(numbersOf<Float64Array>(points.block, value, arena));
    const result = takeRows(given, lastRows(points, arena), arena) as FixedColumn<Float64Array>;
    for (const [name, aggregate] of functions) {
      const { data } = aggregateRuns(aggregate, given, groupingOf(points, arena)) as FixedColumn;
      for (let run = 0; run < points.count; run++)
        if (rollups[points.bounds[run]].function === name) result.data[run] = Number(data[run]);
    }
    return result;
  }

  function rollUp(groups: Runs, now: number, arena: Arena): Block {
    const { block } = groups;
    const moments = runsOf(block, runStarts(block, orderBy(block, path, time), arena), arena);
    const newest = newestRows(moments, version, arena);
    const counted = keepRows(block, newest, arena);
    const { rollups, rounded, starts } = survey(counted, now, arena);
    const points = runsOf(counted, starts, arena);
    const columns = [...combineRuns(groups, new Map(), arena).columns];
    const [timeAt, valuePosition, versionAt] = [time, value, version].map((name) => positionOf(block, name));
    const times = Array.from(points.bounds.subarray(0, points.count), (row) => rounded[row]);
    columns[timeAt] = columnFromValues(block.fields[timeAt].type, times);
    columns[valuePosition] = valuesOf(points, rollups, arena);
    columns[versionAt] = takeRows(block.columns[versionAt], takeNumbers(newest, lastRows(points, arena), arena), arena);
    return { fields: block.fields, columns, rowCount: points.count };
  }

  function start(now: number): Folding {
    const inner = foldingByRuns({
      close: (groups, arena) => rollUp(groups, now, arena),
      shorten: ({ block }) => block,
    });
    let lastGroup: string | undefined;
    return {
      fold(block, _, arena) {
        const { rounded, starts } = survey(block, now, arena);
        const groupAt = (row: number): string => `${rounded[row]} ${pathAt(block, row)}`;
        starts[0] = Number(groupAt(0) !== lastGroup);
        lastGroup = groupAt(block.rowCount - 1);
        return inner.fold(block, starts, arena);
      },
      finish: inner.finish,
    };
  }
  return { inputs: [path, time, value, version], spansKeys: true, start: ({ now = Date.now() / 1000 }) => start(now) };
}
