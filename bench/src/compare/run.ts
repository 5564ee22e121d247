import { ENGINES, type EngineName } from '../engines/engine.js';
import { isolated } from '../isolate.js';
import type { Group, Options } from '../options.js';
import { difference } from './answers.js';
import { chosenSuites, type SuiteName, type Turn } from './suite.js';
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

function checkedLine({ group, name }: Work, index: number, turns: ByEngine<Turn>): Line {
  const milliseconds = {} as ByEngine<number>;
  for (const engine of ENGINES) {
    const outcome = turns[engine].outcomes[index];
    const fault = difference(turns.ClickHouse.outcomes[index].answer, outcome.answer);
    if (fault) throw new Error(`${engine} and ClickHouse disagree on "${name}": ${fault}`);
    milliseconds[engine] = outcome.milliseconds;
  }
  return { group, name, milliseconds };
}

export async function compareEngines(options: Options, folder: string): Promise<Results> {
  const suites = chosenSuites(options, folder);
  const names = (Object.keys(suites) as SuiteName[]).filter((name) => suites[name].work.length > 0);
  if (names.some((name) => READ_GENERATED_FILES.includes(name)))
    await isolated('writeInputFiles', folder, options.rows);
  const lines: Line[] = [];
  const turns = new Map<SuiteName, ByEngine<Turn>>();
  for (const name of names) {
    const taken = {} as ByEngine<Turn>;
    for (const engine of ENGINES) {
      console.error(`${name}: ${engine}`);
      taken[engine] = await isolated('runSuite', name, engine, options, folder);
    }
    lines.push(...suites[name].work.map((work, index) => checkedLine(work, index, taken)));
    turns.set(name, taken);
  }
  return { lines, turns };
}
