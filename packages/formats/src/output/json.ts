import { decodeUtf8, encodeLatin1 } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { FormatOptions, FormatWriter } from '../format.js';
import type { HeaderRowCount } from '../header.js';
import { settingsOf } from '../settings.js';
import { jsonFormatter, quoteJson } from './json-values.js';
import { byteText, headerRows, rowWriter } from './row-writer.js';

function jsonParts(fields: readonly Field[], options: FormatOptions, indent?: string) {
  const settings = settingsOf(options);
  const quote = (text: string): string => quoteJson(text, settings);
  return {
    settings,
    quote,
    keys: fields.map(({ name }) => quote(byteText(name))),
    formatters: fields.map(({ type }) => jsonFormatter(type, { timeZone: options.timeZone, settings, indent })),
  };
}

export function jsonEachRowWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const { settings, keys, formatters } = jsonParts(fields, options);
  const object = (cells: readonly string[]): string =>
    `{${cells.map((cell, index) => `${keys[index]}:${cell}`).join(',')}}`;
  if (!settings.output_format_json_array_of_rows)
    return rowWriter(fields, { formatters, row: (cells) => `${object(cells)}\n` });
  return rowWriter(fields, {
    formatters,
    start: '[\n',
    row: (cells, rowIndex) => (rowIndex > 0 ? ',\n' : '') + object(cells),
    finish: () => '\n]\n',
  });
}

export function jsonCompactEachRowWriter(
  fields: readonly Field[],
  options: FormatOptions,
  headerRowCount: HeaderRowCount,
): FormatWriter {
  const { quote, formatters } = jsonParts(fields, options);
  const row = (cells: readonly string[]): string => `[${cells.join(', ')}]\n`;
  const start = headerRows(fields, headerRowCount).map((cells) => row(cells.map(quote)));
  return rowWriter(fields, { formatters, start: start.join(''), row });
}

/** Replaces each run of bytes that are not UTF-8 with one U+FFFD. */
function validUtf8(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const pieces = text.split(byteText('\ufffd'));
  return byteText(pieces.map((piece) => decodeUtf8(encodeLatin1(piece)).replace(/\ufffd+/g, '\ufffd')).join('\ufffd'));
}

/** JSON and JSONCompact: one document, with the columns in `meta` and the rows in `data`. */
export function jsonDocumentWriter(fields: readonly Field[], options: FormatOptions, isCompact: boolean): FormatWriter {
  const { quote, keys, formatters } = jsonParts(fields, options, isCompact ? undefined : '\t\t\t');
  const object = (members: readonly string[]): string => `\t\t{\n\t\t\t${members.join(',\n\t\t\t')}\n\t\t}`;
  const meta = fields.map(({ type }, index) =>
    object([`"name": ${keys[index]}`, `"type": ${quote(byteText(type.name))}`]),
  );
  const formatRow = (cells: readonly string[]): string =>
    isCompact ? `\t\t[${cells.join(', ')}]` : object(cells.map((cell, index) => `${keys[index]}: ${cell}`));
  return rowWriter(fields, {
    formatters,
    start: `{\n\t"meta":\n\t[\n${meta.join(',\n')}\n\t],\n\n\t"data":\n\t[\n`,
    row: (cells, rowIndex) => (rowIndex > 0 ? ',\n' : '') + validUtf8(formatRow(cells)),
    finish: (rowCount) => `\n\t],\n\n\t"rows": ${rowCount}\n}\n`,
  });
}
