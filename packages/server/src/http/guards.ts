// A browser sends requests for any page that it shows, so being on this machine is not enough.
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { MergeTreeError } from '@mt/bytes';
import { type AccessOptions, DEFAULT_HOST, isLoopback } from '../guards.js';
import { authenticationFailed, type Credentials, DEFAULT_USER } from '../login.js';

const denied = (message: string): MergeTreeError => new MergeTreeError('ACCESS_DENIED', message);

/** A page can have its own name resolve to this machine, and is then of the same origin as the server. */
export function checkHost(
  { headers }: IncomingMessage,
  { host = DEFAULT_HOST, allowedHosts = [] }: AccessOptions,
): void {
  if (headers.host === undefined) return;
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([^:]+))(?::\d+)?$/.exec(headers.host.toLowerCase()) ?? [];
  const name = bracketed ?? plain ?? '';
  const known = [...allowedHosts, ...(isLoopback(host) ? [] : [host, hostname()])];
  if (isLoopback(name) || (!isLoopback(host) && isIP(name)) || known.some((each) => each.toLowerCase() === name))
    return;
  throw denied(`The server does not answer to the name ${headers.host}. The option allow_host adds a name`);
}

/** Gives the origin of another page, if the request comes from one that is allowed. */
export function checkOrigin({ headers }: IncomingMessage, { allowedOrigins = [] }: AccessOptions): string | undefined {
  const { origin, referer, host = '' } = headers;
  if (origin !== undefined && allowedOrigins.includes(origin)) return origin;
  const isOwn = (url?: string): boolean =>
    url === undefined || (URL.canParse(url) && new URL(url).host === host.toLowerCase());
  // An image or a link sends no Origin.
  const site = String(headers['sec-fetch-site'] ?? 'none');
  if (isOwn(origin) && isOwn(referer) && ['none', 'same-origin'].includes(site)) return undefined;
  throw denied('A web page from another origin cannot use the server. The option allow_origin adds an origin');
}

type Given = readonly [user?: string | null, password?: string | null];

function basicCredentials(header: string): Given {
  const [scheme, encoded = ''] = header.split(' ');
  if (scheme.toLowerCase() !== 'basic')
    throw new MergeTreeError('AUTHENTICATION_FAILED', 'Authentication failed: only the Basic scheme is supported');
  const [user, ...rest] = Buffer.from(encoded, 'base64').toString().split(':');
  return [user, rest.join(':')];
}

/** Credentials can come in three ways, and must be the same in each way that they do come. */
export function credentialsOf({ headers, socket }: IncomingMessage, parameters: URLSearchParams): Credentials {
  // Node gives a header as a character for each byte.
  const header = (name: string): string | undefined =>
    headers[name] && Buffer.from(String(headers[name]), 'latin1').toString();
  const ways: Given[] = [
    headers.authorization ? basicCredentials(headers.authorization) : [],
    [header('x-clickhouse-user'), header('x-clickhouse-key')],
    [parameters.get('user'), parameters.get('password')],
  ];
  const [first = { user: DEFAULT_USER, password: '' }, ...others] = ways
    .filter((way) => way.some(Boolean))
    .map(([user, password]) => ({ user: user || DEFAULT_USER, password: password ?? '' }));
  if (others.some(({ user, password }) => user !== first.user || password !== first.password))
    throw authenticationFailed(first.user);
  return { ...first, address: socket.remoteAddress };
}
