import { borrowMemory, spend } from '@mt/bytes';
import type { Column, FixedColumn } from '../column.js';
import type { ArrayType, DataType, FixedType, TupleType } from '../types/data-type.js';
import { isSigned, unwrapType } from '../types/predicates.js';
import { boxedBytes } from './boxed-size.js';
import { bFloat16OfBits } from './brain-float.js';
import { holdsBigInt, type Value } from './value.js';
import { readWide } from './wide.js';

/** For making values, and for what is then done with each. */
const STEPS_PER_BYTE = 2;

export type ValueReader = (row: number) => Value;

function fixedReader({ data, width }: FixedColumn, type: FixedType): ValueReader {
  if (type.element) return holdsBigInt(type) && width < 8 ? (row) => BigInt(data[row]) : (row) => data[row];
  const bytes = data as Uint8Array;
  if (type.kind === 'BFloat16') return (row) => bFloat16OfBits(bytes[row * 2] | (bytes[row * 2 + 1] << 8));
  if (!holdsBigInt(type)) return (row) => bytes.subarray(row * width, (row + 1) * width);
  const signed = isSigned(type);
  return (row) => readWide(bytes, row * width, width, signed);
}

/** A function from a row to its value. Strings are views of the column. */
export function valueReader(column: Column, type: DataType): ValueReader {
  const plain = unwrapType(type);
  switch (column.kind) {
    case 'fixed':
      return fixedReader(column, plain as FixedType);
    case 'string':
      return (row) => column.bytes.subarray(column.offsets[row], column.offsets[row + 1]);
    case 'nullable': {
      const read = valueReader(column.values, plain);
      return (row) => (column.nulls[row] ? null : read(row));
    }
    case 'array': {
      const read = valueReader(column.items, (plain as ArrayType).item);
      return (row) => readRange(column.items, read, column.offsets[row], column.offsets[row + 1]);
    }
    case 'tuple': {
      const readers = column.elements.map((element, index) =>
        valueReader(element, (plain as TupleType).elements[index]),
      );
      return (row) => readers.map((read) => read(row));
    }
    case 'dictionary': {
      const read = valueReader(column.keys, type);
      return (row) => read(column.indexes[row]);
    }
    case 'constant': {
      const value = valueAt(column.value, type, 0);
      return () => value;
    }
  }
}

function readRange(column: Column, read: ValueReader, start: number, end: number): Value[] {
  const sizeBytes = boxedBytes(column, start, end);
  borrowMemory(sizeBytes);
  spend(sizeBytes * STEPS_PER_BYTE);
  const values: Value[] = [];
  for (let row = start; row < end; row++) values.push(read(row));
  return values;
}

/** One value. Strings are views of the column: keep them with `copyValue`. */
export function valueAt(column: Column, type: DataType, row: number): Value {
  return valueReader(column, type)(row);
}

/** Every value. Strings are views of the column: keep them with `copyValue`. */
export function columnValues(column: Column, type: DataType): Value[] {
  return readRange(column, valueReader(column, type), 0, column.length);
}

/** The same value, with its strings in memory of their own. */
export function copyValue(value: Value): Value {
  if (value instanceof Uint8Array) return new Uint8Array(value);
  return Array.isArray(value) ? value.map(copyValue) : value;
}
