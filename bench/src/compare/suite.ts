// One engine's turn at one suite.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Answer, Engine, EngineName } from '../engines/engine.js';
import { openEngine } from '../engines/open.js';
import { median, peakMebibytes, timed } from '../measure.js';
import type { Options } from '../options.js';
import { flightsSuite } from './flights.js';
import { librarySuite } from './library.js';
import { loadSuite, ordersSuite } from './orders.js';
import { snowflakeSuite } from './snowflake.js';
import type { Suite, Work } from './work.js';

export type SuiteName = 'load' | 'orders' | 'snowflake' | 'flights' | 'library';

export interface Outcome {
  readonly milliseconds: number;
  readonly answer: Answer;
}

export interface Turn {
  readonly version: string;
  readonly outcomes: readonly Outcome[];
  readonly peakMebibytes: number;
}

export const writeRuns = (runs: number): number => Math.ceil(runs / 2);

/** The suites, each with only the work that the options ask for. */
export function chosenSuites({ rows, groups }: Options, folder: string): Record<SuiteName, Suite> {
  const chosen = (suite: Suite): Suite => ({
    ...suite,
    work: suite.work.filter(({ group }) => groups.includes(group)),
  });
  return {
    load: chosen(loadSuite(folder)),
    orders: chosen(ordersSuite(folder)),
    snowflake: chosen(snowflakeSuite(folder)),
    flights: chosen(flightsSuite(rows)),
    library: chosen(librarySuite(rows)),
  };
}

async function measure(engine: Engine, work: Work, runs: number): Promise<Outcome> {
  if (!work.reset) await work.run(engine);
  const times: number[] = [];
  for (;;) {
    await work.reset?.(engine);
    const { milliseconds, value: answer } = await timed(() => work.run(engine));
    times.push(milliseconds);
    if (times.length === (work.reset ? writeRuns(runs) : runs))
      return { milliseconds: median(times), answer: await answer() };
  }
}

export async function runSuite(
  name: SuiteName,
  engineName: EngineName,
  options: Options,
  folder: string,
): Promise<Turn> {
  const suite = chosenSuites(options, folder)[name];
  const directory = join(folder, engineName);
  const engine = await openEngine(engineName, directory);
  const [[version]] = await engine.query('SELECT version()');
  await suite.prepare(engine);
  const outcomes: Outcome[] = [];
  for (const work of suite.work) outcomes.push(await measure(engine, work, options.runs));
  await engine.close();
  rmSync(directory, { recursive: true });
  return { version: String(version), outcomes, peakMebibytes: peakMebibytes() };
}
