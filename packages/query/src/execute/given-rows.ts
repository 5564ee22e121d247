// The forms in which a lane gives its rows to the caller's thread.
import { giveAway } from '@mt/bytes';
import { type Block, byteSize, copyColumn, copyForSending, flatBlockBytes } from '@mt/columns';
import type { BlockEncoder, EncodedBlock } from '@mt/columns/internal';

/** Rows are encoded so many bytes at a time, which keeps their text in the cache. */
export const MAX_ENCODED_BYTES: number = 2 ** 21;

/** For rows that stay on this thread. They are not given away, or whoever sent them on would lose their other views. */
export function copyBlock(block: Block): Block {
  return { ...block, columns: block.columns.map((column) => copyColumn(column)) };
}

/** The rows in memory that can move to another thread, and their size. */
export function forSending(block: Block, encode: BlockEncoder | undefined): [Block | EncodedBlock, number] {
  if (!encode) return [{ ...block, columns: block.columns.map(copyForSending) }, flatBlockBytes(block)];
  const encoded = giveAway(encode(block));
  const columnBytes = block.columns.reduce((total, column) => total + byteSize(column), 0);
  return [{ rowCount: block.rowCount, fields: [], columns: [], encoded, columnBytes }, encoded.length];
}
