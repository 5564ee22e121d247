// Merges in rounds, not row by row. The least horizon among the sources bounds the rows that nothing unread can precede.
// Those are put end to end in source order, and one kernel call interleaves them.
import { allEnded, MergeTreeError, yieldIfDue } from '@mt/bytes';
import { type Block, byteSize, type Descent, mergeRows, sliceColumn, takeRows } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { Cursor, countRows, joinStretches, type Stretch } from './cursor.js';
import { compareKeys, type Order, sortKeysOf } from './order.js';

const MAX_BLOCK_BYTES = 2 ** 24;

export interface MergeOptions {
  /** With no columns, the sources follow one another. */
  readonly order: Order;
  /** The most rows in a block of the result: 65,536 by default. */
  readonly maxBlockRows?: number;
  /** Makes the error for a source that is out of order. */
  readonly refusal?: (sourceIndex: number, descent: { row: number; key: string; previousKey: string }) => Error;
}

function unsortedSource(sourceIndex: number, { row, key, previousKey }: Descent): Error {
  const found = `row ${row} has ${key} after ${previousKey}`;
  return new MergeTreeError('BAD_ARGUMENTS', `The source ${sourceIndex} of a merge must be sorted, but ${found}`);
}

/** For each source that has some, the rows that are ready to be merged. */
function takeRound(cursors: readonly Cursor[], order: Order): Stretch[][] {
  let slowest = -1;
  for (const [index, { horizon }] of cursors.entries()) {
    const least = cursors[slowest]?.horizon;
    if (horizon && (!least || compareKeys(horizon, least, order) < 0)) slowest = index;
  }
  // The slowest source may have more rows with that very key, and those go before any later source's.
  const taken = cursors.map((cursor, index) => cursor.take(cursors[slowest]?.horizon, index <= slowest));
  return taken.filter((stretches) => stretches.length > 0);
}

/** Where each source's rows begin once they are end to end, and last where the final one's end. */
function startsOf(round: readonly Stretch[][]): Uint32Array {
  const starts = new Uint32Array(round.length + 1);
  for (const [index, stretches] of round.entries()) starts[index + 1] = starts[index] + countRows(stretches);
  return starts;
}

function* passThrough(stretches: readonly Stretch[], maxBlockRows: number, arena: Arena): Generator<Block> {
  for (const { block, start, end } of stretches) {
    for (let first = start; first < end; first += maxBlockRows) {
      const last = Math.min(first + maxBlockRows, end);
      const columns = block.columns.map((column) => sliceColumn(column, first, last, arena));
      yield { fields: block.fields, columns, rowCount: last - first };
    }
  }
}

function* interleave(joined: Block, rows: Uint32Array, maxBlockRows: number, arena: Arena): Generator<Block> {
  const sizeBytes = joined.columns.reduce((total, column) => total + byteSize(column), 0);
  const blockRows = Math.min(maxBlockRows, Math.ceil((rows.length * MAX_BLOCK_BYTES) / sizeBytes));
  for (let first = 0; first < rows.length; first += blockRows) {
    const some = rows.subarray(first, first + blockRows);
    const columns = joined.columns.map((column) => takeRows(column, some, arena));
    yield { fields: joined.fields, columns, rowCount: some.length };
  }
}

/**
 * Merges sorted streams of blocks that have the same fields. Rows with equal keys keep the order of their sources,
 * and a source that is out of order fails.
 * A block, given or yielded, need only be valid until the next is asked for. It holds a few blocks for each source.
 */
export async function* mergeSorted(
  sources: readonly AsyncIterable<Block>[],
  { order, maxBlockRows = 65536, refusal = unsortedSource }: MergeOptions,
): AsyncGenerator<Block> {
  const cursors = sources.map((source, index) => new Cursor(source, order, (descent) => refusal(index, descent)));
  const roundArena = new Arena();
  const blockArena = new Arena();
  const blocksOf = (round: readonly Stretch[][]): Generator<Block> => {
    if (round.length < 2) return passThrough(round.flat(), maxBlockRows, blockArena);
    const joined = joinStretches(round.flat(), roundArena);
    const rows = mergeRows(sortKeysOf(joined, order), startsOf(round), roundArena);
    return interleave(joined, rows, maxBlockRows, blockArena);
  };
  try {
    while (!cursors.every((cursor) => cursor.isSpent)) {
      await allEnded(cursors.map((cursor) => cursor.refill()));
      for (const block of blocksOf(takeRound(cursors, order))) {
        yield block;
        blockArena.release();
        await yieldIfDue();
      }
      roundArena.release();
    }
  } finally {
    roundArena.release();
    blockArena.release();
    await allEnded(cursors.map((cursor) => cursor.close()));
  }
}
