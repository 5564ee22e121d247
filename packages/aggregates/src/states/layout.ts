// A layout describes the bytes of a stored state, and the column that holds many. From it alone, kernels find where each
// state of a stream ends, check it, and convert it to and from that column. Integers are little-endian.
import { type ByteReader, ByteWriter } from '@mt/bytes';
import {
  arrayType,
  type Column,
  type DataType,
  defaultValue,
  type FixedColumn,
  type FixedType,
  fixedColumn,
  isFixed,
  isSemiStructured,
  type NullableColumn,
  nullableColumn,
  type TupleColumn,
  tupleColumn,
  tupleType,
  types,
  type Value,
  writeValue,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import type { StateFlag, StateLength } from '@mt/kernels/internal';
import { nonZeros, resized } from '../numbers.js';

/** How one state is written and read, as a value. */
export interface StateForm {
  writeState(writer: ByteWriter, partial: Value): void;
  readState(reader: ByteReader): Value;
}

export type Conversion = (column: Column, arena: Arena) => Column;

/**
 * `inBytes` is a varint of the items' bytes. The last three are not stored: `constant` is the limit, and the other two
 * are the nearest `counter` before, unless that is over the limit.
 */
export type Length = keyof typeof StateLength;

/** A byte that is set for a value, or set for none, or a string's own length, which is -1 for none. */
export type Flag = keyof typeof StateFlag;

type Shape =
  | { readonly kind: 'fixed' | 'count'; readonly type: FixedType; readonly storedBytes: number }
  | { readonly kind: 'varint' | 'timings' }
  | { readonly kind: 'bytes'; readonly length: Length; readonly hasNul: boolean }
  | { readonly kind: 'tuple'; readonly elements: readonly Layout[] }
  | { readonly kind: 'array'; readonly item: Layout; readonly length: Length; readonly limit: number }
  | {
      readonly kind: 'optional';
      readonly inner: Layout;
      readonly flag: Flag;
      readonly flagType: FixedType;
      empty(): Uint8Array;
    }
  | { readonly kind: 'sized' | 'opaque'; readonly inner: Layout }
  | { readonly kind: 'prefixed'; readonly prefix: Uint8Array; readonly anyPrefix?: Layout; readonly inner: Layout }
  | { readonly kind: 'choice'; readonly firstTag: number; readonly branches: readonly Layout[] }
  | { readonly kind: 'adapted'; readonly inner: Layout; readonly store: Conversion; readonly restore: Conversion }
  | { readonly kind: 'boxed'; readonly form: StateForm };

/** `type` is that of its column. */
export type Layout = Shape & { readonly type: DataType };

/** Zeros pad it to `storedBytes`, which is at most 16 more. */
export function fixed(type: FixedType, storedBytes: number = type.width): Layout {
  return { kind: 'fixed', type, storedBytes };
}

/** An unsigned integer that gives the length of a later array. */
export function counter(type: FixedType): Layout {
  return { kind: 'count', type, storedBytes: type.width };
}

export const VARINT: Layout = { kind: 'varint', type: types.UInt64 };

/** The histogram of `quantileTiming`. It may only lie inside `opaque`. */
export const TIMINGS: Layout = { kind: 'timings', type: types.Nothing };

/** A string. The length counts the NUL, if there is one. */
export function bytes(length: Length = 'varint', hasNul = false): Layout {
  return { kind: 'bytes', type: types.String, length, hasNul };
}

export function tuple(elements: readonly Layout[]): Layout {
  return { kind: 'tuple', type: tupleType(elements.map(({ type }) => type)), elements };
}

export function array(item: Layout, length: Length = 'varint', limit = 0): Layout {
  return { kind: 'array', type: arrayType(item.type), item, length, limit };
}

/** Its column is a tuple of the flag and the value. An absent value is read from the bytes that `empty` gives. */
export function optional(
  inner: Layout,
  empty: () => Uint8Array,
  flag: Flag = 'present',
  flagType: FixedType = types.UInt8,
): Layout {
  return { kind: 'optional', type: tupleType([flagType, inner.type]), inner, flag, flagType, empty };
}

/** After a varint of its size. */
export function sized(inner: Layout): Layout {
  return { kind: 'sized', type: inner.type, inner };
}

/** After some constant bytes. With `anyPrefix`, any others of that layout are read in their place. */
export function prefixed(prefix: Uint8Array, inner: Layout, anyPrefix?: Layout): Layout {
  return { kind: 'prefixed', type: inner.type, prefix, anyPrefix, inner };
}

/** Its column holds the bytes as they are, once they are found to have the inner layout. */
export function opaque(inner: Layout): Layout {
  return { kind: 'opaque', type: types.String, inner };
}

/** A byte that says which branch follows. It may only lie inside `opaque`, or be an `anyPrefix`. */
export function choice(firstTag: number, branches: readonly Layout[]): Layout {
  return { kind: 'choice', type: types.Nothing, firstTag, branches };
}

/** The same bytes, for a column of another type. The conversions are given flat columns. */
export function adapted(inner: Layout, type: DataType, store: Conversion, restore: Conversion): Layout {
  return { kind: 'adapted', type, inner, store, restore };
}

/** A state that goes value by value. It may only lie in a tuple, an array, or an optional that has a flag byte. */
export function boxed(form: StateForm, type: DataType): Layout {
  return { kind: 'boxed', type, form };
}

/** The same column, under another name for its type. */
export function typed(layout: Layout, type: DataType): Layout {
  return { ...layout, type } as Layout;
}

/** Numbers of one type that are stored as those of another. */
export function converted(type: FixedType, stored: Layout): Layout {
  return adapted(
    stored,
    type,
    (column, arena) => resized(column, type, stored.type as FixedType, arena),
    (column, arena) => resized(column, stored.type as FixedType, type, arena),
  );
}

/** A u64 in the column that is only ever zero or not, and a byte in the state. */
export const FLAG: Layout = adapted(
  fixed(types.UInt8),
  types.UInt64,
  (column, arena) => fixedColumn(nonZeros(column, types.UInt64, arena)),
  (column, arena) => resized(column, types.UInt8, types.UInt64, arena),
);

export function elementsOf(column: Column): readonly Column[] {
  return (column as TupleColumn).elements;
}

/** A tuple whose elements are stored in another order: `places` has the place of each stored one in the column. */
export function rearranged(places: readonly number[], stored: readonly Layout[]): Layout {
  const back = places.map((_, place) => places.indexOf(place));
  const arrange = (order: readonly number[]) => (column: Column) =>
    tupleColumn(order.map((at) => elementsOf(column)[at]));
  return adapted(tuple(stored), tupleType(back.map((at) => stored[at].type)), arrange(places), arrange(back));
}

export function nullable(inner: Layout, type: DataType, empty: () => Uint8Array): Layout {
  return adapted(
    optional(inner, empty, 'absent'),
    type,
    (column) => tupleColumn([fixedColumn((column as NullableColumn).nulls), (column as NullableColumn).values]),
    (column) => {
      const [nulls, values] = elementsOf(column);
      return nullableColumn((nulls as FixedColumn<Uint8Array>).data, values);
    },
  );
}

function writeDefault(writer: ByteWriter, type: DataType): void {
  if (type.kind === 'Tuple') for (const element of type.elements) writeDefault(writer, element);
  else writeValue(writer, isSemiStructured(type) ? types.String : type, defaultValue(type));
}

/** A type's default value, in the layout of `rowBinary`. */
export function defaultBytes(type: DataType): Uint8Array {
  const writer = new ByteWriter();
  writeDefault(writer, type);
  return writer.written();
}

/** A state inside a state has no length of its own: it can be written, and is never found sound. */
export function unreadable(type: DataType): Layout {
  return typed(opaque(choice(0, [])), type);
}

/** A Variant, a Dynamic or a JSON has a length before it, unlike ClickHouse's, so a state with one must not be stored. */
export function rowBinary(type: DataType): Layout {
  if (isFixed(type)) return fixed(type);
  switch (type.kind) {
    case 'String':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
      return typed(bytes(), type);
    case 'LowCardinality':
      return rowBinary(type.inner);
    case 'Nullable':
      return nullable(rowBinary(type.inner), type, () => defaultBytes(type.inner));
    case 'Array':
    case 'Map':
      return typed(array(rowBinary(type.item)), type);
    case 'Tuple':
      return typed(tuple(type.elements.map(rowBinary)), type);
    default:
      return unreadable(type);
  }
}
