// A whole column as text, for the types where that is much quicker than a value at a time. The format's own formatter
// stays the only statement of its syntax: quotes and escapes are learnt by asking it about a few values.
import { concatBytes, encodeLatin1 } from '@mt/bytes';
import {
  type Column,
  castColumn,
  concatColumns,
  type DataType,
  defaultValue,
  type FixedColumn,
  type Formatter,
  flatten,
  type StringColumn,
  stringColumn,
  takeRows,
  textFormatter,
  toDictionary,
  types,
  unwrapType,
  valueReader,
} from '@mt/columns';
import type { Arena } from '@mt/kernels';
import { kernels } from '@mt/kernels/internal';

export type ColumnTexts = (column: Column, arena: Arena) => StringColumn;

const ESCAPE_BYTES = 8;

function textColumn(texts: readonly string[]): StringColumn {
  const offsets = new Uint32Array(texts.length + 1);
  for (let row = 0; row < texts.length; row++) offsets[row + 1] = offsets[row] + texts[row].length;
  return stringColumn(offsets, encodeLatin1(texts.join('')));
}

/** For each row, the pieces end to end. A string stands for itself in every row. */
export function joinTexts(pieces: readonly (StringColumn | string)[], rowCount: number, arena: Arena): StringColumn {
  const used = pieces.filter((piece) => piece !== '');
  if (used.length === 1 && typeof used[0] !== 'string') return used[0];
  let sizeBytes = 0;
  const operands = used.flatMap((piece) => {
    const isConstant = typeof piece === 'string';
    const { offsets, bytes } = isConstant ? textColumn([piece]) : piece;
    sizeBytes += bytes.length * (isConstant ? rowCount : 1);
    return [arena.address(offsets), arena.address(bytes), Number(!isConstant)];
  });
  const offsets = arena.array(Uint32Array, rowCount + 1);
  const bytes = arena.array(Uint8Array, sizeBytes);
  kernels.concatStrings(
    arena.address(Uint32Array.from(operands)),
    used.length,
    rowCount,
    offsets.byteOffset,
    bytes.byteOffset,
  );
  return stringColumn(offsets, bytes);
}

function byValue(type: DataType, format: Formatter): ColumnTexts {
  return (column) => {
    const read = valueReader(column, type);
    const texts: string[] = [];
    for (let row = 0; row < column.length; row++) texts.push(format(read(row)));
    return textColumn(texts);
  };
}

function escapedStrings(format: Formatter): ColumnTexts {
  const quote = format(new Uint8Array()).slice(0, 1);
  let escapes: Uint8Array | undefined;
  function entryFor(byte: number): Uint8Array {
    const quoted = format(Uint8Array.of(byte));
    const text = quoted.slice(quote.length, quoted.length - quote.length);
    return encodeLatin1((String.fromCharCode(text.length) + text).padEnd(ESCAPE_BYTES, '\0'));
  }
  return (given, arena) => {
    escapes ??= concatBytes(Array.from({ length: 256 }, (_, byte) => entryFor(byte)));
    const column = given as StringColumn;
    const table = arena.address(escapes);
    const source = arena.address(column.bytes);
    const sizeBytes = kernels.measureEscaped(source, column.bytes.length, table);
    if (sizeBytes < 0) return byValue(types.String, format)(column, arena);
    if (sizeBytes === column.bytes.length) return joinTexts([quote, column, quote], column.length, arena);
    const offsets = arena.array(Uint32Array, column.length + 1);
    const bytes = arena.array(Uint8Array, sizeBytes + ESCAPE_BYTES);
    kernels.escapeStrings(
      arena.address(column.offsets),
      source,
      column.length,
      table,
      offsets.byteOffset,
      bytes.byteOffset,
    );
    return joinTexts([quote, stringColumn(offsets, bytes.subarray(0, sizeBytes)), quote], column.length, arena);
  };
}

/** For a type whose text has nothing to escape, and at most quotes around it. */
function enclosed(plain: ColumnTexts, type: DataType, format: Formatter, timeZone: string): ColumnTexts {
  const sample = defaultValue(type);
  const [before, after] = format(sample).split(textFormatter(type, timeZone)(sample));
  return (column, arena) => joinTexts([before, plain(column, arena), after], column.length, arena);
}

/** It takes flat columns with no NULL. */
function quickTexts(type: DataType, format: Formatter, timeZone: string): ColumnTexts | undefined {
  if (type.kind === 'String') return escapedStrings(format);
  const options = { timeZone, exact: false, lenient: false };
  const plain: ColumnTexts = (column, arena) =>
    flatten(castColumn(column, type, types.String, arena, options), arena) as StringColumn;
  if (['Integer', 'Decimal', 'DateTime', 'DateTime64'].includes(type.kind))
    return enclosed(plain, type, format, timeZone);
  if (type.name !== 'Float64') return undefined;
  // JSON has no text for infinity or NaN.
  const finite = enclosed(plain, type, format, timeZone);
  const any = byValue(type, format);
  return (column, arena) =>
    ((column as FixedColumn<Float64Array>).data.every(Number.isFinite) ? finite : any)(column, arena);
}

export function columnTexts(outerType: DataType, format: Formatter, timeZone: string): ColumnTexts {
  const type = unwrapType(outerType);
  const quick = quickTexts(type, format, timeZone);
  const slow = byValue(outerType, format);
  const hasFewValues = ['Enum', 'Bool', 'Date', 'Date32'].includes(type.kind);
  function flatTexts(column: Column, arena: Arena): StringColumn {
    if (!quick || column.kind !== 'nullable') return (quick ?? slow)(column, arena);
    const rows = arena.array(Uint32Array, column.length);
    kernels.rowsWithSubstitute(arena.address(column.nulls), column.length, column.length, rows.byteOffset);
    return takeRows(
      concatColumns([quick(column.values, arena), textColumn([format(null)])], arena),
      rows,
      arena,
    ) as StringColumn;
  }
  return (given, arena) => {
    const column = hasFewValues ? toDictionary(flatten(given, arena), outerType, arena) : given;
    // The keys of a dictionary that came from elsewhere may be unused, and so need not be values that can be written.
    const usesKeys = column.kind === 'dictionary' && (hasFewValues || (quick && column.keys.length <= column.length));
    if (!usesKeys) return flatTexts(quick ? flatten(column, arena) : column, arena);
    return takeRows(flatTexts(column.keys, arena), column.indexes, arena) as StringColumn;
  };
}
