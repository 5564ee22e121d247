// Every path that comes from SQL passes through `resolvePath`, which is all that keeps a session inside `user_files`.
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { MergeTreeError } from '@mt/bytes';
import { realPath } from '@mt/bytes/node';
import type { FileAccess } from '@mt/database';

function isWithin(path: string, root: string): boolean {
  const steps = relative(root, path);
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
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
