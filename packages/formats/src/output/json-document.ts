// The JSON formats whose whole output is one value: with the columns in `meta` and the rows in `data`, or by column.

import { decodeLatin1 } from '@mt/bytes';
import type { Block, Field } from '@mt/columns';
import { joinPieces } from '@mt/columns/internal';
import { withArena } from '@mt/kernels';
import type { FormatOptions, FormatWriter, ResultSummary } from '../format.js';
import { enclose, type JsonParts, type JsonStyle, jsonParts } from './json.js';
import { byteText, type RowCells, rowWriter, type Surroundings, surroundedWriter } from './row-writer.js';
import { validBytes, validUtf8 } from './valid-utf8.js';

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
function documentFrame(fields: readonly Field[], parts: JsonParts, isCompact: boolean): Surroundings {
  const { quote, keys, writers, members } = parts;
  const meta = fields.map(({ type }, index) =>
    enclose('{}', [`"name": ${keys[index]}`, `"type": ${quote(byteText(type.name))}`], '\t\t'),
  );
  const summaryRow = (cells: RowCells, indent: string): string =>
    isCompact ? ` ${list(cells)}` : objectBelow(members(cells), indent);
  return {
    writers,
    summaryWriters: writers,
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
  const { writers, members } = jsonParts(fields, options, { ...style, indent: isCompact ? undefined : '\t\t\t' });
  const formatRow = isCompact ? list : (cells: RowCells) => enclose('{}', members(cells), '\t\t');
  return rowWriter({
    ...frame,
    writers,
    start: `${frame.start}[\n`,
    row: (cells) => `\t\t${formatRow(cells)}`,
    separator: ',\n',
    mend: validBytes,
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
  const { writers, members } = parts;
  // For each column, the text of each block's values.
  const columns = fields.map((): string[] => []);
  const rows = { rowCount: 0, write };
  function write({ columns: given, rowCount }: Block): Uint8Array {
    for (const [index, column] of rowCount > 0 ? given.entries() : []) {
      withArena((arena) => {
        const { bytes } = joinPieces([', ', ...writers[index](column, arena)], rowCount, arena);
        columns[index].push(decodeLatin1(bytes.subarray(', '.length)));
      });
    }
    rows.rowCount += rowCount;
    return new Uint8Array();
  }
  if (form === 'document') {
    const afterRows = (): string => validUtf8(enclose('{}', members(columns.map(list)), '\t'));
    return surroundedWriter({ ...documentFrame(fields, parts, false), afterRows }, rows);
  }
  const whole = (lists: string[]): string =>
    form === 'named' ? enclose('{}', members(lists), '') : enclose('[]', lists, '');
  return surroundedWriter({ writers, finish: () => `${whole(columns.map(list))}\n` }, rows);
}
