// The JSON formats that give a row at a time.
import { withProperties } from '@mt/bytes';
import type { Field, Formatter } from '@mt/columns';
import type { FormatOptions, FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { type Settings, settingsOf } from '../settings.js';
import { enclose, type JsonOptions, jsonFormatter, jsonStringFormatter, quoteJson } from './json-values.js';
import { byteText, headerRows, type RowCells, rowWriter } from './row-writer.js';

export interface JsonStyle extends Pick<JsonOptions, 'indent' | 'step'> {
  /** Every value is written as a string. */
  readonly asStrings?: boolean;
}

export interface JsonParts {
  readonly settings: Settings;
  readonly keys: readonly string[];
  readonly formatters: readonly Formatter[];
  quote(text: string): string;
  /** A row as an object on one line. */
  object(cells: RowCells): string;
  /** A row as the members of an object that takes several. */
  members(cells: RowCells): string[];
}

export function jsonParts(fields: readonly Field[], options: FormatOptions, style: JsonStyle = {}): JsonParts {
  const settings = settingsOf(options);
  const quote = (text: string): string => quoteJson(text, settings);
  const keys = fields.map(({ name }) => quote(byteText(name)));
  const formatterOf = style.asStrings ? jsonStringFormatter : jsonFormatter;
  const valueOptions = withProperties(style, { timeZone: options.timeZone, settings });
  return {
    settings,
    keys,
    formatters: fields.map(({ type }) => formatterOf(type, valueOptions)),
    quote,
    object: (cells) => `{${cells.map((cell, index) => `${keys[index]}:${cell}`).join(',')}}`,
    members: (cells) => cells.map((cell, index) => `${keys[index]}: ${cell}`),
  };
}

export function jsonEachRowWriter(fields: readonly Field[], options: FormatOptions, style: JsonStyle): FormatWriter {
  const { settings, formatters, quote, object, members } = jsonParts(fields, options, style);
  const row = style.step ? (cells: RowCells) => enclose('{}', members(cells), '', style.step) : object;
  const exception = (message: string): string => `{"exception": ${quote(message)}}`;
  if (!settings.output_format_json_array_of_rows)
    return rowWriter(fields, {
      formatters,
      uniform: options,
      row: (cells) => `${row(cells)}\n`,
      fail: (text) => `${exception(text)}\n`,
    });
  return rowWriter(fields, {
    formatters,
    uniform: options,
    start: '[\n',
    row: (cells, rowIndex) => (rowIndex > 0 ? ',\n' : '') + row(cells),
    finish: () => '\n]\n',
    fail: (message, rowCount) => `${rowCount > 0 ? ',\n' : ''}${exception(message)}\n]\n`,
  });
}

export function jsonCompactEachRowWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
  style: JsonStyle,
): FormatWriter {
  const { quote, formatters } = jsonParts(fields, options, style);
  const row = (cells: RowCells): string => `[${cells.join(', ')}]\n`;
  const start = headerRows(fields, headerRowCount).map((cells) => row(cells.map(quote)));
  return rowWriter(fields, {
    formatters,
    uniform: options,
    start: start.join(''),
    row,
    fail: (message) => row([quote(message)]),
  });
}

/** One object, with a member for each row. */
export function jsonObjectEachRowWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const { quote, formatters, object } = jsonParts(fields, options);
  const member = (key: string, value: string, index: number): string => `${index > 0 ? ',\n' : ''}\t"${key}": ${value}`;
  return rowWriter(fields, {
    formatters,
    start: '{\n',
    row: (cells, rowIndex) => member(`row_${rowIndex + 1}`, object(cells), rowIndex),
    finish: () => '\n}\n',
    fail: (message, rowCount) => `${member('exception', quote(message), rowCount)}\n}\n`,
  });
}

/** Each line is an object whose one key says what it holds. */
export function jsonEventsWriter(fields: readonly Field[], options: FormatOptions, style: JsonStyle): FormatWriter {
  const { quote, keys, formatters, object } = jsonParts(fields, options, style);
  const event = (kind: string, value: string | number): string => `{"${kind}":${value}}\n`;
  const meta = fields.map(({ type }, index) => `{"name":${keys[index]},"type":${quote(byteText(type.name))}}`);
  return rowWriter(fields, {
    formatters,
    uniform: options,
    start: event('meta', enclose('[]', meta)),
    row: (cells) => event('row', object(cells)),
    totals: (cells) => event('totals', object(cells)),
    extremes: (least, greatest) => event('min', object(least)) + event('max', object(greatest)),
    finish(_, { statistics, rowsBeforeLimit }) {
      const progress = statistics && {
        read_rows: `${statistics.rowsRead}`,
        read_bytes: `${statistics.bytesRead}`,
        elapsed_ns: `${Math.round(statistics.elapsedSeconds * 1e9)}`,
      };
      const limit = rowsBeforeLimit === undefined ? '' : event('rows_before_limit_at_least', rowsBeforeLimit);
      return (progress ? event('progress', JSON.stringify(progress)) : '') + limit;
    },
    fail: (message) => event('exception', quote(message)),
  });
}
