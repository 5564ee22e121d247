import { ByteReader, type ReadableFile } from '@mt/bytes';
import { type Column, concatColumns, copyColumn, sliceColumn } from '@mt/columns';
import { Arena, HeapBuffer } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { InputWindow } from '../input/window.js';
import { badParquet } from './damage.js';
import type { Chunk, SchemaNode } from './footer.js';
import {
  entryCountOf,
  holdsData,
  type Leaf,
  newLevels,
  nextPage,
  type Page,
  pageBytes,
  readDataPage,
  readDictionary,
} from './pages.js';

/** Enough for any header but one with whole long values as its statistics. */
const HEADER_BYTES = 2 ** 16;

/** What is left of the page in hand. */
interface Rest extends Leaf {
  readonly entryCount: number;
}

/** Reads one leaf of a row group from its start, and holds only a page of it at a time. */
export class LeafCursor {
  readonly #chunk: Chunk;
  readonly #node: SchemaNode;
  readonly #input: InputWindow;
  readonly #lifetime = new Arena();
  readonly #pageArena = this.#lifetime.child();
  #dictionary: Column | undefined;
  #unreadEntries: number;
  #page: Rest | undefined;
  #entry = 0;
  #value = 0;

  constructor(file: ReadableFile, chunk: Chunk, node: SchemaNode, memoryLimitBytes?: number) {
    const read: ReadableFile['read'] = (target, offsetBytes) => file.read(target, chunk.offsetBytes + offsetBytes);
    const range = { location: file.location, sizeBytes: chunk.sizeBytes, read, close() {} };
    this.#input = new InputWindow({ kind: 'file', file: range, memoryLimitBytes });
    this.#chunk = chunk;
    this.#node = node;
    this.#unreadEntries = chunk.entryCount;
  }

  get heldBytes(): number {
    return this.#lifetime.sizeBytes + this.#input.length;
  }

  /** Whether every entry has been taken. */
  get isSpent(): boolean {
    return this.#unreadEntries === 0 && this.#entry === (this.#page?.entryCount ?? 0);
  }

  /** The entries of the next rows. A row of lists may go on in the next page. */
  async take(rowCount: number, arena: Arena): Promise<Leaf> {
    const { definition, repetition } = this.#node;
    const repetitions = new HeapBuffer(arena);
    const definitions = new HeapBuffer(arena);
    const values: Column[] = [];
    for (let wantedRows = rowCount; !this.isSpent && (wantedRows > 0 || repetition > 0); ) {
      const page = this.#page && this.#entry < this.#page.entryCount ? this.#page : await this.#nextDataPage();
      const start = this.#entry;
      let end = repetition > 0 ? start : Math.min(start + wantedRows, page.entryCount);
      if (repetition === 0) wantedRows -= end - start;
      else
        for (; end < page.entryCount && (page.repetitions[end] > 0 || wantedRows > 0); end++)
          wantedRows -= Number(page.repetitions[end] === 0);
      const count =
        definition > 0
          ? kernels.countEqualBytes(page.definitions.byteOffset + start, end - start, definition)
          : end - start;
      repetitions.append(page.repetitions.subarray(start, end));
      definitions.append(page.definitions.subarray(start, end));
      values.push(this.#kept(sliceColumn(page.values, this.#value, this.#value + count, arena), arena));
      this.#entry = end;
      this.#value += count;
      if (end < page.entryCount) break;
    }
    if (values.length === 0) throw badParquet('a column has too few values');
    return {
      repetitions: repetitions.view(Uint8Array),
      definitions: definitions.view(Uint8Array),
      values: values.length === 1 ? values[0] : concatColumns(values, arena),
    };
  }

  async close(): Promise<void> {
    this.#lifetime.release();
    await this.#input.close();
  }

  /** A copy that outlives the page. The dictionary does so anyway. */
  #kept(values: Column, arena: Arena): Column {
    return values.kind === 'dictionary'
      ? { ...values, indexes: arena.copy(values.indexes) }
      : copyColumn(values, arena);
  }

  async #nextDataPage(): Promise<Rest> {
    const input = this.#input;
    for (;;) {
      this.#pageArena.release();
      if (await input.isAtEnd()) throw badParquet(`a column lacks ${this.#unreadEntries} of its values`);
      await input.fill(await this.#nextPageBytes());
      const reader = new ByteReader(input.bytes);
      const page = await nextPage(reader, { ...this.#chunk, offsetBytes: this.#chunk.offsetBytes + input.offsetBytes });
      input.skip(reader.offset);
      this.#dictionary =
        (await readDictionary(page, this.#chunk, this.#node, this.#lifetime, this.#pageArena)) ?? this.#dictionary;
      if (holdsData(page)) return this.#open(page);
    }
  }

  async #nextPageBytes(): Promise<number> {
    const input = this.#input;
    for (await input.fill(HEADER_BYTES); ; await input.widen()) {
      try {
        return await pageBytes(input.bytes);
      } catch (error) {
        if (input.isLast) throw error;
      }
    }
  }

  async #open(page: Page): Promise<Rest> {
    const arena = this.#pageArena;
    const entryCount = entryCountOf(page, this.#unreadEntries);
    const levels = newLevels(this.#node, entryCount, arena);
    const source = { chunk: this.#chunk, node: this.#node, dictionary: this.#dictionary };
    const values = await readDataPage(page, entryCount, source, levels, arena, arena);
    this.#unreadEntries -= entryCount;
    this.#entry = 0;
    this.#value = 0;
    this.#page = { values, entryCount, ...levels };
    return this.#page;
  }
}
