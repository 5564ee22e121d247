import { ENGINES } from '../engines/engine.js';
import type { Options } from '../options.js';
import { figure, markdownTable, whole } from '../page.js';
import { FLIGHT_COUNT } from './flights.js';
import { objectCount } from './library.js';
import type { Line, Results } from './run.js';
import { type SuiteName, writeRuns } from './suite.js';

const PROCESSES: Record<SuiteName, string> = {
  load: 'Loading the orders',
  orders: 'Loading, merging and querying the orders',
  snowflake: 'Loading and joining all the shop’s tables',
  flights: 'The flights',
  library: 'The objects',
};

function lineCells({ group, name, milliseconds }: Line): string[] {
  const ratios = [milliseconds.ClickHouse, milliseconds.DuckDB].map((theirs) => {
    const ratio = (milliseconds.MergeTree / theirs).toFixed(2);
    return Number(ratio) > 1 ? `**${ratio}**` : ratio;
  });
  return [group, name, ...ENGINES.map((engine) => figure(milliseconds[engine])), ...ratios];
}

export function comparisonText({ lines, turns }: Results, { rows, runs }: Options): string {
  const [{ ClickHouse, DuckDB }] = turns.values();
  const flights = rows < FLIGHT_COUNT ? `about ${whole(rows)}` : whole(FLIGHT_COUNT);
  const method = [
    `ClickHouse is ${ClickHouse.version} and DuckDB ${DuckDB.version.replace(/^v/, '')}.`,
    `There are ${whole(rows)} orders, ${flights} flights and ${whole(objectCount(rows))} objects.`,
    `Times are in milliseconds, the median of ${runs} (${writeRuns(runs)} for a write). Our losses are in bold.`,
  ];
  const peaks = [...turns].map(([name, taken]) => [
    PROCESSES[name],
    ...ENGINES.map((engine) => whole(taken[engine].peakMebibytes)),
  ]);
  return [
    method.join(' '),
    markdownTable(['Group', 'Work', ...ENGINES, 'Over ClickHouse', 'Over DuckDB'], lines.map(lineCells), 2),
    markdownTable(['Peak memory, MiB', ...ENGINES], peaks),
  ].join('\n\n');
}
