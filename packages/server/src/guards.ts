// Who may use the server.
import { isIP } from 'node:net';
import { MergeTreeError } from '@mt/bytes';

export interface AccessOptions {
  /** The address to listen on: 127.0.0.1 by default. Any but a loopback address needs a password. */
  readonly host?: string;
  /** `default` by default. */
  readonly user?: string;
  readonly password?: string;
  /** More names under which clients may ask for the server. */
  readonly allowedHosts?: readonly string[];
  /** The origins of other web pages that may use it. */
  readonly allowedOrigins?: readonly string[];
}

export const DEFAULT_HOST = '127.0.0.1';

export const isLoopback = (host: string): boolean =>
  host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));

export function checkExposure({ host = DEFAULT_HOST, password }: AccessOptions): void {
  if (!isLoopback(host) && !password)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `Other machines could reach the address '${host}', so it needs a password`,
    );
}
