// Radix partitioning: rows set aside by some bits of the hash of their keys. All rows of a group fall in one partition,
// on every thread, so a partition can be finished alone, in a table small enough for the cache.
import {
  byteSize,
  concatRanges,
  copyColumn,
  type DataType,
  flattenDeep,
  hashRows,
  sortByBucket,
  takeRows,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { GroupRows } from './group-table.js';
import { packForSending } from './pack.js';

const PARTITION_BITS = 8;
export const PARTITION_COUNT = 2 ** PARTITION_BITS;

/** Rows in partition order. */
export interface Chunk extends GroupRows {
  /** Where each partition begins, and last where the final one ends. */
  readonly starts: Uint32Array;
  /** For a chunk from another thread: the one buffer in which its columns lie. */
  readonly buffer?: ArrayBuffer;
}

/** The partitions from `first` up to `end`. */
export interface PartitionRange {
  readonly first: number;
  readonly end: number;
}

export function chunkBytes({ columns }: GroupRows): number {
  return columns.reduce((total, column) => total + byteSize(column), 0);
}

/** A copy of the rows in `arena`, in partition order. */
export function scatterRows(rows: GroupRows, keyTypes: readonly DataType[], arena: Arena, scratch: Arena): Chunk {
  const columns = rows.columns.map((column) => flattenDeep(column, scratch));
  const hashes = hashRows(columns.slice(0, keyTypes.length), keyTypes, rows.rowCount, scratch);
  const { rows: order, starts } = sortByBucket(hashes, PARTITION_COUNT, scratch, 32 - PARTITION_BITS);
  return { ...rows, starts: new Uint32Array(starts), columns: columns.map((column) => takeRows(column, order, arena)) };
}

export function startsOfOne(partition: number, rowCount: number): Uint32Array {
  return new Uint32Array(PARTITION_COUNT + 1).fill(rowCount, partition + 1);
}

/** A copy in `arena` of rows that all belong to one partition. */
export function chunkOfPartition(rows: GroupRows, partition: number, arena: Arena): Chunk {
  const starts = startsOfOne(partition, rows.rowCount);
  return { ...rows, starts, columns: rows.columns.map((column) => copyColumn(column, arena)) };
}

/** The rows of some partitions as at most two chunks, one partial and one raw. */
export function gatherPartitions(chunks: readonly Chunk[], { first, end }: PartitionRange, arena: Arena): Chunk[] {
  return [true, false].flatMap((isPartial) => {
    const starts = new Uint32Array(PARTITION_COUNT + 1);
    const pieces: { chunk: Chunk; start: number; end: number }[] = [];
    let rowCount = 0;
    for (let partition = first; partition < end; partition++) {
      for (const chunk of chunks) {
        const size = chunk.starts[partition + 1] - chunk.starts[partition];
        if (chunk.isPartial !== isPartial || size === 0) continue;
        pieces.push({ chunk, start: chunk.starts[partition], end: chunk.starts[partition + 1] });
        rowCount += size;
      }
      starts.fill(rowCount, partition + 1);
    }
    if (pieces.length === 0) return [];
    const columns = pieces[0].chunk.columns.map((_, index) =>
      concatRanges(
        pieces.map((piece) => ({ column: piece.chunk.columns[index], start: piece.start, end: piece.end })),
        arena,
      ),
    );
    return [{ isPartial, rowCount, columns, starts }];
  });
}

/** Each chunk takes one of the `spares` as its buffer, if there is one. */
export function partitionsForSending(chunks: readonly Chunk[], range: PartitionRange, spares: ArrayBuffer[]): Chunk[] {
  return withArena((arena) =>
    gatherPartitions(chunks, range, arena).map((chunk) => ({
      ...chunk,
      ...packForSending(chunk.columns, spares.shift()),
    })),
  );
}
