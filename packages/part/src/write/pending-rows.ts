import { type Column, concatRanges, sliceColumn } from '@mt/columns';
import { Arena } from '@mt/kernels';

/** Some rows, as a column for each of the writer's inputs. */
export interface Rows {
  readonly rowCount: number;
  readonly columns: readonly Column[];
}

/** Rows left over from earlier blocks, too few to end a granule. */
export class PendingRows {
  rowCount = 0;
  #pieces: { readonly columns: readonly Column[]; start: number; readonly arena: Arena }[] = [];

  /** Keeps a copy of the rows from `start` on. */
  add({ rowCount, columns }: Rows, start: number): void {
    if (start === rowCount) return;
    const piece = { columns: [] as Column[], start: 0, arena: new Arena() };
    this.#pieces.push(piece);
    for (const column of columns) piece.columns.push(concatRanges([{ column, start, end: rowCount }], piece.arena));
    this.rowCount += rowCount - start;
  }

  /** Takes `rowCount` rows: the pending ones first, and then those of `block` from `blockStart` on. */
  take(rowCount: number, block: Rows | undefined, blockStart: number, arena: Arena): Rows {
    const ranges: { columns: readonly Column[]; start: number; end: number }[] = [];
    let left = rowCount;
    for (const piece of this.#pieces) {
      const count = Math.min(left, piece.columns[0].length - piece.start);
      if (count > 0) ranges.push({ columns: piece.columns, start: piece.start, end: piece.start + count });
      piece.start += count;
      left -= count;
    }
    this.rowCount -= rowCount - left;
    if (block && left > 0) ranges.push({ columns: block.columns, start: blockStart, end: blockStart + left });
    const [first] = ranges;
    const columns = first.columns.map((column, index) =>
      ranges.length === 1
        ? sliceColumn(column, first.start, first.end, arena)
        : concatRanges(
            ranges.map(({ columns, start, end }) => ({ column: columns[index], start, end })),
            arena,
          ),
    );
    return { rowCount, columns };
  }

  /** Frees the rows that were taken. What `take` gave is no longer valid. */
  freeTaken(): void {
    while (this.#pieces.length > 0 && this.#pieces[0].start === this.#pieces[0].columns[0].length)
      this.#pieces.shift()?.arena.release();
  }

  release(): void {
    for (const { arena } of this.#pieces.splice(0)) arena.release();
    this.rowCount = 0;
  }
}
