import { type ErrorName, MergeTreeError, withContext } from '@mt/bytes';
import { recognizeCopies } from '@mt/bytes/internal';
import { type Column, sliceColumn } from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';

/** A failure at one row of a column. Whoever knows where that row lies in the input adds its place. */
export class BadRow extends MergeTreeError {
  row: number;

  static {
    recognizeCopies(BadRow, '@mt/formats BadRow');
  }

  constructor(row: number, { name, message }: { name: ErrorName; message: string }) {
    super(name, message);
    this.row = row;
  }
}

/** Runs work on the items of arrays, and blames a bad item on the row that holds it. */
export function onItems<Result>(offsets: Uint32Array, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (error instanceof BadRow) {
      const item = error.row;
      error.row = offsets.findIndex((offset) => offset > item) - 1;
    }
    throw error;
  }
}

/** These say nothing about any one row. */
const STATEMENT_ERRORS: readonly ErrorName[] = ['MEMORY_LIMIT_EXCEEDED', 'TIMEOUT_EXCEEDED', 'QUERY_WAS_CANCELLED'];

const mayBeOfRow = (error: unknown): error is MergeTreeError =>
  error instanceof MergeTreeError && !STATEMENT_ERRORS.includes(error.name);

/** Runs work on a whole column. If that fails, a bisection finds the first row that fails alone, and gives its error. */
export function blamingRow<Result>(
  column: Column,
  arena: Arena,
  work: (column: Column, arena: Arena) => Result,
): Result {
  function failureOf(start: number, end: number): MergeTreeError | undefined {
    try {
      withArena((scratch) => void work(sliceColumn(column, start, end, scratch), scratch));
      return undefined;
    } catch (error) {
      if (mayBeOfRow(error)) return error;
      throw error;
    }
  }
  try {
    return work(column, arena);
  } catch (error) {
    if (!mayBeOfRow(error) || column.length === 0) throw error;
    let start = 0;
    for (let end = column.length; end - start > 1; ) {
      const middle = (start + end) >>> 1;
      if (failureOf(start, middle)) end = middle;
      else start = middle;
    }
    const failure = failureOf(start, start + 1);
    throw failure ? new BadRow(start, failure) : error;
  }
}

/** Puts `events.native, row 7, column price` in front of an error. The row is known only for a `BadRow`. */
export function atColumn(error: unknown, source: string, column: string, rowsBefore: number): unknown {
  const row = error instanceof BadRow ? `, row ${rowsBefore + error.row + 1}` : '';
  return withContext(error, `${source}${row}, column ${column}`);
}
