// Values, Vertical and Markdown.
import { escapeText, type Field, quotedFormatter } from '@mt/columns';
import type { FormatOptions, FormatWriter } from '../format.js';
import { settingsOf } from '../settings.js';
import { escapedFormatter, withNull } from './delimited.js';
import { alignsRight, displayFormatter, displayWidth, escapeControls } from './display.js';
import { byteText, rowWriter } from './row-writer.js';

export function valuesWriter(fields: readonly Field[], { timeZone }: FormatOptions): FormatWriter {
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => quotedFormatter(type, timeZone)),
    row: (cells, rowIndex) => `${rowIndex > 0 ? ',' : ''}(${cells.join(',')})`,
  });
}

export function verticalWriter(fields: readonly Field[], { timeZone }: FormatOptions): FormatWriter {
  const names = fields.map(({ name }) => escapeControls(name));
  const width = Math.max(...names.map(displayWidth));
  const labels = names.map((name) => `${name}: ${' '.repeat(width - displayWidth(name))}`);
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => displayFormatter(type, timeZone)),
    row(cells, rowIndex) {
      const title = `Row ${rowIndex + 1}:`;
      const lines = [title, '─'.repeat(title.length), ...cells.map((cell, index) => labels[index] + cell)];
      return byteText(`${rowIndex > 0 ? '\n' : ''}${lines.join('\n')}\n`);
    },
  });
}

export function markdownWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const nullText = byteText(settingsOf(options).format_tsv_null_representation);
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |\n`;
  const alignments = fields.map(({ type }) => (alignsRight(type) ? '-:' : ':-'));
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => withNull(escapedFormatter(type, options.timeZone), nullText)),
    start: `${row(fields.map(({ name }) => escapeText(byteText(name))))}|${alignments.join('|')}|\n`,
    row,
  });
}
