// Finds the partitions, the peers and the frames of rows that are sorted for a window.
import {
  type Column,
  changedRows,
  type DataType,
  type FixedType,
  unwrapType,
  type Value,
  valueReader,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

export interface FrameEdge {
  readonly side: 'preceding' | 'current' | 'following';
  /** Absent for UNBOUNDED and for CURRENT ROW. */
  readonly offset?: number;
}

export interface WindowFrame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameEdge;
  readonly end: FrameEdge;
}

/** For each row, some neighbours of it: from `starts[row]` up to `ends[row]`. */
export interface Spans {
  readonly starts: Uint32Array;
  readonly ends: Uint32Array;
}

export interface TypedColumn {
  readonly column: Column;
  readonly type: DataType;
}

/** The rows of the first partition that came before those at hand, and have been dropped. */
export interface EarlierRows {
  readonly rowCount: number;
  /** How many of them are peers of the first row at hand, and how many groups of peers the others make. */
  readonly peerRowCount: number;
  readonly peerGroupCount: number;
}

export const NO_EARLIER_ROWS: EarlierRows = { rowCount: 0, peerRowCount: 0, peerGroupCount: 0 };

type OrderColumn = TypedColumn & { readonly descending: boolean };

export interface SortedRows {
  readonly earlier: EarlierRows;
  readonly rowCount: number;
  readonly partitions: Spans;
  /** The rows of its partition that sort level with it. */
  readonly peers: Spans;
  readonly firstOrderKey?: OrderColumn;
}

/** The runs of rows with equal keys. */
function runsOf(keys: readonly TypedColumn[], rowCount: number, arena: Arena): Spans {
  const starts = arena.array(Uint32Array, rowCount);
  const ends = arena.array(Uint32Array, rowCount);
  withArena((scratch) =>
    kernels.spansOfRuns(changedRows(keys, rowCount, scratch).byteOffset, rowCount, starts.byteOffset, ends.byteOffset),
  );
  return { starts, ends };
}

export function sortedRows(
  partitionKeys: readonly TypedColumn[],
  orderKeys: readonly OrderColumn[],
  rowCount: number,
  earlier: EarlierRows,
  arena: Arena,
): SortedRows {
  const partitions = runsOf(partitionKeys, rowCount, arena);
  let peers = orderKeys.length === 0 ? partitions : undefined;
  return {
    rowCount,
    earlier,
    partitions,
    get peers() {
      peers ??= runsOf([...partitionKeys, ...orderKeys], rowCount, arena);
      return peers;
    },
    firstOrderKey: orderKeys[0],
  };
}

/** The start of the group of peers that lies `shift` groups on from each row's. */
function edgeByGroups(
  { partitions, peers, rowCount }: SortedRows,
  shift: number,
  edges: Uint32Array,
  arena: Arena,
): void {
  const groupStarts = arena.array(Uint32Array, rowCount + 1);
  let groupCount = 0;
  for (let row = 0; row < rowCount; row = peers.ends[row]) groupStarts[groupCount++] = row;
  groupStarts[groupCount] = rowCount;
  for (let group = 0; group < groupCount; group++) {
    const row = groupStarts[group];
    const edge = groupStarts[Math.min(Math.max(group + shift, 0), groupCount)];
    edges.fill(Math.min(Math.max(edge, partitions.starts[row]), partitions.ends[row]), row, groupStarts[group + 1]);
  }
}

function edgeByRows({ partitions: { starts, ends }, rowCount }: SortedRows, shift: number, edges: Uint32Array): void {
  kernels.shiftWithinSpans(starts.byteOffset, ends.byteOffset, rowCount, shift, edges.byteOffset);
}

/** Says whether it could, which it can for a key of narrow integers. */
function edgeByInteger(rows: SortedRows, distance: number, isEnd: boolean, edges: Uint32Array, arena: Arena): boolean {
  const { column, type, descending } = rows.firstOrderKey as OrderColumn;
  const { element } = unwrapType(type) as FixedType;
  if (column.kind !== 'fixed' || !(element && element in kernels.edgesByValue)) return false;
  const { starts, ends } = rows.partitions;
  kernels.edgesByValue[element as keyof typeof kernels.edgesByValue](
    arena.address(column.data),
    starts.byteOffset,
    ends.byteOffset,
    rows.rowCount,
    distance + Number(isEnd),
    Number(descending),
    edges.byteOffset,
  );
  return true;
}

const isOrdinary = (value: Value): value is number | bigint => value !== null && !Number.isNaN(value);

/** NULLs and NaNs are at no distance from other values, so their frame's edge is that of their peers. */
function edgeByValue(rows: SortedRows, distance: number, isEnd: boolean, edges: Uint32Array): void {
  const { column, type, descending } = rows.firstOrderKey as OrderColumn;
  const read = valueReader(column, type);
  const signed = descending ? -distance : distance;
  const shift = unwrapType(type).kind === 'Float' ? signed : Math.trunc(signed);
  let cursor = 0;
  for (let row = 0; row < edges.length; row++) {
    const value = read(row);
    if (!isOrdinary(value)) {
      edges[row] = (isEnd ? rows.peers.ends : rows.peers.starts)[row];
      cursor = row + 1;
      continue;
    }
    const bound = typeof value === 'bigint' ? value + BigInt(shift) : value + shift;
    const isBefore = (other: Value): boolean =>
      isOrdinary(other) && ((descending ? other > bound : other < bound) || (isEnd && other === bound));
    cursor = Math.max(cursor, rows.partitions.starts[row]);
    while (cursor < rows.partitions.ends[row] && isBefore(read(cursor))) cursor++;
    edges[row] = cursor;
  }
}

function edgesOf(rows: SortedRows, frame: WindowFrame, isEnd: boolean, arena: Arena): Uint32Array {
  const { side, offset } = isEnd ? frame.end : frame.start;
  if (side !== 'current' && offset === undefined) return isEnd ? rows.partitions.ends : rows.partitions.starts;
  if (side === 'current' && frame.unit !== 'rows') return isEnd ? rows.peers.ends : rows.peers.starts;
  const edges = arena.array(Uint32Array, rows.rowCount);
  const distance = (side === 'preceding' ? -1 : 1) * (offset ?? 0);
  if (frame.unit === 'rows') edgeByRows(rows, distance + Number(isEnd), edges);
  else if (frame.unit === 'groups') edgeByGroups(rows, distance + Number(isEnd), edges, arena);
  else if (!edgeByInteger(rows, distance, isEnd, edges, arena)) edgeByValue(rows, distance, isEnd, edges);
  return edges;
}

/** A frame is empty where its end is not past its start. */
export function framesOf(rows: SortedRows, frame: WindowFrame, arena: Arena): Spans {
  return { starts: edgesOf(rows, frame, false, arena), ends: edgesOf(rows, frame, true, arena) };
}
