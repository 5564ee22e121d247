// Remembers the group of each integer in a range, so that a key which comes again costs one load and no hashing.
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Column, FixedColumn } from '../column.js';
import { numberBounds } from '../rows/extremes.js';
import { takeNumbers, takeRows } from '../rows/take.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { unwrapType } from '../types/predicates.js';

/** Not `NOT_FOUND`, which is an answer worth remembering. */
const UNKNOWN = 0xfffffffe;
// A narrower range is seen whole within a block's first rows, and a wider one does not fit the cache.
const MIN_SPAN = 2 ** 12;
const MAX_SPAN = 2 ** 19;
const MIN_ROWS = 2 ** 12;

type Element = 'u16' | 'u32' | 'u64';

export class DenseGroups {
  readonly #type: DataType;
  readonly #arena: Arena;
  #least = 0n;
  #groups: Uint32Array | undefined;
  /** Clearing a range must not cost more than its rows save. */
  #unservedRows = 0;
  #isTooWide = false;
  #hasMisses = false;

  constructor(type: DataType, arena: Arena) {
    this.#type = type;
    this.#arena = arena;
  }

  /** Is told before any insert, as keys that were not found may then be. */
  forgetMisses(): void {
    if (this.#hasMisses) this.#groups?.fill(UNKNOWN);
    this.#hasMisses = false;
  }

  /** The group of each row, if the keys lie close enough together. `probe` is asked about those that are new here. */
  groupsOf(
    keys: Column,
    inserts: boolean,
    probe: (keys: Column) => Uint32Array,
    scratch: Arena,
  ): Uint32Array | undefined {
    const known = keys.kind === 'fixed' ? this.#cover(keys, scratch) : undefined;
    if (!known) return undefined;
    const { data, width, length } = keys as FixedColumn;
    const codes = scratch.array(Uint32Array, length);
    kernels.bitsOfKeys[`u${width * 8}` as Element](
      scratch.address(data),
      length,
      this.#least,
      known.length,
      codes.byteOffset,
    );
    const groups = takeNumbers(known, codes, scratch);
    const room = scratch.array(Uint32Array, length);
    const rows = room.subarray(0, kernels.placesOfOthers(groups.byteOffset, length, UNKNOWN, 1, room.byteOffset));
    if (rows.length === 0) return groups;
    const found = probe(takeRows(keys, rows, scratch)).byteOffset;
    kernels.scatter.u32(found, rows.byteOffset, rows.length, groups.byteOffset);
    kernels.scatter.u32(found, takeNumbers(codes, rows, scratch).byteOffset, rows.length, known.byteOffset);
    this.#hasMisses ||= !inserts;
    return groups;
  }

  /** The groups of a range that holds all these keys, if there should be one. */
  #cover({ data, length }: FixedColumn, scratch: Arena): Uint32Array | undefined {
    const { element } = unwrapType(this.#type) as FixedType;
    if (this.#isTooWide || length < MIN_ROWS || !element || element[0] === 'f') return undefined;
    let [least, greatest] = numberBounds(data, element, scratch).map(BigInt);
    const old = this.#groups;
    if (old) {
      const oldGreatest = this.#least + BigInt(old.length - 1);
      if (least >= this.#least && greatest <= oldGreatest) return old;
      if (this.#least < least) least = this.#least;
      if (oldGreatest > greatest) greatest = oldGreatest;
    }
    const span = Number(greatest - least) + 1;
    this.#isTooWide = span > MAX_SPAN;
    this.#unservedRows += length;
    if (span < MIN_SPAN || span > MAX_SPAN || span > this.#unservedRows) return undefined;
    this.#groups = this.#arena.array(Uint32Array, span).fill(UNKNOWN);
    if (old) {
      this.#groups.set(old, Number(this.#least - least));
      this.#arena.free(old.byteOffset);
    }
    this.#least = least;
    this.#unservedRows = 0;
    return this.#groups;
  }
}
