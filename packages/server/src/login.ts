// Every port gets its sessions here.
import { createHash, timingSafeEqual } from 'node:crypto';
import { MergeTreeError } from '@mt/bytes';
import type { Database, Session } from '@mt/database';
import type { ServerOptions } from './options.js';

export type ServedDatabase = Pick<Database, 'session'>;

export interface Credentials {
  readonly user: string;
  readonly password: string;
  /** The client's IP address. */
  readonly address?: string;
}

export type Login = (credentials: Credentials) => Promise<Session>;

export const DEFAULT_USER = 'default';

export function authenticationFailed(user: string): MergeTreeError {
  return new MergeTreeError(
    'AUTHENTICATION_FAILED',
    `${user}: Authentication failed: password is incorrect, or there is no user with such name`,
  );
}

function isSameSecret(given: string, wanted: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(wanted));
}

export function loginTo(database: ServedDatabase, options: ServerOptions): Login {
  const { userFiles = null, settings, user = DEFAULT_USER, password = '' } = options;
  return async (given) => {
    if (!isSameSecret(given.password, password) || given.user !== user) throw authenticationFailed(given.user);
    return database.session({ userFiles, settings });
  };
}
