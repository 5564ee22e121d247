// The values of one leaf as Parquet stores them, and their bounds.
import { asBytes, MergeTreeError } from '@mt/bytes';
import {
  type Column,
  castColumn,
  compareValues,
  concatColumns,
  type FixedColumn,
  fixedColumn,
  flatten,
  isFixed,
  minMax,
  numberBounds,
  SECONDS_PER_DAY,
  type StringColumn,
  sequence,
  stringColumn,
  type Time64Type,
  takeRows,
  textFormatter,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import { packBits } from '../output/bits.js';
import type { Leaf } from './write-schema.js';

export type StoredValues = FixedColumn | StringColumn;

type Bound = number | bigint | boolean | Uint8Array;

const LENGTH_BYTES = 4;
const UUID_HALF_BYTES = 8;

/** Other readers would fail on such a time, or take it round the clock. */
function requireWithinDay(times: Column, type: Time64Type): void {
  const end = BigInt(SECONDS_PER_DAY * 10 ** type.scale);
  const stranger = (minMax(times, type) as bigint[]).find((ticks) => ticks < 0n || ticks >= end);
  if (stranger === undefined) return;
  throw new MergeTreeError(
    'VALUE_IS_OUT_OF_RANGE_OF_DATA_TYPE',
    `A time in Parquet lies within one day, but ${textFormatter(type, 'UTC')(stranger)} does not. Cast it to a number or a String`,
  );
}

export function storedValues(values: Column, { type, storedType }: Leaf, arena: Arena): StoredValues {
  const stored = flatten(castColumn(values, type, storedType, arena, { timeZone: 'UTC' }), arena) as StoredValues;
  if (storedType.kind === 'Time64' && stored.length > 0) requireWithinDay(stored, storedType);
  const isBigEndian = type.kind === 'UUID' || (type.kind === 'Decimal' && type.width > 8);
  if (stored.kind === 'string' || !isBigEndian) return stored;
  const { byteLength } = stored.data;
  const width = type.kind === 'UUID' ? UUID_HALF_BYTES : stored.width;
  const reversed = arena.array(Uint8Array, byteLength);
  kernels.reverseIntegers(arena.address(stored.data), 0, width, byteLength / width, width, reversed.byteOffset);
  return fixedColumn(reversed, stored.width);
}

/** In the encoding PLAIN. */
export function plainBytes(values: StoredValues, { element }: Leaf, arena: Arena): Uint8Array {
  if (values.kind === 'fixed')
    return element.type === 'BOOLEAN' ? packBits(asBytes(values.data), false, arena) : asBytes(values.data);
  const { offsets, bytes, length } = values;
  const target = arena.array(Uint8Array, bytes.length + length * LENGTH_BYTES);
  kernels.encodeParquetStrings(arena.address(offsets), arena.address(bytes), length, target.byteOffset);
  return target;
}

/** Two rows: the least and the greatest. */
function extremeStrings(values: StoredValues, isSigned: boolean, arena: Arena): StringColumn {
  const { length } = values;
  const strings =
    values.kind === 'string'
      ? values
      : stringColumn(sequence(length + 1, arena, 0, values.width), asBytes(values.data));
  const rows = arena.array(Uint32Array, 2);
  const offsets = arena.address(strings.offsets);
  kernels.findExtremeStrings(offsets, arena.address(strings.bytes), length, Number(isSigned), rows.byteOffset);
  return takeRows(strings, rows, arena) as StringColumn;
}

function signedInteger(bigEndian: Uint8Array): bigint {
  return BigInt.asIntN(
    bigEndian.length * 8,
    bigEndian.reduce((number, byte) => (number << 8n) | BigInt(byte), 0n),
  );
}

/** As hyparquet-writer takes them. Floats among which is a NaN have none, since readers would skip it by them. */
export function boundsOf(pages: readonly StoredValues[], { storedType }: Leaf, arena: Arena): Bound[] {
  const filled = pages.filter(({ length }) => length > 0);
  const isDecimal = storedType.kind === 'Decimal';
  if (filled.length === 0) return [];
  if (!isFixed(storedType) || !storedType.element) {
    const candidates = filled.map((values) => extremeStrings(values, isDecimal, arena));
    const { offsets, bytes } = extremeStrings(concatColumns(candidates, arena) as StringColumn, isDecimal, arena);
    const bounds = [bytes.slice(0, offsets[1]), bytes.slice(offsets[1])];
    return isDecimal ? bounds.map(signedInteger) : bounds;
  }
  const { element } = storedType;
  const arrays = filled.map((values) => (values as FixedColumn).data);
  if (storedType.kind === 'Float' && arrays.some((data) => (data as Float64Array).includes(Number.NaN))) return [];
  const bounds = arrays.flatMap((data) => numberBounds(data, element, arena)).sort(compareValues);
  const [least] = bounds;
  const most = bounds[bounds.length - 1];
  if (isDecimal) return [BigInt(least), BigInt(most)];
  // The format asks that bounds of zero hold both zeros.
  return storedType.kind === 'Float' ? [least || -0, most || 0] : [least, most];
}
