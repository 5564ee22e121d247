// ClickHouse's patterns for paths: `*`, `?`, `**`, `{a,b}` and `{1..12}`.
import { type Dirent, readdirSync, type Stats, statSync } from 'node:fs';
import { MergeTreeError } from '@mt/bytes';
import { attempt } from '@mt/bytes/internal/node';
import { type FileAccess, resolvePath } from './paths.js';

const MOST_EXPANSIONS = 100_000;
const BRACES = /\{(?:(\d+)\.\.(\d+)|([^{}]*,[^{}]*))\}/;

export const hasGlobs = (path: string): boolean => /[*?]/.test(path) || BRACES.test(path);

function tooMany(pattern: string): MergeTreeError {
  return new MergeTreeError('BAD_ARGUMENTS', `The braces in ${pattern} stand for more than ${MOST_EXPANSIONS} paths`);
}

/** A bound with a leading zero pads all the numbers. */
function numbersBetween(first: string, last: string, pattern: string): string[] {
  const [least, most] = [Number(first), Number(last)].sort((left, right) => left - right);
  if (!(most - least < MOST_EXPANSIONS)) throw tooMany(pattern);
  const width = [first, last].some((bound) => /^0./.test(bound)) ? Math.max(first.length, last.length) : 0;
  return Array.from({ length: most - least + 1 }, (_, index) => String(least + index).padStart(width, '0'));
}

export function expandBraces(pattern: string): string[] {
  let starts = [''];
  let rest = pattern;
  for (let found = BRACES.exec(rest); found; found = BRACES.exec(rest)) {
    const before = rest.slice(0, found.index);
    const choices = found[3]?.split(',') ?? numbersBetween(found[1], found[2], pattern);
    if (starts.length * choices.length > MOST_EXPANSIONS) throw tooMany(pattern);
    starts = starts.flatMap((start) => choices.map((choice) => start + before + choice));
    rest = rest.slice(found.index + found[0].length);
  }
  return starts.map((start) => start + rest);
}

/** Only the latest star is ever tried again, so unlike a regular expression this takes no more than quadratic time. */
function matches(pattern: readonly string[], name: readonly string[]): boolean {
  let place = 0;
  let star = -1;
  let resumeAt = 0;
  for (let at = 0; at < name.length; ) {
    if (pattern[place] === '*') [star, resumeAt] = [place++, at];
    else if (pattern[place] === '?' || pattern[place] === name[at]) [place, at] = [place + 1, at + 1];
    else if (star >= 0) [place, at] = [star + 1, ++resumeAt];
    else return false;
  }
  return pattern.slice(place).every((character) => character === '*');
}

/** Whether a path fits a pattern without braces, name by name. */
export function matchesPath(pattern: string, path: string): boolean {
  const names = path.split('/');
  const segments = pattern.replace(/(^|\/)\*\*$/, '$1**/*').split('/');
  /** How many names the segments so far may have taken. */
  let counts = [0];
  for (const segment of segments) {
    counts =
      segment === '**'
        ? [...names.keys()].filter((count) => count >= (counts[0] ?? Infinity))
        : counts
            .filter((count) => count < names.length && matches([...segment], [...names[count]]))
            .map((count) => count + 1);
  }
  return counts.includes(names.length);
}

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

function entriesOf(folder: string): Dirent[] {
  if (!statusOf(folder)?.isDirectory()) return [];
  const entries = attempt('list', folder, () => readdirSync(folder, { withFileTypes: true }));
  return entries.sort((left, right) => (left.name < right.name ? -1 : 1));
}

/** `folder` is empty, or ends with a slash. */
function* walk(folder: string, [segment, ...rest]: readonly string[], access: FileAccess): Generator<string> {
  const onward = (name: string): Iterable<string> =>
    rest.length > 0 ? walk(`${folder}${name}/`, rest, access) : [folder + name];
  if (!/[*?]/.test(segment)) return yield* onward(segment);
  const entries = entriesOf(resolvePath(folder || '.', access));
  if (segment === '**') {
    yield* walk(folder, rest.length > 0 ? rest : ['*'], access);
    // A link is not followed down, as it may lead in a circle.
    for (const entry of entries)
      if (entry.isDirectory()) yield* walk(`${folder}${entry.name}/`, [segment, ...rest], access);
  } else for (const { name } of entries) if (matches([...segment], [...name])) yield* onward(name);
}

/** The paths of the files, or folders, that match, written as the pattern is. A path with no glob stands for itself. */
export function expandGlobs(pattern: string, access: FileAccess, kind: 'file' | 'folder' = 'file'): string[] {
  const isWanted = (path: string): boolean =>
    statusOf(resolvePath(path, access))?.[kind === 'file' ? 'isFile' : 'isDirectory']() === true;
  if (!hasGlobs(pattern) || isWanted(pattern)) return [pattern];
  const paths = expandBraces(pattern).flatMap((each) => [
    ...walk('', each.replace(/(\*\*\/)+/g, '**/').split('/'), access),
  ]);
  return [...new Set(paths)].filter(isWanted);
}
