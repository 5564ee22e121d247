// Values and Markdown.
import { escapeText, type Field, quotedFormatter } from '@mt/columns';
import type { FormatOptions, FormatWriter } from '../format.js';
import { settingsOf } from '../settings.js';
import { escapedFormatter, withNull } from './delimited.js';
import { alignsRight } from './display.js';
import { byteText, type RowCells, rowWriter } from './row-writer.js';

export function valuesWriter(fields: readonly Field[], { timeZone }: FormatOptions): FormatWriter {
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => quotedFormatter(type, timeZone)),
    row: (cells, rowIndex) => `${rowIndex > 0 ? ',' : ''}(${cells.join(',')})`,
  });
}

const MARKDOWN_PUNCTUATION = /[!-/:-@[\]^_`{-~]/g;

export function markdownWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const settings = settingsOf(options);
  const nullText = byteText(settings.format_tsv_null_representation);
  // A bar would end the cell, so it is always escaped.
  const special = settings.output_format_markdown_escape_special_characters ? MARKDOWN_PUNCTUATION : /\|/g;
  const escapeCell = (cell: string): string => cell.replace(special, (mark) => (mark === "'" ? mark : `\\${mark}`));
  const row = (cells: RowCells): string => `| ${cells.map(escapeCell).join(' | ')} |\n`;
  const alignments = fields.map(({ type }) => (alignsRight(type) ? '-:' : ':-'));
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => withNull(escapedFormatter(type, options.timeZone), nullText)),
    start: `${row(fields.map(({ name }) => escapeText(byteText(name))))}|${alignments.join('|')}|\n`,
    row,
  });
}
