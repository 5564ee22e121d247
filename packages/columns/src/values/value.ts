import { compareBytes, notSupported } from '@mt/bytes';
import type { DataType } from '../types/data-type.js';
import { jsonValue, tagValue } from './semi-structured.js';

/**
 * One value as it is stored, for keys, constants and other work that is not done for every row.
 *
 * | Type | Value |
 * |---|---|
 * | Integers to 32 bits, floats, BFloat16, Bool, Enum, IPv4, Date and Date32 (days), DateTime and Time (seconds) | `number` |
 * | Wider integers, Interval; Decimal, DateTime64 and Time64, scaled; UUID, as its stored UInt128 | `bigint` |
 * | String, FixedString, IPv6, AggregateFunction; Variant, Dynamic and JSON, in RowBinary | `Uint8Array` |
 * | Array, Tuple; Map, as `[key, value]` pairs | array |
 */
export type Value = null | number | bigint | Uint8Array | readonly Value[];

/** Whether the values of a fixed-width type are `bigint`s. */
export function holdsBigInt(type: DataType): boolean {
  if (type.kind === 'Integer') return type.width >= 8;
  return 'scale' in type || type.kind === 'Interval' || type.kind === 'UUID';
}

/** What a column holds where no value was given: zero, empty, NULL, or an Enum's lowest member. */
export function defaultValue(type: DataType): Value {
  switch (type.kind) {
    case 'Nullable':
      return null;
    case 'LowCardinality':
      return defaultValue(type.inner);
    case 'String':
    case 'AggregateFunction':
      return new Uint8Array();
    case 'FixedString':
    case 'IPv6':
      return new Uint8Array(type.width);
    case 'Array':
    case 'Map':
      return [];
    case 'Tuple':
      return type.elements.map(defaultValue);
    case 'Variant':
    case 'Dynamic':
      return tagValue(type, undefined);
    case 'JSON':
      return jsonValue(type, []);
    case 'Enum':
      return type.members[0][1];
    case 'Unsupported':
      throw notSupported(`The type ${type.name}`);
    case 'Integer':
    case 'Float':
    case 'Decimal':
    case 'Bool':
    case 'Date':
    case 'Date32':
    case 'DateTime':
    case 'DateTime64':
    case 'Time':
    case 'Time64':
    case 'BFloat16':
    case 'Interval':
    case 'UUID':
    case 'IPv4':
    case 'Nothing':
      return holdsBigInt(type) ? 0n : 0;
  }
}

function compareLists(left: readonly Value[], right: readonly Value[]): number {
  for (let index = 0; index < Math.min(left.length, right.length); index++) {
    const order = compareValues(left[index], right[index]);
    if (order !== 0) return order;
  }
  return left.length - right.length;
}

/** The order of a sorting key: numbers, then NaN, then NULL. A `number` and a `bigint` compare exactly. */
export function compareValues(left: Value, right: Value): number {
  if (left === null || right === null) return Number(left === null) - Number(right === null);
  if (left instanceof Uint8Array) return compareBytes(left, right as Uint8Array);
  if (typeof left === 'object') return compareLists(left, right as readonly Value[]);
  if (left < (right as number)) return -1;
  if (left > (right as number)) return 1;
  return Number(Number.isNaN(left)) - Number(Number.isNaN(right));
}
