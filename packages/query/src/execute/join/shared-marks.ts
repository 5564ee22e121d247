// Several copies of one table are probed apart, and a build row has had a match if it has had one in any. Each lane
// leaves its marks in a stretch of its own, and whichever ends last reads them all. So no lane waits for another.
import { withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { type JoinOutput, marksBuildRows } from '../../physical/hash-join.js';

/** In memory that the threads share. */
export interface SharedMarks {
  readonly rowCount: number;
  /** How many copies of the table have yet to be done with. */
  readonly pending: Int32Array;
  readonly marks: Uint8Array;
}

export function sharedMarksFor(
  output: JoinOutput,
  rowCount: number,
  copyCount: number,
  laneCount: number,
): SharedMarks | undefined {
  if (copyCount === 1 || !marksBuildRows(output)) return undefined;
  const pending = new Int32Array(new SharedArrayBuffer(4)).fill(copyCount);
  return { rowCount, pending, marks: new Uint8Array(new SharedArrayBuffer(rowCount * laneCount)) };
}

/** Says whether this copy was the last. Its `own` marks, which lie in the heap, are then those of all. */
export function mergeMarks(own: Uint8Array | undefined, shared: SharedMarks | undefined, laneIndex: number): boolean {
  if (!own || !shared) return true;
  const { rowCount, pending, marks } = shared;
  const addFrom = (start: number): void =>
    withArena((arena) =>
      kernels.addMarks(arena.address(marks.subarray(start, start + rowCount)), rowCount, own.byteOffset),
    );
  addFrom(laneIndex * rowCount);
  marks.set(own.subarray(0, rowCount), laneIndex * rowCount);
  if (Atomics.sub(pending, 0, 1) > 1) return false;
  for (let start = 0; start < marks.length; start += rowCount) addFrom(start);
  return true;
}
