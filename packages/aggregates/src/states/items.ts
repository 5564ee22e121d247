// How a state holds values of any type. In a list, numbers and dates are plain, and anything else is a length-prefixed
// string. Inside that string a value has the form that ClickHouse gives to keys in memory: lengths are u64, and a String
// ends in a NUL that its length counts.
import { asBytes, ByteWriter } from '@mt/bytes';
import {
  type ArrayColumn,
  type Column,
  containsType,
  type DataType,
  defaultValue,
  type FixedColumn,
  flatten,
  isFixed,
  isSemiStructured,
  readValue,
  repeatValue,
  type StringColumn,
  sequence,
  stringColumn,
  writeValue,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import {
  array,
  boxed,
  bytes,
  defaultBytes,
  fixed,
  type Layout,
  nullable,
  optional,
  rowBinary,
  type StateForm,
  sized,
  tuple,
  typed,
  unreadable,
} from './layout.js';
import { encodeStates } from './program.js';

const EMPTY_SINGLE_STRING = Uint8Array.of(1, 0, 0, 0, 0);

export function isPlainItem(type: DataType): boolean {
  return ['Integer', 'Bool', 'Float', 'BFloat16', 'Enum', 'Date', 'Date32', 'DateTime', 'IPv4'].includes(type.kind);
}

function inMemory(type: DataType): Layout {
  if (isFixed(type) || isSemiStructured(type)) return rowBinary(type);
  switch (type.kind) {
    case 'String':
      return typed(bytes('uint64', true), type);
    case 'LowCardinality':
      return inMemory(type.inner);
    case 'Nullable': {
      const inner = inMemory(type.inner);
      const empty = (): Uint8Array =>
        withArena((arena) => encodeStates(inner, repeatValue(type.inner, 1), arena).bytes.slice());
      return nullable(inner, type, empty);
    }
    case 'Array':
    case 'Map':
      return typed(array(inMemory(type.item), 'uint64'), type);
    case 'Tuple':
      return typed(tuple(type.elements.map(inMemory)), type);
    default:
      return unreadable(type);
  }
}

/** With `bareArrays`, an array of fixed-width values has no length of its own. */
export function listItem(type: DataType, bareArrays: boolean): Layout {
  if (isPlainItem(type) || type.kind === 'String' || isSemiStructured(type)) return rowBinary(type);
  if (bareArrays && type.kind === 'Array' && isFixed(type.item)) return typed(array(fixed(type.item), 'inBytes'), type);
  return sized(inMemory(type));
}

/** A flag and the value. A String is instead an i32 length, -1 for none, that counts a final NUL. */
export function single(type: DataType): Layout {
  if (type.kind === 'String') return optional(typed(bytes('int32', true), type), () => EMPTY_SINGLE_STRING, 'length');
  if (!containsType(type, isSemiStructured)) return optional(rowBinary(type), () => defaultBytes(type));
  const form: StateForm = {
    writeState: (writer, value) => writeValue(writer, type, value),
    readState: (reader) => readValue(reader, type),
  };
  return optional(boxed(form, type), () => {
    const writer = new ByteWriter();
    form.writeState(writer, defaultValue(type));
    return writer.written();
  });
}

export function isOneRunOfBytes(type: DataType): boolean {
  return type.kind === 'String' || isFixed(type.kind === 'Array' ? type.item : type);
}

function itemBytes({ offsets, items }: ArrayColumn, arena: Arena): StringColumn {
  const { data, width } = flatten(items, arena) as FixedColumn;
  const ends = arena.array(Uint32Array, offsets.length);
  for (let row = 0; row < ends.length; row++) ends[row] = offsets[row] * width;
  return stringColumn(ends, asBytes(data));
}

/** The bytes by which ClickHouse knows each value. `bareArrays` is as for `listItem`. */
export function keyBytes(encoded: Column, type: DataType, bareArrays: boolean, arena: Arena): StringColumn {
  const column = flatten(encoded, arena);
  if (column.kind === 'string') return column;
  if (column.kind === 'fixed')
    return stringColumn(sequence(column.length + 1, arena, 0, column.width), asBytes(column.data));
  if (column.kind === 'array' && bareArrays && isOneRunOfBytes(type)) return itemBytes(column, arena);
  return encodeStates(inMemory(type), column, arena);
}
