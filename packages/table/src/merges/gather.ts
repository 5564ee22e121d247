// For a merge that goes column by column: a scratch part lists each merged row's source and its place there.

import { type Folder, pushAll } from '@mt/bytes';
import {
  type Block,
  type Column,
  concatColumns,
  type Field,
  type FixedColumn,
  flatten,
  sliceColumn,
  sortByBucket,
  takeRows,
} from '@mt/columns';
import { Arena } from '@mt/kernels';
import { openPart, PartReader, PartWriter } from '@mt/part';
import { columnNamed, keepKeys } from '../blocks.js';
import { BATCH_BYTES, type BatchSize, granuleOf, runEnder } from '../scan/batches.js';
import { columnBytesOf } from '../scan/granule-bytes.js';
import { OpenPart } from '../scan/open-part.js';
import { ROWS_IN_HAND, type Source } from '../scan/sorted-rows.js';
import { PART_INDEX, PART_OFFSET } from '../scan/virtual-columns.js';
import type { TableStore } from '../store.js';

export const ORIGIN_COLUMNS: readonly Field[] = [PART_INDEX, PART_OFFSET];

/** Passes the blocks on. Once they have ended, the folder has their origins. */
export async function* notingOrigins(blocks: AsyncIterable<Block>, folder: Folder): AsyncGenerator<Block> {
  const writer = new PartWriter(folder, {
    columns: ORIGIN_COLUMNS,
    settings: { indexGranularity: 16384, minBytesForWidePart: 0 },
  });
  try {
    for await (const block of blocks) {
      await writer.write({
        rowCount: block.rowCount,
        columns: ORIGIN_COLUMNS.map(({ name }) => columnNamed(block, name)),
      });
      yield block;
    }
    await writer.finish({ sync: false });
  } finally {
    writer.abandon();
  }
}

/** Reads rows of one source at ascending places, decoding each granule once. */
class Fetcher {
  readonly #part: OpenPart;
  readonly #names: readonly string[];
  readonly #endOf: (begin: number, limit: number) => number;
  readonly #arena = new Arena();
  #window = { columns: [] as Column[], start: 0, end: 0 };

  constructor(part: OpenPart, names: readonly string[], size: BatchSize) {
    this.#part = part;
    this.#names = names;
    this.#endOf = runEnder(part, size);
  }

  /** Gives the rows in one or more pieces, each with every column. */
  async fetch(places: Float64Array, arena: Arena): Promise<Column[][]> {
    const pieces: Column[][] = [];
    for (let next = 0; next < places.length; ) {
      if (places[next] >= this.#window.end) await this.#moveTo(places[next]);
      const { columns, start, end } = this.#window;
      const rows = arena.array(Uint32Array, Math.min(places.length - next, end - start));
      let count = 0;
      while (next < places.length && places[next] < end) rows[count++] = places[next++] - start;
      pieces.push(columns.map((column) => keepKeys(takeRows(column, rows.subarray(0, count), arena), arena)));
    }
    return pieces;
  }

  close(): Promise<void> {
    this.#arena.release();
    return this.#part.close();
  }

  async #moveTo(place: number): Promise<void> {
    const { granules } = this.#part.reader;
    const begin = granuleOf(granules, this.#part.whole, place);
    const end = this.#endOf(begin, granules.count);
    this.#arena.release();
    const columns = await this.#part.read(this.#names, { begin, end }, this.#arena);
    this.#window = { columns, start: granules.starts[begin], end: granules.starts[end] };
  }
}

/** The low and the high half of each UInt64. */
export function halvesOf(column: Column, arena: Arena): Uint32Array {
  const { data } = flatten(column, arena) as FixedColumn;
  return new Uint32Array(data.buffer, data.byteOffset, column.length * 2);
}

async function gatherBlock(
  fetchers: readonly Fetcher[],
  origins: readonly Column[],
  fields: readonly Field[],
  arena: Arena,
): Promise<Block> {
  const rowCount = origins[0].length;
  const [indexes, offsets] = origins.map((column) => halvesOf(column, arena));
  const sources = arena.array(Uint32Array, rowCount);
  for (let row = 0; row < rowCount; row++) sources[row] = indexes[2 * row];
  const { rows, starts } = sortByBucket(sources, fetchers.length, arena);
  const places = arena.array(Float64Array, rowCount);
  const order = arena.array(Uint32Array, rowCount);
  for (let rank = 0; rank < rowCount; rank++) {
    places[rank] = offsets[2 * rows[rank]] + offsets[2 * rows[rank] + 1] * 2 ** 32;
    order[rows[rank]] = rank;
  }
  const pieces: Column[][] = [];
  for (const [index, fetcher] of fetchers.entries())
    pushAll(pieces, await fetcher.fetch(places.subarray(starts[index], starts[index + 1]), arena));
  const columns = fields.map((_, position) =>
    takeRows(
      concatColumns(
        pieces.map((piece) => piece[position]),
        arena,
      ),
      order,
      arena,
    ),
  );
  return { fields, columns, rowCount };
}

/** Other columns of the rows whose origins were noted, in the same order. */
export async function* gatherRows(
  store: TableStore,
  sources: readonly Source[],
  originsFolder: Folder,
  fields: readonly Field[],
): AsyncGenerator<Block> {
  const origins = await PartReader.open(originsFolder, await openPart(originsFolder));
  const [names, originNames] = [fields, ORIGIN_COLUMNS].map((list) => list.map(({ name }) => name));
  const fetchers: Fetcher[] = [];
  const arena = new Arena();
  const size = { rowCount: ROWS_IN_HAND / sources.length, sizeBytes: BATCH_BYTES / sources.length, columns: names };
  const rowBytes = sources.reduce(
    (most, { part }) => Math.max(most, part ? columnBytesOf(part, names) / (part.rowCount || 1) : 0),
    1,
  );
  const blockRows = Math.ceil(BATCH_BYTES / rowBytes);
  const blockArena = new Arena();
  try {
    for (const { address, part } of sources)
      fetchers.push(new Fetcher(await OpenPart.open(store, address, part), names, size));
    for (let begin = 0; begin < origins.granules.count; begin++) {
      const columns = await origins.read(originNames, { begin, end: begin + 1 }, arena);
      for (let start = 0; start < columns[0].length; start += blockRows) {
        const some = columns.map((column) =>
          sliceColumn(column, start, Math.min(start + blockRows, column.length), blockArena),
        );
        yield await gatherBlock(fetchers, some, fields, blockArena);
        blockArena.release();
      }
      arena.release();
    }
  } finally {
    blockArena.release();
    arena.release();
    await Promise.all([origins, ...fetchers].map((each) => each.close()));
  }
}
