import { firstIndexWhere } from '@mt/bytes';
import { type Column, copyColumn } from '@mt/columns';
import { type DictionaryLayout, decodeKeys } from '@mt/columns/internal';
import { Arena } from '@mt/kernels';
import type { MarkRange } from '@mt/marks';
import type { Span, StreamReader } from './stream-reader.js';

/** Dictionaries stay in the heap up to this size. Later ones go to ordinary memory, and only the latest are held. */
const MAX_KEPT_BYTES = 8 * 1024 * 1024;
/** The next read of a scan begins with one of the last two groups. */
const RECENT_GROUPS = 2;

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
  readonly #recent = new Map<number, readonly Column[]>();
  #keptBytes = 0;

  constructor(layout: DictionaryLayout, reader: StreamReader) {
    this.#layout = layout;
    this.#reader = reader;
  }

  /**
   * The dictionaries that some granules use, in order, and perhaps one more: the last granule may have started the one
   * at the next mark. Those that are still held are the same objects as before.
   */
  async read({ begin, end }: MarkRange, scratch: Arena): Promise<Column[]> {
    const groups: (readonly Column[])[] = [];
    for (let markIndex = begin; markIndex <= end && markIndex < this.#reader.marks.markCount; ) {
      const next = this.#nextDifferentMark(markIndex);
      groups.push(this.#kept.get(next) ?? this.#recent.get(next) ?? (await this.#load([markIndex, next], scratch)));
      markIndex = next;
    }
    return groups.flat();
  }

  close(): void {
    this.#kept.clear();
    this.#recent.clear();
    this.#arena.release();
  }

  async #load(span: Span, scratch: Arena): Promise<Column[]> {
    const [cursor] = await this.#reader.read([span], scratch);
    const staysInHeap = this.#keptBytes < MAX_KEPT_BYTES;
    const dictionaries: Column[] = [];
    while (cursor.remaining > 0) {
      const keys = decodeKeys(this.#layout, cursor, true, scratch);
      dictionaries.push(copyColumn(keys, staysInHeap ? this.#arena : undefined));
    }
    this.#keptBytes += cursor.source.length;
    (staysInHeap ? this.#kept : this.#recent).set(span[1], dictionaries);
    if (this.#recent.size > RECENT_GROUPS) this.#recent.delete([...this.#recent.keys()][0]);
    return dictionaries;
  }

  #nextDifferentMark(markIndex: number): number {
    const { offsets, markCount } = this.#reader.marks;
    const differs = (other: number): boolean =>
      offsets[2 * other] !== offsets[2 * markIndex] || offsets[2 * other + 1] !== offsets[2 * markIndex + 1];
    return firstIndexWhere(markIndex + 1, markCount, differs);
  }
}
