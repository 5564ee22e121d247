// Signs and sends one request, again if it may help. No error holds a key, a signature or a response's own text.
import { MergeTreeError } from '@mt/bytes';

export interface S3Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

export interface S3Access {
  /** Without them, requests are anonymous. */
  readonly credentials?: S3Credentials;
  /** The default is what the host's name says, or else `us-east-1`. */
  readonly region?: string;
  /** How often a request is tried, with waits that double from 50 ms. The default is 8. */
  readonly attemptCount?: number;
  /** For each attempt. The default is a minute. */
  readonly timeoutMs?: number;
}

export interface S3Request {
  readonly method: 'GET' | 'HEAD' | 'PUT' | 'POST' | 'DELETE';
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Uint8Array;
}

export interface S3Response {
  readonly status: number;
  readonly headers: Headers;
  readonly body: Uint8Array;
}

const FIRST_WAIT_MS = 50;
const LONGEST_WAIT_MS = 5000;
const PASSING_CODES = ['RequestTimeout', 'InternalError', 'SlowDown'];

/** S3 can report a failure in the body of a 200, when it completes an upload or a copy. */
function errorCodeOf({ method }: S3Request, { status, body }: S3Response): string | undefined {
  if (status < 300 && (method === 'GET' || method === 'HEAD')) return undefined;
  const code = /<Error>.*?<Code>(\w{1,64})<\/Code>/s.exec(new TextDecoder().decode(body.subarray(0, 4096)))?.[1];
  return code ?? (status < 300 ? undefined : '');
}

async function sendOnce({ method, url, headers, body }: S3Request, access: S3Access): Promise<S3Response> {
  let signed = new Headers(headers);
  if (access.credentials) {
    const { AwsV4Signer } = await import('aws4fetch');
    const region = access.region ?? /\bs3[.-]([a-z]{2}-[a-z-]+-\d)\./.exec(url.hostname)?.[1] ?? 'us-east-1';
    const signer = new AwsV4Signer({
      ...access.credentials,
      method,
      url: url.href,
      headers: signed,
      service: 's3',
      region,
    });
    signed = (await signer.sign()).headers;
  }
  // A redirect would take the signed request to a host that nobody configured.
  const signal = AbortSignal.timeout(access.timeoutMs ?? 60_000);
  const response = await fetch(url, {
    method,
    headers: signed,
    body: body as BodyInit | undefined,
    redirect: 'manual',
    signal,
  });
  return { status: response.status, headers: response.headers, body: new Uint8Array(await response.arrayBuffer()) };
}

function reasonOf(error: unknown): string {
  const { name, cause } = error as Error & { cause?: { code?: string } };
  return name === 'TimeoutError' ? 'no answer in time' : (cause?.code ?? 'the connection failed');
}

/** A missing object raises FILE_DOESNT_EXIST, and any other failure S3_ERROR. */
export async function sendRequest(request: S3Request, access: S3Access): Promise<S3Response> {
  const what = `${request.method} ${request.url.origin}${request.url.pathname}`;
  for (let attempt = 1; ; attempt++) {
    const outcome = await sendOnce(request, access).catch(reasonOf);
    const code = typeof outcome === 'string' ? '' : errorCodeOf(request, outcome);
    if (code === undefined) return outcome as S3Response;
    const status = typeof outcome === 'string' ? undefined : outcome.status;
    const reason = status === undefined ? outcome : `HTTP ${status} ${code}`.trim();
    if (status === 404 && code !== 'NoSuchBucket') throw new MergeTreeError('FILE_DOESNT_EXIST', `${what}: ${reason}`);
    const mayPass = status === undefined || status >= 500 || status === 429 || PASSING_CODES.includes(code);
    if (!mayPass || attempt >= (access.attemptCount ?? 8))
      throw new MergeTreeError('S3_ERROR', `${what}: ${reason}${attempt > 1 ? `, after ${attempt} attempts` : ''}`);
    const waitMs = Math.min(FIRST_WAIT_MS * 2 ** (attempt - 1), LONGEST_WAIT_MS);
    await new Promise((resolve) => setTimeout(resolve, waitMs * (0.5 + Math.random() / 2)));
  }
}
