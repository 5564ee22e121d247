import { type Portable, withProperties } from '@mt/bytes';
import type { Block, RowBatch } from '@mt/columns';
import type { MarkRange } from '@mt/marks';
import type { Part } from '@mt/part';
import { mapBlocks } from '../blocks.js';
import type { PartAddress } from '../parts/table-part.js';
import { projectBlock } from '../project-block.js';
import { reviveStore, type StoreRecipe, type TableStore } from '../store.js';
import { taskRecipe } from '../task-recipe.js';
import { BATCH_BYTES, batchesOf, batchOfBlock, blocksOf } from './batches.js';
import { CachedScan } from './block-cache.js';
import { type SplitDistances, withDistances } from './distances.js';
import { type FinalMerge, finalRows } from './final-rows.js';
import { batchesWithin, type KeyRange } from './key-ranges.js';
import { OpenPart } from './open-part.js';
import type { PickedRows } from './picked-rows.js';
import { fieldsFor } from './virtual-columns.js';

const BATCH_ROWS = 32768;

/** Some granules of one part: a unit of work, as plain data. */
export interface Split {
  readonly part: PartAddress;
  readonly ranges: readonly MarkRange[];
  /** The rows in the granules. If rows are deleted, merged or aggregated, the batches have fewer. */
  readonly rowCount: number;
  /** If an index has picked rows, the batches have no others. */
  readonly picked?: PickedRows;
  readonly distances?: SplitDistances;
  readonly batchRows?: number;
  /** The columns that will be read, by which batches are kept from growing too large. All, if absent. */
  readonly columns?: readonly string[];
  /** Under FINAL: about how much memory reading it takes. */
  readonly heldBytes?: number;
  /** Under FINAL: the granules to merge, of this part and others. */
  readonly merge?: FinalMerge;
  /** For a range of the key: what it has of each part, in place of `ranges`. */
  readonly pieces?: readonly Split[];
  /** Of such a piece: only its rows in this range count. */
  readonly within?: KeyRange;
  /** The batches have this projection's columns. `part` is its copy if that is stored, or else the part to make it from. */
  readonly projection?: { readonly name: string; readonly isStored: boolean };
}

export interface SplitReader {
  /** A batch must not be read once the next has been asked for. Several splits may be under way at once. */
  batches(split: Split): AsyncIterable<RowBatch>;
  /** Whether this thread has read the split before, and so is the best one to read it again. */
  hasSeen(split: Split): boolean;
  close(): void;
}

/** `metadataOf` is given on the table's own thread, which has each part's metadata already. */
export function splitReader(
  store: TableStore,
  metadataOf?: (address: PartAddress) => Promise<Part> | undefined,
): SplitReader {
  const open = new Set<OpenPart>();
  /** The part last read stays open, as the next split is likely to be of the same. */
  let idle: OpenPart | undefined;
  let isClosed = false;
  const closePart = (part: OpenPart | undefined): void => {
    if (part && open.delete(part)) void part.close();
  };

  async function* storedBatches(
    owner: TableStore,
    { part: address, ranges, batchRows = BATCH_ROWS, columns, picked }: Split,
  ): AsyncGenerator<RowBatch> {
    const reused = idle?.address.id === address.id ? idle : undefined;
    if (reused) idle = undefined;
    const part = reused ?? (await OpenPart.open(owner, address, metadataOf?.(address)));
    open.add(part);
    try {
      yield* batchesOf(part, ranges, { rowCount: batchRows, sizeBytes: BATCH_BYTES, columns }, false, picked);
    } finally {
      closePart(isClosed ? part : idle);
      idle = isClosed ? undefined : part;
    }
  }

  async function* asBatches(blocks: AsyncIterable<Block>): AsyncGenerator<RowBatch> {
    for await (const block of blocks) yield batchOfBlock(block);
  }

  async function* batchesOfPieces({ pieces = [], batchRows, columns }: Split): AsyncGenerator<RowBatch> {
    for (const piece of pieces) {
      const batches = storedBatches(store, { ...piece, batchRows, columns });
      yield* piece.within ? batchesWithin(store.schema, batches, piece.within) : batches;
    }
  }

  return {
    batches(split) {
      if (split.pieces) return batchesOfPieces(split);
      if (split.distances) return withDistances(storedBatches(store, split), split.distances);
      if (split.merge) return asBatches(finalRows(store, split.merge));
      const projection = store.schema.projections?.find(({ name }) => name === split.projection?.name);
      if (!projection) return storedBatches(store, split);
      if (split.projection?.isStored) return storedBatches({ ...store, schema: projection.schema }, split);
      const rows = blocksOf(storedBatches(store, split), fieldsFor(store.schema, projection.inputs));
      return asBatches(mapBlocks(rows, (block, arena) => projectBlock(projection, block, arena)));
    },
    hasSeen(split) {
      const { part, ranges } = split.pieces?.[0] ?? split;
      const { cache } = store;
      return (
        !!cache &&
        ranges.length > 0 &&
        (split.columns ?? []).some((name) => cache.hasSeen(part.id, name, ranges[0].begin))
      );
    },
    close() {
      isClosed = true;
      for (const part of open) closePart(part);
      idle = undefined;
    },
  };
}

/** The store, read through this thread's cache of decoded blocks, which may grow to `cacheBytes`. */
export function cachedStore(store: TableStore, cacheBytes = 0): TableStore {
  return cacheBytes > 0 ? withProperties(store, { cache: new CachedScan(cacheBytes) }) : store;
}

interface ReaderRecipe {
  readonly store: StoreRecipe;
  readonly cacheBytes?: number;
}

export async function reviveSplitReader({ store, cacheBytes }: ReaderRecipe): Promise<SplitReader> {
  return splitReader(cachedStore(await reviveStore(store), cacheBytes));
}

export function splitReaderRecipe(recipe: ReaderRecipe): Portable<SplitReader> {
  return taskRecipe('reviveSplitReader', reviveSplitReader, recipe);
}
