// Builds a text index in bounded memory: postings are collected, sorted into runs, and merged as they are written.
import { type Folder, notSupported } from '@mt/bytes';
import type { Column } from '@mt/columns';
import { Arena, withArena } from '@mt/kernels';
import type { EntrySink, IndexOutput } from '../rows/row-index.js';
import type { TextIndexOptions } from './options.js';
import { PostingCollector } from './records.js';
import { mergeRuns, type Run, runOf, spillRun } from './runs.js';
import { tokenize } from './tokenizer.js';
import { TextIndexWriter } from './writer.js';

export interface BuilderLimits {
  /** The collector makes a run once it has this much. */
  readonly collectedBytes: number;
  /** The runs in memory are merged into a file once they have this much. */
  readonly heldBytes: number;
  /** So many files of a size are merged into one. */
  readonly fanIn: number;
}

const LIMITS: BuilderLimits = { collectedBytes: 2 ** 24, heldBytes: 2 ** 25, fanIn: 32 };
const MAX_ROWS = 2 ** 32 - 1;

class TextIndexBuilder implements EntrySink {
  readonly #output: IndexOutput;
  readonly #options: TextIndexOptions;
  readonly #limits: BuilderLimits;
  readonly #heldArena = new Arena();
  #collector = new PostingCollector();
  #held: Run[] = [];
  /** `level` says how many times its records have been merged from files. */
  readonly #spilled: { readonly run: Run; readonly level: number }[] = [];
  #fileCount = 0;
  #rowCount = 0;

  constructor(output: IndexOutput, options: TextIndexOptions, limits: BuilderLimits) {
    this.#output = output;
    this.#options = options;
    this.#limits = limits;
  }

  async add([column]: readonly Column[], rowCount: number): Promise<void> {
    if (this.#rowCount + rowCount > MAX_ROWS) throw notSupported(`A text index in a part of over ${MAX_ROWS} rows`);
    withArena((arena) => this.#collector.add(tokenize(this.#options.tokenizer, column, arena), this.#rowCount));
    this.#rowCount += rowCount;
    if (this.#collector.sizeBytes < this.#limits.collectedBytes) return;
    this.#endRun();
    const folder = this.#output.temporaryFolder;
    if (folder && this.#heldArena.sizeBytes >= this.#limits.heldBytes) await this.#spill(folder);
  }

  async finish(): Promise<void> {
    this.#endRun();
    const writer = new TextIndexWriter(this.#output, this.#options);
    try {
      const runs = [...this.#spilled.map(({ run }) => run), ...this.#held];
      for await (const records of mergeRuns(runs)) await writer.write(records);
      writer.finish();
    } finally {
      writer.release();
    }
    if (this.#fileCount > 0) await this.#output.temporaryFolder?.remove('');
  }

  release(): void {
    this.#collector.release();
    this.#heldArena.release();
  }

  #endRun(): void {
    this.#held.push(runOf(this.#collector.records(this.#heldArena)));
    this.#collector.release();
    this.#collector = new PostingCollector();
  }

  async #spill(folder: Folder): Promise<void> {
    const { fanIn } = this.#limits;
    let runs = this.#held;
    this.#held = [];
    for (let level = 0; ; level++) {
      this.#spilled.push({ run: await spillRun(mergeRuns(runs), folder, `${this.#fileCount++}.run`), level });
      this.#heldArena.release();
      if (this.#spilled.at(-fanIn)?.level !== level) return;
      runs = this.#spilled.splice(-fanIn).map(({ run }) => run);
    }
  }
}

export async function createTextBuilder(
  output: IndexOutput,
  options: TextIndexOptions,
  limits: BuilderLimits = LIMITS,
): Promise<EntrySink> {
  return new TextIndexBuilder(output, options, limits);
}
