import { memoryLimitError } from '@mt/bytes';
import { type Block, byteSize, type Column, copyColumn } from '@mt/columns';

/** Copies of the blocks of an insert, for a table that keeps its rows in memory. */
export class KeptBlocks {
  readonly blocks: Block[] = [];
  readonly #limitBytes: number;
  #sizeBytes = 0;

  constructor(limitBytes: number) {
    this.#limitBytes = limitBytes;
  }

  add(block: Block, copy: (column: Column) => Column = copyColumn): void {
    if (block.rowCount === 0) return;
    for (const column of block.columns) this.#sizeBytes += byteSize(column);
    if (this.#sizeBytes > this.#limitBytes) throw memoryLimitError('The insert', this.#sizeBytes, this.#limitBytes);
    this.blocks.push({ ...block, columns: block.columns.map((column) => copy(column)) });
  }
}

export function totalsOf(blocks: readonly Block[]): { rowCount: number; sizeBytes: number } {
  return {
    rowCount: blocks.reduce((total, { rowCount }) => total + rowCount, 0),
    sizeBytes: blocks.flatMap(({ columns }) => columns).reduce((total, column) => total + byteSize(column), 0),
  };
}
