// Reads the dictionary and the posting lists of one entry.
import {
  ByteReader,
  CorruptDataError,
  compareBytes,
  firstIndexWhere,
  MergeTreeError,
  RecentlyUsed,
  yieldIfDue,
} from '@mt/bytes';
import { FrameReader } from '@mt/codec';
import { type StringColumn, stringColumn } from '@mt/columns';
import { Arena } from '@mt/kernels';
import { heapView, kernels, LIST_READER_FIELDS, ListOutcome } from '@mt/kernels/internal';
import { entryBytes } from '../rows/entry-bytes.js';
import type { StoredEntry } from '../rows/row-index.js';
import { addressesOf, placesOf, tokenAt } from './kernel-arguments.js';
import { ReadAhead } from './read-ahead.js';

/** The first token and the file offset of each dictionary block. */
interface SparseIndex {
  readonly firstTokens: StringColumn;
  readonly offsets: Float64Array;
}

export interface DictionaryBlock {
  readonly tokens: StringColumn;
  /** An info says how many rows its token has, and lists those or says where they are. A scan needs few blocks' infos. */
  infos(): StringColumn;
}

/** A bitmap with room for a multiple of 65,536 rows, or a sum of hashes of each token and row. Both lie in the heap. */
export type ListTarget =
  { readonly bitmap: Uint32Array } | { readonly sum: BigUint64Array; readonly tokens: StringColumn };

const FIELDS = placesOf(LIST_READER_FIELDS);
const MAX_VERSION = 2;

const sparseIndexes = new RecentlyUsed<SparseIndex>(512);

/** A parser's failure says nothing of the file. */
function parsing<Result>(file: string, expected: string, parse: () => Result): Result {
  try {
    return parse();
  } catch (cause) {
    if (!(cause instanceof MergeTreeError) || cause instanceof CorruptDataError) throw cause;
    throw new CorruptDataError({ file, what: 'content', expected, found: cause.message }, 'CORRUPTED_DATA', { cause });
  }
}

function parseSparseIndex(bytes: Uint8Array, file: string): SparseIndex {
  const reader = new ByteReader(bytes);
  const version = reader.varint();
  if (version > MAX_VERSION) {
    const damage = { file, what: 'version', expected: `at most ${MAX_VERSION}`, found: `${version}` };
    throw new CorruptDataError(damage, 'UNKNOWN_FORMAT_VERSION');
  }
  // Version 1 adds the codec and version 2 whether there are positions. Each list says both of itself.
  for (let field = 0; field < version; field++) reader.varint();
  const count = Math.min(reader.varint(), bytes.length);
  const tokenOffsets = new Uint32Array(count + 1);
  const tokens = new Uint8Array(bytes.length);
  for (let block = 0; block < count; block++) {
    const token = reader.string();
    tokens.set(token, tokenOffsets[block]);
    tokenOffsets[block + 1] = tokenOffsets[block] + token.length;
  }
  const offsets = Float64Array.from({ length: count }, () => reader.size64());
  if (reader.remaining > 0)
    throw new CorruptDataError({ file, what: 'size', expected: `${reader.offset} bytes`, found: `${bytes.length}` });
  return { firstTokens: stringColumn(tokenOffsets, tokens.slice(0, tokenOffsets[count])), offsets };
}

function decodeBlock(bytes: Uint8Array, damage: () => Error, arena: Arena): DictionaryBlock {
  const reader = new ByteReader(bytes);
  const format = reader.varint();
  const count = reader.varint();
  if (format > 1 || count === 0 || count > reader.remaining) throw damage();
  const start = bytes.byteOffset + reader.offset;
  const end = bytes.byteOffset + bytes.length;
  const tokenOffsets = arena.array(Uint32Array, count + 1);
  const infosStart = kernels.measureTokens(start, end, count, format, tokenOffsets.byteOffset) >>> 0;
  if (infosStart === 0) throw damage();
  const tokens = stringColumn(tokenOffsets, arena.array(Uint8Array, tokenOffsets[count]));
  if (!kernels.expandTokens(start, end, count, format, ...addressesOf(tokens))) throw damage();
  let infos: StringColumn | undefined;
  function decodeInfos(): StringColumn {
    const offsets = arena.array(Uint32Array, count + 1);
    if (!kernels.measureInfos(infosStart, end, count, offsets.byteOffset)) throw damage();
    infos = stringColumn(offsets, heapView(Uint8Array, infosStart, end - infosStart));
    return infos;
  }
  return { tokens, infos: () => infos ?? decodeInfos() };
}

export class TextIndexReader {
  readonly #entry: StoredEntry;
  readonly #index: SparseIndex;
  readonly #dictionary: ReadAhead;
  readonly #frames: FrameReader;
  readonly #lists: ReadAhead;

  private constructor(entry: StoredEntry, index: SparseIndex) {
    this.#entry = entry;
    this.#index = index;
    this.#dictionary = new ReadAhead(entry.streams[1].file);
    this.#frames = new FrameReader(this.#dictionary, entry);
    this.#lists = new ReadAhead(entry.streams[2].file);
  }

  static async open(entry: StoredEntry): Promise<TextIndexReader> {
    const { identity, streams } = entry;
    let index = identity === undefined ? undefined : sparseIndexes.get(identity);
    if (!index) {
      const bytes = await entryBytes(streams[0], entry);
      const { location } = streams[0].file;
      index = parsing(location, 'the header of a text index', () => parseSparseIndex(bytes, location));
      if (identity !== undefined) sparseIndexes.keep(identity, index);
    }
    return new TextIndexReader(entry, index);
  }

  get blockCount(): number {
    return this.#index.offsets.length;
  }

  firstTokenOf(block: number): Uint8Array {
    return tokenAt(this.#index.firstTokens, block);
  }

  /** The only block that can have the token, or -1. */
  blockOf(token: Uint8Array): number {
    return firstIndexWhere(0, this.blockCount, (block) => compareBytes(this.firstTokenOf(block), token) > 0) - 1;
  }

  async readBlock(block: number, arena: Arena): Promise<DictionaryBlock> {
    const { offsets } = this.#index;
    const begin = { frameOffset: offsets[block], innerOffset: 0 };
    const end = { frameOffset: offsets[block + 1] ?? this.#entry.streams[1].range.end.frameOffset, innerOffset: 0 };
    const bytes = this.#frames.decode(
      await this.#frames.fetch({ begin, end, limitBytes: end.frameOffset }, arena),
      arena,
    );
    const file = this.#dictionary.location;
    const damage = (): Error => {
      const expected = 'tokens in order, each with its posting list';
      return new CorruptDataError({
        file,
        offsetBytes: begin.frameOffset,
        what: `block ${block}`,
        expected,
        found: 'something else',
      });
    };
    const decoded = parsing(file, 'a dictionary block', () => decodeBlock(bytes, damage, arena));
    if (!this.#isInPlace(decoded.tokens, block)) throw damage();
    return decoded;
  }

  /** Adds the rows of some tokens to the target. Their infos lie in the heap. */
  async readLists(infos: StringColumn, target: ListTarget): Promise<void> {
    const arena = new Arena();
    try {
      const wanted = arena.zeros(Float64Array, 2);
      const state = arena.zeros(Uint32Array, LIST_READER_FIELDS.length);
      state[FIELDS.rowCount] = this.#entry.rowCount;
      state[FIELDS.wanted] = wanted.byteOffset;
      if ('bitmap' in target) state[FIELDS.bitmap] = target.bitmap.byteOffset;
      else state[FIELDS.sum] = target.sum.byteOffset;
      const columns = [
        ...addressesOf(infos),
        infos.length,
        ...addressesOf('tokens' in target ? target.tokens : infos),
      ] as const;
      for (;;) {
        const { bytes, offsetBytes, sizeBytes, location: file } = this.#lists;
        const outcome = kernels.readLists(
          state.byteOffset,
          ...columns,
          bytes.byteOffset,
          offsetBytes,
          bytes.length,
          sizeBytes,
        );
        if (outcome === ListOutcome.done) return;
        if (outcome === ListOutcome.damaged) {
          const expected = 'the rows that the dictionary describes';
          throw new CorruptDataError({ file, offsetBytes, what: 'posting list', expected, found: 'others' });
        }
        await this.#lists.moveTo(wanted[0], wanted[1]);
        await yieldIfDue();
      }
    } finally {
      arena.release();
    }
  }

  close(): void {
    this.#frames.close();
    this.#dictionary.close();
    this.#lists.close();
  }

  #isInPlace(tokens: StringColumn, block: number): boolean {
    const last = tokenAt(tokens, tokens.length - 1);
    const endsInTime = block + 1 === this.blockCount || compareBytes(last, this.firstTokenOf(block + 1)) < 0;
    return endsInTime && compareBytes(tokenAt(tokens, 0), this.firstTokenOf(block)) === 0;
  }
}
