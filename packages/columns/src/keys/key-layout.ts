// How the key columns of a row become one key that can be hashed and compared as bytes.

import type { Arena } from '@mt/kernels';
import { kernels, scalars } from '@mt/kernels/internal';
import { convertNumbers } from '../cast/convert-numbers.js';
import {
  type Column,
  type FixedColumn,
  fixedColumn,
  type NullableColumn,
  nullableColumn,
  type StringColumn,
} from '../column.js';
import { allocateFixed } from '../rows/allocate.js';
import { encodeRows } from '../rows/encode-rows.js';
import { flatten } from '../rows/flatten.js';
import { runScalar } from '../scalars/run-scalar.js';
import { integerType, types } from '../types/constructors.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { unsignedOfWidth } from '../types/elements.js';
import { isFixed, isNullable, unwrapType } from '../types/predicates.js';

export type PackedKeys = FixedColumn | StringColumn;

export interface KeyLayout {
  /** Bytes in a key, a multiple of 8; absent where keys are strings. */
  readonly width?: number;
  pack(columns: readonly Column[], rowCount: number, arena: Arena): PackedKeys;
  /** The inverse of `pack`, where the layout has one. The result may share memory with the keys. */
  unpack?(keys: PackedKeys, arena: Arena): Column[];
}

interface Slot {
  readonly type: FixedType;
  readonly offset: number;
  /** The null flag follows the value. */
  readonly nullable: boolean;
}

function packField(
  { data, width, length }: FixedColumn,
  nulls: number,
  target: number,
  stride: number,
  arena: Arena,
): void {
  const element = unsignedOfWidth(width);
  if (element) kernels.packField[element](arena.address(data), nulls, length, target, stride);
  else kernels.copyStrided(arena.address(data), width, nulls, width, length, target, stride);
}

function unpackField(keys: FixedColumn, offset: number, type: FixedType, arena: Arena): FixedColumn {
  const column = allocateFixed(type, keys.length, arena);
  const source = keys.data.byteOffset + offset;
  const element = unsignedOfWidth(type.width);
  if (element) kernels.unpackField[element](source, keys.width, keys.length, column.data.byteOffset);
  else kernels.copyStrided(source, keys.width, 0, type.width, keys.length, column.data.byteOffset, type.width);
  return column;
}

/** Fixed-width keys lie side by side, padded with zeros to whole words. */
class WordLayout implements KeyLayout {
  readonly width: number;
  readonly #slots: Slot[] = [];

  constructor(keyTypes: readonly DataType[]) {
    let offset = 0;
    for (const keyType of keyTypes) {
      const slot = { type: unwrapType(keyType) as FixedType, offset, nullable: isNullable(keyType) };
      this.#slots.push(slot);
      offset += slot.type.width + Number(slot.nullable);
    }
    this.width = Math.max(1, Math.ceil(offset / 8)) * 8;
  }

  pack(encoded: readonly Column[], rowCount: number, arena: Arena): PackedKeys {
    const columns = encoded.map((column) => flatten(column, arena) as FixedColumn | NullableColumn);
    const [first] = columns;
    if (columns.length === 1 && first.kind === 'fixed' && first.width === this.width) return first;
    if (columns.length === 1 && first.kind === 'fixed' && unsignedOfWidth(first.width)) {
      return convertNumbers(first, integerType(false, first.width), types.UInt64, arena);
    }
    const keys = arena.zeros(Uint8Array, rowCount * this.width);
    for (const [index, column] of columns.entries()) {
      const { offset, type } = this.#slots[index];
      const target = keys.byteOffset + offset;
      if (column.kind === 'fixed') {
        packField(column, 0, target, this.width, arena);
        continue;
      }
      packField(column.values as FixedColumn, arena.address(column.nulls), target, this.width, arena);
      packField(fixedColumn(column.nulls), 0, target + type.width, this.width, arena);
    }
    return fixedColumn(keys, this.width);
  }

  unpack(packed: PackedKeys, arena: Arena): Column[] {
    const keys = packed as FixedColumn;
    return this.#slots.map(({ type, offset, nullable }) => {
      const values = unpackField(keys, offset, type, arena);
      if (!nullable) return values;
      return nullableColumn(unpackField(keys, offset + type.width, types.UInt8, arena).data as Uint8Array, values);
    });
  }
}

const singleString: KeyLayout = {
  pack: ([column], _, arena) => flatten(column, arena) as StringColumn,
  unpack: (keys) => [keys],
};

/** See assembly/columns/nullable-keys.ts. */
const singleNullableString: KeyLayout = {
  pack([column], rowCount, arena) {
    const { nulls, values } = flatten(column, arena) as NullableColumn;
    const strings = flatten(values, arena) as StringColumn;
    if (
      kernels.areOwnKeys(arena.address(nulls), arena.address(strings.offsets), arena.address(strings.bytes), rowCount)
    )
      return strings;
    return runScalar(scalars.nullableKey(fixedColumn(nulls), strings), types.String, rowCount, arena)
      .column as StringColumn;
  },
  unpack(keys, arena) {
    const nulls = runScalar(scalars.isNullKey(keys), types.UInt8, keys.length, arena).column as FixedColumn<Uint8Array>;
    return [
      nullableColumn(nulls.data, runScalar(scalars.textOfNullableKey(keys), types.String, keys.length, arena).column),
    ];
  },
};

/** The layout depends on the types alone, so every thread packs a key the same way. */
export function keyLayout(keyTypes: readonly DataType[]): KeyLayout {
  if (keyTypes.every((type) => isFixed(unwrapType(type)))) return new WordLayout(keyTypes);
  if (keyTypes.length === 1 && unwrapType(keyTypes[0]).kind === 'String')
    return isNullable(keyTypes[0]) ? singleNullableString : singleString;
  return { pack: (columns, rowCount, arena) => encodeRows(columns, keyTypes, rowCount, arena) };
}

export function hashPackedKeys(keys: PackedKeys, arena: Arena): Uint32Array {
  const hashes = arena.array(Uint32Array, keys.length);
  if (keys.kind === 'fixed') kernels.hashWordKeys(arena.address(keys.data), keys.width, keys.length, hashes.byteOffset);
  else kernels.hashByteKeys(arena.address(keys.offsets), arena.address(keys.bytes), keys.length, hashes.byteOffset);
  return hashes;
}

/** A 32-bit hash of each row, the same on every thread and for every encoding. It is not for storing. */
export function hashRows(
  columns: readonly Column[],
  keyTypes: readonly DataType[],
  rowCount: number,
  arena: Arena,
): Uint32Array {
  return hashPackedKeys(keyLayout(keyTypes).pack(columns, rowCount, arena), arena);
}
