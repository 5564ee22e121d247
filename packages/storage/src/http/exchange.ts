// An HTTP request that gives up when the server falls silent or the caller loses interest, however long it takes in all.

import { POLL_INTERVAL_MS, startPolling } from '@mt/bytes/internal';
import { connect } from '#network';
import type { HttpRequest, HttpResponse } from './connection.js';

export interface Patience {
  /** How long the server may send and take nothing. With 0 there is no limit. */
  readonly silenceMs: number;
  /** Is called many times a second. What it throws ends the request, and is passed on. */
  readonly checkCancelled?: () => void;
}

/** The connection failed, was cut off or fell silent. The message holds nothing that the server sent. */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';
  readonly isSilence: boolean;

  constructor(message: string, isSilence = false) {
    super(message);
    this.isSilence = isSilence;
  }
}

export const REDIRECT_STATUSES: readonly number[] = [301, 302, 303, 307, 308];

const FIRST_WAIT_MS = 50;
const MAX_WAIT_MS = 5000;
const FIRST_THROTTLED_WAIT_MS = 200;
const MAX_THROTTLED_WAIT_MS = 20_000;

export class Exchange {
  readonly #patience: Patience;
  readonly #stopper = new AbortController();
  #silentMs = 0;
  #isMakingBody = false;

  constructor(patience: Patience) {
    this.#patience = patience;
  }

  /** Call `close` when done with the response. */
  async send(request: HttpRequest): Promise<HttpResponse> {
    this.#patience.checkCancelled?.();
    const { body: given } = request;
    const body = given === undefined || given instanceof Uint8Array ? given : this.#made(given);
    const onSent = (): void => {
      this.#silentMs = 0;
    };
    const response = await this.#watched(connect({ ...request, body }, this.#stopper.signal, onSent));
    return { ...response, body: this.#received(response.body[Symbol.asyncIterator]()) };
  }

  close(): void {
    this.#stopper.abort();
  }

  /** The time that the caller takes to make a chunk is no silence of the server's. */
  async *#made(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      this.#isMakingBody = true;
      for await (const chunk of chunks) {
        this.#isMakingBody = false;
        yield chunk;
        this.#isMakingBody = true;
      }
    } catch (error) {
      this.#stopper.abort(error);
      throw error;
    } finally {
      this.#isMakingBody = false;
    }
  }

  async *#received(chunks: AsyncIterator<Uint8Array>): AsyncGenerator<Uint8Array> {
    for (let next = await this.#watched(chunks.next()); !next.done; next = await this.#watched(chunks.next()))
      yield new Uint8Array(next.value.buffer, next.value.byteOffset, next.value.length);
  }

  /** Silence is counted in ticks, so that time in which this thread was too busy to listen is left out. */
  async #watched<Result>(step: Promise<Result>): Promise<Result> {
    const { silenceMs, checkCancelled } = this.#patience;
    const { signal } = this.#stopper;
    this.#silentMs = 0;
    const check = (): void => {
      this.#silentMs = this.#isMakingBody ? 0 : this.#silentMs + POLL_INTERVAL_MS;
      checkCancelled?.();
      if (silenceMs > 0 && this.#silentMs > silenceMs) throw new ConnectionError('no answer in time', true);
    };
    const stopPolling = startPolling(check, (error) => this.#stopper.abort(error));
    try {
      const result = await step;
      // A body that ends with its connection seems whole when we cut it ourselves.
      signal.throwIfAborted();
      checkCancelled?.();
      return result;
    } catch (error) {
      signal.throwIfAborted();
      checkCancelled?.();
      const { code, cause } = error as { code?: string; cause?: { code?: string } };
      throw new ConnectionError(cause?.code ?? code ?? 'the connection failed');
    } finally {
      stopPolling();
    }
  }
}

/** Whether the server asks for fewer requests. S3's SlowDown is a 503, and has no body in answer to HEAD. */
export const isThrottling = (status: number): boolean => status === 503 || status === 429;

/** How long to wait after some failures in a row: twice as long after each, and by chance up to half less. */
export function backOffMs(failureCount: number, throttling?: Headers): number {
  const [firstMs, maxMs] = throttling ? [FIRST_THROTTLED_WAIT_MS, MAX_THROTTLED_WAIT_MS] : [FIRST_WAIT_MS, MAX_WAIT_MS];
  const waitMs = Math.min(firstMs * 2 ** (failureCount - 1), maxMs) * (0.5 + Math.random() / 2);
  const retryAfter = throttling?.get('retry-after') ?? '';
  const askedMs = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now() || 0;
  return Math.max(waitMs, Math.min(askedMs, maxMs));
}
