// Every port gets its sessions here.
import { createHash, timingSafeEqual } from 'node:crypto';
import { MergeTreeError } from '@mt/bytes';
import type { Database, Session } from '@mt/database';
import type { ServerOptions } from './options.js';

export type ServedDatabase = Pick<Database, 'session' | 'login' | 'users'>;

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

/** Where users.xml says who may log in, there is no way past it but one that has a password of its own. */
export async function hasOwnUser(database: ServedDatabase, { password }: ServerOptions): Promise<boolean> {
  return Boolean(password) || !(await database.users()).some(({ isConfigured }) => isConfigured);
}

/** The server's own user acts as the owner of the database. */
export function loginTo(database: ServedDatabase, options: ServerOptions, isOwnUserOn: boolean): Login {
  const { userFiles = null, settings, user = DEFAULT_USER, password = '' } = options;
  return async (given) => {
    const isOwn = isOwnUserOn && given.user === user;
    // A client whose address is not known must not pass for one on this machine.
    if (!isOwn && (await database.users()).length > 0)
      return database.login({ ...given, address: given.address ?? '' }, { userFiles, settings });
    if (!isSameSecret(given.password, password) || !isOwn) throw authenticationFailed(given.user);
    return database.session({ userFiles, settings });
  };
}
