// Files at URLs. No error holds a password, a query string, a header or a response's own text.
import { MergeTreeError } from '@mt/bytes';
import type { StatementContext } from '../statement-context.js';
import type { DataFile } from './data-file.js';
import { expandBraces } from './globs.js';
import { allowedUrl, shownUrl } from './hosts.js';

export type HeaderList = readonly (readonly [name: string, value: string])[];

const REDIRECTS = [301, 302, 303, 307, 308];
const WATCH_MILLISECONDS = 100;

/** One request, with those that it is redirected to. It fails if the server is silent for too long. */
class Exchange {
  #url: URL;
  readonly #context: StatementContext;
  readonly #stopper = new AbortController();

  constructor(url: URL, context: StatementContext) {
    this.#url = url;
    this.#context = context;
  }

  async *get(headers: HeaderList): AsyncGenerator<Uint8Array> {
    try {
      const reader = (await this.#follow(headers)).body?.getReader();
      for (
        let next = await this.#awaited(reader?.read());
        next && !next.done;
        next = await this.#awaited(reader?.read())
      )
        yield next.value;
    } finally {
      this.#stopper.abort();
    }
  }

  /** If the chunks fail, the request is broken off, so the server can tell that it is not whole. */
  async post(chunks: AsyncIterable<Uint8Array>, headers: HeaderList): Promise<void> {
    let failure: unknown;
    let isMakingChunk = false;
    let chunkCount = 0;
    async function* body(): AsyncGenerator<Uint8Array> {
      try {
        isMakingChunk = true;
        for await (const chunk of chunks) {
          [isMakingChunk, chunkCount] = [false, chunkCount + 1];
          yield chunk;
          isMakingChunk = true;
        }
        isMakingChunk = false;
      } catch (error) {
        failure = error;
        throw error;
      }
    }
    try {
      // With any other mode, fetch keeps the whole body in case it must send it again.
      const sending = this.#send(headers, {
        method: 'POST',
        body: body(),
        duplex: 'half',
        redirect: 'error',
      } as unknown as RequestInit);
      this.#requireSuccess(await this.#awaited(sending, () => (isMakingChunk ? NaN : chunkCount)));
    } catch (error) {
      throw failure ?? error;
    } finally {
      this.#stopper.abort();
    }
  }

  async #follow(given: HeaderList): Promise<Response> {
    const most = this.#context.settings.max_http_get_redirects;
    for (let count = 0, headers = given; ; count++) {
      const response = await this.#awaited(this.#send(headers, { redirect: 'manual' }));
      const location = REDIRECTS.includes(response.status) ? response.headers.get('location') : null;
      if (location === null) return this.#requireSuccess(response);
      if (count >= most)
        throw new MergeTreeError(
          'TOO_MANY_REDIRECTS',
          `${shownUrl(this.#url)} redirects, and max_http_get_redirects is ${most}`,
        );
      await response.body?.cancel().catch(() => {});
      const next = allowedUrl(location, this.#context, this.#url);
      // The headers may hold a key that is meant for the first server alone.
      if (next.origin !== this.#url.origin) headers = [];
      this.#url = next;
    }
  }

  async #send(given: HeaderList, options: RequestInit): Promise<Response> {
    const { origin, pathname, search, username, password } = this.#url;
    // A file's own compression is told by its name, and fetch would undo it unseen.
    const headers = new Headers({ 'accept-encoding': 'identity' });
    if (username)
      headers.set(
        'authorization',
        `Basic ${Buffer.from(decodeURIComponent(`${username}:${password}`)).toString('base64')}`,
      );
    for (const [name, value] of given) headers.set(name, value);
    return fetch(origin + pathname + search, { ...options, headers, signal: this.#stopper.signal });
  }

  #requireSuccess(response: Response): Response {
    if (response.ok) return response;
    throw new MergeTreeError(
      'RECEIVED_ERROR_FROM_REMOTE_IO_SERVER',
      `${shownUrl(this.#url)} answered with the status ${response.status}`,
    );
  }

  /** Waits for the server, as long as the statement goes on. The timeout starts afresh whenever `progress` changes. */
  async #awaited<Result>(step: Promise<Result> | Result, progress: () => number = () => 0): Promise<Result> {
    const seconds = this.#context.settings.http_receive_timeout;
    let [seen, sinceMs] = [progress(), performance.now()];
    const watch = setInterval(() => {
      if (progress() !== seen) [seen, sinceMs] = [progress(), performance.now()];
      try {
        this.#context.checkCancelled();
        if (seconds > 0 && performance.now() - sinceMs > seconds * 1000)
          throw new MergeTreeError(
            'SOCKET_TIMEOUT',
            `${shownUrl(this.#url)} was silent for http_receive_timeout, ${seconds} s`,
          );
      } catch (error) {
        this.#stopper.abort(error);
      }
    }, WATCH_MILLISECONDS);
    try {
      return await step;
    } catch (error) {
      if (this.#stopper.signal.aborted) throw this.#stopper.signal.reason;
      const code = (error as { cause?: { code?: string } }).cause?.code;
      throw new MergeTreeError(
        'NETWORK_ERROR',
        `The request to ${shownUrl(this.#url)} failed or was cut off${code ? `: ${code}` : ''}`,
      );
    } finally {
      clearInterval(watch);
    }
  }
}

/** One for each URL that the braces stand for. Each is asked for again whenever it is read. */
export function httpFiles(pattern: string, headers: HeaderList, context: StatementContext): DataFile[] {
  return expandBraces(pattern).map((text) => {
    const url = allowedUrl(text, context);
    const name = shownUrl(url);
    const chunks = { [Symbol.asyncIterator]: () => new Exchange(url, context).get(headers) };
    return { name, path: url.pathname, open: () => ({ kind: 'stream', name, chunks }) };
  });
}

export function post(
  url: URL,
  chunks: AsyncIterable<Uint8Array>,
  headers: HeaderList,
  context: StatementContext,
): Promise<void> {
  return new Exchange(url, context).post(chunks, headers);
}
