import {
  type ArrayColumn,
  arrayClassFor,
  arrayColumn,
  type Column,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  type StringColumn,
  stringColumn,
} from '@mt/columns';
import { type Arena, HeapBuffer } from '@mt/kernels';
import { allocatingIn, heapView, kernels, SKETCHES_BYTES } from '@mt/kernels/internal';
import type { Grouping } from '../aggregate-function.js';
import { groupsOf } from '../grouping.js';
import { fieldColumn } from '../numbers.js';

/** The address of some u32 settings, in the order of their fields. */
export function settingsOf<Field extends string>(
  fields: readonly Field[],
  values: Record<Field, number>,
  arena: Arena,
): number {
  return arena.address(Uint32Array.from(fields, (field) => values[field]));
}

/** The addresses of the offsets and of the bytes of a column of strings. */
export function stringAddresses(column: Column, arena: Arena): [offsets: number, bytes: number] {
  const { offsets, bytes } = flatten(column, arena) as StringColumn;
  return [arena.address(offsets), arena.address(bytes)];
}

/** A state for each group that kernels keep, and enlarge by themselves: see assembly/aggregates/pool.ts. */
export class Sketches {
  readonly #stateBytes: number;
  readonly #arena: Arena;
  readonly #states: HeapBuffer;
  readonly #pool: Uint32Array;

  constructor(stateBytes: number, arena: Arena) {
    this.#stateBytes = stateBytes;
    this.#arena = arena;
    this.#states = new HeapBuffer(arena);
    this.#pool = arena.zeros(Uint32Array, SKETCHES_BYTES / 4);
  }

  /** Runs a kernel that may enlarge the states. */
  change(groupCount: number, kernel: (pool: number) => void): void {
    const pool = this.#poolFor(groupCount);
    allocatingIn(this.#arena, () => kernel(pool));
  }

  /** `change` for a kernel that takes in rows. */
  update(grouping: Grouping, kernel: (pool: number, groups: number, rowCount: number) => void): void {
    const groups = groupsOf(grouping).byteOffset;
    this.change(grouping.groupCount, (pool) => kernel(pool, groups, grouping.rowCount));
  }

  /** Runs a kernel that writes each state to new bytes, and gives their address. */
  written(groupCount: number, arena: Arena, kernel: (pool: number, offsets: number) => number): StringColumn {
    const pool = this.#poolFor(groupCount);
    const offsets = arena.zeros(Uint32Array, groupCount + 1);
    const address = allocatingIn(arena, () => kernel(pool, offsets.byteOffset)) >>> 0;
    return stringColumn(offsets, heapView(Uint8Array, address, offsets[groupCount]));
  }

  /** The items of the vector with which each state begins. */
  vectors(type: FixedType, groupCount: number, arena: Arena): ArrayColumn {
    this.#poolFor(groupCount);
    const offsets = arena.array(Uint32Array, groupCount + 1);
    const join = (): number =>
      kernels.joinVectors(this.#states.address, this.#stateBytes, groupCount, type.width, offsets.byteOffset);
    const address = allocatingIn(arena, join) >>> 0;
    const arrayClass = arrayClassFor(type);
    const data = heapView(arrayClass, address, (offsets[groupCount] * type.width) / arrayClass.BYTES_PER_ELEMENT);
    return arrayColumn(offsets, fixedColumn(data, type.width));
  }

  /** The value that lies `offsetBytes` into each state. */
  field(type: FixedType, offsetBytes: number, groupCount: number, arena: Arena): FixedColumn {
    this.#poolFor(groupCount);
    return fieldColumn(type, this.#states.address + offsetBytes, this.#stateBytes, groupCount, arena);
  }

  #poolFor(groupCount: number): number {
    this.#states.padTo(groupCount * this.#stateBytes);
    this.#pool[0] = this.#states.address;
    return this.#pool.byteOffset;
  }
}
