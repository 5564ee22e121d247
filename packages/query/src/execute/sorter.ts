// A sort of any size. Rows are sorted in runs, on the workers, and runs beyond a limit wait on disk. To merge them, the
// blocks of all runs are taken in the order of their first rows: whatever sorts before the next block's first row is final.

import { type Executor, type Folder, portable } from '@mt/bytes';
import { type Block, byteSize, concatBlocks, type Field, sliceBlock } from '@mt/columns';
import { giveAwayColumn } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { SortKey } from '../plan/plan.js';
import { TASKS_MODULE } from '../tasks-module.js';
import type { Account } from './meter.js';
import { orderOf, sortAround, sortBlocks } from './sort.js';
import { SpillFiles } from './spill.js';

// Sorting this much takes some tens of milliseconds.
const MOST_RUN_ROWS = 2 ** 19;
const MOST_RUN_BYTES = 2 ** 25;
const RUN_BLOCK_ROWS = 8192;
const FEWEST_MERGED_ROWS = 2 ** 17;

export interface SorterOptions {
  readonly fields: readonly Field[];
  readonly keys: readonly SortKey[];
  readonly executor: Executor;
  readonly account: Account;
  /** Rows beyond this size go to `spillFolder`, if there is one. */
  readonly spillBytes: number;
  readonly spillFolder?: Folder;
}

/** A block of a sorted run. */
interface Piece {
  readonly firstRow: Block;
  take(): Block | Promise<Block>;
}

export const blockBytes = ({ columns }: Block): number =>
  columns.reduce((total, column) => total + byteSize(column), 0);
const givenAway = (block: Block): Block => ({ ...block, columns: block.columns.map(giveAwayColumn) });

export async function sortRun({
  blocks,
  keys,
}: {
  blocks: readonly Block[];
  keys: readonly SortKey[];
}): Promise<Block[]> {
  return (await sortBlocks(blocks, blocks[0].fields, keys, Infinity, RUN_BLOCK_ROWS)).map(givenAway);
}

export class Sorter {
  readonly #options: SorterOptions;
  readonly #spill: SpillFiles | undefined;
  #unsorted: Block[] = [];
  #unsortedRows = 0;
  #unsortedBytes = 0;
  readonly #sorting: Promise<Block[]>[] = [];
  readonly #pieces: Piece[] = [];
  #keptBytes = 0;

  constructor(options: SorterOptions) {
    this.#options = options;
    this.#spill = options.spillFolder && new SpillFiles(options.spillFolder);
  }

  /** The blocks must be the caller's to give away. */
  async *sort(blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
    const { fields, keys, account } = this.#options;
    try {
      for await (const block of blocks) await this.#add(block);
      if (this.#sorting.length + this.#pieces.length === 0)
        return yield* await sortBlocks(this.#unsorted.splice(0), fields, keys, Infinity);
      if (this.#unsortedRows > 0) this.#startRun();
      while (this.#sorting.length > 0) await this.#endRun();
      yield* this.#merge();
    } finally {
      await Promise.allSettled(this.#sorting);
      this.#spill?.close();
      account.release();
    }
  }

  async #add(block: Block): Promise<void> {
    const { account, executor, spillBytes } = this.#options;
    this.#unsorted.push(block);
    this.#unsortedRows += block.rowCount;
    this.#unsortedBytes += blockBytes(block);
    account.hold(this.#keptBytes + this.#unsortedBytes);
    if (this.#unsortedRows < MOST_RUN_ROWS && this.#unsortedBytes < Math.min(MOST_RUN_BYTES, spillBytes / 2)) return;
    this.#startRun();
    if (this.#sorting.length > executor.threadCount) await this.#endRun();
  }

  #startRun(): void {
    const { executor, keys } = this.#options;
    const run = executor.run(portable(TASKS_MODULE, sortRun, { blocks: this.#unsorted.map(givenAway), keys }));
    run.catch(() => {});
    this.#sorting.push(run);
    [this.#unsorted, this.#unsortedRows, this.#unsortedBytes] = [[], 0, 0];
  }

  async #endRun(): Promise<void> {
    const { fields, spillBytes } = this.#options;
    const blocks = await (this.#sorting.shift() as Promise<Block[]>);
    const sizeBytes = blocks.reduce((total, block) => total + blockBytes(block), 0);
    const spilled =
      this.#keptBytes + sizeBytes > spillBytes
        ? await this.#spill?.write(blocks.map(({ columns }) => columns))
        : undefined;
    if (!spilled) this.#keptBytes += sizeBytes;
    for (const [index, block] of blocks.entries()) {
      const { rowCount } = block;
      const take = spilled ? fromDisk(spilled[index], fields, rowCount) : fromMemory(block);
      this.#pieces.push({ firstRow: sliceBlock(block, 0, 1), take });
    }
  }

  async *#merge(): AsyncGenerator<Block> {
    const { fields, keys, account } = this.#options;
    const firstRows = concatBlocks(
      fields,
      this.#pieces.map(({ firstRow }) => firstRow),
    );
    const waiting = withArena((arena) => [...orderOf(keys, fields, firstRows.columns, firstRows.rowCount, arena)])
      .map((index) => this.#pieces[index])
      .reverse();
    this.#pieces.length = 0;
    let pool: Block[] = [];
    while (waiting.length > 0) {
      // Taking at least as many rows as are left over keeps the work linear.
      const wantedRows = Math.max(
        FEWEST_MERGED_ROWS,
        pool.reduce((total, { rowCount }) => total + rowCount, 0),
      );
      for (let takenRows = 0; takenRows < wantedRows && waiting.length > 0; takenRows += pool[pool.length - 1].rowCount)
        pool.push(await (waiting.pop() as Piece).take());
      account.hold(this.#keptBytes + pool.reduce((total, block) => total + blockBytes(block), 0));
      const { before, after } = await sortAround(pool, fields, keys, waiting.at(-1)?.firstRow);
      pool = after;
      yield* before;
    }
  }
}

const fromMemory =
  (block: Block): Piece['take'] =>
  () =>
    block;
const fromDisk =
  (read: () => Promise<Block['columns']>, fields: readonly Field[], rowCount: number): Piece['take'] =>
  async () => ({ fields, rowCount, columns: await read() });
