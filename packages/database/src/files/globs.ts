// ClickHouse's patterns for paths: `*`, `?`, `**`, `{a,b}` and `{1..12}`.
import { MergeTreeError } from '@mt/bytes';

const MAX_EXPANSIONS = 100_000;
const BRACES = /\{(?:(\d+)\.\.(\d+)|([^{}]*,[^{}]*))\}/;
const RANGE = /\{\d+\.\.\d+\}/;
/** `**` with a slash on each side stands for any folders, or none. Anywhere else it is any text. */
const TOKEN = /(?<=^|\/)\*{2,}\/|\*+|./gsu;

export const hasWildcards = (path: string): boolean => /[*?]/.test(path);
export const hasGlobs = (path: string): boolean => hasWildcards(path) || BRACES.test(path);

function tooMany(pattern: string): MergeTreeError {
  return new MergeTreeError('BAD_ARGUMENTS', `The braces in ${pattern} stand for more than ${MAX_EXPANSIONS} paths`);
}

/** A bound with a leading zero pads all the numbers. */
function numbersBetween(first: string, last: string, pattern: string): string[] {
  const [least, most] = [Number(first), Number(last)].sort((left, right) => left - right);
  if (!(most - least < MAX_EXPANSIONS)) throw tooMany(pattern);
  const width = [first, last].some((bound) => /^0./.test(bound)) ? Math.max(first.length, last.length) : 0;
  return Array.from({ length: most - least + 1 }, (_, index) => String(least + index).padStart(width, '0'));
}

export function expandBraces(pattern: string): string[] {
  let starts = [''];
  let rest = pattern;
  for (let found = BRACES.exec(rest); found; found = BRACES.exec(rest)) {
    const before = rest.slice(0, found.index);
    const choices = found[3]?.split(',') ?? numbersBetween(found[1], found[2], pattern);
    if (starts.length * choices.length > MAX_EXPANSIONS) throw tooMany(pattern);
    starts = starts.flatMap((start) => choices.map((choice) => start + before + choice));
    rest = rest.slice(found.index + found[0].length);
  }
  const paths = starts.map((start) => start + rest);
  return paths.some((path) => BRACES.test(path)) && paths[0] !== pattern ? expandOuterBraces(paths, pattern) : paths;
}

/** Of braces within braces, the inner ones have been expanded. */
function expandOuterBraces(paths: readonly string[], pattern: string): string[] {
  const all = new Set<string>();
  for (const path of paths) {
    for (const each of expandBraces(path)) all.add(each);
    if (all.size > MAX_EXPANSIONS) throw tooMany(pattern);
  }
  return [...all];
}

/** The test of whether a path fits a pattern without braces. Unlike a regular expression, it takes no more than quadratic time. */
export function pathMatcher(pattern: string): (path: string) => boolean {
  const tokens = pattern.match(TOKEN) ?? [];
  const start = pattern.replace(/[*?].*/s, '');
  return (path) => {
    if (!path.startsWith(start)) return false;
    const characters = [...path];
    /** Whether the tokens so far can take each number of characters. */
    let reached = [true, ...characters.map(() => false)];
    for (const token of tokens) {
      const before = reached;
      const first = before.indexOf(true);
      if (first < 0) return false;
      reached = [token[0] === '*' && before[0]];
      for (const [at, character] of characters.entries()) {
        if (token === '*') reached.push(before[at + 1] || (reached[at] && character !== '/'));
        else if (token[0] === '*')
          reached.push(before[at + 1] || (at >= first && (!token.endsWith('/') || character === '/')));
        else reached.push(before[at] && (token === '?' ? character !== '/' : token === character));
      }
    }
    return reached[characters.length];
  };
}

/** What becomes of a choice in braces that stands for no file. */
export interface Absence {
  /** Without it, a file that a list names in full must be there. */
  readonly isAllowed?: boolean;
  readonly notify?: (notice: string) => void;
}

/** A list names its files, so a missing one is an error. A range or a wildcard only describes them, so that is a notice. */
export function reportUnmatched(pattern: string, unmatched: readonly string[], { isAllowed, notify }: Absence): void {
  const named = RANGE.test(pattern) ? undefined : unmatched.find((each) => !hasWildcards(each));
  if (named !== undefined && !isAllowed)
    throw new MergeTreeError('FILE_DOESNT_EXIST', `There is no ${named}, which ${pattern} names`);
  if (unmatched.length === 0 || !BRACES.test(pattern)) return;
  const others = unmatched.length > 1 ? `, or ${unmatched.length - 1} more of the paths in ${pattern}` : '';
  notify?.(`Nothing matches ${unmatched[0]}${others}`);
}
