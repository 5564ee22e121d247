// Values and Markdown.
import { escapeText, type Field } from '@mt/columns';
import { Escaping, quotedWriter } from '@mt/columns/internal';
import type { FormatOptions, FormatWriter } from '../format.js';
import { settingsOf } from '../settings.js';
import { escapedWriter } from './delimited.js';
import { alignsRight } from './display.js';
import { byteText, type RowCells, rowWriter, textOptions } from './row-writer.js';

export function valuesWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const valueOptions = textOptions(options, settingsOf(options));
  return rowWriter({
    writers: fields.map(({ type }) => quotedWriter(type, valueOptions)),
    row: (cells) => `(${cells.join(',')})`,
    separator: ',',
  });
}

const PUNCTUATION_ESCAPING = new Escaping((text) => text.replace(/[!-&(-/:-@[\]^_`{-~]/g, '\\$&'));
/** A bar would end the cell, so it is always escaped. */
const BAR_ESCAPING = new Escaping((text) => text.replaceAll('|', '\\|'));

export function markdownWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const settings = settingsOf(options);
  const nullText = byteText(settings.format_tsv_null_representation);
  const escaping = settings.output_format_markdown_escape_special_characters ? PUNCTUATION_ESCAPING : BAR_ESCAPING;
  const row = (cells: RowCells): string => `| ${cells.join(' | ')} |\n`;
  const names = fields.map(({ name }) => escaping.ofText(escapeText(byteText(name))));
  const alignments = fields.map(({ type }) => (alignsRight(type) ? '-:' : ':-'));
  return rowWriter({
    writers: fields.map(({ type }) => {
      const write = escapedWriter(type, textOptions(options, settings), nullText);
      return (column, arena) => escaping.ofPieces(write(column, arena), arena);
    }),
    start: `${row(names)}|${alignments.join('|')}|\n`,
    row,
  });
}
