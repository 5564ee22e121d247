// A column is plain data in flat typed arrays, which may lie in an arena or be ordinary JavaScript memory.
// It is never changed once made, so columns share arrays freely. It does not know its data type.
//
// Encodings are independent of types. A column of any type may be `constant` (at the top level only) or `dictionary`
// (at any depth), and a LowCardinality column may be flat. Code that needs one layout asks for it with `flatten`
// or `toDictionary`.
import type { Arena, TypedArray } from '@mt/kernels';
import type { DataType } from './types/data-type.js';

export interface FixedColumn<Elements extends TypedArray = TypedArray> {
  readonly kind: 'fixed';
  readonly length: number;
  /** Bytes in one value. */
  readonly width: number;
  /** The typed array of the type's `element`; for a type with none, `length * width` bytes. */
  readonly data: Elements;
}

export interface StringColumn {
  readonly kind: 'string';
  readonly length: number;
  /** `length + 1` entries: the first is 0 and the last is `bytes.length`. */
  readonly offsets: Uint32Array;
  readonly bytes: Uint8Array;
}

export interface NullableColumn {
  readonly kind: 'nullable';
  readonly length: number;
  /** 1 for NULL, otherwise 0. */
  readonly nulls: Uint8Array;
  /** Never constant or dictionary. Under a NULL it may hold anything. */
  readonly values: Column;
}

/** Arrays, and Maps as arrays of pairs. */
export interface ArrayColumn {
  readonly kind: 'array';
  readonly length: number;
  /** `length + 1` entries: the first is 0 and the last is `items.length`. */
  readonly offsets: Uint32Array;
  readonly items: Column;
}

export interface TupleColumn {
  readonly kind: 'tuple';
  readonly length: number;
  readonly elements: readonly Column[];
}

export interface DictionaryColumn {
  readonly kind: 'dictionary';
  readonly length: number;
  /** Never constant or dictionary; nullable if the type is. Keys may repeat, and may be unused. */
  readonly keys: Column;
  readonly indexes: Uint32Array;
}

export interface ConstantColumn {
  readonly kind: 'constant';
  readonly length: number;
  /** One row; never constant or dictionary. */
  readonly value: Column;
}

export type FlatColumn = FixedColumn | StringColumn | NullableColumn | ArrayColumn | TupleColumn;
export type Column = FlatColumn | DictionaryColumn | ConstantColumn;

export interface Field {
  readonly name: string;
  readonly type: DataType;
}

/** Some rows of a table. `columns` and `fields` run in parallel. */
export interface Block {
  readonly rowCount: number;
  readonly fields: readonly Field[];
  readonly columns: readonly Column[];
}

/** Some rows of a table whose columns are read on demand, so that a filter can run before the rest is decoded. */
export interface RowBatch {
  readonly rowCount: number;
  /**
   * Gives the named columns as views, valid until `arena` is released or the next batch is asked for.
   * With `rows` (ascending numbers within the batch), it gives only those rows, and may skip what holds none of them.
   */
  read(names: readonly string[], arena: Arena, rows?: Uint32Array): Promise<Column[]>;
}

export function fixedColumn<Elements extends TypedArray>(
  data: Elements,
  width: number = data.BYTES_PER_ELEMENT,
): FixedColumn<Elements> {
  return { kind: 'fixed', length: data.byteLength / width, width, data };
}

export function stringColumn(offsets: Uint32Array, bytes: Uint8Array): StringColumn {
  return { kind: 'string', length: offsets.length - 1, offsets, bytes };
}

export function nullableColumn(nulls: Uint8Array, values: Column): NullableColumn {
  return { kind: 'nullable', length: nulls.length, nulls, values };
}

export function arrayColumn(offsets: Uint32Array, items: Column): ArrayColumn {
  return { kind: 'array', length: offsets.length - 1, offsets, items };
}

export function tupleColumn(elements: readonly Column[], length: number = elements[0].length): TupleColumn {
  return { kind: 'tuple', length, elements };
}

export function dictionaryColumn(keys: Column, indexes: Uint32Array): DictionaryColumn {
  return { kind: 'dictionary', length: indexes.length, keys, indexes };
}

export function constantColumn(value: Column, length: number): ConstantColumn {
  return { kind: 'constant', length, value };
}
