// The rows of several parts as one stream in key order: what merges and FINAL both start from.
import { type Block, type Field, isFixed, unwrapType } from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { MarkRange } from '@mt/marks';
import { type FoldOptions, foldSorted, mergeSorted, type Order } from '@mt/merge';
import type { Part } from '@mt/part';
import { unsortedPart } from '@mt/part/internal';
import { mapBlocks } from '../blocks.js';
import type { PartAddress } from '../parts/table-part.js';
import type { TableSchema } from '../schema.js';
import type { TableStore } from '../store.js';
import { BATCH_BYTES, type BatchSize, batchesOf, blocksOf } from './batches.js';
import { OpenPart } from './open-part.js';
import { evaluateOn } from './table-columns.js';
import { fieldsFor, findVirtual, PART_INDEX } from './virtual-columns.js';

/** The rows in a block from each source, all together. It bounds the memory, down to a granule for each source. */
export const ROWS_IN_HAND = 131072;
// Each block has a fixed cost, so where rows take no more than this, twice as many are held.
const NARROW_ROW_BYTES = 40;

function rowsInHand(columns: readonly Field[]): number {
  const widths = columns.map(({ type }) => unwrapType(type)).map((type) => (isFixed(type) ? type.width : Infinity));
  return ROWS_IN_HAND * (widths.reduce((total, width) => total + width, 0) <= NARROW_ROW_BYTES ? 2 : 1);
}

export interface Source {
  readonly address: PartAddress;
  /** Its metadata, if that is at hand. */
  readonly part?: Part;
  /** All of its granules by default. */
  readonly ranges?: readonly MarkRange[];
}

/** A stream of blocks, and where in them the key that they are sorted by lies. */
export interface SortedRows {
  readonly blocks: AsyncIterable<Block>;
  readonly order: Order;
}

/** Blocks with some columns, and then each expression of the sorting key that is not one of those. */
export class KeyedLayout {
  readonly columns: readonly Field[];
  readonly order: Order;
  readonly #schema: TableSchema;
  readonly #fields: Field[];

  /** The columns that the key uses are added to those named. */
  constructor(schema: TableSchema, names: readonly string[]) {
    const { sortingKey } = schema;
    this.#schema = schema;
    this.columns = fieldsFor(schema, [...names, ...(sortingKey?.inputs ?? [])]);
    this.#fields = [...this.columns];
    this.order = (sortingKey?.fields ?? []).map((term, index) => {
      const found = this.columns.findIndex(({ name, type }) => name === term.name && type.name === term.type.name);
      return {
        position: found >= 0 ? found : this.#fields.push(term) - 1,
        descending: sortingKey?.descending?.[index],
      };
    });
  }

  /** The block has just `columns`. */
  addKeys(block: Block, arena: Arena): Block {
    const { sortingKey } = this.#schema;
    if (!sortingKey || this.#fields.length === this.columns.length) return block;
    const columns = [...block.columns];
    const keys = evaluateOn(block, sortingKey, arena);
    for (const [index, { position }] of this.order.entries()) columns[position] ??= keys[index];
    return { fields: this.#fields, columns, rowCount: block.rowCount };
  }
}

async function* keyedBlocks(
  store: TableStore,
  { address, part, ranges }: Source,
  layout: KeyedLayout,
  size: BatchSize,
): AsyncGenerator<Block> {
  const opened = await OpenPart.open(store, address, part);
  try {
    const blocks = blocksOf(batchesOf(opened, ranges ?? [opened.whole], size), layout.columns);
    yield* mapBlocks(blocks, (block, arena) => layout.addKeys(block, arena));
  } finally {
    await opened.close();
  }
}

/** The sources go from the oldest to the newest. `trim` may drop rows from each block of a source. */
export function mergedRows(
  store: TableStore,
  sources: readonly Source[],
  layout: KeyedLayout,
  trim?: (block: Block, arena: Arena) => Block,
): AsyncIterable<Block> {
  const heldRows = rowsInHand(layout.columns);
  const size = {
    rowCount: heldRows / sources.length,
    sizeBytes: (2 * BATCH_BYTES) / sources.length,
    columns: layout.columns.map(({ name }) => name),
  };
  const streams = sources.map((source) => keyedBlocks(store, source, layout, size));
  const trimmed = trim ? streams.map((stream) => mapBlocks(stream, trim)) : streams;
  return mergeSorted(trimmed, {
    order: layout.order,
    maxBlockRows: heldRows / 2,
    refusal: (index, descent) => unsortedPart(store.folder.at(sources[index].address.folderName), descent),
  });
}

/**
 * Some columns of the merged rows, as the table's engine leaves them. Each source's address has its own `index`.
 * For FINAL, the blocks may lack the key that `order` refers to.
 */
export function foldedRows(
  store: TableStore,
  sources: readonly Source[],
  names: readonly string[],
  options: FoldOptions,
  trim?: (block: Block, order: Order, arena: Arena) => Block,
): SortedRows {
  const { schema } = store;
  const { engine } = schema;
  const folded = sources.flatMap(({ address: { level, index = 0 } }) => (level > 0 ? index : []));
  const hasOrigins = engine?.readsOrigins && folded.length > 0 && findVirtual(schema, PART_INDEX.name);
  const used = [...names, ...(engine?.inputs ?? []), ...(hasOrigins ? [PART_INDEX.name] : [])];
  const layout = new KeyedLayout(schema, used);
  // A query has no use for the key once its runs are known, and picking its rows would be most of the fold.
  const columnCount = options.purpose === 'final' && engine?.picksRows ? fieldsFor(schema, used).length : undefined;
  const { order } = layout;
  const merged = mergedRows(store, sources, layout, trim && ((block, arena) => trim(block, order, arena)));
  const origins = hasOrigins ? { column: PART_INDEX.name, folded } : undefined;
  return { blocks: engine ? foldSorted(merged, order, engine, { ...options, origins, columnCount }) : merged, order };
}
