import { encodeLatin1, maxOf } from '@mt/bytes';
import { type Block, type Field, isNumber, unwrapType } from '@mt/columns';
import { jsonWriter, type TextWriter } from '@mt/columns/internal';
import type { FormatOptions, FormatWriter } from '../format.js';
import { type Settings, settingsOf } from '../settings.js';
import { rawWriter } from './delimited.js';
import { displayName, displayText, displayWidth, escapeControls, NULL_SIGN } from './display.js';
import { blockCells, byteText, type RowCells, surroundedWriter, textOptions } from './row-writer.js';

const MAGNITUDES = ['', ' thousand', ' million', ' billion', ' trillion', ' quadrillion'];
/** A larger number is more likely a hash. */
const MAX_QUANTITY = 1e17;

/** The note that follows a large number. */
export function inWords(text: string, settings: Settings): string {
  const number = Number(text);
  const least = settings.output_format_pretty_single_large_number_tip_threshold;
  if (least === 0 || !(Math.abs(number) > least && Math.abs(number) <= MAX_QUANTITY)) return '';
  const magnitude = MAGNITUDES.findLastIndex((_, index) => Math.abs(number) >= 1000 ** index);
  return ` -- ${(number / 1000 ** magnitude).toFixed(2)}${MAGNITUDES[magnitude]}`;
}

export function displayWriters(fields: readonly Field[], options: FormatOptions, settings: Settings): TextWriter[] {
  return fields.map(({ type }) => rawWriter(type, textOptions(options, settings), byteText(NULL_SIGN)));
}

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
  const noted = (cell: string, index: number): string =>
    displayText(cell) + (isNumber(unwrapType(fields[index].type)) ? inWords(cell, settings) : '');
  const titled = (title: string, cells: RowCells): string => byteText(list(title, cells.map(noted)));
  const indented = { ...textOptions(options, settings), indent: '', step: '    ' };
  const writers = displayWriters(fields, options, settings).map((plain, index) =>
    unwrapType(fields[index].type).kind === 'JSON' ? jsonWriter(fields[index].type, indented) : plain,
  );
  const rows = { rowCount: 0, write };
  function write(block: Block): Uint8Array {
    const shown = blockCells(block, writers, 0, Math.min(block.rowCount, maxRows - rows.rowCount));
    const texts = shown.map((cells, index) => {
      const number = rows.rowCount + index + 1;
      return (number > 1 ? '\n' : '') + titled(`Row ${number}:`, cells);
    });
    rows.rowCount += block.rowCount;
    return encodeLatin1(texts.join(''));
  }
  return surroundedWriter(
    {
      writers,
      afterRows: () => (rows.rowCount > maxRows ? `\nShowed first ${maxRows}.\n` : ''),
      totals: (cells) => `\n\n${titled('Totals:', cells)}`,
      extremes: (least, greatest) => `\n${titled('Min:', least)}\n${titled('Max:', greatest)}`,
    },
    rows,
  );
}
