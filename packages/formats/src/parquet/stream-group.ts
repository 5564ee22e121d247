// Reads a row group that is too large to hold, a block at a time from all its columns at once.
import { memoryLimitError, type ReadableFile, yieldIfDue } from '@mt/bytes';
import { type Field, flatBlockBytes } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { InputBlock } from '../format.js';
import { atColumn } from '../input/bad-row.js';
import { BLOCK_ROWS, type InputColumn, inputBlock } from '../input/blocks.js';
import { convertToField } from '../input/convert.js';
import { memberAt } from '../input/struct-members.js';
import { assembleColumn } from './assemble.js';
import { badParquet } from './damage.js';
import { LeafCursor } from './leaf-cursor.js';
import type { Leaf } from './pages.js';
import { type ColumnRequest, type ColumnsRequest, leavesUnder } from './read-columns.js';

const BLOCK_BYTES = 2 ** 22;
// The metadata does not tell what a dictionary's rows take, so blocks start small and grow.
const FIRST_BLOCK_ROWS = 64;
const MAX_GROWTH = 8;
const UNCOUNTED_BYTES = 2 ** 26;

class ColumnCursor {
  readonly #file: ReadableFile;
  readonly #column: ColumnRequest;
  readonly leaves: ReadonlyMap<number, LeafCursor>;

  constructor(file: ReadableFile, column: ColumnRequest, limitBytes: number) {
    this.#file = file;
    this.#column = column;
    this.leaves = new Map(
      leavesUnder(column.node).map((leaf, index) => [
        leaf.firstLeaf,
        new LeafCursor(file, column.chunks[index], leaf, limitBytes),
      ]),
    );
  }

  async take(start: number, rowCount: number, request: ColumnsRequest): Promise<InputColumn[]> {
    const { node, targets } = this.#column;
    const arena = new Arena();
    let { name } = targets[0].field;
    try {
      const leaves = new Map<number, Leaf>();
      for (const [number, cursor] of this.leaves) {
        leaves.set(number, await cursor.take(rowCount, arena));
        if (start + rowCount === request.rowCount && !cursor.isSpent) throw badParquet('a column has too many values');
      }
      const whole = assembleColumn(node, leaves, rowCount, arena);
      return targets.map(({ field, path }) => {
        name = field.name;
        const { column, type } = memberAt(whole, path, arena);
        return convertToField(column, type, field, request);
      });
    } catch (error) {
      throw atColumn(error, this.#file.location, name, request.rowsBefore + start);
    } finally {
      arena.release();
    }
  }
}

export async function* streamGroup(
  file: ReadableFile,
  request: ColumnsRequest,
  fields: readonly Field[],
  limitBytes: number,
): AsyncGenerator<InputBlock> {
  const cursors = request.columns.map((column) => new ColumnCursor(file, column, limitBytes));
  const leaves = cursors.flatMap((cursor) => [...cursor.leaves.values()]);
  try {
    for (let start = 0, blockRows = FIRST_BLOCK_ROWS; start < request.rowCount; ) {
      const rowCount = Math.min(blockRows, request.rowCount - start);
      const columns: InputColumn[][] = [];
      for (const cursor of cursors) {
        columns.push(await cursor.take(start, rowCount, request));
        await yieldIfDue();
      }
      const heldBytes = leaves.reduce((total, leaf) => total + leaf.heldBytes, 0);
      if (heldBytes > limitBytes + UNCOUNTED_BYTES)
        throw memoryLimitError(`Reading ${file.location}`, heldBytes, limitBytes);
      const block = inputBlock(rowCount, columns.flat(), fields);
      blockRows = Math.ceil(Math.min(rowCount * Math.min(BLOCK_BYTES / flatBlockBytes(block), MAX_GROWTH), BLOCK_ROWS));
      start += rowCount;
      yield block;
    }
  } finally {
    for (const leaf of leaves) await leaf.close();
  }
}
