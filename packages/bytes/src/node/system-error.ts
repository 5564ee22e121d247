import type { ErrorName } from '../error-codes.js';
import { MergeTreeError } from '../errors.js';

const NAMES_BY_ERRNO: Readonly<Record<string, ErrorName>> = {
  ENOENT: 'FILE_DOESNT_EXIST',
  EEXIST: 'FILE_ALREADY_EXISTS',
  ENOTEMPTY: 'FILE_ALREADY_EXISTS',
  ENOSPC: 'NOT_ENOUGH_SPACE',
  EDQUOT: 'NOT_ENOUGH_SPACE',
};

const NAMES_BY_ACTION: Readonly<Record<string, ErrorName>> = {
  read: 'CANNOT_READ_FROM_FILE_DESCRIPTOR',
  write: 'CANNOT_WRITE_TO_FILE_DESCRIPTOR',
  sync: 'CANNOT_FSYNC',
};

/** Turns an error of the operating system into ours. `action` is a verb, such as `open`. */
export function systemError(cause: unknown, action: string, path: string): MergeTreeError {
  const { code = '', message } = cause as NodeJS.ErrnoException;
  const name = NAMES_BY_ERRNO[code] ?? NAMES_BY_ACTION[action] ?? 'CANNOT_OPEN_FILE';
  // Node's message ends by repeating the call and the path.
  return new MergeTreeError(name, `Cannot ${action} ${path}: ${message.split(',')[0]}`, { cause });
}

export function attempt<Result>(action: string, path: string, call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    throw cause instanceof MergeTreeError ? cause : systemError(cause, action, path);
  }
}
