// Turns a column's cells into its values: by a kernel where there is one, and otherwise by the exact parsers.

import { skipState } from '@mt/aggregates/internal';
import { ByteReader, decodeLatin1, encodeLatin1, MergeTreeError } from '@mt/bytes';
import {
  type AggregateFunctionType,
  type ArrayType,
  allocateFixed,
  arrayColumn,
  type Column,
  columnFromValues,
  columnValues,
  type DataType,
  defaultValue,
  type FixedType,
  holdsBigInt,
  isClockTime,
  isContainer,
  isDateOrTime,
  isFixed,
  isFloatingPoint,
  isNullable,
  isNumber,
  isQuotedType,
  isTagged,
  nullableColumn,
  nullableType,
  type Parser,
  parseFailure,
  takeRows,
  textParser,
  toDictionary,
  types,
  unwrapType,
  type Value,
} from '@mt/columns';
import {
  type CellKernel,
  cellKernelFor,
  objectParserFor,
  replaceRows,
  storedRange,
  withTextForJson,
} from '@mt/columns/internal';
import type { Arena } from '@mt/kernels';
import { CellKind, kernels } from '@mt/kernels/internal';
import { BadRow, onItems } from '../input/bad-row.js';
import { convertColumn, nullNotAllowed } from '../input/convert.js';
import { type ContainerType, nestedCellParser } from '../json/nested-cells.js';
import { jsonCellCheck } from '../json/strictness.js';
import { CELL_WORDS, type CellOptions, type Cells, cellCount, cellKind, cellsToStrings, cellText } from './cells.js';
import { objectCellParser, taggedCellParser } from './semi-structured-cells.js';
import { unmistakableTime } from './written-dates.js';

export interface ParsedCells {
  /** Flat, and in the arena or in ordinary memory. */
  readonly column: Column;
  /** 1 for each row that gave no value. */
  readonly omitted: Uint8Array;
}

export type CellParser = (cells: Cells, arena: Arena) => ParsedCells;

/** Gives the type's default for each row that is `absent`. */
type PlainParser = (cells: Cells, absent: Uint8Array, arena: Arena) => Column;
/** Raises a `BadRow` for text that is no value. */
type RowParser = (cells: Cells, row: number) => Value;

const NULLABLE_STRING = nullableType(types.String);

function isWholeState(text: string, type: AggregateFunctionType): boolean {
  const reader = new ByteReader(encodeLatin1(text));
  try {
    if (text !== '') skipState(reader, type);
  } catch (error) {
    if (error instanceof MergeTreeError) return false;
    throw error;
  }
  return reader.remaining === 0;
}

function exactParser(type: DataType, { timeZone, settings }: CellOptions): Parser {
  const objectParser = objectParserFor({ timeZone, settings });
  const parse = textParser(type, { timeZone, settings, objectParser, exact: true, cutsDigits: true });
  if (type.kind === 'AggregateFunction') return (text) => (isWholeState(text, type) ? parse(text) : undefined);
  if ((type.kind === 'DateTime' || type.kind === 'DateTime64') && settings.date_time_input_format !== 'basic')
    return (text) => parse(text) ?? parse(unmistakableTime(text));
  if (isFloatingPoint(type))
    return (text) => (Math.abs(parse(text) as number) === Infinity && !/inf/i.test(text) ? undefined : parse(text));
  return parse;
}

/** Parses a value that has no quotes. `true` is 1 to a number, and an integer is a date's days or a time's ticks. */
function bareJsonParser(type: DataType, parse: Parser): Parser {
  if (isNumber(type) || type.kind === 'BFloat16')
    return (text) => parse(text === 'true' || text === 'false' ? String(Number(text === 'true')) : text);
  if (!isDateOrTime(type) && !isClockTime(type)) return parse;
  const [least, most] = storedRange(type);
  return (text) => {
    if (!/^-?\d{1,19}$/.test(text)) return parse(text);
    if (BigInt(text) < least || BigInt(text) > most) return undefined;
    return holdsBigInt(type) ? BigInt(text) : Number(text);
  };
}

function rowParser(type: DataType, options: CellOptions): RowParser {
  const parse = exactParser(type, options);
  const isBare = (text: string): boolean =>
    type.kind === 'Array' && options.hasBareLists === true && /^\s*[^[\s]/.test(text);
  const parseText: Parser = (text) => parse(isBare(text) ? `[${text}]` : text);
  const parseJson = bareJsonParser(type, parseText);
  return (cells, row) => {
    const text = cellText(cells, row);
    try {
      const value = options.isJson && cellKind(cells, row) !== CellKind.quoted ? parseJson(text) : parseText(text);
      if (value !== undefined) return value;
    } catch (error) {
      throw error instanceof MergeTreeError && error.name === 'TOO_DEEP_RECURSION' ? new BadRow(row, error) : error;
    }
    throw new BadRow(row, parseFailure(type, text));
  };
}

function byKernel(type: FixedType, kernel: CellKernel, options: CellOptions): PlainParser {
  const parseRow = rowParser(type, options);
  const toElement = type.element === 'u64' || type.element === 'i64' ? BigInt : Number;
  return (cells, absent, arena) => {
    const column = allocateFixed(type, absent.length, arena);
    const declined = arena.array(Uint32Array, absent.length);
    const declinedCount = kernel.parse(cells.byteOffset, absent.length, column.data.byteOffset, declined.byteOffset);
    for (const row of declined.subarray(0, declinedCount)) {
      const value = parseRow(cells, row);
      column.data[row] = toElement(value as number);
      kernel.learn?.(value);
    }
    return column;
  };
}

/** Parses each distinct text once, which makes an Enum or a Bool as quick as a kernel would. */
function byDistinctText(type: DataType, options: CellOptions): PlainParser {
  const parse = exactParser(type, options);
  return (cells, absent, arena) => {
    const { keys, indexes } = toDictionary(
      nullableColumn(absent, cellsToStrings(cells, arena)),
      NULLABLE_STRING,
      arena,
    );
    const values = columnValues(keys, NULLABLE_STRING).map((key, index) => {
      if (key === null) return defaultValue(type);
      const text = decodeLatin1(key as Uint8Array);
      const value = parse(text);
      if (value === undefined) throw new BadRow(indexes.indexOf(index), parseFailure(type, text));
      return value;
    });
    return takeRows(columnFromValues(type, values), indexes, arena);
  };
}

function byRow(type: DataType, options: CellOptions): PlainParser {
  const parseRow = rowParser(type, options);
  return (cells, absent) =>
    columnFromValues(
      type,
      Array.from(absent, (isAbsent, row) => (isAbsent ? defaultValue(type) : parseRow(cells, row))),
    );
}

/** A string in JSON holds a container as SQL writes it. */
function byJsonEntries(type: ContainerType, options: CellOptions): PlainParser {
  function parserOf(entry: DataType): (cells: Cells, arena: Arena) => Column {
    const parse = cellParser(entry, options, false);
    return (cells, arena) => parse(cells, arena).column;
  }
  const parseNested = nestedCellParser(
    type,
    parserOf,
    !options.isSampled && options.settings.input_format_json_ignore_unknown_keys_in_named_tuple,
  );
  const parseRow = rowParser(type, options);
  return (cells, absent, arena) => {
    const column = parseNested(cells, arena);
    const rows: number[] = [];
    for (let row = 0; row < absent.length; row++) if (cellKind(cells, row) === CellKind.quoted) rows.push(row);
    if (rows.length === 0) return column;
    const quoted = columnFromValues(
      type,
      rows.map((row) => parseRow(cells, row)),
    );
    return replaceRows(column, Uint32Array.from(rows), quoted, arena);
  };
}

/** In SQL's syntax an object is a string, so those are read first, and then all parsed together. */
function byObjectTexts(type: DataType, options: CellOptions): PlainParser {
  const textType = withTextForJson(type);
  const parse = plainParser(textType, options);
  return (cells, absent, arena) => convertColumn(parse(cells, absent, arena), textType, type, options, arena);
}

function byContainer(type: ContainerType, options: CellOptions): PlainParser {
  if (options.isJson) return byJsonEntries(type, options);
  return withTextForJson(type) === type ? byRow(type, options) : byObjectTexts(type, options);
}

/** A bit for each kind of cell that an item of the type may be. */
function itemKindsOf(item: DataType, { isJson }: CellOptions): number {
  const kinds: number[] = [CellKind.null];
  if (item.kind === 'Array') kinds.push(CellKind.nested);
  else if (isJson) kinds.push(CellKind.quoted, CellKind.bare, CellKind.nested);
  else kinds.push(CellKind.quoted, isQuotedType(item) ? CellKind.quoted : CellKind.bare);
  return kinds.reduce((bits, kind) => bits | (1 << kind), 0);
}

function byItems(type: ArrayType, options: CellOptions): PlainParser {
  const parseItems = cellParser(type.item, options, false);
  // It is made on first use, as each level of a deep type would otherwise double the parsers below it.
  let parseRows: PlainParser | undefined;
  const itemKinds = itemKindsOf(type.item, options);
  return (cells, absent, arena) => {
    const source = cells.byteOffset;
    const count = absent.length;
    const offsets = arena.array(Uint32Array, count + 1);
    const sizeBytes = kernels.measureCells(source, count, offsets.byteOffset);
    // An item takes a character at least, and so does the comma or bracket after it.
    const items = arena.array(Uint32Array, Math.ceil(sizeBytes / 2) * CELL_WORDS);
    const scratch = arena.allocate(sizeBytes);
    const isJson = Number(options.isJson);
    const itemCount = kernels.splitArrayCells(
      source,
      count,
      isJson,
      itemKinds,
      offsets.byteOffset,
      items.byteOffset,
      scratch,
    );
    if (itemCount < 0) {
      parseRows ??= byContainer(type, options);
      return parseRows(cells, absent, arena);
    }
    const { column } = onItems(offsets, () => parseItems(items.subarray(0, itemCount * CELL_WORDS), arena));
    arena.free(items.byteOffset);
    arena.free(scratch);
    return arrayColumn(offsets, column);
  };
}

function isArrayOfScalars(type: DataType): boolean {
  if (type.kind !== 'Array') return false;
  return isFixed(unwrapType(type.item)) || unwrapType(type.item).kind === 'String' || isArrayOfScalars(type.item);
}

function plainParser(type: DataType, options: CellOptions): PlainParser {
  if (type.kind === 'String') return (cells, _, arena) => cellsToStrings(cells, arena);
  if (type.kind === 'Array' && isArrayOfScalars(type)) return byItems(type, options);
  if (type.kind === 'AggregateFunction') return byDistinctText(type, options);
  if (type.kind === 'JSON') return objectCellParser(type, options);
  if (isTagged(type)) return taggedCellParser(type, options);
  if (isContainer(type)) return byContainer(type, options);
  if (!isFixed(type)) return byRow(type, options);
  const kernel = cellKernelFor(type, options.timeZone);
  return kernel ? byKernel(type, kernel, options) : byDistinctText(type, options);
}

/** An empty field counts as omitted for a number or an object, and for a Nullable type that has no empty value. */
export function cellParser(type: DataType, options: CellOptions, isField = true): CellParser {
  const plain = unwrapType(type);
  const parse = plainParser(plain, options);
  const hasEmptyValue = exactParser(plain, options)('') !== undefined;
  const emptyIsMissing = Number(
    isField &&
      !hasEmptyValue &&
      (isNumber(plain) ||
        plain.kind === 'BFloat16' ||
        plain.kind === 'JSON' ||
        isNullable(type) ||
        options.fillsEmptyValues === true),
  );
  const keepsNull = !options.settings.input_format_null_as_default;
  const refusesNull = keepsNull && !isNullable(type) && !isTagged(type);
  const check = options.isJson ? jsonCellCheck(plain, options.settings) : undefined;
  return (cells, arena) => {
    check?.(cells);
    const count = cellCount(cells);
    const absent = arena.array(Uint8Array, count);
    const missing = arena.array(Uint8Array, count);
    kernels.maskAbsentCells(cells.byteOffset, count, emptyIsMissing, absent.byteOffset, missing.byteOffset);
    const nullRow = refusesNull ? absent.findIndex((isAbsent, row) => isAbsent > missing[row]) : -1;
    if (nullRow >= 0) throw nullNotAllowed(nullRow, type);
    const values = parse(cells, absent, arena);
    return isNullable(type)
      ? { column: nullableColumn(absent, values), omitted: missing }
      : { column: values, omitted: keepsNull ? missing : absent };
  };
}
