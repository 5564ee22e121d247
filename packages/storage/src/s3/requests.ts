// Signs and sends requests, again if it may help, and to wherever the bucket is. No error holds a key, a signature or a response's own text.

import { concatBytes, MergeTreeError, pause } from '@mt/bytes';
import { backOffMs, ConnectionError, Exchange, isThrottling, REDIRECT_STATUSES } from '../http/exchange.js';
import { inRegion, maySign, regionOfHost } from './routing.js';

export interface S3Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export interface S3Access {
  /** Without them, requests are anonymous. */
  readonly credentials?: S3Credentials;
  /** Where to start: by default what the host's name says, or else `us-east-1`. If the bucket names another, that is taken. */
  readonly region?: string;
  /** How often a request is tried, with waits that double from 50 ms. The default is 8. */
  readonly attemptCount?: number;
  /** The same while S3 asks to slow down, with waits that double from 200 ms. The default is `attemptCount` if that is given, or else 10. */
  readonly throttledAttemptCount?: number;
  /** How long the server may be silent in one attempt. The default is a minute, and 0 is no limit. */
  readonly timeoutMs?: number;
  /** How many redirects one request may follow. The default is 10. */
  readonly maxRedirects?: number;
  /** Is asked before a request follows a redirect, and throws to refuse. With `true`, the host may see requests signed. */
  readonly vetRedirect?: (to: URL, from: URL) => boolean;
}

export interface S3Request {
  readonly method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
  /** Throws once the request is no longer wanted. */
  readonly checkCancelled?: () => void;
}

export interface S3Response {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Uint8Array;
}

/** S3's refusal, or the lack of any answer. */
export class S3Error extends MergeTreeError {
  readonly status: number | undefined;

  constructor(message: string, status?: number, isMissing = false) {
    super(isMissing ? 'FILE_DOESNT_EXIST' : 'S3_ERROR', message);
    this.status = status;
  }
}

/** Where one request is sent, after any redirects. */
interface Route {
  readonly url: URL;
  readonly isSigned: boolean;
}

const PASSING_CODES = [
  'RequestTimeout',
  'InternalError',
  'BadDigest',
  'IncompleteBody',
  'ConditionalRequestConflict',
  'OperationAborted',
];

function elementOf({ body }: S3Response, name: 'Code' | 'Region'): string | undefined {
  // While it completes an upload, S3 sends spaces to keep the connection open.
  const start = Math.max(0, body.lastIndexOf(0x3e) - 8192);
  return new RegExp(`<Error[ >].*?<${name}>([\\w-]{1,64})</${name}>`, 's').exec(
    new TextDecoder().decode(body.subarray(start)),
  )?.[1];
}

/** S3 can report a failure in the body of a 200, when it completes an upload or a copy. */
function errorCodeOf({ method }: S3Request, response: S3Response): string | undefined {
  if (response.status < 300 && (method === 'GET' || method === 'HEAD')) return undefined;
  return elementOf(response, 'Code') ?? (response.status < 300 ? undefined : '');
}

function regionOf(response: S3Response): string | undefined {
  return /^[\w-]{1,64}$/.exec(response.headers.get('x-amz-bucket-region') ?? '')?.[0] ?? elementOf(response, 'Region');
}

/** Sends the requests of one bucket, and remembers its region and whether it has asked for a pause. */
export class S3Client {
  readonly #access: S3Access;
  #region: string | undefined;
  /** Set once AWS has said that the bucket is not served by the host that was given. */
  #hasMoved = false;
  #pausedUntil = 0;

  constructor(access: S3Access) {
    this.#access = access;
    this.#region = access.region;
  }

  /** A missing object raises FILE_DOESNT_EXIST, and any other failure S3_ERROR. */
  async send(request: S3Request): Promise<S3Response> {
    const { attemptCount = 8, throttledAttemptCount = this.#access.attemptCount ?? 10 } = this.#access;
    const counts = { failed: 0, throttled: 0 };
    for (;;) {
      await pause(this.#pausedUntil - performance.now(), request.checkCancelled);
      const { response, reason, code = '' } = await this.#attempt(request);
      if (response && reason === undefined) return response;
      const status = response?.status;
      const isThrottled = response !== undefined && (isThrottling(response.status) || code === 'SlowDown');
      const mayPass = status === undefined || (status >= 500 && status !== 501) || PASSING_CODES.includes(code);
      const count = ++counts[isThrottled ? 'throttled' : 'failed'];
      if (isThrottled && count < throttledAttemptCount)
        this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + backOffMs(count, response.headers));
      else if (!isThrottled && mayPass && count < attemptCount) await pause(backOffMs(count), request.checkCancelled);
      else {
        const total = counts.failed + counts.throttled;
        const message = `${request.method} ${request.url.origin}${request.url.pathname}: ${reason}`;
        const isMissing = status === 404 && !['NoSuchBucket', 'NoSuchUpload'].includes(code);
        throw new S3Error(total > 1 ? `${message}, after ${total} attempts` : message, status, isMissing);
      }
    }
  }

  /** Without a `reason`, it succeeded. */
  async #attempt(request: S3Request): Promise<{ response?: S3Response; code?: string; reason?: string }> {
    try {
      const [response, { url, isSigned }] = await this.#follow(request);
      const code = errorCodeOf(request, response);
      if (code === undefined) return { response };
      const note =
        this.#access.credentials && !isSigned ? `, at ${url.host}, to which it was redirected without its keys` : '';
      return { response, code, reason: `${`HTTP ${response.status} ${code}`.trim()}${note}` };
    } catch (error) {
      if (error instanceof ConnectionError) return { reason: error.message };
      throw error;
    }
  }

  async #follow(request: S3Request): Promise<[S3Response, Route]> {
    const { maxRedirects = 10 } = this.#access;
    let route = { url: this.#hasMoved ? inRegion(request.url, this.#region as string) : request.url, isSigned: true };
    for (let count = 0; ; count++) {
      const region = this.#region ?? regionOfHost(route.url) ?? 'us-east-1';
      const response = await this.#exchange(request, route, region);
      const next = response.status >= 300 && (await this.#nextRoute(request, route, region, response));
      if (!next) return [response, route];
      if (count >= maxRedirects)
        throw new MergeTreeError(
          'TOO_MANY_REDIRECTS',
          `${request.url.origin}${request.url.pathname} redirects more than ${maxRedirects} times`,
        );
      route = next;
    }
  }

  /** `region` is the one that the request was signed for. */
  async #nextRoute(request: S3Request, route: Route, region: string, response: S3Response): Promise<Route | undefined> {
    const { status, headers } = response;
    const location = REDIRECT_STATUSES.includes(status) && status !== 303 ? headers.get('location') : null;
    if (location === null && ![301, 307, 400].includes(status)) return undefined;
    const named = regionOf(response) ?? (location === null ? await this.#askRegion(request, route, region) : undefined);
    if (location !== null) {
      const url = URL.canParse(location, route.url.href) ? new URL(location, route.url) : undefined;
      if (!url || !/^https?:$/.test(url.protocol) || url.username) return undefined;
      const next = this.#redirected(route, url);
      if (next.isSigned) this.#region = named ?? regionOfHost(url) ?? this.#region;
      return next;
    }
    if (named === undefined || !route.isSigned) return undefined;
    // AWS's global host serves a bucket of any region, if the request is signed for that.
    const url = status === 400 && !regionOfHost(route.url) ? route.url : inRegion(route.url, named);
    if (url.href === route.url.href && named === region) return undefined;
    const next = url.href === route.url.href ? route : this.#redirected(route, url);
    this.#region = named;
    this.#hasMoved ||= next !== route;
    return next;
  }

  /** The answer to HEAD has no body, and some servers name the region only there. */
  async #askRegion(request: S3Request, route: Route, region: string): Promise<string | undefined> {
    if (request.method !== 'HEAD') return undefined;
    return regionOf(
      await this.#exchange({ ...request, method: 'GET', headers: { range: 'bytes=0-0' } }, route, region),
    );
  }

  #redirected(from: Route, url: URL): Route {
    const isListed = url.origin !== from.url.origin && (this.#access.vetRedirect?.(url, from.url) ?? false);
    return { url, isSigned: from.isSigned && maySign(from.url, url, isListed) };
  }

  async #exchange(
    { method, headers: given, body, checkCancelled }: S3Request,
    { url, isSigned }: Route,
    region: string,
  ): Promise<S3Response> {
    const { credentials, timeoutMs = 60_000 } = this.#access;
    let headers = new Headers(given);
    if (credentials && isSigned) {
      const { AwsV4Signer } = await import('aws4fetch');
      ({ headers } = await new AwsV4Signer({
        ...credentials,
        method,
        url: url.href,
        headers,
        service: 's3',
        region,
      }).sign());
    }
    const exchange = new Exchange({ silenceMs: timeoutMs, checkCancelled });
    try {
      const response = await exchange.send({ method, url, headers, body });
      const pieces: Uint8Array[] = [];
      for await (const piece of response.body) pieces.push(piece);
      return { ...response, body: concatBytes(pieces) };
    } finally {
      exchange.close();
    }
  }
}
