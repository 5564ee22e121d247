import { ENGINES } from '../engines/engine.js';
import { geometricMean } from '../measure.js';
import type { Group, Options } from '../options.js';
import { figure, markdownTable, whole } from '../page.js';
import { FLIGHT_COUNT } from './flights.js';
import { objectCount } from './library.js';
import type { ByEngine, Line, Results } from './run.js';
import { type SuiteName, writeRuns } from './suite.js';

const PROCESSES: Record<SuiteName, string> = {
  load: 'Loading the orders',
  orders: 'Loading, merging and querying the orders',
  snowflake: 'Loading and joining all the shop’s tables',
  flights: 'The flights',
  library: 'The objects',
};

const NOT_QUERIES: readonly Group[] = ['load', 'library', 'start'];

const ratiosOf = ({ MergeTree, Cached, ClickHouse, DuckDB }: ByEngine<number>): number[] => [
  MergeTree / ClickHouse,
  Cached / DuckDB,
];

const ratioCell = (ratio: number): string => (ratio >= 1.005 ? `**${ratio.toFixed(2)}**` : ratio.toFixed(2));

function meanCells(lines: readonly Line[]): string[][] {
  const ratios = lines.flatMap(({ group, milliseconds }) =>
    NOT_QUERIES.includes(group) ? [] : [ratiosOf(milliseconds)],
  );
  const means = [0, 1].map((place) => ratioCell(geometricMean(ratios.map((pair) => pair[place]))));
  return ratios.length > 0
    ? [['queries', `Geometric mean of ${ratios.length}`, ...ENGINES.map(() => ''), ...means]]
    : [];
}

function lineCells({ group, name, milliseconds }: Line): string[] {
  const ratios = ratiosOf(milliseconds).map(ratioCell);
  return [group, name, ...ENGINES.map((engine) => figure(milliseconds[engine])), ...ratios];
}

export function comparisonText({ lines, turns }: Results, { rows, runs }: Options): string {
  const [first] = turns.values();
  const flights = rows < FLIGHT_COUNT ? `about ${whole(rows)}` : whole(FLIGHT_COUNT);
  const method = [
    ...(first
      ? [`ClickHouse is ${first.ClickHouse.version} and DuckDB ${first.DuckDB.version.replace(/^v/, '')}.`]
      : []),
    `There are ${whole(rows)} orders, ${flights} flights and ${whole(objectCount(rows))} objects.`,
    `Times are in milliseconds, the median of ${runs} (${writeRuns(runs)} for a write). Our losses are in bold.`,
  ];
  const peaks = [...turns].map(([name, taken]) => [
    PROCESSES[name],
    ...ENGINES.map((engine) => whole(taken[engine].peakMebibytes)),
  ]);
  return [
    method.join(' '),
    markdownTable(
      ['Group', 'Work', ...ENGINES, 'Over ClickHouse', 'Cached over DuckDB'],
      [...lines.map(lineCells), ...meanCells(lines)],
      2,
    ),
    markdownTable(['Peak memory, MiB', ...ENGINES], peaks),
  ].join('\n\n');
}
