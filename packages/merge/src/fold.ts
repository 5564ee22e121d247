import { type Block, changedRows, type Value } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { compareKeys, keyAt, type Order, sortKeysOf } from './order.js';

/** Folds the rows of one sorted stream. A run of equal keys may go on into the next block, so it carries the last. */
export interface Folding {
  /** `startsRun` is 1 for each row whose key differs from the one before, in this block or the previous. */
  fold(block: Block, startsRun: Uint8Array, arena: Arena): Block;
  /** Gives what is still carried when the stream ends. */
  finish(arena: Arena): Block | undefined;
  /** Frees any heap memory that it holds, however the stream ends. */
  release?(): void;
}

export interface FoldOptions {
  /** `final` gives the rows that a query sees, and `cleanup` is a merge that drops deleted rows: `merge` by default. */
  readonly purpose?: 'merge' | 'cleanup' | 'final';
  /** Seconds since 1970, for engines that go by the age of a row. */
  readonly now?: number;
  /** A UInt64 column that numbers each row's source, and the sources that this engine has folded before. */
  readonly origins?: { readonly column: string; readonly folded: readonly number[] };
  /** How many of a block's columns, from the first, the engine is given and gives back: all by default. The rest only serve the order. */
  readonly columnCount?: number;
}

/**
 * What a table does with rows whose sorting keys are equal. A plain MergeTree has none, and keeps them all.
 * An engine finds columns by name, so a block may have any of the table's, and others too.
 */
export interface MergeEngine {
  /** Such as `ReplacingMergeTree`. */
  readonly name?: string;
  /** The columns that every block must have. */
  readonly inputs?: readonly string[];
  /** A column that ends the sorting key, unless the key has it already. */
  readonly sortsBy?: string;
  /** Whether a merge's result is what a query sees, so that FINAL need not fold it again. */
  readonly mergesAreFinal?: boolean;
  /** Whether each row of its result is one that it was given, whatever the columns other than `inputs` hold. */
  readonly picksRows?: boolean;
  /** Whether it takes `origins` into account. */
  readonly readsOrigins?: boolean;
  /** Whether it also folds rows whose keys differ, so that a stream cannot be cut between any two keys. */
  readonly spansKeys?: boolean;
  /** Whether, with no sorting key, each row is a run of its own. If not, all the rows are one run. */
  readonly needsKey?: boolean;
  start(options: FoldOptions): Folding;
}

/** 1 for the first row, and for each whose key differs from the one before. */
export function runStarts(block: Block, order: Order, arena: Arena): Uint8Array {
  return changedRows(sortKeysOf(block, order), block.rowCount, arena);
}

/** Passes a sorted stream through a merge engine. Each block is valid until the next is asked for. */
export async function* foldSorted(
  sorted: AsyncIterable<Block> | Iterable<Block>,
  order: Order,
  engine: MergeEngine,
  options: FoldOptions = {},
): AsyncGenerator<Block> {
  const folding = engine.start(options);
  const arena = new Arena();
  let lastKey: Value[] | undefined;
  try {
    for await (const block of sorted) {
      if (block.rowCount === 0) continue;
      const starts = runStarts(block, order, arena);
      starts[0] = Number(!lastKey || compareKeys(lastKey, keyAt(block, order, 0), order) !== 0);
      if (engine.needsKey && order.length === 0) starts.fill(1);
      lastKey = keyAt(block, order, block.rowCount - 1);
      const fields = block.fields.slice(0, options.columnCount);
      const folded = folding.fold({ ...block, fields, columns: block.columns.slice(0, fields.length) }, starts, arena);
      if (folded.rowCount > 0) yield folded;
      arena.release();
    }
    const rest = folding.finish(arena);
    if (rest?.rowCount) yield rest;
  } finally {
    folding.release?.();
    arena.release();
  }
}
