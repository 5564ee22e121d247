// Finds the local files that a pattern matches. What cannot be looked at is an error, as it may hold some of them.
import { type Dirent, lstatSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { attempt, systemError } from '@mt/bytes/node';
import {
  type Absence,
  expandBraces,
  type FileAccess,
  hasGlobs,
  hasWildcards,
  pathMatcher,
  reportUnmatched,
} from '@mt/database';
import { resolvePath } from './paths.js';

/** The name under which a file is written, until it is whole. */
const TEMPORARY_NAME = /^\..*\.[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.tmp$/s;

function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ELOOP'].includes((error as NodeJS.ErrnoException).code ?? ''))
      return undefined;
    throw systemError(error, 'look at', path);
  }
}

function entriesOf(folder: string): Dirent[] {
  if (!statusOf(folder)?.isDirectory()) return [];
  const entries = attempt('list', folder, () => readdirSync(folder, { withFileTypes: true }));
  // Node reads such a name with U+FFFD in it, and so cannot open it.
  const garbled = entries.find(
    (entry) => entry.isDirectory() && entry.name.includes('\uFFFD') && !statusOf(`${folder}/${entry.name}`),
  );
  if (garbled) throw unreadable(`${folder}/${garbled.name}`);
  return entries
    .filter(({ name }) => !TEMPORARY_NAME.test(name))
    .sort((left, right) => (left.name < right.name ? -1 : 1));
}

function unreadable(path: string): MergeTreeError {
  return new MergeTreeError('CANNOT_OPEN_FILE', `${path} is a link that leads nowhere, or its name is not in UTF-8`);
}

/** All the paths under a folder, from it. A folder that links lead to is gone through once, by its own name if it has one here. */
function* descendants(root: string, access: FileAccess): Generator<string> {
  const visited = new Set<string>();
  const links: string[] = [];
  function* under(folder: string): Generator<string> {
    const path = resolvePath(root + folder || '.', access);
    const real = statusOf(path)?.isDirectory() && attempt('list', path, () => realpathSync(path));
    if (!real || visited.has(real)) return;
    visited.add(real);
    const entries = entriesOf(path);
    for (const { name } of entries) yield folder + name;
    for (const entry of entries) {
      if (entry.isDirectory()) yield* under(`${folder}${entry.name}/`);
      else if (entry.isSymbolicLink() && leadsOnward(`${path}/${entry.name}`, real))
        links.push(`${folder}${entry.name}/`);
    }
  }
  yield* under('');
  for (const link of links) yield* under(link);
}

/** A link to a folder above it leads in a circle. */
function leadsOnward(link: string, realFolder: string): boolean {
  return (
    statusOf(link)?.isDirectory() === true && !`${realFolder}/`.startsWith(realpathSync(link).replace(/\/?$/, '/'))
  );
}

/** `folder` is empty, or ends with a slash. */
function* walk(folder: string, segments: readonly string[], access: FileAccess): Generator<string> {
  const [segment, ...rest] = segments;
  const onward = (name: string): Iterable<string> =>
    rest.length > 0 ? walk(`${folder}${name}/`, rest, access) : [folder + name];
  if (!hasWildcards(segment)) return yield* onward(segment);
  const isDeep = segment.includes('**');
  const matches = pathMatcher(isDeep ? segments.filter((each) => each !== '' && each !== '.').join('/') : segment);
  if (isDeep) {
    for (const path of descendants(folder, access)) if (matches(path)) yield folder + path;
  } else for (const { name } of entriesOf(resolvePath(folder || '.', access))) if (matches(name)) yield* onward(name);
}

/** The paths of the files, or folders, that match, written as the pattern is. A path with no glob stands for itself. */
export function expandGlobs(
  pattern: string,
  access: FileAccess,
  kind: 'file' | 'folder' = 'file',
  absence: Absence = {},
): string[] {
  const isKind = (status: Stats | undefined): boolean =>
    status?.[kind === 'file' ? 'isFile' : 'isDirectory']() === true;
  if (!hasGlobs(pattern) || isKind(statusOf(resolvePath(pattern, access)))) return [pattern];
  function isWanted(given: string): boolean {
    const path = resolvePath(given, access);
    const status = statusOf(path);
    const isThere = (): boolean =>
      given.includes('\uFFFD') ||
      (statusOf(dirname(path))?.isDirectory() === true && lstatSync(path, { throwIfNoEntry: false }) !== undefined);
    if (!status && isThere()) throw unreadable(given);
    return isKind(status);
  }
  const choices = expandBraces(pattern);
  const found = choices.map((each) => [...walk('', each.split('/'), access)].filter(isWanted));
  reportUnmatched(
    pattern,
    choices.filter((_, place) => found[place].length === 0),
    absence,
  );
  return [...new Set(found.flat())];
}
