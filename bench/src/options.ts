import { parseArgs } from 'node:util';

export const GROUPS = [
  'load',
  'scan',
  'index',
  'group',
  'top',
  'join',
  'snowflake',
  'flights',
  'library',
  'start',
] as const;
export type Group = (typeof GROUPS)[number];

export interface Options {
  readonly rows: number;
  readonly runs: number;
  readonly groups: readonly Group[];
  /** All but `comparison` run alone. */
  readonly suite: 'comparison' | 'growth' | 'sweep' | 'json' | 'text' | 'vectors';
  /** The functions to sweep, if not all. */
  readonly names: string[] | undefined;
  readonly write: boolean;
}

const MIN_ROWS = 10_000;
const DEFAULT_ROWS = { comparison: '5e6', growth: '1e8', sweep: '5e5', json: '1e6', text: '5e6', vectors: '1e5' };

function wholeNumber(flag: string, text: string, least: number): number {
  const value = Number(text);
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new Error(`--${flag} takes a whole number of at least ${least}, not "${text}"`);
}

function groupNamed(name: string): Group {
  const group = GROUPS.find((known) => known === name);
  if (!group)
    throw new Error(
      `--only takes text, json, vectors, growth or sweep alone, or any of ${GROUPS.join(',')}, not "${name}"`,
    );
  return group;
}

export function parseOptions(args: string[]): Options {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({
    args,
    options: { rows: text, runs: text, only: text, names: text, write: { type: 'boolean' } },
  });
  const suite =
    (['growth', 'sweep', 'json', 'text', 'vectors'] as const).find((name) => name === values.only) ?? 'comparison';
  const some = suite === 'comparison' ? values.only?.split(',').map(groupNamed) : undefined;
  const names = values.names?.split(',');
  if (names && (suite !== 'sweep' || values.write))
    throw new Error('--names goes with --only sweep, and without --write');
  if (some && values.write) throw new Error('--write replaces the figures of all groups, so leave out --only');
  return {
    rows: wholeNumber('rows', values.rows ?? DEFAULT_ROWS[suite], MIN_ROWS),
    runs: wholeNumber('runs', values.runs ?? '5', 1),
    groups: some ?? GROUPS,
    suite,
    names,
    write: values.write ?? false,
  };
}
