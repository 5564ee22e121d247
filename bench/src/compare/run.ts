import { ENGINES, type EngineName } from '../engines/engine.js';
import { isolated } from '../isolate.js';
import type { Group, Options } from '../options.js';
import { difference } from './answers.js';
import { timeStart } from './start.js';
import { chosenSuites, type Outcome, type SuiteName, type Turn } from './suite.js';
import type { Work } from './work.js';

export type ByEngine<T> = Record<EngineName, T>;

export interface Line {
  readonly group: Group;
  readonly name: string;
  readonly milliseconds: ByEngine<number>;
}

export interface Results {
  readonly lines: readonly Line[];
  readonly turns: ReadonlyMap<SuiteName, ByEngine<Turn>>;
}

const READ_GENERATED_FILES: readonly SuiteName[] = ['load', 'orders', 'snowflake'];

function checkedLine({ group, name }: Pick<Work, 'group' | 'name'>, outcomeOf: (engine: EngineName) => Outcome): Line {
  const milliseconds = {} as ByEngine<number>;
  for (const engine of ENGINES) {
    const outcome = outcomeOf(engine);
    const fault = difference(outcomeOf('ClickHouse').answer, outcome.answer);
    if (fault) throw new Error(`${engine} and ClickHouse disagree on "${name}": ${fault}`);
    milliseconds[engine] = outcome.milliseconds;
  }
  return { group, name, milliseconds };
}

/** Work that reads nothing twice gains nothing from the cache, and is timed once for both. */
async function inTurn<T>(
  title: string,
  rereads: boolean,
  work: (engine: EngineName) => Promise<T>,
): Promise<ByEngine<T>> {
  const taken = {} as ByEngine<T>;
  for (const engine of ENGINES) {
    console.error(`${title}: ${engine}`);
    taken[engine] = engine === 'Cached' && !rereads ? taken.MergeTree : await work(engine);
  }
  return taken;
}

async function startLine({ runs }: Options, folder: string): Promise<Line> {
  const outcomes = await inTurn('start', false, async (engine) => {
    await isolated('prepareStart', engine, folder);
    return timeStart(engine, folder, runs);
  });
  return checkedLine({ group: 'start', name: 'Process to first answer' }, (engine) => outcomes[engine]);
}

export async function compareEngines(options: Options, folder: string): Promise<Results> {
  const suites = chosenSuites(options, folder);
  const names = (Object.keys(suites) as SuiteName[]).filter((name) => suites[name].work.length > 0);
  const timesStart = options.groups.includes('start');
  if (timesStart || names.some((name) => READ_GENERATED_FILES.includes(name)))
    await isolated('writeInputFiles', folder, options.rows);
  const lines: Line[] = [];
  const turns = new Map<SuiteName, ByEngine<Turn>>();
  for (const name of names) {
    const taken = await inTurn(name, name !== 'load', (engine) => isolated('runSuite', name, engine, options, folder));
    lines.push(...suites[name].work.map((work, index) => checkedLine(work, (engine) => taken[engine].outcomes[index])));
    turns.set(name, taken);
  }
  if (timesStart) lines.push(await startLine(options, folder));
  return { lines, turns };
}
