import { parseArgs } from 'node:util';

export const GROUPS = ['load', 'scan', 'index', 'group', 'top', 'join', 'snowflake', 'flights', 'library'] as const;
export type Group = (typeof GROUPS)[number];

export interface Options {
  readonly rows: number;
  readonly runs: number;
  readonly groups: readonly Group[];
  readonly growth: boolean;
  readonly write: boolean;
}

const MIN_ROWS = 10_000;

function wholeNumber(flag: string, text: string, least: number): number {
  const value = Number(text);
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw new Error(`--${flag} takes a whole number of at least ${least}, not "${text}"`);
}

function groupNamed(name: string): Group {
  const group = GROUPS.find((known) => known === name);
  if (!group) throw new Error(`--only takes growth alone, or any of ${GROUPS.join(',')}, not "${name}"`);
  return group;
}

export function parseOptions(args: string[]): Options {
  const text = { type: 'string' } as const;
  const { values } = parseArgs({ args, options: { rows: text, runs: text, only: text, write: { type: 'boolean' } } });
  const growth = values.only === 'growth';
  const some = growth ? undefined : values.only?.split(',').map(groupNamed);
  if (some && values.write) throw new Error('--write replaces the figures of all groups, so leave out --only');
  return {
    rows: wholeNumber('rows', values.rows ?? (growth ? '1e8' : '5e6'), MIN_ROWS),
    runs: wholeNumber('runs', values.runs ?? '5', 1),
    groups: some ?? GROUPS,
    growth,
    write: values.write ?? false,
  };
}
