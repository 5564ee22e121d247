// Writes the three files from records in order.
import { ByteReader, ByteWriter } from '@mt/bytes';
import { Arena } from '@mt/kernels';
import { allocatingIn, DICTIONARY_WRITER_FIELDS, heapView, kernels, SKETCHES_BYTES } from '@mt/kernels/internal';
import type { IndexOutput } from '../rows/row-index.js';
import { addressesOf, placesOf } from './kernel-arguments.js';
import type { TextIndexOptions } from './options.js';
import type { Records } from './records.js';

const VERSION = 1;
const FIELDS = placesOf(DICTIONARY_WRITER_FIELDS);
const VECTORS = ['tokens', 'infos', 'lists', 'token', 'rows', 'blocks'] as const;
// The words of a `Vector` of assembly/aggregates/pool.ts.
const VECTOR_WORDS = 3;
const VECTOR_SIZE = 1;

export class TextIndexWriter {
  readonly #output: IndexOutput;
  readonly #options: TextIndexOptions;
  readonly #arena = new Arena();
  readonly #state = this.#arena.zeros(Uint32Array, DICTIONARY_WRITER_FIELDS.length);
  readonly #firstTokens = new ByteWriter();
  readonly #blockOffsets = new ByteWriter();
  #blockCount = 0;

  constructor(output: IndexOutput, options: TextIndexOptions) {
    this.#output = output;
    this.#options = options;
    const state = this.#state;
    state[FIELDS.pool] = this.#arena.zeros(Uint8Array, SKETCHES_BYTES).byteOffset;
    state[FIELDS.maxBlockTokens] = options.dictionaryBlockTokens;
    state[FIELDS.isFrontCoded] = Number(options.isFrontCoded);
    state[FIELDS.listBlockRows] = options.listBlockRows;
    state[FIELDS.isPacked] = Number(options.isPacked);
    for (const name of VECTORS) state[FIELDS[name]] = this.#arena.zeros(Uint32Array, VECTOR_WORDS).byteOffset;
  }

  async write({ tokens, rows }: Records): Promise<void> {
    const [, , lists] = this.#output.streams;
    const columns = [...addressesOf(tokens), ...addressesOf(rows)] as const;
    for (let place = 0; place < tokens.length; ) {
      place = allocatingIn(this.#arena, () =>
        kernels.writeRecords(this.#state.byteOffset, lists.sizeBytes, ...columns, place, tokens.length),
      );
      lists.write(this.#take('lists'));
      if (place < tokens.length) this.#endBlock();
      await this.#output.drain();
    }
  }

  finish(): void {
    const [index, , lists] = this.#output.streams;
    allocatingIn(this.#arena, () => kernels.endRecords(this.#state.byteOffset, lists.sizeBytes));
    lists.write(this.#take('lists'));
    if (this.#state[FIELDS.tokenCount] > 0) this.#endBlock();
    const header = new ByteWriter();
    for (const number of [VERSION, Number(this.#options.isPacked), this.#blockCount]) header.varint(number);
    for (const piece of [header, this.#firstTokens, this.#blockOffsets]) index.write(piece.written());
  }

  release(): void {
    this.#arena.release();
  }

  /** Empties one of the kernel's vectors. Its bytes are valid until the kernel runs again. */
  #take(name: (typeof VECTORS)[number]): Uint8Array {
    const vector = heapView(Uint32Array, this.#state[FIELDS[name]], VECTOR_WORDS);
    const [address, sizeBytes] = vector;
    vector[VECTOR_SIZE] = 0;
    return heapView(Uint8Array, address, sizeBytes);
  }

  /** Each block has frames of its own, so that a search decodes no other. */
  #endBlock(): void {
    const [, dictionary] = this.#output.streams;
    const tokens = this.#take('tokens');
    this.#firstTokens.string(new ByteReader(tokens).string());
    this.#blockOffsets.uint64(dictionary.sizeBytes);
    this.#blockCount++;
    const header = new ByteWriter();
    header.varint(Number(this.#options.isFrontCoded));
    header.varint(this.#state[FIELDS.tokenCount]);
    for (const piece of [header.written(), tokens, this.#take('infos')]) dictionary.write(piece);
    dictionary.endFrame();
    this.#state[FIELDS.tokenCount] = 0;
  }
}
