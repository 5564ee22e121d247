import type { QueryOptions, Result, Session } from '@mt/database';
import { printAside, printChunks } from './print.js';
import { ProgressLine } from './progress.js';

/** Runs statements one at a time, and prints their rows and notices. */
export class Runner {
  readonly session: Session;
  readonly #options: QueryOptions;
  readonly #progress: ProgressLine | undefined;
  #running: AbortController | undefined;

  constructor(session: Session, options: QueryOptions, showsProgress: boolean) {
    this.session = session;
    this.#options = options;
    this.#progress = showsProgress ? new ProgressLine() : undefined;
  }

  async run(statement: string, format = this.#options.format): Promise<Result> {
    const progress = this.#progress;
    this.#running = new AbortController();
    const { signal } = this.#running;
    try {
      const onProgress = progress?.show.bind(progress);
      const result = await this.session.query(statement, {
        ...this.#options,
        format,
        signal,
        onProgress,
      });
      await printChunks(result.chunks(), () => progress?.clear(), signal);
      progress?.clear();
      for (const notice of result.notices) printAside(`Note: ${notice}`);
      return result;
    } finally {
      progress?.clear();
      this.#running = undefined;
    }
  }

  /** Says whether a statement was running. */
  cancel(): boolean {
    this.#running?.abort();
    return this.#running !== undefined;
  }
}
