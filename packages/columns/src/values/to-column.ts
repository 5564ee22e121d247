import { concatBytes, MergeTreeError, notSupported } from '@mt/bytes';
import {
  arrayColumn,
  type ConstantColumn,
  constantColumn,
  type FixedColumn,
  type FlatColumn,
  fixedColumn,
  nullableColumn,
  type StringColumn,
  stringColumn,
  tupleColumn,
} from '../column.js';
import type { DataType, FixedType } from '../types/data-type.js';
import { arrayClassFor } from '../types/elements.js';
import { bitsOfBFloat16 } from './brain-float.js';
import { defaultValue, holdsBigInt, type Value } from './value.js';
import { writeWide } from './wide.js';

function offsetsOf(values: readonly ArrayLike<unknown>[]): Uint32Array {
  const offsets = new Uint32Array(values.length + 1);
  for (let row = 0; row < values.length; row++) offsets[row + 1] = offsets[row] + values[row].length;
  return offsets;
}

function stringsFromValues(values: readonly Value[]): StringColumn {
  // Text would be copied as zeros.
  const row = values.findIndex((value) => typeof value === 'string');
  if (row >= 0)
    throw new MergeTreeError(
      'TYPE_MISMATCH',
      `A String value must be a Uint8Array, and that of row ${row + 1} is text. Encode it first`,
    );
  const strings = values as readonly Uint8Array[];
  return stringColumn(offsetsOf(strings), concatBytes(strings));
}

function fixedFromValues(type: FixedType, values: readonly Value[]): FixedColumn {
  const { width } = type;
  if (type.element) {
    const data = new (arrayClassFor(type))(values.length);
    const convert = type.element === 'u64' || type.element === 'i64' ? BigInt : Number;
    for (let row = 0; row < values.length; row++) data[row] = convert(values[row] as number);
    return fixedColumn(data);
  }
  if (type.kind === 'BFloat16')
    return fixedColumn(new Uint8Array(Uint16Array.from(values as number[], bitsOfBFloat16).buffer), width);
  const bytes = new Uint8Array(values.length * width);
  for (const [row, value] of values.entries()) {
    if (holdsBigInt(type)) writeWide(bytes, row * width, width, BigInt(value as bigint));
    else bytes.set((value as Uint8Array).subarray(0, width), row * width);
  }
  return fixedColumn(bytes, width);
}

/** A flat column in ordinary memory. The values must be of the type: a number that does not fit wraps. */
export function columnFromValues(type: DataType, values: readonly Value[]): FlatColumn {
  const lists = values as readonly (readonly Value[])[];
  switch (type.kind) {
    case 'LowCardinality':
      return columnFromValues(type.inner, values);
    case 'Nullable': {
      const filler = defaultValue(type.inner);
      const nulls = Uint8Array.from(values, (value) => Number(value === null));
      return nullableColumn(
        nulls,
        columnFromValues(
          type.inner,
          values.map((value) => value ?? filler),
        ),
      );
    }
    case 'String':
    case 'AggregateFunction':
    case 'Variant':
    case 'Dynamic':
    case 'JSON':
      return stringsFromValues(values);
    case 'Array':
    case 'Map':
      return arrayColumn(offsetsOf(lists), columnFromValues(type.item, lists.flat()));
    case 'Tuple': {
      const elements = type.elements.map((element, index) =>
        columnFromValues(
          element,
          lists.map((list) => list[index]),
        ),
      );
      return tupleColumn(elements, values.length);
    }
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
    default:
      return fixedFromValues(type, values);
  }
}

/** `length` rows of one value, by default the type's own default. */
export function repeatValue(type: DataType, length: number, value: Value = defaultValue(type)): ConstantColumn {
  return constantColumn(columnFromValues(type, [value]), length);
}
