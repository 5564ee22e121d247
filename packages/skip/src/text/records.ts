// Postings on their way into an index: for a token, some of its rows as varint distances.
import { KeyTable, type StringColumn, sortRows, stringColumn, takeRows, types } from '@mt/columns';
import { Arena, HeapBuffer, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { TokenColumn } from './tokenizer.js';

/** In the order of their tokens, and for one token in that of their rows. Both columns lie in the heap. */
export interface Records {
  readonly tokens: StringColumn;
  readonly rows: StringColumn;
}

const TALLY_BYTES = 8;
const PAIR_BYTES = 8;

/** Gathers the tokens of consecutive rows. */
export class PostingCollector {
  readonly #arena = new Arena();
  readonly #table = new KeyTable([types.String], this.#arena);
  readonly #tallies = new HeapBuffer(this.#arena);
  readonly #pairs = new HeapBuffer(this.#arena);

  get sizeBytes(): number {
    return this.#arena.sizeBytes;
  }

  add({ offsets, items, length }: TokenColumn, firstRow: number): void {
    if (items.length === 0) return;
    withArena((scratch) => {
      const ids = this.#table.insert([items], items.length, scratch);
      this.#tallies.padTo(this.#table.size * TALLY_BYTES);
      const target = this.#pairs.reserve(items.length * PAIR_BYTES);
      const end = kernels.notePostings(
        ids.byteOffset,
        scratch.address(offsets),
        length,
        firstRow,
        this.#tallies.address,
        target,
      );
      this.#pairs.length += (end >>> 0) - target;
    });
  }

  /** A record for each token. Nothing may be added afterwards. */
  records(arena: Arena): Records {
    const { size } = this.#table;
    const [column] = this.#table.keyColumns(this.#arena);
    const order = sortRows([{ column, type: types.String }], size, this.#arena);
    const offsets = arena.array(Uint32Array, size + 1);
    kernels.placeRecords(order.byteOffset, size, this.#tallies.address, offsets.byteOffset);
    const bytes = arena.array(Uint8Array, offsets[size]);
    const { address, length } = this.#pairs;
    kernels.fillRecords(address, address + length, this.#tallies.address, bytes.byteOffset);
    return { tokens: takeRows(column, order, arena) as StringColumn, rows: stringColumn(offsets, bytes) };
  }

  release(): void {
    this.#arena.release();
  }
}
