import { Worker } from 'node:worker_threads';
import { MergeTreeError } from '@mt/bytes';
import { receiveError } from '@mt/bytes/internal';
import { memoryBounds } from './memory-guard.js';
import { packMessage, type Reply, type Request } from './messages.js';

// A heap never shrinks, so a worker that grew past this is ended once it has been idle for a while.
const SWOLLEN_BYTES = 256 * 2 ** 20;
// Its successor must load and compile everything anew, which costs its first query about 0.2 s. So the pauses of a
// person at a prompt should not end it.
const IDLE_MILLISECONDS = 30_000;

interface Waiter {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** One worker. It keeps the process alive only while it owes an answer. */
export class Thread {
  /** Set once the worker has ended, or has been told to. */
  failure: MergeTreeError | undefined;
  // Without an empty `execArgv` it would inherit flags such as --input-type, and crash.
  readonly #worker = new Worker(new URL('worker.js', import.meta.url), {
    execArgv: [],
    workerData: memoryBounds(),
  });
  readonly #waiters = new Map<number, Waiter>();
  #lastId = 0;
  #actorCount = 0;
  #retirement: NodeJS.Timeout | undefined;

  constructor() {
    this.#worker.on('message', (reply: Reply) => this.#receive(reply));
    this.#worker.on('error', (cause) => this.#fail(`A worker thread failed: ${cause.message}`, cause));
    this.#worker.on('exit', (code) => this.#fail(`A worker thread ended with code ${code}`));
    this.#worker.unref();
  }

  get load(): number {
    return this.#waiters.size;
  }

  async send(request: Request): Promise<unknown> {
    if (this.failure) throw this.failure;
    const id = ++this.#lastId;
    this.#worker.postMessage(...packMessage({ id, request }));
    if (request.kind === 'start') this.#actorCount++;
    if (request.kind === 'close') this.#actorCount--;
    clearTimeout(this.#retirement);
    this.#worker.ref();
    return new Promise((resolve, reject) => this.#waiters.set(id, { resolve, reject }));
  }

  #receive({ id, value, error, spareBytes }: Reply): void {
    const waiter = this.#waiters.get(id);
    this.#waiters.delete(id);
    if (error) waiter?.reject(receiveError(error));
    else waiter?.resolve(value);
    if (this.#waiters.size > 0) return;
    this.#worker.unref();
    if (spareBytes > SWOLLEN_BYTES && this.#actorCount === 0)
      this.#retirement = setTimeout(() => this.#retire(), IDLE_MILLISECONDS).unref();
  }

  #retire(): void {
    this.#fail('A worker thread was retired');
    void this.#worker.terminate();
  }

  #fail(message: string, cause?: Error): void {
    this.failure ??= new MergeTreeError('ABORTED', message, { cause });
    for (const waiter of this.#waiters.values()) waiter.reject(this.failure);
    this.#waiters.clear();
  }
}
