// A sort of any size. Rows are sorted in runs, on the workers, and runs beyond a limit wait on disk. To merge them, the
// blocks of all runs are taken in the order of their first rows: whatever sorts before the next block's first row is final.

import type { Executor, Folder } from '@mt/bytes';
import { type Block, byteSize, concatBlocks, type Field, giveAwayColumn, heldBytes, sliceBlock } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { SortKey } from '../plan/plan.js';
import { taskRecipe } from '../task-recipe.js';
import type { Account } from './meter.js';
import { type BlockSize, orderOf, sortAround, sortBlocks } from './sort.js';
import { SpillFiles } from './spill.js';

// Sorting this much takes some tens of milliseconds.
const MAX_RUN_ROWS = 2 ** 19;
const MAX_RUN_BYTES = 2 ** 25;
const RUN_BLOCK_ROWS = 8192;
const MIN_MERGED_ROWS = 2 ** 17;
// The merge holds about a piece of every run, so pieces are small.
const PIECES_PER_BLOCK = 16;
// Rows that are being sorted are there three times: as given, end to end, and in order.
const SORTING_COPIES = 3;

export interface SorterOptions {
  readonly fields: readonly Field[];
  readonly keys: readonly SortKey[];
  readonly executor: Executor;
  readonly account: Account;
  /** Rows beyond this size go to `spillFolder`, if there is one. */
  readonly spillBytes: number;
  /** The most that a block should take. */
  readonly maxBlockBytes: number;
  /** How many runs may be sorted at once. */
  readonly threadCount: number;
  readonly spillFolder?: Folder;
}

/** A block of a sorted run. */
interface Piece {
  /** Its keys only. */
  readonly firstRow: Block;

  take(): Block | Promise<Block>;
}

export const blockBytes = ({ columns }: Block): number =>
  columns.reduce((total, column) => total + byteSize(column), 0);
const givenAway = (block: Block): Block => ({ ...block, columns: block.columns.map(giveAwayColumn) });

interface SortTask {
  readonly blocks: readonly Block[];
  readonly keys: readonly SortKey[];
  readonly size: BlockSize;
  readonly bound?: Block;
}

export async function sortRun({ blocks, keys, bound, size }: SortTask): Promise<{ before: Block[]; after: Block[] }> {
  const { before, after } = await sortAround(blocks, keys, bound, size);
  return { before: before.map(givenAway), after: after.map(givenAway) };
}

const totalBytes = (blocks: readonly Block[]): number => blocks.reduce((total, block) => total + blockBytes(block), 0);
const totalRows = (blocks: readonly Block[]): number => blocks.reduce((total, block) => total + block.rowCount, 0);

export class Sorter {
  readonly #options: SorterOptions;
  readonly #spill: SpillFiles | undefined;
  #unsorted: Block[] = [];
  #unsortedRows = 0;
  #unsortedBytes = 0;
  readonly #sorting: Promise<{ before: Block[] }>[] = [];
  readonly #keyFields: readonly Field[];
  readonly #pieces: Piece[] = [];
  #keptBytes = 0;

  constructor(options: SorterOptions) {
    this.#options = options;
    this.#keyFields = options.fields.filter(({ name }) => options.keys.some((key) => key.name === name));
    this.#spill = options.spillFolder && new SpillFiles(options.spillFolder);
  }

  /** The blocks must be the caller's to give away. */
  async *sort(blocks: AsyncIterable<Block>): AsyncGenerator<Block> {
    const { fields, keys, account, maxBlockBytes } = this.#options;
    try {
      for await (const block of blocks) await this.#add(block);
      if (this.#sorting.length + this.#pieces.length === 0)
        return yield* await sortBlocks(this.#unsorted.splice(0), fields, keys, Infinity, { maxBytes: maxBlockBytes });
      if (this.#unsortedRows > 0) this.#startRun();
      while (this.#sorting.length > 0) await this.#endRun();
      yield* this.#merge();
    } finally {
      await Promise.allSettled(this.#sorting);
      await this.#spill?.close();
      account.release();
    }
  }

  async #add(block: Block): Promise<void> {
    const { account, threadCount, spillBytes, maxBlockBytes } = this.#options;
    this.#unsorted.push(block);
    this.#unsortedRows += block.rowCount;
    this.#unsortedBytes += heldBytes(block);
    account.hold(this.#keptBytes + this.#unsortedBytes);
    const runBytes = Math.min(MAX_RUN_BYTES, spillBytes / 2, maxBlockBytes * 3);
    if (this.#unsortedRows < MAX_RUN_ROWS && this.#unsortedBytes < runBytes) return;
    this.#startRun();
    if (this.#sorting.length > threadCount) await this.#endRun();
  }

  #startRun(): void {
    const { executor, keys, maxBlockBytes } = this.#options;
    const size = { maxRows: RUN_BLOCK_ROWS, maxBytes: maxBlockBytes / PIECES_PER_BLOCK };
    const run = executor.run(taskRecipe('sortRun', sortRun, { blocks: this.#unsorted.map(givenAway), keys, size }));
    run.catch(() => {});
    this.#sorting.push(run);
    [this.#unsorted, this.#unsortedRows, this.#unsortedBytes] = [[], 0, 0];
  }

  async #endRun(): Promise<void> {
    const { fields, spillBytes } = this.#options;
    const { before: blocks } = await (this.#sorting.shift() as Promise<{ before: Block[] }>);
    const sizeBytes = totalBytes(blocks);
    const spilled =
      this.#keptBytes + sizeBytes > spillBytes
        ? await this.#spill?.write(blocks.map(({ columns }) => columns))
        : undefined;
    if (!spilled) this.#keptBytes += sizeBytes;
    for (const [index, block] of blocks.entries()) {
      const { rowCount } = block;
      const take = spilled ? fromDisk(spilled[index], fields, rowCount) : fromMemory(block);
      const columns = this.#keyFields.map((field) => block.columns[fields.indexOf(field)]);
      const firstRow = sliceBlock({ fields: this.#keyFields, columns, rowCount }, 0, 1);
      this.#keptBytes += blockBytes(firstRow);
      this.#pieces.push({ firstRow, take });
    }
  }

  async *#merge(): AsyncGenerator<Block> {
    const { keys, account, executor, maxBlockBytes } = this.#options;
    const firstRows = concatBlocks(
      this.#keyFields,
      this.#pieces.map(({ firstRow }) => firstRow),
    );
    const waiting = withArena((arena) => [
      ...orderOf(keys, firstRows.fields, firstRows.columns, firstRows.rowCount, arena),
    ])
      .map((index) => this.#pieces[index])
      .reverse();
    this.#pieces.length = 0;
    let pool: Block[] = [];
    while (waiting.length > 0) {
      // Taking at least as much as is left over keeps the work linear.
      let wantedRows = Math.max(MIN_MERGED_ROWS, totalRows(pool));
      let wantedBytes = Math.max(maxBlockBytes, totalBytes(pool));
      while (wantedRows > 0 && wantedBytes > 0 && waiting.length > 0) {
        const block = await (waiting.pop() as Piece).take();
        pool.push(block);
        wantedRows -= block.rowCount;
        wantedBytes -= blockBytes(block);
      }
      const poolBytes = totalBytes(pool);
      account.hold(this.#keptBytes + Math.max(poolBytes, poolBytes * SORTING_COPIES - MAX_RUN_BYTES * SORTING_COPIES));
      const task = { blocks: pool, keys, bound: waiting.at(-1)?.firstRow, size: { maxBytes: maxBlockBytes } };
      // Sorting more than a run's worth would hold this thread up.
      const { before, after } = await (totalRows(pool) > MAX_RUN_ROWS
        ? executor.run(taskRecipe('sortRun', sortRun, task))
        : sortAround(pool, keys, task.bound, task.size));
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
