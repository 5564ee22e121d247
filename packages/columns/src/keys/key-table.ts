import { type Arena, HeapBuffer, withArena } from '@mt/kernels';
import { heapView, kernels } from '@mt/kernels/internal';
import { type Column, type FixedColumn, fixedColumn, stringColumn } from '../column.js';
import { concatColumns } from '../rows/concat.js';
import { flattenDeep } from '../rows/flatten.js';
import { copyColumn, moveToHeap } from '../rows/ownership.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import type { DataType } from '../types/data-type.js';
import { columnFromValues } from '../values/to-column.js';
import { DenseGroups } from './dense-groups.js';
import { hashPackedKeys, type KeyLayout, keyLayout, type PackedKeys } from './key-layout.js';
import { smallDomainCodes } from './small-domain.js';

/** What `find` gives for a key that the table lacks. */
export const NOT_FOUND = 0xffffffff;

// The fields of the header that `assembly/columns/hash-table.ts` reads.
const SLOTS = 0;
const SLOT_MASK = 1;
const GROUP_COUNT = 2;
const GROUP_LIMIT = 3;
const KEYS = 4;
const KEY_OFFSETS = 5;
const MIN_SLOTS = 256;
// While the slots fit the cache, an emptier table costs little, and saves collisions and rehashing.
const TINY_SLOTS = 2 ** 15;
const CACHED_SLOTS = 2 ** 18;

const RECENT_BITS = 15;
// With more groups, too many keys share an entry of that cache; fewer rows would not repay clearing it.
const MAX_NARROW_GROUPS = 2 ** RECENT_BITS / 4;
const MIN_NARROW_ROWS = 16384;

const groupLimitOf = (slotCount: number): number =>
  slotCount / (slotCount < TINY_SLOTS ? 16 : slotCount < CACHED_SLOTS ? 4 : 2);

function slotCountFor(groupCount: number): number {
  let slotCount = MIN_SLOTS;
  while (groupLimitOf(slotCount) < groupCount) slotCount *= 2;
  return slotCount;
}

/**
 * Numbers the distinct rows of some key columns 0, 1, 2… as they first appear: the core of GROUP BY, DISTINCT, IN and
 * joins. NULL equals NULL, and floats are compared by their bits. It lives in `arena`; calls work in a `scratch` one.
 */
export class KeyTable {
  readonly #types: readonly DataType[];
  readonly #layout: KeyLayout;
  readonly #arena: Arena;
  readonly #header: Uint32Array;
  readonly #keys: HeapBuffer;
  readonly #keyOffsets: HeapBuffer;
  /** For a layout that cannot be unpacked: the key columns of each batch of new groups. */
  readonly #newKeys: Column[][] = [];
  /** The cache of `insertNarrowKeys`. */
  #recent: Uint32Array | undefined;
  /** For a single key. */
  readonly #dense: DenseGroups | undefined;

  constructor(types: readonly DataType[], arena: Arena, expectedGroups = 0) {
    this.#types = types;
    this.#layout = keyLayout(types);
    this.#arena = arena;
    this.#dense = types.length === 1 ? new DenseGroups(types[0], arena) : undefined;
    this.#header = arena.zeros(Uint32Array, 6);
    this.#keys = new HeapBuffer(arena);
    this.#keyOffsets = new HeapBuffer(arena);
    this.#keyOffsets.padTo(4);
    this.#resize(slotCountFor(expectedGroups));
  }

  /** The number of groups. */
  get size(): number {
    return this.#header[GROUP_COUNT];
  }

  /** The group of each row, adding those that are new. */
  insert(columns: readonly Column[], rowCount: number, scratch: Arena): Uint32Array {
    const [first] = columns;
    this.#dense?.forgetMisses();
    const isNarrow = columns.length === 1 && first.kind === 'fixed' && (first.width === 2 || first.width === 4);
    if (isNarrow && rowCount >= MIN_NARROW_ROWS && this.size > 0 && this.size <= MAX_NARROW_GROUPS)
      return this.#insertNarrow(first, rowCount, scratch);
    return this.#groupsOf(columns, rowCount, true, scratch);
  }

  /** The group of each row, or `NOT_FOUND`. */
  find(columns: readonly Column[], rowCount: number, scratch: Arena): Uint32Array {
    return this.#groupsOf(columns, rowCount, false, scratch);
  }

  /** A mask of the rows whose keys are in the table, or with `invert` are not. */
  contains(columns: readonly Column[], rowCount: number, scratch: Arena, invert = false): Uint8Array {
    const mask = scratch.array(Uint8Array, rowCount);
    kernels.maskOfFound(this.find(columns, rowCount, scratch).byteOffset, rowCount, Number(invert), mask.byteOffset);
    return mask;
  }

  /** Adds the rows, and gives those that were new. */
  insertDistinct(columns: readonly Column[], rowCount: number, scratch: Arena): Uint32Array {
    const firstGroup = this.size;
    return this.#firstRows(this.insert(columns, rowCount, scratch), firstGroup, scratch);
  }

  /** The flat key columns, a row for each group. They may share the table's memory until the next insert. */
  keyColumns(arena: Arena): Column[] {
    if (this.#layout.unpack) return this.#layout.unpack(this.#storedKeys(), arena);
    if (this.size === 0) return this.#types.map((type) => columnFromValues(type, []));
    return this.#types.map((_, index) =>
      concatColumns(
        this.#newKeys.map((batch) => batch[index]),
        arena,
      ),
    );
  }

  #groupsOf(columns: readonly Column[], rowCount: number, inserts: boolean, scratch: Arena): Uint32Array {
    const probe = (keys: Column): Uint32Array => this.#probe([keys], keys.length, inserts, scratch);
    const dense = this.#dense?.groupsOf(columns[0], inserts, probe, scratch);
    if (dense) return dense;
    const small = smallDomainCodes(columns, this.#types, rowCount, scratch);
    if (!small) return this.#probe(columns, rowCount, inserts, scratch);
    const { codes, codeCount, firstRows } = small;
    const distinct = columns.map((column) => takeRows(column, firstRows, scratch));
    const groups = this.#probe(distinct, firstRows.length, inserts, scratch);
    const groupsByCode = scratch.array(Uint32Array, codeCount);
    const distinctCodes = takeNumbers(codes, firstRows, scratch);
    kernels.scatter.u32(groups.byteOffset, distinctCodes.byteOffset, groups.length, groupsByCode.byteOffset);
    return takeNumbers(groupsByCode, codes, scratch);
  }

  #probe(columns: readonly Column[], rowCount: number, inserts: boolean, scratch: Arena): Uint32Array {
    const keys = moveToHeap(this.#layout.pack(columns, rowCount, scratch), scratch) as PackedKeys;
    const groups = scratch.array(Uint32Array, rowCount);
    const firstGroup = this.size;
    const table = this.#header.byteOffset;
    const target = groups.byteOffset;
    const hashes = keys.kind === 'string' ? hashPackedKeys(keys, scratch).byteOffset : 0;
    const probeFrom = (row: number): number =>
      keys.kind === 'string'
        ? kernels.probeByteKeys(
            table,
            keys.bytes.byteOffset,
            keys.offsets.byteOffset,
            hashes,
            row,
            rowCount,
            Number(inserts),
            target,
          )
        : kernels.probeWordKeys(table, keys.data.byteOffset, keys.width, row, rowCount, Number(inserts), target);
    if (inserts) this.#insertAll(keys, probeFrom);
    else probeFrom(0);
    if (!this.#layout.unpack && this.size > firstGroup) {
      const rows = this.#firstRows(groups, firstGroup, scratch);
      this.#newKeys.push(
        columns.map((column) => copyColumn(flattenDeep(takeRows(column, rows, scratch), scratch), this.#arena)),
      );
    }
    return groups;
  }

  #insertNarrow(keys: FixedColumn, rowCount: number, scratch: Arena): Uint32Array {
    // An empty entry reads as the key 0, so that key's own entry starts with a key that belongs elsewhere.
    this.#recent ??= this.#arena.zeros(Uint32Array, 2 * 2 ** RECENT_BITS).fill(1, 0, 1);
    const insert = kernels.insertNarrowKeys[keys.width === 2 ? 'u16' : 'u32'];
    const source = scratch.address(keys.data);
    const groups = scratch.array(Uint32Array, rowCount);
    const table = this.#header.byteOffset;
    const recent = this.#recent.byteOffset;
    this.#insertAll(keys, (row) => insert(table, recent, 32 - RECENT_BITS, source, row, rowCount, groups.byteOffset));
    return groups;
  }

  /** `insertFrom` stops when the table is full, and gives the row to go on from. */
  #insertAll(keys: PackedKeys, insertFrom: (row: number) => number): void {
    for (let row = 0; row < keys.length; ) {
      this.#makeRoom(keys, row);
      row = insertFrom(row);
      this.#noteStoredKeys();
    }
  }

  #firstRows(groups: Uint32Array, firstGroup: number, scratch: Arena): Uint32Array {
    const rows = scratch.array(Uint32Array, this.size - firstGroup);
    if (rows.length > 0) kernels.firstRowsOfGroups(groups.byteOffset, groups.length, firstGroup, rows.byteOffset);
    return rows;
  }

  #makeRoom(keys: PackedKeys, firstRow: number): void {
    const header = this.#header;
    if (this.size === header[GROUP_LIMIT])
      this.#resize(slotCountFor(this.size * (header[SLOT_MASK] < CACHED_SLOTS / 2 ? 4 : 2)));
    const maxNew = Math.min(keys.length - firstRow, header[GROUP_LIMIT] - this.size);
    if (keys.kind === 'fixed') this.#keys.reserve(maxNew * (this.#layout.width ?? keys.width));
    else {
      this.#keys.reserve(keys.bytes.length - keys.offsets[firstRow]);
      this.#keyOffsets.reserve(maxNew * 4);
    }
    header[KEYS] = this.#keys.address;
    header[KEY_OFFSETS] = this.#keyOffsets.address;
  }

  /** The kernel appends keys behind the buffers' backs. */
  #noteStoredKeys(): void {
    const { width } = this.#layout;
    if (!width) this.#keyOffsets.length = (this.size + 1) * 4;
    this.#keys.length = width ? this.size * width : this.#keyOffsets.view(Uint32Array)[this.size];
  }

  #storedKeys(): PackedKeys {
    const { width } = this.#layout;
    const bytes = this.#keys.view(Uint8Array);
    return width
      ? fixedColumn(bytes, width)
      : stringColumn(heapView(Uint32Array, this.#keyOffsets.address, this.size + 1), bytes);
  }

  #resize(slotCount: number): void {
    const header = this.#header;
    if (header[SLOTS] !== 0) this.#arena.free(header[SLOTS]);
    const slots = this.#arena.zeros(Uint32Array, slotCount).byteOffset;
    if (this.size > 0)
      withArena((scratch) =>
        kernels.fillSlots(hashPackedKeys(this.#storedKeys(), scratch).byteOffset, this.size, slots, slotCount - 1),
      );
    header[SLOTS] = slots;
    header[SLOT_MASK] = slotCount - 1;
    header[GROUP_LIMIT] = groupLimitOf(slotCount);
  }
}
