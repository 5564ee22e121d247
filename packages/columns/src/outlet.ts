// How the reader of some rows has them encoded on the thread that makes them, which saves sending the columns.
import type { Portable } from '@mt/bytes';
import type { Block } from './column.js';

/** Gives bytes in ordinary memory that nothing else uses. */
export type BlockEncoder = (block: Block) => Uint8Array;

export interface Outlet {
  /** The reader sets it, at any time. From then on, a block may come as an `EncodedBlock`. */
  encoder?: Portable<BlockEncoder>;
}

/** It has no columns. */
export interface EncodedBlock extends Block {
  readonly encoded: Uint8Array;
  /** What its columns took. */
  readonly columnBytes: number;
}

/** A stream that is made from this one has no outlet, unless it passes encoded blocks on and says so. */
export interface OutletBlocks extends AsyncIterable<Block> {
  readonly outlet?: Outlet;
}

export const isEncoded = (block: Block): block is EncodedBlock => 'encoded' in block;

export const withOutlet = (blocks: AsyncIterable<Block>, outlet: Outlet | undefined): OutletBlocks =>
  Object.assign(blocks, { outlet });

export const outletOf = (blocks: AsyncIterable<Block> | Iterable<Block>): Outlet | undefined =>
  (blocks as OutletBlocks).outlet;
