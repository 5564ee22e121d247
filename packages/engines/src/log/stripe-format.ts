// StripeLog: data.bin is Native blocks in frames. A block's counts of columns and rows have a frame to themselves, and
// each column starts another. index.mrk, in frames too, has for each block the same two counts, then for each column:
//   str name, str type, u64 file offset of its frame, u64 offset in that frame
// Defined by ClickHouse in src/Storages/StorageStripeLog.cpp and src/Formats/IndexForNativeFormat.cpp.

import { ByteReader, ByteWriter, concatBytes, type ReadableFile } from '@mt/bytes';
import { compress } from '@mt/codec';
import type { Block } from '@mt/columns';
import type { TableColumn, TableContext } from '@mt/database';
import type { AppendedFiles, Finisher } from '../shared/appended-files.js';
import { decodedChunks, nativeBlocks, nativeBytes } from '../shared/frames.js';
import type { Spool } from '../shared/spool.js';
import type { LogFormat, OpenFiles } from './log-table.js';

const DATA_FILE = 'data.bin';
const INDEX_FILE = 'index.mrk';

type Output = Pick<Spool, 'sizes' | 'write' | 'relieve'>;

interface IndexedBlock {
  readonly counts: Uint8Array;
  /** `start` counts from the start of the insert. */
  readonly columns: { readonly nameAndType: Uint8Array; readonly start: number }[];
}

export class StripeFormat implements LogFormat {
  readonly fileNames: readonly string[] = [DATA_FILE, INDEX_FILE];
  readonly #columns: readonly TableColumn[];
  readonly #context: TableContext;

  constructor(columns: readonly TableColumn[], context: TableContext) {
    this.#columns = columns;
    this.#context = context;
  }

  filesFor(): string[] {
    return [DATA_FILE];
  }

  read(files: OpenFiles): AsyncIterable<Block> {
    return nativeBlocks(files.get(DATA_FILE) as ReadableFile, this.#columns, this.#context);
  }

  async rowCount(files: AppendedFiles): Promise<number> {
    const [file] = (await files.open([INDEX_FILE])).values();
    const chunks: Uint8Array[] = [];
    try {
      for await (const chunk of decodedChunks(file)) chunks.push(chunk);
    } finally {
      file.close();
    }
    let totalRows = 0;
    for (const index = new ByteReader(concatBytes(chunks)); index.remaining > 0; ) {
      const columnCount = index.varint();
      totalRows += index.varint();
      for (let column = 0; column < columnCount; column++) {
        index.string();
        index.string();
        index.skip(16);
      }
    }
    return totalRows;
  }

  async write(blocks: AsyncIterable<Block> | Iterable<Block>, spool: Output): Promise<Finisher> {
    const written: IndexedBlock[] = [];
    for await (const block of blocks) {
      written.push(await this.#writeBlock(block, spool));
      await spool.relieve();
    }
    return async (sizes) => {
      const index = new ByteWriter();
      for (const { counts, columns } of written) {
        index.bytes(counts);
        for (const { nameAndType, start } of columns) {
          index.bytes(nameAndType);
          index.uint64((sizes.get(DATA_FILE) ?? 0) + start);
          index.uint64(0);
        }
      }
      spool.write(INDEX_FILE, await compress(index.written()));
    };
  }

  async #writeBlock({ rowCount, fields, columns }: Block, spool: Output): Promise<IndexedBlock> {
    const counts = new ByteWriter();
    counts.varint(fields.length);
    counts.varint(rowCount);
    const indexed: IndexedBlock = { counts: counts.written(), columns: [] };
    spool.write(DATA_FILE, await compress(indexed.counts));
    for (const [place, field] of fields.entries()) {
      const alone = new ByteReader(
        await nativeBytes({ rowCount, fields: [field], columns: [columns[place]] }, this.#context),
      );
      alone.varint();
      alone.varint();
      const bytes = alone.bytes(alone.remaining);
      const head = new ByteReader(bytes);
      head.string();
      head.string();
      indexed.columns.push({ nameAndType: bytes.slice(0, head.offset), start: spool.sizes.get(DATA_FILE) ?? 0 });
      spool.write(DATA_FILE, await compress(bytes));
    }
    return indexed;
  }
}
