// JSON values as a column of a given type.

import { decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import {
  type ArrayType,
  arrayColumn,
  type Column,
  columnFromValues,
  columnValues,
  concatColumns,
  convertNumbers,
  type DataType,
  decimalType,
  defaultValue,
  type EnumType,
  type FixedColumn,
  type FixedType,
  type FlatColumn,
  fixedColumn,
  flatten,
  isFixed,
  type MapType,
  makeCast,
  maskToRows,
  type NullableColumn,
  nonZeroMask,
  nullableColumn,
  nullableType,
  type TupleType,
  takeRows,
  toDictionary,
  tupleColumn,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import { type JsonValues, parseFloatText, parseInteger, replaceRows } from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { JsonKind, kernels } from '@mt/kernels/internal';
import { offsetsOfMarked } from '../arrays/shape.js';
import { toByteText } from '../strings/text.js';
import { bothMasks, eitherMask, invertMask } from '../vectors/masks.js';

export interface TypedValues {
  /** It has the type's default in each row that failed. */
  readonly column: Column;
  /** Not zero for each row whose value the type cannot hold. Absent if there is none. */
  readonly statuses: Uint8Array | undefined;
}

export type JsonReader = (values: JsonValues, arena: Arena) => TypedValues;

const { bool, int64, uint64, float, string, array, object } = JsonKind;
const MAX_DATE_TIME = 2n ** 32n - 1n;

function withDefaults(column: Column, failed: Uint8Array, type: DataType, arena: Arena): TypedValues {
  if (!failed.includes(1)) return { column, statuses: undefined };
  const rows = arena.array(Uint32Array, failed.length);
  kernels.rowsWithSubstitute(arena.address(failed), failed.length, failed.length, rows.byteOffset);
  const both = concatColumns([column, columnFromValues(type, [defaultValue(type)])], arena);
  return { column: takeRows(both, rows, arena), statuses: failed };
}

/** Reads values of some kinds, and gives NULL for those that fail. */
type Reading = readonly [kinds: readonly number[], read: (values: JsonValues, arena: Arena) => Column];

/** A value of a kind that no reading takes fails. */
function byKinds(type: DataType, ...readings: Reading[]): JsonReader {
  return (values, arena) => {
    let result: Column | undefined;
    const allNull = (): Column =>
      takeRows(columnFromValues(nullableType(type), [null]), arena.zeros(Uint32Array, values.length), arena);
    for (const [kinds, read] of readings) {
      const rows = maskToRows(values.maskOf(...kinds), arena);
      if (rows.length === 0) continue;
      const part = read(values.take(rows), arena);
      result = rows.length === values.length ? part : replaceRows(result ?? allNull(), rows, part, arena);
    }
    const { nulls, values: column } = flatten(result ?? allNull(), arena) as NullableColumn;
    return withDefaults(column, nulls, type, arena);
  };
}

function parsing(type: DataType, timeZone: string): Reading[1] {
  const cast = makeCast(types.String, nullableType(type), { timeZone, lenient: true });
  return (values, arena) => cast(values.texts().column, arena);
}

/** `parse` is asked once for each distinct text. */
function parsingEach(type: DataType, parse: (text: string) => Value | undefined): Reading[1] {
  return (values, arena) => {
    const { keys, indexes } = toDictionary(values.texts().column, types.String, arena);
    const parsed = columnValues(keys, types.String).map((key) => parse(decodeLatin1(key as Uint8Array)) ?? null);
    return takeRows(columnFromValues(nullableType(type), parsed), indexes, arena);
  };
}

function wideIntegerReader(type: FixedType): JsonReader {
  function parse(text: string): Value | undefined {
    if (/^[-+]?\d+$/.test(text)) return parseInteger(text, type, false);
    const number = parseFloatText(text, 8) ?? Number.NaN;
    const fits = Number.isFinite(number) && (number >= 0 || (type.kind === 'Integer' && type.signed));
    return fits ? parseInteger(String(BigInt(Math.trunc(number))), type, false) : undefined;
  }
  const ofBool = parsingEach(type, (text) => BigInt(text === 'true'));
  return byKinds(type, [[int64, uint64, float, string], parsingEach(type, parse)], [[bool], ofBool]);
}

function enumReader(type: EnumType): JsonReader {
  const byName = new Map(type.members.map(([name, number]) => [toByteText(name), number]));
  const byNumber = new Map(type.members.map(([, number]) => [String(number), number]));
  const lookingUp = (members: Map<string, number>) => parsingEach(type, (text) => members.get(text));
  return byKinds(type, [[string], lookingUp(byName)], [[int64], lookingUp(byNumber)]);
}

/** An integer counts the type's ticks, which for a DateTime stop at its last. */
function readTicks(type: FixedType): Reading[1] {
  return (values, arena) => {
    const { column, statuses } = values.numbers(type.kind === 'DateTime' ? types.UInt64 : types.Int64, false);
    const nulls = failedMask(statuses, values.length, arena);
    if (type.kind !== 'DateTime') return nullableColumn(nulls, column);
    const { data } = column as FixedColumn<BigUint64Array>;
    for (let row = 0; row < data.length; row++) if (data[row] > MAX_DATE_TIME) data[row] = MAX_DATE_TIME;
    return nullableColumn(nulls, convertNumbers(column as FixedColumn, types.UInt64, type, arena));
  };
}

function failedMask(statuses: Uint8Array | undefined, rowCount: number, arena: Arena): Uint8Array {
  return statuses ? nonZeroMask(fixedColumn(statuses), types.UInt8, arena) : arena.zeros(Uint8Array, rowCount);
}

function fixedReader(type: FixedType, timeZone: string): JsonReader {
  if (type.kind === 'Bool')
    return (values, arena) => {
      const { column, statuses } = values.numbers(types.UInt8, true);
      return { column: fixedColumn(nonZeroMask(column as FixedColumn, types.UInt8, arena)), statuses };
    };
  if (type.kind === 'Float' || type.kind === 'Integer')
    return type.element ? (values) => values.numbers(type, true) : wideIntegerReader(type);
  if (type.kind === 'Enum') return enumReader(type);
  const parse = parsing(type, timeZone);
  if (type.kind === 'Decimal') return byKinds(type, [[int64, uint64, float, string], parse]);
  if (type.kind === 'FixedString') return byKinds(type, [[bool, int64, uint64, float, string, array, object], parse]);
  if (type.kind !== 'DateTime' && type.kind !== 'DateTime64') return byKinds(type, [[string], parse]);
  const seconds: Reading[] =
    type.kind === 'DateTime' ? [] : [[[float], parsing(decimalType(18, type.scale), timeZone)]];
  return byKinds(type, [[string], parse], [[int64, uint64], readTicks(type)], ...seconds);
}

/** Items that fail are defaults, unless all fail. */
function arrayReader(type: ArrayType, timeZone: string): JsonReader {
  const readItems = jsonReader(type.item, timeZone);
  return (values, arena) => {
    const { offsets, values: items } = values.items();
    const { column, statuses } = readItems(items, arena);
    const failed = invertMask(values.maskOf(array), arena);
    if (!statuses) return { column: arrayColumn(offsets, column), statuses: failed };
    const good = offsetsOfMarked(offsets, invertMask(statuses, arena), arena);
    for (let row = 0; row < failed.length; row++)
      if (offsets[row + 1] > offsets[row] && good[row + 1] === good[row]) failed[row] = 1;
    return withDefaults(arrayColumn(offsets, column), failed, type, arena);
  };
}

/** The same goes for a tuple's elements. */
function tupleReader({ elements, names }: TupleType, timeZone: string): JsonReader {
  const readers = elements.map((element) => jsonReader(element, timeZone));
  const keys = names?.map((name) => encodeUtf8(name));
  return (values, arena) => {
    const parts = readers.map((read, index) => read(values.element(keys?.[index], index + 1), arena));
    const masks = parts.map(({ statuses }) => failedMask(statuses, values.length, arena));
    return {
      column: tupleColumn(
        parts.map(({ column }) => column),
        values.length,
      ),
      statuses: masks.length > 0 ? masks.reduce((left, right) => bothMasks(left, right, arena)) : undefined,
    };
  };
}

function mapReader(type: MapType, timeZone: string): JsonReader {
  if (unwrapType(type.key).kind !== 'String')
    throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `The keys of JSON are strings, not ${type.key.name}`);
  const read = jsonReader(type.value, timeZone);
  return (values, arena) => {
    const { offsets, keys, values: members } = values.members();
    const pairs = tupleColumn([keys.texts().column, read(members, arena).column]);
    return { column: arrayColumn(offsets, pairs), statuses: invertMask(values.maskOf(object), arena) };
  };
}

function nullableReader(read: JsonReader): JsonReader {
  return (values, arena) => {
    const { column, statuses } = read(values, arena);
    const failed = failedMask(statuses, values.length, arena);
    const isNull = values.maskOf(JsonKind.null);
    return {
      column: nullableColumn(eitherMask(failed, isNull, arena), flatten(column, arena) as FlatColumn),
      statuses: statuses && bothMasks(failed, invertMask(isNull, arena), arena),
    };
  };
}

export function jsonReader(type: DataType, timeZone: string): JsonReader {
  if (type.kind === 'LowCardinality') return jsonReader(type.inner, timeZone);
  if (type.kind === 'Nullable') return nullableReader(jsonReader(type.inner, timeZone));
  if (type.kind === 'String') return (values) => values.texts();
  if (type.kind === 'Tuple') return tupleReader(type, timeZone);
  if (type.kind === 'Array') return arrayReader(type, timeZone);
  if (type.kind === 'Map') return mapReader(type, timeZone);
  if (type.kind === 'Nothing') return byKinds(type);
  if (isFixed(type)) return fixedReader(type, timeZone);
  throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `JSON cannot be read as ${type.name}`);
}
