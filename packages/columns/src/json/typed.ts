// JSON values as a column of a given type.
import { decodeLatin1, encodeUtf8, MergeTreeError } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { JsonKind } from '@mt/kernels/internal';
import { convertNumbers, nonZeroMask } from '../cast/convert-numbers.js';
import {
  arrayColumn,
  type Column,
  type FixedColumn,
  type FlatColumn,
  fixedColumn,
  type NullableColumn,
  nullableColumn,
  tupleColumn,
} from '../column.js';
import { toDictionary } from '../keys/to-dictionary.js';
import { flatten } from '../rows/flatten.js';
import { bothMasks, eitherMask, invertMask, offsetsOfMarked } from '../rows/masks.js';
import { replaceRows } from '../rows/replace.js';
import { maskToRows } from '../rows/row-numbers.js';
import { takeRows } from '../rows/take.js';
import { parseFloatText, parseInteger } from '../text/numbers.js';
import { decimalType, nullableType, types } from '../types/constructors.js';
import type { ArrayType, DataType, EnumType, FixedType, MapType, TupleType } from '../types/data-type.js';
import { isClockTime, isFixed, isTime, unwrapType } from '../types/predicates.js';
import { columnValues } from '../values/from-column.js';
import { columnFromValues } from '../values/to-column.js';
import type { Value } from '../values/value.js';
import { dynamicReader, variantReader } from './dynamic.js';
import type { JsonValues } from './json-values.js';
import { objectReader } from './objects.js';
import { failedMask, failOnAnyItem, type JsonReader, type JsonReading, withDefaults } from './reading.js';

const { bool, int64, uint64, float, string, array, object } = JsonKind;
const MAX_DATE_TIME = 2n ** 32n - 1n;

/** Reads values of some kinds, and gives NULL for those that fail. */
type KindsReader = readonly [kinds: readonly number[], read: (values: JsonValues, arena: Arena) => Column];

/** A value of a kind that no reading takes fails. */
function byKinds(type: DataType, ...readings: KindsReader[]): JsonReader {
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

function parsing(type: DataType, reading: JsonReading): KindsReader[1] {
  const cast = reading.textCast(nullableType(type));
  return (values, arena) => cast(values.texts().column, arena);
}

/** `parse` is asked once for each distinct text. */
function parsingEach(type: DataType, parse: (text: string) => Value | undefined): KindsReader[1] {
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
  const byName = new Map(type.members.map(([name, number]) => [decodeLatin1(encodeUtf8(name)), number]));
  const byNumber = new Map(type.members.map(([, number]) => [String(number), number]));
  const lookingUp = (members: Map<string, number>) => parsingEach(type, (text) => members.get(text));
  return byKinds(type, [[string], lookingUp(byName)], [[int64], lookingUp(byNumber)]);
}

/** An integer counts the type's ticks, which for a DateTime stop at its last, or in a strict reading fail there. */
function readTicks(type: FixedType, { isStrict }: JsonReading): KindsReader[1] {
  return (values, arena) => {
    const { column, statuses } = values.numbers(type.kind === 'DateTime' && !isStrict ? types.UInt64 : type, false);
    const nulls = failedMask(statuses, values.length, arena);
    if (type.kind !== 'DateTime' || isStrict) return nullableColumn(nulls, column);
    const { data } = column as FixedColumn<BigUint64Array>;
    for (let row = 0; row < data.length; row++) if (data[row] > MAX_DATE_TIME) data[row] = MAX_DATE_TIME;
    return nullableColumn(nulls, convertNumbers(column as FixedColumn, types.UInt64, type, arena));
  };
}

function fixedReader(type: FixedType, reading: JsonReading): JsonReader {
  if (type.kind === 'Bool')
    return (values, arena) => {
      const { column, statuses } = values.numbers(types.UInt8, true);
      return { column: fixedColumn(nonZeroMask(column as FixedColumn, types.UInt8, arena)), statuses };
    };
  if (type.kind === 'Float' || type.kind === 'Integer')
    return type.element ? (values) => values.numbers(type, true) : wideIntegerReader(type);
  if (type.kind === 'Enum') return enumReader(type);
  const parse = parsing(type, reading);
  if (type.kind === 'Decimal' || type.kind === 'BFloat16')
    return byKinds(type, [[int64, uint64, float, string], parse]);
  if (type.kind === 'FixedString') return byKinds(type, [[bool, int64, uint64, float, string, array, object], parse]);
  if (!isTime(type) && !isClockTime(type)) return byKinds(type, [[string], parse]);
  const seconds: KindsReader[] = !('scale' in type) ? [] : [[[float], parsing(decimalType(18, type.scale), reading)]];
  return byKinds(type, [[string], parse], [[int64, uint64], readTicks(type, reading)], ...seconds);
}

/** Items that fail are defaults, unless all fail or the reading is strict. */
function arrayReader(type: ArrayType, reading: JsonReading): JsonReader {
  const readItems = jsonReader(type.item, reading);
  return (values, arena) => {
    const { offsets, values: items } = values.items();
    const { column, statuses, problem } = readItems(items, arena);
    const failed = invertMask(values.maskOf(array), arena);
    if (!statuses) return { column: arrayColumn(offsets, column), statuses: failed };
    const good = offsetsOfMarked(offsets, invertMask(statuses, arena), arena);
    for (let row = 0; row < failed.length; row++)
      if (offsets[row + 1] > offsets[row] && good[row + 1] === good[row]) failed[row] = 1;
    if (reading.isStrict) failOnAnyItem(failed, offsets, statuses, arena);
    return { ...withDefaults(arrayColumn(offsets, column), failed, type, arena), problem };
  };
}

function longerThanFound(containers: JsonValues, found: readonly JsonValues[]): Uint8Array {
  const left = containers.lengths();
  for (const { nodes } of found) for (let row = 0; row < left.length; row++) left[row] -= Number(nodes[row] > 0);
  return Uint8Array.from(left, Math.sign);
}

/** The same goes for a tuple's elements. */
function tupleReader({ elements, names }: TupleType, reading: JsonReading): JsonReader {
  const readers = elements.map((element) => jsonReader(element, reading));
  const keys = names?.map((name) => encodeUtf8(name));
  return (values, arena) => {
    const found = readers.map((_, index) => values.element(keys?.[index], index + 1));
    const parts = readers.map((read, index) => read(found[index], arena));
    const masks = parts.map(({ statuses }) => failedMask(statuses, values.length, arena));
    const combine = reading.isStrict ? eitherMask : bothMasks;
    if (reading.isStrict) masks.push(invertMask(values.maskOf(array, object), arena));
    // Among a Variant's types, a Tuple does not take what it would cut.
    if (reading.kindsOf) masks.push(longerThanFound(values, found));
    return {
      column: tupleColumn(
        parts.map(({ column }) => column),
        values.length,
      ),
      statuses: masks.length > 0 ? masks.reduce((left, right) => combine(left, right, arena)) : undefined,
    };
  };
}

function mapReader(type: MapType, reading: JsonReading): JsonReader {
  if (unwrapType(type.key).kind !== 'String' && !reading.isStrict)
    throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `The keys of JSON are strings, not ${type.key.name}`);
  const readKeys = jsonReader(type.key, { ...reading, kindsOf: undefined });
  const read = jsonReader(type.value, reading);
  return (values, arena) => {
    const { offsets, keys, values: members } = values.members();
    const { column, statuses, problem } = read(members, arena);
    const failed = invertMask(values.maskOf(object), arena);
    const named = readKeys(keys, arena);
    if (reading.isStrict) for (const bad of [named.statuses, statuses]) failOnAnyItem(failed, offsets, bad, arena);
    return { column: arrayColumn(offsets, tupleColumn([named.column, column])), statuses: failed, problem };
  };
}

function nullableReader(read: JsonReader): JsonReader {
  return (values, arena) => {
    const { column, statuses, problem } = read(values, arena);
    const failed = failedMask(statuses, values.length, arena);
    const isNull = values.maskOf(JsonKind.null);
    return {
      column: nullableColumn(eitherMask(failed, isNull, arena), flatten(column, arena) as FlatColumn),
      statuses: statuses && bothMasks(failed, invertMask(isNull, arena), arena),
      problem,
    };
  };
}

function readerOf(type: DataType, reading: JsonReading): JsonReader {
  if (type.kind === 'LowCardinality') return jsonReader(type.inner, reading);
  if (type.kind === 'Nullable') return nullableReader(jsonReader(type.inner, reading));
  if (type.kind === 'String') return (values) => values.texts();
  if (type.kind === 'Tuple') return tupleReader(type, reading);
  if (type.kind === 'Array') return arrayReader(type, reading);
  if (type.kind === 'Map') return mapReader(type, reading);
  if (type.kind === 'Variant') return variantReader(type, reading);
  if (type.kind === 'Dynamic') return dynamicReader(type, reading);
  if (type.kind === 'JSON') return objectReader(type, reading);
  if (type.kind === 'Nothing') return byKinds(type);
  if (isFixed(type)) return fixedReader(type, reading);
  throw new MergeTreeError('ILLEGAL_TYPE_OF_ARGUMENT', `JSON cannot be read as ${type.name}`);
}

/** Where there is no value, the default is what was meant. */
function allowingNulls(read: JsonReader): JsonReader {
  return (values, arena) => {
    const result = read(values, arena);
    if (!result.statuses?.some(Boolean)) return { column: result.column, statuses: undefined };
    const statuses = bothMasks(
      result.statuses,
      invertMask(values.maskOf(JsonKind.absent, JsonKind.null), arena),
      arena,
    );
    return statuses.includes(1) ? { ...result, statuses } : { column: result.column, statuses: undefined };
  };
}

export function jsonReader(type: DataType, reading: JsonReading): JsonReader {
  const read = reading.isStrict ? allowingNulls(readerOf(type, reading)) : readerOf(type, reading);
  const kinds = reading.kindsOf?.(type);
  if (!kinds) return read;
  return (values, arena) => {
    const result = read(values, arena);
    const isForeign = invertMask(values.maskOf(JsonKind.absent, ...kinds), arena);
    const statuses = eitherMask(isForeign, failedMask(result.statuses, values.length, arena), arena);
    return statuses.includes(1) ? { ...result, statuses } : result;
  };
}
