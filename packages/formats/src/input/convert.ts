// Brings a column of a typed input, such as Native or Parquet, to the type of its target. Only digits finer than
// the target keeps are lost.

import { decodeLatin1, decodeUtf8, encodeLatin1, MergeTreeError, notSupported } from '@mt/bytes';
import {
  arrayColumn,
  type Column,
  columnFromValues,
  concatColumns,
  copyColumn,
  type DataType,
  defaultValue,
  dictionaryColumn,
  type ExactConverter,
  exactConverter,
  type Field,
  type FixedType,
  fixedColumn,
  flatten,
  isFixed,
  isFloatingPoint,
  isNullable,
  isSemiStructured,
  isStringLike,
  isTagged,
  maskToRows,
  type NullableColumn,
  nullableColumn,
  parseFailure,
  quotedFormatter,
  repeatValue,
  type TupleColumn,
  type TupleType,
  takeRows,
  textFormatter,
  textParser,
  tupleColumn,
  unwrapType,
  type Value,
  valueReader,
} from '@mt/columns';
import { type Arena, withArena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';
import type { Settings } from '../settings.js';
import { BadRow, onItems } from './bad-row.js';
import type { InputColumn } from './blocks.js';
import { convertWholeColumn } from './convert-numbers.js';
import { convertRows, semiStructuredConverter, withoutNullContainers } from './convert-semi-structured.js';
import { withDictionaries } from './dictionaries.js';

export interface ConvertOptions {
  readonly timeZone: string;
  readonly settings: Settings;
  /** Whether a FixedString holds the very bytes of a wide integer or an address of its size, as in Parquet. */
  readonly reinterprets?: boolean;
  /** Whether the type was inferred from other rows, so that a key which its tuples lack would be a loss. */
  readonly isSampled?: boolean;
}

export function nullNotAllowed(row: number, type: DataType): BadRow {
  const message = `NULL is not a value of ${type.name}, and input_format_null_as_default is off`;
  return new BadRow(row, { name: 'CANNOT_INSERT_NULL_IN_ORDINARY_COLUMN', message });
}

function valueConverter(from: DataType, to: DataType, timeZone: string): ExactConverter {
  if (from.kind === 'Float' && isFloatingPoint(to))
    return (value) => (Number.isFinite(Math.fround(value as number)) === Number.isFinite(value) ? value : undefined);
  if (from.kind !== 'Decimal' || to.kind !== 'Float') return exactConverter(from, to, timeZone, true);
  // No float is exactly 19.99, but its text reads as the nearest one.
  const format = textFormatter(from, timeZone);
  const parse = textParser(to, { timeZone, exact: true });
  return (value) => parse(format(value));
}

function holdsRawBytes(type: FixedType, width: number): boolean {
  return type.width === width && !type.element && (type.kind === 'Integer' || type.kind === 'IPv6');
}

/** The nulls of a column in any encoding. */
function nullsOf(column: Column, arena: Arena): Uint8Array | undefined {
  if (column.kind === 'nullable') return column.nulls;
  if (column.kind !== 'dictionary' || column.keys.kind !== 'nullable') return undefined;
  const nulls = takeRows(fixedColumn(column.keys.nulls), column.indexes, arena);
  return nulls.kind === 'fixed' ? (nulls.data as Uint8Array) : undefined;
}

class Converter {
  readonly #options: ConvertOptions;
  readonly #arena: Arena;

  constructor(options: ConvertOptions, arena: Arena) {
    this.#options = options;
    this.#arena = arena;
  }

  convert(column: Column, from: DataType, to: DataType): Column {
    if (from.name === to.name) return column;
    if (column.kind === 'dictionary' && column.keys.length <= column.length) {
      try {
        return dictionaryColumn(this.convert(column.keys, from, to), column.indexes);
      } catch (error) {
        // The key that failed may be one that no row uses.
        if (!(error instanceof BadRow)) throw error;
      }
    }
    if (isTagged(from)) return semiStructuredConverter(from, to, this.#options)(column, this.#arena);
    const flat = flatten(column, this.#arena);
    const nulls = flat.kind === 'nullable' ? flat.nulls : undefined;
    const plain = flat.kind === 'nullable' ? flat.values : flat;
    const values = this.#convertPlain(plain, unwrapType(from), unwrapType(to), nulls);
    if (isNullable(to)) return nullableColumn(nulls ?? new Uint8Array(flat.length), values);
    return nulls?.includes(1) ? this.#withDefaults(nullableColumn(nulls, values), to) : values;
  }

  #withDefaults({ nulls, values, length }: NullableColumn, type: DataType): Column {
    if (!this.#options.settings.input_format_null_as_default && !isTagged(type))
      throw nullNotAllowed(nulls.indexOf(1), type);
    const arena = this.#arena;
    const rows = arena.array(Uint32Array, length);
    kernels.rowsWithSubstitute(arena.address(nulls), length, length, rows.byteOffset);
    return takeRows(concatColumns([values, columnFromValues(type, [defaultValue(type)])], arena), rows, arena);
  }

  #convertPlain(column: Column, from: DataType, to: DataType, nulls: Uint8Array | undefined): Column {
    if (from.name === to.name || (from.kind === 'String' && to.kind === 'String')) return column;
    if (this.#options.reinterprets && from.kind === 'FixedString' && isFixed(to) && holdsRawBytes(to, from.width))
      return column;
    // ClickHouse writes its two bytes as a string, and those could as well spell a number.
    if (this.#options.reinterprets && from.kind === 'String' && to.kind === 'BFloat16')
      throw notSupported('Reading a BFloat16 from the strings of a binary file');
    if (isSemiStructured(from) || isSemiStructured(to)) return this.#convertSemiStructured(column, from, to, nulls);
    if (column.kind === 'array' && 'item' in from && 'item' in to) {
      const convertItems = (): Column => this.convert(column.items, from.item, to.item);
      return arrayColumn(column.offsets, onItems(column.offsets, convertItems));
    }
    if (column.kind === 'tuple' && from.kind === 'Tuple' && to.kind === 'Tuple')
      return this.#convertTuple(column, from, to);
    const whole = column.kind === 'fixed' && convertWholeColumn(column, from, to, nulls, this.#arena);
    return whole || this.#convertValues(column, from, to, nulls);
  }

  #convertSemiStructured(column: Column, from: DataType, to: DataType, nulls: Uint8Array | undefined): Column {
    const arena = this.#arena;
    const own = isTagged(to) ? withoutNullContainers(from) : from;
    const values = this.convert(column, from, own);
    const convert = semiStructuredConverter(own, to, this.#options);
    return nulls?.includes(1)
      ? convertRows(values, maskToRows(nulls, arena, true), to, convert, arena)
      : convert(values, arena);
  }

  /** Named tuples that share names are matched by name, and others by position. */
  #convertTuple(column: TupleColumn, from: TupleType, to: TupleType): Column {
    const byName = to.names?.map((name) => from.names?.indexOf(name) ?? -1);
    const sources = byName?.some((index) => index >= 0) ? byName : [...to.elements.keys()];
    if (sources !== byName && from.elements.length !== to.elements.length)
      throw new MergeTreeError('TYPE_MISMATCH', `Cannot convert ${from.name} to ${to.name}`);
    const elements = sources.map((source, index) =>
      source < 0
        ? flatten(repeatValue(to.elements[index], column.length), this.#arena)
        : this.convert(column.elements[source], from.elements[source], to.elements[index]),
    );
    return tupleColumn(elements, column.length);
  }

  #convertValues(column: Column, from: DataType, to: DataType, nulls: Uint8Array | undefined): Column {
    const { timeZone } = this.#options;
    const convert = valueConverter(from, to, timeZone);
    const read = valueReader(column, from);
    const filler = defaultValue(to);
    const values: Value[] = [];
    for (let row = 0; row < column.length; row++) {
      const value = nulls?.[row] ? filler : convert(read(row));
      if (value === undefined) throw new BadRow(row, doesNotFit(read(row), from, to, timeZone));
      values.push(value);
    }
    return columnFromValues(to, values);
  }
}

function doesNotFit(value: Value, from: DataType, to: DataType, timeZone: string): MergeTreeError {
  if (isStringLike(from)) return parseFailure(to, decodeLatin1(value as Uint8Array));
  const text = decodeUtf8(encodeLatin1(quotedFormatter(from, timeZone)(value)));
  return new MergeTreeError('CANNOT_CONVERT_TYPE', `The ${from.name} value ${text} does not fit ${to.name}`);
}

/** The result may lie in the arena. */
export function convertColumn(
  column: Column,
  from: DataType,
  to: DataType,
  options: ConvertOptions,
  arena: Arena,
): Column {
  return new Converter(options, arena).convert(column, from, to);
}

/** A copy in ordinary memory, as the field's type. A NULL that the field cannot hold counts as omitted. */
export function convertToField(column: Column, from: DataType, field: Field, options: ConvertOptions): InputColumn {
  return withArena((arena) => {
    const converted = convertColumn(column, from, field.type, options, arena);
    const nulls = isNullable(field.type) || isTagged(field.type) ? undefined : nullsOf(column, arena);
    return {
      field,
      column: copyColumn(withDictionaries(converted, field.type, arena)),
      omitted: nulls?.includes(1) ? nulls.slice() : undefined,
    };
  });
}
