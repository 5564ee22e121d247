// What the readers of JSON values share.

import type { Arena } from '@mt/kernels';
import { nonZeroMask } from '../cast/convert-numbers.js';
import { type Column, fixedColumn } from '../column.js';
import { offsetsOfMarked } from '../rows/masks.js';
import { maskToRows } from '../rows/row-numbers.js';
import { spreadRows } from '../rows/spread.js';
import { takeRows } from '../rows/take.js';
import { types } from '../types/constructors.js';
import type { DataType, JsonType } from '../types/data-type.js';
import type { JsonValues } from './json-values.js';

export interface TypedValues {
  /** It has the type's default in each row that failed. */
  readonly column: Column;
  /** Not zero for each row whose value the type cannot hold. Absent if there is none. */
  readonly statuses: Uint8Array | undefined;
  /** What is wrong with the first of those, where that is more than its type. */
  readonly problem?: string;
}

export type JsonReader = (values: JsonValues, arena: Arena) => TypedValues;

export interface JsonReading {
  /** A cast of text to a Nullable type, which gives NULL where it fails. */
  textCast(to: DataType): (column: Column, arena: Arena) => Column;
  /** Whether a value fails if any part of it does. */
  readonly isStrict?: boolean;
  /** Settings by their ClickHouse names. One that is absent has its default. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** The type of an object in a Dynamic. */
  readonly objectType?: JsonType;
  /** How many arrays lie around the values, in a Dynamic. */
  readonly depth?: number;
  /** For a Dynamic that is a field of a file, where an object is a Tuple and only what holds a NULL is Nullable. */
  readonly isField?: boolean;
  /** The `JsonKind`s that each type may take, at any depth. A value of another fails. */
  readonly kindsOf?: (type: DataType) => readonly number[];
}

export function isSet({ settings }: Pick<JsonReading, 'settings'>, name: string, usual = false): boolean {
  return Boolean(settings?.[name] ?? usual);
}

/** Whether an array of several types is an Array(Dynamic), and not a Tuple. */
export function allowsMixedArrays(reading: JsonReading): boolean {
  return isSet(reading, 'input_format_json_infer_array_of_dynamic_from_array_of_different_types', true);
}

export function failedMask(statuses: Uint8Array | undefined, rowCount: number, arena: Arena): Uint8Array {
  return statuses ? nonZeroMask(fixedColumn(statuses), types.UInt8, arena) : arena.zeros(Uint8Array, rowCount);
}

export function withDefaults(column: Column, failed: Uint8Array, type: DataType, arena: Arena): TypedValues {
  if (!failed.includes(1)) return { column, statuses: undefined };
  const rows = maskToRows(failed, arena, true);
  return {
    column: spreadRows([{ rows, column: takeRows(column, rows, arena) }], failed.length, type, arena),
    statuses: failed,
  };
}

/** Marks in `failed` the arrays in which an item failed. */
export function failOnAnyItem(
  failed: Uint8Array,
  offsets: Uint32Array,
  statuses: Uint8Array | undefined,
  arena: Arena,
): void {
  const bad = statuses && offsetsOfMarked(offsets, statuses, arena);
  for (let row = 0; bad && row < failed.length; row++) if (bad[row + 1] > bad[row]) failed[row] = 1;
}
