// TabSeparated and CSV out.
import {
  type DataType,
  escapeText,
  type Field,
  type Formatter,
  isNumber,
  isQuotedType,
  textFormatter,
  unwrapType,
  type Value,
} from '@mt/columns';
import type { FormatOptions, FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { csvDelimiter, settingsOf } from '../settings.js';
import { leavesOf } from '../text/tuple-leaves.js';
import { byteText, headerRows, type RowCells, rowWriter } from './row-writer.js';

export function withNull(format: Formatter, nullText: string): Formatter {
  return (value) => (value === null ? nullText : format(value));
}

/** Strings inside an array, a tuple or a map are quoted and escaped already. */
export function escapedFormatter(type: DataType, timeZone: string): Formatter {
  const format = textFormatter(type, timeZone);
  return isQuotedType(type) ? (value) => escapeText(format(value)) : format;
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
  const formatterOf = isRaw ? textFormatter : escapedFormatter;
  const row = (cells: readonly string[]): string => cells.join('\t') + lineEnd;
  const header = headerRows(fields, headerRowCount).map((cells) =>
    isRaw ? cells : cells.map((cell) => escapeText(cell)),
  );
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => withNull(formatterOf(type, options.timeZone), nullText)),
    start: header.map(row).join(''),
    uniform: options,
    ...lineLayout(row, lineEnd),
  });
}

/** TSKV: each field is `name=value`. */
export function keyValueWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const nullText = byteText(settingsOf(options).format_tsv_null_representation);
  const keys = fields.map(({ name }) => `${escapeText(byteText(name)).replaceAll('=', '\\=')}=`);
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => withNull(escapedFormatter(type, options.timeZone), nullText)),
    row: (cells) => `${cells.map((cell, index) => keys[index] + cell).join('\t')}\n`,
  });
}

const inQuotes = (text: string): string => `"${text.includes('"') ? text.replaceAll('"', '""') : text}"`;

/** A spreadsheet runs a cell that starts with one of these, even in quotes, unless an apostrophe comes first. */
const FORMULA_START = /^(?=[=+\-@\t\r])/;
const inQuotesAsText = (text: string): string => inQuotes(text.replace(FORMULA_START, "'"));

export function csvWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
): FormatWriter {
  const settings = settingsOf(options);
  const delimiter = csvDelimiter(settings);
  const lineEnd = settings.output_format_csv_crlf_end_of_line ? '\r\n' : '\n';
  const quoteCsv = settings.output_format_csv_escape_formulas ? inQuotesAsText : inQuotes;
  function formatterOf(type: DataType): Formatter {
    if (type.kind === 'Tuple' && type.elements.length > 0) {
      const formatters = type.elements.map(formatterOf);
      return (value) => (value as Value[]).map((item, index) => formatters[index](item)).join(delimiter);
    }
    const format = textFormatter(type, options.timeZone);
    const isBare = isNumber(unwrapType(type)) || unwrapType(type).kind === 'Interval';
    return withNull(
      isBare ? format : (value) => quoteCsv(format(value)),
      byteText(settings.format_csv_null_representation),
    );
  }
  const row = (cells: readonly string[]): string => cells.join(delimiter) + lineEnd;
  const header = headerRows(fields.flatMap(leavesOf), headerRowCount).map((cells) => row(cells.map(quoteCsv)));
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => formatterOf(type)),
    start: header.join(''),
    uniform: settings.output_format_csv_escape_formulas ? undefined : options,
    ...lineLayout(row, lineEnd),
  });
}
