// The JSON formats that give a row at a time.

import type { Field } from '@mt/columns';
import {
  type JsonOptions,
  jsonMarks,
  jsonOptionsOf,
  jsonStringWriter,
  jsonWriter,
  quoteJson,
  type TextWriter,
} from '@mt/columns/internal';
import type { FormatOptions, FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { type Settings, settingsOf } from '../settings.js';
import { NULL_SIGN } from './display.js';
import { byteText, headerRows, type RowCells, rowWriter } from './row-writer.js';
import { validBytes } from './valid-utf8.js';

const mendingOf = (options: FormatOptions): typeof validBytes | undefined =>
  settingsOf(options).output_format_json_validate_utf8 ? validBytes : undefined;

export function enclose(brackets: string, members: readonly string[], indent?: string, step?: string): string {
  const { open, separator, close, empty } = jsonMarks(brackets, indent, step);
  return members.length === 0 ? empty : open + members.join(separator) + close;
}

export interface JsonStyle extends Pick<JsonOptions, 'indent' | 'step'> {
  /** Every value is written as a string. */
  readonly asStrings?: boolean;
}

export interface JsonParts {
  readonly settings: Settings;
  readonly keys: readonly string[];
  readonly writers: readonly TextWriter[];
  quote(text: string): string;
  /** A row as an object on one line. */
  object(cells: RowCells): string;
  /** A row as the members of an object that takes several. */
  members(cells: RowCells): string[];
}

export function jsonParts(fields: readonly Field[], options: FormatOptions, style: JsonStyle = {}): JsonParts {
  const settings = settingsOf(options);
  const valueOptions = { ...jsonOptionsOf(settings, options.timeZone), indent: style.indent, step: style.step };
  const quote = (text: string): string => quoteJson(text, valueOptions);
  const keys = fields.map(({ name }) => quote(byteText(name)));
  return {
    settings,
    keys,
    writers: fields.map(({ type }) =>
      style.asStrings ? jsonStringWriter(type, valueOptions, byteText(NULL_SIGN)) : jsonWriter(type, valueOptions),
    ),
    quote,
    object: (cells) => `{${cells.map((cell, index) => `${keys[index]}:${cell}`).join(',')}}`,
    members: (cells) => cells.map((cell, index) => `${keys[index]}: ${cell}`),
  };
}

export function jsonEachRowWriter(fields: readonly Field[], options: FormatOptions, style: JsonStyle): FormatWriter {
  const { settings, writers, quote, object, members } = jsonParts(fields, options, style);
  const row = style.step ? (cells: RowCells) => enclose('{}', members(cells), '', style.step) : object;
  const exception = (message: string): string => `{"exception": ${quote(message)}}`;
  if (!settings.output_format_json_array_of_rows)
    return rowWriter({
      mend: mendingOf(options),
      writers,
      row: (cells) => `${row(cells)}\n`,
      fail: (text) => `${exception(text)}\n`,
    });
  return rowWriter({
    mend: mendingOf(options),
    writers,
    start: '[\n',
    row,
    separator: ',\n',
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
  const { quote, writers } = jsonParts(fields, options, style);
  const row = (cells: RowCells): string => `[${cells.join(', ')}]\n`;
  const start = headerRows(fields, headerRowCount).map((cells) => row(cells.map(quote)));
  return rowWriter({
    mend: mendingOf(options),
    writers,
    start: start.join(''),
    row,
    fail: (message) => row([quote(message)]),
  });
}

/** One object, with a member for each row. */
export function jsonObjectEachRowWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const { quote, writers, object } = jsonParts(fields, options);
  const member = (key: string, value: string): string => `\t"${key}": ${value}`;
  return rowWriter({
    mend: mendingOf(options),
    writers,
    start: '{\n',
    row: (cells, rowNumber) => member(`row_${rowNumber}`, object(cells)),
    separator: ',\n',
    finish: () => '\n}\n',
    fail: (message, rowCount) => `${rowCount > 0 ? ',\n' : ''}${member('exception', quote(message))}\n}\n`,
  });
}

/** Each line is an object whose one key says what it holds. */
export function jsonEventsWriter(fields: readonly Field[], options: FormatOptions, style: JsonStyle): FormatWriter {
  const { quote, keys, writers, object } = jsonParts(fields, options, style);
  const event = (kind: string, value: string | number): string => `{"${kind}":${value}}\n`;
  const meta = fields.map(({ type }, index) => `{"name":${keys[index]},"type":${quote(byteText(type.name))}}`);
  return rowWriter({
    mend: mendingOf(options),
    writers,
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
