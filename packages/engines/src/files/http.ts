// Files at URLs. No error holds a password, a query string, a header or a response's own text.

import { decodeLatin1, encodeUtf8, MergeTreeError, pause } from '@mt/bytes';
import {
  allowedUrl,
  compressionsOf,
  type DataFile,
  expandBraces,
  type HeaderList,
  type SchemeRequest,
  type SchemeWrite,
  shownUrl,
  type TableContext,
} from '@mt/database';
import {
  backOffMs,
  ConnectionError,
  Exchange,
  type HttpRequest,
  type HttpResponse,
  isThrottling,
  REDIRECT_STATUSES,
} from '@mt/storage/internal';
import { contentEncodings, withoutContentEncoding } from './content-encoding.js';

const MAX_THROTTLED_ATTEMPTS = 6;

/** Throws once the statement is cancelled, out of time or over, so that no request outlives it. */
export function requestCheck(context: TableContext): () => void {
  let hasEnded = false;
  context.monitor?.onEnd(() => {
    hasEnded = true;
  });
  return () => {
    context.checkCancelled();
    if (hasEnded) throw new MergeTreeError('ABORTED', 'The statement has ended');
  };
}

/** One request, with those that it is redirected to. */
class Transfer {
  #url: URL;
  #exchange: Exchange | undefined;
  readonly #context: TableContext;
  readonly #checkCancelled: () => void;

  constructor(url: URL, context: TableContext, checkCancelled: () => void) {
    this.#url = url;
    this.#context = context;
    this.#checkCancelled = checkCancelled;
  }

  /** `compression` is what the statement says of the file. */
  async *get(headers: HeaderList, compression: string | undefined): AsyncGenerator<Uint8Array> {
    const name = shownUrl(this.#url);
    try {
      const response = await this.#follow(headers);
      const compressions = compressionsOf(this.#context);
      const encodings = contentEncodings(response.headers.get('content-encoding'), compressions);
      yield* withoutContentEncoding(response.body, encodings, compressions.ofFile(name, compression).compression, name);
    } catch (error) {
      throw this.#explained(error);
    } finally {
      this.#exchange?.close();
    }
  }

  /** The body is made once, so the request is neither redirected nor tried again. */
  async post(body: AsyncIterable<Uint8Array>, headers: HeaderList): Promise<void> {
    try {
      this.#requireSuccess(await this.#send('POST', headers, body));
    } catch (error) {
      throw this.#explained(error);
    } finally {
      this.#exchange?.close();
    }
  }

  async #follow(given: HeaderList): Promise<HttpResponse> {
    const maxRedirects = this.#context.settings.max_http_get_redirects;
    for (let count = 0, headers = given; ; count++) {
      const response = await this.#getPatiently(headers);
      const location = REDIRECT_STATUSES.includes(response.status) ? response.headers.get('location') : null;
      if (location === null) return this.#requireSuccess(response);
      if (count >= maxRedirects)
        throw new MergeTreeError(
          'TOO_MANY_REDIRECTS',
          `${shownUrl(this.#url)} redirects, and max_http_get_redirects is ${maxRedirects}`,
        );
      const next = allowedUrl(location, this.#context, this.#url);
      if (next.protocol !== 'http:' && next.protocol !== 'https:')
        throw new MergeTreeError(
          'BAD_ARGUMENTS',
          `${shownUrl(this.#url)} redirects to a URL that does not start with http:// or https://`,
        );
      // The headers may hold a key that is meant for the first server alone.
      if (next.origin !== this.#url.origin) headers = [];
      this.#url = next;
    }
  }

  async #getPatiently(headers: HeaderList): Promise<HttpResponse> {
    for (let attempt = 1; ; attempt++) {
      const response = await this.#send('GET', headers).catch((error) =>
        // A connection that was kept from an earlier request may have been closed meanwhile.
        error instanceof ConnectionError && error.message === 'ECONNRESET'
          ? this.#send('GET', headers)
          : Promise.reject(error),
      );
      if (!isThrottling(response.status) || attempt === MAX_THROTTLED_ATTEMPTS) return response;
      await pause(backOffMs(attempt, response.headers), this.#checkCancelled);
    }
  }

  #send(method: string, given: HeaderList, body?: HttpRequest['body']): Promise<HttpResponse> {
    const { origin, pathname, search, username, password } = this.#url;
    const headers = new Headers({ accept: '*/*', 'accept-encoding': 'identity' });
    if (username)
      headers.set(
        'authorization',
        `Basic ${btoa(decodeLatin1(encodeUtf8(decodeURIComponent(`${username}:${password}`))))}`,
      );
    for (const [name, value] of given) headers.set(name, value);
    // These say where a request ends and whom it is for, which the list of allowed hosts relies on.
    for (const name of ['host', 'content-length', 'transfer-encoding', 'connection', 'upgrade', 'expect'])
      headers.delete(name);
    this.#exchange?.close();
    this.#exchange = new Exchange({
      silenceMs: this.#context.settings.http_receive_timeout * 1000,
      checkCancelled: this.#checkCancelled,
    });
    return this.#exchange.send({ method, url: new URL(origin + pathname + search), headers, body });
  }

  #requireSuccess(response: HttpResponse): HttpResponse {
    if (response.status >= 200 && response.status < 300) return response;
    throw new MergeTreeError(
      'RECEIVED_ERROR_FROM_REMOTE_IO_SERVER',
      `${shownUrl(this.#url)} answered with the status ${response.status}`,
    );
  }

  #explained(error: unknown): unknown {
    if (!(error instanceof ConnectionError)) return error;
    const name = shownUrl(this.#url);
    return error.isSilence
      ? new MergeTreeError(
          'SOCKET_TIMEOUT',
          `${name} was silent for http_receive_timeout, ${this.#context.settings.http_receive_timeout} s`,
        )
      : new MergeTreeError('NETWORK_ERROR', `The request to ${name} failed or was cut off: ${error.message}`);
  }
}

/** One for each URL that the braces stand for. Each is asked for again whenever it is read. */
export function httpFiles(pattern: string, { headers, compression, context }: SchemeRequest): DataFile[] {
  const checkCancelled = requestCheck(context);
  return expandBraces(pattern).map((text) => {
    const url = allowedUrl(text, context);
    const name = shownUrl(url);
    const chunks = {
      [Symbol.asyncIterator]: () => new Transfer(url, context, checkCancelled).get(headers, compression),
    };
    return { name, path: url.pathname, open: () => ({ kind: 'stream', name, chunks }) };
  });
}

export function post(
  text: string,
  chunks: AsyncIterable<Uint8Array>,
  { headers, contentType, context }: SchemeWrite,
): Promise<void> {
  if (expandBraces(text).length > 1)
    throw new MergeTreeError('DATABASE_ACCESS_DENIED', 'A URL with a glob can only be read');
  return new Transfer(allowedUrl(text, context), context, requestCheck(context)).post(chunks, [
    ['content-type', contentType],
    ...headers,
  ]);
}
