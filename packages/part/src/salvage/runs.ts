// Without marks, nothing says where a granule ends, but a stream decodes only in runs that end where a granule does.
// So the run's length is found by trying: the likely ones first, and then every one.
import { CorruptDataError, yieldIfDue } from '@mt/bytes';
import { type Column, concatColumns, copyColumn, sliceColumn } from '@mt/columns';
import { withArena } from '@mt/kernels';
import type { DecodedStream } from './decoded-stream.js';

/** Reads some columns of a part from their first row to their last. */
export interface Sequence {
  /** The next run of rows, in ordinary memory. `wantedRows` is a likely length. Damage ends the sequence for good. */
  next(wantedRows: number): Promise<Column[]>;
  /** Whether every byte has been used. */
  isAtEnd(): Promise<boolean>;
  close(): void;
}

/** Decodes a run with the first length that works. `attempt` passes its bytes only if it succeeds. */
export async function findRun(
  streams: readonly DecodedStream[],
  likely: readonly number[],
  maxRows: number,
  attempt: (rowCount: number) => Column[],
): Promise<Column[]> {
  let firstFailure: CorruptDataError | undefined;
  const tryRows = async (rowCount: number, isLikely: boolean): Promise<Column[] | undefined> => {
    for (;;) {
      try {
        return attempt(rowCount);
      } catch (error) {
        if (!(error instanceof CorruptDataError)) throw error;
        firstFailure ??= error;
        const { what, file } = error.damage;
        const short = streams.find((each) => each.cursor().file === file);
        if (!isLikely || what !== 'decoded data ends early' || !short?.lookFurther()) return undefined;
        await short.fill();
      }
    }
  };
  for (const stream of streams) await stream.fill();
  for (const rowCount of new Set(likely.filter((count) => count > 0))) {
    const columns = await tryRows(rowCount, true);
    if (columns) return columns;
  }
  for (let rowCount = maxRows; rowCount > 0; rowCount--) {
    const columns = await tryRows(rowCount, false);
    if (columns) return columns;
    await yieldIfDue();
  }
  throw streams.find(({ damage }) => damage)?.damage ?? firstFailure;
}

export async function areAtEnd(streams: readonly DecodedStream[]): Promise<boolean> {
  for (const stream of streams) await stream.fill();
  return streams.every(({ heldBytes, damage }) => heldBytes === 0 && !damage);
}

/** Cuts a sequence's runs to the lengths that are asked for. */
export class Recut {
  readonly #sequence: Sequence;
  #held: Column[] | undefined;
  #failure: unknown;

  constructor(sequence: Sequence) {
    this.#sequence = sequence;
  }

  async take(rowCount: number): Promise<Column[]> {
    if (this.#failure) throw this.#failure;
    const runs = this.#held ? [this.#held] : [];
    let heldRows = this.#held?.[0].length ?? 0;
    while (heldRows < rowCount) {
      const run = await this.#sequence.next(rowCount - heldRows).catch((error) => {
        this.#failure = error;
        throw error;
      });
      runs.push(run);
      heldRows += run[0].length;
    }
    return withArena((arena) => {
      const joined = runs[0].map((_, place) =>
        concatColumns(
          runs.map((run) => run[place]),
          arena,
        ),
      );
      const rows = (start: number, end: number): Column[] =>
        joined.map((column) => copyColumn(sliceColumn(column, start, end, arena)));
      this.#held = heldRows > rowCount ? rows(rowCount, heldRows) : undefined;
      return rows(0, rowCount);
    });
  }

  /** Rows that are left over mean that the number of rows was wrong. */
  async hasLeftovers(): Promise<boolean> {
    return !this.#failure && (this.#held !== undefined || !(await this.#sequence.isAtEnd()));
  }

  close(): void {
    this.#sequence.close();
  }
}
