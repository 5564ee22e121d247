// Who may use the server. A browser sends requests for any page that it shows, so being on this machine is not enough.
import { createHash, timingSafeEqual } from 'node:crypto';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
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

/** What the guards need of a request. Node's own type would make every user of these declarations need Node's types. */
interface WithHeaders {
  readonly headers: Partial<Record<'host' | 'origin' | 'referer' | 'authorization', string>> &
    Record<string, string | string[] | undefined>;
}

export const DEFAULT_HOST = '127.0.0.1';

const isLoopback = (host: string): boolean =>
  host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));

export function checkExposure({ host = DEFAULT_HOST, password }: AccessOptions): void {
  if (!isLoopback(host) && !password)
    throw new MergeTreeError(
      'BAD_ARGUMENTS',
      `Other machines could reach the address '${host}', so it needs a password`,
    );
}

const denied = (message: string): MergeTreeError => new MergeTreeError('ACCESS_DENIED', message);

/** A page can have its own name resolve to this machine, and is then of the same origin as the server. */
export function checkHost({ headers }: WithHeaders, { host = DEFAULT_HOST, allowedHosts = [] }: AccessOptions): void {
  if (headers.host === undefined) return;
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([^:]+))(?::\d+)?$/.exec(headers.host.toLowerCase()) ?? [];
  const name = bracketed ?? plain ?? '';
  const known = [...allowedHosts, ...(isLoopback(host) ? [] : [host, hostname()])];
  if (isLoopback(name) || (!isLoopback(host) && isIP(name)) || known.some((each) => each.toLowerCase() === name))
    return;
  throw denied(`The server does not answer to the name ${headers.host}. The option allow_host adds a name`);
}

/** Gives the origin of another page, if the request comes from one that is allowed. */
export function checkOrigin({ headers }: WithHeaders, { allowedOrigins = [] }: AccessOptions): string | undefined {
  const { origin, referer, host = '' } = headers;
  if (origin !== undefined && allowedOrigins.includes(origin)) return origin;
  const isOwn = (url?: string): boolean =>
    url === undefined || (URL.canParse(url) && new URL(url).host === host.toLowerCase());
  // An image or a link sends no Origin.
  const site = String(headers['sec-fetch-site'] ?? 'none');
  if (isOwn(origin) && isOwn(referer) && ['none', 'same-origin'].includes(site)) return undefined;
  throw denied('A web page from another origin cannot use the server. The option allow_origin adds an origin');
}

type Credentials = readonly [user?: string | null, password?: string | null];

function basicCredentials(header: string): Credentials {
  const [scheme, encoded = ''] = header.split(' ');
  if (scheme.toLowerCase() !== 'basic')
    throw new MergeTreeError('AUTHENTICATION_FAILED', 'Authentication failed: only the Basic scheme is supported');
  const [user, ...rest] = Buffer.from(encoded, 'base64').toString().split(':');
  return [user, rest.join(':')];
}

function isSameSecret(given: string, wanted: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(wanted));
}

/** Credentials can come in three ways, and must be right in each way that they do come. */
export function checkCredentials({ headers }: WithHeaders, parameters: URLSearchParams, options: AccessOptions): void {
  const { user = 'default', password = '' } = options;
  // Node gives a header as a character for each byte.
  const header = (name: string): string | undefined =>
    headers[name] && Buffer.from(String(headers[name]), 'latin1').toString();
  const ways: Credentials[] = [
    headers.authorization ? basicCredentials(headers.authorization) : [],
    [header('x-clickhouse-user'), header('x-clickhouse-key')],
    [parameters.get('user'), parameters.get('password')],
  ];
  const given = ways.filter((way) => way.some(Boolean));
  const isRight = ([name, secret]: Credentials): boolean =>
    isSameSecret(secret ?? '', password) && (name || 'default') === user;
  if (given.length > 0 ? given.every(isRight) : isRight([])) return;
  throw new MergeTreeError(
    'AUTHENTICATION_FAILED',
    'Authentication failed: password is incorrect, or there is no user with such name',
  );
}
