import type { Column } from '@mt/columns';
import { Arena } from '@mt/kernels';
import type { MarkRange } from '@mt/marks';
import { decodeKeys } from '../streams/decode-dictionary.js';
import type { DictionaryLayout } from '../streams/layout.js';
import type { Span, StreamReader } from './stream-reader.js';

/** Past this, a column has too many dictionaries for keeping them to pay, and each read decodes those it needs. */
const MOST_KEPT_BYTES = 8 * 1024 * 1024;

/**
 * The `.dict` stream of a Wide part. A dictionary is written when it is closed, so every granule that uses it has a
 * mark at its start, and a run of equal marks is followed by whole dictionaries, up to the next different mark.
 */
export class SharedDictionaries {
  readonly #layout: DictionaryLayout;
  readonly #reader: StreamReader;
  readonly #arena = new Arena();
  /** By the index of the first different mark after them. */
  readonly #kept = new Map<number, readonly Column[]>();
  #keptBytes = 0;

  constructor(layout: DictionaryLayout, reader: StreamReader) {
    this.#layout = layout;
    this.#reader = reader;
  }

  /**
   * The dictionaries that some granules use, in order, and perhaps one more: the last granule may have started the one
   * at the next mark. Those that are kept are the same objects each time.
   */
  async read({ begin, end }: MarkRange, arena: Arena): Promise<Column[]> {
    const dictionaries: Column[] = [];
    for (let markIndex = begin; markIndex <= end && markIndex < this.#reader.marks.markCount; ) {
      const next = this.#nextDifferentMark(markIndex);
      dictionaries.push(...(this.#kept.get(next) ?? (await this.#load([markIndex, next], arena))));
      markIndex = next;
    }
    return dictionaries;
  }

  close(): void {
    this.#kept.clear();
    this.#arena.release();
  }

  async #load(span: Span, callerArena: Arena): Promise<Column[]> {
    const keeps = this.#keptBytes < MOST_KEPT_BYTES;
    const arena = keeps ? this.#arena : callerArena;
    const [cursor] = await this.#reader.read([span], arena);
    const dictionaries: Column[] = [];
    while (cursor.remaining > 0) dictionaries.push(decodeKeys(this.#layout, cursor, true, arena));
    if (keeps) {
      this.#kept.set(span[1], dictionaries);
      this.#keptBytes += cursor.source.length;
    }
    return dictionaries;
  }

  #nextDifferentMark(markIndex: number): number {
    const { offsets, markCount } = this.#reader.marks;
    let [low, high] = [markIndex + 1, markCount];
    while (low < high) {
      const middle = (low + high) >>> 1;
      const isSame =
        offsets[2 * middle] === offsets[2 * markIndex] && offsets[2 * middle + 1] === offsets[2 * markIndex + 1];
      if (isSame) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
