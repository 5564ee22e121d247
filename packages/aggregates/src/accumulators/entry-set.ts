import {
  type ArrayColumn,
  type Column,
  columnFromValues,
  concatColumns,
  concatRanges,
  copyColumn,
  type DataType,
  type FixedColumn,
  fixedColumn,
  flattenDeep,
  hashRows,
  KeyTable,
  sliceColumn,
  sortByBucket,
  takeRows,
  types,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import type { Accumulator, Grouping } from '../aggregate-function.js';
import { groupsOf } from '../grouping.js';
import { addItems, arraysByGroup } from './lists.js';

const MAX_CACHED_ENTRIES = 65536;
// After a table that did not halve its rows, this many times as many go straight to the piles.
const SKIPPED_MULTIPLE = 16;
const MIN_PILED_ROWS = 4096;
const BUCKET_BITS = 6;
const BUCKET_COUNT = 2 ** BUCKET_BITS;
const MIN_COMPACTED_ENTRIES = 2 ** 23;

/** Entries, which are a value and perhaps a group, in the order of their hash's bucket. */
interface Pile {
  readonly columns: readonly Column[];
  readonly starts: Uint32Array;
}

/**
 * Keeps each group's distinct values in one hash table. A table that outgrows the cache costs a miss for every row, so
 * one that fills is emptied into piles, whose repeats are removed later, a bucket at a time.
 */
export class EntrySet implements Accumulator {
  readonly #type: DataType;
  readonly #tableArena: Arena;
  /** The piles lie in the first, and move to the second when they are compacted. */
  readonly #pileArenas: Arena[];
  #entryTypes: readonly DataType[];
  #table: KeyTable | undefined;
  #tableRowCount = 0;
  #rowsToSkip = 0;
  #piles: Pile[] = [];
  #piledCount = 0;
  #nextCompaction = MIN_COMPACTED_ENTRIES;

  constructor(type: DataType, arena: Arena) {
    this.#type = type;
    this.#entryTypes = [type];
    this.#tableArena = arena.child();
    this.#pileArenas = [arena.child(), arena.child()];
  }

  /** How many values all groups hold together, or more while there are repeats. */
  get size(): number {
    return this.#piledCount + (this.#table?.size ?? 0);
  }

  add([column]: readonly Column[], grouping: Grouping): void {
    const { groups, rowCount, scratch } = grouping;
    this.#entryTypes = groups ? [this.#type, types.UInt32] : [this.#type];
    const entries = groups ? [column, fixedColumn(groupsOf(grouping))] : [column];
    // So many at once come from another set, and have no repeats for the table to remove.
    if (rowCount > MAX_CACHED_ENTRIES * 8) this.#pile(entries, scratch);
    else
      for (let start = 0; start < rowCount; start += MAX_CACHED_ENTRIES) {
        const end = Math.min(start + MAX_CACHED_ENTRIES, rowCount);
        withArena((arena) =>
          this.#addSome(
            entries.map((each) => sliceColumn(each, start, end, arena)),
            arena,
          ),
        );
      }
    if (this.#piledCount > this.#nextCompaction) this.#compact();
  }

  merge(partial: Column, grouping: Grouping): void {
    addItems(this, [partial], grouping);
  }

  /** A small set keeps its values in the order in which they first came. */
  partial(groupCount: number, arena: Arena): ArrayColumn {
    const [values, groups] = this.#entries(arena);
    return arraysByGroup(
      values,
      (groups as FixedColumn<Uint32Array> | undefined)?.data ?? new Uint32Array(),
      groupCount,
      arena,
    );
  }

  #addSome(entries: readonly Column[], scratch: Arena): void {
    const rowCount = entries[0].length;
    if (this.#rowsToSkip > 0 && rowCount >= MIN_PILED_ROWS) {
      this.#rowsToSkip -= rowCount;
      this.#pile(entries, scratch);
      return;
    }
    const expectedEntries = this.#piles.length > 0 ? MAX_CACHED_ENTRIES * 2 : 0;
    this.#table ??= new KeyTable(this.#entryTypes, this.#tableArena, expectedEntries);
    this.#table.insert(entries, rowCount, scratch);
    this.#tableRowCount += rowCount;
    if (this.#table.size <= MAX_CACHED_ENTRIES) return;
    if (this.#tableRowCount < this.#table.size * 2) this.#rowsToSkip = this.#tableRowCount * SKIPPED_MULTIPLE;
    this.#emptyTable(scratch);
  }

  #entries(arena: Arena): readonly Column[] {
    if (this.#piles.length === 0) return this.#table?.keyColumns(arena) ?? [columnFromValues(this.#type, [])];
    this.#emptyTable(arena);
    this.#compact();
    return this.#entryTypes.map((_, index) =>
      concatColumns(
        this.#piles.map(({ columns }) => columns[index]),
        arena,
      ),
    );
  }

  #emptyTable(scratch: Arena): void {
    if (this.#table) this.#pile(this.#table.keyColumns(scratch), scratch);
    this.#table = undefined;
    this.#tableRowCount = 0;
    this.#tableArena.release();
  }

  #pile(entries: readonly Column[], scratch: Arena): void {
    const flat = entries.map((column) => flattenDeep(column, scratch));
    const { rows, starts } = sortByBucket(
      hashRows(flat, this.#entryTypes, flat[0].length, scratch),
      BUCKET_COUNT,
      scratch,
      32 - BUCKET_BITS,
    );
    this.#piles.push({
      starts: new Uint32Array(starts),
      columns: flat.map((column) => takeRows(column, rows, this.#pileArenas[0])),
    });
    this.#piledCount += rows.length;
  }

  #compact(): void {
    this.#piles = Array.from({ length: BUCKET_COUNT }, (_, bucket) =>
      withArena((scratch) => this.#distinctOfBucket(bucket, scratch)),
    );
    this.#pileArenas[0].release();
    this.#pileArenas.reverse();
    this.#piledCount = this.#piles.reduce((total, { columns }) => total + columns[0].length, 0);
    this.#nextCompaction = Math.max(MIN_COMPACTED_ENTRIES, this.#piledCount * 3);
  }

  #distinctOfBucket(bucket: number, scratch: Arena): Pile {
    const entries = this.#entryTypes.map((_, index) =>
      concatRanges(
        this.#piles.map(({ columns, starts }) => ({
          column: columns[index],
          start: starts[bucket],
          end: starts[bucket + 1],
        })),
        scratch,
      ),
    );
    const table = new KeyTable(this.#entryTypes, scratch, Math.min(entries[0].length, MAX_CACHED_ENTRIES));
    table.insert(entries, entries[0].length, scratch);
    const columns = table.keyColumns(scratch).map((column) => copyColumn(column, this.#pileArenas[1]));
    return { columns, starts: new Uint32Array(BUCKET_COUNT + 1).fill(table.size, bucket + 1) };
  }
}
