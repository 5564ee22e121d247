import { maxOf } from '@mt/bytes';
import type { Field } from '@mt/columns';
import type { FormatOptions, FormatWriter } from '../format.js';
import { type Settings, settingsOf } from '../settings.js';
import { displayFormatter, displayName, displayWidth, escapeControls } from './display.js';
import { byteText, type RowCells, rowWriter } from './row-writer.js';

/** Draws a row as a title, and under it a line for each column. */
export function rowLister(fields: readonly Field[], settings: Settings): (title: string, cells: RowCells) => string {
  const names = fields.map(({ name }) => displayName(escapeControls(name), settings));
  const width = maxOf(names.map(displayWidth));
  const labels = names.map((name) => `${name}: ${' '.repeat(width - displayWidth(name))}`);
  return (title, cells) =>
    `${[title, '─'.repeat(title.length), ...cells.map((cell, index) => labels[index] + cell)].join('\n')}\n`;
}

export function verticalWriter(fields: readonly Field[], options: FormatOptions): FormatWriter {
  const settings = settingsOf(options);
  const maxRows = settings.output_format_pretty_max_rows;
  const list = rowLister(fields, settings);
  const titled = (title: string, cells: RowCells): string => byteText(list(title, cells));
  let isCut = false;
  return rowWriter(fields, {
    formatters: fields.map(({ type }) => displayFormatter(type, options.timeZone)),
    row(cells, rowIndex) {
      isCut = rowIndex >= maxRows;
      return rowIndex < maxRows ? (rowIndex > 0 ? '\n' : '') + titled(`Row ${rowIndex + 1}:`, cells) : '';
    },
    afterRows: () => (isCut ? `\nShowed first ${maxRows}.\n` : ''),
    totals: (cells) => `\n\n${titled('Totals:', cells)}`,
    extremes: (least, greatest) => `\n${titled('Min:', least)}\n${titled('Max:', greatest)}`,
  });
}
