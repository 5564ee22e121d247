// `#network` for any platform but Node.
import type { Connect } from './connection.js';

export const connect: Connect = async ({ method, url, headers, body }, signal) => {
  const response = await fetch(url, {
    method,
    headers,
    body: body as BodyInit | undefined,
    redirect: 'manual',
    signal,
  });
  return { status: response.status, headers: response.headers, body: response.body ?? new Blob().stream() };
};

/** Browsers have no MD5, so their requests go without a checksum. */
export function contentMd5(_: Uint8Array): string | undefined {
  return undefined;
}
