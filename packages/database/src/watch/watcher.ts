// Runs a query again whenever something that it has read changes.

import { MergeTreeError } from '@mt/bytes';
import type { Versioned } from '@mt/table';
import type { Instance } from '../context/instance.js';
import { Fingerprint } from '../insert/fingerprint.js';
import type { StatementResult } from '../result/result.js';

/** Another process tells of no commit. */
const READONLY_POLL_MS = 1000;
const MAX_TIMER_MS = 2 ** 31 - 1;

export interface Watched {
  readonly instance: Instance;
  readonly pollMs?: number;
  readonly signal?: AbortSignal;
  run(onRead: (source: Versioned<unknown>) => void): Promise<StatementResult>;
}

/** Nothing for a result that is too large to be read twice, which therefore always counts as new. */
async function fingerprintOf(result: StatementResult): Promise<string | undefined> {
  if (result.isRunning) return undefined;
  const fingerprint = new Fingerprint();
  for await (const block of result.blocks()) if (block.rowCount > 0) fingerprint.add(block);
  const { totals, extremes } = result.trailer();
  for (const block of [totals, extremes]) if (block) fingerprint.add(block);
  return `${fingerprint} ${result.fields.map(({ name, type }) => `${name} ${type.name}`)}`;
}

export class Watcher {
  readonly #watched: Watched;
  /** Both since the last run began. A change may come before the run has said that it reads that source. */
  readonly #read = new Set<Versioned<unknown>>();
  readonly #changed = new Set<Versioned<unknown>>();
  #isDue = true;
  #isStopped = false;
  #wake = (): void => {};

  constructor(watched: Watched) {
    const { pollMs } = watched;
    if (pollMs !== undefined && !(pollMs > 0 && pollMs <= MAX_TIMER_MS))
      throw new MergeTreeError('BAD_ARGUMENTS', `pollMs must be above 0 and at most ${MAX_TIMER_MS}, not ${pollMs}`);
    this.#watched = watched;
  }

  /** Ends `results`, even while that waits. */
  stop(): void {
    this.#isStopped = true;
    this.#wake();
  }

  async *results(): AsyncGenerator<StatementResult, void> {
    const unsubscribe = this.#subscribe();
    let last: string | undefined;
    try {
      while (await this.#untilDue()) {
        const result = await this.#run();
        try {
          const previous = last;
          last = await fingerprintOf(result);
          if (last === undefined || last !== previous) yield result;
        } finally {
          await result.close();
        }
      }
    } finally {
      unsubscribe();
    }
  }

  #subscribe(): () => void {
    const { instance, signal } = this.#watched;
    const runAgain = (): void => this.#runAgain();
    const ends = [
      instance.catalog.onChange(runAgain),
      instance.log.onChange((source) => (this.#read.has(source) ? runAgain() : this.#changed.add(source))),
      () => signal?.removeEventListener('abort', runAgain),
    ];
    // The run then fails, as any statement that is cancelled does.
    signal?.addEventListener('abort', runAgain);
    return () => {
      for (const end of ends) end();
    };
  }

  #runAgain(): void {
    this.#isDue = true;
    this.#wake();
  }

  /** Gives false once it is stopped. */
  async #untilDue(): Promise<boolean> {
    const { instance, pollMs = instance.log.isReadonly ? READONLY_POLL_MS : undefined } = this.#watched;
    const timer = pollMs === undefined ? undefined : setTimeout(() => this.#runAgain(), pollMs);
    while (!this.#isDue && !this.#isStopped)
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    clearTimeout(timer);
    return !this.#isStopped;
  }

  #run(): Promise<StatementResult> {
    this.#isDue = false;
    this.#read.clear();
    this.#changed.clear();
    return this.#watched.run((source) => {
      this.#read.add(source);
      if (this.#changed.has(source)) this.#runAgain();
    });
  }
}
