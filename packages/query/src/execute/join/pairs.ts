// Lists the pairs of rows that share a key, in batches, since one frame may make any number of them.
import type { Buckets } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

const MAX_PAIRS = 65536;
const ALL_MEMBERS = 2 ** 31 - 1;

export interface Pairs {
  readonly probeRows: Uint32Array;
  readonly buildRows: Uint32Array;
}

export interface PairBatch extends Pairs {
  /** How many probe rows have now given all their pairs. */
  readonly doneCount: number;
  /** It is released when the next batch is asked for. */
  readonly arena: Arena;
}

/** `list` is given the addresses of a cursor and of room for the pairs, and tells how many it wrote. */
function* batches(
  rowCount: number,
  list: (cursor: number, probeRows: number, buildRows: number) => number,
): Generator<PairBatch> {
  const lifetime = new Arena();
  const arena = new Arena();
  try {
    const cursor = lifetime.zeros(Uint32Array, 2);
    const probeRows = lifetime.array(Uint32Array, MAX_PAIRS);
    const buildRows = lifetime.array(Uint32Array, MAX_PAIRS);
    while (cursor[0] < rowCount) {
      const count = list(cursor.byteOffset, probeRows.byteOffset, buildRows.byteOffset);
      yield {
        probeRows: probeRows.subarray(0, count),
        buildRows: buildRows.subarray(0, count),
        doneCount: cursor[0],
        arena,
      };
      arena.release();
    }
  } finally {
    arena.release();
    lifetime.release();
  }
}

/** The pairs of the listed probe rows, in order. Of each group, `taken` members after the first `skipped` are used. */
export function pairBatches(
  { starts, rows: members }: Buckets,
  groups: Uint32Array,
  rows: Uint32Array,
  skipped = 0,
  taken: number = ALL_MEMBERS,
): Generator<PairBatch> {
  return batches(rows.length, (cursor, probeRows, buildRows) =>
    kernels.listPairs(
      groups.byteOffset,
      rows.byteOffset,
      rows.length,
      starts.byteOffset,
      members.byteOffset,
      skipped,
      Math.min(taken, ALL_MEMBERS),
      cursor,
      MAX_PAIRS,
      probeRows,
      buildRows,
    ),
  );
}

/** The pairs whose build rows have no mark yet. Marked rows leave their groups for good, which moves the `ends` of those. */
export function unmarkedPairBatches(
  { starts, rows: members }: Buckets,
  ends: Uint32Array,
  marks: Uint8Array,
  groups: Uint32Array,
): Generator<PairBatch> {
  return batches(groups.length, (cursor, probeRows, buildRows) =>
    kernels.listUnmarkedPairs(
      groups.byteOffset,
      groups.length,
      starts.byteOffset,
      ends.byteOffset,
      members.byteOffset,
      marks.byteOffset,
      cursor,
      MAX_PAIRS,
      probeRows,
      buildRows,
    ),
  );
}

/** Adds a pair with `none` for each probe row that has no other, from `nextRow[0]`, which it moves on, up to `endRow`. */
export function withUnmatched(pairs: Pairs, nextRow: Uint32Array, endRow: number, none: number, arena: Arena): Pairs {
  const room = pairs.probeRows.length + Math.max(endRow - nextRow[0], 0);
  const probeRows = arena.array(Uint32Array, room);
  const buildRows = arena.array(Uint32Array, room);
  const count = kernels.addUnmatchedPairs(
    pairs.probeRows.byteOffset,
    pairs.buildRows.byteOffset,
    pairs.probeRows.length,
    nextRow.byteOffset,
    endRow,
    none,
    probeRows.byteOffset,
    buildRows.byteOffset,
  );
  return { probeRows: probeRows.subarray(0, count), buildRows: buildRows.subarray(0, count) };
}
