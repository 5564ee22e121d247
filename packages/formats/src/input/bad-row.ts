import { type ErrorName, MergeTreeError, withContext } from '@mt/bytes';
import { recognizeCopies } from '@mt/bytes/internal';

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

/** Puts `events.native, row 7, column price` in front of an error. The row is known only for a `BadRow`. */
export function atColumn(error: unknown, source: string, column: string, rowsBefore: number): unknown {
  const row = error instanceof BadRow ? `, row ${rowsBefore + error.row + 1}` : '';
  return withContext(error, `${source}${row}, column ${column}`);
}
