// The rules of `hashes.ts`, for a hash whose result is bytes, and which folds two results by hashing them together.
import { asBytes } from '@mt/bytes';
import {
  type ArrayColumn,
  type Column,
  childTypes,
  containsType,
  type DataType,
  type FixedColumn,
  fixedColumn,
  fixedStringType,
  flatten,
  isNullable,
  repeatValue,
  rowsOfItems,
  type TupleColumn,
  takeRows,
  tupleColumn,
  tupleType,
  types,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { heapView, type ScalarCall, scalars } from '@mt/kernels/internal';
import type { Call } from '../define/call.js';
import { type FunctionDefinition, type Implementation, MANY, type Run } from '../define/definition.js';
import { columnOf } from '../define/scalar.js';
import { lengthsOf } from '../vectors/strings.js';
import { HASH_OF_NOTHING, intHashes } from './hashes.js';

/** Two UInt64 columns, or none. */
export type Key = readonly Column[];
/** Hashes the bytes of each row. */
export type Hasher = (column: Column, key: Key, arena: Arena) => FixedColumn;

function keyAt(key: Key, rows: Uint32Array, arena: Arena): Key {
  return key.map((half) => takeRows(half, rows, arena));
}

class Folder {
  readonly #hash: Hasher;
  readonly #width: number;
  readonly #arena: Arena;

  constructor(hash: Hasher, width: number, arena: Arena) {
    this.#hash = hash;
    this.#width = width;
    this.#arena = arena;
  }

  /** Folds a column into the hashes so far, or without them starts afresh. */
  column(sofar: FixedColumn | undefined, source: Column, type: DataType, key: Key): FixedColumn {
    const column = flatten(source, this.#arena);
    const children = childTypes(type);
    if (column.kind === 'array') return this.#array(sofar, column, children[0], key);
    if (column.kind !== 'tuple') {
      const bytes = column.kind === 'fixed' ? fixedColumn(asBytes(column.data), column.width) : column;
      return this.#pair(sofar, this.#hash(bytes, key, this.#arena), key);
    }
    const folded = column.elements.reduce<FixedColumn | undefined>(
      (total, element, index) => this.column(total, element, children[index], key),
      sofar,
    );
    return folded ?? this.#widened(repeatValue(types.UInt64, column.length, HASH_OF_NOTHING));
  }

  #widened(numbers: Column): FixedColumn {
    return this.#run(scalars.fitBytes(numbers, this.#width, true), this.#width, numbers.length);
  }

  #run(call: ScalarCall, width: number, rowCount: number): FixedColumn {
    return columnOf(call, fixedStringType(width), rowCount, this.#arena) as FixedColumn;
  }

  #pair(first: Column | undefined, second: FixedColumn, key: Key): FixedColumn {
    if (!first) return second;
    return this.#hash(
      this.#run(scalars.pairOfHashes(first, second, this.#width), this.#width * 2, second.length),
      key,
      this.#arena,
    );
  }

  /** Folds the first items of all arrays, then the second items of those that have one, and so on. */
  #array(
    sofar: FixedColumn | undefined,
    { offsets, items, length }: ArrayColumn,
    itemType: DataType,
    key: Key,
  ): FixedColumn {
    const arena = this.#arena;
    const width = this.#width;
    const lengths = intHashes(lengthsOf(offsets, arena), width === 8 ? types.UInt64 : types.UInt32, arena);
    const hashes = this.#pair(sofar, this.#widened(lengths), key);
    if (items.length === 0) return hashes;
    const ofItems = this.column(undefined, items, itemType, keyAt(key, rowsOfItems(offsets, arena), arena));
    let rows = Uint32Array.from({ length }, (_, row) => row);
    for (let place = 0; ; place++) {
      rows = rows.filter((row) => offsets[row] + place < offsets[row + 1]);
      if (rows.length === 0) return hashes;
      withArena((scratch) => {
        const next = takeRows(
          ofItems,
          rows.map((row) => offsets[row] + place),
          scratch,
        ) as FixedColumn;
        const { data } = new Folder(this.#hash, width, scratch).#pair(
          takeRows(hashes, rows, scratch),
          next,
          keyAt(key, rows, scratch),
        );
        for (const [index, row] of rows.entries())
          asBytes(hashes.data).set(asBytes(data).subarray(index * width, (index + 1) * width), row * width);
      });
    }
  }
}

/** With `isKeyed`, the first argument is a tuple of two UInt64. */
export function valueHash(
  name: string,
  description: string,
  width: 8 | 16,
  hash: Hasher,
  isKeyed = false,
): FunctionDefinition {
  const first = Number(isKeyed);
  const bind = (call: Call): Implementation => {
    if (isKeyed && call.types[0].name !== 'Tuple(UInt64, UInt64)')
      throw call.error('BAD_ARGUMENTS', 'the key must be a tuple of two UInt64');
    const all = tupleType(call.types.slice(first));
    if (containsType(all, isNullable))
      throw call.error('NOT_IMPLEMENTED', 'Nullable inside an array, a tuple or a map is not supported');
    const run: Run = (columns, rowCount, arena) => {
      const key = isKeyed ? (flatten(columns[0], arena) as TupleColumn).elements : [];
      const hashes = new Folder(hash, width, arena).column(
        undefined,
        tupleColumn(columns.slice(first), rowCount),
        all,
        key,
      );
      return width === 8 ? fixedColumn(heapView(BigUint64Array, hashes.data.byteOffset, rowCount)) : hashes;
    };
    return { type: width === 8 ? types.UInt64 : fixedStringType(16), run };
  };
  return { name, description, arity: [first, MANY], bind };
}
