// The Pretty formats. A result is drawn as one table once it ends, so only the rows that will be shown are kept:
// the first and the last ones, `output_format_pretty_max_rows` in all.
import { encodeUtf8 } from '@mt/bytes';
import { type Block, type Field, isNumber, unwrapType } from '@mt/columns';
import type { Format, FormatOptions, FormatWriter } from '../format.js';
import { type Settings, settingsOf } from '../settings.js';
import { alignsRight, displayText, displayWidth, escapeControls } from './display.js';
import { drawTable, type TableRow, type TableStyle } from './pretty-table.js';
import { blockCells } from './row-writer.js';
import { displayWriters, inWords, rowLister } from './vertical.js';

/** A result that is one large number also gets it in words. */
function largeNumberNote(fields: readonly Field[], rows: readonly TableRow[], settings: Settings): string {
  if (fields.length !== 1 || rows.length !== 1 || !isNumber(unwrapType(fields[0].type))) return '';
  return inWords(rows[0].cells[0], settings);
}

/** A few rows that are wider than any terminal. */
function isBetterListed(table: string, rows: readonly TableRow[], settings: Settings): boolean {
  const valuesWidth =
    displayWidth(table.slice(0, table.indexOf('\n')).trimStart()) - '│  '.length * rows[0].cells.length - 1;
  return (
    settings.output_format_pretty_fallback_to_vertical &&
    rows.length <= settings.output_format_pretty_fallback_to_vertical_max_rows_per_chunk &&
    rows.at(-1)?.number === rows.length &&
    rows[0].cells.length >= settings.output_format_pretty_fallback_to_vertical_min_columns &&
    valuesWidth >= settings.output_format_pretty_fallback_to_vertical_min_table_width
  );
}

function prettyWriter(fields: readonly Field[], options: FormatOptions, style: TableStyle): FormatWriter {
  const settings = settingsOf(options);
  const writers = displayWriters(fields, options, settings);
  const numberedRows = (block: Block, rowsBefore: number, start = 0, end = block.rowCount): TableRow[] =>
    blockCells(block, writers, start, end).map((cells, index) => ({
      number: rowsBefore + start + index + 1,
      cells: cells.map(displayText),
    }));
  const maxRows = Math.max(settings.output_format_pretty_max_rows, 1);
  const headCount = Math.ceil(maxRows / 2);
  const rows: TableRow[] = [];
  let rowCount = 0;
  const columns = fields.map(({ name, type }) => ({
    name: escapeControls(name).replaceAll('\n', '\\n'),
    alignsRight: alignsRight(type),
  }));
  function takeRowsTable(): string {
    const shown = rows.splice(0);
    if (shown.length === 0) return '';
    const table = drawTable(columns, shown, style, settings, largeNumberNote(fields, shown, settings));
    if (isBetterListed(table, shown, settings)) {
      const list = rowLister(fields, settings);
      return shown.map(({ number, cells }) => list(`Row ${number}:`, cells)).join('\n');
    }
    return rowCount > shown.length ? `${table}Showed ${shown.length} out of ${rowCount} rows.\n` : table;
  }
  function titledTable(title: string, block: Block): string {
    return `\n${title}:\n${drawTable(columns, numberedRows(block, 0), style, settings)}`;
  }
  function write(block: Block): Uint8Array {
    const headEnd = Math.min(Math.max(headCount - rows.length, 0), block.rowCount);
    const tailStart = Math.max(block.rowCount - (maxRows - headCount), headEnd);
    for (const row of [...numberedRows(block, rowCount, 0, headEnd), ...numberedRows(block, rowCount, tailStart)])
      rows.push(row);
    rows.splice(headCount, rows.length - maxRows);
    rowCount += block.rowCount;
    return new Uint8Array();
  }
  function flush(): Uint8Array {
    const table = takeRowsTable();
    rowCount = 0;
    return encodeUtf8(table);
  }
  return {
    start: () => new Uint8Array(),
    write: Object.assign(write, { flush }),
    totals: (block) => encodeUtf8(takeRowsTable() + titledTable('Totals', block)),
    extremes: (block) => encodeUtf8(takeRowsTable() + titledTable('Extremes', block)),
    finish: () => encodeUtf8(takeRowsTable()),
  };
}

const STYLES: Readonly<Record<string, TableStyle>> = { Pretty: 'grid', PrettyCompact: 'compact', PrettySpace: 'space' };

/** No table has colours or is drawn in pieces, so the variants that promise that are the same. */
export const prettyFormats: readonly Format[] = Object.entries(STYLES).map(([name, style]) => ({
  name,
  aliases: ['NoEscapes', 'MonoBlock', 'NoEscapesMonoBlock'].map((suffix) => name + suffix),
  writer: (fields, options) => prettyWriter(fields, options, style),
}));
