// The JSON formats whose whole output is one value: with the columns in `meta` and the rows in `data`, or by column.
import { decodeLatin1, decodeUtf8, encodeLatin1 } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { FormatOptions, FormatWriter, ResultSummary } from '../format.js';
import { type JsonParts, type JsonStyle, jsonParts } from './json.js';
import { enclose } from './json-values.js';
import { byteText, type RowCells, type RowLayout, rowWriter } from './row-writer.js';

/** Replaces each run of bytes that are not UTF-8 with one U+FFFD. */
function validUtf8(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const pieces = text.split(byteText('\ufffd'));
  return byteText(pieces.map((piece) => decodeUtf8(encodeLatin1(piece)).replace(/\ufffd+/g, '\ufffd')).join('\ufffd'));
}

const list = (cells: RowCells): string => `[${cells.join(', ')}]`;
/** A member of the document after the first. */
const section = (name: string, value: string): string => `,\n\n\t"${name}":${validUtf8(value)}`;
/** An object that starts on the line after its key. */
const objectBelow = (members: readonly string[], indent: string): string =>
  `\n${indent}${enclose('{}', members, indent)}`;

function summarySections(rowCount: number, { rowsBeforeLimit, statistics }: ResultSummary, parts: JsonParts): string {
  const sections = [section('rows', ` ${rowCount}`)];
  if (rowsBeforeLimit !== undefined) sections.push(section('rows_before_limit_at_least', ` ${rowsBeforeLimit}`));
  if (statistics && parts.settings.output_format_write_statistics) {
    const { elapsedSeconds, rowsRead, bytesRead } = statistics;
    const members = [`"elapsed": ${elapsedSeconds}`, `"rows_read": ${rowsRead}`, `"bytes_read": ${bytesRead}`];
    sections.push(section('statistics', objectBelow(members, '\t')));
  }
  return sections.join('');
}

/** All of a document but its data, which comes after `start`. */
function documentFrame(fields: readonly Field[], parts: JsonParts, isCompact: boolean): Omit<RowLayout, 'row'> {
  const { quote, keys, formatters, members } = parts;
  const meta = fields.map(({ type }, index) =>
    enclose('{}', [`"name": ${keys[index]}`, `"type": ${quote(byteText(type.name))}`], '\t\t'),
  );
  const summaryRow = (cells: RowCells, indent: string): string =>
    isCompact ? ` ${list(cells)}` : objectBelow(members(cells), indent);
  return {
    formatters,
    summaryFormatters: formatters,
    start: `{\n\t"meta":\n\t${enclose('[]', meta, '\t')},\n\n\t"data":\n\t`,
    totals: (cells) => section('totals', summaryRow(cells, '\t')),
    extremes(least, greatest) {
      const both = [`"min":${summaryRow(least, '\t\t')}`, `"max":${summaryRow(greatest, '\t\t')}`];
      return section('extremes', objectBelow(both, '\t'));
    },
    finish: (rowCount, summary) => `${summarySections(rowCount, summary, parts)}\n}\n`,
    fail: (text, rowCount) => `${summarySections(rowCount, {}, parts)}${section('exception', ` ${quote(text)}`)}\n}\n`,
  };
}

export function jsonDocumentWriter(
  fields: readonly Field[],
  options: FormatOptions,
  isCompact: boolean,
  style: JsonStyle,
): FormatWriter {
  const frame = documentFrame(fields, jsonParts(fields, options, style), isCompact);
  const { formatters, members } = jsonParts(fields, options, { ...style, indent: isCompact ? undefined : '\t\t\t' });
  const formatRow = isCompact ? list : (cells: RowCells) => enclose('{}', members(cells), '\t\t');
  return rowWriter(fields, {
    ...frame,
    formatters,
    start: `${frame.start}[\n`,
    row: (cells, rowIndex) => `${rowIndex > 0 ? ',\n' : ''}\t\t${formatRow(cells)}`,
    uniform: options,
    mend: (bytes) => (decodeUtf8(bytes).includes('\ufffd') ? encodeLatin1(validUtf8(decodeLatin1(bytes))) : bytes),
    afterRows: () => '\n\t]',
  });
}

/** An array for each column, so the whole result is held until it ends. */
export function jsonColumnsWriter(
  fields: readonly Field[],
  options: FormatOptions,
  form: 'named' | 'compact' | 'document',
): FormatWriter {
  const parts = jsonParts(fields, options);
  const { formatters, members } = parts;
  const columns = fields.map((): string[] => []);
  function row(cells: RowCells): string {
    for (const [index, cell] of cells.entries()) columns[index].push(cell);
    return '';
  }
  if (form === 'document') {
    const afterRows = (): string => validUtf8(enclose('{}', members(columns.map(list)), '\t'));
    return rowWriter(fields, { ...documentFrame(fields, parts, false), row, afterRows });
  }
  const whole = (lists: string[]): string =>
    form === 'named' ? enclose('{}', members(lists), '') : enclose('[]', lists, '');
  return rowWriter(fields, { formatters, row, finish: () => `${whole(columns.map(list))}\n` });
}
