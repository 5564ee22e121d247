// The words by which ClickHouse's counts of distinct values know a value.
import {
  type Column,
  type DataType,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  flatten,
  takeRows,
  tupleType,
  types,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { fieldColumn, resized } from '../numbers.js';
import { isOneRunOfBytes, isPlainItem, keyBytes } from '../states/items.js';
import { elementsOf } from '../states/layout.js';
import { asTuple } from '../templates.js';

const { UInt32, UInt64 } = types;

/** Of a dictionary, only the keys are hashed. */
export function hashEachOnce(column: Column, arena: Arena, hash: (values: Column) => FixedColumn): FixedColumn {
  if (column.kind !== 'dictionary' || column.keys.length > column.length) return hash(column);
  return takeRows(hash(column.keys), column.indexes, arena) as FixedColumn;
}

/** The 16 bytes of each value's SipHash128. */
export function sipHashes(column: Column, type: DataType, arena: Arena): FixedColumn {
  return hashEachOnce(column, arena, (values) => {
    const { offsets, bytes, length } = keyBytes(values, type, false, arena);
    const hashes = arena.array(Uint8Array, length * 16);
    kernels.sipHashRows(arena.address(offsets), arena.address(bytes), length, hashes.byteOffset);
    return fixedColumn(hashes, 16);
  });
}

function cityHashes(columns: readonly Column[], columnTypes: readonly DataType[], arena: Arena): FixedColumn {
  const hashes = arena.array(BigUint64Array, columns[0].length);
  for (const [index, column] of columns.entries()) {
    const { offsets, bytes } = keyBytes(column, columnTypes[index], true, arena);
    kernels.cityHashRows(
      arena.address(offsets),
      arena.address(bytes),
      hashes.length,
      Number(index > 0),
      hashes.byteOffset,
    );
  }
  return fixedColumn(hashes);
}

export function chainedHashes(columns: readonly Column[], columnTypes: readonly DataType[], arena: Arena): FixedColumn {
  if (!columnTypes.every(isOneRunOfBytes)) {
    const { data, width, length } = sipHashes(asTuple(columns, arena), tupleType(columnTypes), arena);
    return fieldColumn(UInt64, data.byteOffset, width, length, arena);
  }
  if (columns.length > 1) return cityHashes(columns, columnTypes, arena);
  return hashEachOnce(columns[0], arena, (values) => cityHashes([values], columnTypes, arena));
}

/** The type of an only argument that stands for itself. */
export function plainTypeOf([type, ...others]: readonly DataType[]): FixedType | undefined {
  return others.length === 0 && (isPlainItem(type) || type.kind === 'UUID') ? (type as FixedType) : undefined;
}

/** Whether there is one argument, a string or an address, whose CityHash64 counts as a number's word does. */
export function isHashedText([type, ...others]: readonly DataType[]): boolean {
  return others.length === 0 && ['IPv6', 'String', 'FixedString'].includes(type.kind);
}

/** A number stands for itself, in 64 bits or more, and anything else for the CityHash64 of its bytes. */
export function wordsOf(args: readonly Column[], argumentTypes: readonly DataType[], arena: Arena): FixedColumn {
  const [type] = argumentTypes;
  if (args.length === 1 && type.kind === 'Tuple' && type.elements.length > 0)
    return chainedHashes(elementsOf(flatten(args[0], arena)), type.elements, arena);
  const plain = plainTypeOf(argumentTypes);
  if (!plain) return chainedHashes(args, argumentTypes, arena);
  const column = flatten(args[0], arena) as FixedColumn;
  if (plain.kind === 'BFloat16') return resized(column, types.UInt16, UInt64, arena);
  return plain.width >= 8 ? column : resized(column, plain.kind === 'Float' ? UInt32 : plain, UInt64, arena);
}

/** The finishing step of MurmurHash3, of each value's 64-bit limbs folded into one. */
export function mixWords({ data, width, length }: FixedColumn, arena: Arena): FixedColumn {
  const hashes = arena.array(BigUint64Array, length);
  kernels.mixLimbs(arena.address(data), width, length, hashes.byteOffset);
  return fixedColumn(hashes);
}
