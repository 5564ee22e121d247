// What the threads of one query share: how much memory it holds, and whether it should stop.
import { MergeTreeError, memoryLimitError } from '@mt/bytes';

const STOPPED = 0;
const USED_KIB = 1;

/** Copies that last a moment are not counted up to this size. */
export const UNCOUNTED_COPY_BYTES: number = 2 ** 26;

/** Plain data, which crosses threads. */
export interface Meter {
  readonly cells: Int32Array;
  readonly limitBytes: number;
}

export function newMeter(limitBytes: number): Meter {
  return { cells: new Int32Array(new SharedArrayBuffer(8)), limitBytes };
}

export function stop({ cells }: Meter): void {
  Atomics.store(cells, STOPPED, 1);
}

export function stoppedError(): MergeTreeError {
  return new MergeTreeError('QUERY_WAS_CANCELLED', 'The query was stopped');
}

export function checkStopped({ cells }: Meter): void {
  if (Atomics.load(cells, STOPPED)) throw stoppedError();
}

export function usedBytes({ cells }: Meter): number {
  return Atomics.load(cells, USED_KIB) * 1024;
}

/** One holder's share of a query's memory. */
export class Account {
  readonly #meter: Meter;
  #kibibytes = 0;

  constructor(meter: Meter) {
    this.#meter = meter;
  }

  /** States how much is held now. It throws if the query is then over its limit, or should stop. */
  hold(sizeBytes: number): void {
    const { cells, limitBytes } = this.#meter;
    checkStopped(this.#meter);
    const change = Math.ceil(sizeBytes / 1024) - this.#kibibytes;
    if (change === 0) return;
    this.#kibibytes += change;
    const usedBytes = (Atomics.add(cells, USED_KIB, change) + change) * 1024;
    if (change > 0 && usedBytes > limitBytes) throw memoryLimitError('The query', usedBytes, limitBytes);
  }

  holdAtMost(sizeBytes: number): void {
    const kibibytes = Math.min(Math.ceil(sizeBytes / 1024), this.#kibibytes);
    Atomics.sub(this.#meter.cells, USED_KIB, this.#kibibytes - kibibytes);
    this.#kibibytes = kibibytes;
  }

  release(): void {
    this.holdAtMost(0);
  }
}
