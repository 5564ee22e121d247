// TabSeparated and CSV out.
import {
  columnOfTexts,
  type DataType,
  escapeText,
  type Field,
  isNumber,
  isQuotedType,
  isTagged,
  unwrapType,
} from '@mt/columns';
import {
  anyEncoding,
  Escaping,
  eachAsItsType,
  escaped,
  type FlatWriter,
  joinPieces,
  pickedPiece,
  plainWriter,
  SQL_ESCAPING,
  type TextOptions,
  type TextWriter,
  tupleWriter,
} from '@mt/columns/internal';
import type { FormatOptions, FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { csvDelimiter, settingsOf } from '../settings.js';
import { leavesOf } from '../text/tuple-leaves.js';
import { byteText, headerRows, type RowCells, rowWriter, textOptions } from './row-writer.js';

export function rawWriter(type: DataType, options: TextOptions, nullText: string): TextWriter {
  if (isTagged(type)) return eachAsItsType(type, nullText, (inner) => rawWriter(inner, options, nullText));
  return anyEncoding(type, nullText, plainWriter(type, options));
}

/** Strings inside an array, a tuple or a map are quoted and escaped already. */
export function escapedWriter(type: DataType, options: TextOptions, nullText: string): TextWriter {
  if (isTagged(type)) return eachAsItsType(type, nullText, (inner) => escapedWriter(inner, options, nullText));
  const write = plainWriter(type, options);
  return anyEncoding(type, nullText, isQuotedType(type) ? escaped(write, SQL_ESCAPING) : write);
}

/** Totals and extremes each follow an empty line. */
function lineLayout(row: (cells: RowCells) => string, lineEnd: string) {
  return {
    row,
    totals: (cells: RowCells) => lineEnd + row(cells),
    extremes: (least: RowCells, greatest: RowCells) => lineEnd + row(least) + row(greatest),
  };
}

export function tabSeparatedWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
  isRaw: boolean,
): FormatWriter {
  const settings = settingsOf(options);
  const lineEnd = settings.output_format_tsv_crlf_end_of_line ? '\r\n' : '\n';
  const nullText = byteText(settings.format_tsv_null_representation);
  const writerOf = isRaw ? rawWriter : escapedWriter;
  const row = (cells: readonly string[]): string => cells.join('\t') + lineEnd;
  const header = headerRows(fields, headerRowCount).map((cells) =>
    isRaw ? cells : cells.map((cell) => escapeText(cell)),
  );
  return rowWriter({
    writers: fields.map(({ type }) => writerOf(type, textOptions(options, settings), nullText)),
    start: header.map(row).join(''),
    ...lineLayout(row, lineEnd),
  });
}

/** TSKV: each field is `name=value`. */
export function keyValueWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const settings = settingsOf(options);
  const nullText = byteText(settings.format_tsv_null_representation);
  const keys = fields.map(({ name }) => `${escapeText(byteText(name)).replaceAll('=', '\\=')}=`);
  return rowWriter({
    writers: fields.map(({ type }) => escapedWriter(type, textOptions(options, settings), nullText)),
    row: (cells) => `${cells.map((cell, index) => keys[index] + cell).join('\t')}\n`,
  });
}

const CSV_ESCAPING = new Escaping((text) => text.replaceAll('"', '""'));

/** A spreadsheet runs a cell that starts with one of these, even in quotes, unless an apostrophe comes first. */
const FORMULA_STARTS = '=+-@\t\r';

const startsFormula = (text: string): boolean => text !== '' && FORMULA_STARTS.includes(text[0]);

function guardingFormulas(write: FlatWriter): FlatWriter {
  return (column, arena) => {
    const texts = joinPieces(write(column, arena), column.length, arena);
    const { offsets, bytes } = texts;
    const guards = arena.array(Uint32Array, column.length);
    for (let row = 0; row < guards.length; row++)
      guards[row] = Number(offsets[row + 1] > offsets[row] && startsFormula(String.fromCharCode(bytes[offsets[row]])));
    return [pickedPiece(columnOfTexts(['', "'"]), guards), texts];
  };
}

/** `delimiter` parts the elements of a tuple. */
export function csvCells(
  options: FormatOptions,
  delimiter: string,
): { writerOf(type: DataType): TextWriter; quoteCsv(text: string): string } {
  const settings = settingsOf(options);
  const nullText = byteText(settings.format_csv_null_representation);
  const guardsFormulas = settings.output_format_csv_escape_formulas;
  const quoteCsv = (text: string): string =>
    `"${guardsFormulas && startsFormula(text) ? "'" : ''}${CSV_ESCAPING.ofText(text)}"`;
  function flatWriterOf(type: DataType): FlatWriter {
    if (type.kind === 'Tuple' && type.elements.length > 0)
      return tupleWriter(type.elements.map(writerOf), { open: '', separator: delimiter, close: '' });
    const write = plainWriter(type, textOptions(options, settings));
    if (isNumber(unwrapType(type)) || ['BFloat16', 'Interval'].includes(unwrapType(type).kind)) return write;
    return escaped(guardsFormulas ? guardingFormulas(write) : write, CSV_ESCAPING, '"');
  }
  const writerOf = (type: DataType): TextWriter =>
    isTagged(type) ? eachAsItsType(type, nullText, writerOf) : anyEncoding(type, nullText, flatWriterOf(type));
  return { writerOf, quoteCsv };
}

export function csvWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
): FormatWriter {
  const settings = settingsOf(options);
  const delimiter = csvDelimiter(settings);
  const lineEnd = settings.output_format_csv_crlf_end_of_line ? '\r\n' : '\n';
  const { writerOf, quoteCsv } = csvCells(options, delimiter);
  const row = (cells: readonly string[]): string => cells.join(delimiter) + lineEnd;
  const header = headerRows(fields.flatMap(leavesOf), headerRowCount).map((cells) => row(cells.map(quoteCsv)));
  return rowWriter({
    writers: fields.map(({ type }) => writerOf(type)),
    start: header.join(''),
    ...lineLayout(row, lineEnd),
  });
}
