// Every path that comes from SQL passes through `resolvePath`, which is all that keeps a session inside `user_files`.
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { MergeTreeError } from '@mt/bytes';

/** Which files a session's SQL may name. */
export type FileAccess = 'anywhere' | 'nowhere' | { readonly within: string };

function isWithin(path: string, root: string): boolean {
  const steps = relative(root, path);
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
}

/** The path with its links followed, as far as it exists. It is `undefined` if that cannot be told, as for a broken link. */
export function realPath(path: string): string | undefined {
  try {
    return realpathSync(path);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT' && !lstatSync(path, { throwIfNoEntry: false });
    const parent = isMissing && dirname(path) !== path ? realPath(dirname(path)) : undefined;
    return parent && join(parent, basename(path));
  }
}

/** An absolute path that is safe to open. A relative one starts from `user_files`, or else from the working directory. */
export function resolvePath(path: string, access: FileAccess): string {
  if (path === '' || path.includes('\0'))
    throw new MergeTreeError('BAD_ARGUMENTS', 'A path must not be empty, or hold a zero byte');
  if (access === 'anywhere') return resolve(path);
  if (access === 'nowhere')
    throw new MergeTreeError('DATABASE_ACCESS_DENIED', `No file can be reached from here, so not ${path}`);
  const given = resolve(access.within, path);
  const root = realPath(access.within);
  // The first test keeps the answer from telling which files exist outside.
  const real = root && (isWithin(given, access.within) || isWithin(given, root)) ? realPath(given) : undefined;
  if (root && real && isWithin(real, root)) return given;
  throw new MergeTreeError('DATABASE_ACCESS_DENIED', `The file ${path} is not inside user_files`);
}
