import { type Column, concatColumns, copyColumn, type Field, sequence } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { Frame, type Push } from '../frame.js';
import type { LaneSupervisor } from '../lane-supervisor.js';

const BATCH_ROWS = 65536;

/** Rows that an operator keeps from one frame to the next. They count against the lane's memory. */
export class HeldRows {
  readonly #names: readonly string[];
  readonly #arena: Arena;
  #batches: Column[][] = [];
  rowCount = 0;

  constructor(fields: readonly Field[], lifetime: Arena) {
    this.#names = fields.map(({ name }) => name);
    this.#arena = lifetime.child();
  }

  get sizeBytes(): number {
    return this.#arena.sizeBytes;
  }

  async add(frame: Frame): Promise<void> {
    this.#batches.push((await frame.columns(this.#names)).map((column) => copyColumn(column, this.#arena)));
    this.rowCount += frame.rowCount;
  }

  /** Gives them all up, as one frame in `arena`. */
  take(arena: Arena, supervisor: LaneSupervisor): Frame {
    const columns = supervisor.run(() =>
      this.#names.map((_, place) =>
        concatColumns(
          this.#batches.map((batch) => batch[place]),
          arena,
        ),
      ),
    );
    const frame = Frame.ofWholeColumns(this.rowCount, arena, (name) => columns[this.#names.indexOf(name)]);
    this.#arena.release();
    this.#batches = [];
    this.rowCount = 0;
    return frame;
  }
}

export function rowsBetween(frame: Frame, start: number, end: number, arena: Arena = frame.arena): Frame {
  return end - start === frame.rowCount ? frame : frame.select(sequence(end - start, arena, start), arena);
}

/** Hands on some rows of a frame that may be large, in batches that fit the cache. */
export async function pushInBatches(
  frame: Frame,
  [start, end]: readonly [start: number, end: number],
  supervisor: LaneSupervisor,
  next: Push,
): Promise<boolean> {
  const batchRows = end - start < BATCH_ROWS * 2 ? end - start : BATCH_ROWS;
  for (let from = start; from < end; from += batchRows) {
    const arena = new Arena();
    try {
      if (!(await next(rowsBetween(frame, from, Math.min(from + batchRows, end), arena)))) return false;
    } finally {
      arena.release();
    }
    await supervisor.checkIn();
  }
  return true;
}
