import { type DataType, type Field, isFixed, unwrapType } from '@mt/columns';

const VARIABLE_WIDTH_BYTES = 56;
const DICTIONARY_INDEX_BYTES = 4;
// Masks, row numbers and group numbers, which any query needs for each row.
const WORKING_BYTES = 4;
// Far more than the cache holds. But a batch costs some tenths of a millisecond in JavaScript, which is seldom warm:
// TPC-H takes an eighth less time with the largest size than with the least, and a fifth more with 1 MiB.
const MIN_BATCH_BYTES = 2 ** 22;
const MAX_BATCH_BYTES = 2 ** 24;
/** Of a block's size, under a limit on memory. */
const BATCH_SHARE = 1 / 2;
const ROUND_BYTES = 2 ** 25;
const MAX_ROUND_SPLITS = 16;
// A source makes more splits than it is asked for, rather than much larger ones than this.
const LARGE_SPLIT_ROWS = 2 ** 20;
const MIN_BATCH_ROWS = 16384;
const MAX_BATCH_ROWS = 524288;
const BLOCKS_PER_LIMIT = 48;
const MIN_BLOCK_BYTES = 2 ** 21;
const MAX_BLOCK_BYTES = 2 ** 25;
const THREAD_BYTES = 2 ** 27;
const MIN_THREADS = 2;

/** A guess, from the type alone. */
export function valueBytes(type: DataType): number {
  const plain = unwrapType(type);
  if (type.kind === 'LowCardinality') return DICTIONARY_INDEX_BYTES;
  return isFixed(plain) ? plain.width : VARIABLE_WIDTH_BYTES;
}

export function rowBytes(fields: readonly Field[]): number {
  return fields.reduce((total, { type }) => total + valueBytes(type), WORKING_BYTES);
}

/** A power of two keeps frames whole. Without `blockBytes`, a batch is small enough for the caller's thread. */
export function batchRowsFor(fields: readonly Field[], rowLimit = Infinity, blockBytes = 0): number {
  const batchBytes = Math.min(Math.max(blockBytes * BATCH_SHARE, MIN_BATCH_BYTES), MAX_BATCH_BYTES);
  const rows = 2 ** Math.round(Math.log2(Math.min(batchBytes / rowBytes(fields), rowLimit)));
  return Math.min(Math.max(rows, MIN_BATCH_ROWS), MAX_BATCH_ROWS);
}

/** How many splits a lane is offered at once. Progress is counted as they are handed out, so they are a moment's work. */
export function splitsPerRound(fields: readonly Field[], askedSplitRows: number): number {
  const splitRows = Math.min(askedSplitRows, LARGE_SPLIT_ROWS);
  return Math.min(Math.ceil(ROUND_BYTES / (splitRows * rowBytes(fields))), MAX_ROUND_SPLITS);
}

/** The most that a block of several rows should take, under a limit on memory. Several are under way at once, on each lane. */
export function blockBytesFor(limitBytes: number): number {
  return Math.min(Math.max(limitBytes / BLOCKS_PER_LIMIT, MIN_BLOCK_BYTES), MAX_BLOCK_BYTES);
}

/** A thread has a cost of its own in memory, so a low limit allows fewer. */
export function threadsFor(limitBytes: number): number {
  return Math.max(Math.floor(limitBytes / THREAD_BYTES), MIN_THREADS);
}
