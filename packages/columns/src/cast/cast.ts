import { MergeTreeError, notSupported } from '@mt/bytes';
import type { Arena } from '@mt/kernels';
import { scalars } from '@mt/kernels/internal';
import {
  type ArrayColumn,
  arrayColumn,
  type Column,
  constantColumn,
  dictionaryColumn,
  type FixedColumn,
  type FlatColumn,
  nullableColumn,
  type TupleColumn,
  tupleColumn,
} from '../column.js';
import { flatten } from '../rows/flatten.js';
import { arrayType, types, withoutLowCardinality } from '../types/constructors.js';
import type { AggregateFunctionType, DataType, FixedType, MapType, TupleType } from '../types/data-type.js';
import {
  childTypes,
  isClockTime,
  isDateOrTime,
  isFixed,
  isInteger,
  isNullable,
  isNumber,
  isStringLike,
  isTagged,
  unwrapType,
} from '../types/predicates.js';
import { valueReader } from '../values/from-column.js';
import { columnFromValues, repeatValue } from '../values/to-column.js';
import { defaultValue, type Value } from '../values/value.js';
import { exactConverter } from './convert-exactly.js';
import { narrowToBFloat16, widenBFloat16 } from './convert-numbers.js';
import { cannotCast, type ScalarConversion, scalarConversion } from './convert-scalar.js';
import { castToJson, withTextForJson } from './json-casts.js';
import { kernelCast, sharedRange, writtenFloatsToDecimals } from './kernel-casts.js';
import { castByScalar, onceEach } from './partial-casts.js';
import { requireInRange } from './range-check.js';
import { taggedCast } from './tagged-casts.js';
import { castFromText, castToText } from './text-casts.js';

export interface CastOptions {
  /** For times whose type names no zone. */
  readonly timeZone: string;
  /** A value with no equal in the target type fails, instead of wrapping or losing digits. */
  readonly exact?: boolean;
  /** With `exact`, still cuts the digits that are finer than the target keeps. */
  readonly cutsDigits?: boolean;
  /**
   * A value that fails gives NULL, or the default of a type that has no NULL, instead of an error.
   * Without this, that is so only for a string that is cast to a Nullable type.
   */
  readonly lenient?: boolean;
  /** A value outside the target type's range fails, and so does text that is not a value of it. Finer digits are cut. */
  readonly checksRange?: boolean;
  /** A float becomes the Decimal that it is written as: 19.99, where CAST would cut 19.989999… to 19.98. */
  readonly floatsAsWritten?: boolean;
  /**
   * For a value that joins others in a column of their common type, and must stay what it is: a UInt8 keeps its number
   * as a Bool, so that a 2 still adds up as 2, and a string is not parsed for a Variant.
   */
  readonly isToCommonType?: boolean;
  /** Settings by their ClickHouse names, for reading JSON and inferring types. One that is absent has its default. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** Text that names a date outside the type's range, or 30 February, fails. */
  readonly checksDates?: boolean;
  /** Reads a time only in ClickHouse's own form, and not by best effort. */
  readonly basicTimes?: boolean;
  /** Stands in for the system's time, by which a date without a year gets one. */
  readonly heldTimeMs?: number;
}

/** The result may share memory with the column. */
export type Cast = (column: Column, arena: Arena) => Column;

/** Converts the values under no NULL. A lenient one marks those that fail in `nulls`, which it may change. */
export type PlainCast = (column: FlatColumn, nulls: Uint8Array | undefined, arena: Arena) => Column;

function conversionFor(
  from: DataType,
  to: DataType,
  { timeZone, exact, cutsDigits, lenient, basicTimes, checksRange, checksDates, heldTimeMs }: CastOptions,
): ScalarConversion {
  // As in ClickHouse, toUInt8('300') wraps, but toUInt8OrNull('300') is NULL.
  const conversion = scalarConversion(from, to, {
    timeZone,
    basicTimes,
    checksDates,
    heldTimeMs,
    cutsDigits: checksRange,
    exact: exact || (checksRange && isStringLike(from)) || (lenient && to.kind === 'Integer'),
  });
  return exact ? { ...conversion, convert: exactConverter(from, to, timeZone, cutsDigits) } : conversion;
}

function valueCast(from: DataType, to: DataType, options: CastOptions): PlainCast {
  const isWritten = (options.floatsAsWritten || options.checksRange) && from.kind === 'Float' && to.kind === 'Decimal';
  const { convert, failure } = conversionFor(
    from,
    to,
    isWritten ? { ...options, exact: true, cutsDigits: true } : options,
  );
  const byKernel = isWritten ? writtenFloatsToDecimals(from, to) : options.exact ? undefined : kernelCast(from, to);
  const filler = defaultValue(to);
  // Empty text is the only kind that NULL stands for with nothing lost.
  const mayFail = (value: Value): boolean | undefined =>
    options.lenient && (!options.checksRange || (value as Uint8Array).length === 0);
  return (column, nulls, arena) => {
    if (options.checksRange) requireInRange(column, nulls, from, to, arena);
    const fast = byKernel?.(column as FixedColumn, arena);
    if (fast) return fast;
    const read = valueReader(column, from);
    const values: Value[] = [];
    for (let row = 0; row < column.length; row++) {
      const value = nulls?.[row] ? filler : convert(read(row));
      if (value === undefined && !mayFail(read(row))) throw failure(read(row));
      if (value === undefined && nulls) nulls[row] = 1;
      values.push(value ?? filler);
    }
    return columnFromValues(to, values);
  };
}

function singleValueCast(from: DataType, to: DataType, options: CastOptions): PlainCast {
  const general = valueCast(from, to, options);
  if (to.kind === 'Enum' || (from.kind === 'Enum' && isStringLike(to))) return onceEach(from, general);
  if (from.kind === 'FixedString' && (isNumber(to) || isDateOrTime(to) || isClockTime(to))) {
    const trim = valueCast(from, types.String, { timeZone: options.timeZone });
    const parse = castFromText(to as FixedType, options, valueCast(types.String, to, options));
    return (column, nulls, arena) => parse(trim(column, nulls, arena) as FlatColumn, nulls, arena);
  }
  const areIntegers = from.kind === 'Integer' && from.element && to.kind === 'Integer' && to.element;
  if (!options.exact || options.checksRange || !areIntegers) return general;
  const range = sharedRange(from, to);
  return castByScalar((column) => scalars.integerWithin(column, ...range), to, options.lenient ? undefined : general);
}

/** Named tuples that share names are matched by name; others by position. */
function tupleCast(from: TupleType, to: TupleType, options: CastOptions): PlainCast {
  const byName = to.names?.map((name) => from.names?.indexOf(name) ?? -1);
  const sources = byName?.some((index) => index >= 0) ? byName : [...to.elements.keys()];
  if (sources !== byName && from.elements.length !== to.elements.length) throw cannotCast(from, to);
  const casts = to.elements.map((element, index) =>
    sources[index] < 0 ? undefined : makeCast(from.elements[sources[index]], element, options),
  );
  return (column, _, arena) => {
    const elements = casts.map((cast, index) =>
      cast
        ? cast((column as TupleColumn).elements[sources[index]], arena)
        : flatten(repeatValue(to.elements[index], column.length), arena),
    );
    return tupleColumn(elements, column.length);
  };
}

/** A Map from a tuple of an array of keys and one of values. */
function pairsCast(from: TupleType, to: MapType, options: CastOptions): PlainCast {
  if (from.elements.length !== 2 || from.elements.some(({ kind }) => kind !== 'Array')) throw cannotCast(from, to);
  const casts = to.item.elements.map((element, index) => makeCast(from.elements[index], arrayType(element), options));
  return (column, _, arena) => {
    const [keys, values] = casts.map(
      (cast, index) => flatten(cast((column as TupleColumn).elements[index], arena), arena) as ArrayColumn,
    );
    if (keys.offsets.some((offset, row) => offset !== values.offsets[row]))
      throw new MergeTreeError('TYPE_MISMATCH', `Cannot make a ${to.name} of arrays that differ in length`);
    return arrayColumn(keys.offsets, tupleColumn([keys.items, values.items]));
  };
}

/** States of the same kind have the same bytes. Those of `sum` over floats and over integers do not. */
function stateKind({ functionName, argumentTypes }: AggregateFunctionType): string {
  const plain = (outer: DataType): string => {
    const type = withoutLowCardinality(outer);
    if (childTypes(type).length > 0) return `${type.kind}(${childTypes(type).map(plain)})`;
    if ('scale' in type) return `${type.kind} ${type.width} ${type.scale}`;
    return isFixed(type) && type.element && (isInteger(type) || type.kind === 'Float')
      ? type.element
      : `${type.kind} ${isFixed(type) && type.width}`;
  };
  return functionName === 'count' ? functionName : `${functionName}(${argumentTypes.map(plain)})`;
}

function sameStorage(from: DataType, to: DataType): boolean {
  if (from.name === to.name) return true;
  if (from.kind === 'AggregateFunction')
    return to.kind === 'String' || (to.kind === from.kind && stateKind(to) === stateKind(from));
  if (from.kind === 'String') return to.kind === 'String' || to.kind === 'AggregateFunction';
  return from.kind === to.kind && ['UUID', 'IPv6'].includes(to.kind);
}

/** A BFloat16 goes by way of Float32. */
function bFloat16Cast(from: DataType, to: DataType, options: CastOptions): PlainCast {
  if (from.kind === 'BFloat16') {
    const fromSingles = plainCast(types.Float32, to, options);
    return (column, nulls, arena) => fromSingles(widenBFloat16(column as FixedColumn, arena), nulls, arena);
  }
  if (options.exact && !options.cutsDigits) return valueCast(from, to, options);
  const toSingles = plainCast(from, types.Float32, {
    ...options,
    exact: false,
    checksRange: options.exact || options.checksRange,
  });
  return (column, nulls, arena) =>
    narrowToBFloat16(flatten(toSingles(column, nulls, arena), arena) as FixedColumn, arena);
}

function plainCast(from: DataType, to: DataType, options: CastOptions): PlainCast {
  for (const type of [from, to]) if (type.kind === 'Unsupported') throw notSupported(`The type ${type.name}`);
  if (sameStorage(from, to)) return (column) => column;
  if (options.isToCommonType && from.name === 'UInt8' && to.kind === 'Bool') return (column) => column;
  if (from.kind === 'Nothing') return (column, _, arena) => flatten(repeatValue(to, column.length), arena);
  if (to.kind === 'JSON') return castToJson(from, to, options);
  if (from.kind === 'BFloat16' || to.kind === 'BFloat16') return bFloat16Cast(from, to, options);
  if (isStringLike(from) && withTextForJson(to) !== to) {
    const parse = plainCast(from, withTextForJson(to), options);
    const finish = makeCast(withTextForJson(to), to, options);
    return (column, nulls, arena) => finish(parse(column, nulls, arena), arena);
  }
  if (from.kind === 'Tuple' && to.kind === 'Tuple') return tupleCast(from, to, options);
  if (from.kind === 'Tuple' && to.kind === 'Map') return pairsCast(from, to, options);
  if (to.kind === 'String' && !isStringLike(from)) return castToText(from, options.timeZone);
  if (from.kind === 'String' && isFixed(to)) return castFromText(to, options, valueCast(from, to, options));
  if (!('item' in from && 'item' in to)) return singleValueCast(from, to, options);
  const unnamed = (item: DataType): DataType =>
    item.kind === 'Tuple' && (from.kind === 'Map' || to.kind === 'Map') ? { ...item, names: undefined } : item;
  const castItems = makeCast(unnamed(from.item), unnamed(to.item), options);
  return (column, _, arena) =>
    arrayColumn((column as ArrayColumn).offsets, castItems((column as ArrayColumn).items, arena));
}

function flatCast(from: DataType, to: DataType, options: CastOptions): (column: FlatColumn, arena: Arena) => Column {
  if (isTagged(from) || isTagged(to)) return taggedCast(from, to, options);
  const source = unwrapType(from);
  const target = unwrapType(to);
  const parsesToNull = isNullable(to) && isStringLike(source) && !isStringLike(target) && target.kind !== 'Enum';
  const cast = plainCast(source, target, { ...options, lenient: options.lenient ?? parsesToNull });
  return (column, arena) => {
    const values = (column.kind === 'nullable' ? column.values : column) as FlatColumn;
    if (isNullable(to)) {
      const nulls = column.kind === 'nullable' ? arena.copy(column.nulls) : arena.zeros(Uint8Array, column.length);
      return nullableColumn(nulls, cast(values, nulls, arena));
    }
    if (column.kind !== 'nullable' || !column.nulls.includes(1)) return cast(values, undefined, arena);
    if (!options.lenient)
      throw new MergeTreeError('CANNOT_INSERT_NULL_IN_ORDINARY_COLUMN', `Cannot convert NULL to ${to.name}`);
    return cast(withDefaults(column, from), undefined, arena);
  };
}

function withDefaults(column: Column, type: DataType): FlatColumn {
  const read = valueReader(column, type);
  const filler = defaultValue(unwrapType(type));
  return columnFromValues(
    unwrapType(type),
    Array.from({ length: column.length }, (_, row) => read(row) ?? filler),
  );
}

/** Prepares a conversion by ClickHouse's rules for CAST. It throws at once if the types allow none. */
export function makeCast(from: DataType, to: DataType, options: CastOptions): Cast {
  if (from.name === to.name) return (column) => column;
  const cast = flatCast(from, to, options);
  return (column, arena) => {
    if (column.kind === 'constant' && column.length > 0)
      return constantColumn(cast(column.value as FlatColumn, arena), column.length);
    if (column.kind === 'dictionary' && column.keys.length <= column.length) {
      try {
        return dictionaryColumn(cast(column.keys as FlatColumn, arena), column.indexes);
      } catch (error) {
        // The key that failed may be one that no row uses.
        if (!(error instanceof MergeTreeError)) throw error;
      }
    }
    return cast(flatten(column, arena), arena);
  };
}

export function castColumn(column: Column, from: DataType, to: DataType, arena: Arena, options: CastOptions): Column {
  return makeCast(from, to, options)(column, arena);
}
