import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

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
