import { geometricMean } from '../measure.js';
import { figure, markdownTable, whole } from '../page.js';
import type { Sweep, Timing } from './time-calls.js';

const MAX_PROBLEM_LENGTH = 200;

const ratioOf = ({ ours, theirs }: Timing): number => ours / theirs;

function worstFirst({ timings }: Sweep): Timing[] {
  return timings.filter(({ theirs }) => theirs > 0).sort((left, right) => ratioOf(right) - ratioOf(left));
}

/** A function counts as its worst call. */
export function sweepSummary(sweep: Sweep, rows: number): string {
  const timed = worstFirst(sweep);
  const ratios = [...new Map(timed.toReversed().map((timing) => [timing.name, ratioOf(timing)])).values()];
  const share = (limit: number): string =>
    whole((100 * ratios.filter((ratio) => ratio <= limit).length) / ratios.length);
  return (
    `Over ${whole(rows)} rows, ${whole(timed.length)} calls of ${whole(ratios.length)} functions take ` +
    `${geometricMean(timed.map(ratioOf)).toFixed(2)} of ClickHouse's time (geometric mean). By its worst call, ` +
    `${share(1)}% of the functions take no longer than there, and ${share(2)}% at most twice as long.`
  );
}

function untimedLines({ untimed }: Sweep): string[] {
  const namesWith = (reason: string): string[] => Object.keys(untimed).filter((name) => untimed[name] === reason);
  return [...new Set(Object.values(untimed))].map(
    (reason) => `Not timed, as ${reason}: ${namesWith(reason).join(', ')}`,
  );
}

export function sweepDetails(sweep: Sweep): string {
  const rows = worstFirst(sweep).map((timing) => [
    timing.text,
    timing.problem ? 'no' : timing.excuse ? `type only: ${timing.excuse}` : 'yes',
    figure(timing.ours),
    figure(timing.theirs),
    ratioOf(timing).toFixed(2),
  ]);
  const problems = sweep.timings.flatMap(({ text, problem }) =>
    problem ? [`Disagrees: ${text}: ${problem.slice(0, MAX_PROBLEM_LENGTH)}`] : [],
  );
  const table = markdownTable(['Call', 'Agrees', 'Ours, ms', 'ClickHouse, ms', 'Ratio'], rows, 2);
  return [table, '', ...untimedLines(sweep), ...problems].join('\n');
}
