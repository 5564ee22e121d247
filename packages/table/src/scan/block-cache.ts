// Runs of granules of a column, checked and decoded, that a thread keeps in its heap for later queries. A part never
// changes, so nothing here goes stale, and a query is given the kept memory itself and no copy.
//
// A run is admitted when it is read for the second time, so a query that runs once pays nothing. A scan may push out
// others' runs only for the first quarter of the cache that it reads, so a large one cannot flush it.
import { firstIndexWhere, MergeTreeError, RecentlyUsed } from '@mt/bytes';
import { byteSize, type Column, concatColumns, sliceColumn } from '@mt/columns';
import { type HeapCopy, heapCopy } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { addHeapCache } from '@mt/kernels/internal';
import type { Granules, MarkRange } from '@mt/marks';

const EVICTING_SHARE = 1 / 4;
/** Any scan may push out a run that has not been used for this long, such as one of a part that was merged away. */
const STALE_MILLISECONDS = 60_000;
const MAX_SEEN_COLUMNS = 4096;
/** A run's JavaScript objects, which limits how many tiny ones are kept. */
const ENTRY_BYTES = 1024;

interface Entry extends MarkRange {
  readonly key: string;
  readonly copy: HeapCopy;
  /** How many arenas have it in use. */
  pinCount: number;
  usedAtMs: number;
}

class BlockCache {
  sizeBytes = 0;
  /** The entries of each column of each part. They ascend, and do not overlap. */
  readonly #byColumn = new Map<string, Entry[]>();
  /** In order of last use. */
  readonly #entries = new Set<Entry>();
  /** For each granule of a column, whether it has been read. */
  #seen = new RecentlyUsed<Uint8Array>(MAX_SEEN_COLUMNS);

  /** The entries that together hold all of a range. */
  find(key: string, range: MarkRange): Entry[] | undefined {
    const found = this.#overlapping(key, range);
    let end = range.begin;
    for (const entry of found) end = entry.begin <= end ? entry.end : -1;
    return end >= range.end && found.length > 0 ? found : undefined;
  }

  /** Keeps an entry from being freed until the arena is released. */
  pin(entry: Entry, arena: Arena): void {
    entry.pinCount++;
    entry.usedAtMs = performance.now();
    this.#entries.delete(entry);
    this.#entries.add(entry);
    arena.onRelease(() => entry.pinCount--);
  }

  hasSeen(key: string, granule: number): boolean {
    return this.#seen.get(key)?.[granule] === 1;
  }

  /** Says whether the range had been read before, going by its ends. */
  noteRead(key: string, { begin, end }: MarkRange, granuleCount: number): boolean {
    const seen = this.#seen.get(key) ?? this.#seen.keep(key, new Uint8Array(granuleCount));
    if (seen[begin] === 1 && seen[end - 1] === 1) return true;
    seen.fill(1, begin, end);
    return false;
  }

  add(key: string, range: MarkRange, column: Column, capacityBytes: number, mayEvict: boolean): void {
    const replaced = this.#overlapping(key, range);
    // A run that is held gives way only to one that has all of it.
    if (replaced.some(({ begin, end, pinCount }) => pinCount > 0 || begin < range.begin || end > range.end)) return;
    const copy = heapCopy(column, (sizeBytes) => this.#makeRoom(capacityBytes - sizeBytes - ENTRY_BYTES, mayEvict));
    if (!copy) return;
    for (const each of replaced) this.#remove(each);
    const entry = { begin: range.begin, end: range.end, key, copy, pinCount: 0, usedAtMs: performance.now() };
    const entries = this.#byColumn.get(key) ?? [];
    entries.splice(firstEndingAfter(entries, range.begin), 0, entry);
    this.#byColumn.set(key, entries);
    this.#entries.add(entry);
    this.sizeBytes += copy.sizeBytes;
  }

  clear(): void {
    for (const entry of this.#entries) if (entry.pinCount === 0) this.#remove(entry);
    this.#seen = new RecentlyUsed(MAX_SEEN_COLUMNS);
  }

  #overlapping(key: string, { begin, end }: MarkRange): Entry[] {
    const entries = this.#byColumn.get(key) ?? [];
    const found: Entry[] = [];
    for (let place = firstEndingAfter(entries, begin); place < entries.length && entries[place].begin < end; place++)
      found.push(entries[place]);
    return found;
  }

  /** Frees the least recently used entries until the rest take at most `maxBytes`. Says whether they do. */
  #makeRoom(maxBytes: number, mayEvict: boolean): boolean {
    const fits = (): boolean => this.sizeBytes + this.#entries.size * ENTRY_BYTES <= maxBytes;
    if (maxBytes < 0) return false;
    const staleBeforeMs = performance.now() - STALE_MILLISECONDS;
    for (const entry of this.#entries) {
      if (fits() || !(mayEvict || entry.usedAtMs < staleBeforeMs)) break;
      if (entry.pinCount === 0) this.#remove(entry);
    }
    return fits();
  }

  #remove(entry: Entry): void {
    if (!this.#entries.delete(entry)) return;
    const entries = this.#byColumn.get(entry.key) as Entry[];
    entries.splice(firstEndingAfter(entries, entry.begin), 1);
    if (entries.length === 0) this.#byColumn.delete(entry.key);
    this.sizeBytes -= entry.copy.sizeBytes;
    entry.copy.free();
  }
}

function firstEndingAfter(entries: readonly Entry[], granule: number): number {
  return firstIndexWhere(0, entries.length, (place) => entries[place].end > granule);
}

const cache = new BlockCache();
const keyOf = (partId: string, name: string): string => `${partId}\0${name}`;

/** One scan's use of its thread's cache, which it lets grow to `capacityBytes`. */
export class CachedScan {
  readonly #capacityBytes: number;
  /** What it has found there, or offered. */
  #usedBytes = 0;

  constructor(capacityBytes: number) {
    this.#capacityBytes = capacityBytes;
    addHeapCache(cache);
  }

  /** Whether this thread has read that granule before, and so holds it or would keep it now. */
  hasSeen(partId: string, name: string, granule: number): boolean {
    return cache.hasSeen(keyOf(partId, name), granule);
  }

  /** A column that is valid until the arena is released, if all of the range is held. */
  find(partId: string, name: string, { starts }: Granules, range: MarkRange, arena: Arena): Column | undefined {
    const entries = cache.find(keyOf(partId, name), range);
    if (!entries) return undefined;
    const pieces: Column[] = [];
    for (const entry of entries) {
      cache.pin(entry, arena);
      const firstRow = starts[entry.begin];
      const start = starts[Math.max(range.begin, entry.begin)] - firstRow;
      const end = starts[Math.min(range.end, entry.end)] - firstRow;
      this.#usedBytes += ((entry.copy.sizeBytes + ENTRY_BYTES) * (end - start)) / entry.copy.column.length;
      pieces.push(sliceColumn(entry.copy.column, start, end, arena));
    }
    return pieces.length === 1 ? pieces[0] : concatColumns(pieces, arena);
  }

  /** Hears of a column that was just read from the part's files. */
  offer(partId: string, name: string, { count }: Granules, range: MarkRange, column: Column): void {
    const key = keyOf(partId, name);
    if (column.length === 0 || !cache.noteRead(key, range, count)) return;
    const mayEvict = this.#usedBytes < this.#capacityBytes * EVICTING_SHARE;
    this.#usedBytes += byteSize(column) + ENTRY_BYTES;
    try {
      cache.add(key, range, column, this.#capacityBytes, mayEvict);
    } catch (error) {
      // The query can do without the copy.
      if (!(error instanceof MergeTreeError && error.name === 'MEMORY_LIMIT_EXCEEDED')) throw error;
    }
  }
}
