import {
  type Block,
  type Column,
  type DataType,
  encodeRows,
  flatten,
  isFixed,
  unwrapType,
  type Value,
} from '@mt/columns';
import { Arena, kernels } from '@mt/kernels';
import { compareKeys, keyAt, type Order } from './order.js';

/** Folds the rows of one sorted stream. A run of equal keys may go on into the next block, so it carries the last. */
export interface Folding {
  /** `startsRun` is 1 for each row whose key differs from the one before, in this block or the previous. */
  fold(block: Block, startsRun: Uint8Array, arena: Arena): Block;
  /** Gives what is still carried when the stream ends. */
  finish(arena: Arena): Block | undefined;
}

/** What a table does with rows whose sorting keys are equal. A plain MergeTree has none, and keeps them all. */
export interface MergeEngine {
  start(): Folding;
}

function markChanges(encoded: Column, type: DataType, starts: Uint8Array, arena: Arena): void {
  const column = flatten(encoded, arena);
  const plain = unwrapType(type);
  if (column.kind === 'fixed' && isFixed(plain) && plain.element) {
    const variant = plain.element.replace('i', 'u') as keyof typeof kernels.markChanges;
    kernels.markChanges[variant](arena.address(column.data), column.length, starts.byteOffset);
    return;
  }
  const { offsets, bytes } = column.kind === 'string' ? column : encodeRows([column], [type], column.length, arena);
  kernels.markStringChanges(arena.address(offsets), arena.address(bytes), column.length, starts.byteOffset);
}

/** Passes a sorted stream through a merge engine. Each block is valid until the next is asked for. */
export async function* foldSorted(
  sorted: AsyncIterable<Block>,
  order: Order,
  engine: MergeEngine,
): AsyncGenerator<Block> {
  const folding = engine.start();
  const arena = new Arena();
  let lastKey: Value[] | undefined;
  try {
    for await (const block of sorted) {
      if (block.rowCount === 0) continue;
      const starts = arena.zeros(Uint8Array, block.rowCount);
      starts[0] = Number(!lastKey || compareKeys(lastKey, keyAt(block, order, 0), order) !== 0);
      for (const { position } of order)
        markChanges(block.columns[position], block.fields[position].type, starts, arena);
      lastKey = keyAt(block, order, block.rowCount - 1);
      const folded = folding.fold(block, starts, arena);
      if (folded.rowCount > 0) yield folded;
      arena.release();
    }
    const rest = folding.finish(arena);
    if (rest?.rowCount) yield rest;
  } finally {
    arena.release();
  }
}
