// Radix partitioning: rows set aside by some bits of the hash of their keys. All rows of a group fall in one partition,
// on every thread, so a partition can be finished alone, in a table small enough for the cache.
import {
  byteSize,
  concatRanges,
  copyColumn,
  type DataType,
  flattenDeep,
  hashRows,
  sliceColumn,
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
  /** For a chunk from another thread: the buffer in which its columns lie, with those of the others that were sent with it. */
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

/** The rows of some partitions in at most two blocks, one partial and one raw. */
export function gatherPartitions(chunks: readonly Chunk[], { first, end }: PartitionRange, arena: Arena): GroupRows[] {
  return [true, false].flatMap((isPartial) => {
    const sources = chunks.filter((chunk) => chunk.isPartial === isPartial && chunk.starts[first] < chunk.starts[end]);
    if (sources.length === 0) return [];
    const columns = sources[0].columns.map((_, place) =>
      concatRanges(
        sources.map(({ columns, starts }) => ({ column: columns[place], start: starts[first], end: starts[end] })),
        arena,
      ),
    );
    return [{ isPartial, rowCount: columns[0].length, columns }];
  });
}

function sliceChunk({ isPartial, columns, starts }: Chunk, { first, end }: PartitionRange, arena: Arena): Chunk {
  const rowCount = starts[end] - starts[first];
  const own = new Uint32Array(PARTITION_COUNT + 1).fill(rowCount, end);
  for (let partition = first; partition < end; partition++) own[partition] = starts[partition] - starts[first];
  const sliced = columns.map((column) => sliceColumn(column, starts[first], starts[end], arena));
  return { isPartial, rowCount, columns: sliced, starts: own };
}

/** What each chunk has of some partitions, all in one buffer. `spare` serves as that if it is large enough. */
export function partitionsForSending(chunks: readonly Chunk[], range: PartitionRange, spare?: ArrayBuffer): Chunk[] {
  return withArena((arena) => {
    const slices = chunks
      .filter(({ starts }) => starts[range.first] < starts[range.end])
      .map((chunk) => sliceChunk(chunk, range, arena));
    const { columns, buffer } = packForSending(
      slices.flatMap((slice) => slice.columns),
      spare,
    );
    return slices.map((slice) => ({ ...slice, columns: columns.splice(0, slice.columns.length), buffer }));
  });
}
